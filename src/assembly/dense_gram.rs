//! Integrals of products of the paper's basis functions against the data.
//!
//! Every basis function is zero left of its node and linear right of it, so each integral comes
//! from the moments of the data between one node and the right end. For a and r these are sums of
//! positive terms, however uneven the mesh.

use std::cmp::Ordering;

use crate::integrals::MeshIntegrals;
use crate::number::Real;

/// A basis function, by its node. Node 0 is the left end.
#[derive(Clone, Copy, Debug)]
pub(super) enum Basis {
    /// σᵢ = max(0, x − bᵢ).
    Ramp(usize),
    /// Hᵢ = H(x − bᵢ).
    Step(usize),
    /// The constant 1, whose coefficient is α.
    One,
}

impl Basis {
    fn node(self) -> usize {
        match self {
            Self::Ramp(node) | Self::Step(node) => node,
            Self::One => 0,
        }
    }
}

/// The moments between one node bₖ and the right end: entry m is against (x − bₖ)ᵐ.
#[derive(Clone, Debug)]
struct Tail<T> {
    a: T,
    r: [T; 3],
    f: [T; 2],
}

#[derive(Clone, Debug)]
pub(super) struct Gram<T> {
    pub mesh: MeshIntegrals<T>,
    tails: Vec<Tail<T>>,
}

impl<T: Real> Gram<T> {
    pub(super) fn new(mesh: MeshIntegrals<T>) -> Self {
        let zero = || mesh.nodes[0].lift(0.0);
        let mut tail = Tail { a: zero(), r: [zero(), zero(), zero()], f: [zero(), zero()] };
        let mut tails = Vec::with_capacity(mesh.cells.len());
        for (cell, ends) in mesh.cells.iter().zip(mesh.nodes.windows(2)).rev() {
            // On the cell, 1 = φ₀ + φ₁ and x − bₖ = h φ₁. Beyond it, x − bₖ = h + (x − bₖ₊₁).
            let h = ends[1].clone() - &ends[0];
            let Tail { a, r: [r0, r1, r2], f: [f0, f1] } = tail;
            let [m0, m1, m2] = &cell.mass;
            let (r_beyond, f_beyond) = (r0 + m2, f0 + &cell.load[1]);
            tail = Tail {
                a: a + &cell.diffusion,
                r: [
                    r_beyond.clone() + m0 + m1 + m1,
                    (r_beyond.clone() + m1) * &h + &r1,
                    (r_beyond * &h + &r1 + &r1) * &h + r2,
                ],
                f: [f_beyond.clone() + &cell.load[0], f_beyond * &h + f1],
            };
            tails.push(tail.clone());
        }
        tails.reverse();
        Self { mesh, tails }
    }

    pub(super) fn constant(&self, value: f64) -> T {
        self.mesh.nodes[0].lift(value)
    }

    /// H(bₖ − bᵢ) for k = `node` and i = `from`, with H(0) = ½.
    fn heaviside(&self, node: usize, from: usize) -> T {
        self.constant(match node.cmp(&from) {
            Ordering::Greater => 1.0,
            Ordering::Equal => 0.5,
            Ordering::Less => 0.0,
        })
    }

    /// φ at a node; for a step at its own node, the limit from the right.
    pub(super) fn value(&self, function: Basis, node: usize) -> T {
        match function {
            _ if node < function.node() => self.constant(0.0),
            Basis::Ramp(from) => self.mesh.nodes[node].clone() - &self.mesh.nodes[from],
            Basis::Step(_) | Basis::One => self.constant(1.0),
        }
    }

    /// φ′ at an interior node. Here and below, the delta in the derivative of a step is left out.
    pub(super) fn slope(&self, function: Basis, node: usize) -> T {
        match function {
            Basis::Ramp(from) => self.heaviside(node, from),
            Basis::Step(_) | Basis::One => self.constant(0.0),
        }
    }

    /// ∫ a φ′ψ′.
    pub(super) fn stiffness(&self, first: Basis, second: Basis) -> T {
        match (first, second) {
            (Basis::Ramp(i), Basis::Ramp(j)) => self.tails[i.max(j)].a.clone(),
            _ => self.constant(0.0),
        }
    }

    /// ∫ a φ′ δₖ for the interior node k.
    pub(super) fn flux(&self, function: Basis, node: usize) -> T {
        self.slope(function, node) * &self.mesh.knots[node - 1].a
    }

    /// ∫ r φψ.
    pub(super) fn mass(&self, first: Basis, second: Basis) -> T {
        let (early, late) = if first.node() <= second.node() { (first, second) } else { (second, first) };
        // Right of the later node bₖ, the later function is (x − bₖ)ᵐ.
        let moments = &self.tails[late.node()].r[usize::from(matches!(late, Basis::Ramp(_)))..];
        let level = self.value(early, late.node()) * &moments[0];
        if matches!(early, Basis::Ramp(_)) { level + &moments[1] } else { level }
    }

    /// ∫ f φ.
    pub(super) fn load(&self, function: Basis) -> T {
        self.tails[function.node()].f[usize::from(matches!(function, Basis::Ramp(_)))].clone()
    }
}

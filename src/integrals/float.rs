//! Integrals in `f64`, from the resolved coefficients.

use super::{CellIntegrals, MeshIntegrals, PointData};
use crate::problem::Kind;
use crate::resolved::Coefficients;

/// The integrals on the mesh with these nodes, ends included.
pub(crate) fn mesh_integrals(data: &Coefficients, nodes: &[f64]) -> MeshIntegrals<f64> {
    let at_knot = |&x: &f64| {
        let ([a, r, third], a_slope) = data.at(x);
        PointData { a, a_slope, r, f: data.kind.load(&r, &third) }
    };
    MeshIntegrals {
        nodes: nodes.to_vec(),
        cells: nodes.windows(2).map(|ends| cell(data, ends[0], ends[1])).collect(),
        knots: nodes[1..nodes.len() - 1].iter().map(at_knot).collect(),
        ends: data.ends.clone(),
    }
}

fn cell(data: &Coefficients, left: f64, right: f64) -> CellIntegrals<f64> {
    let mut sums = CellIntegrals { diffusion: 0.0, mass: [0.0; 3], load: [0.0; 2], constant: 0.0 };
    data.for_each_gauss_point(left, right, |weight, hats, [a, r, third]| {
        let f = data.kind.load(&r, &third);
        sums.diffusion += weight * a;
        (0..3).for_each(|k| sums.mass[k] += weight * r * hats[k / 2] * hats[k.div_ceil(2)]);
        (0..2).for_each(|k| sums.load[k] += weight * f * hats[k]);
        if data.kind == Kind::Fit {
            sums.constant += 0.5 * weight * f * third;
        }
    });
    sums
}

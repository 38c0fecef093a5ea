//! Problems built around a given network, so that it is exactly a critical point with any chosen
//! gᵢ/cᵢ. Random problems almost never meet the paper's conditions; these lie on both sides of them.
//!
//! Let a and r be constant and q = r v − f. The gradient vanishes if, on each cell, the integral of q
//! against the hat of a knot is a cᵢ/2, and gᵢ is q(bᵢ). A cubic q meets all four conditions.

use freeknot::Problem;
use freeknot::rug::Rational;
use freeknot::theory::{Assembly, Model};
use proptest::prelude::*;

use crate::cases::{Case, ratio};

/// One number for each knot, from `low` to `high` sixteenths.
pub fn margins(low: i32, high: i32) -> impl Strategy<Value = [Rational; 8]> + Clone {
    prop::array::uniform8((low..=high).prop_map(|sixteenths| ratio(sixteenths, 16)))
}

impl Case {
    fn width(&self, cell: usize) -> Rational {
        self.nodes[cell + 1].clone() - &self.nodes[cell]
    }

    /// r₀h̃ᵢ.
    pub fn mass(&self, node: usize) -> Rational {
        self.width(node - 1).min(self.width(node)) * &self.r0
    }

    /// The problem for which gᵢ/cᵢ passes Theorem 4.4's threshold by `margins[i]` times the size of
    /// the threshold's terms. So the theorem's condition holds just where the margin is positive.
    pub fn with_margins(&self, margins: &[Rational]) -> Problem {
        self.with_ratios(|node| {
            let diffusion = (self.width(node - 1).recip() + self.width(node).recip()) * &self.mu / 2u32;
            let reaction = self.mass(node) / 24u32;
            (diffusion.clone() + &reaction) * &margins[node - 1] + diffusion - reaction
        })
    }

    /// The problem for which gᵢ/cᵢ is `ratios(i)` at node i.
    pub fn with_ratios(&self, ratios: impl Fn(usize) -> Rational) -> Problem {
        let last = self.nodes.len() - 1;
        // At a node: the value of q, and its integral against the hat on either side.
        let wanted = |node: usize| match node {
            _ if node == 0 || node == last => (Rational::new(), Rational::new()),
            _ => (ratios(node) * &self.bends[node], self.mu.clone() * &self.bends[node] / 2u32),
        };
        let (mut value, mut slope) = (self.alpha.clone(), Rational::new());
        let mut formula = String::new();
        for cell in 0..last {
            slope += &self.bends[cell];
            let (h, start) = (self.width(cell), &self.nodes[cell]);
            let ((q0, moment0), (q1, moment1)) = (wanted(cell), wanted(cell + 1));
            // q = q₀(1 − t) + q₁t + t(1 − t)(A(1 − t) + Bt), where A/20 + B/30 and A/30 + B/20 are
            // what the linear part leaves of the two moments.
            let rest0 = moment0 / &h - q0.clone() / 3u32 - q1.clone() / 6u32;
            let rest1 = moment1 / &h - q0.clone() / 6u32 - q1.clone() / 3u32;
            let (a, b) = (rest0.clone() * 36u32 - rest1.clone() * 24u32, rest1 * 36u32 - rest0 * 24u32);
            let t = format!("((x - {start})/({h}))");
            let q = format!("({q0}*(1-{t}) + {q1}*{t} + {t}*(1-{t})*({a}*(1-{t}) + {b}*{t}))");
            let (v, r) = (format!("({value} + {slope}*(x - {start}))"), &self.r0);
            let piece = if self.is_fit { format!("{v} - {q}/({r})") } else { format!("{r}*{v} - {q}") };
            formula = if cell == 0 { piece } else { format!("if(x < {start}, {formula}, {piece})") };
            value += h * &slope;
        }
        let builder = if self.is_fit {
            Problem::fit(formula).weight(self.r0.to_string())
        } else {
            Problem::boundary_value(formula).a(self.mu.to_string()).r(self.r0.to_string())
        };
        let flux = slope * &self.mu;
        let right = self.penalty.as_ref().map_or(flux.clone(), |gamma| value + flux / gamma);
        self.complete(builder, &(self.mu.clone() * &self.bends[0]), &right)
    }

    /// This network on a problem that was built around it.
    pub fn at_rest(&self, problem: &Problem) -> Assembly<Rational> {
        let at = Model::exact(problem).unwrap().at(&self.point()).unwrap();
        assert!(at.gradient().iter().all(Rational::is_zero), "not a critical point: {:?}", at.gradient());
        at
    }
}

//! No spline has an error below the global bound, whichever spline the bound was sought from.
#![no_main]

use std::sync::atomic::{AtomicUsize, Ordering};

use arbitrary::Arbitrary;
use freeknot::certify::GlobalCertifier;
use freeknot::{Problem, ProblemBuilder, Solver, Start};

/// More rounds make a run slow, and the bound is already within about a thousandth.
const ROUNDS: usize = 8;
/// The solver's errors are estimates, good to about 1e-12 of the target's size.
const SLACK: f64 = 1e-10;

#[derive(Arbitrary, Debug)]
struct Input {
    /// The kind, the place and the size of each term.
    terms: [(u8, u8, i8); 3],
    weight: u8,
    /// a and r, for an equation.
    equation: Option<(u8, u8)>,
    ends: [Option<i8>; 2],
    has_penalty: bool,
    has_flux: [bool; 2],
    fixed: [Option<u8>; 2],
    knots: u8,
    meshes: [[u8; 4]; 4],
}

fn share(byte: u8) -> f64 {
    (f64::from(byte) + 1.0) / 257.0
}

impl Input {
    fn function(&self) -> String {
        let term = |&(kind, place, size): &(u8, u8, i8)| {
            let shapes = ["sign(T)", "abs(T)", "exp(-4000*T^2)", "sin(17*T)", "T^3", "sqrt(relu(T))", "tanh(40*T)"];
            format!(
                "{size}/32*{}",
                shapes[usize::from(kind) % shapes.len()].replace('T', &format!("(x-{}/257)", u16::from(place) + 1))
            )
        };
        self.terms.iter().map(term).collect::<Vec<_>>().join("+")
    }

    fn problem(&self) -> ProblemBuilder {
        let pick = |choices: [&'static str; 4], byte: u8| choices[usize::from(byte) % 4];
        let mut problem = match self.equation {
            None => Problem::fit(self.function()).weight(pick(["1", "1+9*x", "x^2", "relu(x-0.3)"], self.weight)),
            Some((a, r)) => Problem::boundary_value(self.function())
                .a(pick(["1", "1e-3", "1+x", "if(x<1/3,1,9)"], a))
                .r(pick(["0", "1", "50", "relu(x-0.5)"], r)),
        };
        let [left, right] = self.ends.map(|end| end.map(|value| f64::from(value) / 32.0));
        let [left_flux, right_flux] = self.has_flux.map(|has_flux| has_flux && self.equation.is_some());
        if let Some(value) = left {
            problem = if left_flux { problem.left_flux(value) } else { problem.left(value) };
        }
        match right {
            Some(value) if right_flux => problem.right_flux(value),
            Some(value) => problem.right(value),
            None => problem,
        }
        .fixed(self.fixed.into_iter().flatten().map(share))
    }
}

libfuzzer_sys::fuzz_target!(|input: Input| {
    let problem = input.problem();
    let Ok(problem) =
        if input.has_penalty && input.equation.is_none() { problem.penalty(0.1) } else { problem }.build()
    else {
        return;
    };
    let from = |mesh: &[u8; 4], iterations: usize| {
        let knots = mesh[..usize::from(input.knots) % 5].iter().copied().map(share).collect();
        Solver::new().start(Start::Knots(knots)).iterations(iterations).solve(&problem).ok()
    };
    let Some(poor) = from(&input.meshes[0], usize::from(input.knots / 5 % 3)) else { return };
    let rounds = AtomicUsize::new(0);
    let certifier = GlobalCertifier::new().stop_when(move || rounds.fetch_add(1, Ordering::Relaxed) == ROUNDS);
    let Ok(bound) = certifier.certify(&poor) else { return };
    assert!((0.0..=1.0).contains(&bound.gap) && bound.lower_bound >= 0.0 && bound.error.is_finite(), "{bound:?}");

    let knots = poor.spline().knots().len();
    let penalty = |y: &[f64]| {
        input.ends[1]
            .filter(|_| problem.penalty().is_some())
            .map(|value| (y[y.len() - 1] - f64::from(value) / 32.0).abs())
    };
    let others =
        input.meshes.iter().filter_map(|mesh| from(mesh, 200)).chain(Solver::new().knots(knots).solve(&problem).ok());
    for other in others.filter(|other| {
        other.spline().knots().len() <= knots && penalty(other.spline().y()) <= penalty(poor.spline().y())
    }) {
        assert!(bound.lower_bound <= other.error() + SLACK, "{bound:?} is above {other:?}");
    }
});

//! The O(n) steps of the solver against the paper's dense steps in MPFR.

use freeknot::block::{Point, Scheme};
use freeknot::rug::Float;
use freeknot::theory::Model;
use freeknot::{Method, Number, Problem, Solver, Start};

use crate::cases::{Case, Family, ratio, shifted};
use crate::matrices::largest;
use crate::support::for_all_counting;

const STEPS: usize = 3;

/// Strictly convex solutions on roughly even meshes, so that most full steps keep the knots in order.
fn gentle(mut case: Case) -> (Case, Problem) {
    let cells = case.bends.len() as i32;
    for (i, node) in (0..).zip(&mut case.nodes) {
        let jitter = case.bends.get(i as usize).filter(|_| i > 0).map_or(ratio(0, 1), |bend| bend.clone() / 16u32);
        *node = (jitter + i) / cells;
    }
    case.alpha /= 256;
    let [p, q, s, left, right, ..] = &case.numbers;
    let (u, r) = (format!("x^2 + {p}*x^3/12 + {q}*x"), format!("{} * (1 + {s}*x/4)", case.r0));
    let problem = if case.is_fit {
        case.complete(Problem::fit(u).weight(r), left, &(p.clone() / 12u32 + q + 1u32))
    } else {
        let source = format!("({r})*({u}) - 20 - {p}*x");
        case.complete(Problem::boundary_value(source).a(format!("1 + {} + {q}*x/8", case.mu)).r(r), left, right)
    };
    (case, problem)
}

/// How far the knots of an exact run move if each step starts with c off by one rounding of f64.
/// In L-GS the term ℛ carries γ (v(1) − β), so a step can magnify that by γ, and the next again.
fn sensitivity(scheme: Scheme, model: &Model<Float>, start: &Point<Float>, end: &Point<Float>) -> f64 {
    let rounding = Float::with_val(128, f64::EPSILON);
    let disturbed = (0..STEPS).try_fold(start.clone(), |point, _| scheme.step(model, &shifted(&point, 0, &rounding)));
    let moves: Vec<Float> = disturbed.unwrap().b.into_iter().zip(&end.b).map(|(other, knot)| other - knot).collect();
    largest(&moves)
}

#[test]
fn each_scheme_takes_the_dense_steps() {
    for family in Family::both(6, 0) {
        for_all_counting(80, family.cases(), |case| {
            let (case, problem) = gentle(case);
            let knots: Vec<f64> = case.point().b.iter().map(Number::to_f64).collect();
            let model = Model::precise(&problem, 128).unwrap();
            let start = model.best_on(&Vec::from_iter(knots.iter().map(|&knot| Float::with_val(128, knot)))).unwrap();
            Scheme::ALL.map(|scheme| {
                let run = scheme.iterate(&model, start.clone(), &Float::new(128), STEPS).unwrap();
                let at = model.at(&run.point).unwrap();
                // The solver sorts knots that cross, and a step as long as a cell comes from a nearly
                // singular H₂₂, which magnifies rounding without bound.
                let reach = 0.5 / case.bends.len() as f64;
                if run.steps < STEPS
                    || run.point.b.iter().zip(&knots).any(|(end, knot)| (end.to_f64() - knot).abs() > reach)
                {
                    return false;
                }
                if sensitivity(scheme, &model, &start, &run.point) > 1e-11 {
                    return false;
                }
                let solver = Solver::new().method(Method::Block(scheme)).thresholds(0.0, 0.0, 0.0).iterations(STEPS);
                let solution = solver.start(Start::Knots(knots.clone())).solve(&problem).unwrap();
                let expected: Vec<f64> = at.nodes().iter().map(Float::to_f64).collect();
                // A hundred times the largest sensitivity admitted, for the roundings within a step.
                approx::assert_abs_diff_eq!(solution.spline().x(), &expected[..], epsilon = 1e-9);
                true
            })
        });
    }
}

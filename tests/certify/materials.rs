//! Equations whose a jumps: the search's mesh against the global bound.

use freeknot::certify::GlobalCertifier;
use freeknot::{Problem, Solver};
use proptest::prelude::*;

use crate::support::for_all_counting;

const GAP: f64 = 1e-3;

#[test]
fn the_meshes_of_faint_and_of_many_jumps_are_the_best() {
    for (a, knots) in [("if(x<1/3,1,10)", 2), ("if(x<0.05,2,1)", 1), ("1+0.05*sign(sin(20*x))", 8)] {
        let fit = Solver::new().knots(knots).solve(&Problem::boundary_value(1).a(a).build().unwrap()).unwrap();
        let bound = GlobalCertifier::new().gap(GAP).certify(&fit).unwrap();
        assert!(bound.is_reached, "{a}: {bound:?}");
    }
}

#[test]
fn no_mesh_is_found_that_beats_the_search() {
    let layers = prop::collection::vec((1..100u32, prop::sample::select(vec![0.05, 0.5, 0.9, 1.1, 2.0, 10.0])), 1..5);
    let source = prop::sample::select(vec!["1", "exp(2*x)", "sin(2*pi*x)", "x-0.3"]);
    for_all_counting(100, (layers, source, 1..9usize, 0..4u8), |(mut layers, f, knots, kind)| {
        layers.sort_by_key(|layer| std::cmp::Reverse(layer.0));
        let a = layers.iter().fold("1".to_owned(), |rest, (end, a)| format!("if(x<{end}/100,{a},{rest})"));
        let problem = Problem::boundary_value(f).a(&a[..]);
        let problem = [problem.clone(), problem.clone().r(5), problem.clone().right_flux(0), problem.right(0.1)];
        let fit = Solver::new().knots(knots).solve(&problem[usize::from(kind)].clone().build().unwrap()).unwrap();
        let bound = GlobalCertifier::new().gap(GAP).certify(&fit).unwrap();
        let best = bound.better.as_ref().map_or(fit.error(), |better| better.error);
        assert!(best >= (1.0 - GAP) * fit.error(), "a = {a}, f = {f}, kind {kind}: {fit}\n{bound:?}");
        [bound.is_reached]
    });
}

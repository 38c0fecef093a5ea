//! The time of a certificate: the paper's example, a singular target, and its growth with the knots.

use criterion::{Criterion, SamplingMode};
use freeknot::certify::{Certifier, Verdict};
use freeknot::{Problem, Solver};

#[path = "../tests/support/mod.rs"]
mod support;

fn certificates(criterion: &mut Criterion) {
    let mut cases = vec![("figure-1", support::figure_one().penalty(10_000), 16), ("sqrt", Problem::fit("sqrt(x)"), 4)];
    cases.extend([500, 5000].map(|knots| ("exp", Problem::fit("exp(x)"), knots)));
    let mut group = criterion.benchmark_group("certify");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    for (name, problem, knots) in cases {
        let solution = Solver::new().knots(knots).solve(&problem.build().unwrap()).unwrap();
        group.bench_function(format!("{name}/{knots}"), |bencher| {
            bencher.iter(|| assert_eq!(Certifier::new().certify(&solution).unwrap().verdict, Verdict::Proved));
        });
    }
    group.finish();
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    certificates(&mut criterion);
    criterion.final_summary();
}

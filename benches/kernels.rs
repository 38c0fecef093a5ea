//! The solver's kernels and whole solves: `cargo bench --bench kernels`.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput};
use freeknot::block::Scheme;
use freeknot::{Expr, Method, Problem, Solver, Start};

/// The steps that one run takes, from the even mesh.
const STEPS: usize = 3;

/// The mean time from one iterate to the next, which leaves out the set-up and the report.
fn step_time(problem: &Problem, solver: &Solver) -> Duration {
    let stamps = Arc::new(Mutex::new(Vec::new()));
    let shared = Arc::clone(&stamps);
    solver.clone().observe(move |_| shared.lock().unwrap().push(Instant::now())).solve(problem).unwrap();
    let stamps = stamps.lock().unwrap();
    (stamps[STEPS] - stamps[0]) / STEPS as u32
}

fn steps(criterion: &mut Criterion) {
    let problem = Problem::boundary_value("exp(x)").a("1+x").r(1).penalty(1e4).build().unwrap();
    let mut group = criterion.benchmark_group("step");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    for method in Scheme::ALL.map(Method::Block) {
        for knots in [1_000, 10_000, 100_000, 1_000_000] {
            let solver = Solver::new().method(method).knots(knots).start(Start::Uniform).iterations(STEPS);
            group.throughput(Throughput::Elements(knots as u64));
            group.bench_function(BenchmarkId::new(method.to_string(), knots), |bencher| {
                bencher.iter_custom(|runs| (0..runs).map(|_| step_time(&problem, &solver)).sum());
            });
        }
    }
}

fn solves(criterion: &mut Criterion) {
    let layers = "tanh(1000*(x^2-1/4))-tanh(750)";
    let second: Expr = layers.parse::<Expr>().unwrap().derivative().derivative();
    criterion.bench_function("evaluate a second derivative", |bencher| {
        bencher.iter(|| second.eval(std::hint::black_box(0.5003)))
    });
    for (name, problem, knots) in [
        ("runge", Problem::fit("1/(1+25*x^2)").on(-1, 1), 20),
        ("tanh", Problem::fit("tanh(x)").on(-6, 6), 100_000),
        ("sqrt", Problem::fit("sqrt(x)"), 1000),
        ("layers", Problem::with_exact_solution(layers).a(1e-6).r(1).on(-1, 1), 16),
    ] {
        let problem = problem.build().unwrap();
        criterion.bench_function(&format!("resolve/{name}"), |bencher| bencher.iter(|| problem.curve().unwrap()));
        criterion.bench_function(&format!("solve/{name}"), |bencher| {
            bencher.iter(|| Solver::new().knots(knots).solve(&problem).unwrap())
        });
    }
}

fn main() {
    let quick = Criterion::default().warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(1));
    let mut criterion = quick.sample_size(20).configure_from_args();
    steps(&mut criterion);
    solves(&mut criterion);
    criterion.final_summary();
}

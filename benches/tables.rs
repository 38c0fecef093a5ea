//! Reading a table and fitting it: `cargo bench --bench tables`.

use std::fmt::Write;
use std::time::Duration;

use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput};
use freeknot::io::TableReader;
use freeknot::{Solver, Spline, Table};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};

/// A noisy wave at unsorted abscissae, as CSV.
fn noisy_wave(rows: u64) -> String {
    let mut random = ChaCha8Rng::seed_from_u64(rows);
    let mut uniform = || f64::from(random.next_u32()) / 2f64.powi(32);
    (0..rows).fold(String::from("x,y\n"), |mut text, _| {
        let x = uniform();
        writeln!(text, "{x:.10},{:.8}", (14.0 * x).sin() + 0.1 * (uniform() - uniform())).unwrap();
        text
    })
}

/// A zigzag of height 1 with uneven cells, and noise of standard deviation 0.1.
fn noisy_zigzag(rows: usize, knots: usize) -> Table {
    let mut random = ChaCha8Rng::seed_from_u64(knots as u64);
    let mut uniform = || f64::from(random.next_u32()) / 2f64.powi(32);
    let nodes = (0..knots + 2).map(|k| (k as f64 + 0.6 * uniform() - 0.3) / (knots + 1) as f64).collect();
    let truth = Spline::new(nodes, (0..knots + 2).map(|k| (k % 2) as f64).collect()).unwrap();
    let x: Vec<f64> = (0..rows).map(|_| uniform()).collect();
    let y: Vec<f64> =
        x.iter().map(|&x| truth.eval(x) + 0.1 * ((0..12).map(|_| uniform()).sum::<f64>() - 6.0)).collect();
    Table::from_columns(&x, &y).build().unwrap()
}

fn broken_lines(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("broken line");
    group.sample_size(10).sampling_mode(SamplingMode::Flat).warm_up_time(Duration::from_millis(200));
    for (rows, knots) in [(3_000, 5), (3_000, 10), (1_000, 20)] {
        let table = noisy_zigzag(rows, knots);
        for (name, solver) in [("given", Solver::new().knots(knots)), ("auto", Solver::new().auto_knots())] {
            let id = BenchmarkId::new(format!("{knots} knots, {name}"), rows);
            group.bench_function(id, |bencher| bencher.iter(|| solver.fit_table(&table).unwrap()));
        }
    }
    let table = std::cell::LazyCell::new(|| noisy_zigzag(1_000_000, 10));
    group.bench_function("0.95 of the noise", |bencher| {
        let table = &*table;
        bencher.iter(|| Solver::new().tolerance(0.095).fit_table(table).unwrap());
    });
    group.finish();
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("read and fit");
    group.sample_size(10).sampling_mode(SamplingMode::Flat).warm_up_time(Duration::from_millis(200));
    for (rows, knots) in [(50, 5), (1_000, 8), (1_000, 20), (1_000_000, 20), (10_000_000, 20)] {
        // Made on first use, so that a filter skips the long ones.
        let text = std::cell::LazyCell::new(|| noisy_wave(rows));
        group.throughput(Throughput::Elements(rows));
        group.bench_function(BenchmarkId::new(format!("{knots} knots"), rows), |bencher| {
            let bytes = text.as_bytes();
            bencher.iter(|| {
                let table = TableReader::new().read(bytes).unwrap().table().build().unwrap();
                Solver::new().knots(knots).fit_table(&table).unwrap()
            });
        });
    }
    group.finish();
    broken_lines(&mut criterion);
    criterion.final_summary();
}

//! Fits for the largest error: `cargo bench --bench largest_error`.

use std::time::Duration;

use criterion::{BenchmarkId, Criterion, SamplingMode};
use freeknot::{Problem, Solver, Table};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};

fn noisy_wave(rows: u32) -> Table {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut uniform = || f64::from(random.next_u32()) / 2f64.powi(32);
    let x: Vec<f64> = (0..rows).map(|row| f64::from(row) / f64::from(rows)).collect();
    let y: Vec<f64> = x.iter().map(|x| (14.0 * x).sin() + 0.1 * (uniform() - uniform())).collect();
    Table::from_columns(&x, &y).build().unwrap()
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("largest error");
    group.sample_size(10).sampling_mode(SamplingMode::Flat).warm_up_time(Duration::from_millis(200));
    let problem = Problem::fit("tanh(x)").on(-6, 6).build().unwrap();
    for tolerance in [1e-2, 1e-6, 1e-10] {
        group.bench_function(BenchmarkId::new("tanh", tolerance), |bencher| {
            bencher.iter(|| Solver::new().max_error(tolerance).solve(&problem).unwrap());
        });
    }
    for (rows, tolerance) in [(100_000, 0.12), (100_000, 0.05), (1_000_000, 0.12), (1_000_000, 0.05)] {
        let table = noisy_wave(rows);
        group.bench_function(BenchmarkId::new(format!("{rows} rows"), tolerance), |bencher| {
            bencher.iter(|| Solver::new().max_error(tolerance).fit_table(&table).unwrap());
        });
    }
    group.finish();
    criterion.final_summary();
}

//! Reading a table and fitting it: `cargo bench --bench tables`.

use std::fmt::Write;
use std::time::Duration;

use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput};
use freeknot::Solver;
use freeknot::io::TableReader;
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
    criterion.final_summary();
}

//! Seeded tables.

use freeknot::{Solution, Solver, Table, TableBuilder};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};

pub struct Random(ChaCha8Rng);

impl Random {
    pub fn new(seed: u32) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed.into()))
    }

    pub fn uniform(&mut self) -> f64 {
        f64::from(self.0.next_u32()) / 2f64.powi(32)
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.0.next_u32() as usize % count
    }

    /// By Box and Muller's method, for the tails.
    pub fn normal(&mut self) -> f64 {
        (-2.0 * (1.0 - self.uniform()).ln()).sqrt() * (std::f64::consts::TAU * self.uniform()).cos()
    }

    /// About normal, with variance 1.
    pub fn noise(&mut self) -> f64 {
        (0..12).map(|_| self.uniform()).sum::<f64>() - 6.0
    }
}

#[derive(Clone, Debug)]
pub struct Samples {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    pub weights: Vec<f64>,
}

impl Samples {
    pub fn of(x: impl IntoIterator<Item = f64>, mut y: impl FnMut(f64) -> f64) -> Self {
        let x: Vec<f64> = x.into_iter().collect();
        Self { y: x.iter().map(|&x| y(x)).collect(), weights: vec![1.0; x.len()], x }
    }

    /// A resonance peak at 49 whole temperatures, measured to three decimals.
    pub fn peak() -> Self {
        let mut random = Random::new(49);
        let height = |x: f64| 0.6 + 1.5 / (1.0 + ((x - 897.0) / 24.0).powi(2)) + 0.005 * random.noise();
        let mut peak = Self::of((0..49).map(|i| f64::from(595 + 10 * i)), height);
        peak.y.iter_mut().for_each(|y| *y = (*y * 1000.0).round() / 1000.0);
        peak
    }

    /// Unsorted rows that are even, scattered, repeated or clustered in x; smooth, stepped, spiked or
    /// mere noise in y; and weighted or not.
    pub fn varied(random: &mut Random, rows: usize) -> Self {
        let (spacing, shape, weighted) = (random.below(4), random.below(4), random.below(3) == 0);
        let place = |i: usize| match spacing {
            _ if i < 2 => i as f64,
            0 => (i - 1) as f64 / (rows - 1) as f64,
            1 => random.uniform(),
            2 => random.below(rows / 2 + 1) as f64 / (rows / 2 + 1) as f64,
            _ => 0.4 * random.below(3) as f64 + 0.05 * random.uniform(),
        };
        let x: Vec<f64> = (0..rows).map(place).collect();
        let mut samples = Self::of(x, |x| match shape {
            0 => (7.0 * x).sin() + 0.05 * random.noise(),
            1 => (3.0 * x).floor() + 0.1 * random.noise(),
            2 => x + random.noise() * if random.below(8) == 0 { 3.0 } else { 0.02 },
            _ => random.noise(),
        });
        if weighted {
            samples.weights.iter_mut().for_each(|weight| *weight = random.noise().exp());
        }
        samples
    }

    pub fn table(&self) -> TableBuilder<'_> {
        Table::from_columns(&self.x, &self.y).weights(&self.weights)
    }

    pub fn fit(&self, solver: Solver) -> Solution {
        solver.fit_table(&self.table().build().unwrap()).unwrap()
    }

    /// The weighted root mean square of the residuals of `function`.
    pub fn error_of(&self, function: impl Fn(f64) -> f64) -> f64 {
        let squares = (0..self.x.len()).map(|i| self.weights[i] * (function(self.x[i]) - self.y[i]).powi(2));
        (squares.sum::<f64>() / self.weights.iter().sum::<f64>()).sqrt()
    }

    /// The header, then each row as `row` spells it.
    pub fn text(&self, header: &str, row: impl Fn(f64, f64) -> String) -> String {
        self.x.iter().zip(&self.y).fold(header.to_owned(), |text, (&x, &y)| text + &row(x, y))
    }

    pub fn csv(&self) -> String {
        self.text("Temperature,Heat\n", |x, y| format!("{x},{y}\n"))
    }
}

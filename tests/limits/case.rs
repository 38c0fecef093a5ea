//! A table with limits, and a check that a spline keeps them.

use freeknot::{Spline, Table, TableError};

use crate::generate::{Random, Samples};

#[derive(Clone, Debug)]
pub struct Case {
    pub samples: Samples,
    pub slopes: [Option<f64>; 2],
    /// 1 for convex, −1 for concave.
    pub bend: f64,
    pub through: Vec<[f64; 2]>,
    pub pins: [Option<f64>; 2],
    pub fixed: Vec<f64>,
    pub min_width: f64,
    pub min_rows: usize,
}

impl Case {
    pub fn plain(samples: Samples) -> Self {
        let (through, fixed) = (Vec::new(), Vec::new());
        Self { samples, slopes: [None; 2], bend: 0.0, through, pins: [None; 2], fixed, min_width: 0.0, min_rows: 0 }
    }

    /// Any mixture of limits on [0, 1]. The points lie on a parabola that has the shape, so that enough knots meet them.
    pub fn random(random: &mut Random, rows: usize, knots: usize) -> Self {
        let mut case = Self::plain(Samples::varied(random, rows));
        case.slopes = [[None, None], [Some(0.0), None], [Some(-0.7), Some(2.3)], [None, Some(1.9)]][random.below(4)];
        case.bend = [0.0, 0.0, 1.0, -1.0][random.below(4)];
        let curve = |x: f64, bend: f64| 0.1 + x + 0.4 * bend * x * x;
        for _ in 0..[0, 0, 1, 2][random.below(4)] {
            let x = random.uniform();
            case.through.push([x, curve(x, case.bend)]);
        }
        case.pins = [0.0, 1.0].map(|x| (random.below(5) == 0).then(|| curve(x, case.bend)));
        if knots > 0 && random.below(6) == 0 {
            case.fixed.push(0.3 + 0.4 * random.uniform());
        }
        if random.below(3) == 0 {
            case.min_width = random.uniform() / (knots + 1) as f64;
        }
        if random.below(3) == 0 {
            case.min_rows = 1 + random.below(1 + rows / (knots + 2));
        }
        case
    }

    pub fn table(&self) -> Result<Table, TableError> {
        let mut table = self.samples.table().slope(self.slopes[0], self.slopes[1]).fixed(&self.fixed);
        table =
            table.convex(self.bend > 0.0).concave(self.bend < 0.0).min_width(self.min_width).min_rows(self.min_rows);
        table = self.through.iter().fold(table, |table, &[x, y]| table.through(x, y));
        table = self.pins[0].into_iter().fold(table, |table, value| table.left(value));
        self.pins[1].into_iter().fold(table, |table, value| table.right(value)).build()
    }

    pub fn has_room(&self, x: &[f64]) -> bool {
        let rows = |cell: &[f64]| {
            let is_inside = |&&at: &&f64| cell[0] <= at && (at < cell[1] || cell[1] == x[x.len() - 1]);
            self.samples.x.iter().filter(is_inside).count()
        };
        x.windows(2).all(|cell| cell[0] < cell[1] && cell[1] - cell[0] >= self.min_width && rows(cell) >= self.min_rows)
    }

    pub fn assert_kept_by(&self, spline: &Spline) {
        let (x, y) = (spline.x(), spline.y());
        let slopes: Vec<f64> = (1..x.len()).map(|k| (y[k] - y[k - 1]) / (x[k] - x[k - 1])).collect();
        let range = self.slopes[0].unwrap_or(f64::MIN)..=self.slopes[1].unwrap_or(f64::MAX);
        assert!(slopes.iter().all(|slope| range.contains(slope)), "{self:?} {slopes:?}");
        assert!(slopes.is_sorted_by(|a, b| self.bend * a <= self.bend * b), "{self:?} {slopes:?}");
        assert!(self.has_room(x) && self.fixed.iter().all(|knot| x.contains(knot)), "{self:?} {x:?}");
        assert!(self.pins.iter().zip([y[0], y[y.len() - 1]]).all(|(pin, end)| pin.is_none_or(|pin| pin == end)));
        let size = y.iter().chain(&slopes).fold(1.0, |most, y| y.abs().max(most));
        let rounding = 32.0 * f64::EPSILON * size;
        assert!(self.through.iter().all(|&[x, y]| (spline.eval(x) - y).abs() <= rounding), "{self:?} {spline:?}");
    }
}

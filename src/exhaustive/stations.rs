//! The places at which a table has something to say, in working units.

use crate::lines::LineFit;
use crate::number::{Enclosure, Units};
use crate::problem::Table;

/// A pin weighs this many times as much as all rows. The least cost then falls by about its inverse, as a share.
const PIN_WEIGHT: f64 = (1u64 << 36) as f64;

/// A distinct x of the rows, a pin or a fixed knot. A pin is a pinned end or a point to pass through.
/// Its rows and its pin act as their mean.
#[derive(Clone, Copy, Debug)]
pub(super) struct Station<S> {
    pub x: f64,
    pub y: S,
    pub weight: S,
    /// False only for a fixed knot without rows.
    pub has_weight: bool,
    pub is_fixed: bool,
    /// Whether a piece of a partition may end here.
    pub may_end: bool,
}

pub(crate) struct Stations<S> {
    pub(super) list: Vec<Station<S>>,
    /// How many rows are left of each station, and last how many there are.
    pub(super) rows_before: Vec<usize>,
    /// The squared error of the rows and pins about their stations' means, which no function can lower.
    pub scatter: S,
}

impl<S: Enclosure> Stations<S> {
    /// The true weight of each row is the table's times `doubt`. `None` if an x would lose digits in working units.
    pub(crate) fn of(table: &Table, units: Units, doubt: S) -> Option<Self> {
        let value = |y: f64| S::from(units.working_rise(y)) - S::from(units.working_rise(units.level));
        let weight = |weight: f64| (S::from(units.working_weight(weight)) * doubt).not_negative();
        let all: f64 = table.rows().iter().map(|row| units.working_weight(row.weight)).sum();
        let (requirements, mut rows) = (&table.requirements, table.rows());
        let (pins, fixed) = (requirements.points(), requirements.fixed_knots());
        let pin_at = |x: f64| pins.get(pins.partition_point(|pin| pin[0] < x)).filter(|pin| pin[0] == x);
        let mut places: Vec<f64> = rows.iter().map(|row| row.x).chain(fixed.iter().copied()).collect();
        places.extend(pins.iter().map(|pin| pin[0]));
        places.sort_by(f64::total_cmp);
        places.dedup();

        let mut stations = Self { list: Vec::with_capacity(places.len()), rows_before: vec![0], scatter: 0.0.into() };
        let mut samples = Vec::new();
        for x in places {
            (units.user_x(units.working_x(x)) == x).then_some(())?;
            let here = rows.split_off(..rows.iter().take_while(|row| row.x == x).count())?;
            samples.clear();
            samples.extend(pin_at(x).map(|pin| (value(pin[1]), S::from(PIN_WEIGHT * all))));
            samples.extend(here.iter().map(|row| (value(row.y), weight(row.weight))));
            let is_fixed = fixed.get(fixed.partition_point(|&knot| knot < x)) == Some(&x);
            stations.push(units.working_x(x), &samples, here.len(), is_fixed);
        }
        Some(stations)
    }

    /// From the value and the weight of each sample.
    fn push(&mut self, x: f64, samples: &[(S, S)], rows: usize, is_fixed: bool) {
        let zero = S::from(0.0);
        let (mut y, mut weight) = samples.first().copied().unwrap_or((zero, zero));
        if samples.len() > 1 {
            let (first, mut moment) = (S::from(y.middle()), zero);
            weight = zero;
            for &(value, own) in samples {
                (weight, moment) = (weight + own, moment + own * (value - first));
            }
            y = first + moment / weight;
            self.scatter = samples.iter().fold(self.scatter, |sum, &(value, own)| sum + own * (value - y).squared());
        }
        self.rows_before.push(self.rows_before[self.list.len()] + rows);
        self.list.push(Station { x, y, weight, has_weight: !samples.is_empty(), is_fixed, may_end: true });
    }

    pub(crate) fn len(&self) -> usize {
        self.list.len()
    }

    pub(crate) fn x(&self, station: usize) -> f64 {
        self.list[station].x
    }

    /// How many stations are left of `x`.
    pub(crate) fn before(&self, x: f64) -> usize {
        self.list.partition_point(|station| station.x < x)
    }

    /// Whether the stations from `first` up to before `end` determine a line, and have so many rows.
    #[inline]
    pub(crate) fn make_piece(&self, first: usize, end: usize, rows: usize) -> bool {
        end >= first + 2 && self.list[end - 1].may_end && self.rows_before[end] - self.rows_before[first] >= rows
    }
}

impl Stations<f64> {
    /// Fewer stations with the same costs for every partition that ends its pieces only before these increasing
    /// `borders`, the last of which is the length. Each stretch between them becomes two stations on its best line,
    /// with its weight, centre and spread. It also gives the border at which each new station's stretch ends.
    pub(crate) fn coarsened(&self, borders: &[usize]) -> (Self, Vec<usize>) {
        let mut coarse = Self { list: Vec::new(), rows_before: vec![0], scatter: self.scatter };
        let (mut ends, mut start) = (Vec::new(), 0);
        for &end in borders {
            let sample =
                |at: &Station<f64>| LineFit { weight: at.weight, origin: at.x, mean: at.y, ..LineFit::default() };
            let fit = self.list[start..end].iter().fold(LineFit::default(), |fit, station| fit.merge(&sample(station)));
            let arm = (fit.spread / fit.weight).sqrt();
            let arms = if end - start == 1 { &[0.0][..] } else { &[-arm, arm] };
            for (index, &arm) in arms.iter().enumerate() {
                let (x, weight, may_end) =
                    (fit.origin + (fit.centre + arm), fit.weight / arms.len() as f64, index + 1 == arms.len());
                coarse.list.push(Station {
                    x,
                    y: fit.mean + fit.slope * arm,
                    weight,
                    has_weight: true,
                    is_fixed: false,
                    may_end,
                });
                coarse.rows_before.push(self.rows_before[if may_end { end } else { start }]);
                ends.push(end);
            }
            (coarse.scatter, start) = (coarse.scatter + fit.residual, end);
        }
        (coarse, ends)
    }
}

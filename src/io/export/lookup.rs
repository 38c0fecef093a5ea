//! How exported code finds the cell of an x inside the interval.
//!
//! A *key* turns x into the number of a *bucket*, and never falls as x rises. The *index* gives the first cell that a
//! bucket may need. A fixed number of halvings then chooses among the few that follow. With no index, that is bisection.

use super::types::{Array, Entry, FloatType, IntegerType, Language};

/// Below this, adding twice as much to a float rounds it to a whole number.
const MOST_BUCKETS: usize = 1 << (f32::MANTISSA_DIGITS - 2);

#[derive(Clone, Copy, Debug)]
pub(super) enum Key {
    /// (x − `from`) `scale`, rounded down. Rust checks that conversion, so there it `is_nearest`, which one addition gives.
    Linear { real: FloatType, from: f64, scale: f64, is_nearest: bool },
    /// `middle` ± (bits(|x − `centre`| + `floor`) − bits(`floor`)) >> `shift`, for the bits of a float. The buckets widen with
    /// their distance from the centre, which suits many decades. Without a middle, the centre is the left end.
    Bits { real: FloatType, centre: f64, floor: f32, shift: u32, middle: Option<u32> },
    /// (x − `from`) >> `shift`.
    Shift { from: i64, shift: u32 },
}

#[derive(Clone, Debug)]
pub(super) struct Lookup {
    pub index: Option<(Key, Array)>,
    /// So many cells are left to choose from.
    choices: usize,
}

impl Key {
    /// With the roundings of the exported code, in which nothing can be fused.
    fn bucket(self, x: f64) -> usize {
        match self {
            Self::Linear { real, from, scale, is_nearest } => {
                let place = real.nearest(real.nearest(x - from) * scale);
                (if is_nearest { place.round_ties_even() } else { place }) as usize
            }
            Self::Bits { centre, floor, shift, middle, .. } => {
                let (middle, distance) = (middle.unwrap_or(0), (x - centre) as f32);
                let steps = ((distance.abs() + floor).to_bits() - floor.to_bits()) >> shift;
                (if distance < 0.0 { middle - steps } else { middle + steps }) as usize
            }
            Self::Shift { from, shift } => ((x as i64).abs_diff(from) >> shift).try_into().unwrap_or(usize::MAX),
        }
    }

    /// In halvings.
    fn cost(self) -> u32 {
        match self {
            Self::Linear { .. } | Self::Shift { .. } => 1,
            Self::Bits { middle: None, .. } => 2,
            Self::Bits { .. } => 3,
        }
    }

    /// With one to spare for a C compiler that keeps extra digits.
    fn buckets(self, x: &[f64]) -> usize {
        match self {
            Self::Linear { real, from, scale, .. } => {
                Self::Linear { real, from, scale, is_nearest: false }.bucket(x[x.len() - 1]) + 2
            }
            Self::Bits { .. } => self.bucket(x[x.len() - 1]) + 2,
            Self::Shift { .. } => self.bucket(x[x.len() - 1]).saturating_add(1),
        }
    }

    /// The most cells that one bucket meets.
    fn choices(self, x: &[f64]) -> usize {
        let (mut most, mut run, mut last) = (0, 0, usize::MAX);
        for bucket in x[1..x.len() - 1].iter().map(|&knot| self.bucket(knot)) {
            (run, last) = (if bucket == last { run + 1 } else { 1 }, bucket);
            most = most.max(run);
        }
        most + 1
    }
}

/// The keys that suit these nodes. Each family is in order from fine to coarse.
fn families(x: &[f64], entry: Entry, language: Language, most_buckets: usize) -> Vec<Vec<Key>> {
    let (from, length) = (x[0], x[x.len() - 1] - x[0]);
    let Entry::Real(real) = entry else {
        return vec![(0..=(length as u64).ilog2()).map(|shift| Key::Shift { from: from as i64, shift }).collect()];
    };
    let finest = most_buckets.saturating_sub(3) as f64 / real.nearest(length);
    let scales = (0..most_buckets.max(1).ilog2()).map(|halvings| real.nearest(finest) / f64::from(1 << halvings));
    let linear = scales.filter(|&scale| real.is_normal(scale)).map(|scale| Key::Linear {
        real,
        from,
        scale,
        is_nearest: language == Language::Rust,
    });

    let width = |cell: &[f64]| cell[1] - cell[0];
    let narrowest = x.windows(2).min_by(|a, b| width(a).total_cmp(&width(b))).unwrap_or(x);
    let floor = (width(narrowest) as f32).max(f32::MIN_POSITIVE);
    let by_bits = |centre: f64| {
        let key = |shift: u32| {
            let one_sided = Key::Bits { real, centre: from, floor, shift, middle: None };
            let middle = (centre > from).then(|| one_sided.bucket(centre) as u32 + 1);
            Key::Bits { real, centre, floor, shift, middle }
        };
        (0..u32::BITS - 1).filter(|_| (length as f32 + floor).is_finite()).map(key).collect()
    };
    vec![linear.collect(), by_bits(from), by_bits(narrowest[0])]
}

fn halvings(choices: usize) -> u32 {
    choices.next_power_of_two().ilog2()
}

impl Lookup {
    /// The fastest for these nodes, and of those the smallest. Its index has at most `most_bytes`.
    pub(super) fn new(x: &[f64], entry: Entry, language: Language, most_bytes: usize) -> Self {
        let cells = x.len() - 1;
        let cell_type = Entry::Whole(IntegerType::holding([cells as i128 - 1]));
        let most_buckets = (most_bytes / cell_type.bytes()).min(MOST_BUCKETS);
        let (mut best, mut choices, mut least) = (None, cells, (halvings(cells), 0));
        for family in families(x, entry, language, most_buckets) {
            for key in family.into_iter().filter(|key| key.buckets(x) <= most_buckets) {
                let Some(own) = (key.cost() < least.0).then(|| key.choices(x)) else { break };
                let price = (key.cost() + halvings(own), key.buckets(x));
                if price.0 > least.0 {
                    break;
                }
                if price < least {
                    (best, choices, least) = (Some(key), own, price);
                }
            }
        }
        let indexed = |key: Key| {
            let (mut first_cells, mut cell) = (Vec::new(), 0);
            for bucket in 0..key.buckets(x) {
                while cell + choices < cells && key.bucket(x[cell + 1]) < bucket {
                    cell += 1;
                }
                first_cells.push(cell as f64);
            }
            (key, Array::list("index", "The first cell to try in each bucket.", cell_type, first_cells))
        };
        Self { index: best.map(indexed), choices }
    }

    /// How many cells each halving passes, if x has reached the node that is so far ahead.
    pub(super) fn strides(&self) -> impl Iterator<Item = usize> {
        let sizes = std::iter::successors(Some(self.choices), |size| Some(size - size / 2));
        sizes.take_while(|&size| size > 1).map(|size| size / 2)
    }

    pub(super) fn array(&self) -> Option<&Array> {
        self.index.as_ref().map(|(_, array)| array)
    }
}

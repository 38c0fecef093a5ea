//! The covariance of a banded least-squares problem that may have exact conditions, and may leave unknowns open.
//!
//! Gentleman's rotations bring the equations to the form UᵀDU, with a unit diagonal in U. An exact condition has
//! an infinite weight, and an open unknown a pivot of 0. Takahashi's recurrence then gives the band of the inverse.

/// The most consecutive unknowns in one equation.
const BAND: usize = 6;
/// A sum this far below its terms is a zero, but for rounding.
const CANCELLED: f64 = 1e-13;
/// The weight of a condition that holds exactly.
pub(super) const EXACT: f64 = f64::INFINITY;

type Row = [f64; BAND];

pub(super) struct Equations {
    pivots: Vec<f64>,
    /// Each row of U, from its diagonal on.
    upper: Vec<Row>,
}

/// The sum, or 0 if nothing but rounding is left of it.
fn net(terms: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, size) = terms.into_iter().fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
    if sum.abs() < CANCELLED * size { 0.0 } else { sum }
}

impl Equations {
    pub(super) fn new(unknowns: usize) -> Self {
        Self { pivots: vec![0.0; unknowns], upper: vec![[0.0; BAND]; unknowns] }
    }

    /// Adds an observation of Σ `factors[k]` × unknown `first + k`. `first` must not fall from call to call.
    pub(super) fn add(&mut self, first: usize, factors: &[f64], mut weight: f64) {
        let mut row: Row = std::array::from_fn(|k| factors.get(k).copied().unwrap_or(0.0));
        for (pivot, upper) in self.pivots[first..].iter_mut().zip(&mut self.upper[first..]).take(BAND) {
            let lead = row[0];
            let rest: Row = std::array::from_fn(|k| net([row[k], -lead * upper[k]]));
            let gain = weight * lead * lead;
            if gain > 0.0 && *pivot != EXACT {
                let total = *pivot + gain;
                let [kept, taken] = if weight == EXACT { [0.0, 1.0] } else { [*pivot / total, gain / total] };
                *upper = std::array::from_fn(|k| net([kept * upper[k], taken * row[k] / lead]));
                weight = if weight == EXACT { *pivot / lead / lead } else { weight * kept };
                *pivot = total;
            }
            row = std::array::from_fn(|k| rest.get(k + 1).copied().unwrap_or(0.0));
        }
    }

    /// How many unknowns the observations determine, beyond those that the exact conditions do.
    pub(super) fn rank(&self) -> usize {
        self.pivots.iter().filter(|&&pivot| pivot > 0.0 && pivot != EXACT).count()
    }

    pub(super) fn covariance(&self) -> Covariance {
        Covariance {
            determined: self.inverse(|pivot| if pivot > 0.0 { pivot.recip() } else { 0.0 }),
            open: self.inverse(|pivot| if pivot > 0.0 { 0.0 } else { 1.0 }),
        }
    }

    /// The band of C = U⁻¹ V U⁻ᵀ for a diagonal V, from Cᵢⱼ = Vᵢⱼ − Σ Uᵢₖ Cₖⱼ over k > i.
    fn inverse(&self, variance: impl Fn(f64) -> f64) -> Banded {
        let size = self.pivots.len();
        let mut band = Banded(vec![[0.0; BAND]; size]);
        for (i, upper) in self.upper.iter().enumerate().rev() {
            let width = BAND.min(size - i);
            for j in (0..width).rev() {
                let terms = (1..width).filter(|&k| upper[k] != 0.0).map(|k| -upper[k] * band.at(i + k, i + j));
                band.0[i][j] = net(terms) + if j == 0 { variance(self.pivots[i]) } else { 0.0 };
            }
        }
        band
    }
}

/// A symmetric matrix near its diagonal.
#[derive(Debug)]
struct Banded(Vec<Row>);

impl Banded {
    fn at(&self, i: usize, j: usize) -> f64 {
        self.0[i.min(j)][i.abs_diff(j)]
    }

    fn quadratic_form(&self, first: usize, factors: &[f64]) -> f64 {
        let used = || (first..).zip(factors).filter(|term| *term.1 != 0.0);
        net(used().flat_map(|(i, a)| used().map(move |(j, b)| a * b * self.at(i, j))))
    }
}

#[derive(Debug)]
pub(super) struct Covariance {
    determined: Banded,
    /// What it would be if the open unknowns alone varied.
    open: Banded,
}

impl Covariance {
    /// The variance of Σ `factors[k]` × unknown `first + k`, if an observation of weight 1 has variance 1.
    /// `None` if the equations leave that sum open.
    pub(super) fn variance(&self, first: usize, factors: &[f64]) -> Option<f64> {
        (self.open.quadratic_form(first, factors) <= 0.0).then(|| self.determined.quadratic_form(first, factors).abs())
    }
}

//! A continuous piecewise linear function, in nodal and in ReLU form.

pub(crate) mod even;
mod inverse;
pub(crate) mod shape;

pub use inverse::{Inverse, InverseError};

/// So many points at a time are tested for lying in one cell.
const POINTS_PER_RUN: usize = 32;

/// Why nodes and values do not make a spline.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SplineError {
    /// The lengths differ, or are below two.
    #[error("a spline needs at least two nodes and one value for each, not {nodes} nodes and {values} values")]
    Length {
        /// How many nodes were given.
        nodes: usize,
        /// How many values were given.
        values: usize,
    },
    /// The node at this index is not above the one before it.
    #[error("the nodes are not strictly increasing at index {0}")]
    NotIncreasing(usize),
    /// The node, value or slope at this index is not finite.
    #[error("the node, value or slope at index {0} is beyond the range of f64")]
    NotFinite(usize),
}

/// A continuous piecewise linear function, given by its values at increasing nodes.
///
/// ```
/// let hat = freeknot::Spline::new(vec![0.0, 1.0, 3.0], vec![0.0, 2.0, 0.0])?;
/// assert_eq!(hat.eval(2.0), 1.0);
/// assert_eq!(hat.relu().c, [2.0, -3.0]);
/// # Ok::<(), freeknot::SplineError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Spline {
    x: Vec<f64>,
    y: Vec<f64>,
}

/// A spline as the network v(x) = α + Σᵢ cᵢ max(0, x − bᵢ), on its interval.
///
/// The sum cancels where knots are very close, so evaluate with [`Spline::eval`] if you can.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Relu {
    /// The value at the left end.
    pub alpha: f64,
    /// The first slope, then the change of slope at each knot.
    pub c: Vec<f64>,
    /// The left end, then the knots: as many entries as `c`.
    pub b: Vec<f64>,
}

impl Spline {
    /// The spline through the points (`x[i]`, `y[i]`), ends included.
    ///
    /// # Errors
    /// If the lengths differ, `x` does not increase strictly, or a number or slope is not finite.
    pub fn new(x: Vec<f64>, y: Vec<f64>) -> Result<Self, SplineError> {
        if x.len() < 2 || x.len() != y.len() {
            return Err(SplineError::Length { nodes: x.len(), values: y.len() });
        }
        if let Some(index) = (0..x.len()).find(|&i| !(x[i].is_finite() && y[i].is_finite())) {
            return Err(SplineError::NotFinite(index));
        }
        if let Some(index) = (1..x.len()).find(|&i| x[i] <= x[i - 1]) {
            return Err(SplineError::NotIncreasing(index));
        }
        let spline = Self { x, y };
        let overflow = spline
            .slope_changes()
            .zip(spline.x.windows(2))
            .position(|(change, cell)| !(change.is_finite() && (cell[1] - cell[0]).is_finite()));
        overflow.map_or(Ok(spline), |index| Err(SplineError::NotFinite(index)))
    }

    /// The nodes, ends included.
    pub fn x(&self) -> &[f64] {
        &self.x
    }

    /// The value at each node.
    pub fn y(&self) -> &[f64] {
        &self.y
    }

    /// The interior nodes.
    pub fn knots(&self) -> &[f64] {
        &self.x[1..self.x.len() - 1]
    }

    /// The slope on each cell, from left to right.
    pub fn slopes(&self) -> impl ExactSizeIterator<Item = f64> + '_ {
        (0..self.x.len() - 1).map(|cell| self.slope(cell))
    }

    /// The value at `x`. Outside the interval, the nearest cell's line continues.
    pub fn eval(&self, x: f64) -> f64 {
        let node = self.x.partition_point(|&node| node <= x).saturating_sub(1);
        let slope = self.slope(node.min(self.x.len() - 2));
        // A level line stays level however far x is, even if the distance overflows.
        if slope == 0.0 && !x.is_nan() { self.y[node] } else { self.y[node] + slope * (x - self.x[node]) }
    }

    /// Replaces each of `points` by what [`eval`](Self::eval) gives there. It is fastest where neighbours share a cell.
    ///
    /// ```
    /// let hat = freeknot::Spline::new(vec![0.0, 1.0, 2.0], vec![0.0, 1.0, 0.0])?;
    /// let mut points = [0.25, 0.5, 3.0, -1.0];
    /// hat.eval_in_place(&mut points);
    /// assert_eq!(points, [0.25, 0.5, -1.0, -1.0]);
    /// # Ok::<(), freeknot::SplineError>(())
    /// ```
    pub fn eval_in_place(&self, points: &mut [f64]) {
        for run in points.chunks_mut(POINTS_PER_RUN) {
            let cell = self.knots().partition_point(|&knot| knot <= run[0]);
            let (left, right, value, slope) = (self.x[cell], self.x[cell + 1], self.y[cell], self.slope(cell));
            if slope != 0.0 && run.iter().all(|&x| left <= x && x < right) {
                run.iter_mut().for_each(|x| *x = value + slope * (*x - left));
            } else {
                run.iter_mut().for_each(|x| *x = self.eval(*x));
            }
        }
    }

    /// The value at `x`. Outside the interval, the nearer end's value holds.
    pub fn eval_clamped(&self, x: f64) -> f64 {
        self.eval(x.clamp(self.x[0], self.x[self.x.len() - 1]))
    }

    /// The output at `x` of a spline with whole nodes and values: the line v, rounded half up to ⌊v + ½⌋, exactly.
    /// Outside the interval, the nearest cell's line continues.
    ///
    /// `None` if a node or value of that cell is no `i64`, or the output is none.
    ///
    /// ```
    /// let line = freeknot::Spline::new(vec![0.0, 4.0], vec![0.0, -2.0])?;
    /// assert_eq!([-1, 1, 2, 3, 5].map(|x| line.eval_integer(x)), [1, 0, -1, -1, -2].map(Some));
    /// assert_eq!(freeknot::Spline::new(vec![0.0, 4.0], vec![0.0, 0.5])?.eval_integer(1), None);
    /// assert_eq!(freeknot::Spline::new(vec![0.0, 1.0], vec![0.0, 2.0])?.eval_integer(i64::MAX), None);
    /// # Ok::<(), freeknot::SplineError>(())
    /// ```
    pub fn eval_integer(&self, x: i64) -> Option<i64> {
        let whole = |number: f64| i64::try_from(number as i128).ok().filter(|_| number.fract() == 0.0).map(i128::from);
        let x = i128::from(x);
        let cell = self.knots().partition_point(|&knot| knot.ceil() as i128 <= x);
        let (start, value) = (whole(self.x[cell])?, whole(self.y[cell])?);
        let (width, rise) = (whole(self.x[cell + 1])? - start, whole(self.y[cell + 1])? - value);
        // Both factors are below 2⁶⁴ in size, so their product fits unsigned.
        let size = rise.unsigned_abs() * (x - start).unsigned_abs();
        let (quotient, rest) = (i128::try_from(size / width as u128).ok()?, (size % width as u128) as i128);
        let output = if (rise < 0) == (x < start) {
            value.checked_add(quotient)?.checked_add(i128::from(2 * rest >= width))?
        } else {
            value.checked_sub(quotient)?.checked_sub(i128::from(2 * rest > width))?
        };
        i64::try_from(output).ok()
    }

    /// The same function as a shallow ReLU network.
    pub fn relu(&self) -> Relu {
        Relu { alpha: self.y[0], c: self.slope_changes().collect(), b: self.x[..self.x.len() - 1].to_vec() }
    }

    /// 1 if the values never fall, and else −1 if they never rise.
    pub(crate) fn direction(&self) -> Option<f64> {
        [1.0, -1.0].into_iter().find(|&direction| shape::keeps_direction(&self.y, direction))
    }

    /// 1 if the slopes never fall, and else −1 if they never rise.
    pub(crate) fn bend(&self) -> Option<f64> {
        [1.0, -1.0].into_iter().find(|&bend| shape::keeps_bend(&self.x, &self.y, bend))
    }

    fn slope(&self, cell: usize) -> f64 {
        shape::slope(&self.x, &self.y, cell)
    }

    fn slope_changes(&self) -> impl Iterator<Item = f64> + '_ {
        self.slopes().scan(0.0, |before, slope| Some(slope - std::mem::replace(before, slope)))
    }
}

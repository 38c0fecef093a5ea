//! A continuous piecewise linear function, in nodal and in ReLU form.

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

    /// The same function as a shallow ReLU network.
    pub fn relu(&self) -> Relu {
        Relu { alpha: self.y[0], c: self.slope_changes().collect(), b: self.x[..self.x.len() - 1].to_vec() }
    }

    fn slope(&self, cell: usize) -> f64 {
        (self.y[cell + 1] - self.y[cell]) / (self.x[cell + 1] - self.x[cell])
    }

    fn slope_changes(&self) -> impl Iterator<Item = f64> + '_ {
        self.slopes().scan(0.0, |before, slope| Some(slope - std::mem::replace(before, slope)))
    }
}

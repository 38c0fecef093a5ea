//! x from y, for a monotone spline.

use super::Spline;

/// Why there is no x for a y.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum InverseError {
    /// The spline both rises and falls. It first turns at this node.
    #[error("the spline has no inverse, since it is not monotone: it turns at x = {0:?}")]
    NotMonotone(f64),
    /// All values are the same.
    #[error("the spline has no inverse, since it is constant")]
    Constant,
    /// No x has this value, or none within the range of `f64`.
    #[error("the spline never reaches y = {0}")]
    NeverReached(f64),
    /// Whole numbers were asked of a spline with other nodes or values.
    #[error("the spline's nodes and values are not all whole numbers")]
    NotWhole,
}

/// The inverse of a monotone spline. Where the spline is level, it gives the least x.
///
/// ```
/// let ramp = freeknot::Spline::new(vec![0.0, 1.0, 2.0, 4.0], vec![0.0, 2.0, 2.0, 3.0])?;
/// let inverse = ramp.inverse()?;
/// assert_eq!([1.0, 2.0, 2.5, 4.0].map(|y| inverse.eval(y)), [0.5, 1.0, 3.0, 6.0].map(Ok));
/// assert_eq!(inverse.clamp(true).eval(4.0), Ok(4.0));
/// assert_eq!(inverse.eval_integer(3), Ok(3));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Inverse<'a> {
    spline: &'a Spline,
    /// The values times this never fall.
    sign: f64,
    clamp: bool,
}

impl Spline {
    /// The function that gives x from y.
    ///
    /// # Errors
    /// If the spline both rises and falls, or does neither.
    pub fn inverse(&self) -> Result<Inverse<'_>, InverseError> {
        let first_step = self.y.windows(2).find(|y| y[0] != y[1]).ok_or(InverseError::Constant)?;
        let sign = if first_step[0] < first_step[1] { 1.0 } else { -1.0 };
        match self.y.windows(2).position(|y| sign * y[1] < sign * y[0]) {
            Some(turn) => Err(InverseError::NotMonotone(self.x[turn])),
            None => Ok(Inverse { spline: self, sign, clamp: false }),
        }
    }
}

impl Inverse<'_> {
    /// Whether a y beyond the spline's values counts as the nearest of them. By default it does not.
    #[must_use]
    pub fn clamp(self, clamp: bool) -> Self {
        Self { clamp, ..self }
    }

    /// The least x of the interval at which the spline is `y`. Beyond its values, the end cell's line continues.
    ///
    /// # Errors
    /// If that line is level, or x is not finite.
    pub fn eval(&self, y: f64) -> Result<f64, InverseError> {
        let (nodes, values) = (self.spline.x(), self.spline.y());
        let y = if self.clamp { self.nearest_value(y) } else { y };
        let reached = self.first_to_reach(y);
        if values.get(reached) == Some(&y) {
            return Ok(nodes[reached]);
        }
        let right = reached.clamp(1, nodes.len() - 1);
        let share = (y - values[right - 1]) / (values[right] - values[right - 1]);
        let x = nodes[right - 1] + share * (nodes[right] - nodes[right - 1]);
        // Rounding must not carry x into the next cell.
        let x = if reached == right { x.min(nodes[right]) } else { x };
        if x.is_finite() { Ok(x) } else { Err(InverseError::NeverReached(y)) }
    }

    /// The least whole x of the interval at which [`Spline::eval_integer`] has reached `y`: it is `y` there, or has
    /// just stepped over it.
    ///
    /// # Errors
    /// If `y` is beyond the spline's values and not clamped, or the spline is not in whole numbers.
    pub fn eval_integer(&self, y: i64) -> Result<i64, InverseError> {
        let (nodes, value) = (self.spline.x(), self.nearest_value(y as f64));
        if value != y as f64 && !self.clamp {
            return Err(InverseError::NeverReached(y as f64));
        }
        let reached = self.first_to_reach(value);
        let (mut before, mut found) = (nodes[reached.saturating_sub(1)] as i64, nodes[reached] as i64);
        self.spline.eval_integer(before).ok_or(InverseError::NotWhole)?;
        while found.abs_diff(before) > 1 {
            let middle = before.midpoint(found);
            let output = self.spline.eval_integer(middle).ok_or(InverseError::NotWhole)?;
            if self.sign * output as f64 >= self.sign * value { found = middle } else { before = middle }
        }
        Ok(found)
    }

    fn nearest_value(&self, y: f64) -> f64 {
        let (first, last) = (self.spline.y[0], self.spline.y[self.spline.y.len() - 1]);
        y.clamp(first.min(last), first.max(last))
    }

    /// The first node whose value is at or past `y`.
    fn first_to_reach(&self, y: f64) -> usize {
        self.spline.y.partition_point(|&value| self.sign * value < self.sign * y)
    }
}

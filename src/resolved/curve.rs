//! The function that a problem asks to approximate, for users who want to look at it.

use super::Target;
use super::coefficients::Coefficients;
use super::span::Cursor;
use crate::problem::{Problem, ProblemError};

/// The target of a fit, or the solution of a boundary value problem, to about 12 digits where it
/// is smooth. It is an estimate.
#[derive(Clone, Debug)]
pub struct Curve(Target);

impl Problem {
    /// The function u that this problem's splines approximate.
    ///
    /// ```
    /// let u = freeknot::Problem::boundary_value(2).build()?.curve()?;
    /// assert!((u.eval(0.5) - 0.25).abs() < 1e-14);
    /// # Ok::<(), freeknot::ProblemError>(())
    /// ```
    ///
    /// # Errors
    /// If the data are undefined somewhere, have the wrong sign, or are too singular.
    pub fn curve(&self) -> Result<Curve, ProblemError> {
        if self.requirements.measure.relative {
            // The weight of a relative error is infinite at a zero, and the curve does not depend on it.
            let mut plain = self.typed.clone();
            plain.requirements.measure.relative = false;
            return plain.build()?.curve();
        }
        let target = Target::new(&Coefficients::resolve(self)?)?;
        Ok(Curve(target.exact(self)?.unwrap_or(target)))
    }

    /// The weight of a fit at each of `points`, as it was given. It is NaN where it is undefined, and for an equation.
    pub fn weights_at(&self, points: &[f64]) -> Vec<f64> {
        let Some((_, weight)) = self.target_and_weight() else { return vec![f64::NAN; points.len()] };
        let mut sampler = weight.sampler();
        points.iter().map(|&x| sampler.value(x).unwrap_or(f64::NAN)).collect()
    }
}

impl Curve {
    /// u(`x`), or u at the nearer end for an `x` outside the interval.
    pub fn eval(&self, x: f64) -> f64 {
        let Target { spans, panels, units, .. } = &self.0;
        let (panel, t) = Cursor::new(spans).locate(units.working_x(x));
        units.user_rise(panels[panel].u.at(t))
    }

    /// Increasing abscissae, ends included, between which u is smooth and has no narrow feature.
    /// A few samples between each pair draw it faithfully.
    pub fn landmarks(&self) -> Vec<f64> {
        let Target { spans, interval, units, .. } = &self.0;
        let starts = spans.iter().map(|span| span.start).chain([interval[1]]);
        let mut landmarks: Vec<f64> = starts.map(|x| units.user_x(x)).collect();
        landmarks.dedup();
        landmarks
    }
}

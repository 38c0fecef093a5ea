//! What a stretch of a target looks like to a straight line.
//!
//! Fits of neighbouring stretches merge, and every squared error that comes out of one is a
//! sum of squares. No error is ever computed as a difference of norms.

/// The weighted least-squares line of a function, or of samples, on one stretch.
///
/// A line v has the squared error `weight` (v(centre) − `mean`)² + `spread` (v′ − `slope`)² + `residual`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct LineFit {
    /// ∫ r.
    pub weight: f64,
    /// The centre of mass is `origin` + `centre`; kept apart, they resolve less than a float.
    pub origin: f64,
    pub centre: f64,
    pub mean: f64,
    /// ∫ r (x − centre)².
    pub spread: f64,
    pub slope: f64,
    pub residual: f64,
}

impl LineFit {
    /// The fit of both stretches together.
    #[inline]
    pub(crate) fn merge(&self, other: &Self) -> Self {
        if other.weight == 0.0 {
            return *self;
        }
        if self.weight == 0.0 {
            return *other;
        }
        let weight = self.weight + other.weight;
        let share = other.weight / weight;
        let between = self.weight * share;
        let run = (other.origin - self.origin) + (other.centre - self.centre);
        let rise = other.mean - self.mean;
        let spread = self.spread + other.spread + between * run * run;
        let moment = self.spread * self.slope + other.spread * other.slope + between * run * rise;
        let slope = if spread > 0.0 { moment / spread } else { 0.0 };
        let tilt = |part: &Self| part.spread * (part.slope - slope) * (part.slope - slope);
        let step = rise - slope * run;
        // Starting from the heavier part keeps its digits when the other is light but far away.
        let (base, toward) = if share <= 0.5 { (self, share) } else { (other, -self.weight / weight) };
        Self {
            weight,
            origin: base.origin,
            centre: base.centre + toward * run,
            mean: base.mean + toward * rise,
            spread,
            slope,
            residual: self.residual + other.residual + tilt(self) + tilt(other) + between * step * step,
        }
    }

    /// The centre of mass minus `x`.
    #[inline]
    pub(crate) fn centre_from(&self, x: f64) -> f64 {
        (self.origin - x) + self.centre
    }
}

/// The best constant for u′ in the weight a. A slope s has the squared error
/// `weight` (s − `slope`)² + `residual`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct SlopeFit {
    /// ∫ a.
    pub weight: f64,
    pub slope: f64,
    pub residual: f64,
}

impl SlopeFit {
    /// The fit of both stretches together.
    #[inline]
    pub(crate) fn merge(&self, other: &Self) -> Self {
        if other.weight == 0.0 {
            return *self;
        }
        let (heavy, light) = if self.weight >= other.weight { (self, other) } else { (other, self) };
        let weight = heavy.weight + light.weight;
        let share = light.weight / weight;
        let gap = light.slope - heavy.slope;
        Self {
            weight,
            slope: heavy.slope + share * gap,
            residual: heavy.residual + light.residual + heavy.weight * share * gap * gap,
        }
    }
}

/// Both parts of ∫ r (v − u)² + ∫ a (v′ − u′)² on one stretch, as a function of the line v.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct CellFit {
    pub values: LineFit,
    pub slopes: SlopeFit,
}

impl CellFit {
    /// The fit of both stretches together.
    #[inline]
    pub(crate) fn merge(&self, other: &Self) -> Self {
        Self { values: self.values.merge(&other.values), slopes: self.slopes.merge(&other.slopes) }
    }

    /// One fit with the same squared error as both parts together.
    #[inline]
    pub(crate) fn combined(&self) -> LineFit {
        let LineFit { spread, slope, residual, .. } = self.values;
        let both = SlopeFit { weight: spread, slope, residual }.merge(&self.slopes);
        LineFit { spread: both.weight, slope: both.slope, residual: both.residual, ..self.values }
    }

    /// The squared error of the line through (`x[0]`, `y[0]`) and (`x[1]`, `y[1]`).
    #[inline]
    pub(crate) fn squared_error(&self, x: [f64; 2], y: [f64; 2]) -> f64 {
        let fit = self.combined();
        let slope = (y[1] - y[0]) / (x[1] - x[0]);
        let (offset, tilt) = (y[0] - fit.mean + slope * fit.centre_from(x[0]), slope - fit.slope);
        fit.weight * offset * offset + fit.spread * tilt * tilt + fit.residual
    }
}

//! How a spline's error is measured.

use serde::{Deserialize, Serialize};

use crate::spline::even::EvenMeshes;

/// How the error e of a spline is measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Norm {
    /// √∫ r e², for a function with the weight r.
    L2,
    /// √(Σ wᵢ eᵢ² / Σ wᵢ), for a table with the weights wᵢ.
    RootMeanSquare,
    /// √∫ (a e′² + r e²), for a boundary value problem.
    Energy,
    /// The largest √w |e|, over the interval for a function and over the rows for a table. As in the
    /// other norms, a weight w belongs to the squared error.
    Max,
}

/// The side of the target on which a spline must stay. It may touch the target.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Side {
    /// The spline is nowhere below the target.
    Above,
    /// The spline is nowhere above the target.
    Below,
}

/// Where the knots may stand.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Spacing {
    /// Anywhere.
    #[default]
    Free,
    /// All cells have one width, so that a table needs to store only its values. In whole numbers that width is a
    /// power of two, and the interval may cut the last cell short.
    Even,
}

/// How a fit's error is measured, where that is not plain least squares. A result file has these keys.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Measure {
    #[serde(skip_serializing_if = "is_default")]
    pub norm: FitNorm,
    /// Errors are divided by the size of the target.
    #[serde(skip_serializing_if = "is_default")]
    pub relative: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub side: Option<Side>,
    /// Nodes, values, inputs and outputs are whole numbers.
    #[serde(skip_serializing_if = "is_default")]
    pub integer: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub spacing: Spacing,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum FitNorm {
    #[default]
    L2,
    Max,
}

pub(crate) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl Measure {
    pub(crate) fn is_max(&self) -> bool {
        self.norm == FitNorm::Max
    }

    /// The meshes of `span` to choose from, if they must be even.
    pub(crate) fn even_meshes(&self, span: [f64; 2]) -> Option<EvenMeshes> {
        (self.spacing == Spacing::Even).then_some(EvenMeshes { span, is_whole: self.integer })
    }

    /// The same with the largest error as its norm.
    pub(crate) fn in_max_norm(self) -> Self {
        Self { norm: FitNorm::Max, ..self }
    }

    /// The public name of the norm, given that of least squares for this kind of problem.
    pub(crate) fn norm_or(&self, least_squares: Norm) -> Norm {
        if self.is_max() { Norm::Max } else { least_squares }
    }

    /// With an error of E, the spline may lie from `[0]` × E to `[1]` × E above the target, in units of the scale.
    pub(crate) fn band(&self) -> [f64; 2] {
        match self.side {
            None => [-1.0, 1.0],
            Some(Side::Above) => [0.0, 1.0],
            Some(Side::Below) => [-1.0, 0.0],
        }
    }

    /// The scale: what an error is divided by where the target has this value and weight.
    pub(crate) fn scale(&self, value: f64, weight: f64) -> f64 {
        (if self.relative { value.abs() } else { 1.0 }) / weight.sqrt()
    }
}

/// The methods with which both builders choose a [`Measure`].
macro_rules! measure_methods {
    () => {
        /// What a fit minimises: [`Norm::Max`](crate::Norm::Max), or for any other value least squares, which is the default.
        pub fn norm(mut self, norm: crate::Norm) -> Self {
            use crate::problem::FitNorm;
            self.requirements.measure.norm = if norm == crate::Norm::Max { FitNorm::Max } else { FitNorm::L2 };
            self
        }

        /// Whether a fit's errors are divided by the size of the target, in either norm. 0.01 is then 1 %.
        pub fn relative(mut self, relative: bool) -> Self {
            self.requirements.measure.relative = relative;
            self
        }

        /// With the largest error: the spline never crosses the target, and the error is the whole width of the band.
        pub fn side(mut self, side: crate::Side) -> Self {
            self.requirements.measure.side = Some(side);
            self
        }

        /// With the largest error: whether nodes, values, inputs and outputs are whole numbers. Between nodes the
        /// output is the line, rounded half up.
        pub fn integer(mut self, integer: bool) -> Self {
            self.requirements.measure.integer = integer;
            self
        }

        /// With the largest error: whether all cells must have one width. A tolerance then gets the fewest such cells.
        pub fn spacing(mut self, spacing: crate::Spacing) -> Self {
            self.requirements.measure.spacing = spacing;
            self
        }
    };
}
pub(super) use measure_methods;

//! The languages and the types of numbers that an export can have.

/// The language of exported source code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// C99 that calls no library.
    C,
    /// Rust that works without `std`.
    Rust,
}

/// The floating-point type of exported source code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FloatType {
    /// `double` or `f64`.
    Double,
    /// `float` or `f32`.
    Float,
}

impl FloatType {
    pub(super) fn unit_roundoff(self) -> f64 {
        match self {
            Self::Double => f64::EPSILON / 2.0,
            Self::Float => f64::from(f32::EPSILON) / 2.0,
        }
    }

    pub(super) fn c_name(self) -> &'static str {
        match self {
            Self::Double => "double",
            Self::Float => "float",
        }
    }

    /// The digits of a number of this type.
    pub(super) fn literal(self, number: f64) -> String {
        match self {
            Self::Double => format!("{number:?}"),
            Self::Float => format!("{:?}", number as f32),
        }
    }
}

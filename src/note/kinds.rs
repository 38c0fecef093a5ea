//! Each remark that a result may carry, with its figures. `wording` has the sentences.

use std::fmt;

use super::{ReadingNote, Role};
use crate::date;

/// A remark on a result.
#[derive(Clone, Debug, PartialEq)]
pub enum Note {
    /// A note of a result file, which holds only the text.
    Saved(String),

    // A table's rows.
    Reading(ReadingNote),
    MissingValues {
        rows: usize,
    },
    ZeroWeights {
        rows: usize,
    },
    OutsideInterval {
        rows: usize,
    },
    /// A value of y that may stand for no reading.
    Sentinel {
        value: f64,
        rows: usize,
    },
    Outliers(Listed<Place>),
    /// A knot between two rows lies far from all rows nearby.
    Swing(Swing),

    // The number of knots.
    ToleranceBelowNoise {
        noise: f64,
    },
    FewerKnotsMightDo,
    NoKnotTried,
    CountAtLimit {
        free_knots: usize,
    },
    UselessKnots {
        knots: usize,
    },
    /// No function of x has a lower error than `least`.
    ScatterAboveTolerance {
        least: f64,
    },
    LeastAttainable {
        error: f64,
        knots: usize,
        has_penalty: bool,
    },

    // Statistics.
    NoStatistics,
    /// Knots and segments are counted from 1.
    NoEntry {
        reason: NoEntry,
        knots: Listed<usize>,
        segments: Listed<usize>,
    },
    ConstantValues,
    Autocorrelated {
        correlation: f64,
    },
    UnequalNoise,
    SlopesMissLimits {
        excess: f64,
    },

    // Formulas and equations.
    DefaultPenalty {
        penalty: &'static str,
    },
    Unresolved {
        role: Role,
        x: f64,
    },
    KnotsAtJumps,
    SplineJumps {
        x: f64,
    },
    EnergyRose {
        factor: f64,
        iteration: usize,
    },

    // The largest error.
    NothingToSpare,
    RoundingAboveTolerance {
        least: f64,
    },
    BeyondMostKnots {
        knots: usize,
    },
    RowsWiderThanBand {
        place: Place,
    },
    StepBack {
        size: f64,
        place: Place,
    },
    SpareKnots {
        knots: usize,
    },
    JumpAtEnd {
        x: f64,
        value: f64,
    },
    PinOnTarget {
        x: f64,
        is_above: bool,
    },
    ZeroBesideDouble {
        x: f64,
    },

    // Whole numbers.
    ErrorNotLeast,
    CountNotFewest,
    SameOutputs {
        knots: usize,
    },
    WiderType {
        knots_without: usize,
    },
    RoundedFromReals,
}

impl Note {
    /// Whether it only spells out what follows from the options, so that it warrants no warning.
    pub fn is_as_asked(&self) -> bool {
        matches!(self, Self::NoEntry { reason: NoEntry::Fixed | NoEntry::AtLimit, .. })
    }
}

/// Why a knot has no interval, or a slope no standard error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum NoEntry {
    Fixed,
    AtLimit,
    NoBend,
    FewRows,
    NoFreedom,
    OutOfRange,
}

/// How many things there are, and the first few.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Listed<T> {
    pub count: usize,
    pub first: Vec<T>,
}

/// An x, which may stand for a date.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    pub x: f64,
    pub is_date: bool,
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&date::shown(self.x, self.is_date.then_some(0.0), |x| format!("{x:?}")))
    }
}

/// The knot that swings furthest.
#[derive(Clone, Debug, PartialEq)]
pub struct Swing {
    pub place: Place,
    pub value: f64,
    /// The x of the rows on both sides of it.
    pub gap: [f64; 2],
    /// The least and the greatest y of the rows nearby.
    pub range: [f64; 2],
    /// How many more knots swing.
    pub others: usize,
    /// Whether the fit is of a kind that takes limits.
    pub takes_limits: bool,
}

//! The options that say how a fit is measured and limited, each declared once. The command makes its flags and its
//! help from this table, and Python reads its keywords by it.

use super::{FitNorm, Function, Measure, Segment, Side, Spacing, TypedLimits};

/// What was given for the options of [`FIT_OPTIONS`].
#[derive(Clone, Debug, Default)]
pub struct FitOptions {
    pub(crate) measure: Measure,
    pub(crate) limits: TypedLimits,
    asks_least_squares: bool,
}

/// One option.
pub struct FitOption {
    /// Its name in the command. Python's keyword has `_` for `-`.
    pub flag: &'static str,
    pub help: &'static str,
    pub set: Setter,
    /// For a limit: whether it was given.
    is_set: Option<fn(&TypedLimits) -> bool>,
}

/// The kind of value that an option takes, and how it is stored. A front end has one reader for each kind.
#[derive(Clone, Copy)]
pub enum Setter {
    Flag(fn(&mut FitOptions)),
    /// One of these words.
    Word(&'static [&'static str], fn(&mut FitOptions, &str)),
    /// With what the help calls it, here and below.
    Number(&'static str, fn(&mut FitOptions, Function)),
    Count(&'static str, fn(&mut FitOptions, usize)),
    /// Two numbers, each of which may be absent.
    Range(&'static str, fn(&mut FitOptions, [Option<f64>; 2])),
    /// An x and a y. The option may be repeated.
    Point(&'static str, fn(&mut FitOptions, [Function; 2])),
    /// A list. The option may be repeated.
    Segments(&'static str, fn(&mut FitOptions, Segment)),
}

/// In the order of the command's help.
pub static FIT_OPTIONS: &[FitOption] = &[
    FitOption {
        flag: "--norm",
        help: "What the error measures and the fit minimises: least squares, or the largest error [default: l2]",
        set: Setter::Word(&["l2", "max"], |fit, word| {
            fit.asks_least_squares = word == "l2";
            fit.measure.norm = if fit.asks_least_squares { FitNorm::L2 } else { FitNorm::Max };
        }),
        is_set: None,
    },
    FitOption {
        flag: "--relative",
        help: "Divide errors by the size of the target; 0.01 is then 1 %",
        set: Setter::Flag(|fit| fit.measure.relative = true),
        is_set: None,
    },
    FitOption {
        flag: "--side",
        help: "With the largest error: never cross the target; the error is then the whole width of the band",
        set: Setter::Word(&["above", "below"], |fit, word| {
            fit.measure.side = Some(if word == "above" { Side::Above } else { Side::Below });
        }),
        is_set: None,
    },
    FitOption {
        flag: "--integer",
        help: "With the largest error: nodes, values, inputs and outputs are whole numbers",
        set: Setter::Flag(|fit| fit.measure.integer = true),
        is_set: None,
    },
    FitOption {
        flag: "--spacing",
        help: "With the largest error: even cells have one width, a power of two with --integer [default: free]",
        set: Setter::Word(&["free", "even"], |fit, word| {
            fit.measure.spacing = if word == "even" { Spacing::Even } else { Spacing::Free };
        }),
        is_set: None,
    },
    FitOption {
        flag: "--increasing",
        help: "No slope is below 0",
        set: Setter::Flag(|fit| fit.limits.increasing = true),
        is_set: Some(|limits| limits.increasing),
    },
    FitOption {
        flag: "--decreasing",
        help: "No slope is above 0",
        set: Setter::Flag(|fit| fit.limits.decreasing = true),
        is_set: Some(|limits| limits.decreasing),
    },
    FitOption {
        flag: "--convex",
        help: "No slope is below the one before it",
        set: Setter::Flag(|fit| fit.limits.convex = true),
        is_set: Some(|limits| limits.convex),
    },
    FitOption {
        flag: "--concave",
        help: "No slope is above the one before it",
        set: Setter::Flag(|fit| fit.limits.concave = true),
        is_set: Some(|limits| limits.concave),
    },
    FitOption {
        flag: "--slope",
        help: "The least and the greatest slope; an empty side is free",
        set: Setter::Range("LO,HI", |fit, range| fit.limits.slope = range.map(|limit| limit.map(Function::from))),
        is_set: Some(|limits| limits.slope.iter().any(Option::is_some)),
    },
    FitOption {
        flag: "--level",
        help: "These segments, counted from 1, have the slope 0",
        set: Setter::Segments("first|last|K,...", |fit, segment| fit.limits.level.push(segment)),
        is_set: Some(|limits| !limits.level.is_empty()),
    },
    FitOption {
        flag: "--through",
        help: "A point that the fit passes through; it may be repeated",
        set: Setter::Point("X,Y", |fit, point| fit.limits.through.push(point)),
        is_set: Some(|limits| !limits.through.is_empty()),
    },
    FitOption {
        flag: "--min-width",
        help: "The least distance between two knots, or a knot and an end",
        set: Setter::Number("W", |fit, width| fit.limits.min_width = Some(width)),
        is_set: Some(|limits| limits.min_width.is_some()),
    },
    FitOption {
        flag: "--min-rows",
        help: "The fewest rows between two knots, or a knot and an end; a row on a knot counts to its right",
        set: Setter::Count("K", |fit, rows| fit.limits.min_rows = rows),
        is_set: Some(|limits| limits.min_rows > 0),
    },
    FitOption {
        flag: "--jumps",
        help: "The lines need not meet; -n counts the breaks between them",
        set: Setter::Flag(|fit| fit.limits.jumps = true),
        is_set: Some(|limits| limits.jumps),
    },
];

impl FitOption {
    pub fn keyword(&self) -> String {
        self.flag.trim_start_matches('-').replace('-', "_")
    }

    /// Limits are for a table that is fitted by least squares.
    pub fn is_limit(&self) -> bool {
        self.is_set.is_some()
    }
}

impl TypedLimits {
    /// The flag of the first limit that was given.
    pub(crate) fn first_flag(&self) -> Option<&'static str> {
        FIT_OPTIONS.iter().find(|option| option.is_set.is_some_and(|is_set| is_set(self))).map(|option| option.flag)
    }
}

/// A bound on the largest error was given together with the norm of least squares.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("--max-error cannot be combined with --norm l2")]
pub struct NormConflict;

impl FitOptions {
    /// The flag of the first limit that was given.
    pub fn first_limit(&self) -> Option<&'static str> {
        self.limits.first_flag()
    }

    /// The same options, for a size that was given as a largest error.
    pub fn for_max_error(self) -> Result<Self, NormConflict> {
        if self.asks_least_squares {
            Err(NormConflict)
        } else {
            Ok(Self { measure: self.measure.in_max_norm(), ..self })
        }
    }
}

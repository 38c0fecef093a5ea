//! Why a solver refuses to start.

use crate::date::Date;
use crate::problem::{LimitError, ProblemError};
use crate::spline::even::{EvenMesh, EvenMeshes};

/// The most knots that a solver accepts.
pub(super) const MAX_KNOTS: usize = 10_000_000;
/// The most inputs at which a function is evaluated for a table of integers.
pub(super) const MAX_INPUTS: usize = (1 << 26) + 1;

/// Bad input to a [`Solver`](super::Solver). A numerical stop is no error: see
/// [`Termination`](super::Termination).
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The problem itself is at fault.
    #[error(transparent)]
    Problem(#[from] ProblemError),
    /// Nothing says how many knots to use.
    #[error("give a number of knots, a tolerance, or a list of starting knots")]
    NoSize,
    /// This many knots pass the limit.
    #[error("{0} knots pass the limit of {MAX_KNOTS}")]
    TooManyKnots(usize),
    /// The system refuses the memory for this many knots.
    #[error("{0} knots need more memory than the system allows")]
    OutOfMemory(usize),
    /// The interval does not hold this many distinct floats.
    #[error("the interval holds too few floats for {0} knots")]
    TooFewFloats(usize),
    /// This many knots are fixed, which is more than were asked for.
    #[error("the number of knots includes the fixed ones, so it must be at least {0}")]
    FewerThanFixed(usize),
    /// This tolerance is not a positive number.
    #[error("the tolerance must be a positive number, not {0:?}")]
    BadTolerance(f64),
    /// A threshold is negative or not finite.
    #[error("the thresholds must be finite and not negative")]
    BadThresholds,
    /// This starting knot is outside the interval, or repeated.
    #[error("the starting knot {0:?} is repeated or outside the interval")]
    BadStart(f64),
    /// The starting list sets this number of knots, and another size was asked for too.
    #[error("the starting mesh sets the number of knots to {0}; drop the other size")]
    SizeConflict(usize),
    /// An option of the block schemes was given to another method.
    #[error("damping, idle knots and thresholds are options of the block schemes nl-gs, l-gs and jacobi")]
    BlockOptions,
    /// A block scheme, or one of its options, was asked to fit a table.
    #[error("the block schemes nl-gs, l-gs and jacobi and their options are for formulas, not for tables")]
    BlockSchemeOnTable,
    /// Rounding spoils the fit of a table.
    #[error("the table's weights, or its gaps in x, span more orders of magnitude than f64 can fit; transform them")]
    TableBeyondPrecision,
    /// No spline of this size keeps a table's limits.
    #[error(transparent)]
    Limit(#[from] LimitError),
    /// The solver was to choose the count of knots for a formula, or for the largest error.
    #[error(
        "`auto` chooses the number of knots only for a table that is fitted by least squares; give a number or a tolerance"
    )]
    AutoNeedsTable,
    /// The system refuses the memory for a table of this many rows.
    #[error("{0} rows need more memory than the system allows")]
    TableOutOfMemory(usize),
    /// This option was given together with the largest error.
    #[error("{0} is for least squares, and cannot be combined with the largest error")]
    OnlyForLeastSquares(&'static str),
    /// This option was given without the largest error.
    #[error("{0} needs the largest error as the norm (--norm max or --max-error)")]
    OnlyForLargestError(&'static str),
    /// No continuous function stays within the tolerance at this x.
    #[error("the target jumps at x = {0:?} by more than the band allows; no continuous function can follow it")]
    JumpBeyondBand(f64),
    /// The end at this x is pinned beyond the tolerance, or on the wrong side.
    #[error("the value that is pinned at x = {0:?} is outside the band, or no line can leave it inside the band")]
    PinBeyondBand(f64),
    /// A table of integers was asked for, and this number is not whole or too large.
    #[error("in a table of integers, {what} must be a whole number of size at most 2^53, not {number:?}")]
    NotWhole {
        /// What the number stands for.
        what: &'static str,
        /// The number.
        number: f64,
    },
    /// The band holds no whole number at this x.
    #[error("no whole number is inside the band at x = {0}; allow a larger error, or scale the target up")]
    NoWholeOutput(f64),
    /// At this x the target is too large for `f64` to tell whole numbers apart.
    #[error("the target's size passes 2^53 at x = {0}, which is the limit for a table of integers")]
    BeyondWholeNumbers(f64),
    /// The interval holds this many whole numbers, which are too many to check.
    #[error(
        "{0} inputs pass the limit of {MAX_INPUTS} for a table of integers, beyond which only a plain error \
        of more than 1 is served; drop the input's low bits"
    )]
    TooManyInputs(u64),
    /// The system refuses the memory for this many inputs.
    #[error("{0} inputs need more memory than the system allows")]
    InputsOutOfMemory(usize),
    /// Only this many whole numbers lie strictly inside the interval.
    #[error("the interval has room for at most {0} knots at whole numbers")]
    TooFewWholeNumbers(u64),
    /// With fewer knots than this, no table was found that has a finite error and keeps its side.
    #[error("{0} knots are needed to keep to the side, or to meet each zero of a target with a relative error")]
    TooFewForAnyError(usize),
    /// The same, where x holds dates.
    #[error("the value that is pinned at {0} is outside the band")]
    PinBeyondBandOn(Date),
    /// A row of a table with dates is zero, and its relative error cannot be kept finite.
    #[error(
        "the value at {0} is zero, so the relative error cannot be kept finite there; leave that row out, or use an absolute error"
    )]
    RelativeAtZeroOn(Date),
    /// Every spline with so few knots and these end values crosses the target.
    #[error("with so few knots, no spline between the pinned ends stays on that side of the target")]
    TooFewKnotsForSide,
    /// Fixed knots were given together with even spacing.
    #[error("--fixed cannot be combined with --spacing even, which sets every knot")]
    FixedInEvenMesh,
    /// No even table of integers has the count that was asked for. The next has this many knots.
    #[error("no width that is a power of two gives that many knots; the next count that one gives is {0}")]
    NoEvenTable(usize),
    /// The target of a relative error is zero at this x, which is no node of the even mesh.
    #[error("a relative error needs a knot on the zero at x = {0:?}; choose an interval whose even cells end there")]
    ZeroBetweenEvenKnots(f64),
}

impl SolveError {
    /// Whether another count of knots might not be refused.
    pub(super) fn misses_points(&self) -> bool {
        matches!(self, Self::Limit(LimitError::TooFewKnots { .. } | LimitError::StartMissesPoints { .. }))
    }

    /// The even mesh with so many knots, or the reason why there is none.
    pub(super) fn unless_even(meshes: EvenMeshes, knots: usize) -> Result<EvenMesh, Self> {
        match meshes.at_least(knots + 1) {
            Some(mesh) if mesh.cells == knots + 1 => Ok(mesh),
            Some(mesh) => Err(Self::NoEvenTable(mesh.cells - 1)),
            None => Err(Self::TooFewWholeNumbers((meshes.span[1] - meshes.span[0]) as u64 - 1)),
        }
    }

    /// The same fault, told in dates.
    pub(super) fn dated(self) -> Self {
        let dated = match self {
            Self::PinBeyondBand(x) => Date::from_days(x).map(Self::PinBeyondBandOn),
            Self::Problem(ProblemError::RelativeAtZero { x }) => Date::from_days(x).map(Self::RelativeAtZeroOn),
            _ => None,
        };
        dated.unwrap_or(self)
    }
}

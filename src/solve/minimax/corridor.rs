//! The band in which a spline must stay, and the greedy way through it.
//!
//! Each link is the line that reaches furthest. It rests on one wall, and leaves through the other. The next
//! link must clear the first wall from that last touch on, and the other from the cut on; the knot is where the
//! two lines cross. No broken line with as many links gets further (Imai and Iri, *An optimal algorithm for
//! approximating a piecewise linear function*, 1986; Hakimi and Schmeichel, *Fitting polygonal functions to a
//! set of points in the plane*, 1991).

use crate::resolved::{Contact, Line};

/// Side 0 is the floor and side 1 the ceiling. Times this sign, each is a floor, so one code serves both.
pub(super) const SIGNS: [f64; 2] = [1.0, -1.0];

/// An x at which a node must stand, and the least and greatest value that it may have besides the walls.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gate {
    pub x: f64,
    pub values: [f64; 2],
}

impl Gate {
    pub(super) fn new(x: f64, pinned: Option<f64>) -> Self {
        Self { x, values: pinned.map_or([f64::NEG_INFINITY, f64::INFINITY], |value| [value; 2]) }
    }

    pub(super) fn pinned(&self) -> Option<f64> {
        (self.values[0] == self.values[1]).then_some(self.values[0])
    }

    /// The gate with only the values between these two, unless it is pinned.
    pub(super) fn reached_at(self, [first, second]: [f64; 2]) -> Self {
        if self.pinned().is_some() { self } else { Self { values: [first.min(second), first.max(second)], ..self } }
    }

    /// The bound on one side, as a floor.
    pub(super) fn floor(&self, side: usize) -> f64 {
        SIGNS[side] * self.values[side]
    }
}

/// A line that ends at a free knot, and the stretch in which that knot lies.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub line: Line,
    pub knot_within: [f64; 2],
}

/// The fewest links from one gate to the next.
#[derive(Clone, Debug)]
pub(super) struct Passage {
    pub links: Vec<Link>,
    /// The last lines that arrive lowest and highest. Any mean of them serves too.
    pub arrivals: [Line; 2],
}

/// Why no way through was found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Halt {
    /// The corridor is closed at this x.
    Closed(f64),
    TooManyKnots,
}

/// How wide a corridor is.
#[derive(Clone, Copy, Debug)]
pub(super) struct Width {
    /// The largest error.
    pub error: f64,
    /// How much further the spline may stray between the rows of a table.
    pub slack: f64,
    /// Whether a line between two gates must keep to the direction of the walls. Other links do so by themselves.
    pub is_monotone: bool,
}

/// A place at which a spline's error may be largest.
#[derive(Clone, Copy, Debug)]
pub(super) struct Deviation {
    pub cell: usize,
    pub x: f64,
    /// The spline minus the target, and a bound on the rounding in that.
    pub miss: f64,
    pub uncertainty: f64,
    /// What the miss is divided by.
    pub scale: f64,
}

/// A function or a table, in working units.
pub(super) trait Corridor {
    type Walls;

    /// The walls at this width.
    fn walls(&self, width: Width) -> Result<Self::Walls, Halt>;

    /// The way from one gate to the next, with at most `most_knots` knots between them.
    fn cross(&self, walls: &Self::Walls, gates: [Gate; 2], most_knots: usize) -> Result<Passage, Halt>;

    /// Visits the places at which the error of the spline (`x`, `y`) is largest, if it is about `error`. Zeros of
    /// the scale are left out.
    fn visit_deviations(&self, x: &[f64], y: &[f64], error: f64, visit: &mut dyn FnMut(Deviation));

    /// The relative error that lines of these slopes have in the limit on each side of a zero of the scale.
    fn error_at_zero(&self, zero: f64, slopes: [f64; 2]) -> f64;

    fn traits(&self) -> &Traits;
}

/// What the search needs to know of a corridor.
pub(super) struct Traits {
    /// Errors below this are lost in rounding.
    pub rounding: f64,
    /// The least share of the error that is worth a pass through the corridor.
    pub precision: f64,
    /// The points at which the scale vanishes, so that the spline must be exactly zero.
    pub zeros: Vec<f64>,
    /// For a function: its zeros and the ends that are pinned on it.
    pub contacts: Vec<Contact>,
    /// Whether the scale is the size of the target.
    pub is_relative: bool,
    /// 1 if both walls never fall, −1 if they never rise, and else 0.
    pub direction: f64,
    /// The range of a table's values. `None` for a function, whose bound holds everywhere.
    pub spread: Option<f64>,
}

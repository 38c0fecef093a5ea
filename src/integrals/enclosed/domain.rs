//! The interval of a problem, the pieces into which searches cut it, and its singular points.

use super::Obstacle;
use crate::expr::{Encloser, Expr, Germ};
use crate::number::{Budget, Exhausted, Interval, Number, Quantity, Regularity};
use crate::problem::Role;
use rug::Rational;

/// The ends and the length must lie within 2^±this, so that any piece can be put in fractions.
const LARGEST_SIZE: i64 = 1 << 16;
/// A piece is not cut below 2^this floats.
const FINEST_FLOATS: i64 = 8;
/// Beside 0 floats never run out. There a piece is not cut below 2^(−this × bits) of the interval.
const DEEPEST: i64 = 4;
/// A singular point is looked for within this many widths of a piece, since rounding and
/// overestimation make its neighbours look singular too.
const NEIGHBOURHOOD: f64 = 4.0;

/// An interval whose ends are real numbers, which need not be floats.
pub(crate) struct Domain {
    ends: [Quantity; 2],
    length: Interval,
}

/// A formula on both sides of one point, as far as is needed to cover a piece of the domain.
pub(super) struct Singularity {
    pub point: Quantity,
    /// The end of the domain that the point is, if it is one.
    pub end: Option<usize>,
    pub germs: Vec<Germ>,
}

impl Singularity {
    /// An interval whose magnitude is at least ∫ |g| dᵐ over `piece`, with d the distance from the point.
    pub(super) fn absolute_integral(&self, moment: Rational, piece: &Interval) -> Interval {
        self.germs.iter().fold(piece.lift(0.0), |sum, germ| sum + germ.absolute_integral(&moment).symmetric())
    }

    /// Encloses the values on the piece, except at the point itself.
    pub(super) fn range(&self) -> Option<Interval> {
        self.germs.iter().map(Germ::range).reduce(|a, b| a.hull(&b))
    }
}

impl Domain {
    pub(crate) fn new(ends: [&Expr; 2], bits: u32, budget: &mut Budget) -> Result<Self, Obstacle> {
        let ends = [Encloser::constant(ends[0], bits, budget)?, Encloser::constant(ends[1], bits, budget)?];
        let length = ends[1].range().clone() - ends[0].range();
        let is_moderate = ends.iter().all(|end| end.range().size() < LARGEST_SIZE) && length.size() > -LARGEST_SIZE;
        if length.is_above_zero() && is_moderate {
            Ok(Self { ends, length })
        } else {
            Err(Obstacle::Number(Role::Interval))
        }
    }

    pub(crate) fn ends(&self) -> [&Interval; 2] {
        self.ends.each_ref().map(Quantity::range)
    }

    pub(crate) fn length(&self) -> &Interval {
        &self.length
    }

    pub(super) fn bits(&self) -> u32 {
        self.length.precision()
    }

    /// The first piece, which covers the domain and may reach a little beyond it.
    pub(super) fn whole(&self) -> Interval {
        self.ends[0].range().hull(self.ends[1].range())
    }

    /// Whether more than a point of the piece is known to be in the domain.
    pub(super) fn overlaps(&self, piece: &Interval) -> bool {
        piece.high() > self.ends[0].range().high() && piece.low() < self.ends[1].range().low()
    }

    /// Whether all of `x` is known to be strictly inside the domain.
    pub(super) fn surrounds(&self, x: &Interval) -> bool {
        x.low() > self.ends[0].range().high() && x.high() < self.ends[1].range().low()
    }

    /// Encloses the distance from each end to the points of a piece.
    pub(super) fn distances(&self, piece: &Interval) -> [Interval; 2] {
        self.ends().map(|end| piece.clone() - end)
    }

    /// The halves of a piece, unless it is too narrow to be cut.
    pub(super) fn split(&self, piece: &Interval) -> Option<[Interval; 2]> {
        let bits = i64::from(self.bits());
        let finest = (piece.size() - bits + FINEST_FLOATS).max(self.length.size() - DEEPEST * bits);
        piece.halves().filter(|_| piece.width().size() > finest)
    }

    /// Examines a formula about the likeliest singular point near a piece: an end of the domain, or
    /// else the simplest fraction. A wrong guess gives a germ that is unknown, never one that is false.
    pub(super) fn singularity(
        &self,
        encloser: &Encloser,
        piece: &Interval,
        budget: &mut Budget,
    ) -> Result<Singularity, Exhausted> {
        let bits = self.bits();
        let near = (piece.width() * piece.lift(NEIGHBOURHOOD)).symmetric() + piece;
        let is_near = |side: &usize| self.ends()[*side].low() <= near.high() && self.ends()[*side].high() >= near.low();
        // If both ends are near, the piece is wide, and its nearer end is the better guess.
        let end = (0..2).filter(is_near).min_by_key(|&side| self.distances(piece)[side].size());
        let point = match end {
            Some(side) => self.ends[side].clone(),
            None => {
                budget.spend(4 * bits as usize, bits)?;
                Quantity::exactly(near.simplest_fraction(), bits)
            }
        };
        let offsets = piece.clone() - point.range();
        let mut germs = Vec::new();
        if *offsets.high() > 0 && end != Some(1) {
            germs.push(encloser.germ(&point, true, offsets.high(), budget)?);
        }
        if *offsets.low() < 0 && end != Some(0) {
            germs.push(encloser.germ(&point, false, &offsets.low().as_neg(), budget)?);
        }
        Ok(Singularity { point, end, germs })
    }

    /// Encloses a formula's limit at an end, from inside, if it has one.
    pub(super) fn limit(&self, encloser: &Encloser, side: usize, budget: &mut Budget) -> Result<Interval, Exhausted> {
        let reach = self.length.low().clone() >> self.bits();
        Ok(encloser.germ(&self.ends[side], side == 0, &reach, budget)?.limit())
    }

    /// Whether a formula is proved to be continuous from an end, that included, to some point inside.
    pub(super) fn is_continuous_at(
        &self,
        encloser: &Encloser,
        side: usize,
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        let end = self.ends()[side];
        let step = Interval::around(&(self.length.low().clone() >> self.bits()), self.bits());
        let inside = if side == 0 { step + end } else { -step + end };
        Ok(encloser.range(&inside.hull(end), budget)?.regularity() >= Regularity::Continuous)
    }
}

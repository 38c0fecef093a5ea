//! The largest error on a whole interval, by cutting each cell until every piece is bounded well enough.

use std::collections::VecDeque;

use super::series::{Series, meet, range_by_shape, range_by_taylor};
use super::tally::Tally;
use super::target::{Errors, Line, Target, exactly, scaled};
use crate::number::{Budget, Exhausted, Interval, Number, Quantity};
use crate::spline::Spline;

/// The bounds are brought this close, as a share of the error.
const GAP: f64 = 1e-12;
/// After so many pieces of one cell, it is enough to decide the claim, or to come within the wider gap.
const PATIENCE: usize = 2_000;
const WIDER_GAP: f64 = 1e-3;
/// Beside 0 floats never run out, so the cuts are counted.
const MOST_CUTS: u32 = 3_000;
/// After so many cuts, a piece without a value at either end or at its cut ends the search of its cell.
const CUTS_WHERE_UNDEFINED: u32 = 8;
/// Germs are costly, so where plain ranges are finite they are first tried after so many cuts.
const CUTS_BEFORE_GERMS: u32 = 24;
/// A piece is not cut below 2^this floats.
const FINEST_FLOATS: i64 = 8;
/// Newton's method moves the centre of an expansion at most this often.
const NEWTON_STEPS: usize = 6;

#[derive(Clone)]
struct Border {
    x: Quantity,
    errors: Errors<Interval>,
}

struct Piece {
    ends: [Border; 2],
    cuts: u32,
}

impl Piece {
    /// Covers the piece.
    fn outer(&self) -> Interval {
        self.ends[0].x.range().hull(self.ends[1].x.range())
    }

    /// Lies within the piece. `None` if the precision does not allow it to be cut.
    fn inner(&self) -> Option<Interval> {
        let (low, high) = (self.ends[0].x.range().high(), self.ends[1].x.range().low());
        let inner = (low < high).then(|| Interval::between(low, high, low.prec()))?;
        (inner.width().size() > inner.size() - i64::from(low.prec()) + FINEST_FLOATS).then_some(inner)
    }

    /// Encloses the distances from a point to both ends.
    fn reach(&self, from: &Interval) -> [Interval; 2] {
        [from.clone() - self.ends[0].x.range(), self.ends[1].x.range().clone() - from]
    }
}

impl Errors<Interval> {
    fn narrow(&mut self, difference: &Interval, scaled: &Interval) {
        *self = Self { difference: meet(&self.difference, difference), scaled: meet(&self.scaled, scaled) };
    }
}

struct Sweep<'a> {
    target: &'a Target,
    /// The bound that is to be proved or refuted.
    claim: f64,
    tally: &'a mut Tally,
    budget: &'a mut Budget,
    /// How many pieces of the present cell have been examined, and where the last was.
    pieces: usize,
    place: f64,
}

/// Covers the interval between `ends`, which must have all knots strictly inside.
pub(super) fn sweep(
    target: &Target,
    ends: &[Quantity; 2],
    spline: &Spline,
    claim: f64,
    tally: &mut Tally,
    budget: &mut Budget,
) {
    let mut sweep = Sweep { target, claim, tally, budget, pieces: 0, place: spline.x()[0] };
    if sweep.run(ends, spline).is_err() {
        sweep.tally.give_up(sweep.place);
    }
}

impl Sweep<'_> {
    fn run(&mut self, ends: &[Quantity; 2], spline: &Spline) -> Result<(), Exhausted> {
        let (x, y, bits) = (spline.x(), spline.y(), self.target.bits);
        let line = |cell: usize| Line::through(&x[cell..], &y[cell..], bits);
        // All nodes come first, so that no cell is resolved far below the error elsewhere.
        let mut nodes = vec![self.border(&line(0), ends[0].clone())?];
        for cell in 0..x.len() - 1 {
            let right = if cell + 2 == x.len() { ends[1].clone() } else { exactly(x[cell + 1], bits) };
            nodes.push(self.border(&line(cell), right)?);
        }
        for (cell, ends) in nodes.windows(2).enumerate() {
            self.cover(&line(cell), Piece { ends: [ends[0].clone(), ends[1].clone()], cuts: 0 })?;
        }
        Ok(())
    }

    fn border(&mut self, line: &Line, x: Quantity) -> Result<Border, Exhausted> {
        let errors = self.target.errors_at(&x, &line.at(&x), self.budget)?;
        self.tally.observe(x.range().to_f64(), &errors);
        Ok(Border { x, errors })
    }

    /// The widest pieces come first, so that the error reached rises early.
    fn cover(&mut self, line: &Line, cell: Piece) -> Result<(), Exhausted> {
        let mut pending = VecDeque::from([cell]);
        self.pieces = 0;
        while let Some(piece) = pending.pop_front() {
            self.pieces += 1;
            self.place = piece.outer().to_f64();
            let (errors, is_smooth) = self.examine(line, &piece)?;
            let inner = piece.inner().filter(|_| piece.cuts < MOST_CUTS && !self.is_enough(&errors));
            let Some(inner) = inner else {
                self.tally.cover(self.place, &errors);
                continue;
            };
            let cut = self.border(line, cut_of(&inner, is_smooth))?;
            self.tally.places.push(cut.x.range().to_f64());
            let Piece { ends: [left, right], cuts } = piece;
            if [&left, &cut, &right].iter().all(|point| !point.errors.scaled.is_defined())
                && cuts > CUTS_WHERE_UNDEFINED
            {
                self.tally.give_up(self.place);
                return Ok(());
            }
            pending.extend([[left, cut.clone()], [cut, right]].map(|ends| Piece { ends, cuts: cuts + 1 }));
        }
        Ok(())
    }

    /// Whether a piece with these errors need not be cut. No bound depends on the answer.
    fn is_enough(&self, errors: &Errors<Interval>) -> bool {
        let (size, reached) = (errors.scaled.magnitude(), &self.tally.low.0);
        let is_close = match self.pieces > PATIENCE {
            true if *reached <= self.claim => size <= self.claim,
            true => size <= reached.clone() * (1.0 + WIDER_GAP),
            false => size <= reached.clone() * (1.0 + GAP),
        };
        is_close && self.tally.settles_side(&errors.difference)
    }

    /// Encloses the errors on a piece, and says whether they are smooth there.
    fn examine(&mut self, line: &Line, piece: &Piece) -> Result<(Errors<Interval>, bool), Exhausted> {
        let (target, [left, right]) = (self.target, &piece.ends);
        let span = target.span(piece.outer(), self.budget)?;
        let over = target.series(line, &span, &span, self.budget)?;
        let mut errors = Errors {
            difference: range_by_shape(&over.difference, [&left.errors.difference, &right.errors.difference]),
            scaled: range_by_shape(&over.scaled, [&left.errors.scaled, &right.errors.scaled]),
        };
        let inner = piece.inner().filter(|_| over.difference.0[2].is_bounded());
        let mut centre = inner.as_ref().map(Interval::centre);
        for _ in 0..NEWTON_STEPS {
            let Some(m) = centre.take().filter(|_| !self.is_enough(&errors)) else { break };
            let at = target.series(line, &span, &target.span(m.clone(), self.budget)?, self.budget)?;
            self.expand(
                &m,
                &piece.reach(&m),
                [&at.difference, &over.difference],
                [&at.scaled, &over.scaled],
                &mut errors,
            );
            if over.scaled.0[2].is_invertible() {
                let next = (m - at.scaled.0[1].clone() / (at.scaled.0[2].clone() + &at.scaled.0[2])).centre();
                let is_inside =
                    inner.as_ref().is_some_and(|inner| inner.low() < next.low() && next.high() < inner.high());
                centre = is_inside.then_some(next);
            }
        }
        let is_divided = target.is_relative && !errors.difference.is_zero();
        errors.scaled = meet(&errors.scaled, &scaled(&errors.difference, span.values(), is_divided));
        let is_smooth = over.scaled.0[2].is_bounded();
        if !is_smooth {
            for side in 0..2 {
                self.examine_end(line, piece, side, &mut errors)?;
            }
        }
        Ok((errors, is_smooth))
    }

    /// Narrows `errors` by the expansions about `centre`, each given there and on the whole piece.
    fn expand(
        &mut self,
        centre: &Interval,
        reach: &[Interval; 2],
        difference: [&Series; 2],
        scaled: [&Series; 2],
        errors: &mut Errors<Interval>,
    ) {
        let ranges = [difference, scaled].map(|[at, over]| range_by_taylor(at, over, reach));
        errors.narrow(&ranges[0], &ranges[1]);
        // Only of a function that is smooth on the piece is the first coefficient a value or a limit.
        if ranges.iter().all(Interval::is_bounded) {
            let [difference, scaled] = [difference, scaled].map(|[at, _]| at.0[0].clone());
            self.tally.observe(centre.to_f64(), &Errors { difference, scaled });
        }
    }

    /// Narrows `errors` on the guess that one end of the piece is a singular point.
    fn examine_end(
        &mut self,
        line: &Line,
        piece: &Piece,
        side: usize,
        errors: &mut Errors<Interval>,
    ) -> Result<(), Exhausted> {
        let (Border { x, errors: own }, outer) = (&piece.ends[side], piece.outer());
        if !own.scaled.is_defined() && !self.is_enough(errors) {
            let Errors { difference, scaled } = self.target.cancelled_series(line, x, &outer, self.budget)?;
            let mut reach = piece.reach(x.range());
            reach[side] = outer.lift(0.0);
            self.expand(x.range(), &reach, difference.each_ref(), scaled.each_ref(), errors);
        }
        let needs_germ = !errors.scaled.is_bounded() || own.difference.is_zero() || piece.cuts > CUTS_BEFORE_GERMS;
        if needs_germ && !self.is_enough(errors) {
            let beside = self.target.errors_beside(line, x, side == 0, outer.width().high(), self.budget)?;
            errors.narrow(&beside.difference, &beside.scaled);
        }
        Ok(())
    }
}

/// The middle of a smooth piece. In another, the simplest fraction near it, which may be the singular point.
fn cut_of(inner: &Interval, is_smooth: bool) -> Quantity {
    let Some(halves) = inner.halves().filter(|_| !is_smooth) else { return Quantity::within(inner.centre()) };
    let [low, high] = halves.map(|half| half.centre());
    Quantity::exactly(low.hull(&high).simplest_fraction(), inner.precision())
}

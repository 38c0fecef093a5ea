//! What is known so far of a spline's largest error and of its side.

use rug::Float;
use rug::float::Special;

use super::target::Errors;
use crate::number::{Elementary, Interval};
use crate::problem::Side;

/// Each x here is a place to look, not a bound.
pub(super) struct Tally {
    side: Option<Side>,
    /// An error that is reached, and where.
    pub low: (Float, f64),
    /// An error that is not passed on what has been covered, and where that is least sure.
    pub high: (Float, f64),
    /// By how much at least the spline is on the wrong side, and where.
    pub crossing: Option<(Float, f64)>,
    /// Where the side could not be proved.
    pub open_side: Option<f64>,
    /// Where errors were looked at. They include any narrow feature that matters.
    pub places: Vec<f64>,
}

impl Tally {
    pub(super) fn new(side: Option<Side>, x: f64, bits: u32) -> Self {
        let zero = (Float::new(bits), x);
        Self { side, low: zero.clone(), high: zero, crossing: None, open_side: None, places: Vec::new() }
    }

    /// Encloses how far the spline is on the wrong side.
    fn trespass(&self, difference: &Interval) -> Option<Interval> {
        self.side.map(|side| if side == Side::Above { -difference.clone() } else { difference.clone() })
    }

    /// Whether these differences leave nothing to find out about the side.
    pub(super) fn settles_side(&self, difference: &Interval) -> bool {
        self.crossing.is_some() || self.trespass(difference).is_none_or(|trespass| *trespass.high() <= 0)
    }

    /// Takes in the errors at one point of the interval.
    pub(super) fn observe(&mut self, x: f64, errors: &Errors<Interval>) {
        let size = errors.scaled.call(Elementary::Abs);
        if *size.low() > self.low.0 {
            self.low = (size.low().clone(), x);
        }
        if let Some(trespass) = self.trespass(&errors.difference).filter(|trespass| *trespass.low() > 0)
            && self.crossing.as_ref().is_none_or(|(known, _)| trespass.low() > known)
        {
            self.crossing = Some((trespass.low().clone(), x));
        }
    }

    /// Takes in an enclosure of the errors on a part of the interval.
    pub(super) fn cover(&mut self, x: f64, errors: &Errors<Interval>) {
        let size = errors.scaled.magnitude();
        if size > self.high.0 {
            self.high = (size, x);
        }
        if !self.settles_side(&errors.difference) {
            self.open_side.get_or_insert(x);
        }
    }

    /// Records that a part of the interval was not covered.
    pub(super) fn give_up(&mut self, x: f64) {
        if self.high.0.is_finite() {
            self.high = (Float::with_val(self.high.0.prec(), Special::Infinity), x);
        }
    }

    /// Whether the error is proved to be at most `limit`, on the right side.
    pub(super) fn is_within(&self, limit: f64) -> bool {
        self.high.0 <= limit && self.crossing.is_none() && self.open_side.is_none()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::Number;

    fn errors(low: f64, high: f64) -> Errors<Interval> {
        let difference = Interval::from_f64(low, 64).hull(&Interval::from_f64(high, 64));
        Errors { scaled: difference.clone(), difference }
    }

    #[test]
    fn a_spline_is_within_a_limit_only_if_its_size_and_its_side_are_proved() {
        let is_within = |change: &dyn Fn(&mut Tally)| {
            let mut tally = Tally::new(Some(Side::Above), 0.0, 64);
            tally.cover(0.0, &errors(0.0, 2.0));
            change(&mut tally);
            tally.is_within(2.0)
        };
        assert!(is_within(&|tally| tally.observe(1.0, &errors(-1.0, 0.0))));
        assert!(!is_within(&|tally| tally.observe(1.0, &errors(-1.0, -0.5))));
        assert!(!is_within(&|tally| tally.cover(1.0, &errors(-1.0, 1.0))));
        assert!(!is_within(&|tally| tally.cover(1.0, &errors(1.0, 3.0))));
        assert!(!is_within(&|tally| tally.give_up(1.0)));
    }

    #[test]
    fn only_what_is_surely_reached_is_observed() {
        let mut tally = Tally::new(Some(Side::Above), 0.0, 64);
        tally.observe(1.0, &errors(-3.0, -2.0));
        tally.observe(2.0, &errors(-4.0, -1.0));
        assert!(tally.low == (Float::with_val(64, 2), 1.0) && tally.crossing == Some(tally.low.clone()));
    }
}

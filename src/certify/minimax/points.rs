//! The largest error on finitely many points: a table's rows, or the whole numbers of an interval.

use rug::{Float, Rational};

use super::corridor::Gate;
use super::series::meet;
use super::tally::Tally;
use super::target::{Errors, Target, exactly, fraction, scaled};
use crate::number::{Budget, Elementary, Exhausted, Interval, Number, Quantity};
use crate::problem::{Measure, Table};
use crate::spline::Spline;

/// More whole numbers than this are not tried one by one.
pub(super) const MOST_INPUTS: f64 = 4_194_305.0;
/// Where a formula is 0/0 at a whole number, its limit is enclosed from within 2^−this.
const LIMIT_REACH: u32 = 64;

/// The target and √w at one x.
pub(super) struct Reading {
    x: f64,
    value: Quantity,
    root_weight: Interval,
}

impl Reading {
    pub(super) fn gate(&self, measure: &Measure, tolerance: f64) -> Gate {
        Gate::of_band(self.x, [self.value.range(), &self.root_weight], measure, tolerance)
    }

    /// Takes the error of `output` into the tally.
    pub(super) fn compare(&self, output: Rational, is_relative: bool, tally: &mut Tally) {
        let u = self.value.range();
        let difference = match self.value.fraction() {
            Some(value) => Interval::around(&(output - value), u.precision()),
            None => Interval::around(&output, u.precision()) - u,
        };
        let scaled = if difference.is_zero() {
            difference.clone() * &self.root_weight
        } else if is_relative && u.is_zero() && difference.is_invertible() && self.root_weight.is_invertible() {
            u.lift(f64::MAX).and_above()
        } else {
            scaled(&difference, [u, &self.root_weight], is_relative)
        };
        let errors = Errors { difference, scaled };
        tally.observe(self.x, &errors);
        tally.cover(self.x, &errors);
    }
}

pub(super) fn rows(table: &Table, bits: u32) -> impl Iterator<Item = Reading> + '_ {
    let root = move |weight| Interval::from_f64(weight, bits).call(Elementary::Sqrt);
    table.samples().map(move |[x, y, weight]| Reading { x, value: exactly(y, bits), root_weight: root(weight) })
}

/// The formulas at a whole number from `ends[0]` to `ends[1]`.
pub(super) fn reading(target: &Target, x: f64, ends: [f64; 2], budget: &mut Budget) -> Result<Reading, Exhausted> {
    let at = exactly(x, target.bits);
    let range = target.value.range(at.range(), budget)?;
    // Only a whole number can be met exactly.
    let may_be_whole = !range.is_point() && range.low().clone().ceil() <= *range.high();
    let mut value = if may_be_whole { target.value.exact(&at, budget)? } else { Quantity::within(range) };
    if !value.range().is_defined() {
        let reach = Float::with_val(target.bits, 1) >> LIMIT_REACH;
        let left = target.value.range_beside(&at, x == ends[0], &reach, budget)?;
        let right = target.value.range_beside(&at, x != ends[1], &reach, budget)?;
        value = Quantity::within(meet(value.range(), &left.hull(&right)));
    }
    Ok(Reading { x, value, root_weight: target.root_weight.range(at.range(), budget)? })
}

impl Reading {
    /// The spline's value here, exactly; rounded half up if `is_integer`.
    pub(super) fn output(&self, spline: &Spline, is_integer: bool) -> Rational {
        let cell = spline.knots().partition_point(|&knot| knot <= self.x);
        let [x, y] = [spline.x(), spline.y()].map(|nodes| [nodes[cell], nodes[cell + 1]].map(fraction));
        let ([left, right], [first, second]) = (x, y);
        let line = (second - &first) * (fraction(self.x) - &left) / (right - left) + first;
        if is_integer { (line + Rational::from((1, 2))).floor() } else { line }
    }
}

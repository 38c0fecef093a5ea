//! The target at each input, the outputs that an error allows there, and the error of a table.

use std::cell::Cell;

use super::link::{WholePoint, output};
use crate::memory::has_room;
use crate::problem::{Coefficient, Measure, Problem, ProblemError, Requirements, Role, Table};
use crate::resolved::limit_at;
use crate::solve::SolveError;
use crate::solve::error::MAX_INPUTS;
use crate::spline::even::EvenMeshes;

/// Up to this size, `f64` holds every whole number.
pub(super) const LARGEST: i64 = 1 << 53;
/// A batched closure gets this many inputs at a time.
const BATCH: i64 = 4096;
/// A value this near to a whole number is worth an exact evaluation.
const NEARLY_WHOLE: f64 = 1e-4;
/// The share to which a limit is known.
const LIMIT_ROUNDING: f64 = 1e-12;
const BYTES_PER_INPUT: usize = 16;
const BYTES_PER_ROW: usize = 32;

/// The number as an integer, or a refusal that calls it `what`.
pub(super) fn whole(what: &'static str, number: f64) -> Result<i64, SolveError> {
    if number.fract() == 0.0 && number.abs() <= LARGEST as f64 {
        Ok(number as i64)
    } else {
        Err(SolveError::NotWhole { what, number })
    }
}

/// The requirements in whole numbers.
pub(super) struct Frame {
    pub span: [i64; 2],
    pub pins: [Option<i64>; 2],
    pub fixed: Vec<i64>,
    pub even: Option<EvenMeshes>,
}

impl Frame {
    pub(super) fn new(requirements: &Requirements) -> Result<Self, SolveError> {
        let [left, right] = requirements.span().map(|end| whole("each end of the interval", end));
        let [first, last] = requirements.end_values().map(|pin| pin.map(|y| whole("a pinned value", y)).transpose());
        let fixed = requirements.fixed.iter().map(|knot| whole("a fixed knot", knot.value));
        Ok(Self {
            span: [left?, right?],
            pins: [first?, last?],
            fixed: fixed.collect::<Result<_, _>>()?,
            even: requirements.even_meshes(),
        })
    }

    /// How many whole numbers the interval holds.
    pub(super) fn width(&self) -> u64 {
        self.span[1].abs_diff(self.span[0]) + 1
    }
}

/// What the outputs should be near. A site is an input that counts: each whole x for a function, and each
/// distinct x of a table.
pub(super) struct Inputs {
    pub frame: Frame,
    /// Whether outputs may lie below the target, and above it.
    sides: [bool; 2],
    /// The x and the first row of each site. Empty for a function, which has one row at each x.
    sites: Vec<(i64, usize)>,
    values: Vec<f64>,
    /// Empty if every scale is 1.
    scales: Vec<f64>,
    /// The least and the greatest output at a site, however large the tolerance.
    limits: Cell<[i64; 2]>,
    /// Those of the narrowest integer type that holds the rounded target and the pins.
    type_limits: [i64; 2],
}

impl Inputs {
    pub(super) fn of_problem(problem: &Problem, measure: Measure) -> Result<Self, SolveError> {
        let frame = Frame::new(&problem.requirements)?;
        let (target, weight) = problem.target_and_weight().ok_or(ProblemError::OnlyForFits)?;
        let count = usize::try_from(frame.width()).ok().filter(|&count| count <= MAX_INPUTS);
        let count = count.ok_or(SolveError::TooManyInputs(frame.width()))?;
        if !has_room(count * BYTES_PER_INPUT) {
            return Err(SolveError::InputsOutOfMemory(count));
        }
        let values = sampled(target, Role::Target, frame.span)?;

        let mut scales = Vec::new();
        if measure.relative || !weight.is_one() {
            scales = sampled(&weight, Role::Weight, frame.span)?;
            for ((slot, &value), x) in scales.iter_mut().zip(&values).zip(frame.span[0]..) {
                if *slot < 0.0 {
                    return Err(ProblemError::Negative { role: Role::Weight, x: x as f64, value: *slot }.into());
                }
                *slot = if *slot == 0.0 { f64::INFINITY } else { measure.scale(value, *slot) };
            }
        }
        Self::new(frame, measure, Vec::new(), values, scales)
    }

    pub(super) fn of_table(table: &Table, measure: Measure) -> Result<Self, SolveError> {
        let rows = table.rows();
        if !has_room(rows.len() * BYTES_PER_ROW) {
            return Err(SolveError::TableOutOfMemory(rows.len()));
        }
        let mut sites = Vec::new();
        for (index, row) in rows.iter().enumerate() {
            if index == 0 || row.x != rows[index - 1].x {
                sites.push((whole("each x of the table", row.x)?, index));
            }
        }
        let values = rows.iter().map(|row| row.y).collect();
        let scales = rows.iter().map(|row| measure.scale(row.y, row.weight)).collect();
        Self::new(Frame::new(&table.requirements)?, measure, sites, values, scales)
    }

    fn new(
        frame: Frame,
        measure: Measure,
        sites: Vec<(i64, usize)>,
        values: Vec<f64>,
        scales: Vec<f64>,
    ) -> Result<Self, SolveError> {
        let sides = measure.band().map(|edge| edge != 0.0);
        let widest = [-LARGEST, LARGEST];
        let mut inputs = Self { frame, sides, sites, values, scales, limits: Cell::new(widest), type_limits: widest };
        let pins = inputs.frame.pins.into_iter().flatten();
        inputs.type_limits = narrowest_type(inputs.values.iter().map(|value| value.round() as i64).chain(pins));
        let [mut least, mut greatest] = [LARGEST, -LARGEST];
        for site in 0..inputs.len() {
            for &value in &inputs.values[inputs.rows(site)] {
                if value.abs() > LARGEST as f64 {
                    return Err(SolveError::BeyondWholeNumbers(inputs.x(site) as f64));
                }
                [least, greatest] = [least.min(value as i64 - 1), greatest.max(value as i64 + 1)];
            }
        }
        for pin in inputs.frame.pins.into_iter().flatten() {
            [least, greatest] = [least.min(pin), greatest.max(pin)];
        }
        // Where the weight is tiny, the band alone would let values run off. Only a line that must leave a pin
        // on one side of the target has to go far.
        if measure.side.is_none() || inputs.frame.pins == [None, None] {
            inputs.limits.set([2 * least - greatest, 2 * greatest - least].map(|y| y.clamp(-LARGEST, LARGEST)));
        }
        Ok(inputs)
    }

    /// If one of these nodes needs a wider integer type than the target does, allows no such output from now on.
    pub(super) fn confine_to_type(&self, nodes: &[WholePoint]) -> bool {
        let ([least, greatest], [low, high]) = (self.type_limits, self.limits.get());
        let overflows = nodes.iter().any(|node| node.y < least || node.y > greatest);
        if overflows {
            self.limits.set([low.max(least), high.min(greatest)]);
        }
        overflows
    }

    /// The number of sites.
    pub(super) fn len(&self) -> usize {
        if self.sites.is_empty() { self.values.len() } else { self.sites.len() }
    }

    pub(super) fn x(&self, site: usize) -> i64 {
        self.sites.get(site).map_or(self.frame.span[0] + site as i64, |site| site.0)
    }

    /// The target at a site, by its first row.
    pub(super) fn value(&self, site: usize) -> f64 {
        self.values[self.rows(site).start]
    }

    fn rows(&self, site: usize) -> std::ops::Range<usize> {
        match self.sites.get(site) {
            None => site..site + 1,
            Some(&(_, first)) => first..self.sites.get(site + 1).map_or(self.values.len(), |next| next.1),
        }
    }

    fn scale(&self, row: usize) -> f64 {
        self.scales.get(row).copied().unwrap_or(1.0)
    }

    /// 1 if the target never falls from site to site, else −1 if it never rises, else 0.
    pub(super) fn direction(&self) -> i64 {
        let keeps = |sign: f64| (1..self.len()).all(|site| sign * (self.value(site) - self.value(site - 1)) >= 0.0);
        if keeps(1.0) { 1 } else { -i64::from(keeps(-1.0)) }
    }

    /// The least and the greatest output whose error at this site is at most `tolerance`. They cross if there is none.
    #[inline]
    pub(super) fn allowed(&self, site: usize, tolerance: f64) -> [i64; 2] {
        let [mut low, mut high] = self.limits.get();
        for row in self.rows(site) {
            let (value, scale) = (self.values[row], self.scale(row));
            let reach =
                |value, is_open| if is_open { highest(value, scale, tolerance) } else { highest(value, 1.0, 0.0) };
            [low, high] = [low.max(-reach(-value, self.sides[0])), high.min(reach(value, self.sides[1]))];
        }
        [low, high]
    }

    /// The value that is pinned at `x`, if one is.
    pub(super) fn pin_at(&self, x: i64) -> Option<i64> {
        (0..2).find(|&end| self.frame.span[end] == x).and_then(|end| self.frame.pins[end])
    }

    /// Refuses a tolerance that no table meets, however many its knots.
    pub(super) fn check(&self, tolerance: f64) -> Result<(), SolveError> {
        for site in 0..self.len() {
            let ([low, high], x) = (self.allowed(site, tolerance), self.x(site));
            if low > high {
                return Err(SolveError::NoWholeOutput(x as f64));
            }
            if self.pin_at(x).is_some_and(|pin| pin < low || pin > high) {
                return Err(SolveError::PinBeyondBand(x as f64));
            }
        }
        Ok(())
    }

    /// The largest error of the table with these nodes, and its largest distance from the target. The error is
    /// infinite if an output is on the wrong side.
    pub(super) fn errors(&self, nodes: &[WholePoint]) -> [f64; 2] {
        let (mut cell, mut error, mut distance) = (0, 0.0, 0.0);
        for site in 0..self.len() {
            let x = self.x(site);
            while cell + 2 < nodes.len() && nodes[cell + 1].x <= x {
                cell += 1;
            }
            let y = output(nodes[cell], nodes[cell + 1], x) as f64;
            for row in self.rows(site) {
                let miss = (y - self.values[row]).abs();
                // A hit where the scale is 0 gives NaN, which `max` passes over.
                (error, distance) = (f64::max(error, miss / self.scale(row)), f64::max(distance, miss));
                if miss > 0.0 && !self.sides[usize::from(y > self.values[row])] {
                    error = f64::INFINITY;
                }
            }
        }
        [error, distance]
    }
}

/// The range of the narrowest integer type of 8, 16 or 32 bits that holds all these numbers. With no negative
/// number it is unsigned.
fn narrowest_type(numbers: impl Iterator<Item = i64>) -> [i64; 2] {
    let [least, greatest] = numbers.fold([0, 0], |[least, greatest], y| [y.min(least), y.max(greatest)]);
    for bits in [8, 16, 32] {
        let low = if least < 0 { -(1 << (bits - 1)) } else { 0 };
        let high = low + (1 << bits) - 1;
        if low <= least && greatest <= high {
            return [low, high];
        }
    }
    [-LARGEST, LARGEST]
}

/// The greatest y with (y − value)/scale ≤ tolerance, in the very arithmetic that measures errors.
#[inline]
fn highest(value: f64, scale: f64, tolerance: f64) -> i64 {
    if scale == f64::INFINITY {
        return LARGEST;
    }
    let edge = value + tolerance * scale;
    let rest = (edge - (edge as i64) as f64).abs();
    // Rounding cannot matter where the edge is clear of whole numbers.
    if (rest - 0.5).abs() < 0.5 - 8.0 * f64::EPSILON * (1.0 + value.abs() + edge.abs()) {
        return edge as i64 - i64::from(edge < 0.0);
    }
    let is_beyond = |y: i64| (y as f64 - value) / scale > tolerance;
    let mut y = (edge as i64).clamp(-LARGEST, LARGEST);
    while is_beyond(y) {
        y -= 1;
    }
    if y < LARGEST && !is_beyond(y + 1) { y + 1 } else { y }
}

/// The values at whole x. Rounding does not move one off a whole number, and an undefined one is the limit there.
fn sampled(function: &Coefficient, role: Role, [left, right]: [i64; 2]) -> Result<Vec<f64>, ProblemError> {
    let mut sampler = function.sampler();
    let mut values = Vec::with_capacity((right - left + 1) as usize);
    for x in left..=right {
        if (x - left) % BATCH == 0 {
            sampler.announce((x..=right.min(x + BATCH - 1)).map(|x| x as f64));
        }
        let x = x as f64;
        let value = sampler.value(x).map_err(|cause| ProblemError::Closure { role, x, cause })?;
        values.push(if value.is_finite() {
            let (whole, is_near) = (value.round(), (value - value.round()).abs() <= NEARLY_WHOLE);
            let is_whole = is_near && value != whole && function.formula().is_some_and(|u| u.is_known_to_be(whole, x));
            if is_whole { whole } else { value }
        } else {
            let around = [(x - 0.5).max(left as f64), (x + 0.5).min(right as f64)];
            let limit = limit_at(function, x, around).ok_or(ProblemError::Undefined { role, x })?;
            if (limit - limit.round()).abs() <= LIMIT_ROUNDING * limit.abs().max(1.0) { limit.round() } else { limit }
        });
    }
    Ok(values)
}

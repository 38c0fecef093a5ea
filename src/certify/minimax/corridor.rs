//! Bounds at single points that every spline within the tolerance obeys.

use rug::float::Round;

use super::target::Target;
use crate::expr::Evaluator;
use crate::number::{Budget, Elementary, Exhausted, Interval, Number};
use crate::problem::Measure;

/// An estimate is widened by so many times the formula's rounding error.
const ROUNDING_FACTOR: f64 = 2.0;
/// The products that an estimate costs, for every so many operations.
const OPERATIONS_PER_PRODUCT: usize = 4;

/// `low` ≤ v(`x`) ≤ `high`. An infinite bound is none.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Gate {
    pub x: f64,
    pub low: f64,
    pub high: f64,
}

impl Gate {
    pub(super) fn open(x: f64) -> Self {
        Self { x, low: f64::NEG_INFINITY, high: f64::INFINITY }
    }

    /// The band of a tolerance where u and √w are as given, rounded outwards.
    pub(super) fn of_band(x: f64, [u, root_weight]: [&Interval; 2], measure: &Measure, tolerance: f64) -> Self {
        let size = if measure.relative { u.call(Elementary::Abs) } else { u.lift(1.0) };
        let width = size * u.lift(tolerance) / root_weight;
        let [low, high] = measure.band().map(|share| match share == 0.0 {
            true => u.clone(),
            false => width.clone() * u.lift(share) + u,
        });
        let gate = Self { x, low: low.low().to_f64_round(Round::Down), high: high.high().to_f64_round(Round::Up) };
        if !measure.integer {
            return gate;
        }
        // The output is a whole number in the band, and the line is within ½ of it.
        Self { x, low: (gate.low.ceil() - 0.5).next_down(), high: (gate.high.floor() + 0.5).next_up() }
    }
}

/// A formula's band, on the doubles from `inside[0]` to `inside[1]`, which lie in its interval.
pub(super) struct Band<'a> {
    pub target: &'a Target,
    pub evaluators: [Evaluator<'a>; 2],
    pub inside: [f64; 2],
    pub measure: Measure,
    pub tolerance: f64,
}

pub(super) enum Gates<'a> {
    Everywhere(Box<Band<'a>>),
    /// In order of x, and one for each.
    Listed(Vec<Gate>),
}

/// All that is asked of a spline at single points.
pub(super) struct Corridor<'a> {
    pub gates: Gates<'a>,
    /// The x and the value of each pinned end.
    pub pins: Vec<[f64; 2]>,
    pub budget: Budget,
}

impl Corridor<'_> {
    /// The bounds that are proved at `x`.
    pub(super) fn gate(&mut self, x: f64) -> Result<Gate, Exhausted> {
        if let Some(&[_, value]) = self.pins.iter().find(|pin| pin[0] == x) {
            return Ok(Gate { x, low: value, high: value });
        }
        Ok(match &self.gates {
            Gates::Listed(gates) => {
                let found = gates.get(gates.partition_point(|gate| gate.x < x)).filter(|gate| gate.x == x);
                found.copied().unwrap_or(Gate::open(x))
            }
            Gates::Everywhere(band) if x < band.inside[0] || x > band.inside[1] => Gate::open(x),
            Gates::Everywhere(band) => {
                let (target, at) = (band.target, Interval::from_f64(x, band.target.bits));
                let u = target.value.range(&at, &mut self.budget)?;
                Gate::of_band(x, [&u, &target.root_weight.range(&at, &mut self.budget)?], &band.measure, band.tolerance)
            }
        })
    }

    /// A quick guess at [`gate`](Self::gate), meant to be a little wider.
    pub(super) fn estimate(&mut self, x: f64) -> Result<Gate, Exhausted> {
        let is_pin = self.pins.iter().any(|pin| pin[0] == x);
        let band = match &mut self.gates {
            Gates::Everywhere(band) if band.inside[0] < x && x < band.inside[1] && !is_pin => band,
            _ => return self.gate(x),
        };
        self.budget.spend(1 + band.target.value.expr.nodes().len() / OPERATIONS_PER_PRODUCT, 1)?;
        let [u, root_weight] = band.evaluators.each_mut().map(|evaluator| evaluator.sample(x));
        let width = band.tolerance * band.measure.scale(u.value, root_weight.value.powi(2));
        let [low, high] = band.measure.band().map(|share| if share == 0.0 { u.value } else { u.value + share * width });
        let rounding = ROUNDING_FACTOR * u.rounding;
        // `max` and `min` turn NaN into no bound.
        Ok(Gate { x, low: (low - rounding).max(f64::NEG_INFINITY), high: (high + rounding).min(f64::INFINITY) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::Side;

    /// u = −8 and √w = 4, with the tolerance 3.
    #[test]
    fn a_gate_is_the_band_in_every_measure() {
        let gate = |measure: Measure| {
            let Gate { low, high, .. } =
                Gate::of_band(0.0, [-8.0, 4.0].map(|value| Interval::from_f64(value, 64)).each_ref(), &measure, 3.0);
            [low, high]
        };
        let plain = Measure::default();
        assert_eq!(gate(plain), [-8.75, -7.25]);
        assert_eq!(gate(Measure { side: Some(Side::Above), ..plain }), [-8.0, -7.25]);
        assert_eq!(gate(Measure { relative: true, ..plain }), [-14.0, -2.0]);
        assert_eq!(gate(Measure { integer: true, ..plain }), [(-8.5f64).next_down(), (-7.5f64).next_up()]);
    }

    #[test]
    fn a_gate_holds_the_band_of_every_value_in_doubt() {
        let u = Interval::around(&rug::Rational::from((1, 3)), 128)
            .hull(&Interval::around(&rug::Rational::from((2, 3)), 128));
        let gate = Gate::of_band(0.0, [&u, &u.lift(1.0)], &Measure::default(), 1.0);
        assert!(gate.low < rug::Rational::from((-2, 3)) && gate.high > rug::Rational::from((5, 3)));
    }
}

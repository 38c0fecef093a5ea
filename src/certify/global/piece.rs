//! The best line on one stretch, given what holds it at one end.

use super::moments::{Moments, Reference, ValueMoments};
use crate::number::Enclosure;
use crate::number::FastInterval as Fast;

/// The cost of all that lies beyond a node, less its least value, as a function of the value there.
#[derive(Clone, Copy, Debug)]
pub(super) enum Hold {
    Free,
    /// `stiffness` (value − `rest`)², with a stiffness above zero.
    Spring {
        stiffness: Fast,
        rest: Fast,
    },
    Pinned(Fast),
}

impl Hold {
    /// The cost at this value, which a pin takes to be its own.
    pub(super) fn cost_at(&self, value: Fast) -> Fast {
        match *self {
            Self::Spring { stiffness, rest } => stiffness * (value - rest).squared(),
            Self::Free | Self::Pinned(_) => Fast::ZERO,
        }
    }
}

/// The best line, and how much it costs to leave it: a line δ added to it costs δ(x)²/[`compliance`](Self::compliance)
/// or more, and also `rigidity` × δ′² or more.
#[derive(Clone, Copy, Debug)]
pub(super) struct BestLine {
    pub cost: Fast,
    pub rigidity: Fast,
    /// Whether the cost depends on the line's level at all. It does not where an equation has r = 0.
    pub has_level: bool,
    /// The line is `reference` + `rise` + `tilt` (x − `origin`).
    reference: Reference,
    origin: Fast,
    rise: Fast,
    tilt: Fast,
    /// The least compliance, and its distance from `origin`.
    give: Fast,
    pivot: Fast,
}

impl BestLine {
    /// The best line for `moments` with `hold` acting at `x`; `None` unless it is proved to be unique.
    ///
    /// With the rise α and the tilt β, the cost is (W + k) α² + 2 M αβ + S β² − 2 (P + k d) α − 2 Q β + R + k d², for a
    /// spring of stiffness k that rests d above the reference. α is eliminated first.
    #[inline]
    pub(super) fn of(moments: &Moments, hold: &Hold, x: Fast) -> Option<Self> {
        let mut values = moments.values;
        let has_mass = values.weight[0].low > 0.0;
        if !has_mass {
            // An equation's slopes can do without the values, and leaving a term out only lowers the cost.
            let reference = Reference { slope: moments.slopes?.reference, ..values.reference };
            values = ValueMoments { reference, ..ValueMoments::default() };
        }
        let reference = values.reference;
        let (origin, ([mass, moment, mut second], [pull, mut twist])) = match hold {
            Hold::Free => (reference.origin.into(), (values.weight, values.pull)),
            _ => (x, values.about(x)),
        };
        let mut square = values.square;
        if let Some(slopes) = moments.slopes.map(|slopes| slopes.tilted(Fast::from(reference.slope) - slopes.reference))
        {
            (second, twist, square) = (second + slopes.weight, twist + slopes.pull, square + slopes.square);
        }
        // 1/(W + k), k/(W + k) and d.
        let one = Fast::from(1.0);
        let (give, grip, offset) = match *hold {
            Hold::Free => (if has_mass { one / mass } else { Fast::ZERO }, Fast::ZERO, Fast::ZERO),
            Hold::Spring { stiffness, rest } => {
                (one / (mass + stiffness), one / (mass / stiffness + 1.0), rest - reference.at(x))
            }
            Hold::Pinned(value) => (Fast::ZERO, one, value - reference.at(x)),
        };
        let (pivot, rigidity) = (give * moment, second - give * moment.squared());
        let level = give * pull + grip * offset;
        let tilt = (twist - moment * level) / rigidity;
        let cost =
            square - give * pull.squared() + grip * offset * (mass * offset - pull * 2.0) - rigidity * tilt.squared();
        let has_level = has_mass || !matches!(hold, Hold::Free);
        let is_unique = rigidity.low > 0.0 && cost.magnitude().is_finite();
        is_unique.then_some(Self {
            cost: cost.not_negative(),
            rigidity,
            has_level,
            reference,
            origin,
            rise: level - pivot * tilt,
            tilt,
            give,
            pivot,
        })
    }

    #[inline]
    pub(super) fn at(&self, x: Fast) -> Fast {
        self.reference.at(x) + self.rise + self.tilt * (x - self.origin)
    }

    #[inline]
    pub(super) fn slope(&self) -> Fast {
        self.tilt + self.reference.slope
    }

    #[inline]
    pub(super) fn compliance(&self, x: Fast) -> Fast {
        self.give + (x - self.origin - self.pivot).squared() / self.rigidity
    }

    /// What this line, and all behind it, does to the value at `x`; `None` if that cannot be enclosed.
    pub(super) fn hold_at(&self, x: Fast) -> Option<Hold> {
        let stiffness = Fast::from(1.0) / self.compliance(x);
        match self.has_level {
            true => (stiffness.low > 0.0 && stiffness.high.is_finite())
                .then(|| Hold::Spring { stiffness, rest: self.at(x) }),
            false => Some(Hold::Free),
        }
    }

    /// The least cost that `hold` at `x` adds.
    pub(super) fn cost_of_meeting(&self, hold: &Hold, x: Fast) -> Fast {
        let (rest, give) = match *hold {
            Hold::Spring { stiffness, rest } if self.has_level => (rest, Fast::from(1.0) / stiffness),
            Hold::Pinned(value) if self.has_level => (value, Fast::ZERO),
            _ => return Fast::ZERO,
        };
        ((self.at(x) - rest).squared() / (self.compliance(x) + give)).not_negative()
    }
}

#[cfg(test)]
mod tests {
    use super::super::oracle::{Term, Terms, assert_near, holds, terms};
    use super::*;
    use crate::support::for_all;

    #[test]
    fn the_best_line_solves_the_normal_equations() {
        for_all(100, (terms(4), holds(), holds()), |(terms, near, far)| {
            let terms = terms.between(1.0, 4.0);
            let line = BestLine::of(&terms.summed(), &near, 1.0.into()).unwrap();
            let best = terms.best(&[1.0, 4.0], [near, Hold::Free]);
            assert_eq!(line.has_level, best.has_level);
            assert_near(line.cost, best.cost);
            assert_near(line.slope(), best.at(6.0)[1]);
            assert_near(Fast::from(1.0) / line.rigidity, best.compliances(6.0)[1]);
            assert_near(line.cost + line.cost_of_meeting(&far, 4.0.into()), terms.best(&[1.0, 4.0], [near, far]).cost);
            match line.hold_at(6.0.into()).unwrap() {
                Hold::Spring { stiffness, rest } if best.has_level => {
                    assert_near(stiffness, 1.0 / best.compliances(6.0)[0]);
                    assert_near(rest, best.at(6.0)[0]);
                }
                hold => assert!(matches!(hold, Hold::Free) && !best.has_level),
            }
        });
    }

    #[test]
    fn a_spring_costs_its_stiffness_times_the_squared_distance() {
        assert_near(Hold::Spring { stiffness: 3.0.into(), rest: 2.0.into() }.cost_at(7.0.into()), 75.0);
    }

    #[test]
    fn what_is_not_proved_unique_and_finite_is_not_claimed() {
        let term = |x: f64, t: f64| Term { x, r: 1.0, t, a: 0.0, s: 0.0 };
        let best = |terms: Vec<Term>, hold| BestLine::of(&Terms(terms).summed(), &hold, 0.0.into());
        assert!(best(vec![term(1.0, 2.0)], Hold::Free).is_none());
        assert!(best(vec![term(1.0, 0.0), term(2.0, 1e200), term(3.0, 0.0)], Hold::Free).is_none());
        // The value at a pin has no compliance, and one very far away has no stiffness.
        let pinned = best(vec![term(1.0, 2.0)], Hold::Pinned(1.0.into())).unwrap();
        assert!(pinned.hold_at(0.0.into()).is_none() && pinned.hold_at(1e70.into()).is_none());
    }
}

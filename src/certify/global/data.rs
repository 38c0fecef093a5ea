//! A problem's enclosed data in working units, and the moments of a fit.

use super::grid::{Border, Source};
use super::moments::{Moments, ValueMoments, exactly};
use super::piece::Hold;
use crate::integrals::{CellIntegrals, EnclosedData, Formulas, Obstacle, enclose_number};
use crate::number::{Budget, FastInterval as Fast, Interval, Number, Units, ulp};
use crate::problem::{Boundary, Problem, Role};

/// The precision of the integrals. Their cancellation on a narrow box takes about half of it.
pub(super) const BITS: u32 = 128;
/// The work on integrals, in products of intervals: about a minute.
const BUDGET: u64 = 400_000_000;
/// No box is cut below so many floats, or below this share of the interval.
const FEWEST_FLOATS: f64 = 256.0;
const NARROWEST: f64 = 1e-30;
/// Below this share of the interval, a box's integrals lose half of their bits.
const NARROW: f64 = 1e-9;

pub(super) struct Data {
    pub enclosed: EnclosedData,
    pub units: Units,
    /// What is taken from all values in working units, so that a large offset costs no digits.
    pub level: f64,
    pub budget: Budget,
    /// The ends and the fixed knots in order, each with its exact place in the user's units.
    typed: Vec<(Border, Interval)>,
}

impl Data {
    pub(super) fn new(
        problem: &Problem,
        formulas: &Formulas,
        units: Units,
        mut for_resolving: Budget,
    ) -> Result<Self, Obstacle> {
        let enclosed = EnclosedData::new(problem, formulas, BITS, &mut for_resolving)?;
        let (requirements, mut typed) = (&problem.requirements, Vec::new());
        let [left, right] = &requirements.interval;
        for (index, number) in [left].into_iter().chain(&requirements.fixed).chain([right]).enumerate() {
            let exact = enclose_number(&number.formula, Role::FixedKnot, BITS, &mut for_resolving)?;
            let is_fixed = (1..=requirements.fixed.len()).contains(&index);
            typed.push((
                Border { name: units.working_x(number.value), place: Fast::scaled(&exact, units.length), is_fixed },
                exact,
            ));
        }
        Ok(Self { enclosed, units, level: 0.0, budget: Budget::new(BUDGET), typed })
    }

    /// The same, with the level that is nearest to 0 among those of these values.
    pub(super) fn near(self, values: &[f64]) -> Self {
        let [low, high] = values.iter().fold([f64::MAX, f64::MIN], |[low, high], &y| [low.min(y), high.max(y)]);
        Self { level: self.units.working_rise(0_f64.clamp(low, high)), ..self }
    }

    /// Starts the work on integrals anew, whatever a search has spent.
    pub(super) fn renew_budget(&mut self) {
        self.budget = Budget::new(BUDGET);
    }

    /// The same with each fixed knot at the double that names it.
    pub(super) fn with_plain_knots(mut self) -> Self {
        self.typed.retain(|typed| !typed.0.is_fixed);
        self
    }

    /// A value in working units, less the level.
    pub(super) fn value(&self, value: &Interval) -> Fast {
        Fast::scaled(&(value.clone() - exactly(self.level, self.units.value, value)), self.units.value)
    }

    /// The borders with these names, and the ends and fixed knots in any case.
    pub(super) fn borders(&self, names: &[f64]) -> Vec<Border> {
        let mut names: Vec<f64> = names.iter().copied().chain(self.typed.iter().map(|typed| typed.0.name)).collect();
        names.sort_by(f64::total_cmp);
        names.dedup();
        names.into_iter().map(|name| self.border(name)).collect()
    }

    /// The border that a float in working units names.
    pub(super) fn border(&self, name: f64) -> Border {
        self.typed_at(name).map_or(Border::at(name), |typed| typed.0)
    }

    fn typed_at(&self, name: f64) -> Option<&(Border, Interval)> {
        self.typed.get(self.typed.partition_point(|typed| typed.0.name < name)).filter(|typed| typed.0.name == name)
    }

    /// A border's exact place in the user's units.
    pub(super) fn exact(&self, border: &Border) -> Interval {
        self.typed_at(border.name)
            .map_or_else(|| exactly(border.name, self.units.length, &self.typed[0].1), |typed| typed.1.clone())
    }

    pub(super) fn integrals(&mut self, cell: &[Interval; 2]) -> Result<CellIntegrals<Interval>, Obstacle> {
        match self.units.working_x((cell[1].clone() - &cell[0]).to_f64()) < NARROW {
            true => self.enclosed.narrow_cell(cell.each_ref(), &mut self.budget),
            false => self.enclosed.cell(cell.each_ref(), &mut self.budget),
        }
    }

    /// What holds an end. A penalty's rest is lowered by `flux` over the penalty.
    pub(super) fn hold(&self, side: usize, flux: Option<&Interval>) -> Hold {
        match &self.enclosed.ends[side] {
            Boundary::Pinned(value) => Hold::Pinned(self.value(value)),
            Boundary::Natural { penalty, .. } if penalty.is_zero() => Hold::Free,
            Boundary::Natural { penalty, value, .. } => {
                let rest = flux.map_or(value.clone(), |flux| value.clone() - flux.clone() / penalty);
                Hold::Spring { stiffness: Fast::scaled(penalty, self.units.stiffness()), rest: self.value(&rest) }
            }
        }
    }
}

/// The float in the middle of a box, unless that is too narrow.
pub(super) fn middle(from: &Border, to: &Border) -> Option<Border> {
    let x = from.name.midpoint(to.name);
    let is_wide = to.name - from.name > (FEWEST_FLOATS * ulp(from.name).max(ulp(to.name))).max(NARROWEST);
    (is_wide && from.place.high < x && x < to.place.low).then_some(Border::at(x))
}

impl Source for Data {
    fn moments(&mut self, from: &Border, to: &Border) -> Result<Moments, Obstacle> {
        let cell = [self.exact(from), self.exact(to)];
        Ok(Moments {
            values: ValueMoments::of_fit(&self.integrals(&cell)?, cell.each_ref(), &self.units, self.level),
            slopes: None,
        })
    }

    fn middle(&self, from: &Border, to: &Border) -> Option<Border> {
        middle(from, to)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_box_is_cut_only_where_its_ends_cannot_be() {
        let (from, to) = (Border::at(2.0), Border::at(4.0));
        let blurred = |border: Border| Border { place: border.place.hull(3.0.into()), ..border };
        assert_eq!(middle(&from, &to).map(|border| border.name), Some(3.0));
        assert!(middle(&blurred(from), &to).is_none() && middle(&from, &blurred(to)).is_none());
        assert!(middle(&from, &Border::at(2.0 + 1e-14)).is_none());
    }
}

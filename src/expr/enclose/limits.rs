//! Compares a formula's limits from the two sides of a point by germs, which never look across it.

use rug::Float;

use super::{Encloser, apply, cost};
use crate::number::{Budget, Exhausted, Interval, Number, Quantity, Regularity};

impl Encloser {
    /// Whether the formula is proved to tend to one number from both sides. A node does if its germs
    /// tend to the same fraction, or if it is a continuous operation on nodes that do.
    pub(crate) fn has_limit(&self, point: &Quantity, reach: &Float, budget: &mut Budget) -> Result<bool, Exhausted> {
        let (left, right) = (self.germs(point, false, reach, budget)?, self.germs(point, true, reach, budget)?);
        let ranges: Vec<Interval> =
            left.iter().zip(&right).map(|(a, b)| a.range().hull(&b.range()).constant()).collect();
        let mut has_limit: Vec<bool> = Vec::with_capacity(ranges.len());
        for (node, (left, right)) in self.nodes.iter().zip(left.iter().zip(&right)) {
            budget.spend(cost(node, self.bits), self.bits)?;
            let mut inherits = apply(node, |id| &ranges[id], point.range()).regularity() >= Regularity::Continuous;
            node.for_each_operand(|operand| inherits &= has_limit[operand] && ranges[operand].is_bounded());
            has_limit.push(inherits || (left.exact_limit().is_some() && left.exact_limit() == right.exact_limit()));
        }
        Ok(has_limit[self.root])
    }

    /// Whether the formula is proved to keep apart on the two sides, however near to the point.
    pub(crate) fn jumps_at(&self, point: &Quantity, reach: &Float, budget: &mut Budget) -> Result<bool, Exhausted> {
        let (left, right) = (self.germ(point, false, reach, budget)?, self.germ(point, true, reach, budget)?);
        Ok((left.limit() - right.limit()).is_invertible())
    }
}

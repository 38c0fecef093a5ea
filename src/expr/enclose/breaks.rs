//! The point at which a formula switches from one case to another, and its limits from both sides.
//!
//! Only `if` and `sign` can make a formula jump where it is defined. Each has a *switch*: a function
//! whose sign picks the case.

use rug::Float;

use super::Encloser;
use super::symbolic::{Symbolic, SymbolicEvaluator};
use crate::expr::Expr;
use crate::expr::graph::{Graph, Id, Node};
use crate::number::{Budget, Elementary, Exhausted, Interval, Number, Regularity};

/// The only point of a stretch at which a formula may be discontinuous.
pub(crate) struct Break {
    pub place: Interval,
    /// Whether the limits from the two sides are proved to be equal.
    pub is_continuous: bool,
    /// Whether they are proved to differ.
    pub is_jump: bool,
}

impl Break {
    /// Finds the break in `stretch`, if all switches that change sign there do so at one point.
    pub(crate) fn find(formula: &Expr, stretch: &Interval, budget: &mut Budget) -> Result<Option<Self>, Exhausted> {
        let mut search = BreakSearch { stretch, symbols: SymbolicEvaluator::default(), root: None, budget };
        let (Some(left), Some(right)) = (search.limit(formula, false)?, search.limit(formula, true)?) else {
            return Ok(None);
        };
        let is_continuous = search.symbols.are_equal(&left, &right);
        let is_jump = (left.range - right.range).is_invertible();
        Ok(search.root.map(|root| Self { place: root.range, is_continuous, is_jump }))
    }
}

struct BreakSearch<'a> {
    stretch: &'a Interval,
    symbols: SymbolicEvaluator,
    /// The zero of the first switch that changes sign.
    root: Option<Symbolic>,
    budget: &'a mut Budget,
}

impl BreakSearch<'_> {
    fn range(&mut self, formula: &Expr, x: &Interval) -> Result<Interval, Exhausted> {
        Encloser::new(formula, x.precision(), self.budget)?.range(x, self.budget)
    }

    /// The limit at the root from one side: the value there of the cases that hold on that side.
    fn limit(&mut self, formula: &Expr, is_right: bool) -> Result<Option<Symbolic>, Exhausted> {
        let mut graph = Graph::default();
        let mut ids: Vec<Id> = Vec::with_capacity(formula.nodes().len());
        for node in formula.nodes() {
            let node = node.map_operands(|operand| ids[operand]);
            let cases = match node {
                Node::Call(Elementary::Sign, switch) => Some((switch, [graph.integer(-1), graph.integer(1)])),
                Node::If { condition, then, otherwise } => {
                    Some((graph.push(Node::Sub(condition.high, condition.low)), [otherwise, then]))
                }
                _ => None,
            };
            let mut chosen = None;
            if let Some((switch, cases)) = cases {
                let is_positive = self.is_positive(&Expr::new(None, graph.finish(switch)), is_right)?;
                chosen = is_positive.map(|is_positive| cases[usize::from(is_positive)]);
            }
            ids.push(chosen.unwrap_or_else(|| graph.push(node)));
        }
        let one_sided = Expr::new(None, graph.finish(ids[ids.len() - 1]));
        let is_continuous = self.range(&one_sided, self.stretch)?.regularity() >= Regularity::Continuous;
        let root = self.root.as_ref().filter(|_| is_continuous);
        root.map(|root| self.symbols.value(&one_sided, root, self.budget)).transpose()
    }

    /// Whether a switch is above zero throughout one side of the root, or below zero; `None` if neither is proved.
    fn is_positive(&mut self, switch: &Expr, is_right: bool) -> Result<Option<bool>, Exhausted> {
        let range = self.range(switch, self.stretch)?;
        if range.is_invertible() {
            return Ok(Some(range.is_above_zero()));
        }
        let slope = self.range(&switch.derivative(), self.stretch)?;
        if range.regularity() < Regularity::Smooth || !slope.is_invertible() {
            return Ok(None);
        }
        let vanishes_at_root = match &self.root {
            Some(root) => self.symbols.value(switch, root, self.budget)?.is_zero(),
            None => {
                self.root = self.locate(switch)?;
                self.root.is_some()
            }
        };
        Ok(vanishes_at_root.then(|| slope.is_above_zero() == is_right))
    }

    /// The zero of a switch that is smooth and strictly monotone on the stretch, if it has one inside.
    fn locate(&mut self, switch: &Expr) -> Result<Option<Symbolic>, Exhausted> {
        let bits = self.stretch.precision();
        let simplest = self.stretch.simplest_fraction();
        // Nothing is known beyond the stretch, so a zero on its border has only one side.
        let is_inside = *self.stretch.low() < simplest && *self.stretch.high() > simplest;
        let guess = Symbolic::fraction(simplest, bits);
        if is_inside && self.symbols.value(switch, &guess, self.budget)?.is_zero() {
            return Ok(Some(guess));
        }
        let encloser = Encloser::new(switch, bits, self.budget)?;
        let mut value = |x: &Float| encloser.range(&Interval::around(x, bits), self.budget);
        let mut bracket = self.stretch.clone();
        let first = value(bracket.low())?;
        if !(-(value(bracket.high())? * &first)).is_above_zero() {
            return Ok(None);
        }
        // A cut at the middle may hit the zero. The cuts halfway to the ends then serve.
        for _ in 0..2 * bits {
            let Some([left, right]) = bracket.halves() else { break };
            let (mut low, mut high) = (bracket.low().clone(), bracket.high().clone());
            for cut in [left.middle(), bracket.middle(), right.middle()] {
                let agreement = value(&cut)? * &first;
                if agreement.is_above_zero() {
                    low.max_mut(&cut);
                } else if agreement.is_invertible() {
                    high.min_mut(&cut);
                }
            }
            if low == *bracket.low() && high == *bracket.high() {
                break;
            }
            bracket = Interval::between(&low, &high, bits);
        }
        self.symbols.solve(switch, Symbolic::unknown(bracket), self.budget).map(Some)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether the break between two points is proved to be continuous, and to be a jump.
    fn verdicts(formula: &str, stretch: [f64; 2]) -> Option<[bool; 2]> {
        let [low, high] = stretch.map(|end| Interval::from_f64(end, 128));
        let found = Break::find(&formula.parse().unwrap(), &low.hull(&high), &mut Budget::new(u64::MAX)).unwrap();
        found.map(|found| [found.is_continuous, found.is_jump])
    }

    #[test]
    fn limits_are_equal_only_by_algebra() {
        assert_eq!(verdicts("if(cos(x)<x,cos(x),x)", [0.7, 0.8]), Some([true, false]));
        assert_eq!(verdicts("if(cos(x)<x,cos(x),x+1e-900)", [0.7, 0.8]), Some([false, false]));
        assert_eq!(verdicts("if(cos(x)<x,cos(x),x+1e-9)", [0.7, 0.8]), Some([false, true]));
        assert_eq!(verdicts("if(x^2<0.5,x,sin(x))", [0.7, 0.8]), Some([false, true]));
    }

    #[test]
    fn a_stretch_with_more_than_one_break_has_no_verdict() {
        for formula in [
            "sign(x-0.5)-sign(x-0.51)",
            "(x-0.5)*sign((x-0.5)*(x-0.55))",
            "(x-0.5)*sign(x-0.5)/(x-0.55)",
            "sign(x-0.5-0.06*sign((x-0.52)^3))",
        ] {
            assert_eq!(verdicts(formula, [0.4, 0.6]), None, "{formula}");
        }
    }

    /// The switch falls to zero at ½ and stays there, so the formula is 1 on both sides.
    #[test]
    fn a_zero_on_the_border_is_no_break() {
        assert_eq!(verdicts("if(min(0.5,x)<=0.5,1,2)", [0.4, 0.5]), None);
        assert_eq!(verdicts("if(max(0.5,x)>=0.5,1,2)", [0.5, 0.6]), None);
    }
}

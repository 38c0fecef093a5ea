//! How a formula behaves on one side of a point at which it may be undefined or unbounded.
//!
//! With t the distance from the point, every node is bounded for 0 < t ≤ δ in the form c + γ(t) tᵖ,
//! where c and p are numbers and γ stays in an interval. So x ln x is seen to be small beside 0, and
//! 1/√x to be integrable, although no interval that reaches 0 can be put into either.

use std::cmp::Ordering;

use rug::Rational;

use super::{Encloser, cost, decide};
use crate::expr::Expr;
use crate::expr::graph::{Condition, Id, Node};
use crate::number::{Budget, Elementary, Exhausted, Interval, Number, Quantity, Regularity};

/// |ln t| ≤ (m/e) t^(−1/m) for t ≤ 1, with this m. A larger one would cost a larger constant.
const LOGARITHM_ROOT: i32 = 32;
/// Exponents with more binary digits than this are given up, so that nesting cannot inflate them.
const LONGEST_EXPONENT: u32 = 256;
/// The products that a node costs here, beyond its own evaluation: mostly powers of δ.
const OVERHEAD: usize = 400;

/// γ(t) t^`power`, with γ(t) in `factor`.
#[derive(Clone, Debug)]
pub(super) struct Term {
    pub factor: Interval,
    pub power: Rational,
}

/// A function that is `base` + `term` for 0 < t ≤ δ.
#[derive(Clone, Debug)]
pub(crate) struct Germ {
    pub(super) base: Quantity,
    pub(super) term: Term,
    /// δ, a single point.
    reach: Interval,
    /// Whether every `if`, sign and power that it depends on keeps to one case throughout.
    is_unswitched: bool,
}

impl Germ {
    fn with(&self, base: Quantity, factor: Interval, power: Rational) -> Self {
        Self { base, term: Term { factor, power }, reach: self.reach.clone(), is_unswitched: false }
    }

    fn constant(&self, value: Quantity) -> Self {
        self.with(value, self.reach.lift(0.0), 1.into())
    }

    fn monomial(&self, factor: Interval, power: Rational) -> Self {
        self.with(Quantity::within(self.reach.lift(0.0)), factor, power)
    }

    /// A function of which only the range is known.
    fn ranging(&self, range: Interval) -> Self {
        if range.is_point() { self.constant(Quantity::within(range)) } else { self.monomial(range, Rational::new()) }
    }

    fn enclose(&self, fraction: &Rational) -> Interval {
        Interval::around(fraction, self.reach.precision())
    }

    /// The range of t^`power` for 0 < t ≤ δ.
    fn powers(&self, power: &Rational) -> Interval {
        let at_reach = || self.reach.power(&self.enclose(power));
        match power.cmp0() {
            Ordering::Equal => self.reach.lift(1.0),
            Ordering::Greater => at_reach().hull(&self.reach.lift(0.0)),
            Ordering::Less => at_reach().and_above(),
        }
    }

    /// A sum of terms, with the least of their powers drawn out.
    fn gather(&self, terms: &[Term]) -> Term {
        let present = || terms.iter().filter(|term| !term.factor.is_zero());
        let power = present().map(|term| &term.power).min().cloned().unwrap_or_else(|| 1.into());
        let scaled = present().map(|term| self.powers(&(term.power.clone() - &power)) * &term.factor);
        Term { factor: scaled.fold(self.reach.lift(0.0), |sum, factor| sum + factor), power }
    }

    /// The whole function as one term, whose factor has the function's sign.
    fn collapsed(&self) -> Term {
        self.gather(&[Term { factor: self.base.range().clone(), power: Rational::new() }, self.term.clone()])
    }

    /// Encloses the values for 0 < t ≤ δ. If the term vanishes with t, it encloses the base too.
    pub(crate) fn range(&self) -> Interval {
        self.powers(&self.term.power) * &self.term.factor + self.base.range()
    }

    /// Encloses the limit at t = 0, if there is one.
    pub(crate) fn limit(&self) -> Interval {
        if self.tends_to_base() { self.base.range().clone() } else { self.range() }
    }

    /// The limit at t = 0, if it is known as a fraction.
    pub(super) fn exact_limit(&self) -> Option<&Rational> {
        self.base.fraction().filter(|_| self.tends_to_base())
    }

    /// Whether the function is proved to be continuous for 0 < t ≤ δ. Every operation that does not
    /// switch is continuous wherever it is defined.
    pub(crate) fn is_continuous(&self) -> bool {
        self.is_unswitched && self.range().is_defined()
    }

    fn tends_to_base(&self) -> bool {
        self.term.power > 0 && self.term.factor.is_bounded()
    }

    /// An interval whose magnitude is at least ∫₀^δ |g| t^`moment` dt. Unbounded if that may diverge.
    pub(crate) fn absolute_integral(&self, moment: &Rational) -> Interval {
        let Term { factor, power } = self.collapsed();
        let order = power + moment + 1u32;
        if order > 0 || !factor.is_defined() {
            factor * self.powers(&order) / self.enclose(&order)
        } else {
            self.reach.and_above()
        }
    }

    /// The function less `value` + `slope` × t.
    pub(crate) fn minus_line(&self, value: &Quantity, slope: Interval) -> Self {
        self.plus(&self.with(value.negated(), -slope, 1.into()))
    }

    fn negated(&self) -> Self {
        self.with(self.base.negated(), -self.term.factor.clone(), self.term.power.clone())
    }

    fn plus(&self, other: &Self) -> Self {
        let Term { factor, power } = self.gather(&[self.term.clone(), other.term.clone()]);
        self.with(self.base.plus(&other.base), factor, power)
    }

    fn times(&self, other: &Self) -> Self {
        let scaled = |term: &Term, by: &Interval| Term { factor: term.factor.clone() * by, power: term.power.clone() };
        let mut both = scaled(&self.term, &other.term.factor);
        both.power += &other.term.power;
        let Term { factor, power } =
            self.gather(&[scaled(&self.term, other.base.range()), scaled(&other.term, self.base.range()), both]);
        self.with(self.base.times(&other.base), factor, power)
    }

    /// f(c + T) = f(c) + f′(ξ) T, where `slope` encloses f′ on the range.
    fn mean_value(&self, at_base: Quantity, slope: Interval) -> Self {
        self.with(at_base, slope * &self.term.factor, self.term.power.clone())
    }

    /// A constant power, given how it acts on intervals.
    fn raised(&self, order: &Rational, raise: impl Fn(&Interval) -> Interval) -> Self {
        let range = self.range();
        if self.tends_to_base() && range.is_invertible() {
            let at_base = match order.is_integer().then(|| order.numer().to_i32()).flatten() {
                Some(order) => self.base.integer_power(order),
                None => Quantity::within(raise(self.base.range())),
            };
            return self.mean_value(at_base, raise(&range) / &range * self.enclose(order));
        }
        let Term { factor, power } = self.collapsed();
        self.monomial(raise(&factor), power * order)
    }

    fn integer_power(&self, order: i32) -> Self {
        self.raised(&order.into(), |base| base.integer_power(order))
    }

    /// ln(γ tᵖ) = ln γ + p ln t.
    fn logarithm(&self) -> Self {
        let Term { factor, power } = self.collapsed();
        if *self.reach.high() > 1 {
            return self.ranging(self.range().call(Elementary::Ln));
        }
        let most = self.reach.lift(LOGARITHM_ROOT.into()) / self.reach.lift(1.0).call(Elementary::Exp);
        let growth = (-most).hull(&self.reach.lift(0.0)) * self.enclose(&power);
        self.ranging(factor.call(Elementary::Ln)).plus(&self.monomial(growth, (-1, LOGARITHM_ROOT).into()))
    }

    fn call(&self, function: Elementary, budget: &mut Budget) -> Result<Self, Exhausted> {
        use Elementary as F;
        let (range, Term { factor, power }) = (self.range(), self.collapsed());
        let direct = range.clone().constant().call(function);
        let of_constant = |value: f64| self.ranging(self.reach.lift(value)).constant_call(F::Ln);
        let number = |value: f64| self.ranging(self.reach.lift(value));
        let log1p = |germ: &Self| germ.plus(&number(1.0)).logarithm();
        Ok(match function {
            F::Sqrt => self.raised(&(1, 2).into(), |base| base.call(function)),
            F::Cbrt => self.raised(&(1, 3).into(), |base| base.call(function)),
            F::Sign => self.ranging(factor.call(function)),
            F::Abs | F::Relu if *factor.low() >= 0 => self.clone(),
            F::Abs if *factor.high() <= 0 => self.negated(),
            F::Abs | F::Relu => self.monomial(factor.call(function), power),
            _ if self.tends_to_base() && direct.regularity() == Regularity::Smooth => {
                let outer = Expr::derived(|graph| {
                    let x = graph.push(Node::X);
                    graph.push(Node::Call(function, x))
                });
                let slope = Encloser::new(&outer.derivative(), range.precision(), budget)?.range(&range, budget)?;
                self.mean_value(self.constant_call(function).base, slope)
            }
            F::Ln => self.logarithm(),
            F::Log1p => log1p(self),
            F::Atanh => log1p(self).plus(&log1p(&self.negated()).negated()).times(&number(0.5)),
            F::Log2 => self.logarithm().times(&of_constant(2.0).integer_power(-1)),
            F::Log10 => self.logarithm().times(&of_constant(10.0).integer_power(-1)),
            _ => self.ranging(direct),
        })
    }

    /// A function's value at the base.
    fn constant_call(&self, function: Elementary) -> Self {
        self.constant(Quantity::within(self.base.range().call(function)))
    }
}

/// The difference of a condition's sides over a power of t, and whether the condition holds throughout or fails throughout.
fn judge(germs: &[Germ], condition: Condition) -> (Interval, Option<bool>) {
    let gap = germs[condition.high].plus(&germs[condition.low].negated()).collapsed().factor;
    let holds = decide(condition, &gap.lift(0.0), &gap);
    (gap, holds)
}

/// The branch that is taken throughout, or else what both have in common.
fn choose(germs: &[Germ], condition: Condition, then: Id, otherwise: Id) -> Germ {
    match judge(germs, condition) {
        (_, Some(holds)) => germs[if holds { then } else { otherwise }].clone(),
        (gap, None) => {
            germs[then].ranging(germs[then].range().hull(&germs[otherwise].range()).at_most(gap.regularity()))
        }
    }
}

fn is_unswitched(node: &Node, germs: &[Germ]) -> bool {
    let mut operands = true;
    node.for_each_operand(|operand| operands &= germs[operand].is_unswitched);
    match *node {
        Node::Call(Elementary::Sign, a) => germs[a].collapsed().factor.sign().is_some(),
        Node::If { condition, then, otherwise } => {
            judge(germs, condition).1.is_some_and(|holds| germs[if holds { then } else { otherwise }].is_unswitched)
        }
        // 0ᶻ jumps at z = 0.
        Node::Power(a, b) => {
            operands && (germs[a].collapsed().factor.is_invertible() || germs[b].range().is_above_zero())
        }
        _ => operands,
    }
}

impl Encloser {
    /// The formula at x = `point` ± t for 0 < t ≤ `reach`, on the right of the point if `rightwards`.
    pub(crate) fn germ(
        &self,
        point: &Quantity,
        rightwards: bool,
        reach: &rug::Float,
        budget: &mut Budget,
    ) -> Result<Germ, Exhausted> {
        Ok(self.germs(point, rightwards, reach, budget)?.swap_remove(self.root))
    }

    /// The same for every node.
    pub(super) fn germs(
        &self,
        point: &Quantity,
        rightwards: bool,
        reach: &rug::Float,
        budget: &mut Budget,
    ) -> Result<Vec<Germ>, Exhausted> {
        self.germs_by(Germ::call, point, rightwards, reach, budget)
    }

    /// Another germ there, in which ln t is only known to be at most ln δ. It shows no size, but it
    /// does show that t ln t is below every line through 0.
    pub(crate) fn signed_germ(
        &self,
        point: &Quantity,
        rightwards: bool,
        reach: &rug::Float,
        budget: &mut Budget,
    ) -> Result<Germ, Exhausted> {
        let call = |germ: &Germ, function, budget: &mut Budget| {
            let Term { factor, power } = germ.collapsed();
            if power == 0 || !matches!(function, Elementary::Ln | Elementary::Log2 | Elementary::Log10) {
                return germ.call(function, budget);
            }
            let of_t = -(-germ.reach.call(function)).and_above();
            Ok(germ.ranging(of_t * germ.enclose(&power) + factor.call(function)))
        };
        Ok(self.germs_by(call, point, rightwards, reach, budget)?.swap_remove(self.root))
    }

    fn germs_by(
        &self,
        call: impl Fn(&Germ, Elementary, &mut Budget) -> Result<Germ, Exhausted>,
        point: &Quantity,
        rightwards: bool,
        reach: &rug::Float,
        budget: &mut Budget,
    ) -> Result<Vec<Germ>, Exhausted> {
        let reach = Interval::around(reach, reach.prec());
        let direction = reach.lift(if rightwards { 1.0 } else { -1.0 });
        let x =
            Germ { base: point.clone(), term: Term { factor: direction, power: 1.into() }, reach, is_unswitched: true };
        let unknown = x.ranging(Interval::unknown(self.bits));
        let mut germs: Vec<Germ> = Vec::with_capacity(self.root + 1);
        for (node, constant) in self.nodes[..=self.root].iter().zip(&self.constants) {
            if let Some(constant) = constant {
                germs.push(Germ { is_unswitched: true, ..x.constant(constant.clone()) });
                continue;
            }
            budget.spend(2 * cost(node, self.bits) + OVERHEAD, self.bits)?;
            let germ = match *node {
                Node::X => x.clone(),
                Node::Pi | Node::E | Node::Literal(_) => unknown.clone(),
                Node::Neg(a) => germs[a].negated(),
                Node::Add(a, b) => germs[a].plus(&germs[b]),
                Node::Sub(a, b) => germs[a].plus(&germs[b].negated()),
                Node::Mul(a, b) => germs[a].times(&germs[b]),
                Node::Div(a, b) => germs[a].times(&germs[b].integer_power(-1)),
                Node::IntegerPower(a, order) => germs[a].integer_power(order),
                Node::Power(a, b) => match self.constants[b].as_ref().and_then(Quantity::fraction) {
                    Some(order) => germs[a].raised(order, |base| base.power(&x.enclose(order))),
                    None => x.ranging(germs[a].range().power(&germs[b].range())),
                },
                Node::Call(function, a) => call(&germs[a], function, budget)?,
                Node::Min(low, high) => choose(&germs, Condition { low, high, strict: false }, low, high),
                Node::Max(low, high) => choose(&germs, Condition { low, high, strict: false }, high, low),
                Node::If { condition, then, otherwise } => choose(&germs, condition, then, otherwise),
            };
            let (numerator, denominator) = (germ.term.power.numer(), germ.term.power.denom());
            let is_short = numerator.significant_bits().max(denominator.significant_bits()) <= LONGEST_EXPONENT;
            let germ = if is_short { germ } else { x.ranging(germ.range()) };
            germs.push(Germ { is_unswitched: is_unswitched(node, &germs), ..germ });
        }
        Ok(germs)
    }
}

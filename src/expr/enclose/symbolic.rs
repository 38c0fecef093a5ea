//! Real numbers in a normal form, so that two ways to write one can be proved equal.
//!
//! Intervals can show that two numbers differ, but never that they agree. A [`Form`] is a polynomial with
//! rational coefficients in atoms, such as π or sin ½, and their reciprocals. Equal forms are equal
//! numbers. Forms that differ prove nothing.

use std::collections::BTreeMap;

use rug::{Integer, Rational};

use super::{apply, cost};
use crate::expr::Expr;
use crate::expr::graph::{Id, Node};
use crate::number::sealed::Sealed;
use crate::number::{Budget, Elementary, Exhausted, Interval, Number, Quantity};

/// A result beyond one of these limits becomes an atom, so that no form can grow.
const MOST_TERMS: usize = 32;
const LONGEST_COEFFICIENT: u32 = 4096;
const HIGHEST_POWER: i32 = 64;
/// The products that a node costs here, beyond its own evaluation.
const OVERHEAD: usize = 200;
/// The numbers of the two atoms that have a meaning of their own.
const PI: usize = 0;
const UNKNOWN: usize = 1;

/// The power of each atom, by its number. None is zero.
type Monomial = BTreeMap<usize, i32>;

/// The coefficient of each monomial. None is zero.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Form(BTreeMap<Monomial, Rational>);

impl Form {
    fn number(value: impl Into<Rational>) -> Self {
        Self::default().plus_term(Monomial::new(), value.into())
    }

    fn atom(number: usize) -> Self {
        Self::default().plus_term([(number, 1)].into(), 1.into())
    }

    pub(super) fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn fraction(&self) -> Option<Rational> {
        self.0.keys().all(Monomial::is_empty).then(|| self.0.values().sum())
    }

    fn plus_term(mut self, monomial: Monomial, coefficient: Rational) -> Self {
        let sum = self.0.remove(&monomial).unwrap_or_default() + coefficient;
        if !sum.is_zero() {
            self.0.insert(monomial, sum);
        }
        self
    }

    fn plus(&self, other: &Self) -> Self {
        other
            .0
            .clone()
            .into_iter()
            .fold(self.clone(), |sum, (monomial, coefficient)| sum.plus_term(monomial, coefficient))
    }

    fn negated(&self) -> Self {
        self.times(&Self::number(-1))
    }

    fn times(&self, other: &Self) -> Self {
        let mut product = Self::default();
        for (first, first_coefficient) in &self.0 {
            for (second, second_coefficient) in &other.0 {
                let mut monomial = first.clone();
                for (&atom, power) in second {
                    *monomial.entry(atom).or_default() += power;
                }
                monomial.retain(|_, power| *power != 0);
                product = product.plus_term(monomial, Rational::from(first_coefficient * second_coefficient));
            }
        }
        product
    }

    /// The reciprocal of a single term.
    fn reciprocal(&self) -> Option<Self> {
        let (monomial, coefficient) = self.0.first_key_value().filter(|_| self.0.len() == 1)?;
        let inverted = monomial.iter().map(|(&atom, power)| (atom, -power)).collect();
        Some(Self::default().plus_term(inverted, coefficient.clone().recip()))
    }

    fn is_small(&self) -> bool {
        self.0.len() <= MOST_TERMS
            && self.0.values().all(|coefficient| coefficient.stored_bits() <= LONGEST_COEFFICIENT)
            && self.0.keys().flat_map(Monomial::values).all(|power| power.abs() <= HIGHEST_POWER)
    }

    /// Whether this is a rational multiple of `other`.
    fn is_multiple_of(&self, other: &Self) -> bool {
        let leading = self.0.values().next().zip(other.0.values().next());
        leading.is_some_and(|(own, theirs)| *self == other.times(&Self::number(own / theirs)))
    }
}

/// A real number: its form, and an interval around it. If that is not bounded, the number may not exist.
#[derive(Clone, Debug)]
pub(super) struct Symbolic {
    pub form: Form,
    pub range: Interval,
}

impl Symbolic {
    pub(super) fn fraction(value: Rational, bits: u32) -> Self {
        Self { range: Interval::around(&value, bits), form: Form::number(value) }
    }

    /// The one number of which nothing is known but that it lies in `range`.
    pub(super) fn unknown(range: Interval) -> Self {
        Self { form: Form::atom(UNKNOWN), range }
    }

    pub(super) fn is_zero(&self) -> bool {
        self.form.is_zero() && self.range.is_bounded()
    }
}

/// Evaluates formulas at symbolic numbers. Only the forms of one evaluator can be compared.
#[derive(Default)]
pub(super) struct SymbolicEvaluator {
    /// Atom i + 2 is this operation on these operands, which the operation numbers from 0.
    atoms: Vec<(Node, Vec<Form>)>,
    /// A form that is known to be zero.
    vanishing: Form,
}

impl SymbolicEvaluator {
    /// Records that `equation` is zero at the unknown number `x`, and solves it for that if it is linear.
    pub(super) fn solve(&mut self, equation: &Expr, x: Symbolic, budget: &mut Budget) -> Result<Symbolic, Exhausted> {
        self.vanishing = self.value(equation, &x, budget)?.form;
        let mut rest = self.vanishing.clone();
        let Some(slope) = rest.0.remove(&Monomial::from([(UNKNOWN, 1)])) else { return Ok(x) };
        // The rest may still depend on the unknown. The form is true then too, but of no use.
        let solved = Symbolic { form: rest.times(&Form::number(-slope.recip())), range: x.range.clone() };
        Ok(if self.value(equation, &solved, budget)?.is_zero() { tightened(solved) } else { x })
    }

    pub(super) fn are_equal(&self, first: &Symbolic, second: &Symbolic) -> bool {
        let difference = first.form.plus(&second.form.negated());
        (difference.is_zero() || difference.is_multiple_of(&self.vanishing))
            && first.range.is_bounded()
            && second.range.is_bounded()
    }

    pub(super) fn value(&mut self, formula: &Expr, x: &Symbolic, budget: &mut Budget) -> Result<Symbolic, Exhausted> {
        let bits = x.range.precision();
        let mut values: Vec<Symbolic> = Vec::with_capacity(formula.nodes().len());
        for node in formula.nodes() {
            budget.spend(cost(node, bits) + OVERHEAD + self.atoms.len(), bits)?;
            let range = apply(node, |id| &values[id].range, &x.range);
            let form = match Quantity::within(range.clone()).fraction() {
                Some(fraction) => Some(Form::number(fraction)),
                None => self.simplified(node, &values, x),
            };
            let form = form.filter(Form::is_small).unwrap_or_else(|| self.atom(node, &values));
            let form = if form.is_multiple_of(&self.vanishing) { Form::default() } else { form };
            values.push(tightened(Symbolic { form, range }));
        }
        Ok(values.swap_remove(formula.nodes().len() - 1))
    }

    /// The form of an operation's result, if a rule of algebra gives one.
    fn simplified(&mut self, node: &Node, values: &[Symbolic], x: &Symbolic) -> Option<Form> {
        let form = |id: Id| &values[id].form;
        let is_below = |a: Id, b: Id| form(a) == form(b) || values[a].range.high() <= values[b].range.low();
        Some(match *node {
            Node::X => x.form.clone(),
            Node::Pi => Form::atom(PI),
            Node::E => self.intern(Node::Call(Elementary::Exp, 0), vec![Form::number(1)]),
            Node::Literal(ref decimal) => Form::number(decimal.to_rational()),
            Node::Neg(a) => form(a).negated(),
            Node::Add(a, b) => form(a).plus(form(b)),
            Node::Sub(a, b) => form(a).plus(&form(b).negated()),
            Node::Mul(a, b) => form(a).times(form(b)),
            Node::Div(a, b) => form(a).times(&self.reciprocal(form(b))),
            Node::IntegerPower(a, order) if order.unsigned_abs() <= HIGHEST_POWER.unsigned_abs() => {
                let base = if order < 0 { self.reciprocal(form(a)) } else { form(a).clone() };
                (0..order.abs())
                    .try_fold(Form::number(1), |power, _| Some(power.times(&base)).filter(Form::is_small))?
            }
            Node::Call(Elementary::Abs | Elementary::Relu, a) if *values[a].range.low() >= 0 => form(a).clone(),
            Node::Call(Elementary::Abs, a) if *values[a].range.high() <= 0 => form(a).negated(),
            Node::Call(Elementary::Sin, a) => sine_of_quarter_turns(form(a), 0)?,
            Node::Call(Elementary::Cos, a) => sine_of_quarter_turns(form(a), 1)?,
            Node::Min(a, b) | Node::Min(b, a) if is_below(a, b) => form(a).clone(),
            Node::Max(a, b) | Node::Max(b, a) if is_below(a, b) => form(b).clone(),
            _ => return None,
        })
    }

    fn reciprocal(&mut self, form: &Form) -> Form {
        form.reciprocal().unwrap_or_else(|| self.intern(Node::IntegerPower(0, -1), vec![form.clone()]))
    }

    /// The result of an operation as an atom of its own.
    fn atom(&mut self, node: &Node, values: &[Symbolic]) -> Form {
        let mut operands = Vec::new();
        let operation = node.map_operands(|operand| {
            operands.push(values[operand].form.clone());
            operands.len() - 1
        });
        self.intern(operation, operands)
    }

    fn intern(&mut self, operation: Node, operands: Vec<Form>) -> Form {
        let atom = (operation, operands);
        let index = self.atoms.iter().position(|known| *known == atom).unwrap_or(self.atoms.len());
        if index == self.atoms.len() {
            self.atoms.push(atom);
        }
        Form::atom(UNKNOWN + 1 + index)
    }
}

/// A number that exists and is a fraction gets the narrowest interval.
fn tightened(number: Symbolic) -> Symbolic {
    match number.form.fraction().filter(|_| number.range.is_bounded()) {
        Some(fraction) => Symbolic::fraction(fraction, number.range.precision()),
        None => number,
    }
}

/// sin(`angle` + `more` π/2), if the angle is a whole multiple of π/2.
fn sine_of_quarter_turns(angle: &Form, more: u32) -> Option<Form> {
    let turns = (angle.times(&Form::atom(PI).reciprocal()?).fraction()? * 2u32) + more;
    let quarter = turns.is_integer().then(|| Integer::mod_u(turns.numer(), 4))?;
    Some(Form::number([0, 1, 0, -1][quarter as usize]))
}

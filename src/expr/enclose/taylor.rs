//! Enclosures of the Taylor coefficients g⁽ᵏ⁾/k! of a formula, one order at a time.

use super::rule::Rule;
use super::{Encloser, Ranges, decide};
use crate::expr::graph::{Id, Node};
use crate::number::{Budget, Elementary, Exhausted, Interval, Number, Regularity};

impl Encloser {
    /// The rule that a node obeys throughout the interval of these `ranges`.
    fn rule_on(&self, id: Id, ranges: &[Interval]) -> Rule {
        if ranges[id].regularity() < Regularity::Smooth {
            return Rule::Broken;
        }
        if ranges[id].is_point() {
            return Rule::Constant;
        }
        let below = |a: Id, b: Id| ranges[a].high() <= ranges[b].low();
        match self.nodes[id] {
            _ if self.rules[id] != Rule::Choice => self.rules[id],
            Node::Call(Elementary::Abs | Elementary::Relu, a) if *ranges[a].low() >= 0 => Rule::Same(a),
            Node::Call(Elementary::Abs, a) if *ranges[a].high() <= 0 => Rule::Negative(a),
            Node::Min(a, b) | Node::Min(b, a) if below(a, b) => Rule::Same(a),
            Node::Max(a, b) | Node::Max(b, a) if below(a, b) => Rule::Same(b),
            Node::If { condition, then, otherwise } => {
                let holds = decide(condition, &ranges[condition.low], &ranges[condition.high]);
                holds.map_or(Rule::Broken, |holds| Rule::Same(if holds { then } else { otherwise }))
            }
            _ => Rule::Broken,
        }
    }

    /// Starts the expansion about every point of `at`, with coefficients of `bits` bits.
    ///
    /// `span` must be the ranges on an interval that is more than a point, and `at` those on a part
    /// of it. The coefficients are unknown unless the formula is smooth on the span.
    pub(crate) fn expand(&self, span: &Ranges, at: &Ranges, bits: u32) -> Expansion {
        let mut rules: Vec<Option<Rule>> = vec![None; self.nodes.len()];
        let mut wanted = vec![self.root];
        while let Some(id) = wanted.pop() {
            if rules[id].is_none() {
                match *rules[id].insert(self.rule_on(id, &span.nodes)) {
                    Rule::Same(a) | Rule::Negative(a) => wanted.push(a),
                    Rule::Sum(a, b) | Rule::Difference(a, b) | Rule::Product(a, b) | Rule::Quotient(a, b) => {
                        wanted.extend([a, b]);
                    }
                    Rule::Chain { inner, slope } => wanted.extend([inner, slope]),
                    Rule::Constant | Rule::Variable | Rule::Choice | Rule::Broken => {}
                }
            }
        }
        Expansion {
            steps: rules.into_iter().enumerate().filter_map(|(id, rule)| Some((id, rule?))).collect(),
            series: at.nodes.iter().map(|value| Series(vec![value.with_precision(bits)])).collect(),
            rates: vec![Series(Vec::new()); self.nodes.len()],
            root: self.root,
            order: 0,
            zero: Interval::from_f64(0.0, bits),
        }
    }
}

/// Coefficients from order 0. Trailing zeros are left out, which makes polynomials cheap.
#[derive(Clone)]
struct Series(Vec<Interval>);

impl Series {
    fn get<'a>(&'a self, order: usize, zero: &'a Interval) -> &'a Interval {
        self.0.get(order).unwrap_or(zero)
    }

    /// Records a coefficient of higher order than any so far.
    fn set(&mut self, order: usize, value: Interval, zero: &Interval) {
        if !value.is_zero() {
            self.0.resize(order, zero.clone());
            self.0.push(value);
        }
    }

    /// Σ aⱼ b_{order − j}, over the coefficients that are recorded.
    fn convolve(&self, other: &Self, order: usize, zero: &Interval, budget: &mut Budget) -> Coefficient {
        let terms = (order + 1).saturating_sub(other.0.len())..self.0.len().min(order + 1);
        budget.spend(terms.len(), zero.precision())?;
        let (mut sum, mut product) = (zero.clone(), zero.clone());
        for j in terms {
            product.assign_product(&self.0[j], &other.0[order - j]);
            sum = sum + &product;
        }
        Ok(sum)
    }
}

type Coefficient = Result<Interval, Exhausted>;

/// A Taylor expansion under way.
pub(crate) struct Expansion {
    /// The nodes that the formula needs on this span, in order.
    steps: Vec<(Id, Rule)>,
    series: Vec<Series>,
    /// For each chain, the series of `inner`′.
    rates: Vec<Series>,
    root: Id,
    order: usize,
    zero: Interval,
}

impl Expansion {
    /// The formula's next coefficient, beginning with order 1.
    pub(crate) fn advance(&mut self, budget: &mut Budget) -> Coefficient {
        self.order += 1;
        let (k, zero) = (self.order, &self.zero);
        budget.spend(3 * self.steps.len(), zero.precision())?;
        let order = zero.lift(k as f64);
        for &(id, rule) in &self.steps {
            let series = &self.series;
            let latest = |id: Id| series[id].get(k, zero).clone();
            let value = match rule {
                Rule::Variable if k == 1 => zero.lift(1.0),
                Rule::Constant | Rule::Variable => continue,
                Rule::Same(a) => latest(a),
                Rule::Negative(a) => -latest(a),
                Rule::Sum(a, b) => latest(a) + series[b].get(k, zero),
                Rule::Difference(a, b) => latest(a) - series[b].get(k, zero),
                Rule::Product(a, b) => series[a].convolve(&series[b], k, zero, budget)?,
                // aₖ = Σ yⱼ bₖ₋ⱼ, where the one term not yet recorded is yₖ b₀.
                Rule::Quotient(a, b) => {
                    (latest(a) - series[id].convolve(&series[b], k, zero, budget)?) / &series[b].0[0]
                }
                // k yₖ is the coefficient of order k − 1 of s·u′.
                Rule::Chain { inner, slope } => {
                    self.rates[id].set(k - 1, latest(inner) * &order, zero);
                    self.rates[id].convolve(&series[slope], k - 1, zero, budget)? / &order
                }
                Rule::Choice | Rule::Broken => Interval::unknown(zero.precision()),
            };
            self.series[id].set(k, value, zero);
        }
        Ok(self.series[self.root].get(k, zero).clone())
    }
}

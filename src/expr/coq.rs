//! A formula as a term of Coq's real numbers, in the functions that Coq Interval encloses.
//!
//! Coq's functions are total: 1/0 and ln 0 are 0 there. So the term means the formula only where that is defined.

use super::Expr;
use super::graph::{Condition, Id, Node};
use crate::number::{Decimal, Elementary as F};

/// A longer term is of no use to a reader, or to Coq.
const MOST_CHARACTERS: usize = 10_000;

/// The names in a term that Coq's library lacks, each after those that it uses. `power` is the caller's to define.
pub(crate) const COQ_DEFINITIONS: [(&str, &str); 11] = [
    ("expm1", "(t : R) := exp t - 1"),
    ("log1p", "(t : R) := ln (1 + t)"),
    ("log2", "(t : R) := ln t / ln 2"),
    ("log10", "(t : R) := ln t / ln 10"),
    ("arcsin", "(t : R) := 2 * atan (t / (1 + sqrt (1 - t ^ 2)))"),
    ("arccos", "(t : R) := PI / 2 - 2 * atan (t / (1 + sqrt (1 - t ^ 2)))"),
    ("arccosh", "(t : R) := ln (t + sqrt (t ^ 2 - 1))"),
    ("arctanh", "(t : R) := ln ((1 + t) / (1 - t)) / 2"),
    ("relu", "(t : R) := (t + Rabs t) / 2"),
    ("smaller", "(s t : R) := (s + t - Rabs (s - t)) / 2"),
    ("larger", "(s t : R) := (s + t + Rabs (s - t)) / 2"),
];

impl Expr {
    /// The term in `x`, or what it has that Coq Interval cannot express.
    pub(crate) fn in_coq(&self) -> Result<String, &'static str> {
        let mut terms: Vec<String> = Vec::new();
        for node in self.nodes() {
            let term = match *node {
                Node::X => "x".to_owned(),
                Node::Pi => "PI".to_owned(),
                Node::E => "(exp 1)".to_owned(),
                Node::Literal(ref decimal) => literal(decimal),
                Node::Neg(a) => format!("(- {})", terms[a]),
                Node::Add(a, b) => format!("({} + {})", terms[a], terms[b]),
                Node::Sub(a, b) => format!("({} - {})", terms[a], terms[b]),
                Node::Mul(a, b) => format!("({} * {})", terms[a], terms[b]),
                Node::Div(a, b) => format!("({} / {})", terms[a], terms[b]),
                Node::IntegerPower(_, order) if order.unsigned_abs() as usize > MOST_CHARACTERS => {
                    return Err("so high a power");
                }
                Node::IntegerPower(a, order) if order < 0 => format!("(/ {} ^ {})", terms[a], -order),
                Node::IntegerPower(a, order) => format!("({} ^ {order})", terms[a]),
                Node::Power(a, b) => format!("(power {} {})", terms[a], terms[b]),
                Node::Call(F::Cbrt, a) => format!("(power {} (1 / 3))", terms[a]),
                Node::Call(function, a) => format!("({} {})", name(function)?, terms[a]),
                Node::Min(a, b) => format!("(smaller {} {})", terms[a], terms[b]),
                Node::Max(a, b) => format!("(larger {} {})", terms[a], terms[b]),
                Node::If { condition: Condition { low, high, strict }, then, otherwise } => {
                    if [low, high].iter().any(|&side| self.varies(side) && self.nodes()[side] != Node::X) {
                        return Err("a condition that does not compare x itself with a number");
                    }
                    let test = format!("{} {} {}", if strict { "Rlt_dec" } else { "Rle_dec" }, terms[low], terms[high]);
                    format!("(if {test} then {} else {})", terms[then], terms[otherwise])
                }
            };
            if term.len() > MOST_CHARACTERS {
                return Err("so long a formula");
            }
            terms.push(term);
        }
        Ok(terms.pop().unwrap_or_default())
    }

    /// A place between these ends at which a part of the formula is undefined, or is so in Coq, and what that part is.
    pub(crate) fn singular_in_coq(&self, [left, right]: [f64; 2]) -> Option<(f64, &'static str)> {
        let breaks = self.landmarks(left, right).into_iter().filter(|mark| mark.is_break).map(|mark| mark.x);
        let mut evaluator = self.evaluator();
        [left].into_iter().chain(breaks).chain([right]).find_map(|x| {
            let around = [x.next_down().max(left), x, x.next_up().min(right)];
            let parts = around.map(|x| evaluator.parts(x, 0..self.nodes().len()).to_vec());
            let fault = parts.iter().flat_map(|parts| self.taken(parts)).find_map(|id| self.fault(id, &parts));
            fault.map(|fault| (x, fault))
        })
    }

    /// The nodes that the formula's value needs, where they have these values.
    fn taken(&self, parts: &[f64]) -> Vec<Id> {
        let mut is_taken = vec![false; parts.len()];
        is_taken[parts.len() - 1] = true;
        for (id, node) in self.nodes().iter().enumerate().rev() {
            match *node {
                _ if !is_taken[id] => {}
                Node::If { condition: Condition { low, high, strict }, then, otherwise } => {
                    let holds = if strict { parts[low] < parts[high] } else { parts[low] <= parts[high] };
                    is_taken[if holds { then } else { otherwise }] = true;
                }
                _ => node.for_each_operand(|operand| is_taken[operand] = true),
            }
        }
        (0..parts.len()).filter(|&id| is_taken[id]).collect()
    }

    /// What is wrong with a node whose operands have these values at three neighbouring floats.
    fn fault(&self, id: Id, parts: &[Vec<f64>; 3]) -> Option<&'static str> {
        let least = |operand: Id| parts.iter().map(|parts| parts[operand]).fold(f64::INFINITY, f64::min);
        let vanishes = |operand: Id| least(operand) <= 0.0 && parts.iter().any(|parts| parts[operand] >= 0.0);
        let is_negative = |operand: Id| parts[1][operand] < 0.0;
        match self.nodes()[id] {
            Node::Div(_, a) | Node::IntegerPower(a, ..0) if vanishes(a) => Some("a division by zero"),
            Node::Power(a, _) | Node::Call(F::Cbrt, a) if is_negative(a) => {
                Some("a power or a cube root of a negative number")
            }
            Node::Power(a, b) if vanishes(a) && (self.varies(b) || least(b) <= 0.0) => Some("such a power of zero"),
            Node::Call(F::Ln | F::Log2 | F::Log10 | F::Log1p | F::Atanh, _) if !parts[1][id].is_finite() => {
                Some("a logarithm of zero")
            }
            _ => None,
        }
    }
}

fn literal(decimal: &Decimal) -> String {
    match (decimal.to_small_integer(), decimal.digits(), decimal.exponent()) {
        (Some(whole), ..) => whole.to_string(),
        (None, digits, exponent @ -20..0) => {
            let digits = format!("{digits:0>width$}", width = 1 + exponent.unsigned_abs() as usize);
            let (whole, fraction) = digits.split_at(digits.len() - exponent.unsigned_abs() as usize);
            format!("{whole}.{fraction}")
        }
        (None, digits, exponent) => format!("{digits}e{exponent}"),
    }
}

fn name(function: F) -> Result<&'static str, &'static str> {
    let own = F::NAMED.iter().find(|(_, named)| *named == function).map_or("", |(name, _)| name);
    match function {
        F::Erf | F::Erfc | F::Sign => Err(own),
        F::Abs => Ok("Rabs"),
        F::Sech => Ok("/ cosh"),
        F::Asin => Ok("arcsin"),
        F::Acos => Ok("arccos"),
        F::Asinh => Ok("arcsinh"),
        F::Acosh => Ok("arccosh"),
        F::Atanh => Ok("arctanh"),
        _ => Ok(own),
    }
}

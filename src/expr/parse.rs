//! Text to nodes, by recursive descent.

use super::graph::{Condition, Graph, Id, Node};
use crate::number::{Decimal, Elementary, MAX_DECIMAL_EXPONENT};

const MAX_BYTES: usize = 64 * 1024;
const MAX_LEVELS: usize = 200;
/// How many characters of the formula an error shows on each side of the fault.
const EXCERPT_RADIUS: usize = 36;

/// Why a formula could not be read, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{fault} at column {column}\n  {excerpt}\n  {:>caret$}", "^")]
pub struct ParseError {
    fault: Fault,
    column: usize,
    excerpt: String,
    caret: usize,
}

impl ParseError {
    /// The position of the fault, counted in characters from 1.
    pub fn column(&self) -> usize {
        self.column
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
enum Fault {
    #[error("expected {0}")]
    Expected(&'static str),
    #[error("expected an operator (write 2*x for a product)")]
    MissingOperator,
    #[error("unexpected {0:?}")]
    Unexpected(char),
    #[error("unknown name {0:?} (the variable is x)")]
    UnknownName(String),
    #[error("unknown function {0:?} (the functions are {names}, sigmoid, pow, min, max and if)", names = function_names())]
    UnknownFunction(String),
    #[error("the formula passes the limit of 64 KiB")]
    TooLong,
    #[error("the formula passes the limit of {MAX_LEVELS} levels")]
    TooDeep,
    #[error("the decimal exponent passes the limit of ±{MAX_DECIMAL_EXPONENT}")]
    ExponentTooLarge,
}

fn function_names() -> String {
    Elementary::NAMED.map(|(name, _)| name).join(", ")
}

pub(super) fn parse(text: &str) -> Result<Vec<Node>, ParseError> {
    let mut parser = Parser { text, position: 0, levels: 0, graph: Graph::default() };
    if text.len() > MAX_BYTES {
        return Err(parser.error_at(text.floor_char_boundary(MAX_BYTES), Fault::TooLong));
    }
    let root = parser.sum()?;
    match parser.peek() {
        None => Ok(parser.graph.finish(root)),
        Some(next) => Err(parser.stray(next, Fault::Unexpected(next))),
    }
}

struct Parser<'a> {
    text: &'a str,
    position: usize,
    levels: usize,
    graph: Graph,
}

type Parsed = Result<Id, ParseError>;

impl<'a> Parser<'a> {
    fn error_at(&self, position: usize, fault: Fault) -> ParseError {
        let before = self.text[..position].chars().count();
        let skipped = before.saturating_sub(EXCERPT_RADIUS);
        let shown = self.text.chars().skip(skipped).take(2 * EXCERPT_RADIUS);
        ParseError {
            fault,
            column: before + 1,
            excerpt: shown.map(|c| if c.is_control() { ' ' } else { c }).collect(),
            caret: before - skipped + 1,
        }
    }

    /// The error for `next` after a complete operand.
    fn stray(&self, next: char, otherwise: Fault) -> ParseError {
        let starts_operand = next.is_ascii_alphanumeric() || next == '(';
        self.error_at(self.position, if starts_operand { Fault::MissingOperator } else { otherwise })
    }

    fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let taken = &rest[..rest.find(|c| !wanted(c)).unwrap_or(rest.len())];
        self.position += taken.len();
        taken
    }

    fn peek(&mut self) -> Option<char> {
        self.take_while(char::is_whitespace);
        self.rest().chars().next()
    }

    fn eat(&mut self, symbol: &str) -> bool {
        self.peek();
        let found = self.rest().starts_with(symbol);
        self.position += if found { symbol.len() } else { 0 };
        found
    }

    /// Reads a sum and the `symbol` that ends it.
    fn sum_until(&mut self, symbol: &str, name: &'static str) -> Parsed {
        let sum = self.sum()?;
        if self.eat(symbol) {
            return Ok(sum);
        }
        let next = self.peek().unwrap_or(' ');
        Err(self.stray(next, Fault::Expected(name)))
    }

    fn sum(&mut self) -> Parsed {
        self.chain(Self::product, [("+", Node::Add), ("-", Node::Sub)])
    }

    fn product(&mut self) -> Parsed {
        self.chain(Self::signed, [("*", Node::Mul), ("/", Node::Div)])
    }

    /// Operands joined from the left by either of two operators.
    fn chain(&mut self, operand: fn(&mut Self) -> Parsed, operators: [(&str, Join); 2]) -> Parsed {
        let mut left = operand(self)?;
        while let Some((_, join)) = operators.iter().find(|(symbol, _)| self.eat(symbol)) {
            let right = operand(self)?;
            left = self.graph.push(join(left, right));
        }
        Ok(left)
    }

    /// Every recursion passes through here, so this is where levels are counted.
    fn signed(&mut self) -> Parsed {
        if self.levels > MAX_LEVELS {
            return Err(self.error_at(self.position, Fault::TooDeep));
        }
        self.levels += 1;
        let result = if self.eat("-") {
            let operand = self.signed()?;
            self.graph.push(Node::Neg(operand))
        } else if self.eat("+") {
            self.signed()?
        } else {
            self.power()?
        };
        self.levels -= 1;
        Ok(result)
    }

    fn power(&mut self) -> Parsed {
        let base = self.atom()?;
        if !(self.eat("^") || self.eat("**")) {
            return Ok(base);
        }
        let exponent = self.signed()?;
        Ok(self.graph.push(self.raised(base, exponent)))
    }

    fn raised(&self, base: Id, exponent: Id) -> Node {
        match self.graph.as_integer(exponent) {
            Some(order) => Node::IntegerPower(base, order),
            None => Node::Power(base, exponent),
        }
    }

    /// 1/(1 + e⁻ᵗ). t occurs once, so its enclosures are tight.
    fn sigmoid(&mut self, argument: Id) -> Node {
        let (one, exponent) = (self.graph.integer(1), self.graph.push(Node::Neg(argument)));
        let decay = self.graph.push(Node::Call(Elementary::Exp, exponent));
        Node::Div(one, self.graph.push(Node::Add(one, decay)))
    }

    fn atom(&mut self) -> Parsed {
        if self.eat("(") {
            return self.sum_until(")", "')'");
        }
        let node = match self.peek() {
            Some(c) if c.is_ascii_digit() || c == '.' => self.literal()?,
            Some(c) if c.is_alphabetic() => self.named()?,
            _ => return Err(self.error_at(self.position, Fault::Expected("a number, x, a function or '('"))),
        };
        Ok(self.graph.push(node))
    }

    fn literal(&mut self) -> Result<Node, ParseError> {
        let start = self.position;
        let whole = self.take_while(|c| c.is_ascii_digit());
        self.position += usize::from(self.rest().starts_with('.'));
        let fraction = self.take_while(|c| c.is_ascii_digit());
        if whole.is_empty() && fraction.is_empty() {
            return Err(self.error_at(start, Fault::Expected("digits")));
        }
        let exponent = self.decimal_exponent()? - fraction.len() as i32;
        Ok(Node::Literal(Decimal::new(&[whole, fraction].concat(), exponent)))
    }

    fn decimal_exponent(&mut self) -> Result<i32, ParseError> {
        let Some(signed) = self.rest().strip_prefix(['e', 'E']) else {
            return Ok(0);
        };
        let unsigned = signed.strip_prefix(['+', '-']).unwrap_or(signed);
        if !unsigned.starts_with(|c: char| c.is_ascii_digit()) {
            return Ok(0);
        }
        let start = self.position + 1;
        self.position = self.text.len() - unsigned.len();
        self.take_while(|c| c.is_ascii_digit());
        let exponent = self.text[start..self.position].parse::<i32>().ok();
        exponent
            .filter(|exponent| (-MAX_DECIMAL_EXPONENT..=MAX_DECIMAL_EXPONENT).contains(exponent))
            .ok_or_else(|| self.error_at(start, Fault::ExponentTooLarge))
    }

    fn named(&mut self) -> Result<Node, ParseError> {
        let start = self.position;
        let name = self.take_while(|c| c.is_alphanumeric() || c == '_');
        let function = Elementary::NAMED.iter().find(|(known, _)| *known == name);
        match name {
            "x" => return Ok(Node::X),
            "pi" => return Ok(Node::Pi),
            "e" => return Ok(Node::E),
            "sigmoid" | "pow" | "min" | "max" | "if" => {}
            _ if function.is_some() => {}
            _ => {
                let fault = if self.rest().starts_with('(') { Fault::UnknownFunction } else { Fault::UnknownName };
                return Err(self.error_at(start, fault(name.chars().take(EXCERPT_RADIUS).collect())));
            }
        }
        if !self.eat("(") {
            return Err(self.error_at(self.position, Fault::Expected("'(' after the function's name")));
        }
        if let Some(&(_, function)) = function {
            return Ok(Node::Call(function, self.sum_until(")", "')'")?));
        }
        if name == "sigmoid" {
            let argument = self.sum_until(")", "')'")?;
            return Ok(self.sigmoid(argument));
        }
        let condition = (name == "if").then(|| self.condition()).transpose()?;
        let first = self.sum_until(",", "',' and another argument")?;
        let second = self.sum_until(")", "')'")?;
        Ok(match condition {
            Some(condition) => Node::If { condition, then: first, otherwise: second },
            None if name == "pow" => self.raised(first, second),
            None if name == "min" => Node::Min(first, second),
            None => Node::Max(first, second),
        })
    }

    fn condition(&mut self) -> Result<Condition, ParseError> {
        let left = self.sum()?;
        let Some(symbol) = ["<=", ">=", "<", ">"].into_iter().find(|symbol| self.eat(symbol)) else {
            return Err(self.error_at(self.position, Fault::Expected("one of < <= > >=")));
        };
        let right = self.sum_until(",", "',' after the condition")?;
        let (low, high) = if symbol.starts_with('<') { (left, right) } else { (right, left) };
        Ok(Condition { low, high, strict: symbol.len() == 1 })
    }
}

type Join = fn(Id, Id) -> Node;

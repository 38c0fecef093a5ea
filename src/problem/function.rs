//! The functions that a problem is made of: formulas or closures.

use std::error::Error;
use std::fmt;
use std::sync::Arc;

use super::{ClosureError, ProblemError, Role};
use crate::expr::{Evaluator, Expr, Landmark, Sample};

type Closure = Arc<dyn Fn(f64) -> Result<f64, ClosureError> + Send + Sync>;

/// What a [`ProblemBuilder`](super::ProblemBuilder) accepts: the text of a formula, an [`Expr`],
/// a number, or a closure from `f64` to `f64`.
///
/// A number stands for its shortest decimal, so `0.1` is one tenth. A problem that has a closure
/// can be solved, but not certified or rebuilt from a result file.
#[derive(Clone, Debug)]
pub struct Function(Given);

#[derive(Clone, Debug)]
enum Given {
    Text(String),
    Ready(Coefficient),
}

impl Function {
    /// A closure that may fail. Its first error ends the work, and comes back as
    /// [`ProblemError::Closure`].
    ///
    /// ```
    /// use freeknot::{Function, Problem, Solver};
    ///
    /// let sensor = Function::fallible(|x| if x < 0.9 { Ok(x * x) } else { Err("out of range") });
    /// let failure = Solver::new().knots(3).solve(&Problem::fit(sensor).build()?).unwrap_err();
    /// assert!(failure.to_string().ends_with("out of range"));
    /// # Ok::<(), freeknot::ProblemError>(())
    /// ```
    pub fn fallible<E: Into<Box<dyn Error + Send + Sync>>>(
        closure: impl Fn(f64) -> Result<f64, E> + Send + Sync + 'static,
    ) -> Self {
        Self(Given::Ready(Coefficient::Closure(Arc::new(move |x| closure(x).map_err(ClosureError::new)))))
    }

    /// The function as typed, if it was.
    pub(crate) fn text(&self) -> Option<&str> {
        match &self.0 {
            Given::Text(text) => Some(text),
            Given::Ready(coefficient) => coefficient.formula()?.text(),
        }
    }

    pub(super) fn coefficient(&self, role: Role) -> Result<Coefficient, ProblemError> {
        match &self.0 {
            Given::Text(text) => {
                text.parse().map(Coefficient::Formula).map_err(|fault| ProblemError::Syntax { role, fault })
            }
            Given::Ready(coefficient) => Ok(coefficient.clone()),
        }
    }

    pub(crate) fn constant(&self, role: Role) -> Result<Constant, ProblemError> {
        match self.coefficient(role)? {
            Coefficient::Formula(formula) if formula.is_constant() => Constant::new(formula, role),
            _ => Err(ProblemError::NotConstant { role }),
        }
    }
}

impl From<&str> for Function {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<String> for Function {
    fn from(text: String) -> Self {
        Self(Given::Text(text))
    }
}

impl From<&String> for Function {
    fn from(text: &String) -> Self {
        text.clone().into()
    }
}

impl From<&Expr> for Function {
    fn from(formula: &Expr) -> Self {
        formula.clone().into()
    }
}

impl From<&f64> for Function {
    fn from(value: &f64) -> Self {
        (*value).into()
    }
}

impl From<Expr> for Function {
    fn from(formula: Expr) -> Self {
        Self(Given::Ready(Coefficient::Formula(formula)))
    }
}

impl From<f64> for Function {
    fn from(value: f64) -> Self {
        // 0/0 reads as a number that is not finite, which is refused with the right message.
        if value.is_finite() { format!("{value:?}").into() } else { "0/0".into() }
    }
}

impl From<i32> for Function {
    fn from(value: i32) -> Self {
        value.to_string().into()
    }
}

impl<F: Fn(f64) -> f64 + Send + Sync + 'static> From<F> for Function {
    fn from(closure: F) -> Self {
        Self(Given::Ready(Coefficient::Closure(Arc::new(move |x| Ok(closure(x))))))
    }
}

/// A function that is ready to evaluate.
#[derive(Clone)]
pub(crate) enum Coefficient {
    Formula(Expr),
    Closure(Closure),
}

impl Coefficient {
    /// Whether it is a formula whose value is 1 everywhere, in `f64`.
    pub(crate) fn is_one(&self) -> bool {
        self.formula().is_some_and(|formula| formula.is_constant() && formula.eval(0.0) == 1.0)
    }

    pub(crate) fn formula(&self) -> Option<&Expr> {
        match self {
            Self::Formula(formula) => Some(formula),
            Self::Closure(_) => None,
        }
    }

    /// A function of this one and another: by `formulas` if both are formulas, and else by `values`.
    pub(crate) fn combined(
        &self,
        other: &Self,
        formulas: impl FnOnce(&Expr, &Expr) -> Expr,
        values: impl Fn(f64, f64) -> f64 + Send + Sync + 'static,
    ) -> Self {
        if let (Self::Formula(first), Self::Formula(second)) = (self, other) {
            return Self::Formula(formulas(first, second));
        }
        let (first, second) = (self.clone(), other.clone());
        Self::Closure(Arc::new(move |x| Ok(values(first.sampler().value(x)?, second.sampler().value(x)?))))
    }

    pub(super) fn over_square_of(&self, divisor: &Self) -> Self {
        self.combined(divisor, |own, divisor| own.over(divisor).over(divisor), |own, divisor| own / divisor / divisor)
    }

    pub(crate) fn sampler(&self) -> Sampler<'_> {
        match self {
            Self::Formula(formula) => Sampler::Formula(Box::new(formula.evaluator())),
            Self::Closure(closure) => Sampler::Closure(closure),
        }
    }

    pub(crate) fn landmarks(&self, left: f64, right: f64) -> Vec<Landmark> {
        self.formula().map_or(Vec::new(), |formula| formula.landmarks(left, right))
    }
}

impl fmt::Debug for Coefficient {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Formula(formula) => formula.fmt(formatter),
            Self::Closure(_) => formatter.write_str("Closure"),
        }
    }
}

/// Evaluates a coefficient at many points.
pub(crate) enum Sampler<'a> {
    Formula(Box<Evaluator<'a>>),
    Closure(&'a Closure),
}

impl Sampler<'_> {
    pub(crate) fn value(&mut self, x: f64) -> Result<f64, ClosureError> {
        match self {
            Self::Formula(evaluator) => Ok(evaluator.value(x)),
            Self::Closure(closure) => closure(x),
        }
    }

    /// A closure's noise is unknown, and given as zero.
    pub(crate) fn sample(&mut self, x: f64) -> Result<Sample, ClosureError> {
        match self {
            Self::Formula(evaluator) => Ok(evaluator.sample(x)),
            Self::Closure(closure) => Ok(Sample { value: closure(x)?, noise: 0.0 }),
        }
    }
}

/// A number as typed, and its finite value in `f64`.
#[derive(Clone, Debug)]
pub(crate) struct Constant {
    pub formula: Expr,
    pub value: f64,
}

impl Constant {
    pub(super) fn new(formula: Expr, role: Role) -> Result<Self, ProblemError> {
        // Adding zero turns −0 into 0.
        let value = formula.eval(0.0) + 0.0;
        if value.is_finite() { Ok(Self { formula, value }) } else { Err(ProblemError::NotFinite { role }) }
    }
}

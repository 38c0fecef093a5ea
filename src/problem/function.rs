//! The functions that a problem is made of: formulas or closures.

use std::collections::VecDeque;
use std::error::Error;
use std::fmt;
use std::sync::Arc;

use super::{ClosureError, ProblemError, Role};
use crate::expr::{Evaluator, Expr, Landmark, Sample};

type AtOne = dyn Fn(f64) -> Result<f64, ClosureError> + Send + Sync;
type AtMany = dyn Fn(&[f64]) -> Result<Vec<f64>, ClosureError> + Send + Sync;

#[derive(Clone)]
pub(crate) enum Closure {
    Pointwise(Arc<AtOne>),
    /// It returns one value for each point.
    Batched(Arc<AtMany>),
}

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
        Self(Given::Ready(Coefficient::pointwise(move |x| closure(x).map_err(ClosureError::new))))
    }

    /// A closure that returns a value for each of several points, for a function whose calls cost more than its
    /// points. Otherwise it is like [`fallible`](Self::fallible), and gives the same result.
    ///
    /// ```
    /// use freeknot::{Function, Problem, Solver};
    ///
    /// let many = Function::batched(|points| Ok::<_, String>(points.iter().map(|x| x.exp()).collect()));
    /// let batched = Solver::new().knots(3).solve(&Problem::fit(many).build()?)?;
    /// let plain = Solver::new().knots(3).solve(&Problem::fit(f64::exp).build()?)?;
    /// assert_eq!(batched.spline(), plain.spline());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn batched<E: Into<Box<dyn Error + Send + Sync>>>(
        closure: impl Fn(&[f64]) -> Result<Vec<f64>, E> + Send + Sync + 'static,
    ) -> Self {
        let checked = move |points: &[f64]| match closure(points).map_err(ClosureError::new)? {
            values if values.len() == points.len() => Ok(values),
            values => Err(ClosureError::new(format!("it gave {} values for {} points", values.len(), points.len()))),
        };
        Self(Given::Ready(Coefficient::Closure(Closure::Batched(Arc::new(checked)))))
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
        Self(Given::Ready(Coefficient::pointwise(move |x| Ok(closure(x)))))
    }
}

/// A function that is ready to evaluate.
#[derive(Clone)]
pub(crate) enum Coefficient {
    Formula(Expr),
    Closure(Closure),
}

impl Coefficient {
    fn pointwise(closure: impl Fn(f64) -> Result<f64, ClosureError> + Send + Sync + 'static) -> Self {
        Self::Closure(Closure::Pointwise(Arc::new(closure)))
    }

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
        Self::pointwise(move |x| Ok(values(first.sampler().value(x)?, second.sampler().value(x)?)))
    }

    pub(super) fn over_square_of(&self, divisor: &Self) -> Self {
        self.combined(divisor, |own, divisor| own.over(divisor).over(divisor), |own, divisor| own / divisor / divisor)
    }

    pub(crate) fn sampler(&self) -> Sampler<'_> {
        match self {
            Self::Formula(formula) => Sampler::Formula(Box::new(formula.evaluator())),
            Self::Closure(Closure::Pointwise(closure)) => Sampler::Pointwise(&**closure),
            Self::Closure(Closure::Batched(closure)) => Sampler::Batched(&**closure, VecDeque::new()),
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
    Pointwise(&'a AtOne),
    /// With the points that were announced, and their outcomes.
    Batched(&'a AtMany, VecDeque<(f64, Result<f64, ClosureError>)>),
}

impl Sampler<'_> {
    /// Tells which points come next, in order, so that a batched closure is called once for them all.
    pub(crate) fn announce(&mut self, points: impl IntoIterator<Item = f64>) {
        if let Self::Batched(closure, known) = self {
            let points: Vec<f64> = points.into_iter().collect();
            *known = match closure(&points) {
                Ok(values) => points.into_iter().zip(values.into_iter().map(Ok)).collect(),
                Err(cause) => points.into_iter().map(|x| (x, Err(cause.clone()))).collect(),
            };
        }
    }

    pub(crate) fn value(&mut self, x: f64) -> Result<f64, ClosureError> {
        match self {
            Self::Formula(evaluator) => Ok(evaluator.value(x)),
            Self::Pointwise(closure) => closure(x),
            Self::Batched(closure, known) => match known.pop_front_if(|next| next.0 == x) {
                Some((_, outcome)) => outcome,
                None => Ok(closure(&[x])?[0]),
            },
        }
    }

    /// With the rounding of a formula's constants.
    pub(crate) fn sample_as_typed(&mut self, x: f64) -> Result<Sample, ClosureError> {
        match self {
            Self::Formula(evaluator) => Ok(evaluator.sample_as_typed(x)),
            _ => self.sample(x),
        }
    }

    /// A closure's rounding is unknown, and given as zero.
    pub(crate) fn sample(&mut self, x: f64) -> Result<Sample, ClosureError> {
        match self {
            Self::Formula(evaluator) => Ok(evaluator.sample(x)),
            _ => Ok(Sample { value: self.value(x)?, rounding: 0.0 }),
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

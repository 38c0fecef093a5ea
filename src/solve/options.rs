//! The choices that a [`Solver`] offers.

use std::fmt;
use std::sync::Arc;

use super::Iteration;
use crate::block::Scheme;

/// How the knots are moved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Damped Newton on all parameters, with a search for the best mesh.
    #[default]
    Newton,
    /// The paper's reduced block Newton method rBN, as printed.
    Block(Scheme),
    /// The greedy method for the fewest links in a corridor. It serves the largest error, and nothing else.
    Corridor,
}

impl Method {
    /// The method that prints as `name`: `newton`, `nl-gs`, `l-gs`, `jacobi` or `corridor`.
    pub fn named(name: &str) -> Option<Self> {
        Scheme::ALL
            .map(Self::Block)
            .into_iter()
            .chain([Self::Newton, Self::Corridor])
            .find(|method| method.to_string() == name)
    }
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Newton => formatter.write_str("newton"),
            Self::Corridor => formatter.write_str("corridor"),
            Self::Block(scheme) => scheme.fmt(formatter),
        }
    }
}

/// The starting mesh. Any but [`Start::Auto`] means local descent only.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Start {
    /// From the problem's data. The default for [`Method::Newton`].
    Auto,
    /// Evenly spaced, with each fixed knot in place of its nearest. The default for the block schemes.
    Uniform,
    /// These knots, in any order, and the fixed ones. The interval's ends may be among them.
    Knots(Vec<f64>),
}

/// What a block scheme does with the knots of the paper's set S₁, which contribute nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Idle {
    /// Move each to the middle of a random cell.
    #[default]
    Redistribute,
    /// Drop them, so that the result may have fewer knots.
    Remove,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Size {
    Knots(usize),
    Tolerance(f64),
    /// As many knots as the data support.
    Auto,
}

/// A closure of the caller's.
pub(crate) struct Callback<F: ?Sized>(pub Arc<F>);

impl<F: ?Sized> Clone for Callback<F> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<F: ?Sized> fmt::Debug for Callback<F> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Callback")
    }
}

type Observer = Callback<dyn Fn(&Iteration) + Send + Sync>;

/// Finds the best piecewise linear function for a problem or a table.
///
/// Give it a size, with [`knots`](Self::knots), [`tolerance`](Self::tolerance) or a list of
/// starting knots. Without one, the problem's fixed knots are the only knots, and a table that has none
/// gets [`auto_knots`](Self::auto_knots). The same input gives the same bits, on any number of threads.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Solver {
    pub(crate) size: Option<Size>,
    /// Whether the size was given as a largest error, which sets the norm too.
    pub(crate) wants_max_norm: bool,
    pub(crate) method: Method,
    pub(crate) start: Option<Start>,
    pub(crate) iterations: Option<usize>,
    pub(crate) seed: u64,
    pub(crate) damped: bool,
    pub(crate) idle: Idle,
    pub(crate) thresholds: Option<[f64; 3]>,
    pub(crate) observer: Option<Observer>,
    pub(crate) stop: Option<Callback<dyn Fn() -> bool + Send + Sync>>,
}

impl Solver {
    /// A solver with the default choices.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks for this many interior knots, fixed ones included. It replaces a tolerance.
    pub fn knots(self, count: usize) -> Self {
        Self { size: Some(Size::Knots(count)), wants_max_norm: false, ..self }
    }

    /// Asks for as many knots as a table supports, by least squares: the count of free knots, up to 50, with the least
    /// [criterion](crate::CountScore). That allows for correlated noise. It replaces a number of knots or a tolerance.
    ///
    /// ```
    /// use freeknot::{Solver, Table};
    ///
    /// let x: Vec<f64> = (0..100).map(f64::from).collect();
    /// let y: Vec<f64> = x.iter().map(|x| (x - 40.0).abs() + (x * x).sin()).collect();
    /// let fit = Solver::new().auto_knots().fit_table(&Table::from_columns(&x, &y).build()?)?;
    /// assert_eq!(fit.spline().knots().len(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn auto_knots(self) -> Self {
        Self { size: Some(Size::Auto), wants_max_norm: false, ..self }
    }

    /// Asks for the fewest knots with which this solver brings the error to `error` or below. It
    /// replaces a number of knots.
    pub fn tolerance(self, error: f64) -> Self {
        Self { size: Some(Size::Tolerance(error)), wants_max_norm: false, ..self }
    }

    /// Asks for the fewest knots whose largest error is at most `error`, and the least error for that count. It is
    /// [`tolerance`](Self::tolerance) together with [`Norm::Max`](crate::Norm::Max).
    ///
    /// ```
    /// use freeknot::{Problem, Solver};
    ///
    /// let table = Solver::new().max_error(0.01).solve(&Problem::fit("ln(x)").on(1, 32).build()?)?;
    /// assert!(table.spline().knots().len() == 8 && table.error() <= 0.01);
    /// # Ok::<(), freeknot::SolveError>(())
    /// ```
    pub fn max_error(self, error: f64) -> Self {
        Self { wants_max_norm: true, ..self.tolerance(error) }
    }

    /// The method. The default is [`Method::Newton`].
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// The starting mesh.
    pub fn start(self, start: Start) -> Self {
        Self { start: Some(start), ..self }
    }

    /// At most this many iterations. With 0 the result is the best spline on the starting mesh.
    /// The default is 100 for a block scheme; Newton's method stops by itself.
    pub fn iterations(self, limit: usize) -> Self {
        Self { iterations: Some(limit), ..self }
    }

    /// The seed of every random choice. The default is 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Whether a block scheme shortens each step of the knots until the energy falls.
    pub fn damped(self, damped: bool) -> Self {
        Self { damped, ..self }
    }

    /// What a block scheme does with idle knots.
    pub fn idle(self, idle: Idle) -> Self {
        Self { idle, ..self }
    }

    /// The paper's τ₁, τ₂ and τ₃ for a block scheme, in the problem's own units.
    ///
    /// By default they follow the units. With the interval's length L, the root mean square U of
    /// the target and the mean weight R, they are 10⁻¹⁰ U/L, 10⁻¹⁰ U/L² and 10⁻⁴/(R L).
    pub fn thresholds(self, tau1: f64, tau2: f64, tau3: f64) -> Self {
        Self { thresholds: Some([tau1, tau2, tau3]), ..self }
    }

    /// Calls `observer` as the work goes on, for example to show progress.
    pub fn observe(self, observer: impl Fn(&Iteration) + Send + Sync + 'static) -> Self {
        Self { observer: Some(Callback(Arc::new(observer))), ..self }
    }

    /// Ends the work early once `condition` returns true. The solution is then the best so far, with
    /// [`Termination::Stopped`](super::Termination::Stopped).
    ///
    /// The condition is asked between small steps, on the thread that called the solver, so it should
    /// be cheap. It is not asked while a function is first sampled; a slow closure can end that by
    /// [failing](crate::Function::fallible).
    ///
    /// ```
    /// use std::time::{Duration, Instant};
    ///
    /// let deadline = Instant::now() + Duration::from_secs(2);
    /// let solver = freeknot::Solver::new().knots(50).stop_when(move || Instant::now() > deadline);
    /// ```
    pub fn stop_when(self, condition: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self { stop: Some(Callback(Arc::new(condition))), ..self }
    }
}

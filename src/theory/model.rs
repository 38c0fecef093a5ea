//! A problem's energy as the paper's function F(c, b), in one arithmetic.

use std::fmt;
use std::sync::Arc;

use nalgebra::{DMatrix, DVector};

use super::TheoryError;
use crate::assembly::Assembly;
use crate::block::{BlockError, Breakdown, Hessian, Objective, Point, check_entries};
use crate::integrals::{MeshIntegrals, float};
use crate::linalg::dense::{self, MAX_DENSE_KNOTS};
use crate::number::Real;
use crate::problem::{End, Problem};
use crate::resolved::Coefficients;

/// From five correct digits, this many quadratic steps pass any precision allowed.
const NEWTON_STEPS: usize = 30;

/// The integrals on these nodes, given which knots move.
type Integrator<T> = dyn Fn(&[T], &[bool]) -> Result<MeshIntegrals<T>, TheoryError> + Send + Sync;

/// The energy F(θ) of a [`Problem`], over the networks α + Σ cᵢ max(0, x − bᵢ).
///
/// In a [`Point`], `b` holds the moving knots in increasing order. `c` holds, as in the paper's
/// section 4.5: α if the left end is not pinned, the first slope c₀, the coefficient of each fixed
/// knot, and that of each moving knot. A value at the right end must be imposed by a penalty.
///
/// A model is an [`Objective`], so the [block schemes](crate::block::Scheme) run on it. Its domain
/// is where [`at`](Self::at) succeeds.
///
/// ```
/// use freeknot::{Problem, theory::Model};
///
/// // The best knot for a parabola is in the middle.
/// let model = Model::new(&Problem::fit("x^2").build()?)?;
/// let best = model.critical_point(&[0.45], &1e-9)?;
/// assert!((best.b[0] - 0.5).abs() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Model<T> {
    interval: [T; 2],
    fixed: Vec<T>,
    has_free_left_end: bool,
    integrator: Arc<Integrator<T>>,
}

impl Model<f64> {
    /// The model in `f64`. It does not notice a moving knot that lies exactly on a jump of the data.
    ///
    /// # Errors
    /// If a [`Solver`](crate::Solver) would refuse the problem, or its right end is pinned exactly.
    pub fn new(problem: &Problem) -> Result<Self, TheoryError> {
        let data = checked(problem)?;
        let fixed = problem.requirements.fixed_knots();
        Ok(Self::from_parts(problem, problem.interval(), fixed, move |nodes, _| {
            Ok(float::mesh_integrals(&data, nodes))
        }))
    }
}

#[cfg(feature = "mpfr")]
mod multiprecision {
    use rug::{Float, Rational};

    use super::{Model, Problem, TheoryError, checked};
    use crate::integrals::{ExactData, Formulas, PreciseData};
    use crate::linalg::dense::MAX_BITS;

    impl Model<Rational> {
        /// The model in rationals, where every quantity and every verdict is exact.
        ///
        /// # Errors
        /// As for [`Model::new`], and unless the data are piecewise polynomial formulas with rational
        /// coefficients and breaks. Degrees up to 256 and numbers up to 65,536 bits are accepted.
        pub fn exact(problem: &Problem) -> Result<Self, TheoryError> {
            let data = ExactData::new(problem, &Formulas::of(problem)?)?;
            checked(problem)?;
            let (interval, fixed) = (data.interval.clone(), data.fixed.clone());
            Ok(Self::from_parts(problem, interval, fixed, move |nodes, moving| Ok(data.mesh_integrals(nodes, moving)?)))
        }
    }

    impl Model<Float> {
        /// The model in MPFR numbers of this many `bits`, to which it rounds every parameter.
        ///
        /// Each cell integral aims at an error below 2^−`bits` times that of the integrand's magnitude.
        /// The error is estimated, not bounded, and kinks, jumps and layers are first located in `f64`.
        /// Unless the data are piecewise polynomial, twice the bits take four to six times as long,
        /// and the model refuses to integrate with more than 2,048.
        ///
        /// # Errors
        /// As for [`Model::new`], and if a coefficient is a closure or `bits` is not in 53..=65,536.
        pub fn precise(problem: &Problem, bits: u32) -> Result<Self, TheoryError> {
            if !(f64::MANTISSA_DIGITS..=MAX_BITS).contains(&bits) {
                return Err(TheoryError::Precision);
            }
            let formulas = Formulas::of(problem)?;
            checked(problem)?;
            let data = PreciseData::new(problem, formulas, bits);
            let (interval, fixed) = (data.interval.clone(), data.fixed.clone());
            Ok(Self::from_parts(problem, interval, fixed, move |nodes, moving| Ok(data.mesh_integrals(nodes, moving)?)))
        }
    }
}

/// Resolving the data in `f64` is what finds a pole or a negative coefficient.
fn checked(problem: &Problem) -> Result<Coefficients, TheoryError> {
    if matches!(problem.requirements.ends[1], End::Value(_)) && problem.penalty.is_none() {
        return Err(TheoryError::NeedsPenalty);
    }
    Ok(Coefficients::resolve(problem)?)
}

impl<T: Real> Model<T> {
    fn from_parts(
        problem: &Problem,
        interval: [T; 2],
        fixed: Vec<T>,
        integrator: impl Fn(&[T], &[bool]) -> Result<MeshIntegrals<T>, TheoryError> + Send + Sync + 'static,
    ) -> Self {
        let has_free_left_end = !matches!(problem.requirements.ends[0], End::Value(_));
        Self { interval, fixed, has_free_left_end, integrator: Arc::new(integrator) }
    }

    /// The paper's quantities at `point`.
    ///
    /// # Errors
    /// If `c` has the wrong length, the knots are out of order or more than 2,000, the data cannot
    /// be integrated on them, or the energy is not finite.
    pub fn at(&self, point: &Point<T>) -> Result<Assembly<T>, TheoryError> {
        let expected = self.linear_count(&point.b);
        if point.c.len() != expected {
            return Err(BlockError::Shape { expected, found: point.c.len() }.into());
        }
        let c = self.rounded(&point.c)?;
        let (nodes, moving) = self.mesh(&point.b)?;
        let assembly = Assembly::new((self.integrator)(&nodes, &moving)?, &moving, &c);
        let is_finite = dense::is_finite(&assembly.energy()) && assembly.g().iter().all(dense::is_finite);
        if is_finite { Ok(assembly) } else { Err(Breakdown::NotFinite.into()) }
    }

    /// The point with these moving `knots` and the c that minimises F for them.
    ///
    /// # Errors
    /// As for [`at`](Self::at), and if H₁₁ is singular.
    pub fn best_on(&self, knots: &[T]) -> Result<Point<T>, TheoryError> {
        let c = self.best_assembly(knots)?.c();
        check_entries(&c)?;
        Ok(Point::new(c, self.rounded(knots)?))
    }

    /// The critical point that Newton's method on all of θ finds from these moving `knots`, with c
    /// kept at its best. It ends after a step that moves no knot by more than `tolerance`.
    ///
    /// The steps are undamped, so start close, for example from a [`Solver`](crate::Solver)'s
    /// knots. The result may be a saddle.
    ///
    /// # Errors
    /// As for [`best_on`](Self::best_on), and if a Hessian is singular or 30 steps do not suffice.
    pub fn critical_point(&self, knots: &[T], tolerance: &T) -> Result<Point<T>, TheoryError> {
        let mut knots = self.rounded(knots)?;
        for _ in 0..NEWTON_STEPS {
            let here = self.best_assembly(&knots)?;
            let step =
                dense::solve_vector(here.whole_hessian(), here.gradient().as_slice()).ok_or(TheoryError::Singular)?;
            let moves = &step.as_slice()[step.len() - knots.len()..];
            knots = knots.into_iter().zip(moves).map(|(knot, change)| knot - change).collect();
            if moves.iter().all(|change| change.magnitude() <= *tolerance) {
                return self.best_on(&knots);
            }
            if self.mesh(&knots).is_err() {
                break;
            }
        }
        Err(TheoryError::NotConverged)
    }

    fn best_assembly(&self, knots: &[T]) -> Result<Assembly<T>, TheoryError> {
        let zeros = vec![self.interval[0].lift(0.0); self.linear_count(knots)];
        self.at(&Point::new(zeros, knots))?.with_best_c().ok_or(Breakdown::SingularH11.into())
    }

    fn linear_count(&self, knots: &[T]) -> usize {
        usize::from(self.has_free_left_end) + 1 + self.fixed.len() + knots.len()
    }

    /// A sum has the precision of its first term.
    fn rounded(&self, values: &[T]) -> Result<Vec<T>, TheoryError> {
        check_entries(values)?;
        Ok(values.iter().map(|value| self.interval[0].lift(0.0) + value).collect())
    }

    /// All nodes in order, and for each knot whether it moves.
    fn mesh(&self, knots: &[T]) -> Result<(Vec<T>, Vec<bool>), TheoryError> {
        if knots.len() + self.fixed.len() > MAX_DENSE_KNOTS {
            return Err(TheoryError::TooManyKnots);
        }
        let mut fixed = self.fixed.iter().cloned().map(|knot| (knot, false)).peekable();
        let mut merged = Vec::new();
        for knot in self.rounded(knots)? {
            merged.extend(std::iter::from_fn(|| fixed.next_if(|(next, _)| *next < knot)));
            merged.push((knot, true));
        }
        let (mut nodes, moving): (Vec<T>, Vec<bool>) = merged.into_iter().chain(fixed).unzip();
        nodes.insert(0, self.interval[0].clone());
        nodes.push(self.interval[1].clone());
        match (1..nodes.len()).find(|&i| nodes[i] <= nodes[i - 1]) {
            Some(i) => Err(TheoryError::Knots(nodes[i.min(nodes.len() - 2)].to_f64())),
            None => Ok((nodes, moving)),
        }
    }
}

impl<T: Real> Objective<T> for Model<T> {
    fn derivatives(&self, point: &Point<T>) -> Option<(DVector<T>, DMatrix<T>)> {
        self.at(point).ok().map(|assembly| (assembly.gradient(), assembly.whole_hessian()))
    }
}

impl<T: Real> Assembly<T> {
    /// ∇²F(θ), from [`h11`](Self::h11), [`h12`](Self::h12) and [`h22`](Self::h22).
    ///
    /// # Errors
    /// If an entry overflows, or passes the limit of 65,536 bits.
    pub fn hessian(&self) -> Result<Hessian<T>, TheoryError> {
        Ok(Hessian::new(&self.whole_hessian(), self.slope_rows().end)?)
    }
}

impl<T: fmt::Debug> fmt::Debug for Model<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Model")
            .field("interval", &self.interval)
            .field("fixed", &self.fixed)
            .finish_non_exhaustive()
    }
}

//! From a result to the critical point near it, and the proof that isolates that point.

use rug::Float;

use super::doubt::Doubt;
use super::spectrum::{Gap, midpoints};
use crate::assembly::LocalTerms;
use crate::integrals::{EnclosedData, MeshIntegrals, Obstacle};
use crate::number::{Budget, Elementary, Interval, Number};
use crate::problem::Boundary;

/// A critical point is near the result if no knot has to move further than this share of the shorter
/// cell beside it. Nothing is said about one that is not near.
const NEAR: f64 = 0.25;
/// Newton's method doubles its digits with each step: if this many are too few, it is not converging.
const MOST_STEPS: usize = 24;
/// The products that one knot costs in a pass over the mesh, besides its integrals.
const KNOT_COST: usize = 400;

/// A box that holds exactly one critical point, and what is known of the energy on it.
pub(super) struct Isolated {
    pub knots: Vec<Interval>,
    pub values: Vec<Interval>,
    /// Of the Hessian there, which is not singular.
    pub negative_eigenvalues: usize,
    pub energy: Interval,
    pub terms: LocalTerms<Interval>,
}

pub(super) struct Prover<'a> {
    pub data: &'a EnclosedData,
    pub moving: &'a [bool],
    pub budget: &'a mut Budget,
}

/// The shear that lets each knot slide along the graph. Any other numbers would be as rigorous.
fn shear(terms: &LocalTerms<Interval>) -> Vec<Interval> {
    (1..=terms.knots.len()).map(|node| terms.mean_slope(node).centre()).collect()
}

/// Whether only rounding is left after a step of this size, relative to the cells.
///
/// The gradient alone cannot tell: among thousands of entries, rounding keeps a few clear of zero, and each
/// step that mends those disturbs others. A step squares the error, so one below the root of the precision is the
/// last. Where rounding is amplified beyond that, the steps stop shrinking once they are small.
fn is_last_step(stride: &Float, previous: &Float) -> bool {
    let is_below = |bits: u32| stride.clone() << bits <= 1;
    is_below(stride.prec() / 2) || (is_below(stride.prec() / 4) && stride >= previous)
}

impl Prover<'_> {
    fn mesh(&mut self, knots: &[Interval]) -> Result<MeshIntegrals<Interval>, Doubt> {
        self.budget.spend(KNOT_COST * (knots.len() + 1), self.data.domain.length().precision())?;
        Ok(self.data.mesh(knots, self.moving, self.budget)?)
    }

    /// Newton's method on the free knots, each time with the best values, until the gradient cannot be
    /// told from zero or the steps are down to rounding. It only chooses the centre of the box: the proof does not rest on it.
    pub(super) fn refine(&mut self, start: &[Interval]) -> Result<MeshIntegrals<Interval>, Doubt> {
        let mut mesh = self.mesh(start)?;
        let widths: Vec<Interval> = mesh.nodes.windows(2).map(|cell| cell[1].clone() - &cell[0]).collect();
        let leashes: Vec<Float> = widths.windows(2).map(|pair| pair[0].min(&pair[1]).middle() * NEAR).collect();
        let bits = self.data.domain.length().precision();
        let (mut knots, mut previous) = (start.to_vec(), Float::with_val(bits, 1));
        for _ in 0..MOST_STEPS {
            let terms = LocalTerms::new(&mesh, &mesh.best_values().ok_or(Doubt::Values)?);
            let shear = shear(&terms);
            let signal =
                |entry: Interval| if entry.is_invertible() { entry.middle() } else { Float::new(entry.precision()) };
            let gradient: Vec<Float> = terms.joint_gradient(self.moving, &shear).into_iter().map(signal).collect();
            if gradient.iter().all(Float::is_zero) {
                break;
            }
            let factors = midpoints(&terms.joint_hessian(self.moving, &shear)).factor_indefinite();
            let steps = factors.ok_or(Doubt::Singular)?.solve(gradient);
            let mut stride = Float::new(bits);
            for i in (0..knots.len()).filter(|&i| self.moving[i]) {
                stride = stride.max(&(steps[2 * i + 3].clone().abs() / &leashes[i]));
                let moved = knots[i].middle() - &steps[2 * i + 3];
                if !moved.is_finite() || (moved.clone() - start[i].middle()).abs() > leashes[i] {
                    return Err(Doubt::Far(start[i].to_f64()));
                }
                knots[i] = Interval::around(&moved, moved.prec());
            }
            mesh = self.mesh(&knots)?;
            if is_last_step(&stride, &previous) {
                break;
            }
            previous = stride;
        }
        Ok(mesh)
    }

    /// Proves that a small box about these knots and their best values holds one critical point.
    ///
    /// In the variables w of [`Gap`]'s scaling, let g be the gradient at the centre. If no matrix in the
    /// enclosure of the Hessian on the box has an eigenvalue within m of zero, and the box holds the ball
    /// of radius 2‖g‖/m, then that ball holds a critical point and the box no other.
    pub(super) fn isolate(&mut self, centre: &MeshIntegrals<Interval>) -> Result<Isolated, Doubt> {
        let mut values: Vec<Interval> =
            centre.best_values().ok_or(Doubt::Values)?.iter().map(Interval::centre).collect();
        let mut unknown = vec![true; values.len()];
        for (end, node) in centre.ends.iter().zip([0, values.len() - 1]) {
            if let Boundary::Pinned(value) = end {
                (values[node], unknown[node]) = (value.clone(), false);
            }
        }
        let terms = LocalTerms::new(centre, &values);
        let shear = shear(&terms);
        let gap = Gap::estimate(&terms.joint_hessian(self.moving, &shear)).ok_or(Doubt::Singular)?;
        let gradient = terms.joint_gradient(self.moving, &shear).into_iter().zip(&gap.scales);
        let squares = gradient.map(|(entry, scale)| (entry * scale).integer_power(2));
        let norm = squares.fold(gap.shift.lift(0.0), |sum, square| sum + square).call(Elementary::Sqrt);
        // Twice what is needed if the margin comes out as large as the shift.
        let radius = norm.lift(4.0) * &norm / &gap.shift;
        let reach = |unknown: usize| radius.symmetric() * &gap.scales[unknown];

        // A node's value moves by z + shear × δb, and its knot by δb.
        let mut knots = centre.nodes[1..values.len() - 1].to_vec();
        for node in (0..values.len()).filter(|&node| unknown[node]) {
            values[node] = reach(2 * node) + &values[node];
        }
        for i in (0..knots.len()).filter(|&i| self.moving[i]) {
            values[i + 1] = reach(2 * i + 3) * &shear[i] + &values[i + 1];
            knots[i] = reach(2 * i + 3) + &knots[i];
        }
        // One float more covers the rounding of the box to decimals, and puts the point in the interior.
        let widened = |parts: &[Interval], varies: &[bool]| -> Vec<Interval> {
            parts
                .iter()
                .zip(varies)
                .map(|(part, &varies)| if varies { part.clone().widened() } else { part.clone() })
                .collect()
        };
        if !values.iter().chain(&knots).all(Interval::is_bounded) {
            return Err(Doubt::NotIsolated);
        }
        let mesh = match self.mesh(&widened(&knots, self.moving)) {
            Err(Doubt::Data(Obstacle::Disorder(_))) => return Err(Doubt::Singular),
            mesh => mesh?,
        };
        let terms = LocalTerms::new(&mesh, &widened(&values, &unknown));
        let inertia = gap.prove(&terms.joint_hessian(self.moving, &shear)).ok_or(Doubt::Singular)?;
        if *(norm.lift(2.0) * &norm / &inertia.margin).high() > radius.magnitude() {
            return Err(Doubt::NotIsolated);
        }
        Ok(Isolated { energy: mesh.energy(&values), knots, values, negative_eigenvalues: inertia.negative, terms })
    }
}

#[cfg(test)]
mod tests {
    use rug::Rational;

    use super::*;
    use crate::integrals::Formulas;
    use crate::problem::{Problem, ProblemBuilder};

    const BITS: u32 = 192;

    /// Tries to isolate a critical point about each of these knots, with no step of Newton's method.
    fn isolate_each(problem: ProblemBuilder, knots: impl Iterator<Item = f64>) -> Vec<Isolated> {
        let (problem, budget) = (problem.build().unwrap(), &mut Budget::new(u64::MAX));
        let data = EnclosedData::new(&problem, &Formulas::of(&problem).unwrap(), BITS, budget).unwrap();
        let mut prover = Prover { data: &data, moving: &[true], budget };
        let isolate = |knot| {
            let centre = prover.mesh(&[Interval::from_f64(knot, BITS)]).unwrap();
            prover.isolate(&centre).ok()
        };
        knots.filter_map(isolate).collect()
    }

    #[test]
    fn newton_stops_at_rounding_and_not_before() {
        let is_last = |stride: i32, previous: i32| {
            is_last_step(&(Float::with_val(256, 1) << stride), &(Float::with_val(256, 1) << previous))
        };
        // The square of the step is below the precision, or small steps have stopped shrinking.
        assert!(is_last(-128, -64) && is_last(-100, -101));
        // Quadratic convergence, linear convergence, and a slow start go on.
        assert!(!is_last(-127, -64) && !is_last(-100, -99) && !is_last(-10, -11));
    }

    fn holds(interval: &Interval, value: Rational) -> bool {
        *interval.low() <= value && *interval.high() >= value
    }

    /// For x² the only critical point has its knot at ½, where the value is 5/24. A line added to the target
    /// moves the value, but not the knot.
    #[test]
    fn the_box_follows_the_value_along_a_steep_graph() {
        let boxes = isolate_each(Problem::fit("x^2+1e6*x"), [0.5 + 1e-15, 0.5 - 1e-15].into_iter());
        assert_eq!(boxes.len(), 2);
        for isolated in boxes {
            assert!(holds(&isolated.values[1], Rational::from((5, 24)) + 500_000));
        }
    }

    /// For x² + t x⁶ the least squared error with a knot at b is c − (3t − 14)(9t + 14) b²/1176 + t (3t + 14) b⁴/196 + ….
    /// So just above t = 14/3 there is a saddle at 0, between two minimisers near ±1e-4. A centre near one of
    /// those has an SPD Hessian, and a box that is wide enough to hold the saddle.
    #[test]
    fn the_hessian_must_keep_its_inertia_on_the_whole_box() {
        let knots = (1..400).map(|step| f64::from(step) / 1e6).chain([1e-30]);
        let boxes = isolate_each(Problem::fit("x^2+(14/3+1e-7)*x^6").on(-1, 1), knots);
        assert!(!boxes.is_empty());
        for isolated in boxes {
            assert!(isolated.negative_eigenvalues == 1 || !holds(&isolated.knots[0], Rational::new()));
        }
    }

    /// The centres move away from the minimiser until the margin of the Hessian on their box is used up.
    #[test]
    fn each_box_holds_the_ball_that_the_margin_asks_for() {
        let problem = Problem::fit("x^2+3*x").weight("(x+0.01)^4").build().unwrap();
        let (best, budget) = (crate::Solver::new().knots(2).solve(&problem).unwrap(), &mut Budget::new(u64::MAX));
        let data = EnclosedData::new(&problem, &Formulas::of(&problem).unwrap(), BITS, budget).unwrap();
        let (mut prover, mut proved) = (Prover { data: &data, moving: &[true; 2], budget }, 0);
        let shifts: Vec<f64> = (0..70).map(|step| 1e-14 * 1.4f64.powi(step)).collect();
        for shift in &shifts {
            let knots: Vec<_> = best.spline().knots().iter().map(|x| Interval::from_f64(x + shift, BITS)).collect();
            let centre = prover.mesh(&knots).unwrap();
            let Ok(isolated) = prover.isolate(&centre) else { continue };
            let values: Vec<Interval> = centre.best_values().unwrap().iter().map(Interval::centre).collect();
            let terms = LocalTerms::new(&centre, &values);
            let shear = shear(&terms);
            let gap = Gap::estimate(&terms.joint_hessian(&[true; 2], &shear)).unwrap();
            let scales: Vec<f64> = gap.scales.iter().map(Interval::to_f64).collect();
            let gradient = terms.joint_gradient(&[true; 2], &shear);
            let norm = gradient.iter().zip(&scales).fold(0.0, |norm: f64, (g, scale)| norm.hypot(g.to_f64() * scale));
            let margin = gap.prove(&isolated.terms.joint_hessian(&[true; 2], &shear)).unwrap().margin.low().to_f64();
            // The box is the image of a cube about that ball.
            let diameter = isolated.knots[0].width().to_f64() / scales[3];
            assert!(diameter >= 4.0 * norm / margin);
            for (node, value) in isolated.values.iter().enumerate() {
                let slide = shear.get(node.wrapping_sub(1)).map_or(0.0, |s| s.to_f64().abs() * scales[2 * node + 1]);
                assert!((value.width().to_f64() / (scales[2 * node] + slide) / diameter - 1.0).abs() < 1e-9);
            }
            proved += 1;
        }
        assert!(0 < proved && proved < shifts.len(), "{proved}");
    }
}

//! The reduced block Newton method rBN at O(n) a step: Algorithm 4.1 of Cai, Doktorova, Falgout and
//! Herrera, arXiv:2602.12559.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};

use super::formula::{Fit, MeshObjective};
use super::history::History;
use super::nodes::contains;
use super::{Idle, Iteration, Solver, Termination};
use crate::assembly::{Curvature, LocalTerms};
use crate::block::Scheme;
use crate::problem::Kind;

const DEFAULT_ITERATIONS: usize = 100;
/// The default τ₁, τ₂ and τ₃ of a problem whose length, values and weight are all 1.
const DEFAULT_THRESHOLDS: [f64; 3] = [1e-10, 1e-10, 1e-4];
/// A damped step is halved at most this often.
const HALVINGS: i32 = 30;

/// A term c σ(x − b) of the network.
#[derive(Clone, Copy)]
struct Neuron {
    b: f64,
    c: f64,
}

/// The step of the knots, and the sets that shaped it.
struct Direction {
    steps: Vec<f64>,
    /// Whether each knot is in S₁.
    idle: Vec<bool>,
    resting: usize,
    gauss_newton: bool,
}

/// The mesh after a step, the network's values on it, and the size of S₁.
struct Moved {
    x: Vec<f64>,
    network: Vec<f64>,
    idle: usize,
}

struct Reduced<'a> {
    objective: &'a MeshObjective<'a>,
    scheme: Scheme,
    thresholds: [f64; 3],
    random: ChaCha8Rng,
}

impl MeshObjective<'_> {
    pub(super) fn run_block_scheme(
        &self,
        x: Vec<f64>,
        scheme: Scheme,
        solver: &Solver,
        history: &mut History<'_>,
    ) -> (Fit, Termination) {
        let random = ChaCha8Rng::seed_from_u64(solver.seed);
        let mut method = Reduced { objective: self, scheme, thresholds: self.thresholds(solver.thresholds), random };
        // Step (i) makes c the best for the mesh, since F is quadratic in c. `values` is the c before it.
        let (mut cells, mut terms) = (Vec::new(), LocalTerms::default());
        let mut fit = self.fit_part(x, &self.ends, &mut cells);
        let mut values = fit.y.clone();
        let mut best = (fit.squared_error, fit.x.clone());
        let mut sets = Iteration::default();
        // Set by a step that changes nothing, which is still recorded.
        let mut ending = None;
        let termination = loop {
            self.derive(&fit.x, &fit.y, &cells, &self.ends, &mut terms);
            let record = self.record(&fit, method.gradient_norm(&fit, &terms));
            history.push(Iteration { s1: sets.s1, s2: sets.s2, gauss_newton: sets.gauss_newton, ..record });
            if let Some(termination) = ending {
                break termination;
            }
            if history.iterations() == solver.iterations.unwrap_or(DEFAULT_ITERATIONS) {
                return (fit, Termination::IterationLimit);
            }
            if self.stop.is_raised() {
                break Termination::Stopped;
            }
            if fit.squared_error <= fit.floor {
                break Termination::RoundingLevel;
            }
            let bends: Vec<f64> = (1..cells.len()).map(|node| terms.bend(node)).collect();
            if scheme != Scheme::NonlinearGaussSeidel {
                self.derive(&fit.x, &values, &cells, &self.ends, &mut terms);
            }
            let Some(direction) = method.direction(&fit, &values, &bends, &terms) else {
                break Termination::Stalled;
            };
            let is_tiny = |(x, step): (&f64, &f64)| step.abs() <= 4.0 * f64::EPSILON * x.abs();
            let is_still = fit.x[1..].iter().zip(&direction.steps).all(is_tiny) && !direction.idle.contains(&true);
            let moved = match solver.damped {
                true => method.damped_move(&fit, &bends, &direction, solver.idle),
                false => method.moved(&fit, &bends, &direction, 1.0, solver.idle),
            };
            let Moved { x, network, idle } = moved;
            let is_fixed_point =
                (is_still || x == fit.x) && (scheme == Scheme::NonlinearGaussSeidel || values == fit.y);
            let all_rest = direction.resting > 0 && direction.steps.iter().all(|&step| step == 0.0);
            ending = is_fixed_point.then_some(if is_still && !all_rest {
                Termination::Converged
            } else {
                Termination::Stalled
            });
            sets = Iteration { s1: idle, s2: direction.resting, gauss_newton: direction.gauss_newton, ..record };
            values = if x == fit.x { fit.y.clone() } else { network };
            fit = self.fit_part(x, &self.ends, &mut cells);
            if fit.squared_error < best.0 {
                best = (fit.squared_error, fit.x.clone());
            }
        };
        match termination {
            Termination::Stalled | Termination::Stopped => (self.fit(best.1), termination),
            _ => (fit, termination),
        }
    }

    /// τ₁, τ₂ and τ₃ in working units. They bound a slope, a curvature and a c/g.
    fn thresholds(&self, given: Option<[f64; 3]>) -> [f64; 3] {
        let (target, units) = (self.target, self.target.units);
        if let Some(given) = given {
            let exponents = [units.length - units.value, 2 * units.length - units.value, units.length + units.weight];
            return [0, 1, 2].map(|k| libm::scalbn(given[k], exponents[k]));
        }
        let (length, size) = (target.interval[1] - target.interval[0], target.root_mean_square());
        let scales = [size / length, size / (length * length), 1.0 / target.whole().values.weight];
        [0, 1, 2].map(|k| DEFAULT_THRESHOLDS[k] * scales[k])
    }
}

impl Reduced<'_> {
    /// |∇_b F| over the knots that are not fixed.
    fn gradient_norm(&self, fit: &Fit, terms: &LocalTerms<f64>) -> f64 {
        let free = terms.forces().into_iter().zip(1..).filter(|&(_, node)| !self.objective.is_fixed(fit.x[node]));
        free.map(|(force, node)| (terms.bend(node) * force).powi(2)).sum::<f64>().sqrt()
    }

    /// Step (ii): the reduced Newton direction. `bends` is the new c, `values` stands for the old, and
    /// `terms` is at whichever the scheme uses.
    /// `None` if neither H₂₂ nor the Gauss–Newton block can be inverted.
    fn direction(&self, fit: &Fit, values: &[f64], bends: &[f64], terms: &LocalTerms<f64>) -> Option<Direction> {
        let (objective, nodes) = (self.objective, 1..fit.x.len() - 1);
        let is_small = |c: f64| c.abs() < self.thresholds[0] || c == 0.0;
        let idle: Vec<bool> =
            nodes.clone().map(|node| is_small(bends[node - 1]) && !objective.is_fixed(fit.x[node])).collect();
        let (mut resting, mut moving) = (0, Vec::with_capacity(idle.len()));
        for node in nodes {
            let rests = !idle[node - 1] && self.is_in_s2(terms, node, fit.x[node]);
            resting += usize::from(rests);
            // A knot that was just redistributed has no old c yet, and waits one step.
            moving.push(!(idle[node - 1] || rests || objective.is_fixed(fit.x[node]) || is_small(terms.bend(node))));
        }
        let mut gradient = terms.knot_gradient(&moving);
        if self.scheme == Scheme::LinearGaussSeidel {
            terms.coupling(&moving, |node, group, term| gradient[group] += term * (fit.y[node] - values[node]));
        }
        [Curvature::Newton, Curvature::GaussNewton].into_iter().find_map(|curvature| {
            let descent = terms
                .knot_block(&moving, curvature)
                .solve_tridiagonal(gradient.iter().map(|entry| -entry).collect())?;
            let steps = terms.knot_steps(&moving, &descent);
            let gauss_newton = curvature == Curvature::GaussNewton;
            steps.iter().all(|step| step.is_finite()).then(|| Direction {
                steps,
                idle: idle.clone(),
                resting,
                gauss_newton,
            })
        })
    }

    fn is_in_s2(&self, terms: &LocalTerms<f64>, node: usize, b: f64) -> bool {
        let (knot, c, features) = (&terms.knots[node - 1], terms.bend(node), &self.objective.features);
        if self.objective.target.kind == Kind::Fit {
            knot.g * c < 0.0 && c.abs() < self.thresholds[2] * knot.g.abs()
        } else {
            knot.g.abs() <= self.thresholds[1] * knot.a
                || contains(&features.interfaces, b)
                || contains(&features.creases, b)
        }
    }

    /// The longest of the halved steps that lowers the energy, or else none. An indefinite H₂₂ may
    /// point uphill, so the opposite direction is tried too.
    fn damped_move(&mut self, fit: &Fit, bends: &[f64], direction: &Direction, idle: Idle) -> Moved {
        for scale in (0..=HALVINGS).flat_map(|halvings| [1.0, -1.0].map(|sign| libm::scalbn(sign, -halvings))) {
            let moved = self.moved(fit, bends, direction, scale, idle);
            if self.objective.fit(moved.x.clone()).squared_error < fit.squared_error {
                return moved;
            }
        }
        self.moved(fit, bends, direction, 0.0, idle)
    }

    /// Steps (iii) and (iv), with the direction times `scale`. Knots that leave the interval or land on
    /// another join S₁ at once.
    fn moved(&mut self, fit: &Fit, bends: &[f64], direction: &Direction, scale: f64, idle: Idle) -> Moved {
        let [left, right] = self.objective.target.interval;
        let mut neurons = Vec::with_capacity(fit.x.len());
        neurons.push(Neuron { b: left, c: (fit.y[1] - fit.y[0]) / (fit.x[1] - left) });
        let active = (0..bends.len()).filter(|&knot| !direction.idle[knot]);
        neurons.extend(active.map(|knot| Neuron {
            b: (fit.x[knot + 1] + scale * direction.steps[knot]).clamp(left, right),
            c: bends[knot],
        }));
        neurons.push(Neuron { b: right, c: 0.0 });
        neurons.sort_by(|one, other| one.b.total_cmp(&other.b));
        neurons.dedup_by(|later, kept| {
            kept.c += if later.b == kept.b { later.c } else { 0.0 };
            later.b == kept.b
        });
        let idle_count = fit.x.len() - neurons.len();
        if idle == Idle::Redistribute && idle_count > 0 {
            self.redistribute(&mut neurons, idle_count);
        }
        let (mut network, mut slope) = (vec![fit.y[0]; neurons.len()], 0.0);
        for (cell, pair) in neurons.windows(2).enumerate() {
            slope += pair[0].c;
            network[cell + 1] = network[cell] + slope * (pair[1].b - pair[0].b);
        }
        Moved { x: neurons.iter().map(|neuron| neuron.b).collect(), network, idle: idle_count }
    }

    /// As in the paper's section 4.4, each goes to the middle of a cell chosen uniformly at random.
    fn redistribute(&mut self, neurons: &mut Vec<Neuron>, count: usize) {
        let has_room = |cell: &[f64; 2]| cell[0].next_up() < cell[1] && cell[1] - cell[0] > self.objective.least_width;
        let mut cells: Vec<[f64; 2]> = neurons.windows(2).map(|pair| [pair[0].b, pair[1].b]).filter(has_room).collect();
        for _ in 0..count {
            let Some(choice) = self.random.next_u64().checked_rem(cells.len() as u64) else { break };
            let [low, high] = cells.swap_remove(choice as usize);
            let b = low.midpoint(high);
            neurons.push(Neuron { b, c: 0.0 });
            cells.extend([[low, b], [b, high]].into_iter().filter(has_room));
        }
        neurons.sort_by(|one, other| one.b.total_cmp(&other.b));
    }
}

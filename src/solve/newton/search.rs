//! The search for the best mesh: descents from several starts, then exchanges of knots while they pay.
//! The starts come from the density and from Bellman's dynamic programming for line segments (1961).
//! Nothing in it is random, and its budget is counted in cells, not in seconds.

use super::descent::Effort;
use crate::lines::{Shape, Spring};
use crate::solve::Termination;
use crate::solve::formula::{Density, Fit, LEAST_GAIN, MeshObjective};
use crate::solve::grid::Grid;
use crate::solve::history::History;
use crate::solve::meter::{Deadline, Meter};
use crate::solve::nodes::{contains, is_increasing};

/// The last descent goes on to the level of rounding.
const POLISH: Effort = Effort { iterations: 1000, gain: 1e-20 };
/// On a large mesh it stops after about this many cells instead, but not before that many iterations.
const POLISH_BUDGET: usize = 50_000_000;
const FEWEST_POLISH_ITERATIONS: usize = 20;
/// Descents that only compare meshes stop well below the least gain that counts.
const COMPARE: Effort = Effort { iterations: 60, gain: 1e-8 };
/// Descents that only rank changes of a mesh. The gain is divided by the number of nodes.
const ESTIMATE: Effort = Effort { iterations: 25, gain: 1e-4 };
/// Up to so many knots, so many coarse grids. A grid costs about n², and for more knots the density is a good guide.
const COARSE_GRIDS: [(usize, usize); 3] = [(48, 4), (128, 2), (300, 1)];
/// The first has so many points for each knot, and at least so many. Each later one has a few more, by a step that
/// shares no period with it.
const COARSE_POINTS: [usize; 2] = [5, 64];
const COARSE_STEP: [usize; 2] = [2, 11];
/// A target with so many arcs is wavy. It gets grids of these eighths of the finest, which has so many points for each
/// knot or arc, up to a limit.
const WAVY_ARCS: usize = 5;
const FINE_EIGHTHS: [usize; 3] = [5, 6, 8];
const FINEST_POINTS: [usize; 2] = [32, 720];
/// The parabolas that a coarse and a fine grid keep. On a fine one, near neighbours crowd out the others.
const GRID_BEAMS: [usize; 2] = [2, 3];
const FINE_POINTS_PER_KNOT: usize = 12;
/// A grid takes the target's jumps and kinks if they are no more than its size, or than this.
const MOST_ANCHORS: usize = 1000;
/// A grid's mesh is dropped if it has more than this times the squared error of the best.
const GRID_SLACK: f64 = 1.5;
/// The even points of a grid are shifted by this share of their spacing, which no symmetry shares.
const GRID_SHIFT: f64 = 0.382;
/// With more knots than this, one in the wrong region changes the error by under 1e-5.
const MOST_KNOTS_TO_RELOCATE: usize = 20_000;
/// A mirror image with less than this times the squared error is worth a descent.
const NEARLY_SYMMETRIC: f64 = 4.0;
/// A mesh is its own mirror image if no node differs by this share of the mean cell.
const SAME_NODE: f64 = 1e-3;
/// It is as good as its image if their squared errors differ by less than this share.
const SAME_ERROR: f64 = 1e-3 * COMPARE.gain;
/// Exchanges stop after integrating this many cells.
const BUDGET: u64 = 1_500_000;

/// One search, whose work is counted in cells.
pub(super) struct MeshSearch<'a> {
    pub objective: &'a MeshObjective<'a>,
    meter: Meter,
    deadline: Deadline,
}

/// The best mesh so far. Each better one counts as one iteration.
struct Best<'a, 'h> {
    objective: &'a MeshObjective<'a>,
    history: &'a mut History<'h>,
    fit: Fit,
}

impl Best<'_, '_> {
    fn may_improve(&self) -> bool {
        self.fit.squared_error > self.fit.floor
            && self.history.remaining() != Some(0)
            && !self.objective.stop.is_raised()
    }

    fn replace(&mut self, better: Option<Fit>) {
        if let Some(better) = better {
            self.objective.recorded_descent(better.x.clone(), Effort { iterations: 0, ..POLISH }, self.history);
            self.fit = better;
        }
    }
}

impl MeshObjective<'_> {
    /// The best mesh that the search finds.
    pub(in crate::solve) fn search(&self, knots: usize, history: &mut History<'_>) -> (Fit, Termination) {
        let density = Density::new(self.target, knots);
        let (start, others) = self.auto_start(&density, knots);
        if knots > MOST_KNOTS_TO_RELOCATE || knots == self.fixed.len() {
            return self.polish(start, history);
        }
        let iterations = history.remaining().unwrap_or(usize::MAX).min(COMPARE.iterations);
        let (fit, _) = self.recorded_descent(start, Effort { iterations, ..COMPARE }, history);
        let (mut best, meter) = (Best { objective: self, history, fit }, Meter::new(&self.stop));
        let search = MeshSearch { objective: self, deadline: meter.after(BUDGET), meter };
        for start in others {
            if best.may_improve() {
                best.replace(search.improve(start, &best.fit));
            }
        }
        for size in grid_sizes(knots, density.arcs) {
            if best.may_improve()
                && let Some(start) = self.grid_start(&density, &best.fit, size)
            {
                best.replace(search.improve(start, &best.fit));
            }
        }
        while best.may_improve() {
            if let Some(better) = search.relocate(&best.fit) {
                best.replace(Some(better));
                continue;
            }
            let before = best.fit.squared_error;
            best.replace(search.mirrored(&best.fit));
            if best.fit.squared_error > before * (1.0 - LEAST_GAIN) {
                break;
            }
        }
        let fit = best.fit;
        if fit.squared_error > fit.floor && history.remaining() == Some(0) {
            return (fit, Termination::IterationLimit);
        }
        let effort = polishing_effort(fit.x.len(), history);
        history.resume();
        self.recorded_descent(fit.x, effort, history)
    }

    /// A local descent from `x`, to the last digit.
    pub(in crate::solve) fn polish(&self, x: Vec<f64>, history: &mut History<'_>) -> (Fit, Termination) {
        let effort = polishing_effort(x.len(), history);
        // Rounding damps the longest waves of a huge mesh: the last digits would come slowly, and a small
        // step does not show that the mesh has converged.
        if x.len() <= MOST_KNOTS_TO_RELOCATE + 2 {
            return self.recorded_descent(x, effort, history);
        }
        match self.recorded_descent(x, Effort { gain: COMPARE.gain, ..effort }, history) {
            (fit, Termination::Converged) => (fit, Termination::RoundingLevel),
            other => other,
        }
    }

    fn recorded_descent(&self, x: Vec<f64>, effort: Effort, history: &mut History<'_>) -> (Fit, Termination) {
        let mut record = |fit: &Fit, gradient| history.push(self.record(fit, gradient));
        self.descend(x, &self.ends, effort, &Meter::new(&self.stop), &mut record)
    }

    /// The best mesh on a grid that follows the density, with about `size` points.
    fn grid_start(&self, density: &Density, best: &Fit, size: usize) -> Option<Vec<f64>> {
        let (interval, knots) = (self.target.interval, best.x.len() - 2);
        let mut anchors = self.anchors(true, true);
        if anchors.len() > size.max(MOST_ANCHORS) {
            anchors = self.anchors(false, false);
        }
        let mut points = density.mesh(interval, size + anchors.len(), &anchors)?;
        // Too few knots for a target's detail are best placed by its outline, which the density ignores.
        let even = |i: usize| interval[0] + (interval[1] - interval[0]) * ((i as f64 + GRID_SHIFT) / (size / 4) as f64);
        points.extend((0..size / 4).map(even));
        points.sort_by(f64::total_cmp);
        points.dedup();
        let required: Vec<bool> = points.iter().map(|&x| contains(&self.fixed, x)).collect();
        let gaps = self.target.cells(&points);
        let grid = Grid {
            points: &points,
            gaps: &gaps,
            required: &required,
            ends: self.ends,
            shape: Shape::FREE,
            level_cells: &[],
        };
        let beam = GRID_BEAMS[usize::from(size > FINE_POINTS_PER_KNOT * knots)];
        grid.search(knots, beam, GRID_SLACK * best.squared_error, |_, _| true)
    }
}

fn polishing_effort(nodes: usize, history: &History<'_>) -> Effort {
    let affordable = (POLISH_BUDGET / nodes).clamp(FEWEST_POLISH_ITERATIONS, POLISH.iterations);
    Effort { iterations: history.remaining().unwrap_or(affordable), ..POLISH }
}

/// The sizes of the grids to try. Each rounds the knots differently, and so may favour another minimum.
fn grid_sizes(knots: usize, arcs: usize) -> Vec<usize> {
    let count = COARSE_GRIDS.iter().find(|grids| knots <= grids.0).map_or(0, |grids| grids.1);
    let first = (COARSE_POINTS[0] * knots).max(COARSE_POINTS[1]);
    let coarse = (0..count).map(|round| first + round * (COARSE_STEP[0] * knots + COARSE_STEP[1]));
    // A wavy target has many minima of nearly equal depth, which only finer grids tell apart.
    let (finest, is_wavy) = ((FINEST_POINTS[0] * knots.max(arcs)).min(FINEST_POINTS[1]), arcs >= WAVY_ARCS);
    let fine =
        FINE_EIGHTHS.map(|eighths| finest * eighths / 8).into_iter().filter(|_| is_wavy && knots <= COARSE_GRIDS[0].0);
    coarse.chain(fine).collect()
}

impl MeshSearch<'_> {
    /// The squared error after a rough descent from these nodes; `None` once the budget is spent.
    pub(super) fn estimate(&self, x: Vec<f64>, ends: &[Spring; 2]) -> Option<f64> {
        let effort = Effort { gain: ESTIMATE.gain / x.len() as f64, ..ESTIMATE };
        self.descend(x, ends, effort).map(|fit| fit.squared_error)
    }

    /// The end of a descent from the mesh `x`, if that beats `rival`.
    pub(super) fn improve(&self, x: Vec<f64>, rival: &Fit) -> Option<Fit> {
        let bar = rival.squared_error * (1.0 - LEAST_GAIN) - self.objective.rounding(rival);
        self.descend(x, &self.objective.ends, COMPARE).filter(|fit| fit.squared_error < bar)
    }

    fn descend(&self, x: Vec<f64>, ends: &[Spring; 2], effort: Effort) -> Option<Fit> {
        self.meter
            .is_before(self.deadline)
            .then(|| self.objective.descend(x, ends, effort, &self.meter, &mut |_, _| {}).0)
    }

    /// The mirror image of the mesh, if a descent from it does better, or if it is as good and leans
    /// left. Without that choice, rounding would decide between a symmetric problem's best meshes.
    fn mirrored(&self, fit: &Fit) -> Option<Fit> {
        let [left, right] = self.objective.target.interval;
        let mut nodes: Vec<f64> = fit.x.iter().rev().map(|x| left + (right - x)).collect();
        (nodes[0], nodes[fit.x.len() - 1]) = (left, right);
        let differ = |(a, b): &(&f64, &f64)| (*a - *b).abs() > SAME_NODE * (right - left) / fit.x.len() as f64;
        let leans_left = nodes.iter().zip(&fit.x).find(differ).map(|(image, own)| image < own)?;
        if !(is_increasing(&nodes) && self.objective.fixed.iter().all(|&knot| contains(&nodes, knot))) {
            return None;
        }
        let (image, own) = (self.objective.fit(nodes), fit.squared_error);
        if (image.squared_error - own).abs() <= self.objective.rounding(fit) + SAME_ERROR * own {
            return leans_left.then_some(image);
        }
        if image.squared_error < NEARLY_SYMMETRIC * own { self.improve(image.x, fit) } else { None }
    }
}

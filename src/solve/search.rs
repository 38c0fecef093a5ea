//! The search for the best mesh: descents from several starts, then exchanges of knots while they pay.
//! Nothing in it is random, and its budget is counted in cells, not in seconds.

use super::Termination;
use super::grid::Grid;
use super::landscape::{Fit, Landscape, contains, is_increasing};
use super::newton::Stop;
use super::run::{Recorder, Run};
use super::start::{Density, uniform};
use super::sweep::Spring;

/// The last descent goes on to the level of rounding.
const POLISH: Stop = Stop { iterations: 1000, gain: 1e-20 };
/// On a large mesh it stops after about this many cells instead.
const POLISH_BUDGET: usize = 50_000_000;
/// Descents that only compare meshes stop well below the least gain that counts.
const COMPARE: Stop = Stop { iterations: 60, gain: 1e-8 };
const LEAST_GAIN: f64 = 1e-6;
/// The grid search costs about n², and with more knots than this the density is a good guide.
const MOST_KNOTS_ON_GRID: usize = 300;
/// With more knots than this, one in the wrong region changes the error by under 1e-5.
const MOST_KNOTS_TO_RELOCATE: usize = 20_000;
/// Exchanges stop after integrating this many cells.
const BUDGET: usize = 1_500_000;

pub(super) struct Search<'a> {
    pub landscape: &'a Landscape<'a>,
    work: usize,
}

impl Landscape<'_> {
    /// A local descent from `x`, of at most `limit` iterations.
    pub(super) fn descend_from(&self, x: Vec<f64>, limit: Option<usize>, recorder: &mut Recorder<'_>) -> Run {
        let stop = Stop {
            iterations: limit.unwrap_or((POLISH_BUDGET / x.len()).clamp(20, POLISH.iterations)),
            // Rounding damps the steps on a huge mesh, so that the last digits would come slowly.
            gain: if x.len() > MOST_KNOTS_TO_RELOCATE { COMPARE.gain } else { POLISH.gain },
        };
        let descended =
            self.descend(x, &self.ends, stop, &mut |fit, gradient| recorder.push(self.record(fit, gradient)));
        Run { fit: descended.fit, termination: descended.termination }
    }

    /// The best of the meshes that the density suggests, and the others.
    pub(super) fn auto_start(&self, density: &Density, knots: usize) -> (Vec<f64>, Vec<Vec<f64>>) {
        let mut meshes = self.spread_meshes(density, knots);
        if meshes.len() > 1 {
            // Earlier meshes have more knots on the target's features, and win ties.
            let energies = meshes
                .iter()
                .zip(0..)
                .map(|(x, rank)| self.fit(x.clone()).energy * (1.0 + LEAST_GAIN * f64::from(rank)));
            let best = energies.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index);
            meshes.swap(0, best);
        }
        let mut meshes = meshes.into_iter();
        (meshes.next().unwrap_or_else(|| uniform(self.target.interval, knots, &self.fixed)), meshes.collect())
    }

    /// The best mesh that the search finds. Each better mesh after the first descent counts as one iteration.
    pub(super) fn search(&self, knots: usize, limit: Option<usize>, recorder: &mut Recorder<'_>) -> Run {
        let density = Density::new(self.target, knots);
        let (start, others) = self.auto_start(&density, knots);
        if knots > MOST_KNOTS_TO_RELOCATE || knots == self.fixed.len() {
            return self.descend_from(start, limit, recorder);
        }
        let remaining = |recorder: &Recorder<'_>| limit.map(|limit| limit - recorder.iterations());
        let stop = Stop { iterations: limit.unwrap_or(usize::MAX).min(COMPARE.iterations), ..COMPARE };
        let mut best =
            self.descend(start, &self.ends, stop, &mut |fit, gradient| recorder.push(self.record(fit, gradient))).fit;
        let mut search = Search { landscape: self, work: 0 };
        let (mut others, mut grids) = (others.into_iter(), 0..grid_count(knots));
        let mut is_settled = false;
        while best.energy > best.floor {
            if remaining(recorder) == Some(0) {
                return Run { fit: best, termination: Termination::IterationLimit };
            }
            let better = if let Some(start) =
                others.next().or_else(|| grids.find_map(|round| self.grid_start(&density, &best, round)))
            {
                search.improve(start, &best)
            } else if !is_settled {
                search.relocate(&best).or_else(|| {
                    is_settled = true;
                    search.mirrored(&best)
                })
            } else {
                break;
            };
            if let Some(better) = better {
                is_settled &= better.energy > best.energy * (1.0 - LEAST_GAIN);
                best = better;
                self.descend_from(best.x.clone(), Some(0), recorder);
            }
        }
        let limit = remaining(recorder);
        recorder.resume();
        self.descend_from(best.x, limit, recorder)
    }

    /// The best mesh on a grid that follows the density. Each round has other points.
    fn grid_start(&self, density: &Density, best: &Fit, round: usize) -> Option<Vec<f64>> {
        let (interval, knots) = (self.target.interval, best.x.len() - 2);
        let size = (5 * knots).max(64) + round * (2 * knots + 11);
        let anchors = self.anchors(anchors_fit(self, size), anchors_fit(self, size));
        let mut points = density.mesh(interval, size + anchors.len(), &anchors)?;
        // Too few knots for a target's detail are best placed by its outline, which the density ignores.
        let even = |i: usize| interval[0] + (interval[1] - interval[0]) * ((i as f64 + 0.382) / (size / 4) as f64);
        points.extend((0..size / 4).map(even));
        points.sort_by(f64::total_cmp);
        points.dedup();
        let required: Vec<bool> = points.iter().map(|&x| contains(&self.fixed, x)).collect();
        let grid = Grid { points: &points, gaps: &self.target.cells(&points), required: &required, ends: self.ends };
        grid.search(knots, 2, 1.5 * best.energy)
    }
}

/// Whether the target's jumps and kinks are few enough to join a grid of this size.
fn anchors_fit(landscape: &Landscape<'_>, size: usize) -> bool {
    landscape.anchors(true, true).len() <= size.max(1000)
}

/// Few knots have the most varied local minima, and the cheapest grids.
fn grid_count(knots: usize) -> usize {
    match knots {
        0..=48 => 4,
        49..=128 => 2,
        129..=MOST_KNOTS_ON_GRID => 1,
        _ => 0,
    }
}

impl Search<'_> {
    /// The energy after a rough descent from these nodes; `None` once the budget is spent.
    pub(super) fn estimate(&mut self, x: Vec<f64>, ends: &[Spring; 2]) -> Option<f64> {
        let stop = Stop { iterations: 25, gain: 1e-4 / x.len() as f64 };
        self.descend(x, ends, stop).map(|fit| fit.energy)
    }

    /// The end of a descent from the mesh `x`, if that beats `rival`.
    pub(super) fn improve(&mut self, x: Vec<f64>, rival: &Fit) -> Option<Fit> {
        let bar = rival.energy * (1.0 - LEAST_GAIN) - self.landscape.noise(rival);
        self.descend(x, &self.landscape.ends, COMPARE).filter(|fit| fit.energy < bar)
    }

    fn descend(&mut self, x: Vec<f64>, ends: &[Spring; 2], stop: Stop) -> Option<Fit> {
        (self.work < BUDGET).then(|| {
            let descended = self.landscape.descend(x, ends, stop, &mut |_, _| {});
            self.work += descended.work;
            descended.fit
        })
    }

    /// The mirror image of the mesh if it is as good and leans left. Without this choice, rounding
    /// would decide between the two best meshes of a symmetric problem.
    fn mirrored(&self, fit: &Fit) -> Option<Fit> {
        let [left, right] = self.landscape.target.interval;
        let mut image: Vec<f64> = fit.x.iter().rev().map(|x| left + (right - x)).collect();
        (image[0], image[fit.x.len() - 1]) = (left, right);
        let first_difference =
            image.iter().zip(&fit.x).find(|(a, b)| (*a - *b).abs() > 1e-3 * (right - left) / fit.x.len() as f64)?;
        let keeps_fixed = self.landscape.fixed.iter().all(|&knot| contains(&image, knot));
        (first_difference.0 < first_difference.1 && keeps_fixed && is_increasing(&image))
            .then(|| self.landscape.fit(image))
            .filter(|image| image.energy <= fit.energy + self.landscape.noise(fit) + 1e-3 * COMPARE.gain * fit.energy)
    }
}

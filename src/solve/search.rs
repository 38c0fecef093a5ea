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
const FINEST_GRID: usize = 720;
/// With more knots than this, one in the wrong region changes the error by under 1e-5.
const MOST_KNOTS_TO_RELOCATE: usize = 20_000;
/// A mirror image with less than this times the energy is worth a descent.
const NEARLY_SYMMETRIC: f64 = 4.0;
/// Exchanges stop after integrating this many cells.
const BUDGET: usize = 1_500_000;

pub(super) struct Search<'a> {
    pub landscape: &'a Landscape<'a>,
    work: usize,
}

impl Landscape<'_> {
    /// A local descent from `x`, of at most `limit` iterations.
    pub(super) fn descend_from(&self, x: Vec<f64>, limit: Option<usize>, recorder: &mut Recorder<'_>) -> Run {
        // Rounding damps the longest waves of a huge mesh: the last digits would come slowly, and a small
        // step does not show that the mesh has converged.
        let is_huge = x.len() > MOST_KNOTS_TO_RELOCATE + 2;
        let stop = Stop {
            iterations: limit.unwrap_or((POLISH_BUDGET / x.len()).clamp(20, POLISH.iterations)),
            gain: if is_huge { COMPARE.gain } else { POLISH.gain },
        };
        let descended =
            self.descend(x, &self.ends, stop, &mut |fit, gradient| recorder.push(self.record(fit, gradient)));
        let is_unsure = is_huge && descended.termination == Termination::Converged;
        Run {
            fit: descended.fit,
            termination: if is_unsure { Termination::RoundingLevel } else { descended.termination },
        }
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
        let (mut others, mut grids) = (others.into_iter(), grid_sizes(knots, density.arcs).into_iter());
        let mut is_settled = false;
        while best.energy > best.floor {
            if remaining(recorder) == Some(0) {
                return Run { fit: best, termination: Termination::IterationLimit };
            }
            let better = if let Some(start) =
                others.next().or_else(|| grids.find_map(|size| self.grid_start(&density, &best, size)))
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

    /// The best mesh on a grid that follows the density, with about `size` points.
    fn grid_start(&self, density: &Density, best: &Fit, size: usize) -> Option<Vec<f64>> {
        let (interval, knots) = (self.target.interval, best.x.len() - 2);
        let anchors = self.anchors(anchors_fit(self, size), anchors_fit(self, size));
        let mut points = density.mesh(interval, size + anchors.len(), &anchors)?;
        // Too few knots for a target's detail are best placed by its outline, which the density ignores.
        let even = |i: usize| interval[0] + (interval[1] - interval[0]) * ((i as f64 + 0.382) / (size / 4) as f64);
        points.extend((0..size / 4).map(even));
        points.sort_by(f64::total_cmp);
        points.dedup();
        let required: Vec<bool> = points.iter().map(|&x| contains(&self.fixed, x)).collect();
        let grid = Grid { points: &points, gaps: &self.target.cells(&points), required: &required, ends: self.ends };
        grid.search(knots, if size > 12 * knots { 3 } else { 2 }, 1.5 * best.energy)
    }
}

/// Whether the target's jumps and kinks are few enough to join a grid of this size.
fn anchors_fit(landscape: &Landscape<'_>, size: usize) -> bool {
    landscape.anchors(true, true).len() <= size.max(1000)
}

/// The sizes of the grids to try. Each rounds the knots differently, and so may favour another minimum.
fn grid_sizes(knots: usize, arcs: usize) -> Vec<usize> {
    let count = match knots {
        0..=48 => 4,
        49..=128 => 2,
        129..=MOST_KNOTS_ON_GRID => 1,
        _ => 0,
    };
    let coarse = (0..count).map(|round| (5 * knots).max(64) + round * (2 * knots + 11));
    // A wavy target has many minima of nearly equal depth, which only finer grids tell apart.
    let finest = (32 * knots.max(arcs)).min(FINEST_GRID);
    let fine = [5, 6, 8].map(|eighths| finest * eighths / 8).into_iter().filter(|_| arcs >= 5 && knots <= 48);
    coarse.chain(fine).collect()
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

    /// The mirror image of the mesh, if a descent from it does better, or if it is as good and leans
    /// left. Without that choice, rounding would decide between a symmetric problem's best meshes.
    fn mirrored(&mut self, fit: &Fit) -> Option<Fit> {
        let [left, right] = self.landscape.target.interval;
        let mut nodes: Vec<f64> = fit.x.iter().rev().map(|x| left + (right - x)).collect();
        (nodes[0], nodes[fit.x.len() - 1]) = (left, right);
        let differ = |(a, b): &(&f64, &f64)| (*a - *b).abs() > 1e-3 * (right - left) / fit.x.len() as f64;
        let leans_left = nodes.iter().zip(&fit.x).find(differ).map(|(image, own)| image < own)?;
        let keeps_fixed = self.landscape.fixed.iter().all(|&knot| contains(&nodes, knot));
        let image = (keeps_fixed && is_increasing(&nodes)).then(|| self.landscape.fit(nodes))?;
        if (image.energy - fit.energy).abs() <= self.landscape.noise(fit) + 1e-3 * COMPARE.gain * fit.energy {
            return leans_left.then_some(image);
        }
        (image.energy < NEARLY_SYMMETRIC * fit.energy).then(|| self.improve(image.x, fit))?
    }
}

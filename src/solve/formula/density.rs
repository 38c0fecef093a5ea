//! Starting meshes that are spread by the density that is best for many knots: de Boor's
//! equidistribution (*Good approximation by splines with variable knots*, 1973).

use super::objective::{LEAST_GAIN, MeshObjective};
use crate::problem::Kind;
use crate::resolved::{Bend, Target};
use crate::solve::nodes::{is_increasing, uniform};

/// The iterations that balance diffusion against reaction.
const BALANCING_ROUNDS: usize = 12;

/// The density of the best mesh as n grows, as its running integral.
pub(in crate::solve) struct Density {
    /// Increasing points from end to end, and the integral up to each.
    points: Vec<f64>,
    masses: Vec<f64>,
    /// How many stretches between inflections hold a share of the density worth counting.
    pub arcs: usize,
    /// Knots that rounding has merged are set this far apart, where the floats allow: close enough to count as collapsed.
    least_spacing: f64,
}

impl Density {
    /// A cell of width h has the squared error u″² (r h⁵/720 + a h³/12), and the best mesh makes the
    /// gain λ from one more cell the same everywhere. So the density is (4 r u″²/720λ)^(1/5) where r
    /// rules and (2 a u″²/12λ)^(1/3) where a does.
    pub(in crate::solve) fn new(target: &Target, knots: usize) -> Self {
        let bends = target.bends((16 * knots).clamp(256, 65_536));
        let parts = |bend: &Bend| {
            let [by_r, by_a] = [(bend.r / 180.0, 0.2), (bend.a / 6.0, 1.0 / 3.0)];
            [by_r, by_a].map(|(weight, power)| match weight.sqrt() * bend.curvature.abs() {
                0.0 => 0.0,
                size => libm::pow(size, 2.0 * power) * bend.width,
            })
        };
        let parts: Vec<[f64; 2]> = bends.iter().map(parts).collect();
        // Only the balance of the two depends on λ: a's part counts λ^(−2/15) times.
        let blend = |[by_r, by_a]: [f64; 2], balance: f64| match by_a * balance {
            0.0 => by_r,
            by_a => {
                let (most, ratio) = (by_r.max(by_a), by_r.min(by_a) / by_r.max(by_a));
                most * (1.0 + ratio * ratio * ratio * ratio).sqrt().sqrt()
            }
        };
        let mut balance = 1.0;
        for _ in 0..if target.kind == Kind::Fit { 0 } else { BALANCING_ROUNDS } {
            // The cells number λ^(−1/5) × total. The square root damps the iteration on λ.
            let total: f64 = parts.iter().map(|&part| blend(part, balance)).sum();
            balance = (balance * libm::pow((knots + 1) as f64 / total, 2.0 / 3.0)).sqrt().clamp(1e-100, 1e100);
        }
        let total: f64 = parts.iter().map(|&part| blend(part, balance)).sum();
        // A trace of even density places the knots that a straight stretch does not need.
        let (share, even) = if total > 0.0 && total.is_finite() { (1.0 / total, 1e-9) } else { (0.0, 1.0) };
        let least_spacing = target.least_width() / 10.0;
        let mut density = Self { points: vec![target.interval[0]], masses: vec![0.0], arcs: 0, least_spacing };
        for (index, (bend, part)) in bends.iter().zip(parts).enumerate() {
            density.points.push(bend.right.clamp(density.points[index], target.interval[1]));
            let own = if share > 0.0 { blend(part, balance) * share } else { 0.0 };
            density.masses.push(density.masses[index] + own + even * bend.width);
        }
        let mut start = 0;
        for arc in bends.chunk_by(|one, next| (one.curvature < 0.0) == (next.curvature < 0.0)) {
            density.arcs += usize::from(density.masses[start + arc.len()] - density.masses[start] > 1e-3);
            start += arc.len();
        }
        density
    }

    /// A mesh of `knots` knots that has the increasing interior `anchors` among them, and shares the
    /// density evenly between its cells. `None` if the floats are too few.
    pub(in crate::solve) fn mesh(&self, interval: [f64; 2], knots: usize, anchors: &[f64]) -> Option<Vec<f64>> {
        let bounds: Vec<f64> = [interval[0]].iter().chain(anchors).chain(&[interval[1]]).copied().collect();
        let mut levels: Vec<f64> = bounds.iter().map(|&x| interpolate(&self.points, &self.masses, x)).collect();
        (levels[0], levels[anchors.len() + 1]) = (0.0, self.masses[self.masses.len() - 1]);
        let masses: Vec<f64> = levels.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let mut x = Vec::with_capacity(knots + 2);
        for (part, cells) in apportion(&masses, knots + 1).into_iter().enumerate() {
            x.push(bounds[part]);
            let level = |cell: usize| levels[part] + masses[part] * (cell as f64 / cells as f64);
            let first = x.len();
            x.extend((1..cells).map(|cell| interpolate(&self.masses, &self.points, level(cell))));
            separate(&mut x[first..], bounds[part], bounds[part + 1], self.least_spacing);
        }
        x.push(interval[1]);
        is_increasing(&x).then_some(x)
    }
}

/// The piecewise linear function through (`from`, `to`) at `x`.
fn interpolate(from: &[f64], to: &[f64], x: f64) -> f64 {
    let i = from.partition_point(|&point| point <= x).clamp(1, from.len() - 1) - 1;
    let share = if from[i + 1] > from[i] { (x - from[i]) / (from[i + 1] - from[i]) } else { 0.0 };
    to[i] + share * (to[i + 1] - to[i])
}

/// Pushes apart the knots that rounding has merged, keeping them between `left` and `right`.
fn separate(knots: &mut [f64], left: f64, right: f64, spacing: f64) {
    let (mut before, mut after) = (left, right);
    for knot in knots.iter_mut() {
        *knot = knot.max(before.next_up()).max(before + spacing);
        before = *knot;
    }
    for knot in knots.iter_mut().rev() {
        *knot = knot.min(after.next_down()).min(after - spacing);
        after = *knot;
    }
}

/// Shares out `total` in proportion to `masses`, at least one each.
fn apportion(masses: &[f64], total: usize) -> Vec<usize> {
    let per_mass = (total - masses.len()) as f64 / masses.iter().sum::<f64>() * (1.0 - 1e-9);
    let mut counts: Vec<usize> = masses.iter().map(|mass| ((mass * per_mass) as usize).max(1)).collect();
    // The bits of floats that are not negative sort as the floats do. Dropping the last of them
    // keeps rounding from deciding between equal parts.
    let claim = |part: usize, count: usize| ((masses[part].max(0.0) / (count as f64 + 0.5)).to_bits() >> 28, part);
    let mut claims: std::collections::BinaryHeap<_> =
        counts.iter().enumerate().map(|(part, &count)| claim(part, count)).collect();
    for _ in counts.iter().sum()..total {
        if let Some((_, part)) = claims.pop() {
            counts[part] += 1;
            claims.push(claim(part, counts[part]));
        }
    }
    counts
}

impl MeshObjective<'_> {
    /// The fixed knots, with the nodes for the target's jumps if `jumps`, and its kinks if `kinks`.
    pub(in crate::solve) fn anchors(&self, jumps: bool, kinks: bool) -> Vec<f64> {
        let [left, right] = self.target.interval;
        let mut anchors = self.fixed.clone();
        anchors.extend(self.features.jumps.iter().filter(|_| jumps).flat_map(|&jump| self.jump_nodes(jump)));
        anchors.extend(self.features.kinks.iter().chain(&self.features.interfaces).filter(|_| kinks));
        anchors.retain(|&x| left < x && x < right);
        anchors.sort_by(f64::total_cmp);
        anchors.dedup();
        anchors
    }

    /// The best of the meshes that the density suggests, and the others.
    pub(in crate::solve) fn auto_start(&self, density: &Density, knots: usize) -> (Vec<f64>, Vec<Vec<f64>>) {
        let mut meshes = self.spread_meshes(density, knots);
        if meshes.len() > 1 {
            // Earlier meshes have more knots on the target's features, and win ties.
            let errors = meshes
                .iter()
                .zip(0..)
                .map(|(x, rank)| self.fit(x.clone()).squared_error * (1.0 + LEAST_GAIN * f64::from(rank)));
            let best = errors.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index);
            meshes.swap(0, best);
        }
        let mut meshes = meshes.into_iter();
        (meshes.next().unwrap_or_else(|| uniform(self.target.interval, knots, &self.fixed)), meshes.collect())
    }

    /// The meshes that share the density evenly, with and without knots on the target's jumps and kinks.
    fn spread_meshes(&self, density: &Density, knots: usize) -> Vec<Vec<f64>> {
        let mut choices = vec![self.anchors(true, true), self.anchors(true, false), self.anchors(false, false)];
        choices.dedup();
        choices.retain(|anchors| anchors.len() <= knots);
        choices.iter().filter_map(|anchors| density.mesh(self.target.interval, knots, anchors)).collect()
    }
}

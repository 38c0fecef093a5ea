//! Local descent: joint steps of all knots, and exact moves of one or two. The joint step is Gauss–Newton
//! in the form that Muggeo gives it (*Estimating regression models with unknown break-points*, 2003).

use super::mesh::{Mesh, MeshNode, wake};
use super::scan::{Reach, Scan};
use crate::lines::Spring;
use crate::lines::meeting::{as_sample, crossing};

/// How far a descent looks, and when it stops.
#[derive(Clone, Copy, Debug)]
pub(super) struct Descent {
    pub singles: Reach,
    pub pairs: Option<Reach>,
    /// A pass that gains less than this share of the cost is the last. With 0 it takes a pass that
    /// tries every knot and gains no more than rounding.
    pub precision: f64,
    /// The cost to beat. The descent gives up when it closes in on it too slowly.
    pub rival: f64,
    /// The count of work at which it stops in any case.
    pub deadline: u64,
}

impl Descent {
    /// A descent that only has to tell good meshes from bad.
    pub(super) fn quick(deadline: u64) -> Self {
        let (singles, pairs) = (Reach::UpTo(48), Some(Reach::UpTo(24)));
        Self { singles, pairs, precision: 1e-7, rival: f64::INFINITY, deadline }
    }

    /// A descent to the last digit, with moves that reach as far as a fixed amount of work allows.
    pub(super) fn thorough(knots: usize, deadline: u64) -> Self {
        let share = |work: usize| work / knots.max(1);
        let (singles, pairs) = (share(1 << 17).max(48), share(1 << 21).isqrt().max(24));
        Self { singles: Reach::UpTo(singles), pairs: Some(Reach::UpTo(pairs)), ..Self::local(deadline) }
    }

    /// The same after a search among noise, which has tried the far moves of pairs already.
    pub(super) fn after_noise(knots: usize, deadline: u64) -> Self {
        let pairs = ((1_usize << 18) / knots.max(1)).isqrt().max(24);
        let thorough = Self::thorough(knots, deadline);
        // Two knots keep the reach that makes their minimum global.
        if knots <= 2 { thorough } else { Self { pairs: Some(Reach::UpTo(pairs)), ..thorough } }
    }

    /// A descent to the last digit that stays in the valley where it starts.
    pub(super) fn local(deadline: u64) -> Self {
        Self { singles: Reach::Adjacent, pairs: None, precision: 0.0, rival: f64::INFINITY, deadline }
    }

    pub(super) fn run(&self, mesh: &mut Mesh) {
        while mesh.sites.is_before(self.deadline) && self.pass(mesh) {}
    }

    /// Lowers the cost, and tells whether the gain was worth another pass.
    pub(super) fn pass(&self, mesh: &mut Mesh) -> bool {
        if mesh.is_exact() {
            return false;
        }
        let before = mesh.cost;
        let worthwhile = (self.precision * before).max((before - self.rival) / 20.0).max(mesh.noise());
        if self.precision == 0.0 {
            mesh.nodes.iter_mut().for_each(|node| node.tried = [false; 2]);
        }
        self.glide(mesh, worthwhile);
        sweep(mesh, self.singles, worthwhile, Scan::one);
        try_positions(mesh, &crossings_within_gaps(mesh));
        if let Some(reach) = self.pairs.filter(|_| before - mesh.cost <= worthwhile) {
            sweep(mesh, reach, worthwhile, Scan::two);
        }
        before - mesh.cost > worthwhile
    }

    /// Gauss–Newton steps, which may cross many sites. Alone they converge like diffusion, so each
    /// is followed by a search along the sum of the last two: the method of parallel tangents.
    fn glide(&self, mesh: &mut Mesh, worthwhile: f64) {
        let along = |from: &[f64], to: &[f64], share: f64| -> Vec<f64> {
            from.iter().zip(to).map(|(from, to)| from + share * (to - from)).collect()
        };
        let mut older = None;
        for _ in 0..20 + 2 * mesh.knots() {
            let (before, start) = (mesh.cost, mesh.positions());
            let mut target = crossings(mesh, |_| true);
            for k in 1..=mesh.knots() {
                // Less than half a cell each, so that neighbours keep their order.
                let limit = |neighbour: usize| start[k] + 0.45 * (start[neighbour] - start[k]);
                target[k] = target[k].clamp(limit(k - 1), limit(k + 1));
            }
            if !(try_positions(mesh, &target) || try_positions(mesh, &along(&start, &target, 0.25))) {
                return;
            }
            if let Some(older) = older.replace(start) {
                let (reached, mut share) = (mesh.positions(), 0.5);
                while try_positions(mesh, &along(&reached, &older, -share)) {
                    share *= 2.0;
                }
            }
            if before - mesh.cost <= worthwhile || !mesh.sites.is_before(self.deadline) {
                return;
            }
        }
    }
}

/// Moves the nodes to `positions` if they are in order and cost less.
fn try_positions(mesh: &mut Mesh, positions: &[f64]) -> bool {
    if !positions.is_sorted_by(|a, b| a < b) || mesh.nodes.iter().zip(positions).all(|(node, &x)| node.x == x) {
        return false;
    }
    let trial = mesh.with_nodes(mesh.nodes.iter().zip(positions).map(|(node, &x)| node.moved(mesh.sites, x)).collect());
    let better = trial.cost < mesh.cost - mesh.noise() / 16.0 && !trial.is_thin();
    if better {
        *mesh = trial;
    }
    better
}

/// Lets the function jump at the free knots that are `chosen`, and returns the nodes with each of
/// those where its two lines then cross. This is the Gauss–Newton step.
fn crossings(mesh: &Mesh, chosen: impl Fn(&MeshNode) -> bool) -> Vec<f64> {
    let (sites, nodes) = (mesh.sites, &mesh.nodes);
    // A line needs two points, and the far node of its cell can be one of them.
    let supported = |k: usize| {
        let (before, after) = (&nodes[k - 1], &nodes[k + 1]);
        mesh.range(k - 1, k).len() + usize::from(before.fixed && !before.is_on_site(sites)) >= 2
            && mesh.range(k, k + 1).len() + usize::from(after.fixed || after.is_on_site(sites)) >= 2
    };
    let released: Vec<_> =
        nodes.iter().enumerate().map(|(k, node)| !node.fixed && chosen(node) && supported(k)).collect();
    let (left, right) = (mesh.springs_from_left(|k| released[k]), mesh.springs_from_right(|k| released[k]));
    let line = |cell: usize| {
        let ends = [as_sample(&left[cell], nodes[cell].x), as_sample(&right[cell + 1], nodes[cell + 1].x)];
        ends[0].merge(&mesh.cells[cell]).merge(&ends[1])
    };
    let target = |k: usize| released[k].then(|| crossing(&line(k - 1), &line(k), nodes[k].x)).flatten();
    (0..nodes.len()).map(|k| target(k).unwrap_or(nodes[k].x)).collect()
}

/// The same with each knot kept on its site or in its gap. If no knot reaches the end of its gap,
/// this is the exact minimum over all such meshes.
fn crossings_within_gaps(mesh: &Mesh) -> Vec<f64> {
    let mut positions = crossings(mesh, |node| !node.is_on_site(mesh.sites));
    for k in mesh.free_knots() {
        let [low, high] = mesh.nodes[k].gap(mesh.sites);
        positions[k] = positions[k].clamp(low, high);
    }
    positions
}

/// From left to right, puts each untried run of `N` free knots where `best` finds it best.
fn sweep<'a, const N: usize>(
    mesh: &mut Mesh<'a>,
    reach: Reach,
    worthwhile: f64,
    best: impl Fn(&Scan<'a>, f64) -> Option<(f64, [f64; N])>,
) {
    visit::<N>(mesh, |mesh, k, springs| {
        if std::mem::replace(&mut mesh.nodes[k].tried[N - 1], true) {
            return None;
        }
        let present = mesh.cost_between(k - 1, k + N, springs[0], springs[1]);
        let (cost, knots) = best(&Scan::new(mesh, k - 1, k + N, springs, reach), present - mesh.noise())?;
        if present - cost > worthwhile / mesh.knots() as f64 {
            wake(&mut mesh.nodes, k, k + N - 1);
        }
        Some(knots)
    });
}

/// Moves onto a site each knot that does as well there. The data do not determine such a knot, and
/// inside its gap it can make the function swing far from them.
pub(super) fn snap(mesh: &mut Mesh) {
    visit::<1>(mesh, |mesh, k, springs| {
        if mesh.nodes[k].is_on_site(mesh.sites) {
            return None;
        }
        let part = mesh.part(k - 1, k + 1, springs.map(|spring| *spring));
        let [low, high] = part.interval();
        let is_fine = |moved: Mesh| moved.cost <= part.cost + mesh.noise() && !moved.is_thin();
        let as_good = |&x: &f64| low < x && x < high && is_fine(part.edited(|_| false, [x]));
        mesh.nodes[k].gap(mesh.sites).into_iter().find(as_good).map(|x| [x])
    });
}

/// Offers each run of `N` free knots to `place`, with its first index and the springs around it.
fn visit<'a, const N: usize>(
    mesh: &mut Mesh<'a>,
    place: impl Fn(&mut Mesh<'a>, usize, [&Spring; 2]) -> Option<[f64; N]>,
) {
    let (sites, right) = (mesh.sites, mesh.springs_from_right(|_| false));
    let mut left = mesh.ends[0];
    for k in 1..mesh.nodes.len().saturating_sub(N) {
        if mesh.nodes[k..k + N].iter().all(|node| !node.fixed)
            && let Some(knots) = place(mesh, k, [&Spring { cost: 0.0, ..left }, &Spring { cost: 0.0, ..right[k + N] }])
        {
            for (node, x) in mesh.nodes[k..].iter_mut().zip(knots) {
                *node = node.moved(sites, x);
            }
            for cell in k - 1..k + N {
                mesh.cells[cell] = sites.fit(mesh.range(cell, cell + 1));
            }
        }
        left = mesh.carry_right(&left, k - 1);
    }
    mesh.update_cost();
}

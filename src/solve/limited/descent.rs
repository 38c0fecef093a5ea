//! Local descent under limits. Every move is judged by the true cost of its mesh, and keeps the spacing.

use super::lines::{crossing, sample_at};
use super::mesh::Mesh;
use super::scan::{Reach, Scan};
use crate::lines::LineFit;

/// The index in `Node::tried` of a push. Those before it are of the moves of one knot and of two.
const PUSH: usize = 2;
/// Up to this many knots, a descent to the last digit pushes every knot, and not only those in a tight spot.
const FEW_KNOTS: usize = 40;
/// The shortest push, as a share of a cell.
const FINEST_PUSH: f64 = 1e-8;

/// How far a descent looks, and when it stops.
#[derive(Clone, Copy, Debug)]
pub(super) struct Descent {
    pub singles: Reach,
    pub pairs: Option<Reach>,
    /// A pass that gains less than this share of the cost is the last.
    pub precision: f64,
    /// The cost to beat. The descent gives up when it closes in on it too slowly.
    pub rival: f64,
    /// The count of work at which it stops in any case.
    pub deadline: u64,
}

impl Descent {
    /// A descent that only has to tell good meshes from bad.
    pub(super) fn quick(deadline: u64) -> Self {
        Self { singles: Reach::UpTo(32), pairs: Some(Reach::UpTo(16)), precision: 1e-6, rival: f64::INFINITY, deadline }
    }

    /// A descent to the last digit, with moves that reach as far as a fixed amount of work allows.
    pub(super) fn thorough(knots: usize, deadline: u64) -> Self {
        let share = |work: usize| work / knots.max(1);
        let (singles, pairs) = (share(1 << 14).max(48), share(1 << 17).isqrt().max(24));
        Self { singles: Reach::UpTo(singles), pairs: Some(Reach::UpTo(pairs)), ..Self::local(deadline) }
    }

    /// A descent to the last digit that stays in the valley where it starts.
    pub(super) fn local(deadline: u64) -> Self {
        Self { singles: Reach::Adjacent, pairs: None, precision: 0.0, rival: f64::INFINITY, deadline }
    }

    /// A rough descent, for use between changes of the number of knots.
    pub(super) fn brief(self) -> Self {
        Self { pairs: None, precision: 1e-4, ..self }
    }

    pub(super) fn run(&self, mesh: &mut Mesh) {
        while mesh.task.is_before(self.deadline) && self.pass(mesh) {}
    }

    /// Lowers the cost, and tells whether the gain was worth another pass.
    pub(super) fn pass(&self, mesh: &mut Mesh) -> bool {
        if mesh.is_exact() {
            return false;
        }
        let before = mesh.cost;
        let worthwhile = (self.precision * before).max((before - self.rival) / 20.0).max(mesh.noise());
        if self.precision == 0.0 {
            mesh.nodes.iter_mut().for_each(|node| node.tried = [false; 3]);
        }
        self.glide(mesh, worthwhile);
        self.sweep(mesh, self.singles, Scan::one);
        settle(mesh);
        let is_slow = |mesh: &Mesh| before - mesh.cost <= worthwhile;
        if mesh.task.spacing.is_limited || (self.precision == 0.0 && is_slow(mesh)) {
            self.push_all(mesh, self.precision == 0.0 && is_slow(mesh) && mesh.knots() <= FEW_KNOTS);
        }
        if let Some(reach) = self.pairs.filter(|_| is_slow(mesh)) {
            self.sweep(mesh, reach, Scan::two);
        }
        !is_slow(mesh) && mesh.cost < before
    }

    /// Gauss–Newton steps, each followed by a search along the sum of the last two.
    fn glide(&self, mesh: &mut Mesh, worthwhile: f64) {
        let along = |from: &[f64], to: &[f64], share: f64| -> Vec<f64> {
            from.iter().zip(to).map(|(from, to)| from + share * (to - from)).collect()
        };
        let mut older = None;
        for _ in 0..20 + 2 * mesh.knots() {
            let (before, start) = (mesh.cost, mesh.positions());
            let mut target = crossings(mesh, |k| !mesh.is_blocked(k));
            for k in 1..=mesh.knots() {
                // Less than half a cell each, so that neighbours keep their order.
                let limit = |neighbour: usize| start[k] + 0.45 * (start[neighbour] - start[k]);
                target[k] = target[k].max(limit(k - 1)).min(limit(k + 1));
            }
            if !(mesh.try_positions(target.clone()) || mesh.try_positions(along(&start, &target, 0.25))) {
                return;
            }
            if let Some(older) = older.replace(start) {
                let (reached, mut share) = (mesh.positions(), 0.5);
                while mesh.try_positions(along(&reached, &older, -share)) {
                    share *= 2.0;
                }
            }
            if before - mesh.cost <= worthwhile || !mesh.task.is_before(self.deadline) {
                return;
            }
        }
    }

    /// From left to right, tries each untried run of `N` free knots where `best` proposes it.
    fn sweep<'a, const N: usize>(
        &self,
        mesh: &mut Mesh<'a>,
        reach: Reach,
        best: impl Fn(&Scan<'a>, f64) -> Option<(f64, [f64; N])>,
    ) {
        for k in 1..mesh.nodes.len().saturating_sub(N) {
            if mesh.nodes[k].tried[N - 1] || mesh.nodes[k..k + N].iter().any(|node| node.fixed) {
                continue;
            }
            if !mesh.task.is_before(self.deadline) {
                return;
            }
            let bar = mesh.cost * (1.0 - self.precision / mesh.cells() as f64) - mesh.noise();
            if let Some((_, knots)) = best(&Scan::new(mesh, k - 1, k + N, reach), bar) {
                let mut x = mesh.positions();
                x[k..k + N].copy_from_slice(&knots);
                mesh.try_positions(x);
            }
            mesh.nodes[k].tried[N - 1] = true;
        }
    }

    /// Pushes each knot against a neighbour that blocks it, or else `everywhere`.
    fn push_all(&self, mesh: &mut Mesh, everywhere: bool) {
        for k in 1..mesh.cells() {
            if mesh.nodes[k].fixed || (mesh.nodes[k].tried[PUSH] && !everywhere) {
                continue;
            }
            for neighbour in [k - 1, k + 1] {
                if everywhere || (!mesh.nodes[neighbour].fixed && mesh.is_close(k, neighbour)) {
                    self.push(mesh, k, neighbour);
                }
            }
            mesh.nodes[k].tried[PUSH] = true;
        }
    }

    /// Moves a knot towards its neighbour in ever shorter steps. The knots in its way move along.
    fn push(&self, mesh: &mut Mesh, k: usize, neighbour: usize) {
        let (task, width) = (mesh.task, mesh.nodes[neighbour].x - mesh.nodes[k].x);
        let mut share = if self.singles == Reach::Adjacent { 1.0 / 64.0 } else { 0.5 };
        while share > (4.0 * self.precision.sqrt()).max(FINEST_PUSH) && task.is_before(self.deadline) {
            let mut x = mesh.positions();
            x[k] += share * width;
            // Knots on the right make way when the mesh is arranged.
            for j in (1..k).rev().take_while(|&j| neighbour < k && !mesh.nodes[j].fixed) {
                x[j] = x[j].min(task.spacing.previous(x[j + 1]));
            }
            share *= if mesh.try_positions(x) { 1.5 } else { 0.25 };
        }
    }
}

impl Mesh<'_> {
    /// The nearest that a knot may come to its neighbour.
    fn limit_towards(&self, k: usize, neighbour: usize) -> f64 {
        let (spacing, x) = (&self.task.spacing, self.nodes[neighbour].x);
        if neighbour < k { spacing.next(x) } else { spacing.previous(x) }
    }

    /// Whether the spacing keeps a knot from leaving its gap towards this neighbour.
    fn is_close(&self, k: usize, neighbour: usize) -> bool {
        let ([low, high], limit) = (self.nodes[k].gap(self.task), self.limit_towards(k, neighbour));
        if neighbour < k { limit > low } else { limit <= high }
    }

    /// Whether a knot stands at the limit of the spacing, but for rounding.
    fn is_blocked(&self, k: usize) -> bool {
        let x = self.nodes[k].x;
        let is_at_limit = |j: usize| (self.limit_towards(k, j) - x).abs() <= 1e-9 * (self.nodes[j].x - x).abs();
        self.task.spacing.is_limited && (is_at_limit(k - 1) || is_at_limit(k + 1))
    }

    /// The norm of the cost's gradient by the knots that can move both ways inside a gap.
    pub(super) fn gradient_norm(&self) -> f64 {
        let derivative = |k: usize| {
            let node = &self.nodes[k];
            // Both sides pull with the same force, and the softer one shows it better.
            let side = if node.before.weight < node.after.weight { &node.before } else { &node.after };
            2.0 * side.weight * (node.value - side.mean) * (node.slope - self.nodes[k - 1].slope)
        };
        let is_smooth = |&k: &usize| !self.nodes[k].is_on_station(self.task) && !self.is_blocked(k);
        self.free_knots().filter(is_smooth).map(derivative).fold(0.0, f64::hypot)
    }
}

/// Lets the function jump at the free knots that are `chosen`, and returns the nodes with each of those where
/// its two lines then cross. The active limits stay. This is the Gauss–Newton step.
fn crossings(mesh: &Mesh, chosen: impl Fn(usize) -> bool) -> Vec<f64> {
    let (nodes, cells) = (&mesh.nodes, mesh.cells());
    let is_loose = |k: usize| !nodes[k].fixed && !mesh.is_idle(k) && chosen(k);
    let loose: Vec<_> = (0..=cells).map(is_loose).collect();
    // A line needs two conditions: stations, a held slope, or a far node at which it cannot jump.
    let is_supported = |cell: usize, far: usize| {
        let is_tied = !loose[far] && (far > cell || !nodes[far].is_on_station(mesh.task));
        nodes[cell + 1].first - nodes[cell].first + usize::from(nodes[cell].held.is_some()) + usize::from(is_tied) >= 2
    };
    let released: Vec<_> =
        (0..=cells).map(|k| loose[k] && is_supported(k - 1, k - 1) && is_supported(k, k + 1)).collect();
    let passed = |line: &LineFit, cell: usize, k: usize| match nodes[k].straight {
        _ if released[k] => LineFit::default(),
        true => *line,
        false => sample_at(line, mesh.held_slope(cell), nodes[k].x),
    };
    mesh.task.spend(4 * cells);
    let mut lines = vec![nodes[0].before.merge(&nodes[0].cell); cells];
    for k in 1..cells {
        lines[k] = passed(&lines[k - 1], k - 1, k).merge(&nodes[k].cell);
    }
    let mut after = nodes[cells].after;
    for cell in (0..cells).rev() {
        lines[cell] = lines[cell].merge(&after);
        after = passed(&nodes[cell].cell.merge(&after), cell, cell);
    }
    let target = |k: usize| {
        let slopes = [k - 1, k].map(|cell| mesh.held_slope(cell).unwrap_or(lines[cell].slope));
        Some(crossing([&lines[k - 1], &lines[k]], slopes, nodes[k].x)).filter(|x| x.is_finite())
    };
    (0..=cells).map(|k| released[k].then(|| target(k)).flatten().unwrap_or(nodes[k].x)).collect()
}

/// The same step with each knot kept on its station or in its gap, where it can be exact.
fn settle(mesh: &mut Mesh) {
    let mut x = crossings(mesh, |k| !mesh.nodes[k].is_on_station(mesh.task) && !mesh.is_blocked(k));
    for k in mesh.free_knots() {
        let [low, high] = mesh.nodes[k].gap(mesh.task);
        x[k] = x[k].clamp(low, high);
    }
    mesh.try_positions(x);
}

/// Moves onto a station each knot that does as well there. The data do not determine such a knot, and inside its
/// gap it can make the function swing far from them.
pub(super) fn snap(mesh: &mut Mesh, deadline: u64) {
    for k in 1..mesh.cells() {
        let (node, task) = (mesh.nodes[k], mesh.task);
        if node.fixed || node.is_on_station(task) || mesh.is_idle(k) || !task.is_before(deadline) {
            continue;
        }
        let fits =
            |&x: &f64| task.spacing.allows(mesh.nodes[k - 1].x, x) && task.spacing.allows(x, mesh.nodes[k + 1].x);
        let mut trials = node.gap(task).into_iter().filter(fits).filter_map(|x| mesh.edited(|j| j != k, [x]));
        if let Some(snapped) = trials.find(|trial| trial.cost <= mesh.cost + mesh.noise()) {
            *mesh = snapped;
        }
    }
}

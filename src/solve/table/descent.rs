//! Local descent: joint steps of all knots, and moves of one or two to their best places. The joint step is Gauss–Newton
//! in the form that Muggeo gives it (*Estimating regression models with unknown break-points*, 2003).

use super::mesh::{Mesh, Stretch, Values};
use super::node::{Node, PUSH, wake};
use super::scan::{Reach, Scan};
use super::tuning::{
    ALL_PAIRS, ALL_SINGLES, FINEST_PUSH, FIRST_PUSH, LONGER_PUSH, LONGEST_STEP, MOST_STEPS, PAIR_PLACES,
    PASSES_TO_CATCH_UP, QUICK, SHORTER_STEP, SINGLE_PLACES, WHOLE,
};
use crate::lines::LineFit;
use crate::lines::meeting::{as_sample, crossing, spring_at};
use crate::solve::meter::Deadline;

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
    pub deadline: Deadline,
}

impl Descent {
    /// A descent that only has to tell good meshes from bad.
    pub(super) fn quick(deadline: Deadline) -> Self {
        let (singles, pairs) = (Reach::UpTo(SINGLE_PLACES), Some(Reach::UpTo(PAIR_PLACES)));
        Self { singles, pairs, precision: QUICK, rival: f64::INFINITY, deadline }
    }

    /// The same without moves of two knots, which cost the most.
    pub(super) fn without_pairs(self, precision: f64) -> Self {
        Self { pairs: None, precision, ..self }
    }

    /// A descent to the last digit, with moves that reach as far as a fixed amount of work allows.
    pub(super) fn thorough(knots: usize, deadline: Deadline) -> Self {
        let singles = Reach::UpTo((ALL_SINGLES / knots.max(1)).max(SINGLE_PLACES));
        let pairs = Reach::UpTo((ALL_PAIRS / knots.max(1)).isqrt().max(PAIR_PLACES));
        Self { singles, pairs: Some(pairs), ..Self::local(deadline) }
    }

    /// A descent to the last digit that stays in the valley where it starts.
    pub(super) fn local(deadline: Deadline) -> Self {
        Self { singles: Reach::Adjacent, pairs: None, precision: 0.0, rival: f64::INFINITY, deadline }
    }

    pub(super) fn run<V: Values>(&self, mesh: &mut Mesh<V>) {
        while mesh.is_before(self.deadline) && self.pass(mesh) {}
    }

    /// Lowers the cost, and tells whether the gain was worth another pass.
    pub(super) fn pass<V: Values>(&self, mesh: &mut Mesh<V>) -> bool {
        if mesh.is_exact() {
            return false;
        }
        let (before, is_last_digit) = (mesh.cost, self.precision == 0.0);
        let worthwhile = (self.precision * before).max((before - self.rival) / PASSES_TO_CATCH_UP).max(mesh.rounding());
        let is_slow = |mesh: &Mesh<V>| before - mesh.cost <= worthwhile;
        if is_last_digit {
            mesh.nodes.iter_mut().for_each(|node| node.tried = [false; 3]);
        }
        self.step_jointly(mesh, worthwhile);
        self.sweep(mesh, self.singles, worthwhile, Scan::one);
        try_positions(mesh, &crossings_within_gaps(mesh));
        // An estimate may hide a gain that a change of the active limits would bring.
        let pushes_all = !V::IS_FREE && is_last_digit && is_slow(mesh) && mesh.knots() <= WHOLE;
        if mesh.spacing.is_tight || pushes_all {
            self.push_knots(mesh, pushes_all);
        }
        if let Some(reach) = self.pairs.filter(|_| is_slow(mesh)) {
            self.sweep(mesh, reach, worthwhile, Scan::two);
        }
        before - mesh.cost > worthwhile
    }

    /// Gauss–Newton steps, which may cross many sites. Alone they converge like diffusion, so each
    /// is followed by a search along the sum of the last two: the method of parallel tangents.
    fn step_jointly<V: Values>(&self, mesh: &mut Mesh<V>, worthwhile: f64) {
        let along = |from: &[f64], to: &[f64], share: f64| -> Vec<f64> {
            from.iter().zip(to).map(|(from, to)| from + share * (to - from)).collect()
        };
        let mut older = None;
        for _ in 0..MOST_STEPS[0] + MOST_STEPS[1] * mesh.knots() {
            let (before, start) = (mesh.cost, mesh.positions());
            let mut target = crossings(mesh, |_| true);
            for k in 1..=mesh.knots() {
                let limit = |neighbour: usize| start[k] + LONGEST_STEP * (start[neighbour] - start[k]);
                target[k] = target[k].clamp(limit(k - 1), limit(k + 1));
            }
            if !(try_positions(mesh, &target) || try_positions(mesh, &along(&start, &target, SHORTER_STEP))) {
                return;
            }
            if let Some(older) = older.replace(start) {
                let (reached, mut share) = (mesh.positions(), 0.5);
                while try_positions(mesh, &along(&reached, &older, -share)) {
                    share *= 2.0;
                }
            }
            if before - mesh.cost <= worthwhile || !mesh.is_before(self.deadline) {
                return;
            }
        }
    }

    /// From left to right, puts each untried run of `N` free knots where `best` finds it best.
    fn sweep<'a, V: Values, const N: usize>(
        &self,
        mesh: &mut Mesh<'a, V>,
        reach: Reach,
        worthwhile: f64,
        best: impl Fn(&Scan<'a, V>, f64) -> Option<(f64, [f64; N])>,
    ) {
        let worth_of_knot = worthwhile / mesh.knots() as f64;
        // To confirm an estimate takes the whole mesh, which a small gain is not worth.
        let least_gain = if V::IS_FREE { 0.0 } else { worth_of_knot };
        let is_untried = |node: &Node| !node.tried[N - 1];
        V::visit(mesh, self.deadline, is_untried, |mesh, k, stretch| {
            mesh.nodes[k].tried[N - 1] = true;
            let bar = stretch.cost - mesh.rounding().max(least_gain);
            let (cost, knots) = best(&Scan::new(mesh, k - 1, k + N, stretch, reach), bar)?;
            if V::IS_FREE && stretch.cost - cost > worth_of_knot {
                wake(&mut mesh.nodes, k, k + N - 1);
            }
            Some(knots)
        });
    }

    /// Pushes each knot against a free neighbour that keeps it from leaving its gap, or else `all` both ways.
    fn push_knots<V: Values>(&self, mesh: &mut Mesh<V>, all: bool) {
        for k in 1..=mesh.knots() {
            if mesh.nodes[k].fixed || (mesh.nodes[k].tried[PUSH] && !all) {
                continue;
            }
            for neighbour in [k - 1, k + 1] {
                let ([low, high], limit) = (mesh.nodes[k].gap(mesh.sites), mesh.limit_towards(k, neighbour));
                let is_close = if neighbour < k { limit > low } else { limit <= high };
                if all || (is_close && !mesh.nodes[neighbour].fixed) {
                    self.push(mesh, k, neighbour);
                }
            }
            mesh.nodes[k].tried[PUSH] = true;
        }
    }

    /// Moves a knot towards its neighbour in ever shorter steps. The knots in its way move along.
    fn push<V: Values>(&self, mesh: &mut Mesh<V>, k: usize, neighbour: usize) {
        let (sites, width) = (mesh.sites, mesh.nodes[neighbour].x - mesh.nodes[k].x);
        let mut share = FIRST_PUSH[usize::from(self.singles != Reach::Adjacent)];
        // Near a minimum, a gain goes with the square of the step.
        while SHORTER_STEP * share > self.precision.sqrt() && share > FINEST_PUSH && mesh.is_before(self.deadline) {
            let mut x = mesh.positions();
            x[k] += share * width;
            // Knots on the right make way when the mesh is arranged.
            for j in (1..k).rev().take_while(|&j| neighbour < k && !mesh.nodes[j].fixed) {
                x[j] = x[j].min(mesh.spacing.previous(&mesh.nodes[j + 1].moved(sites, x[j + 1])));
            }
            share *= if try_positions(mesh, &x) { LONGER_PUSH } else { SHORTER_STEP };
        }
    }
}

/// Moves the nodes towards `positions` if that lowers the cost by more than a small part of its rounding.
fn try_positions<V: Values>(mesh: &mut Mesh<V>, positions: &[f64]) -> bool {
    let better = mesh.moved(positions).filter(|trial| trial.cost < mesh.cost - mesh.rounding() / 16.0);
    better.map(|trial| *mesh = trial).is_some()
}

/// Lets the function jump at the free knots that are `chosen`, and returns the nodes with each of those where its two
/// lines then cross. The active limits stay. This is the Gauss–Newton step.
fn crossings<V: Values>(mesh: &Mesh<V>, chosen: impl Fn(&Node) -> bool) -> Vec<f64> {
    let (sites, nodes, cells) = (mesh.sites, &mesh.nodes, mesh.cells.len());
    let is_tied = |k: usize| nodes[k].fixed || V::is_idle(mesh, k) || mesh.is_blocked(k);
    let tied: Vec<bool> = (0..=cells).map(is_tied).collect();
    // A line needs two conditions: sites, a held slope, or the far node of its cell.
    let conditions = |cell: usize| mesh.range(cell, cell + 1).len() + usize::from(mesh.held_slope(cell).is_some());
    let is_supported = |k: usize| {
        conditions(k - 1) + usize::from(tied[k - 1] && !nodes[k - 1].is_on_site(sites)) >= 2
            && conditions(k) + usize::from(tied[k + 1] || nodes[k + 1].is_on_site(sites)) >= 2
    };
    let released: Vec<bool> = (0..=cells).map(|k| !tied[k] && chosen(&nodes[k]) && is_supported(k)).collect();
    // What the line of `cell` means to the one beyond its node `k`.
    let passed = |line: &LineFit, cell: usize, k: usize| match nodes[k].straight {
        _ if released[k] => LineFit::default(),
        true => mesh.as_straight(cell, line),
        false => as_sample(&spring_at(&mesh.as_held(cell, line), nodes[k].x), nodes[k].x),
    };
    sites.meter.spend(4 * cells);
    let mut lines = vec![mesh.ends[0].merge(&mesh.cells[0]); cells];
    for k in 1..cells {
        lines[k] = passed(&lines[k - 1], k - 1, k).merge(&mesh.cells[k]);
    }
    let mut after = mesh.ends[1];
    for cell in (0..cells).rev() {
        lines[cell] = mesh.as_held(cell, &lines[cell].merge(&after));
        after = passed(&mesh.cells[cell].merge(&after), cell, cell);
    }
    let target = |k: usize| released[k].then(|| crossing(&lines[k - 1], &lines[k], nodes[k].x)).flatten();
    (0..=cells).map(|k| target(k).unwrap_or(nodes[k].x)).collect()
}

/// The same with each knot kept on its site or in its gap. If no knot reaches the end of its gap,
/// this is the exact minimum over all such meshes.
fn crossings_within_gaps<V: Values>(mesh: &Mesh<V>) -> Vec<f64> {
    let mut positions = crossings(mesh, |node| !node.is_on_site(mesh.sites));
    for k in mesh.free_knots() {
        let [low, high] = mesh.nodes[k].gap(mesh.sites);
        positions[k] = positions[k].clamp(low, high);
    }
    positions
}

/// Moves onto a site each knot that does as well there. The data do not determine such a knot, and
/// inside its gap it can make the function swing far from them.
pub(super) fn snap<V: Values>(mesh: &mut Mesh<V>, deadline: Deadline) {
    let sites = mesh.sites;
    let place = |mesh: &mut Mesh<V>, k: usize, stretch: &Stretch| {
        (!V::is_idle(mesh, k)).then_some(())?;
        let (part, [before, after]) = (mesh.part(k - 1, k + 1, *stretch), [k - 1, k + 1].map(|j| mesh.nodes[j]));
        let is_as_good = |&x: &f64| {
            let knot = mesh.nodes[k].moved(sites, x);
            mesh.spacing.allows(&before, &knot)
                && mesh.spacing.allows(&knot, &after)
                && part.with_nodes(vec![part.nodes[0], knot, part.nodes[2]]).cost <= part.cost + mesh.rounding()
        };
        mesh.nodes[k].gap(sites).into_iter().find(is_as_good).map(|x| [x])
    };
    V::visit(mesh, deadline, |node| !node.is_on_site(sites), place);
}

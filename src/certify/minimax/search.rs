//! The search for witnesses, in `f64`. Nothing here is trusted: a poor choice only lowers the count.
//!
//! For each bend, one pass from left to right ends every witness as early as it can.

use std::collections::VecDeque;

use super::corridor::{Corridor, Gate, Gates};
use super::witness::{Bend, Link, Witness};
use crate::number::Exhausted;

/// The gaps beside a witness's three points are halved so often.
const REFINEMENTS: usize = 44;
/// Gates are widened by this share of their bounds, to cover the rounding of the search itself.
const MARGIN: f64 = 4.0 * f64::EPSILON;
/// So many gates are passed for the cost of one product.
const GATES_PER_PRODUCT: usize = 8;

/// The steepest line from a floor through a later ceiling, as far as the first floor above it.
#[derive(Clone, Copy)]
struct Shot {
    /// The indices of that floor and ceiling, and of the gate at which the line ends.
    at: [usize; 3],
    x: [f64; 3],
    /// The line's value at its end.
    reach: f64,
    /// Whether it ends below a floor, and not merely at the last gate.
    is_cut: bool,
}

fn shoot(gates: &[Gate]) -> Option<Shot> {
    let slope = |from: usize, x: f64, y: f64| (y - gates[from].low) / (x - gates[from].x);
    // The upper hull of the floors, from the one that the line rests on.
    let mut hull: VecDeque<usize> = VecDeque::new();
    let mut line: Option<(usize, usize, f64)> = None;
    for (c, &Gate { x, low, high }) in gates.iter().enumerate() {
        let reach = line.map_or(f64::INFINITY, |(_, b, slope)| gates[b].high + slope * (x - gates[b].x));
        if reach < low || c + 1 == gates.len() {
            return line.map(|(a, b, _)| Shot {
                at: [a, b, c],
                x: [gates[a].x, gates[b].x, x],
                reach,
                is_cut: reach < low,
            });
        }
        if high < reach && !hull.is_empty() {
            while hull.len() > 1 && slope(hull[1], x, high) <= slope(hull[0], x, high) {
                hull.pop_front();
            }
            line = Some((hull[0], c, slope(hull[0], x, high)));
        }
        if low.is_finite() {
            while hull.len() > 1 && slope(hull[hull.len() - 1], x, low) >= slope(hull[hull.len() - 2], x, low) {
                hull.pop_back();
            }
            hull.push_back(c);
        }
    }
    None
}

fn widened(Gate { x, low, high }: Gate) -> Gate {
    Gate { x, low: low - MARGIN * low.abs(), high: high + MARGIN * high.abs() }
}

/// Links that lead up to a fixed knot, and the floor that they set there for the opposite bend.
type Lead = (Witness, f64);

struct Pass<'a, 'b> {
    corridor: &'a mut Corridor<'b>,
    bend: Bend,
}

/// Witnesses among the points of `grid`, which is in order and holds the `fixed` knots, or between them.
pub(super) fn witnesses(corridor: &mut Corridor<'_>, grid: &[f64], fixed: &[f64]) -> Result<Vec<Witness>, Exhausted> {
    let mut found = Vec::new();
    let mut leads: [Option<Lead>; 2] = [None, None];
    let mut first = 0;
    for last in fixed.iter().map(|&knot| grid.partition_point(|&x| x < knot)).chain([grid.len() - 1]) {
        let gates = grid[first..=last].iter().map(|&x| corridor.estimate(x)).collect::<Result<Vec<_>, _>>()?;
        let [for_up, for_down] = leads;
        let from_up = Pass { corridor, bend: Bend::Up }.run(&gates, for_up, &mut found)?;
        let from_down = Pass { corridor, bend: Bend::Down }.run(&gates, for_down, &mut found)?;
        (leads, first) = ([from_down, from_up], last);
    }
    Ok(found)
}

impl Pass<'_, '_> {
    /// Finds this bend's witnesses between two fixed knots or ends.
    fn run(&mut self, gates: &[Gate], lead: Option<Lead>, found: &mut Vec<Witness>) -> Result<Option<Lead>, Exhausted> {
        let mut gates: Vec<Gate> = gates.iter().map(|&gate| widened(self.bend.view(gate))).collect();
        let mut lead = lead.filter(|(_, floor)| *floor > gates[0].low);
        let mut first = 0;
        loop {
            let (start, floor) = (gates[first].x, lead.as_ref().map(|(_, floor)| *floor));
            let Some(shot) = self.aim(&mut gates[first..], floor)? else { return Ok(None) };
            let mut links = lead.take().filter(|_| shot.x[0] == start).map_or(Vec::new(), |(links, _)| links);
            links.push(Link { bend: self.bend, x: shot.x });
            if !shot.is_cut {
                return Ok(Some((links, -shot.reach - MARGIN * shot.reach.abs())));
            }
            found.push(links);
            first = gates.partition_point(|gate| gate.x <= shot.x[2]) - 1;
            gates[first] = self.gate(shot.x[2], false)?;
        }
    }

    fn gate(&mut self, x: f64, is_proved: bool) -> Result<Gate, Exhausted> {
        let gate = if is_proved { self.corridor.gate(x)? } else { self.corridor.estimate(x)? };
        Ok(widened(self.bend.view(gate)))
    }

    /// The best shot from the first gate, whose floor may be replaced. Where estimates mislead, as at a
    /// jump, it is sought again with proved gates.
    fn aim(&mut self, gates: &mut [Gate], floor: Option<f64>) -> Result<Option<Shot>, Exhausted> {
        gates[0].low = floor.unwrap_or(gates[0].low);
        let Some(rough) = shoot(gates) else { return Ok(None) };
        if matches!(self.corridor.gates, Gates::Listed(_)) {
            return Ok(Some(rough));
        }
        let mut window = gates[..=rough.at[2]].to_vec();
        let shot = self.refine(&mut window, rough, false)?;
        let mut proved = [window[0]; 3];
        for (gate, x) in proved.iter_mut().zip(shot.x) {
            *gate = self.bend.view(self.corridor.gate(x)?);
        }
        let [a, b, c] = shot.at.map(|index| window[index]);
        let is_led = floor.is_some() && shot.at[0] == 0;
        if (is_led || a.low <= proved[0].low) && b.high >= proved[1].high && (!shot.is_cut || c.low <= proved[2].low) {
            return Ok(Some(shot));
        }
        let mut count = rough.at[2];
        loop {
            count = (2 * count).min(gates.len());
            window = gates[..count].iter().map(|gate| self.gate(gate.x, true)).collect::<Result<_, _>>()?;
            window[0].low = floor.unwrap_or(window[0].low);
            match shoot(&window) {
                Some(rough) if rough.is_cut || count == gates.len() => {
                    return self.refine(&mut window, rough, true).map(Some);
                }
                None if count == gates.len() => return Ok(None),
                _ => {}
            }
        }
    }

    /// Adds gates beside the shot's points, which so move to the tangents and to the cut.
    fn refine(&mut self, window: &mut Vec<Gate>, mut shot: Shot, is_proved: bool) -> Result<Shot, Exhausted> {
        for _ in 0..REFINEMENTS {
            self.corridor.budget.spend(window.len() / GATES_PER_PRODUCT, 1)?;
            let [a, b, c] = shot.at;
            let mut gaps = vec![c, b + 1, b, a + 1, a];
            gaps.dedup();
            for gap in gaps.into_iter().filter(|&gap| gap > 0) {
                let (left, right) = (window[gap - 1].x, window[gap].x);
                let middle = left.midpoint(right);
                if left < middle && middle < right {
                    window.insert(gap, self.gate(middle, is_proved)?);
                }
            }
            match shoot(window).filter(|better| better.is_cut || !shot.is_cut) {
                Some(better) => shot = better,
                None => return Ok(Shot { at: shot.x.map(|x| window.partition_point(|gate| gate.x < x)), ..shot }),
            }
        }
        Ok(shot)
    }
}

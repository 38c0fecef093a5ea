//! An equation's energy as a sum of squares, in many ways.
//!
//! For any function t, let the flux λ have λ′ = r t − f and meet the ends' conditions on the flux. Then twice the energy
//! of a continuous v is ∫ r (v − t)² + ∫ a (v′ − λ/a)², plus a spring for a penalty, plus a constant. The search lets v jump
//! at its free knots. It gains nothing by that near a mesh if λ is the flux of that mesh's own spline at its knots. So the
//! *relaxation* for a mesh raises the leaves' t on each of its cells by the mean of its error. Any would be as rigorous.

use super::accuracy::Nodes;
use super::data::{Data, middle};
use super::grid::{Border, Grid, Source};
use super::leaf::{Leaf, Slack};
use super::leaves::condition;
use super::moments::{Moments, Reference, SlopeMoments, ValueMoments, weights, working_weights};
use super::piece::Hold;
use crate::integrals::Obstacle;
use crate::lines::{CellFit, SlopeFit, Spring, best_values};
use crate::number::{Enclosure, FastInterval as Fast, Interval, Number};

/// A leaf, and its figures in working units.
struct Measured {
    leaf: Leaf,
    /// ∫ r from the interval's left end to the leaf's.
    exact_mass_before: Interval,
    mass_before: Fast,
    /// ∫ r φ for the hat of each end.
    mass: [Fast; 2],
    values: ValueMoments,
    slack: Slack,
}

/// One cell of a relaxation: what it adds to t, and to λ at its left end.
#[derive(Clone, Copy, Default)]
struct Step {
    left: f64,
    mass_before: Fast,
    lift: Fast,
    flux: Fast,
}

pub(super) struct Relaxations<'a> {
    data: &'a mut Data,
    #[expect(clippy::vec_box, reason = "leaves are large, and new ones are put between the others")]
    leaves: Vec<Box<Measured>>,
    /// What holds the ends if nothing is added.
    ends: [Hold; 2],
    /// The free knots and the steps of each.
    all: Vec<(Vec<f64>, Vec<Step>)>,
    selected: usize,
    /// The nodes and values of a spline, and a lower bound for its squared error.
    known: (Vec<f64>, Vec<Fast>, f64),
}

impl Measured {
    fn new(leaf: Leaf, exact_mass_before: Interval, data: &Data) -> Self {
        let (units, (origin, weight, ends)) = (data.units, weights(&leaf.integrals, leaf.cell.each_ref()));
        let level = data.value(&(leaf.t[0].clone() - leaf.slope() * &ends[0]));
        let slope = Fast::scaled(&leaf.slope(), units.value - units.length);
        let reference = Reference { origin: units.working_x(origin), level: level.middle(), slope: slope.middle() };
        let values = ValueMoments { reference, weight: working_weights(weight, &units), ..ValueMoments::default() };
        Self {
            mass_before: Fast::scaled(&exact_mass_before, units.stiffness()),
            mass: [0, 1].map(|hat| Fast::scaled(&leaf.mass(hat), units.stiffness())),
            values: values.raised(-level + reference.level, -slope + reference.slope),
            slack: leaf.slack(&units),
            exact_mass_before,
            leaf,
        }
    }

    /// These neighbouring leaves, with so much mass before the first.
    fn row(leaves: Vec<Leaf>, mut before: Interval, data: &Data) -> impl Iterator<Item = Box<Self>> {
        leaves.into_iter().map(move |leaf| {
            let after = leaf.mass(0) + leaf.mass(1) + &before;
            Box::new(Self::new(leaf, std::mem::replace(&mut before, after), data))
        })
    }

    fn moments(&self, step: &Step) -> Moments {
        let slack = Slack {
            mean_flux: self.slack.mean_flux
                + step.flux
                + step.lift * (self.mass_before - step.mass_before + self.mass[0]),
            deviation: self.slack.deviation
                + (step.lift * (self.mass[0] + self.mass[1]) * self.slack.width.root() * 0.5).magnitude(),
            ..self.slack
        };
        let (best, own) = (slack.best_slope(), self.values.reference);
        let slopes = SlopeMoments {
            reference: best.middle(),
            weight: slack.diffusion,
            hidden: slack.residual(),
            ..SlopeMoments::default()
        };
        let reference = Reference { level: own.level + step.lift.middle(), ..own };
        Moments {
            values: ValueMoments { reference, ..self.values }
                .raised(Fast::from(reference.level) - own.level - step.lift, Fast::ZERO),
            slopes: Some(slopes.tilted(-best + slopes.reference)),
        }
    }
}

impl<'a> Relaxations<'a> {
    /// `known` keeps the pins, has its nodes on the leaves' borders, and has at least this squared error.
    pub(super) fn new(data: &'a mut Data, leaves: Vec<Leaf>, known: &Nodes, squared_error: f64) -> Self {
        let last = &leaves[leaves.len() - 1];
        let (ends, zero) =
            ([data.hold(0, None), data.hold(1, Some(&(last.rise(1) + &last.mean_flux)))], last.width.lift(0.0));
        let known = (
            known.x.iter().map(|node| node.name).collect(),
            known.y.iter().map(|y| data.value(y)).collect(),
            squared_error,
        );
        Self { leaves: Measured::row(leaves, zero, data).collect(), data, ends, all: Vec::new(), selected: 0, known }
    }

    /// The index of the leaf that starts at this border, after a cut if none did.
    fn cut_at(&mut self, border: &Border) -> Result<usize, Obstacle> {
        let index = self.leaves.partition_point(|measured| measured.leaf.ends[1].name <= border.name);
        let Some(whole) = self.leaves.get(index).filter(|whole| whole.leaf.ends[0].name < border.name) else {
            return Ok(index);
        };
        let (parts, before) = (whole.leaf.cut(self.data, &[*border])?, whole.exact_mass_before.clone());
        self.leaves.splice(index..=index, Measured::row(parts, before, self.data));
        Ok(index + 1)
    }

    fn merged(&self, leaves: std::ops::Range<usize>, steps: &[Step]) -> Moments {
        let moments = self.leaves[leaves].iter().map(|measured| {
            measured.moments(&steps[steps[1..].partition_point(|step| step.left <= measured.leaf.ends[0].name)])
        });
        moments.reduce(|sum, moments| sum.merge(&moments)).unwrap_or_default()
    }

    /// Adds a relaxation on the cells of these knots. `guess` gives what [`guesses`](Self::guesses) does, or any other numbers.
    pub(super) fn relax_by(
        &mut self,
        knots: &[f64],
        guess: impl Fn(&Self, &[f64], &[usize]) -> Vec<[f64; 2]>,
    ) -> Result<(usize, [Hold; 2]), Obstacle> {
        let nodes = self.data.borders(knots);
        let firsts = nodes.iter().map(|node| self.cut_at(node)).collect::<Result<Vec<_>, _>>()?;
        let x: Vec<f64> = nodes.iter().map(|node| node.name).collect();
        let (guesses, last) = (guess(self, &x, &firsts), &self.leaves[self.leaves.len() - 1]);
        let mass_before = |leaf: &usize| {
            self.leaves.get(*leaf).map_or(last.mass_before + last.mass[0] + last.mass[1], |leaf| leaf.mass_before)
        };
        let masses: Vec<Fast> = firsts.iter().map(mass_before).collect();
        let fluxes = |common: Fast| {
            let mut fluxes = vec![Fast::ZERO];
            for (cell, guess) in guesses.iter().enumerate() {
                fluxes.push(fluxes[cell] + (common + guess[0]) * (masses[cell + 1] - masses[cell]));
            }
            fluxes
        };
        // λ must keep any flux at an end. With two, all lifts change by the one real number that makes it so.
        let (has_flux, cells) = ([0, 1].map(|side| condition(self.data, side).is_err()), guesses.len());
        let common = if has_flux == [true; 2] { -fluxes(Fast::ZERO)[cells] / masses[cells] } else { Fast::ZERO };
        let fluxes = fluxes(common);
        let wish =
            |cell: usize| (guesses[cell][1] - fluxes[cell].middle()) * (x[cell + 1] - x[cell]) / (x[cells] - x[0]);
        let constant = match has_flux {
            [true, _] => Fast::ZERO,
            [_, true] => -fluxes[cells],
            _ => (0..cells).map(wish).sum::<f64>().into(),
        };
        let step = |cell: usize| Step {
            left: x[cell],
            mass_before: masses[cell],
            lift: common + guesses[cell][0],
            flux: constant + fluxes[cell],
        };
        let mut steps: Vec<Step> = (0..cells).map(step).collect();
        // A pin's reaction does not matter, and a large λ would let two close knots gain much.
        if let Hold::Pinned(_) = self.ends[0] {
            (steps[0].lift, steps[0].flux) = (Fast::ZERO, constant + fluxes[1]);
        }
        if let Hold::Pinned(_) = self.ends[1] {
            steps[cells - 1].lift = Fast::ZERO;
        }
        self.all.push((knots.to_vec(), steps));
        let right = match self.ends[1] {
            Hold::Spring { stiffness, rest } => {
                Hold::Spring { stiffness, rest: rest - (constant + fluxes[cells]) / stiffness }
            }
            hold => hold,
        };
        Ok((self.all.len() - 1, [self.ends[0], right]))
    }

    /// For each cell of a mesh, about the mean of its best spline's error, and what its flux adds to λ at the left end.
    fn guesses(&self, x: &[f64], firsts: &[usize]) -> Vec<[f64; 2]> {
        let fit = |leaves: &[usize]| {
            let Moments { values, slopes } = self.merged(leaves[0]..leaves[1], &[Step::default()]);
            let slopes = slopes.unwrap_or_default();
            CellFit {
                values: values.estimate(),
                slopes: SlopeFit { weight: slopes.weight.middle(), slope: slopes.reference, residual: 0.0 },
            }
        };
        let spring = |hold: Hold| match hold {
            Hold::Free => Spring::FREE,
            Hold::Spring { stiffness, rest } => {
                Spring { stiffness: stiffness.middle(), rest: rest.middle(), cost: 0.0 }
            }
            Hold::Pinned(value) => Spring::pinned(value.middle()),
        };
        let cells: Vec<CellFit> = firsts.windows(2).map(fit).collect();
        let y = best_values(x, &cells, &self.ends.map(spring));
        let guess = |(cell, CellFit { values, slopes }): (usize, &CellFit)| {
            let (width, centre) = (x[cell + 1] - x[cell], values.centre_from(x[cell]));
            let slope = (y[cell + 1] - y[cell]) / width;
            let lift = if values.weight > 0.0 { y[cell] + slope * centre - values.mean } else { 0.0 };
            // The cell's line then has no wish to turn.
            let torque = values.spread * (slope - values.slope) + slopes.weight * (slope - slopes.slope);
            [lift, (torque - lift * values.weight * (width - centre)) / width]
                .map(|guess| if guess.is_finite() { guess } else { 0.0 })
        };
        cells.iter().enumerate().map(guess).collect()
    }
}

impl Source for Relaxations<'_> {
    fn moments(&mut self, from: &Border, to: &Border) -> Result<Moments, Obstacle> {
        let leaves = self.cut_at(from)?..self.cut_at(to)?;
        Ok(self.merged(leaves, &self.all[self.selected].1))
    }

    /// A border of a leaf, if one is in the middle half.
    fn middle(&self, from: &Border, to: &Border) -> Option<Border> {
        let centre = middle(from, to)?;
        let ends =
            self.leaves[self.leaves.partition_point(|measured| measured.leaf.ends[1].name < centre.name)].leaf.ends;
        let nearest = ends[usize::from(ends[1].name - centre.name < centre.name - ends[0].name)];
        Some(if 4.0 * (nearest.name - centre.name).abs() < to.name - from.name { nearest } else { centre })
    }

    /// Each spline with the same end values has the same cost less squared error. The known one's nodes must be borders.
    fn offset(&self, grid: &Grid) -> f64 {
        let (x, y, squared_error) = &self.known;
        (grid.cost_of(x, y) + grid.ends[1].cost_at(y[y.len() - 1]) - *squared_error).high
    }

    fn relax(&mut self, knots: &[f64]) -> Result<(usize, [Hold; 2]), Obstacle> {
        self.relax_by(knots, Self::guesses)
    }

    fn select(&mut self, relaxation: usize) -> Vec<f64> {
        self.selected = relaxation;
        self.all[relaxation].0.clone()
    }
}

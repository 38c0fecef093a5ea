//! The boxes into which the interval is cut. Each free knot lies in one of them.

use std::ops::Range;

use super::moments::Moments;
use super::piece::Hold;
use crate::integrals::Obstacle;
use crate::lines::MergeTree;
use crate::number::FastInterval as Fast;

/// A point between two boxes, in working units.
#[derive(Clone, Copy, Debug)]
pub(super) struct Border {
    /// The nearest float, which names the point.
    pub name: f64,
    /// An end of the interval or a fixed knot need not be a float.
    pub place: Fast,
    pub is_fixed: bool,
}

impl Border {
    pub(super) fn at(x: f64) -> Self {
        Self { name: x, place: x.into(), is_fixed: false }
    }
}

/// Where the moments come from: a fit or an equation.
pub(super) trait Source {
    fn moments(&mut self, from: &Border, to: &Border) -> Result<Moments, Obstacle>;

    /// A border near the middle of a box, if the box can be cut.
    fn middle(&self, from: &Border, to: &Border) -> Option<Border>;

    /// A spline's measure is at least its cost on this grid less this. The search bounds that measure.
    fn offset(&self, _grid: &Grid) -> f64 {
        0.0
    }

    /// For an equation: adds the relaxation that is tight at these free knots, and gives its index and what holds its ends.
    fn relax(&mut self, _knots: &[f64]) -> Result<(usize, [Hold; 2]), Obstacle> {
        Err(Obstacle::Budget)
    }

    /// Makes the moments those of this relaxation, and gives its knots.
    fn select(&mut self, _relaxation: usize) -> Vec<f64> {
        Vec::new()
    }
}

pub(super) struct Grid {
    /// One more than there are boxes. The first and last are the ends of the interval.
    pub borders: Vec<Border>,
    pub boxes: Vec<Moments>,
    /// What holds the value at each end of the interval.
    pub ends: [Hold; 2],
    /// The indices of the borders that are fixed knots.
    pub fixed: Vec<usize>,
    tree: MergeTree<Moments>,
}

impl Grid {
    pub(super) fn new(source: &mut dyn Source, borders: Vec<Border>, ends: [Hold; 2]) -> Result<Self, Obstacle> {
        let boxes = borders.windows(2).map(|pair| source.moments(&pair[0], &pair[1])).collect::<Result<_, _>>()?;
        Ok(Self::of(borders, boxes, ends))
    }

    fn of(borders: Vec<Border>, boxes: Vec<Moments>, ends: [Hold; 2]) -> Self {
        let fixed = (1..boxes.len()).filter(|&border| borders[border].is_fixed).collect();
        Self { tree: MergeTree::new(boxes.iter().copied(), Moments::merge), borders, boxes, ends, fixed }
    }

    /// The moments of a run of boxes, which is not empty, and of any before it.
    pub(super) fn extended(&self, before: Option<Moments>, boxes: Range<usize>) -> Moments {
        merged(&self.tree, before, boxes)
    }

    /// The grid with the `chosen` boxes halved where they can be, and the new index of each old border.
    pub(super) fn refined(&self, source: &mut dyn Source, chosen: &[bool]) -> Result<(Self, Vec<usize>), Obstacle> {
        let (mut borders, mut boxes, mut indices) = (vec![self.borders[0]], Vec::new(), vec![0]);
        for (index, pair) in self.borders.windows(2).enumerate() {
            match chosen[index].then(|| source.middle(&pair[0], &pair[1])).flatten() {
                Some(middle) => {
                    boxes.extend([source.moments(&pair[0], &middle)?, source.moments(&middle, &pair[1])?]);
                    borders.push(middle);
                }
                None => boxes.push(self.boxes[index]),
            }
            borders.push(pair[1]);
            indices.push(boxes.len());
        }
        Ok((Self::of(borders, boxes, self.ends), indices))
    }

    /// Encloses the cost of the spline with these nodes and values, without the terms at the ends. Each node must name a border.
    pub(super) fn cost_of(&self, x: &[f64], y: &[Fast]) -> Fast {
        let indices: Vec<usize> = x.iter().map(|&x| self.borders.partition_point(|border| border.name < x)).collect();
        let cell = |(ends, y): (&[usize], &[Fast])| {
            self.extended(None, ends[0]..ends[1])
                .cost([self.borders[ends[0]].place, self.borders[ends[1]].place], [y[0], y[1]])
        };
        indices.windows(2).zip(y.windows(2)).map(cell).fold(Fast::ZERO, |sum, cost| sum + cost)
    }
}

fn merged(tree: &MergeTree<Moments>, mut sum: Option<Moments>, leaves: Range<usize>) -> Moments {
    tree.cover(leaves, |left, right| {
        for part in [left, right].into_iter().flatten() {
            sum = Some(sum.map_or(*part, |sum| sum.merge(part)));
        }
    });
    sum.unwrap_or_default()
}

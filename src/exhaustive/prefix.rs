//! The start of a spline, up to its latest knot, and the trail by which all its knots are found again.

use super::range::{Affine, Values};
use super::stations::Stations;
use crate::number::Enclosure;

/// The cost `least` + `stiffness` (v − `rest`)² of a value v.
#[derive(Clone, Copy)]
pub(super) struct Parabola<S> {
    pub least: S,
    pub stiffness: S,
    pub rest: S,
    /// Whether the stiffness is exactly 0, because no row depends on v.
    pub is_flat: bool,
}

impl<S: Enclosure> Parabola<S> {
    pub(super) fn flat(least: S) -> Self {
        Self { least, stiffness: 0.0.into(), rest: 0.0.into(), is_flat: true }
    }

    #[inline]
    pub(super) fn at(&self, v: S) -> S {
        if self.is_flat { self.least } else { self.least + self.stiffness * (v - self.rest).squared() }
    }

    #[inline]
    pub(super) fn middle(&self) -> Parabola<f64> {
        let (least, stiffness, rest) = (self.least.middle(), self.stiffness.middle(), self.rest.middle());
        Parabola { least, stiffness, rest, is_flat: self.is_flat }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Joint<S> {
    /// On the station, with one of these values.
    Hinge(Values),
    /// Inside the gap after the station. The last line has these values at the gap's ends.
    Break { ends: [S; 2], is_rising: bool, is_sure: bool },
}

#[derive(Clone, Copy)]
pub(super) struct Prefix<S> {
    /// Of the stations up to its own, with the prices of its knots. That of a break is flat.
    pub cost: Parabola<S>,
    pub joint: Joint<S>,
    /// The first station whose rows count for the next cell.
    pub first_counted: usize,
    /// Whether its joint is the start or a fixed knot.
    pub is_anchor: bool,
    pub trail: usize,
}

/// How the value at the start of a line follows from that at its end, and the prefix that the line extends.
#[derive(Clone, Copy)]
pub(super) struct LastLine<S> {
    pub start: Affine<S>,
    pub trail: usize,
}

/// Where a prefix has its latest node.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    Anchor,
    /// On the station, whose rows count to the right.
    On,
    /// A float after it.
    JustAfter,
    InGap,
}

struct Step {
    station: usize,
    place: Place,
    line: Option<LastLine<f64>>,
}

/// The history of every prefix that was kept.
#[derive(Default)]
pub(super) struct Trails(Vec<Step>);

impl<S: Enclosure> LastLine<S> {
    pub(super) fn middle(&self) -> LastLine<f64> {
        let Affine { value, slope, centre } = self.start;
        LastLine {
            start: Affine { value: value.middle(), slope: slope.middle(), centre: centre.middle() },
            trail: self.trail,
        }
    }
}

impl Trails {
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn push(&mut self, station: usize, place: Place, line: Option<LastLine<f64>>) -> usize {
        self.0.push(Step { station, place, line });
        self.0.len() - 1
    }

    /// The free knots, in order, of the spline that ends with this line and this value.
    pub(super) fn knots<S: Enclosure>(
        &self,
        stations: &Stations<S>,
        mut line: LastLine<f64>,
        mut value: f64,
    ) -> Vec<f64> {
        let (mut knots, mut end) = (Vec::new(), stations.x(stations.len() - 1));
        while let Step { station, place, line: Some(earlier) } = self.0[line.trail] {
            let (x, start) = (stations.x(station), line.start.at(value));
            let slope = (value - start) / (end - x);
            value = if place == Place::InGap { earlier.start.centre } else { start };
            match place {
                Place::Anchor => {}
                Place::On => knots.push(x),
                Place::JustAfter => knots.push(x.next_up()),
                Place::InGap => {
                    let earlier_slope = (value - earlier.start.value) / (x - stations.x(self.0[earlier.trail].station));
                    let crossing = x + (value - start) / (slope - earlier_slope);
                    knots.push(crossing.max(x.next_up()).min(stations.x(station + 1)));
                }
            }
            (line, end) = (earlier, x);
        }
        knots.reverse();
        knots
    }
}

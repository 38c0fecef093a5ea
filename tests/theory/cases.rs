//! Random problems with piecewise polynomial data, and random networks on them.
//!
//! Every node and parameter is a short binary fraction, so all three arithmetics get the same input.

use freeknot::block::Point;
use freeknot::rug::Rational;
use freeknot::theory::{Assembly, Floors, Model};
use freeknot::{Problem, ProblemBuilder, Real};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::support::for_all_counting;

pub fn ratio(numerator: i32, denominator: i32) -> Rational {
    Rational::from((numerator, denominator))
}

/// Which cases to draw.
#[derive(Clone, Copy)]
pub struct Family {
    pub most_knots: usize,
    /// Cells are up to 16 × 2^this times as wide as their neighbours.
    pub grading: u32,
    /// Whether some knots, and at least one, are fixed.
    pub fixed: bool,
}

impl Family {
    /// Without fixed knots, then with.
    pub fn both(most_knots: usize, grading: u32) -> [Self; 2] {
        [false, true].map(|fixed| Self { most_knots, grading, fixed })
    }

    pub fn cases(self) -> impl Strategy<Value = Case> {
        let cell = (1..=16i32, 0..=self.grading, prop_oneof![-16..0, 1..=16], prop::bool::weighted(0.3));
        let cells = vec(cell, 2 + usize::from(self.fixed)..=self.most_knots + 1);
        let shape = (cells, any::<prop::sample::Index>(), any::<[bool; 5]>(), (1..=16, 0..=8, 0..=4u32));
        (shape, prop::array::uniform12(-8..=8)).prop_map(move |((cells, pick, flags, floors), numbers)| {
            let [is_fit, pins_left, has_penalty, is_uneven, varies] = flags;
            let mut nodes = vec![ratio(numbers[0], 8)];
            for &(width, halvings, ..) in &cells {
                nodes.push((ratio(width, 32) >> if is_uneven { halvings } else { 0 }) + &nodes[nodes.len() - 1]);
            }
            let mut moving: Vec<bool> = cells[1..].iter().map(|cell| !(self.fixed && cell.3)).collect();
            if self.fixed {
                let (count, first) = (moving.len(), pick.index(moving.len()));
                (moving[first], moving[(first + 1) % count]) = (false, true);
            }
            let (mu, r0) = if is_fit { (0, floors.1 + 1) } else { (floors.0, floors.1) };
            Case {
                is_fit,
                // Without reaction, one end must have a value.
                pins_left: pins_left || r0 == 0 && !has_penalty,
                penalty: has_penalty.then(|| Rational::from(10u32.pow(floors.2))),
                varies,
                mu: ratio(mu, 8),
                r0: ratio(r0, 4),
                nodes,
                moving,
                alpha: ratio(numbers[1], 4),
                bends: cells.iter().map(|cell| ratio(cell.2, 8)).collect(),
                numbers: std::array::from_fn(|k| ratio(numbers[k + 2], 4)),
            }
        })
    }
}

/// Checks an implication on cases without fixed knots, then on cases with, counting each apart.
pub fn with_and_without_fixed_knots<S: Strategy + Clone, const N: usize>(
    count: u32,
    extra: S,
    property: impl Fn(Case, S::Value) -> [bool; N],
) {
    for family in Family::both(5, 8) {
        for_all_counting(count, (family.cases(), extra.clone()), |(case, extra)| property(case, extra));
    }
}

/// τ in (0, 1].
pub fn taus() -> impl Strategy<Value = Rational> + Clone {
    (1..=16).prop_map(|sixteenths| ratio(sixteenths, 16))
}

#[derive(Clone, Debug)]
pub struct Case {
    pub is_fit: bool,
    pub pins_left: bool,
    pub penalty: Option<Rational>,
    /// Whether a and r rise above their floors.
    pub varies: bool,
    pub mu: Rational,
    pub r0: Rational,
    pub nodes: Vec<Rational>,
    pub moving: Vec<bool>,
    pub alpha: Rational,
    /// The coefficient of each node but the last. None is zero.
    pub bends: Vec<Rational>,
    /// The coefficients of the data, between −2 and 2.
    pub numbers: [Rational; 10],
}

impl Case {
    pub fn problem(&self) -> Problem {
        self.problem_times("1")
    }

    /// With the target or the source multiplied by `factor`.
    pub fn problem_times(&self, factor: &str) -> Problem {
        let [p0, p1, q0, q1, f0, f1, f2, jump, left, right] = &self.numbers;
        // The data jump at a point that is no binary fraction, so never at a knot.
        let edge = (self.nodes[self.nodes.len() - 1].clone() - &self.nodes[0]) * ratio(400, 1009) + &self.nodes[0];
        let rise = |level, slope| format!("{} * if(x < {edge}, ({level} + {slope}*x)^2, x^2)", u8::from(self.varies));
        let subject = format!("{factor} * ({f0} + {f1}*x + {f2}*x^3 + if(x < {edge}, 0, {jump}))");
        let builder = if self.is_fit {
            Problem::fit(subject).weight(format!("{} + {}", self.r0, rise(q0, q1)))
        } else {
            let (a, r) = (format!("{} + {}", self.mu, rise(p0, p1)), format!("{} + {}", self.r0, rise(q0, q1)));
            Problem::boundary_value(subject).a(a).r(r)
        };
        self.complete(builder, left, right)
    }

    /// Adds the interval, the fixed knots and the ends. `left` and `right` are the fluxes there, or
    /// the value that the penalty imposes.
    pub fn complete(&self, builder: ProblemBuilder, left: &Rational, right: &Rational) -> Problem {
        let fixed = self.knots(false, &self.nodes).map(|knot| knot.to_string());
        let mut builder =
            builder.on(self.nodes[0].to_string(), self.nodes[self.nodes.len() - 1].to_string()).fixed(fixed);
        if self.pins_left {
            builder = builder.left(self.alpha.to_string());
        } else if !self.is_fit {
            builder = builder.left_flux(left.to_string());
        }
        if let Some(gamma) = &self.penalty {
            builder = builder.right(right.to_string()).penalty(gamma.to_string());
        } else if !self.is_fit {
            builder = builder.right_flux(right.to_string());
        }
        builder.build().unwrap()
    }

    /// The entries of a list by nodes that belong to the moving knots, or to the fixed ones.
    pub fn knots<'a>(&'a self, moves: bool, list: &'a [Rational]) -> impl Iterator<Item = Rational> + 'a {
        list[1..].iter().zip(&self.moving).filter(move |(_, own)| **own == moves).map(|(entry, _)| entry.clone())
    }

    pub fn point(&self) -> Point<Rational> {
        let first = (!self.pins_left).then(|| self.alpha.clone()).into_iter().chain([self.bends[0].clone()]);
        let c: Vec<Rational> =
            first.chain(self.knots(false, &self.bends)).chain(self.knots(true, &self.bends)).collect();
        Point::new(c, self.knots(true, &self.nodes).collect::<Vec<_>>())
    }

    pub fn floors(&self) -> Floors<Rational> {
        if self.is_fit {
            Floors::fit(self.r0.clone())
        } else {
            Floors::boundary_value(self.mu.clone(), self.r0.clone())
        }
    }

    pub fn assembly(&self) -> Assembly<Rational> {
        Model::exact(&self.problem()).unwrap().at(&self.point()).unwrap()
    }
}

pub fn convert<S, T>(point: &Point<S>, entry: impl Fn(&S) -> T) -> Point<T> {
    Point::new(point.c.iter().map(&entry).collect::<Vec<_>>(), point.b.iter().map(&entry).collect::<Vec<_>>())
}

/// `point` with `step` added to entry `index` of θ.
pub fn shifted<T: Real>(point: &Point<T>, index: usize, step: &T) -> Point<T> {
    let mut moved = point.clone();
    let entry = moved.c.iter_mut().chain(&mut moved.b).nth(index).unwrap();
    *entry = entry.clone() + step;
    moved
}

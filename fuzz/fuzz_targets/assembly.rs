//! The paper's matrices in f64 against the exact ones, and its bounds decided exactly.
#![no_main]

use arbitrary::Arbitrary;
use freeknot::block::Point;
use freeknot::rug::Rational;
use freeknot::theory::{self, Floors, Model};
use freeknot::{Number, Problem};

/// A problem on (0, 1) and a network. Every number is a binary fraction that f64 holds exactly.
#[derive(Arbitrary, Debug)]
struct Input {
    is_fit: bool,
    pins_left: bool,
    penalty: Option<u8>,
    tau: u8,
    /// For a and r: the floor, and the line whose square is added to it.
    coefficients: [(u8, i8, i8); 2],
    /// A cubic, with a kink of this size at this place.
    subject: ([i8; 4], i8, u8),
    /// α, c₀ and the end conditions.
    numbers: [i8; 4],
    /// The place, the coefficient and whether the knot is fixed.
    knots: Vec<(u32, i8, bool)>,
}

const MOST_KNOTS: usize = 6;

fn small(number: impl Into<i32>) -> Rational {
    Rational::from((number.into(), 64))
}

fn place(number: u32) -> Rational {
    (Rational::from(number) * 2u32 + 1u32) >> 33u32
}

impl Input {
    fn floor(&self, which: usize) -> Rational {
        small(i32::from(self.coefficients[which].0) + 1)
    }

    fn problem(&self) -> Problem {
        let coefficient = |which: usize| {
            let (_, level, slope) = self.coefficients[which];
            format!("{} + ({} + {}*x)^2", self.floor(which), small(level), small(slope))
        };
        let ([p0, p1, p2, p3], size, x) = (self.subject.0.map(small), small(self.subject.1), self.subject.2);
        let subject = format!("{p0} + x*({p1} + x*({p2} + x*{p3})) + {size}*abs(x - {x}/256)");
        let [alpha, _, left, right] = self.numbers.map(|number| small(number).to_string());
        let mut builder = match self.is_fit {
            true => Problem::fit(subject).weight(coefficient(1)),
            false => Problem::boundary_value(subject).a(coefficient(0)).r(coefficient(1)),
        };
        builder = match (self.pins_left, self.is_fit) {
            (true, _) => builder.left(alpha),
            (false, false) => builder.left_flux(left),
            (false, true) => builder,
        };
        builder = match (self.penalty, self.is_fit) {
            (Some(gamma), _) => builder.right(right).penalty(i32::from(gamma) + 1),
            (None, false) => builder.right_flux(right),
            (None, true) => builder,
        };
        let fixed = self.knots.iter().filter(|knot| knot.2).map(|knot| place(knot.0).to_string());
        builder.fixed(fixed).build().unwrap()
    }

    fn point(&self) -> Point<Rational> {
        let (fixed, moving): (Vec<&(u32, i8, bool)>, Vec<_>) = self.knots.iter().partition(|knot| knot.2);
        let first = self.numbers[usize::from(self.pins_left)..2].iter().copied();
        let c: Vec<Rational> = first.chain(fixed.iter().chain(&moving).map(|knot| knot.1)).map(small).collect();
        Point::new(c, moving.iter().map(|knot| place(knot.0)).collect::<Vec<_>>())
    }
}

libfuzzer_sys::fuzz_target!(|input: Input| {
    let mut input = input;
    input.knots.truncate(MOST_KNOTS);
    input.knots.sort_unstable();
    input.knots.dedup_by_key(|knot| knot.0);
    let (problem, point) = (input.problem(), input.point());
    let exact = Model::exact(&problem).unwrap().at(&point).unwrap();
    let round = |list: &[Rational]| list.iter().map(Number::to_f64).collect::<Vec<f64>>();
    let plain = Model::new(&problem).unwrap().at(&Point::new(round(&point.c), round(&point.b))).unwrap();

    // The data are below 20 and γ below 257, so this bounds the terms of an entry. The factor 2 × 15²
    // is for a′, which f64 takes from an interpolant on panels that may be 1/256 wide.
    let size = round(&point.c).iter().map(|c| c.abs()).sum::<f64>() + 12.0;
    let tolerance = f64::EPSILON * size * size * (20.0 + f64::from(input.penalty.unwrap_or(0)));
    let close = |found: &[f64], expected: &[Rational], tolerance: f64| {
        let agree = found.iter().zip(round(expected)).all(|(found, expected)| (found - expected).abs() <= tolerance);
        assert!(agree && found.len() == expected.len(), "{found:?} against {:?}", round(expected));
    };
    close(&[plain.energy()], &[exact.energy()], tolerance);
    close(plain.gradient().as_slice(), exact.gradient().as_slice(), tolerance);
    close(plain.h11().as_slice(), exact.h11().as_slice(), tolerance);
    close(plain.h12().as_slice(), exact.h12().as_slice(), tolerance);
    close(plain.h22().as_slice(), exact.h22().as_slice(), tolerance * 450.0 * 256.0);

    let floors =
        if input.is_fit { Floors::fit(input.floor(1)) } else { Floors::boundary_value(input.floor(0), input.floor(1)) };
    let tau = Rational::from((u32::from(input.tau) + 1, 256));
    assert!(theory::lemma_4_2_sigma(&exact, &floors).unwrap().holds());
    assert!(input.is_fit || theory::lemma_4_2_lambda(&exact, &floors, &tau).unwrap().holds());
    assert!(theory::lemma_4_3_bound(&exact, &floors, &tau).unwrap().holds());
    assert!(theory::gauss_newton_bound(&exact, &floors).unwrap().holds());
    let statements = [
        theory::lemma_4_3(&exact, &floors, &tau),
        theory::theorem_4_4(&exact, &floors),
        theory::h22_condition(&exact, &floors),
    ];
    for statement in statements {
        match statement {
            Ok(statement) => assert!(!statement.is_met() || statement.conclusion.holds_strictly()),
            Err(_) => assert!(input.knots.iter().any(|knot| knot.1 == 0 && !knot.2)),
        }
    }
});

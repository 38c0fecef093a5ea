//! f64 against MPFR against rationals, entry by entry, and laws that hold exactly.

use freeknot::block::Point;
use freeknot::rug::{Float, Rational};
use freeknot::theory::{Assembly, Model};
use freeknot::{Number, Problem, Real};
use quickcheck::{Gen, QuickCheck, Testable};

use crate::cases::{Case, Family, convert, ratio};
use crate::reference::entries;
use crate::support::{effort, for_all};

/// A bound on the sum of the magnitudes of the terms in any entry. Each term is at most two
/// coefficients times two lengths times a value of the data, integrated or at a point.
fn scale(case: &Case) -> f64 {
    let length = case.nodes[case.nodes.len() - 1].to_f64() - case.nodes[0].to_f64();
    let x = case.nodes.iter().map(|node| node.to_f64().abs()).fold(1.0, f64::max);
    let network = case.bends.iter().map(|bend| bend.to_f64().abs()).sum::<f64>() * length.max(1.0) + 2.0;
    let (coefficient, subject) = (3.0 + (2.0 + 2.0 * x).powi(2), 4.0 + 2.0 * x + 2.0 * x.powi(3));
    let gamma = case.penalty.as_ref().map_or(0.0, Rational::to_f64);
    (network + subject).powi(2) * (coefficient * length.max(1.0) + gamma)
}

/// Every entry is within `unit` × [`scale`]. The entries of H₁₁ and of the Gauss–Newton block have no
/// terms that cancel, and are within 64 (n + 1) `unit` of their own size.
fn assert_close<T: Real>(
    case: &Case,
    found: &Assembly<T>,
    exact: &Assembly<Rational>,
    unit: f64,
    read: fn(&T) -> Rational,
) {
    let error = |(found, exact): (&T, &Rational)| (read(found) - exact).abs().to_f64();
    for pair in entries(found).iter().zip(&entries(exact)) {
        assert!(error(pair) <= unit * scale(case), "{pair:?}");
    }
    for (found, exact) in [(found.h11(), exact.h11()), (found.gauss_newton(), exact.gauss_newton())] {
        for pair in found.iter().zip(&exact) {
            assert!(error(pair) <= 64.0 * case.bends.len() as f64 * unit * pair.1.to_f64().abs(), "{pair:?}");
        }
    }
}

/// Meshes whose cells differ by factors up to 2⁴⁴ are among the cases.
fn graded() -> impl Iterator<Item = Family> {
    [6, 40].into_iter().flat_map(|grading| Family::both(6, grading))
}

#[test]
fn f64_and_mpfr_are_within_rounding_of_rationals() {
    for family in graded() {
        for_all(40, family.cases(), |case| {
            let (problem, point, exact) = (case.problem(), case.point(), case.assembly());
            let precise = Model::precise(&problem, 100).unwrap().at(&convert(&point, |x| Float::with_val(100, x)));
            assert_close(&case, &precise.unwrap(), &exact, 2f64.powi(-99), |x| x.to_rational().unwrap());
            // In f64 a jump is placed to within a float, which a narrow cell beside it notices.
            let case = Case { varies: false, ..case };
            let plain = Model::new(&case.problem()).unwrap().at(&convert(&point, Number::to_f64));
            assert_close(&case, &plain.unwrap(), &case.assembly(), f64::EPSILON, |x| Rational::from_f64(*x).unwrap());
        });
    }
}

/// In f64, a′ is the derivative of an interpolant of degree 15. By Markov's inequality that magnifies
/// rounding by up to 2 × 15²/width, and the pieces are at least a third of the interval wide. Only
/// the diagonal of H₂₂ contains a′.
#[test]
fn f64_is_within_rounding_of_rationals_for_varying_coefficients() {
    for family in graded() {
        for_all(25, family.cases(), |case| {
            let case = Case { varies: true, ..case };
            let plain = Model::new(&case.problem()).unwrap().at(&convert(&case.point(), Number::to_f64)).unwrap();
            let (found, exact) = (entries(&plain), entries(&case.assembly()));
            let (size, split) = (plain.gradient().len(), case.point().c.len());
            let markov = 1350.0 / (plain.nodes()[case.nodes.len() - 1] - plain.nodes()[0]);
            for (index, (found, exact)) in found.into_iter().zip(exact).enumerate() {
                let has_a_slope = !case.is_fit && (split..size).any(|i| index == 1 + size + i * (size + 1));
                let bound = f64::EPSILON * scale(&case) * if has_a_slope { 1.0 + markov } else { 1.0 };
                assert!((found - exact.to_f64()).abs() <= bound, "entry {index}: {found} is not {exact}");
            }
        });
    }
}

/// MPFR integrates polynomials exactly. A factor exp(0) hides them, and so tests its quadrature.
#[test]
fn mpfr_quadrature_is_within_rounding_of_rationals() {
    for family in graded() {
        for_all(4, family.cases(), |case| {
            let hidden = Model::precise(&case.problem_times("exp(0)"), 100).unwrap();
            let precise = hidden.at(&convert(&case.point(), |x| Float::with_val(100, x))).unwrap();
            assert_close(&case, &precise, &case.assembly(), 2f64.powi(-99), |x| x.to_rational().unwrap());
        });
    }
}

fn law(property: impl Testable) {
    QuickCheck::new().rng(Gen::from_size_and_seed(100, 0)).tests(u64::from(60 * effort())).quickcheck(property);
}

fn energy(target: &str, c: &[i8], b: &[Rational]) -> Rational {
    let model = Model::exact(&Problem::fit(target).weight("1 + x").build().unwrap()).unwrap();
    model.at(&Point::new(c.iter().map(|&c| Rational::from(c)).collect::<Vec<_>>(), b)).unwrap().energy()
}

fn knot(place: u8) -> Rational {
    ratio(i32::from(place) + 1, 257)
}

#[test]
fn a_knot_without_a_bend_changes_nothing() {
    law((|alpha, slope, kink, place| {
        let target = format!("abs(x - {}) + x^3", knot(kink));
        energy(&target, &[alpha, slope, 0], &[knot(place)]) == energy(&target, &[alpha, slope], &[])
    }) as fn(i8, i8, u8, u8) -> bool);
}

#[test]
fn a_network_fits_itself_exactly() {
    law((|alpha, slope, bend, place| {
        let target = format!("{alpha} + {slope}*x + {bend}*relu(x - {})", knot(place));
        energy(&target, &[alpha, slope, bend], &[knot(place)]) == 0
    }) as fn(i8, i8, i8, u8) -> bool);
}

#[test]
fn the_energy_obeys_the_parallelogram_law() {
    law((|p, q, place| {
        let (u, w) = (format!("({p}*x^2 - 1)"), format!("max({q}*x, {})", knot(place)));
        let norm = |target: String| energy(&target, &[0, 0], &[]);
        norm(format!("{u} + {w}")) + norm(format!("{u} - {w}")) == (norm(u) + norm(w)) * 2u32
    }) as fn(i8, i8, u8) -> bool);
}

#[test]
fn equal_formulas_have_equal_integrals() {
    law((|first, second, alpha| {
        let (p, q) = (format!("(x - {})", knot(first)), format!("(x - {})", knot(second)));
        let of = |target: String| energy(&target, &[alpha, 1], &[]);
        of(format!("abs({p}*{q})")) == of(format!("abs({p})*sign({q})*{q}"))
            && of(format!("min({p}^2, {q}^2) + max({p}^2, {q}^2)")) == of(format!("{p}^2 + {q}^(1 + 1)"))
            && of(format!("{p}*(x^2 - 4)/(x + 2)")) == of(format!("{p}*(x - 2)"))
    }) as fn(u8, u8, i8) -> bool);
}

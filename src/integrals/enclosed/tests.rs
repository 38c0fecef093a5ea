//! Each bound on data for which it is sharp, so that a smaller one would be false.

use rug::Rational;

use super::panel::Rest;
use super::*;
use crate::integrals::ExactData;
use crate::problem::ProblemBuilder;

const BITS: u32 = 64;

fn unlimited() -> Budget {
    Budget::new(u64::MAX)
}

fn span(low: f64, high: f64) -> Interval {
    Interval::from_f64(low, BITS).hull(&Interval::from_f64(high, BITS)).constant()
}

fn point(x: f64) -> Interval {
    span(x, x)
}

fn domain(left: &str, right: &str) -> Domain {
    Domain::new([&left.parse().unwrap(), &right.parse().unwrap()], BITS, &mut unlimited()).unwrap()
}

fn encloser(formula: &str) -> Encloser {
    Encloser::new(&formula.parse().unwrap(), BITS, &mut unlimited()).unwrap()
}

fn data(problem: ProblemBuilder) -> Result<EnclosedData, Obstacle> {
    let problem = problem.build().unwrap();
    EnclosedData::new(&problem, &Formulas::of(&problem).unwrap(), BITS, &mut unlimited())
}

/// Doubles give the expected values to 1e-12.
#[track_caller]
fn assert_holds(enclosure: &Interval, value: f64, width: f64) {
    let doubt = 1e-12 * value.abs();
    assert!(*enclosure.low() <= value + doubt && *enclosure.high() >= value - doubt, "{value} is not in {enclosure:?}");
    assert!(*enclosure.width().high() <= width, "{enclosure:?} is wider than {width}");
}

#[track_caller]
fn assert_size(bound: &Interval, size: f64) {
    assert!((bound.magnitude().to_f64() / size - 1.0).abs() < 1e-12, "{bound:?} for {size}");
}

fn entries<T: Clone>(mesh: &MeshIntegrals<T>) -> Vec<T> {
    let cells = mesh
        .cells
        .iter()
        .flat_map(|cell| [&cell.diffusion, &cell.constant].into_iter().chain(&cell.mass).chain(&cell.load));
    cells.chain(mesh.knots.iter().flat_map(|knot| [&knot.a, &knot.a_slope, &knot.r, &knot.f])).cloned().collect()
}

/// The boxes straddle the borders of panels, and the cells hold kinks and jumps that no float hits.
#[test]
fn a_box_of_meshes_encloses_the_exact_integrals_of_each() {
    let problems = [
        Problem::fit("if(x<1/3,x^9,1-x)").weight("1+abs(x-0.7)"),
        Problem::boundary_value("sign(x-0.6)*x^3").a("max(1+x^2,0.9+x/2)").r("relu(x-0.1)").left_flux(1).right_flux(0),
    ];
    let knots = [(1, 4), (3, 7), (1, 2), (9, 11)].map(Rational::from);
    for problem in problems.map(|problem| problem.on("-0.3", "1.3").build().unwrap()) {
        let (formulas, budget) = (Formulas::of(&problem).unwrap(), &mut Budget::new(u64::MAX));
        let exact = ExactData::new(&problem, &formulas).unwrap();
        let enclosed = EnclosedData::new(&problem, &formulas, 96, budget).unwrap();
        for radius in [Rational::new(), Rational::from((1, 1 << 20))] {
            let around = |knot| Interval::around(&radius, 96).symmetric() + Interval::around(knot, 96);
            let enclosures = entries(&enclosed.mesh(&knots.each_ref().map(around), &[true; 4], budget).unwrap());
            // 2^-60 leaves 36 bits for the guard, the panels and the division by h².
            let allowed = radius.to_f64() * 1000.0 + 2f64.powi(-60);
            assert!(enclosures.iter().all(|enclosure| *enclosure.width().high() < allowed), "{enclosures:?}");
            for corner in 0..16 {
                let moved = (0..4).map(|i| radius.clone() * (2 * (corner >> i & 1) - 1) + &knots[i]);
                let [left, right] = exact.interval.clone();
                let nodes: Vec<Rational> = [left].into_iter().chain(moved).chain([right]).collect();
                for (value, enclosure) in
                    entries(&exact.mesh_integrals(&nodes, &[true; 4]).unwrap()).iter().zip(&enclosures)
                {
                    assert!(enclosure.low() <= value && enclosure.high() >= value, "{value} is not in {enclosure:?}");
                }
            }
        }
    }
}

/// The panel is at most 3 from the left end, and 8 from the right one.
#[test]
fn a_rest_is_weighted_by_its_distance_from_each_end() {
    let rest = Rest::new(span(-5.0, 1.0), &span(3.0, 4.0), &domain("1", "11"));
    let bounds =
        [[false, false], [true, false], [false, true], [true, true]].map(|ends| rest.bound(ends, &point(16.0)));
    assert_eq!(bounds, [5.0, 5.0 * 3.0 / 16.0, 5.0 * 8.0 / 16.0, 5.0 * 3.0 / 16.0]);
    assert_eq!(rest.bound([true; 2], &point(2.0)), 5.0);
}

/// ∫ d^(−1.99) d/w over (0, w) is 100 w^(−0.99). A sixth of that lies in the last panel, and is all rest.
#[test]
fn the_rest_at_a_pinned_end_is_counted_in_full() {
    for (formula, ends, side) in [("x^(-1.99)", ["0", "3"], 0), ("-(-x)^(-1.99)", ["-3", "0"], 1)] {
        let (domain, sign) = (domain(ends[0], ends[1]), [1.0, -1.0][side]);
        let new = |pinned| EnclosedFunction::new(encloser(formula), Role::Source, &domain, 1, pinned, &mut unlimited());
        assert!(matches!(new([side == 1, side == 0]), Err(Obstacle::Singular(..))));
        let function = new([side == 0, side == 1]).unwrap();
        for width in [0.25, 2.0] {
            let cell = [[0.0, width], [-width, 0.0]][side].map(point);
            let loads: [Interval; 2] = function.integrals(cell.each_ref(), &mut unlimited()).unwrap();
            let exact = sign * 100.0 * f64::powf(width, -0.99);
            assert_holds(&loads[1 - side], exact, exact.abs() / 2.0);
            assert!(!loads[side].is_bounded());
        }
    }
}

/// The function is 7 but on a sliver, where it is 1. So the rest of the one panel is nearly all needed.
#[test]
fn panels_that_the_budget_leaves_flat_still_hold() {
    let domain = domain("2", "6");
    let new = |budget| {
        EnclosedFunction::new(
            encloser("if(x<2.001,1,7)"),
            Role::Source,
            &domain,
            0,
            [false; 2],
            &mut Budget::new(budget),
        )
    };
    let function = new(50).unwrap();
    assert_holds(&function.integral(&domain), 28.0 - 0.006, 24.0);
    assert!(matches!(function.resolved(), Err(Obstacle::Unresolved(..))));
    let pole = EnclosedFunction::new(encloser("1/(x-3)"), Role::Source, &domain, 0, [false; 2], &mut Budget::new(50));
    assert!(matches!(pole, Err(Obstacle::Unresolved(..))));
}

/// ∫ |x − c|^(−1/2) is 2√d on each side, up to the distance d.
#[test]
fn a_singularity_covers_its_piece_on_both_sides() {
    for (centre, ends, piece, end, integral) in [
        (0.5, ["-8", "9"], [0.5 - 0.0625 / 16.0, 0.5 + 0.25 / 16.0], None, 0.125 + 0.25),
        (0.5, ["-8", "9"], [0.5, 0.5 + 1.0 / 64.0], None, 0.25),
        (0.5, ["-8", "9"], [0.5 - 1.0 / 64.0, 0.5], None, 0.25),
        (2.0, ["2", "9"], [1.999, 2.25], Some(0), 1.0),
        (9.0, ["2", "9"], [8.75, 9.001], Some(1), 1.0),
    ] {
        let (formula, piece) = (encloser(&format!("abs(x-{centre})^(-0.5)")), span(piece[0], piece[1]));
        let singularity = domain(ends[0], ends[1]).singularity(&formula, &piece, &mut unlimited()).unwrap();
        assert_eq!(singularity.end, end);
        assert_size(&singularity.absolute_integral(0.into(), &piece), integral);
    }
    let (step, piece) = (encloser("sign(x)"), span(-0.01, 0.01));
    let singularity = domain("-9", "9").singularity(&step, &piece, &mut unlimited()).unwrap();
    assert_size(&singularity.absolute_integral(0.into(), &piece), 0.02);
    assert_size(&singularity.range().unwrap().width(), 2.0);
}

#[test]
fn only_what_is_surely_inside_counts_as_inside() {
    let thirds = domain("1/3", "2/3");
    let [left, right] = thirds.ends().map(Interval::clone);
    let bound = |bound: &rug::Float| Interval::around(bound, BITS);
    let [first, last] = [bound(left.high()), bound(right.low())];
    assert!(thirds.whole().low() == left.low() && thirds.whole().high() == right.high());
    assert!(thirds.overlaps(&span(0.0, 0.4)) && thirds.overlaps(&span(0.6, 1.0)) && thirds.surrounds(&span(0.4, 0.6)));
    for (outside, border, inside) in [(0.0, &first, 0.5), (1.0, &last, 0.5)] {
        assert!(!thirds.overlaps(&point(outside).hull(border)) && !thirds.surrounds(&point(inside).hull(border)));
    }
}

#[test]
fn an_end_is_approached_from_inside() {
    for ends in [["2", "3"], ["-3", "-2"]] {
        let (domain, budget) = (domain(ends[0], ends[1]), &mut unlimited());
        for (side, outside, is_continuous) in [(0, "<", true), (0, "<=", false), (1, ">", true), (1, ">=", false)] {
            let formula = encloser(&format!("if(x{outside}{},9,x)", ends[side]));
            assert_holds(&domain.limit(&formula, side, budget).unwrap(), ends[side].parse().unwrap(), 0.0);
            assert_eq!(domain.is_continuous_at(&formula, side, budget).unwrap(), is_continuous, "{outside}");
        }
    }
}

#[test]
fn an_end_has_the_typed_value_or_else_the_limit_of_the_exact_solution() {
    let left = |problem| data(problem).map(|data| data.ends[0].clone());
    let exact = Problem::with_exact_solution;
    for (problem, value) in [(exact("if(x<=0,3,3+x^2)"), 3.0), (exact("3+x^2").left(3.000_000_01), 3.000_000_01)] {
        let Ok(Boundary::Pinned(pin)) = left(problem) else { panic!("the end is pinned to {value}") };
        assert_holds(&pin, value, 1e-15);
    }
    assert!(matches!(left(exact("if(x<=0,3+1e-12,3+x^2)")), Err(Obstacle::Jumps(_))));
}

/// The panels are wider than 1, and then far narrower, so that each power of their width counts.
#[test]
fn a_smooth_function_takes_few_panels() {
    for (formula, ends, exact) in [
        ("exp(x/64)/64", ["-64", "192"], 3f64.exp() - (-1f64).exp()),
        ("64*cos(64*x)", ["1", "1.25"], 80f64.sin() - 64f64.sin()),
    ] {
        let (domain, budget) = (domain(ends[0], ends[1]), &mut Budget::new(100_000));
        let function = EnclosedFunction::new(encloser(formula), Role::Source, &domain, 0, [false; 2], budget);
        assert_holds(&function.unwrap().resolved().unwrap().integral(&domain), exact, 1e-10);
    }
}

#[test]
fn the_infimum_is_enclosed_and_has_its_sign() {
    let least = |formula, role| infimum::least(&encloser(formula), role, &domain("0", "1"), &mut unlimited());
    for (formula, infimum, width) in
        [("2+x^2-x", 1.75, 0.02), ("3-x", 2.0, 1e-6), ("1+1/sqrt(x)", 2.0, 1e-6), ("if(x<0.7,4,3)", 3.0, 0.0)]
    {
        assert_holds(&least(formula, Role::Diffusion).unwrap(), infimum, width);
    }
    assert_holds(&least("x", Role::Reaction).unwrap(), 0.0, 1e-6);
    for (formula, role) in [("x", Role::Diffusion), ("x*ln(x)+x/1e9", Role::Reaction), ("x*(x-1e-9)", Role::Reaction)] {
        assert!(matches!(least(formula, role), Err(Obstacle::Sign(..))), "{formula}");
    }
}

#[test]
fn continuity_is_proved_only_where_it_holds() {
    let examine = |formula: &str| {
        let unit = domain("0", "1");
        match continuity::examine(&formula.parse().unwrap(), unit.whole(), &unit, &mut unlimited()).unwrap() {
            Continuity::Continuous => "continuous",
            Continuity::Jumps(_) => "jumps",
            Continuity::Unknown(_) => "unknown",
        }
    };
    for (formula, verdict) in [
        ("if(x<0.3,x,0.6-x)", "continuous"),
        ("if(x<0.3,0,sqrt(x-0.3))", "continuous"),
        ("x*ln(x)+sign(x)+sign(x-1)", "continuous"),
        ("if(x<0.3,x,0.7-x)", "jumps"),
        ("if(x<0.5,x,0.7-x)", "jumps"),
        ("if(x<0.3,1,sqrt(x-0.3))", "unknown"),
        ("atan(1/(x-0.3))", "unknown"),
        ("if(x<1e-100,0,1)", "jumps"),
    ] {
        assert_eq!(examine(formula), verdict, "{formula}");
    }
    let jump = |formula: &str| jump_near(&formula.parse().unwrap(), 0.3, 1e-6, BITS, &mut unlimited()).unwrap();
    for formula in ["if(x<0.3,1,2)", "if(x<0.3,1,sqrt(x-0.3))"] {
        assert_holds(&jump(formula).unwrap(), 0.3, 1e-15);
    }
    assert!(jump("if(x<0.3,x,0.6-x)").is_none() && jump("if(x<0.31,1,2)").is_none());
}

/// The cell is so narrow that the data are constant on it: a = 3, r = 5, u = 7.
#[test]
fn a_narrow_cell_has_the_integrals_of_its_hats() {
    let (cell, width) = ([1.0, 1.0 + 2f64.powi(-50)].map(point), 2f64.powi(-50));
    let cell =
        |problem: ProblemBuilder| data(problem.on(0.5, 3)).unwrap().narrow_cell(cell.each_ref(), &mut unlimited());
    let (fit, equation) = (cell(Problem::fit("7*x").weight("5*x")).unwrap(), cell(Problem::boundary_value(1).a("3*x")));
    let found = [&equation.unwrap().diffusion, &fit.constant].map(Interval::clone);
    let exact = [3.0, 5.0 * 49.0 / 2.0, 5.0 / 3.0, 5.0 / 6.0, 5.0 / 3.0, 35.0 / 2.0, 35.0 / 2.0];
    for (found, exact) in found.iter().chain(&fit.mass).chain(&fit.load).zip(exact) {
        assert_holds(found, exact * width, 1e-12 * exact * width);
    }
}

#[test]
fn the_range_of_a_holds_beside_a_singularity() {
    let range = |a: &str| data(Problem::boundary_value(1).a(a)).unwrap().range_of_a(&span(0.0, 0.25), &mut unlimited());
    let [plain, singular] = ["3-4*x^2+2*x", "1/sqrt(x)"].map(|a| range(a).unwrap());
    assert!((2.7..=3.0).contains(&plain.low().to_f64()) && *plain.high() >= 3.25);
    assert!((1.9..=2.0).contains(&singular.low().to_f64()) && !singular.is_bounded());
    assert!(*range("1+x^2-x/4").unwrap().low() <= 1.0 - 1.0 / 64.0);
}

/// On a cell of width 9, t is from 2 to 3 with the slope −1/2.
#[test]
fn each_term_of_the_fluxs_deviation_is_counted() {
    let deviation =
        |variation: Variation| variation.flux_deviation(&point(9.0), &span(2.0, 3.0), &point(-0.5), &point(-4.0));
    let bounded = |f_slope| Variation::Bounded { r: [point(5.0), point(0.25)], f: [span(-70.0, 11.0), f_slope] };
    // r t − f reaches 85, and its slope −2 − 7.
    assert_size(&deviation(bounded(Interval::unknown(BITS))), 85.0 * 9.0 * 1.5);
    assert_size(&deviation(bounded(point(70.0))), 85.0 * 9.0 * 1.5);
    assert_size(&deviation(bounded(point(7.0))), (4.0 + 9.0 * 81.0 / 2.0) * 1.5);
    assert_size(&deviation(Variation::Singular { mass: point(5.0), of_f: point(-7.0) }), 15.0 * 1.5 + 7.0);
}

/// On (0, 1/4), ∫ x^(−1/2) = 1, and ∫ x^(−5/4) √x = 2√2.
#[test]
fn a_singular_cell_bounds_its_mass_and_its_load() {
    for (r, f, mass, of_f) in
        [("x^(-0.5)", "12", 1.0, 3.0 / 4.0), ("12", "x^(-0.5)", 3.0, 1.0 / 4.0), ("12", "x^(-1.25)", 3.0, 8f64.sqrt())]
    {
        match data(Problem::boundary_value(f).r(r)).unwrap().variation(&span(0.0, 0.25), &mut unlimited()).unwrap() {
            Variation::Singular { mass: found_mass, of_f: found } => {
                assert_size(&found_mass, mass);
                assert_size(&found, of_f);
            }
            Variation::Bounded { .. } => panic!("{r} or {f} is unbounded"),
        }
    }
}

#[test]
fn cells_that_may_meet_and_rough_knots_are_refused() {
    let plain = data(Problem::fit("x")).unwrap();
    for cell in [[span(0.1, 0.3), span(0.2, 0.4)], [span(0.1, 0.2), span(0.2, 0.4)]] {
        assert!(matches!(plain.cell(cell.each_ref(), &mut unlimited()), Err(Obstacle::Disorder(_))));
    }
    let equation = Problem::boundary_value;
    for problem in [equation("1").a("1+relu(x-0.5)"), equation("1").r("if(x<0.5,1,2)"), equation("if(x<=0.5,1,2)")] {
        let data = data(problem).unwrap();
        assert!(matches!(data.mesh(&[point(0.5)], &[true], &mut unlimited()), Err(Obstacle::Rough(..))));
        assert!(data.mesh(&[point(0.5)], &[false], &mut unlimited()).is_ok());
    }
}

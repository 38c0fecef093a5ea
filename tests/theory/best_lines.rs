//! At a critical point of a fit with no cᵢ = 0, each piece is the best line for its cell.

use freeknot::rug::{Float, Rational};
use freeknot::theory::{BestLines, Model, TheoryError, best_lines};
use freeknot::{Problem, Solver};
use proptest::prelude::*;

use crate::cases::{Case, Family, convert, ratio, shifted, with_and_without_fixed_knots};
use crate::critical::margins;
use crate::support::for_all_counting;

fn as_fit(case: Case) -> Case {
    Case { is_fit: true, mu: Rational::new(), r0: case.r0.clone().max(ratio(1, 4)), ..case }
}

/// The network on each cell, from its parameters.
fn pieces(case: &Case) -> Vec<[Rational; 2]> {
    let (mut value, mut slope, mut pieces) = (case.alpha.clone(), Rational::new(), Vec::new());
    for (cell, bend) in case.nodes.windows(2).zip(&case.bends) {
        slope += bend;
        let start = value.clone();
        value += (cell[1].clone() - &cell[0]) * &slope;
        pieces.push([start, value.clone()]);
    }
    pieces
}

/// A fit for which the network is a critical point, with as few moments of q = r (v − u) zero as that allows.
///
/// In `critical.rs` q is orthogonal to all lines on every cell. Here it pulls at a pinned end, at a
/// penalty, and in opposite ways on the two sides of a knot that is fixed or has cᵢ = 0.
fn strained(case: &Case) -> Problem {
    let (pieces, last) = (pieces(case), case.nodes.len() - 1);
    let width = |cell: usize| case.nodes[cell + 1].clone() - &case.nodes[cell];
    let unit = (0..last).map(width).min().unwrap();
    let pull = |node: usize| {
        let is_held = match node {
            0 => case.pins_left,
            _ if node == last => case.penalty.is_some(),
            _ => !case.moving[node - 1] || case.bends[node] == 0,
        };
        if is_held { (case.numbers[node].clone() + ratio(1, 8)) * &unit } else { Rational::new() }
    };
    let mut formula = String::new();
    for (cell, [v0, v1]) in pieces.iter().enumerate() {
        // q = t(1 − t)(A(1 − t) + Bt) has the moments h (A/20 + B/30) and h (A/30 + B/20).
        let (h, start) = (width(cell), &case.nodes[cell]);
        let (m0, m1) = (-pull(cell) / &h, pull(cell + 1) / &h);
        let (a, b) = (m0.clone() * 36u32 - m1.clone() * 24u32, m1 * 36u32 - m0 * 24u32);
        let t = format!("((x - {start})/({h}))");
        let piece = format!("{v0}*(1-{t}) + {v1}*{t} - {t}*(1-{t})*({a}*(1-{t}) + {b}*{t})/({})", case.r0);
        formula = if cell == 0 { piece } else { format!("if(x < {start}, {formula}, {piece})") };
    }
    let right = case.penalty.as_ref().map_or(Rational::new(), |gamma| pull(last) / gamma + &pieces[last - 1][1]);
    case.complete(Problem::fit(formula).weight(case.r0.to_string()), &Rational::new(), &right)
}

#[test]
fn each_piece_is_best_at_a_critical_point() {
    with_and_without_fixed_knots(150, margins(-16, 16), |case, ratios| {
        let case = as_fit(case);
        // With gᵢ/cᵢ of either sign, saddles are among the points.
        for problem in [strained(&case), case.with_ratios(|node| ratios[node - 1].clone())] {
            let statement = best_lines(&case.at_rest(&problem)).unwrap();
            assert!(statement.holds());
            assert_eq!(statement.best, pieces(&case));
        }
        [case.pins_left, !case.pins_left, case.penalty.is_some(), case.penalty.is_none()]
    });
}

#[test]
fn it_fails_where_a_coefficient_is_zero() {
    with_and_without_fixed_knots(100, any::<prop::sample::Index>(), |case, pick| {
        let mut case = as_fit(case);
        let knot = pick.index(case.moving.len());
        case.bends[knot + 1] = Rational::new();
        // The coefficient of a fixed knot does not matter.
        assert_eq!(best_lines(&case.at_rest(&strained(&case))).unwrap().holds(), !case.moving[knot]);
        [case.moving[knot]]
    });
}

#[test]
fn it_fails_away_from_a_critical_point() {
    with_and_without_fixed_knots(60, any::<prop::sample::Index>(), |case, pick| {
        let case = as_fit(case);
        // The best lines depend on the knots alone.
        let moved = shifted(&case.point(), pick.index(case.point().c.len()), &ratio(1, 1 << 30));
        let statement = best_lines(&Model::exact(&strained(&case)).unwrap().at(&moved).unwrap()).unwrap();
        assert!(!statement.holds() && statement.best == pieces(&case));

        // Nor is the best c enough, on a target that was not made for these knots.
        let model = Model::exact(&case.problem()).unwrap();
        let at = model.at(&model.best_on(case.point().b.as_slice()).unwrap()).unwrap();
        let is_critical = at.gradient().iter().all(Rational::is_zero);
        assert!(is_critical || !best_lines(&at).unwrap().holds());
        [!is_critical]
    });
}

/// On a cell from p to q the best line for x² is below it by (q − p)²/6 at both ends.
#[test]
fn the_best_lines_of_a_parabola_have_their_closed_form() {
    let model = Model::exact(&Problem::fit("x^2").build().unwrap()).unwrap();
    let at = model.at(&model.best_on(&[ratio(1, 3)]).unwrap()).unwrap();
    assert_eq!(best_lines(&at).unwrap().best, [[ratio(-1, 54), ratio(5, 54)], [ratio(1, 27), ratio(25, 27)]]);
}

#[test]
fn f64_and_mpfr_find_it_within_rounding() {
    // The target is below 2⁸, x/h below 2⁹ and the inverse mass matrix below 2³/h. Two bits are for the sums.
    const LOST_BITS: i32 = 22;
    const BITS: u32 = 160;
    for family in Family::both(5, 2) {
        for_all_counting(130, (family.cases(), any::<bool>()), |(case, silences)| {
            let mut case = as_fit(case);
            if silences {
                case.bends[1 + case.moving.iter().position(|&moves| moves).unwrap()] = Rational::new();
            }
            let problem = strained(&case);
            let at = Model::new(&problem).unwrap().at(&convert(&case.point(), Rational::to_f64)).unwrap();
            assert_eq!(best_lines(&at).unwrap().holds_within(&2f64.powi(LOST_BITS - 53)), !silences);
            let point = convert(&case.point(), |entry| Float::with_val(BITS, entry));
            let at = Model::precise(&problem, BITS).unwrap().at(&point).unwrap();
            let tolerance = Float::with_val(BITS, 1) << (LOST_BITS - BITS as i32);
            assert_eq!(best_lines(&at).unwrap().holds_within(&tolerance), !silences);
            [silences, !silences]
        });
    }
}

#[test]
fn it_holds_at_the_minimiser_of_a_weighted_transcendental_fit() {
    let problem = Problem::fit("exp(x)").weight("1+x").left(1).right(3).penalty("1/1000").build().unwrap();
    let solution = Solver::new().knots(3).solve(&problem).unwrap();
    let knots: Vec<Float> = solution.spline().knots().iter().map(|&knot| Float::with_val(200, knot)).collect();
    let model = Model::precise(&problem, 200).unwrap();
    let lines = |point| -> BestLines<Float> { best_lines(&model.at(&point).unwrap()).unwrap() };
    // The last step of Newton's method is below this, and the error after it is about its square.
    let tolerance = Float::with_val(200, 1e-40);
    assert!(lines(model.critical_point(&knots, &tolerance).unwrap()).holds_within(&tolerance));
    assert!(!lines(model.best_on(&knots).unwrap()).holds_within(&tolerance));
}

#[test]
fn an_equation_and_a_cell_without_weight_are_refused() {
    let refusal = |problem: Problem| {
        let point = freeknot::block::Point::new(vec![ratio(1, 1); 2], vec![ratio(1, 2)]);
        best_lines(&Model::exact(&problem).unwrap().at(&point).unwrap()).unwrap_err()
    };
    assert_eq!(refusal(Problem::boundary_value("1").left(0).right_flux(0).build().unwrap()), TheoryError::NeedsFit);
    assert_eq!(refusal(Problem::fit("x^2").weight("relu(x-0.6)").left(0).build().unwrap()), TheoryError::Singular);
}

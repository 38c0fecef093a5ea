//! Least squares over many decades.

use approx::assert_relative_eq;
use freeknot::{Problem, ProblemBuilder, Solution, SolveError, Solver};

fn fitted(problem: ProblemBuilder, knots: usize) -> Result<Solution, SolveError> {
    Solver::new().knots(knots).solve(&problem.build().unwrap())
}

/// With the weight 1/x, the logarithm looks the same on each of a row of cells that grow by one factor.
#[test]
fn the_error_of_a_logarithm_depends_on_the_cells_in_a_decade_alone() {
    let error = |decades: usize| {
        let problem =
            Problem::fit("ln(x)").weight("1/x").on(format!("1e-{}", decades / 2), format!("1e{}", decades / 2));
        let fit = fitted(problem, 4 * decades - 1).unwrap();
        assert!(fit.notes().is_empty(), "{fit}");
        fit.error() / (decades as f64).sqrt()
    };
    // The free ends gain a share that falls like one over the number of cells.
    assert_relative_eq!(error(80), error(10), max_relative = 2e-3);
}

/// Beyond 40, e⁻ˣ is below rounding, and a last cell of any great length must be zero.
#[test]
fn a_layer_is_found_however_long_the_interval() {
    let error = |right: &str| fitted(Problem::fit("exp(-x)").on(0, right), 5).unwrap().error();
    assert_relative_eq!(error("1e70"), error("1e7"), max_relative = 1e-4);
}

#[test]
fn ranges_beyond_the_sums_of_doubles_are_refused() {
    for (problem, cause) in [
        (Problem::fit("exp(-x)").on(0, "1e120"), "too many decades"),
        (Problem::fit("1/x").on("1e-300", 1), "too many decades"),
        (Problem::fit("exp(x)").on(-300, 300).relative(true), "too wide a range"),
        (Problem::fit("exp(x)").on(-300, 300).weight("exp(-2*x)"), "too wide a range"),
    ] {
        let refusal = fitted(problem, 5).unwrap_err().to_string();
        assert!(refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn a_file_opens_although_an_end_underflows_in_working_units() {
    let (fit, mut file) = (fitted(Problem::fit("log10(x)").on("1e-300", "1e300"), 4).unwrap(), Vec::new());
    fit.write_json(&mut file).unwrap();
    assert_eq!(Solution::read_json(&file[..]).unwrap().spline().x()[0], 1e-300);
    assert_eq!(fit.max_error(), None);
}

/// `certify --global` finds a knot on each jump to be 3.8 % above the best.
#[test]
fn many_knots_do_not_cling_to_faint_jumps() {
    let problem = || Problem::boundary_value(1).a("1+0.05*sign(sin(20*x))");
    let held = fitted(problem().fixed((1..=6).map(|k| format!("{k}*pi/20"))), 41).unwrap();
    assert!(fitted(problem(), 41).unwrap().error() <= held.error() / 1.037);
}

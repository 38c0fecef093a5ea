//! Least squares: a result is a valid spline that keeps the problem's conditions, reports its error truly, and has the
//! best values for its knots.

use arbitrary::Arbitrary;
use freeknot::block::Scheme;
use freeknot::{
    Expr, Idle, Method, Problem, ProblemBuilder, ProblemError, Solution, SolveError, Solver, Start, Termination,
};

use crate::place::Place;

#[derive(Arbitrary, Debug)]
enum Term {
    Power(u8),
    Wave(u8, Place),
    Layer(u8, Place),
    Spike(u8, Place),
    Kink(Place),
    Jump(Place),
    Root { at_right: bool },
}

#[derive(Arbitrary, Debug)]
enum Coefficient {
    Constant(u8),
    Growing(i8),
    Step(Place, u8),
}

#[derive(Arbitrary, Debug)]
enum End {
    Default,
    Value(i8),
    Flux(i8),
}

#[derive(Arbitrary, Debug)]
pub struct Case {
    terms: [Option<(i8, Term)>; 3],
    weight: Coefficient,
    /// For a boundary value problem: a, and whether r is the weight or 0.
    diffusion: Option<(Coefficient, bool)>,
    interval: (i8, u8),
    ends: [End; 2],
    penalty: Option<u8>,
    fixed: [Option<Place>; 2],
    knots: u8,
    method: u8,
    start: Option<Vec<Place>>,
    iterations: Option<u8>,
    tolerance: Option<u8>,
    damped: bool,
    remove: bool,
}

impl Case {
    pub fn interval(&self) -> (f64, f64) {
        (f64::from(self.interval.0 % 8), 2f64.powi(i32::from(self.interval.1 % 9) - 4))
    }

    fn at(&self, place: Place) -> f64 {
        self.interval().0 + self.interval().1 * place.share()
    }

    /// A formula in T, the share of the interval, as one in x.
    fn in_x(&self, formula: &str) -> String {
        formula.replace('T', &format!("((x-({}))/{})", self.interval().0, self.interval().1))
    }

    pub fn function(&self) -> String {
        let term = |(size, term): &(i8, Term)| {
            let shape = match term {
                Term::Power(order) => format!("T^{}", order % 7),
                Term::Wave(rate, place) => format!("sin({}*(T-{}))", rate % 40, place.share()),
                Term::Layer(rate, place) => format!("tanh({}*(T-{}))", 1 << (rate % 11), place.share()),
                Term::Spike(rate, place) => format!("sech({}*(T-{}))", 1 << (rate % 11), place.share()),
                Term::Kink(place) => format!("abs(T-{})", place.share()),
                Term::Jump(place) => format!("sign(T-{})", place.share()),
                Term::Root { at_right } => format!("sqrt({})", if *at_right { "1-T" } else { "T" }),
            };
            format!("+({size})*{shape}")
        };
        self.in_x(&format!("0{}", self.terms.iter().flatten().map(term).collect::<String>()))
    }

    fn coefficient(&self, coefficient: &Coefficient) -> String {
        self.in_x(&match coefficient {
            Coefficient::Constant(power) => format!("1e-{}", power % 9),
            Coefficient::Growing(rate) => format!("exp({}*T)", rate % 16),
            Coefficient::Step(place, power) => format!("if(T<{},1,1e{})", place.share(), i32::from(power % 9) - 4),
        })
    }

    fn problem(&self) -> ProblemBuilder {
        let weight = self.coefficient(&self.weight);
        let mut problem = match &self.diffusion {
            None => Problem::fit(self.function()).weight(weight),
            Some((a, reacts)) => Problem::boundary_value(self.function()).a(self.coefficient(a)).r(if *reacts {
                &weight[..]
            } else {
                "0"
            }),
        };
        for (side, end) in self.ends.iter().enumerate() {
            problem = match (side, end) {
                (_, End::Default) => problem,
                (0, End::Value(value)) => problem.left(i32::from(*value)),
                (_, End::Value(value)) => problem.right(i32::from(*value)),
                (0, End::Flux(flux)) => problem.left_flux(i32::from(*flux)),
                (_, End::Flux(flux)) => problem.right_flux(i32::from(*flux)),
            };
        }
        if let Some(power) = self.penalty {
            problem = problem.penalty(10f64.powi(i32::from(power % 9) - 2));
        }
        let (left, length) = self.interval();
        problem.on(left, left + length).fixed(self.fixed.iter().flatten().map(|&place| self.at(place)))
    }

    fn method(&self) -> Method {
        Scheme::ALL.get(usize::from(self.method % 6)).map_or(Method::Newton, |&scheme| Method::Block(scheme))
    }

    fn solver(&self) -> Solver {
        let mut solver = Solver::new().method(self.method()).seed(self.method.into());
        if self.method() != Method::Newton {
            solver = solver
                .damped(self.damped)
                .idle(if self.remove { Idle::Remove } else { Idle::Redistribute })
                .iterations(12);
        }
        if let Some(limit) = self.iterations {
            solver = solver.iterations(usize::from(limit % 20));
        }
        match &self.start {
            Some(places) => solver.start(Start::Knots(places.iter().take(24).map(|&place| self.at(place)).collect())),
            None => solver.knots(usize::from(self.knots % 24)),
        }
    }

    /// A fit's error by Gauss's three-point rule, on stretches that end at every knot, kink and jump.
    fn sampled_error(&self, solution: &Solution) -> f64 {
        let [u, weight] = [self.function(), self.coefficient(&self.weight)].map(|text| text.parse::<Expr>().unwrap());
        let (left, length) = self.interval();
        let even = (0..257 * 8).map(|i| left + length * f64::from(i) / (257.0 * 8.0));
        let graded = (12..40).flat_map(|k| [left + length * 0.5f64.powi(k), left + length - length * 0.5f64.powi(k)]);
        let mut cuts: Vec<f64> = even.chain(graded).chain(solution.spline().x().iter().copied()).collect();
        cuts.sort_by(f64::total_cmp);
        let density = |x: f64| weight.eval(x) * (solution.spline().eval(x) - u.eval(x)).powi(2);
        let rule = |cut: &[f64]| {
            let at = |share: f64| density(cut[0] + share * (cut[1] - cut[0]));
            (cut[1] - cut[0]) * (5.0 * at(0.5 - 0.15f64.sqrt()) + 8.0 * at(0.5) + 5.0 * at(0.5 + 0.15f64.sqrt())) / 18.0
        };
        cuts.windows(2).map(rule).sum::<f64>().sqrt()
    }
}

pub fn check_formula(case: &Case) {
    let Ok(problem) = case.problem().build() else { return };
    let solution = match case.solver().solve(&problem) {
        Ok(solution) => solution,
        Err(error) => {
            // These data are all integrable, so only the options and two fluxes without r can be at fault.
            let is_expected = matches!(
                error,
                SolveError::Problem(ProblemError::NotUnique { .. })
                    | SolveError::BadStart(_)
                    | SolveError::FewerThanFixed(_)
            );
            return assert!(is_expected, "{error}");
        }
    };
    let (spline, history) = (solution.spline(), solution.history());
    assert_eq!([spline.x()[0], spline.x()[spline.x().len() - 1]], problem.interval());
    assert!(case.fixed.iter().flatten().all(|&place| spline.knots().contains(&case.at(place))));
    assert!(spline.knots().len() == history[0].knots || (case.remove && case.method() != Method::Newton));
    assert!(history.iter().all(|step| step.energy.is_finite() && step.gradient_norm.is_finite()));
    assert!(solution.iterations() <= case.iterations.map_or(usize::MAX, |limit| usize::from(limit % 20)));
    if let End::Value(value) = case.ends[0] {
        assert_eq!(spline.y()[0], f64::from(value));
    }

    // The largest value, of the spline or of the data, sets the scale of rounding.
    let problem = solution.problem().unwrap();
    let size = spline.y().iter().fold(1e3, |size: f64, y| size.max(y.abs()));
    let rounding = |energy: f64| 1e-6 * energy + 1e-18 * size * size;
    if case.method() == Method::Newton {
        assert!(history.windows(2).all(|pair| pair[1].energy <= pair[0].energy + rounding(pair[0].energy)));
    }
    if solution.termination() != Termination::Stalled {
        let again = Solver::new().start(Start::Knots(spline.knots().to_vec())).iterations(0).solve(problem).unwrap();
        assert!(again.spline() == spline || again.spline().x().len() > spline.x().len());
    }
    if problem.is_fit() && case.knots.is_multiple_of(4) {
        // A cell one float wide cannot be sampled; its error is below 1e-7 of the jump's, weighted.
        let (sampled, slack) = (case.sampled_error(&solution), 1e-5 * size);
        assert!((sampled - solution.error()).abs() <= 0.01 * sampled + slack, "{sampled} but {}", solution.error());
    }
    // Near rounding, a tolerance may take a quarter of a million knots, which is too slow to fuzz.
    let share = case.tolerance.filter(|share| share.is_multiple_of(4) && solution.error() > 1e-9 * size);
    if let (Some(share), Method::Newton, None, None) = (share, case.method(), &case.start, case.iterations) {
        let tolerance = solution.error() * (1.0 + f64::from(share) / 32.0) + f64::MIN_POSITIVE;
        let fewest = Solver::new().tolerance(tolerance).solve(problem).unwrap();
        assert_eq!(fewest.error() <= tolerance, fewest.termination() != Termination::ToleranceOutOfReach);
        let fewer = fewest
            .spline()
            .knots()
            .len()
            .checked_sub(1)
            .and_then(|count| Solver::new().knots(count).solve(problem).ok());
        assert!(fewer.is_none_or(|fewer| fewer.error() > tolerance));
    }
}

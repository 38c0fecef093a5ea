//! A problem as the proofs see it: a band on an interval, or at finitely many points.

use rug::Rational;
use rug::float::Round;

use super::corridor::{Band, Corridor, Gate, Gates};
use super::points::{MOST_INPUTS, Reading, reading, rows};
use super::sweep::sweep;
use super::tally::Tally;
use super::target::Target;
use crate::certify::CertifyError;
use crate::expr::Encloser;
use crate::number::{Budget, Quantity};
use crate::problem::{Problem, Requirements, Table};
use crate::spline::Spline;

/// Each stage of a proof has a base of a few seconds, and so much more for each knot.
const BUDGET: [u64; 2] = [40_000_000, 40_000];
/// Whole numbers have so much more for each.
const BUDGET_PER_INPUT: u64 = 1_000;

pub(super) enum Subject<'a> {
    Formula { problem: &'a Problem, target: Box<Target>, ends: Box<[Quantity; 2]> },
    Table(&'a Table),
}

pub(super) struct Question<'a> {
    pub subject: Subject<'a>,
    pub requirements: &'a Requirements,
    pub bits: u32,
}

fn budget(knots: usize) -> Budget {
    Budget::new(BUDGET[0] + BUDGET[1] * knots as u64)
}

/// The whole number to which all that `end` may be is rounded, if there is just one.
fn rounded(end: &Quantity, round: fn(Rational) -> Rational) -> Option<f64> {
    let [low, high] = [end.range().low(), end.range().high()]
        .map(|bound| end.fraction().cloned().or_else(|| bound.to_rational()).map(round));
    low.filter(|low| Some(low) == high.as_ref()).map(|whole| whole.to_f64())
}

impl<'a> Question<'a> {
    pub(super) fn of_problem(problem: &'a Problem, bits: u32) -> Result<Self, CertifyError> {
        let (target, weight) = problem.target_and_weight().ok_or(CertifyError::Closure)?;
        let formulas = [target.formula().ok_or(CertifyError::Closure)?, weight.formula().ok_or(CertifyError::Closure)?];
        let (requirements, budget) = (&problem.requirements, &mut budget(0));
        let target = Box::new(Target::new(formulas, requirements.measure.relative, bits, budget)?);
        let [left, right] = requirements.interval.each_ref().map(|end| Encloser::constant(&end.formula, bits, budget));
        let ends = Box::new([left?, right?]);
        if !(ends.iter().all(|end| end.range().is_bounded()) && ends[0].range().high() < ends[1].range().low()) {
            return Err(CertifyError::BadInterval);
        }
        Ok(Self { subject: Subject::Formula { problem, target, ends }, requirements, bits })
    }

    pub(super) fn of_table(table: &'a Table, bits: u32) -> Self {
        Self { subject: Subject::Table(table), requirements: &table.requirements, bits }
    }

    /// The first and last double that are known to be in the interval.
    pub(super) fn inside(&self) -> [f64; 2] {
        let Subject::Formula { ends, .. } = &self.subject else { return self.requirements.span() };
        [ends[0].range().high().to_f64_round(Round::Up), ends[1].range().low().to_f64_round(Round::Down)]
    }

    /// What the sentences call the error.
    pub(super) fn error_name(&self) -> String {
        let is_weighted = match &self.subject {
            Subject::Table(table) => table.rows().iter().any(|row| row.weight != 1.0),
            Subject::Formula { problem, .. } => problem.target_and_weight().is_some_and(|(_, weight)| !weight.is_one()),
        };
        let weighted = if is_weighted { "weighted " } else { "" };
        format!("{weighted}{}error", if self.requirements.measure.relative { "relative " } else { "" })
    }

    /// Whether there is a side, a pinned end or a fixed knot to keep.
    pub(super) fn has_conditions(&self) -> bool {
        let asked = self.requirements;
        asked.measure.side.is_some() || !asked.fixed.is_empty() || asked.end_values().iter().any(Option::is_some)
    }

    /// Whether there are too many whole numbers to try each.
    pub(super) fn has_too_many_inputs(&self) -> bool {
        let [left, right] = self.requirements.span();
        let are_doubles = left.abs().max(right.abs()) < 2.0 / f64::EPSILON;
        let is_formula = matches!(self.subject, Subject::Formula { .. });
        self.requirements.measure.integer && is_formula && !(are_doubles && right - left < MOST_INPUTS)
    }

    /// Visits the rows, or else the whole numbers. The error is an x that could not be reached.
    fn read(&self, mut visit: impl FnMut(Reading)) -> Result<(), f64> {
        match &self.subject {
            Subject::Table(table) => rows(table, self.bits).for_each(visit),
            Subject::Formula { .. } if self.has_too_many_inputs() => return Err(self.requirements.span()[0]),
            Subject::Formula { target, ends, .. } => {
                // An end that may lie on either side of a whole number leaves the inputs unknown.
                let [left, right] = self.requirements.span();
                let first = rounded(&ends[0], Rational::ceil).ok_or(left)?;
                let last = rounded(&ends[1], Rational::floor).ok_or(right)?;
                let count = (last - first + 1.0).min(2.0 * MOST_INPUTS) as u64;
                if first + count as f64 <= last {
                    return Err(first);
                }
                let budget = &mut Budget::new(BUDGET[0] + BUDGET_PER_INPUT * count);
                for x in (0..count).map(|step| first + step as f64) {
                    visit(reading(target, x, [first, last], budget).map_err(|_| x)?);
                }
            }
        }
        Ok(())
    }

    /// Encloses a spline's largest error, at least well enough to compare it with `claim`.
    pub(super) fn measure(&self, spline: &Spline, claim: f64) -> Tally {
        let (measure, knots) = (self.requirements.measure, spline.knots());
        let mut tally = Tally::new(measure.side, spline.x()[0], self.bits);
        match &self.subject {
            Subject::Formula { target, ends, .. } if !measure.integer => {
                match knots.iter().find(|&&knot| *ends[0].range().high() >= knot || *ends[1].range().low() <= knot) {
                    Some(&outside) => tally.give_up(outside),
                    None => sweep(target, ends, spline, claim, &mut tally, &mut budget(knots.len())),
                }
            }
            _ => {
                let compare =
                    |at: Reading| at.compare(at.output(spline, measure.integer), measure.relative, &mut tally);
                self.read(compare).unwrap_or_else(|x| tally.give_up(x));
            }
        }
        tally
    }

    /// What a tolerance asks of a spline with about so many knots.
    pub(super) fn corridor(&self, tolerance: f64, knots: usize) -> Corridor<'_> {
        let measure = self.requirements.measure;
        let gates = match &self.subject {
            Subject::Formula { target, .. } if !measure.integer => {
                let evaluators = [target.value.expr.evaluator(), target.root_weight.expr.evaluator()];
                Gates::Everywhere(Box::new(Band { target, evaluators, inside: self.inside(), measure, tolerance }))
            }
            _ => {
                let mut gates: Vec<Gate> = Vec::new();
                // Fewer gates only weaken the proof.
                let _ = self.read(|at| {
                    let gate = at.gate(&measure, tolerance);
                    match gates.last_mut().filter(|last| last.x == gate.x) {
                        Some(last) => (last.low, last.high) = (last.low.max(gate.low), last.high.min(gate.high)),
                        None => gates.push(gate),
                    }
                });
                Gates::Listed(gates)
            }
        };
        let ends = self.requirements.span().into_iter().zip(self.requirements.end_values());
        Corridor { gates, pins: ends.filter_map(|(x, value)| Some([x, value?])).collect(), budget: budget(knots) }
    }

    /// How a spline breaks a requirement other than its error and side, if it does.
    pub(super) fn breach(&self, spline: &Spline) -> Option<String> {
        let (x, y) = (spline.x(), spline.y());
        for ((name, value), pin) in
            [("left", y[0]), ("right", y[y.len() - 1])].into_iter().zip(self.requirements.end_values())
        {
            if let Some(pin) = pin.filter(|&pin| pin != value) {
                return Some(format!("the {name} end is pinned to {pin:?}, but its value is {value:?}"));
            }
        }
        let knots = spline.knots();
        let is_missing = |knot: &f64| knots.get(knots.partition_point(|own| own < knot)) != Some(knot);
        if let Some(knot) = self.requirements.fixed_knots().into_iter().find(is_missing) {
            return Some(format!("the fixed knot {knot:?} is missing"));
        }
        if self.requirements.even_meshes().is_some_and(|meshes| meshes.with_nodes(x).is_none()) {
            return Some("the knots are not those of an even mesh".to_owned());
        }
        let broken = x.iter().chain(y).find(|number| self.requirements.measure.integer && number.fract() != 0.0);
        broken.map(|number| format!("{number:?} is a node or a value, but no whole number"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::{Norm, ProblemBuilder};

    /// With 64 bits, this is known only to lie within 0.022 of 0.
    const DOUBT: &str = "1e17*(pi-pi)";

    fn with_doubtful_ends(problem: ProblemBuilder, [left, right]: [f64; 2]) -> Problem {
        problem.on(format!("{left}+{DOUBT}"), format!("{right}+{DOUBT}")).norm(Norm::Max).build().unwrap()
    }

    fn measured(problem: &Problem, x: &[f64]) -> Tally {
        Question::of_problem(problem, 64).unwrap().measure(&Spline::new(x.into(), vec![0.0; x.len()]).unwrap(), 9.0)
    }

    #[test]
    fn only_what_is_surely_in_the_interval_counts_as_inside() {
        let problem = with_doubtful_ends(Problem::fit("1"), [2.0, 3.0]);
        let [left, right] = Question::of_problem(&problem, 64).unwrap().inside();
        assert!(2.02 < left && right < 2.98);
        assert_eq!(
            [2.01, 2.5, 2.99].map(|knot| measured(&problem, &[2.0, knot, 3.0]).high.0.is_finite()),
            [false, true, false]
        );
        let overlapping = with_doubtful_ends(Problem::fit("1"), [2.0, 2.01]);
        assert!(matches!(Question::of_problem(&overlapping, 64), Err(CertifyError::BadInterval)));
        assert!(
            measured(&with_doubtful_ends(Problem::fit("1").integer(true), [2.0, 9.0]), &[2.0, 9.0])
                .high
                .0
                .is_infinite()
        );
        // Each target is above 1/0.12 only where the interval may have ended.
        for target in ["1/(x-1.9)", "1/(3.1-x)"] {
            assert!(measured(&with_doubtful_ends(Problem::fit(target), [2.0, 3.0]), &[2.0, 3.0]).low.0 < 1.0 / 0.12);
        }
    }

    #[test]
    fn rows_at_one_x_share_a_gate() {
        let table = Table::from_columns(&[0.0, 0.0, 1.0], &[0.0, 1.0, 0.0]).norm(Norm::Max).build().unwrap();
        let question = Question::of_table(&table, 64);
        assert_eq!(question.corridor(2.0, 1).gate(0.0), Ok(Gate { x: 0.0, low: -1.0, high: 2.0 }));
    }
}

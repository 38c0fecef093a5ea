//! A random formula with waves, layers, spikes, kinks, plateaus, jumps and roots, and all that must hold of its
//! fit. The fuzz target `band` uses this too.

use freeknot::{Expr, Problem, Side, Solver, Spline, Table};

use crate::dice::{Dice, band};
use crate::sampling::{largest, points};

/// The formulas' values are below 100, and are evaluated to this.
const ROUNDING: f64 = 1e-12;
/// Bounds at 400 points of each cell relax the error by less than this share, also beside a sharp feature.
const RELAXATION: f64 = 0.03;

#[derive(Debug)]
pub struct FormulaCase {
    formula: String,
    weight: &'static str,
    /// Where the formula has a feature that samples could miss.
    places: Vec<f64>,
    /// Where each end is pinned, from 0 on the target to 1 at the edge of the band.
    pins: [Option<f64>; 2],
    fixed: Vec<f64>,
    side: Option<Side>,
    relative: bool,
    tolerance: f64,
}

impl FormulaCase {
    pub fn new(dice: &mut Dice<'_>) -> Self {
        let tolerance = 10f64.powf(-3.5 * dice.share());
        let (mut formula, mut places) = (String::from("0"), vec![0.0, 1.0]);
        for _ in 0..=dice.below(3) {
            let (size, place) = (dice.pick(&[1.0, -1.0, 0.3, -2.0]), dice.share());
            let (rate, t) = (dice.pick(&[3, 10, 40, 1000]), format!("(x-{place})"));
            let shape = match dice.below(10) {
                0 => format!("{t}^{}", 1 + dice.below(5)),
                1 => format!("sin({}*{t})", rate.min(25)),
                2 => format!("tanh({rate}*{t})"),
                3 => format!("exp(-({rate}*{t})^2)"),
                4 => format!("abs{t}"),
                5 => format!("relu{t}^2"),
                6 => format!("min(0.5,max(-0.5,sin(9*{t})))"),
                // Three such jumps together fit into the narrowest band.
                7 if !places.contains(&place) => format!("{}*sign{t}", tolerance / 30.0),
                8 => format!("sqrt({})", dice.pick(&["x", "1-x"])),
                _ => format!("sqrt(abs{t})"),
            };
            formula += &format!("+({size})*{shape}");
            places.push(place);
        }
        let relative = dice.one_in(4);
        let formula = if relative { format!("{}*exp(({formula})/2)", dice.pick(&[1, -1])) } else { formula };
        let weight = dice.pick(&["1", "1", "1", "1", "exp(-3*x)", "if(x<0.4,1,4)"]);
        let pins = [(); 2].map(|()| dice.one_in(4).then(|| dice.pick(&[0.01, 0.5, 0.9])));
        let mut fixed: Vec<f64> = (0..dice.pick(&[0, 0, 0, 1, 3])).map(|_| dice.share()).collect();
        fixed.sort_by(f64::total_cmp);
        fixed.dedup();
        Self { formula, weight, places, pins, fixed, side: dice.side(), relative, tolerance }
    }

    /// The spline's own samples, and points that close in on each feature.
    fn samples(&self, spline: &Spline) -> Vec<f64> {
        let mut x = points(spline, 400);
        for place in self.places.iter().chain(&[0.4]) {
            x.extend((0..560).map(|step| 0.95f64.powi(step)).flat_map(|gap| [place - gap, place + gap]));
        }
        x.retain(|x| (0.0..=1.0).contains(x));
        x.extend(&self.places);
        x.sort_by(f64::total_cmp);
        x.dedup();
        x
    }

    /// Checks the band by samples, and the count and the error against a table of those. Returns the count.
    pub fn check(&self) -> usize {
        let [u, weight] = [&self.formula[..], self.weight].map(|text| text.parse::<Expr>().unwrap());
        let scale = |x: f64| if self.relative { u.eval(x).abs() } else { 1.0 } / weight.eval(x).sqrt();
        let toward = if self.side == Some(Side::Below) { -self.tolerance } else { self.tolerance };
        let pins =
            [0, 1].map(|end| self.pins[end].map(|share| u.eval(end as f64) + share * toward * scale(end as f64)));
        macro_rules! with_options {
            ($builder:expr) => {{
                let mut builder = $builder.fixed(self.fixed.clone()).relative(self.relative).norm(freeknot::Norm::Max);
                builder = self.side.into_iter().fold(builder, |builder, side| builder.side(side));
                builder = pins[0].into_iter().fold(builder, |builder, value| builder.left(value));
                pins[1].into_iter().fold(builder, |builder, value| builder.right(value)).build().unwrap()
            }};
        }
        let problem = with_options!(Problem::fit(&self.formula[..]).weight(self.weight));
        let fit = Solver::new().max_error(self.tolerance).solve(&problem);
        let fit = fit.unwrap_or_else(|fault| panic!("refused: {fault}: {self:?}"));
        let (spline, error, knots) = (fit.spline(), fit.error(), fit.spline().knots().len());
        assert!(error <= self.tolerance, "missed: {error}: {self:?}");
        assert!(self.fixed.iter().all(|knot| spline.knots().contains(knot)), "a knot is lost: {self:?}");
        assert!((0..2).all(|end| pins[end].is_none_or(|pin| spline.eval(end as f64) == pin)), "unpinned: {self:?}");

        let x = self.samples(spline);
        for (sign, allowed) in [-1.0, 1.0].into_iter().zip(band(self.side)) {
            let reach = largest(&x, |x| sign * (spline.eval(x) - u.eval(x)) / scale(x));
            assert!(reach <= allowed.abs() * error + ROUNDING, "outside: {reach} for {error}: {self:?}");
        }

        let [y, weights] = [&u, &weight].map(|function| x.iter().map(|&x| function.eval(x)).collect::<Vec<_>>());
        let table = with_options!(Table::from_columns(&x, &y).weights(&weights));
        let needed = |error: f64| {
            let fit = Solver::new().max_error(error).stop_when(|| true).fit_table(&table).ok();
            fit.filter(|fit| fit.error() <= error).map_or(usize::MAX, |fit| fit.spline().knots().len())
        };
        assert!(needed((1.0 - RELAXATION) * self.tolerance) >= knots, "too many knots: {knots}: {self:?}");
        let is_least = error < 1e-6 * self.tolerance || needed((1.0 - RELAXATION) * error) > knots;
        assert!(is_least, "not least: {error} with {knots} knots: {self:?}");
        knots
    }
}

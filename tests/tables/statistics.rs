//! Standard errors, intervals and their notes, through the solver and the command.

use approx::assert_relative_eq;
use freeknot::{Solution, Solver, Start, Statistics, Table};

use crate::generate::{Random, Samples};
use crate::oracle::Oracle;
use crate::shell::Folder;
use crate::support::hard_table;

fn has_note(solution: &Solution, text: &str) -> bool {
    solution.notes().iter().any(|note| note.contains(text))
}

fn errors(statistics: &Statistics) -> Vec<f64> {
    statistics.slope_errors.iter().chain(&statistics.knot_errors).map(|error| error.unwrap()).collect()
}

/// A zigzag on [0, 1] with slopes of alternating sign, and its knots.
fn zigzag(random: &mut Random, knots: usize, rows: usize) -> (Samples, Vec<f64>) {
    let cells = (knots + 1) as f64;
    let places: Vec<f64> = (1..=knots).map(|knot| (knot as f64 + 0.4 * (random.uniform() - 0.5)) / cells).collect();
    let line = |x: f64| {
        x + places.iter().zip([-2.0, 2.0].iter().cycle()).map(|(at, bend)| bend * (x - at).max(0.0)).sum::<f64>()
    };
    let x = (0..rows).map(|row| row as f64 / (rows - 1) as f64);
    (Samples::of(x, |x| 1.0 + cells * line(x) + 0.05 * random.noise()), places)
}

#[test]
fn intervals_cover_their_knots_and_independent_noise_raises_few_alarms() {
    const TABLES: usize = 120;
    let (mut random, mut covered, mut total, mut alarms) = (Random::new(14), 0, 0, 0);
    for table in 0..TABLES {
        let rows = 100 + random.below(501);
        let (samples, knots) = zigzag(&mut random, 1 + table % 8, rows);
        let fit = samples.fit(Solver::new().knots(knots.len()));
        for (interval, knot) in fit.statistics().unwrap().knot_intervals.iter().zip(&knots) {
            covered += usize::from(interval.is_some_and(|[low, high]| (low..=high).contains(knot)));
        }
        total += knots.len();
        alarms += usize::from(has_note(&fit, "autocorrelated"));
    }
    println!("{covered} of {total} intervals cover their knot; {alarms} false alarms in {TABLES} tables");
    assert!((0.90..=0.99).contains(&(covered as f64 / total as f64)) && alarms <= 1);
}

#[test]
fn autocorrelated_noise_gets_a_note_and_repeated_x_or_rounding_none() {
    let (mut random, mut noise) = (Random::new(2), 0.0);
    let drifting = Samples::of((0..300).map(f64::from), |x| {
        noise = 0.6 * noise + random.noise();
        (x - 120.0).abs() + noise
    });
    let repeated = Samples::of((0..600).map(|row| f64::from(row / 30)), |x| (x - 7.5).abs() + random.noise());
    let exact = Samples::of((0..300).map(f64::from), |x| 0.1 * (x - 120.3).abs());
    let is_noted = |samples: Samples| has_note(&samples.fit(Solver::new().knots(1)), "too confident");
    assert_eq!([drifting, repeated, exact].map(is_noted), [true, false, false]);
}

#[test]
fn two_lines_have_the_errors_of_the_textbook() {
    // Each side has four rows with Σ (x − mean)² = 5, and residuals of ±0.1, so s² = 0.08 / 4.
    let mut signs = [1.0, -1.0, -1.0, 1.0].into_iter().cycle();
    let samples = Samples::of((0..8).map(f64::from), |x| (x - 3.5).abs() + 0.1 * signs.next().unwrap());
    let fit = samples.fit(Solver::new().knots(1));
    let statistics = fit.statistics().unwrap();
    let knot_error = (2.0 * 0.02 * (1.0 / 4.0 + 4.0 / 5.0_f64)).sqrt() / 2.0;
    assert_relative_eq!(errors(statistics)[..], [0.004_f64.sqrt(), 0.004_f64.sqrt(), knot_error][..], epsilon = 1e-12);
    // Held d from 3.5, the lines are 2d apart, with a variance of 1/2 + ((2 + d)² + (2 − d)²)/5. That may cost t² s², and
    // Student's quantile for 4 degrees of freedom is from tables.
    let allowed = 2.776_445_105_f64.powi(2) * 0.02;
    let reach = (2.1 * allowed / (4.0 - 0.4 * allowed)).sqrt();
    assert_relative_eq!(statistics.knot_intervals[0].unwrap()[..], [3.5 - reach, 3.5 + reach][..], epsilon = 1e-9);
    // At the centre of a line's four rows, its variance is s²/4.
    let band = fit.band().unwrap().at(1.5);
    assert_relative_eq!(band[..], [2.0 - allowed.sqrt() / 2.0, 2.0 + allowed.sqrt() / 2.0][..], epsilon = 1e-9);
    assert_relative_eq!(statistics.r_squared.unwrap(), 1.0 - 0.08 / 10.08, epsilon = 1e-12);
    assert_relative_eq!(statistics.slopes[0].unwrap(), -1.0, epsilon = 1e-12);
}

#[test]
fn a_long_table_has_the_normal_quantile() {
    let fit = zigzag(&mut Random::new(5), 0, 150_000).0.fit(Solver::new().knots(0));
    let [low, high] = fit.band().unwrap().at(0.5);
    let deviation = fit.error() / 149_998_f64.sqrt();
    assert_relative_eq!((high - low) / 2.0 / deviation, 1.959_98, epsilon = 2e-5);
}

#[test]
fn units_offsets_and_the_scale_of_the_weights_change_nothing() {
    let (mut samples, _) = zigzag(&mut Random::new(3), 3, 129);
    samples.weights = samples.y.iter().map(|y| y.powi(-2)).collect();
    let solver = || Solver::new().knots(3);
    let plain = errors(samples.fit(solver()).statistics().unwrap());
    let relative = solver().fit_table(&Table::from_columns(&samples.x, &samples.y).relative(true).build().unwrap());
    assert_relative_eq!(errors(relative.unwrap().statistics().unwrap())[..], plain[..], max_relative = 1e-9);
    samples.x.iter_mut().for_each(|x| *x += 1.6e9);
    samples.y.iter_mut().for_each(|y| *y = 1e-200 * (*y + 1e6));
    samples.weights.iter_mut().for_each(|weight| *weight *= 1e250);
    let mut moved = errors(samples.fit(solver()).statistics().unwrap());
    moved[..4].iter_mut().for_each(|error| *error *= 1e200);
    // Knots near 1.6e9 are rounded to 2.4e-7, in cells of 0.2.
    assert_relative_eq!(moved[..], plain[..], epsilon = 0.0, max_relative = 1e-5);
}

#[test]
fn every_missing_entry_has_a_note_and_every_other_is_finite() {
    let (mut random, mut incomplete) = (Random::new(4), 0);
    for _ in 0..300 {
        let (rows, knots) = (2 + random.below(24), random.below(7));
        let fit = Samples::varied(&mut random, rows).fit(Solver::new().knots(knots));
        let statistics = fit.statistics().unwrap();
        assert_eq!(statistics.knot_errors.contains(&None), has_note(&fit, "no interval"));
        assert_eq!(statistics.slope_errors.contains(&None), has_note(&fit, "no standard error"));
        let mut json = Vec::new();
        fit.write_json(&mut json).unwrap();
        // JSON would turn a number that is not finite into null.
        assert_eq!(Solution::read_json(&json[..]).unwrap().statistics(), Some(statistics));
        incomplete += usize::from(statistics.knot_errors.contains(&None));
    }
    assert!((50..=250).contains(&incomplete), "{incomplete}");
    let exact = Samples::of([0.0, 1.0, 2.0, 3.0], |x| (x - 1.5).abs()).fit(Solver::new().knots(1));
    assert!(has_note(&exact, "no degrees of freedom") && exact.statistics().unwrap().knot_intervals == [None]);
    let level = Samples::of([0.0, 1.0, 2.0], |_| 0.1).fit(Solver::new().knots(0));
    assert!(has_note(&level, "y does not vary") && level.statistics().unwrap().r_squared.is_none());
}

#[test]
fn dates_get_intervals_of_dates_and_slopes_per_day() {
    // The textbook's table, with a row every fourth day: its knot is on the 15th, give or take 27½ hours.
    let rows = [3.6, 2.4, 1.4, 0.6, 0.6, 1.4, 2.4, 3.6].iter().zip((1..).step_by(4));
    let folder = Folder::with("t.csv", rows.map(|(y, day)| format!("2024-03-{day:02},{y}\n")).collect::<String>());
    let summary = folder.output("fit --data t.csv -n 1");
    for text in ["2024-03-13T20:2", "to 2024-03-16T03:3", "slope per day", "-0.250000", "R²                   0.992063"]
    {
        assert!(summary.contains(text), "{text} is not in\n{summary}");
    }
    assert!(folder.json("fit --data t.csv -n 1 --norm max").get("statistics").is_none());
}

#[test]
fn an_interval_ends_at_the_rows() {
    // The textbook's table with a twentieth of its bend: no place for the knot can be ruled out.
    let mut signs = [1.0, -1.0, -1.0, 1.0].into_iter().cycle();
    let samples = Samples::of((0..8).map(f64::from), |x| 0.05 * (x - 3.5).abs() + 0.1 * signs.next().unwrap());
    let solver = Solver::new().start(Start::Knots(vec![3.5])).iterations(0);
    for table in [samples.table(), samples.table().on(-20, 20)] {
        let fit = solver.fit_table(&table.build().unwrap()).unwrap();
        assert_relative_eq!(fit.statistics().unwrap().knot_errors[0].unwrap(), 0.042_f64.sqrt() / 0.1, epsilon = 1e-9);
        assert_eq!(fit.statistics().unwrap().knot_intervals, [Some([0.0, 7.0])]);
    }
}

#[test]
fn a_slope_or_a_value_that_is_zero_but_for_rounding_is_shown_as_zero() {
    for level in [0.0, 0.1, 0.7, 1.3] {
        let samples = Samples::of((0..12).map(f64::from), |x| level + 0.3 * (x - 6.5).max(0.0));
        let summary = Folder::with("t.csv", samples.csv()).output("fit --data t.csv -n 1");
        let word = |start: &str, index: usize| {
            let line = summary.lines().find(|line| line.trim_start().starts_with(start));
            line.and_then(|line| line.split_whitespace().nth(index))
        };
        assert!(word("1  ", 3) == Some("0") && (level > 0.0 || word("0  ", 1) == Some("0")), "{summary}");
    }
    let slight = Samples::of((0..12).map(f64::from), |x| 1e-20 * x);
    assert!(slight.fit(Solver::new().knots(0)).to_string().contains("1.00000e-20"));
}

#[test]
fn an_interval_is_the_hull_of_the_profile() {
    let fit =
        Solver::new().knots(1).fit_table(&hard_table(&serde_json::json!({ "file": "narrow-interval.csv" }))).unwrap();
    assert_relative_eq!(fit.statistics().unwrap().knot_intervals[0].unwrap()[..], [0.433, 0.678][..], epsilon = 5e-4);
    for seed in 0..30 {
        // 34 rows leave 30 degrees of freedom, for which Student's quantile is from tables.
        let (mut random, fixed, pin) =
            (Random::new(seed), [0.55][..seed as usize % 2].to_vec(), (seed % 2 == 1).then_some(0.0));
        let mut samples =
            Samples::of((0..34).map(|row| f64::from(row) / 33.0), |x| 3.0 * (x - 0.45).max(0.0) + 0.2 * random.noise());
        samples.weights.iter_mut().for_each(|weight| *weight += random.uniform());
        let table = pin.into_iter().fold(samples.table().fixed(&fixed), |table, pin| table.left(pin)).build().unwrap();
        let (fit, oracle) = (
            Solver::new().knots(1 + fixed.len()).fit_table(&table).unwrap(),
            Oracle { samples: &samples, ends: [pin, None] },
        );
        let Some(interval) = fit.statistics().unwrap().knot_intervals.iter().find_map(|interval| *interval) else {
            continue;
        };
        let bar = fit.error() * (1.0 + 2.042_272_456_f64.powi(2) / 30.0).sqrt();
        let is_inside = |&x: &f64| {
            let mut knots = [&fixed[..], &[x]].concat();
            knots.sort_by(f64::total_cmp);
            oracle.error_with(&knots) <= bar
        };
        let inside: Vec<f64> = (0..1000).map(|step| (f64::from(step) + 0.5) / 1000.0).filter(is_inside).collect();
        assert_relative_eq!(interval[..], [inside[0], inside[inside.len() - 1]][..], epsilon = 1e-3);
    }
}

/// An end is sought to 0.2 % of its distance, which is 0.4 % of the rise.
#[test]
fn with_several_knots_an_interval_ends_where_the_best_fit_passes_its_bar() {
    let (samples, _) = zigzag(&mut Random::new(8), 3, 128);
    let fit = samples.fit(Solver::new().knots(3));
    for end in fit.statistics().unwrap().knot_intervals.iter().flat_map(|interval| interval.unwrap()) {
        let held = Solver::new().knots(3).fit_table(&samples.table().fixed([end]).build().unwrap()).unwrap();
        assert_relative_eq!(
            120.0 * ((held.error() / fit.error()).powi(2) - 1.0),
            1.979_930_f64.powi(2),
            max_relative = 0.005
        );
    }
}

#[test]
fn unequal_noise_gets_a_note_unless_the_weights_allow_for_it() {
    let (mut random, size) = (Random::new(1), |x: f64| 0.1 + x / 100.0);
    let mut samples = Samples::of((0..200).map(f64::from), |x| (x - 80.0).abs() + size(x) * random.noise());
    assert!(has_note(&samples.fit(Solver::new()), "plainly unequal"));
    samples.weights = samples.x.iter().map(|&x| size(x).powi(-2)).collect();
    assert!(samples.fit(Solver::new()).notes().is_empty());
}

#[test]
fn eval_prints_the_band_of_a_saved_fit() {
    let folder = Folder::with("t.csv", "0,3.6\n1,2.4\n2,1.4\n3,0.6\n4,0.6\n5,1.4\n6,2.4\n7,3.6\n");
    folder.output("fit --data t.csv -n 1 -o t.json --plot t.svg");
    assert!(folder.text("t.svg").contains("95 % band"));
    let printed: Vec<f64> =
        folder.output("eval t.json 1.5 --band").split_whitespace().map(|word| word.parse().unwrap()).collect();
    let reach = 2.776_445_105 * 0.005_f64.sqrt();
    assert_relative_eq!(printed[..], [2.0, 2.0 - reach, 2.0 + reach][..], epsilon = 1e-9);
    assert_eq!(folder.output("eval t.json 9 --band --clamp"), folder.output("eval t.json 7 --band"));
    for (options, cause) in [("-n 1 --norm max", "least squares"), ("-n 6", "no degrees of freedom")] {
        folder.output(&format!("fit --data t.csv {options} -o t.json"));
        folder.assert_refuses("eval t.json 1 --band", cause);
    }
}

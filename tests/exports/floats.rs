//! Code in `float` and `double` has the error that it states.

use freeknot::Solution;

use crate::compiled::{in_c, in_fused_c, in_rust, set_inputs};
use crate::shell::Folder;
use crate::{fitted, numbers, with_nodes};

const FLOAT: &str = "--type float";

/// Sets the inputs to floats of the interval: all through each cell, and the nearest to each node.
pub fn probe(folder: &Folder) -> Vec<f64> {
    let nodes = Solution::open(folder.path("fit.json")).unwrap().spline().x().to_vec();
    let pieces = (20_000 / nodes.len()).max(2);
    let mut inputs = Vec::new();
    for cell in nodes.windows(2) {
        let inside = (0..=pieces).map(|piece| (cell[0] + (cell[1] - cell[0]) * piece as f64 / pieces as f64) as f32);
        inputs.extend(inside.flat_map(|x| [x.next_down(), x, x.next_up()]).map(f64::from));
    }
    // The stated bounds leave out underflow.
    inputs.retain(|x| (nodes[0]..=nodes[nodes.len() - 1]).contains(x) && (*x == 0.0 || x.abs() > 1e-30));
    inputs.extend([1e-20, -1e-20].iter().map(|&x: &f32| f64::from(x)).filter(|_| nodes[0] < 0.0));
    inputs.sort_by(f64::total_cmp);
    set_inputs(folder, &inputs);
    inputs
}

fn stated_bound(source: &str) -> f64 {
    source.split("is at most ").nth(1).expect(source).split(". ").next().unwrap().parse().unwrap()
}

#[test]
fn the_stated_bound_holds_and_is_tight_and_the_side_is_kept() {
    type Case = (&'static str, fn(f64) -> f64);
    let cases: [Case; 15] = [
        ("sin(x) --on 0,pi/2 --max-error 1e-5 --spacing even", f64::sin),
        ("tanh(x) --on -3.3,4.1 --max-error 1e-4 --spacing even --side below", f64::tanh),
        ("sin(x) --on 0,1 --max-error 1e-3 --relative --spacing even", f64::sin),
        ("atan(x) --on -1e4,1e6 --max-error 1e-4", f64::atan),
        ("1/x --on 1e-28,1e28 --max-error 1e-2 --relative --side above", f64::recip),
        ("sin(x) --on 0,pi/2 --max-error 1e-3", f64::sin),
        ("sin(x) --on 0,2*pi --max-error 1e-5 --side above", f64::sin),
        ("sqrt(x) --max-error 1e-4 --side below", f64::sqrt),
        ("exp(-x) --on 0,23 --max-error 1e-2 --relative", |x| (-x).exp()),
        ("1/x --on 1e-5,1e5 --max-error 1e-3 --relative --side below", f64::recip),
        ("sin(x) --on -1,1.3 --max-error 1e-3 --relative", f64::sin),
        ("ln(x) --on 0.5,3 --max-error 1e-3 --relative", f64::ln),
        ("abs(x-1/3) --norm max -n 1 --side above", |x| (x - 1.0 / 3.0).abs()),
        ("max(0,x-0.1)^2 --max-error 1e-4 --side below", |x| (x - 0.1).max(0.0).powi(2)),
        ("cos(x) --on 1000.1,1003 --max-error 1e-4 --side above", f64::cos),
    ];
    for (arguments, target) in cases {
        let folder = fitted(arguments);
        let (inputs, outputs) = (probe(&folder).repeat(2), [in_c(&folder, FLOAT), in_fused_c(&folder, FLOAT)].concat());
        let (source, is_relative) = (folder.text("curve.c"), arguments.contains("relative"));
        let mut largest = 0.0_f64;
        for (&x, &y) in inputs.iter().zip(&outputs) {
            let miss = y - target(x);
            assert!(miss >= 0.0 || !arguments.contains("above"), "{arguments}: {x}");
            assert!(miss <= 0.0 || !arguments.contains("below"), "{arguments}: {x}");
            largest = largest.max(miss.abs() / if is_relative { target(x).abs() } else { 1.0 });
        }
        // The bound allows for six roundings of values up to 1, either way; the probes miss a peak by up to 0.1 %.
        let (bound, slack) = (stated_bound(&source), 6.0 * f64::from(f32::EPSILON) + 1e-3 * largest);
        assert!(largest <= bound && bound <= largest + slack, "{arguments}: {largest} against {bound}");
        assert!(
            source.contains("In float") && source.contains("It is never") == arguments.contains("side"),
            "{source}"
        );
    }
}

#[test]
fn rust_agrees_with_c_and_doubles_with_eval() {
    let folder = fitted("sin(x) --on -1,4 --max-error 1e-2");
    set_inputs(&folder, &(-300..600).map(|step| f64::from(step) / 100.0).collect::<Vec<_>>());
    for clamp in ["", "--clamp"] {
        let (values, float) = (numbers(&folder.output(&format!("eval fit.json {clamp}"))), format!("{FLOAT} {clamp}"));
        assert_eq!([&in_c(&folder, clamp), &in_rust(&folder, clamp)], [&values; 2]);
        let floats = in_c(&folder, &float);
        assert_eq!(in_rust(&folder, &float), floats);
        // Far outside, the end cell's roundings are magnified some tens of times.
        assert!(floats.iter().zip(&values).all(|(float, value)| (float - value).abs() < 1e-5));
        assert_eq!(values[0] == values[1], !clamp.is_empty());
    }
}

#[test]
fn monotone_and_convex_tables_stay_so() {
    // The knots are so close that rounding alone would bend many of them the wrong way.
    for (target, direction, bend) in [("100+exp(x)", 1.0, 1.0), ("100-exp(x)", -1.0, -1.0)] {
        for side in ["", "--side above", "--side below"] {
            let folder = fitted(&format!("{target} --max-error 1e-7 {side}"));
            probe(&folder);
            assert!(in_c(&folder, FLOAT).is_sorted_by(|a, b| direction * a <= direction * b), "{target} {side}");
            let source = folder.text("curve.c");
            let rows = source.lines().filter_map(|line| line.strip_prefix("    {")?.strip_suffix("f},"));
            let rows: Vec<Vec<f64>> =
                rows.map(|row| row.split("f, ").map(|text| text.parse::<f32>().unwrap().into()).collect()).collect();
            // Each row has a node's value, and in the last column its x if that is not the left node.
            let nodes: Vec<[f64; 2]> = rows.iter().map(|row| [*row.get(3).unwrap_or(&row[0]), row[1]]).collect();
            let slopes = nodes.windows(2).map(|cell| bend * (cell[1][1] - cell[0][1]) / (cell[1][0] - cell[0][0]));
            assert!(nodes.len() > 50 && slopes.is_sorted(), "{target} {side}");
            assert!(source.contains("may exceed the tolerance") && !source.contains("wrong side"), "{source}");
        }
    }
}

#[test]
fn a_table_s_bound_covers_the_rounding_of_its_x() {
    let rows: Vec<[f64; 2]> =
        (0..200).map(|row| [5000.0 + 0.013 * f64::from(row), (0.013 * f64::from(row)).sin()]).collect();
    let folder = Folder::with("t.csv", rows.iter().map(|[x, y]| format!("{x},{y}\n")).collect::<String>());
    folder.output("fit --data t.csv --max-error 1e-3 --side above -o fit.json");
    set_inputs(&folder, &rows.iter().map(|row| row[0]).collect::<Vec<_>>());
    let (outputs, bound) = (in_c(&folder, FLOAT), stated_bound(&folder.text("curve.c")));
    assert!(rows.iter().zip(outputs).all(|(row, y)| (0.0..=bound).contains(&(y - row[1]))));
}

#[test]
fn what_is_not_kept_is_said() {
    let folder = fitted("x^2 --max-error 1e-2 --side above");
    assert_eq!(folder.run("export fit.json --as c", 0)[1], "");
    let mut result: serde_json::Value = serde_json::from_str(&folder.text("fit.json")).unwrap();
    result["y"][2] = 0.into();
    folder.write("fit.json", result.to_string());
    let [source, notes] = folder.run("export fit.json --as rust", 0);
    for warning in ["may exceed the tolerance 1e-2", "crosses to the wrong side"] {
        assert!(source.contains(warning) && notes.contains(warning), "{notes}");
    }
    assert!(
        with_nodes(&[0.0, 1.0], &[0.0, 1.0], false).output("export fit.json --as c").contains("not measured again")
    );
}

#[test]
fn rounding_is_set_against_the_tolerance_for_a_table_too_long_to_be_recorded() {
    // Floats near 10⁶ are 1/16 apart.
    let rows = (0..100_001).map(|row| format!("{row},{}\n", 1e6 + f64::from(row).sqrt()));
    let folder = Folder::with("t.csv", rows.collect::<String>());
    folder.output("fit --data t.csv --max-error 0.01 -o fit.json");
    assert_eq!(folder.run("export fit.json --as c", 0)[1], "");
    assert!(folder.run("export fit.json --as c --type float", 0)[1].contains("may exceed the tolerance"));
}

#[test]
fn what_a_type_cannot_hold_is_refused() {
    for (x, y, cause) in [
        ([1.6e9, 1.6e9 + 1.0], [0.0, 1.0], "are the same float"),
        ([0.0, 1e39], [0.0, 1.0], "beyond the range of float"),
        ([0.0, 1.0], [-3e38, 3e38], "beyond the range of float"),
        ([0.0, 1.0], [0.0, 1e-50], "beyond the range of float"),
    ] {
        with_nodes(&x, &y, false).assert_refuses("export fit.json --as c --type float", cause);
    }
    let folder = with_nodes(&[0.0, 1.0], &[0.0, 1.0], false);
    folder.assert_refuses("export fit.json --as rust --name fn", "cannot name a Rust function");
    folder.assert_refuses("export fit.json --as csv --clamp", "--clamp cannot be combined");
    folder.assert_refuses("export fit.json --as csv --type float", "--type cannot be combined");
}

#[test]
fn the_calibration_of_a_16_bit_converter_has_a_stated_and_a_proved_error() {
    let volts = |code: f64| 1e-4 * code + 0.01 * (code / 9000.0).sin();
    let codes: Vec<f64> = (0..65536).map(f64::from).collect();
    let folder =
        Folder::with("t.csv", codes.iter().map(|&code| format!("{code},{}\n", volts(code))).collect::<String>());
    folder.output("fit --data t.csv --max-error 2e-5 -o fit.json");
    #[cfg(feature = "mpfr")]
    assert!(folder.output("certify fit.json").starts_with("proved"));
    set_inputs(&folder, &codes);
    let (outputs, bound) = (in_c(&folder, FLOAT), stated_bound(&folder.text("curve.c")));
    assert!(bound < 2.2e-5 && codes.iter().zip(outputs).all(|(&code, y)| (y - volts(code)).abs() <= bound));
}

//! Code in whole numbers gives the outputs of `eval`, and never overflows.

use crate::compiled::{in_c, in_rust, set_inputs};
use crate::{fitted, numbers, with_nodes};

/// ⌊v + ½⌋ as one fraction, with the end values outside.
fn rounded_line(x: &[f64], y: &[f64], at: f64) -> f64 {
    let at = at.clamp(x[0], x[x.len() - 1]);
    let cell = x[1..].iter().position(|&node| at <= node).unwrap();
    let [at, x0, x1, y0, y1] = [at, x[cell], x[cell + 1], y[cell], y[cell + 1]].map(|number| number as i128);
    (2 * (y0 * (x1 - at) + y1 * (at - x0)) + (x1 - x0)).div_euclid(2 * (x1 - x0)) as f64
}

fn bytes_for(numbers: &[f64]) -> usize {
    let all = |is_kept: fn(f64) -> bool| numbers.iter().all(|&number| is_kept(number));
    if all(|y| f64::from(y as u8) == y) || all(|y| f64::from(y as i8) == y) {
        1
    } else if all(|y| f64::from(y as u16) == y) || all(|y| f64::from(y as i16) == y) {
        2
    } else {
        4
    }
}

#[test]
fn the_reference_tables_keep_their_tolerance_at_every_input() {
    let rows: Vec<serde_json::Value> = serde_json::from_str(include_str!("../reference/integers.json")).unwrap();
    assert!(!rows.is_empty());
    for row in rows {
        let words: Vec<&str> = row["args"].as_array().unwrap().iter().map(|word| word.as_str().unwrap()).collect();
        let folder = fitted(&words[1..].join(" "));
        let (target, solution) =
            (words[1].parse::<freeknot::Expr>().unwrap(), freeknot::Solution::open(folder.path("fit.json")).unwrap());
        let nodes = solution.spline().x();
        let (interval, tolerance) = (nodes[0]..=nodes[nodes.len() - 1], solution.tolerance().unwrap());

        let bytes = bytes_for(nodes);
        let inputs: Vec<f64> = (0..1 << (8 * bytes)).map(f64::from).collect();
        set_inputs(&folder, &inputs);
        let outputs = in_c(&folder, "");
        assert!(outputs == numbers(&folder.output("eval fit.json")) && outputs == in_rust(&folder, ""), "{row}");
        assert!(
            inputs.iter().zip(outputs).all(|(x, y)| !interval.contains(x) || (y - target.eval(*x)).abs() <= tolerance),
            "{row}"
        );
        assert!(folder.text("curve.c").contains("That is within the tolerance"), "{row}");
        assert!(
            solution
                .to_string()
                .contains(&format!(" {} bytes", (bytes + bytes_for(solution.spline().y())) * nodes.len())),
            "{solution}"
        );
    }
}

#[test]
fn odd_tables_get_the_narrowest_types_and_exact_outputs() {
    let [low, high, top] = [f64::from(i32::MIN), f64::from(i32::MAX), f64::from(u32::MAX)];
    // The nodes, the values, the range of the argument's type, and the types of y, x and the product.
    type Case<'a> = (&'a [f64], &'a [f64], [f64; 2], [&'a str; 3]);
    let cases: [Case; 7] = [
        (&[3.0, 7.0, 13.0, 14.0], &[0.0, 2.0, -1.0, 9.0], [0.0, 255.0], ["int8", "uint8", "uint8"]),
        (&[-128.0, 127.0], &[127.0, -128.0], [-128.0, 127.0], ["int8", "int8", "uint16"]),
        (&[-300.0, -290.0, -280.0], &[7e4, 70005.0, 69990.0], [-32768.0, 32767.0], ["uint32", "int16", "uint8"]),
        (&[0.0, 65535.0], &[-32768.0, 32767.0], [0.0, 65535.0], ["int16", "uint16", "uint32"]),
        (&[low, high], &[high, low], [low, high], ["int32", "int32", "uint64"]),
        (&[0.0, 1.0, top], &[top, 0.0, top], [0.0, top], ["uint32", "uint32", "uint64"]),
        (&[-1.0, top], &[-1e9, 3e9], [-9e18, 9e18], ["int64", "int64", "uint64"]),
    ];
    for (x, y, [least, most], [output, input, product]) in cases {
        let folder = with_nodes(x, y, true);
        let spread = (0..=65535).map(|step| (least + (most - least) * f64::from(step) / 65535.0).round());
        let near = x.iter().flat_map(|node| (-9..=9).map(move |step| (node + f64::from(step)).clamp(least, most)));
        let mut inputs: Vec<f64> = spread.chain(near).collect();
        inputs.dedup();
        set_inputs(&folder, &inputs);
        let exact: Vec<f64> = inputs.iter().map(|&at| rounded_line(x, y, at)).collect();
        assert!(numbers(&folder.output("eval fit.json")) == exact, "{x:?}");
        assert!(in_c(&folder, "") == exact && in_rust(&folder, "") == exact, "{x:?}");
        let source = folder.text("curve.c");
        assert!(source.contains(&format!("\n{output}_t curve({input}_t x)")), "{source}");
        assert!(source.contains(&format!(" {product}_t width,")), "{source}");
        assert!(!source.contains("float") && !source.contains("double"));
    }
}

#[test]
fn what_is_not_whole_is_refused() {
    let folder = with_nodes(&[0.0, 10.0], &[0.0, -5.0], true);
    assert_eq!(folder.output("eval fit.json 1 3 2^2 1e30"), "0\n-1\n-2\n-5\n");
    assert!(folder.output("export fit.json --as csv").contains("\n10,-5,"));
    folder.assert_refuses("eval fit.json 1.5", "whole numbers, not 1.5");
    folder.assert_refuses("export fit.json --as c --type float", "exports as integers");
    folder.assert_refuses("export fit.json --as c --name uint8_t", "cannot name");
    for command in ["eval fit.json 1", "export fit.json --as c"] {
        with_nodes(&[0.0, 10.0], &[0.0, 0.5], true).assert_refuses(command, "node or value 0.5");
    }
    with_nodes(&[0.0, 1e10], &[0.0, 1e10], true).assert_refuses("export fit.json --as c", "more than 64 bits");
}

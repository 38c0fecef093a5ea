//! Each way to find a cell finds the right one, and the code keeps its promises at the ends and at each node.

use freeknot::Solution;

use crate::compiled::{in_c, in_fused_c, in_rust, set_inputs};
use crate::floats::probe;
use crate::shell::Folder;
use crate::{numbers, with_spacing};

const FLOAT: &str = "--type float";

/// Rising values with steps of very different sizes, some of them level, from below 0 to above it.
fn rough(x: &[f64], spacing: &str) -> Folder {
    let steps = (0..x.len()).map(|node| [1.0, 0.0, 977.7, 3e-3, 0.1, 41.3, 1e-5][node % 7]);
    let y: Vec<f64> = steps.scan(-2000.1, |y, step| Some(std::mem::replace(y, *y + step))).collect();
    with_spacing(x, &y, false, spacing)
}

/// A mesh for each way, and words that only its C has.
fn tables() -> Vec<(Folder, &'static str)> {
    let mesh = |cells: i32, place: fn(f64) -> f64| (0..=cells).map(|node| place(node.into())).collect::<Vec<_>>();
    let even = mesh(700, |node| if node < 700.0 { -0.3 + (2.1 - -0.3) * node / 700.0 } else { 2.1 });
    vec![
        (rough(&[-1.0, 0.3], "free"), "cell = 0;"),
        (rough(&[0.1, 0.2, 0.7, 5.0], "free"), "cell = 0;"),
        (rough(&mesh(300, |node| -3.3 + node + 0.3 * node.sin()), "free"), "_INDEX((long)("),
        (rough(&mesh(60, |node| node + if node % 3.0 == 1.0 { 0.9999 } else { 0.0 }), "free"), "_INDEX((long)("),
        (rough(&mesh(90, |node| 1e-9 * 1.7_f64.powf(node)), "free"), "_INDEX(steps)"),
        (rough(&mesh(90, |node| ((node - 40.0) / 3.0).sinh()), "free"), "(steps ^ sign)"),
        (rough(&even, "even"), "_VALUES(cell)"),
    ]
}

/// The bytes of all static arrays, as the compiler counts them.
pub fn size_of_arrays(folder: &Folder) -> usize {
    let source = folder.text("curve.c");
    let names = source.lines().filter_map(|line| line.strip_prefix("static const ")?.split([' ', '[']).nth(1));
    let sum: String = names.map(|name| format!(" + sizeof {name}")).collect();
    folder.write(
        "size.c",
        format!("#include \"curve.c\"\n#include <stdio.h>\nint main(void) {{ printf(\"%zu\", 0{sum}); }}"),
    );
    crate::compiled::succeed(folder, "gcc", "size.c -o size");
    crate::compiled::succeed(folder, folder.path("size"), "").parse().unwrap()
}

#[test]
fn floats_stay_monotone_and_within_the_stated_rounding_and_divide_nowhere() {
    for (folder, words) in tables() {
        let (solution, inputs) = (Solution::open(folder.path("fit.json")).unwrap(), probe(&folder));
        let [plain, fused] = [in_c(&folder, FLOAT), in_fused_c(&folder, FLOAT)];
        let source = folder.text("curve.c");
        let reach: f64 = source.split("keeps it within ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
        assert!(source.contains(words) && !source.split("float curve(").nth(2).unwrap().contains('/'), "{source}");
        assert!(plain == in_rust(&folder, FLOAT), "{words}");
        for outputs in [plain, fused] {
            assert!(outputs.is_sorted(), "{words}");
            assert!(
                inputs.iter().zip(outputs).all(|(&x, y)| (y - solution.spline().eval(x)).abs() <= reach),
                "{words}"
            );
        }
        let bytes = size_of_arrays(&folder);
        assert!(
            source.contains(&format!("take {bytes} bytes"))
                && solution.to_string().contains(&format!(" {bytes} bytes as float"))
        );
    }
}

#[test]
fn doubles_have_the_bits_of_eval_beside_each_node() {
    for (folder, words) in tables() {
        let solution = Solution::open(folder.path("fit.json")).unwrap();
        let beside = solution.spline().x().iter().flat_map(|x| [x.next_down(), *x, x.next_up(), x * 1.001, x * 0.9]);
        let inputs: Vec<f64> = beside.chain([0.0, -0.0, 1e300, -1e300]).collect();
        set_inputs(&folder, &inputs);
        let values: Vec<f64> = inputs.iter().map(|&x| solution.spline().eval(x)).collect();
        assert!(in_c(&folder, "") == values && in_rust(&folder, "") == values, "{words}");
        assert!(folder.text("curve.c").contains(words), "{words}");
    }
}

#[test]
fn nan_stays_nan_and_a_clamp_holds_at_infinity() {
    for (folder, words) in tables() {
        let y = Solution::open(folder.path("fit.json")).unwrap().spline().y().to_vec();
        folder.write("stdin", "NaN\n-inf\ninf\n");
        for (options, ends) in [("--clamp", [y[0], y[y.len() - 1]]), ("--clamp --type float", [y[0], y[y.len() - 1]])] {
            let outputs = in_c(&folder, options);
            assert!(
                outputs[0].is_nan() && (0..2).all(|end| (outputs[end + 1] / ends[end] - 1.0).abs() < 1e-6),
                "{words}"
            );
        }
    }
    let level = with_spacing(&[0.0, 1.0], &[2.0, 2.0], false, "even");
    level.write("stdin", "NaN\ninf\n");
    for outputs in [in_c(&level, FLOAT), in_rust(&level, FLOAT), in_rust(&level, "")] {
        assert!(outputs[0].is_nan() && outputs[1] == 2.0);
    }
}

/// Each has the width 2^shift, and its last cell may be short.
#[test]
fn even_tables_of_integers_store_only_values_and_give_the_outputs_of_eval() {
    for (left, right, shift, size) in [
        (0_i64, 255_i64, 4, 100.0),
        (-128, 127, 7, 127.0),
        (3, 20, 0, 9.0),
        (-32768, 32767, 9, 32767.0),
        (0, 16384, 7, 1e9),
        (0, 3000, 10, 32767.0),
        (0, 200, 3, 127.0),
        (0, (1 << 32) - 1, 28, 2e9),
    ] {
        let x: Vec<f64> = (left..right).step_by(1 << shift).chain([right]).map(|x| x as f64).collect();
        for sign in [1.0, -1.0] {
            let y: Vec<f64> = (0..x.len()).map(|node| (sign * size * (node as f64 * 2.4).cos()).round()).collect();
            let folder = with_spacing(&x, &y, true, "even");
            let spread =
                (left..=right).step_by(1 + (right - left) as usize / 70_000).chain((right - 300).max(left)..=right);
            set_inputs(&folder, &spread.map(|x| x as f64).collect::<Vec<_>>());
            let outputs = numbers(&folder.output("eval fit.json"));
            assert!(in_c(&folder, "") == outputs && in_rust(&folder, "") == outputs, "{left} to {right}");
            let source = folder.text("curve.c");
            assert!(
                source.matches("static const").count() == 1 && source.contains(&format!(">> {shift})")),
                "{source}"
            );
        }
    }
}

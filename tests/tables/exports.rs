//! `freeknot export`.

use freeknot::Solution;

use crate::generate::{Random, Samples};
use crate::shell::Folder;

const DRIVER: &str = r#"#include <stdio.h>
double curve(double);
int main(void) {
    double x;
    while (scanf("%lf", &x) == 1) printf("%.17g\n", curve(x));
    return 0;
}
"#;

fn numbers(text: &str, separator: char) -> Vec<f64> {
    text.trim().split(separator).map(|number| number.parse().unwrap()).collect()
}

#[test]
fn the_c_compiles_cleanly_and_agrees_with_eval() {
    // Each name would end a comment, start one, or join two lines, if it were copied as it is.
    let header = "*/ #error out /* ??/,\"é\u{202e}\n#error *\\\n/ \\\"\n";
    let folder = Folder::with("t.csv", Samples::peak().text(header, |x, y| format!("{},{y}e-200\n", x + 1.6e9)));
    folder.write("driver.c", DRIVER);
    for fit in ["fit --data t.csv -n 5", "fit 2*x -n 0", "fit -sqrt(x) -n 300"] {
        folder.output(&format!("{fit} -o fit.json"));
        folder.output("export fit.json --as c --name curve -o curve.c");
        assert_eq!(folder.text("curve.c").contains("#error out"), fit.contains("--data"));
        // ISO mode reads trigraphs and fuses no multiply with an add, so the bits must agree.
        let gcc = folder.spawn("gcc", "-Wall -Wextra -Werror -std=c99 -pedantic -O2 curve.c driver.c -o driver");
        assert!(gcc.status.success(), "{}", String::from_utf8_lossy(&gcc.stderr));

        let (nodes, mut random) =
            (Solution::open(folder.path("fit.json")).unwrap().spline().x().to_vec(), Random::new(0));
        let around = (0..200).map(|_| nodes[0] + (nodes[nodes.len() - 1] - nodes[0]) * (1.4 * random.uniform() - 0.2));
        let beside = nodes.iter().flat_map(|&x| [x.next_down(), x, x.next_up()]);
        folder.write("stdin", around.chain(beside).map(|x| format!("{x:e}\n")).collect::<String>());
        let from_c = String::from_utf8(folder.spawn(folder.path("driver"), "").stdout).unwrap();
        assert_eq!(numbers(&from_c, '\n'), numbers(&folder.output("eval fit.json"), '\n'), "{fit}");
    }
}

#[test]
fn the_csv_has_nodes_values_slopes_and_intercepts() {
    let samples = Samples::of((0..=6).map(f64::from), |x| (3.0 * x + 1.0).min(11.0 - x));
    let folder = Folder::with("t.csv", samples.text("=cmd(),@y\n", |x, y| format!("{x},{y}\n")));
    folder.output("fit --data t.csv -n 1 -o fit.json");
    let csv = folder.output("export fit.json --as csv");
    let rows = numbers(&csv.strip_prefix("x,y,slope,intercept\n").unwrap().trim().replace('\n', ","), ',');
    let expected = [[0.0, 1.0, 3.0, 1.0], [2.5, 8.5, -1.0, 11.0], [6.0, 5.0, -1.0, 11.0]].concat();
    assert_eq!(rows.len(), expected.len());
    assert!(rows.iter().zip(expected).all(|(found, exact)| (found - exact).abs() < 1e-13), "beyond rounding: {csv}");
}

#[test]
fn a_bad_name_is_refused_and_leaves_the_file_alone() {
    let folder = Folder::with("old.c", "old");
    folder.output("fit x^2 -n 1 -o fit.json");
    for name in ["2x", "f();", "double", "main"] {
        folder.assert_refuses(&format!("export fit.json --as c --name {name} -o old.c"), "cannot name a C function");
    }
    assert_eq!(folder.text("old.c"), "old");
}

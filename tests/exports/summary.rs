//! What the summary says of a largest or relative error.

use crate::shell::Folder;

#[test]
fn the_summary_names_the_error_once_and_rounds_a_bound_up() {
    let folder = Folder::with("t.csv", "1,1\n2,4\n3,9\n");
    // Chords of x² on cells of width h are h²/4 above it: 1/36 for three cells, and 1/49 for three of width 2/7.
    for (arguments, line) in [
        (
            "x^2 --max-error 0.03 --side above",
            "0.0277778  (largest error; never below the target)\ntolerance            0.03  (met)",
        ),
        ("x^2 --on 0,6/7 --norm max -n 2", "0.0102041  (largest error)\n"),
        ("x^2 --on 0,2 --norm max -n 2 --weight 4", "0.111112  (largest weighted error)\n"),
        ("--data t.csv --norm max -n 0 --relative", "(largest relative error at a row)\n"),
    ] {
        let summary = folder.output(&format!("fit {arguments}"));
        assert!(summary.contains(line) && summary.matches("largest").count() == 1, "{summary}");
    }
    assert!(folder.output("fit exp(x) -n 2 --relative").contains("(L2 norm of the relative error)"));
}

//! Exported C states the error of the nodes that it holds.

use serde_json::{Value, json};

use crate::{folder_with, output_in, run_in};

/// The C for the result of `line` on the table, with every value set to 0.
fn zeroed(line: &str, table: &str) -> String {
    let folder = folder_with("t.csv", table);
    let mut result: Value = serde_json::from_str(&output_in(folder.path(), &format!("{line} -n 1 --json"))).unwrap();
    result["y"] = json!([0, 0, 0]);
    run_in(folder.path(), "export - --as c", &result.to_string()).output
}

#[test]
fn the_error_is_measured_again() {
    // The error of 0 is the norm of the target. −u″ = 1 has u′ = ½ − x.
    for (line, squared_norm) in [
        ("fit x^2", 1.0 / 5.0),
        ("fit 1e3*x^2 --on 0,2 --weight x", 1e6 * 64.0 / 6.0),
        ("solve --f 1", 1.0 / 12.0),
        ("solve --exact x*(1-x)", 1.0 / 3.0),
        ("fit --data t.csv", 98.0 / 4.0),
    ] {
        let source = zeroed(line, "0,0\n1,1\n2,4\n3,9\n");
        assert!(source.contains(&format!("norm is about {:.3e}", f64::sqrt(squared_norm))), "{line}: {source}");
    }
}

#[test]
fn nothing_is_claimed_for_a_table_too_long_to_be_recorded() {
    let source = zeroed("fit --data t.csv", &(0..100_001_u64).map(|i| format!("{i},{}\n", i * i)).collect::<String>());
    assert!(source.contains("error is not stated") && !source.contains("about"), "{source}");
}

/// x² is 100 at the right end, so a table of zeros is never above it.
#[test]
fn a_table_of_integers_that_crosses_its_side_gets_no_bound() {
    let zeroed_on = |side: &str| zeroed(&format!("fit x^2 --on 0,10 --integer --norm max --side {side}"), "");
    assert!(zeroed_on("below").contains("is at most 1"), "{}", zeroed_on("below"));
    assert!(!zeroed_on("above").contains("is at most"), "{}", zeroed_on("above"));
}

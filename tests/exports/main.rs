//! Exported source code, compiled and run, and `eval`.
#![cfg(feature = "cli")]

#[allow(dead_code)]
#[path = "../tables/shell.rs"]
mod shell;

mod avr;
mod claims;
mod compiled;
mod coq;
mod eval;
mod floats;
mod integers;
mod lookup;
mod summary;

use serde_json::json;
use shell::Folder;

/// A folder whose `fit.json` has these nodes, and a problem that is not recorded.
fn with_nodes(x: &[f64], y: &[f64], is_integer: bool) -> Folder {
    with_spacing(x, y, is_integer, "free")
}

fn with_spacing(x: &[f64], y: &[f64], is_integer: bool, spacing: &str) -> Folder {
    let result = json!({
        "format": 3, "problem": {"kind": "unrecorded", "norm": "max", "integer": is_integer, "spacing": spacing}, "x": x, "y": y,
        "error": 1, "error_is_estimate": false, "iterations": 0, "termination": "converged",
    });
    Folder::with("fit.json", result.to_string())
}

/// A folder whose `fit.json` is the result of `fit` with these arguments.
fn fitted(arguments: &str) -> Folder {
    let folder = Folder::with("fit.json", "");
    folder.output(&format!("fit {arguments} -o fit.json"));
    folder
}

fn numbers(text: &str) -> Vec<f64> {
    text.lines().map(|line| line.parse().unwrap()).collect()
}

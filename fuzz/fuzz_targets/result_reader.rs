//! Any bytes are refused with a message, or are a result that evaluates, exports, and reads back the same.
#![no_main]

use freeknot::Solution;

fn json(solution: &Solution) -> Vec<u8> {
    let mut bytes = Vec::new();
    solution.write_json(&mut bytes).unwrap();
    bytes
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let solution = match Solution::read_json(bytes) {
        Ok(solution) => solution,
        Err(error) => return assert!(!error.to_string().is_empty()),
    };
    let spline = solution.spline();
    assert!(spline.x().windows(2).all(|cell| cell[0] < cell[1] && !spline.eval(cell[0].midpoint(cell[1])).is_nan()));
    assert!(spline.x().iter().zip(spline.y()).all(|(&x, &y)| spline.eval(x) == y));
    assert!(spline.relu().c.iter().all(|c| c.is_finite()));

    let written = json(&solution);
    assert_eq!(json(&Solution::read_json(&written[..]).unwrap()), written);

    let mut csv = Vec::new();
    solution.write_csv(&mut csv).unwrap();
    let csv = String::from_utf8(csv).unwrap();
    assert_eq!(csv.lines().count(), spline.x().len() + 1);
    assert!(!csv.contains("NaN") && !csv.contains("inf"));
});

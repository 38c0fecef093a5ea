//! The smallest lookup table for a function that exists only as Rust code.

use freeknot::{Problem, Solver};

/// The sRGB transfer curve.
fn encode(light: f64) -> f64 {
    if light <= 0.003_130_8 { 12.92 * light } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = Problem::fit(encode).left(0).right(1).build()?;
    let solution = Solver::new().tolerance(1e-3).solve(&problem)?;
    let spline = solution.spline();
    println!("{} knots give an L2 error of {:.2e}", spline.knots().len(), solution.error());
    for (x, y) in spline.x().iter().zip(spline.y()) {
        println!("{x:.6} {y:.6}");
    }
    Ok(())
}

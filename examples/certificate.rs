//! Proves that the mesh found for the paper's Figure 1 is next to a strict local minimiser.
//!
//! Run with `cargo run --release --features mpfr --example certificate`.

use freeknot::certify::Certifier;
use freeknot::{Problem, Solver};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let layers = Problem::with_exact_solution("tanh(1000*(x^2-1/4))-tanh(750)");
    let problem = layers.a("1e-6").r(1).on(-1, 1).penalty(10_000).build()?;
    let solution = Solver::new().knots(16).solve(&problem)?;

    let certificate = Certifier::new().certify(&solution)?;
    println!("{}: {}", certificate.verdict, certificate.reason);
    if let Some(point) = certificate.critical_point {
        println!("the first knot is in {:.35}", point.knots[0]);
        if let (Some(contraction), Some(steps)) = (point.contraction, point.steps_per_digit) {
            println!("‖J_G‖_A is in {contraction:.18}: {steps:.1e} block Newton steps for each digit");
        }
    }
    Ok(())
}

//! The paper's Figure 1: the uniform mesh, 100 steps of NL-GS, and the best mesh.

use freeknot::block::Scheme;
use freeknot::{Method, Problem, Solver};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = Problem::with_exact_solution("tanh(1000*(x^2-1/4))-tanh(750)").a(1e-6).r(1).on(-1, 1).build()?;
    let paper = Solver::new().method(Method::Block(Scheme::NonlinearGaussSeidel));
    for (name, solver) in
        [("uniform", paper.clone().iterations(0)), ("nl-gs", paper.iterations(100)), ("newton", Solver::new())]
    {
        let error = solver.knots(16).solve(&problem)?.relative_h1_error().ok_or("the H1 error is not finite")?;
        println!("{name:8} relative H1 error {error:.4}");
    }
    Ok(())
}

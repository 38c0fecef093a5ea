//! The paper's statements, decided exactly for the best fit to x² with three knots.

use freeknot::rug::Rational;
use freeknot::theory::{Floors, Model, contraction, lemma_4_2_sigma, theorem_4_4};
use freeknot::{Number, Problem};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let model = Model::exact(&Problem::fit("x^2").build()?)?;
    let at = model.at(&model.best_on(&[1, 2, 3].map(|i| Rational::from((i, 4))))?)?;
    let floors = Floors::fit(Rational::from(1));
    println!("a critical point: {}", at.gradient().iter().all(Rational::is_zero));

    println!("Lemma 4.2's bound on H_Sigma holds: {}", lemma_4_2_sigma(&at, &floors)?.holds());

    let theorem = theorem_4_4(&at, &floors)?;
    for condition in &theorem.conditions {
        println!("Theorem 4.4 asks for {} > {}: {}", condition.left, condition.right, condition.holds_strictly());
    }
    println!("the Hessian is SPD: {}", theorem.conclusion.holds_strictly());

    let [low, high] = contraction(&at.hessian()?, 30)?;
    println!("{low} <= sigma <= {high}, about {:.8}", Number::to_f64(&high));
    Ok(())
}

//! A broken line through measurements, with its slopes.

use freeknot::{Solver, Table};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let minutes = [0.0, 1.0, 2.0, 3.0, 5.0, 6.0, 8.0];
    let heat = [20.5, 58.9, 101.2, 139.8, 180.4, 179.6, 180.1];
    let solution = Solver::new().knots(1).fit_table(&Table::from_columns(&minutes, &heat).build()?)?;
    for (cell, slope) in solution.spline().x().windows(2).zip(solution.spline().slopes()) {
        println!("from {:.2} to {:.2}: {slope:+.2} a minute", cell[0], cell[1]);
    }
    Ok(())
}

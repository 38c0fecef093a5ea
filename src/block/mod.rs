//! The paper's sections 2 and 3: three block Newton schemes for any twice differentiable F(c, b).
//!
//! Implement [`Objective`], then take one [`step`](Scheme::step) or [`iterate`](Scheme::iterate).
//! The blocks may have any sizes. The steps are the paper's, undamped and with dense matrices, so
//! they converge only locally and cost O(n³); [`Solver`](crate::Solver) is the O(n) way for splines.
//!
//! ```
//! use freeknot::block::{Objective, Point, Scheme, Stop};
//! use freeknot::nalgebra::{DMatrix, DVector};
//!
//! /// F = c² + cb + b² − 3c, least at (2, −1).
//! struct Bowl;
//!
//! impl Objective<f64> for Bowl {
//!     fn derivatives(&self, point: &Point<f64>) -> Option<(DVector<f64>, DMatrix<f64>)> {
//!         let (c, b) = (point.c[0], point.b[0]);
//!         let gradient = DVector::from_vec(vec![2.0 * c + b - 3.0, c + 2.0 * b]);
//!         Some((gradient, DMatrix::from_row_slice(2, 2, &[2.0, 1.0, 1.0, 2.0])))
//!     }
//! }
//!
//! let run = Scheme::LinearGaussSeidel.iterate(&Bowl, Point::new([0.0], [0.0]), &1e-12, 100)?;
//! assert_eq!(run.stop, Stop::SmallStep);
//! assert!((run.point.c[0] - 2.0).abs() < 1e-11);
//! # Ok::<(), freeknot::block::BlockError>(())
//! ```

mod error;
mod iterate;
mod objective;

use std::fmt;

pub use error::{BlockError, Breakdown};
pub use iterate::{Run, Stop};
pub use objective::{Hessian, Objective, Point};
pub(crate) use objective::{check_entries, check_size, check_square};

/// The outer iteration. Each first takes a Newton step in c, and they differ in the step in b.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// NL-GS: H₂₂ and the gradient by b are evaluated at the new c.
    NonlinearGaussSeidel,
    /// L-GS: both are evaluated at the old c, and the gradient is corrected by H₂₁ times the step in c.
    LinearGaussSeidel,
    /// JB: both are evaluated at the old c.
    Jacobi,
}

impl Scheme {
    /// The three schemes, in the paper's order.
    pub const ALL: [Self; 3] = [Self::NonlinearGaussSeidel, Self::LinearGaussSeidel, Self::Jacobi];
}

impl fmt::Display for Scheme {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::NonlinearGaussSeidel => "nl-gs",
            Self::LinearGaussSeidel => "l-gs",
            Self::Jacobi => "jacobi",
        })
    }
}

//! Energy, gradient and Hessian: the paper's dense form and the banded forms.

mod blocks;
mod dense;
mod dense_gram;
mod joint;
mod local;
mod moments;
#[cfg(all(test, feature = "mpfr"))]
mod tests;

pub(crate) use blocks::Curvature;
pub use dense::Assembly;
pub(crate) use local::{CellTerms, KnotTerms, LocalTerms};

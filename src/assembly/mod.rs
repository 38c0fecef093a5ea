//! Energy, gradient and Hessian: the paper's dense form and the banded forms.

mod blocks;
mod joint;
mod local;

pub(crate) use blocks::Curvature;
pub(crate) use local::{CellTerms, KnotTerms, LocalTerms};

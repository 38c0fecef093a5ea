//! What a certificate says.

use std::fmt;

use serde::Serialize;

use super::Bounds;

/// The outcome of an attempt at a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    /// The critical point near the result's knots is a strict local minimiser, with an SPD Hessian.
    /// In the largest error: the stated error holds and is within the tolerance, and every requirement is kept.
    /// For least squares on a table: the stated error is right.
    Proved,
    /// The critical point near the result's knots is a saddle. For the others: one of those claims is false.
    Refuted,
    /// Nothing is claimed.
    Undecided,
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Proved => "proved",
            Self::Refuted => "refuted",
            Self::Undecided => "undecided",
        })
    }
}

/// Whether the inequality of the paper's Theorem 4.4 holds at one knot of the critical point, with
/// the essential infima of a and r as μ and r₀.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum KnotCondition {
    /// It is proved to hold.
    Holds,
    /// It is proved to fail. The condition is only sufficient, so this says nothing against the point.
    Fails,
    /// The enclosures of its two sides overlap.
    Undecided,
    /// The knot is fixed, and the condition does not concern it.
    Fixed,
}

/// A verdict on one result, and the bounds that were proved.
///
/// It serialises to one JSON object, which has the keys of [`CriticalPoint`] or of [`LargestError`] too if there is one.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Certificate {
    /// What was established.
    pub verdict: Verdict,
    /// A sentence that says what was proved and how far from the result, or why nothing was.
    pub reason: String,
    /// The precision of the arithmetic that gave the verdict.
    pub bits: u32,
    /// The knots that were treated as fixed, by their index among the knots, from 0. Every claim is
    /// about the energy with these knots held.
    pub fixed_indices: Vec<usize>,
    /// The true error of the spline as it was saved, whatever the verdict, in the norm of a least-squares fit or of an
    /// equation. `None` in the largest error, and if it could not be enclosed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<Bounds>,
    /// For an equation, the same for the largest distance from its true solution.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_error: Option<Bounds>,
    /// For a formula by least squares or an equation: those enclosures in a sentence, or why there are none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub accuracy: Option<String>,
    /// The minimiser or the saddle; `None` if the verdict is undecided, for a table, and in the largest error.
    #[serde(flatten)]
    pub critical_point: Option<CriticalPoint>,
    /// What was proved of a result in the largest error; `None` for any other.
    #[serde(flatten)]
    pub largest_error: Option<LargestError>,
}

/// The largest error of a spline as it was saved, and whether fewer knots could meet its tolerance.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LargestError {
    /// The true largest error, whatever the verdict. The upper bound is infinite if none was found.
    pub max_error: Bounds,
    /// About where the lower bound is reached.
    pub worst_x: f64,
    /// True if every spline with fewer knots is proved to miss the tolerance, and false if one is proved
    /// to meet it. `None` if neither is, if there is no tolerance, if the spacing is even, or if the verdict is not proved. Only splines
    /// with the same side, pinned ends and fixed knots count, here and in `knots_needed`.
    pub fewest_knots: Option<bool>,
    /// No spline with fewer knots than this meets the tolerance. `None` if there is no tolerance, or if
    /// the verdict is not proved.
    pub knots_needed: Option<usize>,
}

/// The only critical point of the energy in the box of `knots` and `values`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CriticalPoint {
    /// Each interior knot, fixed ones included.
    pub knots: Vec<Bounds>,
    /// The value at each node, ends included.
    pub values: Vec<Bounds>,
    /// The energy: ½∫ r (v − u)² for a fit, and ½∫ (a v′² + r v²) − ∫ f v for a boundary value
    /// problem, with the terms of any penalty and fluxes. `None` if f is not known to be integrable up
    /// to an end that is pinned to a value other than 0; that adds a constant which may be infinite.
    pub energy: Option<Bounds>,
    /// ‖J_G‖_A, the factor by which a step of any of the three block schemes shrinks a small error
    /// at least, in the Hessian's norm and to first order. `None` for a saddle, if the right end is pinned exactly, or if no knot is free.
    pub contraction: Option<Bounds>,
    /// About how many steps of NL-GS or L-GS gain one decimal digit near the minimiser; Jacobi needs
    /// twice as many. It comes from the upper bound of `contraction`, and is `None` if that is 1.
    pub steps_per_digit: Option<f64>,
    /// The number of negative eigenvalues of the Hessian. None of them is zero.
    pub negative_eigenvalues: usize,
    /// No knot of the result is further than this from its counterpart here.
    pub knot_distance: f64,
    /// No nodal value of the result is further than this from its counterpart here.
    pub value_distance: f64,
    /// Theorem 4.4's condition at each knot.
    pub theorem_4_4: Vec<KnotCondition>,
    /// The essential infimum of a, which is proved to be above 0. `None` for a fit.
    pub least_a: Option<Bounds>,
    /// The essential infimum of r, or of the weight, which is proved not to be below 0.
    pub least_r: Bounds,
}

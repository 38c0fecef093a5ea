//! What all panels share: their subject and their look.

use freeknot::Table;

// Okabe and Ito's colours, which colour-blind readers can tell apart.
pub(super) const TRUTH: &str = "#56b4e9";
pub(super) const SPLINE: &str = "#d55e00";
/// That colour as a shade shows it.
pub(super) const PALE_SPLINE: &str = "#f2cfb3";
pub(super) const ERROR: &str = "#0072b2";
pub(super) const FIXED: &str = "#000000";
pub(super) const BAND: &str = "#009e73";
pub(super) const INTERVAL: &str = "#e69f00";

/// More knots or iterations than this get no dots.
pub(super) const MOST_DOTS: usize = 150;

/// What was approximated.
pub struct Subject<'a> {
    pub title: String,
    /// The table and the names of its x and y, unless the solution has a problem.
    pub table: Option<(&'a Table, [String; 2])>,
    /// Whether the user chose the starting mesh.
    pub has_start: bool,
}

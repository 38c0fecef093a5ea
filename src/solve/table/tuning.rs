//! The numbers that steer the search for a table's knots. Work is counted in merges of two fits.

// The exhaustive search. Its work is counted in its own steps.

/// It is for at most so many stations, and on up to `FEW_STATIONS` it may always take `FULL_STEPS`: a second or two.
pub(super) const MOST_STATIONS: usize = 1 << 17;
pub(super) const FEW_STATIONS: usize = 1_000 + 2;
pub(super) const FULL_STEPS: u64 = 500_000_000;
/// Its first attempt takes so many steps, and so many more for each station. That is about what a heuristic search
/// would take at the least.
pub(super) const QUICK_STEPS: [u64; 2] = [2_000_000, 40];
/// On more stations, its second attempt may take about as long as the heuristic search did.
pub(super) const STEPS_PER_MERGE: u64 = 2;
/// A mesh within this share of the least cost is the best. It covers what the search lets a pin yield.
pub(super) const SAME_COST: f64 = 1e-10;
/// Rounding excuses a higher error, or a missed point, only up to this share of the values.
pub(super) const SLIGHT: f64 = 1e-6;
/// A knot must save this many times the rounding of the cost, so that one without use is surely worse.
pub(super) const PRICE: f64 = 3.0;
/// Where the best jumps are out of reach, they are first sought at about so many places, and then at so many on each
/// side of those found, in steps that halve.
pub(super) const COARSE_BREAKS: usize = 1_000;
pub(super) const NEAR_BREAKS: usize = 4;
/// The work of that grows with the cube of their count.
pub(super) const MOST_JUMPS: usize = 200;

// Budgets of the heuristic search.

/// The work for the global search, and again for the last descent.
pub(super) const BUDGET: u64 = 40_000_000;
/// From this many sites on, that budget is halved: a merge waits longer for memory, and what is left to find, noise,
/// is a smaller share of the error.
pub(super) const MANY_SITES: usize = 1 << 17;
/// What each knot adds, up to so many knots, so that a long mesh gets some passes too.
pub(super) const BUDGET_PER_KNOT: u64 = 1_000;
pub(super) const MOST_BUDGETED_KNOTS: usize = 200_000;
/// Each of the first descents may take one part in so many.
pub(super) const EARLY_PARTS: u64 = 4;
/// Under limits, the global search may take this many times the work of the fit without them, or else so much.
pub(super) const LIMITED_MULTIPLE: u64 = 2;
pub(super) const LEAST_LIMITED_BUDGET: u64 = 1_000_000;
/// A descent that needs more is crawling along a valley whose floor `f64` cannot reach.
pub(super) const MOST_ITERATIONS: usize = 10_000;

// Descents. One ends with a pass that gains less than its precision, as a share of the cost.

/// For growing a mesh, for the passes between changes of its size, among noise, and for telling minima apart.
pub(super) const ROUGH: f64 = 1e-3;
pub(super) const BRIEF: f64 = 1e-4;
pub(super) const FINE: f64 = 1e-5;
pub(super) const QUICK: f64 = 1e-7;
/// Costs that differ by less than this share count as the same minimum: a quick descent stops about so far above it.
pub(super) const SAME: f64 = 1e-6;
/// The places that are tried for a new knot, for a knot that moves, and for each of two that move together.
pub(super) const NEW_PLACES: usize = 32;
pub(super) const SINGLE_PLACES: usize = 48;
pub(super) const PAIR_PLACES: usize = 24;
/// The last descent shares so many places, and pairs of places, among its knots.
pub(super) const ALL_SINGLES: usize = 1 << 17;
pub(super) const ALL_PAIRS: usize = 1 << 18;
/// A descent gives up if it would need more passes than this to catch up with its rival.
pub(super) const PASSES_TO_CATCH_UP: f64 = 20.0;
/// The most Gauss–Newton steps in a pass: so many, and so many more for each knot.
pub(super) const MOST_STEPS: [usize; 2] = [20, 2];
/// A step takes less than half a cell, so that neighbours keep their order. One that fails is tried at this share.
pub(super) const LONGEST_STEP: f64 = 0.45;
pub(super) const SHORTER_STEP: f64 = 0.25;
/// The first push as a share of a cell, in a local descent and in any other, and the shortest.
pub(super) const FIRST_PUSH: [f64; 2] = [1.0 / 64.0, 0.5];
pub(super) const FINEST_PUSH: f64 = 1e-8;
/// A push that gains is followed by one this much longer.
pub(super) const LONGER_PUSH: f64 = 1.5;
/// A mesh grows or shrinks by at most one knot in so many between two passes.
pub(super) const BATCH: usize = 8;
/// How often the knots are spread by their usefulness before the first descent.
pub(super) const SPREADS: usize = 4;

// Exploring.

/// The most knots that are explored together. Longer meshes are explored in parts of so many cells.
pub(super) const WHOLE: usize = 40;
pub(super) const PART: usize = 16;
/// It ends after so many rounds without a gain, one more for every two knots, and more for each doubling of the sites
/// beyond so many: the more sites there are for each point of a grid, the more one round can miss.
pub(super) const IDLE_ROUNDS: usize = 4;
pub(super) const SITES_PER_GRID: usize = 128;
/// A round ends after so many perturbations for each free knot without a gain.
pub(super) const PERTURBATIONS: usize = 4;
/// The points of a grid: so many, so many more for each knot, and at most so many. The work grows with their square.
pub(super) const GRID_POINTS: [usize; 3] = [96, 16, 512];
/// The parabolas that a grid keeps, and how many times the best cost so far its mesh may have. A random grid only has
/// to lead to another valley; one of proven knots has to win by itself.
pub(super) const RANDOM_GRID: (usize, f64) = (2, 4.0);
pub(super) const PROVEN_GRID: (usize, f64) = (3, 1.0);
/// How many knots a perturbation moves, each as likely: a bend takes one, a step two and an outlier three.
pub(super) const KNOTS_MOVED: [usize; 5] = [1, 1, 2, 2, 3];

// Long tables whose residuals are mostly noise.

/// From this many sites on, a gain of a fraction of one row's variance is too small a share of the error to search for.
pub(super) const LONG: usize = 500;
/// Residuals are mostly noise if they cost at most this many times its estimate.
pub(super) const MOSTLY_NOISE: f64 = 1.2;
/// A knot is clear if it saves this many variances of a site, plus so many times what one more knot would.
pub(super) const CLEAR_VARIANCES: f64 = 40.0;
pub(super) const CLEAR_GAINS: f64 = 4.0;
/// A round that gains less than this share of the cost is idle.
pub(super) const LEAST_GAIN: f64 = 2e-4;
/// The rough sites that are kept, beyond one for each knot, and those that a coarse lattice takes.
pub(super) const ROUGH_SITES: usize = 24;
pub(super) const COARSE_ROUGH_SITES: usize = 4;
/// The points of a coarse and a fine lattice for each cell, and the proven knots that join them for each knot.
pub(super) const COARSE_POINTS: usize = 10;
pub(super) const FINE_POINTS: usize = 24;
pub(super) const PROVEN_POINTS: usize = 8;
/// Up to any point of a lattice, a path has at most this many knots more or fewer than the guide.
pub(super) const BAND: usize = 4;
/// The sites that a lattice's shortest probe looks at.
pub(super) const GLANCE: usize = 8;
/// A path that costs this many variances of a site more than a like one will not catch up by a better value.
pub(super) const MARGIN: f64 = 10.0;
/// It may fall behind by the price of one knot and this many variances, or without prices to so many times the guide's cost.
pub(super) const SLACK: f64 = 8.0;
pub(super) const CEILING: f64 = 4.0;

// The count of knots.

/// The most counts that get a full search for `auto`.
pub(super) const MOST_SEARCHES: usize = 3;
/// Under limits the error may level off at any count, so an attempt has at most this many times the cells of the last.
pub(super) const LIMITED_GROWTH: f64 = 2.0;
/// A fit under limits that has no use for this many of its knots has none for more: a spike takes three.
pub(super) const ENOUGH_SPARE: usize = 3;
/// Knots crowd from one part in so many of those that the spacing has room for.
pub(super) const CROWDED_PARTS: usize = 4;
/// Thinning is for tolerances below this many times the noise, on at least so many sites.
pub(super) const NEAR_NOISE: f64 = 1.002;
pub(super) const FEWEST_THINNED_SITES: usize = 1000;
/// One of its batches removes at most one knot in this many, so that the losses stay about true.
pub(super) const THINNING_BATCH: usize = 6;
/// It has at most so many rounds of a descent and more removals, and this much work for them.
pub(super) const THINNING_ROUNDS: usize = 6;
pub(super) const THINNING_BUDGET: u64 = 150_000_000;
/// A thinned mesh of up to this many knots also gets so many global searches, each followed by more removals.
pub(super) const MOST_SEARCHED: usize = 2000;
pub(super) const SEARCHES_AFTER_THINNING: usize = 2;

// Starts under limits.

/// The dense start has a knot on at most about so many sites, or on so many for each knot that is asked for.
pub(super) const DENSE_SITES: [usize; 2] = [1024, 4];
/// It is thinned without descents to twice the knots and so many more.
pub(super) const DENSE_SPARE: usize = 8;

// Fits with a knot held, for its interval.

/// So many knots on each side follow it.
pub(super) const FOLLOWERS: usize = 3;

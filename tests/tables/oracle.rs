//! Best fits by dense least squares in the basis of truncated powers, and by trying every way to put
//! knots on samples and into gaps (Hudson's enumeration). It shares nothing with the solver.

use freeknot::nalgebra::{DMatrix, DVector};

use crate::generate::Samples;

/// A knot at `x`, or if `gap_end` is given, one anywhere between the two.
#[derive(Clone, Copy)]
struct Place {
    x: f64,
    gap_end: Option<f64>,
}

fn at(x: f64) -> Place {
    Place { x, gap_end: None }
}

/// Samples, and the values at their least and greatest x if those are pinned.
pub struct Oracle<'a> {
    pub samples: &'a Samples,
    pub ends: [Option<f64>; 2],
}

impl Oracle<'_> {
    fn abscissae(&self) -> Vec<f64> {
        let mut x = self.samples.x.clone();
        x.sort_by(f64::total_cmp);
        x.dedup();
        x
    }

    /// The coefficients of a ramp and a step for each place, then of 1 and x; and the error. A place
    /// that is no gap has no step. Pinned ends take away the last two functions.
    fn least_squares(&self, places: &[Place]) -> (DVector<f64>, f64) {
        let Samples { x, y, weights } = self.samples;
        let (left, right) = x.iter().fold((f64::MAX, f64::MIN), |(low, high), &x| (low.min(x), high.max(x)));
        let rising = |x: f64| (x - left) / (right - left);
        let hat = |side: usize, x: f64| if side == 0 { 1.0 - rising(x) } else { rising(x) };
        let power = |column: usize, x: f64| match places[column / 2] {
            place if column.is_multiple_of(2) => (x - place.x).max(0.0),
            place => f64::from(place.gap_end.is_some() && x > place.x),
        };
        let basis = |column: usize, x: f64| match column.checked_sub(2 * places.len()) {
            None => power(column, x) - power(column, right) * rising(x),
            Some(side) => self.ends[side].map_or(hat(side, x), |_| 0.0),
        };
        let pinned = |x: f64| (0..2).map(|side| self.ends[side].unwrap_or(0.0) * hat(side, x)).sum::<f64>();
        let matrix =
            DMatrix::from_fn(x.len(), 2 * places.len() + 2, |i, column| weights[i].sqrt() * basis(column, x[i]));
        let target = DVector::from_fn(x.len(), |i, _| weights[i].sqrt() * (y[i] - pinned(x[i])));
        // Gram–Schmidt, done twice, that drops the columns which add nothing but rounding.
        let mut orthogonal: Vec<(DVector<f64>, DVector<f64>)> = Vec::new();
        let mut coefficients = DVector::zeros(matrix.ncols());
        for column in 0..matrix.ncols() {
            let mut vector = matrix.column(column).into_owned();
            let mut recipe = DVector::from_fn(matrix.ncols(), |row, _| f64::from(row == column));
            for (earlier, its_recipe) in orthogonal.iter().chain(&orthogonal) {
                let share = earlier.dot(&vector);
                vector.axpy(-share, earlier, 1.0);
                recipe.axpy(-share, its_recipe, 1.0);
            }
            let length = vector.norm();
            if length > 1e-10 {
                coefficients.axpy(vector.dot(&target) / length / length, &recipe, 1.0);
                orthogonal.push((vector / length, recipe / length));
            }
        }
        let error = (&matrix * &coefficients - target).norm() / weights.iter().sum::<f64>().sqrt();
        (coefficients, error)
    }

    /// The least error with these knots.
    pub fn error_with(&self, knots: &[f64]) -> f64 {
        self.least_squares(&knots.iter().copied().map(at).collect::<Vec<_>>()).1
    }

    /// The least error with the `fixed` knots and at most `free` others.
    pub fn least_error(&self, free: usize, fixed: &[f64]) -> f64 {
        let x = self.abscissae();
        let gaps = x.windows(2).map(|gap| Place { x: gap[0], gap_end: Some(gap[1]) });
        let places: Vec<_> = gaps.chain(x.iter().copied().map(at)).collect();
        self.enumerate(&mut fixed.iter().copied().map(at).collect(), &places, free)
    }

    fn enumerate(&self, chosen: &mut Vec<Place>, left: &[Place], free: usize) -> f64 {
        let (coefficients, _) = self.least_squares(chosen);
        // c (x − a) + d is c (x − knot) for the knot a − d/c.
        let knot = |(index, place): (usize, &Place)| match place.gap_end {
            None => Some(place.x),
            Some(end) => Some(place.x - coefficients[2 * index + 1] / coefficients[2 * index])
                .filter(|knot| (place.x..end).contains(knot)),
        };
        let knots: Option<Vec<f64>> = chosen.iter().enumerate().map(knot).collect();
        let mut least = knots.map_or(f64::INFINITY, |knots| self.error_with(&knots));
        for (index, &place) in left.iter().enumerate().filter(|_| free > 0) {
            chosen.push(place);
            least = least.min(self.enumerate(chosen, &left[index + 1..], free - 1));
            chosen.pop();
        }
        least
    }
}

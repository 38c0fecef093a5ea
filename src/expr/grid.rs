//! The points at which the parts of a formula are first looked at.

/// The ends of `count` even cells, in no order. If the first or last of those spans decades, as many geometric ones too.
pub(super) fn grid(left: f64, right: f64, count: usize) -> Vec<f64> {
    let shares = (1..count).map(|i| i as f64 / count as f64);
    let mut points: Vec<f64> = shares.clone().map(|share| left + (right - left) * share).collect();
    let (near, far) = if left > 0.0 { (left, right) } else { (right, left) };
    if (left > 0.0 || right < 0.0) && near.abs() * (count as f64) < far.abs() {
        let (first, last) = (libm::log(near.abs()), libm::log(far.abs()));
        points.extend(shares.map(|share| libm::exp(first + (last - first) * share).copysign(near)));
    }
    if left < 0.0 && 0.0 < right {
        // Rounding moves the point that should be 0, and 2^x − 1 would then seem to vanish there.
        points.iter_mut().filter(|x| x.abs() < 4.0 * f64::EPSILON * (right - left)).for_each(|x| *x = 0.0);
    }
    points.extend([left, right]);
    points
}

//! Whether some broken line passes a row of openings, by trying every way to put its knots into the gaps.
//!
//! The lines that the present link may follow form a convex polygon, in their values (p, q) at the two ends of a
//! gap. One knot in the gap lets p fall and q rise, or the reverse. Two knots allow any line, so more are useless.

/// Stands for an unbounded value. The cases' values are below 100.
const FAR: f64 = 1e5;

type Point = [f64; 2];

#[derive(Clone, Copy, Debug)]
pub struct Opening {
    pub x: f64,
    pub low: f64,
    pub high: f64,
    pub is_fixed_knot: bool,
}

pub fn can_pass(openings: &[Opening], free_knots: usize) -> bool {
    openings.iter().all(|opening| opening.low <= opening.high)
        && passes_from(openings, &any_line_from(openings[0].low.max(-FAR), openings[0].high.min(FAR)), free_knots)
}

fn any_line_from(low: f64, high: f64) -> Vec<Point> {
    vec![[low, -FAR], [high, -FAR], [high, FAR], [low, FAR]]
}

fn passes_from(openings: &[Opening], lines: &[Point], knots: usize) -> bool {
    let bent = |far: f64| {
        let moved = |&[p, q]: &Point| [[p, q], [p - far, q], [p, q + far], [p - far, q + far]];
        hull(lines.iter().flat_map(moved).collect())
    };
    arrives(openings, lines, knots)
        || (knots >= 1 && [FAR, -FAR].into_iter().any(|far| arrives(openings, &bent(far), knots - 1)))
        || (knots >= 2 && arrives(openings, &any_line_from(-FAR, FAR), knots - 2))
}

fn arrives(openings: &[Opening], lines: &[Point], knots: usize) -> bool {
    let (from, to) = (openings[0], openings[1]);
    let lines = clipped(&clipped(lines, to.low, 1.0), to.high, -1.0);
    let Some(next) = openings.get(2).filter(|_| !lines.is_empty()) else { return !lines.is_empty() };
    let onward: Vec<Point> = if to.is_fixed_knot {
        let values = || lines.iter().map(|line| line[1]);
        any_line_from(values().fold(f64::MAX, f64::min), values().fold(f64::MIN, f64::max))
    } else {
        lines.iter().map(|&[p, q]| [q, q + (q - p) * (next.x - to.x) / (to.x - from.x)]).collect()
    };
    passes_from(&openings[1..], &onward, knots)
}

/// The part of a polygon in which `sign` × (q − `bound`) ≥ 0.
fn clipped(polygon: &[Point], bound: f64, sign: f64) -> Vec<Point> {
    let mut kept = Vec::new();
    for (index, &a) in polygon.iter().enumerate() {
        let b = polygon[(index + 1) % polygon.len()];
        let [has_a, has_b] = [a, b].map(|point| sign * (point[1] - bound) >= 0.0);
        if has_a {
            kept.push(a);
        }
        if has_a != has_b {
            kept.push([a[0] + (b[0] - a[0]) * (bound - a[1]) / (b[1] - a[1]), bound]);
        }
    }
    kept
}

/// Andrew's monotone chain.
fn hull(mut points: Vec<Point>) -> Vec<Point> {
    points.sort_by(|a, b| a.partial_cmp(b).unwrap());
    let mut hull = Vec::new();
    for _ in 0..2 {
        let mut chain: Vec<Point> = Vec::new();
        for &c in &points {
            while let [.., a, b] = chain[..]
                && (b[0] - a[0]) * (c[1] - b[1]) <= (b[1] - a[1]) * (c[0] - b[0])
            {
                chain.pop();
            }
            chain.push(c);
        }
        hull.extend(chain);
        points.reverse();
    }
    hull
}

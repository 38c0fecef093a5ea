//! The best line of a run of stations, which grows by one at a time.
//!
//! The sums are taken about a reference line of doubles, which follows the best line. So little cancels, and intervals
//! widen only in proportion to the number of stations.

use super::stations::Station;
use crate::lines::LineFit;
use crate::number::Enclosure;

#[derive(Clone, Copy)]
pub(super) struct Run<S> {
    /// The reference is the line through (`x`, `y`) with this slope.
    x: f64,
    y: f64,
    slope: f64,
    /// Σ w, and Σ w times d, d², e, d e and e², for the distance d from `x` and the height e above the reference.
    weight: S,
    d: S,
    dd: S,
    e: S,
    de: S,
    ee: S,
    /// The reference moves when Σ w or Σ w d² would pass these.
    limits: [f64; 2],
    /// How many of its stations have a weight.
    pub weighted: usize,
}

/// A best line. Any other costs `weight` (its miss at the centre)² + `spread` (its miss in slope)² more.
#[derive(Clone, Copy)]
pub(super) struct BestLine<S> {
    origin: f64,
    /// The centre less `origin`.
    centre: S,
    mean: S,
    pub slope: S,
    pub weight: S,
    pub spread: S,
    pub cost: S,
}

impl<S: Enclosure> BestLine<S> {
    /// `x` less the centre.
    #[inline]
    pub(super) fn arm(&self, x: f64) -> S {
        (S::from(x) - self.origin.into()) - self.centre
    }

    #[inline]
    pub(super) fn at_arm(&self, arm: S) -> S {
        self.mean + self.slope * arm
    }
}

impl<S: Enclosure> Run<S> {
    pub(super) fn empty() -> Self {
        let zero = S::from(0.0);
        let (weight, d, dd, e, de, ee) = (zero, zero, zero, zero, zero, zero);
        Self { x: 0.0, y: 0.0, slope: 0.0, weight, d, dd, e, de, ee, limits: [0.0; 2], weighted: 0 }
    }

    /// Adds a station at either end.
    #[inline]
    pub(super) fn push(&mut self, station: &Station<S>) {
        if !station.has_weight {
            return;
        }
        let (weight, distance) = (station.weight.middle(), station.x - self.x);
        if self.weight.middle() + weight >= self.limits[0]
            || self.dd.middle() + weight * distance * distance >= self.limits[1]
        {
            self.follow(station);
        }
        let d = S::from(station.x) - self.x.into();
        let e = (station.y - self.y.into()) - d * self.slope.into();
        let (wd, we) = (station.weight * d, station.weight * e);
        (self.weight, self.d, self.dd) = (self.weight + station.weight, self.d + wd, self.dd + wd * d);
        (self.e, self.de, self.ee) = (self.e + we, self.de + wd * e, self.ee + we * e);
        self.weighted += 1;
    }

    /// Moves the reference to about the best line with the next station. Any move keeps the sums true.
    #[cold]
    fn follow(&mut self, next: &Station<S>) {
        let mut fit =
            LineFit { weight: next.weight.middle(), origin: next.x, mean: next.y.middle(), ..LineFit::default() };
        if self.weighted > 0 {
            let line = self.best_line();
            let [weight, centre, mean, spread, slope] =
                [line.weight, line.centre, line.mean, line.spread, line.slope].map(S::middle);
            fit = fit.merge(&LineFit { weight, origin: line.origin, centre, mean, spread, slope, residual: 0.0 });
        }
        let (x, y, slope) = (fit.origin + fit.centre, fit.mean, fit.slope);
        if self.weighted > 0 {
            // d gains `shift`, and e gains `lift` + `tilt` d.
            let (shift, tilt) = (S::from(self.x) - x.into(), S::from(self.slope) - slope.into());
            let lift = (S::from(self.y) - y.into()) - shift * slope.into();
            let e = self.e + lift * self.weight + tilt * self.d;
            let de = self.de + lift * self.d + tilt * self.dd;
            let d = self.d + shift * self.weight;
            self.ee = self.ee + lift * (self.e + e) + tilt * (self.de + de);
            (self.dd, self.d, self.e, self.de) = (self.dd + shift * (self.d + d), d, e, de + shift * e);
        }
        (self.x, self.y, self.slope, self.limits) = (x, y, slope, [2.0 * fit.weight, 2.0 * fit.spread]);
    }

    /// It needs a station with a weight. Through a single one, the line is level.
    #[inline]
    pub(super) fn best_line(&self) -> BestLine<S> {
        let (zero, share) = (S::from(0.0), S::from(1.0) / self.weight);
        let (centre, height) = (self.d * share, self.e * share);
        let mean = S::from(self.y) + (height + centre * self.slope.into());
        let level =
            BestLine { origin: self.x, centre, mean, slope: zero, weight: self.weight, spread: zero, cost: zero };
        if self.weighted == 1 {
            return level;
        }
        let (spread, moment) = ((self.dd - self.d * centre).not_negative(), self.de - self.d * height);
        let tilt = moment / spread;
        let cost = (self.ee - self.e * height - moment * tilt).not_negative();
        BestLine { slope: tilt + self.slope.into(), spread, cost, ..level }
    }

    /// The least cost of a line.
    #[inline]
    pub(super) fn cost(&self) -> S {
        if self.weighted <= 2 { 0.0.into() } else { self.best_line().cost }
    }
}

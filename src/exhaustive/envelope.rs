//! The lower envelope of the candidates at one station, and what it rules out.
//!
//! The envelope is found in doubles, and only proposes rivals. Each value that is dropped is checked against its rival
//! in the search's own arithmetic.

use super::candidate::Candidate;
use super::prefix::Parabola;
use super::range::{EVERY, Range, common, is_empty};
use crate::number::Enclosure;

/// A rival that is cheaper on only a part of a piece is tried on all but this share of it.
const NEAR_CROSSING: f64 = 1e-3;

/// From the end of the piece before up to `end`.
#[derive(Clone, Copy)]
struct Piece {
    end: f64,
    /// `None` where nothing is below the cap.
    winner: Option<usize>,
    cost: Parabola<f64>,
    /// The winner's cost is at most this on the piece.
    ceiling: f64,
}

#[derive(Default)]
pub(super) struct Envelope {
    pieces: Vec<Piece>,
    spare: Vec<Piece>,
    cap: f64,
    /// A rival must be cheaper by more than this.
    doubt: f64,
}

impl Envelope {
    pub(super) fn reset(&mut self, cap: f64, doubt: f64) {
        self.pieces.clear();
        self.pieces.push(Piece { end: f64::INFINITY, winner: None, cost: Parabola::flat(cap), ceiling: cap });
        (self.cap, self.doubt) = (cap, doubt);
    }

    /// The indices of the pieces that reach into a range.
    #[inline]
    fn over(&self, [low, high]: Range) -> std::ops::Range<usize> {
        let first = self.pieces.partition_point(|piece| piece.end < low);
        first..first + 1 + self.pieces[first..].iter().take_while(|piece| piece.end < high).count()
    }

    #[inline]
    fn range_of(&self, piece: usize) -> Range {
        [piece.checked_sub(1).map_or(EVERY[0], |before| self.pieces[before].end), self.pieces[piece].end]
    }

    pub(super) fn winners(&self) -> impl Iterator<Item = usize> {
        self.pieces.iter().filter_map(|piece| piece.winner)
    }

    /// Lets the candidate with this index compete, where it is sure.
    #[inline]
    pub(super) fn insert<S: Enclosure>(&mut self, candidates: &[Candidate<S>], index: usize) {
        let (range, cost) = (candidates[index].values.sure, candidates[index].cost.middle());
        if range[0] >= range[1] {
            return;
        }
        let gains = |piece: usize| {
            let (Piece { cost: rival, ceiling, .. }, part) = (&self.pieces[piece], common(self.range_of(piece), range));
            cost.least < *ceiling && part[0] < part[1] && !is_above(&cost, rival, part, 0.0)
        };
        let over = self.over(range);
        if let Some(first) = over.clone().find(|&piece| gains(piece)) {
            self.rebuild(candidates, index, first..over.end);
        }
    }

    fn rebuild<S: Enclosure>(&mut self, candidates: &[Candidate<S>], index: usize, changed: std::ops::Range<usize>) {
        let (range, cost) = (candidates[index].values.sure, candidates[index].cost.middle());
        let mut pieces = std::mem::take(&mut self.spare);
        pieces.clear();
        pieces.extend(&self.pieces[..changed.start]);
        for old in changed.clone() {
            let (piece, [mut from, to]) = (self.pieces[old], self.range_of(old));
            let [low, high] = common([from, to], range);
            let [first, second] = crossings(&cost, &piece.cost).map(|v| v.max(low).min(high));
            for end in [low, first, second, high, to] {
                if end <= from {
                    continue;
                }
                let inside =
                    if from.is_finite() && end.is_finite() { from.midpoint(end) } else { 0_f64.clamp(from, end) };
                let wins = low <= from && end <= high && cost.at(inside) < piece.cost.at(inside);
                let (winner, cost) = if wins { (Some(index), cost) } else { (piece.winner, piece.cost) };
                let exact = |winner: usize| [from, end].map(|v| candidates[winner].cost.at(v.into()).high());
                let ceiling = winner.map_or(self.cap, |winner| exact(winner).into_iter().fold(f64::MIN, f64::max));
                match pieces.last_mut().filter(|last| last.winner == winner) {
                    Some(last) => (last.end, last.ceiling) = (end, last.ceiling.max(ceiling)),
                    None => pieces.push(Piece { end, winner, cost, ceiling }),
                }
                from = end;
            }
        }
        pieces.extend(&self.pieces[changed.end..]);
        self.spare = std::mem::replace(&mut self.pieces, pieces);
    }

    /// What is left of a candidate's possible values after those at both ends that are beaten.
    #[inline]
    pub(super) fn unbeaten<S: Enclosure>(&self, candidates: &[Candidate<S>], index: usize) -> Range {
        let (own, mut range) = (&candidates[index].cost, candidates[index].values.possible);
        let is_beaten = |piece: usize, part: Range| {
            let Piece { winner, ceiling, .. } = self.pieces[piece];
            let rival = || winner.map_or(Parabola::flat(self.cap.into()), |winner| candidates[winner].cost);
            winner != Some(index)
                && (own.least.low() > ceiling + self.doubt || is_above(own, &rival(), part, self.doubt))
        };
        let mut over = self.over(range);
        for side in 0..2 {
            while let Some(piece) = if side == 0 { over.clone().next() } else { over.clone().next_back() } {
                let mut part = common(self.range_of(piece), range);
                if is_beaten(piece, part) {
                    range[side] = part[1 - side];
                    over = if side == 0 { piece + 1..over.end } else { over.start..piece };
                    continue;
                }
                part[1 - side] += NEAR_CROSSING * (part[side] - part[1 - side]);
                if !S::IS_POINT && part.iter().all(|v| v.is_finite()) && !is_empty(part) && is_beaten(piece, part) {
                    range[side] = part[1 - side];
                }
                break;
            }
        }
        if over.is_empty() { [EVERY[1], EVERY[0]] } else { range }
    }

    /// Whether a candidate's best line may be followed by a falling and by a rising break, in a gap this long.
    pub(super) fn open_breaks<S: Enclosure>(&self, candidates: &[Candidate<S>], index: usize, gap: S) -> [bool; 2] {
        let own = &candidates[index];
        let (value, cost) = (own.cost.rest, own.cost.least.low() - self.doubt);
        let winner = self.pieces[self.over([value.middle(); 2]).start].winner.filter(|&winner| winner != index);
        let Some(rival) = winner.map(|winner| &candidates[winner]) else { return [true; 2] };
        if !rival.undercuts(value, cost) {
            return [true; 2];
        }
        let (own_end, rival_end) = (own.beyond(gap).value, rival.beyond(gap));
        if rival.undercuts(rival_end.centre + (own_end - rival_end.value) / rival_end.slope, cost) {
            return [false; 2];
        }
        let excess = rival_end.at(value) - own_end;
        [excess.low() < 0.0, excess.high() > 0.0]
    }
}

/// Whether `own` less `rival` is surely above `margin` on the whole range.
#[inline]
fn is_above<S: Enclosure>(own: &Parabola<S>, rival: &Parabola<S>, range: Range, margin: f64) -> bool {
    if !range.iter().all(|v| v.is_finite()) {
        return rival.is_flat && (own.least - rival.least).low() > margin;
    }
    let excess = range.map(|v| (own.at(v.into()) - rival.at(v.into())).low());
    if !(excess[0] > margin && excess[1] > margin) {
        return false;
    }
    let half_slope = |v: f64| own.stiffness * (S::from(v) - own.rest) - rival.stiffness * (S::from(v) - rival.rest);
    let bend = own.stiffness - rival.stiffness;
    if bend.high() <= 0.0 || half_slope(range[0]).low() >= 0.0 || half_slope(range[1]).high() <= 0.0 {
        return true;
    }
    // The least excess may be inside. It is that at the vertex, and at most a sag below the chord.
    let at_vertex =
        own.least - rival.least - own.stiffness * rival.stiffness * (own.rest - rival.rest).squared() / bend;
    let sag = || bend * (S::from(range[1]) - range[0].into()).squared() * 0.25.into();
    at_vertex.low() > margin || (S::from(excess[0].min(excess[1])) - sag()).low() > margin
}

/// The values at which two parabolas are equal, in order. One that does not exist is minus infinity.
fn crossings(own: &Parabola<f64>, rival: &Parabola<f64>) -> [f64; 2] {
    // In terms of d = v − own.rest, the difference is a d² − 2b d + c.
    let apart = own.rest - rival.rest;
    let (a, b) = (own.stiffness - rival.stiffness, rival.stiffness * apart);
    let c = own.least - rival.least - b * apart;
    let large = b + (b * b - a * c).sqrt().copysign(b);
    let [first, second] = [large / a, c / large].map(|d| if d.is_finite() { own.rest + d } else { EVERY[0] });
    [first.min(second), first.max(second)]
}

#[cfg(all(test, feature = "mpfr"))]
mod tests {
    use super::*;
    use crate::number::FastInterval as Fast;

    /// 1 + 2 (v − r)² is above v² at both ends for each r, but not at v = 2r if |r| = 1.
    #[test]
    fn a_doubtful_slope_at_an_end_does_not_rule_out_a_dip() {
        let parabola = |least: f64, stiffness: f64, rest| Parabola {
            least: least.into(),
            stiffness: stiffness.into(),
            rest,
            is_flat: false,
        };
        let (rest, rival) = (Fast { low: -0.1, high: 1.0 }, parabola(0.0, 1.0, Fast::ZERO));
        assert!(!is_above(&parabola(1.0, 2.0, rest), &rival, [0.0, 10.0], 0.0));
        assert!(!is_above(&parabola(1.0, 2.0, -rest), &rival, [-10.0, 0.0], 0.0));
    }
}

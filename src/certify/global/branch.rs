//! Dividing an equation's chains in two, so that each side can have the relaxation that suits it.

use super::grid::Grid;
use super::paths::Candidate;

/// The chains that have at least so many breaks in the boxes left of a border, or else the others.
#[derive(Clone, Copy, Debug)]
pub(super) struct Side {
    border: f64,
    breaks: u32,
    has_them: bool,
}

impl Side {
    /// The side of `other` that leaves out `own`, where two meshes differ most for the size of their cells. `None` if no
    /// border lies between any two of their like knots.
    pub(super) fn apart(grid: &Grid, own: &[f64], other: &[f64]) -> Option<Self> {
        let (borders, mut best) = (&grid.borders, (0.0, None));
        let node = |knots: &[f64], index: usize| match index.checked_sub(1) {
            None => borders[0].name,
            Some(knot) => knots.get(knot).copied().unwrap_or(borders[borders.len() - 1].name),
        };
        for index in 1..=own.len().max(other.len()) {
            let (from, to) = (node(own, index), node(other, index));
            let between = &borders[borders.partition_point(|border| border.name <= from.min(to))..];
            let between = &between[..between.partition_point(|border| border.name < from.max(to))];
            let cell = |knots: &[f64]| node(knots, index + 1) - node(knots, index - 1);
            let distance = (to - from).abs() / cell(own).min(cell(other));
            if let Some(border) = between.get(between.len() / 2).filter(|_| distance > best.0) {
                best = (distance, Some(Self { border: border.name, breaks: index as u32, has_them: to < from }));
            }
        }
        best.1
    }

    pub(super) fn opposite(self) -> Self {
        Self { has_them: !self.has_them, ..self }
    }

    pub(super) fn holds(&self, knots: &[f64]) -> bool {
        (knots.partition_point(|&knot| knot < self.border) >= self.breaks as usize) == self.has_them
    }

    /// Each chain has one segment that crosses the border, and its state tells how many breaks are before it.
    pub(super) fn of(&self, grid: &Grid, candidates: &[Candidate]) -> Vec<Candidate> {
        let border = grid.borders.partition_point(|border| border.name < self.border) as u32;
        let kept = |Candidate { stations, spent }: &Candidate| {
            let spent = match stations[0] <= border && border < stations[1] {
                false => spent.clone(),
                true if self.has_them => spent.start.max(self.breaks)..spent.end,
                true => spent.start..spent.end.min(self.breaks),
            };
            (!spent.is_empty()).then_some(Candidate { stations: *stations, spent })
        };
        candidates.iter().filter_map(kept).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::super::grid::Border;
    use super::super::oracle::terms;
    use super::super::piece::Hold;
    use super::*;
    use crate::support::for_all;

    #[test]
    fn each_chain_is_on_the_side_that_its_breaks_give_and_on_no_other() {
        let boxes = proptest::collection::vec(1..=5u32, 0..4);
        for_all(200, (terms(5), boxes, 1..5u8, 1..4u32), |(mut terms, mut boxes, border, breaks)| {
            let grid = Grid::new(&mut terms, (0..=5).map(|x| Border::at(x.into())).collect(), [Hold::Free; 2]).unwrap();
            boxes.sort_unstable();
            let stations = [&[0], &boxes[..], &[6]].concat();
            let segment =
                |(pair, spent): (&[u32], u32)| Candidate { stations: [pair[0], pair[1]], spent: spent..spent + 1 };
            let chain: Vec<_> = stations.windows(2).zip(0..).map(segment).collect();
            let knots: Vec<f64> = boxes.iter().map(|&station| f64::from(station) - 0.5).collect();
            let side = Side { border: border.into(), breaks, has_them: true };
            assert_ne!(side.holds(&knots), side.opposite().holds(&knots));
            for side in [side, side.opposite()] {
                assert_eq!(side.of(&grid, &chain).len() == chain.len(), side.holds(&knots));
            }
        });
    }
}

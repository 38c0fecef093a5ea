//! Meshes whose cells have one width.

/// All even meshes of an interval.
#[derive(Clone, Copy, Debug)]
pub(crate) struct EvenMeshes {
    pub span: [f64; 2],
    /// Whether the width is a power of two, at least 1. The right end may then cut the last cell short.
    pub is_whole: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct EvenMesh {
    pub span: [f64; 2],
    pub cells: usize,
    /// The width of all cells together, if none were cut short.
    pub reach: f64,
}

impl EvenMeshes {
    /// The one with the fewest cells that has at least `cells`.
    pub(crate) fn at_least(self, cells: usize) -> Option<EvenMesh> {
        let (span, length) = (self.span, self.span[1] - self.span[0]);
        if !self.is_whole {
            return Some(EvenMesh { span, cells, reach: length });
        }
        let of_width = |width: f64| {
            let cells = (length / width).ceil();
            EvenMesh { span, cells: cells as usize, reach: cells * width }
        };
        // Of the widths that give one cell, the least.
        let widest = (length as u64).checked_next_power_of_two()?.ilog2();
        (0..=widest).rev().map(|shift| of_width((1_u64 << shift) as f64)).find(|mesh| mesh.cells >= cells)
    }

    /// Those with at least `cells`, from the coarsest on.
    pub(crate) fn from(self, cells: usize) -> impl Iterator<Item = EvenMesh> {
        std::iter::successors(self.at_least(cells), move |mesh| self.at_least(mesh.cells + 1))
    }

    /// The one whose nodes are exactly `x`.
    pub(crate) fn with_nodes(self, x: &[f64]) -> Option<EvenMesh> {
        self.at_least(x.len() - 1).filter(|mesh| mesh.nodes().eq(x.iter().copied()))
    }
}

impl EvenMesh {
    /// Exported code repeats this arithmetic.
    pub(crate) fn node(&self, index: usize) -> f64 {
        if index < self.cells { self.span[0] + self.reach * index as f64 / self.cells as f64 } else { self.span[1] }
    }

    pub(crate) fn nodes(&self) -> impl Iterator<Item = f64> {
        (0..=self.cells).map(|index| self.node(index))
    }

    pub(crate) fn width(&self) -> f64 {
        self.reach / self.cells as f64
    }

    /// The cell that holds `x`, or is beside it by rounding.
    pub(crate) fn cell_near(&self, x: f64) -> usize {
        (((x - self.span[0]) / self.width()) as usize).min(self.cells - 1)
    }
}

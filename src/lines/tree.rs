//! The fit of any run of stretches, from logarithmically many partial fits: a segment tree.

use std::ops::Range;

/// Entry i merges the entries 2i and 2i + 1, and the second half holds the leaves.
#[derive(Clone, Debug, Default)]
pub(crate) struct MergeTree<T>(Vec<T>);

impl<T: Copy + Default> MergeTree<T> {
    pub(crate) fn new(leaves: impl ExactSizeIterator<Item = T>, merge: impl Fn(&T, &T) -> T) -> Self {
        let count = leaves.len();
        let mut entries = Vec::with_capacity(2 * count);
        entries.resize(count, T::default());
        entries.extend(leaves);
        for entry in (1..count).rev() {
            entries[entry] = merge(&entries[2 * entry], &entries[2 * entry + 1]);
        }
        Self(entries)
    }

    #[inline]
    pub(crate) fn leaf(&self, index: usize) -> &T {
        &self.0[self.0.len() / 2 + index]
    }

    /// All leaves merged. There must be one.
    pub(crate) fn root(&self) -> &T {
        &self.0[1]
    }

    /// Visits entries that together hold just these leaves. Each level of the tree, from the leaves
    /// up, may have one at the left end of what remains, and one at the right.
    #[inline]
    pub(crate) fn cover(&self, leaves: Range<usize>, mut visit: impl FnMut(Option<&T>, Option<&T>)) {
        let (mut low, mut high) = (leaves.start + self.0.len() / 2, leaves.end + self.0.len() / 2);
        while low < high {
            visit((low % 2 == 1).then(|| &self.0[low]), (high % 2 == 1).then(|| &self.0[high - 1]));
            (low, high) = (low.div_ceil(2), high / 2);
        }
    }
}

//! Proofs about one result.

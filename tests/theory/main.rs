//! The paper's theory, attacked statement by statement. `proofs-notes/README.md` is the index.
//!
//! The index also explains why the filter `lemma_4_3` runs the eigenvalue bounds of Lemma 4.2.
#![cfg(feature = "mpfr")]

#[path = "../support/mod.rs"]
mod support;

mod cases;
mod critical;
mod matrices;
mod objectives;

mod arithmetics;
mod best_lines;
mod beyond_the_paper;
mod block_schemes;
mod coq;
mod integrals;
mod knot_block;
mod lemma_3_2;
mod lemma_3_3;
mod lemma_4_1;
mod lemma_4_2;
mod lemma_4_3;
mod linear_time;
mod rates;
mod reference;
mod refusals;
mod theorem_4_4;

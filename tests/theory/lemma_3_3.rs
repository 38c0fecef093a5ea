//! Lemma 3.3 and Theorem 3.4, decided exactly for condition numbers up to 1e20.

use freeknot::block::Scheme;
use freeknot::nalgebra::DMatrix;
use freeknot::rug::Rational;
use freeknot::theory::{TheoryError, energy_norm, jacobian, lemma_3_3, splitting, theorem_3_4};
use proptest::collection::vec;

use crate::cases::ratio;
use crate::matrices::{form, multiply, spd_matrices};
use crate::support::for_all_counting;

/// M = A/2 + A P A for a random P, so that M + Mᵀ − A has the signs of P + Pᵀ, whatever A is.
#[test]
fn each_side_implies_the_other() {
    for_all_counting(200, (spd_matrices(), vec(-4..=4, 36), 0..12), |(hessian, entries, shift)| {
        let a = hessian.matrix();
        let p = DMatrix::from_fn(a.nrows(), a.nrows(), |i, j| {
            Rational::from(entries[6 * i + j] + i32::from(i == j) * shift)
        });
        let m = multiply(a, &multiply(&p, a)).zip_map(a, |entry, own| entry + own / 2u32);
        let lemma = match lemma_3_3(a, &m) {
            Err(TheoryError::Singular) => return [false; 2],
            lemma => lemma.unwrap(),
        };
        let is_spd = lemma.splitting.holds_strictly();
        assert_eq!(lemma.contraction.holds_strictly(), is_spd);
        assert_eq!(lemma.contraction.holds(), lemma.splitting.holds());
        [is_spd, !is_spd]
    });
}

/// M = A/2 gives E = −I: both claims hold with equality.
#[test]
fn the_boundary_case_is_not_a_contraction() {
    let a = DMatrix::from_row_slice(2, 2, &[2, 1, 1, 3].map(Rational::from));
    let lemma = lemma_3_3(&a, &a.map(|entry| entry / 2u32)).unwrap();
    for claim in [lemma.splitting, lemma.contraction] {
        assert!(claim.holds() && !claim.holds_strictly());
    }
}

#[test]
fn theorem_3_4_every_spd_hessian_contracts() {
    for_all_counting(160, (spd_matrices(), vec(1..=9, 6)), |(hessian, entries)| {
        let a = hessian.matrix();
        let v = DMatrix::from_fn(a.nrows(), 1, |i, _| Rational::from(entries[i]));
        for scheme in Scheme::ALL {
            let theorem = theorem_3_4(scheme, &hessian).unwrap();
            assert!(theorem.splitting.holds_strictly() && theorem.contraction.holds_strictly(), "{scheme}");
            // Apart from the library's elimination: B J = B − A, and J shortens a vector.
            let (b, j) = (splitting(scheme, &hessian), jacobian(scheme, &hessian).unwrap());
            assert_eq!(multiply(&b, &j), b.zip_map(a, |b, a| b - a));
            assert!(form(a, &multiply(&j, &v)) < form(a, &v));
        }
        [(1..a.nrows()).contains(&hessian.split())]
    });
}

/// In the norm of diag(1, 4), the map (x, y) ↦ (0, s x) has the norm 2s.
#[test]
fn the_energy_norm_encloses_a_known_value() {
    let a = DMatrix::from_row_slice(2, 2, &[1, 0, 0, 4].map(Rational::from));
    for s in [ratio(0, 1), ratio(1, 3), ratio(1, 2), ratio(1000, 7)] {
        let e = DMatrix::from_fn(2, 2, |i, j| if i > j { s.clone() } else { Rational::new() });
        let ([low, high], norm) = (energy_norm(&e, &a, 30).unwrap(), s * 2u32);
        assert!(low <= norm && norm < high && (high - low) << 30u32 <= norm.max(ratio(1, 1)));
    }
}

(** Lemma 3.3. *)

From Freeknot Require Export Elimination Norms.

Section Splitting.
  Variables (solve : solver) (m : nat) (A M : matrix).
  Hypotheses (correct : is_correct solve) (HA : SPD m A) (HM : invertible m M).

  Let E := iteration_matrix solve m M A.
  Let W x := x ⊖ times m E x.

  Lemma energy_identity x : form m A (times m E x) = form m A x - form m (symmetrised M A) (W x).
  Proof.
    assert (cross : pairing m A x (W x) = form m M (W x)).
    { rewrite pairing_symmetric, <- pairing_dot by easy. symmetry. apply dot_ext; [easy |].
      now apply iteration_matrix_solves. }
    assert (parts : forall w, form m (symmetrised M A) w = form m M w + form m M w - form m A w).
    { intros w. rewrite !form_pairing. rewrite (pairing_transpose m M) at 2. unfold pairing, symmetrised.
      linear_in_double_sums. ring. }
    rewrite (form_ext m A _ (fun i => 1 * x i + -1 * W x i)) by (intros i _; unfold W, difference; ring).
    rewrite form_combination, parts, cross by easy. ring.
  Qed.

  Lemma W_kernel x : is_zero m (W x) <-> is_zero m x.
  Proof.
    split; intros H.
    - apply (SPD_invertible m A HA). intros i Hi. rewrite <- (iteration_matrix_solves solve correct m M) by easy.
      now apply dot_zero.
    - intros i Hi. unfold W, difference, times. rewrite dot_zero, H by easy. ring.
  Qed.

  Lemma W_onto w : exists x, equal m (W x) w.
  Proof.
    exists (solve m A (times m M w)). intros i Hi. apply Rminus_diag_uniq. revert i Hi. apply (HM (_ ⊖ w)).
    intros i Hi. unfold times at 1. rewrite dot_difference. apply Rminus_diag_eq.
    etransitivity; [now apply iteration_matrix_solves | apply correct; auto using SPD_invertible].
  Qed.

  Lemma SPD_contracts : SPD m (symmetrised M A) -> has_norm_below_1 m (energy_norm m A) E.
  Proof.
    intros HS.
    assert (gain_is_norm : is_norm m (fun x => energy_norm m (symmetrised M A) (W x))).
    { apply composed_is_norm; auto using energy_norm_is_norm, W_kernel; intros; extensionality i;
        unfold W, difference, times; rewrite ?dot_scale, ?dot_plus; ring. }
    destruct (norm_le_norm m _ _ (energy_norm_is_norm m A HA) gain_is_norm) as (C & HC & bound).
    set (share := / (C * C + 1)). assert (Hshare : share * (C * C + 1) = 1) by (unfold share; field; nra).
    assert (0 < share < 1) by (split; nra).
    exists (sqrt (1 - share)). split; [rewrite <- sqrt_1 at 2; apply sqrt_lt_1_alt; lra |]. intros x.
    unfold energy_norm. rewrite <- sqrt_mult_alt by lra. apply sqrt_le_1_alt. rewrite energy_identity.
    assert (form m A x <= C * C * form m (symmetrised M A) (W x)).
    { rewrite <- !energy_norm_square by easy. specialize (bound x). cbn in bound.
      pose proof (sqrt_pos _ : 0 <= energy_norm m A x). nra. }
    pose proof (form_nonneg m _ (W x) HS). nra.
  Qed.

  Lemma contracts_SPD : has_norm_below_1 m (energy_norm m A) E -> SPD m (symmetrised M A).
  Proof.
    intros (σ & Hσ & bound). split.
    { intros i j Hi Hj. unfold symmetrised. rewrite (proj1 HA i j) by easy. ring. }
    intros w Hw. destruct (W_onto w) as (x & Ex). rewrite <- (form_ext m _ _ _ Ex).
    assert (positive : 0 < energy_norm m A x).
    { apply sqrt_lt_R0, HA. contradict Hw. intros i Hi. rewrite <- Ex by easy. now apply W_kernel. }
    assert (shrinks : energy_norm m A (times m E x) < energy_norm m A x) by (specialize (bound x); nra).
    apply sqrt_lt_0_alt in shrinks. rewrite energy_identity in shrinks. lra.
  Qed.
End Splitting.

(** Systems whose matrix tends to an invertible one, and whose right side is O(e). *)

From Freeknot Require Export Elimination Limits.

Section Perturbation.
  Variables (solve : solver) (m : nat) (x : vector) (k : nat) (M : vector -> matrix) (limit : matrix).
  Hypotheses (correct : is_correct solve) (regular : invertible k limit).
  Hypothesis tends : forall i j, (i < k)%nat -> (j < k)%nat -> vanishes m x (fun y => M y i j - limit i j).

  Lemma uniform_bound : exists C, near m x (fun y => forall z, size k z <= C * size k (times k (M y) z)).
  Proof.
    destruct (invertible_bound k limit regular) as (C & HC & bound). exists (2 * C).
    assert (total : vanishes m x (fun y => Σ i < k, size k (M y i ⊖ limit i))).
    { apply (order_sum m x k (fun i y => size k (M y i ⊖ limit i))). intros i Hi.
      apply (order_size m x k (fun y => M y i ⊖ limit i)). intros. now apply tends. }
    generalize (total (/ (2 * C)) ltac:(apply Rinv_0_lt_compat; lra)). apply filter_imp. intros y Hy z.
    apply Rabs_le_between in Hy. specialize (bound z). pose proof (size_nonneg k z).
    assert (size k (times k limit z) <= size k (times k (M y) z) + (Σ i < k, size k (M y i ⊖ limit i)) * size k z).
    { rewrite <- sum_scale_right. unfold size at 1 2. rewrite <- sum_plus. apply sum_le. intros i _.
      pose proof (dot_le k (M y i ⊖ limit i) z) as change.
      rewrite dot_symmetric, dot_difference, !(dot_symmetric k z), Rabs_minus_sym in change.
      pose proof (Rabs_triang_inv (dot k (limit i) z) (dot k (M y i) z)). unfold times. lra. }
    assert (C * / (2 * C) = / 2) by (field; lra).
    assert (size k (times k limit z) <= size k (times k (M y) z) + / (2 * C) * size k z) by nra. nra.
  Qed.

  Lemma stays_invertible : near m x (fun y => invertible k (M y)).
  Proof.
    destruct uniform_bound as (C & H). revert H. apply filter_imp. intros y bound z Hz. apply (size_is_norm k).
    specialize (bound z). rewrite (size_zero _ _ Hz) in bound. pose proof (size_nonneg k z). lra.
  Qed.

  Variable right_side : vector -> vector.
  Hypothesis small : forall i, (i < k)%nat -> big_O m x (fun y => right_side y i).
  Let z y := solve k (M y) (right_side y).

  Lemma solution_big_O : forall i, (i < k)%nat -> big_O m x (fun y => z y i).
  Proof.
    destruct uniform_bound as (C & H). apply (order_entries m x k C z right_side small).
    generalize (filter_and _ _ H stays_invertible). apply filter_imp. intros y [bound Hy].
    eapply Rle_trans; [apply bound |]. right. f_equal. apply sum_ext. intros. unfold z. now rewrite correct.
  Qed.

  Lemma solution_residual i : (i < k)%nat -> little_o m x (fun y => times k limit (z y) i - right_side y i).
  Proof.
    intros Hi. apply (order_near m x (fun y => Σ j < k, -1 * ((M y i j - limit i j) * z y j))).
    - apply (order_sum m x k (fun j y => -1 * ((M y i j - limit i j) * z y j))). intros j Hj.
      apply (order_scale m x), vanishes_times_big_O; auto using solution_big_O.
    - generalize stays_invertible. apply filter_imp. intros y Hy.
      rewrite <- (correct k (M y) (right_side y) Hy i Hi). fold (z y). unfold times, dot. linear_in_sums k.
  Qed.
End Perturbation.

(** Lemma 4.1: the formulas are the derivatives of the energy. *)

From Freeknot Require Export Calculus Energy.

Lemma node_differential n x i : has_differential (2 * n + 1) x (fun y => b n y i) (fun e => knot_part n e i).
Proof. unfold b, knot_part. indices; try apply differential_constant. apply differential_entry. lia. Qed.

Lemma moment_differential n x k w i : is_continuous w ->
  has_differential (2 * n + 1) x (fun y => moment k w (b n y i)) (fun e => - (w (b n x i) * b n x i ^ k) * knot_part n e i).
Proof. intros. apply (differential_chain _ _ _ _ (fun y => b n y i)); [apply node_differential | now apply moment_derivative]. Qed.

Create HintDb differentials.
#[export] Hint Resolve node_differential moment_differential : differentials.

(** Applies the rules of differentiation, down to the parts that have a hint. *)
Ltac differentiate :=
  cbn beta;
  lazymatch goal with
  | |- has_differential _ _ (fun _ => ?t) _ => apply differential_constant
  | |- has_differential _ _ (fun y => y ?i) _ => apply differential_entry; lia
  | |- has_differential _ _ (fun y => @?f y + @?g y) _ => eapply (differential_plus _ _ f g); differentiate
  | |- has_differential _ _ (fun y => @?f y - @?g y) _ => eapply (differential_minus _ _ f g); differentiate
  | |- has_differential _ _ (fun y => @?f y * @?g y) _ => eapply (differential_times _ _ f g); differentiate
  | |- has_differential _ _ (fun y => sum ?k (@?f y)) _ =>
      eapply (differential_sum _ _ k (fun i y => f y i)); intros ? ?; differentiate
  | |- _ => solve [eauto with differentials]
  end.

Section Moments.
  Variables (n : nat) (x : vector) (w : R -> R) (i j : nat).
  Hypothesis Hw : is_continuous w.
  Local Notation b := (b n x).
  Local Notation db := (knot_part n).

  Ltac by_order := unfold HH, SH, χ; rewrite ?(Nat.max_comm j i); indices;
    [rewrite Nat.max_r by lia | rewrite Nat.max_l by lia | replace j with i by lia; rewrite Nat.max_id]; field.

  Lemma HH_differential : has_differential (2 * n + 1) x (fun y => HH n w y i j)
    (fun e => - (w (b i) * χ j i * db e i) - w (b j) * χ i j * db e j).
  Proof.
    eapply differential_ext; [unfold HH; differentiate |]. intros e. cbn beta. rewrite Rminus_0_l || idtac.
    replace (χ j i) with (1 - χ i j) by (unfold χ; indices; lra). by_order.
  Qed.

  Lemma SH_differential : has_differential (2 * n + 1) x (fun y => SH n w y i j)
    (fun e => - (HH n w x i j * db e i) - w (b j) * (χ i j * (b j - b i)) * db e j).
  Proof. eapply differential_ext; [unfold SH; differentiate |]. intros e. cbn beta. by_order. Qed.

  Lemma SS_differential : has_differential (2 * n + 1) x (fun y => SS n w y i j)
    (fun e => - (SH n w x j i * db e i) - SH n w x i j * db e j).
  Proof.
    eapply differential_ext; [unfold SS; differentiate |]. intros e. cbn beta. unfold SH. rewrite (Nat.max_comm j i).
    destruct (Nat.max_dec i j) as [-> | ->]; ring.
  Qed.
End Moments.
#[export] Hint Resolve HH_differential SH_differential SS_differential : differentials.

Section Derivatives.
  Variables (P : problem) (n : nat) (x : vector).
  Hypothesis smooth : is_smooth P.
  Local Notation m := (2 * n + 1)%nat.
  Local Notation db := (knot_part n).

  Lemma a_differential j :
    has_differential m x (fun y => a_of P (b n y j)) (fun e => Derive (a_of P) (b n x j) * db e j).
  Proof. apply (differential_chain _ _ _ _ (fun y => b n y j)); [apply node_differential | now apply Derive_correct, a_is_C1]. Qed.

  Lemma miss_differential : has_differential m x (fun y => miss P n y) (fun e => Σ j < (n + 1), ((1 - b n x j) * e j - x j * db e j)).
  Proof. eapply differential_ext; [unfold miss; differentiate |]. intros e. cbn beta. linear_in_sums (n + 1)%nat. Qed.

  Lemma ramp_load_differential i : has_differential m x (fun y => ramp_load P n y i) (fun e => - (step_load P n x i * db e i)).
  Proof.
    eapply differential_ext; [unfold ramp_load; differentiate |]. intros e. cbn beta. change (db e 0%nat) with 0.
    unfold step_load. ring.
  Qed.

  Lemma step_load_differential i : has_differential m x (fun y => step_load P n y i)
    (fun e => - ((α_of P * r_of P (b n x i) - f_of P (b n x i)) * db e i)).
  Proof.
    eapply differential_ext; [unfold step_load; differentiate |]. intros e. cbn beta. change (db e 0%nat) with 0.
    destruct i; [change (db e 0%nat) with 0 | change (χ 0 (S i)) with 1]; ring.
  Qed.

  Hint Resolve a_differential miss_differential ramp_load_differential step_load_differential : differentials.

  Lemma energy_differential : has_differential m x (fun y => closed_energy P n y + constant_part P)
    (fun e => Σ i < (n + 1), (closed_slope P n x i * e i + x i * closed_force P n x i * db e i)).
  Proof.
    eapply differential_ext; [unfold closed_energy; differentiate |]. intros e. cbn beta. rewrite !Rmult_0_r, !Rplus_0_l.
    set (row := fun i => Σ j < (n + 1), (x j * (HH n (a_of P) x i j + SS n (r_of P) x i j) * e i
                                         - x i * (x j * (SH n (r_of P) x j i + a_of P (b n x i) * χ j i)) * db e i)).
    match goal with |- / 2 * ?double + _ + _ + _ = _ => replace (/ 2 * double) with (sum (n + 1) row) end.
    - rewrite (sum_ext _ (fun i => closed_slope P n x i * _ + _)
                 (fun i => row i + (ramp_load P n x i + γ_of P * miss P n x * (1 - b n x i)) * e i
                           - x i * (step_load P n x i + γ_of P * miss P n x) * db e i)).
      + clearbody row. linear_in_sums (n + 1)%nat.
      + intros. unfold closed_slope, closed_force, row. linear_in_sums (n + 1)%nat.
    - rewrite <- sum_scale. symmetry. erewrite sum_ext by (intros; symmetry; apply sum_scale).
      apply sum_symmetric_part. intros i j _ _. rewrite !(HH_symmetric _ _ _ j i), !(SS_symmetric _ _ _ j i). field.
  Qed.

  Lemma slope_differential i : (i < n + 1)%nat -> has_differential m x (fun y => closed_slope P n y i)
    (fun e => Σ j < (n + 1), (closed_H11 P n x i j * e j + closed_H12 P n x i j * db e j)).
  Proof.
    intros Hi. eapply differential_ext; [unfold closed_slope; differentiate |]. intros e. cbn beta.
    apply Rplus_eq_reg_r with (Σ j < (n + 1), δ i j * (- closed_force P n x j * db e j)).
    rewrite sum_delta at 1 by easy. unfold closed_force at 1. unfold closed_H11, closed_H12. linear_in_sums (n + 1)%nat.
  Qed.

  Lemma force_differential j : has_differential m x (fun y => closed_force P n y j)
    (fun e => closed_g P n x j * db e j +
              Σ i < (n + 1), (x i * (HH n (r_of P) x i j + γ_of P) * db e i
                              - (a_of P (b n x j) * χ i j + SH n (r_of P) x i j + γ_of P * (1 - b n x i)) * e i)).
  Proof.
    eapply differential_ext; [unfold closed_force; differentiate |]. intros e. cbn beta. unfold closed_g.
    linear_in_sums (n + 1)%nat.
  Qed.

  Hint Resolve force_differential : differentials.

  Lemma knot_differential j : (j < n + 1)%nat -> has_differential m x (fun y => y j * closed_force P n y j)
    (fun e => Σ i < (n + 1), (closed_H12 P n x i j * e i + closed_H22 P n x j i * db e i)).
  Proof.
    intros Hj. eapply differential_ext; [differentiate |]. intros e. cbn beta.
    rewrite (sum_ext _ (fun i => closed_H12 P n x i j * _ + _)
      (fun i => δ j i * (closed_force P n x j * e i + x i * closed_g P n x i * db e i)
                + x j * (x i * (HH n (r_of P) x i j + γ_of P) * db e i
                         - (a_of P (b n x j) * χ i j + SH n (r_of P) x i j + γ_of P * (1 - b n x i)) * e i))).
    - rewrite sum_plus, sum_delta, sum_scale by easy. ring.
    - intros i _. unfold closed_H12, closed_H22. rewrite (delta_symmetric i j), (HH_symmetric _ _ _ j i). ring.
  Qed.

  Ltac continuity :=
    cbn beta;
    lazymatch goal with
    | |- is_continuous_at _ (fun y => @?f y + @?g y) _ => apply (continuous_sum_of_two _ _ f g); continuity
    | |- is_continuous_at _ (fun y => @?f y - @?g y) _ => apply (continuous_difference _ _ f g); continuity
    | |- is_continuous_at _ (fun y => @?f y * @?g y) _ => apply (continuous_product _ _ f g); continuity
    | |- is_continuous_at _ (fun y => ?w (b n y ?j)) _ =>
        apply (continuous_chain _ _ w (fun y => b n y j)); [auto; now apply a_is_C1 | continuity]
    | |- _ => eapply differential_continuous; differentiate
    end.

  Lemma closed_hessian_continuous k l : (k < m)%nat -> (l < m)%nat ->
    is_continuous_at m (fun y => blocks n (closed_H11 P n y) (closed_H12 P n y) (closed_H22 P n y) k l) x.
  Proof. intros. unfold blocks, closed_H11, closed_H12, closed_H22, closed_g. indices; continuity. Qed.

  Hypothesis ordered : is_ordered n x.

  Lemma stays_ordered : near m x (is_ordered n).
  Proof.
    apply (filter_imp (fun y => forall i, (i < n + 1)%nat -> 0 < b n y (i + 1) - b n y i)).
    { intros y H i Hi. specialize (H i ltac:(lia)). lra. }
    apply (near_each m x (n + 1) (fun i y => 0 < b n y (i + 1) - b n y i)). intros i Hi.
    apply (near_value m x (fun y => b n y (i + 1) - b n y i) (Rlt 0)); [continuity |].
    apply open_gt. specialize (ordered i ltac:(lia)). lra.
  Qed.

  Lemma energy_gradient : has_gradient m (energy P n) x (gradient_formula P n x).
  Proof.
    apply (differential_gradient m x _ _ _ _ energy_differential).
    - generalize stays_ordered. apply filter_imp. intros. now apply energy_closed.
    - intros e. rewrite (dot_ext _ _ _ e e (gradient_closed P n x smooth ordered)) by easy. now rewrite dot_join.
  Qed.

  Lemma gradient_jacobian : has_jacobian m (gradient_formula P n) x (hessian_formula P n x).
  Proof.
    intros k Hk.
    assert (same : near m x (fun y => gradient_formula P n y k = join n (closed_slope P n y) (fun j => y j * closed_force P n y j) k)).
    { generalize stays_ordered. apply filter_imp. intros. now apply gradient_closed. }
    assert (row := fun e => dot_ext _ _ _ e e (fun l => hessian_closed P n x smooth ordered k l Hk) (fun _ _ => eq_refl)).
    cbn beta in row. unfold join in same. rewrite blocks_row in row. destruct (Nat.leb_spec k n).
    - apply (differential_gradient m x _ _ _ _ (slope_differential k ltac:(lia)) same). intros. now rewrite row, dot_join.
    - apply (differential_gradient m x _ _ _ _ (knot_differential (k - n) ltac:(lia)) same). intros. now rewrite row, dot_join.
  Qed.

  Lemma hessian_continuous k l : (k < m)%nat -> (l < m)%nat -> is_continuous_at m (fun y => hessian_formula P n y k l) x.
  Proof.
    intros Hk Hl. apply (continuous_near m x _ _ (closed_hessian_continuous k l Hk Hl)).
    generalize stays_ordered. apply filter_imp. intros. now apply hessian_closed.
  Qed.
End Derivatives.

Theorem energy_is_C2 P n : is_smooth P ->
  is_C2 (2 * n + 1) (is_ordered n) (energy P n) (gradient_formula P n) (hessian_formula P n).
Proof. intros smooth x ordered. auto 6 using stays_ordered, energy_gradient, gradient_jacobian, hessian_continuous. Qed.

Theorem v'_is_derivative P n θ x : (forall i, (i <= n)%nat -> x <> b n θ i) -> is_derive (v P n θ) x (v' n θ x).
Proof.
  intros off. rewrite <- Rplus_0_l. apply (is_derive_plus (fun _ => α_of P)); [apply (is_derive_const (α_of P)) |].
  unfold v'. assert (Hk : (n + 1 <= n + 1)%nat) by lia. revert Hk. generalize (n + 1)%nat at 1 3 4.
  induction n0 as [| k IH]; intros Hk; cbn [sum]; [apply (is_derive_const 0) |].
  apply (is_derive_plus (fun x => Σ i < k, _)); [apply IH; lia |]. apply is_derive_scal.
  apply (is_derive_ext_loc (fun t => step n θ k x * (t - b n θ k))); [| auto_derive; [easy | ring]].
  destruct (Rdichotomy _ _ (off k ltac:(lia))) as [side | side].
  - generalize (open_lt _ _ side). apply filter_imp. intros. now rewrite ramp_as_step, !step_before.
  - generalize (open_gt _ _ side). apply filter_imp. intros. now rewrite ramp_as_step, !step_after.
Qed.

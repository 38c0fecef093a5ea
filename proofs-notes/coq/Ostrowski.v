(** Theorem 3.1. *)

From Freeknot Require Export Limits.

Lemma near_in_norm m N x P : is_norm m N -> near m x P -> exists ρ, 0 < ρ /\ forall y, N (y ⊖ x) < ρ -> P y.
Proof.
  intros norm (ρ & Hρ & H). destruct (size_le_norm m N norm) as (C & HC & lower).
  exists (ρ / C). split; [now apply Rdiv_lt_0_compat |]. intros y Hy. apply H. apply Rlt_div_r in Hy; [| easy].
  specialize (lower (y ⊖ x)). change (distance m y x) with (size m (y ⊖ x)). lra.
Qed.

Lemma contraction_converges m N G x ρ κ : is_norm m N -> 0 < ρ -> 0 <= κ < 1 ->
  (forall y, N (y ⊖ x) < ρ -> N (G y ⊖ x) <= κ * N (y ⊖ x)) -> converges_locally N G x.
Proof.
  intros norm Hρ Hκ contracts. exists ρ, κ. do 2 (split; [easy |]). intros start close error.
  assert (rate : forall k, error k < ρ /\ error k <= κ ^ k * N (start ⊖ x)).
  { induction k as [| k [inside IH]]. { unfold error. cbn. lra. }
    pose proof (contracts _ inside : error (S k) <= κ * error k).
    pose proof (norm_nonneg m N norm _ : 0 <= error k). cbn [pow]. split; nra. }
  split; [| apply rate].
  apply (is_lim_seq_le_le (fun _ => 0) _ (fun k => κ ^ k * N (start ⊖ x))).
  - split; [apply (norm_nonneg m N norm) | apply rate].
  - apply is_lim_seq_const.
  - rewrite <- (Rmult_0_l (N (start ⊖ x))). apply is_lim_seq_mult', is_lim_seq_const.
    apply is_lim_seq_geom. rewrite Rabs_pos_eq; lra.
Qed.

Theorem ostrowski m N G x J : is_norm m N -> equal m (G x) x -> has_jacobian m G x J -> has_norm_below_1 m N J ->
  converges_locally N G x.
Proof.
  intros norm fixed jacobian (σ & Hσ & bound).
  destruct (norm_le_size m N norm) as (B & HB & upper), (size_le_norm m N norm) as (C & HC & lower).
  set (rest := fun y i => G y i - G x i - dot m (J i) (y ⊖ x)).
  set (ε := (1 - σ) / 2 / (B * C)). assert (Hε : 0 < ε) by (apply Rdiv_lt_0_compat; nra).
  destruct (near_in_norm m N x _ norm (order_size m x (order := little_o m x) m rest jacobian ε Hε)) as (ρ & Hρ & small).
  apply (contraction_converges m N G x ρ (Rmax 0 ((1 + σ) / 2)) norm Hρ).
  { split; [apply Rmax_l | apply Rmax_lub_lt; lra]. }
  intros y close. pose proof (norm_nonneg m N norm (y ⊖ x)). pose proof (Rmax_r 0 ((1 + σ) / 2)).
  assert (N (G y ⊖ x) <= N (rest y) + N (times m J (y ⊖ x))).
  { apply (norm_triangle m N norm). intros i Hi. unfold rest, times, difference at 1. rewrite fixed; auto. ring. }
  assert (N (rest y) <= B * (ε * (C * N (y ⊖ x)))).
  { eapply Rle_trans; [apply upper |]. apply Rmult_le_compat_l; [lra |].
    eapply Rle_trans; [apply Rle_abs |]. eapply Rle_trans; [now apply small |].
    apply Rmult_le_compat_l; [lra | apply lower]. }
  replace (B * (ε * (C * N (y ⊖ x)))) with ((1 - σ) / 2 * N (y ⊖ x)) in * by (unfold ε; field; lra).
  specialize (bound (y ⊖ x)). nra.
Qed.

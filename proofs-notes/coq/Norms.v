(** All norms on R^m are equivalent, and an SPD matrix gives one. *)

From Freeknot Require Export Matrices.

Definition size m (x : vector) := Σ i < m, Rabs (x i).

Lemma size_nonneg m x : 0 <= size m x.
Proof. apply sum_nonneg. intros. apply Rabs_pos. Qed.

Lemma entry_le_size m x i : (i < m)%nat -> Rabs (x i) <= size m x.
Proof. intros. apply (term_le_sum m (fun i => Rabs (x i))); auto using Rabs_pos. Qed.

Lemma size_zero m x : is_zero m x -> size m x = 0.
Proof. intros H. apply sum_zero. intros. now rewrite H, Rabs_R0. Qed.

Lemma size_is_norm m : is_norm m (size m).
Proof.
  split; [| split].
  - split; [| apply size_zero]. intros E i Hi. apply Rabs_eq_0.
    pose proof (entry_le_size m x i Hi). pose proof (Rabs_pos (x i)). lra.
  - intros. unfold size. rewrite <- sum_scale. apply sum_ext. intros. apply Rabs_mult.
  - intros. unfold size. rewrite <- sum_plus. apply sum_le. intros. apply Rabs_triang.
Qed.

Lemma dot_le m g x : Rabs (dot m g x) <= size m g * size m x.
Proof.
  eapply Rle_trans; [apply sum_abs |]. unfold size at 1. rewrite <- sum_scale_right. apply sum_le. intros.
  rewrite Rabs_mult. auto using Rmult_le_compat_l, Rabs_pos, entry_le_size.
Qed.

Section AnyNorm.
  Variables (m : nat) (N : vector -> R).
  Hypothesis norm : is_norm m N.

  Lemma norm_zero x : is_zero m x -> N x = 0.
  Proof. apply norm. Qed.

  (** The one form of the triangle inequality and homogeneity that is needed. *)
  Lemma norm_combination s t x y z :
    (forall i, (i < m)%nat -> z i = s * x i + t * y i) -> N z <= Rabs s * N x + Rabs t * N y.
  Proof.
    intros E. destruct norm as (_ & scale & triangle). rewrite <- !scale.
    set (w := fun i => s * x i + t * y i). eapply Rle_trans; [| apply triangle].
    replace z with (fun i => w i + (z i - w i)) by (extensionality i; ring).
    eapply Rle_trans; [apply triangle |]. rewrite (norm_zero (fun i => z i - w i)); [now rewrite Rplus_0_r; right |].
    intros i Hi. rewrite E; auto. unfold w. ring.
  Qed.

  Lemma norm_triangle x y z : (forall i, (i < m)%nat -> z i = x i + y i) -> N z <= N x + N y.
  Proof.
    intros E. eapply Rle_trans; [apply (norm_combination 1 1 x y) | rewrite Rabs_R1; lra]. intros. rewrite E; auto. ring.
  Qed.

  Lemma norm_nonneg x : 0 <= N x.
  Proof.
    assert (H : N (fun _ => 0) <= Rabs 1 * N x + Rabs (- (1)) * N x) by (apply norm_combination; intros; ring).
    rewrite norm_zero, Rabs_Ropp, Rabs_R1 in H by easy. lra.
  Qed.

  Lemma norm_le_size : exists C, 0 < C /\ forall x, N x <= C * size m x.
  Proof.
    assert (H : forall k x, N (fun j => Σ i < k, δ j i * x i) <= Σ i < k, N (δ i) * Rabs (x i)).
    { induction k; intros x; cbn [sum]. { rewrite norm_zero by easy. lra. }
      eapply Rle_trans; [apply (norm_combination 1 (x k) (fun j => Σ i < k, δ j i * x i) (δ k)) |].
      - intros. rewrite (delta_symmetric k). ring.
      - rewrite Rabs_R1. specialize (IHk x). lra. }
    exists (size m (fun i => N (δ i)) + 1). pose proof (size_nonneg m (fun i => N (δ i))). split; [lra |]. intros x.
    eapply Rle_trans; [apply (norm_triangle (fun j => Σ i < m, δ j i * x i) (fun _ => 0)) |].
    { intros. rewrite sum_delta; auto. ring. }
    rewrite (norm_zero (fun _ => 0)) by easy. specialize (H m x). pose proof (size_nonneg m x).
    enough (Σ i < m, N (δ i) * Rabs (x i) <= size m (fun i => N (δ i)) * size m x) by lra.
    unfold size at 2. rewrite <- sum_scale. apply sum_le. intros. apply Rmult_le_compat_r; [apply Rabs_pos |].
    eapply Rle_trans; [apply Rle_abs | now apply (entry_le_size m (fun i => N (δ i)))].
  Qed.
End AnyNorm.

(** The least norm over all values of the last entry is a norm on the other entries. So induction needs compactness
    in one variable only. *)
Section Quotient.
  Variables (k : nat) (N : vector -> R).
  Hypothesis norm : is_norm (S k) N.

  Let ending (x : vector) (t : R) : vector := fun i => if i <? k then x i else t.

  Lemma last_unit_positive : 0 < N (δ k).
  Proof.
    destruct (norm_nonneg _ _ norm (δ k)) as [| E]; [easy |]. symmetry in E. apply norm in E.
    specialize (E k ltac:(lia)). revert E. unfold δ. indices. lra.
  Qed.

  Lemma ending_lipschitz x s t : N (ending x s) <= N (ending x t) + Rabs (s - t) * N (δ k).
  Proof.
    rewrite <- (Rmult_1_l (N (ending x t))), <- Rabs_R1. apply (norm_combination _ _ norm).
    intros. unfold ending, δ. indices; ring.
  Qed.

  Lemma ending_grows x t : Rabs t * N (δ k) <= N (ending x t) + N (ending x 0).
  Proof.
    destruct norm as (_ & <- & _).
    eapply Rle_trans; [apply (norm_combination _ _ norm 1 (- (1)) (ending x t) (ending x 0)) |].
    - intros. unfold ending, δ. indices; ring.
    - rewrite Rabs_Ropp, Rabs_R1. lra.
  Qed.

  Lemma ending_least x : exists t, forall s, N (ending x t) <= N (ending x s).
  Proof.
    pose proof last_unit_positive as Hunit. pose proof (norm_nonneg _ _ norm (ending x 0)).
    set (reach := 2 * N (ending x 0) / N (δ k)).
    assert (Hreach : reach * N (δ k) = 2 * N (ending x 0)) by (unfold reach; field; lra).
    assert (0 <= reach) by nra.
    destruct (continuity_ab_min (fun t => N (ending x t)) (- reach) reach) as (t & least & _); [lra | |].
    - intros t _ ε Hε. exists (ε / N (δ k)). split; [now apply Rdiv_lt_0_compat |]. intros s [_ Hs].
      cbn in *. unfold R_dist in *. apply Rlt_div_r in Hs; [| easy].
      pose proof (ending_lipschitz x s t). pose proof (ending_lipschitz x t s) as back.
      rewrite Rabs_minus_sym in back. apply Rabs_def1; lra.
    - exists t. intros s. destruct (Rle_dec (Rabs s) reach) as [inside | outside].
      + now apply least, Rabs_le_between.
      + pose proof (least 0 ltac:(lra)). pose proof (ending_grows x s). nra.
  Qed.

  Definition quotient (x : vector) : R := real (Glb_Rbar (fun value => exists t, value = N (ending x t))).

  Lemma quotient_spec x : (exists t, quotient x = N (ending x t)) /\ forall s, quotient x <= N (ending x s).
  Proof.
    destruct (ending_least x) as (t & least). unfold quotient.
    rewrite (is_glb_Rbar_unique _ (N (ending x t))); [split; [now exists t | apply least] | split].
    - intros value (s & ->). apply least.
    - intros bound H. apply H. eauto.
  Qed.

  Lemma quotient_combination s t x y z : (forall i, (i < k)%nat -> z i = s * x i + t * y i) ->
    quotient z <= Rabs s * quotient x + Rabs t * quotient y.
  Proof.
    intros E. destruct (quotient_spec x) as [(tx & ->) _], (quotient_spec y) as [(ty & ->) _].
    eapply Rle_trans; [apply (proj2 (quotient_spec z) (s * tx + t * ty)) |].
    apply (norm_combination _ _ norm). intros. unfold ending. indices; auto.
  Qed.

  Lemma quotient_is_norm : is_norm k quotient.
  Proof.
    assert (nonneg : forall x, 0 <= quotient x).
    { intros x. destruct (quotient_spec x) as [(t & ->) _]. apply (norm_nonneg _ _ norm). }
    assert (scale : forall t x z, (forall i, (i < k)%nat -> z i = t * x i) -> quotient z <= Rabs t * quotient x).
    { intros t x z E. eapply Rle_trans; [apply (quotient_combination t 0 x x) | rewrite Rabs_R0; lra].
      intros. rewrite E; auto. ring. }
    split; [split | split].
    - destruct (quotient_spec x) as [(t & ->) _]. intros E i Hi. apply norm in E.
      specialize (E i ltac:(lia)). revert E. unfold ending. now indices.
    - intros H. apply Rle_antisym; [| easy]. eapply Rle_trans; [apply (scale 0 x) | rewrite Rabs_R0; lra].
      intros. rewrite H; auto. ring.
    - intros t x. apply Rle_antisym; [now apply scale |].
      destruct (Req_dec t 0) as [-> | Ht]; [rewrite Rabs_R0, Rmult_0_l; apply nonneg |].
      rewrite Rmult_comm. apply Rle_div_r; [now apply Rabs_pos_lt |].
      unfold Rdiv. rewrite Rmult_comm, <- Rabs_inv. apply scale. intros. now field.
    - intros x y. eapply Rle_trans; [apply (quotient_combination 1 1 x y); intros; ring | rewrite Rabs_R1; lra].
  Qed.

  Lemma size_le_norm_step C : 0 < C -> (forall x, size k x <= C * quotient x) ->
    exists C', 0 < C' /\ forall x, size (S k) x <= C' * N x.
  Proof.
    intros HC IH. destruct (norm_le_size _ _ norm) as (B & HB & upper). pose proof last_unit_positive as Hunit.
    exists (C + (1 + B * C) / N (δ k)). split; [apply Rplus_lt_0_compat, Rdiv_lt_0_compat; nra |]. intros x.
    assert (same : N (ending x (x k)) <= N x).
    { eapply Rle_trans; [apply (norm_combination _ _ norm 1 0 x x) | rewrite Rabs_R0, Rabs_R1; lra].
      intros. unfold ending. indices; [| replace i with k by lia]; ring. }
    assert (front : size k x <= C * N x) by (pose proof (proj2 (quotient_spec x) (x k)); specialize (IH x); nra).
    assert (E : size (S k) (ending x 0) = size k x).
    { unfold size. cbn [sum]. unfold ending at 2. indices. rewrite Rabs_R0, Rplus_0_r.
      apply sum_ext. intros. unfold ending. now indices. }
    pose proof (ending_grows x (x k)). specialize (upper (ending x 0)). rewrite E in upper.
    assert (Rabs (x k) <= (1 + B * C) * N x / N (δ k)) by (apply Rle_div_r; nra).
    change (size (S k) x) with (size k x + Rabs (x k)). unfold Rdiv in *. lra.
  Qed.
End Quotient.

Theorem size_le_norm m N : is_norm m N -> exists C, 0 < C /\ forall x, size m x <= C * N x.
Proof.
  revert N. induction m as [| k IH]; intros N norm.
  - exists 1. split; [lra |]. intros x. pose proof (norm_nonneg _ _ norm x). cbn. lra.
  - destruct (IH _ (quotient_is_norm k N norm)) as (C & HC & H). exact (size_le_norm_step k N norm C HC H).
Qed.

Lemma norm_le_norm m N N' : is_norm m N -> is_norm m N' -> exists C, 0 < C /\ forall x, N x <= C * N' x.
Proof.
  intros H H'. destruct (norm_le_size _ _ H) as (B & HB & upper), (size_le_norm _ _ H') as (C & HC & lower).
  exists (B * C). split; [nra |]. intros x. specialize (upper x). specialize (lower x). nra.
Qed.

(** A norm after a linear map with no kernel. *)
Lemma composed_is_norm m N (L : vector -> vector) : is_norm m N ->
  (forall t x, L (fun i => t * x i) = fun i => t * L x i) ->
  (forall x y, L (fun i => x i + y i) = fun i => L x i + L y i) ->
  (forall x, is_zero m (L x) <-> is_zero m x) -> is_norm m (fun x => N (L x)).
Proof.
  intros (definite & scale & triangle) Lscale Lplus kernel. split; [| split]; intros.
  - now rewrite definite.
  - now rewrite Lscale.
  - now rewrite Lplus.
Qed.

Lemma image_is_norm m N A : is_norm m N -> invertible m A -> is_norm m (fun x => N (times m A x)).
Proof.
  intros H HA. apply composed_is_norm; auto; intros.
  - extensionality i. apply dot_scale.
  - extensionality i. apply dot_plus.
  - split; [apply HA |]. intros Hx i _. now apply dot_zero.
Qed.

Lemma invertible_bound m A : invertible m A -> exists C, 0 < C /\ forall x, size m x <= C * size m (times m A x).
Proof. intros. now apply size_le_norm, image_is_norm, H; apply size_is_norm. Qed.

Lemma energy_norm_square m A x : SPD m A -> energy_norm m A x * energy_norm m A x = form m A x.
Proof. intros. now apply sqrt_sqrt, form_nonneg. Qed.

Lemma cauchy_schwarz m A x y : SPD m A -> pairing m A x y <= energy_norm m A x * energy_norm m A y.
Proof.
  intros H. pose proof (energy_norm_square m A x H) as Ex. pose proof (energy_norm_square m A y H) as Ey.
  assert (Hx : 0 <= energy_norm m A x) by apply sqrt_pos. assert (Hy : 0 <= energy_norm m A y) by apply sqrt_pos.
  set (s := energy_norm m A x) in *. set (t := energy_norm m A y) in *.
  destruct Hx as [Hx | Hx]; [destruct Hy as [Hy | Hy] |].
  - pose proof (form_nonneg m A (fun i => t * x i + - s * y i) H) as square.
    rewrite form_combination, <- Ex, <- Ey in square by easy. assert (0 < s * t) by nra. nra.
  - rewrite <- pairing_dot, dot_zero; [nra |]. intros i _. apply dot_zero, (form_definite m A y H). nra.
  - rewrite <- pairing_dot, dot_symmetric, dot_zero; [nra |]. apply (form_definite m A x H). nra.
Qed.

Lemma energy_norm_is_norm m A : SPD m A -> is_norm m (energy_norm m A).
Proof.
  intros H. split; [split | split].
  - intros E. apply (form_definite m A x H). rewrite <- energy_norm_square, E by easy. ring.
  - intros Hx. unfold energy_norm. now rewrite form_zero, sqrt_0.
  - intros t x. unfold energy_norm. rewrite <- sqrt_Rsqr_abs, <- sqrt_mult_alt by apply Rle_0_sqr. f_equal.
    rewrite (form_ext m A _ (fun i => t * x i + 0 * x i)), form_combination by (easy || intros i _; ring).
    unfold Rsqr. ring.
  - intros x y. apply Rsqr_incr_0_var; [| apply Rplus_le_le_0_compat; apply sqrt_pos]. unfold Rsqr.
    rewrite energy_norm_square, (form_ext m A _ (fun i => 1 * x i + 1 * y i)), form_combination
      by (easy || intros i _; ring).
    pose proof (cauchy_schwarz m A x y H). rewrite <- !energy_norm_square by easy. lra.
Qed.

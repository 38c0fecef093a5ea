(** Ordered nodes, the ramps and steps on them, and vectors and matrices by blocks. *)

From Freeknot Require Export Matrices.

(** Hᵢ(bⱼ) for ordered nodes. *)
Definition χ (i j : nat) : R := if i <? j then 1 else if j <? i then 0 else 1 / 2.

Lemma relu_heaviside t : relu t = heaviside t * t.
Proof. unfold relu, heaviside, Rmax. destruct (Rle_dec _ _), (Rlt_dec t 0), (Rlt_dec 0 t); lra. Qed.

Lemma step_before n θ i x : x < b n θ i -> step n θ i x = 0.
Proof. unfold step, heaviside. destruct (Rlt_dec _ 0); lra. Qed.

Lemma step_after n θ i x : b n θ i < x -> step n θ i x = 1.
Proof. unfold step, heaviside. repeat destruct (Rlt_dec _ _); lra. Qed.

Lemma ramp_as_step n θ i x : ramp n θ i x = step n θ i x * (x - b n θ i).
Proof. apply relu_heaviside. Qed.

Lemma b_first n θ : b n θ 0 = 0.
Proof. reflexivity. Qed.

Lemma b_last n θ : b n θ (n + 1) = 1.
Proof. unfold b. now indices. Qed.

Section Ordered.
  Variables (n : nat) (θ : vector).
  Hypothesis ordered : is_ordered n θ.

  Lemma b_increasing i j : (i < j <= n + 1)%nat -> b n θ i < b n θ j.
  Proof.
    induction j; intros H; [lia |]. pose proof (ordered j ltac:(lia)) as last. rewrite Nat.add_1_r in last.
    destruct (Nat.eq_dec i j) as [-> |]; [easy |]. specialize (IHj ltac:(lia)). lra.
  Qed.

  Lemma b_monotone i j : (i <= j <= n + 1)%nat -> b n θ i <= b n θ j.
  Proof. intros. destruct (Nat.eq_dec i j) as [-> |]; [lra |]. apply Rlt_le, b_increasing. lia. Qed.

  Lemma b_inside i : (i <= n + 1)%nat -> 0 <= b n θ i <= 1.
  Proof. intros. rewrite <- (b_first n θ), <- (b_last n θ). split; apply b_monotone; lia. Qed.

  Lemma h_positive i : (i <= n)%nat -> 0 < h n θ i.
  Proof. intros Hi. specialize (ordered i Hi). unfold h. lra. Qed.

  Lemma least_width_spec k : (k <= n)%nat -> 0 < least_width n θ k /\ forall i, (i <= k)%nat -> least_width n θ k <= h n θ i.
  Proof.
    induction k; intros Hk; cbn.
    - split; [now apply h_positive |]. intros i Hi. replace i with O by lia. lra.
    - destruct IHk as [positive least]; [lia |]. split; [now apply Rmin_pos, h_positive |]. intros i Hi.
      destruct (Nat.eq_dec i (S k)) as [-> |]; [apply Rmin_r |]. eapply Rle_trans; [apply Rmin_l | apply least; lia].
  Qed.

  Lemma h_min_positive : 0 < h_min n θ.
  Proof. now apply least_width_spec. Qed.

  Lemma h_min_least i : (i <= n)%nat -> h_min n θ <= h n θ i.
  Proof. now apply least_width_spec. Qed.

  Lemma step_at_node i j : (i <= n + 1)%nat -> (j <= n + 1)%nat -> step n θ i (b n θ j) = χ i j.
  Proof.
    intros. unfold χ. indices.
    - apply step_after, b_increasing. lia.
    - apply step_before, b_increasing. lia.
    - replace j with i by lia. unfold step, heaviside. repeat destruct (Rlt_dec _ _); lra.
  Qed.

  Lemma steps_on_cell k x (f : vector) : (k <= n)%nat -> b n θ k < x < b n θ (k + 1) ->
    Σ i < (n + 1), step n θ i x * f i = sum (S k) f.
  Proof.
    intros Hk Hx. rewrite (sum_truncate _ (S k)); [apply sum_ext | lia |]; intros i Hi.
    - pose proof (b_monotone i k ltac:(lia)). rewrite step_after; lra.
    - pose proof (b_monotone (k + 1) i ltac:(lia)). rewrite step_before; lra.
  Qed.

  Lemma v_at_node P j : (j <= n)%nat ->
    v P n θ (b n θ j) = α_of P + Σ i < (n + 1), θ i * (χ i j * (b n θ j - b n θ i)).
  Proof. intros. unfold v. f_equal. apply sum_ext. intros. rewrite ramp_as_step, step_at_node by lia. easy. Qed.

  Lemma v'_at_node j : (j <= n)%nat -> v' n θ (b n θ j) = Σ i < (n + 1), θ i * χ i j.
  Proof. intros. apply sum_ext. intros. now rewrite step_at_node by lia. Qed.

  Lemma v_at_1 P : v P n θ 1 = α_of P + Σ i < (n + 1), θ i * (1 - b n θ i).
  Proof.
    unfold v. f_equal. apply sum_ext. intros i Hi. pose proof (b_inside i ltac:(lia)).
    unfold ramp, relu. rewrite Rmax_right; [easy | lra].
  Qed.
End Ordered.

(** ** Blocks. With b₀ given a change of 0, all sums run from 0 to n. *)

Definition knot_part n (e : vector) : vector := fun j => if j =? 0 then 0 else if j <=? n then e (n + j)%nat else 0.

Lemma sum_by_blocks n (f e : vector) :
  Σ k < (2 * n + 1), f k * e k = Σ j < (n + 1), (f j * e j + f (n + j)%nat * knot_part n e j).
Proof.
  replace (2 * n + 1)%nat with (n + 1 + n)%nat by lia. rewrite sum_split, sum_plus. f_equal.
  rewrite sum_first. change (knot_part n e O) with 0. rewrite Rmult_0_r, Rplus_0_l. apply sum_ext. intros i Hi.
  unfold knot_part. indices. now replace (n + 1 + i)%nat with (n + S i)%nat by lia.
Qed.

Lemma dot_join n x y e : dot (2 * n + 1) (join n x y) e = Σ j < (n + 1), (x j * e j + y j * knot_part n e j).
Proof.
  unfold dot. rewrite sum_by_blocks. apply sum_ext. intros j Hj. unfold join, knot_part. indices; [ring |].
  now replace (n + j - n)%nat with j by lia.
Qed.

Lemma blocks_row n A B C k :
  blocks n A B C k = if k <=? n then join n (A k) (B k) else join n (fun l => B l (k - n)%nat) (C (k - n)%nat).
Proof. extensionality l. unfold blocks, join. now destruct (k <=? n). Qed.

Lemma form_blocks n A B C z : let η := knot_part n z in
  form (2 * n + 1) (blocks n A B C) z =
  Σ i < (n + 1), Σ j < (n + 1), (z i * A i j * z j + 2 * z i * B i j * η j + η i * C i j * η j).
Proof.
  intros η. unfold form. rewrite dot_symmetric.
  rewrite (dot_ext _ _ (join n (fun i => dot (2 * n + 1) (join n (A i) (B i)) z)
                               (fun i => dot (2 * n + 1) (join n (fun l => B l i) (C i)) z)) z z); [| | easy].
  - rewrite dot_join.
    rewrite (sum_ext _ _ (fun i => Σ j < (n + 1), ((A i j * z j + B i j * η j) * z i + (B j i * z j + C i j * η j) * η i))).
    + apply sum_symmetric_part. intros. ring.
    + intros. rewrite !dot_join. fold η. linear_in_sums (n + 1)%nat.
  - intros k _. unfold times. rewrite blocks_row. unfold join at 3. now destruct (k <=? n).
Qed.

Lemma form_diagonal_join n x y z :
  form (2 * n + 1) (diagonal (join n x y)) z = Σ i < (n + 1), (x i * z i ^ 2 + y i * knot_part n z i ^ 2).
Proof.
  rewrite form_diagonal. change (Σ i < (2 * n + 1), join n x y i * z i ^ 2) with (dot (2 * n + 1) (join n x y) (fun i => z i ^ 2)).
  rewrite dot_join. apply sum_ext. intros. unfold knot_part. indices; ring.
Qed.

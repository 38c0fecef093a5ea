(** Finite sums. *)

From Coq Require Export Lra Lia FunctionalExtensionality.
From Freeknot Require Export Definitions.

(** Decides each test on indices, and drops the impossible cases. *)
Ltac indices :=
  repeat match goal with
  | |- context [?i =? ?j] => destruct (Nat.eqb_spec i j); try lia
  | |- context [?i <? ?j] => destruct (Nat.ltb_spec i j); try lia
  | |- context [?i <=? ?j] => destruct (Nat.leb_spec i j); try lia
  end.

(** Proves an identity that is linear in the sums over n terms, by induction on their length. *)
Ltac linear_in_sums n :=
  apply Rminus_diag_uniq;
  let s := fresh "s" in let k := fresh "k" in let IH := fresh "IH" in
  set (s := sum n);
  lazymatch goal with |- ?claim =>
    lazymatch eval pattern s in claim with ?of_sum _ =>
      enough (IH : forall k, of_sum (sum k)) by exact (IH n)
    end
  end;
  clear s; intros k; induction k as [| k IH]; cbn [sum] in *;
  [ | etransitivity; [ | exact IH] ]; try (unfold Rdiv; ring); try field.

Lemma sum_ext n f g : (forall i, (i < n)%nat -> f i = g i) -> sum n f = sum n g.
Proof. induction n; intros H; cbn; [reflexivity |]. rewrite IHn, H; auto. Qed.

Lemma sum_le n f g : (forall i, (i < n)%nat -> f i <= g i) -> sum n f <= sum n g.
Proof. induction n; intros H; cbn; [lra |]. apply Rplus_le_compat; auto. Qed.

Lemma sum_zero n f : (forall i, (i < n)%nat -> f i = 0) -> sum n f = 0.
Proof. induction n; intros H; cbn; [reflexivity |]. rewrite IHn, H; auto. ring. Qed.

Lemma sum_nonneg n f : (forall i, (i < n)%nat -> 0 <= f i) -> 0 <= sum n f.
Proof. intros H. rewrite <- (sum_zero n (fun _ => 0)) by reflexivity. now apply sum_le. Qed.

Lemma sum_plus n f g : Σ i < n, (f i + g i) = sum n f + sum n g.
Proof. linear_in_sums n. Qed.

Lemma sum_minus n f g : Σ i < n, (f i - g i) = sum n f - sum n g.
Proof. linear_in_sums n. Qed.

Lemma sum_scale n t f : Σ i < n, t * f i = t * sum n f.
Proof. linear_in_sums n. Qed.

Lemma sum_scale_right n t f : Σ i < n, f i * t = sum n f * t.
Proof. linear_in_sums n. Qed.

Lemma sum_swap n m (f : matrix) : Σ i < n, Σ j < m, f i j = Σ j < m, Σ i < n, f i j.
Proof. induction n; cbn. - now rewrite sum_zero. - now rewrite IHn, sum_plus. Qed.

Lemma sum_split p q f : sum (p + q) f = sum p f + Σ i < q, f (p + i)%nat.
Proof. induction q. - rewrite Nat.add_0_r. cbn. ring. - rewrite Nat.add_succ_r. cbn. rewrite IHq. ring. Qed.

Lemma sum_first n f : sum (n + 1) f = f O + Σ i < n, f (S i).
Proof. rewrite Nat.add_comm, sum_split. cbn. ring. Qed.

Lemma sum_last n f : sum (n + 1) f = sum n f + f n.
Proof. now rewrite Nat.add_1_r. Qed.

Lemma sum_single n f k : (k < n)%nat -> (forall i, (i < n)%nat -> i <> k -> f i = 0) -> sum n f = f k.
Proof.
  induction n; intros Hk H; [lia |]. cbn. destruct (Nat.eq_dec k n) as [-> |].
  - rewrite sum_zero; [ring |]. intros. apply H; lia.
  - rewrite IHn, (H n); auto; try lia. ring.
Qed.

Lemma sum_delta n k f : (k < n)%nat -> Σ i < n, δ k i * f i = f k.
Proof. intros. rewrite (sum_single _ _ k); auto; intros; unfold δ; indices; ring. Qed.

Lemma delta_symmetric i j : δ i j = δ j i.
Proof. unfold δ. now indices. Qed.

Lemma sum_truncate n k f : (k <= n)%nat -> (forall i, (k <= i < n)%nat -> f i = 0) -> sum n f = sum k f.
Proof.
  intros Hk H. replace n with (k + (n - k))%nat by lia. rewrite sum_split, (sum_zero (n - k)); [ring |].
  intros. apply H. lia.
Qed.

Lemma term_le_sum n f k : (k < n)%nat -> (forall i, (i < n)%nat -> 0 <= f i) -> f k <= sum n f.
Proof.
  intros Hk H. rewrite <- (sum_delta n k f Hk). apply sum_le. intros i Hi. specialize (H i Hi). unfold δ. indices; lra.
Qed.

Lemma sum_abs n f : Rabs (sum n f) <= Σ i < n, Rabs (f i).
Proof. induction n; cbn. - rewrite Rabs_R0. lra. - pose proof (Rabs_triang (sum n f) (f n)). lra. Qed.

Lemma sum_product n m f g : sum n f * sum m g = Σ i < n, Σ j < m, f i * g j.
Proof. rewrite <- sum_scale_right. apply sum_ext. intros. now rewrite sum_scale. Qed.

(** Double sums agree if the symmetric parts of their terms do. *)
Lemma sum_symmetric_part n (f g : matrix) :
  (forall i j, (i < n)%nat -> (j < n)%nat -> f i j + f j i = g i j + g j i) ->
  Σ i < n, Σ j < n, f i j = Σ i < n, Σ j < n, g i j.
Proof.
  intros H.
  assert (twice : forall f : matrix, Σ i < n, Σ j < n, (f i j + f j i) = 2 * Σ i < n, Σ j < n, f i j).
  { intros e. rewrite double. etransitivity; [| apply f_equal, sum_swap]. rewrite <- sum_plus.
    apply sum_ext. intros. apply sum_plus. }
  apply Rmult_eq_reg_l with 2; [| lra]. rewrite <- !twice. auto using sum_ext.
Qed.

(** Finitely many conditions that each hold for all small numbers hold together. *)
Lemma small_enough_for_all n (P : nat -> R -> Prop) :
  (forall i, (i < n)%nat -> exists ρ, 0 < ρ /\ forall t, 0 < t <= ρ -> P i t) ->
  exists ρ, 0 < ρ /\ forall t i, 0 < t <= ρ -> (i < n)%nat -> P i t.
Proof.
  induction n; intros H. { exists 1. split; [lra | lia]. }
  destruct IHn as (ρ & Hρ & earlier); [auto |]. destruct (H n) as (ρ' & Hρ' & last); [lia |].
  exists (Rmin ρ ρ'). split; [now apply Rmin_pos |]. intros t i Ht Hi.
  pose proof (Rmin_l ρ ρ'). pose proof (Rmin_r ρ ρ').
  destruct (Nat.eq_dec i n) as [-> |]; [apply last | apply earlier]; lra || lia.
Qed.

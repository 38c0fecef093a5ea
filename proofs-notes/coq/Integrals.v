(** The integrals of section 4 in closed form, from the moments of the coefficients. *)

From Freeknot Require Export Mesh.

Definition has_integral (w : R -> R) (value : R) := is_RInt w 0 1 value.

Lemma integral_value w value : has_integral w value -> integral w = value.
Proof. apply (is_RInt_unique w). Qed.

Lemma integral_ext f g I J : has_integral f I -> (forall x, 0 < x < 1 -> g x = f x) -> J = I -> has_integral g J.
Proof.
  intros H E ->. apply (is_RInt_ext f); [| easy]. rewrite Rmin_left, Rmax_right by lra. intros. symmetry. auto.
Qed.

Lemma integral_plus f g I J : has_integral f I -> has_integral g J -> has_integral (fun x => f x + g x) (I + J).
Proof. apply (is_RInt_plus f g). Qed.

Lemma integral_scale t f I : has_integral f I -> has_integral (fun x => t * f x) (t * I).
Proof. apply (is_RInt_scal f). Qed.

Lemma is_RInt_zero (left right : R) : is_RInt (fun _ => 0) left right 0.
Proof. pose proof (is_RInt_const left right 0 : is_RInt _ _ _ ((right - left) * 0)) as H. now rewrite Rmult_0_r in H. Qed.

Lemma integral_sum k (f : nat -> R -> R) I :
  (forall i, (i < k)%nat -> has_integral (f i) (I i)) -> has_integral (fun x => Σ i < k, f i x) (sum k I).
Proof. induction k; intros H; cbn. - apply is_RInt_zero. - apply integral_plus; auto. Qed.

Lemma continuous_times f g : is_continuous f -> is_continuous g -> is_continuous (fun x => f x * g x).
Proof. intros Hf Hg x. now apply (continuous_mult f g). Qed.

Lemma continuous_integrable w left right : is_continuous w -> is_RInt w left right (RInt w left right).
Proof. intros H. apply (RInt_correct w), (ex_RInt_continuous w). intros. apply H. Qed.

Lemma continuous_power k : is_continuous (fun x => x ^ k).
Proof. intros x. apply (ex_derive_continuous (fun x => x ^ k)). now auto_derive. Qed.

(** ∫ w xᵏ from t to 1. *)
Definition moment (k : nat) (w : R -> R) (t : R) : R := RInt (fun x => w x * x ^ k) t 1.

Lemma moment_derivative k w t : is_continuous w -> is_derive (moment k w) t (- (w t * t ^ k)).
Proof.
  intros H. pose proof (continuous_times _ _ H (continuous_power k)) as product.
  apply (is_derive_RInt' (fun x => w x * x ^ k) _ t 1); [| apply product].
  apply filter_forall. intros. now apply continuous_integrable.
Qed.

Lemma tail_integral w t p0 p1 p2 f : is_continuous w -> 0 <= t <= 1 ->
  (forall x, x < t -> f x = 0) -> (forall x, t < x -> f x = w x * (p0 + p1 * x + p2 * x ^ 2)) ->
  has_integral f (p0 * moment 0 w t + p1 * moment 1 w t + p2 * moment 2 w t).
Proof.
  intros Hw Ht before after. rewrite <- Rplus_0_l. apply (is_RInt_Chasles f 0 t 1).
  - apply (is_RInt_ext (fun _ => 0)), is_RInt_zero. rewrite Rmax_right by lra. intros. symmetry. now apply before.
  - pose proof (fun k p => is_RInt_scal _ _ _ p _ (continuous_integrable _ t 1 (continuous_times _ _ Hw (continuous_power k))))
      as term.
    refine (is_RInt_ext _ _ _ _ _ _ (is_RInt_plus _ _ _ _ _ _ (is_RInt_plus _ _ _ _ _ _ (term 0%nat p0) (term 1%nat p1))
                                      (term 2%nat p2))).
    rewrite Rmin_left by lra. intros x Hx. rewrite after by easy. cbn. unfold mult. cbn. ring.
Qed.

Section ClosedForms.
  Variables (n : nat) (w : R -> R) (θ : vector) (i j : nat).
  Let t := b n θ (Nat.max i j).

  (** Of Hᵢ Hⱼ, σᵢ Hⱼ and σᵢ σⱼ. *)
  Definition HH := moment 0 w t.
  Definition SH := moment 1 w t - b n θ i * moment 0 w t.
  Definition SS := moment 2 w t - (b n θ i + b n θ j) * moment 1 w t + b n θ i * b n θ j * moment 0 w t.

  Hypotheses (Hw : is_continuous w) (ordered : is_ordered n θ) (Hi : (i < n + 1)%nat) (Hj : (j < n + 1)%nat).

  Lemma two_steps_integral p0 p1 p2 :
    has_integral (fun x => step n θ i x * step n θ j x * (w x * (p0 + p1 * x + p2 * x ^ 2)))
                 (p0 * moment 0 w t + p1 * moment 1 w t + p2 * moment 2 w t).
  Proof.
    apply tail_integral; [easy | apply b_inside; [easy | lia] | |]; intros x Hx; unfold t in Hx.
    - destruct (Nat.max_dec i j) as [E | E]; rewrite E in Hx; rewrite (step_before _ _ _ _ Hx); ring.
    - pose proof (b_monotone n θ ordered i (Nat.max i j) ltac:(lia)).
      pose proof (b_monotone n θ ordered j (Nat.max i j) ltac:(lia)). rewrite !step_after by lra. ring.
  Qed.

  Lemma HH_integral : has_integral (fun x => w x * step n θ i x * step n θ j x) HH.
  Proof. apply (integral_ext _ _ _ _ (two_steps_integral 1 0 0)); intros; unfold HH; ring. Qed.

  Lemma SH_integral : has_integral (fun x => w x * ramp n θ i x * step n θ j x) SH.
  Proof. apply (integral_ext _ _ _ _ (two_steps_integral (- b n θ i) 1 0)); intros; rewrite ?ramp_as_step; unfold SH; ring. Qed.

  Lemma SS_integral : has_integral (fun x => w x * ramp n θ i x * ramp n θ j x) SS.
  Proof.
    apply (integral_ext _ _ _ _ (two_steps_integral (b n θ i * b n θ j) (- (b n θ i + b n θ j)) 1)); intros;
      rewrite ?ramp_as_step; unfold SS; ring.
  Qed.

  Lemma step_step_closed : step_step n θ w i j = HH.
  Proof. apply integral_value, HH_integral. Qed.

  Lemma ramp_step_closed : ramp_step n θ w i j = SH.
  Proof. apply integral_value, SH_integral. Qed.

  Lemma ramp_ramp_closed : ramp_ramp n θ w i j = SS.
  Proof. apply integral_value, SS_integral. Qed.
End ClosedForms.

Lemma HH_symmetric n w θ i j : HH n w θ i j = HH n w θ j i.
Proof. unfold HH. now rewrite Nat.max_comm. Qed.

Lemma SS_symmetric n w θ i j : SS n w θ i j = SS n w θ j i.
Proof. unfold SS. rewrite Nat.max_comm. ring. Qed.

(** The integral of w e², cell by cell, for an e that is linear on each. *)
Lemma integral_by_cells n θ w w0 e I (first slope : vector) : is_ordered n θ -> is_at_least w0 w ->
  has_integral (fun x => w x * e x ^ 2) I ->
  (forall k x, (k <= n)%nat -> b n θ k < x < b n θ (k + 1) -> e x = first k + slope k * (x - b n θ k)) ->
  w0 * (Σ k < (n + 1), h n θ k * (first k ^ 2 + first k * slope k * h n θ k + (slope k * h n θ k) ^ 2 / 3)) <= I.
Proof.
  intros ordered floor H linear. set (f := fun x => w x * e x ^ 2) in *. set (cell := fun k => h n θ k * _).
  assert (parts : forall s t, 0 <= s <= t -> t <= 1 -> ex_RInt f s t).
  { intros. apply (ex_RInt_Chasles_2 f 0); [easy |]. apply (ex_RInt_Chasles_1 f 0 t 1); [lra | now exists I]. }
  enough (up_to : forall k, (k <= n + 1)%nat -> w0 * sum k cell <= RInt f 0 (b n θ k)).
  { specialize (up_to _ (le_n _)). now rewrite b_last, (is_RInt_unique _ _ _ _ H) in up_to. }
  induction k; intros Hk. { rewrite b_first, RInt_point. cbn. lra. }
  pose proof (b_inside n θ ordered k ltac:(lia)). pose proof (b_inside n θ ordered (k + 1) ltac:(lia)).
  pose proof (ordered k ltac:(lia)). cbn [sum]. rewrite <- Nat.add_1_r.
  rewrite <- (RInt_Chasles f 0 (b n θ k)), Rmult_plus_distr_l by (apply parts; lra).
  apply Rplus_le_compat; [apply IHk; lia |].
  apply (is_RInt_le (fun x => w0 * (first k + slope k * (x - b n θ k)) ^ 2) f (b n θ k) (b n θ (k + 1))); [lra | | |].
  - set (W := fun x => let t := x - b n θ k in w0 * t * (first k ^ 2 + first k * slope k * t + (slope k * t) ^ 2 / 3)).
    replace (w0 * cell k) with (W (b n θ (k + 1)) - W (b n θ k)) by (unfold W, cell, h; field).
    apply (is_RInt_derive W); intros x _.
    + unfold W. auto_derive; [easy | field].
    + apply (ex_derive_continuous (fun x => w0 * _ ^ 2)). now auto_derive.
  - apply (RInt_correct f), parts; lra.
  - intros x Hx. unfold f. rewrite (linear k x) by (easy || lia).
    apply Rmult_le_compat_r; [apply pow2_ge_0 | apply floor; lra].
Qed.

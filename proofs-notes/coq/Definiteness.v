(** Lemma 4.3 and Theorem 4.4, for fits and equations at once: a fit has μ = 0. *)

From Freeknot Require Export Convergence Derivatives EigenvalueBounds.

Definition has_floors P μ r0 :=
  0 <= r0 /\ is_at_least r0 (r_of P) /\ 0 <= γ_of P /\
  (0 < μ /\ is_at_least μ (a_of P) \/ μ = 0 /\ 0 < r0 /\ a_of P = fun _ => 0).

Lemma two_by_two p f t x y : 0 < p -> f ^ 2 < p * t ->
  0 <= p * x ^ 2 + 2 * f * x * y + t * y ^ 2 /\ (p * x ^ 2 + 2 * f * x * y + t * y ^ 2 <= 0 -> x = 0 /\ y = 0).
Proof.
  intros Hp Hdet. set (value := _ + _ + _).
  assert (E : p * value = (p * x + f * y) ^ 2 + (p * t - f ^ 2) * y ^ 2) by (unfold value; ring).
  pose proof (pow2_ge_0 (p * x + f * y)). pose proof (pow2_ge_0 y). split; [nra |]. intros Hvalue.
  assert (y ^ 2 <= 0) by nra. assert (y = 0) by nra. unfold value in Hvalue. subst y.
  assert (x ^ 2 <= 0) by nra. split; nra.
Qed.

Section Definiteness.
  Variables (P : problem) (n : nat) (θ : vector) (μ r0 : R).
  Hypotheses (smooth : is_smooth P) (ordered : is_ordered n θ) (floors : has_floors P μ r0).
  Local Notation m := (2 * n + 1)%nat.

  Definition slope_weight τ := r0 * h_min n θ ^ 3 / 96 + μ * (1 - τ) * h_min n θ / 4.
  Definition knot_price τ i := a_of P (b n θ i) ^ 2 / (2 * τ * μ) * (/ h n θ (i - 1) + / h n θ i).
  Definition knot_weight τ i := θ i * g P n θ i + θ i ^ 2 * (r0 * h_tilde n θ i / 24 - knot_price τ i).

  Lemma delta_double (f : matrix) : Σ i < (n + 1), f i i = Σ i < (n + 1), Σ j < (n + 1), δ i j * f i j.
  Proof. apply sum_ext. intros i Hi. now rewrite sum_delta. Qed.

  (** The paper's (4.9). *)
  Lemma hessian_form z : let p := knot_part n z in let η i := θ i * p i in
    form m (hessian_formula P n θ) z =
    Sigma_form n θ (r_of P) z η + Lambda_form n θ (a_of P) z η
    + γ_of P * ((Σ i < (n + 1), (d n θ i * z i - η i)) * Σ i < (n + 1), (d n θ i * z i - η i))
    + Σ i < (n + 1), (2 * force P n θ i * z i * p i + θ i * g P n θ i * p i * p i).
  Proof.
    intros p η. unfold hessian_formula. rewrite form_blocks. fold p.
    rewrite (delta_double (fun i j => 2 * force P n θ j * z i * p j + θ j * g P n θ j * p i * p j)), sum_product.
    (* The two mixed terms with γ are equal only after summing. *)
    rewrite (sum_symmetric_part _ _ (fun i j => z i * H11 P n θ i j * z j + 2 * z i * H12 P n θ i j * p j + p i * H22 P n θ i j * p j
                                               + γ_of P * (d n θ i * z i * η j - η i * d n θ j * z j))) by (intros; ring).
    unfold Sigma_form, Lambda_form. linear_in_double_sums. unfold H11, H12, H22, η, c. ring.
  Qed.

  Lemma bound_form τ z : let p := knot_part n z in
    form m (hessian_bound P n θ μ r0 τ) z =
    Σ i < (n + 1), (slope_weight τ * z i ^ 2 + 2 * force P n θ i * z i * p i + knot_weight τ i * p i ^ 2).
  Proof.
    intros p. unfold hessian_bound. rewrite form_blocks. fold p. apply sum_ext. intros i Hi.
    rewrite (sum_single _ _ i Hi); intros; unfold diagonal, δ, slope_weight, knot_weight, knot_price, c; indices; ring.
  Qed.

  Lemma diffusion_bound τ ξ η : 0 < τ <= 1 -> η O = 0 ->
    Σ i < (n + 1), (μ * (1 - τ) * h_min n θ / 4 * ξ i ^ 2 + - knot_price τ i * η i ^ 2) <= Lambda_form n θ (a_of P) ξ η.
  Proof.
    intros Hτ Hη. destruct floors as (_ & _ & _ & [[Hμ Ha] | (Hμ & _ & Ha)]).
    - apply Lambda_form_bound; auto.
    - unfold Lambda_form, knot_price. rewrite Ha, Hμ. rewrite !sum_zero; [lra | intros; apply sum_zero |]; intros.
      + unfold step_step, step_dirac. rewrite (integral_value _ 0); [ring |].
        apply (integral_ext _ _ _ _ (is_RInt_zero 0 1)); intros; ring.
      + unfold Rdiv. ring.
  Qed.

  Theorem hessian_bound_holds τ z : 0 < τ <= 1 -> form m (hessian_bound P n θ μ r0 τ) z <= form m (hessian_formula P n θ) z.
  Proof.
    intros Hτ. rewrite hessian_form, bound_form. set (p := knot_part n z). set (η := fun i => θ i * p i).
    assert (Hη : η O = 0) by apply Rmult_0_r. pose proof floors as (Hr0 & Hr & Hγ & _).
    pose proof (Sigma_form_bound n θ (r_of P) z η r0 ordered ltac:(auto) Hr Hη Hr0) as reaction.
    pose proof (diffusion_bound τ z η Hτ Hη) as diffusion.
    eapply Rle_trans; [| apply Rplus_le_compat_r, Rplus_le_compat;
                           [apply (Rplus_le_compat _ _ _ _ reaction diffusion) | apply (Rmult_le_pos _ _ Hγ), Rle_0_sqr]].
    right. unfold slope_weight, knot_weight, η. linear_in_sums (n + 1)%nat.
  Qed.

  Lemma hessian_symmetric k l : (k < m)%nat -> (l < m)%nat -> hessian_formula P n θ k l = hessian_formula P n θ l k.
  Proof.
    intros. rewrite !hessian_closed by easy. unfold blocks, closed_H11, closed_H22. indices; try easy.
    - rewrite HH_symmetric, SS_symmetric. ring.
    - rewrite HH_symmetric. unfold δ. indices; [replace l with k by lia |]; ring.
  Qed.

  Lemma slope_weight_positive τ : 0 < τ < 1 -> 0 < slope_weight τ.
  Proof.
    intros Hτ. pose proof (h_min_positive n θ ordered) as Hh. pose proof (pow_lt _ 3 Hh). unfold slope_weight.
    destruct floors as (Hr0 & _ & _ & [[Hμ _] | (-> & ? & _)]); [| nra].
    assert (0 < μ * (1 - τ) * h_min n θ) by (repeat apply Rmult_lt_0_compat; lra). nra.
  Qed.

  Theorem hessian_SPD τ : 0 < τ < 1 ->
    (forall i, (1 <= i <= n)%nat -> force P n θ i ^ 2 < slope_weight τ * knot_weight τ i) -> SPD m (hessian_formula P n θ).
  Proof.
    intros Hτ condition. split; [apply hessian_symmetric |]. intros z Hz. pose proof (slope_weight_positive τ Hτ) as positive.
    eapply Rlt_le_trans; [| apply (hessian_bound_holds τ); lra]. rewrite bound_form. set (term := fun i => _ + _ + _).
    assert (each : forall i, (i < n + 1)%nat -> 0 <= term i /\ (term i <= 0 -> z i = 0 /\ knot_part n z i = 0)).
    { intros [| i] Hi; [| apply two_by_two; [easy | apply condition; lia]].
      unfold term. change (knot_part n z 0%nat) with 0. pose proof (pow2_ge_0 (z O)). split; [nra |].
      intros. assert (z O ^ 2 <= 0) by nra. split; nra. }
    apply Rnot_le_lt. contradict Hz.
    assert (zero : forall i, (i < n + 1)%nat -> z i = 0 /\ knot_part n z i = 0).
    { intros i Hi. apply each; [easy |]. eapply Rle_trans; [apply (term_le_sum _ term i Hi), each | apply Hz]. }
    intros k Hk. destruct (Nat.leb_spec k n); [apply zero; lia |].
    rewrite <- (proj2 (zero (k - n)%nat ltac:(lia))). unfold knot_part. indices. f_equal. lia.
  Qed.

  Corollary condition_SPD τ : 0 < τ < 1 ->
    (forall i, (1 <= i <= n)%nat -> θ i <> 0 /\
       force P n θ i ^ 2 < θ i ^ 2 * slope_weight τ * (g P n θ i / θ i + r0 * h_tilde n θ i / 24 - knot_price τ i)) ->
    SPD m (hessian_formula P n θ).
  Proof.
    intros Hτ condition. apply (hessian_SPD τ Hτ). intros i Hi. destruct (condition i Hi) as [bends small].
    eapply Rlt_le_trans; [apply small | right; unfold knot_weight; now field].
  Qed.

  (** The condition is strict at τ = 1, so it holds a little below. *)
  Theorem critical_SPD : is_zero m (gradient_formula P n θ) ->
    (forall i, (1 <= i <= n)%nat -> θ i <> 0 /\ knot_price 1 i < g P n θ i / θ i + r0 * h_tilde n θ i / 24) ->
    SPD m (hessian_formula P n θ).
  Proof.
    intros critical condition. set (room := fun i => g P n θ i / θ i + r0 * h_tilde n θ i / 24).
    destruct (small_enough_for_all n (fun i t => knot_price 1 (S i) * (1 + t) < room (S i))) as (ρ & Hρ & small).
    { intros i Hi. destruct (condition (S i) ltac:(lia)) as [_ strict]. fold (room (S i)) in strict.
      set (price := knot_price 1 (S i)) in *. pose proof (Rabs_pos price). pose proof (Rle_abs price).
      exists ((room (S i) - price) / (Rabs price + 1)). split; [apply Rdiv_lt_0_compat; lra |].
      intros t [Ht bound]. apply Rle_div_r in bound; nra. }
    assert (Hτ : 0 < / (1 + ρ) < 1).
    { split; [apply Rinv_0_lt_compat; lra |]. rewrite <- Rinv_1 at 2. apply Rinv_lt_contravar; lra. }
    apply (hessian_SPD _ Hτ). intros [| i] Hi; [lia |]. destruct (condition _ Hi) as [bends _].
    assert (at_rest : force P n θ (S i) = 0).
    { specialize (critical (n + S i)%nat ltac:(lia)). revert critical. unfold gradient_formula, join, c. indices.
      replace (n + S i - n)%nat with (S i) by lia. nra. }
    replace (knot_weight _ (S i)) with (θ (S i) ^ 2 * (room (S i) - knot_price 1 (S i) * (1 + ρ))).
    - rewrite at_rest, pow_i by lia. specialize (small ρ i ltac:(lra) ltac:(lia)).
      repeat apply Rmult_lt_0_compat with (1 := slope_weight_positive _ Hτ). apply Rmult_lt_0_compat; nra.
    - unfold knot_weight, knot_price, room, Rdiv. rewrite !Rinv_mult, Rinv_inv.
      generalize (/ μ) (/ h n θ (S i - 1)) (/ h n θ (S i)). intros. now field.
  Qed.
End Definiteness.

Lemma equation_has_floors a r f α β γ μ r0 :
  0 < μ /\ is_at_least μ a /\ 0 <= r0 /\ is_at_least r0 r /\ 0 <= γ -> has_floors (Equation a r f α β γ) μ r0.
Proof. unfold has_floors. cbn. tauto. Qed.

Section Fits.
  Variables (r u : R -> R) (α : R) (n : nat) (θ : vector) (r0 : R).
  Local Notation P := (Fit r u α).
  Hypotheses (smooth : is_smooth P) (ordered : is_ordered n θ) (floor : 0 < r0 /\ is_at_least r0 r).

  Lemma fit_has_floors : has_floors P 0 r0.
  Proof. unfold has_floors. cbn. intuition lra. Qed.

  Lemma fit_price τ i : knot_price P n θ 0 τ i = 0.
  Proof. unfold knot_price, Rdiv. cbn. ring. Qed.

  Lemma fit_SPD :
    (forall i, (1 <= i <= n)%nat -> θ i <> 0 /\
       force P n θ i ^ 2 < θ i ^ 2 * (r0 * h_min n θ ^ 3 / 96) * (g P n θ i / θ i + r0 * h_tilde n θ i / 24)) ->
    SPD (2 * n + 1) (hessian_formula P n θ).
  Proof.
    intros condition. apply (condition_SPD P n θ 0 r0 smooth ordered fit_has_floors (/ 2)); [lra |]. intros i Hi.
    destruct (condition i Hi). rewrite fit_price. unfold slope_weight. split; [easy | lra].
  Qed.

  Lemma critical_fit_SPD : is_zero (2 * n + 1) (gradient_formula P n θ) ->
    (forall i, (1 <= i <= n)%nat -> θ i <> 0 /\ g P n θ i / θ i + r0 * h_tilde n θ i / 24 > 0) ->
    SPD (2 * n + 1) (hessian_formula P n θ).
  Proof.
    intros critical condition. apply (critical_SPD P n θ 0 r0 smooth ordered fit_has_floors critical). intros i Hi.
    rewrite fit_price. now apply condition.
  Qed.
End Fits.

Theorem SPD_attracts P n θ : is_smooth P -> is_ordered n θ ->
  is_zero (2 * n + 1) (gradient_formula P n θ) -> SPD (2 * n + 1) (hessian_formula P n θ) ->
  SPD (2 * n + 1) (hessian_formula P n θ) /\
  forall solve s, is_correct solve ->
    converges_locally (energy_norm (2 * n + 1) (hessian_formula P n θ))
                      (G solve (n + 1) n (gradient_formula P n) (hessian_formula P n) s) θ.
Proof.
  intros smooth ordered. generalize (energy_is_C2 P n smooth).
  replace (2 * n + 1)%nat with (n + 1 + n)%nat by lia. eauto using schemes_converge.
Qed.

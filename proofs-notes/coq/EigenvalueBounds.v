(** Lemma 4.2. ξ and η are the paper's α and β, with η₀ = 0, and ζₖ = ξ₀ + ... + ξₖ. *)

From Freeknot Require Export Integrals.

Section Bounds.
  Variables (n : nat) (θ : vector) (w : R -> R) (ξ η : vector).

  Definition Sigma_form := Σ i < (n + 1), Σ j < (n + 1),
    (ξ i * ramp_ramp n θ w i j * ξ j + 2 * ξ i * - ramp_step n θ w i j * η j + η i * step_step n θ w i j * η j).
  Definition Lambda_form := Σ i < (n + 1), Σ j < (n + 1),
    (ξ i * step_step n θ w i j * ξ j + 2 * ξ i * - step_dirac n θ w i j * η j + η i * 0 * η j).

  Variable w0 : R.
  Hypotheses (ordered : is_ordered n θ) (Hw : is_continuous w) (floor : is_at_least w0 w) (no_first_knot : η O = 0).

  Local Notation h := (h n θ).
  Local Notation b := (b n θ).
  Let ζ k := sum (S k) ξ.

  Lemma ζ_next k : ζ (S k) = ζ k + ξ (S k).
  Proof. reflexivity. Qed.

  (** The paper's (4.12), with a weight on each cell. *)
  Lemma slopes_bound (weight : vector) least : 0 <= least -> (forall k, (k <= n)%nat -> least <= weight k) ->
    least / 4 * (Σ i < (n + 1), ξ i ^ 2) <= Σ k < (n + 1), weight k * ζ k ^ 2.
  Proof.
    intros Hleast H.
    assert (partial : forall k, Σ i < (S k), ξ i ^ 2 + 2 * ζ k ^ 2 <= 4 * Σ i < (S k), ζ i ^ 2).
    { induction k; [unfold ζ; cbn; nra |]. cbn [sum] in *. rewrite ζ_next. pose proof (pow2_ge_0 (2 * ζ k + ξ (S k))). nra. }
    specialize (partial n). rewrite <- Nat.add_1_r in partial. pose proof (pow2_ge_0 (ζ n)).
    apply Rle_trans with (least * Σ i < (n + 1), ζ i ^ 2); [nra |].
    rewrite <- sum_scale. apply sum_le. intros. apply Rmult_le_compat_r; [apply pow2_ge_0 | apply H; lia].
  Qed.

  (** ** The first bound *)

  Let e x := Σ i < (n + 1), (ξ i * ramp n θ i x - η i * step n θ i x).
  Let line k x := Σ i < (S k), (ξ i * (x - b i) - η i).

  Lemma line_slope k x y : line k x = line k y + ζ k * (x - y).
  Proof. unfold line, ζ. linear_in_sums (S k). Qed.

  Lemma Sigma_form_integral : has_integral (fun x => w x * e x ^ 2) Sigma_form.
  Proof.
    eapply integral_ext; [| | reflexivity].
    - apply integral_sum. intros i Hi. apply integral_sum. intros j Hj.
      rewrite ramp_ramp_closed, ramp_step_closed, step_step_closed by easy.
      apply (integral_ext _ (fun x => w x * (ξ i * ramp n θ i x * ξ j * ramp n θ j x
                               - 2 * ξ i * ramp n θ i x * η j * step n θ j x + η i * step n θ i x * η j * step n θ j x)) _ _
              (integral_plus _ _ _ _ (integral_plus _ _ _ _
                 (integral_scale (ξ i * ξ j) _ _ (SS_integral n w θ i j Hw ordered Hi Hj))
                 (integral_scale (-2 * ξ i * η j) _ _ (SH_integral n w θ i j Hw ordered Hi Hj)))
                 (integral_scale (η i * η j) _ _ (HH_integral n w θ i j Hw ordered Hi Hj)))); intros; ring.
    - intros x _. cbn beta. replace (w x * e x ^ 2) with (w x * e x * e x) by ring. unfold e.
      rewrite <- (sum_scale _ (w x)), sum_product. apply sum_symmetric_part. intros. ring.
  Qed.

  Let cell k := h k * (line k (b k) ^ 2 + line k (b k) * ζ k * h k + (ζ k * h k) ^ 2 / 3).

  (** A cell keeps h/12 of the square of each end value for the knot there. *)
  Lemma cell_bound k : (k <= n)%nat ->
    h k ^ 3 / 24 * ζ k ^ 2 + h k / 12 * (line k (b k) ^ 2 + line k (b (k + 1)) ^ 2) <= cell k.
  Proof.
    intros Hk. rewrite (line_slope k (b (k + 1)) (b k)). fold (h k). unfold cell.
    pose proof (Rmult_le_pos _ _ (Rlt_le _ _ (h_positive n θ ordered k Hk)) (pow2_ge_0 (2 * line k (b k) + ζ k * h k))). lra.
  Qed.

  Lemma cells_bound k : (k <= n)%nat ->
    Σ i < (S k), (h i ^ 3 / 24 * ζ i ^ 2 + h_tilde n θ i / 24 * η i ^ 2) + h k / 12 * line k (b (k + 1)) ^ 2
    <= sum (S k) cell.
  Proof.
    induction k; intros Hk; pose proof (cell_bound _ Hk) as own; pose proof (h_positive n θ ordered _ Hk).
    - cbn [sum]. rewrite no_first_knot. pose proof (pow2_ge_0 (line 0%nat (b 0%nat))). nra.
    - specialize (IHk ltac:(lia)). pose proof (h_positive n θ ordered k ltac:(lia)). rewrite Nat.add_1_r in IHk.
      assert (jump : line (S k) (b (S k)) = line k (b (S k)) - η (S k)) by (unfold line; cbn [sum]; ring).
      rewrite jump in own. set (before := line k (b (S k))) in *.
      assert (knot : h_tilde n θ (S k) / 2 * η (S k) ^ 2 <= h k * before ^ 2 + h (S k) * (before - η (S k)) ^ 2).
      { unfold h_tilde. replace (S k - 1)%nat with k by lia.
        pose proof (Rmult_le_compat_r _ _ _ (pow2_ge_0 before) (Rmin_l (h k) (h (S k)))).
        pose proof (Rmult_le_compat_r _ _ _ (pow2_ge_0 (before - η (S k))) (Rmin_r (h k) (h (S k)))).
        pose proof (Rmult_le_pos _ _ (Rlt_le _ _ (Rmin_pos (h k) (h (S k)) ltac:(easy) ltac:(easy)))
                      (pow2_ge_0 (2 * before - η (S k)))). lra. }
      cbn [sum] in *. lra.
  Qed.

  Theorem Sigma_form_bound : 0 <= w0 ->
    Σ i < (n + 1), (w0 * h_min n θ ^ 3 / 96 * ξ i ^ 2 + w0 / 24 * h_tilde n θ i * η i ^ 2) <= Sigma_form.
  Proof.
    intros Hw0. apply Rle_trans with (w0 * sum (n + 1) cell).
    - pose proof (cells_bound n (le_n n)) as cells. rewrite <- (Nat.add_1_r n), sum_plus in cells.
      pose proof (h_min_positive n θ ordered).
      assert (slopes : h_min n θ ^ 3 / 24 / 4 * (Σ i < (n + 1), ξ i ^ 2) <= Σ k < (n + 1), h k ^ 3 / 24 * ζ k ^ 2).
      { apply (slopes_bound (fun k => h k ^ 3 / 24)); [pose proof (pow_lt _ 3 H); lra |]. intros k Hk.
        pose proof (pow_incr (h_min n θ) (h k) 3 (conj (Rlt_le _ _ H) (h_min_least n θ ordered k Hk))). lra. }
      pose proof (Rmult_le_pos _ _ (Rlt_le _ _ (h_positive n θ ordered n (le_n n))) (pow2_ge_0 (line n (b (n + 1))))).
      apply Rle_trans with (w0 * (h_min n θ ^ 3 / 96 * (Σ i < (n + 1), ξ i ^ 2) + Σ i < (n + 1), h_tilde n θ i / 24 * η i ^ 2)).
      + right. linear_in_sums (n + 1)%nat.
      + apply Rmult_le_compat_l; lra.
    - apply (integral_by_cells n θ w w0 e _ (fun k => line k (b k)) ζ ordered floor Sigma_form_integral).
      intros k x Hk Hx. rewrite <- line_slope. unfold line. rewrite <- (steps_on_cell n θ ordered k x) by easy.
      apply sum_ext. intros. rewrite ramp_as_step. ring.
  Qed.

  (** ** The second bound *)

  Lemma stiffness_bound :
    w0 * (Σ k < (n + 1), h k * ζ k ^ 2) <= Σ i < (n + 1), Σ j < (n + 1), ξ i * step_step n θ w i j * ξ j.
  Proof.
    eapply Rle_trans;
      [| apply (integral_by_cells n θ w w0 (fun x => Σ i < (n + 1), step n θ i x * ξ i) _ ζ (fun _ => 0) ordered floor)].
    - right. f_equal. apply sum_ext. intros. field.
    - eapply integral_ext; [| | reflexivity].
      + apply integral_sum. intros i Hi. apply integral_sum. intros j Hj. rewrite step_step_closed by easy.
        apply (integral_ext _ (fun x => w x * (step n θ i x * ξ i) * (step n θ j x * ξ j)) _ _
                 (integral_scale (ξ i * ξ j) _ _ (HH_integral n w θ i j Hw ordered Hi Hj))); intros; ring.
      + intros x _. cbn beta. rewrite <- sum_product, sum_scale. ring.
    - intros k x Hk Hx. rewrite (steps_on_cell n θ ordered k x) by easy. unfold ζ. ring.
  Qed.

  Lemma mean_slope j : (j <= n)%nat -> Σ i < (n + 1), ξ i * χ i j = ζ j - ξ j / 2.
  Proof.
    intros Hj. rewrite (sum_truncate _ (S j)); [| lia | intros; unfold χ; indices; ring].
    unfold ζ. cbn [sum]. rewrite (sum_ext _ _ ξ) by (intros; unfold χ; indices; ring). unfold χ. indices. lra.
  Qed.

  Lemma Lambda_form_parts : Lambda_form =
    Σ i < (n + 1), Σ j < (n + 1), ξ i * step_step n θ w i j * ξ j - Σ j < (n + 1), w (b j) * η j * (2 * ζ j - ξ j).
  Proof.
    rewrite (sum_ext _ (fun j => w (b j) * η j * _) (fun j => Σ i < (n + 1), 2 * ξ i * step_dirac n θ w i j * η j)).
    - rewrite (sum_swap _ _ (fun j i => 2 * ξ i * _ * η j)). unfold Lambda_form. linear_in_double_sums. ring.
    - intros j Hj. replace (2 * ζ j - ξ j) with (2 * (ζ j - ξ j / 2)) by field. rewrite <- mean_slope, <- !sum_scale by lia.
      apply sum_ext. intros. unfold step_dirac. rewrite step_at_node by (easy || lia). ring.
  Qed.

  Variable τ : R.
  Hypotheses (Hw0 : 0 < w0) (Hτ : 0 < τ <= 1).

  Let price i := w (b i) ^ 2 / (2 * τ * w0) * (/ h (i - 1) + / h i).

  Lemma mean_inequality k t : (k <= n)%nat -> t * ζ k <= τ * w0 / 2 * (h k * ζ k ^ 2) + t ^ 2 / (2 * τ * w0) * / h k.
  Proof.
    intros Hk. pose proof (h_positive n θ ordered k Hk). apply Rminus_le_0.
    replace (_ + _ - _) with ((τ * w0 * h k * ζ k - t) ^ 2 / (2 * τ * w0 * h k)) by (field; lra).
    apply Rdiv_le_0_compat; [apply pow2_ge_0 | repeat apply Rmult_lt_0_compat; lra].
  Qed.

  Lemma knots_bound k : (k <= n)%nat ->
    Σ j < (S k), w (b j) * η j * (2 * ζ j - ξ j) + τ * w0 / 2 * (h k * ζ k ^ 2)
    <= τ * w0 * (Σ j < (S k), h j * ζ j ^ 2) + Σ j < (S k), price j * η j ^ 2.
  Proof.
    induction k; intros Hk.
    - cbn [sum]. rewrite no_first_knot. pose proof (mean_inequality 0 0 Hk). lra.
    - specialize (IHk ltac:(lia)). pose proof (mean_inequality k (w (b (S k)) * η (S k)) ltac:(lia)).
      pose proof (mean_inequality (S k) (w (b (S k)) * η (S k)) Hk).
      replace (ξ (S k)) with (ζ (S k) - ζ k) in * by (rewrite ζ_next; ring).
      cbn [sum] in *. replace (ξ (S k)) with (ζ (S k) - ζ k) by (rewrite ζ_next; ring).
      unfold price at 3. replace (S k - 1)%nat with k by lia. unfold Rdiv in *. lra.
  Qed.

  Theorem Lambda_form_bound :
    Σ i < (n + 1), (w0 * (1 - τ) * h_min n θ / 4 * ξ i ^ 2 + - price i * η i ^ 2) <= Lambda_form.
  Proof.
    rewrite Lambda_form_parts. pose proof stiffness_bound. pose proof (knots_bound n (le_n n)) as knots.
    rewrite <- (Nat.add_1_r n) in knots. pose proof (mean_inequality n 0 (le_n n)).
    pose proof (slopes_bound h _ (Rlt_le _ _ (h_min_positive n θ ordered)) (h_min_least n θ ordered)) as slopes.
    apply (Rmult_le_compat_l (w0 * (1 - τ))) in slopes; [| nra].
    apply Rle_trans with (w0 * (1 - τ) * (h_min n θ / 4 * Σ i < (n + 1), ξ i ^ 2) - Σ j < (n + 1), price j * η j ^ 2).
    - right. linear_in_sums (n + 1)%nat.
    - lra.
  Qed.
End Bounds.

Theorem Sigma_bound_holds n θ w w0 z : is_ordered n θ -> is_continuous w -> 0 <= w0 -> is_at_least w0 w ->
  form (2 * n + 1) (Sigma_bound n θ w0) z <= form (2 * n + 1) (H_Sigma n θ w) z.
Proof. intros. unfold Sigma_bound, H_Sigma. rewrite form_diagonal_join, form_blocks. now apply Sigma_form_bound. Qed.

Theorem Lambda_bound_holds n θ w w0 τ z : is_ordered n θ -> is_continuous w -> 0 < w0 -> is_at_least w0 w -> 0 < τ <= 1 ->
  form (2 * n + 1) (Lambda_bound n θ w w0 τ) z <= form (2 * n + 1) (H_Lambda n θ w) z.
Proof. intros. unfold Lambda_bound, H_Lambda. rewrite form_diagonal_join, form_blocks. now apply Lambda_form_bound. Qed.

(** The energy and the formulas for its derivatives, as polynomials in θ and in the moments. *)

From Freeknot Require Export Integrals.

Lemma constant_is_continuous (t : R) : is_continuous (fun _ => t).
Proof. intros x. apply continuous_const. Qed.

Section Data.
  Variable P : problem.
  Hypothesis smooth : is_smooth P.

  Lemma a_is_C1 : is_C1 (a_of P).
  Proof.
    destruct P; [| apply smooth]. split; intros x; [apply ex_derive_const |].
    apply (continuous_ext (fun _ => 0)), continuous_const. intros. symmetry. apply (Derive_const 0).
  Qed.

  Lemma a_continuous : is_continuous (a_of P).
  Proof. intros x. apply (ex_derive_continuous (a_of P)), a_is_C1. Qed.

  Lemma r_continuous : is_continuous (r_of P).
  Proof. destruct P; apply smooth. Qed.

  Lemma f_continuous : is_continuous (f_of P).
  Proof. destruct P; [apply continuous_times |]; apply smooth. Qed.
End Data.
#[export] Hint Resolve a_continuous r_continuous f_continuous : core.

Section ClosedForms.
  Variables (P : problem) (n : nat) (θ : vector).
  Local Notation a := (a_of P).
  Local Notation r := (r_of P).
  Local Notation f := (f_of P).
  Local Notation α := (α_of P).
  Local Notation γ := (γ_of P).
  Local Notation b := (b n θ).

  (** v(1) − β, and the integrals of α r − f against σᵢ and Hᵢ. *)
  Definition miss := α + Σ i < (n + 1), θ i * (1 - b i) - β_of P.
  Definition ramp_load i := α * SH n r θ i 0 - SH n f θ i 0.
  Definition step_load i := α * HH n r θ i 0 - HH n f θ i 0.

  (** The energy, less the terms that do not depend on θ. *)
  Definition closed_energy :=
    / 2 * (Σ i < (n + 1), Σ j < (n + 1), θ i * θ j * (HH n a θ i j + SS n r θ i j))
    + Σ i < (n + 1), θ i * ramp_load i + γ / 2 * (miss * miss).
  Definition closed_slope i :=
    Σ j < (n + 1), θ j * (HH n a θ i j + SS n r θ i j) + ramp_load i + γ * miss * (1 - b i).
  Definition closed_force j := 0 - Σ i < (n + 1), θ i * (SH n r θ i j + a (b j) * χ i j) - step_load j - γ * miss.
  Definition closed_g j :=
    r (b j) * (α + Σ i < (n + 1), θ i * (χ i j * (b j - b i))) - f (b j) - Derive a (b j) * Σ i < (n + 1), θ i * χ i j.
  Definition closed_H11 i j := HH n a θ i j + SS n r θ i j + γ * (1 - b i) * (1 - b j).
  Definition closed_H12 i j := δ i j * closed_force j - (a (b j) * χ i j + SH n r θ i j + γ * (1 - b i)) * θ j.
  Definition closed_H22 i j := δ i j * θ j * closed_g j + θ i * θ j * (HH n r θ i j + γ).

  Definition constant_part := / 2 * α * α * moment 0 r 0 - α * moment 0 f 0 +
    match P with Fit r u _ => / 2 * integral (fun x => r x * u x * u x) | _ => 0 end.

  Hypotheses (smooth : is_smooth P) (ordered : is_ordered n θ).

  Lemma first_step x : 0 < x < 1 -> step n θ 0 x = 1.
  Proof. intros. now apply step_after. Qed.

  Lemma first_index : (0 < n + 1)%nat.
  Proof. lia. Qed.

  (** Multiplying by v or v′ turns integrals against the basis into their combination. *)
  Lemma times_v w I0 (I : vector) : has_integral (fun x => w x * step n θ 0 x) I0 ->
    (forall i, (i < n + 1)%nat -> has_integral (fun x => w x * ramp n θ i x) (I i)) ->
    has_integral (fun x => w x * v P n θ x) (α * I0 + Σ i < (n + 1), θ i * I i).
  Proof.
    intros H0 H. eapply integral_ext; [| | reflexivity].
    - apply integral_plus; [apply integral_scale, H0 |]. apply integral_sum. intros i Hi. now apply integral_scale, H.
    - intros x Hx. cbn beta. rewrite first_step by easy. unfold v, c. linear_in_sums (n + 1)%nat.
  Qed.

  Lemma times_v' w (I : vector) : (forall i, (i < n + 1)%nat -> has_integral (fun x => w x * step n θ i x) (I i)) ->
    has_integral (fun x => w x * v' n θ x) (Σ i < (n + 1), θ i * I i).
  Proof.
    intros H. eapply integral_ext; [| | reflexivity].
    - apply integral_sum. intros i Hi. now apply integral_scale, H.
    - intros x Hx. cbn beta. unfold v', c. linear_in_sums (n + 1)%nat.
  Qed.

  Ltac like known := apply (integral_ext _ _ _ _ known); intros; rewrite ?first_step by easy; ring.

  Section OneCoefficient.
    Variables (w : R -> R) (j : nat).
    Hypotheses (Hw : is_continuous w) (Hj : (j < n + 1)%nat).

    Lemma step_v'_integral : has_integral (fun x => w x * step n θ j x * v' n θ x) (Σ i < (n + 1), θ i * HH n w θ j i).
    Proof. apply times_v'. intros. now apply HH_integral. Qed.

    Lemma step_v_integral :
      has_integral (fun x => w x * step n θ j x * v P n θ x) (α * HH n w θ j 0 + Σ i < (n + 1), θ i * SH n w θ i j).
    Proof.
      apply times_v; [apply HH_integral; auto using first_index |]. intros i Hi. like (SH_integral n w θ i j Hw ordered Hi Hj).
    Qed.

    Lemma ramp_v_integral :
      has_integral (fun x => w x * ramp n θ j x * v P n θ x) (α * SH n w θ j 0 + Σ i < (n + 1), θ i * SS n w θ j i).
    Proof. apply times_v; intros; [apply SH_integral | apply SS_integral]; auto using first_index. Qed.
  End OneCoefficient.

  Lemma miss_closed : v P n θ 1 - β_of P = miss.
  Proof. now rewrite v_at_1. Qed.

  Lemma force_closed j : (j < n + 1)%nat -> force P n θ j = closed_force j.
  Proof.
    intros Hj. unfold force. rewrite miss_closed, v'_at_node by (easy || lia).
    erewrite integral_value.
    2:{ eapply integral_ext; [exact (integral_plus _ _ _ _ (HH_integral n f θ j 0 ltac:(auto) ordered Hj first_index)
                                       (integral_scale (-1) _ _ (step_v_integral r j ltac:(auto) Hj))) | | reflexivity].
        intros x Hx. cbn beta. rewrite first_step by easy. ring. }
    unfold closed_force, step_load. generalize miss. intros. linear_in_sums (n + 1)%nat.
  Qed.

  Lemma gradient_closed k : (k < 2 * n + 1)%nat -> gradient_formula P n θ k = join n closed_slope (fun j => θ j * closed_force j) k.
  Proof.
    intros Hk. unfold gradient_formula, join. indices; [| now rewrite force_closed by lia].
    assert (Hi : (k < n + 1)%nat) by lia. rewrite miss_closed. erewrite integral_value.
    2:{ eapply integral_ext;
          [exact (integral_plus _ _ _ _ (integral_plus _ _ _ _ (step_v'_integral a k ltac:(auto) Hi) (ramp_v_integral r k ltac:(auto) Hi))
                    (integral_scale (-1) _ _ (SH_integral n f θ k 0 ltac:(auto) ordered Hi first_index))) | | reflexivity].
        intros x Hx. cbn beta. rewrite first_step by easy. ring. }
    unfold closed_slope, ramp_load, d. generalize miss. intros. linear_in_sums (n + 1)%nat.
  Qed.

  Lemma g_closed j : (j < n + 1)%nat -> g P n θ j = closed_g j.
  Proof. intros. unfold g. now rewrite v_at_node, v'_at_node by (easy || lia). Qed.

  Lemma hessian_closed k l : (k < 2 * n + 1)%nat -> (l < 2 * n + 1)%nat ->
    hessian_formula P n θ k l = blocks n closed_H11 closed_H12 closed_H22 k l.
  Proof.
    intros. unfold hessian_formula, blocks, H11, H12, H22, closed_H11, closed_H12, closed_H22, step_dirac, d, c. indices;
      rewrite ?step_step_closed, ?ramp_step_closed, ?ramp_ramp_closed, ?force_closed, ?g_closed, ?step_at_node by (auto; lia);
      ring.
  Qed.

  Lemma stiffness_integral :
    has_integral (fun x => a x * v' n θ x ^ 2) (Σ i < (n + 1), θ i * Σ j < (n + 1), θ j * HH n a θ i j).
  Proof.
    eapply integral_ext; [apply (times_v' (fun x => a x * v' n θ x)) | intros; cbn beta; ring | reflexivity].
    intros i Hi. like (step_v'_integral a i ltac:(auto) Hi).
  Qed.

  Lemma load_integral w : is_continuous w ->
    has_integral (fun x => w x * v P n θ x) (α * moment 0 w 0 + Σ i < (n + 1), θ i * SH n w θ i 0).
  Proof. intros Hw. change (moment 0 w 0) with (HH n w θ 0 0). like (step_v_integral w 0 Hw first_index). Qed.

  Lemma mass_integral : has_integral (fun x => r x * v P n θ x ^ 2)
    (α * (α * moment 0 r 0 + Σ i < (n + 1), θ i * SH n r θ i 0)
     + Σ i < (n + 1), θ i * (α * SH n r θ i 0 + Σ j < (n + 1), θ j * SS n r θ i j)).
  Proof.
    eapply integral_ext; [apply (times_v (fun x => r x * v P n θ x)) | intros; cbn beta; ring | reflexivity].
    - like (load_integral r ltac:(auto)).
    - intros i Hi. like (ramp_v_integral r i ltac:(auto) Hi).
  Qed.

  Lemma energy_as_integrals : energy P n θ =
    / 2 * (integral (fun x => a x * v' n θ x ^ 2) + integral (fun x => r x * v P n θ x ^ 2))
    - integral (fun x => f x * v P n θ x) + γ / 2 * (miss * miss)
    + match P with Fit r u _ => / 2 * integral (fun x => r x * u x * u x) | _ => 0 end.
  Proof.
    pose proof stiffness_integral as Ha. pose proof mass_integral as Hr. pose proof (load_integral f ltac:(auto)) as Hf.
    rewrite <- miss_closed, (integral_value _ _ Ha), (integral_value _ _ Hr), (integral_value _ _ Hf).
    unfold energy. destruct P as [weight u left | ? ? ? ? ? ?].
    - destruct smooth as [Hweight Hu].
      pose proof (continuous_integrable _ 0 1 (continuous_times _ _ (continuous_times _ _ Hweight Hu) Hu)) as Hsquare.
      erewrite integral_value.
      2:{ eapply integral_ext; [exact (integral_plus _ _ _ _ (integral_plus _ _ _ _ Ha Hr)
                                         (integral_plus _ _ _ _ (integral_scale (-2) _ _ Hf) Hsquare)) | | reflexivity].
          intros. cbn [a_of r_of f_of]. ring. }
      unfold integral. cbn [γ_of]. lra.
    - cbn [a_of r_of f_of γ_of β_of] in *. rewrite (integral_value _ _ (integral_plus _ _ _ _ Ha Hr)), (integral_value _ _ Hf). lra.
  Qed.

  Lemma energy_closed : energy P n θ = closed_energy + constant_part.
  Proof.
    rewrite energy_as_integrals, (integral_value _ _ stiffness_integral), (integral_value _ _ mass_integral),
      (integral_value _ _ (load_integral f ltac:(auto))).
    unfold closed_energy, constant_part, ramp_load.
    set (stiff := fun i => Σ j < (n + 1), θ j * HH n a θ i j). set (mass := fun i => Σ j < (n + 1), θ j * SS n r θ i j).
    rewrite (sum_ext _ (fun i => Σ j < (n + 1), _) (fun i => θ i * (stiff i + mass i)))
      by (intros; unfold stiff, mass; linear_in_sums (n + 1)%nat).
    rewrite (sum_ext _ (fun i => θ i * Σ j < (n + 1), _) (fun i => θ i * stiff i)) by easy.
    rewrite (sum_ext _ (fun i => θ i * (α * _ + Σ j < (n + 1), _)) (fun i => θ i * (α * SH n r θ i 0 + mass i))) by easy.
    clearbody stiff mass. generalize miss. intros. linear_in_sums (n + 1)%nat.
  Qed.
End ClosedForms.

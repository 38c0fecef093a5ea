(** No statement is vacuous: each is applied here to an example that meets all of its hypotheses. *)

From Freeknot Require Import Definiteness Polynomials Paper.

(** The fit to u = 3t² − 10t⁴ for t = x − ½, with one knot. Its critical point is v = |t|/2. *)
Module Quartic.
  Definition weight := polynomial [1].
  Definition P := Fit weight (polynomial [1 / 8; 2; -12; 20; -10]) (1 / 4).
  Definition θ := entries [-1 / 2; 1; 1 / 2].
  Definition A := hessian_formula P 1 θ.
  Definition next := G eliminate 2 1 (gradient_formula P 1) (hessian_formula P 1).

  Lemma smooth : is_smooth P.
  Proof. split; apply polynomial_continuous. Qed.

  Lemma ordered : is_ordered 1 θ.
  Proof. show_ordered. Qed.

  Lemma floor : 0 < 1 /\ is_at_least 1 weight.
  Proof. split; [| intros x _; cbn]; lra. Qed.

  Lemma critical : is_zero 3 (gradient_formula P 1 θ).
  Proof. pose proof smooth. pose proof ordered. unfold is_zero. each_index; evaluate; lra. Qed.

  Ltac the_condition :=
    pose proof smooth; pose proof ordered; intros i Hi; replace i with 1%nat by lia; evaluate; split; lra.

  Example of_lemma_4_1 : has_jacobian 3 (gradient_formula P 1) θ A.
  Proof. apply (lemma_4_1 P 1 smooth θ ordered). Qed.

  Example of_lemma_4_2 z :
    form 3 (Sigma_bound 1 θ 1) z <= form 3 (H_Sigma 1 θ weight) z /\
    form 3 (Lambda_bound 1 θ weight 1 1) z <= form 3 (H_Lambda 1 θ weight) z.
  Proof. apply (lemma_4_2 1 θ weight 1 1 z ordered (proj1 smooth)); try apply floor. lra. Qed.

  Example of_lemma_4_3_bound z : form 3 (hessian_bound P 1 θ 0 1 1) z <= form 3 A z.
  Proof. exact (lemma_4_3_fit_bound 1 θ ordered _ _ _ 1 smooth floor z). Qed.

  Example of_lemma_4_3 : SPD 3 A.
  Proof. apply (lemma_4_3_fit 1 θ ordered _ _ _ 1 smooth floor). the_condition. Qed.

  Example of_theorem_4_4 : is_SPD_and_attracts 1 θ P.
  Proof. apply (theorem_4_4_fit 1 θ ordered _ _ _ 1 smooth floor critical). the_condition. Qed.

  (** It serves section 3 too. *)
  Ltac use statement :=
    apply (statement eliminate 2%nat 1%nat _ _ _ _ θ eliminate_is_correct (lemma_4_1 P 1 smooth) ordered of_lemma_4_3).

  Lemma fixed s : equal 3 (next s θ) θ.
  Proof. use fixed_points_are_critical. exact critical. Qed.

  Example of_lemma_3_2 s : s = NL_GS \/ s = L_GS ->
    has_jacobian 3 (next s) θ (iteration_matrix eliminate 3 (splitting 2 s A) A).
  Proof. intros. use lemma_3_2; [easy | apply fixed]. Qed.

  Example of_lemma_3_3 s : has_norm_below_1 3 (energy_norm 3 A) (iteration_matrix eliminate 3 (splitting 2 s A) A).
  Proof.
    apply (lemma_3_3 _ _ _ _ eliminate_is_correct of_lemma_4_3 (splitting_invertible 2 1 s A of_lemma_4_3)).
    apply splitting_SPD, of_lemma_4_3.
  Qed.

  Example of_theorem_3_1 : converges_locally (energy_norm 3 A) (next L_GS) θ.
  Proof.
    exact (theorem_3_1 3 _ _ _ _ (energy_norm_is_norm 3 A of_lemma_4_3) (fixed L_GS)
             (of_lemma_3_2 L_GS (or_intror eq_refl)) (of_lemma_3_3 L_GS)).
  Qed.

  Example of_theorem_3_4 : converges_locally (energy_norm 3 A) (next NL_GS) θ.
  Proof. use theorem_3_4; auto using critical. Qed.

  Example of_remark_3_5_jacobian : has_jacobian 3 (next Jacobi) θ (iteration_matrix eliminate 3 (splitting 2 Jacobi A) A).
  Proof. use remark_3_5_jacobian. apply fixed. Qed.

  Example of_remark_3_5 : converges_locally (energy_norm 3 A) (next Jacobi) θ.
  Proof. use remark_3_5; [exact critical | apply jacobi_needs_no_condition, of_lemma_4_3]. Qed.
End Quartic.

(** The equation u″ = 1 − 12t² with u(0) = u(1) = 0, γ = 1 and one knot. Its critical point is v = (|t| − ½)/8. *)
Module Diffusion.
  Definition P := Equation (polynomial [1]) (polynomial []) (polynomial [2; -12; 12]) 0 0 1.
  Definition θ := entries [-1 / 8; 1 / 4; 1 / 2].

  Lemma smooth : is_smooth P.
  Proof. show_smooth. Qed.

  Lemma ordered : is_ordered 1 θ.
  Proof. show_ordered. Qed.

  Lemma floor : 0 < 1 /\ is_at_least 1 (polynomial [1]) /\ 0 <= 0 /\ is_at_least 0 (polynomial []) /\ 0 <= 1.
  Proof. repeat split; try (intros x _; cbn); lra. Qed.

  Lemma critical : is_zero 3 (gradient_formula P 1 θ).
  Proof. pose proof smooth. pose proof ordered. unfold is_zero. each_index; evaluate; lra. Qed.

  Ltac the_condition :=
    pose proof smooth; pose proof ordered; intros i Hi; replace i with 1%nat by lia; evaluate; split; lra.

  Example of_lemma_4_1 : has_jacobian 3 (gradient_formula P 1) θ (hessian_formula P 1 θ).
  Proof. apply (lemma_4_1 P 1 smooth θ ordered). Qed.

  Example of_lemma_4_3_bound z : form 3 (hessian_bound P 1 θ 1 0 (3 / 4)) z <= form 3 (hessian_formula P 1 θ) z.
  Proof. apply (lemma_4_3_equation_bound 1 θ ordered _ _ _ _ _ _ 1 0 smooth floor). lra. Qed.

  Example of_lemma_4_3 : SPD 3 (hessian_formula P 1 θ).
  Proof. apply (lemma_4_3_equation 1 θ ordered _ _ _ _ _ _ 1 0 smooth floor (3 / 4)); [lra | the_condition]. Qed.

  Example of_theorem_4_4 : is_SPD_and_attracts 1 θ P.
  Proof. apply (theorem_4_4_equation 1 θ ordered _ _ _ _ _ _ 1 0 smooth floor critical). the_condition. Qed.
End Diffusion.

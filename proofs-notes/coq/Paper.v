(** * The paper's statements, for every number of knots

    Cai, Doktorova, Falgout and Herrera, "Convergence Analysis of Block Newton Methods for 1D Shallow Neural Network
    Approximation" (arXiv 2602.12559).

    Each word is defined in Definitions.v, whose top also explains the notation. A [Theorem] lists its hypotheses, each
    followed by [->], and ends with its conclusion. A [Hypothesis] of a [Section] is one more for each theorem in it.
    What stands between [Proof] and [Qed] is for Coq, which has checked it.

    "Differs" marks each place where a statement is not the printed one. Not stated here are the formula (4.9), which
    serves only in a proof, and the paper's sections 4.3 to 4.5. Examples.v shows that the hypotheses of each statement
    can be met, and axioms.txt lists all that the proofs assume. *)

(** This loads the proofs, and then Definitions.v, so that each word below has the meaning that it has there. *)
From Freeknot Require Import Definiteness Definitions.

(** The theorems that invert a matrix hold for any correct way to do so, and there is one. *)
Theorem a_solver_exists : exists solve, is_correct solve.
Proof. exact (ex_intro _ _ eliminate_is_correct). Qed.

(** ** Section 3 *)

(** Ostrowski's theorem, in any norm N. Differs: any dimension will do, and G has some value everywhere, which counts
    only near θ. Here and below, local convergence includes a linear rate. *)
Theorem theorem_3_1 : forall m N G θ J,
  is_norm m N -> equal m (G θ) θ -> has_jacobian m G θ J -> has_norm_below_1 m N J ->
  converges_locally N G θ.
Proof. exact ostrowski. Qed.

(** Differs: the identity matrix has the order m of A, where the paper prints 2n + 1. *)
Theorem lemma_3_3 : forall solve m A M,
  is_correct solve -> SPD m A -> invertible m M ->
  SPD m (symmetrised M A) <-> has_norm_below_1 m (energy_norm m A) (iteration_matrix solve m M A).
Proof. split; [now apply SPD_contracts | now apply contracts_SPD]. Qed.

(** Our own result: the matrix of Remark 3.5 is SPD whenever the Hessian is. *)
Theorem jacobi_needs_no_condition : forall m p A, SPD m (flipped p A) <-> SPD m A.
Proof. exact flipped_SPD_iff. Qed.

(** Differs: the paper speaks of minimisers, and the theorems below of critical points, which include them. *)
Theorem a_minimiser_is_critical : forall m F θ gradient,
  has_gradient m F θ gradient -> near m θ (fun other => F θ <= F other) -> is_zero m gradient.
Proof. exact minimiser_is_critical. Qed.

Section BlockNewton.
  (** θ is the paper's θ*. Differs: the blocks may have any sizes p and q. *)
  Variables (solve : solver) (p q : nat) (D : vector -> Prop) (F : vector -> R).
  Variables (gradient : vector -> vector) (hessian : vector -> matrix) (θ : vector).
  Local Notation m := (p + q)%nat.
  Local Notation A := (hessian θ).
  Local Notation G := (G solve p q gradient hessian).

  Hypothesis correct : is_correct solve.
  Hypothesis smooth : is_C2 m D F gradient hessian.
  Hypothesis inside : D θ.
  Hypothesis positive : SPD m A.

  (** Differs: the paper assumes that the matrices of the schemes are invertible around θ*. Here that is proved.
      Iterates that start near enough never move further from θ*, and so stay where this holds. *)
  Theorem invertibility : is_zero m (gradient θ) ->
    near m θ (fun y => let half := halfway solve p gradient hessian y in
      D y /\ D half /\
      invertible p (hessian y) /\ invertible q (block_22 p (hessian y)) /\ invertible q (block_22 p (hessian half))).
  Proof. now apply (steps_are_defined solve p q D F). Qed.

  (** The paper uses this without saying so. *)
  Theorem fixed_points_are_critical : forall s, equal m (G s θ) θ <-> is_zero m (gradient θ).
  Proof. now apply (fixed_iff_critical solve p q D F). Qed.

  Theorem lemma_3_2 : forall s, s = NL_GS \/ s = L_GS -> equal m (G s θ) θ ->
    has_jacobian m (G s) θ (iteration_matrix solve m (splitting p s A) A).
  Proof. intros s _ fixed. now apply (jacobian_of_scheme solve p q D F), (fixed_points_are_critical s). Qed.

  Theorem theorem_3_4 : forall s, s = NL_GS \/ s = L_GS -> is_zero m (gradient θ) ->
    converges_locally (energy_norm m A) (G s) θ.
  Proof. intros. now apply (schemes_converge solve p q D F). Qed.

  Theorem remark_3_5_jacobian : equal m (G Jacobi θ) θ ->
    has_jacobian m (G Jacobi) θ (iteration_matrix solve m (splitting p Jacobi A) A).
  Proof. intros fixed. now apply (jacobian_of_scheme solve p q D F), (fixed_points_are_critical Jacobi). Qed.

  Theorem remark_3_5_matrix : forall i j, (i < m)%nat -> (j < m)%nat ->
    symmetrised (splitting p Jacobi A) A i j = flipped p A i j.
  Proof. now apply jacobi_symmetrised. Qed.

  (** Our own result again: Jacobi converges under the hypotheses of Theorem 3.4. *)
  Theorem jacobi_converges : is_zero m (gradient θ) -> converges_locally (energy_norm m A) (G Jacobi) θ.
  Proof. intros. now apply (schemes_converge solve p q D F). Qed.

  (** So both sides of the remark are always true, and it holds for any weaker notion of local convergence too. *)
  Theorem remark_3_5 : is_zero m (gradient θ) ->
    converges_locally (energy_norm m A) (G Jacobi) θ <-> SPD m (flipped p A).
  Proof. split; intros _; [now apply flipped_SPD | now apply jacobi_converges]. Qed.
End BlockNewton.

(** ** Section 4

    Differs throughout: the data are continuous, and a is continuously differentiable, on the whole line. That is as
    much as on [0, 1], ends included, since such functions can be continued. It is a stronger hypothesis than the
    paper's, which asks it of f, a and Lemma 4.2's w on the open interval, and says nothing of r and u. So a singular
    end, as in f = 1/√x, is not covered. For continuous data, the paper's bounds almost everywhere hold everywhere. The
    paper also leaves unsaid that γ ≥ 0. *)

(** v′, which is defined by a formula, is the derivative of v between the nodes. *)
Theorem slope_of_spline : forall P n θ x,
  (forall i, (i <= n)%nat -> x <> b n θ i) -> is_derive (v P n θ) x (v' n θ x).
Proof. exact v'_is_derivative. Qed.

(** The whole of the gradient and the Hessian; the paper's lemma is the block H₁₂, and it cites the rest.
    Differs: d has the entry d₀ too. *)
Theorem lemma_4_1 : forall P n, is_smooth P ->
  is_C2 (2 * n + 1) (is_ordered n) (energy P n) (gradient_formula P n) (hessian_formula P n).
Proof. exact energy_is_C2. Qed.

(** The eigenvalue bounds. z is the paper's (α, β). *)
Theorem lemma_4_2_sigma : forall n θ w w0 z,
  is_ordered n θ -> is_continuous w -> 0 <= w0 -> is_at_least w0 w ->
  form (2 * n + 1) (Sigma_bound n θ w0) z <= form (2 * n + 1) (H_Sigma n θ w) z.
Proof. exact Sigma_bound_holds. Qed.

(** Differs: this bound divides by w₀, which the paper allows to be 0. *)
Theorem lemma_4_2_lambda : forall n θ w w0 τ z,
  is_ordered n θ -> is_continuous w -> 0 < w0 -> is_at_least w0 w -> 0 < τ <= 1 ->
  form (2 * n + 1) (Lambda_bound n θ w w0 τ) z <= form (2 * n + 1) (H_Lambda n θ w) z.
Proof. exact Lambda_bound_holds. Qed.

(** Both parts, with the paper's one set of hypotheses, but for w₀ > 0. *)
Theorem lemma_4_2 : forall n θ w w0 τ z,
  is_ordered n θ -> is_continuous w -> 0 < w0 -> is_at_least w0 w -> 0 < τ <= 1 ->
  form (2 * n + 1) (Sigma_bound n θ w0) z <= form (2 * n + 1) (H_Sigma n θ w) z /\
  form (2 * n + 1) (Lambda_bound n θ w w0 τ) z <= form (2 * n + 1) (H_Lambda n θ w) z.
Proof. auto using lemma_4_2_sigma, lemma_4_2_lambda, Rlt_le. Qed.

Section Hessian.
  Variables (n : nat) (θ : vector).
  Hypothesis ordered : is_ordered n θ.

  Local Notation m := (2 * n + 1)%nat.
  Local Notation c := (c θ).
  Local Notation b := (b n θ).
  Local Notation h := (h n θ).
  Local Notation h_min := (h_min n θ).
  Local Notation h_tilde := (h_tilde n θ).

  (** The conclusion of Theorem 4.4. Differs: it holds for Jacobi too, at any critical point, and with no assumption
      that the matrices are invertible. *)
  Definition is_SPD_and_attracts (P : problem) :=
    SPD m (hessian_formula P n θ) /\
    forall solve s, is_correct solve ->
      converges_locally (energy_norm m (hessian_formula P n θ))
                        (G solve (n + 1) n (gradient_formula P n) (hessian_formula P n) s) θ.

  Section LeastSquares.
    Variables (r u : R -> R) (α r0 : R).
    Local Notation P := (Fit r u α).
    Hypothesis smooth : is_smooth P.
    Hypothesis floor : 0 < r0 /\ is_at_least r0 r.

    (** The bound inside the proof of Lemma 4.3, with μ = 0 and the idle τ = 1. Differs: the paper drops the term in α₀. *)
    Theorem lemma_4_3_fit_bound : forall z, form m (hessian_bound P n θ 0 r0 1) z <= form m (hessian_formula P n θ) z.
    Proof. intros. apply hessian_bound_holds; auto using fit_has_floors. lra. Qed.

    Theorem lemma_4_3_fit :
      (forall i, (1 <= i <= n)%nat -> c i <> 0 /\
         force P n θ i ^ 2 < c i ^ 2 * (r0 * h_min ^ 3 / 96) * (g P n θ i / c i + r0 * h_tilde i / 24)) ->
      SPD m (hessian_formula P n θ).
    Proof. now apply fit_SPD. Qed.

    Theorem theorem_4_4_fit : is_zero m (gradient_formula P n θ) ->
      (forall i, (1 <= i <= n)%nat -> c i <> 0 /\ g P n θ i / c i + r0 * h_tilde i / 24 > 0) ->
      is_SPD_and_attracts P.
    Proof. intros critical condition. now apply (SPD_attracts P n θ), (critical_fit_SPD r u α n θ r0). Qed.
  End LeastSquares.

  Section DiffusionReaction.
    Variables (a r f : R -> R) (α β γ μ r0 : R).
    Local Notation P := (Equation a r f α β γ).
    Hypothesis smooth : is_smooth P.
    Hypothesis floor : 0 < μ /\ is_at_least μ a /\ 0 <= r0 /\ is_at_least r0 r /\ 0 <= γ.

    (** Differs: one line of the paper's proof drops τ here, and its last sums drop the term in α₀. *)
    Theorem lemma_4_3_equation_bound : forall τ z, 0 < τ <= 1 ->
      form m (hessian_bound P n θ μ r0 τ) z <= form m (hessian_formula P n θ) z.
    Proof. auto using hessian_bound_holds, equation_has_floors. Qed.

    (** One τ serves all knots, as in the paper's proof. *)
    Theorem lemma_4_3_equation : forall τ, 0 < τ < 1 ->
      (forall i, (1 <= i <= n)%nat -> c i <> 0 /\
         force P n θ i ^ 2 <
         c i ^ 2 * (r0 * h_min ^ 3 / 96 + μ * (1 - τ) * h_min / 4)
                 * (g P n θ i / c i + r0 * h_tilde i / 24 - a (b i) ^ 2 / (2 * τ * μ) * (/ h (i - 1) + / h i))) ->
      SPD m (hessian_formula P n θ).
    Proof. apply (condition_SPD P); auto using equation_has_floors. Qed.

    Theorem theorem_4_4_equation : is_zero m (gradient_formula P n θ) ->
      (forall i, (1 <= i <= n)%nat -> c i <> 0 /\
         g P n θ i / c i + r0 * h_tilde i / 24 > a (b i) ^ 2 / (2 * μ) * (/ h (i - 1) + / h i)) ->
      is_SPD_and_attracts P.
    Proof.
      intros. apply (SPD_attracts P n θ); auto. apply (critical_SPD P n θ μ r0); auto using equation_has_floors.
      unfold knot_price. now rewrite Rmult_1_r.
    Qed.
  End DiffusionReaction.
End Hessian.

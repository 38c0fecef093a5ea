(** Polynomial data, and a tactic that evaluates the definitions of section 4 on them. *)

From Coq Require Export List.
From Freeknot Require Export Energy.
Export ListNotations.

(** The coefficients start with the constant one. *)
Fixpoint polynomial (coefficients : list R) (x : R) : R :=
  match coefficients with [] => 0 | first :: rest => first + x * polynomial rest x end.

Definition entries (values : list R) : vector := fun i => nth i values 0.
Definition agrees m (A : matrix) (rows : list (list R)) :=
  forall i, (i < m)%nat -> equal m (A i) (entries (nth i rows [])).

Fixpoint polynomial_slope (coefficients : list R) (x : R) : R :=
  match coefficients with [] => 0 | _ :: rest => polynomial rest x + x * polynomial_slope rest x end.

Lemma polynomial_derivative p x : is_derive (polynomial p) x (polynomial_slope p x).
Proof.
  induction p as [| first rest IH]; [apply (is_derive_const 0) |]. cbn. auto_derive; [now exists (polynomial_slope rest x) |].
  rewrite (is_derive_unique (fun y : R => polynomial rest y) _ _ IH). ring.
Qed.

Lemma Derive_polynomial p : Derive (polynomial p) = polynomial_slope p.
Proof. extensionality x. apply is_derive_unique, polynomial_derivative. Qed.

Lemma polynomial_continuous p : is_continuous (polynomial p).
Proof. intros x. apply (ex_derive_continuous (polynomial p)). eexists. apply polynomial_derivative. Qed.

Lemma polynomial_C1 p : is_C1 (polynomial p).
Proof.
  split; [eexists; apply polynomial_derivative |]. rewrite Derive_polynomial.
  induction p as [| first rest IH]; intros x; [apply continuous_const |].
  apply (continuous_plus (polynomial rest)); [apply polynomial_continuous |].
  apply (continuous_times (fun x => x)); [intros y; apply continuous_id | apply IH].
Qed.

(** Σ pᵢ term(k + i). *)
Fixpoint combination (p : list R) (term : nat -> R) (k : nat) : R :=
  match p with [] => 0 | first :: rest => first * term k + combination rest term (S k) end.

Lemma moment_times_polynomial p w k t : is_continuous w ->
  moment k (fun x => polynomial p x * w x) t = combination p (fun i => moment i w t) k.
Proof.
  intros Hw. apply is_RInt_unique. revert k. induction p as [| first rest IH]; intros k.
  - apply (is_RInt_ext (fun _ => 0)), is_RInt_zero. intros. cbn. ring.
  - pose proof (continuous_integrable _ t 1 (continuous_times _ _ Hw (continuous_power k))) as lowest.
    refine (is_RInt_ext _ _ _ _ _ _ (is_RInt_plus _ _ _ _ _ _ (is_RInt_scal _ _ _ first _ lowest) (IH (S k)))).
    intros. cbn. unfold mult. cbn. ring.
Qed.

Definition power_moment t i := (1 - t ^ S i) / IZR (Z.of_nat (S i)).

Lemma moment_of_polynomial k p : moment k (polynomial p) = fun t => combination p (power_moment t) k.
Proof.
  extensionality t. replace (polynomial p) with (fun x => polynomial p x * 1) by (extensionality x; ring).
  rewrite moment_times_polynomial by apply constant_is_continuous. f_equal. extensionality i.
  apply is_RInt_unique, (is_RInt_ext (fun x => x ^ i)); [intros; cbn; ring |].
  replace (power_moment t i) with (1 ^ S i / INR (S i) - t ^ S i / INR (S i)); [apply is_RInt_pow |].
  unfold power_moment, Rdiv. rewrite pow1, INR_IZR_INZ. ring.
Qed.

Lemma moment_of_product k p q :
  moment k (fun x => polynomial p x * polynomial q x) = fun t => combination p (combination q (power_moment t)) k.
Proof.
  extensionality t. rewrite moment_times_polynomial by apply polynomial_continuous. f_equal. extensionality i.
  now rewrite moment_of_polynomial.
Qed.

Lemma moment_of_zero k : moment k (fun _ => 0) = fun _ => 0.
Proof. exact (moment_of_polynomial k []). Qed.

Lemma zero_over t : 0 / t = 0.
Proof. apply Rmult_0_l. Qed.

Lemma below_next k (P : nat -> Prop) : (forall i, (i < k)%nat -> P i) -> P k -> forall i, (i < S k)%nat -> P i.
Proof. intros earlier last i Hi. destruct (Nat.eq_dec i k) as [-> |]; [easy | apply earlier; lia]. Qed.

Lemma below_0 (P : nat -> Prop) : forall i, (i < 0)%nat -> P i.
Proof. lia. Qed.

Ltac each_index := repeat (refine (below_next _ _ _ _) || refine (below_0 _)).

Ltac to_numbers := cbv -[Rplus Rminus Rmult Ropp Rinv Rdiv IZR Rmin pow Rlt Rgt Rle].
Ltac least_widths :=
  repeat match goal with |- context [Rmin ?x ?y] =>
    first [rewrite (Rmin_left x y) by lra | rewrite (Rmin_right x y) by lra]
  end.

Ltac show_smooth := hnf; auto using polynomial_continuous, polynomial_C1.
Ltac show_ordered := intros i Hi; apply le_n_S in Hi; revert i Hi; each_index; to_numbers; lra.

(** Turns each integral and derivative into its number. The context must hold that the problem is smooth and the
    nodes are ordered. *)
Ltac evaluate :=
  cbv [H_Sigma H_Lambda hessian_bound blocks diagonal step_dirac Nat.leb Nat.sub];
  rewrite ?hessian_closed, ?gradient_closed, ?force_closed, ?g_closed, ?step_step_closed, ?ramp_step_closed,
    ?ramp_ramp_closed, ?step_at_node by (assumption || apply polynomial_continuous || lia);
  cbv -[Rplus Rminus Rmult Ropp Rinv Rdiv IZR Rmin pow Rlt Rgt Rle moment Derive polynomial];
  rewrite ?moment_of_polynomial, ?moment_of_product, ?moment_of_zero, ?Derive_polynomial, ?Derive_const;
  to_numbers; least_widths.

(** Each entry is the number that is listed. Division by μ = 0 only ever multiplies a² = 0. *)
Ltac each_entry := unfold agrees, equal; each_index; evaluate; rewrite ?(pow_i 2), ?zero_over by lia; lra.

(** Gaussian elimination solves every invertible system, so a correct solver exists. *)

From Freeknot Require Export Matrices.

(** A row up to [last] at which the column is not zero, if it has one. *)
Fixpoint pivot (column : vector) (last : nat) : nat :=
  match last with O => O | S i => if Req_EM_T (column last) 0 then pivot column i else last end.

Lemma pivot_correct column last :
  (pivot column last <= last)%nat /\ (column (pivot column last) = 0 -> is_zero (S last) column).
Proof.
  induction last as [| last [bound IH]]; cbn.
  - split; [lia |]. intros H i Hi. now replace i with O by lia.
  - destruct (Req_EM_T _ _); split; try lia; [| easy].
    intros H i Hi. destruct (Nat.eq_dec i (S last)) as [-> |]; [easy |]. apply IH; auto. lia.
Qed.

Section OneColumn.
  (** The unknown k is eliminated with the row p. The row k takes the place of that one. *)
  Variables (k p : nat) (A : matrix).

  Definition other_row i := if i =? p then k else i.
  Definition reduced (y : vector) : vector := fun i => y (other_row i) - A (other_row i) k / A p k * y p.
  Definition reduced_matrix : matrix := fun i j => reduced (fun row => A row j) i.
  Definition completed (x y : vector) : vector := fun j => if j <? k then x j else (y p - dot k (A p) x) / A p k.

  Lemma completed_solves x y : (p <= k)%nat -> A p k <> 0 ->
    equal k (times k reduced_matrix x) (reduced y) -> equal (S k) (times (S k) A (completed x y)) y.
  Proof.
    intros Hp Hpivot H row Hrow.
    assert (E : times (S k) A (completed x y) row = dot k (A row) x + A row k * ((y p - dot k (A p) x) / A p k)).
    { unfold times, dot at 1. cbn [sum]. unfold completed. f_equal; [apply sum_ext; intros |]; now indices. }
    rewrite E. destruct (Nat.eq_dec row p) as [-> | Hother]; [now field |].
    assert (exists i, (i < k)%nat /\ other_row i = row) as (i & Hi & <-).
    { exists (if row =? k then p else row). unfold other_row. destruct (Nat.eqb_spec row k); indices. }
    specialize (H i Hi). set (ratio := A (other_row i) k / A p k).
    replace (times k reduced_matrix x i) with (dot k (A (other_row i)) x - ratio * dot k (A p) x) in H
      by (unfold times, dot, reduced_matrix, reduced; fold ratio; linear_in_sums k).
    unfold reduced, ratio in H. unfold Rdiv in *. lra.
  Qed.
End OneColumn.

Fixpoint eliminate (m : nat) (A : matrix) (y : vector) : vector :=
  match m with
  | O => fun _ => 0
  | S k => let p := pivot (fun i => A i k) k in completed k p A (eliminate k (reduced_matrix k p A) (reduced k p A y)) y
  end.

Lemma eliminate_is_correct : is_correct eliminate.
Proof.
  intros m. induction m as [| k IH]; intros A y HA. { intros i Hi. lia. }
  cbn [eliminate]. destruct (pivot_correct (fun i => A i k) k) as [Hp Hcolumn]. set (p := pivot _ k) in *.
  assert (Hpivot : A p k <> 0).
  { intros E. enough (δ k k = 0) by (revert H; unfold δ; indices; lra).
    apply (HA (δ k)); [| lia]. intros i Hi. unfold times. rewrite dot_symmetric. unfold dot.
    rewrite sum_delta by lia. now apply Hcolumn. }
  apply completed_solves, IH; auto. intros x Hx j Hj.
  replace (x j) with (completed k p A x (fun _ => 0) j) by (unfold completed; now indices).
  apply HA; [| lia]. refine (completed_solves k p A x (fun _ => 0) Hp Hpivot _).
  intros i Hi. rewrite Hx by easy. unfold reduced. ring.
Qed.

(** ** What follows for any correct solver *)

Section Solver.
  Variable solve : solver.
  Hypothesis correct : is_correct solve.

  Lemma solve_zero m A y : invertible m A -> is_zero m y -> is_zero m (solve m A y).
  Proof. intros HA Hy. apply HA. intros i Hi. rewrite correct; auto. Qed.

  (** M (x − (I − M⁻¹A) x) = A x. *)
  Lemma iteration_matrix_solves m M A x : invertible m M ->
    equal m (times m M (x ⊖ times m (iteration_matrix solve m M A) x)) (times m A x).
  Proof.
    intros HM i Hi. set (W := fun l j => solve m M (fun k => A k j) l).
    transitivity (Σ l < m, Σ j < m, M i l * W l j * x j).
    - apply sum_ext. intros l Hl. unfold difference, times, dot, iteration_matrix.
      rewrite <- (sum_delta m l x Hl). unfold W. linear_in_sums m.
    - rewrite sum_swap. apply sum_ext. intros j Hj. rewrite sum_scale_right. f_equal.
      exact (correct m M (fun k => A k j) HM i Hi).
  Qed.
End Solver.

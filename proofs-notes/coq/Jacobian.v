(** Lemma 3.2, for all three schemes. With B the splitting and A the Hessian at x, each has B (G y − y) = −A e + o(e). *)

From Freeknot Require Export Perturbation.

Lemma splitting_first_rows p q s A z i : (i < p)%nat -> times (p + q) (splitting p s A) z i = times p A z i.
Proof.
  intros Hi. unfold times, dot. rewrite sum_split, (sum_zero q), Rplus_0_r; [apply sum_ext |]; intros;
    unfold splitting; indices; ring.
Qed.

Definition coupling (s : scheme) : R := match s with Jacobi => 0 | _ => 1 end.

Lemma splitting_second_rows p q s A z i :
  times (p + q) (splitting p s A) z (p + i)%nat =
  coupling s * times p (block_21 p A) z i + times q (block_22 p A) (second_block p z) i.
Proof.
  unfold times, dot. rewrite sum_split, <- sum_scale.
  f_equal; apply sum_ext; intros; unfold splitting, block_21, block_22, second_block; indices; destruct s; cbn; ring.
Qed.

Lemma splitting_invertible p q s A : SPD (p + q) A -> invertible (p + q) (splitting p s A).
Proof.
  intros HA z Hz.
  assert (first : is_zero p z).
  { apply (SPD_invertible _ _ (SPD_first_block p q A HA)). intros i Hi.
    rewrite <- (splitting_first_rows p q s) by easy. apply Hz. lia. }
  refine (by_blocks p q _ first _). apply (SPD_invertible _ _ (SPD_second_block p q A HA) (second_block p z)).
  intros i Hi. specialize (Hz (p + i)%nat ltac:(lia)). rewrite splitting_second_rows in Hz.
  unfold times at 1 in Hz. rewrite dot_zero in Hz by easy. lra.
Qed.

Section Jacobian.
  Variables (solve : solver) (p q : nat) (D : vector -> Prop) (F : vector -> R).
  Variables (gradient : vector -> vector) (hessian : vector -> matrix) (x : vector).
  Hypotheses (correct : is_correct solve) (smooth : is_C2 (p + q) D F gradient hessian) (inside : D x).
  Hypothesis positive : SPD (p + q) (hessian x).

  Local Notation m := (p + q)%nat.
  Local Notation A := (hessian x).
  Local Notation half := (halfway solve p gradient hessian).
  Local Notation next := (G solve p q gradient hessian).

  Let regular_11 := SPD_invertible _ _ (SPD_first_block p q A positive).
  Let regular_22 := SPD_invertible _ _ (SPD_second_block p q A positive).

  Lemma hessian_tends i j : (i < m)%nat -> (j < m)%nat -> vanishes m x (fun y => hessian y i j - A i j).
  Proof. now apply (smooth x inside). Qed.

  Lemma tends_11 i j : (i < p)%nat -> (j < p)%nat -> vanishes m x (fun y => hessian y i j - A i j).
  Proof. intros. apply hessian_tends; lia. Qed.

  (** The steps are y − move. The second solves a system at [pivot_point] with the right side [load]. *)
  Let first_move y := solve p (hessian y) (gradient y).
  Let pivot_point s y := match s with NL_GS => half y | _ => y end.
  Let load s y : vector :=
    match s with
    | L_GS => fun i => gradient y (p + i)%nat + times p (block_21 p (hessian y)) (G1 solve p gradient hessian y ⊖ y) i
    | _ => second_block p (gradient (pivot_point s y))
    end.
  Let second_move s y := solve q (block_22 p (hessian (pivot_point s y))) (load s y).

  Lemma next_first s y i : (i < p)%nat -> next s y i = y i - first_move y i.
  Proof. intros. unfold G. now rewrite stack_first. Qed.

  Lemma next_second s y i : next s y (p + i)%nat = y (p + i)%nat - second_move s y i.
  Proof. unfold G. rewrite stack_second. now destruct s. Qed.

  Lemma half_entries y i : half y i = y i - stack p (first_move y) (fun _ => 0) i.
  Proof. unfold halfway, stack, second_block. indices; [easy |]. rewrite Rminus_0_r. f_equal. lia. Qed.

  Section OnceTheFirstBlockIsCritical.
    Hypothesis first_critical : is_zero p (gradient x).

    Lemma gradient_moves i : (i < m)%nat -> big_O m x (fun y => gradient y i - gradient x i).
    Proof. intros. apply (gradient_big_O m x (fun y => gradient y i) (A i)). now apply (smooth x inside). Qed.

    Lemma first_load_big_O i : (i < p)%nat -> big_O m x (fun y => gradient y i).
    Proof. intros Hi. apply (order_ext m x _ _ (gradient_moves i ltac:(lia))). intros. rewrite first_critical; auto. ring. Qed.

    Lemma first_move_big_O : forall i, (i < p)%nat -> big_O m x (fun y => first_move y i).
    Proof. exact (solution_big_O solve m x p hessian A correct regular_11 tends_11 gradient first_load_big_O). Qed.

    Lemma pivot_point_moves s i : (i < m)%nat -> big_O m x (fun y => pivot_point s y i - x i).
    Proof.
      intros Hi. destruct s; try now apply big_O_entry.
      apply (order_ext m x (fun y => (y i - x i) - stack p (first_move y) (fun _ => 0) i)).
      - apply (order_minus m x); [now apply big_O_entry |]. unfold stack. indices.
        + now apply first_move_big_O.
        + now apply (order_zero m x).
      - intros. cbn. rewrite half_entries. ring.
    Qed.

    Lemma tends_22 s i j : (i < q)%nat -> (j < q)%nat ->
      vanishes m x (fun y => block_22 p (hessian (pivot_point s y)) i j - block_22 p A i j).
    Proof.
      intros. apply (vanishes_after m x _ (pivot_point_moves s) (fun y => hessian y (p + i)%nat (p + j)%nat - _)).
      apply hessian_tends; lia.
    Qed.

    Lemma load_expansion s i : (i < q)%nat ->
      little_o m x (fun y =>
        load s y i - gradient x (p + i)%nat - dot m (A (p + i)%nat) (y ⊖ x)
        + coupling s * times p (block_21 p A) (first_move y) i).
    Proof.
      intros Hi. assert (taylor : has_gradient m (fun y => gradient y (p + i)%nat) x (A (p + i)%nat))
        by (apply (smooth x inside); lia).
      destruct s.
      - apply (order_ext m x _ _ (little_o_after m x _ (pivot_point_moves NL_GS) _ taylor)). intros y.
        cbn -[Nat.add]. rewrite (dot_ext m _ (A (p + i)%nat) (half y ⊖ x) ((y ⊖ x) ⊖ stack p (first_move y) (fun _ => 0)))
          by (easy || intros j _; unfold difference; rewrite half_entries; ring).
        rewrite (dot_difference m _ (y ⊖ x)), dot_stack, (dot_zero q) by easy.
        unfold second_block, times, block_21. change (fun j => A (p + i)%nat j) with (A (p + i)%nat). ring.
      - assert (change : little_o m x (fun y => Σ j < p, (hessian y (p + i)%nat j - A (p + i)%nat j) * first_move y j)).
        { apply (order_sum m x p (fun j y => (hessian y (p + i)%nat j - _) * first_move y j)). intros j Hj.
          apply vanishes_times_big_O; [apply hessian_tends; lia | now apply first_move_big_O]. }
        apply (order_ext m x _ _ (order_minus m x (order := little_o m x) _ _ taylor change)). intros y.
        cbn -[Nat.add]. generalize (dot m (A (p + i)%nat) (y ⊖ x)). intros.
        unfold times, dot, block_21, G1, difference. fold (first_move y). linear_in_sums p.
      - apply (order_ext m x (order := little_o m x) _ _ taylor). intros. cbn -[Nat.add]. unfold second_block. ring.
    Qed.

    Lemma load_at_x s i : (i < q)%nat -> load s x i = gradient x (p + i)%nat.
    Proof.
      intros Hi. pose proof (near_itself m x _ (load_expansion s i Hi 1 Rlt_0_1)) as H. cbn beta in H.
      assert (still : is_zero m (x ⊖ x)) by (intros j _; apply Rminus_eq_0).
      change (distance m x x) with (size m (x ⊖ x)) in H. unfold times in H.
      rewrite size_zero, !dot_zero in H by (auto; now apply solve_zero). apply Rabs_le_between in H. lra.
    Qed.
  End OnceTheFirstBlockIsCritical.

  Lemma second_system_at_x s : is_zero p (gradient x) -> invertible q (block_22 p (hessian (pivot_point s x))).
  Proof. intros H. exact (near_itself m x _ (stays_invertible m x q _ _ regular_22 (tends_22 H s))). Qed.

  Theorem fixed_iff_critical s : equal m (next s x) x <-> is_zero m (gradient x).
  Proof.
    split; intros H.
    - assert (first : is_zero p (gradient x)).
      { intros i Hi. rewrite <- (correct p A (gradient x) regular_11 i Hi). apply dot_zero. intros j Hj.
        specialize (H j ltac:(lia)). rewrite next_first in H by easy. unfold first_move in H. lra. }
      refine (by_blocks p q _ first _). intros i Hi.
      rewrite <- (load_at_x first s), <- (correct q _ (load s x) (second_system_at_x s first)) by easy.
      apply dot_zero. intros j Hj. specialize (H (p + j)%nat ltac:(lia)). rewrite next_second in H.
      unfold second_move in H. lra.
    - assert (first : is_zero p (gradient x)) by (intros i Hi; apply H; lia).
      refine (by_blocks p q _ _ _); intros i Hi.
      + rewrite next_first by easy. unfold first_move. rewrite solve_zero by easy. ring.
      + rewrite next_second. unfold second_move. rewrite solve_zero; auto using second_system_at_x; [ring |].
        intros j Hj. rewrite load_at_x by easy. apply H. lia.
  Qed.

  Hypothesis critical : is_zero m (gradient x).

  Lemma first_is_critical : is_zero p (gradient x).
  Proof. intros i Hi. apply critical. lia. Qed.

  Theorem steps_are_defined :
    near m x (fun y => D y /\ D (half y) /\
      invertible p (hessian y) /\ invertible q (block_22 p (hessian y)) /\ invertible q (block_22 p (hessian (half y)))).
  Proof.
    pose proof (fun s => stays_invertible m x q _ _ regular_22 (tends_22 first_is_critical s)) as second.
    repeat apply filter_and.
    - now apply smooth.
    - apply (near_after m x _ (pivot_point_moves first_is_critical NL_GS)). now apply smooth.
    - exact (stays_invertible m x p _ _ regular_11 tends_11).
    - exact (second Jacobi).
    - exact (second NL_GS).
  Qed.

  Lemma step_expansion s : forall i, (i < m)%nat ->
    little_o m x (fun y => times m (splitting p s A) (y ⊖ next s y) i - times m A (y ⊖ x) i).
  Proof.
    assert (moved : forall y, equal p (y ⊖ next s y) (first_move y)).
    { intros y j Hj. unfold difference. rewrite next_first by easy. ring. }
    refine (by_blocks p q _ _ _); intros i Hi.
    - assert (taylor : has_gradient m (fun y => gradient y i) x (A i)) by (apply (smooth x inside); lia).
      pose proof (solution_residual solve m x p hessian A correct regular_11 tends_11 gradient
                    (first_load_big_O first_is_critical) i Hi) as residual.
      apply (order_ext m x _ _ (order_plus m x _ _ residual taylor)). intros y.
      rewrite splitting_first_rows, critical by lia. unfold times. rewrite (dot_ext p _ (A i) _ _ ltac:(easy) (moved y)).
      unfold first_move. ring.
    - assert (small : forall j, (j < q)%nat -> big_O m x (fun y => load s y j)).
      { intros j Hj. pose proof (little_o_big_O m x _ (load_expansion first_is_critical s j Hj)) as rest.
        pose proof (order_dot m x p (block_21 p A j) first_move (first_move_big_O first_is_critical)) as coupled.
        apply (order_ext m x _ _ (order_minus m x _ _ (order_plus m x _ _ rest (big_O_linear m x (A (p + j)%nat)))
                                    (order_scale m x (coupling s) _ coupled))).
        intros. rewrite critical by lia. unfold times. ring. }
      pose proof (solution_residual solve m x q (fun y => block_22 p (hessian (pivot_point s y))) _ correct regular_22 (tends_22 first_is_critical s) _ small i Hi)
        as residual.
      apply (order_ext m x _ _ (order_plus m x _ _ residual (load_expansion first_is_critical s i Hi))). intros y.
      rewrite splitting_second_rows, critical by lia. unfold times.
      rewrite (dot_ext p _ (block_21 p A i) _ _ ltac:(easy) (moved y)).
      rewrite (dot_ext q _ (block_22 p A i) (second_block p _) (second_move s y)); [unfold second_move; ring | easy |].
      intros j _. unfold second_block, difference. rewrite next_second. ring.
  Qed.

  Theorem jacobian_of_scheme s : has_jacobian m (next s) x (iteration_matrix solve m (splitting p s A) A).
  Proof.
    set (B := splitting p s A). set (J := iteration_matrix solve m B A).
    pose proof (splitting_invertible p q s A positive) as regular. destruct (invertible_bound m B regular) as (C & _ & bound).
    set (rest := fun y i => next s y i - next s x i - dot m (J i) (y ⊖ x)).
    refine (order_entries m x (order := little_o m x) m C rest (fun y => times m B (rest y)) _ _);
      [| now apply filter_forall].
    intros i Hi. apply (order_ext m x _ _ (order_scale m x (-1) _ (step_expansion s i Hi))). intros y.
    rewrite <- (iteration_matrix_solves solve correct m B A (y ⊖ x) regular i Hi). fold B J.
    transitivity (times m B (((y ⊖ x) ⊖ times m J (y ⊖ x)) ⊖ (y ⊖ next s y)) i).
    - apply dot_ext; [easy |]. intros j Hj. unfold rest, times, difference.
      rewrite (proj2 (fixed_iff_critical s) critical j Hj). ring.
    - unfold times at 1. rewrite dot_difference. unfold times. ring.
  Qed.
End Jacobian.

(** Theorem 3.4 and Remark 3.5, and that Jacobi needs no extra condition. *)

From Freeknot Require Export Jacobian Ostrowski Splitting.

Lemma flipped_involution p A : flipped p (flipped p A) = A.
Proof. extensionality i. extensionality j. unfold flipped. destruct (Bool.eqb _ _); ring. Qed.

(** The congruence with diag(I, −I). *)
Lemma flipped_SPD m p A : SPD m A -> SPD m (flipped p A).
Proof.
  intros [symmetric positive]. split.
  { intros i j Hi Hj. unfold flipped. rewrite (symmetric i j) by easy. now indices. }
  intros x Hx. replace (form m (flipped p A) x) with (form m A (fun i => if i <? p then x i else - x i)).
  - apply positive. contradict Hx. intros i Hi. specialize (Hx i Hi). revert Hx. cbn -[Nat.ltb]. indices; lra.
  - rewrite !form_pairing. do 2 (apply sum_ext; intros). unfold flipped. indices; cbn; ring.
Qed.

Lemma flipped_SPD_iff m p A : SPD m (flipped p A) <-> SPD m A.
Proof. split; [rewrite <- (flipped_involution p A) at 2 |]; apply flipped_SPD. Qed.

Lemma jacobi_symmetrised m p A : SPD m A ->
  forall i j, (i < m)%nat -> (j < m)%nat -> symmetrised (splitting p Jacobi A) A i j = flipped p A i j.
Proof.
  intros [symmetric _] i j Hi Hj. unfold symmetrised, splitting, flipped. rewrite (symmetric j i) by easy.
  indices; cbn; ring.
Qed.

(** For Gauss–Seidel, B + Bᵀ − A is the block diagonal: the mean of A and its flipped form. *)
Lemma splitting_SPD m p s A : SPD m A -> SPD m (symmetrised (splitting p s A) A).
Proof.
  intros HA. pose proof (flipped_SPD m p A HA) as flip.
  assert (mean : SPD m (fun i j => / 2 * A i j + / 2 * flipped p A i j)).
  { split. { intros i j Hi Hj. now rewrite (proj1 HA i j), (proj1 flip i j). }
    intros x Hx. replace (form m _ x) with (/ 2 * form m A x + / 2 * form m (flipped p A) x).
    - pose proof (proj2 HA x Hx). pose proof (proj2 flip x Hx). lra.
    - rewrite !form_pairing. unfold pairing. linear_in_double_sums. ring. }
  destruct s; [revert mean | revert mean | revert flip]; apply SPD_ext; intros i j Hi Hj;
    unfold symmetrised, splitting, flipped; rewrite (proj1 HA j i) by easy; indices; cbn; field.
Qed.

Theorem schemes_converge solve p q D F gradient hessian x s :
  is_correct solve -> is_C2 (p + q) D F gradient hessian -> D x -> is_zero (p + q) (gradient x) -> SPD (p + q) (hessian x) ->
  converges_locally (energy_norm (p + q) (hessian x)) (G solve p q gradient hessian s) x.
Proof.
  intros correct smooth inside critical positive. eapply ostrowski.
  - now apply energy_norm_is_norm.
  - now apply (fixed_iff_critical solve p q D F).
  - now apply (jacobian_of_scheme solve p q D F).
  - apply SPD_contracts; auto using splitting_invertible, splitting_SPD.
Qed.

(** Fermat's rule. *)
Lemma minimiser_is_critical m F x g : has_gradient m F x g -> near m x (fun y => F x <= F y) -> is_zero m g.
Proof.
  intros gradient least i Hi. destruct (Req_dec (g i) 0) as [| slope]; [easy | exfalso].
  pose proof (Rabs_pos_lt _ slope) as steep.
  destruct (filter_and _ _ least (gradient (Rabs (g i) / 2) ltac:(lra))) as (ρ & Hρ & H).
  set (t := ρ / (2 * Rabs (g i))). assert (Ht : t * (2 * Rabs (g i)) = ρ) by (unfold t; field; lra).
  assert (0 < t) by nra. set (y := fun j => x j - δ i j * (t * g i)).
  assert (far : distance m y x = t * Rabs (g i)).
  { unfold distance, y. rewrite (sum_single _ _ i Hi); intros; unfold δ; indices.
    - replace (_ - _ - _) with (- (t * g i)) by ring. rewrite Rabs_Ropp, Rabs_mult, Rabs_pos_eq; lra.
    - rewrite <- Rabs_R0 at 2. f_equal. ring. }
  assert (fall : dot m g (y ⊖ x) = - t * (Rabs (g i) * Rabs (g i))).
  { rewrite <- Rabs_mult, Rabs_pos_eq by nra. unfold dot, difference, y.
    rewrite (sum_single _ _ i Hi); intros; unfold δ; indices; ring. }
  destruct (H y ltac:(lra)) as [higher taylor]. rewrite far, fall in taylor. apply Rabs_le_between in taylor.
  assert (0 < t * (Rabs (g i) * Rabs (g i))) by (apply Rmult_lt_0_compat; nra). lra.
Qed.

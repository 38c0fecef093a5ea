(** Products, quadratic forms and blocks. *)

From Coq Require Export Classical_Prop.
From Freeknot Require Export Sums.

Lemma dot_ext m x x' y y' : equal m x x' -> equal m y y' -> dot m x y = dot m x' y'.
Proof. intros Hx Hy. apply sum_ext. intros. now rewrite Hx, Hy. Qed.

Lemma dot_symmetric m x y : dot m x y = dot m y x.
Proof. apply sum_ext. intros. ring. Qed.

Lemma dot_zero m x y : is_zero m y -> dot m x y = 0.
Proof. intros H. apply sum_zero. intros. rewrite H; auto. ring. Qed.

Lemma dot_difference m x y z : dot m x (y ⊖ z) = dot m x y - dot m x z.
Proof. unfold dot, difference. linear_in_sums m. Qed.

Lemma dot_plus m x y z : dot m x (fun i => y i + z i) = dot m x y + dot m x z.
Proof. unfold dot. linear_in_sums m. Qed.

Lemma dot_scale m t x y : dot m x (fun i => t * y i) = t * dot m x y.
Proof. unfold dot. linear_in_sums m. Qed.

Lemma dot_split p q x y : dot (p + q) x y = dot p x y + dot q (second_block p x) (second_block p y).
Proof. apply sum_split. Qed.

(** The bilinear form xᵀA y. *)
Definition pairing m (A : matrix) (x y : vector) := Σ i < m, Σ j < m, x i * A i j * y j.

Lemma pairing_dot m A x y : dot m x (times m A y) = pairing m A x y.
Proof. apply sum_ext. intros. unfold times, dot. linear_in_sums m. Qed.

Lemma form_pairing m A x : form m A x = pairing m A x x.
Proof. apply pairing_dot. Qed.

Lemma pairing_transpose m A x y : pairing m A x y = pairing m (fun i j => A j i) y x.
Proof. unfold pairing. rewrite sum_swap. do 2 (apply sum_ext; intros). ring. Qed.

Lemma pairing_symmetric m A x y : SPD m A -> pairing m A x y = pairing m A y x.
Proof. intros [H _]. rewrite pairing_transpose. do 2 (apply sum_ext; intros). now rewrite H. Qed.

Lemma form_ext m A x y : equal m x y -> form m A x = form m A y.
Proof. intros H. rewrite !form_pairing. do 2 (apply sum_ext; intros). now rewrite !H. Qed.

Lemma form_zero m A x : is_zero m x -> form m A x = 0.
Proof. intros. unfold form. now rewrite dot_symmetric, dot_zero. Qed.

Lemma form_nonneg m A x : SPD m A -> 0 <= form m A x.
Proof. intros [_ H]. destruct (classic (is_zero m x)). - rewrite form_zero; auto. lra. - now apply Rlt_le, H. Qed.

Lemma form_definite m A x : SPD m A -> form m A x = 0 -> is_zero m x.
Proof. intros [_ H] E. apply NNPP. intros Hx. apply H in Hx. lra. Qed.

(** Two nested sums as one, so that [linear_in_sums] applies twice. *)
Ltac linear_in_double_sums :=
  repeat (rewrite <- sum_scale || rewrite <- sum_plus || rewrite <- sum_minus); apply sum_ext; intros;
  repeat (rewrite <- sum_scale || rewrite <- sum_plus || rewrite <- sum_minus); apply sum_ext; intros.

Lemma form_combination m A s t x y : SPD m A ->
  form m A (fun i => s * x i + t * y i) = s * s * form m A x + 2 * s * t * pairing m A x y + t * t * form m A y.
Proof.
  intros H. replace (2 * s * t * pairing m A x y) with (s * t * pairing m A x y + s * t * pairing m A y x)
    by (rewrite (pairing_symmetric m A y x H); ring).
  rewrite !form_pairing. unfold pairing. linear_in_double_sums. ring.
Qed.

Lemma form_diagonal m w x : form m (diagonal w) x = Σ i < m, w i * x i ^ 2.
Proof.
  apply sum_ext. intros i Hi. unfold times, dot, diagonal.
  rewrite (sum_single _ _ i); auto; intros; unfold δ; indices; ring.
Qed.

Lemma SPD_ext m A B : (forall i j, (i < m)%nat -> (j < m)%nat -> A i j = B i j) -> SPD m A -> SPD m B.
Proof.
  intros E [symmetric positive]. split; intros. { rewrite <- !E; auto. }
  replace (form m B x) with (form m A x); auto. rewrite !form_pairing. do 2 (apply sum_ext; intros). now rewrite E.
Qed.

Lemma SPD_invertible m A : SPD m A -> invertible m A.
Proof. intros H x Hx. apply (form_definite m A x H). now apply dot_zero. Qed.

(** ** Two blocks of sizes p and q *)

Lemma stack_first p x y : equal p (stack p x y) x.
Proof. intros i Hi. unfold stack. now indices. Qed.

Lemma stack_second p x y i : stack p x y (p + i)%nat = y i.
Proof. unfold stack. indices. f_equal. lia. Qed.

Lemma by_blocks p q (P : nat -> Prop) :
  (forall i, (i < p)%nat -> P i) -> (forall i, (i < q)%nat -> P (p + i)%nat) -> forall i, (i < p + q)%nat -> P i.
Proof.
  intros first second i Hi. destruct (Nat.ltb_spec i p); [auto |].
  replace i with (p + (i - p))%nat by lia. apply second. lia.
Qed.

Lemma dot_stack p q z x y : dot (p + q) z (stack p x y) = dot p z x + dot q (second_block p z) y.
Proof.
  rewrite dot_split. f_equal; apply dot_ext; try easy; [apply stack_first | intros i _; apply stack_second].
Qed.

Lemma SPD_first_block p q A : SPD (p + q) A -> SPD p A.
Proof.
  intros [symmetric positive]. split; [intros; apply symmetric; lia |]. intros x Hx.
  replace (form p A x) with (form (p + q) A (stack p x (fun _ => 0))).
  - apply positive. contradict Hx. intros i Hi. rewrite <- (stack_first p x (fun _ => 0) i Hi). apply Hx. lia.
  - unfold form. rewrite dot_symmetric, dot_stack, (dot_zero q), Rplus_0_r, dot_symmetric by easy.
    apply dot_ext; [easy |]. intros i _. unfold times. rewrite dot_stack, (dot_zero q) by easy. ring.
Qed.

Lemma SPD_second_block p q A : SPD (p + q) A -> SPD q (block_22 p A).
Proof.
  intros [symmetric positive]. split; [intros; apply symmetric; lia |]. intros x Hx.
  replace (form q (block_22 p A) x) with (form (p + q) A (stack p (fun _ => 0) x)).
  - apply positive. contradict Hx. intros i Hi. rewrite <- (stack_second p (fun _ => 0) x i). apply Hx. lia.
  - unfold form. rewrite dot_symmetric, dot_stack, (dot_zero p), Rplus_0_l, dot_symmetric by easy.
    apply dot_ext; [easy |]. intros i _. unfold second_block, times. rewrite dot_stack, (dot_zero p) by easy.
    apply Rplus_0_l.
Qed.

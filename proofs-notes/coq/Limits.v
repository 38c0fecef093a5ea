(** Orders of magnitude near a point x of R^m. With e = y − x, they are o(1), O(e) and o(e). *)

From Freeknot Require Export Norms.

Section AtOnePoint.
  Variables (m : nat) (x : vector).

  Global Instance near_filter : Filter (near m x).
  Proof.
    split.
    - exists 1. split; [lra | easy].
    - intros P Q (ρ & Hρ & HP) (ρ' & Hρ' & HQ). exists (Rmin ρ ρ'). split; [now apply Rmin_pos |].
      pose proof (Rmin_l ρ ρ'). pose proof (Rmin_r ρ ρ'). split; [apply HP | apply HQ]; lra.
    - intros P Q H (ρ & Hρ & HP). exists ρ. auto.
  Qed.

  Lemma distance_nonneg y : 0 <= distance m y x.
  Proof. apply (size_nonneg m (y ⊖ x)). Qed.

  Lemma near_within ρ : 0 < ρ -> near m x (fun y => distance m y x < ρ).
  Proof. exists ρ. auto. Qed.

  Lemma near_itself P : near m x P -> P x.
  Proof.
    intros (ρ & Hρ & H). apply H. unfold distance. rewrite sum_zero; [easy |]. intros. now rewrite Rminus_eq_0, Rabs_R0.
  Qed.

  Lemma near_each k (P : nat -> vector -> Prop) :
    (forall i, (i < k)%nat -> near m x (P i)) -> near m x (fun y => forall i, (i < k)%nat -> P i y).
  Proof.
    induction k; intros H. { apply filter_forall. lia. }
    generalize (filter_and _ _ (IHk (fun i Hi => H i (le_S _ _ Hi))) (H k (le_n _))). apply filter_imp. intros y [earlier last] i Hi.
    destruct (Nat.eq_dec i k) as [-> |]; [easy | apply earlier; lia].
  Qed.

  Definition vanishes (f : vector -> R) := forall ε, 0 < ε -> near m x (fun y => Rabs (f y) <= ε).
  Definition big_O (f : vector -> R) := exists C, 0 < C /\ near m x (fun y => Rabs (f y) <= C * distance m y x).
  Definition little_o (f : vector -> R) := forall ε, 0 < ε -> near m x (fun y => Rabs (f y) <= ε * distance m y x).

  (** What the three have in common. Each holds of whatever is dominated by a combination of two that have it. *)
  Class is_order (order : (vector -> R) -> Prop) := {
    order_of_0 : order (fun _ => 0);
    order_dominated : forall C f g h, order f -> order g ->
      near m x (fun y => Rabs (h y) <= C * (Rabs (f y) + Rabs (g y))) -> order h }.

  Lemma dominated_near C f g h (bf bg : vector -> R) :
    near m x (fun y => Rabs (f y) <= bf y) -> near m x (fun y => Rabs (g y) <= bg y) ->
    near m x (fun y => Rabs (h y) <= C * (Rabs (f y) + Rabs (g y))) ->
    near m x (fun y => Rabs (h y) <= (Rabs C + 1) * (bf y + bg y)).
  Proof.
    intros Hf Hg Hh. generalize (filter_and _ _ Hh (filter_and _ _ Hf Hg)). apply filter_imp. intros y (? & ? & ?).
    pose proof (Rle_abs C). pose proof (Rabs_pos C). pose proof (Rabs_pos (f y)). pose proof (Rabs_pos (g y)). nra.
  Qed.

  Lemma share_positive ε C : 0 < ε -> 0 < ε / (2 * (Rabs C + 1)).
  Proof. intros. pose proof (Rabs_pos C). apply Rdiv_lt_0_compat; lra. Qed.

  Global Instance vanishes_order : is_order vanishes.
  Proof.
    split. { intros ε Hε. apply filter_forall. intros. rewrite Rabs_R0. lra. }
    intros C f g h Hf Hg Hh ε Hε. pose proof (share_positive ε C Hε) as share. pose proof (Rabs_pos C).
    generalize (dominated_near C f g h _ _ (Hf _ share) (Hg _ share) Hh). apply filter_imp. intros y Hy.
    eapply Rle_trans; [apply Hy | right; field; lra].
  Qed.

  Global Instance little_o_order : is_order little_o.
  Proof.
    split. { intros ε Hε. apply filter_forall. intros y. rewrite Rabs_R0. pose proof (distance_nonneg y). nra. }
    intros C f g h Hf Hg Hh ε Hε. pose proof (share_positive ε C Hε) as share. pose proof (Rabs_pos C).
    generalize (dominated_near C f g h _ _ (Hf _ share) (Hg _ share) Hh). apply filter_imp. intros y Hy.
    eapply Rle_trans; [apply Hy | right; field; lra].
  Qed.

  Lemma little_o_big_O f : little_o f -> big_O f.
  Proof. intros H. exists 1. split; [| apply H]; lra. Qed.

  Global Instance big_O_order : is_order big_O.
  Proof.
    split. { apply little_o_big_O, order_of_0. }
    intros C f g h (Cf & ? & Hf) (Cg & ? & Hg) Hh. exists ((Rabs C + 1) * (Cf + Cg)).
    pose proof (Rabs_pos C). split; [nra |].
    generalize (dominated_near C f g h _ _ Hf Hg Hh). apply filter_imp. intros. lra.
  Qed.

  Section AnyOrder.
    Context {order} `{is_order order}.

    Lemma order_le C f g : order f -> near m x (fun y => Rabs (g y) <= C * Rabs (f y)) -> order g.
    Proof. intros Hf Hg. apply (order_dominated (C / 2) f f); auto. revert Hg. apply filter_imp. intros. lra. Qed.

    Lemma order_near f g : order f -> near m x (fun y => g y = f y) -> order g.
    Proof. intros Hf E. apply (order_le 1 f); auto. revert E. apply filter_imp. intros y ->. lra. Qed.

    Lemma order_ext f g : order f -> (forall y, g y = f y) -> order g.
    Proof. intros Hf E. now apply (order_near f), filter_forall. Qed.

    Lemma order_zero f : (forall y, f y = 0) -> order f.
    Proof. apply order_ext, order_of_0. Qed.

    Lemma order_plus f g : order f -> order g -> order (fun y => f y + g y).
    Proof. intros. apply (order_dominated 1 f g), filter_forall; auto. intros. rewrite Rmult_1_l. apply Rabs_triang. Qed.

    Lemma order_scale t f : order f -> order (fun y => t * f y).
    Proof. intros. apply (order_le (Rabs t) f), filter_forall; auto. intros. rewrite Rabs_mult. lra. Qed.

    Lemma order_minus f g : order f -> order g -> order (fun y => f y - g y).
    Proof. intros Hf Hg. apply (order_ext _ _ (order_plus _ _ Hf (order_scale (-1) _ Hg))). intros. ring. Qed.

    Lemma order_sum k (f : nat -> vector -> R) : (forall i, (i < k)%nat -> order (f i)) -> order (fun y => Σ i < k, f i y).
    Proof. induction k; intros Hf; cbn. - apply order_of_0. - apply order_plus; auto. Qed.

    Lemma order_dot k g (z : vector -> vector) :
      (forall i, (i < k)%nat -> order (fun y => z y i)) -> order (fun y => dot k g (z y)).
    Proof. intros. apply (order_sum k (fun i y => g i * z y i)). auto using order_scale. Qed.

    Lemma order_size k (z : vector -> vector) :
      (forall i, (i < k)%nat -> order (fun y => z y i)) -> order (fun y => size k (z y)).
    Proof.
      intros Hz. apply (order_sum k (fun i y => Rabs (z y i))). intros i Hi.
      apply (order_le 1 _ _ (Hz i Hi)), filter_forall. intros. rewrite Rabs_Rabsolu. lra.
    Qed.

    (** A vector has the order of one whose size bounds its own. *)
    Lemma order_entries k C (z w : vector -> vector) : (forall i, (i < k)%nat -> order (fun y => w y i)) ->
      near m x (fun y => size k (z y) <= C * size k (w y)) -> forall i, (i < k)%nat -> order (fun y => z y i).
    Proof.
      intros Hw bound i Hi. apply (order_le C _ _ (order_size k w Hw)). revert bound. apply filter_imp. intros y Hy.
      rewrite (Rabs_pos_eq (size _ _)) by apply size_nonneg. pose proof (entry_le_size k (z y) i Hi). lra.
    Qed.
  End AnyOrder.

  Lemma big_O_entry i : (i < m)%nat -> big_O (fun y => y i - x i).
  Proof.
    exists 1. split; [lra |]. apply filter_forall. intros y. rewrite Rmult_1_l. now apply (entry_le_size m (y ⊖ x)).
  Qed.

  Lemma big_O_linear g : big_O (fun y => dot m g (y ⊖ x)).
  Proof. apply (order_dot m g (fun y => y ⊖ x)), big_O_entry. Qed.

  Lemma big_O_vanishes f : big_O f -> vanishes f.
  Proof.
    intros (C & HC & H) ε Hε. generalize (filter_and _ _ H (near_within _ (Rdiv_lt_0_compat _ _ Hε HC))).
    apply filter_imp. intros y [? close]. apply Rlt_div_r in close; lra.
  Qed.

  Lemma vanishes_times_big_O f g : vanishes f -> big_O g -> little_o (fun y => f y * g y).
  Proof.
    intros Hf (C & HC & Hg) ε Hε. generalize (filter_and _ _ (Hf _ (Rdiv_lt_0_compat _ _ Hε HC)) Hg).
    apply filter_imp. intros y [? ?]. rewrite Rabs_mult.
    replace (ε * distance m y x) with (ε / C * (C * distance m y x)) by (field; lra).
    apply Rmult_le_compat; auto using Rabs_pos.
  Qed.

  Lemma gradient_big_O f g : has_gradient m f x g -> big_O (fun y => f y - f x).
  Proof.
    intros H. apply (order_ext _ _ (order_plus _ _ (little_o_big_O _ H) (big_O_linear g))). intros. ring.
  Qed.

  (** ** Through a map that moves by O(e) *)

  Section Substitution.
    Variable Y : vector -> vector.
    Hypothesis moves : forall i, (i < m)%nat -> big_O (fun y => Y y i - x i).

    Lemma near_after P : near m x P -> near m x (fun y => P (Y y)).
    Proof.
      intros (ρ & Hρ & H). generalize (big_O_vanishes _ (order_size m (fun y => Y y ⊖ x) moves) (ρ / 2) ltac:(lra)).
      apply filter_imp. intros y Hy. apply H. apply Rabs_le_between in Hy. unfold distance, size, difference in *. lra.
    Qed.

    Lemma vanishes_after f : vanishes f -> vanishes (fun y => f (Y y)).
    Proof. intros H ε Hε. exact (near_after _ (H ε Hε)). Qed.

    Lemma little_o_after f : little_o f -> little_o (fun y => f (Y y)).
    Proof.
      intros H ε Hε. destruct (order_size m (fun y => Y y ⊖ x) moves) as (C & HC & bound).
      pose proof (Rdiv_lt_0_compat _ _ Hε HC) as share.
      generalize (filter_and _ _ (near_after _ (H _ share)) bound). apply filter_imp. intros y [Hf Hy].
      eapply Rle_trans; [apply Hf |]. replace (ε * distance m y x) with (ε / C * (C * distance m y x)) by (field; lra).
      apply Rmult_le_compat_l; [lra |]. eapply Rle_trans; [apply Rle_abs | apply Hy].
    Qed.
  End Substitution.
End AtOnePoint.

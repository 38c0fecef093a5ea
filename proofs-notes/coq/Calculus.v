(** Rules for differentials and for continuity at a point of R^m. *)

From Freeknot Require Export Limits.

Section AtOnePoint.
  Variables (m : nat) (x : vector).

  (** f changes by L e + o(e). The rules build L as an expression in e. *)
  Definition has_differential (f L : vector -> R) :=
    little_o m x (fun y => f y - f x - L (y ⊖ x)) /\ big_O m x (fun y => L (y ⊖ x)).

  Lemma differential_big_O f L : has_differential f L -> big_O m x (fun y => f y - f x).
  Proof. intros [rest HL]. apply (order_ext m x _ _ (order_plus m x _ _ (little_o_big_O _ _ _ rest) HL)). intros. ring. Qed.

  Lemma differential_continuous f L : has_differential f L -> is_continuous_at m f x.
  Proof. intros H. apply (big_O_vanishes m x _ (differential_big_O f L H)). Qed.

  Lemma differential_ext f L L' : has_differential f L -> (forall e, L e = L' e) -> has_differential f L'.
  Proof. intros H E. now replace L' with L by (now extensionality e). Qed.

  Lemma differential_gradient f f' L g : has_differential f L -> near m x (fun y => f' y = f y) ->
    (forall e, L e = dot m g e) -> has_gradient m f' x g.
  Proof.
    intros [rest _] same E. apply (order_near m x _ _ rest). generalize same. apply filter_imp. intros y ->.
    now rewrite (near_itself m x _ same), E.
  Qed.

  Lemma differential_constant t : has_differential (fun _ => t) (fun _ => 0).
  Proof. split; apply (order_zero m x); intros; ring. Qed.

  Lemma differential_entry i : (i < m)%nat -> has_differential (fun y => y i) (fun e => e i).
  Proof. split; [apply (order_zero m x); intros; unfold difference; ring | now apply big_O_entry]. Qed.

  Lemma differential_plus f g L K :
    has_differential f L -> has_differential g K -> has_differential (fun y => f y + g y) (fun e => L e + K e).
  Proof.
    intros [Hf HL] [Hg HK]. split; [| now apply (order_plus m x)].
    apply (order_ext m x _ _ (order_plus m x _ _ Hf Hg)). intros. ring.
  Qed.

  Lemma differential_minus f g L K :
    has_differential f L -> has_differential g K -> has_differential (fun y => f y - g y) (fun e => L e - K e).
  Proof.
    intros [Hf HL] [Hg HK]. split; [| now apply (order_minus m x)].
    apply (order_ext m x _ _ (order_minus m x _ _ Hf Hg)). intros. ring.
  Qed.

  Lemma differential_times f g L K : has_differential f L -> has_differential g K ->
    has_differential (fun y => f y * g y) (fun e => g x * L e + f x * K e).
  Proof.
    intros Hf Hg.
    pose proof (vanishes_times_big_O m x _ _ (differential_continuous f L Hf) (differential_big_O g K Hg)) as both.
    destruct Hf as [Hf HL], Hg as [Hg HK]. split; [| apply (order_plus m x); now apply (order_scale m x)].
    apply (order_ext m x _ _
             (order_plus m x _ _ both (order_plus m x _ _ (order_scale m x (g x) _ Hf) (order_scale m x (f x) _ Hg)))).
    intros. ring.
  Qed.

  Lemma differential_sum k (f L : nat -> vector -> R) : (forall i, (i < k)%nat -> has_differential (f i) (L i)) ->
    has_differential (fun y => Σ i < k, f i y) (fun e => Σ i < k, L i e).
  Proof. induction k; intros H; cbn. - apply differential_constant. - apply differential_plus; auto. Qed.

  Lemma near_value f (P : R -> Prop) : is_continuous_at m f x -> locally (f x) P -> near m x (fun y => P (f y)).
  Proof.
    intros Hf ([ρ Hρ] & H). generalize (Hf (ρ / 2) ltac:(lra)). apply filter_imp. intros y Hy. apply H.
    change (Rabs (f y - f x) < ρ). lra.
  Qed.

  Lemma differential_chain (φ : R -> R) slope f L :
    has_differential f L -> is_derive φ (f x) slope -> has_differential (fun y => φ (f y)) (fun e => slope * L e).
  Proof.
    intros Hf [_ Hφ]. specialize (Hφ (f x) (fun P H => H)).
    assert (outer : little_o m x (fun y => φ (f y) - φ (f x) - (f y - f x) * slope)).
    { destruct (differential_big_O f L Hf) as (C & HC & bound). intros ε Hε.
      pose proof (near_value f _ (differential_continuous f L Hf) (Hφ (mkposreal _ (Rdiv_lt_0_compat _ _ Hε HC)))) as small.
      generalize (filter_and _ _ small bound). apply filter_imp. intros y [Hy close].
      eapply Rle_trans; [apply Hy |]. replace (ε * distance m y x) with (ε / C * (C * distance m y x)) by (field; lra).
      apply Rmult_le_compat_l; [now apply Rlt_le, Rdiv_lt_0_compat | apply close]. }
    destruct Hf as [Hf HL]. split; [| now apply (order_scale m x)].
    apply (order_ext m x _ _ (order_plus m x _ _ outer (order_scale m x slope _ Hf))). intros. ring.
  Qed.

  Lemma continuous_near f f' : is_continuous_at m f x -> near m x (fun y => f' y = f y) -> is_continuous_at m f' x.
  Proof.
    intros H same. apply (order_near m x (order := vanishes m x) _ _ H). generalize same. apply filter_imp.
    intros y ->. now rewrite (near_itself m x _ same).
  Qed.

  Lemma continuous_chain (φ : R -> R) f : is_continuous φ -> is_continuous_at m f x -> is_continuous_at m (fun y => φ (f y)) x.
  Proof.
    intros Hφ Hf ε Hε. apply (near_value f (fun t => Rabs (φ t - φ (f x)) <= ε) Hf).
    apply (Hφ (f x) (fun t => Rabs (t - φ (f x)) <= ε)). exists (mkposreal _ Hε). intros t Ht. now apply Rlt_le.
  Qed.

  Lemma continuous_sum_of_two f g :
    is_continuous_at m f x -> is_continuous_at m g x -> is_continuous_at m (fun y => f y + g y) x.
  Proof.
    intros Hf Hg. apply (order_ext m x _ _ (order_plus m x (order := vanishes m x) _ _ Hf Hg)). intros. ring.
  Qed.

  Lemma continuous_difference f g :
    is_continuous_at m f x -> is_continuous_at m g x -> is_continuous_at m (fun y => f y - g y) x.
  Proof.
    intros Hf Hg. apply (order_ext m x _ _ (order_minus m x (order := vanishes m x) _ _ Hf Hg)). intros. ring.
  Qed.

  Lemma continuous_product f g :
    is_continuous_at m f x -> is_continuous_at m g x -> is_continuous_at m (fun y => f y * g y) x.
  Proof.
    intros Hf Hg. apply (order_dominated m x (order := vanishes m x) (Rabs (f x) + Rabs (g x) + 1) _ _ _ Hf Hg).
    generalize (Hg 1 Rlt_0_1). apply filter_imp. intros y Hy.
    replace (f y * g y - f x * g x) with ((f y - f x) * (g y - g x + g x) + f x * (g y - g x)) by ring.
    eapply Rle_trans; [apply Rabs_triang |]. rewrite !Rabs_mult. pose proof (Rabs_triang (g y - g x) (g x)).
    pose proof (Rabs_pos (f x)). pose proof (Rabs_pos (g x)).
    pose proof (Rabs_pos (f y - f x)). pose proof (Rabs_pos (g y - g x)). nra.
  Qed.
End AtOnePoint.

(* From here to the theorem, Coq checks all, and you need read nothing. *)

Definition on (a b : R) (P : R -> Prop) := forall x, a <= x <= b -> P x.

Lemma split_at m a b P : on a m P -> on m b P -> on a b P.
Proof. intros L G x H. destruct (Rle_dec x m); [apply L | apply G]; lra. Qed.

Lemma join a b p q r rest :
  on a (fst q) (fun x => claim x (line p q x)) ->
  on (fst q) b (fun x => claim x (through q r rest x)) ->
  on a b (fun x => claim x (through p q (r :: rest) x)).
Proof. intros L G x H. simpl. destruct (Rle_dec x (fst q)); [apply L | apply G]; lra. Qed.

(* Each claim is made of walls, which have the form 0 <= g x. s stands for the sign of the target. *)
Lemma absolute (w e bound : R) : 0 <= bound - w * e -> 0 <= bound + w * e -> w * Rabs e <= bound.
Proof. unfold Rabs. destruct Rcase_abs; lra. Qed.

Lemma relative (s w e bound u : R) : 0 <= bound -> s = 1 \/ s = -1 ->
  0 <= bound * s * u - w * e -> 0 <= bound * s * u + w * e -> w * Rabs e <= bound * Rabs u.
Proof. unfold Rabs. intros B [-> | ->]; repeat destruct Rcase_abs; nra. Qed.

Lemma unweighted (a b : R) : 1 * a <= b -> a <= b.
Proof. lra. Qed.

Ltac walls s :=
  lazymatch goal with
  | |- _ /\ _ => split; [walls s | apply Rminus_le_0]
  | |- Rabs _ <= _ => apply unweighted; walls s
  | |- _ <= _ * Rabs _ => apply (relative s); [lra | lra | |]
  | |- _ => apply absolute
  end.

Lemma power_of_positive b e : 0 < b -> power b e = exp (e * ln b).
Proof. unfold power. destruct Rlt_dec; tauto. Qed.

(* Near 0 the base is raised to a tiny t, which changes the power by less than exp (-80). *)
Lemma power_near_zero b e : 0 < e -> let t := exp (-80 / e) in
  exists s, 0 <= s <= exp (-80) /\ power b e = exp (e * ln ((b + t + Rabs (b - t)) / 2)) - s.
Proof.
  intros E t. assert (T : 0 < t) by apply exp_pos. pose proof (exp_pos (-80)).
  destruct (Rle_dec t b).
  - exists 0. rewrite power_of_positive, Rabs_pos_eq by lra.
    replace ((b + t + (b - t)) / 2) with b; lra.
  - assert (P : e * ln t = -80) by (unfold t; rewrite ln_exp; field; lra).
    exists (exp (-80) - power b e). rewrite Rabs_left by lra.
    replace ((b + t + - (b - t)) / 2) with t by lra. rewrite P. split; [|ring].
    unfold power. destruct Rlt_dec; [|lra]. pose proof (exp_pos (e * ln b)).
    assert (ln b < ln t) by (apply ln_increasing; lra).
    assert (exp (e * ln b) < exp (-80)) by (apply exp_increasing; nra). lra.
Qed.

(* A function that is 0 at c is not negative where it rises away from c. s is 1 to the right of c, and -1 to its left. *)
Lemma rising (s c a b : R) (g : R -> R) : (s = 1 /\ c = a) \/ (s = -1 /\ c = b) -> 0 <= g c ->
  (forall x, a <= x <= b -> exists d, is_derive g x d /\ 0 <= s * d) -> forall x, a <= x <= b -> 0 <= g x.
Proof.
  intros S C D x H.
  assert (I : forall y, Rmin c x <= y <= Rmax c x -> a <= y <= b) by (unfold Rmin, Rmax; destruct Rle_dec; intros; lra).
  destruct (MVT_gen g c x (Derive g)) as (y & Y & M).
  - intros y Y. destruct (D y) as (d & G & _); [apply I; lra|]. apply Derive_correct. now exists d.
  - intros y Y. destruct (D y (I y Y)) as (d & G & _).
    apply continuity_pt_filterlim, (ex_derive_continuous g). now exists d.
  - destruct (D y (I y Y)) as (d & G & P). rewrite (is_derive_unique _ _ _ G) in M.
    destruct S as [[-> ->] | [-> ->]]; nra.
Qed.

(* Takes each branch that x may reach, and drops each absolute value and power whose argument has one sign. *)
Ltac settle :=
  repeat match goal with
  | |- context [Rlt_dec ?a ?b] => destruct (Rlt_dec a b) as [?H | ?H%Rnot_lt_le]; try (exfalso; lra)
  | |- context [Rle_dec ?a ?b] => destruct (Rle_dec a b) as [?H | ?H%Rnot_le_lt]; try (exfalso; lra)
  | |- context [Rabs ?a] => rewrite (Rabs_pos_eq a) by first [lra | interval]
  | |- context [Rabs ?a] => rewrite (Rabs_left1 a) by first [lra | interval]
  | |- context [power ?b ?e] => rewrite (power_of_positive b e) by interval
  end.

Ltac enclose x :=
  repeat match goal with
  | |- context [power ?b ?e] => destruct (power_near_zero b e) as (?s & ?S & ->); [interval|]
  end;
  first [ interval with (i_taylor x, i_degree 6, i_bisect x, i_depth 50)
        | lra
        | interval with (i_taylor x, i_degree 4, i_bisect x, i_depth 50, i_prec 100)
        | interval with (i_autodiff x, i_bisect x, i_depth 200, i_prec 220) ].

(* The exact values of functions at 0, 1 and pi. *)
Ltac evaluate :=
  repeat match goal with
  | |- context [?f ?a] =>
    let known c lemma := (replace (f a) with (f c) by (apply f_equal; lra); rewrite lemma) in
    lazymatch f with
    | sin => first [known 0 sin_0 | known PI sin_PI | known (PI / 2) sin_PI2 | known (2 * PI) sin_2PI]
    | cos => first [known 0 cos_0 | known PI cos_PI | known (PI / 2) cos_PI2 | known (2 * PI) cos_2PI]
    | exp => known 0 exp_0
    | ln => known 1 ln_1
    | atan => known 0 atan_0
    | sqrt => first [known 0 sqrt_0 | known 1 sqrt_1]
    end
  end;
  first [lra | interval with (i_prec 250) | apply Req_le; field; repeat split; first [lra | interval]].

Ltac differentiate s c x :=
  match goal with
  | H : ?a <= x <= ?b |- 0 <= ?e =>
    lazymatch eval pattern x in e with ?g _ => refine (rising s c a b g _ _ _ x H) end;
    clear; cbv beta;
    [ lra | evaluate |
      let y := fresh "y" in
      intros y ?; eexists; split; [auto_derive; [repeat split; interval | reflexivity] | enclose y] ]
  end.

Ltac begin s := unfold claim; walls s; autounfold with formula; cbn [fst snd]; settle.

(* A stretch with room between the spline and its walls. *)
Ltac away s := let x := fresh "x" in intros x ?; begin s; enclose x.

(* A short one that ends at c, where the spline may touch a wall. *)
Ltac near s direction c := let x := fresh "x" in intros x ?; begin s; first [differentiate direction c x | enclose x].

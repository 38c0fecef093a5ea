Set Warnings "-ambiguous-paths".
From Coq Require Import Reals List Lra.
From Coquelicot Require Import Coquelicot.
From Interval Require Import Tactic.
Import ListNotations.
Open Scope R_scope.

(* The line through two points. *)
Definition line (p q : R * R) (x : R) : R :=
  snd p + (snd q - snd p) / (fst q - fst p) * (x - fst p).

(* The broken line through p, q and more points. Its outer lines continue. *)
Fixpoint through (p q : R * R) (more : list (R * R)) (x : R) : R :=
  match more with
  | [] => line p q x
  | r :: rest => if Rle_dec x (fst q) then line p q x else through q r rest x
  end.

(* b to the power e, for a positive b; and for b = 0 with a positive e. *)
Definition power (b e : R) : R := if Rlt_dec 0 b then exp (e * ln b) else 0.

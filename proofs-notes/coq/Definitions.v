(** * The words in which Paper.v states the paper

    Nothing is proved here. To read it without knowing Coq:

    - [f x y] is f(x, y), and binds tightest: [a (b i) ^ 2] is a(bᵢ)². [fun x => e] is the function that takes x to e.
    - [/ x], with nothing before it, is 1/x. A quotient by 0 is 0.
    - [R] is the real numbers, and [nat] is 0, 1, 2, ...; [(...)%nat] computes in those. [Prop] is the propositions.
    - [A -> B] is "A implies B", or the functions from A to B. [/\] is "and", [\/] "or", [~] "not", [<>] "differs from",
      and [<->] "if and only if". [A -> B <-> C] is "if A, then B if and only if C".
    - [i =? j], [i <? j] and [i <=? j] are the tests i = j, i < j and i ≤ j. [Rlt_dec s t] tests s < t for reals, and
      [Bool.eqb] whether two tests agree.
    - [Inductive] lists the cases of a kind of thing, and [match] tells them apart; [_] stands for anything.
    - [Fixpoint] defines by recursion on a count, which is [O] for 0 or [S k] for k + 1.
    - [let], [Let] and [Local Notation] name abbreviations.
    - A [Variable] of a [Section] becomes a first argument of each definition in it that needs it.

    From the libraries come [Rabs], [Rmin], [Rmax], [sqrt], and [Nat.iter k G] for G applied k times. Coquelicot gives
    [continuous], the limit [is_lim_seq], the derivative [Derive], [is_derive f x d] for f′(x) = d, [ex_derive] for "has
    a derivative", and the Riemann integral [RInt]. Each integrand below is piecewise continuous, and so has one. *)

From Coq Require Export Reals.
From Coquelicot Require Export Coquelicot.
Open Scope R_scope.

(** ** Vectors and matrices

    A vector of R^m is a sequence of which only the entries 0, ..., m − 1 count. Most words take that m first. *)

Definition vector := nat -> R.
Definition matrix := nat -> nat -> R.

(** [Σ i < n, e] adds up e for i = 0, ..., n − 1. *)
Fixpoint sum (n : nat) (term : nat -> R) : R :=
  match n with O => 0 | S last => sum last term + term last end.
Notation "'Σ' i < n , e" := (sum n (fun i => e)) (at level 45, i name, n at level 9, e at level 45).

Definition equal m (x y : vector) := forall i, (i < m)%nat -> x i = y i.
Definition is_zero m (x : vector) := forall i, (i < m)%nat -> x i = 0.
Definition difference (x y : vector) : vector := fun i => x i - y i.
Infix "⊖" := difference (at level 50).

Definition δ (i j : nat) : R := if i =? j then 1 else 0.
Definition diagonal (d : vector) : matrix := fun i j => δ i j * d i.

(** xᵀy, the product A x, and the quadratic form xᵀA x. *)
Definition dot m (x y : vector) := Σ i < m, x i * y i.
Definition times m (A : matrix) (x : vector) : vector := fun i => dot m (A i) x.
Definition form m (A : matrix) (x : vector) := dot m x (times m A x).

Definition SPD m (A : matrix) :=
  (forall i j, (i < m)%nat -> (j < m)%nat -> A i j = A j i) /\ (forall x, ~ is_zero m x -> 0 < form m A x).

(** For a square matrix, to have no kernel is to have an inverse. *)
Definition invertible m (A : matrix) := forall x, is_zero m (times m A x) -> is_zero m x.

(** [solve m A y] stands for A⁻¹y. Nothing is assumed of it where A is singular. *)
Definition solver := nat -> matrix -> vector -> vector.
Definition is_correct (solve : solver) := forall m A y, invertible m A -> equal m (times m A (solve m A y)) y.

(** I − M⁻¹A, column by column, and M + Mᵀ − A. *)
Definition iteration_matrix (solve : solver) m (M A : matrix) : matrix :=
  fun i j => δ i j - solve m M (fun k => A k j) i.
Definition symmetrised (M A : matrix) : matrix := fun i j => M i j + M j i - A i j.

Definition is_norm m (N : vector -> R) :=
  (forall x, N x = 0 <-> is_zero m x) /\
  (forall t x, N (fun i => t * x i) = Rabs t * N x) /\
  (forall x y, N (fun i => x i + y i) <= N x + N y).

Definition energy_norm m (A : matrix) (x : vector) := sqrt (form m A x).

(** The norm of J that N induces is below 1. *)
Definition has_norm_below_1 m (N : vector -> R) (J : matrix) :=
  exists σ, σ < 1 /\ forall x, N (times m J x) <= σ * N x.

(** ** Derivatives, in Fréchet's sense *)

(** In the 1-norm. Any other gives the same neighbourhoods and derivatives. *)
Definition distance m (x y : vector) := Σ i < m, Rabs (x i - y i).

(** P holds on some ball around x. *)
Definition near m (x : vector) (P : vector -> Prop) := exists ρ, 0 < ρ /\ forall y, distance m y x < ρ -> P y.

Definition is_continuous_at m (f : vector -> R) (x : vector) :=
  forall ε, 0 < ε -> near m x (fun y => Rabs (f y - f x) <= ε).

Definition has_gradient m (f : vector -> R) (x g : vector) :=
  forall ε, 0 < ε -> near m x (fun y => Rabs (f y - f x - dot m g (y ⊖ x)) <= ε * distance m y x).

Definition has_jacobian m (G : vector -> vector) (x : vector) (J : matrix) :=
  forall i, (i < m)%nat -> has_gradient m (fun y => G y i) x (J i).

(** D is open, and on it F is twice continuously differentiable, with this gradient and this Hessian. *)
Definition is_C2 m (D : vector -> Prop) F (gradient : vector -> vector) (hessian : vector -> matrix) :=
  forall x, D x ->
    near m x D /\ has_gradient m F x (gradient x) /\ has_jacobian m gradient x (hessian x) /\
    forall i j, (i < m)%nat -> (j < m)%nat -> is_continuous_at m (fun y => hessian y i j) x.

(** From each start in some ball, the iterates of G tend to x, at a linear rate in the norm N. *)
Definition converges_locally (N : vector -> R) (G : vector -> vector) (x : vector) :=
  exists ρ κ, 0 < ρ /\ 0 <= κ < 1 /\ forall start, N (start ⊖ x) < ρ ->
    let error k := N (Nat.iter k G start ⊖ x) in
    is_lim_seq error 0 /\ forall k, error k <= κ ^ k * N (start ⊖ x).

(** ** Sections 2 and 3: the block schemes

    θ = (c, b) has p entries of c and then q of b. In the paper p = n + 1 and q = n. Since only its first p entries count,
    θ itself serves as c, the gradient as ∇_c F, and the Hessian as H₁₁. *)

Inductive scheme := NL_GS | L_GS | Jacobi.

Section Schemes.
  Variables (solve : solver) (p q : nat) (gradient : vector -> vector) (hessian : vector -> matrix).

  Definition stack (c b : vector) : vector := fun i => if i <? p then c i else b (i - p)%nat.
  Definition second_block (θ : vector) : vector := fun i => θ (p + i)%nat.
  Definition block_21 (A : matrix) : matrix := fun i j => A (p + i)%nat j.
  Definition block_22 (A : matrix) : matrix := fun i j => A (p + i)%nat (p + j)%nat.

  (** The paper's (3.1), and the point (G₁(θ), b). *)
  Definition G1 θ := θ ⊖ solve p (hessian θ) (gradient θ).
  Definition halfway θ := stack (G1 θ) (second_block θ).

  (** The paper's (3.2). *)
  Definition G2 (s : scheme) θ :=
    second_block θ ⊖
    match s with
    | NL_GS => solve q (block_22 (hessian (halfway θ))) (second_block (gradient (halfway θ)))
    | L_GS => solve q (block_22 (hessian θ))
                (fun i => second_block (gradient θ) i + times p (block_21 (hessian θ)) (G1 θ ⊖ θ) i)
    | Jacobi => solve q (block_22 (hessian θ)) (second_block (gradient θ))
    end.

  Definition G (s : scheme) θ := stack (G1 θ) (G2 s θ).

  (** The paper's B, the lower block triangle of A; for Jacobi its B̃, the block diagonal. *)
  Definition splitting (s : scheme) (A : matrix) : matrix := fun i j =>
    if i <? p then (if j <? p then A i j else 0)
    else if j <? p then match s with Jacobi => 0 | _ => A i j end
    else A i j.

  (** A with its blocks 12 and 21 negated. *)
  Definition flipped (A : matrix) : matrix := fun i j => if Bool.eqb (i <? p) (j <? p) then A i j else - A i j.
End Schemes.

(** ** Section 4: the two problems on (0, 1) *)

(** The paper's LS is the fit to u with the weight r, and its DR is the equation (4.1) with the penalty γ. In both, the
    spline's left value α is given, and is no unknown. *)
Inductive problem :=
| Fit (r u : R -> R) (α : R)
| Equation (a r f : R -> R) (α β γ : R).

Definition is_continuous (w : R -> R) := forall x, continuous w x.
Definition is_C1 (w : R -> R) := (forall x, ex_derive w x) /\ is_continuous (Derive w).
Definition is_at_least (floor : R) (w : R -> R) := forall x, 0 <= x <= 1 -> floor <= w x.

(** The data are continuous, and a is continuously differentiable. *)
Definition is_smooth P :=
  match P with
  | Fit r u _ => is_continuous r /\ is_continuous u
  | Equation a r f _ _ _ => is_C1 a /\ is_continuous r /\ is_continuous f
  end.

(** The paper gives each formula twice. That of a fit is that of an equation with a = 0, f = r u and γ = 0, so here
    only the energy is given twice. *)
Definition a_of P := match P with Fit _ _ _ => fun _ => 0 | Equation a _ _ _ _ _ => a end.
Definition r_of P := match P with Fit r _ _ | Equation _ r _ _ _ _ => r end.
Definition f_of P := match P with Fit r u _ => fun x => r x * u x | Equation _ _ f _ _ _ => f end.
Definition α_of P := match P with Fit _ _ α | Equation _ _ _ α _ _ => α end.
Definition β_of P := match P with Fit _ _ _ => 0 | Equation _ _ _ _ β _ => β end.
Definition γ_of P := match P with Fit _ _ _ => 0 | Equation _ _ _ _ _ γ => γ end.

Definition integral (w : R -> R) : R := RInt w 0 1.
Definition relu (t : R) := Rmax 0 t.
Definition heaviside (t : R) := if Rlt_dec t 0 then 0 else if Rlt_dec 0 t then 1 else 1 / 2.

Section Splines.
  (** θ = (c₀, ..., cₙ, b₁, ..., bₙ) has 2n + 1 entries. *)
  Variables (P : problem) (n : nat) (θ : vector).

  Definition c (i : nat) := θ i.
  Definition b (i : nat) := if i =? 0 then 0 else if i <=? n then θ (n + i)%nat else 1.
  Definition h i := b (i + 1) - b i.
  Definition is_ordered := forall i, (i <= n)%nat -> b i < b (i + 1).

  Fixpoint least_width (last : nat) := match last with O => h 0 | S i => Rmin (least_width i) (h (S i)) end.
  Definition h_min := least_width n.
  Definition h_tilde i := Rmin (h (i - 1)) (h i).

  (** The paper's σᵢ, Hᵢ and dᵢ, its uₙ, and uₙ′, which at a knot is the mean of the two slopes. *)
  Definition ramp i x := relu (x - b i).
  Definition step i x := heaviside (x - b i).
  Definition d i := 1 - b i.
  Definition v x := α_of P + Σ i < (n + 1), c i * ramp i x.
  Definition v' x := Σ i < (n + 1), c i * step i x.

  (** F(θ), from the paper's (4.3). *)
  Definition energy :=
    match P with
    | Fit r u _ => / 2 * integral (fun x => r x * (v x - u x) ^ 2)
    | Equation a r f _ β γ =>
        / 2 * integral (fun x => a x * v' x ^ 2 + r x * v x ^ 2) - integral (fun x => f x * v x) + γ / 2 * (v 1 - β) ^ 2
    end.

  (** A vector and a symmetric matrix from their blocks. An index of c runs from 0 to n, and one of b from 1 to n. *)
  Definition join (x y : vector) : vector := fun k => if k <=? n then x k else y (k - n)%nat.
  Definition blocks (A11 A12 A22 : matrix) : matrix := fun k l =>
    if k <=? n then (if l <=? n then A11 k l else A12 k (l - n)%nat)
    else if l <=? n then A12 l (k - n)%nat else A22 (k - n)%nat (l - n)%nat.

  (** ∫ w σᵢσⱼ, ∫ w σᵢHⱼ and ∫ w HᵢHⱼ; and the paper's ∫ w Hᵢδⱼ, which means w(bⱼ) Hᵢ(bⱼ). *)
  Definition ramp_ramp (w : R -> R) i j := integral (fun x => w x * ramp i x * ramp j x).
  Definition ramp_step (w : R -> R) i j := integral (fun x => w x * ramp i x * step j x).
  Definition step_step (w : R -> R) i j := integral (fun x => w x * step i x * step j x).
  Definition step_dirac (w : R -> R) i j := w (b j) * step i (b j).

  Let a := a_of P.
  Let r := r_of P.
  Let f := f_of P.
  Let β := β_of P.
  Let γ := γ_of P.

  (** The paper's gᵢ, from (4.4), and its Fⱼ. *)
  Definition g i := r (b i) * v (b i) - f (b i) - Derive a (b i) * v' (b i).
  Definition force j := integral (fun x => (f x - r x * v x) * step j x) - a (b j) * v' (b j) - γ * (v 1 - β).

  (** The formulas that Lemma 4.1 proves to be the derivatives of [energy]. The paper gives none for the gradient by c.
      The others are its (4.7), (4.5), the lemma's own, and (4.6). *)
  Definition gradient_formula :=
    join (fun i => integral (fun x => a x * v' x * step i x + (r x * v x - f x) * ramp i x) + γ * (v 1 - β) * d i)
         (fun j => c j * force j).
  Definition H11 i j := step_step a i j + ramp_ramp r i j + γ * d i * d j.
  Definition H12 i j := δ i j * force j - (step_dirac a i j + ramp_step r i j) * c j - γ * d i * c j.
  Definition H22 i j := δ i j * c j * g j + c i * step_step r i j * c j + γ * c i * c j.
  Definition hessian_formula := blocks H11 H12 H22.

  (** The paper's ℍ_Σ(w) and ℍ_Λ(w). *)
  Definition H_Sigma w := blocks (ramp_ramp w) (fun i j => - ramp_step w i j) (step_step w).
  Definition H_Lambda w := blocks (step_step w) (fun i j => - step_dirac w i j) (fun _ _ => 0).

  (** The right sides of Lemma 4.2, as diagonal matrices. *)
  Definition Sigma_bound w0 := diagonal (join (fun _ => w0 * h_min ^ 3 / 96) (fun i => w0 / 24 * h_tilde i)).
  Definition Lambda_bound (w : R -> R) w0 τ :=
    diagonal (join (fun _ => w0 * (1 - τ) * h_min / 4)
                   (fun i => - (w (b i) ^ 2 / (2 * τ * w0) * (/ h (i - 1) + / h i)))).

  (** The bound in the proof of Lemma 4.3, for a ≥ μ and r ≥ r₀. A fit has μ = 0, and a = 0, so that its term with a² is 0. *)
  Definition hessian_bound μ r0 τ :=
    blocks (diagonal (fun _ => r0 * h_min ^ 3 / 96 + μ * (1 - τ) * h_min / 4))
           (diagonal force)
           (diagonal (fun i =>
              c i * g i + c i ^ 2 * (r0 * h_tilde i / 24 - a (b i) ^ 2 / (2 * τ * μ) * (/ h (i - 1) + / h i)))).
End Splines.

(** * Programs that write a formula

    A program asks for new variables and adds clauses. Each variable comes with its meaning: the
    value that a solution of the problem gives it. Meanings are never evaluated when a program
    runs. If every clause is true under the meanings, the formula has a model. *)

From Kesu Require Export Lrat.

(** A literal or a constant. *)
Inductive term := Top | Bottom | Literal (l : literal).

Definition no (t : term) : term :=
  match t with Top => Bottom | Bottom => Top | Literal l => Literal (negate l) end.

Definition is_top (t : term) : bool := match t with Top => true | _ => false end.

Definition value (rho : assignment) (t : term) : bool :=
  match t with Top => true | Bottom => false | Literal l => is_true rho l end.

Lemma value_no rho t : value rho (no t) = negb (value rho t).
Proof. destruct t; cbn [no value]; auto using is_true_negate. Qed.

(** The clause of [terms], unless it holds ⊤ or a literal with its negation. The order of its
    literals and their repeats matter to no proof. *)
Definition clause_of (terms : list term) : option clause :=
  let literals := select (fun t => match t with Literal l => Some l | _ => None end) terms in
  let keys := set_of (select (fun l => Some (key l)) literals) in
  if existsb is_top terms || existsb (fun l => mem (key (negate l)) keys) literals then None else Some literals.

Lemma clause_of_true rho terms c :
  existsb (value rho) terms = true -> clause_of terms = Some c -> satisfies rho c.
Proof.
  intros (t & Member & True_one)%existsb_exists. unfold clause_of.
  destruct (existsb is_top terms) eqn:Constant; [easy |]. destruct (_ || _); [easy |]. intros [= <-].
  destruct t as [| | l]; [rewrite (proj2 (existsb_exists _ _)) in Constant; [easy | eauto] | easy |].
  apply existsb_exists. exists l. split; auto. apply In_select. now exists (Literal l).
Qed.

Section Program.
  Context {solution : Type}.

  Inductive program (X : Type) :=
  | Done (result : X)
  | Fresh (meaning : solution -> bool) (rest : term -> program X)
  | Emit (terms : list term) (rest : unit -> program X).
  Arguments Done {X}. Arguments Fresh {X}. Arguments Emit {X}.

  Fixpoint bind {X Y} (first : program X) (next : X -> program Y) : program Y :=
    match first with
    | Done x => next x
    | Fresh meaning rest => Fresh meaning (fun t => bind (rest t) next)
    | Emit terms rest => Emit terms (fun u => bind (rest u) next)
    end.

  (** Runs a program, numbering variables from [var] and clauses from [id]. *)
  Fixpoint write {X} (p : program X) (var id : positive) (db : database) : database :=
    match p with
    | Done _ => db
    | Fresh _ rest => write (rest (Literal {| variable := var; sign := true |})) (Pos.succ var) id db
    | Emit terms rest =>
      match clause_of terms with
      | Some c => write (rest tt) var (Pos.succ id) (store id (Some c) db)
      | None => write (rest tt) var id db
      end
    end.

  (** If [rho] gives each new variable its meaning under [s], each clause is true, and so is [Q]. *)
  Fixpoint ensures (s : solution) (rho : assignment) {X} (p : program X) (Q : X -> Prop) : Prop :=
    match p with
    | Done x => Q x
    | Fresh meaning rest => forall t, value rho t = meaning s -> ensures s rho (rest t) Q
    | Emit terms rest => existsb (value rho) terms = true /\ ensures s rho (rest tt) Q
    end.

  Lemma ensures_more s rho {X} (p : program X) (P Q : X -> Prop) :
    ensures s rho p P -> (forall x, P x -> Q x) -> ensures s rho p Q.
  Proof. induction p; cbn; intuition. Qed.

  Lemma ensures_bind s rho {X Y} (first : program X) (next : X -> program Y) P Q :
    ensures s rho first P -> (forall x, P x -> ensures s rho (next x) Q) -> ensures s rho (bind first next) Q.
  Proof. induction first; cbn; intuition. Qed.

  Lemma extend_model s {X} (p : program X) Q : forall var (old : assignment),
    exists rho, (forall x, (x < var)%positive -> rho x = old x) /\
      forall id db, ensures s rho p Q -> models rho db -> models rho (write p var id db).
  Proof.
    induction p as [x | meaning rest IH | terms rest IH]; intros var old.
    - now exists old.
    - destruct (IH (Literal {| variable := var; sign := true |}) (Pos.succ var)
        (fun x => if (x =? var)%positive then meaning s else old x)) as (rho & Agrees & Rest).
      exists rho. split.
      + intros x Old. rewrite Agrees by lia. destruct (Pos.eqb_spec x var); [lia | easy].
      + intros id db Ensures. apply Rest, Ensures. unfold value, is_true. cbn.
        rewrite Agrees, Pos.eqb_refl by lia. now destruct (meaning s).
    - destruct (IH tt var old) as (rho & Agrees & Rest). exists rho. split; auto.
      intros id db [Holds Ensures] Models. cbn [write]. destruct (clause_of terms) eqn:Clause; apply Rest; auto.
      apply models_store; auto. intros d [= <-]. eauto using clause_of_true.
  Qed.

  Definition formula {X} (p : program X) : database := write p 1 1 no_clauses.

  Theorem has_model s {X} (p : program X) :
    (forall rho, ensures s rho p (fun _ => True)) -> exists rho, models rho (formula p).
  Proof.
    intros Ensures. destruct (extend_model s p (fun _ => True) 1 (fun _ => false)) as (rho & _ & Models).
    exists rho. apply Models; auto using models_nothing.
  Qed.

  (** ** Loops *)

  (** Adds a clause for each of [items]. *)
  Fixpoint add_each {X} (terms_of : X -> list term) (items : list X) : program unit :=
    match items with
    | [] => Done tt
    | x :: items => Emit (terms_of x) (fun _ => add_each terms_of items)
    end.

  Lemma add_each_ensures s rho {X} (terms_of : X -> list term) items :
    (forall x, In x items -> existsb (value rho) (terms_of x) = true) ->
    ensures s rho (add_each terms_of items) (fun _ => True).
  Proof. induction items; cbn; auto. Qed.

  (** Runs [body] for [times] numbers from [i] on. *)
  Fixpoint loop {X} (times : nat) (i : positive) (body : positive -> X -> program X) (x : X) : program X :=
    match times with
    | O => Done x
    | S times => bind (body i x) (fun x => loop times (Pos.succ i) body x)
    end.

  (** Runs [body] for the numbers from 1 to [last]. *)
  Definition up_to {X} (last : positive) (body : positive -> X -> program X) : X -> program X :=
    loop (N.iter (Npos last) S O) 1 body.

  Lemma up_to_ensures s rho {X} (Before : positive -> X -> Prop) last body x :
    Before 1%positive x ->
    (forall i x, (i <= last)%positive -> Before i x -> ensures s rho (body i x) (Before (Pos.succ i))) ->
    ensures s rho (up_to last body x) (Before (Pos.succ last)).
  Proof.
    intros Start Step. unfold up_to.
    assert (Left : N.iter (Npos last) S O + Pos.to_nat 1 = S (Pos.to_nat last)).
    { clear. cbn [N.iter]. induction last using Pos.peano_ind; [easy | rewrite Pos.iter_succ; lia]. }
    revert x Start Left. generalize 1%positive.
    induction (N.iter _ S O) as [| times IH]; intros i x Start Left; cbn [loop].
    - now replace (Pos.succ last) with i by lia.
    - eapply ensures_bind; [apply Step; [lia | easy] |]. intros y Next. apply IH; [easy | lia].
  Qed.

  (** Runs [body] for each of [items], and adds what it returns to [found]. *)
  Fixpoint gather {X Y} (items : list X) (body : X -> program (list Y)) (found : list Y) : program (list Y) :=
    match items with
    | [] => Done found
    | x :: items => bind (body x) (fun more => gather items body (rev_append more found))
    end.

  (** What [Q] says of an item's own results stays true among more. *)
  Lemma gather_ensures s rho {X Y} (Q : X -> list Y -> Prop) body :
    (forall x small large, incl small large -> Q x small -> Q x large) -> forall items found,
    (forall x, In x items -> ensures s rho (body x) (Q x)) ->
    ensures s rho (gather items body found) (fun all => incl found all /\ forall x, In x items -> Q x all).
  Proof.
    intros Monotone. induction items as [| x items IH]; intros found Each; cbn [gather]; [now split |].
    eapply ensures_bind; [apply Each; now left |]. intros more Own.
    eapply ensures_more; [apply IH; auto using in_cons |]. intros all [Kept Others].
    split; [intros y Old | intros y [<- |]; auto; revert Own; apply Monotone; intros z New];
      apply Kept, In_rev_append; auto.
  Qed.
End Program.

Arguments program : clear implicits.
Arguments Done {solution X}. Arguments Fresh {solution X}. Arguments Emit {solution X}.

Notation "x <- first ;; next" := (bind first (fun x => next))
  (at level 61, first at next level, right associativity).

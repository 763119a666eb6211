(** * Levels and deficits, which invariants and tallies have in common *)

From Kesu Require Export Trim.
Local Open Scope N_scope.

(** ** Vectors of deficits *)

Definition vector := list N.

(** How many of [letters] are in [H]. *)
Definition count (letters : list letter) (H : set) : N := size (filtered (fun a => mem a H) letters).

Definition counts (sets : list set) (letters : list letter) : vector := mapped (count letters) sets.

Lemma counts_cons H sets letters : counts (H :: sets) letters = count letters H :: counts sets letters.
Proof. unfold counts. now rewrite !mapped_map. Qed.

Fixpoint below (d e : vector) : bool :=
  match d, e with
  | [], [] => true
  | x :: d, y :: e => (x <=? y) && below d e
  | _, _ => false
  end.

Definition minus : vector -> vector -> vector := zipped N.sub.

Lemma minus_cons x d y e : minus (x :: d) (y :: e) = x - y :: minus d e.
Proof. apply zipped_cons. Qed.

Definition owes_something (d : vector) : bool := existsb (N.ltb 0) d.

(** No deficit of [d] is above the number of its set's letters that are [missing]. *)
Definition owes (sets : list set) (d : vector) (missing : list letter) : Prop :=
  Forall2 (fun x H => x <= count missing H) d sets.

Lemma owes_counts sets missing : owes sets (counts sets missing) missing.
Proof. induction sets; rewrite ?counts_cons; constructor; auto. lia. Qed.

Lemma owes_below sets e missing : owes sets e missing -> forall d, below d e = true -> owes sets d missing.
Proof.
  induction 1 as [| y H e sets Y _ IH]; intros [| x d]; try easy; [constructor |].
  intros [X%N.leb_le Rest]%andb_prop. constructor; [lia | now apply IH].
Qed.

Lemma owes_missing sets d : owes sets d [] -> owes_something d = false.
Proof. induction 1 as [| x H d sets X _ IH]; auto. cbn in X. now replace x with 0 by lia. Qed.

(** If only letters of [paid] stop being missing, the deficits fall by at most their counts. *)
Lemma owes_minus sets d missing paid left_over :
  owes sets d missing -> NoDup missing -> incl missing (paid ++ left_over) ->
  owes sets (minus d (counts sets paid)) left_over.
Proof.
  intros Owes Distinct Split. induction Owes as [| x H d sets X _ IH]; rewrite ?counts_cons, ?minus_cons; constructor; auto.
  enough (count missing H <= count paid H + count left_over H) by lia. unfold count.
  rewrite !size_length, !filtered_filter, <- Nat2N.inj_add, <- app_length, <- filter_app.
  assert (Monotone : forall m n, (m <= n)%nat -> N.of_nat m <= N.of_nat n) by lia.
  apply Monotone, NoDup_incl_length; [now apply NoDup_filter |]. intros a. rewrite !filter_In. intuition.
Qed.

Lemma strike_splits label missing : incl missing (spell label ++ strike label missing).
Proof.
  intros a Missing. rewrite in_app_iff, In_strike. destruct label as [b |]; [| now right].
  destruct (Pos.eq_dec b a); [now left; left | right; split; congruence].
Qed.

(** Whether one of [vectors] is nowhere above [d]. *)
Definition covered (vectors : list vector) (d : vector) : bool := existsb (fun own => below own d) vectors.

(** ** From levels to a bound

    [fits q missing] says that at its own level, state [q] allows for a rest that lacks only
    [missing]. A prefix with fewer arches than the level needs nothing. *)

Section Bound.
  Variables (T : automaton) (sigma : list letter).
  Variables (level : state -> N) (fits : state -> list letter -> Prop).
  Hypothesis sigma_not_empty : sigma <> [].
  Hypothesis sigma_distinct : NoDup sigma.

  Definition highest : N := fold_left (fun most q => N.max most (level q)) (final T) 0.

  Lemma highest_right q : In q (final T) -> level q <= highest.
  Proof.
    unfold highest. induction (final T) as [| r rest IH] using rev_ind; [easy |].
    rewrite fold_left_app. cbn. intros [Old%IH | [-> | []]]%in_app_or; lia.
  Qed.

  Hypothesis fresh_start : forall q, In q (entered T) -> fits q sigma.
  Hypothesis kept : forall p label q, In (p, label, q) (transitions T) ->
    level p < level q \/
    level p = level q /\ forall missing, NoDup missing -> fits p missing ->
      strike label missing <> [] /\ fits q (strike label missing).

  Theorem levels_bound : at_most T sigma highest.
  Proof.
    intros w (p & q & Initial & Final%highest_right & Run).
    set (P q j missing := N.of_nat j < level q \/ N.of_nat j = level q /\ fits q missing).
    assert (Fresh : forall q j, In q (entered T) -> N.of_nat j <= level q -> P q j sigma).
    { intros r j Fits%fresh_start [Less | Same]%N.lt_eq_cases; unfold P; auto. }
    destruct (along_run sigma sigma_not_empty (transitions T) P sigma_distinct) with (2 := Run) as [rest End].
    - intros x label y j missing Move Distinct _ Holds. pose proof (target_entered _ _ _ _ Move) as Entered.
      unfold after. destruct (kept _ _ _ Move) as [Higher | [Same Step]], Holds as [Behind | [Level Fits]].
      1-3: destruct is_nil; [apply Fresh; auto | left]; lia.
      destruct (Step _ Distinct Fits) as [Open Next]. destruct strike; [easy |]. right. split; [lia | easy].
    - apply Fresh; [now apply initial_entered | lia].
    - destruct End; lia.
  Qed.
End Bound.

(** For each state, the place of an entry, from 0. *)
Definition places := trie (option N).

(** The same from 1. A state with none gets a place past any list that can be given. *)
Definition place_of (items : places) : state -> positive :=
  cached (fun item => match item with Some n => N.succ_pos n | None => (2 ^ 64)%positive end) None items.

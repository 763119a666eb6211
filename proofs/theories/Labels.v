(** * The evidence [labels] *)

From Kesu Require Export Deficits.
Local Open Scope N_scope.

(** A level, and for each letter of Σ in turn whether it may be missing. *)
Record floor := { floor_level : N; floor_bits : list bool }.

Record labelling := { floors : list floor; floor_places : places }.

(** An entry, with its missing letters as a list and as a set, and whether they are all of Σ. *)
Record view := { level : N; listed : list letter; lacking : set; is_fresh : bool }.

Definition view_of (sigma : list letter) (f : floor) : view :=
  let letters := select (fun x => x) (zipped (fun a (bit : bool) => if bit then Some a else None) sigma (floor_bits f)) in
  let lacking := set_of letters in
  {| level := floor_level f; listed := letters; lacking := lacking; is_fresh := forallb (fun a => mem a lacking) sigma |}.

(** [strike] in constant stack. *)
Definition struck (label : option letter) (missing : list letter) : list letter :=
  match label with Some a => filtered (fun b => negb (b =? a)%positive) missing | None => missing end.

Lemma struck_strike label missing : struck label missing = strike label missing.
Proof. destruct label; auto. apply filtered_filter. Qed.

Section Check.
  Variables (T : automaton) (sigma : list letter) (entry : state -> view).
  Hypothesis entry_viewed : forall q, exists f, entry q = view_of sigma f.

  Lemma lacking_listed q a : mem a (lacking (entry q)) = true -> In a (listed (entry q)).
  Proof. destruct (entry_viewed q) as [f ->]. apply mem_set_of. Qed.

  Lemma fresh_lacks q : is_fresh (entry q) = true -> incl sigma (listed (entry q)).
  Proof.
    intros Fresh a Letter. apply lacking_listed. destruct (entry_viewed q) as [f E].
    rewrite E in *. exact (forallb_In Fresh Letter).
  Qed.

  Definition is_label_kept '((p, label, q) : transition) : bool :=
    let (before, later) := (entry p, entry q) in
    (level later <? level before) ||
    match struck label (listed before) with
    | [] => (level later <=? level before) || (level later =? level before + 1) && is_fresh later
    | left_over => (level later =? level before) && forallb (fun a => mem a (lacking later)) left_over
    end.

  Definition holds_at q (j : nat) (missing : list letter) : Prop :=
    level (entry q) < N.of_nat j \/ level (entry q) = N.of_nat j /\ incl missing (listed (entry q)).

  Lemma label_kept p label q j missing : is_label_kept (p, label, q) = true -> incl missing sigma ->
    holds_at p j missing -> after sigma label (holds_at q) j missing.
  Proof.
    unfold is_label_kept, after, holds_at. rewrite struck_strike. intros Step Letters Holds.
    assert (Left : level (entry p) = N.of_nat j -> incl (strike label missing) (strike label (listed (entry p)))).
    { intros Same a. rewrite !In_strike. destruct Holds as [| [_ Within]]; [lia | intuition]. }
    assert (Level : level (entry p) <= N.of_nat j) by lia. clear Holds.
    assert (Still : incl (strike label missing) sigma) by (intros a [A _]%In_strike; auto).
    apply orb_prop in Step as [Lower%N.ltb_lt | Step]; [destruct is_nil; lia |].
    destruct (strike label (listed (entry p))) as [| a rest].
    - assert (Closes : level (entry p) = N.of_nat j -> strike label missing = []) by auto using incl_l_nil.
      apply orb_prop in Step as [Lower%N.leb_le | [Next%N.eqb_eq Fresh%fresh_lacks]%andb_prop];
        destruct (strike label missing); cbn [is_nil].
      + lia.
      + left. destruct (N.eq_dec (level (entry p)) (N.of_nat j)) as [Same%Closes |]; [easy | lia].
      + destruct (N.eq_dec (level (entry p)) (N.of_nat j)); [right; split; auto |]; lia.
      + destruct (N.eq_dec (level (entry p)) (N.of_nat j)) as [Same%Closes |]; [easy |].
        destruct (N.eq_dec (level (entry q)) (N.of_nat j)); [eauto using incl_tran | lia].
    - apply andb_prop in Step as [Same%N.eqb_eq Within]. destruct is_nil; [lia |].
      destruct (N.eq_dec (level (entry p)) (N.of_nat j)) as [Equal |]; [right | lia].
      split; [lia |]. intros b B. apply lacking_listed, (forallb_In Within), Left; auto.
  Qed.

  Definition lowest (first : state) : N :=
    fold_left (fun least q => N.min least (level (entry q))) (final T) (level (entry first)).

  Lemma lowest_right first q : In q (final T) -> lowest first <= level (entry q).
  Proof.
    unfold lowest. induction (final T) as [| r rest IH] using rev_ind; [easy |].
    rewrite fold_left_app. cbn. intros [Old%IH | [-> | []]]%in_app_or; lia.
  Qed.

  Definition check_views : option N :=
    if forallb (fun q => (level (entry q) =? 0) && is_fresh (entry q)) (initial T) && forallb is_label_kept (transitions T)
    then Some (lowest (hd 1%positive (final T))) else None.

  Lemma views_sound n : sigma <> [] -> NoDup sigma -> check_views = Some n -> at_least T sigma n.
  Proof.
    intros Letters Distinct. unfold check_views. destruct (_ && _) eqn:Checks; [| easy]. intros [= <-].
    apply andb_prop in Checks as [Starts Kept]. intros w (p & q & Initial & Final & Run).
    apply (forallb_In Starts), andb_prop in Initial as [Zero%N.eqb_eq Fresh%fresh_lacks].
    apply (lowest_right (hd 1%positive (final T))) in Final.
    destruct (along_run sigma Letters (transitions T) holds_at Distinct) with (2 := Run) as [rest End].
    - intros x label y j missing Move%(forallb_In Kept) _. now apply label_kept.
    - now right.
    - destruct End; lia.
  Qed.
End Check.

Definition check_labels (T : automaton) (sigma : list letter) (e : labelling) : option N :=
  let views := cached (view_of sigma) {| floor_level := 0; floor_bits := [] |} (numbered (floors e)) in
  let place := place_of (floor_places e) in
  check_views T (fun q => views (place q)).

Theorem labels_sound T sigma e n : sigma <> [] -> NoDup sigma ->
  check_labels T sigma e = Some n -> at_least T sigma n.
Proof. apply views_sound. intros q. rewrite cached_get. eauto. Qed.

(** * The evidence [tally]

    It is checked a transition at a time, which asks no more than a crossing at a time does. The
    order of the blocks plays no part. *)

From Kesu Require Export Deficits.
Local Open Scope N_scope.

Record balance := { balance_level : N; deficits : list vector }.

Record tally := { tally_sets : list (list letter); balances : list balance; tally_blocks : places }.

(** For each block, the letters of the transitions inside it. Its users check what they need of it. *)
Definition inner_letters (T : automaton) (block : state -> positive) : trie set :=
  fold_left (fun m '(p, label, q) =>
    match label with
    | Some a => if (block p =? block q)%positive then put (block p) (insert a (get no_members m (block p))) m else m
    | None => m
    end) (transitions T) blank.

Section Check.
  Variables (T : automaton) (sigma : list letter) (sets : list set).
  Variables (block : state -> positive) (entry : positive -> balance).
  Variables (inner : positive -> set) (payment : positive -> vector).
  Hypothesis payment_right : forall v, payment v = counts sets (members (inner v)).

  Definition outside (v : positive) (missing : list letter) := filter (fun a => negb (mem a (inner v))) missing.

  Lemma In_outside v missing a : In a (outside v missing) <-> In a missing /\ mem a (inner v) = false.
  Proof. unfold outside. now rewrite filter_In, negb_true_iff. Qed.

  Definition balanced (q : state) (missing : list letter) : Prop :=
    exists d, In d (deficits (entry (block q))) /\ owes sets d (outside (block q) missing).

  (** The label, unless block [v] has paid for it. *)
  Definition unpaid (v : positive) (label : option letter) : option letter :=
    match label with Some a => if mem a (inner v) then None else label | None => None end.

  Definition starts_well (full : vector) (q : state) : bool :=
    let vectors := deficits (entry (block q)) in
    forallb owes_something vectors && covered vectors (minus full (payment (block q))).

  Definition is_kept '((p, label, q) : transition) : bool :=
    let (u, v) := (block p, block q) in
    if (u =? v)%positive then is_nil (spell (unpaid v label)) else
    match balance_level (entry u) ?= balance_level (entry v) with
    | Lt => true
    | Eq =>
      let crossing := counts sets (spell (unpaid u (unpaid v label))) in
      forallb (fun d => covered (deficits (entry v)) (minus (minus d crossing) (payment v))) (deficits (entry u))
    | Gt => false
    end.

  (** Entering a block, from letters that are all still missing or inside it. *)
  Lemma enter q d before missing :
    owes sets d before -> NoDup before -> (forall a, In a before -> mem a (inner (block q)) = false -> In a missing) ->
    covered (deficits (entry (block q))) (minus d (payment (block q))) = true -> balanced q missing.
  Proof.
    intros Owes Distinct Still (own & Own & Below)%existsb_exists. exists own. split; auto.
    revert Below. apply owes_below. rewrite payment_right. apply (owes_minus _ _ before); auto.
    intros a Before. rewrite in_app_iff, In_members, In_outside. destruct mem eqn:Inside; auto.
  Qed.

  Lemma balanced_open q missing :
    forallb owes_something (deficits (entry (block q))) = true -> balanced q missing -> missing <> [].
  Proof. intros Open (d & Own%(forallb_In Open) & Owes) ->. apply owes_missing in Owes. congruence. Qed.

  Lemma unpaid_outside v label a : mem a (inner v) = false -> label = Some a -> unpaid v label = Some a.
  Proof. intros Outside ->. cbn. now rewrite Outside. Qed.

  Lemma tally_bound : sigma <> [] -> NoDup sigma ->
    forallb (starts_well (counts sets sigma)) (entered T) = true -> forallb is_kept (transitions T) = true ->
    at_most T sigma (highest T (fun q => balance_level (entry (block q)))).
  Proof.
    intros Letters Distinct Starts Kept. apply levels_bound with (fits := balanced); auto.
    - intros q [_ Covered]%(forallb_In Starts)%andb_prop. eapply enter; eauto using owes_counts.
    - intros p label q Move. pose proof (forallb_In Kept Move) as Step. cbn in Step.
      apply target_entered, (forallb_In Starts), andb_prop in Move as [Open _].
      destruct (Pos.eqb_spec (block p) (block q)) as [Same | _].
      + right. unfold balanced at 1. rewrite Same. split; auto. intros missing _ Holds.
        enough (balanced q (strike label missing)) by eauto using balanced_open. unfold balanced.
        replace (outside (block q) (strike label missing)) with (outside (block q) missing); auto.
        destruct label as [a |]; auto. cbn in Step. destruct (mem a _) eqn:Inside; [| easy].
        clear Holds. unfold outside. induction missing as [| b rest IH]; cbn in *; auto.
        destruct (Pos.eqb_spec b a) as [-> |]; cbn; [rewrite Inside | rewrite IH]; auto.
      + destruct N.compare eqn:Levels in Step; [right | now left | easy].
        split; [now apply N.compare_eq |]. intros missing Unique (d & Covered%(forallb_In Step) & Owes).
        enough (balanced q (strike label missing)) by eauto using balanced_open.
        apply (NoDup_filter (fun a => negb (mem a (inner (block p))))) in Unique.
        eapply enter; [eapply owes_minus; eauto using strike_splits | now apply NoDup_strike | | exact Covered].
        intros a [[Missing Left]%In_outside Other]%In_strike Right. apply In_strike.
        split; auto. intros Label. auto using unpaid_outside.
  Qed.
End Check.

Definition check_tally (T : automaton) (sigma : list letter) (e : tally) : option N :=
  let sets := mapped set_of (tally_sets e) in
  let block := place_of (tally_blocks e) in
  let entry := get {| balance_level := 0; deficits := [] |} (numbered (balances e)) in
  let letters := inner_letters T block in
  let inner := get no_members letters in
  let payment := cached (fun s => counts sets (members s)) no_members letters in
  if forallb (starts_well block entry payment (counts sets sigma)) (entered T) &&
     forallb (is_kept sets block entry inner payment) (transitions T)
  then Some (highest T (fun q => balance_level (entry (block q)))) else None.

Theorem tally_sound T sigma e n : sigma <> [] -> NoDup sigma ->
  check_tally T sigma e = Some n -> at_most T sigma n.
Proof.
  intros Letters Distinct. unfold check_tally. destruct (_ && _) eqn:Checks; [| easy]. intros [= <-].
  apply andb_prop in Checks as [Starts Kept]. revert Starts Kept. apply tally_bound; auto.
  intros v. now rewrite cached_get.
Qed.

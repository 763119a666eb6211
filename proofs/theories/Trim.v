(** * The useful part of an automaton, and Σ *)

From Kesu Require Export Arches.

Lemma run_app moves p u q v r : run moves p u q -> run moves q v r -> run moves p (u ++ v) r.
Proof. induction 1; cbn; eauto using run. Qed.

Definition spell (label : option letter) : word := match label with Some a => [a] | None => [] end.

Lemma run_one moves p label q : In (p, label, q) moves -> run moves p (spell label) q.
Proof. destruct label; cbn; eauto using run. Qed.

Lemma run_incl moves more p w q : incl moves more -> run moves p w q -> run more p w q.
Proof. induction 2; eauto using run. Qed.

(** ** Reachability

    The search is proved to mark only what is reachable. That it marked all of that is checked. *)

Section Reach.
  Variables (arcs : list (state * state)) (starts : list state).

  Definition closed (P : state -> Prop) : Prop :=
    (forall q, In q starts -> P q) /\ (forall p q, In (p, q) arcs -> P p -> P q).

  Definition visit (next : trie (list state)) (now : set * list state) : set * list state :=
    match now with
    | (_, []) => now
    | (seen, q :: pending) =>
      if mem q seen then (seen, pending) else (insert q seen, rev_append (get [] next q) pending)
    end.

  Definition reach : option set :=
    let next := group arcs in
    let seen := fst (N.iter (size arcs + size starts) (visit next) (no_members, starts)) in
    if forallb (fun q => mem q seen) starts && forallb (fun '(p, q) => implb (mem p seen) (mem q seen)) arcs
    then Some seen else None.

  Lemma reach_closed seen : reach = Some seen -> closed (fun q => mem q seen = true).
  Proof.
    unfold reach. set (found := fst _). destruct (_ && _) eqn:Checks; [| easy]. intros [= <-].
    apply andb_prop in Checks as [Starts Arcs]. split.
    - intros q. apply (forallb_In Starts).
    - intros p q Arc%(forallb_In Arcs). cbn in Arc. now destruct (mem p found).
  Qed.

  Lemma reach_least seen P : reach = Some seen -> closed P -> forall q, mem q seen = true -> P q.
  Proof.
    unfold reach. destruct (_ && _); inversion_clear 1. intros [Starts Arcs] q Seen.
    apply (N.iter_invariant (size arcs + size starts) _ (visit (group arcs))
      (fun now => forall q, mem q (fst now) = true \/ In q (snd now) -> P q)) with (x := (no_members, starts)); auto.
    - intros [marked [| p pending]] Before r; cbn [visit]; [apply Before |]. cbn [fst snd In] in Before.
      destruct (mem p marked); cbn [fst snd]; [intuition |].
      rewrite mem_insert, In_rev_append, In_group. intuition (subst; eauto).
    - intros r [No | Start]; [easy | auto].
  Qed.
End Reach.

(** ** Trimming *)

Definition forward (A : automaton) := select (fun '(p, _, q) => Some (p, q)) (transitions A).
Definition backward (A : automaton) := select (fun '(p, _, q) => Some (q, p)) (transitions A).

Definition restrict (A : automaton) (useful : state -> bool) : automaton := {|
  initial := keep useful (initial A);
  final := keep useful (final A);
  transitions := keep (fun '(p, _, q) => useful p && useful q) (transitions A);
  given := given A
|}.

Definition trim (A : automaton) : option automaton :=
  match reach (forward A) (initial A), reach (backward A) (final A) with
  | Some reached, Some leading => Some (restrict A (fun q => mem q reached && mem q leading))
  | _, _ => None
  end.

Definition sigma_of (T : automaton) : list letter :=
  members (set_of (rev_append (given T) (select (fun '(_, label, _) => label) (transitions T)))).

(** The initial states and the targets of transitions, each once. *)
Definition entered (T : automaton) : list state :=
  in_any_order (set_of (rev_append (initial T) (select (fun '(_, _, q) => Some q) (transitions T)))).

Lemma initial_entered T q : In q (initial T) -> In q (entered T).
Proof. unfold entered. rewrite In_any_order, mem_set_of, In_rev_append. auto. Qed.

Lemma target_entered T p label q : In (p, label, q) (transitions T) -> In q (entered T).
Proof.
  unfold entered. rewrite In_any_order, mem_set_of, In_rev_append, In_select.
  right. now exists (p, label, q).
Qed.

Lemma letter_of_run moves p w q a : run moves p w q -> In a w -> exists x y, In (x, Some a, y) moves.
Proof. induction 1; cbn; intuition (subst; eauto). Qed.

Section Trim.
  Variables (A : automaton) (reached leading : set).
  Hypothesis Reached : reach (forward A) (initial A) = Some reached.
  Hypothesis Leading : reach (backward A) (final A) = Some leading.
  Let T := restrict A (fun q => mem q reached && mem q leading).

  Lemma reached_step p label q :
    In (p, label, q) (transitions A) -> mem p reached = true -> mem q reached = true.
  Proof. intros Move. apply (reach_closed _ _ _ Reached), In_select. now exists (p, label, q). Qed.

  Lemma leading_step p label q :
    In (p, label, q) (transitions A) -> mem q leading = true -> mem p leading = true.
  Proof. intros Move. apply (reach_closed _ _ _ Leading), In_select. now exists (p, label, q). Qed.

  Lemma useful_run p w q : run (transitions A) p w q -> mem p reached = true -> mem q leading = true ->
    mem p leading = true /\ mem q reached = true /\ run (transitions T) p w q.
  Proof.
    induction 1 as [| p q r w Move _ IH | p a q r w Move _ IH]; intros From To; [auto using run_stop | |];
      pose proof (reached_step _ _ _ Move From) as Next; destruct (IH Next To) as (Leads & End & Run);
      pose proof (leading_step _ _ _ Move Leads) as Here; repeat split; auto.
    - apply run_empty with q; auto. apply In_keep. now rewrite From, Next, Leads, Here.
    - apply run_letter with q; auto. apply In_keep. now rewrite From, Next, Leads, Here.
  Qed.

  Lemma same_words w : accepts A w <-> accepts T w.
  Proof.
    split; intros (p & q & Initial & Final & Run); exists p, q.
    - pose proof (proj1 (reach_closed _ _ _ Reached) _ Initial) as From.
      pose proof (proj1 (reach_closed _ _ _ Leading) _ Final) as To.
      destruct (useful_run _ _ _ Run From To) as (Leads & End & Useful).
      repeat split; auto; apply In_keep; split; auto; now apply andb_true_intro.
    - apply In_keep in Initial, Final. repeat split; try tauto.
      revert Run. apply run_incl. now intros move [Move _]%In_keep.
  Qed.

  Lemma word_to q : mem q reached = true -> exists p w, In p (initial A) /\ run (transitions A) p w q.
  Proof.
    revert q. apply (reach_least _ _ _ _ Reached). split; [intros q I; exists q, []; auto using run_stop |].
    intros p q ([[x label] y] & Move & [= -> ->])%In_select (start & w & Initial & Run).
    exists start, (w ++ spell label). eauto using run_app, run_one.
  Qed.

  Lemma word_from p : mem p leading = true -> exists q w, In q (final A) /\ run (transitions A) p w q.
  Proof.
    revert p. apply (reach_least _ _ _ _ Leading). split; [intros q I; exists q, []; auto using run_stop |].
    intros p q ([[x label] y] & Move & [= -> ->])%In_select (stop & w & Final & Run).
    eauto 6 using run_app, run_one.
  Qed.

  Lemma some_word q : In q (initial T) -> exists w, accepts A w.
  Proof.
    intros [Initial [_ Leads]%andb_prop]%In_keep.
    destruct (word_from _ Leads) as (stop & w & Final & Run). now exists w, q, stop.
  Qed.

  Lemma sigma_listed : lists_sigma A (sigma_of T).
  Proof.
    split; [| apply NoDup_members]. intros a. unfold sigma_of.
    rewrite In_members, mem_set_of, In_rev_append, In_select. apply or_iff_compat_l. split.
    - intros ([[p label] q] & [Move Useful]%In_keep & ->). split_checks.
      destruct (word_to p) as (start & u & Initial & Before); auto.
      destruct (word_from q) as (stop & v & Final & After); auto.
      exists (u ++ a :: v). split; [| apply in_elt]. exists start, stop. eauto using run_app, run.
    - intros (w & (p & q & _ & _ & Run)%same_words & Letter).
      destruct (letter_of_run _ _ _ _ _ Run Letter) as (x & y & Move). now exists (x, Some a, y).
  Qed.
End Trim.

Theorem trim_sound A T : trim A = Some T ->
  (forall w, accepts A w <-> accepts T w) /\ lists_sigma A (sigma_of T) /\
  (initial T <> [] -> exists w, accepts A w).
Proof.
  unfold trim. destruct (reach (forward A) _) as [reached |] eqn:Reached; [| easy].
  destruct (reach (backward A) _) as [leading |] eqn:Leading; [| easy]. intros [= <-].
  split; [now apply same_words |]. split; [now apply sigma_listed |].
  pose proof (some_word A reached leading Leading) as Word.
  destruct (initial (restrict _ _)) as [| q rest]; [easy |]. intros _. apply (Word q). now left.
Qed.

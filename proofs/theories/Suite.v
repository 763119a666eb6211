(** * The evidence [suite]

    Its blocks are not needed. The check goes through the feasible sequences a letter at a time, with the
    states where a run can be after the sequence so far, and what is left of each word that holds it. *)

From Kesu Require Export Witness.

(** ** The runs *)

(** Where [path] leads from [p], if each of its moves is a transition and they read [w]. *)
Fixpoint reads (t : table) (p : state) (path : list move) (w : word) : option state :=
  match path with
  | [] => if is_nil w then Some p else None
  | (label, q) :: rest =>
    if mem (code label) (labels t p q) then
      match label, w with
      | None, _ => reads t q rest w
      | Some a, b :: v => if (a =? b)%positive then reads t q rest v else None
      | Some _, [] => None
      end
    else None
  end.

Lemma reads_run T path : forall p w q, reads (table_of T) p path w = Some q -> run (transitions T) p w q.
Proof.
  induction path as [| [label next] rest IH]; intros p w q; cbn [reads].
  - destruct w; [intros [= ->]; constructor | easy].
  - destruct (mem _ _) eqn:Move; [apply table_sound in Move | easy]. destruct label as [a |]; [| eauto using run].
    destruct w as [| b v]; [easy |]. destruct (Pos.eqb_spec a b) as [<- |]; [eauto using run | easy].
Qed.

Fixpoint all_accepted (T : automaton) (t : table) (runs : list witness) (words : list word) : bool :=
  match runs, words with
  | [], [] => true
  | r :: more, w :: others =>
    among (initial T) (Some (start r)) && among (final T) (reads t (start r) (moves r) w) && all_accepted T t more others
  | _, _ => false
  end.

Lemma all_accepted_sound T runs : forall words,
  all_accepted T (table_of T) runs words = true -> forall w, In w words -> accepts T w.
Proof.
  induction runs as [| r more IH]; intros [| v others]; cbn [all_accepted]; try easy.
  intros [[(p & [= <-] & Initial)%among_In (q & Run%reads_run & Final)%among_In]%andb_prop More]%andb_prop w [<- | Later].
  - now exists (start r), q.
  - eauto.
Qed.

(** ** The sequences *)

(** Adds to [found] each letter of [w] outside [seen], with what follows its first occurrence. *)
Fixpoint firsts (seen : set) (found : list (letter * word)) (w : word) : list (letter * word) :=
  match w with
  | [] => found
  | a :: rest => if mem a seen then firsts seen found rest else firsts (insert a seen) ((a, rest) :: found) rest
  end.

Lemma In_firsts a rest u w : forall seen found,
  In (a, rest) (firsts seen found w) -> subsequence u rest -> In (a, rest) found \/ subsequence (a :: u) w.
Proof.
  induction w as [| b v IH]; intros seen found; cbn [firsts]; [auto |].
  destruct (mem b seen); intros Found Holds; destruct (IH _ _ Found Holds) as [Old |]; auto using subsequence.
  destruct Old as [[= -> ->] |]; auto using subsequence.
Qed.

Lemma In_all_firsts a rest u words : In (a, rest) (fold_left (firsts no_members) words []) ->
  subsequence u rest -> exists w, In w words /\ subsequence (a :: u) w.
Proof.
  induction words as [| w words IH] using rev_ind; [easy |]. rewrite fold_left_app. setoid_rewrite in_app_iff.
  intros Found Holds. destruct (In_firsts _ _ _ _ _ _ Found Holds) as [Old |]; [| cbn; eauto].
  destruct (IH Old Holds) as (v & ? & ?). eauto.
Qed.

Lemma subsequence_head moves (P : state -> Prop) p w r a u :
  (forall x label y, In (x, label, y) moves -> P x -> P y) -> run moves p w r -> P p -> subsequence (a :: u) w ->
  exists x y v, P x /\ In (x, Some a, y) moves /\ run moves y v r /\ subsequence u v.
Proof.
  intros Closed. induction 1 as [| | p b q r w Move Run IH]; intros Here Holds; [easy | eauto |].
  inversion Holds; subst; eauto 8.
Qed.

Section Check.
  Variables (T : automaton) (arcs : list (state * state)).

  (** The letters that can come next from the states [seen], each with the state after it. *)
  Definition onward (seen : set) : list (letter * state) :=
    select (fun '(p, label, q) => if mem p seen then option_map (fun a => (a, q)) label else None) (transitions T).

  (** Whether [words] hold each sequence of 1 to [k] letters that a run from one of [states] holds. *)
  Fixpoint covers (k : nat) (states : list state) (words : list word) : bool :=
    match k with
    | O => true
    | S fewer =>
      match reach arcs states with
      | None => false
      | Some seen =>
        let next := onward seen in
        let targets := group next in
        let rests := group (fold_left (firsts no_members) words []) in
        forallb (fun a => negb (is_nil (get [] rests a)) && covers fewer (get [] targets a) (get [] rests a))
          (members (set_of (select (fun step => Some (fst step)) next)))
      end
    end.

  Hypothesis Arcs : arcs = forward T.

  Lemma covers_sound k : forall states words, covers k states words = true ->
    forall p w r u, In p states -> run (transitions T) p w r -> subsequence u w -> length u <= k ->
    u <> [] \/ words <> [] -> exists v, In v words /\ subsequence u v.
  Proof.
    induction k as [| k IH]; intros states words; cbn [covers]; intros Rest p w r u From Run Holds Short Something.
    all: destruct u as [| a u]; [destruct words as [| v]; [tauto | exists v; cbn; auto using subsequence] |].
    { cbn in Short. lia. }
    destruct (reach arcs states) as [seen |] eqn:Seen; [apply reach_closed in Seen as [Starts Closed] | easy].
    destruct (subsequence_head (transitions T) (fun q => mem q seen = true) p w r a u) as (x & y & v & Here & Move & Later & Tail); auto.
    { intros x label y Move. apply Closed. rewrite Arcs. apply In_select. now exists (x, label, y). }
    assert (Step : In (a, y) (onward seen)) by (apply In_select; exists (x, Some a, y); now rewrite Here).
    apply (fun All => forallb_In (x := a) All) in Rest.
    - apply andb_prop in Rest as [Held_once Rest]. destruct (IH _ _ Rest y v r u) as (rest & Found%In_group & Held); eauto using In_all_firsts.
      + now apply In_group.
      + cbn in Short. lia.
      + right. intros Nothing. now rewrite Nothing in Held_once.
    - apply In_members, mem_set_of, In_select. now exists (a, y).
  Qed.
End Check.

Definition check_suite (T : automaton) (k : N) (words : list word) (runs : list witness) : bool :=
  all_accepted T (table_of T) runs words && (is_nil (initial T) || covers T (forward T) (N.to_nat k) (initial T) words).

Theorem suite_sound A T k words runs :
  (forall w, accepts A w <-> accepts T w) -> check_suite T k words runs = true -> holds A (Suite k words).
Proof.
  intros Same [Accepted Covered]%andb_prop. split.
  - intros w Listed. eapply Same, all_accepted_sound; eauto.
  - intros u w (p & q & Initial & _ & Run)%Same Holds Something Short.
    apply orb_prop in Covered as [No_start | Covered]; [now destruct (initial T) |].
    eapply covers_sound; eauto. lia.
Qed.

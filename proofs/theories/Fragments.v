(** * Automata put together from fragments

    A fragment adds states and transitions between two states that exist. That it adds no word beyond its
    language is shown by a labelling, which gives each state the words that may follow it. *)

From Kesu Require Export Trim.
Local Open Scope N_scope.

(** The first state that is not in use, and the transitions so far. *)
Record draft := { unused : state; drawn : list transition }.

Definition fragment := state -> state -> draft -> draft.

Definition language := word -> Prop.
Definition residues := state -> language.

Definition agree (below : state) (L M : residues) : Prop := forall x, (x < below)%positive -> M x = L x.

(** Each transition keeps to the labels, whatever the unused states get later. *)
Definition stable (L : residues) (d : draft) : Prop :=
  forall M, agree (unused d) L M -> forall p label q v, In (p, label, q) (drawn d) -> M q v -> M p (spell label ++ v).

Definition leads (R before after : language) : Prop := forall u v, R u -> after v -> before (u ++ v).

Definition grows (d e : draft) : Prop := (unused d <= unused e)%positive /\ incl (drawn d) (drawn e).

Definition extends (L : residues) (d e : draft) : Prop := stable L d -> exists M, agree (unused d) L M /\ stable M e.

Definition realises (f : fragment) (R : language) : Prop := forall p q d,
  grows d (f p q d) /\ (forall w, R w -> run (drawn (f p q d)) p w q) /\
  forall L, (p < unused d)%positive -> (q < unused d)%positive -> leads R (L p) (L q) -> extends L d (f p q d).

(** ** One transition for each of some labels *)

Definition parallel (labels : list (option letter)) : fragment := fun p q d =>
  {| unused := unused d; drawn := rev_append (select (fun label => Some (p, label, q)) labels) (drawn d) |}.

Lemma parallel_realises labels (R : language) :
  (forall w, R w <-> exists label, In label labels /\ w = spell label) -> realises (parallel labels) R.
Proof.
  intros Words p q d. repeat split; cbn; [lia | intros x X; apply In_rev_append; auto | |].
  - intros w (label & Listed & ->)%Words. apply run_one, In_rev_append. left. apply In_select. eauto.
  - intros L P Q Leads Stable. exists L. split; [easy |]. intros M Agree x label y v. cbn in *.
    intros [(own & Listed & [= <- <- <-])%In_select | Old]%In_rev_append; [| now apply Stable].
    rewrite !Agree by easy. apply Leads, Words. eauto.
Qed.

(** ** A network of fragments

    Its stops are numbered from 0 to [last]. The first and the last exist, and the others are new states. *)

(** From a stop, by a regex and its fragment, to a stop. *)
Definition piece : Type := N * (regex * fragment) * N.

Definition lay (state_at : N -> state) (pieces : list piece) (d : draft) : draft :=
  fold_left (fun d '(i, (_, f), j) => f (state_at i) (state_at j) d) pieces d.

Definition stop_state (p q first : state) (last i : N) : state :=
  if i =? 0 then p else if i =? last then q else N.succ_pos (Pos.pred_N first + N.pred i).

Definition network (last : N) (pieces : list piece) : fragment := fun p q d =>
  lay (stop_state p q (unused d) last) pieces
    {| unused := N.succ_pos (Pos.pred_N (unused d) + N.pred last); drawn := drawn d |}.

(** The words that lead from a stop to the last. *)
Inductive walk (last : N) (pieces : list piece) : N -> language :=
| walk_end : walk last pieces last []
| walk_piece i r f j u v : In (i, (r, f), j) pieces -> matches r u -> walk last pieces j v -> walk last pieces i (u ++ v).

Lemma lay_right state_at pieces : (forall i r f j, In (i, (r, f), j) pieces -> realises f (matches r)) -> forall d,
  grows d (lay state_at pieces d) /\
  (forall i r f j w, In (i, (r, f), j) pieces -> matches r w -> run (drawn (lay state_at pieces d)) (state_at i) w (state_at j)) /\
  forall L, (forall i r f j, In (i, (r, f), j) pieces -> (state_at i < unused d)%positive /\ (state_at j < unused d)%positive /\
               leads (matches r) (L (state_at i)) (L (state_at j))) -> extends L d (lay state_at pieces d).
Proof.
  induction pieces as [| [[i [r f]] j] pieces IH]; intros Each d.
  { repeat split; cbn; try easy. intros L _ Stable. now exists L. }
  destruct (Each i r f j (in_eq _ _) (state_at i) (state_at j) d) as ([More Kept] & Runs & Labels).
  change (lay state_at (_ :: pieces) d) with (lay state_at pieces (f (state_at i) (state_at j) d)).
  destruct (IH (fun i r f j Later => Each i r f j (in_cons _ _ _ Later)) (f (state_at i) (state_at j) d))
    as ([Still_more Still_kept] & Later_runs & Later_labels).
  repeat split; [lia | eauto using incl_tran | |].
  - intros x s g y w [[= <- <- <- <-] | Later] Word; eauto using run_incl.
  - intros L Leads Stable. destruct (Leads i r f j (in_eq _ _)) as (I & J & Own).
    destruct (Labels L I J Own Stable) as (M & Agree & Stable_M). destruct (Later_labels M) as (K & Again & Stable_K); auto.
    + intros x s g y Later. destruct (Leads x s g y (in_cons _ _ _ Later)) as (X & Y & Theirs).
      rewrite !Agree by easy. repeat split; auto; lia.
    + exists K. split; auto. intros x X. rewrite Again, Agree by lia. easy.
Qed.

Lemma network_realises last pieces (R : language) : 0 < last ->
  (forall i r f j, In (i, (r, f), j) pieces -> i < last /\ 0 < j <= last /\ realises f (matches r)) ->
  (forall w, R w <-> walk last pieces 0 w) -> realises (network last pieces) R.
Proof.
  intros Stops Each Words p q d. unfold network. set (first := unused d). set (state_at := stop_state p q first last).
  set (reserved := {| unused := _; drawn := drawn d |}).
  assert (Reserved : N.pos (unused reserved) = N.pos first + last - 1).
  { cbn [reserved unused]. rewrite N.succ_pos_spec, N.pos_pred_spec. lia. }
  assert (At_0 : state_at 0 = p) by easy.
  assert (At_last : state_at last = q) by (unfold state_at, stop_state; destruct (N.eqb_spec last 0); [lia | now rewrite N.eqb_refl]).
  assert (Inside : forall i, 0 < i < last -> N.pos (state_at i) = N.pos first + i - 1).
  { intros i I. unfold state_at, stop_state. destruct (N.eqb_spec i 0), (N.eqb_spec i last);
      rewrite ?N.succ_pos_spec, ?N.pos_pred_spec; lia. }
  destruct (lay_right state_at pieces (fun i r f j Listed => proj2 (proj2 (Each i r f j Listed))) reserved)
    as ([More Kept] & Runs & Labels).
  repeat split; [fold first; lia | easy | |].
  - intros w Walk%Words. enough (Run : run (drawn (lay state_at pieces reserved)) (state_at 0) w (state_at last))
      by now rewrite At_0, At_last in Run.
    revert Walk. generalize 0. induction 1; eauto using run_stop, run_app.
  - intros L P Q Leads Stable.
    set (onward i v := exists u rest, walk last pieces i u /\ L q rest /\ v = u ++ rest).
    set (M x := if (x <? first)%positive then L x else onward (N.pos x - N.pos first + 1)).
    assert (Old : agree first L M) by (intros x X%Pos.ltb_lt; unfold M; now rewrite X).
    assert (New : forall i, 0 < i < last -> M (state_at i) = onward i).
    { intros i I. specialize (Inside i I). unfold M. destruct (Pos.ltb_spec (state_at i) first); [lia | f_equal; lia]. }
    assert (Known : forall i, i <= last -> (state_at i < unused reserved)%positive).
    { intros i I. specialize (Inside i). destruct (N.eq_dec i 0) as [-> |]; [| destruct (N.eq_dec i last) as [-> |]]; lia. }
    destruct (Labels M) as (K & Again & Stable_K).
    + intros i r f j Listed. destruct (Each _ _ _ _ Listed) as (I & J & _). repeat split; [apply Known; lia .. |].
      intros u v Word Follows. assert (onward j v) as (w & rest & Walk & Rest & ->).
      { destruct (N.eq_dec j last) as [-> |]; [| now rewrite <- New by lia].
        rewrite At_last, Old in Follows by easy. exists [], v. auto using walk_end. }
      rewrite app_assoc. destruct (N.eq_dec i 0) as [-> |].
      * rewrite At_0, Old by easy. apply Leads; auto. apply Words. eauto using walk_piece.
      * rewrite New by lia. exists (u ++ w), rest. eauto using walk_piece.
    + intros K Agree. apply Stable. intros x X. fold first in X. rewrite Agree, Old by lia. easy.
    + exists K. split; auto. intros x X. fold first in X. rewrite Again, Old by lia. easy.
Qed.

(** * The paths inside a level, as legs

    Sets of letters are the bits of a number. The legs are computed from the highest block down, and
    then checked to be their own next step, so the order of the blocks plays no part in the proof. *)

From Coq Require Import Permutation.
From Kesu Require Export Deficits.
Local Open Scope N_scope.

Definition mask := N.
Definition within (a b : mask) : Prop := forall i, N.testbit a i = true -> N.testbit b i = true.
Definition is_within (a b : mask) : bool := N.ldiff a b =? 0.
Fixpoint union (l : list mask) : mask := match l with [] => 0 | m :: l => N.lor m (union l) end.

(** Proves [within] from others, one bit at a time. *)
Ltac by_bits :=
  let i := fresh "i" in intros i;
  repeat match goal with H : within _ _ |- _ => specialize (H i); revert H end;
  cbn [union]; repeat (rewrite N.lor_spec || rewrite N.ldiff_spec); rewrite ?N.bits_0;
  repeat match goal with |- context [N.testbit ?m i] => destruct (N.testbit m i) end; cbn; intuition congruence.

Lemma is_within_spec a b : is_within a b = true -> within a b.
Proof.
  intros Nothing%N.eqb_eq i. apply (f_equal (fun m => N.testbit m i)) in Nothing.
  rewrite N.ldiff_spec, N.bits_0 in Nothing. now destruct (N.testbit a i), (N.testbit b i).
Qed.

Lemma union_spec l i : N.testbit (union l) i = true <-> exists m, In m l /\ N.testbit m i = true.
Proof.
  rewrite <- existsb_exists. apply eq_iff_eq_true.
  induction l as [| m l IH]; cbn [union existsb]; [apply N.bits_0 |]. now rewrite N.lor_spec, <- IH.
Qed.

(** Block n is node n + 2. Node 1 is where a leg ends if nothing follows it. *)
Definition node := positive.
Definition the_end : node := 1%positive.
Definition leg : Type := node * mask.

Definition by_end (x y : leg) : bool := (fst x <? fst y)%positive || (fst x =? fst y)%positive && (snd x <=? snd y).

Definition outdoes (y x : leg) : Prop := fst x = fst y /\ within (snd x) (snd y).

Fixpoint without_outdone (l found : list leg) : list leg :=
  match l with
  | x :: (y :: _) as rest =>
    without_outdone rest (if (fst x =? fst y)%positive && is_within (snd x) (snd y) then found else x :: found)
  | _ => rev_append found l
  end.

Lemma outdone_by_kept l : forall found x, In x l \/ In x found -> exists y, In y (without_outdone l found) /\ outdoes y x.
Proof.
  assert (Self : forall x, outdoes x x) by now split.
  induction l as [| a [| b l] IH]; intros found x Listed; [exists x; cbn; rewrite In_rev_append; intuition .. |].
  change (without_outdone (a :: b :: l) found) with
    (without_outdone (b :: l) (if (fst a =? fst b)%positive && is_within (snd a) (snd b) then found else a :: found)).
  destruct (_ && _) eqn:Outdone; [destruct Listed as [[<- | Later] |]; auto | apply IH; cbn in *; tauto].
  apply andb_prop in Outdone as [Same%Pos.eqb_eq Less%is_within_spec].
  destruct (IH found b) as (y & Kept & End & More); [now left; left |].
  exists y. repeat split; [easy | congruence | by_bits].
Qed.

Fixpoint same {X} (eqb : X -> X -> bool) (l m : list X) : bool :=
  match l, m with
  | [], [] => true
  | x :: l, y :: m => eqb x y && same eqb l m
  | _, _ => false
  end.

Lemma same_eq {X} (eqb : X -> X -> bool) : (forall x y, eqb x y = true -> x = y) ->
  forall l m, same eqb l m = true -> l = m.
Proof. intros Eq. induction l; intros [| y m]; try easy. intros [? ?]%andb_prop. f_equal; auto. Qed.

Definition same_leg (x y : leg) : bool := (fst x =? fst y)%positive && (snd x =? snd y).

Lemma same_leg_eq x y : same_leg x y = true -> x = y.
Proof. intros [?%Pos.eqb_eq ?%N.eqb_eq]%andb_prop. now apply injective_projections. Qed.

Section Legs.
  Variables (inner : node -> mask) (legs : node -> list leg).

  (** The letters of some legs in a row. *)
  Inductive path : node -> list mask -> Prop :=
  | path_stop u : path u []
  | path_leg u v m l : In (v, m) (legs u) -> path v l -> path u (m :: l).

  (** Entering [v] on the letters [own], and going on while there is no choice. *)
  Definition entering (v : node) (own : mask) : leg :=
    let read := N.lor own (inner v) in
    match legs v with
    | [] => (the_end, read)
    | [(x, more)] => (x, N.lor read more)
    | _ => (v, read)
    end.

  Lemma entering_path v own l : path v l -> let (x, read) := entering v own in
    exists rest, path x rest /\ within (N.lor own (N.lor (inner v) (union l))) (N.lor read (union rest)).
  Proof.
    unfold entering. destruct 1 as [v | v y m l Leg Path].
    - destruct (legs v) as [| [x more] [|]]; exists []; (split; [constructor | by_bits]).
    - pose proof (path_leg _ _ _ _ Leg Path). destruct (legs v) as [| [x more] [|]]; [easy | |].
      + destruct Leg as [[= -> ->] | []]. exists l. split; [easy | by_bits].
      + exists (m :: l). split; [easy | by_bits].
  Qed.

  (** [ways] has a target and the letter, if any, of each transition that leaves a block. *)
  Definition legs_of (ways : list leg) : list leg :=
    let lettered := set_of (select (fun '(v, own) => if own =? 0 then None else Some v) ways) in
    let wanted := select (fun '(v, own) => if (own =? 0) && mem v lettered then None else Some (entering v own)) ways in
    filtered (fun x => negb (same_leg x (the_end, 0))) (without_outdone (sort by_end wanted) []).

  Hypothesis end_has_no_legs : legs the_end = [].

  Lemma legs_follow u ways v own l : legs u = legs_of ways -> In (v, own) ways -> path v l ->
    exists longer, path u longer /\ within (N.lor own (N.lor (inner v) (union l))) (union longer).
  Proof.
    unfold legs_of. set (lettered := set_of _).
    match goal with |- context [sort by_end ?all] => set (wanted := all) end. intros Legs Way Path.
    assert (exists more, In (entering v more) wanted /\ within own more) as (more & Wanted & More).
    { destruct ((own =? 0) && mem v lettered) eqn:Needless.
      - apply andb_prop in Needless as [->%N.eqb_eq ([x more] & Other & Lettered)%mem_set_of%In_select].
        exists more. split; [| by_bits]. apply In_select. exists (x, more).
        destruct (more =? 0); now inversion Lettered; subst.
      - exists own. split; [| easy]. apply In_select. exists (v, own). now rewrite Needless. }
    apply (Permutation_in _ (sort_keeps by_end _)), (or_introl (B := In (entering v more) [])), outdone_by_kept in Wanted
      as ([x read] & Kept & End & Read).
    apply (entering_path v more) in Path. destruct (entering v more) as [y less].
    destruct Path as (rest & Path & Holds). cbn [fst snd] in End, Read. subst y.
    destruct (same_leg (x, read) (the_end, 0)) eqn:Empty.
    - apply same_leg_eq in Empty as [= -> ->]. exists []. split; [constructor |].
      inversion Path as [| ? ? ? ? Leg]; subst; [by_bits | now rewrite end_has_no_legs in Leg].
    - exists (read :: rest). split; [| by_bits]. apply path_leg with x; auto.
      rewrite Legs, filtered_filter. apply filter_In. now rewrite Empty.
  Qed.

  (** ** Equal choices in a row can be made in any order *)

  Inductive repeats : node -> Prop :=
  | repeats_here u v : (forall x, In x (legs u) -> fst x = v) ->
      (legs v = [] \/ map snd (legs u) = map snd (legs v)) -> (legs v <> [] -> repeats v) -> repeats u.

  Lemma comes_first u l m : path u l -> repeats u -> In m l ->
    exists v rest, In (v, m) (legs u) /\ path v rest /\ length l = S (length rest) /\ incl l (m :: rest).
  Proof.
    induction 1 as [| u v first l Leg Path IH]; [easy |]. intros Repeats [-> | Later].
    { exists v, l. auto using incl_refl. }
    inversion_clear Repeats as [? next Ends Equal Onward]. pose proof (Ends _ Leg) as Next. cbn in Next. subst next.
    assert (Goes_on : legs v <> []) by (inversion Path; subst; [easy | now destruct (legs v)]).
    destruct Equal as [| Equal]; [easy |]. specialize (Onward Goes_on).
    destruct (IH Onward Later) as (x & rest & Second & Rest & Length & Holds).
    inversion_clear Onward as [? after Ends' _ _].
    pose proof (in_map snd _ _ Second) as Early. rewrite <- Equal in Early.
    pose proof (in_map snd _ _ Leg) as Late. rewrite Equal in Late.
    apply in_map_iff in Early as ([v' m'] & [= ->] & Early), Late as ([x' f'] & [= ->] & Late).
    apply Ends in Early as To. apply Ends' in Late as From, Second. cbn in To, From, Second. subst.
    exists v, (first :: rest). repeat split; cbn; eauto using path.
    intros y [<- | [<- | ?]%Holds]; cbn; auto.
  Qed.

  Definition note_repeat (known : set) (u : node) : set :=
    match legs u with
    | (v, _) :: _ =>
      if forallb (fun x => fst x =? v)%positive (legs u) &&
         (is_nil (legs v) || mem v known && same N.eqb (mapped snd (legs u)) (mapped snd (legs v)))
      then insert u known else known
    | [] => known
    end.

  Definition repeating (nodes : list node) : set := fold_left note_repeat nodes no_members.

  Lemma repeating_right nodes : forall u, mem u (repeating nodes) = true -> repeats u.
  Proof.
    unfold repeating. induction nodes as [| w nodes IH] using rev_ind; [easy |]. rewrite fold_left_app. cbn [fold_left].
    unfold note_repeat at 1. destruct (legs w) as [| [v m] more] eqn:Legs; auto. rewrite <- Legs.
    destruct (_ && _) eqn:Checks; auto. intros u [-> | Old]%mem_insert; auto.
    apply andb_prop in Checks as [Ends Equal]. apply repeats_here with v.
    - now intros x ?%(forallb_In Ends)%Pos.eqb_eq.
    - apply orb_prop in Equal as [| [_ Equal]%andb_prop]; [left; now destruct (legs v) | right].
      revert Equal. rewrite !mapped_map. apply same_eq, N.eqb_eq.
    - apply orb_prop in Equal as [| [Known _]%andb_prop]; [now destruct (legs v) | auto].
  Qed.
End Legs.

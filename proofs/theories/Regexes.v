(** * A regex's automaton, as docs/encoding.md builds it. State n there is n + 1 here. *)

From Kesu Require Export Fragments.
Local Open Scope N_scope.

Definition part : Type := regex * fragment.

Definition empty_move : part := (Concat [], parallel [None]).

Definition is_sound (x : part) : Prop := realises (snd x) (matches (fst x)).

Lemma empty_move_sound : is_sound empty_move.
Proof.
  apply parallel_realises. split; [inversion 1; exists None; cbn; auto | intros (label & [<- | []] & ->); constructor].
Qed.

Definition copies {X} (n : N) (x : X) : list X := N.iter n (cons x) [].

(** [n] pieces, where [f] makes each from its place. *)
Definition each_below (n : N) (f : N -> piece) : list piece := mapped (fun x => f (fst x)) (indexed (copies n tt)).

Lemma In_each_below n f x : In x (each_below n f) <-> exists i, i < n /\ x = f i.
Proof.
  assert (Length : length (copies n tt) = N.to_nat n).
  { unfold copies. rewrite N2Nat.inj_iter. induction (N.to_nat n); cbn; auto. }
  unfold each_below. rewrite mapped_map, in_map_iff. split.
  - intros ([i []] & <- & Listed%In_indexed). exists i. split; auto.
    enough (N.to_nat i < length (copies n tt))%nat by lia. apply nth_error_Some. congruence.
  - intros (i & Below & ->). exists (i, tt). split; auto. apply In_indexed.
    destruct nth_error as [[] |] eqn:Item; auto. apply nth_error_None in Item. lia.
Qed.

Definition in_a_row (parts : list part) : list piece := mapped (fun '(i, x) => (i, x, i + 1)) (indexed parts).

Definition side_by_side (parts : list part) : list piece := mapped (fun x => (0, x, 1)) parts.

Definition up_to_copies (x : part) (least most : N) : list piece :=
  rev_append (each_below (most - least) (fun i => (least + i, empty_move, most))) (each_below most (fun i => (i, x, i + 1))).

Definition any_copies (x : part) : list piece := [(0, empty_move, 1); (1, empty_move, 2); (1, x, 1)].

Definition at_least_copies (x : part) (least : N) : list piece :=
  (0, empty_move, 1) :: (least + 1, empty_move, least) :: (least + 1, empty_move, least + 2) ::
  each_below least (fun i => (i + 1, x, i + 2)).

Definition repeated (x : part) (least : N) (most : option N) : fragment :=
  match most with
  | None => if least =? 0 then network 2 (any_copies x) else network (least + 2) (at_least_copies x least)
  | Some most =>
    if most <? least then parallel [] else if most =? 0 then parallel [None] else network most (up_to_copies x least most)
  end.

Fixpoint build (r : regex) : fragment :=
  match r with
  | One_of letters => parallel (mapped Some letters)
  | Concat parts => if is_nil parts then parallel [None] else network (size parts) (in_a_row (mapped (fun s => (s, build s)) parts))
  | Union branches => network 1 (side_by_side (mapped (fun s => (s, build s)) branches))
  | Repeat body least most => repeated (body, build body) least most
  end.

Lemma matches_nothing w : matches (Concat []) w -> w = [].
Proof. now inversion 1. Qed.

Lemma matches_parts r rest w : matches (Concat (r :: rest)) w -> exists u v, matches r u /\ matches (Concat rest) v /\ w = u ++ v.
Proof. inversion_clear 1. eauto. Qed.

Lemma walk_empty last pieces i j w : In (i, empty_move, j) pieces -> walk last pieces j w -> walk last pieces i w.
Proof. intros Listed. apply (walk_piece _ _ _ _ _ _ [] _ Listed). constructor. Qed.

(** ** Concatenation and union *)

Lemma row_realises (f : regex -> fragment) parts : parts <> [] -> (forall r, In r parts -> realises (f r) (matches r)) ->
  realises (network (size parts) (in_a_row (mapped (fun s => (s, f s)) parts))) (matches (Concat parts)).
Proof.
  intros Some_parts Each. rewrite size_length. set (pieces := in_a_row _).
  assert (Pieces : forall i r g j, In (i, (r, g), j) pieces <-> nth_error parts (N.to_nat i) = Some r /\ g = f r /\ j = i + 1).
  { intros i r g j. unfold pieces, in_a_row. rewrite !mapped_map, in_map_iff. split.
    - intros ([k x] & [= -> -> <-] & Item%In_indexed). rewrite nth_error_map in Item.
      destruct (nth_error parts _); now inversion Item.
    - intros (Item & -> & ->). exists (i, (r, f r)). split; auto. apply In_indexed. now apply (map_nth_error (fun s => (s, f s))). }
  apply network_realises; [destruct parts; [easy | cbn [length]; lia] | |].
  - intros i r g j (Item & -> & ->)%Pieces. assert (N.to_nat i < length parts)%nat by (apply nth_error_Some; congruence).
    repeat (split; [lia |]). eauto using nth_error_In.
  - intros w. split.
    + enough (forall later before w, parts = before ++ later -> matches (Concat later) w ->
        walk (N.of_nat (length parts)) pieces (N.of_nat (length before)) w) as General by now apply (General parts []).
      induction later as [| r later IH]; intros before v Split.
      * intros ->%matches_nothing. rewrite Split, app_nil_r. constructor.
      * intros (u & rest & First & Rest & ->)%matches_parts. apply walk_piece with r (f r) (N.of_nat (length (before ++ [r]))); auto.
        -- apply Pieces. rewrite Split, Nat2N.id, nth_error_app2, PeanoNat.Nat.sub_diag, app_length by lia. cbn. repeat split. lia.
        -- apply IH; auto. now rewrite <- app_assoc.
    + change parts with (skipn (N.to_nat 0) parts) at 2. generalize 0. induction 1 as [| i r g j u v Listed First _ Rest].
      * rewrite Nat2N.id, skipn_all. constructor.
      * apply Pieces in Listed as (Item & _ & ->). replace (N.to_nat (i + 1)) with (S (N.to_nat i)) in Rest by lia.
        enough (skipn (N.to_nat i) parts = r :: skipn (S (N.to_nat i)) parts) as -> by now constructor.
        clear - Item. revert parts Item. induction (N.to_nat i) as [| k IH]; intros [| x l] Item; try easy; [now inversion Item | now apply IH].
Qed.

Lemma union_realises (f : regex -> fragment) branches : (forall r, In r branches -> realises (f r) (matches r)) ->
  realises (network 1 (side_by_side (mapped (fun s => (s, f s)) branches))) (matches (Union branches)).
Proof.
  intros Each. unfold side_by_side. rewrite !mapped_map, map_map. apply network_realises; [easy | |].
  - intros i r g j (s & [= <- -> <- <-] & Listed)%in_map_iff. repeat (split; [easy |]). auto.
  - intros w. split.
    + inversion_clear 1 as [| | | ? r ? Listed Word |]. rewrite <- (app_nil_r w).
      apply walk_piece with r (f r) 1; auto using walk_end. apply in_map_iff. eauto.
    + inversion_clear 1 as [| ? r g j u v Listed Word Rest]. apply in_map_iff in Listed as (s & [= -> _ <-] & Listed).
      inversion_clear Rest as [| ? ? ? ? ? ? Further]; [rewrite app_nil_r; eauto using match_branch |].
      now apply in_map_iff in Further as (? & [=] & _).
Qed.

(** ** Repeats *)

Section Repeat.
  Variables (r : regex) (f : fragment).
  Hypothesis Sound : realises f (matches r).

  Let power (n : nat) : language := matches (Concat (repeat r n)).

  Lemma matches_repeat least most w :
    matches (Repeat r least most) w <-> exists n, least <= N.of_nat n /\ is_up_to most n /\ power n w.
  Proof. split; [inversion_clear 1; eauto | intros (n & ? & ? & ?); eauto using match_copies]. Qed.

  Lemma one_more n u v : matches r u -> power n v -> power (S n) (u ++ v).
  Proof. apply match_parts. Qed.

  Lemma up_to_realises least most : least <= most -> 0 < most ->
    realises (network most (up_to_copies (r, f) least most)) (matches (Repeat r least (Some most))).
  Proof.
    intros Ordered Some_copies. set (pieces := up_to_copies _ _ _).
    assert (Pieces : forall x, In x pieces <->
      (exists i, i < most - least /\ x = (least + i, empty_move, most)) \/ exists i, i < most /\ x = (i, (r, f), i + 1)).
    { intros x. unfold pieces, up_to_copies. now rewrite In_rev_append, !In_each_below. }
    apply network_realises; auto.
    - intros i s g j [(k & K & [= -> -> -> ->]) | (k & K & [= -> -> -> ->])]%Pieces; repeat (split; [lia |]); auto. apply empty_move_sound.
    - intros w. rewrite matches_repeat. cbn [is_up_to].
      enough (forall i, (exists n, least <= i + N.of_nat n /\ i + N.of_nat n <= most /\ power n w) <-> walk most pieces i w)
        as General by apply (General 0).
      intros i. split.
      + intros (n & Bounds). revert i w Bounds. induction n as [| n IH]; intros i w (Least & Most & Word).
        * apply matches_nothing in Word as ->. destruct (N.eq_dec i most) as [-> |]; [constructor |].
          apply walk_empty with most; [| constructor]. apply Pieces. left. exists (i - least). split; [lia | repeat f_equal; lia].
        * apply matches_parts in Word as (u & v & First & Rest & ->). apply walk_piece with r f (i + 1); auto.
          -- apply Pieces. right. exists i. split; [lia | easy].
          -- apply IH. repeat split; auto; lia.
      + induction 1 as [| i s g j u v Listed Word _ (n & Least & Most & Rest)]; [exists 0%nat; repeat split; try lia; constructor |].
        apply Pieces in Listed as [(k & K & [= -> -> -> ->]) | (k & K & [= -> -> -> ->])].
        * apply matches_nothing in Word as ->. exists n. repeat split; auto; lia.
        * exists (S n). repeat split; auto using one_more; lia.
  Qed.

  Lemma any_realises : realises (network 2 (any_copies (r, f))) (matches (Repeat r 0 None)).
  Proof.
    apply network_realises; [easy | |].
    - intros i s g j [[= <- <- <- <-] | [[= <- <- <- <-] | [[= <- <- <- <-] | []]]]; repeat (split; [easy |]); auto; apply empty_move_sound.
    - intros w. rewrite matches_repeat. split.
      + intros (n & _ & _ & Word). apply walk_empty with 1; [now left |]. revert w Word. induction n as [| n IH]; intros w.
        * intros ->%matches_nothing. apply walk_empty with 2; [cbn; auto | constructor].
        * intros (u & v & First & Rest & ->)%matches_parts. apply walk_piece with r f 1; cbn; auto.
      + intros Walk. enough (exists n, power n w) as [n Word] by (exists n; repeat split; auto; lia).
        induction Walk as [| i s g j u v Listed Word _ [n Rest]]; [exists 0%nat; constructor |].
        destruct Listed as [[= <- <- <- <-] | [[= <- <- <- <-] | [[= <- <- <- <-] | []]]];
          [apply matches_nothing in Word as ->; eauto .. | eauto using one_more].
  Qed.

  Lemma at_least_realises least : 0 < least ->
    realises (network (least + 2) (at_least_copies (r, f) least)) (matches (Repeat r least None)).
  Proof.
    intros Some_copies. set (pieces := at_least_copies _ _).
    assert (Copy : forall i, 0 < i <= least -> In (i, (r, f), i + 1) pieces).
    { intros i I. do 3 right. apply In_each_below. exists (i - 1). split; [lia |]. replace (i - 1 + 2) with (i + 1) by lia. now replace (i - 1 + 1) with i by lia. }
    apply network_realises; [lia | |].
    - intros i s g j [[= <- <- <- <-] | [[= <- <- <- <-] | [[= <- <- <- <-] | (k & K & [= -> -> -> ->])%In_each_below]]];
        repeat (split; [lia |]); auto; apply empty_move_sound.
    - intros w. rewrite matches_repeat. split.
      + intros (n & Least & _ & Word). apply walk_empty with 1; [now left |].
        assert (Bounds : 0 < 1 <= least + 1 /\ least + 1 <= 1 + N.of_nat n) by lia. clear Least. revert w Word Bounds. generalize 1 at 1 2 5 6.
        induction n as [| n IH]; intros i w Word Bounds.
        * apply matches_nothing in Word as ->. replace i with (least + 1) by lia. apply walk_empty with (least + 2); [cbn; auto | constructor].
        * apply matches_parts in Word as (u & v & First & Rest & ->). destruct (N.eq_dec i (least + 1)) as [-> |].
          -- apply walk_empty with least; [cbn; auto |]. apply walk_piece with r f (least + 1); [apply Copy | | apply IH]; auto; lia.
          -- apply walk_piece with r f (i + 1); [apply Copy | | apply IH]; auto; lia.
      + intros Walk. enough (exists n, least + 1 <= N.max 0 1 + N.of_nat n /\ power n w) as (n & Many & Word) by (exists n; repeat split; auto; lia).
        revert Walk. generalize 0. induction 1 as [| i s g j u v Listed Word _ (n & Many & Rest)]; [exists 0%nat; split; [lia | constructor] |].
        destruct Listed as [[= <- <- <- <-] | [[= <- <- <- <-] | [[= <- <- <- <-] | (k & K & [= -> -> -> ->])%In_each_below]]];
          [apply matches_nothing in Word as ->; exists n; split; auto; lia .. |].
        exists (S n). split; [lia | auto using one_more].
  Qed.

  Lemma repeated_realises least most : realises (repeated (r, f) least most) (matches (Repeat r least most)).
  Proof.
    unfold repeated. destruct most as [most |].
    - destruct (N.ltb_spec most least); [| destruct (N.eqb_spec most 0) as [-> |]; [| apply up_to_realises; lia]];
        apply parallel_realises; intros w; rewrite matches_repeat; cbn [is_up_to].
      + split; [intros (n & ? & ? & _); lia | now intros (label & [] & _)].
      + split; [intros ([| n] & _ & None_at_all & Word); [| lia] | intros (label & [<- | []] & ->)].
        * apply matches_nothing in Word as ->. exists None. cbn. auto.
        * exists 0%nat. repeat split; try lia. constructor.
    - destruct (N.eqb_spec least 0) as [-> |]; [apply any_realises | apply at_least_realises; lia].
  Qed.
End Repeat.

(** ** The whole regex *)

Lemma build_realises : forall r, realises (build r) (matches r).
Proof.
  fix IH 1.
  pose (each := fix each (l : list regex) : Forall (fun r => realises (build r) (matches r)) l :=
    match l with [] => Forall_nil _ | r :: rest => Forall_cons r (IH r) (each rest) end).
  intros [letters | parts | branches | body least most]; cbn [build].
  - apply parallel_realises. intros w. rewrite mapped_map. split.
    + inversion_clear 1 as [? a | | | |]. exists (Some a). auto using in_map.
    + intros (label & (a & <- & Listed)%in_map_iff & ->). now constructor.
  - pose proof (proj1 (Forall_forall _ _) (each parts)) as Parts. clear each IH.
    destruct parts; [apply empty_move_sound | now apply row_realises].
  - apply union_realises, Forall_forall, each.
  - apply repeated_realises, IH.
Qed.

Definition automaton_of (r : regex) (alphabet : list letter) : automaton := {|
  initial := [1%positive];
  final := [2%positive];
  transitions := drawn (build r 1%positive 2%positive {| unused := 3%positive; drawn := [] |});
  given := alphabet
|}.

Theorem automaton_of_right r alphabet w : accepts (automaton_of r alphabet) w <-> matches r w.
Proof.
  destruct (build_realises r 1%positive 2%positive {| unused := 3%positive; drawn := [] |}) as (_ & Runs & Labels). split.
  - intros (p & q & [<- | []] & [<- | []] & Run).
    destruct (Labels (fun x => if (x =? 1)%positive then matches r else eq [])) as (M & Agree & Stable); try easy.
    { intros u v Word <-. cbn. now rewrite app_nil_r. }
    enough (Start : M 1%positive w) by now rewrite Agree in Start.
    assert (Done : M 2%positive []) by now rewrite Agree. specialize (Stable M (fun _ _ => eq_refl)). cbn [automaton_of transitions] in Run.
    revert Stable Run Done. generalize (drawn (build r 1%positive 2%positive {| unused := 3%positive; drawn := [] |})). intros moves Stable.
    clear - Stable. induction 1 as [| p q s w Move _ IH | p a q s w Move _ IH]; auto; intros Done; apply (Stable _ _ _ _ Move); auto.
  - intros Word. exists 1%positive, 2%positive. cbn. auto.
Qed.

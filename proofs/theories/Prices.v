(** * The evidence [prices]: no path inside a level holds all of Σ *)

From Coq Require Import Wf_nat.
From Kesu Require Export Legs.
Local Open Scope N_scope.

Record pair := { pair_block : N; pair_missing : mask; pair_letter : option letter; pair_steps : list N }.
Record search := { lists : list (list N); pairs : list pair; starts : list N }.
Record prices := { price_blocks : places; block_levels : list N; searches : list search }.

Fixpoint price (list : list N) (m : mask) : N :=
  match list with
  | [] => 0
  | p :: list => if m =? 0 then 0 else (if N.odd m then p else 0) + price list (N.div2 m)
  end.

Lemma price_0 list : price list 0 = 0.
Proof. now destruct list. Qed.

Lemma price_split list : forall m a b, within m (N.lor a b) -> price list m <= price list a + price list b.
Proof.
  induction list as [| p list IH]; intros m a b Split; [easy |].
  assert (Step : forall x, price (p :: list) x = (if N.odd x then p else 0) + price list (N.div2 x)).
  { intros [|]; cbn; now rewrite ?price_0. }
  rewrite !Step. assert (price list (N.div2 m) <= price list (N.div2 a) + price list (N.div2 b)).
  { apply IH. intros i. specialize (Split (N.succ i)). now rewrite N.lor_spec, !N.testbit_succ_r_div2 in * by lia. }
  specialize (Split 0). rewrite N.lor_spec, !N.bit0_odd in Split.
  destruct (N.odd m), (N.odd a), (N.odd b); lia.
Qed.

Section Search.
  Variables (legs : node -> list leg) (bit : letter -> mask) (repeaters : set).
  Hypothesis repeaters_right : forall u, mem u repeaters = true -> repeats legs u.

  (** ** The dearest path. A node gets a price only after all that its legs lead to. *)

    Definition dearest_of (list : list N) (table : trie (option N)) (all : Datatypes.list leg) : option N :=
    fold_left (fun most '(v, m) =>
      match most, get None table v with Some most, Some rest => Some (N.max most (price list m + rest)) | _, _ => None end)
      all (Some 0).

Definition dearest (list : list N) (stops : Datatypes.list node) : trie (option N) :=
    fold_left (fun table u => put u (dearest_of list table (legs u)) table) stops blank.

  Lemma dearest_of_right list table all v m : In (v, m) all -> forall most, dearest_of list table all = Some most ->
    exists rest, get None table v = Some rest /\ price list m + rest <= most.
  Proof.
    unfold dearest_of. induction all as [| [x own] all IH] using rev_ind; [easy |]. rewrite fold_left_app, in_app_iff. cbn.
    destruct (fold_left _ all _) as [others |]; [| easy]. destruct (get None table x) as [rest |] eqn:Rest; [| easy].
    intros [Later | [[= -> ->] | []]] most [= <-]; [| exists rest; split; auto; lia].
    destruct (IH Later _ eq_refl) as (r & R & Less). exists r. split; auto. lia.
  Qed.

  Lemma dearest_right list stops : forall u most l m, get None (dearest list stops) u = Some most ->
    path legs u l -> within m (union l) -> price list m <= most.
  Proof.
    unfold dearest. induction stops as [| w stops IH] using rev_ind; intros u most l m; [cbn [fold_left]; now rewrite get_blank |].
    rewrite fold_left_app. cbn [fold_left]. rewrite get_put. destruct (Pos.eqb_spec u w) as [-> |]; [| apply IH].
    intros Most Path Holds. destruct Path as [| w v own l Leg Path].
    - apply (price_split list m 0 0) in Holds. rewrite price_0 in Holds. lia.
    - destruct (dearest_of_right _ _ _ _ _ Leg _ Most) as (rest & Rest & Less).
      apply (price_split list m own (union l)) in Holds. specialize (IH _ _ _ (union l) Rest Path (fun _ H => H)). lia.
  Qed.

  (** ** Steps: letters that are missing, a leg, and the reason why what it leaves is out of reach *)

  Definition step : Type := mask * leg * N.
  Variables (e : search) (stops : list node).

  Definition node_of (block : N) : node := Pos.succ (N.succ_pos block).

  Definition followed (p : pair) : list leg :=
    let all := legs (node_of (pair_block p)) in
    match pair_letter p with
    | Some a => let i := N.log2 (bit a) in filtered (fun x => N.testbit (snd x) i) all
    | None => all
    end.

  Definition is_fit (p : pair) : bool :=
    negb (pair_missing p =? 0) && (size (followed p) =? size (pair_steps p)) &&
    match pair_letter p with
    | Some a => mem (node_of (pair_block p)) repeaters && N.testbit (pair_missing p) (N.log2 (bit a))
    | None => true
    end.

  Definition steps_of (missing : mask) (all : list leg) (reasons : list N) : list step :=
    zipped (fun x reason => (missing, x, reason)) all reasons.

    Lemma has_step missing x all : In x all -> forall reasons, size all = size reasons ->
    exists reason, In (missing, x, reason) (steps_of missing all reasons).
  Proof.
    intros Listed reasons. rewrite !size_length. intros Length%Nat2N.inj. revert Listed reasons Length. unfold steps_of.
    induction all as [| y all IH]; [easy |]. intros [-> | Later] [| r reasons] [= Length]; rewrite zipped_cons; [exists r; now left |].
    destruct (IH Later _ Length) as [reason ?]. exists reason. now right.
  Qed.

Definition all_steps (first : list step) : list step :=
    fold_left (fun all p => rev_append (steps_of (pair_missing p) (followed p) (pair_steps p)) all) (pairs e) first.

  Lemma In_all_steps s first : In s first \/
    (exists p, In p (pairs e) /\ In s (steps_of (pair_missing p) (followed p) (pair_steps p))) -> In s (all_steps first).
  Proof.
    unfold all_steps. revert first. induction (pairs e) as [| p rest IH]; intros first Somewhere; [firstorder |].
    apply IH. rewrite In_rev_append. destruct Somewhere as [| (q & [<- | Later] & Step)]; eauto.
  Qed.

  (** The steps are grouped by their reason, so that each list takes one pass. *)
  Definition all_covered (steps : list step) : bool :=
    let count := size (lists e) in
    let list_at := get [] (numbered (lists e)) in
    let pair_at := get None (numbered (rev' (select (fun p => Some (Some p)) (pairs e)))) in
    let keyed := select (fun '(missing, x, reason) => Some (N.succ_pos reason, (missing, x))) steps in
    let by_reason := group keyed in
    forallb (fun key =>
      let reason := Pos.pred_N key in
      if reason <? count then
        let list := list_at key in
        let table := dearest list stops in
        forallb (fun '(missing, (v, m)) =>
          match get None table v with Some most => most <? price list (N.ldiff missing m) | None => false end)
          (get [] by_reason key)
      else match pair_at (N.succ_pos (reason - count)) with
      | Some p => forallb (fun '(missing, (v, m)) =>
          (node_of (pair_block p) =? v)%positive && is_within (pair_missing p) (N.ldiff missing m)) (get [] by_reason key)
      | None => false
      end) (members (set_of (select (fun x => Some (fst x)) keyed))).

  Definition out_of_reach (u : node) (missing : mask) (l : list mask) : Prop :=
    path legs u l -> ~ within missing (union l).

  Lemma covered_step steps missing v m reason l : all_covered steps = true -> In (missing, (v, m), reason) steps ->
    (forall p, In p (pairs e) -> out_of_reach (node_of (pair_block p)) (pair_missing p) l) ->
    path legs v l -> ~ within missing (N.lor m (union l)).
  Proof.
    unfold all_covered. match goal with |- context [group ?all] => set (keyed := all) end.
    intros Covered Step Pairs Path Holds.
    assert (Keyed : In (N.succ_pos reason, (missing, (v, m))) keyed) by (apply In_select; eexists; now split; [exact Step |]).
    rewrite forallb_forall in Covered. lapply (Covered (N.succ_pos reason)); [clear Covered; intros Covered |].
    2: { apply In_members, mem_set_of, In_select. eexists. now split; [exact Keyed |]. }
    apply In_group in Keyed. assert (Left : within (N.ldiff missing m) (union l)) by by_bits.
    destruct (_ <? _) in Covered.
    - apply (forallb_In Covered) in Keyed. cbv beta iota in Keyed. destruct (get None _ v) as [most |] eqn:Most in Keyed; [| easy].
      apply N.ltb_lt in Keyed. pose proof (dearest_right _ _ _ _ _ _ Most Path Left). lia.
    - destruct (get None _ _) as [p |] eqn:Pair in Covered; [| easy].
      pose proof (forallb_In Covered Keyed) as [Same%Pos.eqb_eq Less%is_within_spec]%andb_prop. subst v.
      apply (Pairs p); [| easy | by_bits]. apply In_numbered in Pair; [| easy].
      apply In_rev_append in Pair as [(q & Listed & [= ->])%In_select | []]. easy.
  Qed.

  Definition check_search (everything : mask) (entries : list leg) : bool :=
    (size entries =? size (starts e)) && forallb is_fit (pairs e) &&
    all_covered (all_steps (steps_of everything entries (starts e))).

  Lemma pairs_are_dead first : forallb is_fit (pairs e) = true -> all_covered (all_steps first) = true ->
    forall l p, In p (pairs e) -> out_of_reach (node_of (pair_block p)) (pair_missing p) l.
  Proof.
    intros Fit Covered l. induction l as [l IH] using (induction_ltof1 _ (@length mask)). intros p Listed Path Holds.
    pose proof (forallb_In Fit Listed) as [[Some_missing%negb_true_iff%N.eqb_neq Length%N.eqb_eq]%andb_prop Letter]%andb_prop.
    assert (exists v m rest, In (v, m) (followed p) /\ path legs v rest /\ length l = S (length rest) /\ incl l (m :: rest))
      as (v & m & rest & Leg & Rest & Shorter & Same).
    { unfold followed. destruct (pair_letter p) as [a |].
      - apply andb_prop in Letter as [Repeats%repeaters_right (m & Read & Has)%Holds%union_spec].
        destruct (comes_first _ _ _ _ Path Repeats Read) as (v & rest & Leg & More). exists v, m, rest. now rewrite filtered_filter, filter_In.
      - destruct Path as [| u v m l]; [| exists v, m, l; auto using incl_refl].
        apply N.bit_log2, Holds in Some_missing. now rewrite N.bits_0 in Some_missing. }
    destruct (has_step (pair_missing p) _ _ Leg _ Length) as [reason Step].
    apply (covered_step _ (pair_missing p) v m reason rest Covered); auto.
    - apply In_all_steps. eauto.
    - apply IH. unfold ltof. lia.
    - intros i (x & Read%Same & Has)%Holds%union_spec. apply (union_spec (m :: rest)). eauto.
  Qed.

  Lemma search_sound everything entries v m l : check_search everything entries = true ->
    In (v, m) entries -> path legs v l -> ~ within everything (N.lor m (union l)).
  Proof.
    intros [[Length%N.eqb_eq Fit]%andb_prop Covered]%andb_prop Entry.
    destruct (has_step everything _ _ Entry _ Length) as [reason Step].
    apply (covered_step _ _ _ _ reason _ Covered); [apply In_all_steps; auto | eauto using pairs_are_dead].
  Qed.
End Search.

(** ** From legs to the automaton. Nothing depends on which bits a letter has. *)

Section Bound.
  Variables (T : automaton) (sigma : list letter) (bit : letter -> mask).
  Variables (block : state -> node) (level : node -> N) (inner : node -> mask) (legs : node -> list leg).

  Definition mask_of (letters : list letter) : mask := union (map bit letters).
  Definition own (label : option letter) : mask := match label with Some a => bit a | None => 0 end.

  Lemma mask_strike label missing : within (mask_of missing) (N.lor (own label) (mask_of (strike label missing))).
  Proof.
    intros i (m & (a & <- & Missing%(strike_splits label))%in_map_iff & Has)%union_spec.
    rewrite N.lor_spec. apply orb_true_intro. apply in_app_or in Missing as [Read | Left].
    - left. destruct label; [now destruct Read as [<- |] | easy].
    - right. apply union_spec. eauto using in_map.
  Qed.

  Definition is_ordered '((p, label, q) : transition) : bool :=
    if (block p =? block q)%positive then is_within (own label) (inner (block p)) else level (block p) <=? level (block q).

  Definition way '((p, label, q) : transition) : option (node * leg) :=
    let (u, v) := (block p, block q) in
    if (u =? v)%positive || negb (level u =? level v) then None
    else Some (u, (v, N.ldiff (N.ldiff (own label) (inner u)) (inner v))).

  Definition entries : list node :=
    rev_append (select (fun q => Some (block q)) (initial T))
      (select (fun '(p, _, q) => if level (block p) <? level (block q) then Some (block q) else None) (transitions T)).

  (** No path from [q] inside its level holds these letters. *)
  Definition lacks (q : state) (missing : list letter) : Prop :=
    forall l, path legs (block q) l -> ~ within (mask_of missing) (N.lor (inner (block q)) (union l)).

  Let ways := get [] (group (select way (transitions T))).
  Hypothesis ordered : forallb is_ordered (transitions T) = true.
  Hypothesis end_has_no_legs : legs the_end = [].
  Hypothesis legs_right : forall u x, In x (ways u) -> legs u = legs_of inner legs (ways u).
  Hypothesis entries_lack : forall q, In (block q) entries -> lacks q sigma.

  Lemma lacks_step p label q missing : In (p, label, q) (transitions T) -> level (block p) = level (block q) ->
    lacks p missing -> lacks q (strike label missing).
  Proof.
    intros Move Same Lacks l Path Holds. pose proof (mask_strike label missing) as Struck.
    pose proof (forallb_In ordered Move) as Inside. cbn in Inside. destruct (block p =? block q)%positive eqn:Stays.
    - apply Pos.eqb_eq in Stays. apply is_within_spec in Inside. rewrite <- Stays in *. apply (Lacks l Path). by_bits.
    - assert (Way : In (block q, N.ldiff (N.ldiff (own label) (inner (block p))) (inner (block q))) (ways (block p))).
      { apply In_group, In_select. exists (p, label, q). cbn. now rewrite Stays, Same, N.eqb_refl. }
      destruct (legs_follow _ _ end_has_no_legs _ _ _ _ _ (legs_right _ _ Way) Way Path) as (longer & Longer & More).
      apply (Lacks _ Longer). by_bits.
  Qed.

  Theorem prices_bound : sigma <> [] -> NoDup sigma -> at_most T sigma (highest T (fun q => level (block q))).
  Proof.
    intros Letters Distinct w (p & q & Initial & Final%(highest_right T (fun q => level (block q))) & Run).
    set (P q j missing := lacks q sigma /\ (N.of_nat j < level (block q) \/ N.of_nat j = level (block q) /\ lacks q missing)).
    assert (Fresh : forall q j, lacks q sigma -> N.of_nat j <= level (block q) -> P q j sigma).
    { intros r j Lacks [Less | Same]%N.lt_eq_cases; unfold P; auto. }
    destruct (along_run sigma Letters (transitions T) P Distinct) with (2 := Run) as [rest [_ End]]; [| | lia].
    - intros x label y j missing Move _ _ [Whole Holds]. unfold after.
      assert (Rises : level (block x) <= level (block y)).
      { apply (forallb_In ordered) in Move. cbn in Move.
        destruct (Pos.eqb_spec (block x) (block y)) as [-> |]; [lia | now apply N.leb_le]. }
      assert (Next : lacks y sigma).
      { apply N.lt_eq_cases in Rises as [Higher%N.ltb_lt | Same].
        - apply entries_lack, In_rev_append. right. apply In_select. exists (x, label, y). now rewrite Higher.
        - intros l Path Has. apply (lacks_step _ _ _ _ Move Same Whole l Path).
          intros i (m & (a & <- & [Letter _]%In_strike)%in_map_iff & Bit)%union_spec. apply Has, union_spec. eauto using in_map. }
      destruct (N.lt_ge_cases (N.of_nat j) (level (block y))) as [Behind | Level].
      + destruct is_nil; [apply Fresh; auto; lia | split; auto].
      + destruct Holds as [| [Same Lacks]]; [lia |]. apply (lacks_step _ _ _ _ Move) in Lacks; [| lia].
        destruct strike; [destruct (Lacks [] (path_stop _ _)); now intros i; rewrite N.bits_0 |].
        split; auto. right. split; [lia | easy].
    - apply Fresh; [| lia]. apply entries_lack, In_rev_append. left. apply In_select. eauto.
  Qed.
End Bound.

(** Each letter of Σ gets the bit of its place. *)
Definition bits_of (sigma : list letter) : trie mask :=
  snd (fold_left (fun '(next, m) a => (N.double next, put a next m)) sigma (1, blank)).

Definition inner_masks (T : automaton) (bit : letter -> mask) (block : state -> node) : trie mask :=
  fold_left (fun m '(p, label, q) =>
    if (block p =? block q)%positive then put (block p) (N.lor (own bit label) (get 0 m (block p))) m else m)
    (transitions T) blank.

Definition check_prices (T : automaton) (sigma : list letter) (e : prices) : option N :=
  let bit := get 0 (bits_of sigma) in
  let place := place_of (price_blocks e) in
  let block q := Pos.succ (place q) in
  let level := get 0 (numbered (0 :: block_levels e)) in
  let inner := get 0 (inner_masks T bit block) in
  let crossings := select (way bit block level inner) (transitions T) in
  let ways := get [] (group crossings) in
  let upward := members (set_of (select (fun x => Some (fst x)) crossings)) in
  let legs := get [] (fold_left (fun m u => put u (legs_of inner (get [] m) (ways u)) m) (rev' upward) blank) in
  let repeaters := repeating legs (rev' upward) in
  (* [keep], [select] and [group] each turn a list round, so stops go down and entries up. *)
  let keyed := select (fun u => Some (N.succ_pos (level u), u)) in
  let stops := get [] (group (keyed (keep (fun u => negb (is_nil (tl (legs u)))) upward))) in
  let entered := keyed (members (set_of (entries T block level))) in
  let entries_at := get [] (group entered) in
  let search_at := get {| lists := []; pairs := []; starts := [] |} (numbered (searches e)) in
  let everything := mask_of bit sigma in
  if forallb (is_ordered bit block level inner) (transitions T) && is_nil (legs the_end) &&
     forallb (fun u => same same_leg (legs u) (legs_of inner legs (ways u))) upward &&
     forallb (fun key => check_search legs bit repeaters (search_at key) (the_end :: stops key) everything
                           (mapped (fun v => entering inner legs v 0) (entries_at key)))
       (members (set_of (select (fun x => Some (fst x)) entered)))
  then Some (highest T (fun q => level (block q))) else None.

Theorem prices_sound T sigma e n : sigma <> [] -> NoDup sigma -> check_prices T sigma e = Some n -> at_most T sigma n.
Proof.
  intros Letters Distinct. cbv beta delta [check_prices].
  repeat match goal with |- (let x := ?v in @?f x) = _ -> _ => set (x := v); change ((f x) = Some n -> at_most T sigma n); cbv beta end.
  destruct (_ && _) eqn:Checks; [| easy]. intros [= <-].
  apply andb_prop in Checks as [[[Ordered End]%andb_prop Legs]%andb_prop Searches].
  apply (prices_bound T sigma bit block level inner legs); auto.
  - now destruct (legs the_end).
  - intros u x Way%In_group. apply (same_eq _ same_leg_eq), (forallb_In Legs).
    apply In_members, mem_set_of, In_select. now exists (u, x).
  - intros q Entry l Path Holds. set (key := N.succ_pos (level (block q))).
    assert (Entered : In (key, block q) entered) by (apply In_select; exists (block q); now rewrite In_members, mem_set_of).
    rewrite forallb_forall in Searches. lapply (Searches key); [clear Searches; intros Searches | apply In_members, mem_set_of, In_select; now exists (key, block q)].
    apply In_group, (in_map (fun v => entering inner legs v 0)) in Entered. rewrite <- mapped_map in Entered.
    apply (entering_path inner _ _ 0) in Path. destruct (entering inner legs (block q) 0) as [v m].
    destruct Path as (rest & Path & More).
    apply (search_sound _ _ _ (repeating_right legs _) _ _ _ _ _ _ _ Searches Entered Path). subst everything. by_bits.
Qed.

(** * The CNF of docs/encoding.md, variable for variable and clause for clause

    The theorem here is that a path with k arches gives it a model. *)

From Kesu Require Export Path.
Local Open Scope positive_scope.

(** The value of end(j, v) in the formula for [k] arches. *)
Definition ended (k j : nat) (v : node) (s : trace) : bool :=
  (j =? 0)%nat || (j <? k)%nat && has_ended s j v.

(** A letter, and a term that supplies it. *)
Definition supplies := list (letter * term).

Section Arch.
  Variables (G : graph) (sigma : list letter) (k : nat) (p : path).

  (** [j] arches come before this one, and [opened] has the terms end(j, v). *)
  Variables (j : nat) (opened : node -> term).

  Definition encode_end (v : node) (ends : trie term) : program trace (trie term) :=
    if v =? 1 then Done ends else
    Fresh (ended k (S j) v) (fun t =>
    Emit [no (get Bottom ends (Pos.pred v)); t] (fun _ =>
    Emit [no t; opened (Pos.pred v)] (fun _ =>
    Done (put v t ends)))).

  Definition encode_ends : program trace (trie term) :=
    if (S j <? k)%nat then up_to (sink G) encode_end blank else Done blank.

  Section Supplies.
    Variable closed : node -> term.

    Definition uses_node (v : node) (s : trace) : bool :=
      visits s v && (ended k j v s && negb (ended k (S j) (Pos.pred v) s)).

    Definition encode_inner (v : node) (found : supplies) : program trace supplies :=
      let letters := members (inner G v) in
      if is_nil letters then Done found else
      used <- all [get Bottom (at_node p) v; opened v; no (closed (Pos.pred v))] (uses_node v) ;;
      Done (rev_append (select (fun a => Some (a, used)) letters) found).

    Definition uses_crossing (u v : node) (s : trace) : bool :=
      is_choice (next_node u s) v && (ended k j u s && negb (ended k (S j) u s)).

    (** The letter that the path reads on a crossing, or if that is not one of [letters], their first. *)
    Definition picked (u v : node) (letters : list letter) (s : trace) : option letter :=
      let read := match exit s u with Some e => label e | None => None end in
      if uses_crossing u v s then
        if existsb (is_choice read) letters then read else hd_error letters
      else None.

    Definition encode_crossing (u : node) '((v, take) : node * term) : program trace supplies :=
      let letters := members (crossing G u v) in
      if is_nil letters then Done [] else
      used <- all [take; opened u; no (closed u)] (uses_crossing u v) ;;
      choose used (picked u v letters) letters.

    Definition encode_demands : program trace unit :=
      found <- up_to (sink G) encode_inner [] ;;
      found <- up_to (sink G) (fun u => gather (get [] (taken p) u) (encode_crossing u)) found ;;
      add_each (get [] (group found)) sigma.
  End Supplies.

  Definition encode_arch : program trace (node -> term) :=
    ends <- encode_ends ;;
    _ <- encode_demands (get Bottom ends) ;;
    Done (get Bottom ends).

  Section Ensures.
    Variables (s : trace) (rho : assignment).
    Hypothesis Solves : solves G sigma k s.
    Hypothesis no_full_block : forall v, v <= sink G -> exists a, In a sigma /\ mem a (inner G v) = false.
    Hypothesis Path : forall v, v <= sink G -> node_right G s rho p v.
    Hypothesis Arch : (j < k)%nat.
    Hypothesis Opened : forall v, v <= sink G -> value rho (opened v) = ended k j v s.
    Let Chain := is_chain _ _ _ _ Solves.

    (** The event that reads [a] in this arch, and where the graph has that letter. *)
    Lemma reading a : In a sigma -> exists e, In e s /\ complete e = j /\ label e = Some a /\
      1 < source e <= target e /\ target e <= sink G /\
      (mem a (inner G (source e)) = true \/ mem a (inner G (target e)) = true \/
       source e < target e /\ mem a (crossing G (source e) (target e)) = true).
    Proof.
      intros (e & E & Count & Label)%(is_universal _ _ _ _ Solves j a Arch). exists e.
      pose proof (proj2 (chain_bounds _ _ _ _ Chain) e E).
      pose proof (is_allowed _ _ _ _ Solves e E) as [_ Letter]%andb_prop. rewrite Label in Letter.
      rewrite andb_true_iff, !orb_true_iff, andb_true_iff, !Pos.ltb_lt in Letter. tauto.
    Qed.

    Lemma has_opened e v : In e s -> complete e = j -> 1 < source e <= v -> ended k j v s = true.
    Proof.
      intros E Count From. apply orb_true_intro. right. apply andb_true_intro.
      split; [now apply Nat.ltb_lt |]. apply has_ended_spec. split; [| exists e]; intuition lia.
    Qed.

    Lemma has_not_closed e v : In e s -> complete e = j -> v < target e -> ended k (S j) v s = false.
    Proof. intros E <- Before. unfold ended. now rewrite (not_ended _ _ Chain), andb_false_r. Qed.

    (** No node holds an arch, so this one began before the node in which it ends. *)
    Lemma began_earlier v : v <= sink G -> ended k (S j) v s = true -> ended k j (Pos.pred v) s = true.
    Proof.
      intros (a & (e & E & Count & _ & Nodes & _ & Letter)%reading & Lacks)%no_full_block Ended.
      apply (has_opened e); auto. destruct (Pos.lt_total v (target e)) as [Before | Past].
      - now rewrite (has_not_closed e) in Ended.
      - enough (~ (source e = v /\ target e = v)) by lia. intros [From To]. rewrite From, To, Lacks in Letter. lia.
    Qed.

    Lemma encode_ends_ensures :
      ensures s rho encode_ends (fun ends => forall v, v <= sink G -> value rho (get Bottom ends v) = ended k (S j) v s).
    Proof.
      unfold encode_ends. destruct (S j <? k)%nat eqn:Inner; [| intros v _; unfold ended; now rewrite get_blank, Inner].
      eapply ensures_more; [apply (up_to_ensures s rho
        (fun v ends => forall u, u < v \/ u = 1 -> value rho (get Bottom ends u) = ended k (S j) u s)) |].
      - intros u [| ->]; [lia |]. unfold ended. now rewrite Inner.
      - intros v ends Node Earlier. unfold encode_end. destruct (Pos.eqb_spec v 1).
        { intros u U. apply Earlier. lia. }
        intros t Meant. cbn [ensures]. clause_value. rewrite Meant, Opened, Earlier by lia. repeat split.
        + unfold ended. rewrite Inner. cbn [Nat.eqb orb andb]. destruct (has_ended s _ (Pos.pred v)) eqn:Ended; auto.
          apply has_ended_spec in Ended as (Later & e & E). apply has_ended_spec. split; [| exists e]; intuition lia.
        + destruct (ended k (S j) v s) eqn:Ended; auto. now apply began_earlier.
        + intros u U. rewrite get_put. destruct (Pos.eqb_spec u v) as [-> |]; [easy | apply Earlier; lia].
      - intros ends Right v Node. apply Right. lia.
    Qed.

    Section Demands.
      Variable closed : node -> term.
      Hypothesis Closed : forall v, v <= sink G -> value rho (closed v) = ended k (S j) v s.

      Definition supplied (a : letter) (found : supplies) : Prop := exists t, In (a, t) found /\ value rho t = true.

      Lemma supplied_more a small large : incl small large -> supplied a small -> supplied a large.
      Proof. intros More (t & Supply & Value). exists t. auto. Qed.

      Definition inner_before (v : node) (found : supplies) : Prop :=
        forall u a, u < v -> uses_node u s = true -> mem a (inner G u) = true -> supplied a found.

      Lemma encode_inner_ensures v found : v <= sink G -> inner_before v found ->
        ensures s rho (encode_inner closed v found) (inner_before (Pos.succ v)).
      Proof.
        intros Node Earlier. unfold encode_inner. destruct (is_nil _) eqn:No_letters.
        - intros u a U Used Letter. apply (Earlier u); auto. enough (u <> v) by lia. intros ->.
          apply In_members in Letter. now destruct members.
        - eapply ensures_bind; [apply all_ensures |].
          { cbn [forallb]. now rewrite value_no, andb_true_r, (proj1 (Path v Node)), Opened, Closed by lia. }
          intros used Meant u a U Used Letter. destruct (Pos.eq_dec u v) as [-> |].
          + exists used. rewrite In_rev_append, In_select. split; [left; exists a; now rewrite In_members | congruence].
          + apply (supplied_more a found); [intros x; rewrite In_rev_append; auto | apply (Earlier u); auto; lia].
      Qed.

      (** If this arch reads a letter of the crossing from [u] to [v], that letter is supplied. *)
      Definition crossing_supplies (u v : node) (found : supplies) : Prop :=
        forall e a, exit s u = Some e -> label e = Some a -> uses_crossing u v s = true ->
          mem a (crossing G u v) = true -> supplied a found.

      Lemma crossing_supplies_more u v small large :
        incl small large -> crossing_supplies u v small -> crossing_supplies u v large.
      Proof. unfold crossing_supplies. eauto using supplied_more. Qed.

      Lemma encode_crossing_ensures u v take : u <= sink G -> In (v, take) (get [] (taken p) u) ->
        ensures s rho (encode_crossing closed u (v, take)) (crossing_supplies u v).
      Proof.
        intros Node Take%(Path u Node). unfold encode_crossing. destruct (is_nil _) eqn:No_letters.
        { intros e a _ _ _ Letter%In_members. now destruct members. }
        eapply ensures_bind; [apply all_ensures |].
        { cbn [forallb]. now rewrite value_no, andb_true_r, Take, Opened, Closed. }
        cbn beta. intros used Meant. eapply ensures_more; [apply choose_ensures; [| apply NoDup_members |] |].
        - intros a. rewrite Meant. unfold picked. now destruct uses_crossing.
        - rewrite Meant. unfold picked. intros _ ->. destruct existsb eqn:Read.
          + apply existsb_exists in Read as (a & Letter & Read%is_choice_spec). eauto.
          + destruct members as [| a rest]; [easy |]. exists a. cbn. auto.
        - intros found [Letters Picks] e a Exit Label Used Letter%In_members.
          assert (Pick : In a (map fst found)) by now rewrite Letters.
          apply in_map_iff in Pick as ([b t] & [= <-] & Pick). exists t. split; auto.
          rewrite (Picks _ _ Pick). apply is_choice_spec. unfold picked. rewrite Used, Exit, Label.
          rewrite (proj2 (existsb_exists _ _)); auto. eexists. split; [exact Letter | now apply is_choice_spec].
      Qed.

      Definition crossings_before (u : node) (found : supplies) : Prop :=
        inner_before (Pos.succ (sink G)) found /\
        forall x v, x < u -> In v (members (targets G x)) -> crossing_supplies x v found.

      Lemma encode_crossings_ensures u found : u <= sink G -> crossings_before u found ->
        ensures s rho (gather (get [] (taken p) u) (encode_crossing closed u) found) (crossings_before (Pos.succ u)).
      Proof.
        intros Node [Inner Earlier].
        eapply ensures_more; [apply (gather_ensures s rho (fun pick => crossing_supplies u (fst pick))) |].
        - intros pick. apply crossing_supplies_more.
        - intros [v take]. now apply encode_crossing_ensures.
        - intros all [Kept New]. split; [unfold inner_before in *; eauto using supplied_more |].
          intros x v X Target. destruct (Pos.eq_dec x u) as [-> |].
          + destruct (Path u Node) as (_ & Targets & _). rewrite <- Targets in Target.
            apply in_map_iff in Target as (pick & <- & Pick). auto.
          + apply (crossing_supplies_more _ _ found); auto. apply Earlier; [lia | easy].
      Qed.

      Lemma all_supplied found a : crossings_before (Pos.succ (sink G)) found -> In a sigma -> supplied a found.
      Proof.
        intros [Inner Crossings] (e & E & Count & Label & Nodes & Last & Letter)%reading.
        assert (At_end : forall v, v = source e \/ v = target e -> mem a (inner G v) = true -> supplied a found).
        { intros v End. apply Inner; [lia |]. unfold uses_node.
          now rewrite (ends_visited _ _ Chain e), (has_opened e), (has_not_closed e) by (auto; lia). }
        destruct Letter as [Letter | [Letter | [Crosses Letter]]]; eauto.
        pose proof (exit_unique _ _ Chain e E Crosses) as Exit.
        apply (Crossings (source e) (target e)) with (e := e); eauto using exit_target; [lia |].
        unfold uses_crossing, next_node. rewrite Exit, (has_opened e), (has_not_closed e) by (auto; lia).
        cbn. now rewrite Pos.eqb_refl.
      Qed.

      Lemma encode_demands_ensures : ensures s rho (encode_demands closed) (fun _ => True).
      Proof.
        eapply ensures_bind; [apply (up_to_ensures s rho inner_before); [intros u; lia | apply encode_inner_ensures] |].
        intros some Inner.
        eapply ensures_bind; [apply (up_to_ensures s rho crossings_before); [split; [easy | lia] | apply encode_crossings_ensures] |].
        intros found All. apply add_each_ensures. intros a (t & Supply & Value)%(all_supplied found a All).
        apply existsb_exists. exists t. now rewrite In_group.
      Qed.
    End Demands.

    Lemma encode_arch_ensures :
      ensures s rho encode_arch (fun closed => forall v, v <= sink G -> value rho (closed v) = ended k (S j) v s).
    Proof.
      eapply ensures_bind; [apply encode_ends_ensures |]. intros ends Closed.
      eapply ensures_bind; [now apply encode_demands_ensures | easy].
    Qed.
  End Ensures.
End Arch.

Definition encode (G : graph) (sigma : list letter) (k : positive) : program trace (node -> term) :=
  p <- encode_path G ;;
  up_to k (fun arch => encode_arch G sigma (Pos.to_nat k) p (pred (Pos.to_nat arch))) (fun _ => Top).

Theorem encode_complete G sigma k s : solves G sigma (Pos.to_nat k) s -> members (targets G (sink G)) = [] ->
  (forall v, v <= sink G -> exists a, In a sigma /\ mem a (inner G v) = false) ->
  exists rho, models rho (formula (encode G sigma k)).
Proof.
  intros Solves Last Lacking. apply (has_model s). intros rho.
  eapply ensures_bind; [eapply encode_path_ensures; eauto |]. intros p Path.
  eapply ensures_more; [| easy]. apply (up_to_ensures s rho (fun arch opened => forall v, v <= sink G ->
    value rho (opened v) = ended (Pos.to_nat k) (pred (Pos.to_nat arch)) v s)); [easy |].
  intros arch opened Arch Opened.
  replace (pred (Pos.to_nat (Pos.succ arch))) with (S (pred (Pos.to_nat arch))) by lia.
  apply encode_arch_ensures; auto. lia.
Qed.

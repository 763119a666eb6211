(** * The first part of the CNF: one path through the nodes *)

From Kesu Require Export Gadgets Traces.
Local Open Scope positive_scope.

(** The terms at(v) and take(e) so far, and what the nodes ahead need. *)
Record path := {
  at_node : trie term;
  taken : trie picks;
  (** For each node, the terms of the crossings into it, last first. *)
  entering : trie (list term);
  furthest : node
}.

Definition next_node (v : node) (s : trace) : option node := option_map target (exit s v).

Definition encode_at (v : node) (p : path) (entries : list term) : program trace term :=
  if furthest p <=? v then Done Top else
  match entries with
  | [only] => Done only
  | _ => Fresh (fun s => visits s v) Done
  end.

Definition enter (m : trie (list term)) (pick : node * term) : trie (list term) :=
  put (fst pick) (snd pick :: get [] m (fst pick)) m.

Definition encode_node (G : graph) (v : node) (p : path) : program trace path :=
  let entries := rev' (get [] (entering p) v) in
  here <- encode_at v p entries ;;
  _ <- add_each (fun c => c) (if v =? 1 then [] else [no here :: entries]) ;;
  _ <- add_each (fun entry => [no entry; here]) entries ;;
  found <- choose here (next_node v) (members (targets G v)) ;;
  Done {|
    at_node := put v here (at_node p);
    taken := put v found (taken p);
    entering := fold_left enter found (entering p);
    furthest := fold_left (fun most pick => Pos.max most (fst pick)) found (furthest p)
  |}.

Definition encode_path (G : graph) : program trace path :=
  up_to (sink G) (encode_node G) {| at_node := blank; taken := blank; entering := blank; furthest := 1 |}.

Lemma In_enter found : forall m v t,
  In t (get [] (fold_left enter found m) v) <-> In t (get [] m v) \/ In (v, t) found.
Proof.
  induction found as [| [x u] found IH]; intros m v t; cbn [fold_left In]; [tauto |].
  rewrite IH. unfold enter. rewrite get_put, pair_equal_spec. cbn [fst snd].
  destruct (Pos.eqb_spec v x) as [-> |]; cbn [In]; intuition congruence.
Qed.

Lemma furthest_grows (found : picks) v : forall most, v <= most \/ In v (map fst found) ->
  v <= fold_left (fun most pick => Pos.max most (fst pick)) found most.
Proof. induction found as [| pick found IH]; intros most Known; cbn in *; [| apply IH]; intuition lia. Qed.

Section Ensures.
  Variables (G : graph) (sigma : list letter) (k : nat) (s : trace) (rho : assignment).
  Hypothesis Solves : solves G sigma k s.
  Hypothesis sink_is_last : members (targets G (sink G)) = [].
  Let Chain := is_chain _ _ _ _ Solves.

  Definition node_right (p : path) (v : node) : Prop :=
    value rho (get Bottom (at_node p) v) = visits s v /\
    map fst (get [] (taken p) v) = members (targets G v) /\ meant (next_node v) s rho (get [] (taken p) v).

  (** What holds when the nodes before [v] are done. *)
  Record path_before (v : node) (p : path) : Prop := {
    done_right : forall u, u < v -> node_right p u;
    entries_taken : forall e, In e s -> source e < target e -> source e < v ->
      target e <= furthest p /\ exists t, In t (get [] (entering p) (target e)) /\ value rho t = true;
    entries_visit : forall x t, In t (get [] (entering p) x) -> value rho t = true -> visits s x = true;
    nothing_enters : v = 1 -> entering p = blank
  }.

  Lemma exit_target e : In e s -> source e < target e -> In (target e) (members (targets G (source e))).
  Proof.
    intros [[Same%Pos.eqb_eq | [_ Target]%andb_prop]%orb_prop _]%(is_allowed _ _ _ _ Solves)%andb_prop Crosses;
      [lia | now apply In_members].
  Qed.

  Lemma entries_right v p : path_before v p -> v <> 1 ->
    existsb (value rho) (rev' (get [] (entering p) v)) = visits s v.
  Proof.
    intros [_ Taken Visit _] Later. apply eq_true_iff_eq. unfold rev'. rewrite existsb_exists, <- rev_alt.
    setoid_rewrite <- in_rev. split; [intros (t & Entry & Value); eauto |].
    intros [| (e & E & Crosses & <-)]%visits_spec; [easy | now apply Taken].
  Qed.

  Lemma encode_at_ensures v p : v <= sink G -> path_before v p ->
    ensures s rho (encode_at v p (rev' (get [] (entering p) v))) (fun t => value rho t = visits s v).
  Proof.
    intros Node Before. unfold encode_at. destruct (Pos.leb_spec (furthest p) v) as [Passed | Jumped].
    - symmetry. apply visits_spec. destruct (Pos.eq_dec v 1); [auto | right].
      destruct (chain_covers _ _ _ _ Chain (Pos.pred v)) as (e & E & Covers); [lia |]. exists e.
      destruct (entries_taken _ _ Before e E); intuition lia.
    - pose proof (entries_right v p Before) as Entries.
      destruct (rev' _) as [| only [|]] eqn:List; cbn [ensures]; auto.
      destruct (Pos.eq_dec v 1) as [-> |]; [| now rewrite <- Entries, <- (orb_false_r (value rho only))].
      now rewrite (nothing_enters _ _ Before eq_refl) in List.
  Qed.

  Lemma encode_node_ensures v p : v <= sink G -> path_before v p ->
    ensures s rho (encode_node G v p) (path_before (Pos.succ v)).
  Proof.
    intros Node Before. eapply ensures_bind; [now apply encode_at_ensures |]. cbn beta. intros here Here.
    eapply ensures_bind; [apply add_each_ensures | intros _ _].
    { destruct (Pos.eqb_spec v 1); [easy |]. intros c [<- | []]. clause_value.
      rewrite Here, entries_right by easy. now destruct visits. }
    eapply ensures_bind; [apply add_each_ensures | intros _ _].
    { intros t Entry. unfold rev' in Entry. rewrite <- rev_alt, <- in_rev in Entry. clause_value.
      rewrite Here. destruct (value rho t) eqn:Value; eauto using entries_visit. }
    eapply ensures_bind; [apply choose_ensures; [| apply NoDup_members |] |].
    { unfold next_node. intros x Next. destruct (exit s v) as [e |] eqn:Exit; [| easy].
      apply exit_some in Exit as (E & From & _). rewrite Here. apply (ends_visited _ _ Chain e); auto. }
    { rewrite Here. intros Leaves Visited. assert (v <> sink G) by congruence.
      destruct (visited_exit _ _ Chain v) as [e Exit]; [lia | easy |]. unfold next_node. rewrite Exit.
      apply exit_some in Exit as (E & <- & Crosses). exists (target e). auto using exit_target. }
    intros found [Targets Meant]. destruct Before as [Right Taken Visit _].
    split; cbn [at_node taken entering furthest]; [| | | lia].
    - intros u Earlier. unfold node_right. cbn [at_node taken]. rewrite !get_put.
      destruct (Pos.eqb_spec u v) as [-> |]; [easy | apply Right; lia].
    - intros e E Crosses Earlier. setoid_rewrite In_enter. destruct (Pos.eq_dec (source e) v) as [<- |].
      + pose proof (exit_target e E Crosses) as Target. rewrite <- Targets in Target.
        split; [auto using furthest_grows |]. apply in_map_iff in Target as ([x t] & Same & Pick).
        cbn in Same. subst x.
        exists t. split; auto. rewrite (Meant _ _ Pick). apply is_choice_spec.
        unfold next_node. now rewrite (exit_unique _ _ Chain).
      + destruct (Taken e E Crosses) as (Far & t & Entry & Value); [lia |].
        split; [apply furthest_grows |]; eauto.
    - intros x t [Old | Pick]%In_enter; [eauto |]. rewrite (Meant _ _ Pick), is_choice_spec. unfold next_node.
      destruct (exit s v) as [e |] eqn:Exit; [| easy]. intros [= <-].
      apply exit_some in Exit as [E _]. apply (ends_visited _ _ Chain e); auto.
  Qed.

  Theorem encode_path_ensures :
    ensures s rho (encode_path G) (fun p => forall v, v <= sink G -> node_right p v).
  Proof.
    eapply ensures_more; [apply (up_to_ensures s rho path_before); [| apply encode_node_ensures] |].
    - split; cbn [entering]; [lia | lia | intros x t; now rewrite get_blank | easy].
    - intros p Done v Node. apply Done. lia.
  Qed.
End Ensures.

(** * The evidence [lrat]

    Nothing is proved about how the graph is built, since what the encoding needs of it is checked. *)

From Kesu Require Export Encoding.
Local Open Scope positive_scope.

Record refutation := { bound : N; blocks : trie (option N); proof : derivation }.

(** Each useful state's node, and the sink. The blocks in use are nodes 2, 3, … in increasing order. *)
Definition number_nodes (T : automaton) (blocks : trie (option N)) : (state -> node) * node :=
  let block q := match get None blocks q with Some n => N.succ_pos n | None => 1 end in
  let in_use := members (set_of (select (fun q => Some (block q)) (entered T))) in
  let '(last, nodes) := fold_left (fun '(v, m) b => (Pos.succ v, put b v m)) in_use (2, blank) in
  (fun q => get 1 nodes (block q), last).

Definition graph_of (T : automaton) (node_of : state -> node) (last : node) : graph :=
  let ways :=
    rev_append (select (fun q => Some (1, None, node_of q)) (initial T))
      (rev_append (select (fun q => Some (node_of q, None, last)) (final T))
        (select (fun '(p, l, q) => Some (node_of p, l, node_of q)) (transitions T))) in
  let sets_of pairs := cached set_of [] (group pairs) in
  let inner := sets_of (select (fun '(u, l, v) => if u =? v then option_map (pair u) l else None) ways) in
  let is_own u v a := negb ((u =? v) || mem a (inner u) || mem a (inner v)) in
  let letter '(u, l, v) := match l with Some a => if is_own u v a then Some (u, (v, a)) else None | None => None end in
  {|
    sink := last;
    inner := inner;
    targets := sets_of (select (fun '(u, _, v) => if u =? v then None else Some (u, v)) ways);
    crossing := cached sets_of [] (group (select letter ways))
  |}.

Definition no_full_block (G : graph) (sigma : list letter) : bool :=
  snd (Pos.iter (fun '(v, fine) => (Pos.succ v, fine && existsb (fun a => negb (mem a (inner G v))) sigma))
    (1, true) (sink G)).

Lemma no_full_block_sound G sigma : no_full_block G sigma = true ->
  forall v, v <= sink G -> exists a, In a sigma /\ mem a (inner G v) = false.
Proof.
  unfold no_full_block. set (next := fun '(v, fine) => _).
  assert (Counts : forall n, fst (Pos.iter next (1, true) n) = Pos.succ n).
  { induction n as [| n IH] using Pos.peano_ind; auto. rewrite Pos.iter_succ. destruct Pos.iter. cbn in *. congruence. }
  assert (Lacks : forall v, existsb (fun a => negb (mem a (inner G v))) sigma = true ->
    exists a, In a sigma /\ mem a (inner G v) = false).
  { intros v (a & Letter & Lacks%negb_true_iff)%existsb_exists. eauto. }
  induction (sink G) as [| n IH] using Pos.peano_ind; intros Fine v Node.
  - replace v with 1 by lia. auto.
  - rewrite Pos.iter_succ in Fine. specialize (Counts n). destruct (Pos.iter next _ n) as [u fine].
    cbn in Counts, Fine. apply andb_prop in Fine as [Earlier Own].
    destruct (Pos.eq_dec v u) as [-> |]; [auto | apply IH; [easy | lia]].
Qed.

Definition check_refutation (T : automaton) (sigma : list letter) (e : refutation) : option N :=
  let '(node_of, last) := number_nodes T (blocks e) in
  let G := graph_of T node_of last in
  if represents G T node_of && is_nil (members (targets G (sink G))) &&
     no_full_block G sigma && refutes (formula (encode G sigma (N.succ_pos (bound e)))) (proof e)
  then Some (bound e) else None.

Theorem refutation_sound T sigma e n : check_refutation T sigma e = Some n -> at_most T sigma n.
Proof.
  unfold check_refutation. destruct number_nodes as [node_of last]. generalize (graph_of T node_of last). intros G.
  destruct (_ && _) eqn:Checks; [| easy]. intros [= <-] w Accepted. apply N.le_ngt. intros Many.
  apply andb_prop in Checks as [[[Represents Last]%andb_prop Lacking]%andb_prop Refuted].
  destruct (trace_of_word G T sigma node_of Represents w (Pos.to_nat (N.succ_pos (bound e))) Accepted) as [s Solves].
  { pose proof (N.succ_pos_spec (bound e)). lia. }
  destruct (encode_complete _ _ _ _ Solves) as [rho Models]; [now destruct members | now apply no_full_block_sound |].
  exact (refutes_sound _ _ _ Models Refuted).
Qed.

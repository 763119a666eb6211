(** * The evidence [witness] and [cycle]

    A witness's [arches] and [rest] are not needed: its arches are counted from its run. *)

From Kesu Require Export Trim.

(** The label read and the state entered. *)
Definition move : Type := option letter * state.

Record witness := { start : state; moves : list move }.
Record lasso := { lasso_start : state; prefix : list move; cycle : list move; suffix : list move }.

Definition code (label : option letter) : positive :=
  match label with Some a => Pos.succ a | None => 1%positive end.

Lemma code_injective x y : code x = code y -> x = y.
Proof. destruct x, y; cbn; intros; try lia; auto. f_equal. lia. Qed.

(** For each source and target, the codes of the labels between them. *)
Definition table : Type := trie (trie set).

Definition labels (t : table) (p q : state) : set := get no_members (get blank t p) q.

Definition table_of (T : automaton) : table :=
  fold_left (fun t '(p, label, q) => put p (put q (insert (code label) (labels t p q)) (get blank t p)) t)
    (transitions T) blank.

Lemma table_sound T p label q :
  mem (code label) (labels (table_of T) p q) = true -> In (p, label, q) (transitions T).
Proof.
  unfold table_of. induction (transitions T) as [| [[x l] y] rest IH] using rev_ind.
  - unfold labels. cbn [fold_left]. now rewrite !get_blank.
  - rewrite fold_left_app, in_app_iff. cbn [fold_left In]. unfold labels at 1. rewrite get_put.
    destruct (Pos.eqb_spec p x) as [-> |]; [| auto]. rewrite get_put.
    destruct (Pos.eqb_spec q y) as [-> |]; [| auto].
    intros [->%code_injective | Old]%mem_insert; auto.
Qed.

(** Where [path] leads from [p], if each of its moves is a transition. *)
Fixpoint follow (t : table) (p : state) (path : list move) : option state :=
  match path with
  | [] => Some p
  | (label, q) :: rest => if mem (code label) (labels t p q) then follow t q rest else None
  end.

Definition word_of (path : list move) : word := flat_map (fun m => spell (fst m)) path.

Lemma follow_run T path : forall p q,
  follow (table_of T) p path = Some q -> run (transitions T) p (word_of path) q.
Proof.
  induction path as [| [label next] rest IH]; intros p q; cbn [follow]; [intros [= ->]; constructor |].
  destruct (mem _ _) eqn:Move; [| easy]. intros Rest%IH.
  eapply (run_app _ _ (spell label)); eauto using run_one, table_sound.
Qed.

Definition among (states : list state) (q : option state) : bool :=
  match q with Some q => existsb (Pos.eqb q) states | None => false end.

Lemma among_In states q : among states q = true -> exists r, q = Some r /\ In r states.
Proof. destruct q; [| easy]. intros (r & I & ->%Pos.eqb_eq)%existsb_exists. eauto. Qed.

(** The letters of [l] that are not in [seen]. *)
Definition unseen (seen : set) (l : list letter) : list letter := filter (fun b => negb (mem b seen)) l.

(** [l] from its first such letter on. *)
Fixpoint skip_seen (seen : set) (l : list letter) : list letter :=
  match l with
  | a :: rest => if mem a seen then skip_seen seen rest else l
  | [] => []
  end.

Lemma unseen_none l : unseen no_members l = l.
Proof. unfold unseen. induction l as [| a l IH]; cbn [filter]; [| rewrite mem_none, IH]; easy. Qed.

Lemma unseen_skip seen l : unseen seen (skip_seen seen l) = unseen seen l.
Proof.
  unfold unseen. induction l as [| a l IH]; cbn [skip_seen filter]; [easy |].
  destruct (mem a seen) eqn:Seen; cbn [filter]; now rewrite ?Seen.
Qed.

Lemma skip_seen_nil seen l : is_nil (skip_seen seen l) = is_nil (unseen seen l).
Proof. unfold unseen. induction l as [| a l IH]; cbn [skip_seen filter]; [| destruct (mem a seen)]; easy. Qed.

Lemma strike_unseen a seen l : strike (Some a) (unseen seen l) = unseen (insert a seen) l.
Proof.
  unfold strike, unseen. induction l as [| b l IH]; cbn [filter]; [easy |].
  replace (mem b (insert a seen)) with ((b =? a)%positive || mem b seen)
    by (apply eq_true_iff_eq; now rewrite orb_true_iff, Pos.eqb_eq, mem_insert).
  destruct (mem b seen); cbn [negb filter]; destruct (b =? a)%positive; cbn [negb orb]; now rewrite IH.
Qed.

Section Check.
  Variables (T : automaton) (sigma : list letter).

  (** [arches], in constant stack and without a pass over Σ for each letter read.
      The missing letters are those of [pending] that are not [seen]. *)
  Fixpoint count_arches (found : N) (seen : set) (pending : list letter) (path : list move) : N :=
    match path with
    | [] => found
    | (None, _) :: rest => count_arches found seen pending rest
    | (Some a, _) :: rest =>
      let seen := insert a seen in
      let pending := skip_seen seen pending in
      if is_nil pending then count_arches (N.succ found) no_members sigma rest
      else count_arches found seen pending rest
    end.

  Lemma count_arches_right path : forall found seen pending,
    count_arches found seen pending path = (found + N.of_nat (arches sigma (unseen seen pending) (word_of path)))%N.
  Proof.
    induction path as [| [[a |] q] rest IH]; intros found seen pending; [cbn; lia | | apply IH].
    change (word_of _) with (a :: word_of rest). rewrite arches_cons, strike_unseen. cbn [count_arches].
    rewrite skip_seen_nil. destruct is_nil; rewrite IH, ?unseen_none, ?unseen_skip; lia.
  Qed.

  (** The arches of an accepted word. *)
  Definition check_witness (e : witness) : option N :=
    if among (initial T) (Some (start e)) && among (final T) (follow (table_of T) (start e) (moves e))
    then Some (count_arches 0 no_members sigma (moves e)) else None.

  Theorem witness_sound e n : check_witness e = Some n ->
    exists w, accepts T w /\ N.of_nat (arches sigma sigma w) = n.
  Proof.
    unfold check_witness. destruct (_ && _) eqn:Checks; [| easy]. intros [= <-].
    apply andb_prop in Checks as [(p & [= <-] & Initial)%among_In (q & Run%follow_run & Final)%among_In].
    exists (word_of (moves e)). rewrite count_arches_right, unseen_none. split; [now exists (start e), q | easy].
  Qed.

  Definition check_cycle (e : lasso) : bool :=
    let t := table_of T in
    let read := set_of (select fst (cycle e)) in
    match follow t (lasso_start e) (prefix e) with
    | None => false
    | Some anchor =>
      among (initial T) (Some (lasso_start e)) && among [anchor] (follow t anchor (cycle e)) &&
      among (final T) (follow t anchor (suffix e)) && forallb (fun a => mem a read) sigma
    end.

  Lemma subsequence_later v u w : subsequence u w -> subsequence u (v ++ w).
  Proof. induction v; cbn; auto using subsequence. Qed.

  (** Going round k times gives a k-universal word. *)
  Theorem cycle_sound e : check_cycle e = true ->
    forall k, exists w, accepts T w /\ forall u, length u = k -> incl u sigma -> subsequence u w.
  Proof.
    unfold check_cycle. destruct (follow _ _ (prefix e)) as [anchor |] eqn:Prefix; [| easy].
    intros [[[Start Round]%andb_prop End]%andb_prop Letters]%andb_prop k.
    apply follow_run in Prefix. apply among_In in Start as (p & [= <-] & Initial).
    apply among_In in Round as (r & Round%follow_run & [<- | []]).
    apply among_In in End as (q & Suffix%follow_run & Final).
    enough (exists w, run (transitions T) anchor w q /\ forall u, length u = k -> incl u sigma -> subsequence u w)
      as (w & Run & Holds).
    { exists (word_of (prefix e) ++ w). split; [| auto using subsequence_later].
      exists (lasso_start e), q. eauto using run_app. }
    induction k as [| k (w & Run & Holds)].
    - eexists. split; [exact Suffix |]. intros [|]; [constructor | easy].
    - exists (word_of (cycle e) ++ w). split; [eauto using run_app |].
      intros [| a u] [= Length] [Letter Others]%incl_cons_inv.
      apply (forallb_In Letters), mem_set_of, In_select in Letter as (m & Move & Label).
      assert (Read : In a (word_of (cycle e))) by (apply in_flat_map; exists m; rewrite Label; cbn; auto).
      apply in_split in Read as (before & behind & ->). rewrite <- app_assoc.
      apply subsequence_later, subsequence_take, subsequence_later. auto.
  Qed.
End Check.

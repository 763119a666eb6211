(** * Sets, maps and lists

    Lists can be as long as the automaton, so the functions here run in constant stack. *)

From Coq Require Export Bool List NArith Lia.
From Coq Require Import FMapPositive MSetPositive Mergesort Orders Permutation SetoidList.
Export ListNotations.

(** Splits the conjunctions of Boolean checks among the hypotheses. *)
Ltac split_checks :=
  repeat match goal with H : _ && _ = true |- _ => apply andb_prop in H; destruct H end.

Lemma forallb_In {X} {f : X -> bool} {l x} : forallb f l = true -> In x l -> f x = true.
Proof. rewrite forallb_forall. auto. Qed.

(** ** Lists whose order does not matter *)

(** What [f] makes of the items that it keeps, last first. *)
Definition select {X Y} (f : X -> option Y) (l : list X) : list Y :=
  fold_left (fun found x => match f x with Some y => y :: found | None => found end) l [].

Lemma In_select {X Y} (f : X -> option Y) l y :
  In y (select f l) <-> exists x, In x l /\ f x = Some y.
Proof.
  unfold select. induction l as [| x l IH] using rev_ind; [cbn; firstorder |].
  rewrite fold_left_app. setoid_rewrite in_app_iff. cbn.
  destruct (f x) eqn:F; cbn; rewrite IH; firstorder (subst; eauto; try congruence).
Qed.

Definition keep {X} (f : X -> bool) : list X -> list X :=
  select (fun x => if f x then Some x else None).

Lemma In_keep {X} (f : X -> bool) l x : In x (keep f l) <-> In x l /\ f x = true.
Proof.
  unfold keep. rewrite In_select. split.
  - intros (y & I & E). destruct (f y) eqn:F; inversion E; subst; auto.
  - intros [I F]. exists x. now rewrite F.
Qed.

Lemma In_rev_append {X} (l m : list X) x : In x (rev_append l m) <-> In x l \/ In x m.
Proof. now rewrite rev_append_rev, in_app_iff, <- in_rev. Qed.

Definition size {X} (l : list X) : N := fold_left (fun n _ => N.succ n) l 0%N.

Definition is_nil {X} (l : list X) : bool := match l with [] => true | _ => false end.

(** ** Sets of numbers *)

Definition set := PositiveSet.t.
Definition no_members : set := PositiveSet.empty.
Definition mem := PositiveSet.mem.
Definition insert := PositiveSet.add.

Lemma mem_insert x y s : mem x (insert y s) = true <-> x = y \/ mem x s = true.
Proof. apply PositiveSet.add_spec. Qed.

Lemma mem_none x : mem x no_members = false.
Proof. reflexivity. Qed.

Definition set_of (l : list positive) : set := fold_left (fun s x => insert x s) l no_members.

Lemma mem_set_of x l : mem x (set_of l) = true <-> In x l.
Proof.
  unfold set_of. induction l as [| y l IH] using rev_ind; [now rewrite mem_none |].
  rewrite fold_left_app, in_app_iff. cbn [fold_left In]. rewrite mem_insert, IH. intuition.
Qed.

Module Increasing <: TotalLeBool.
  Definition t := positive.
  Definition leb := Pos.leb.
  Lemma leb_total x y : leb x y = true \/ leb y x = true.
  Proof. unfold leb. rewrite !Pos.leb_le. lia. Qed.
End Increasing.
Module Sorting := Sort Increasing.

(** In increasing order, on which only the numbering of variables and bits relies. *)
Definition members (s : set) : list positive := Sorting.sort (PositiveSet.elements s).

Lemma In_members x s : In x (members s) <-> mem x s = true.
Proof.
  unfold members. rewrite <- (Sorting.Permuted_sort (PositiveSet.elements s)).
  change (mem x s = true) with (PositiveSet.In x s).
  rewrite <- PositiveSet.elements_spec1, InA_alt. firstorder congruence.
Qed.

Lemma NoDup_members s : NoDup (members s).
Proof.
  apply (Permutation_NoDup (Sorting.Permuted_sort _)).
  induction (PositiveSet.elements_spec2w s) as [| x l Fresh]; constructor; auto.
  intros I. apply Fresh, InA_alt. now exists x.
Qed.

(** ** Maps from numbers, read with a default *)

Definition trie := PositiveMap.t.
Definition blank {X} : trie X := PositiveMap.empty X.
Definition put {X} : positive -> X -> trie X -> trie X := @PositiveMap.add X.
Definition get {X} (default : X) (m : trie X) (key : positive) : X :=
  match PositiveMap.find key m with Some x => x | None => default end.

Lemma get_blank {X} (d : X) key : get d blank key = d.
Proof. unfold get, blank. now rewrite PositiveMap.gempty. Qed.

Lemma get_put {X} (d x : X) m key other :
  get d (put key x m) other = if (other =? key)%positive then x else get d m other.
Proof.
  unfold get, put. destruct (Pos.eqb_spec other key) as [-> | Other].
  - now rewrite PositiveMap.gss.
  - now rewrite PositiveMap.gso.
Qed.

(** [f] of each value, worked out once. *)
Definition cached {X Y} (f : X -> Y) (default : X) (m : trie X) : positive -> Y :=
  get (f default) (PositiveMap.map f m).

Lemma cached_get {X Y} (f : X -> Y) d m key : cached f d m key = f (get d m key).
Proof.
  unfold cached, get, PositiveMap.map. rewrite PositiveMap.gmapi. now destruct PositiveMap.find.
Qed.

(** The items of a list, numbered from 1. *)
Definition numbered {X} (l : list X) : trie X :=
  snd (fold_left (fun '(key, m) x => (Pos.succ key, put key x m)) l (1%positive, blank)).

Lemma In_numbered {X} (d x : X) l key : x <> d -> get d (numbered l) key = x -> In x l.
Proof.
  intros Given. unfold numbered. induction l as [| y l IH] using rev_ind; [cbn [fold_left snd]; rewrite get_blank; congruence |].
  rewrite fold_left_app, in_app_iff. destruct (fold_left _ l _) as [next m]. cbn [fold_left snd In] in *.
  rewrite get_put. destruct Pos.eqb; auto.
Qed.

(** For each key, the values that it is paired with. *)
Definition group {X} (pairs : list (positive * X)) : trie (list X) :=
  fold_left (fun m pair => put (fst pair) (snd pair :: get [] m (fst pair)) m) pairs blank.

Lemma In_group {X} pairs key (x : X) : In x (get [] (group pairs) key) <-> In (key, x) pairs.
Proof.
  unfold group. induction pairs as [| [k y] l IH] using rev_ind; [cbn [fold_left]; now rewrite get_blank |].
  rewrite fold_left_app, in_app_iff. cbn [fold_left In fst snd]. rewrite get_put.
  destruct (Pos.eqb_spec key k) as [-> |]; cbn [In]; rewrite IH; intuition congruence.
Qed.

(** * Sets, maps and lists

    Lists can be as long as the automaton, so the functions here run in constant stack. *)

From Coq Require Export Bool List NArith Lia.
From Coq Require Import FMapPositive MSetPositive Permutation SetoidList.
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

Lemma size_length {X} (l : list X) : size l = N.of_nat (length l).
Proof.
  unfold size. induction l as [| x l IH] using rev_ind; auto. rewrite fold_left_app, app_length. cbn [fold_left length]. lia.
Qed.

(** All that [f] makes of the items, last first. *)
Definition expand {X Y} (f : X -> list Y) (l : list X) : list Y :=
  fold_left (fun found x => rev_append (f x) found) l [].

Lemma In_expand {X Y} (f : X -> list Y) l y : In y (expand f l) <-> exists x, In x l /\ In y (f x).
Proof.
  unfold expand. induction l as [| x l IH] using rev_ind; [cbn; firstorder |].
  rewrite fold_left_app. setoid_rewrite in_app_iff. cbn. rewrite In_rev_append, IH. firstorder (subst; eauto).
Qed.

Definition is_nil {X} (l : list X) : bool := match l with [] => true | _ => false end.

(** ** The standard library's [map], [filter] and [combine], which would need a deep stack *)

Lemma rev'_rev {X} (l : list X) : rev' l = rev l.
Proof. symmetry. apply rev_alt. Qed.

Definition mapped {X Y} (f : X -> Y) (l : list X) : list Y := rev' (fold_left (fun found x => f x :: found) l []).

Lemma mapped_map {X Y} (f : X -> Y) l : mapped f l = map f l.
Proof.
  unfold mapped. rewrite rev'_rev. induction l as [| x l IH] using rev_ind; auto.
  rewrite fold_left_app, map_app. cbn. now rewrite IH.
Qed.

Definition filtered {X} (f : X -> bool) (l : list X) : list X := rev' (keep f l).

Lemma filtered_filter {X} (f : X -> bool) l : filtered f l = filter f l.
Proof.
  unfold filtered, keep, select. rewrite rev'_rev. induction l as [| x l IH] using rev_ind; auto.
  rewrite fold_left_app, filter_app. cbn. destruct (f x); cbn; now rewrite IH, ?app_nil_r.
Qed.

Fixpoint zip_onto {X Y Z} (f : X -> Y -> Z) (l : list X) (m : list Y) (found : list Z) : list Z :=
  match l, m with
  | x :: l, y :: m => zip_onto f l m (f x y :: found)
  | _, _ => rev' found
  end.

Definition zipped {X Y Z} (f : X -> Y -> Z) (l : list X) (m : list Y) : list Z := zip_onto f l m [].

Lemma zipped_cons {X Y Z} (f : X -> Y -> Z) x l y m : zipped f (x :: l) (y :: m) = f x y :: zipped f l m.
Proof.
  assert (Onto : forall l m found, zip_onto f l m found = rev found ++ zip_onto f l m []).
  { clear. induction l as [| x l IH]; intros [| y m] found; cbn [zip_onto]; rewrite ?rev'_rev, ?app_nil_r; auto.
    rewrite IH, (IH _ [_]). cbn. now rewrite <- app_assoc. }
  apply (Onto l m [f x y]).
Qed.

(** Each item with its place, from 0. *)
Definition indexed {X} (l : list X) : list (N * X) :=
  rev' (snd (fold_left (fun now x => (N.succ (fst now), (fst now, x) :: snd now)) l (0%N, []))).

Lemma In_indexed {X} (l : list X) i x : In (i, x) (indexed l) <-> nth_error l (N.to_nat i) = Some x.
Proof.
  unfold indexed. rewrite rev'_rev, <- in_rev. set (next := fun now x => _).
  enough (fst (fold_left next l (0%N, [])) = N.of_nat (length l) /\
    (In (i, x) (snd (fold_left next l (0%N, []))) <-> nth_error l (N.to_nat i) = Some x)) by tauto.
  induction l as [| y l [Count IH]] using rev_ind; [cbn; now destruct (N.to_nat i) |].
  rewrite fold_left_app, app_length. cbn [fold_left next fst snd In length]. rewrite Count, IH. split; [lia |].
  destruct (Compare_dec.lt_dec (N.to_nat i) (length l)).
  - rewrite nth_error_app1 by easy. split; auto. intros [[= Same _] |]; [lia | easy].
  - rewrite nth_error_app2, (proj2 (nth_error_None l _)) by lia. destruct (N.to_nat i - length l) as [| [|]] eqn:Beyond; cbn.
    + replace i with (N.of_nat (length l)) by lia. intuition congruence.
    + split; [intros [[= Same _] |]; [lia |] |]; easy.
    + split; [intros [[= Same _] |]; [lia |] |]; easy.
Qed.

(** ** Merge sort. Proofs need only that it keeps the items. *)

Section Sort.
  Context {X : Type} (leb : X -> X -> bool).

  Fixpoint merge (l : list X) : list X -> list X -> list X :=
    fix beside m found :=
      match l, m with
      | [], _ => rev_append found m
      | _, [] => rev_append found l
      | x :: l', y :: m' => if leb x y then merge l' m (x :: found) else beside m' (y :: found)
      end.

  Lemma merge_keeps l : forall m found, Permutation (merge l m found) (found ++ l ++ m).
  Proof.
    induction l as [| x l IH]; [intros [|] found; cbn; now rewrite rev_append_rev, <- Permutation_rev |].
    induction m as [| y m Shorter]; intros found; [cbn; now rewrite rev_append_rev, <- Permutation_rev, app_nil_r |].
    change (merge (x :: l) (y :: m) found) with (if leb x y then merge l (y :: m) (x :: found) else merge (x :: l) m (y :: found)).
    destruct (leb x y); [rewrite IH; apply Permutation_middle |].
    rewrite Shorter, !(app_assoc _ (x :: l)). apply (Permutation_middle (found ++ x :: l)).
  Qed.

  (** [runs] is a binary counter: each of its places is empty, or holds twice the items of the one before. *)
  Fixpoint carry (run : list X) (runs : list (list X)) : list (list X) :=
    match runs with
    | [] => [run]
    | [] :: higher => run :: higher
    | lowest :: higher => [] :: carry (merge lowest run []) higher
    end.

  Lemma carry_keeps runs : forall run, Permutation (concat (carry run runs)) (run ++ concat runs).
  Proof.
    induction runs as [| [| x lowest] higher IH]; intros run; try easy. cbn [carry concat]. rewrite app_nil_l, IH, merge_keeps, app_nil_l.
    now rewrite (Permutation_app_comm (x :: lowest)), <- app_assoc.
  Qed.

  Definition sort (l : list X) : list X :=
    fold_right (fun run all => merge run all []) [] (fold_left (fun runs x => carry [x] runs) l []).

  Lemma sort_keeps l : Permutation l (sort l).
  Proof.
    unfold sort. transitivity (concat (fold_left (fun runs x => carry [x] runs) l [])).
    - induction l as [| x l IH] using rev_ind; auto. rewrite fold_left_app. cbn [fold_left].
      rewrite carry_keeps, <- IH. apply Permutation_app_comm.
    - induction (fold_left _ l []) as [| run runs IH]; auto. cbn [concat fold_right]. now rewrite merge_keeps, <- IH.
  Qed.
End Sort.

(** ** Sets of numbers

    The standard library's tries go by the lowest bit first, so neighbours lie far apart in memory. With the bits
    turned round, a pass over the states in their order stays in the cache. *)

Fixpoint turn_onto (x found : positive) : positive :=
  match x with xH => found | xO x => turn_onto x (xO found) | xI x => turn_onto x (xI found) end.

Definition turned (x : positive) : positive := turn_onto x xH.

Lemma turned_twice x : turned (turned x) = x.
Proof.
  unfold turned. enough (General : forall y, turn_onto (turn_onto x y) xH = turn_onto y x) by apply General.
  induction x as [x IH | x IH |]; intros y; cbn; now rewrite ?IH.
Qed.

Lemma turned_injective x y : turned x = turned y <-> x = y.
Proof. split; [intros Same%(f_equal turned); now rewrite !turned_twice in Same | congruence]. Qed.

Definition set := PositiveSet.t.
Definition no_members : set := PositiveSet.empty.
Definition mem (x : positive) (s : set) : bool := PositiveSet.mem (turned x) s.
Definition insert (x : positive) (s : set) : set := PositiveSet.add (turned x) s.

Lemma mem_insert x y s : mem x (insert y s) = true <-> x = y \/ mem x s = true.
Proof. rewrite <- (turned_injective x y). apply PositiveSet.add_spec. Qed.

Lemma mem_none x : mem x no_members = false.
Proof. reflexivity. Qed.

Definition set_of (l : list positive) : set := fold_left (fun s x => insert x s) l no_members.

Lemma mem_set_of x l : mem x (set_of l) = true <-> In x l.
Proof.
  unfold set_of. induction l as [| y l IH] using rev_ind; [now rewrite mem_none |].
  rewrite fold_left_app, in_app_iff. cbn [fold_left In]. rewrite mem_insert, IH. intuition.
Qed.

Definition in_any_order (s : set) : list positive := mapped turned (PositiveSet.elements s).

Lemma In_any_order x s : In x (in_any_order s) <-> mem x s = true.
Proof.
  unfold in_any_order. change (mem x s = true) with (PositiveSet.In (turned x) s).
  rewrite <- PositiveSet.elements_spec1, InA_alt, mapped_map, in_map_iff. split.
  - intros (y & <- & Listed). exists y. now rewrite turned_twice.
  - intros (y & <- & Listed). exists (turned x). now rewrite turned_twice.
Qed.

(** In increasing order, on which only the numbering of variables and bits relies. *)
Definition members (s : set) : list positive := sort Pos.leb (in_any_order s).

Lemma In_members x s : In x (members s) <-> mem x s = true.
Proof. unfold members. rewrite <- (sort_keeps Pos.leb (in_any_order s)). apply In_any_order. Qed.

Lemma NoDup_members s : NoDup (members s).
Proof.
  apply (Permutation_NoDup (sort_keeps Pos.leb _)). unfold in_any_order. rewrite mapped_map.
  induction (PositiveSet.elements_spec2w s) as [| x l Fresh]; constructor; auto.
  intros (y & ->%turned_injective & I)%in_map_iff. apply Fresh, InA_alt. now exists x.
Qed.

(** ** Maps from numbers, read with a default *)

Definition trie := PositiveMap.t.
Definition blank {X} : trie X := PositiveMap.empty X.
Definition put {X} (key : positive) (x : X) (m : trie X) : trie X := PositiveMap.add (turned key) x m.
Definition get {X} (default : X) (m : trie X) (key : positive) : X :=
  match PositiveMap.find (turned key) m with Some x => x | None => default end.

Lemma get_blank {X} (d : X) key : get d blank key = d.
Proof. unfold get, blank. now rewrite PositiveMap.gempty. Qed.

Lemma get_put {X} (d x : X) m key other :
  get d (put key x m) other = if (other =? key)%positive then x else get d m other.
Proof.
  unfold get, put. destruct (Pos.eqb_spec other key) as [-> | Other].
  - now rewrite PositiveMap.gss.
  - rewrite PositiveMap.gso; auto. now rewrite turned_injective.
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

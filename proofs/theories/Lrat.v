(** * The replay of an LRAT proof *)

From Kesu Require Export Statement Tries.
From Coq Require Import FMapPositive MSetPositive.

Definition negate (l : literal) : literal := {| variable := variable l; sign := negb (sign l) |}.

Lemma is_true_negate rho l : is_true rho (negate l) = negb (is_true rho l).
Proof. unfold is_true. cbn. now destruct (rho _), (sign l). Qed.

Definition key (l : literal) : positive := if sign l then xO (variable l) else xI (variable l).

Lemma key_injective l m : key l = key m -> l = m.
Proof. destruct l as [x [|]], m as [y [|]]; cbn; congruence. Qed.

Definition is_same (l m : literal) : bool := (key l =? key m)%positive.

Lemma is_same_spec l m : reflect (l = m) (is_same l m).
Proof. unfold is_same. destruct (Pos.eqb_spec (key l) (key m)); constructor; auto using key_injective. congruence. Qed.

(** A replay looks up ids and literals in no order, so these tries do not turn their keys as those of Tries.v do. *)

Definition marks := PositiveSet.t.
Definition is_marked := PositiveSet.mem.
Definition mark := PositiveSet.add.

Lemma marked_mark x y s : is_marked x (mark y s) = true <-> x = y \/ is_marked x s = true.
Proof. apply PositiveSet.add_spec. Qed.

(** The live clauses, by id. *)
Definition database := PositiveMap.t (option clause).
Definition no_clauses : database := PositiveMap.empty _.
Definition store : positive -> option clause -> database -> database := @PositiveMap.add _.
Definition fetch (db : database) (id : positive) : option clause :=
  match PositiveMap.find id db with Some entry => entry | None => None end.

Lemma fetch_store id entry db other : fetch (store id entry db) other = if (other =? id)%positive then entry else fetch db other.
Proof. unfold fetch, store. destruct (Pos.eqb_spec other id) as [-> |]; now rewrite ?PositiveMap.gss, ?PositiveMap.gso. Qed.

Definition models (rho : assignment) (db : database) : Prop :=
  forall id c, fetch db id = Some c -> satisfies rho c.

Lemma models_nothing rho : models rho no_clauses.
Proof. intros id c. unfold fetch, no_clauses. now rewrite PositiveMap.gempty. Qed.

Lemma models_store rho db id entry :
  models rho db -> (forall c, entry = Some c -> satisfies rho c) -> models rho (store id entry db).
Proof. intros Old New other c. rewrite fetch_store. destruct (_ =? _)%positive; eauto. Qed.

(** [partners] has the hints of a RAT step: for each clause that it is resolved with, a list of its own. *)
Inductive step :=
| Derive (id : positive) (c : clause) (hints : list positive) (partners : list (positive * list positive))
| Delete (ids : list positive).

(** Each step is asked for only when it is needed, so that a long proof is never in memory as a whole. *)
Inductive derivation := No_more | Next (s : step) (rest : unit -> derivation).

(** ** Unit propagation, over the keys of the literals that are taken to be false *)

Definition all_false (rho : assignment) (refuted : marks) : Prop :=
  forall l, is_marked (key l) refuted = true -> is_true rho l = false.

Definition assume (c : clause) (refuted : marks) : marks := fold_left (fun s l => mark (key l) s) c refuted.

Lemma assume_false rho c : existsb (is_true rho) c = false -> forall refuted,
  all_false rho refuted -> all_false rho (assume c refuted).
Proof.
  induction c as [| l c IH]; auto. intros [First Others]%orb_false_elim refuted Old. apply IH; auto.
  intros m [->%key_injective |]%marked_mark; auto.
Qed.

(** [c] from its first literal on that is not refuted. *)
Fixpoint open_part (refuted : marks) (c : clause) : clause :=
  match c with
  | l :: rest => if is_marked (key l) refuted then open_part refuted rest else c
  | [] => []
  end.

Lemma open_part_true rho refuted c : all_false rho refuted -> satisfies rho c -> satisfies rho (open_part refuted c).
Proof.
  unfold satisfies. intros False_ones. induction c as [| l c IH]; auto. cbn [open_part].
  destruct (is_marked _ _) eqn:Refuted; auto. cbn [existsb]. now rewrite (False_ones _ Refuted).
Qed.

Fixpoint has_no_other (refuted : marks) (unit : literal) (c : clause) : bool :=
  match c with
  | l :: rest => (is_marked (key l) refuted || is_same l unit) && has_no_other refuted unit rest
  | [] => true
  end.

Lemma unit_true rho refuted unit c : all_false rho refuted -> has_no_other refuted unit c = true ->
  satisfies rho (unit :: c) -> is_true rho unit = true.
Proof.
  unfold satisfies. intros False_ones. cbn [existsb]. destruct (is_true rho unit) eqn:Unit; auto.
  induction c as [| l c IH]; auto. intros [Own Rest]%andb_prop. cbn [existsb orb] in *.
  replace (is_true rho l) with false; auto. destruct (is_same_spec l unit); [congruence |].
  rewrite orb_false_r in Own. symmetry. auto.
Qed.

Inductive outcome := Conflict | Stuck | Unfinished (refuted : marks).

Fixpoint propagate (db : database) (refuted : marks) (hints : list positive) : outcome :=
  match hints with
  | [] => Unfinished refuted
  | id :: hints =>
    match fetch db id with
    | None => Stuck
    | Some c =>
      match open_part refuted c with
      | [] => Conflict
      | unit :: others =>
        if has_no_other refuted unit others then propagate db (mark (key (negate unit)) refuted) hints else Stuck
      end
    end
  end.

Lemma propagate_sound rho db hints : models rho db -> forall refuted, all_false rho refuted ->
  match propagate db refuted hints with Conflict => False | Stuck => True | Unfinished more => all_false rho more end.
Proof.
  intros Models. induction hints as [| id hints IH]; intros refuted False_ones; cbn [propagate]; [easy |].
  destruct (fetch db id) as [c |] eqn:Live; [| easy]. apply Models, (open_part_true _ _ _ False_ones) in Live.
  destruct (open_part refuted c) as [| unit others]; [easy |]. destruct has_no_other eqn:Single; [| easy].
  apply IH. intros m [->%key_injective | Old]%marked_mark; auto.
  now rewrite is_true_negate, (unit_true _ _ _ _ False_ones Single Live).
Qed.

(** ** RAT steps

    If a model leaves the new clause false, making its first literal true gives another model. *)

(** For the key of each literal, the ids of all clauses that hold it, and perhaps of others. *)
Definition occurrences := trie (list positive).

Definition lists_clause (found : occurrences) (id : positive) (c : clause) : Prop :=
  forall l, In l c -> In id (get [] found (key l)).

Definition lists_all (found : occurrences) (db : database) : Prop :=
  forall id c, fetch db id = Some c -> lists_clause found id c.

Definition note (id : positive) (c : clause) (found : occurrences) : occurrences :=
  fold_left (fun m l => put (key l) (id :: get [] m (key l)) m) c found.

Lemma note_lists id c found : lists_clause (note id c found) id c /\
  forall other d, lists_clause found other d -> lists_clause (note id c found) other d.
Proof.
  unfold note, lists_clause. induction c as [| m c [New Old]] using rev_ind; [easy |].
  rewrite fold_left_app. cbn [fold_left]. setoid_rewrite get_put. split.
  - intros l [Earlier | [-> | []]]%in_app_or; [| rewrite Pos.eqb_refl; now left].
    destruct Pos.eqb; cbn; auto.
  - intros other d Listed l Member. destruct (Pos.eqb_spec (key l) (key m)) as [<- |]; cbn; eauto.
Qed.

Definition occurrences_of (db : database) : occurrences :=
  PositiveMap.fold (fun id entry found => match entry with Some c => note id c found | None => found end) db blank.

Lemma occurrences_of_all db : lists_all (occurrences_of db) db.
Proof.
  intros id c. unfold fetch, occurrences_of. destruct (PositiveMap.find id db) eqn:Found; [intros -> | easy].
  apply PositiveMap.elements_correct in Found. rewrite PositiveMap.fold_1.
  induction (PositiveMap.elements db) as [| [other entry] all IH] using rev_ind; [easy |].
  rewrite fold_left_app. cbn [fold_left fst snd]. apply in_app_or in Found as [Earlier | [[= -> ->] | []]].
  - destruct entry; [apply (proj2 (note_lists _ _ _)) |]; exact (IH Earlier).
  - apply (proj1 (note_lists _ _ _)).
Qed.

Definition is_conflict (o : outcome) : bool := match o with Conflict => true | _ => false end.

(** Whether [d] stays true if [pivot] is made true, as it has some other true literal or no negation of that. *)
Definition survives (db : database) (refuted : marks) (pivot : literal) (hints : list positive) (d : clause) : bool :=
  let others := keep (fun l => negb (is_same l (negate pivot))) d in
  negb (existsb (fun l => is_same l (negate pivot)) d) || existsb (fun l => is_marked (key (negate l)) refuted) others ||
  is_conflict (propagate db (assume others refuted) hints).

Definition is_rat (db : database) (found : occurrences) (refuted : marks) (pivot : literal)
    (partners : list (positive * list positive)) : bool :=
  let hints_for := get [] (fold_left (fun m partner => put (fst partner) (snd partner) m) partners blank) in
  forallb (fun id => match fetch db id with Some d => survives db refuted pivot (hints_for id) d | None => true end)
    (get [] found (key (negate pivot))).

Definition making_true (pivot : literal) (rho : assignment) : assignment :=
  fun x => if (x =? variable pivot)%positive then sign pivot else rho x.

Lemma stays_true pivot rho l : l <> negate pivot -> is_true rho l = true -> is_true (making_true pivot rho) l = true.
Proof.
  destruct l as [x s], pivot as [y t]. unfold is_true, making_true, negate. cbn.
  destruct (Pos.eqb_spec x y) as [-> |]; auto. now destruct s, t.
Qed.

Lemma rat_sound rho db found refuted pivot partners : models rho db -> lists_all found db -> all_false rho refuted ->
  is_rat db found refuted pivot partners = true -> models (making_true pivot rho) db.
Proof.
  intros Models Lists False_ones Rat id d Live.
  enough (exists l, In l d /\ l <> negate pivot /\ is_true rho l = true) as (l & Member & Other & True_one)
    by (apply existsb_exists; eauto using stays_true).
  destruct (existsb (fun l => is_same l (negate pivot)) d) eqn:Clashes.
  - pose proof Clashes as (m & Member & Same)%existsb_exists. destruct (is_same_spec m (negate pivot)) as [-> |]; [| easy].
    apply (Lists _ _ Live), (forallb_In Rat) in Member. rewrite Live in Member. unfold survives in Member.
    rewrite Clashes in Member. set (others := keep _ d) in Member. destruct (existsb (is_true rho) others) eqn:Holds.
    + apply existsb_exists in Holds as (l & [In_d Other]%In_keep & True_one). exists l.
      now destruct (is_same_spec l (negate pivot)).
    + exfalso. apply orb_prop in Member as [(l & Other & Blocked%False_ones)%existsb_exists | Follows].
      * rewrite is_true_negate in Blocked. apply negb_false_iff in Blocked.
        now rewrite (proj2 (existsb_exists _ _)) in Holds by eauto.
      * match type of Follows with context [propagate _ _ ?hints] =>
          pose proof (propagate_sound rho db hints Models _ (assume_false _ _ Holds _ False_ones)) end.
        now destruct propagate.
  - apply Models, existsb_exists in Live as (l & Member & True_one). exists l. repeat split; auto. intros ->.
    rewrite (proj2 (existsb_exists _ _)) in Clashes; [easy |]. exists (negate pivot). split; auto. apply Pos.eqb_refl.
Qed.

(** ** The replay *)

(** Whether the steps derive the empty clause. Occurrences are listed only from the first RAT step on. *)
Fixpoint replay (db : database) (found : option occurrences) (steps : derivation) : bool :=
  match steps with
  | No_more => false
  | Next (Delete ids) rest => replay (fold_left (fun db id => store id None db) ids db) found (rest tt)
  | Next (Derive id c hints partners) rest =>
    match propagate db (assume c PositiveSet.empty) hints, c with
    | Conflict, [] => true
    | Conflict, _ => replay (store id (Some c) db) (option_map (note id c) found) (rest tt)
    | Unfinished refuted, pivot :: _ =>
      let found := match found with Some found => found | None => occurrences_of db end in
      is_rat db found refuted pivot partners && replay (store id (Some c) db) (Some (note id c found)) (rest tt)
    | _, _ => false
    end
  end.

Lemma lists_all_store found db id c : lists_all found db -> lists_all (note id c found) (store id (Some c) db).
Proof.
  intros Lists other d. rewrite fetch_store. destruct (Pos.eqb_spec other id) as [-> |].
  - intros [= <-]. apply (proj1 (note_lists _ _ _)).
  - intros Live. apply (proj2 (note_lists _ _ _)). auto.
Qed.

Lemma replay_keeps_a_model steps : forall rho db found,
  models rho db -> (forall f, found = Some f -> lists_all f db) -> replay db found steps <> true.
Proof.
  induction steps as [| [id c hints partners | ids] rest IH]; intros rho db found Models Lists; cbn [replay]; [easy | |].
  - assert (Nothing_yet : all_false rho PositiveSet.empty) by easy.
    pose proof (fun Fails => propagate_sound rho db hints Models _ (assume_false rho c Fails _ Nothing_yet)) as Follows.
    destruct propagate as [| | refuted]; [| easy |].
    + destruct (existsb (is_true rho) c) eqn:Holds; [| tauto]. destruct c as [| l c]; [easy |].
      apply (IH tt rho); [apply models_store; auto; now intros d [= <-] |].
      destruct found; [| easy]. intros f [= <-]. apply (lists_all_store _ _ id (l :: c)). auto.
    + destruct c as [| pivot c]; [easy |]. set (all := match found with Some f => f | None => _ end).
      assert (All : lists_all all db) by (unfold all; destruct found; [now apply Lists | apply occurrences_of_all]).
      intros [Rat Rest]%andb_prop. revert Rest.
      assert (exists other, models other db /\ satisfies other (pivot :: c)) as (other & Old & New).
      { destruct (existsb (is_true rho) (pivot :: c)) eqn:Holds; [now exists rho |].
        exists (making_true pivot rho). split; [apply (rat_sound _ _ all refuted _ partners); auto |].
        apply orb_true_intro. left. apply eqb_true_iff. unfold making_true. now rewrite Pos.eqb_refl. }
      apply (IH tt other); [apply models_store; auto; now intros d [= <-] |].
      intros f [= <-]. now apply (lists_all_store _ _ id (pivot :: c)).
  - revert db Models Lists. induction ids as [| id ids Shorter]; cbn [fold_left]; intros db Models Lists; [eauto |].
    apply Shorter; [now apply models_store |]. intros f Listed other c. rewrite fetch_store.
    destruct Pos.eqb; [easy | now apply Lists].
Qed.

Definition refutes (db : database) (steps : derivation) : bool := replay db None steps.

Theorem refutes_sound rho db steps : models rho db -> refutes db steps <> true.
Proof. intros Models. now apply (replay_keeps_a_model steps rho). Qed.

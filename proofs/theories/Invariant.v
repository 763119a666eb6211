(** * The evidence [invariant] *)

From Kesu Require Export Deficits.
Local Open Scope N_scope.

(** A table of vectors of 0 and 1. It branches on each set in turn, and stops where all or none are in. *)
Inductive bit_table := Nothing | Everything | Branch (if_owed if_paid : bit_table).

Inductive rests := Listed (vectors : list vector) | Tabled (t : bit_table).

Record ceiling := { ceiling_level : N; ceiling_rests : rests }.

Record invariant := {
  invariant_sets : list (list letter);
  ceilings : list ceiling;
  ceiling_places : places
}.

(** ** Tables *)

Definition child (t : bit_table) (owed : bool) : bit_table :=
  match t with Branch if_owed if_paid => if owed then if_owed else if_paid | _ => t end.

Definition is_everything (t : bit_table) : bool := match t with Everything => true | _ => false end.
Definition is_nothing (t : bit_table) : bool := match t with Nothing => true | _ => false end.

Definition has (t : bit_table) (bits : list bool) : bool := is_everything (fold_left child bits t).

Definition as_vector : list bool -> vector := map N.b2n.

Lemma has_nothing t bits : is_nothing t = true -> has t bits = false.
Proof. destruct t; try easy. now induction bits. Qed.

Lemma has_everything t bits : is_everything t = true -> has t bits = true.
Proof. destruct t; try easy. now induction bits. Qed.

(** Whether [t] has a vector that is nowhere above [d]. *)
Fixpoint has_below (t : bit_table) (d : vector) : bool :=
  negb (is_nothing t) &&
  match d with
  | [] => is_everything t
  | x :: d => (0 <? x) && has_below (child t true) d || has_below (child t false) d
  end.

Lemma has_below_spec d : forall t,
  has_below t d = true <-> exists bits, has t bits = true /\ below (as_vector bits) d = true.
Proof.
  induction d as [| x d IH]; intros t; cbn [has_below]; rewrite andb_true_iff, negb_true_iff; split.
  - intros [_ Has]. now exists [].
  - intros ([|] & Has & Below); [now destruct t | easy].
  - intros [_ [[X%N.ltb_lt (bits & Has & Below)%IH]%andb_prop | (bits & Has & Below)%IH]%orb_prop];
      [exists (true :: bits) | exists (false :: bits)]; split; auto;
      apply andb_true_intro; split; auto; apply N.leb_le; cbn; lia.
  - intros ([| bit bits] & Has & Below); [easy |]. apply andb_prop in Below as [X%N.leb_le Below].
    split; [destruct (is_nothing t) eqn:No; auto; now rewrite has_nothing in Has |].
    rewrite orb_true_iff, andb_true_iff, N.ltb_lt, !IH.
    destruct bit; cbn in X; [left; split; [lia |] | right]; eauto.
Qed.

(** Whether [later] has each vector of [t] less [paid]. *)
Fixpoint steps_into (t later : bit_table) (paid : vector) : bool :=
  is_nothing t || is_everything later ||
  match paid with
  | [] => negb (is_everything t)
  | x :: paid =>
    steps_into (child t true) (child later (x =? 0)) paid && steps_into (child t false) (child later false) paid
  end.

Lemma steps_into_sound paid : forall t later bits,
  steps_into t later paid = true -> has t bits = true -> length bits = length paid ->
  has later (map (N.ltb 0) (minus (as_vector bits) paid)) = true.
Proof.
  induction paid as [| x paid IH]; intros t later bits; cbn [steps_into];
    intros [[No | All]%orb_prop | Steps]%orb_prop Has Length;
    try (now rewrite has_nothing in Has); try (now apply has_everything); destruct bits as [| bit bits]; try easy.
  - unfold has in Has. cbn in Has. now rewrite Has in Steps.
  - apply andb_prop in Steps as [Owed Paid]. injection Length as Length. cbn [as_vector map]. rewrite minus_cons. cbn [map].
    destruct bit; cbn [N.b2n].
    + replace (0 <? 1 - x) with (x =? 0) by (destruct (N.eqb_spec x 0), (N.ltb_spec 0 (1 - x)); auto; lia).
      now apply (IH (child t true)).
    + now apply (IH (child t false)).
Qed.

Lemma signs_below d : below (as_vector (map (N.ltb 0) d)) d = true.
Proof.
  induction d as [| x d IH]; auto. apply andb_true_intro. split; auto.
  apply N.leb_le. destruct (N.ltb_spec 0 x); cbn; lia.
Qed.

Lemma nothing_left d : forall paid, length d = length paid ->
  owes_something (minus d paid) = false -> below d paid = true.
Proof.
  induction d as [| x d IH]; intros [| y paid]; try easy. rewrite minus_cons. intros [= Length] [X%N.ltb_ge Rest]%orb_false_elim.
  apply andb_true_intro. split; [apply N.leb_le; lia | auto].
Qed.

(** ** The check *)

Section Check.
  Variables (T : automaton) (sigma : list letter) (sets : list set).

  Definition fits (r : rests) (missing : list letter) : Prop :=
    match r with
    | Listed vectors => exists d, In d vectors /\ owes sets d missing
    | Tabled t => exists bits, has t bits = true /\ owes sets (as_vector bits) missing
    end.

  Definition covers (r : rests) (d : vector) : bool :=
    match r with Listed vectors => covered vectors d | Tabled t => has_below t d end.

  Lemma covers_fits r d missing : covers r d = true -> owes sets d missing -> fits r missing.
  Proof.
    destruct r; [intros (own & I & Below)%existsb_exists | intros (bits & I & Below)%has_below_spec];
      cbn; eauto using owes_below.
  Qed.

  (** One step that does not raise the level. *)
  Definition steps (before later : rests) (paid : vector) : bool :=
    match before, later with
    | Listed vectors, _ =>
      forallb (fun d => let next := minus d paid in owes_something next && covers later next) vectors
    | Tabled t, Tabled u => negb (has_below t paid) && steps_into t u paid
    | Tabled _, Listed _ => false
    end.

  Lemma steps_sound before later label missing :
    steps before later (counts sets (spell label)) = true -> NoDup missing -> fits before missing ->
    strike label missing <> [] /\ fits later (strike label missing).
  Proof.
    intros Steps Distinct Fits. destruct before as [vectors | t], Fits as (d & Has & Owes);
      pose proof (owes_minus _ _ _ _ _ Owes Distinct (strike_splits label missing)) as Next.
    - apply (forallb_In Steps), andb_prop in Has as [Open Covers]. split; [| eauto using covers_fits].
      intros Closed. rewrite Closed in Next. apply owes_missing in Next. congruence.
    - destruct later as [| u]; [easy |]. apply andb_prop in Steps as [Open%negb_true_iff Steps].
      assert (Length : length (as_vector d) = length (counts sets (spell label))).
      { clear - Owes. induction Owes; rewrite ?counts_cons; cbn [length]; auto. }
      split.
      + intros Closed. rewrite Closed in Next. apply owes_missing, nothing_left in Next; auto.
        rewrite (proj2 (has_below_spec _ _)) in Open; [easy | eauto].
      + unfold as_vector in Length. rewrite map_length in Length.
        eexists. split; [eapply steps_into_sound; eauto | eauto using owes_below, signs_below].
  Qed.
End Check.

Definition check_invariant (T : automaton) (sigma : list letter) (e : invariant) : option N :=
  let sets := mapped set_of (invariant_sets e) in
  let full := counts sets sigma in
  let entries := numbered (ceilings e) in
  let place := place_of (ceiling_places e) in
  let entry q := get {| ceiling_level := 0; ceiling_rests := Listed [] |} entries (place q) in
  let is_kept '(p, label, q) :=
    let before := entry p in
    let later := entry q in
    match ceiling_level before ?= ceiling_level later with
    | Lt => true
    | Eq => steps (ceiling_rests before) (ceiling_rests later) (counts sets (spell label))
    | Gt => false
    end in
  if forallb (fun q => covers (ceiling_rests (entry q)) full) (entered T) && forallb is_kept (transitions T)
  then Some (highest T (fun q => ceiling_level (entry q))) else None.

Theorem invariant_sound T sigma e n : sigma <> [] -> NoDup sigma ->
  check_invariant T sigma e = Some n -> at_most T sigma n.
Proof.
  intros Letters Distinct. unfold check_invariant. destruct (_ && _) eqn:Checks; [| easy]. intros [= <-].
  apply andb_prop in Checks as [Starts Kept].
  eapply levels_bound with (fits := fun q => fits (mapped set_of (invariant_sets e)) (ceiling_rests (get _ _ (place_of _ q)))); auto.
  - intros q Covers%(forallb_In Starts). eapply covers_fits; eauto using owes_counts.
  - intros p label q Step%(forallb_In Kept). cbn beta iota in Step.
    destruct N.compare eqn:Levels in Step; [right | now left | easy].
    split; [now apply N.compare_eq | eauto using steps_sound].
Qed.

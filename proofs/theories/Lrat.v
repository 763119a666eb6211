(** * Formulas, and the replay of an LRAT proof *)

From Kesu Require Export Tries.
From Coq Require Import FMapPositive.

(** A variable, and whether it is taken as it is or negated. *)
Record literal := { variable : positive; sign : bool }.
Definition clause := list literal.
Definition assignment := positive -> bool.

Definition negate (l : literal) : literal := {| variable := variable l; sign := negb (sign l) |}.
Definition is_true (rho : assignment) (l : literal) : bool := eqb (rho (variable l)) (sign l).
Definition satisfies (rho : assignment) (c : clause) : Prop := existsb (is_true rho) c = true.

Lemma is_true_negate rho l : is_true rho (negate l) = negb (is_true rho l).
Proof. unfold is_true. cbn. now destruct (rho _), (sign l). Qed.

Definition key (l : literal) : positive := if sign l then xO (variable l) else xI (variable l).

Lemma key_injective l m : key l = key m -> l = m.
Proof. destruct l as [x [|]], m as [y [|]]; cbn; congruence. Qed.

(** The live clauses, by id. *)
Definition database := trie (option clause).

Definition models (rho : assignment) (db : database) : Prop :=
  forall id c, get None db id = Some c -> satisfies rho c.

Lemma models_put rho db id entry :
  models rho db -> (forall c, entry = Some c -> satisfies rho c) -> models rho (put id entry db).
Proof. intros Old New other c. rewrite get_put. destruct (_ =? _)%positive; eauto. Qed.

Inductive step :=
| Derive (id : positive) (c : clause) (hints : list positive)
| Delete (ids : list positive).

(** Whether the hints lead from the literals [refuted] to a clause that is all false. *)
Fixpoint propagate (db : database) (refuted : set) (hints : list positive) : bool :=
  match hints with
  | [] => false
  | id :: hints =>
    match option_map (keep (fun l => negb (mem (key l) refuted))) (get None db id) with
    | None => false
    | Some [] => true
    | Some (unit :: others) =>
      forallb (fun l => (key l =? key unit)%positive) others &&
      propagate db (insert (key (negate unit)) refuted) hints
    end
  end.

Lemma propagate_sound rho db hints : models rho db -> forall refuted,
  (forall l, mem (key l) refuted = true -> is_true rho l = false) -> propagate db refuted hints <> true.
Proof.
  intros Models. induction hints as [| id hints IH]; intros refuted False_ones; cbn [propagate]; [easy |].
  destruct (get None db id) as [c |] eqn:Live; cbn [option_map]; [| easy].
  apply Models, existsb_exists in Live as (l & Member & True_one).
  assert (Open : In l (keep (fun l => negb (mem (key l) refuted)) c)).
  { apply In_keep. split; auto. destruct mem eqn:Refuted; auto. apply False_ones in Refuted. congruence. }
  destruct (keep _ c) as [| unit others]; [easy |]. intros [Single Rest]%andb_prop.
  assert (l = unit) as <-.
  { destruct Open as [| Other%(forallb_In Single)]; auto. now apply key_injective, Pos.eqb_eq. }
  revert Rest. apply IH. intros m [->%key_injective | Old]%mem_insert; auto.
  now rewrite is_true_negate, True_one.
Qed.

(** Whether the steps derive the empty clause. *)
Fixpoint replay (db : database) (steps : list step) : bool :=
  match steps with
  | [] => false
  | Delete ids :: steps => replay (fold_left (fun db id => put id None db) ids db) steps
  | Derive id c hints :: steps =>
    propagate db (set_of (select (fun l => Some (key l)) c)) hints &&
    (is_nil c || replay (put id (Some c) db) steps)
  end.

Theorem replay_sound rho steps : forall db, models rho db -> replay db steps <> true.
Proof.
  induction steps as [| [id c hints | ids] steps IH]; intros db Models; cbn [replay]; [easy | |].
  - intros [Follows Rest]%andb_prop. destruct (existsb (is_true rho) c) eqn:Holds.
    + destruct c; [easy |]. revert Rest. apply IH, models_put; auto. now intros d [= <-].
    + revert Follows. apply (propagate_sound rho); auto.
      intros l (m & Member & [= ->%key_injective])%mem_set_of%In_select.
      apply not_true_is_false. intros True_one. rewrite (proj2 (existsb_exists _ _)) in Holds; [easy | eauto].
  - apply IH. revert db Models. induction ids as [| id ids Shorter]; cbn; auto.
    intros db Models. now apply Shorter, models_put.
Qed.

(** * Runs as the encoding sees them

    The nodes are numbered from 1 here, so the source is 1. *)

From Coq Require Export PeanoNat.
From Kesu Require Export Trim.
Local Open Scope positive_scope.

Definition node := positive.

Record graph := {
  sink : node;
  inner : node -> set;
  (** The nodes that a crossing leads to, and each crossing's letters. *)
  targets : node -> set;
  crossing : node -> node -> set
}.

(** One step of a run: its nodes, its label, and the arches that are complete before it. *)
Record event := { source : node; label : option letter; target : node; complete : nat }.

Definition trace := list event.

(** Events that lead from a node to the sink, never going back in nodes or in arches. *)
Inductive chain (last : node) : node -> nat -> trace -> Prop :=
| chain_end j : chain last last j []
| chain_step j e rest : source e <= target e -> (j <= complete e)%nat ->
    chain last (target e) (complete e) rest -> chain last (source e) j (e :: rest).

Lemma chain_bounds last v j s : chain last v j s ->
  v <= last /\ forall e, In e s -> v <= source e /\ source e <= target e /\ target e <= last /\ (j <= complete e)%nat.
Proof. induction 1 as [| j e rest Up Later _ [Last IH]]; [now split |]. split; [lia |]. intros f [<- | F%IH]; lia. Qed.

Definition precedes (e f : event) : Prop := target e <= source f /\ (complete e <= complete f)%nat.

Lemma chain_ordered last v j s : chain last v j s ->
  forall e f, In e s -> In f s -> e = f \/ precedes e f \/ precedes f e.
Proof.
  induction 1 as [| j first rest _ _ [_ Bounds]%chain_bounds IH]; [easy |]. unfold precedes in *.
  intros e f [<- | E] [<- | F]; auto; right; [apply Bounds in F | apply Bounds in E]; lia.
Qed.

Lemma chain_covers last v j s : chain last v j s ->
  forall x, v <= x < last -> exists e, In e s /\ source e <= x < target e.
Proof.
  induction 1 as [| j e rest _ _ _ IH]; intros x Between; [lia |].
  destruct (Pos.lt_total x (target e)) as [| Past]; [exists e; cbn; intuition |].
  destruct (IH x) as (f & F & Covers); [lia |]. exists f. cbn. auto.
Qed.

Section Graph.
  Variable G : graph.

  (** Whether the graph has a way for a step. *)
  Definition allows (u : node) (l : option letter) (v : node) : bool :=
    ((u =? v) || (u <? v) && mem v (targets G u)) &&
    match l with
    | None => true
    | Some a => (1 <? u) && (mem a (inner G u) || mem a (inner G v) || (u <? v) && mem a (crossing G u v))
    end.

  Lemma allows_order u l v : allows u l v = true -> u <= v.
  Proof. intros [[->%Pos.eqb_eq | [Less%Pos.ltb_lt _]%andb_prop]%orb_prop _]%andb_prop; lia. Qed.

  (** A path from the source to the sink that reads all of [sigma] in each of [k] arches. *)
  Record solves (sigma : list letter) (k : nat) (s : trace) : Prop := {
    is_chain : chain (sink G) 1 0 s;
    is_allowed : forall e, In e s -> allows (source e) (label e) (target e) = true;
    is_universal : forall j a, (j < k)%nat -> In a sigma -> exists e, In e s /\ complete e = j /\ label e = Some a
  }.

  Variables (T : automaton) (sigma : list letter) (node_of : state -> node).

  (** Whether the graph has a way for all that the automaton can do. *)
  Definition represents : bool :=
    forallb (fun q => allows 1 None (node_of q)) (initial T) &&
    forallb (fun q => allows (node_of q) None (sink G)) (final T) &&
    forallb (fun '(p, l, q) => allows (node_of p) l (node_of q)) (transitions T).

  Hypothesis Represents : represents = true.

  Lemma chain_earlier v i j s : chain (sink G) v j s -> (i <= j)%nat -> chain (sink G) v i s.
  Proof. destruct 1; constructor; auto. lia. Qed.

  Lemma prepend u l v j s : allows u l v = true -> chain (sink G) v j s ->
    chain (sink G) u j ({| source := u; label := l; target := v; complete := j |} :: s).
  Proof. intros Order%allows_order Chain. now apply (chain_step _ _ {| source := u |}). Qed.

  Lemma trace_of_run p w q : run (transitions T) p w q -> In q (final T) -> forall j missing,
    exists s, chain (sink G) (node_of p) j s /\
      (forall e, In e s -> allows (source e) (label e) (target e) = true) /\
      forall i a, (i < arches sigma missing w)%nat -> In a (if i then missing else sigma) ->
        exists e, In e s /\ complete e = (j + i)%nat /\ label e = Some a.
  Proof.
    apply andb_prop in Represents as [[_ Finals]%andb_prop Moves].
    induction 1 as [q | p q r w Move _ IH | p b q r w Move _ IH]; intros Final j missing.
    - apply (forallb_In Finals) in Final. eexists. split; [exact (prepend _ _ _ j [] Final (chain_end _ _)) |].
      split; [now intros e [<- | []] | cbn; lia].
    - apply (forallb_In Moves) in Move. destruct (IH Final j missing) as (s & Chain & Allowed & Reads).
      eexists. split; [exact (prepend _ _ _ _ _ Move Chain) |]. split; [intros e [<- |]; auto |].
      intros i a Arch Letter. destruct (Reads i a Arch Letter) as (e & E & Read). exists e. cbn. auto.
    - apply (forallb_In Moves) in Move. rewrite arches_cons. pose proof (In_strike (Some b) missing) as Struck.
      destruct (is_nil (strike (Some b) missing)) eqn:Closes;
        [destruct (IH Final (S j) sigma) as (s & Chain%(chain_earlier _ j) & Allowed & Reads); [| lia]
        | destruct (IH Final j (strike (Some b) missing)) as (s & Chain & Allowed & Reads)];
        eexists; (split; [exact (prepend _ _ _ _ _ Move Chain) |]); (split; [intros e [<- |]; auto |]);
        intros [| i] a Arch Letter.
      + destruct (Pos.eq_dec b a) as [-> | Other]; [eexists; split; [now left | cbn; auto] |].
        destruct strike; [| easy]. destruct (proj2 (Struck a)). split; congruence.
      + destruct (Reads i a) as (e & E & Count & Read); [lia | now destruct i |].
        exists e. cbn. intuition lia.
      + destruct (Pos.eq_dec b a) as [-> | Other]; [eexists; split; [now left | cbn; auto] |].
        destruct (Reads O a) as (e & E & Read); [easy | apply Struck; split; congruence |]. exists e. cbn. auto.
      + destruct (Reads (S i) a Arch Letter) as (e & E & Read). exists e. cbn. auto.
  Qed.

  Theorem trace_of_word w k : accepts T w -> (k <= arches sigma sigma w)%nat -> exists s, solves sigma k s.
  Proof.
    intros (p & q & Initial & Final & Run) Many.
    destruct (trace_of_run _ _ _ Run Final O sigma) as (s & Chain & Allowed & Reads).
    apply andb_prop in Represents as [[Starts _]%andb_prop _]. apply (forallb_In Starts) in Initial.
    eexists. split; [exact (prepend _ _ _ _ _ Initial Chain) | intros e [<- |]; auto |].
    intros j a Arch Letter. destruct (Reads j a) as (e & E & Read); [lia | now destruct j |]. exists e. cbn. auto.
  Qed.
End Graph.

(** ** What a trace says about the encoding's variables *)

Definition crosses (e : event) : bool := source e <? target e.

Definition visits (s : trace) (v : node) : bool :=
  (v =? 1) || existsb (fun e => crosses e && (target e =? v)) s.

(** The event that leaves a node. *)
Definition exit (s : trace) (v : node) : option event := find (fun e => crosses e && (source e =? v)) s.

(** end(j, v), for j from 1 to k − 1. *)
Definition has_ended (s : trace) (j : nat) (v : node) : bool :=
  (1 <? v) && existsb (fun e => (j <=? complete e)%nat && (source e <=? v)) s.

Lemma visits_spec s v : visits s v = true <-> v = 1 \/ exists e, In e s /\ source e < target e /\ target e = v.
Proof.
  unfold visits, crosses. rewrite orb_true_iff, existsb_exists.
  setoid_rewrite andb_true_iff. setoid_rewrite Pos.ltb_lt. now setoid_rewrite Pos.eqb_eq.
Qed.

Lemma has_ended_spec s j v :
  has_ended s j v = true <-> 1 < v /\ exists e, In e s /\ (j <= complete e)%nat /\ source e <= v.
Proof.
  unfold has_ended. rewrite andb_true_iff, existsb_exists, Pos.ltb_lt.
  setoid_rewrite andb_true_iff. setoid_rewrite Pos.leb_le. now setoid_rewrite Nat.leb_le.
Qed.

Lemma exit_some s v e : exit s v = Some e -> In e s /\ source e = v /\ source e < target e.
Proof. now intros [E [Crosses%Pos.ltb_lt From%Pos.eqb_eq]%andb_prop]%find_some. Qed.

Section Chain.
  Variables (last : node) (s : trace).
  Hypothesis Chain : chain last 1 0 s.

  Lemma exit_unique e : In e s -> source e < target e -> exit s (source e) = Some e.
  Proof.
    intros E Crosses. destruct (exit s (source e)) as [f |] eqn:Exit.
    - apply exit_some in Exit as (F & From & Leaves).
      destruct (chain_ordered _ _ _ _ Chain e f E F) as [-> | [[] | []]]; [easy | lia | lia].
    - apply (find_none _ _ Exit) in E. unfold crosses in E. apply Pos.ltb_lt in Crosses.
      now rewrite Crosses, Pos.eqb_refl in E.
  Qed.

  (** No crossing of the path jumps over either end of one of its events. *)
  Lemma ends_visited e v : In e s -> v = source e \/ v = target e -> visits s v = true.
  Proof.
    intros E End. apply visits_spec. destruct (Pos.eq_dec v 1); [auto | right].
    pose proof (proj2 (chain_bounds _ _ _ _ Chain) e E).
    destruct (chain_covers _ _ _ _ Chain (Pos.pred v)) as (f & F & Covers); [lia |]. exists f.
    destruct (chain_ordered _ _ _ _ Chain e f E F) as [-> | [[] | []]]; intuition lia.
  Qed.

  Lemma visited_exit v : v < last -> visits s v = true -> exists e, exit s v = Some e.
  Proof.
    intros Before Visited. destruct (chain_covers _ _ _ _ Chain v) as (f & F & Covers); [lia |].
    exists f. replace v with (source f); [apply exit_unique; [easy | lia] |].
    apply visits_spec in Visited as [| (e & E & Enters)]; [lia |].
    destruct (chain_ordered _ _ _ _ Chain e f E F) as [-> | [[] | []]]; lia.
  Qed.

  (** An arch has not ended before the target of any of its events. *)
  Lemma not_ended e v : In e s -> v < target e -> has_ended s (S (complete e)) v = false.
  Proof.
    intros E Before. apply not_true_is_false. intros (_ & f & F & Later & From)%has_ended_spec.
    destruct (chain_ordered _ _ _ _ Chain e f E F) as [-> | [[] | []]]; lia.
  Qed.
End Chain.

(** * What kesu-audit proves

    This is the only Coq file that an auditor must read. It defines automata, k-universality by
    subsequences, what each claim means, and what a checker must guarantee. The other files build
    one such checker, and Coq checks them. *)

From Coq Require Import List NArith.
Import ListNotations.

(** ** Automata *)

Definition state := positive.
Definition letter := positive.
Definition word := list letter.

(** A source, a letter or [None] for an empty move, and a target. *)
Definition transition : Type := state * option letter * state.

Record automaton := {
  initial : list state;
  final : list state;
  transitions : list transition;
  (** The instance's [alphabet], or no letters if it has none. *)
  given : list letter
}.

Inductive run (moves : list transition) : state -> word -> state -> Prop :=
| run_stop q : run moves q [] q
| run_empty p q r w : In (p, None, q) moves -> run moves q w r -> run moves p w r
| run_letter p a q r w : In (p, Some a, q) moves -> run moves q w r -> run moves p (a :: w) r.

Definition accepts (A : automaton) (w : word) : Prop :=
  exists p q, In p (initial A) /\ In q (final A) /\ run (transitions A) p w q.

(** Σ is the given letters and the letters of accepted words. *)
Definition in_sigma (A : automaton) (a : letter) : Prop :=
  In a (given A) \/ exists w, accepts A w /\ In a w.

(** ** k-universality *)

Inductive subsequence : word -> word -> Prop :=
| subsequence_nil w : subsequence [] w
| subsequence_skip u a w : subsequence u w -> subsequence u (a :: w)
| subsequence_take a u w : subsequence u w -> subsequence (a :: u) (a :: w).

(** Every word of [k] letters over Σ is a subsequence of [w]. *)
Definition universal (A : automaton) (k : N) (w : word) : Prop :=
  forall u, N.of_nat (length u) = k -> Forall (in_sigma A) u -> subsequence u w.

(** ** Claims *)

Inductive quantifier := Some_word | Every_word.
Inductive index := Finite (n : N) | Unbounded | Empty.

(** A yes or no for one k, or the index: the maximum for [Some_word], the minimum for [Every_word].
    Or that some words are a suite for k. *)
Inductive claim :=
| Answer (q : quantifier) (k : N) (yes : bool)
| Index (q : quantifier) (i : index)
| Suite (k : N) (words : list word).

(** k-ESU and k-USU. *)
Definition reaches (A : automaton) (q : quantifier) (k : N) : Prop :=
  match q with
  | Some_word => exists w, accepts A w /\ universal A k w
  | Every_word => forall w, accepts A w -> universal A k w
  end.

Definition holds (A : automaton) (c : claim) : Prop :=
  match c with
  | Answer q k true => reaches A q k
  | Answer q k false => ~ reaches A q k
  | Index q (Finite n) => reaches A q n /\ ~ reaches A q (n + 1)
  | Index q Unbounded => (exists w, accepts A w) /\ forall k, reaches A q k
  | Index q Empty => forall w, ~ accepts A w
  | Suite k words =>
    (forall v, In v words -> accepts A v) /\
    forall u w, accepts A w -> subsequence u w -> u <> [] -> (N.of_nat (length u) <= k)%N ->
      exists v, In v words /\ subsequence u v
  end.

(** ** The theorem

    A checker is a function with a proof that whatever it accepts is true. The evidence can be
    anything, so its types need no reading. kesu-audit runs a value of this type. *)

Record checker (evidence : Type) := {
  check : automaton -> claim -> evidence -> bool;
  sound : forall A c e, check A c e = true -> holds A c
}.

(** ** Examples, which show that the definitions can be met and can fail *)

Section Examples.
  Local Open Scope positive_scope.
  Let a := 1. Let b := 2. Let c := 3.

  (** The paper's figure, which accepts any a and b, then ca, then any b and c. *)
  Let figure := {|
    initial := [1]; final := [3]; given := [];
    transitions := [(1, Some a, 1); (1, Some b, 1); (1, Some c, 2);
                    (2, Some a, 3); (3, Some b, 3); (3, Some c, 3)]
  |}.

  Lemma figure_accepts : accepts figure [a; b; c; a; b; c].
  Proof.
    exists 1, 3. cbn. repeat split; auto.
    do 2 (apply run_letter with 1; [cbn; tauto |]). apply run_letter with 2; [cbn; tauto |].
    do 3 (apply run_letter with 3; [cbn; tauto |]). apply run_stop.
  Qed.

  Lemma figure_letters x : in_sigma figure x -> In x [a; b; c].
  Proof.
    intros [[] | (w & (p & q & _ & _ & R) & I)].
    induction R as [| | p y q r w T _ IH]; [easy | auto |]. destruct I as [-> |]; auto.
    repeat destruct T as [T | T]; inversion T; cbn; auto.
  Qed.

  Example figure_has_a_2_universal_word : holds figure (Answer Some_word 2 true).
  Proof.
    exists [a; b; c; a; b; c]. split; [exact figure_accepts |].
    intros u L F. apply (Nat2N.inj _ 2) in L. destruct u as [| x [| y [|]]]; try easy.
    pose proof (figure_letters _ (Forall_inv F)) as X.
    pose proof (figure_letters _ (Forall_inv (Forall_inv_tail F))) as Y.
    destruct X as [<- | [<- | [<- | []]]], Y as [<- | [<- | [<- | []]]];
      repeat (apply subsequence_nil || apply subsequence_take || apply subsequence_skip).
  Qed.

  Example ab_is_not_2_universal : ~ universal figure 2 [a; b].
  Proof.
    assert (A : in_sigma figure a) by (right; eexists; split; [exact figure_accepts | now left]).
    intros U. specialize (U [a; a] eq_refl (Forall_cons _ A (Forall_cons _ A (Forall_nil _)))).
    repeat match goal with S : subsequence (_ :: _) _ |- _ => inversion_clear S end.
  Qed.

  (** The language of just a and b, which no one word covers. *)
  Let fork := {| initial := [1]; final := [2]; given := []; transitions := [(1, Some a, 2); (1, Some b, 2)] |}.

  Lemma fork_words w : accepts fork w <-> In w [[a]; [b]].
  Proof.
    split.
    - intros (p & q & [<- | []] & [<- | []] & R).
      repeat match goal with
      | R : run _ 1 _ _ |- _ => inversion_clear R | R : run _ 2 _ _ |- _ => inversion_clear R
      | T : In _ (transitions _) |- _ => destruct T as [T | [T | []]]; inversion T; subst; clear T
      end; cbn; auto.
    - intros [<- | [<- | []]]; exists 1, 2; cbn; eauto 8 using run, in_eq, in_cons.
  Qed.

  Example a_and_b_are_a_suite : holds fork (Suite 2 [[a]; [b]]).
  Proof. split; [apply fork_words |]. intros u w W%fork_words. eauto. Qed.

  Example a_alone_is_no_suite : ~ holds fork (Suite 1 [[a]]).
  Proof.
    intros [_ Covers]. destruct (Covers [b] [b]) as (v & [<- | []] & S); auto using subsequence; try easy.
    - apply fork_words. cbn. auto.
    - repeat match goal with S : subsequence (_ :: _) _ |- _ => inversion_clear S end.
  Qed.
End Examples.

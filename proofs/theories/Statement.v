(** * What kesu-audit proves

    This is the only Coq file that an auditor must read. It defines automata, k-universality by
    subsequences, what each claim means, regexes, formulas, and what a checker must guarantee. The
    other files build one such checker, and Coq checks them. The examples at the end are optional. *)

From Coq Require Import Bool List NArith.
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

(** ** Regexes

    ∅ is [One_of []], and ε is [Concat []]. A star is a [Repeat] from 0 with no [most]. *)

Inductive regex :=
| One_of (letters : list letter)
| Concat (parts : list regex)
| Union (branches : list regex)
| Repeat (body : regex) (least : N) (most : option N).

Definition is_up_to (most : option N) (n : nat) : Prop :=
  match most with Some m => (N.of_nat n <= m)%N | None => True end.

Inductive matches : regex -> word -> Prop :=
| match_letter letters a : In a letters -> matches (One_of letters) [a]
| match_nothing : matches (Concat []) []
| match_parts r rest u v : matches r u -> matches (Concat rest) v -> matches (Concat (r :: rest)) (u ++ v)
| match_branch branches r w : In r branches -> matches r w -> matches (Union branches) w
| match_copies r least most n w : (least <= N.of_nat n)%N -> is_up_to most n ->
    matches (Concat (repeat r n)) w -> matches (Repeat r least most) w.

(** ** Instances, and the keys [only] and [length] *)

Inductive instance := Automaton (A : automaton) | Regex (r : regex) (alphabet : list letter).

Definition has_word (s : instance) (w : word) : Prop :=
  match s with Automaton A => accepts A w | Regex r _ => matches r w end.

Definition has_letter (s : instance) (a : letter) : Prop :=
  In a (match s with Automaton A => given A | Regex _ alphabet => alphabet end) \/
  exists w, has_word s w /\ In a w.

Record narrowing := { only : option (list letter); longest : option N }.

Definition whole : narrowing := {| only := None; longest := None |}.

(** Under [only], the other letters are passed over. They still count towards the length. *)
Definition shown (n : narrowing) (w : word) : word :=
  match only n with Some letters => filter (fun a => existsb (Pos.eqb a) letters) w | None => w end.

Definition narrowed_word (s : instance) (n : narrowing) (v : word) : Prop :=
  exists w, has_word s w /\ is_up_to (longest n) (length w) /\ v = shown n w.

Definition narrowed_letter (s : instance) (n : narrowing) (a : letter) : Prop :=
  match only n with Some letters => In a letters | None => has_letter s a end.

Definition describes (A : automaton) (s : instance) (n : narrowing) : Prop :=
  (forall v, accepts A v <-> narrowed_word s n v) /\ (forall a, in_sigma A a <-> narrowed_letter s n a).

(** Any automaton with these words and this Σ will do, as [all_descriptions_agree] shows below. *)
Definition holds_of (s : instance) (n : narrowing) (c : claim) : Prop :=
  exists A, describes A s n /\ holds A c.

(** ** Formulas *)

(** A variable, and whether it is taken as it is or negated. *)
Record literal := { variable : positive; sign : bool }.
Definition clause := list literal.
Definition cnf := list clause.
Definition assignment := positive -> bool.

Definition is_true (rho : assignment) (l : literal) : bool := eqb (rho (variable l)) (sign l).
Definition satisfies (rho : assignment) (c : clause) : Prop := existsb (is_true rho) c = true.
Definition satisfiable (f : cnf) : Prop := exists rho, forall c, In c f -> satisfies rho c.

(** Whether some word is 1-universal, if the claim tells. *)
Definition tells (c : claim) : option bool :=
  match c with
  | Answer Some_word 1 yes => Some yes
  | Index Some_word (Finite n) => Some (0 <? n)%N
  | Index Some_word Unbounded => Some true
  | _ => None
  end.

(** ** The theorem

    A checker is a function with a proof that whatever it accepts is true. The evidence can be
    anything, so its types need no reading. *)

Record checker (evidence : Type) := {
  check : automaton -> claim -> evidence -> bool;
  sound : forall A c e, check A c e = true -> holds A c
}.

(** kesu-audit runs a value of this type, which does the same for instances and formulas.
    A formula stands for the instance that [reduce] makes of it. Whichever that is, [reduce_right] says
    what a claim about it means for the formula. [decide] is a short cut that needs no automaton. *)

Record auditor (prepared evidence short_cut : Type) := {
  prepare : instance -> narrowing -> option prepared;
  audit : prepared -> claim -> evidence -> bool;
  audit_sound : forall s n p c e, prepare s n = Some p -> audit p c e = true -> holds_of s n c;

  reduce : cnf -> instance;
  reduce_right : forall f c yes, holds_of (reduce f) whole c -> tells c = Some yes -> satisfiable f <-> yes = true;
  decide : cnf -> short_cut -> option bool;
  decide_sound : forall f e yes, decide f e = Some yes -> holds_of (reduce f) whole (Answer Some_word 1 yes)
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

  (** The regex a(b|c)+. *)
  Let plus := Concat [One_of [a]; Repeat (Union [One_of [b]; One_of [c]]) 1 None].

  Example plus_matches_abc : matches plus [a; b; c].
  Proof.
    apply (match_parts _ _ [a] [b; c]); [constructor; now left |].
    apply (match_parts _ _ [b; c] []); [| constructor]. apply match_copies with 2%nat; try easy.
    apply (match_parts _ _ [b] [c]); [| apply (match_parts _ _ [c] []); [| constructor]].
    - apply match_branch with (One_of [b]); [| constructor]; cbn; auto.
    - apply match_branch with (One_of [c]); [| constructor]; cbn; auto.
  Qed.

  Lemma plus_starts_with_a w : matches plus w -> exists v, w = a :: v.
  Proof. inversion_clear 1 as [| | ? ? u v First | |]. inversion_clear First as [? ? Read | | | |]. destruct Read as [<- | []]. now exists v. Qed.

  Example plus_does_not_match_bc : ~ matches plus [b; c].
  Proof. now intros [v [=]]%plus_starts_with_a. Qed.

  Example only_passes_over_b : narrowed_word (Regex plus []) {| only := Some [a; c]; longest := Some 3%N |} [a; c].
  Proof. exists [a; b; c]. repeat split; [exact plus_matches_abc | easy]. Qed.

  Example length_counts_hidden_letters : ~ narrowed_word (Regex plus []) {| only := Some [c]; longest := Some 0%N |} [].
  Proof. intros (w & [v ->]%plus_starts_with_a & Short & _). now apply Short. Qed.

  Let x := {| variable := 1; sign := true |}.
  Let not_x := {| variable := 1; sign := false |}.
  Let y := {| variable := 2; sign := true |}.

  Example x_or_y_and_not_x : satisfiable [[x; y]; [not_x]].
  Proof. exists (Pos.eqb 2). now intros d [<- | [<- | []]]. Qed.

  Example x_and_not_x : ~ satisfiable [[x]; [not_x]].
  Proof.
    intros [rho All]. generalize (All [x] (in_eq _ _)), (All [not_x] (in_cons _ _ _ (in_eq _ _))).
    unfold satisfies, is_true. cbn. now destruct (rho 1).
  Qed.
End Examples.

Lemma all_descriptions_agree A B s n c : describes A s n -> describes B s n -> holds A c -> holds B c.
Proof.
  intros [Words_A Letters_A] [Words_B Letters_B].
  assert (Words : forall w, accepts A w <-> accepts B w) by (intros w; now rewrite Words_A, Words_B).
  assert (Universal : forall k w, universal A k w <-> universal B k w).
  { split; intros U u Length Over; apply U; auto; revert Over; apply Forall_impl; intros a; now rewrite Letters_A, Letters_B. }
  assert (Reaches : forall q k, reaches A q k <-> reaches B q k).
  { intros [|] k; cbn; setoid_rewrite Words; now setoid_rewrite Universal. }
  destruct c as [q k [|] | q [m | |] |]; cbn; repeat setoid_rewrite Reaches; repeat setoid_rewrite Words; auto.
Qed.

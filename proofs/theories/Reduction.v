(** * The paper's reduction: a formula is satisfiable exactly if its regex has a 1-universal word

    The nth clause is letter n. Each variable offers two words: the clauses that it satisfies when true,
    and those when false. The regex is these choices in a row. *)

From Kesu Require Export Narrowed Lrat.
Local Open Scope N_scope.

Definition clause_letters (f : cnf) : list letter := mapped (fun x => N.succ_pos (fst x)) (indexed f).

(** For the key of each literal, the letters of the clauses that hold it. *)
Definition holders (f : cnf) : positive -> word :=
  get [] (group (expand (fun '(i, c) => let a := N.succ_pos i in mapped (fun l => (key l, a)) c) (indexed f))).

Definition variables (f : cnf) : list positive := members (set_of (expand (mapped variable) f)).

Definition spelled (w : word) : regex := Concat (mapped (fun a => One_of [a]) w).

Definition choices (word_for : positive -> word) (xs : list positive) : regex :=
  Concat (mapped (fun x => Union [spelled (word_for (xO x)); spelled (word_for (xI x))]) xs).

Definition reduction (f : cnf) : instance := Regex (choices (holders f) (variables f)) (clause_letters f).

Lemma In_holders f l a : In a (holders f (key l)) <-> exists i c, In (i, c) (indexed f) /\ In l c /\ a = N.succ_pos i.
Proof.
  unfold holders. rewrite In_group, In_expand. split.
  - intros ([i c] & Listed & Member). rewrite mapped_map in Member.
    apply in_map_iff in Member as (m & [= ->%key_injective <-] & Member). eauto.
  - intros (i & c & Listed & Member & ->). exists (i, c). rewrite mapped_map, in_map_iff. eauto.
Qed.

Lemma In_clause_letters f a : In a (clause_letters f) <-> exists i c, In (i, c) (indexed f) /\ a = N.succ_pos i.
Proof.
  unfold clause_letters. rewrite mapped_map, in_map_iff. split; [intros ([i c] & <- & ?) | intros (i & c & ? & ->); exists (i, c)]; eauto.
Qed.

Lemma matches_spelled v : forall w, matches (spelled v) w <-> w = v.
Proof.
  unfold spelled. rewrite mapped_map. induction v as [| a v IH]; intros w; split; cbn [map].
  - apply matches_nothing.
  - intros ->. constructor.
  - intros (u & rest & First & ->%IH & ->)%matches_parts. inversion_clear First as [? ? Read | | | |]. now destruct Read as [<- | []].
  - intros ->. apply (match_parts _ _ [a]); [constructor; now left | now apply IH].
Qed.

Definition chosen (word_for : positive -> word) (rho : assignment) (xs : list positive) : word :=
  flat_map (fun x => word_for (key {| variable := x; sign := rho x |})) xs.

Lemma matches_choices word_for xs : NoDup xs -> forall w, matches (choices word_for xs) w <-> exists rho, w = chosen word_for rho xs.
Proof.
  unfold choices. rewrite mapped_map. induction 1 as [| x xs Fresh _ IH]; intros w; split; cbn [map].
  - intros ->%matches_nothing. now exists (fun _ => true).
  - intros [rho ->]. constructor.
  - intros (u & v & First & [rho ->]%IH & ->)%matches_parts.
    assert (exists b, u = word_for (key {| variable := x; sign := b |})) as [b ->].
    { inversion_clear First as [| | | ? ? ? Branch Word |].
      destruct Branch as [<- | [<- | []]]; apply matches_spelled in Word; [exists true | exists false]; easy. }
    exists (fun y => if (y =? x)%positive then b else rho y). unfold chosen. cbn [flat_map]. rewrite Pos.eqb_refl. f_equal.
    rewrite !flat_map_concat_map. f_equal. apply map_ext_in. intros y Later. now destruct (Pos.eqb_spec y x) as [-> |].
  - intros [rho ->]. apply match_parts; [| apply IH; now exists rho].
    eapply match_branch; [| now apply matches_spelled]. destruct (rho x); cbn [key sign variable In]; auto.
Qed.

Lemma In_chosen f rho a : In a (chosen (holders f) rho (variables f)) <->
  exists i c, In (i, c) (indexed f) /\ satisfies rho c /\ a = N.succ_pos i.
Proof.
  unfold chosen, satisfies. rewrite in_flat_map. setoid_rewrite In_holders. setoid_rewrite existsb_exists. split.
  - intros (x & _ & i & c & Listed & Member & ->). exists i, c. repeat split; auto. eexists. split; [exact Member | apply eqb_reflx].
  - intros (i & c & Listed & ([x s] & Member & True_one%eqb_prop) & ->). cbn in True_one. subst s. exists x. split; [| eauto].
    apply In_members, mem_set_of, In_expand. exists c. split; [eapply nth_error_In, In_indexed, Listed |].
    rewrite mapped_map. apply (in_map variable _ _ Member).
Qed.

Lemma one_universal A k w : 0 < k -> universal A k w -> forall a, in_sigma A a -> In a w.
Proof.
  intros Positive Universal a Letter. specialize (Universal (a :: repeat a (N.to_nat k - 1))).
  assert (Holds : subsequence (a :: repeat a (N.to_nat k - 1)) w).
  { apply Universal; [cbn [length]; rewrite repeat_length; lia |]. apply Forall_forall. now intros b [<- | ->%repeat_spec]. }
  clear - Holds. induction w; inversion Holds; cbn; auto.
Qed.

Lemma universal_one A w : (forall a, in_sigma A a -> In a w) -> universal A 1 w.
Proof.
  intros All [| a [| b u]] Length Letters; cbn [length] in Length; try lia. apply Forall_inv, All in Letters.
  clear - Letters. induction w; [easy |]. destruct Letters as [-> |]; auto using subsequence.
Qed.

Theorem reduction_right f A : describes A (reduction f) whole -> satisfiable f <-> reaches A Some_word 1.
Proof.
  intros [Narrowed Letters].
  assert (Words : forall w, has_word (reduction f) w <-> exists rho, w = chosen (holders f) rho (variables f))
    by apply matches_choices, NoDup_members.
  assert (Accepts : forall w, accepts A w <-> has_word (reduction f) w).
  { intros w. rewrite Narrowed. split; [now intros (v & ? & _ & ->) | now exists w]. }
  split.
  - intros [rho All]. exists (chosen (holders f) rho (variables f)). split; [apply Accepts, Words; eauto |].
    apply universal_one. intros a Letter%Letters. apply In_chosen.
    assert (exists i c, In (i, c) (indexed f) /\ a = N.succ_pos i) as (i & c & Listed & ->).
    { destruct Letter as [Given%In_clause_letters | (w & [other ->]%Words & (i & c & ? & _ & ?)%In_chosen)]; eauto. }
    exists i, c. repeat split; auto. eapply All, nth_error_In, In_indexed, Listed.
  - intros (w & [rho ->]%Accepts%Words & Universal). exists rho. intros c [n Item]%In_nth_error.
    rewrite <- (Nat2N.id n) in Item. pose proof Item as Listed%In_indexed.
    assert (Letter : in_sigma A (N.succ_pos (N.of_nat n))) by (apply Letters; left; apply In_clause_letters; eauto).
    apply (one_universal _ 1 _ eq_refl Universal), In_chosen in Letter as (i & d & Other%In_indexed & Holds & Same%(f_equal N.pos)).
    rewrite !N.succ_pos_spec in Same. apply N.succ_inj in Same. congruence.
Qed.

Theorem claims_tell f c yes : holds_of (reduction f) whole c -> tells c = Some yes -> satisfiable f <-> yes = true.
Proof.
  intros (A & Describes & Holds) Tells. rewrite (reduction_right _ _ Describes).
  destruct c as [[|] [| [| |]] answer | [|] [n | |] |]; try easy; injection Tells as <-; cbn [holds] in Holds.
  - now destruct answer.
  - destruct Holds as [(w & Accepted & Universal) Most], (N.ltb_spec 0 n) as [Positive |]; [| now replace n with 0 in Most by lia].
    split; auto. exists w. split; auto. eapply universal_one, one_universal; eauto.
  - split; auto. intros _. apply Holds.
Qed.

(** ** Evidence about the formula itself *)

Inductive short_cut := Model (true_variables : list positive) | Refuted (steps : derivation).

Definition database_of (f : cnf) : database :=
  snd (fold_left (fun now c => (Pos.succ (fst now), store (fst now) (Some c) (snd now))) f (1%positive, no_clauses)).

Lemma database_modelled rho f : (forall c, In c f -> satisfies rho c) -> models rho (database_of f).
Proof.
  unfold database_of. induction f as [| c f IH] using rev_ind; intros All; [apply models_nothing |].
  rewrite fold_left_app. apply models_store; [apply IH; auto using in_or_app | intros d [= <-]; apply All, in_elt].
Qed.

Definition check_formula (f : cnf) (e : short_cut) : option bool :=
  match e with
  | Model true_variables =>
    let values := set_of true_variables in
    if forallb (existsb (is_true (fun x => mem x values))) f then Some true else None
  | Refuted steps => if refutes (database_of f) steps then Some false else None
  end.

Theorem check_formula_sound f e yes : check_formula f e = Some yes -> holds_of (reduction f) whole (Answer Some_word 1 yes).
Proof.
  intros Checked. pose proof (narrow_right (reduction f) whole _ eq_refl) as Describes.
  eexists. split; [exact Describes |]. apply reduction_right in Describes. destruct e as [true_variables | steps]; cbn [check_formula] in Checked.
  - destruct forallb eqn:All; [| easy]. injection Checked as <-. apply Describes. eexists. intros c. apply (forallb_In All).
  - destruct refutes eqn:Refutes; [| easy]. injection Checked as <-. intros [rho All]%Describes. revert Refutes.
        now apply (refutes_sound rho), database_modelled.
Qed.

(** * The verdict: what the evidence establishes, and whether the claim follows *)

(** kesu's own checker also enforces rules of the format that soundness does not need.
    In the terms of docs/certificates.md, this one is more lenient in these ways:

    - It ignores the digest, and counts a witness's arches from its run.
    - In a set it counts only letters of the alphabet, once each. Tables may be over any sets.
    - Levels have no limit. A state without an entry or block gets a default one.
    - Entries need not be well formed. A useful state's entry only needs a vector no larger than
      that of a new arch. A table also covers by its smaller vectors.
    - A suite needs no blocks. Evidence for another sort of claim is ignored.
    - A tally is checked one transition at a time, with the blocks in any order.
    - In prices, lists and sets may have any length, and a pair may be at any block. The search of a
      level with no entry is ignored.
    - In LRAT, ids may come in any order, and deletions may name any id. Every format may have new
      variables and RAT steps. Lines may be blank or follow the empty clause.
    - For a formula, a witness need only make the choices of a satisfying assignment. *)

From Kesu Require Import Witness Invariant Tally Prices Labels Refutation Suite.
Local Open Scope N_scope.

Record evidence := {
  its_witness : option witness;
  its_cycle : option lasso;
  its_invariant : option invariant;
  its_lrat : option refutation;
  its_tally : option tally;
  its_prices : option prices;
  its_labels : option labelling;
  its_runs : list witness
}.

(** ** Claims about an empty language, or over an empty Σ *)

Definition fits_empty_language (c : claim) : bool :=
  match c with
  | Answer Some_word _ yes => negb yes
  | Answer Every_word _ yes => yes
  | Index _ Empty => true
  | Index _ _ | Suite _ _ => false
  end.

Lemma empty_language A c : (forall w, ~ accepts A w) -> fits_empty_language c = true -> holds A c.
Proof. intros No_word. destruct c as [[|] k [|] | q [| |] |]; cbn; firstorder congruence. Qed.

Definition fits_unbounded (c : claim) : bool :=
  match c with Answer _ _ yes => yes | Index _ Unbounded => true | _ => false end.

Definition quantifier_of (c : claim) : quantifier := match c with Answer q _ _ | Index q _ => q | Suite _ _ => Some_word end.

Lemma unbounded A c : (exists w, accepts A w) -> (forall k, reaches A (quantifier_of c) k) ->
  fits_unbounded c = true -> holds A c.
Proof. destruct c as [q k [|] | q [| |] |]; cbn; auto; easy. Qed.

Lemma empty_sigma A k w : lists_sigma A [] -> universal A k w.
Proof. intros [Exact _] [| a u] _ Letters; [constructor |]. now apply Forall_inv, Exact in Letters. Qed.

(** ** Claims that follow from bounds *)

(** The index is at least each of [lower], which holds 0, and at most each of [upper]. *)
Definition follows (lower upper : list N) (c : claim) : bool :=
  let is_reached k := existsb (N.leb k) lower in
  let is_missed k := existsb (fun n => n <? k) upper in
  match c with
  | Answer _ k true => is_reached k
  | Answer _ k false => is_missed k
  | Index _ (Finite n) => is_reached n && is_missed (n + 1)
  | _ => false
  end.

Lemma follows_sound A lower upper c :
  (forall n k, In n lower -> k <= n -> reaches A (quantifier_of c) k) ->
  (forall n k, In n upper -> n < k -> ~ reaches A (quantifier_of c) k) ->
  follows lower upper c = true -> holds A c.
Proof.
  intros Lower Upper.
  assert (Yes : forall k, existsb (N.leb k) lower = true -> reaches A (quantifier_of c) k).
  { intros k (n & Bound & Less%N.leb_le)%existsb_exists. eauto. }
  assert (No : forall k, existsb (fun n => n <? k) upper = true -> ~ reaches A (quantifier_of c) k).
  { intros k (n & Bound & Less%N.ltb_lt)%existsb_exists. eauto. }
  destruct c as [q k [|] | q [n | |] |]; cbn in *; auto; try easy. intros [? ?]%andb_prop. auto.
Qed.

(** A piece of evidence gives no fact if it is absent, and [None] if it fails its check. *)
Definition facts {X} (check : X -> option N) (piece : option X) : option (list N) :=
  match piece with None => Some [] | Some e => option_map (fun n => [n]) (check e) end.

Lemma facts_sound {X} (check : X -> option N) piece found n :
  facts check piece = Some found -> In n found -> exists e, check e = Some n.
Proof.
  destruct piece as [e |]; cbn; [destruct (check e) eqn:Checked |]; intros [= <-]; [| easy].
  intros [<- | []]. eauto.
Qed.

Definition judge (T : automaton) (sigma : list letter) (c : claim) (e : evidence) : bool :=
  match
    facts (check_witness T sigma) (its_witness e),
    facts (fun lasso => if check_cycle T sigma lasso then Some 0 else None) (its_cycle e),
    facts (check_invariant T sigma) (its_invariant e), facts (check_refutation T sigma) (its_lrat e),
    facts (check_tally T sigma) (its_tally e), facts (check_prices T sigma) (its_prices e),
    facts (check_labels T sigma) (its_labels e)
  with
  | Some word, Some cycle, Some ceiling, Some refuted, Some counted, Some priced, Some floor =>
    match quantifier_of c with
    | Some_word => if is_nil cycle then follows (0 :: word) (ceiling ++ refuted ++ counted ++ priced) c else fits_unbounded c
    | Every_word => follows (0 :: floor) word c
    end
  | _, _, _, _, _, _, _ => false
  end.

Lemma judge_sound A T sigma c e :
  (forall w, accepts A w <-> accepts T w) -> lists_sigma A sigma -> sigma <> [] -> (exists w, accepts A w) ->
  judge T sigma c e = true -> holds A c.
Proof.
  intros Same Sigma Letters Some_accepted. pose proof (sigma_distinct _ _ Sigma) as Distinct.
  pose proof (fun k w => universal_arches sigma Letters A k w Sigma) as Arches. unfold judge.
  destruct (facts _ (its_witness e)) as [word |] eqn:Word; [| easy].
  destruct (facts _ (its_cycle e)) as [cycle |] eqn:Cycle; [| easy].
  destruct (facts _ (its_invariant e)) as [ceiling |] eqn:Ceiling; [| easy].
  destruct (facts _ (its_lrat e)) as [refuted |] eqn:Refuted; [| easy].
  destruct (facts _ (its_tally e)) as [counted |] eqn:Counted; [| easy].
  destruct (facts _ (its_prices e)) as [priced |] eqn:Priced; [| easy].
  destruct (facts _ (its_labels e)) as [floor |] eqn:Floor; [| easy].
  assert (Witness : forall n, In n word -> exists w, accepts A w /\ N.of_nat (arches sigma sigma w) = n).
  { intros n [x Checked]%(facts_sound _ _ _ _ Word). setoid_rewrite Same. eauto using witness_sound. }
  destruct (quantifier_of c) eqn:Asked; [destruct cycle as [| n rest]; cbn [is_nil] |].
  - apply follows_sound; rewrite Asked.
    + intros n k [<- | (w & Accepted & <-)%Witness] Few; [destruct Some_accepted as [w Accepted] |];
        exists w; rewrite Arches; split; auto; lia.
    + intros n k Bound Many (w & Accepted%Same & Universal%Arches).
      enough (Most : at_most T sigma n) by (apply Most in Accepted; lia). rewrite !in_app_iff in Bound.
      destruct Bound as [[x ?]%(facts_sound _ _ _ _ Ceiling) | [[x ?]%(facts_sound _ _ _ _ Refuted) |
        [[x ?]%(facts_sound _ _ _ _ Counted) | [x ?]%(facts_sound _ _ _ _ Priced)]]];
        eauto using invariant_sound, refutation_sound, tally_sound, prices_sound.
  - apply unbounded; auto. rewrite Asked. intros k.
    destruct (facts_sound _ _ _ n Cycle) as [x Checked]; [now left |]. cbn beta in Checked.
    destruct (check_cycle T sigma x) eqn:Round; [| easy].
    destruct (cycle_sound _ _ _ Round (N.to_nat k)) as (w & Accepted%Same & Holds). exists w. split; auto.
    intros u Length Over. rewrite Forall_forall in Over. apply Holds; [lia |]. intros a Letter. apply Sigma; auto.
  - apply follows_sound; rewrite Asked.
    + intros n k [<- | [x Checked]%(facts_sound _ _ _ _ Floor)] Few w Accepted%Same; apply Arches; [lia |].
      apply labels_sound in Checked; auto. apply Checked in Accepted. lia.
    + intros n k (w & Accepted & <-)%Witness Many Every. apply Every, Arches in Accepted. lia.
Qed.

Definition about_index (T : automaton) (c : claim) (e : evidence) : bool :=
  let sigma := sigma_of T in
  if is_nil (initial T) then fits_empty_language c
  else if is_nil sigma then fits_unbounded c
  else judge T sigma c e.

Lemma about_index_sound A T c e : trim A = Some T -> about_index T c e = true -> holds A c.
Proof.
  unfold about_index. intros (Same & Sigma & Word)%trim_sound. destruct (is_nil (initial T)) eqn:No_start.
  { apply empty_language. intros w (p & _ & Initial & _)%Same. now destruct (initial T). }
  destruct Word as [w Accepted]; [now destruct (initial T) |].
  destruct (sigma_of T) as [| a rest]; cbn [is_nil].
  - apply unbounded; eauto. intros k. destruct (quantifier_of c); cbn; eauto using empty_sigma.
  - apply judge_sound; eauto. easy.
Qed.

(** [T] is the useful part of the automaton. *)
Definition about_trimmed (T : automaton) (c : claim) (e : evidence) : bool :=
  match c with
  | Suite k words => check_suite T k words (its_runs e)
  | _ => about_index T c e
  end.

Lemma about_trimmed_sound A T c e : trim A = Some T -> about_trimmed T c e = true -> holds A c.
Proof. intros Trimmed. destruct c; try now apply about_index_sound. now apply suite_sound, (trim_sound A T). Qed.

Definition verdict (A : automaton) (c : claim) (e : evidence) : bool :=
  match trim A with Some T => about_trimmed T c e | None => false end.

Theorem verdict_sound A c e : verdict A c e = true -> holds A c.
Proof. unfold verdict. destruct (trim A) as [T |] eqn:Trimmed; [now apply about_trimmed_sound | easy]. Qed.

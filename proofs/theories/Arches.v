(** * Arches

    A word is k-universal exactly if it has k arches (Hébrard). All other files count arches. *)

From Kesu Require Export Statement Tries.

(** The letters still missing after a transition with this label. *)
Definition strike (label : option letter) (missing : list letter) : list letter :=
  match label with
  | Some a => filter (fun b => negb (b =? a)%positive) missing
  | None => missing
  end.

Lemma In_strike label missing b : In b (strike label missing) <-> In b missing /\ label <> Some b.
Proof.
  destruct label as [a |]; cbn; [| easy].
  rewrite filter_In, negb_true_iff, Pos.eqb_neq. intuition congruence.
Qed.

Lemma NoDup_strike label missing : NoDup missing -> NoDup (strike label missing).
Proof. destruct label; cbn; auto using NoDup_filter. Qed.

Lemma subsequence_tail a u w : subsequence (a :: u) w -> subsequence u w.
Proof. induction w; inversion 1; subst; apply subsequence_skip; auto. Qed.

Lemma subsequence_firstn n : forall u w, subsequence u w -> subsequence (firstn n u) w.
Proof.
  intros u w Sub. revert n. induction Sub as [| u a w _ IH | a u w _ IH]; intros n.
  - rewrite firstn_nil. constructor.
  - now apply subsequence_skip.
  - destruct n; cbn; auto using subsequence.
Qed.

(** Σ as a list. *)
Record lists_sigma (A : automaton) (sigma : list letter) : Prop := {
  sigma_exact : forall a, In a sigma <-> in_sigma A a;
  sigma_distinct : NoDup sigma
}.

Section Arches.
  Variable sigma : list letter.

  (** The arches of [w], if the first needs only the letters [missing]. *)
  Fixpoint arches (missing : list letter) (w : word) : nat :=
    match w with
    | [] => 0
    | a :: w =>
      match strike (Some a) missing with
      | [] => S (arches sigma w)
      | left_over => arches left_over w
      end
    end.

  Lemma arches_cons missing a w :
    arches missing (a :: w) =
    if is_nil (strike (Some a) missing) then S (arches sigma w) else arches (strike (Some a) missing) w.
  Proof. cbn [arches]. now destruct strike. Qed.

  Lemma arches_give_subsequences w : forall missing a u,
    In a missing -> incl u sigma -> length u < arches missing w -> subsequence (a :: u) w.
  Proof.
    induction w as [| b w IH]; intros missing a u Missing Letters Long; [cbn in Long; lia |].
    rewrite arches_cons in Long. pose proof (In_strike (Some b) missing) as Struck.
    destruct (Pos.eq_dec b a) as [-> | Other].
    - apply subsequence_take. destruct (strike (Some a) missing) as [| c rest]; cbn [is_nil] in Long.
      + destruct u as [| c u]; [constructor |]. apply incl_cons_inv in Letters.
        apply (IH sigma); cbn in Long; intuition lia.
      + apply (subsequence_tail c), (IH (c :: rest)); cbn; auto.
    - assert (Still : In a (strike (Some b) missing)) by (apply Struck; intuition congruence).
      apply subsequence_skip. destruct strike; [easy | eauto].
  Qed.

  Hypothesis sigma_not_empty : sigma <> [].

  (** The last letter of each arch, and then one that the rest lacks. *)
  Lemma absent_subsequence w : forall missing, missing <> [] -> incl missing sigma ->
    exists a u, In a missing /\ incl u sigma /\ length u = arches missing w /\ ~ subsequence (a :: u) w.
  Proof.
    induction w as [| b w IH]; intros missing Some_missing Letters.
    - destruct missing as [| a rest]; [easy |]. exists a, []. cbn. repeat split; auto; easy.
    - rewrite arches_cons. pose proof (In_strike (Some b) missing) as Struck.
      destruct (strike (Some b) missing) as [| c rest]; cbn [is_nil].
      + destruct (IH sigma sigma_not_empty (incl_refl _)) as (a & u & A & U & L & Absent).
        destruct missing as [| c rest]; [easy |]. exists c, (a :: u).
        repeat split; cbn; auto using incl_cons.
        inversion 1; subst; eauto using subsequence_tail.
      + destruct (IH (c :: rest)) as (a & u & A & U & L & Absent); [easy | firstorder |].
        apply Struck in A. exists a, u. repeat split; try tauto.
        inversion 1; subst; tauto.
  Qed.

  Theorem universal_arches A k w : lists_sigma A sigma ->
    universal A k w <-> (k <= N.of_nat (arches sigma w))%N.
  Proof.
    intros [Exact _]. split.
    - intros Universal. apply N.le_ngt. intros Few.
      destruct (absent_subsequence w sigma sigma_not_empty (incl_refl _)) as (a & u & I & U & L & Absent).
      set (padding := repeat a (N.to_nat k - length (a :: u))).
      assert (Padded : subsequence ((a :: u) ++ padding) w).
      { apply Universal.
        - unfold padding. rewrite app_length, repeat_length. cbn [length]. lia.
        - apply Forall_forall. intros x [[<- | X] | X%repeat_spec]%in_app_or; apply Exact; subst; auto. }
      apply (subsequence_firstn (length (a :: u) + 0)) in Padded.
      rewrite firstn_app_2, app_nil_r in Padded. auto.
    - intros Many [| a u] L F; [constructor |]. rewrite Forall_forall in F.
      apply (arches_give_subsequences w sigma); [| intros x X | cbn [length] in L; lia];
        apply Exact, F; cbn; auto.
  Qed.

  (** ** Following a run

      Evidence about all words gives a property of a state, the arches so far and the missing
      letters. If each transition keeps it, it holds at the end of every run. *)

  Definition after (label : option letter) (P : nat -> list letter -> Prop) j missing : Prop :=
    if is_nil (strike label missing) then P (S j) sigma else P j (strike label missing).

  Lemma along_run moves (P : state -> nat -> list letter -> Prop) :
    NoDup sigma ->
    (forall p label q j missing, In (p, label, q) moves -> NoDup missing -> incl missing sigma ->
       P p j missing -> after label (P q) j missing) ->
    forall p w q, run moves p w q -> P p 0 sigma -> exists missing, P q (arches sigma w) missing.
  Proof.
    intros Distinct Kept p w q Run.
    enough (General : forall j missing, missing <> [] -> NoDup missing -> incl missing sigma ->
      P p j missing -> exists rest, P q (j + arches missing w) rest)
      by (apply (General 0); auto using incl_refl).
    induction Run as [| p q r w Move _ IH | p a q r w Move _ IH]; intros j missing Some_missing D I Holds.
    - exists missing. cbn. now rewrite <- plus_n_O.
    - apply IH; auto. specialize (Kept _ _ _ _ _ Move D I Holds). now destruct missing.
    - specialize (Kept _ _ _ _ _ Move D I Holds). rewrite arches_cons. unfold after in Kept.
      destruct (is_nil (strike (Some a) missing)) eqn:Closes.
      + rewrite <- plus_n_Sm. apply (IH (S j)); auto using incl_refl.
      + apply IH; auto using NoDup_strike; [now destruct strike |]. intros b [B _]%In_strike. auto.
  Qed.
End Arches.

(** The two kinds of fact about all accepted words. *)
Definition at_most (A : automaton) sigma (bound : N) : Prop :=
  forall w, accepts A w -> (N.of_nat (arches sigma sigma w) <= bound)%N.

Definition at_least (A : automaton) sigma (bound : N) : Prop :=
  forall w, accepts A w -> (bound <= N.of_nat (arches sigma sigma w))%N.

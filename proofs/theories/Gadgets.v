(** * The gadgets [all] and [choose] of docs/encoding.md *)

From Kesu Require Export Program.

(** Reduces the truth of a short clause to a question about Booleans. *)
Ltac clause_value := cbn [existsb]; rewrite ?value_no, ?orb_false_r.

Definition is_choice (choice : option positive) (x : positive) : bool :=
  match choice with Some y => (x =? y)%positive | None => false end.

Lemma is_choice_spec choice x : is_choice choice x = true <-> choice = Some x.
Proof. destruct choice; cbn; [rewrite Pos.eqb_eq |]; intuition congruence. Qed.

Section Gadgets.
  Context {solution : Type}.

  (** ** all *)

  Definition all (conditions : list term) (meaning : solution -> bool) : program solution term :=
    match filter (fun t => negb (is_top t)) conditions with
    | [] => Done Top
    | [only] => Done only
    | several => Fresh meaning (fun x => _ <- add_each (fun t => [no x; t]) several ;; Done x)
    end.

  Lemma all_ensures s rho conditions meaning : forallb (value rho) conditions = meaning s ->
    ensures s rho (all conditions meaning) (fun t => value rho t = meaning s).
  Proof.
    unfold all. replace (forallb _ conditions) with (forallb (value rho) (filter (fun t => negb (is_top t)) conditions))
      by (induction conditions as [| [] rest IH]; cbn; congruence).
    destruct filter as [| t [| u rest]]; intros Same; [easy | cbn in *; now rewrite andb_true_r in Same |].
    intros x Meant. eapply ensures_bind; [apply add_each_ensures | easy].
    intros c Condition. clause_value. rewrite Meant. destruct (meaning s); auto. exact (forallb_In Same Condition).
  Qed.

  (** ** choose

      The options are numbers. [choice] is the one that a solution takes, if the guard is true. *)

  Definition picks := list (positive * term).

  Variables (guard : term) (choice : solution -> option positive).

  Fixpoint fresh_picks (options : list positive) (found : picks) : program solution picks :=
    match options with
    | [] => Done (rev' found)
    | x :: options => Fresh (fun s => is_choice (choice s) x) (fun t => fresh_picks options ((x, t) :: found))
    end.

  Fixpoint pairwise (earlier later : picks) : program solution unit :=
    match later with
    | [] => Done tt
    | (x, t) :: later =>
      Emit [no t; guard] (fun _ =>
      _ <- add_each (fun other => [no t; no (snd other)]) earlier ;;
      pairwise (earlier ++ [(x, t)]) later)
    end.

  (** [below] says that one of the options [earlier] is chosen. *)
  Fixpoint ladder (below : term) (earlier : list positive) (later : picks) : program solution unit :=
    match later with
    | [] => Done tt
    | (x, t) :: later =>
      let climb rung :=
        Emit [no below; no t] (fun _ => Emit [no below; rung] (fun _ => Emit [no t; rung] (fun _ =>
        ladder rung (x :: earlier) later))) in
      if is_nil later then climb guard else Fresh (fun s => existsb (is_choice (choice s)) (x :: earlier)) climb
    end.

  Definition choose_among (options : list positive) : program solution picks :=
    found <- fresh_picks options [] ;;
    Emit (no guard :: select (fun pick => Some (snd pick)) found) (fun _ =>
    _ <- match found with
         | (x, t) :: (_ :: _ :: _ :: _ :: _ :: _) as later => ladder t [x] later
         | _ => pairwise [] found
         end ;;
    Done found).

  Definition choose (options : list positive) : program solution picks :=
    match options with
    | [] => Done []
    | [x] => Done [(x, guard)]
    | [x; y] =>
      if is_top guard then Fresh (fun s => is_choice (choice s) x) (fun t => Done [(x, t); (y, no t)])
      else choose_among options
    | _ => choose_among options
    end.

  Section Ensures.
    Variables (s : solution) (rho : assignment).

    Definition meant (found : picks) : Prop :=
      forall x t, In (x, t) found -> value rho t = is_choice (choice s) x.

    Lemma fresh_picks_ensures options : forall found, meant found ->
      ensures s rho (fresh_picks options found) (fun all => map fst all = rev (map fst found) ++ options /\ meant all).
    Proof.
      induction options as [| x options IH]; intros found Meant; cbn [fresh_picks ensures].
      - unfold rev'. rewrite <- rev_alt, map_rev, app_nil_r. split; auto. intros x t Pick%in_rev. auto.
      - intros t Value. eapply ensures_more; [apply IH; intros y u [[= <- <-] |]; auto |].
        intros all. cbn. now rewrite <- app_assoc.
    Qed.

    Hypothesis guarded : forall x, choice s = Some x -> value rho guard = true.

    Lemma pairwise_ensures later : forall earlier, NoDup (map fst (earlier ++ later)) -> meant (earlier ++ later) ->
      ensures s rho (pairwise earlier later) (fun _ => True).
    Proof.
      induction later as [| [x t] later IH]; intros earlier Distinct Meant; cbn [pairwise ensures]; auto.
      pose proof (Meant x t (in_elt _ _ _)) as Value. split.
      - clause_value. rewrite Value. destruct is_choice eqn:Chosen; auto. apply is_choice_spec in Chosen. eauto.
      - eapply ensures_bind; [apply add_each_ensures | intros _ _; apply IH; now rewrite <- app_assoc].
        intros [y u] Earlier. clause_value. cbn [snd]. rewrite Value, (Meant y u) by auto using in_or_app.
        destruct (is_choice _ x) eqn:X, (is_choice _ y) eqn:Y; auto. apply is_choice_spec in X, Y.
        rewrite map_app in Distinct. apply NoDup_remove_2 in Distinct. destruct Distinct.
        apply in_or_app. left. apply in_map_iff. exists (y, u). split; [cbn; congruence | easy].
    Qed.

    Lemma ladder_ensures later : forall below earlier,
      NoDup (map fst later) -> (forall x, In x (map fst later) -> ~ In x earlier) -> meant later ->
      (later <> [] -> value rho below = existsb (is_choice (choice s)) earlier) ->
      ensures s rho (ladder below earlier later) (fun _ => True).
    Proof.
      induction later as [| [x t] later IH]; intros below earlier Distinct Apart Meant Below; [easy |].
      specialize (Below ltac:(easy)). pose proof (Meant x t (in_eq _ _)) as Value. inversion_clear Distinct as [| ? ? New Rest].
      assert (Exclusive : existsb (is_choice (choice s)) earlier = true -> is_choice (choice s) x = false).
      { intros (y & Earlier & Y%is_choice_spec)%existsb_exists. apply not_true_is_false. intros X%is_choice_spec.
        apply (Apart x); [now left | congruence]. }
      assert (Climb : forall rung,
        (existsb (is_choice (choice s)) (x :: earlier) = true -> value rho rung = true) ->
        (later <> [] -> value rho rung = existsb (is_choice (choice s)) (x :: earlier)) ->
        ensures s rho (Emit [no below; no t] (fun _ => Emit [no below; rung] (fun _ => Emit [no t; rung] (fun _ =>
          ladder rung (x :: earlier) later)))) (fun _ => True)).
      { intros rung Implied Exact. cbn [ensures]. clause_value. rewrite Below, Value. cbn [existsb] in Implied.
        do 3 (split; [destruct (existsb _ earlier), (is_choice _ x); cbn in *; intuition congruence |]).
        apply IH; auto.
        - intros y Later [<- | Earlier]; [easy | apply (Apart y); [now right | easy]].
        - intros y u Later. apply Meant. now right. }
      cbn [ladder]. destruct later; cbn [is_nil].
      - apply Climb; [| easy]. intros (y & _ & Y%is_choice_spec)%existsb_exists. eauto.
      - intros rung Rung. apply Climb; congruence.
    Qed.

    Lemma choose_among_ensures options : NoDup options ->
      (value rho guard = true -> exists x, choice s = Some x /\ In x options) ->
      ensures s rho (choose_among options) (fun found => map fst found = options /\ meant found).
    Proof.
      intros Distinct Chosen. eapply ensures_bind; [now apply fresh_picks_ensures |].
      intros found [Options Meant]. cbn in Options. subst options. split.
      - clause_value. destruct (value rho guard); auto.
        destruct Chosen as (x & Choice & ([y t] & [= <-] & Pick)%in_map_iff); auto.
        apply existsb_exists. exists t. split; [apply In_select; eauto |].
        rewrite (Meant _ _ Pick). now apply is_choice_spec.
      - apply ensures_bind with (P := fun _ => True); [| easy].
        pose proof (pairwise_ensures found [] Distinct Meant) as Few.
        destruct found as [| [x t] [| ? [| ? [| ? [| ? [| ? ?]]]]]]; auto.
        inversion_clear Distinct as [| ? ? New Rest]. apply ladder_ensures; auto.
        + now intros y Later [<- | []].
        + intros y u Later. apply Meant. now right.
        + intros _. cbn [existsb]. rewrite orb_false_r. apply Meant. now left.
    Qed.

    Lemma choose_ensures options : NoDup options ->
      (options <> [] -> value rho guard = true -> exists x, choice s = Some x /\ In x options) ->
      ensures s rho (choose options) (fun found => map fst found = options /\ meant found).
    Proof.
      intros Distinct Chosen. pose proof (choose_among_ensures options Distinct) as Among.
      destruct options as [| x [| y [| z rest]]]; cbn [choose]; [easy | | | now apply Among, Chosen];
        specialize (Chosen ltac:(easy)).
      - split; auto. intros y t [[= <- <-] | []]. apply eq_true_iff_eq. rewrite is_choice_spec. split; eauto.
        now intros (y & Choice & [<- | []])%Chosen.
      - destruct guard; cbn [is_top]; auto. intros t Value. split; auto.
        intros z u [[= <- <-] | [[= <- <-] | []]]; auto. rewrite value_no, Value.
        assert (x <> y) by (inversion_clear Distinct; cbn in *; intuition).
        destruct Chosen as (c & -> & Option); auto. cbn in *.
        destruct (Pos.eqb_spec x c), (Pos.eqb_spec y c); intuition congruence.
    Qed.
  End Ensures.
End Gadgets.

(** * The automaton of an instance under [only] and [length], as docs/encoding.md builds it *)

From Kesu Require Export Regexes.
Local Open Scope N_scope.

(** ** [only] *)

Definition hide (letters : list letter) (A : automaton) : automaton :=
  let visible := set_of letters in
  let seen label := match label with Some a => if mem a visible then label else None | None => None end in
  {| initial := initial A; final := final A; given := letters;
     transitions := select (fun '(p, label, q) => Some (p, seen label, q)) (transitions A) |}.

Lemma hide_run letters A p v q : run (transitions (hide letters A)) p v q <->
  exists w, run (transitions A) p w q /\ v = filter (fun a => existsb (Pos.eqb a) letters) w.
Proof.
  assert (Visible : forall a, existsb (Pos.eqb a) letters = mem a (set_of letters)).
  { intros a. apply eq_true_iff_eq. rewrite mem_set_of, existsb_exists. setoid_rewrite Pos.eqb_eq. firstorder congruence. }
  split.
  - induction 1 as [q | p q r v Move _ (w & Run & ->) | p a q r v Move _ (w & Run & ->)]; [exists []; auto using run_stop | |];
      apply In_select in Move as ([[x label] y] & Move & [= -> Seen ->]); exists (spell label ++ w);
      (split; [eauto using run_app, run_one |]); destruct label as [b |]; try easy; cbn; rewrite Visible; destruct mem; cbn; try congruence; now inversion Seen.
  - intros (w & Run & ->). induction Run as [| p q r w Move _ IH | p a q r w Move _ IH]; [constructor | |].
    + apply run_empty with q; auto. apply In_select. now exists (p, None, q).
    + cbn [filter]. rewrite Visible. destruct (mem a _) eqn:Seen; [apply run_letter with q | apply run_empty with q]; auto;
        apply In_select; exists (p, Some a, q); now rewrite Seen.
Qed.

Lemma hide_accepts letters A v : accepts (hide letters A) v <->
  exists w, accepts A w /\ v = filter (fun a => existsb (Pos.eqb a) letters) w.
Proof. unfold accepts. setoid_rewrite hide_run. cbn [hide initial final]. firstorder. Qed.

Lemma hide_sigma letters A a : in_sigma (hide letters A) a <-> In a letters.
Proof.
  split; [| now left]. intros [| (v & (w & _ & ->)%hide_accepts & [_ Shown]%filter_In)]; auto.
  now apply existsb_exists in Shown as (b & Listed & ->%Pos.eqb_eq).
Qed.

(** ** [length]

    The pairs of a state and a count are searched for. That the search found them all is checked. *)

(** Applies [next] until [is_done], but at most 2^[depth] times. *)
Fixpoint until {X} (depth : nat) (is_done : X -> bool) (next : X -> X) (x : X) : X :=
  if is_done x then x else
  match depth with O => next x | S less => until less is_done next (until less is_done next x) end.

Section Unroll.
  Variables (T : automaton) (most : N).

  Definition counted '((q, i) : state * N) : state := N.succ_pos (N.pos q * (most + 1) + i).

  Lemma counted_injective q i r j : i <= most -> j <= most -> counted (q, i) = counted (r, j) -> q = r /\ i = j.
  Proof.
    intros I J Same%(f_equal N.pos). unfold counted in Same. rewrite !N.succ_pos_spec in Same.
    destruct (N.div_mod_unique (most + 1) (N.pos q) (N.pos r) i j); lia.
  Qed.

  Definition count_after (label : option letter) (i : N) : N := match label with Some _ => i + 1 | None => i end.

  Definition moves_of (leaving : trie (list (option letter * state))) '((p, i) : state * N) :=
    select (fun '(label, q) => if count_after label i <=? most then Some (label, (q, count_after label i)) else None)
      (get [] leaving p).

  Definition search_pairs (leaving : trie (list (option letter * state))) : list (state * N) :=
    let visit '(seen, found, pending) :=
      match pending with
      | [] => (seen, found, pending)
      | x :: pending =>
        if mem (counted x) seen then (seen, found, pending)
        else (insert (counted x) seen, x :: found, rev_append (mapped snd (moves_of leaving x)) pending)
      end in
    snd (fst (until 26 (fun now => is_nil (snd now)) visit (no_members, [], mapped (fun q => (q, 0)) (initial T)))).

  Definition unroll : option automaton :=
    let leaving := group (select (fun '(p, label, q) => Some (p, (label, q))) (transitions T)) in
    let pairs := keep (fun x => snd x <=? most) (search_pairs leaving) in
    let (known, finals) := (set_of (mapped counted pairs), set_of (final T)) in
    let U := {|
      initial := mapped (fun q => counted (q, 0)) (initial T);
      final := select (fun x => if mem (fst x) finals then Some (counted x) else None) pairs;
      transitions := expand (fun x => let p := counted x in mapped (fun '(label, y) => (p, label, counted y)) (moves_of leaving x)) pairs;
      given := sigma_of T
    |} in
    if forallb (fun q => mem q known) (initial U) && forallb (fun '(_, _, q) => mem q known) (transitions U) then Some U else None.

  Lemma unroll_right U : unroll = Some U ->
    given U = sigma_of T /\ forall w, accepts U w <-> accepts T w /\ N.of_nat (length w) <= most.
  Proof.
    unfold unroll. set (leaving := group _). generalize (search_pairs leaving). intros found. set (pairs := keep _ found).
    cbn [initial transitions]. set (moves := expand _ pairs).
    destruct (_ && _) eqn:Closed; [| easy]. intros [= <-]. split; auto. apply andb_prop in Closed as [Starts Closed].
    assert (Known : forall q i, i <= most -> mem (counted (q, i)) (set_of (mapped counted pairs)) = true -> In (q, i) pairs).
    { intros q i I. rewrite mem_set_of, mapped_map, in_map_iff. intros ([r j] & Same & Listed).
      pose proof Listed as [_ J%N.leb_le]%In_keep. now apply counted_injective in Same as [<- <-]. }
    assert (Moves : forall x label y, In (x, label, y) moves <-> exists p i q, In (p, i) pairs /\ In (p, label, q) (transitions T) /\
      count_after label i <= most /\ x = counted (p, i) /\ y = counted (q, count_after label i)).
    { intros x label y. unfold moves. rewrite In_expand. setoid_rewrite mapped_map. setoid_rewrite in_map_iff. split.
      - intros ([p i] & Listed & [own z] & Same & ([l q] & Leaves%In_group & Fits)%In_select).
        apply In_select in Leaves as ([[? ?] ?] & Move & [= -> -> ->]). destruct (N.leb_spec (count_after l i) most); [| easy].
        injection Fits as <- <-. exists p, i, q. now inversion Same; subst.
      - intros (p & i & q & Listed & Move & Fits%N.leb_le & -> & ->). exists (p, i). split; auto.
        exists (label, (q, count_after label i)). split; auto. apply In_select. exists (label, q). rewrite Fits. split; auto.
        apply In_group, In_select. now exists (p, label, q). }
    assert (Down : forall x w y, run moves x w y -> forall p i, i <= most -> x = counted (p, i) ->
      exists q j, y = counted (q, j) /\ j = i + N.of_nat (length w) /\ j <= most /\ run (transitions T) p w q).
    { induction 1 as [| x y z w Move _ IH | x a y z w Move _ IH]; intros p i I ->;
        [exists p, i; cbn [length]; repeat split; auto using run_stop; lia | |];
        apply Moves in Move as (r & k & q & _ & Move & Fits & Same & ->); cbn [count_after] in *;
        (apply counted_injective in Same as [<- <-]; [| lia ..]); destruct (IH _ _ Fits eq_refl) as (s & j & -> & J & Short & Run);
        exists s, j; cbn [length]; repeat split; eauto using run; lia. }
    assert (Up : forall p w q, run (transitions T) p w q -> forall i j, In (p, i) pairs -> j = i + N.of_nat (length w) -> j <= most ->
      In (q, j) pairs /\ run moves (counted (p, i)) w (counted (q, j))).
    { assert (Step : forall p label q i, In (p, label, q) (transitions T) -> In (p, i) pairs -> count_after label i <= most ->
        In (q, count_after label i) pairs /\ In (counted (p, i), label, counted (q, count_after label i)) moves).
      { intros p label q i Move Listed Fits.
        assert (Own : In (counted (p, i), label, counted (q, count_after label i)) moves) by (apply Moves; exists p, i, q; auto).
        split; auto. apply Known; auto. apply (forallb_In Closed Own). }
      induction 1 as [| p q r w Move _ IH | p a q r w Move _ IH]; intros i j Listed J Short; cbn [length] in J;
        [replace j with i by lia; auto using run_stop | |];
        (destruct (Step _ _ _ i Move Listed) as [Next Own]; [cbn; lia |]);
        (destruct (IH _ j Next); [cbn; lia | easy |]); eauto using run. }
    intros w. unfold accepts. cbn [initial final transitions]. rewrite mapped_map in Starts |- *. split.
    - intros (x & y & (p & <- & Initial)%in_map_iff & ([r k] & [_ K%N.leb_le]%In_keep & Final)%In_select & Run).
      destruct (Down _ _ _ Run p 0) as (q & j & -> & J & Short & Old); [lia | easy |]. cbn [fst snd] in *.
      destruct (mem r _) eqn:Is_final; [| easy]. apply mem_set_of in Is_final.
      assert (Same : counted (r, k) = counted (q, j)) by congruence. apply counted_injective in Same as [-> ->]; auto. split; [eauto | lia].
    - intros [(p & q & Initial & Final%mem_set_of & Run) Short]. apply (in_map (fun q => counted (q, 0))) in Initial.
      destruct (Up _ _ _ Run 0 (N.of_nat (length w))) as [End New]; auto; [apply Known; [lia | apply (forallb_In Starts Initial)] |].
      eexists _, _. repeat split; [exact Initial | | exact New]. apply In_select. eexists. split; [exact End |]. cbn [fst]. now rewrite Final.
  Qed.
End Unroll.

(** ** Both *)

Definition plain (s : instance) : automaton :=
  match s with Automaton A => A | Regex r alphabet => automaton_of r alphabet end.

Lemma plain_right s : (forall w, accepts (plain s) w <-> has_word s w) /\ forall a, in_sigma (plain s) a <-> has_letter s a.
Proof.
  destruct s as [A | r alphabet]; [easy |]. split; [apply automaton_of_right |].
  intros a. unfold in_sigma, has_letter. cbn [plain has_word]. now setoid_rewrite automaton_of_right.
Qed.

Definition shortened (A : automaton) (most : option N) : option automaton :=
  match most with
  | None => Some A
  | Some most => match trim A with Some T => unroll T most | None => None end
  end.

Lemma shortened_right A most B : shortened A most = Some B ->
  (forall w, accepts B w <-> accepts A w /\ is_up_to most (length w)) /\ forall a, in_sigma B a <-> in_sigma A a.
Proof.
  destruct most as [most |]; cbn [shortened is_up_to]; [| intros [= ->]; split; intros; tauto].
  destruct (trim A) as [T |] eqn:Trimmed; [| easy]. apply trim_sound in Trimmed as (Same & [Sigma _] & _).
  intros [Given Words]%unroll_right. setoid_rewrite <- Same in Words. split; auto.
  intros a. unfold in_sigma at 1. rewrite Given, Sigma. split; auto. intros [| (w & [Word _]%Words & Letter)]; auto. right. eauto.
Qed.

Definition narrow (s : instance) (n : narrowing) : option automaton :=
  option_map (fun A => match only n with Some letters => hide letters A | None => A end) (shortened (plain s) (longest n)).

Theorem narrow_right s n A : narrow s n = Some A -> describes A s n.
Proof.
  unfold narrow, describes, narrowed_word, narrowed_letter, shown. destruct shortened as [B |] eqn:Shortened; [| easy].
  intros [= <-]. apply shortened_right in Shortened as [Words Letters]. destruct (plain_right s) as [Plain_words Plain_letters].
  setoid_rewrite Plain_words in Words. setoid_rewrite Plain_letters in Letters. destruct (only n) as [letters |]; split; auto using hide_sigma; intros v.
  - rewrite hide_accepts. setoid_rewrite Words. clear. firstorder.
  - rewrite Words. split; [exists v; tauto | intros (w & ? & ? & ->); auto].
Qed.

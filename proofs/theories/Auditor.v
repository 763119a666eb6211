(** * The checker for instances and formulas *)

From Kesu Require Export Checker Reduction.

(** The automaton that certificates are about, and its useful part. *)
Record prepared := { built : automaton; useful : automaton }.

Definition build_and_trim (s : instance) (n : narrowing) : option prepared :=
  match narrow s n with
  | Some A => option_map (fun T => {| built := A; useful := T |}) (trim A)
  | None => None
  end.

Definition about_prepared (p : prepared) : claim -> evidence -> bool := about_trimmed (useful p).

Theorem about_prepared_sound s n p c e : build_and_trim s n = Some p -> about_prepared p c e = true -> holds_of s n c.
Proof.
  unfold build_and_trim. destruct (narrow s n) as [A |] eqn:Narrowed; [| easy]. destruct (trim A) as [T |] eqn:Trimmed; [| easy].
  intros [= <-] Checked. exists A. eauto using narrow_right, about_trimmed_sound.
Qed.

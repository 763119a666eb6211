(** * The proved checker, as OCaml

    [ExtrOcamlBasic] is the standard library's mapping of Booleans, lists, pairs and options.
    Numbers stay Coq's own binary ones, which cannot overflow. *)

From Coq Require Import Extraction ExtrOcamlBasic.
From Kesu Require Statement Auditor.

Definition for_automata : Statement.checker Checker.evidence :=
  {| Statement.check := Checker.verdict; Statement.sound := Checker.verdict_sound |}.

Definition kesu_audit : Statement.auditor Auditor.prepared Checker.evidence Reduction.short_cut := {|
  Statement.audit_sound := Auditor.about_prepared_sound;
  Statement.reduce_right := Reduction.claims_tell;
  Statement.decide_sound := Reduction.check_formula_sound
|}.

Print Assumptions for_automata.
Print Assumptions Reduction.reduction_right.
Print Assumptions kesu_audit.
Print Assumptions Statement.figure_has_a_2_universal_word.
Print Assumptions Statement.ab_is_not_2_universal.
Print Assumptions Statement.a_and_b_are_a_suite.
Print Assumptions Statement.a_alone_is_no_suite.
Print Assumptions Statement.plus_matches_abc.
Print Assumptions Statement.plus_does_not_match_bc.
Print Assumptions Statement.only_passes_over_b.
Print Assumptions Statement.length_counts_hidden_letters.
Print Assumptions Statement.x_or_y_and_not_x.
Print Assumptions Statement.x_and_not_x.
Print Assumptions Statement.all_descriptions_agree.

Extraction "proved.ml" kesu_audit Statement.tells Statement.whole BinNat.N.div_eucl.

(** * The proved checker, as OCaml

    [ExtrOcamlBasic] is the standard library's mapping of Booleans, lists, pairs and options.
    Numbers stay Coq's own binary ones, which cannot overflow. *)

From Coq Require Import Extraction ExtrOcamlBasic.
From Kesu Require Statement Checker.

Definition kesu_audit : Statement.checker Checker.evidence :=
  {| Statement.check := Checker.verdict; Statement.sound := Checker.verdict_sound |}.

Print Assumptions kesu_audit.
Print Assumptions Statement.figure_has_a_2_universal_word.
Print Assumptions Statement.ab_is_not_2_universal.
Print Assumptions Statement.a_and_b_are_a_suite.
Print Assumptions Statement.a_alone_is_no_suite.

Extraction "proved.ml" kesu_audit.

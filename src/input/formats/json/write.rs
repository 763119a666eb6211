//! Instances back to JSON: any language as an `nfa`, and a formula's reduction as a `regex`.

use std::fmt::Write;

use itertools::Itertools;
use serde::Serialize;

use super::nfa::spells_empty_move;
use crate::input::error::{Fault, InputError, InputErrorKind};
use crate::input::reduction;
use crate::model::instance::{Instance, Origin};
use crate::model::names::quoted;
use crate::model::nfa::{Letter, State};
use crate::model::question::Quantifier;

fn json(value: impl Serialize) -> String {
    let mut bytes = Vec::new();
    crate::model::json::write(&mut bytes, &value)
        .expect("strings, numbers and lists are valid JSON");
    String::from_utf8(bytes).expect("JSON is UTF-8")
}

impl Instance {
    /// This instance as a JSON `nfa` instance with the same question. Certificates hold for both.
    ///
    /// # Errors
    /// If a real letter is named `ε` or nothing, since JSON instances read those as empty moves.
    pub fn to_nfa_json(&self) -> Result<String, InputError> {
        let nfa = &self.nfa;
        if let Some(letter) = nfa.letter_names.iter().find(|name| spells_empty_move(name)) {
            let cause = format!(
                "the letter {} would become an empty move in JSON; rename it",
                quoted(letter)
            );
            return Err(self.unsupported(cause));
        }
        let states = |list: &[State]| json(list.iter().map(|&q| nfa.state_name(q)).collect_vec());
        let mut out = self.keys_as_json();
        let _ = write!(out, "  \"nfa\": {{\n    \"initial\": {},\n", states(&nfa.initial));
        let _ = write!(out, "    \"final\": {},\n    \"transitions\": [", states(&nfa.finals));
        let mut separator = "";
        for edge in nfa.edges() {
            let (from, to) = (json(nfa.state_name(edge.from)), json(nfa.state_name(edge.to)));
            for label in edge.labels() {
                let letter = json(label.map(|letter| nfa.letter_name(letter)));
                let _ = write!(out, "{separator}\n      [{from}, {letter}, {to}]");
                separator = ",";
            }
        }
        Ok(out + "\n    ]\n  }\n}\n")
    }

    /// The paper's reduction of a DIMACS formula, as a JSON `regex` instance with k = 1.
    ///
    /// ```
    /// let formula = kesu::Instance::from_bytes("a.cnf", b"p cnf 2 2\n1 2 0\n-1 0\n", &Default::default())?;
    /// assert!(formula.to_reduction_json()?.contains("(<c1>|<c2>)(<c1>|ε)"));
    /// # Ok::<(), kesu::InputError>(())
    /// ```
    ///
    /// # Errors
    /// If the instance was not read from a formula.
    pub fn to_reduction_json(&self) -> Result<String, InputError> {
        let Origin::Formula(formula) = &self.origin else {
            return Err(self.unsupported("only a DIMACS formula can be reduced".to_owned()));
        };
        let spell = |word: &[Letter]| match word {
            [] => "ε".to_owned(),
            _ => word.iter().map(|&letter| format!("<{}>", self.nfa.letter_name(letter))).collect(),
        };
        let branches = reduction::branches(formula);
        let regex: String =
            branches.iter().map(|[yes, no]| format!("({}|{})", spell(yes), spell(no))).collect();
        let regex = if regex.is_empty() { spell(&[]) } else { regex };
        Ok(format!("{}  \"regex\": {}\n}}\n", self.keys_as_json(), json(regex)))
    }

    fn unsupported(&self, cause: String) -> InputError {
        Fault::new(InputErrorKind::Unsupported, cause).locate(&self.source, "")
    }

    /// The opening brace and every key but the language.
    fn keys_as_json(&self) -> String {
        let question = self.question();
        let names = |letters: &Vec<Letter>| {
            json(letters.iter().map(|&a| self.nfa.letter_name(a)).collect_vec())
        };
        let keys = [
            ("name", self.name.as_ref().map(json)),
            ("description", self.description.as_ref().map(json)),
            (
                "question",
                (question.quantifier == Quantifier::Forall).then(|| json(question.quantifier)),
            ),
            ("k", question.k.map(json)),
            ("expect", self.expect.map(json)),
            ("alphabet", self.alphabet.as_ref().map(names)),
        ];
        let lines =
            keys.into_iter().filter_map(|(key, value)| Some(format!("  \"{key}\": {},\n", value?)));
        format!("{{\n{}", lines.format(""))
    }
}

//! Instances back to JSON: any language as an `nfa`, and a formula's reduction as a `regex`.

use std::io::{self, Write};

use itertools::Itertools;
use serde::Serialize;

use crate::input::lint;
use crate::model::fault::{Fault, InputError, InputErrorKind};
use crate::model::json::{List, raw, write as write_json};
use crate::model::names::spells_empty_move;
use crate::model::{DoubtName, Instance, Letter, Origin, Quantifier, quoted};
use crate::reduction;

/// Whom an instance is written for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reader {
    /// It must find no doubt there, so odd names get an `allow`.
    Kesu,
    SecondChecker,
}

fn json(value: impl Serialize) -> String {
    let mut bytes = Vec::new();
    write_json(&mut bytes, &value).expect("strings, numbers and lists are valid JSON");
    String::from_utf8(bytes).expect("JSON is UTF-8")
}

impl Instance {
    /// This instance as a JSON `nfa` instance with the same question. Certificates hold for both.
    ///
    /// # Errors
    /// If a real letter is named `ε` or nothing, since JSON instances read those as empty moves.
    pub fn to_nfa_json(&self) -> Result<String, InputError> {
        let mut bytes = Vec::new();
        self.nfa_json_writer(Reader::Kesu)?(&mut bytes).expect("a list of bytes takes any more");
        Ok(String::from_utf8(bytes).expect("JSON is UTF-8"))
    }

    /// What streams [`Instance::to_nfa_json`].
    pub(crate) fn nfa_json_writer(
        &self,
        reader: Reader,
    ) -> Result<impl Fn(&mut dyn Write) -> io::Result<()>, InputError> {
        let nfa = &self.nfa;
        if let Some(letter) = nfa.letter_names.iter().find(|name| spells_empty_move(name)) {
            let cause = format!(
                "the letter {} would become an empty move in JSON; rename it",
                quoted(letter)
            );
            return Err(self.unsupported(cause));
        }
        Ok(move |out: &mut dyn Write| {
            let allow = if reader == Reader::Kesu { lint::doubts_as_json(nfa) } else { Vec::new() };
            write!(out, "{}  \"nfa\": {{", self.keys_as_json(&allow))?;
            for (key, states) in [("initial", &nfa.initial), ("final", &nfa.finals)] {
                write!(out, "\n    \"{key}\": ")?;
                write_json(&mut *out, &List(states.iter().map(|&state| nfa.state_name(state))))?;
                write!(out, ",")?;
            }
            write!(out, "\n    \"transitions\": [")?;
            let letters = nfa.letter_names.iter().map(raw).collect_vec();
            let mut separator = "";
            for state in nfa.states() {
                let from = raw(nfa.state_name(state));
                for edge in nfa.edges_from(state) {
                    let to = raw(nfa.state_name(edge.to));
                    for label in edge.labels() {
                        let letter = label.map_or("null", |letter| letters[letter.index()].get());
                        write!(out, "{separator}\n      [{from}, {letter}, {to}]")?;
                        separator = ",";
                    }
                }
            }
            writeln!(out, "\n    ]\n  }}\n}}")
        })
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
        Ok(format!("{}  \"regex\": {}\n}}\n", self.keys_as_json(&[]), json(regex)))
    }

    fn unsupported(&self, cause: String) -> InputError {
        Fault::new(InputErrorKind::Unsupported, cause).locate(&self.source, "")
    }

    /// The opening brace and every key but the language.
    fn keys_as_json(&self, allow: &[DoubtName]) -> String {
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
            ("allow", (!allow.is_empty()).then(|| json(allow))),
            ("alphabet", self.alphabet.as_ref().map(names)),
        ];
        let lines =
            keys.into_iter().filter_map(|(key, value)| Some(format!("  \"{key}\": {},\n", value?)));
        format!("{{\n{}", lines.format(""))
    }
}

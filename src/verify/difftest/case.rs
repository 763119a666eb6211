//! A test case as plain data, which can be changed freely and is read back through the real readers.

use std::fmt::Write;

use itertools::Itertools;
use serde_json::{Value, json};

use crate::model::instance::Instance;
use crate::model::nfa::State;
use crate::model::question::Index;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Case {
    Automaton(Automaton),
    Regex(Expression),
    Formula(Vec<Vec<i32>>),
}

/// A state, a letter or `None` for an empty move, and a state.
pub(super) type Transition = (u32, Option<u32>, u32);

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Automaton {
    pub(super) initial: Vec<u32>,
    pub(super) finals: Vec<u32>,
    pub(super) transitions: Vec<Transition>,
    /// If set, Σ is given as the letters below this number.
    pub(super) alphabet: Option<u32>,
}

/// Generated expressions are a few levels deep, so recursion on them is bounded.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Expression {
    Nothing,
    Epsilon,
    Letters(Vec<u32>),
    Concat(Vec<Expression>),
    Union(Vec<Expression>),
    Repeat(Box<Expression>, u32, Option<u32>),
}

fn letter_name(letter: u32) -> String {
    char::from_u32(u32::from('a') + letter)
        .filter(char::is_ascii_lowercase)
        .map_or(format!("l{letter}"), String::from)
}

impl Expression {
    fn text(&self) -> String {
        match self {
            Expression::Nothing => "∅".into(),
            Expression::Epsilon => "ε".into(),
            Expression::Letters(letters) if letters.len() == 1 => letter_name(letters[0]),
            Expression::Letters(letters) => {
                format!("[{}]", letters.iter().copied().map(letter_name).format(""))
            }
            Expression::Concat(parts) => {
                format!("({})", parts.iter().map(Expression::text).format(""))
            }
            Expression::Union(branches) => {
                format!("({})", branches.iter().map(Expression::text).format("|"))
            }
            Expression::Repeat(body, min, max) => match (min, max) {
                (0, None) => format!("{}*", body.text()),
                (1, None) => format!("{}+", body.text()),
                (0, Some(1)) => format!("{}?", body.text()),
                (_, None) => format!("{}{{{min},}}", body.text()),
                (_, Some(max)) => format!("{}{{{min},{max}}}", body.text()),
            },
        }
    }
}

impl Automaton {
    /// The automaton of an instance, with its alphabet if one was given.
    pub(super) fn of(instance: &Instance) -> Self {
        let nfa = &instance.nfa;
        let numbers = |states: &[State]| states.iter().map(|state| state.0).collect();
        let transitions = nfa
            .edges()
            .flat_map(|e| e.labels().map(move |label| (e.from.0, label.map(|a| a.0), e.to.0)));
        Automaton {
            initial: numbers(&nfa.initial),
            finals: numbers(&nfa.finals),
            transitions: transitions.collect(),
            alphabet: instance.alphabet.as_ref().map(|letters| letters.len() as u32),
        }
    }

    pub(super) fn states(&self) -> Vec<u32> {
        let ends = self.transitions.iter().flat_map(|&(from, _, to)| [from, to]);
        ends.chain(self.initial.iter().chain(&self.finals).copied()).sorted().dedup().collect()
    }

    pub(super) fn letters(&self) -> Vec<u32> {
        self.transitions.iter().filter_map(|transition| transition.1).sorted().dedup().collect()
    }

    /// The automaton with its states and letters renamed, and without what that makes occur twice.
    pub(super) fn mapped(
        &self,
        state: impl Fn(u32) -> u32,
        letter: impl Fn(u32) -> Option<u32>,
    ) -> Self {
        let states = |list: &[u32]| list.iter().map(|&q| state(q)).unique().collect();
        let transitions = self
            .transitions
            .iter()
            .map(|&(from, label, to)| (state(from), label.and_then(&letter), state(to)));
        let transitions = transitions.unique().collect();
        Automaton {
            initial: states(&self.initial),
            finals: states(&self.finals),
            transitions,
            alphabet: self.alphabet,
        }
    }

    fn json(&self) -> Value {
        let state = |state: u32| format!("q{state}");
        let states = |list: &[u32]| list.iter().copied().map(state).collect_vec();
        let transitions = self
            .transitions
            .iter()
            .map(|&(from, label, to)| (state(from), label.map(letter_name), state(to)));
        let nfa = json!({"initial": states(&self.initial), "final": states(&self.finals), "transitions": transitions.collect_vec()});
        match self.alphabet {
            None => json!({"nfa": nfa}),
            Some(count) => {
                json!({"alphabet": (0..count).map(letter_name).collect_vec(), "nfa": nfa})
            }
        }
    }
}

impl Case {
    pub(super) fn kind(&self) -> &'static str {
        match self {
            Case::Automaton(_) => "automaton",
            Case::Regex(_) => "regex",
            Case::Formula(_) => "formula",
        }
    }

    pub(super) fn extension(&self) -> &'static str {
        if matches!(self, Case::Formula(_)) { "cnf" } else { "json" }
    }

    /// The case as an instance file.
    pub(super) fn file(&self, description: Option<&str>, expect: Option<Index>) -> String {
        let mut value = match self {
            Case::Automaton(automaton) => automaton.json(),
            Case::Regex(expression) => json!({"regex": expression.text()}),
            Case::Formula(clauses) => {
                let variables =
                    clauses.iter().flatten().map(|literal| literal.abs()).max().unwrap_or(0);
                let mut text =
                    description.map_or(String::new(), |description| format!("c {description}\n"));
                let _ = writeln!(text, "p cnf {variables} {}", clauses.len());
                clauses.iter().for_each(|clause| {
                    _ = writeln!(text, "{}", clause.iter().chain(&[0]).format(" "))
                });
                return text;
            }
        };
        description.into_iter().for_each(|description| value["description"] = json!(description));
        expect.into_iter().for_each(|expect| value["expect"] = json!(expect));
        format!("{value}\n")
    }
}

//! A test case as plain data, which can be changed freely and is read back through the real readers.

use itertools::Itertools;
use serde::Serialize;

use super::naming::Naming;
use crate::input::ReadOptions;
use crate::model::DoubtName;
use crate::model::names::spells_empty_move;
use crate::model::{Answer, Instance, Names, Quantifier, Question, State};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Case {
    Automaton(Automaton),
    Regex(Expression),
    Formula(Vec<Vec<i32>>),
}

/// A state, a letter or `None` for an empty move, and a state.
pub(super) type Transition = (u32, Option<u32>, u32);

type SpelledTransition = (String, Option<String>, String);

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Automaton {
    pub(super) initial: Vec<u32>,
    pub(super) finals: Vec<u32>,
    pub(super) transitions: Vec<Transition>,
    /// If set, Σ is given as the letters below this number.
    pub(super) alphabet: Option<u32>,
    pub(super) state_names: Naming,
    pub(super) letter_names: Naming,
}

/// The most letters and states of a case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Size {
    pub(crate) letters: u32,
    pub(crate) states: u32,
}

impl Size {
    /// Small enough for a solver that is exponential in the letters.
    pub(crate) const USUAL: Size = Size { letters: 15, states: 135 };
}

/// What a case's file has beside its language.
#[derive(Default, Serialize)]
pub(super) struct Keys<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) description: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    question: Option<Quantifier>,
    #[serde(skip_serializing_if = "Option::is_none")]
    k: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) expect: Option<Answer>,
}

impl Keys<'_> {
    /// The largest index needs no key.
    pub(super) fn asking(question: Question) -> Self {
        let quantifier = (question != Question::default()).then_some(question.quantifier);
        Keys { question: quantifier, k: question.k, ..Keys::default() }
    }

    /// A file with these keys and then those of `language`.
    pub(super) fn with(&self, language: impl Serialize) -> String {
        #[derive(Serialize)]
        struct File<'a, T> {
            #[serde(flatten)]
            keys: &'a Keys<'a>,
            #[serde(flatten)]
            language: T,
        }
        serde_json::to_string(&File { keys: self, language }).expect("the keys are strings") + "\n"
    }
}

/// Generated expressions are a few levels deep, so recursion on them is bounded.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Expression {
    Nothing,
    Epsilon,
    Letters(Vec<u32>),
    Concat(Vec<Expression>),
    Union(Vec<Expression>),
    /// The body, and the least and the most times. `None` sets no limit.
    Repeat(Box<Expression>, u32, Option<u32>),
}

fn letter_name(letter: u32) -> String {
    Naming::Plain.letter(letter)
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
            ..Automaton::default()
        }
    }

    /// The same with its own names where JSON can hold them, and with the letters of its words as Σ.
    pub(super) fn plain(instance: &Instance) -> Self {
        let given = |names: &Names| Naming::Given(names.iter().map(str::to_owned).collect());
        let (states, letters) = (&instance.nfa.state_names, &instance.nfa.letter_names);
        let is_ambiguous = letters.iter().any(spells_empty_move);
        let letter_names = if is_ambiguous { Naming::Plain } else { given(letters) };
        Automaton {
            alphabet: None,
            state_names: given(states),
            letter_names,
            ..Automaton::of(instance)
        }
    }

    /// One more than the highest state.
    pub(super) fn state_count(&self) -> u32 {
        self.states().last().map_or(0, |highest| highest + 1)
    }

    pub(super) fn fits(&self, most: Size) -> bool {
        let letters = self.letters().len().max(self.alphabet.unwrap_or(0) as usize);
        letters <= most.letters as usize && self.states().len() <= most.states as usize
    }

    pub(super) fn states(&self) -> Vec<u32> {
        let ends = self.transitions.iter().flat_map(|&(from, _, to)| [from, to]);
        ends.chain(self.initial.iter().chain(&self.finals).copied()).sorted().dedup().collect()
    }

    pub(super) fn letters(&self) -> Vec<u32> {
        self.transitions.iter().filter_map(|transition| transition.1).sorted().dedup().collect()
    }

    /// The automaton with its states and letters renamed, and without what that makes occur twice.
    /// A letter for which `letter` gives `None` becomes an empty move.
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
        let (state_names, letter_names) = (self.state_names.clone(), self.letter_names.clone());
        let (initial, finals) = (states(&self.initial), states(&self.finals));
        Automaton {
            initial,
            finals,
            transitions,
            alphabet: self.alphabet,
            state_names,
            letter_names,
        }
    }

    /// The automaton with no gaps in the numbers of its states and letters.
    pub(super) fn renumbered(&self) -> Self {
        let (states, letters) = (self.states(), self.letters());
        let place = |list: &[u32], item| list.partition_point(|&other| other < item) as u32;
        self.mapped(|state| place(&states, state), |letter| Some(place(&letters, letter)))
    }

    pub(super) fn reversed(mut self) -> Self {
        self.transitions.iter_mut().for_each(|(from, _, to)| std::mem::swap(from, to));
        Automaton { initial: self.finals, finals: self.initial, ..self }
    }

    /// The union with `other`, whose states are different.
    pub(super) fn beside(mut self, other: &Automaton) -> Self {
        self.initial.extend(&other.initial);
        self.finals.extend(&other.finals);
        self.transitions.extend(&other.transitions);
        self
    }

    /// Adds a path that reads `labels`, through new states that count up from `fresh`.
    pub(super) fn spell(
        &mut self,
        mut from: u32,
        labels: impl Iterator<Item = Option<u32>>,
        to: u32,
        fresh: &mut u32,
    ) {
        let mut labels = labels.peekable();
        while let Some(label) = labels.next() {
            let next = labels.peek().map_or(to, |_| std::mem::replace(fresh, *fresh + 1));
            self.transitions.push((std::mem::replace(&mut from, next), label, next));
        }
    }

    /// Its initial states, its final ones and its transitions, by their names.
    pub(super) fn spelled(&self) -> (Vec<String>, Vec<String>, Vec<SpelledTransition>) {
        let (state, letter) = (|it| self.state_names.state(it), |it| self.letter_names.letter(it));
        let states = |list: &[u32]| list.iter().copied().map(state).collect();
        let spelled = |&(from, label, to): &Transition| (state(from), label.map(letter), state(to));
        (
            states(&self.initial),
            states(&self.finals),
            self.transitions.iter().map(spelled).collect(),
        )
    }

    /// The automaton as an instance file.
    pub(super) fn file(&self, keys: &Keys) -> String {
        #[derive(Serialize)]
        struct Nfa {
            initial: Vec<String>,
            r#final: Vec<String>,
            transitions: Vec<SpelledTransition>,
        }
        #[derive(Serialize)]
        struct Language {
            #[serde(skip_serializing_if = "Option::is_none")]
            alphabet: Option<Vec<String>>,
            nfa: Nfa,
        }
        let (initial, r#final, transitions) = self.spelled();
        let letters = |count| (0..count).map(|letter| self.letter_names.letter(letter)).collect();
        keys.with(Language {
            alphabet: self.alphabet.map(letters),
            nfa: Nfa { initial, r#final, transitions },
        })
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
    pub(super) fn file(&self, keys: &Keys) -> String {
        match self {
            Case::Automaton(automaton) => automaton.file(keys),
            Case::Regex(expression) => {
                keys.with(serde_json::json!({"regex": expression.text(), "syntax": "formal"}))
            }
            Case::Formula(clauses) => {
                let variables = clauses.iter().flatten().map(|it| it.abs()).max().unwrap_or(0);
                let comment =
                    keys.description.map(|text| format!("c {text}\n")).unwrap_or_default();
                let lines = clauses.iter().map(|clause| clause.iter().chain(&[0]).join(" ") + "\n");
                format!("{comment}p cnf {variables} {}\n{}", clauses.len(), lines.format(""))
            }
        }
    }

    /// The case as a plain automaton whose Σ is the letters of its words.
    pub(super) fn plain(&self) -> Automaton {
        let automaton = match self {
            Case::Automaton(automaton) => automaton.clone(),
            _ => {
                let text = self.file(&Keys::default());
                let read = Instance::from_bytes("case", text.as_bytes(), &as_meant());
                // One that cannot be read fails where the engines are asked.
                read.map(|instance| Automaton::of(&instance)).unwrap_or_default()
            }
        };
        Automaton { alphabet: None, ..automaton }
    }
}

/// How kesu reads its own cases, whose names are odd on purpose.
pub(super) fn as_meant() -> ReadOptions {
    ReadOptions { allow: DoubtName::ALL.to_vec(), ..ReadOptions::default() }
}

/// A case's `file` as it leaves kesu: with the key `allow` if it would otherwise be in doubt.
pub(super) fn with_allowances(file: String) -> String {
    let read = Instance::from_bytes("case", file.as_bytes(), &as_meant());
    match (read.map(|instance| instance.assumed), file.strip_prefix('{')) {
        (Ok(assumed), Some(keys)) if !assumed.is_empty() => {
            format!(r#"{{"allow":{},{keys}"#, serde_json::json!(assumed))
        }
        _ => file,
    }
}

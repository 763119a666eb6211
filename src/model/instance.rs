//! A language, its alphabet and a question about it.

use std::sync::Arc;

use super::description::{Description, Outline};
use super::doubt::DoubtName;
use super::fault::InputError;
use super::formula::Formula;
use super::narrowing::{Narrowing, Role, WholeLabels};
use super::nfa::{Letter, Nfa, Run};
use super::question::{Answer, Quantifier, Question};
use super::regex::Regex;
use super::terms::{Narrowed, Terms, Words};
use super::warning_list::{Located, judge};

/// What the automaton was made from, where that matters to a cross-check.
#[derive(Clone, Debug)]
pub(crate) enum Origin {
    Automaton,
    Regex(Regex),
    /// A bytes regex with look-around, boundaries or inner anchors, which no [`Regex`] can hold.
    RegexWithAssertions,
    Formula(Formula),
}

impl Origin {
    /// Whether the letters are bytes, named by their numbers.
    pub(crate) fn is_bytes(&self) -> bool {
        matches!(self, Origin::RegexWithAssertions | Origin::Regex(Regex { is_bytes: true, .. }))
    }
}

/// An instance before `only` and `length` are applied, and those two.
#[derive(Clone, Debug)]
pub(crate) struct Unnarrowed {
    pub(crate) instance: Instance,
    /// The automaton with its whole labels, if the instance's letters hide parts of them.
    pub(crate) whole: Option<(Arc<Nfa>, Arc<WholeLabels>)>,
    pub(crate) only: Option<Vec<Letter>>,
    pub(crate) length: Option<u64>,
}

/// A regular language and a question about it, ready to [`solve`](crate::solve()),
/// [`verify`](crate::verify()) or [`check`](crate::check()).
#[derive(Clone, Debug)]
pub struct Instance {
    /// Where it was read from.
    pub(crate) source: String,
    pub(crate) name: Option<String>,
    pub(crate) description: Option<String>,
    pub(crate) nfa: Arc<Nfa>,
    /// A given Σ, in increasing order. It holds every letter of every accepted word.
    pub(crate) alphabet: Option<Vec<Letter>>,
    /// The size of an alphabet that the file declares and that is not in use.
    pub(crate) declared_letters: Option<usize>,
    /// `None` if neither the file nor the options state one.
    pub(crate) question: Option<Question>,
    pub(crate) expect: Option<Answer>,
    /// The file's own question with its `expect`, unless the options have changed the language.
    pub(crate) own_expect: Option<(Question, Answer)>,
    pub(crate) origin: Origin,
    /// Whether the file is a formula. `origin` forgets that once the language or the question is another.
    pub(crate) is_formula: bool,
    pub(crate) narrowed: Option<Narrowed>,
    pub(crate) narrowing: Option<Narrowing>,
    /// Whether the letters are bytes, named by their numbers.
    pub(crate) is_bytes: bool,
    pub(crate) warnings: Vec<String>,
    /// The doubts that the options and the file allow, and those of them that have arisen.
    pub(crate) allowed: Vec<DoubtName>,
    pub(crate) assumed: Vec<DoubtName>,
    /// A doubt that only a question about every word would raise.
    pub(crate) doubt_of_forall: Option<Located>,
    /// What a reader of the text report should know about the reading.
    pub(crate) notes: Vec<String>,
    pub(crate) outline: Arc<Outline>,
    /// If the reader was allowed to put off a long `length`, the way to apply it after all.
    pub(crate) put_off: Option<Box<Unnarrowed>>,
}

impl Instance {
    /// An instance that is only an automaton.
    pub(crate) fn of(nfa: Nfa) -> Self {
        Instance {
            source: String::new(),
            name: None,
            description: None,
            nfa: Arc::new(nfa),
            alphabet: None,
            declared_letters: None,
            question: None,
            expect: None,
            own_expect: None,
            origin: Origin::Automaton,
            is_formula: false,
            narrowed: None,
            narrowing: None,
            is_bytes: false,
            warnings: Vec::new(),
            allowed: Vec::new(),
            assumed: Vec::new(),
            doubt_of_forall: None,
            notes: Vec::new(),
            outline: Arc::default(),
            put_off: None,
        }
    }

    /// The question, from the options, else from the file, else the largest index.
    pub fn question(&self) -> Question {
        self.question.unwrap_or_default()
    }

    /// The answer that the file expects, unless the options changed the question or the alphabet.
    pub fn expect(&self) -> Option<Answer> {
        self.expect
    }

    /// What reading found odd but usable.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The allowed doubts on which its reading rests.
    pub fn assumed(&self) -> &[DoubtName] {
        &self.assumed
    }

    /// Fails if the reading is in doubt for `question`, which need not be the one that it was read for.
    pub(crate) fn admit(&self, question: Question) -> Result<(), InputError> {
        let doubt =
            self.doubt_of_forall.iter().filter(|_| question.quantifier == Quantifier::Forall);
        judge(doubt.cloned(), &self.allowed, &self.source).map(drop)
    }

    /// How it was read, where a person might not expect it: for a drawing, where runs start and stop.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    pub(crate) fn terms(&self) -> Terms<'_> {
        // Letters that `only` hides are still letters of the word.
        let hides = self.narrowed.as_ref().is_some_and(|it| it.only.is_some());
        let words = match () {
            _ if !self.nfa.has_word() => Words::None,
            _ if hides || self.nfa.has_word_with_letter() => Words::Some,
            _ => Words::OnlyEmpty,
        };
        let Instance { is_formula, ref assumed, .. } = *self;
        Terms { narrowed: self.narrowed.as_ref(), is_formula, words, assumed }
    }

    /// The automaton before letters were cut from its labels or hidden, and its length bounded.
    pub(crate) fn whole(&self) -> &Arc<Nfa> {
        self.narrowing.as_ref().map_or(&self.nfa, |narrowing| &narrowing.whole)
    }

    /// [`Instance::whole`] as tests and traces see it.
    pub(crate) fn machine(&self) -> Description {
        Description {
            nfa: Arc::clone(self.whole()),
            labels: self.narrowing.as_ref().and_then(|narrowing| narrowing.labels.clone()),
            outline: Arc::clone(&self.outline),
        }
    }

    /// The run of [`Instance::whole`] behind `run`.
    pub(crate) fn widen(&self, run: &Run) -> Option<Run> {
        self.narrowing.as_ref().map_or_else(|| Some(run.clone()), |it| it.widen(&self.nfa, run))
    }

    /// What became of a label of [`Instance::whole`].
    pub(crate) fn role(&self, label: Option<Letter>) -> Role {
        match &self.narrowing {
            Some(narrowing) => narrowing.role(label),
            None => label.map_or(Role::Free, Role::Shown),
        }
    }

    /// The most letters that a word may have.
    pub(crate) fn length_limit(&self) -> Option<u64> {
        self.narrowing.as_ref()?.length
    }

    pub(crate) fn bytes(&self) -> u64 {
        self.nfa.bytes()
            + self.narrowing.as_ref().map_or(0, |narrowing| narrowing.whole.bytes())
            + match &self.origin {
                Origin::Automaton | Origin::RegexWithAssertions => 0,
                Origin::Regex(regex) => regex.bytes(),
                Origin::Formula(formula) => formula.bytes(),
            }
    }
}

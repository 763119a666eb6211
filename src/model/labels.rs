//! What a letter is, given a label.

use super::names::spells_empty_move;
use super::wording::{Wordings, as_pair};

/// What a letter is, given the labels of an automaton's transitions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Labels {
    /// The whole label, trimmed, with `i / o` spelled `i/o`. This is the default for DOT and charts.
    Pairs,
    /// The part before the first `/`.
    Inputs,
    /// The part after the first `/`.
    Outputs,
    /// Each part between commas.
    List,
    /// Each bit vector. This is the default for `@NFA-bits`.
    Vectors,
    /// Each class of the bit vectors that no label of the file tells apart.
    Classes,
    /// What stands before a label's first `[`, `/` or lone `:` outside parentheses.
    Events,
    /// Each edge as it is drawn, labelled or not.
    Transitions,
    /// The shown name of each state that a run is in.
    States,
    /// Each edge together with the states and data that it is taken from.
    Moves,
}

impl Labels {
    /// Whether a letter is only a part of its label.
    pub(crate) fn is_part(self) -> bool {
        matches!(self, Labels::Inputs | Labels::Outputs | Labels::Events)
    }

    pub(crate) fn tells_edges_apart(self) -> bool {
        matches!(self, Labels::Transitions | Labels::Moves)
    }

    /// Whether letters are made from the picture, and not from its labels.
    pub(crate) fn is_made_up(self) -> bool {
        matches!(self, Labels::Transitions | Labels::States | Labels::Moves)
    }

    /// The letter that `label` gives, unless that is an empty move. A list must be cut up first.
    pub(crate) fn letter(self, label: &str, wordings: &Wordings) -> Option<String> {
        let (input, output) = label.split_once('/').unwrap_or((label, ""));
        let name = match self {
            Labels::Events => wordings.of(label).event?.to_owned(),
            Labels::Inputs => input.trim().to_owned(),
            Labels::Outputs => output.trim().to_owned(),
            _ => as_pair(label),
        };
        (!spells_empty_move(&name)).then_some(name)
    }

    /// Each with its name on the command line.
    pub(crate) const ALL: [(&str, Labels); 10] = [
        ("pairs", Self::Pairs),
        ("inputs", Self::Inputs),
        ("outputs", Self::Outputs),
        ("list", Self::List),
        ("vectors", Self::Vectors),
        ("classes", Self::Classes),
        ("events", Self::Events),
        ("transitions", Self::Transitions),
        ("states", Self::States),
        ("moves", Self::Moves),
    ];

    pub(crate) fn as_str(self) -> &'static str {
        Self::ALL[self as usize].0
    }
}

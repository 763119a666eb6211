//! How to read an instance, and what overrides its keys.

use serde::Deserialize;

use crate::model::budget::Limits;
use crate::model::question::Quantifier;

/// A file format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// kesu's own JSON instances.
    Json,
    /// Automata of the Mata library, over explicit letters or bits.
    Mata,
    /// JFLAP finite automata and regexes.
    Jflap,
    /// A SAT formula, which is reduced to 1-ESU.
    Dimacs,
    /// A Graphviz digraph.
    Dot,
}

/// A regex syntax.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Syntax {
    /// The paper's notation, with a few additions.
    #[default]
    Formal,
    /// The `regex` crate's syntax with Unicode off. Letters are bytes, named `0` to `255`.
    Bytes,
    /// As `Formal`, but `+` and `∪` are union, and `λ`, `Λ` and `ϵ` are the empty word too.
    Textbook,
}

/// What a letter is, given the labels of an automaton's transitions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Labels {
    /// The whole label, trimmed, with `i / o` spelled `i/o`. This is the default for DOT.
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
}

impl Labels {
    /// Whether a letter is only one side of its label.
    pub(crate) fn is_half(self) -> bool {
        matches!(self, Labels::Inputs | Labels::Outputs)
    }

    pub(crate) const ALL: [Labels; 6] =
        [Self::Pairs, Self::Inputs, Self::Outputs, Self::List, Self::Vectors, Self::Classes];

    /// The name on the command line.
    pub(crate) fn as_str(self) -> &'static str {
        ["pairs", "inputs", "outputs", "list", "vectors", "classes"][self as usize]
    }
}

/// Settings for reading an [`Instance`](crate::Instance). Each one that is set overrides the file.
///
/// ```
/// let mut options = kesu::ReadOptions::default();
/// options.k = Some(2);
/// let instance = kesu::Instance::from_regex("(a|b)*c", &options)?;
/// assert_eq!(instance.question().k, Some(2));
/// # Ok::<(), kesu::InputError>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format, in place of detection by content and extension.
    pub format: Option<Format>,
    /// The syntax of a regex.
    pub syntax: Option<Syntax>,
    /// What a letter is, given an automaton's labels.
    pub labels: Option<Labels>,
    /// An automaton's initial states, in place of the file's unless this is empty.
    pub initial: Vec<String>,
    /// Σ, in place of the letters of accepted words.
    pub alphabet: Option<Vec<String>>,
    /// Takes Σ from another tool's file where it declares one.
    pub declared_alphabet: bool,
    /// Σ is just these letters, and the others are passed over.
    pub only: Option<Vec<String>>,
    /// Only words of at most this many letters count, those passed over included.
    pub length: Option<u64>,
    /// Asks about some word or about every word.
    pub quantifier: Option<Quantifier>,
    /// Asks about this k.
    pub k: Option<u64>,
    /// Drops the file's k, to ask for the largest or smallest index.
    pub ignore_k: bool,
    /// The time and memory that reading may use.
    pub limits: Limits,
}

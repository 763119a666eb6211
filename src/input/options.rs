//! How to read an instance, and what overrides its keys.

use std::num::NonZeroUsize;

use serde::Deserialize;

use crate::machine::settings::MachineSettings;
use crate::machine::variable::Variable;
use crate::model::fault::{Fault, InputErrorKind};
use crate::model::labels::Labels;
use crate::model::{DoubtName, Limits, Quantifier};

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
    /// A Mermaid state diagram, alone or in a Markdown fence.
    Mermaid,
    /// A PlantUML state diagram, alone or in a Markdown fence.
    PlantUml,
    /// A document with Mermaid or PlantUML state diagrams in its fences.
    Markdown,
    /// A W3C state chart.
    Scxml,
    /// The JSON models of GraphWalker and AltWalker.
    GraphWalker,
}

impl Format {
    /// Each with its name for `--format`.
    pub(crate) const ALL: [(&str, Format); 10] = [
        ("json", Format::Json),
        ("dot", Format::Dot),
        ("mermaid", Format::Mermaid),
        ("plantuml", Format::PlantUml),
        ("markdown", Format::Markdown),
        ("scxml", Format::Scxml),
        ("graphwalker", Format::GraphWalker),
        ("mata", Format::Mata),
        ("jflap", Format::Jflap),
        ("dimacs", Format::Dimacs),
    ];

    pub(crate) fn name(self) -> &'static str {
        Format::ALL.iter().find(|row| row.1 == self).expect("each format is listed").0
    }

    pub(crate) fn is_chart(self) -> bool {
        matches!(self, Format::Mermaid | Format::PlantUml | Format::Markdown)
    }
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
    /// An automaton's initial states, in place of the file's unless this is empty. Here and below,
    /// a state goes by its name, or else by what the picture shows if only one state has that.
    pub initial: Vec<String>,
    /// Its final states, in place of the file's unless this is empty.
    pub finals: Vec<String>,
    /// Lets a run stop anywhere, whatever the file and `finals` say.
    pub all_final: bool,
    /// Wildcards: states whose edges leave from every state.
    pub any: Vec<String>,
    /// Texts at which a label is cut into parallel ones, outside brackets and quotes. `\n`, as one
    /// character or as two, is a line break.
    pub split: Vec<String>,
    /// Reads a chart's description `S : event [guard] / action` as an edge that neither leaves nor enters S.
    pub internal: bool,
    /// The variables whose guards and actions are followed, beside those that the file declares.
    pub variables: Vec<Variable>,
    /// Variables that are not followed, as when test code sets them.
    pub free: Vec<String>,
    /// In SCXML, further events that a test may send, where a descriptor such as `*` would match them.
    pub events: Vec<String>,
    /// Which state diagram of a file that has several.
    pub diagram: Option<NonZeroUsize>,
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
    /// The doubts for which kesu's reading is accepted, beside those that the file allows. Any other is an error.
    pub allow: Vec<DoubtName>,
    /// The time and memory that reading may use.
    pub limits: Limits,
    /// For planning a suite with no certificate, which mostly needs no long `length` applied.
    pub(crate) puts_off_length: bool,
    pub(crate) scrutiny: Scrutiny,
}

/// How far the file's author is trusted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Scrutiny {
    #[default]
    Trusting,
    /// The file must be what its name says.
    Audit,
    /// Nor may it set its own terms, since the auditor has stated the question.
    AuditOfQuestion,
}

impl ReadOptions {
    pub(crate) fn for_machine(&self) -> MachineSettings<'_> {
        let ReadOptions { variables, free, initial, finals, all_final, .. } = self;
        MachineSettings { variables, free, initial, finals, all_final: *all_final }
    }

    /// The texts of `split`, with `\n` as a line break.
    pub(crate) fn separators(&self) -> Result<Vec<String>, Fault> {
        if self.split.iter().any(String::is_empty) {
            return Err(Fault::new(InputErrorKind::Question, "--split: the text is empty"));
        }
        Ok(self.split.iter().map(|text| text.replace("\\n", "\n")).collect())
    }
}

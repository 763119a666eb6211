//! How an instance is read.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Arg, ArgGroup, Args, ValueHint};

use super::question::QuestionFlags;
use super::values::{self, Letters};
use crate::batch::{Source, WARNINGS_DENIED};
use crate::cli::output::console::{self, Failure};
use crate::input::{Format, ReadOptions, Syntax};
use crate::machine::variable::Variable;
use crate::model::labels::Labels;
use crate::model::{DoubtName, Instance, Limits};

const INPUT: &str = "Input";
const MACHINES: &str = "Drawings and state machines";

#[derive(Args)]
#[command(next_help_heading = INPUT, mut_args(rare_ones_in_the_manual))]
pub(crate) struct InputFlags {
    /// A regex, in place of an instance file
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    pub(crate) regex: Option<String>,
    /// The regex syntax [default: formal]
    #[arg(long, value_parser = values::syntax())]
    syntax: Option<Syntax>,
    /// The file format, in place of detection by content and extension
    #[arg(long, value_parser = values::format(), conflicts_with = "regex")]
    format: Option<Format>,
    /// The alphabet, in place of the letters of accepted words
    #[arg(long, value_name = "A,B,C", value_parser = values::letters, allow_hyphen_values = true)]
    pub(crate) alphabet: Option<Letters>,
    /// Use the alphabet that a .mata file declares
    #[arg(long, conflicts_with = "alphabet")]
    declared_alphabet: bool,
    /// Ask about these letters only, and pass over the others. It may be repeated
    #[arg(long, value_name = "A,B", value_parser = values::letters, allow_hyphen_values = true)]
    only: Vec<Letters>,
    /// Count only words of at most N letters. Letters that --only passes over count too
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    length: Option<u64>,
    /// Accept kesu's reading despite these doubts; the error for a doubt gives its name
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    allow: Vec<DoubtName>,
    /// Treat any warning as bad input: exit status 2
    #[arg(long)]
    pub(crate) deny_warnings: bool,
    /// What counts as a letter [default: depends on the format]
    #[arg(help_heading = MACHINES, long, value_parser = values::labels(), conflicts_with = "regex")]
    labels: Option<Labels>,
    /// The initial state, in place of the file's; repeat it for several
    #[arg(help_heading = MACHINES, long, value_name = "STATE", conflicts_with = "regex", allow_negative_numbers = true)]
    initial: Vec<String>,
    /// A final state, in place of the file's; repeat it for several
    #[arg(
        help_heading = MACHINES, long = "final",
        value_name = "STATE",
        conflicts_with = "regex",
        allow_negative_numbers = true
    )]
    finals: Vec<String>,
    /// Make every state final
    #[arg(help_heading = MACHINES, long, conflicts_with_all = ["regex", "finals"])]
    all_final: bool,
    /// A node that stands for any state: its edges leave from every state
    #[arg(help_heading = MACHINES, long, value_name = "STATE", conflicts_with = "regex", allow_negative_numbers = true)]
    any: Vec<String>,
    /// Cut a label at TEXT, and make an edge of each part. \n is a line break; repeat it for several
    #[arg(help_heading = MACHINES, long, value_name = "TEXT", conflicts_with = "regex", allow_hyphen_values = true)]
    split: Vec<String>,
    /// Read a chart's description `S : event [guard] / action` as an edge that stays in S
    #[arg(help_heading = MACHINES, long, conflicts_with = "regex")]
    internal: bool,
    /// Follow a variable from this first value, as in tries=0, or tries=0:0..3 with a range; repeat it for several
    #[arg(help_heading = MACHINES, long, value_name = "NAME=VALUE", conflicts_with = "regex")]
    var: Vec<Variable>,
    /// Do not follow this variable, as when test code sets it; repeat it for several
    #[arg(help_heading = MACHINES, long, value_name = "NAME", conflicts_with = "regex")]
    free: Vec<String>,
    /// In SCXML, further events that a test may send: those that the machine raises itself, or that only * matches
    #[arg(help_heading = MACHINES, long, value_name = "A,B", value_delimiter = ',', conflicts_with = "regex")]
    events: Vec<String>,
    /// Read the Nth state diagram of the file, counting from 1
    #[arg(help_heading = MACHINES, long, value_name = "N", conflicts_with = "regex")]
    diagram: Option<NonZeroUsize>,
}

fn rare_ones_in_the_manual(flag: Arg) -> Arg {
    let is_common = ["regex", "labels", "only"].contains(&flag.get_id().as_str());
    let is_input = matches!(flag.get_help_heading(), Some(INPUT | MACHINES));
    if is_input { flag.hide_short_help(!is_common) } else { flag }
}

/// For a command that is seldom given a state machine.
pub(crate) fn machines_in_the_manual(flag: Arg) -> Arg {
    if flag.get_help_heading() == Some(MACHINES) { flag.hide_short_help(true) } else { flag }
}

impl InputFlags {
    pub(crate) fn read_options(&self, question: &QuestionFlags, limits: Limits) -> ReadOptions {
        ReadOptions {
            format: self.format,
            syntax: self.syntax,
            labels: self.labels,
            initial: self.initial.clone(),
            finals: self.finals.clone(),
            all_final: self.all_final,
            any: self.any.clone(),
            split: self.split.clone(),
            internal: self.internal,
            variables: self.var.clone(),
            free: self.free.clone(),
            events: self.events.clone(),
            diagram: self.diagram,
            alphabet: self.alphabet.clone().map(|letters| letters.0),
            declared_alphabet: self.declared_alphabet,
            only: self
                .only
                .iter()
                .map(|letters| letters.0.clone())
                .reduce(|all, more| [all, more].concat()),
            length: self.length,
            allow: self.allow.clone(),
            limits,
            ..question.read_options()
        }
    }

    /// The regex if there is one, and otherwise the file.
    pub(crate) fn source(&self, file: Option<&PathBuf>) -> Option<Source> {
        self.regex.clone().map(Source::Regex).or(file.cloned().map(Source::File))
    }
}

#[derive(Args)]
#[command(group(ArgGroup::new("source").required(true).args(["instance", "regex"])))]
pub(crate) struct OneInstance {
    /// A file, or - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub(crate) instance: Option<PathBuf>,
}

impl OneInstance {
    pub(crate) fn read(
        &self,
        input: &InputFlags,
        question: &QuestionFlags,
        limits: Limits,
    ) -> Result<Instance, Failure> {
        let source = input.source(self.instance.as_ref()).expect("a file or a regex is required");
        let instance = source.read(&input.read_options(question, limits))?;
        console::assumed(&instance.source, instance.assumed());
        heed(instance, input.deny_warnings)
    }
}

/// Prints an instance's warnings, which are an error if they are `denied`.
pub(crate) fn heed(instance: Instance, denied: bool) -> Result<Instance, Failure> {
    console::warnings(&instance.source, instance.warnings());
    if denied && !instance.warnings().is_empty() {
        return Err(Failure::usage(format!("{}: {WARNINGS_DENIED}", instance.source)));
    }
    Ok(instance)
}

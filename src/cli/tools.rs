//! The small commands: `arches`, `encode`, `reduce`, `convert` and `completions`.

use std::io::{self, Write};

use clap::CommandFactory;
use serde::Serialize;

use super::args::{ArchesArgs, Cli, OneInstance, QuestionArgs, ReduceArgs, Reduction};
use super::limits::last_words::conclude;
use super::output::console::{self, Exit, Failure, Outcome};
use super::output::spelling::Spelling;
use crate::batch::jobs::WARNINGS_DENIED;
use crate::batch::sources::Source;
use crate::certificate::scope::Scope;
use crate::engines::sat::{self, EncodeError};
use crate::graph::slots::Graph;
use crate::input::formats::regex::parse_word;
use crate::input::options::{Format, ReadOptions, Syntax};
use crate::model::budget::Budget;
use crate::model::instance::Instance;
use crate::model::names::{Interner, Visible};
use crate::model::nfa::Letter;
use crate::model::question::{Answer, Index, Quantifier, Question};
use crate::model::word::Factorisation;
use crate::solve::words::{CutWord, Word};

/// Reads an instance and prints its warnings, which are an error if they are `denied`.
pub(super) fn read(
    source: &Source,
    options: &ReadOptions,
    denied: bool,
) -> Result<Instance, Failure> {
    let instance = source.read(options)?;
    heed(&instance, denied)?;
    Ok(instance)
}

pub(super) fn heed(instance: &Instance, denied: bool) -> Result<(), Failure> {
    console::warnings(&instance.source, instance.warnings());
    if denied && !instance.warnings().is_empty() {
        return Err(Failure::usage(format!("{}: {WARNINGS_DENIED}", instance.source)));
    }
    Ok(())
}

impl OneInstance {
    pub(super) fn source(&self) -> Source {
        self.input.source(self.instance.as_ref()).expect("the arguments require a file or a regex")
    }

    pub(super) fn read(&self) -> Result<Instance, Failure> {
        let options = self.input.read_options(&self.question, &self.limits);
        read(&self.source(), &options, self.input.deny_warnings)
    }
}

fn print(text: &str) -> Outcome {
    stream(|out| out.write_all(text.as_bytes()))
}

fn stream(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome {
    Ok(conclude(Exit::Decided, || console::data(write))?)
}

pub(super) fn convert(args: &OneInstance) -> Outcome {
    let instance = args.read()?;
    console::notes(&instance.source, &instance.notes);
    stream(instance.nfa_json_writer()?)
}

pub(super) fn reduce(args: &ReduceArgs) -> Outcome {
    let options = ReadOptions {
        format: Some(Format::Dimacs),
        limits: args.limits.limits(),
        ..ReadOptions::default()
    };
    let instance = read(&Source::File(args.formula.clone()), &options, args.deny_warnings)?;
    match args.to {
        Reduction::Regex => print(&instance.to_reduction_json()?),
        Reduction::Nfa => stream(instance.nfa_json_writer()?),
    }
}

pub(super) fn encode(args: &OneInstance) -> Outcome {
    let instance = args.read()?;
    console::notes(&instance.source, &instance.notes);
    let Question { quantifier: Quantifier::Exists, k: Some(k) } = instance.question() else {
        return Err(Failure::usage(
            "the CNF asks whether some word is k-universal, so encode needs -k and no --forall",
        ));
    };
    let mut outcome = Ok(Exit::Decided);
    console::data(|out| match sat::encode(&instance, k, args.limits.left(), out) {
        Err(EncodeError::Io(error)) => Err(error),
        other => {
            outcome = other.map(|()| Exit::Decided).map_err(Failure::undecided);
            Ok(())
        }
    })?;
    outcome
}

pub(super) fn completions(shell: clap_complete::Shell) -> Outcome {
    // The generator panics if it cannot write, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "kesu", &mut script);
    print(&String::from_utf8_lossy(&script))
}

#[derive(Serialize)]
struct Arches<'a> {
    index: Index,
    letters: usize,
    #[serde(flatten)]
    parts: &'a Factorisation,
    absent: &'a Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    accepted: Option<bool>,
    notes: Vec<String>,
}

pub(super) fn arches(args: &ArchesArgs) -> Outcome {
    let options = args.input.read_options(&QuestionArgs::default(), &args.limits);
    let instance = args
        .input
        .source(args.instance.as_ref())
        .map(|source| read(&source, &options, args.input.deny_warnings))
        .transpose()?;
    let is_bytes = instance.as_ref().is_some_and(|instance| instance.is_bytes);
    let is_bytes = is_bytes || options.syntax == Some(Syntax::Bytes);
    let word = if is_bytes {
        args.word.bytes().map(|byte| byte.to_string()).collect()
    } else {
        parse_word(&args.word).map_err(|fault| fault.locate("WORD", &args.word))?
    };
    let mut sigma = match &instance {
        Some(Instance { nfa, alphabet, .. }) => {
            Graph::letter_names(nfa, &Scope::new(nfa, alphabet.as_deref()).sigma)
        }
        None => options.alphabet.unwrap_or_else(|| word.clone()),
    };
    sigma.sort_unstable();
    sigma.dedup();
    let parts = Factorisation::new(&word, &sigma).map_err(Failure::usage)?;
    let notes = instance.as_ref().map_or(Vec::new(), |instance| instance.notes.clone());
    let accepted = instance.map(|Instance { nfa, .. }| {
        let letters: Vec<_> = word.iter().filter_map(|name| nfa.letter_named(name)).collect();
        nfa.accepts(&letters, &Budget::new(args.limits.left())).map_err(Failure::undecided)
    });
    let index =
        if sigma.is_empty() { Index::Unbounded } else { Index::Finite(parts.arches.len() as u64) };
    let found = Arches {
        index,
        letters: sigma.len(),
        parts: &parts,
        absent: &parts.absent,
        accepted: accepted.transpose()?,
        notes,
    };
    let print =
        || if args.json { console::json(&found) } else { found.print(Spelling { is_bytes }) };
    Ok(conclude(Exit::Decided, print)?)
}

impl Arches<'_> {
    fn print(&self, spelling: Spelling) -> io::Result<()> {
        let Factorisation { arches, rest, .. } = self.parts;
        let mut names = Interner::default();
        let mut number = |name: &String| Letter(names.intern(name));
        let letters = arches.iter().flatten().chain(rest).map(&mut number).collect();
        let absent: Option<Vec<_>> = self.absent.as_ref().map(|it| it.iter().map(number).collect());
        let names = &names.into_names();
        let word = CutWord::new(names, letters, self.letters);
        let lines = [
            ("arches", Some(spelling.factorised(&word, usize::MAX, usize::MAX))),
            (
                "absent",
                absent.as_deref().map(|letters| spelling.word(Word { names, letters }, usize::MAX)),
            ),
            ("letters", Some(self.letters.to_string())),
            ("accepted", self.accepted.map(|accepted| Answer::Holds(accepted).to_string())),
        ];
        let lines = lines
            .into_iter()
            .chain(self.notes.iter().map(|note| ("note", Some(Visible(note).to_string()))))
            .filter_map(|(heading, line)| Some(format!("\n  {heading:<10} {}", line?)));
        console::line(format_args!("index = {}{}", self.index, lines.collect::<String>()))
    }
}

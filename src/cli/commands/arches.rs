//! `kesu arches`.

use std::io;
use std::path::PathBuf;

use serde::Serialize;

use crate::certificate::scope::Scope;
use crate::cli::flags;
use crate::cli::limits::last_words::conclude;
use crate::cli::output::console::{self, Ending, Exit, Failure};
use crate::cli::output::spelling::Spelling;
use crate::cli::output::text::{block, line};
use crate::graph::Graph;
use crate::input::Syntax;
use crate::input::formats::regex::parse_word;
use crate::model::word::Factorisation;
use crate::model::{Answer, Budget, Index, Instance, Interner, Letter, Visible};
use crate::solve::{CutWord, Word};

#[derive(clap::Args)]
#[command(after_long_help = "\
Examples:
  kesu arches baaababb
  kesu arches '<open><read><close>' --in protocol.json")]
pub(super) struct Args {
    /// One character a letter, or `<name>` for a longer one
    word: String,
    /// Also tell whether this instance accepts the word, and take its alphabet
    #[arg(long = "in", value_name = "INSTANCE", conflicts_with = "regex")]
    instance: Option<PathBuf>,
    /// Print a JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: flags::InputFlags,
    #[command(flatten)]
    limits: flags::LimitFlags,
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

pub(super) fn run(args: Args) -> Ending {
    let options = args.input.read_options(&Default::default(), args.limits.start());
    let instance = args
        .input
        .source(args.instance.as_ref())
        .map(|source| flags::heed(source.read(&options)?, args.input.deny_warnings))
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
        let notes = self.notes.iter().map(|note| ("note", Some(Visible(note).to_string())));
        let lines =
            lines.into_iter().chain(notes).filter_map(|(heading, it)| Some(line(heading, it?)));
        console::line(block(format!("index = {}", self.index), lines.collect()))
    }
}

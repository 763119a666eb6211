//! `kesu arches`: a word's factorisation, and with `-k` the verdict on it as a witness.

use std::io;
use std::path::PathBuf;

use serde::Serialize;
use serde_json::json;

use crate::batch::Source;
use crate::batch::keeping::Keeping;
use crate::certificate::sentence::assuming;
use crate::cli::files::{Output, claim_files};
use crate::cli::flags;
use crate::cli::limits::last_words::conclude;
use crate::cli::output::console::{self, Ending, Exit, Failure};
use crate::cli::output::kind::Kind;
use crate::cli::output::text::{Line, line};
use crate::input::Syntax;
use crate::input::word::GivenWord;
use crate::model::Origin;
use crate::model::word::{Factorisation, ForeignLetter};
use crate::model::{Answer, Budget, Index, Instance, Interner, Letter, Narrowed, Visible};
use crate::model::{DoubtName, Quantifier, Question};
use crate::reduction;
use crate::solve::spelling::{Spelling, abridged};
use crate::solve::summary::{ARCHES_SHOWN, LETTERS_SHOWN, block};
use crate::solve::{CutWord, Outcome, Status, Stop, Word};
use crate::verify::given_word::{Judged, judge};

/// The bytes that a letter of a word takes on its way to the report, beside its name.
const BYTES_PER_LETTER: u64 = 128;

#[derive(clap::Args)]
#[command(after_long_help = "\
Examples:
  kesu arches baaababb
  kesu arches '<open><read><close>' --in protocol.json
  ./my-solver a.json | kesu arches - --in a.json -k 2 --cert a.cert.json")]
pub(super) struct Args {
    /// One character a letter, or `<name>` for a longer one; with -k, - reads it from standard input, as text or JSON
    word: String,
    /// Also tell whether this instance accepts the word, and take its alphabet
    #[arg(long = "in", value_name = "INSTANCE", conflicts_with = "regex")]
    instance: Option<PathBuf>,
    /// Exit with 1 unless the instance accepts the word and it has K arches or more
    #[arg(short, value_name = "K", allow_negative_numbers = true)]
    k: Option<u64>,
    /// With -k, keep a certificate that some word is K-universal
    #[arg(long, value_name = "FILE", requires = "k")]
    cert: Option<PathBuf>,
    /// Print a JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: flags::InputFlags,
    #[command(flatten)]
    limits: flags::LimitFlags,
}

/// A word cut into arches.
#[derive(Serialize)]
struct Cut {
    index: Index,
    letters: usize,
    #[serde(flatten)]
    parts: Factorisation,
    absent: Option<Vec<String>>,
}

#[derive(Serialize)]
struct Arches<'a> {
    /// A word with a foreign letter has none.
    #[serde(flatten)]
    cut: Option<Cut>,
    #[serde(skip_serializing_if = "Option::is_none")]
    accepted: Option<bool>,
    notes: &'a [String],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    assumed: &'a [DoubtName],
}

/// The JSON report with `-k`.
#[derive(Serialize)]
struct AsWitness<'a> {
    status: Status,
    k: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<&'a String>,
    #[serde(flatten)]
    arches: &'a Arches<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    assignment: Option<&'a Vec<i64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    narrowed: Option<&'a Narrowed>,
    #[serde(skip_serializing_if = "Option::is_none")]
    certificate: Option<String>,
    warnings: &'a [String],
}

pub(super) fn run(args: Args) -> Ending {
    let options = args.input.read_options(&Default::default(), args.limits.start());
    let stream = (args.k.is_some() && args.word == "-").then(|| PathBuf::from("-"));
    claim_files(
        args.instance.iter().chain(&stream),
        args.cert.as_ref().map(|path| Output::of(path, Kind::Certificate)).as_slice(),
    )?;
    let read = |source: Source| flags::heed(source.read(&options)?, args.input.deny_warnings);
    let instance = args.input.source(args.instance.as_ref()).map(read).transpose();
    let instance = instance.inspect_err(|failure| {
        if args.json && !failure.doubts.open.is_empty() {
            let Failure { message, doubts, .. } = failure;
            // The error that follows says all if this cannot be printed.
            let _ = console::json(
                &json!({"status": Status::Error, "message": message, "doubts": doubts.open}),
            );
        }
    })?;
    if args.k.is_some() && instance.is_none() {
        return Err(Failure::usage(
            "-k judges a word of an instance; name one with --in or --regex",
        ));
    }
    let is_bytes = instance.as_ref().is_some_and(|instance| instance.is_bytes)
        || options.syntax == Some(Syntax::Bytes);
    let budget = Budget::new(args.limits.left());
    let word = match stream {
        Some(path) => GivenWord::from_path(&path, is_bytes, &budget.fork())?,
        None => GivenWord::from_text("WORD", &args.word, is_bytes)?,
    };
    let spelling = Spelling { is_bytes };
    match (args.k, instance) {
        (Some(k), Some(instance)) => as_witness(&args, instance, k, &word, spelling, &budget),
        (_, instance) => {
            let word = word.unrolled(0);
            let sigma = match (&instance, &options.alphabet) {
                (Some(instance), _) => instance.alphabet(),
                (None, Some(given)) => given.iter().map(String::as_str).collect(),
                (None, None) => word.clone(),
            };
            let cut = Cut::new(&word, sigma).map_err(Failure::usage)?;
            describe(&args, instance.as_ref(), &word, cut, spelling, &budget)
        }
    }
}

fn describe(
    args: &Args,
    instance: Option<&Instance>,
    word: &[&str],
    cut: Cut,
    spelling: Spelling,
    budget: &Budget,
) -> Ending {
    let accepts = |Instance { nfa, .. }: &Instance| {
        let letters: Vec<_> = word.iter().filter_map(|name| nfa.letter_named(name)).collect();
        nfa.accepts(&letters, budget).map_err(Failure::undecided)
    };
    let assumed = instance.map(Instance::assumed).unwrap_or_default();
    let first = format!("index = {}{}", cut.index, assuming(assumed));
    let (accepted, notes) = (instance.map(accepts).transpose()?, instance.map(Instance::notes));
    let found = Arches { cut: Some(cut), accepted, notes: notes.unwrap_or_default(), assumed };
    Ok(conclude(Exit::Decided, || {
        if args.json {
            return console::json(&found);
        }
        console::line(block(first, found.lines(spelling, usize::MAX, usize::MAX)))
    })?)
}

fn as_witness(
    args: &Args,
    instance: Instance,
    k: u64,
    word: &GivenWord,
    spelling: Spelling,
    budget: &Budget,
) -> Ending {
    let question = Question::new(Quantifier::Exists, Some(k));
    let instance = &instance.with_question(question);
    // Each round of a good cycle holds every letter, so k rounds are enough.
    let for_word = budget.fork();
    for_word.hold(word.length(k).saturating_mul(BYTES_PER_LETTER)).map_err(Failure::undecided)?;
    let word = word.unrolled(k);
    let Judged { run, verdict } = judge(instance, &word, budget)?;
    let counted =
        run.as_ref().map(|run| run.word().map(|it| instance.nfa.letter_name(it)).collect());
    let cut = Cut::new(&counted.unwrap_or(word), instance.alphabet()).ok();
    let index = cut.as_ref().map(|cut| line("index", cut.index));
    let found = Arches {
        cut,
        accepted: Some(run.is_some()),
        notes: instance.notes(),
        assumed: instance.assumed(),
    };

    let assignment = match (&instance.origin, &run) {
        (Origin::Formula(formula), Some(run)) => reduction::literals(formula, run).ok(),
        _ => None,
    };

    let mut saved = None;
    if let (Ok((certificate, _)), Some(path)) = (&verdict, &args.cert) {
        Keeping::Named(path.clone()).save(certificate)?;
        saved = Some(path.to_string_lossy().into_owned());
    }
    let mut outcome = Outcome::about(instance);
    match &verdict {
        Ok((_, proved)) => outcome.pass(proved),
        Err(reason) => outcome.end(Stop::Failed, reason),
    }
    let exit = Exit::of(outcome.status);
    let print = || -> io::Result<()> {
        if args.json {
            return console::json(&AsWitness {
                status: outcome.status,
                k,
                message: verdict.as_ref().err(),
                arches: &found,
                assignment: assignment.as_ref(),
                narrowed: instance.narrowed.as_ref(),
                certificate: saved,
                warnings: instance.warnings(),
            });
        }
        let style = exit.style();
        let first = match &verdict {
            Ok((_, proved)) => {
                format!("{style}proved{style:#}: {}", instance.describe(proved.claim()))
            }
            Err(reason) => format!("{style}rejected{style:#}: {reason}"),
        };
        let saved = saved.map(|path| line("saved", Visible(&path)));
        let lines = index.into_iter().chain(found.lines(spelling, ARCHES_SHOWN, LETTERS_SHOWN));
        let assignment = assignment
            .as_ref()
            .map(|it| line("assignment", abridged(it, LETTERS_SHOWN, i64::to_string, " ")));
        console::line(block(first, lines.chain(assignment).chain(saved).collect()))
    };
    Ok(conclude(exit, print)?)
}

impl Cut {
    fn new(word: &[&str], mut sigma: Vec<&str>) -> Result<Self, ForeignLetter> {
        sigma.sort_unstable();
        sigma.dedup();
        let mut parts = Factorisation::new(word, &sigma)?;
        let arches = Index::Finite(parts.arches.len() as u64);
        let index = if sigma.is_empty() { Index::Unbounded } else { arches };
        Ok(Cut { index, letters: sigma.len(), absent: parts.absent.take(), parts })
    }

    fn lines(&self, spelling: Spelling, arches_shown: usize, letters_shown: usize) -> Vec<Line> {
        let Factorisation { arches, rest, .. } = &self.parts;
        let mut names = Interner::default();
        let mut number = |name: &String| Letter(names.intern(name));
        let letters = arches.iter().flatten().chain(rest).map(&mut number).collect();
        let absent: Option<Vec<_>> = self.absent.as_ref().map(|it| it.iter().map(number).collect());
        let names = &names.into_names();
        let word = CutWord::new(names, letters, self.letters);
        let absent = absent.as_deref().map(|letters| Word { names, letters });
        let mut lines =
            vec![line("arches", spelling.factorised(&word, arches_shown, letters_shown))];
        lines.extend(absent.map(|absent| line("absent", spelling.word(absent, letters_shown))));
        lines.push(line("letters", self.letters));
        lines
    }
}

impl Arches<'_> {
    fn lines(&self, spelling: Spelling, arches_shown: usize, letters_shown: usize) -> Vec<Line> {
        let cut = self.cut.iter().flat_map(|cut| cut.lines(spelling, arches_shown, letters_shown));
        let accepted = self.accepted.map(|accepted| line("accepted", Answer::Holds(accepted)));
        let notes = self.notes.iter().map(|note| line("note", Visible(note)));
        cut.chain(accepted).chain(notes).collect()
    }
}

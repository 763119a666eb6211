//! The text report: the answer first, then a few plain lines.

use itertools::Itertools;

use super::console::Exit;
use super::shell::typed;
use crate::certificate::sentence::Headline;
pub(crate) use crate::model::names::counted;
use crate::model::{Index, Quantifier, Question, Visible};
use crate::solve::spelling::{Spelling, abridged};
use crate::solve::summary::{ARCHES_SHOWN, LETTERS_SHOWN};
pub(crate) use crate::solve::summary::{Line, block, status_name};
use crate::solve::{Core, CutWord, Outcome, Word};
use std::time::Duration;

/// A shortest word is a test to run, so it is shown whole up to this length.
const TEST_SHOWN: usize = 2000;

/// Up to this k, a cycle is also shown as a word.
const MODEST_K: u64 = 100;

pub(crate) fn spelling(report: &Outcome) -> Spelling {
    Spelling { is_bytes: report.is_bytes }
}

fn is_shown_whole(report: &Outcome) -> bool {
    report.length.is_some_and(|length| length <= TEST_SHOWN as u64)
}

fn word(report: &Outcome, word: &CutWord, in_json: &str) -> String {
    let spelling = spelling(report);
    if is_shown_whole(report) {
        return spelling.factorised(word, TEST_SHOWN, TEST_SHOWN);
    }
    let letters_shown = LETTERS_SHOWN / word.arches().len().clamp(1, 2);
    let shown = spelling.factorised(word, ARCHES_SHOWN, letters_shown);
    let is_long = |part: Word| part.letters.len() > spelling.room(letters_shown);
    if word.arches().len() <= ARCHES_SHOWN && !word.arches().chain([word.rest()]).any(is_long) {
        return shown;
    }
    format!("{shown}  ({} letters; {in_json})", word.whole().letters.len())
}

fn witness(report: &Outcome) -> Option<String> {
    let witness = report.word.as_ref()?;
    Some(match witness.is_cycle {
        true => spelling(report).cycle(witness, LETTERS_SHOWN),
        false => word(report, witness, "--json has them all"),
    })
}

/// For a cycle and a modest k, the word that goes round just often enough.
fn unrolled(report: &Outcome) -> Option<String> {
    let witness = report.word.as_ref().filter(|word| word.is_cycle)?;
    let [prefix, cycle, suffix] = [0, 1, 2].map(|place| witness.part(place).letters);
    let k = report.question?.k.filter(|k| (1..=MODEST_K).contains(k))? as usize;
    let sigma = cycle.iter().unique().count();
    let with_rounds = |rounds: usize| {
        let letters = [prefix, &cycle.repeat(rounds), suffix].concat();
        CutWord::new(witness.whole().names, letters, sigma)
    };
    let is_modest = sigma > 0 && k * cycle.len() + prefix.len() + suffix.len() <= 50 * TEST_SHOWN;
    let rounds = is_modest
        .then(|| (0..k).collect_vec())?
        .partition_point(|&it| with_rounds(it).arches().len() < k);
    Some(word(report, &with_rounds(rounds), "`kesu shortest` finds a short one"))
}

/// The core in a sentence.
fn because(report: &Outcome) -> Option<String> {
    let limit = report.narrowed.as_ref().and_then(|narrowed| narrowed.length);
    let limit = limit.map(|most| format!(" of at most {}", counted(most, "letter")));
    let word = format!("word{}", limit.as_deref().unwrap_or_default());
    let letters = match report.core.as_ref()? {
        Core::Letters(letters) if !letters.is_empty() => letters,
        Core::Clauses(clauses) if !clauses.is_empty() => {
            let named = listed(clauses, usize::to_string);
            return Some(match (clauses.len(), limit) {
                (1, None) => format!("clause {named} is empty"),
                (_, None) => format!("clauses {named} cannot all hold"),
                _ => format!("no {word} holds the clauses {named}"),
            });
        }
        _ if limit.is_some() => return Some(format!("there is no {word}")),
        _ => return Some("the language is empty".to_owned()),
    };
    let named = listed(letters, |name| format!("`{}`", spelling(report).letter(name, false)));
    Some(match (letters.len(), report.question?.k?) {
        (1, 1) => format!("no {word} holds {named}"),
        (1, k) => format!("no {word} holds {named} {k} times"),
        (count, k) => {
            let rounds =
                if k > 1 { format!(" in each of {k} stretches in a row") } else { String::new() };
            let all = if count == 2 { "both" } else { "all of" };
            format!("no {word} holds {all} {named}{rounds}")
        }
    })
}

/// `a, b and c`.
fn listed<T>(items: &[T], show: impl Fn(&T) -> String) -> String {
    match items {
        [] | [_] => items.iter().map(show).join(""),
        [others @ .., last] => {
            format!("{} and {}", abridged(others, LETTERS_SHOWN, &show, ", "), show(last))
        }
    }
}

/// Advice names a time limit only up to this, and allows this many times what an engine's pace suggests.
const LONGEST_ADVISED: Duration = Duration::from_secs(3600);
const FORECAST_MARGIN: f64 = 1.5;

/// What may settle an undecided run.
fn advice(report: &Outcome) -> Option<String> {
    let (lower, upper) = report.bounds.filter(|_| report.answer.is_none())?;
    let is_open =
        |question: &Question| question.quantifier == Quantifier::Exists && question.k.is_none();
    let has_gap = matches!(upper, Index::Finite(upper) if upper > lower + 1);
    let more_time = match report.nearest {
        Some((time, engine)) if time < LONGEST_ADVISED => {
            let seconds = (report.time + time.mul_f64(FORECAST_MARGIN)).as_secs() + 1;
            format!("--timeout {seconds}, in which the engine {engine} should finish")
        }
        _ => "a longer --timeout".to_owned(),
    };
    let has_many_letters = report.letters.is_some_and(|count| count > 12);
    let hints = [
        report.wanted_memory.then(|| "more --memory".to_owned()),
        (!report.had_time).then_some(more_time),
        (has_gap && report.question.as_ref().is_some_and(is_open))
            .then(|| format!("-k {lower} or -k {} to prove just one bound", lower + 1)),
        report.is_formula.then(|| "a stronger solver with --sat-solver".to_owned()),
        (has_many_letters && !report.is_formula).then(|| "--only for fewer letters".to_owned()),
    ];
    Some(hints.into_iter().flatten().join(", or "))
}

fn engines(report: &Outcome) -> String {
    let fared = Some(report.engines_line()).filter(|line| !line.is_empty());
    report.credit.iter().cloned().chain(fared).join("; ")
}

pub(crate) fn line(heading: impl ToString, text: impl ToString) -> Line {
    (heading.to_string(), text.to_string())
}

type Maybe = (&'static str, Option<String>);

/// Those of `lines` that have a text.
pub(super) fn present(lines: impl IntoIterator<Item = Maybe>) -> Vec<Line> {
    let all = lines.into_iter().filter_map(|(heading, text)| Some(line(heading, text?)));
    all.filter(|line| !line.1.is_empty()).collect()
}

fn reason(report: &Outcome) -> Maybe {
    let reason = report.short_message.as_ref().or(report.message.as_ref());
    ("reason", reason.map(|reason| Visible(reason).to_string()))
}

fn notes(report: &Outcome) -> impl Iterator<Item = Maybe> {
    report.all_notes().into_iter().map(|note| ("note", Some(Visible(note).to_string())))
}

fn proof(report: &Outcome) -> Maybe {
    ("proof", report.proof_line())
}

/// The last lines for a result of its own.
pub(crate) fn closing(report: &Outcome) -> Vec<Line> {
    present([reason(report)].into_iter().chain(notes(report)).chain([proof(report)]))
}

/// The lines that follow the first, each with its heading.
pub(crate) fn details(report: &Outcome, command: Option<&[String]>) -> Vec<Line> {
    let letters = report.letters.map(|count| {
        match report.declared_letters.filter(|&declared| declared > count) {
            None => count.to_string(),
            Some(declared) => {
                format!("{count} (the file declares {declared}; --declared-alphabet uses those)")
            }
        }
    });
    let steps_shown = if is_shown_whole(report) { 2 * TEST_SHOWN } else { LETTERS_SHOWN };
    let (absent, assignment) = (report.word.as_ref().and_then(CutWord::absent), &report.assignment);
    let has_core = matches!(&report.core, Some(Core::Letters(letters)) if !letters.is_empty());
    let lines = [
        reason(report),
        ("try", advice(report)),
        ("because", because(report)),
        ("proved by", command.map(|words| typed(words.iter().map(String::as_str)))),
        (
            "try",
            has_core.then(|| "`kesu suite`, for several runs that hold all that can happen".into()),
        ),
        ("witness", witness(report)),
        ("word", unrolled(report)),
        ("steps", report.steps().map(|steps| spelling(report).word(steps, steps_shown))),
        ("absent", absent.map(|absent| spelling(report).word(absent, LETTERS_SHOWN))),
        (
            "assignment",
            assignment.as_ref().map(|it| abridged(it, LETTERS_SHOWN, i64::to_string, " ")),
        ),
        ("letters", letters),
    ];
    let engines =
        Some(engines(report)).filter(|_| report.length.is_none() && report.core.is_none());
    present(
        lines.into_iter().chain(notes(report)).chain([("engines", engines)]).chain([proof(report)]),
    )
}

/// The first line's sentence, on the terms of the report's instance.
pub(crate) fn sentence(report: &Outcome, headline: &Headline) -> String {
    headline.on(report.terms())
}

pub(crate) fn report(report: &Outcome, headline: String, details: Vec<Line>) -> String {
    let style = Exit::of(report.status).style();
    block(format!("{headline} ({style}{}{style:#})", status_name(report.status)), details)
}

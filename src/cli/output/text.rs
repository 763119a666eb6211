//! The text report: the answer first, then a few plain lines.

use itertools::Itertools;

use super::console::Exit;
use super::shell::typed;
use super::spelling::{Spelling, abridged};
use crate::model::{Answer, Index, Quantifier, Question, Visible};
use crate::solve::{Core, CutWord, EngineStatus, Outcome, Status, Word};

/// How much of a long witness is shown: this many arches, and this many letters of each part.
const ARCHES_SHOWN: usize = 6;
const LETTERS_SHOWN: usize = 24;

/// A shortest word is a test to run, so it is shown whole up to this length.
const TEST_SHOWN: usize = 2000;

/// Up to this k, a cycle is also shown as a word.
const MODEST_K: u64 = 100;

pub(crate) fn spelling(report: &Outcome) -> Spelling {
    Spelling { is_bytes: report.about.is_bytes }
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
    let part = |place: usize| match witness.part(place) {
        part if part.letters.is_empty() && place != 1 => String::new(),
        part => spelling(report).word(part, LETTERS_SHOWN),
    };
    Some(match witness.is_cycle {
        true => format!("{}({})*{}", part(0), part(1), part(2)),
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
    let limit = report
        .about
        .length_limit
        .map(|most| format!(" of at most {}", counted(most as usize, "letter")));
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

/// What may settle an undecided run.
fn advice(report: &Outcome) -> Option<String> {
    let (lower, upper) = report.bounds.filter(|_| report.answer.is_none())?;
    let is_open =
        |question: &Question| question.quantifier == Quantifier::Exists && question.k.is_none();
    let has_gap = matches!(upper, Index::Finite(upper) if upper > lower + 1);
    let hints = [
        report.wanted_memory.then(|| "more --memory".to_owned()),
        Some("a longer --timeout".to_owned()),
        (has_gap && report.question.as_ref().is_some_and(is_open))
            .then(|| format!("-k {lower} or -k {} for one side", lower + 1)),
        report.letters.filter(|&count| count > 12).map(|_| "--only for fewer letters".to_owned()),
    ];
    Some(hints.into_iter().flatten().join(", or "))
}

/// `1 file`, `2 files`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub(crate) fn status_name(status: Status) -> &'static str {
    match status {
        Status::Verified => "verified",
        Status::Solved => "solved",
        Status::Failed => "failed",
        Status::Undecided => "undecided",
        Status::Error => "error",
    }
}

fn engines(report: &Outcome) -> String {
    let headings = [
        (EngineStatus::Disagreed, "disagreed"),
        (EngineStatus::Agreed, if report.status == Status::Solved { "answered" } else { "agreed" }),
        (EngineStatus::Timeout, "timed out"),
        (EngineStatus::Skipped, "skipped"),
    ];
    let group = |(status, heading)| {
        let own = report.engines.iter().filter(|engine| engine.status == status);
        let names = own.map(|engine| engine.name).join(", ");
        (!names.is_empty()).then(|| format!("{names} {heading}"))
    };
    report.credit.iter().cloned().chain(headings.into_iter().filter_map(group)).join("; ")
}

/// A heading and its text.
pub(crate) type Line = (String, String);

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
    let evidence = match &report.evidence[..] {
        [] => (report.status == Status::Verified)
            .then(|| "the checker needs no evidence here".to_owned()),
        kinds => Some(format!("{} accepted by the checker", kinds.join(" and "))),
    };
    ("proof", evidence)
}

/// The last lines for a result of its own.
pub(crate) fn closing(report: &Outcome) -> Vec<Line> {
    present([reason(report)].into_iter().chain(notes(report)).chain([proof(report)]))
}

/// The lines that follow the first, each with its heading.
pub(crate) fn details(report: &Outcome, command: Option<&[String]>) -> Vec<Line> {
    let letters = report.letters.map(|count| {
        match report.about.declared_letters.filter(|&declared| declared > count) {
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

pub(crate) fn headline(report: &Outcome) -> String {
    let k = report.question.and_then(|question| question.k);
    if let (Some(k), Some(length), Some(least)) = (k, report.length, report.length_at_least) {
        let letters = counted(length as usize, "letter");
        return match length == least {
            true => format!("a shortest {k}-universal word has {letters}"),
            false => {
                format!("found a {k}-universal word of {letters}; none has fewer than {least}")
            }
        };
    }
    match (report.claim(), report.bounds) {
        (Some(_), _) if k.is_none() && report.answer == Some(Answer::Holds(true)) => {
            "max = unbounded, so every k holds".to_owned()
        }
        (Some(claim), _) => claim.to_string(),
        (None, Some((lower, upper))) => format!("at least {lower}, at most {upper}"),
        (None, None) => "no answer".to_owned(),
    }
}

pub(crate) fn report(report: &Outcome, headline: String, details: Vec<Line>) -> String {
    let style = Exit::of(report.status).style();
    block(format!("{headline} ({style}{}{style:#})", status_name(report.status)), details)
}

/// `first`, and under it each line beside its heading.
pub(crate) fn block(first: String, details: Vec<Line>) -> String {
    let line = |(heading, text): Line| {
        format!("\n  {heading:<10} {}", text.replace('\n', "\n             "))
    };
    first + &details.into_iter().map(line).join("")
}

//! The text report: the answer first, then a few plain lines.

use std::fmt::Write;

use itertools::Itertools;

use super::console::Exit;
use crate::model::names::Visible;
use crate::solve::report::{EngineStatus, Report, Status, Witness};

/// How much of a long witness is shown: this many arches, and this many letters of each part.
const ARCHES_SHOWN: usize = 6;
const LETTERS_SHOWN: usize = 24;

/// A letter as a `formal` regex spells it. Among longer names, a digit is spelled as a name too.
fn letter(name: &str, among_names: bool) -> String {
    let escape = |special: &'static str| {
        move |c: char| special.contains(c).then_some('\\').into_iter().chain([c])
    };
    let spelled: String = match name.chars().exactly_one() {
        Ok(c) if !(among_names && c.is_ascii_digit()) => {
            escape("()[]{}<>|*+?.^$\\ ε∅·…")(c).collect()
        }
        _ => format!("<{}>", name.chars().flat_map(escape("<>\\")).collect::<String>()),
    };
    Visible(&spelled).to_string()
}

/// `items` one after another, or if there are more than `most`, the first and last few.
fn abridged<T>(items: &[T], most: usize, show: impl Fn(&T) -> String, separator: &str) -> String {
    let shown = |items: &[T]| items.iter().map(&show).join(separator);
    if items.len() <= most {
        return shown(items);
    }
    let tail = most / 3;
    [shown(&items[..most - tail - 1]), "…".to_owned(), shown(&items[items.len() - tail..])]
        .join(separator)
}

pub(super) fn word(letters: &[String], most: usize) -> String {
    let among_names = letters.iter().any(|name| name.chars().nth(1).is_some());
    if letters.is_empty() {
        "ε".to_owned()
    } else {
        abridged(letters, most, |name| letter(name, among_names), "")
    }
}

/// `(abc)(abc)·rest`, with at most `arches_shown` arches and `letters_shown` letters in each part.
pub(super) fn factorised(
    arches: &[Vec<String>],
    rest: &[String],
    arches_shown: usize,
    letters_shown: usize,
) -> String {
    let shown =
        abridged(arches, arches_shown, |arch| format!("({})", word(arch, letters_shown)), "");
    match (arches, rest) {
        ([], []) => word(rest, letters_shown),
        (_, []) => shown,
        _ => format!("{shown}·{}", word(rest, letters_shown)),
    }
}

fn witness(witness: &Witness) -> String {
    match witness {
        Witness::Word { arches, rest } => {
            let letters_shown = LETTERS_SHOWN / arches.len().clamp(1, 2);
            let mut shown = factorised(arches, rest, ARCHES_SHOWN, letters_shown);
            if arches.len() > ARCHES_SHOWN
                || arches.iter().chain([rest]).any(|part| part.len() > letters_shown)
            {
                let length = arches.iter().map(Vec::len).sum::<usize>() + rest.len();
                let _ = write!(shown, "  ({length} letters; --json has them all)");
            }
            shown
        }
        Witness::Cycle { prefix, cycle, suffix } => {
            let part = |letters: &[String]| {
                if letters.is_empty() { String::new() } else { word(letters, LETTERS_SHOWN) }
            };
            format!("{}({})*{}", part(prefix), word(cycle, LETTERS_SHOWN), part(suffix))
        }
    }
}

/// `1 file`, `2 files`.
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub(super) fn status_name(status: Status) -> &'static str {
    match status {
        Status::Verified => "verified",
        Status::Solved => "solved",
        Status::Failed => "failed",
        Status::Undecided => "undecided",
        Status::Error => "error",
    }
}

fn engines(report: &Report) -> String {
    let headings = [
        (EngineStatus::Disagreed, "disagreed"),
        (EngineStatus::Agreed, if report.status == Status::Solved { "answered" } else { "agreed" }),
        (EngineStatus::Timeout, "timed out"),
        (EngineStatus::Skipped, "skipped"),
    ];
    let group = |(status, heading)| {
        let names = report
            .engines
            .iter()
            .filter(|engine| engine.status == status)
            .map(|engine| engine.name)
            .join(", ");
        (!names.is_empty()).then(|| format!("{names} {heading}"))
    };
    report.credit.iter().cloned().chain(headings.into_iter().filter_map(group)).join("; ")
}

/// The lines that follow the first, each with its heading.
pub(super) fn details(report: &Report) -> Vec<(&'static str, String)> {
    let letters = report.letters.map(|count| {
        match report.declared_letters.filter(|&declared| declared > count) {
            None => count.to_string(),
            Some(declared) => {
                format!("{count} (the file declares {declared}; --declared-alphabet uses those)")
            }
        }
    });
    let evidence = match &report.evidence[..] {
        [] => (report.status == Status::Verified)
            .then(|| "the checker needs no evidence here".to_owned()),
        kinds => Some(format!("{} accepted by the checker", kinds.join(" and "))),
    };
    let lines = [
        ("reason", report.message.as_deref().map(|message| Visible(message).to_string())),
        ("witness", report.witness.as_ref().map(witness)),
        ("absent", report.absent.as_deref().map(|absent| word(absent, LETTERS_SHOWN))),
        (
            "assignment",
            report
                .assignment
                .as_deref()
                .map(|literals| abridged(literals, LETTERS_SHOWN, i64::to_string, " ")),
        ),
        ("letters", letters),
        ("note", Some(Visible(&report.notes.join("; ")).to_string())),
        ("engines", Some(engines(report))),
        ("proof", evidence),
        ("saved", report.certificate_path.as_deref().map(|path| Visible(path).to_string())),
    ];
    lines
        .into_iter()
        .filter_map(|(heading, text)| Some((heading, text.filter(|text| !text.is_empty())?)))
        .collect()
}

pub(super) fn headline(report: &Report) -> String {
    match (report.claim(), report.bounds) {
        (Some(claim), _) => claim.to_string(),
        (None, Some((lower, upper))) => format!("at least {lower}, at most {upper}"),
        (None, None) => "no answer".to_owned(),
    }
}

/// The whole report. In a batch the first line names the instance.
pub(super) fn report(report: &Report, is_named: bool) -> String {
    let style = Exit::of(report.status).style();
    let name = if is_named { format!("{}: ", Visible(&report.instance)) } else { String::new() };
    let first =
        format!("{name}{} ({style}{}{style:#})", headline(report), status_name(report.status));
    details(report)
        .into_iter()
        .fold(first, |text, (heading, line)| format!("{text}\n  {heading:<10} {line}"))
}

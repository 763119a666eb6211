//! The lines of a text report that the library and the command have in common.

use std::fmt;

use itertools::Itertools;

use super::report::{EngineReport, EngineStatus, Report, Status, Witness};
use super::spelling::Spelling;
use super::words::CutWord;
use crate::certificate::sentence::Headline;
use crate::model::terms::Words;
use crate::model::{Answer, Interner, Letter, Visible};

use crate::model::names::counted;

/// How much of a long witness is shown: this many arches, and this many letters of each part.
pub(crate) const ARCHES_SHOWN: usize = 6;
pub(crate) const LETTERS_SHOWN: usize = 24;

/// A heading and its text.
pub(crate) type Line = (String, String);

pub(crate) fn status_name(status: Status) -> &'static str {
    match status {
        Status::Verified => "verified",
        Status::Solved => "solved",
        Status::Failed => "failed",
        Status::Undecided => "undecided",
        Status::Error => "error",
    }
}

/// `first`, and under it each line beside its heading.
pub(crate) fn block(first: String, details: Vec<Line>) -> String {
    let line = |(heading, text): Line| {
        format!("\n  {heading:<10} {}", text.replace('\n', "\n             "))
    };
    first + &details.into_iter().map(line).join("")
}

impl Report {
    pub(crate) fn headline(&self) -> Headline {
        let k = self.question.and_then(|question| question.k);
        if let (Some(k), Some(length), Some(least)) = (k, self.length, self.length_at_least) {
            let letters = counted(length, "letter");
            return Headline::Fact(if length == least {
                format!("a shortest {k}-universal word has {letters}")
            } else {
                format!("found a {k}-universal word of {letters}; none has fewer than {least}")
            });
        }
        match (self.claim(), self.bounds) {
            (Some(_), _) if k.is_none() && self.answer == Some(Answer::Holds(true)) => {
                Headline::Fact("max = unbounded, so every k holds".to_owned())
            }
            (Some(claim), _) => Headline::Claim(claim),
            (None, Some((lower, upper))) => {
                Headline::Fact(format!("at least {lower}, at most {upper}"))
            }
            (None, None) => Headline::Nothing("no answer"),
        }
    }

    /// The engines with this status. Several begin with the same quick test for an empty or unbounded language.
    /// Those that it answered are one opinion, so the test is named in their place.
    pub(crate) fn opinions(&self, status: EngineStatus, was_stopped: bool) -> String {
        let own =
            self.engines.iter().filter(|it| (it.status, it.was_stopped) == (status, was_stopped));
        let (sharing, others): (Vec<&EngineReport>, Vec<_>) = own.partition(|engine| engine.shared);
        let language = if self.words == Words::None { "an empty" } else { "an unbounded" };
        let test = (!sharing.is_empty()).then(|| format!("a quick test for {language} language"));
        test.into_iter().chain(others.iter().map(|engine| engine.name.to_string())).join(", ")
    }

    /// How all the engines fared.
    pub(crate) fn engines_line(&self) -> String {
        let agreed = if self.status == Status::Solved { "answered" } else { "agreed" };
        let headings = [
            (EngineStatus::Disagreed, false, "disagreed"),
            (EngineStatus::Agreed, false, agreed),
            (EngineStatus::Timeout, false, "timed out"),
            (EngineStatus::Skipped, true, "stopped"),
            (EngineStatus::Skipped, false, "skipped"),
        ];
        let group = |(status, was_stopped, heading)| {
            let names = self.opinions(status, was_stopped);
            (!names.is_empty()).then(|| format!("{names} {heading}"))
        };
        headings.into_iter().filter_map(group).join("; ")
    }

    pub(crate) fn proof_line(&self) -> Option<String> {
        match &self.evidence[..] {
            [] => (self.status == Status::Verified)
                .then(|| "the checker needs no evidence here".to_owned()),
            kinds => Some(format!("{} accepted by the checker", kinds.join(" and "))),
        }
    }
}

/// The verdict as `kesu verify` words it, and its main details on further lines. The wording may change.
///
/// ```
/// let instance = kesu::Instance::from_regex("c(a|b)*c", &Default::default())?;
/// let text = kesu::verify(&instance, &Default::default()).to_string();
/// assert!(text.starts_with("max = 2 (verified)\n  witness    (cab)("));
/// # Ok::<(), kesu::InputError>(())
/// ```
impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let spelling = Spelling { is_bytes: self.is_bytes };
        let visible = |text: &str| Some(Visible(text).to_string());
        let main = [
            ("reason", self.message.as_deref().and_then(visible)),
            (
                "witness",
                self.witness.as_ref().map(|it| it.spell(spelling, ARCHES_SHOWN, LETTERS_SHOWN)),
            ),
            ("letters", self.letters.map(|count| count.to_string())),
            ("engines", Some(self.engines_line()).filter(|line| !line.is_empty())),
            ("proof", self.proof_line()),
        ];
        let notes = self.all_notes().into_iter().map(|note| ("note", visible(note)));
        let warnings = self.warnings.iter().map(|warning| ("warning", visible(warning)));
        let lines = main.into_iter().chain(notes).chain(warnings);
        let lines = lines.filter_map(|(heading, text)| Some((heading.to_owned(), text?)));
        let first = format!("{} ({})", self.headline().on(self.terms()), status_name(self.status));
        out.write_str(&block(first, lines.collect()))
    }
}

impl Witness {
    fn spell(&self, spelling: Spelling, arches_shown: usize, letters_shown: usize) -> String {
        let (parts, is_cycle) = match self {
            Witness::Word { arches, rest } => (arches.iter().chain([rest]).collect(), false),
            Witness::Cycle { prefix, cycle, suffix } => (vec![prefix, cycle, suffix], true),
        };
        let mut names = Interner::default();
        let mut number =
            |part: &Vec<String>| part.iter().map(|it| Letter(names.intern(it))).collect();
        let parts: Vec<Vec<Letter>> = parts.into_iter().map(&mut number).collect();
        let word = CutWord::of_parts(names.into_names(), &parts, is_cycle);
        if is_cycle {
            spelling.cycle(&word, letters_shown)
        } else {
            spelling.factorised(&word, arches_shown, letters_shown)
        }
    }
}

/// The whole word, as `(abc)(cab)·a` with each arch in brackets, or as `c(abc)*b` for a cycle.
/// A name of several characters is `<name>`.
///
/// ```
/// let instance = kesu::Instance::from_regex("<go>bb<go>b", &Default::default())?;
/// let witness = kesu::solve(&instance, &Default::default()).witness.unwrap();
/// assert_eq!(witness.to_string(), "(<go>b)(b<go>)·b");
/// # Ok::<(), kesu::InputError>(())
/// ```
impl fmt::Display for Witness {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(&self.spell(Spelling { is_bytes: false }, usize::MAX, usize::MAX))
    }
}

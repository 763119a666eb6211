//! What `kesu check` found, for people and as JSON.

use std::path::Path;

use serde_json::{Map, Value, json};

use super::body::{Body, Line, line};
use super::console::{self, Exit, Failure};
use super::text;
use crate::batch::audit::{Flaw, Passed};
use crate::batch::demand::Unmet;
use crate::batch::second::{Read, SOURCE, Unconfirmed};
use crate::certificate::checker::Proved;
use crate::certificate::claim::Claim;
use crate::certificate::rejection::{CheckError, Rejection};
use crate::certificate::sentence::Headline;
use crate::model::{Instance, Visible, Warning};
use crate::solve::spelling::abridged;
use crate::solve::summary::LETTERS_SHOWN;
use crate::solve::{Outcome, Status};
use crate::system::{ExternalCommand, ProcessError};

/// It is empty if nothing was proved.
#[derive(Default)]
pub(crate) struct Verdict {
    proved: Option<Proved>,
    lines: Vec<Line>,
    keys: Map<String, Value>,
    /// That the claim, though true, may not be what the auditor wants.
    pub(crate) gap: Option<Warning>,
}

impl Verdict {
    pub(crate) fn new(instance: &Instance, Passed { proved, assignment, .. }: &Passed) -> Self {
        let claim = proved.claim();
        let asked = instance.question.filter(|&asked| asked != claim.question);
        let implied =
            asked.and_then(|question| Some(Claim { question, answer: claim.answer_to(question)? }));
        let mut objects = vec![json!(claim), json!(implied)];
        objects.push(json!({"letters": proved.letters(), "sha256": proved.digest()}));
        let mut lines = Vec::from_iter(implied.map(|implied| ("so", instance.describe(implied))));
        if let Some((runs, feasible)) = proved.suite() {
            objects.push(json!({"runs": runs, "feasible": feasible}));
            lines.push(("runs", runs.to_string()));
            lines.push(("feasible", abridged(feasible, 12, u64::to_string, " + ")));
        }
        if let Some(assignment) = assignment {
            objects.push(json!({"assignment": assignment}));
            lines.push(("assignment", abridged(assignment, LETTERS_SHOWN, i64::to_string, " ")));
        }
        lines.push(("letters", proved.letters().to_string()));
        lines.extend(instance.notes.iter().map(|note| ("note", Visible(note).to_string())));
        lines.push(("sha256", proved.digest().to_owned()));
        let lines = lines.into_iter().map(|(heading, text)| line(heading, text)).collect();
        let keys = objects.iter().filter_map(Value::as_object).flat_map(Map::clone).collect();
        Verdict { proved: Some(proved.clone()), lines, keys, gap: None }
    }

    pub(crate) fn add_line(&mut self, heading: &str, text: &str) {
        self.lines.push(line(heading, Visible(text)));
    }

    /// Records that `checker`, if there is one, has printed the same claim.
    pub(crate) fn confirmed_by(
        mut self,
        checker: Option<&ExternalCommand>,
        read: Option<Read>,
    ) -> Self {
        if let Some(checker) = checker {
            let read = read.filter(|_| checker.mentions(SOURCE));
            let from = match read {
                Some(Read::Source) => ", from the file itself",
                Some(Read::Converted) => ", from the automaton that kesu made of the file",
                None => "",
            };
            self.add_line("confirmed", &format!("by {checker}{from}"));
            self.keys.extend(read.map(|read| ("second_checker_read".into(), json!(read))));
            self.keys.insert("second_checker".into(), json!(checker.to_string()));
        }
        self
    }

    /// Names the certificate, which is one of many.
    pub(crate) fn by(mut self, certificate: &Path) -> Self {
        self.add_line("from", &certificate.to_string_lossy());
        self.keys.insert("certificate".into(), json!(certificate.to_string_lossy()));
        self
    }
}

pub(crate) fn judged(instance: &Instance, found: Result<Verdict, Failure>) -> (Outcome, Verdict) {
    let mut outcome = Outcome::about(instance);
    let verdict = found.unwrap_or_else(|failure| {
        outcome.wanted_memory = failure.exit == Exit::Undecided;
        failure.end(&mut outcome);
        Verdict::default()
    });
    outcome.warn(verdict.gap.iter().map(Warning::to_string));
    verdict.proved.iter().for_each(|proved| outcome.pass(proved));
    (outcome, verdict)
}

impl Body for Verdict {
    fn headline(&self, _: &Outcome) -> Headline {
        self.proved
            .as_ref()
            .map_or(Headline::Nothing("not proved"), |it| Headline::Claim(it.claim()))
    }

    fn details(&self, outcome: &Outcome) -> Vec<Line> {
        if self.proved.is_some() { self.lines.clone() } else { text::closing(outcome) }
    }

    fn alone(&self, outcome: &Outcome, details: Vec<Line>) -> String {
        let style = Exit::of(outcome.status).style();
        let verdict = if outcome.status == Status::Failed { "rejected" } else { "undecided" };
        if outcome.status != Status::Verified {
            let message = Visible(outcome.message.as_deref().unwrap_or_default());
            return format!("{style}{verdict}{style:#}: {message}");
        }
        let sentence = text::sentence(outcome, &self.headline(outcome));
        text::block(format!("{style}proved{style:#}: {sentence}"), details)
    }

    fn print_json(&self, outcome: &Outcome, _: Option<&str>) -> std::io::Result<()> {
        let mut keys = json!(self.keys);
        (keys["instance"], keys["status"]) = (json!(outcome.instance), json!(outcome.status));
        (keys["notes"], keys["warnings"]) = (json!(outcome.notes), json!(outcome.warnings));
        outcome.message.iter().for_each(|message| keys["message"] = json!(message));
        outcome.narrowed.iter().for_each(|narrowed| keys["narrowed"] = json!(narrowed));
        if !outcome.assumed.is_empty() {
            keys["assumed"] = json!(outcome.assumed);
        }
        if !outcome.doubts.open.is_empty() {
            keys["doubts"] = json!(outcome.doubts.open);
        }
        console::json(&keys)
    }
}

impl From<CheckError> for Failure {
    fn from(error: CheckError) -> Self {
        let exit = match error {
            CheckError::Rejected(_) => Exit::Failed,
            CheckError::Undecided(_) => Exit::Undecided,
            CheckError::Doubt(error) => return error.into(),
        };
        let hint = match &error {
            CheckError::Rejected(Rejection::OtherQuestion(claim, _))
                if claim.of_suite().is_some() =>
            {
                "; to check it as a suite for its own k, pass `--suite` and no `-k`".to_owned()
            }
            CheckError::Rejected(Rejection::OtherQuestion(claim, _)) => format!(
                "; the instance or the flags ask that, so to check this claim pass `{}`",
                claim.question.flags().join(" ")
            ),
            _ => String::new(),
        };
        Failure::new(exit, format_args!("{error}{hint}"))
    }
}

impl From<Flaw> for Failure {
    fn from(flaw: Flaw) -> Self {
        match flaw {
            Flaw::Unreadable(error) | Flaw::Unconfirmed(Unconfirmed::Unconvertible(error)) => {
                error.into()
            }
            Flaw::Unmet(Unmet::Check(error)) => error.into(),
            Flaw::Unconfirmed(
                Unconfirmed::Process(ProcessError::Exhausted(_)) | Unconfirmed::Undecided { .. },
            ) => Failure::undecided(flaw),
            Flaw::Unconfirmed(Unconfirmed::Process(_)) => Failure::usage(flaw),
            Flaw::Unmet(_) | Flaw::Unconfirmed(_) => Failure::new(Exit::Failed, flaw),
        }
    }
}

//! What a command has to show beside its [`Outcome`].

use std::io;

use serde::{Serialize, Serializer};

use super::console;
use super::junit::TestCase;
use super::text;
pub(crate) use super::text::{Line, line};
use crate::certificate::sentence::Headline;
use crate::model::json::optional;
use crate::solve::{CutWord, Outcome};

/// The defaults show an answer to a question, with its witness.
pub(crate) trait Body: Default + Send + 'static {
    fn headline(&self, outcome: &Outcome) -> Headline {
        outcome.headline()
    }

    /// The lines that follow the first.
    fn details(&self, outcome: &Outcome) -> Vec<Line> {
        text::details(outcome, self.command())
    }

    /// The text report, where it is the only one.
    fn alone(&self, outcome: &Outcome, details: Vec<Line>) -> String {
        text::report(outcome, text::sentence(outcome, &self.headline(outcome)), details)
    }

    fn print_json(&self, outcome: &Outcome, certificate: Option<&str>) -> io::Result<()> {
        console::json(&Answered { outcome, command: self.command(), certificate })
    }

    /// A command that proves the outcome.
    fn command(&self) -> Option<&[String]> {
        None
    }

    /// The files that were written, other than a certificate.
    fn saved(&self) -> &[String] {
        &[]
    }

    /// For JUnit, in place of one case for the whole outcome.
    fn cases(&self, _: &Outcome) -> Option<Vec<TestCase>> {
        None
    }
}

impl Body for () {}

/// The JSON report, with its words streamed from their compact form.
struct Answered<'a> {
    outcome: &'a Outcome,
    command: Option<&'a [String]>,
    certificate: Option<&'a str>,
}

impl Serialize for Answered<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let word = self.outcome.word.as_ref();
        self.outcome.serialize_with(serializer, |map| {
            optional(map, "witness", word)?;
            optional(map, "steps", self.outcome.steps())?;
            optional(map, "absent", word.and_then(CutWord::absent))?;
            optional(map, "command", self.command.map(shell_words::join))?;
            optional(map, "certificate", self.certificate)
        })
    }
}

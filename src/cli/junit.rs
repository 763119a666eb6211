//! A batch as JUnit XML: a failed check is a failure, bad input an error, and undecided is skipped.

use std::io::{self, Write};
use std::time::Duration;

use itertools::Itertools;
use quick_xml::escape::escape;

use crate::model::names::Visible;
use crate::solve::report::{Report, Status};

#[derive(Default)]
pub(super) struct TestSuite {
    cases: String,
    statuses: Vec<Status>,
    time: Duration,
}

/// XML cannot hold control characters even when escaped, so they are spelled out first.
fn xml(text: &str) -> String {
    escape(Visible(text).to_string()).into_owned()
}

impl TestSuite {
    pub(super) fn add(
        &mut self,
        report: &Report,
        headline: String,
        details: Vec<(String, String)>,
    ) {
        let (name, seconds) = (xml(&report.instance), report.time.as_secs_f64());
        self.cases +=
            &format!("    <testcase classname=\"kesu\" name=\"{name}\" time=\"{seconds:.3}\">\n");
        let element = match report.status {
            Status::Verified | Status::Solved => None,
            Status::Failed => Some("failure"),
            Status::Error => Some("error"),
            Status::Undecided => Some("skipped"),
        };
        if let Some(element) = element {
            let message = xml(report.message.as_deref().unwrap_or_default());
            self.cases += &format!("      <{element} message=\"{message}\"/>\n");
        }
        let lines = details
            .into_iter()
            .map(|(heading, line)| format!("{heading}: {line}").lines().map(xml).join("\n"));
        let output = lines.fold(xml(&headline), |text, line| format!("{text}\n{line}"));
        self.cases += &format!("      <system-out>{output}</system-out>\n    </testcase>\n");
        self.statuses.push(report.status);
        self.time += report.time;
    }

    pub(super) fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let count = |status| self.statuses.iter().filter(|&&own| own == status).count();
        let [failures, errors, skipped] =
            [Status::Failed, Status::Error, Status::Undecided].map(count);
        let (tests, time) = (self.statuses.len(), self.time.as_secs_f64());
        // Jenkins' schema allows three decimals, and `skipped` only on a suite.
        let totals = format!(
            r#"name="kesu" tests="{tests}" failures="{failures}" errors="{errors}" time="{time:.3}""#
        );
        writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(
            out,
            "<testsuites {totals}>\n  <testsuite {totals} skipped=\"{skipped}\">\n{}  </testsuite>\n</testsuites>",
            self.cases
        )
    }
}

//! A batch as JUnit XML: a failed check is a failure, bad input an error, and undecided is skipped.

use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use itertools::Itertools;
use quick_xml::escape::escape;

use super::text::Line;
use crate::model::Visible;
use crate::solve::{Outcome, Status};
use crate::system::atomic::write_file;

/// One instance's outcome.
pub(crate) struct TestCase {
    element: String,
    status: Status,
    time: Duration,
}

/// XML cannot hold control characters even when escaped, so they are spelled out first.
fn xml(text: &str) -> String {
    escape(Visible(text).to_string()).into_owned()
}

impl TestCase {
    pub(crate) fn new(report: &Outcome, headline: String, details: Vec<Line>) -> Self {
        let (name, seconds) = (xml(&report.instance), report.time.as_secs_f64());
        let mut case =
            format!("    <testcase classname=\"kesu\" name=\"{name}\" time=\"{seconds:.3}\">\n");
        let element = match report.status {
            Status::Verified | Status::Solved => None,
            Status::Failed => Some("failure"),
            Status::Error => Some("error"),
            Status::Undecided => Some("skipped"),
        };
        let warnings = report.warnings.iter().map(|it| ("warning".to_owned(), it.clone()));
        let lines = (details.into_iter().chain(warnings))
            .map(|(heading, line)| format!("{heading}: {line}").lines().map(xml).join("\n"));
        let output = lines.fold(xml(&headline), |text, line| format!("{text}\n{line}"));
        if let Some(element) = element {
            // Many viewers show only the body.
            let text = report.message.as_deref().unwrap_or_default();
            let (message, lines) = (xml(text), text.lines().map(xml).join("\n"));
            case += &match report.status {
                Status::Undecided => format!("      <{element} message=\"{message}\"/>\n"),
                _ => format!(
                    "      <{element} message=\"{message}\">{lines}\n{output}</{element}>\n"
                ),
            };
        }
        case += &format!("      <system-out>{output}</system-out>\n    </testcase>\n");
        TestCase { element: case, status: report.status, time: report.time }
    }
}

pub(crate) fn save(file: &Path, cases: &[&TestCase]) -> io::Result<()> {
    write_file(file, |out| write(cases, out))
}

fn write(cases: &[&TestCase], out: &mut dyn Write) -> io::Result<()> {
    let count = |status| cases.iter().filter(|case| case.status == status).count();
    let [failures, errors, skipped] = [Status::Failed, Status::Error, Status::Undecided].map(count);
    let (tests, time) =
        (cases.len(), cases.iter().map(|case| case.time).sum::<Duration>().as_secs_f64());
    // Jenkins' schema allows three decimals, and `skipped` only on a suite.
    let totals = format!(
        r#"name="kesu" tests="{tests}" failures="{failures}" errors="{errors}" time="{time:.3}""#
    );
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(
        out,
        "<testsuites {totals}>\n  <testsuite {totals} skipped=\"{skipped}\">\n{}  </testsuite>\n</testsuites>",
        cases.iter().map(|case| &case.element).format("")
    )
}

//! The diagrams of a file, and the one to read.

use std::num::NonZeroUsize;
use std::ops::Range;

use itertools::Itertools;

use super::fences::{Diagram, fenced, opening};
use super::lines::{Line, lines, starts_ignoring_case};
use super::{mermaid, plantuml};
use crate::input::drawing::picture::Drawing;
use crate::input::options::Format;
use crate::model::Budget;
use crate::model::fault::{Fault, InputErrorKind};
use crate::model::names::{first_few, quoted};

/// The first words of Mermaid's other diagrams, by which a file with no telling name is known.
const OTHER_MERMAID: [&str; 6] =
    ["flowchart", "graph", "sequenceDiagram", "classDiagram", "erDiagram", "gantt"];

impl Diagram {
    /// Why it is no state diagram.
    fn objection(&self, file: &str) -> Option<String> {
        let text = self.text(file, self.start());
        match (self.format, lines(&text).next()) {
            (Format::Mermaid, _) => match mermaid::kind(&text) {
                Some(kind) if mermaid::is_state_diagram(kind) => None,
                Some(kind) if !kind.rest.is_empty() => Some(format!(
                    "this is a Mermaid {}; a state diagram begins with `stateDiagram-v2`",
                    if kind.rest == "graph" { "`graph`, or flowchart".into() } else { quoted(kind.rest) }
                )),
                _ => Some("a Mermaid state diagram begins with `stateDiagram-v2`".to_owned()),
            },
            (_, Some(mut first)) if is_start(first) && !starts_ignoring_case(first.rest, "@startuml") => {
                let kind = quoted(first.take_while(|c| c == '@' || c.is_alphanumeric()));
                Some(format!("this is a PlantUML {kind} diagram, not a state diagram"))
            }
            _ => plantuml::other_kind(&text).map(|kind| {
                format!("to PlantUML this is {kind}; a state diagram has a `[*] --> STATE` or a `state` line")
            }),
        }
    }
}

fn is_start(line: Line) -> bool {
    starts_ignoring_case(line.rest, "@start")
}

/// Each stretch from a `@start…` to its `@end…`. Without any, it is all one diagram.
fn blocks(file: &str, whole: Diagram) -> Result<Vec<Diagram>, Fault> {
    let (base, text) = (whole.start(), whole.text(file, whole.start()));
    let (mut found, mut open) = (Vec::new(), None);
    for line in lines(&text) {
        let (start, end) = (base + line.offset, base + line.offset + line.rest.len());
        if is_start(line) {
            if open.is_some() {
                break;
            }
            open = Some(start);
        } else if let Some(start) = open.take_if(|_| starts_ignoring_case(line.rest, "@end")) {
            let first = whole.stretches.partition_point(|it| it.end <= start);
            let within = whole.stretches[first..].iter().take_while(|it| it.start < end);
            let stretches = within.map(|it| it.start.max(start)..it.end.min(end)).collect();
            found.push(Diagram { format: Format::PlantUml, stretches, is_html: whole.is_html });
        }
    }
    match open {
        Some(start) => Err(Fault::syntax(start, "this has no `@enduml`; is the file cut short?")),
        None if found.is_empty() => Ok(vec![whole]),
        None => Ok(found),
    }
}

fn diagrams(file: &str, format: Format, budget: &Budget) -> Result<Vec<Diagram>, Fault> {
    let is_bare = format != Format::Markdown && by_first_line(file) == Some(format);
    let mut found = if is_bare { Vec::new() } else { fenced(file, budget)? };
    found.retain(|diagram| format == Format::Markdown || diagram.format == format);
    let bare = if format == Format::Markdown { by_first_line(file) } else { Some(format) };
    if let Some(format) = bare.filter(|_| found.is_empty()) {
        found.push(Diagram::new(format, 0..file.len()));
    }
    let parts =
        |it: Diagram| if it.format == Format::PlantUml { blocks(file, it) } else { Ok(vec![it]) };
    found.into_iter().map(parts).flatten_ok().collect()
}

fn by_first_line(text: &str) -> Option<Format> {
    let is_mermaid =
        |kind: Line| mermaid::is_state_diagram(kind) || OTHER_MERMAID.contains(&kind.rest);
    match lines(text).find(|line| !line.rest.starts_with('\'')) {
        Some(first) if is_start(first) => Some(Format::PlantUml),
        _ => mermaid::kind(text).is_some_and(is_mermaid).then_some(Format::Mermaid),
    }
}

/// The format that the start of `text` shows beyond doubt. With `looks_on`, any fence or `@startuml` counts.
pub(crate) fn by_content(text: &str, looks_on: bool) -> Option<Format> {
    let shows = |mut line: Line| {
        line.take_while(|c| "> ".contains(c));
        match opening(line) {
            Some(_) => Some(Format::Markdown),
            None => starts_ignoring_case(line.rest, "@startuml").then_some(Format::PlantUml),
        }
    };
    by_first_line(text).or_else(|| looks_on.then(|| lines(text).find_map(shows))?)
}

/// Whether `file` has a state diagram.
pub(crate) fn holds_chart(file: &str, format: Format, budget: &Budget) -> bool {
    diagrams(file, format, budget)
        .is_ok_and(|all| all.iter().any(|it| it.objection(file).is_none()))
}

/// Reads the state diagram with this `number`, or the only one, and tells where it stands.
pub(crate) fn read(
    file: &str,
    format: Format,
    number: Option<NonZeroUsize>,
    budget: &Budget,
) -> Result<(Drawing, Range<usize>), Fault> {
    let (budget, for_text) = (&budget.fork(), budget.fork());
    for_text.hold(2 * file.len() as u64)?;
    let all = diagrams(file, format, budget)?;
    let (charts, others): (Vec<_>, Vec<_>) =
        all.iter().partition_map(|it| match it.objection(file) {
            None => itertools::Either::Left(it),
            Some(cause) => itertools::Either::Right((it.start(), cause)),
        });
    let chosen = match (number, &charts[..]) {
        (_, []) => {
            let none =
                "there is no ```mermaid or ```plantuml fence with a state diagram".to_owned();
            let (offset, cause) = others.into_iter().next().unwrap_or((0, none));
            return Err(Fault::unsupported(offset, cause));
        }
        (None, [only]) => Some(only),
        (number, _) => number.and_then(|number| charts.get(number.get() - 1)),
    };
    let Some(chosen) = chosen else {
        let starts = std::iter::once(0).chain(charts.iter().map(|it| it.start())).tuple_windows();
        let lines = starts.scan(1, |line, (from, to)| {
            *line += file[from..to].matches('\n').count();
            Some(*line)
        });
        let mut listed = lines.zip(1..).map(|(line, number)| format!("{number} at line {line}"));
        let listed = listed.by_ref().take(20).map(|it| it + ", ").join("") + &first_few(listed);
        let cause = format!(
            "name one of the file's state diagrams with `--diagram N`: {}",
            listed.trim_end_matches(", ")
        );
        return Err(Fault::new(InputErrorKind::Question, cause));
    };
    let text = chosen.text(file, 0);
    let drawing = match chosen.format {
        Format::Mermaid => mermaid::read(&text, budget),
        _ => plantuml::read(&text, budget),
    };
    Ok((drawing?, chosen.start()..text.len()))
}

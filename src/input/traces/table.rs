//! CSV and TSV logs as spreadsheets save them: a header, perhaps under a title, and then an event a row.

use csv_core::{ReadRecordResult, Reader, ReaderBuilder};
use foldhash::HashMap;
use itertools::Itertools;

use super::event::{Event, Item, Sink};
use super::lines::Lines;
use crate::input::error::{Fault, InputError, InputErrorKind};
use crate::model::{Budget, quoted};

const SEPARATORS: [u8; 4] = *b"\t,;|";

/// How far down the header may stand.
const MOST_TITLE_LINES: usize = 50;

/// The usual names of the two columns, the surest first, in lower case and without signs or spaces.
const CASE: [&str; 10] = [
    "caseconceptname",
    "caseid",
    "case",
    "casename",
    "traceid",
    "trace",
    "sessionid",
    "session",
    "runid",
    "run",
];
const EVENT: [&str; 7] =
    ["conceptname", "activity", "activityname", "event", "eventname", "action", "label"];

/// The columns that the user names.
#[derive(Clone, Copy)]
pub(super) struct Columns<'a> {
    pub(super) case: Option<&'a str>,
    pub(super) event: Option<&'a str>,
}

/// Cuts lines into rows, which a quoted line break makes longer than a line.
struct Row {
    reader: Reader,
    text: Vec<u8>,
    ends: Vec<usize>,
    /// How much of `text` and of `ends` is the row's.
    filled: (usize, usize),
}

impl Row {
    fn new(separator: u8) -> Self {
        let reader = ReaderBuilder::new().delimiter(separator).build();
        Row { reader, text: vec![0; 256], ends: vec![0; 16], filled: (0, 0) }
    }

    /// Adds a line, and returns whether the row is whole.
    fn feed(&mut self, line: &[u8]) -> bool {
        for mut input in [line, b"\n"] {
            while !input.is_empty() {
                let (text, ends) =
                    (&mut self.text[self.filled.0..], &mut self.ends[self.filled.1..]);
                let (result, read, written, ended) = self.reader.read_record(input, text, ends);
                (input, self.filled) =
                    (&input[read..], (self.filled.0 + written, self.filled.1 + ended));
                match result {
                    ReadRecordResult::OutputFull => self.text.resize(2 * self.text.len(), 0),
                    ReadRecordResult::OutputEndsFull => self.ends.resize(2 * self.ends.len(), 0),
                    ReadRecordResult::Record => return true,
                    _ => {}
                }
            }
        }
        false
    }

    fn cell(&self, column: usize) -> &[u8] {
        let Some(&end) = self.ends[..self.filled.1].get(column) else { return b"" };
        self.text[column.checked_sub(1).map_or(0, |before| self.ends[before])..end].trim_ascii()
    }

    fn cells(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.filled.1).map(|column| self.cell(column))
    }
}

struct Header {
    separator: u8,
    names: Vec<String>,
    case: Option<usize>,
    event: Option<usize>,
}

fn column(names: &[String], given: Option<&str>, usual: &[&str]) -> Option<usize> {
    let plain = |name: &str| name.replace(|c: char| !c.is_alphanumeric(), "").to_lowercase();
    let like =
        |wanted: &str| names.iter().position(|name| !wanted.is_empty() && plain(name) == wanted);
    match given {
        Some(given) => names.iter().position(|name| name == given).or_else(|| like(&plain(given))),
        None => usual.iter().find_map(|name| like(name)),
    }
}

/// Finds the header from the line in hand on, and leaves that in hand.
fn header(lines: &mut Lines, columns: Columns) -> Result<(Header, usize, usize), InputError> {
    let mut nearest: Option<(Header, usize)> = None;
    let merit = |it: &Header| {
        (usize::from(it.case.is_some()) + usize::from(it.event.is_some()), it.names.len())
    };
    for _ in 0..MOST_TITLE_LINES {
        for separator in SEPARATORS {
            let mut row = Row::new(separator);
            row.feed(&lines.line);
            let names =
                row.cells().map(|cell| String::from_utf8_lossy(cell).into_owned()).collect_vec();
            let [case, event] = [(columns.case, &CASE[..]), (columns.event, &EVENT)]
                .map(|it| column(&names, it.0, it.1));
            let header = Header { separator, names, case, event: event.filter(|_| event != case) };
            if let (Some(case), Some(event)) = (header.case, header.event) {
                return Ok((header, case, event));
            }
            if nearest.as_ref().is_none_or(|nearest| merit(&header) > merit(&nearest.0)) {
                nearest = Some((header, lines.number));
            }
        }
        if !lines.advance()? {
            break;
        }
    }
    let (header, line) = nearest.expect("there is a line in hand");
    let lack = |found: Option<usize>, what: &str, given: Option<&str>| match (found, given) {
        (Some(_), _) => None,
        (None, Some(name)) => Some(format!("no column is named {}", quoted(name))),
        (None, None) => Some(format!("name the {what}'s column with `--{what} COLUMN`")),
    };
    let lacks =
        [lack(header.case, "case", columns.case), lack(header.event, "event", columns.event)];
    let cause = format!(
        "a log needs a header with a column for the case and one for the event, between commas, semicolons, bars or tabs; {}; this line has {}",
        lacks.iter().flatten().join(", and "),
        header.names.iter().take(30).map(|name| quoted(name)).join(", ")
    );
    Err(Fault::syntax(0, cause).at_line(lines.name, line, 1))
}

/// Reads from the line in hand on. Returns a note on the columns that were used.
pub(super) fn read(
    lines: &mut Lines,
    columns: Columns,
    sink: &mut Sink,
    budget: &Budget,
) -> Result<String, InputError> {
    let (header, case, event) = header(lines, columns)?;
    let (mut row, budget) = (Row::new(header.separator), budget.fork());
    let (mut cases, mut bytes): (HashMap<Box<[u8]>, usize>, _) = Default::default();
    while lines.advance()? {
        if lines.is_blank() {
            continue;
        }
        let line = lines.number;
        let refuse =
            |kind, cause: String| Err(Fault::new(kind, cause).at_line(lines.name, line, 1));
        row.filled = (0, 0);
        while !row.feed(&lines.line) {
            budget
                .hold(bytes + 2 * row.text.len() as u64)
                .map_err(|cause| lines.error(cause, 1))?;
            if !lines.advance()? {
                return refuse(
                    InputErrorKind::Syntax,
                    "a quote in this row is never closed".into(),
                );
            }
        }
        // Joined logs repeat their header.
        let is_header =
            || [case, event].iter().all(|&it| row.cell(it) == header.names[it].as_bytes());
        if row.cells().all(<[u8]>::is_empty) || is_header() {
            continue;
        }
        if row.cells().skip(header.names.len()).any(|cell| !cell.is_empty()) {
            let (found, named) = (row.filled.1, header.names.len());
            let cause = format!(
                "this row has {found} cells, but the header has {named}; a cell that holds the separator needs quotes"
            );
            return refuse(InputErrorKind::Syntax, cause);
        }
        if let Some(&empty) = [case, event].iter().find(|&&column| row.cell(column).is_empty()) {
            return refuse(
                InputErrorKind::Syntax,
                format!("this row has nothing in the column {}", quoted(&header.names[empty])),
            );
        }
        let Ok(text) = str::from_utf8(row.cell(event)) else {
            return refuse(
                InputErrorKind::Encoding,
                "this row's event is not UTF-8; save the file as CSV UTF-8".into(),
            );
        };
        let mut send = || {
            let trace = match cases.get(row.cell(case)) {
                Some(&trace) => trace,
                None => {
                    bytes += 96 + 2 * row.cell(case).len() as u64;
                    budget.hold(bytes)?;
                    sink(Event::Open(Some(&String::from_utf8_lossy(row.cell(case)))))?;
                    cases.insert(row.cell(case).into(), cases.len());
                    cases.len() - 1
                }
            };
            sink(Event::Next { trace, item: Item::Text(text), line })
        };
        send().map_err(|cause| lines.error(cause, 1))?;
    }
    sink(Event::Close).map_err(|cause| lines.error(cause, 1))?;
    let [case, event] = [case, event].map(|column| quoted(&header.names[column]));
    Ok(format!("cases are read from the column {case}, and events from {event}"))
}

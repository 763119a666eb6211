//! CSV and TSV logs as spreadsheets save them: a header, perhaps under a title, and then an event a row.

use std::borrow::Cow;

use itertools::Itertools;

use super::lines::{Lines, text};
use super::log::{Columns, Entry, Log, Named, Row, Visit};
use super::rows::{Cells, Width};
use super::survey::OrderWatch;
use super::time::{Scale, Time, joined};
use crate::model::fault::{Fault, InputError};
use crate::model::{Budget, Interner, quoted};

const SEPARATORS: [u8; 4] = *b"\t,;|";

/// How far down the header may stand.
const MOST_TITLE_LINES: usize = 50;

/// The usual names of each column, the surest first, in lower case and without signs or spaces.
const CASE: &str = "caseconceptname caseid case casename traceid trace sessionid session runid run";
const EVENT: &str = "conceptname activity activityname event eventname action label";
const TIME: &str = "timetimestamp timestamp completetimestamp endtimestamp completetime completiontime endtime \
    eventtime datetime starttimestamp starttime time date";
const LIFECYCLE: &str = "lifecycletransition lifecycle";

fn plain(name: &str) -> String {
    name.replace(|c: char| !c.is_alphanumeric(), "").to_lowercase()
}

/// The columns of a date and a clock that belong together, such as `Start date` and `Start time`, if `column` is either.
fn date_and_clock(names: &[String], column: usize) -> Option<(usize, usize)> {
    let own = plain(&names[column]);
    let stem = own.strip_suffix("time").or(own.strip_suffix("date"))?;
    let find = |name: String| names.iter().position(|other| plain(other) == name);
    let date = find(format!("{stem}date")).or_else(|| find("date".to_owned()))?;
    Some((date, find(format!("{stem}time"))?))
}

fn column(names: &[String], given: Option<&str>, usual: &str) -> Option<usize> {
    let like =
        |wanted: &str| names.iter().position(|name| !wanted.is_empty() && plain(name) == wanted);
    match given {
        Some(given) => names.iter().position(|name| name == given).or_else(|| like(&plain(given))),
        None => usual.split(' ').find_map(like),
    }
}

/// A row that may be the header.
struct Header {
    separator: u8,
    names: Vec<String>,
    case: Option<usize>,
    event: Option<usize>,
    /// Its first and last line, among those looked at.
    lines: (usize, usize),
}

impl Header {
    fn at(head: &[Vec<u8>], first: usize, separator: u8, named: Named) -> Self {
        let mut cells = Cells::new(separator);
        let more = head[first..].iter().position(|line| cells.feed(line));
        if more.is_none() {
            cells.take_bare(&head[first]);
        }
        let names = cells.iter().map(|it| text(it).to_owned()).collect_vec();
        let (case, event) = (column(&names, named.case, CASE), column(&names, named.event, EVENT));
        let lines = (first, first + more.unwrap_or(0));
        Header { separator, names, case, event: event.filter(|_| event != case), lines }
    }

    fn found(&self) -> usize {
        self.case.iter().chain(&self.event).count()
    }

    fn listed(&self) -> String {
        self.names.iter().take(30).map(|name| quoted(name)).join(", ")
    }

    fn refusal(&self, named: Named) -> String {
        let lack = |found: Option<usize>, what: &str, given: Option<&str>| match (found, given) {
            (Some(_), _) => None,
            (None, Some(name)) => Some(format!("no column is named {}", quoted(name))),
            (None, None) => Some(format!("name the {what}'s column with `--{what} COLUMN`")),
        };
        let lacks = [lack(self.case, "case", named.case), lack(self.event, "event", named.event)];
        format!(
            "a log needs a header with a column for the case and one for the event, between commas, semicolons, bars or tabs; {}; this line has {}",
            lacks.iter().flatten().join(", and "),
            self.listed()
        )
    }
}

pub(super) struct Table<'a> {
    lines: Lines<'a>,
    separator: u8,
    names: Vec<String>,
    case: usize,
    event: usize,
    time: Option<usize>,
    /// The column with the dates, if `time` may have only clocks.
    date: Option<usize>,
    lifecycle: Option<usize>,
    budget: Budget,
}

impl<'a> Table<'a> {
    /// Finds the header from the line in hand on.
    pub(super) fn new(
        mut lines: Lines<'a>,
        named: Named,
        budget: &Budget,
    ) -> Result<Self, InputError> {
        let (top, mut head) = (lines.number, vec![lines.line.clone()]);
        while head.len() < MOST_TITLE_LINES && lines.advance()? {
            head.push(lines.line.clone());
            lines.hold(head.iter().map(Vec::len).sum())?;
        }
        let places = (0..head.len()).cartesian_product(SEPARATORS);
        let all = places.map(|(first, separator)| Header::at(&head, first, separator, named));
        let header = all
            .take_while_inclusive(|it| it.found() < 2)
            .min_by_key(|it| std::cmp::Reverse((it.found(), it.names.len())));
        let header = header.expect("there is a line in hand");
        let refuse =
            |cause| Err(Fault::syntax(0, cause).at_line(lines.name, top + header.lines.0, 1));
        let (Some(case), Some(event)) = (header.case, header.event) else {
            return refuse(header.refusal(named));
        };
        let is_free = |place: &usize| ![case, event].contains(place);
        let time = column(&header.names, named.time, TIME).filter(is_free);
        if let (None, Some(name)) = (time, named.time) {
            let (name, listed) = (quoted(name), header.listed());
            return refuse(format!("no column of times is named {name}; this line has {listed}"));
        }
        let pair = time
            .and_then(|time| date_and_clock(&header.names, time))
            .filter(|(date, clock)| is_free(date) && is_free(clock));
        let (date, time) = pair.map_or((None, time), |(date, clock)| (Some(date), Some(clock)));
        let lifecycle = column(&header.names, None, LIFECYCLE).filter(is_free);
        lines.put_back(head.split_off(header.lines.1 + 1), top + header.lines.1);
        let Header { separator, names, .. } = header;
        Ok(Table {
            lines,
            separator,
            names,
            case,
            event,
            time,
            date,
            lifecycle,
            budget: budget.fork(),
        })
    }

    /// The row's event, unless it is a row to pass over.
    fn event_of<'c>(&self, cells: &'c Cells) -> Result<Option<&'c str>, Fault> {
        let (needed, names) = ([self.case, self.event], &self.names);
        // Joined logs repeat their header.
        let is_header = needed.iter().all(|&it| cells.get(it) == names[it].as_bytes());
        if is_header || cells.iter().all(<[u8]>::is_empty) {
            return Ok(None);
        }
        if cells.iter().skip(names.len()).any(|cell| !cell.is_empty()) {
            let (found, named) = (cells.len(), names.len());
            let cause = format!(
                "this row has {found} cells, but the header has {named}; a cell that holds the separator needs quotes"
            );
            return Err(Fault::syntax(0, cause));
        }
        if let Some(&empty) = needed.iter().find(|&&column| cells.get(column).is_empty()) {
            let cause = format!("this row has nothing in the column {}", quoted(&names[empty]));
            return Err(Fault::syntax(0, cause));
        }
        Ok(Some(text(cells.get(self.event))))
    }

    /// The columns in which the first row has a date, if none is used for times.
    fn unused_dates(&self, cells: &Cells) -> Vec<(usize, OrderWatch)> {
        let is_date = |cell| Time::parse(text(cell)).is_some_and(|it| it.scale != Scale::Number);
        let is_unused =
            |column: &usize| self.time.is_none() && ![self.case, self.event].contains(column);
        let columns = cells.iter().take(self.names.len()).positions(is_date).filter(is_unused);
        columns.map(|column| (column, OrderWatch::new())).collect()
    }
}

impl Log for Table<'_> {
    fn columns(&self) -> Columns {
        let name = |column: usize| self.names[column].clone();
        let time = self.time.map(|time| self.date.into_iter().chain([time]).map(name).join(" + "));
        let lifecycle = self.lifecycle.map(name);
        Columns { case: name(self.case), event: name(self.event), time, lifecycle }
    }

    fn visit(&mut self, visit: &mut Visit) -> Result<(), InputError> {
        let width = Width { full: self.names.len(), least: 1 + self.case.max(self.event) };
        let mut cells = Cells::new(self.separator);
        let (mut cases, mut bytes) = (Interner::default(), 0);
        let mut dates = Vec::new();
        while self.lines.advance()? {
            if self.lines.is_blank() {
                continue;
            }
            let line = self.lines.number;
            cells.read(&mut self.lines, width)?;
            let mut send = || {
                let Some(event) = self.event_of(&cells)? else { return Ok(()) };
                let known = cases.names().len();
                if known == 0 {
                    dates = self.unused_dates(&cells);
                }
                let name = text(cells.get(self.case));
                let case = cases.intern(name) as usize;
                if case == known {
                    bytes += 96 + 2 * name.len() as u64;
                    self.budget.hold(bytes)?;
                    visit(Entry::Case(Some(name)))?;
                }
                let cell = |column: Option<usize>| text(column.map_or(&[], |it| cells.get(it)));
                for (column, watch) in &mut dates {
                    watch.add(&Row { case, event, time: cell(Some(*column)), lifecycle: "", line });
                }
                let time: Cow<str> = match self.date {
                    Some(_) => joined(cell(self.date), cell(self.time)).into(),
                    None => cell(self.time).into(),
                };
                visit(Entry::Row(Row {
                    case,
                    event,
                    time: &time,
                    lifecycle: cell(self.lifecycle),
                    line,
                }))
            };
            send().map_err(|fault| fault.at_line(self.lines.name, line, 1))?;
        }
        for (column, watch) in dates {
            let entry =
                Entry::UnusedDate { column: &self.names[column], is_in_order: watch.is_in_order() };
            visit(entry).map_err(|fault| self.lines.error(fault, 1))?;
        }
        self.budget.hold(0).map_err(|cause| self.lines.error(cause, 1))
    }
}

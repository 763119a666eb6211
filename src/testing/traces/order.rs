//! From a log's rows to traces: the rows that count, each case's in the order of their times.
//!
//! A log with times or lifecycles is read twice, so that one that is in order is never held.

use std::io;

use itertools::Itertools;

use super::event::{Event, Item, Remarks, Sink};
use super::log::{Columns, Entry, Log, Row, Visit};
use super::sort::Sorter;
use super::survey::{Survey, marked};
use super::time::{Custom, Moment, Time};
use crate::model::fault::{Fault, InputError, InputErrorKind};
use crate::model::{Budget, Interner, Warning, quoted};

/// Reads the log again from its start.
pub(super) type Again<'a> = &'a dyn Fn(&mut Visit) -> Result<(), InputError>;

pub(super) struct Ordering<'a> {
    pub(super) name: &'a str,
    pub(super) columns: Columns,
    pub(super) lifecycle: Option<&'a str>,
    /// Whether the user has named the column of times.
    pub(super) is_time_named: bool,
    pub(super) ignores_times: bool,
    pub(super) again: Again<'a>,
    pub(super) budget: &'a Budget,
}

/// A row to sort. Its bytes are in the order of its fields.
struct Ticket {
    case: u32,
    moment: Moment,
    row: u64,
    line: u64,
    event: u32,
}

const TICKET: usize = 40;

impl Ticket {
    fn pack(&self) -> [u8; TICKET] {
        let mut bytes = [0; TICKET];
        bytes[..4].copy_from_slice(&self.case.to_be_bytes());
        bytes[4..20].copy_from_slice(&(self.moment.0 ^ i128::MIN).to_be_bytes());
        bytes[20..28].copy_from_slice(&self.row.to_be_bytes());
        bytes[28..36].copy_from_slice(&self.line.to_be_bytes());
        bytes[36..].copy_from_slice(&self.event.to_be_bytes());
        bytes
    }

    fn unpack(bytes: [u8; TICKET]) -> Self {
        let number = |part: &[u8]| part.iter().fold(0, |sum, &byte| sum << 8 | i128::from(byte));
        Ticket {
            case: number(&bytes[..4]) as u32,
            moment: Moment(number(&bytes[4..20]) ^ i128::MIN),
            row: number(&bytes[20..28]) as u64,
            line: number(&bytes[28..36]) as u64,
            event: number(&bytes[36..]) as u32,
        }
    }
}

fn send(entry: Entry, sink: &mut Sink) -> Result<(), Fault> {
    match entry {
        Entry::Case(name) => Ok(sink(Event::Open(name))?),
        Entry::Row(Row { case, event, line, .. }) => {
            Ok(sink(Event::Next { trace: case, item: Item::Text(event), line })?)
        }
        Entry::UnusedDate { .. } => Ok(()),
    }
}

fn unsorted(error: io::Error) -> Fault {
    let cause =
        format!("cannot sort the rows in a temporary file: {error}; raise the memory limit");
    Fault::new(InputErrorKind::Io, cause)
}

impl Ordering<'_> {
    pub(super) fn reads_twice(&self) -> bool {
        self.columns.time.is_some() || self.columns.lifecycle.is_some()
    }

    pub(super) fn read(&self, log: &mut dyn Log, sink: &mut Sink) -> Result<Remarks, InputError> {
        let [case, event] = [&self.columns.case, &self.columns.event].map(|it| quoted(it));
        let mut remarks = Remarks::default();
        remarks
            .notes
            .push(format!("cases are read from the column {case}, and events from {event}"));
        let (mut survey, held) = (Survey::new(self.lifecycle, &self.columns), self.budget.fork());
        log.visit(&mut |entry| match entry {
            Entry::UnusedDate { .. } if self.ignores_times => Ok(()),
            Entry::UnusedDate { column, is_in_order } => {
                remarks
                    .warnings
                    .push(Warning::UnusedDates(column.to_owned()).harmless_if(is_in_order));
                Ok(())
            }
            entry if !self.reads_twice() => send(entry, sink),
            Entry::Case(_) => Ok(held.hold(survey.bytes())?),
            Entry::Row(row) => {
                survey.add(&row);
                Ok(())
            }
        })?;
        if self.reads_twice() {
            remarks.warnings.extend(survey.doubts(&self.columns, self.is_time_named));
            let others = survey.rows - survey.counted_rows();
            if let Some(value) = survey.lifecycle.as_ref().filter(|_| others > 0) {
                let value = quoted(value);
                remarks
                    .notes
                    .push(format!("only rows that are {value} count, which leaves out {others}"));
            }
            match self.custom(&mut survey, &mut remarks)? {
                None => self.counted(&survey, &mut |entry| send(entry, sink))?,
                Some(custom) => self.sorted(&survey, custom, &mut |entry, _| send(entry, sink))?,
            }
        }
        sink(Event::Close).map_err(|cause| Fault::from(cause).locate(self.name, ""))?;
        Ok(remarks)
    }

    /// The custom to sort by, unless the file's order stands.
    fn custom(
        &self,
        survey: &mut Survey,
        remarks: &mut Remarks,
    ) -> Result<Option<Custom>, InputError> {
        let (lines, column) = (survey.timelines(), self.columns.time.clone().unwrap_or_default());
        if lines.iter().all(|line| line.is_in_order) {
            return Ok(None);
        }
        let mut is_certain = !lines.iter().any(|line| line.is_in_order);
        if is_certain && lines.len() > 1 {
            let mut orders = vec![0; lines.len()];
            for (line, order) in lines.iter().zip(&mut orders) {
                self.sorted(survey, line.custom, &mut |_, row| {
                    *order = marked(*order, row);
                    Ok(())
                })?;
            }
            is_certain = orders.iter().all_equal();
        }
        match is_certain {
            true => remarks.notes.push(format!("rows are put in the order of {}", quoted(&column))),
            false
                if lines
                    .iter()
                    .any(|line| matches!(line.custom, Custom::PackedMonth | Custom::PackedDay)) =>
            {
                remarks.warnings.push(Warning::NumberOrDate(column));
            }
            false if survey.is_of_numbers() => remarks.warnings.push(Warning::PointOrComma(column)),
            false => remarks.warnings.push(Warning::DayOrMonth(column)),
        }
        Ok(is_certain.then_some(lines[0].custom))
    }

    /// The cases, and the rows that count. Rows that were added since the survey do not.
    fn counted(&self, survey: &Survey, visit: &mut Visit) -> Result<(), InputError> {
        let mut rows = 0;
        (self.again)(&mut |entry| {
            rows += u64::from(matches!(entry, Entry::Row(_)));
            match entry {
                Entry::Row(row) if rows > survey.rows || !survey.counts(&row) => Ok(()),
                entry => visit(entry),
            }
        })
    }

    /// The same, with the rows in order, each with its number among those that count.
    fn sorted(
        &self,
        survey: &Survey,
        custom: Custom,
        visit: &mut dyn FnMut(Entry, u64) -> Result<(), Fault>,
    ) -> Result<(), InputError> {
        let held = self.budget.fork();
        let room = survey.counted_rows().min((held.memory_left() / 4).max(1 << 20) / TICKET as u64);
        let (mut sorter, mut events, mut number) =
            (Sorter::new(room as usize), Interner::default(), 0);
        self.counted(survey, &mut |entry| {
            let Entry::Row(Row { case, event, time, line, .. }) = entry else {
                return visit(entry, 0);
            };
            let moment = Time::parse(time).and_then(|time| time.by(custom));
            let moment = moment.ok_or_else(|| {
                Fault::new(InputErrorKind::Io, "the file changed while it was read")
            })?;
            let (case, line, event) = (case as u32, line as u64, events.intern(event));
            number += 1;
            held.hold(room * TICKET as u64 + 8 * events.names().bytes() as u64)?;
            sorter.push(Ticket { case, moment, row: number, line, event }.pack()).map_err(unsorted)
        })?;
        let mut tickets = sorter.finish();
        let sent = tickets.try_for_each(|bytes| {
            let Ticket { case, row, line, event, .. } = Ticket::unpack(bytes.map_err(unsorted)?);
            let (case, event, line) =
                (case as usize, events.names().get(event as usize), line as usize);
            held.spend(64)?;
            visit(Entry::Row(Row { case, event, time: "", lifecycle: "", line }), row)
        });
        sent.map_err(|fault| fault.locate(self.name, ""))
    }
}

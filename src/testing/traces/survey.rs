//! A first look at a log, which settles which rows count and how their times are read.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use itertools::Itertools;

use super::log::{Columns, Row};
use super::time::{CUSTOMS, Custom, Moment, Scale, Time};
use crate::model::{Warning, quoted};

const COMPLETE: &str = "complete";

/// The times so far, as one custom reads them.
pub(super) struct Timeline {
    pub(super) custom: Custom,
    pub(super) is_in_order: bool,
    /// For each case, its last time.
    latest: Vec<Moment>,
    span: (Moment, Moment),
    /// A hash of all the times.
    pub(super) mark: u64,
}

/// Extends a hash of a sequence.
pub(super) fn marked(mark: u64, item: impl std::hash::Hash) -> u64 {
    FixedState::default().hash_one((mark, item))
}

/// What the rows that count have shown.
#[derive(Default)]
struct Counted {
    rows: u64,
    /// One for each custom that fits every time.
    timelines: Vec<Timeline>,
    scales: Vec<Scale>,
    has_time: bool,
    /// The first time that cannot be read beside the earlier ones, and its line.
    unreadable: Option<(String, usize)>,
}

pub(super) struct Survey {
    /// The one lifecycle value that counts, if not all do.
    pub(super) lifecycle: Option<String>,
    /// Whether a `complete` would still become that value.
    is_open: bool,
    /// The first few that the log has.
    values: Vec<String>,
    heeds_times: bool,
    pub(super) rows: u64,
    counted: Counted,
    /// While `is_open`, what the rows with no value have shown. They count whatever comes.
    unmarked: Counted,
    /// Whether any row has the value that counts.
    has_wanted: bool,
}

impl Counted {
    fn new() -> Self {
        let span = (Moment(i128::MAX), Moment(i128::MIN));
        let timeline =
            |custom| Timeline { custom, is_in_order: true, latest: vec![], span, mark: 0 };
        Counted { timelines: CUSTOMS.map(timeline).into(), ..Counted::default() }
    }

    fn add(&mut self, row: &Row, heeds_times: bool) {
        self.rows += 1;
        self.has_time |= !row.time.is_empty();
        if heeds_times && self.unreadable.is_none() {
            self.add_time(row);
        }
    }

    fn add_time(&mut self, row: &Row) {
        let time = Time::parse(row.time).filter(|time| {
            let is_number = |scale: &Scale| *scale == Scale::Number;
            self.scales.iter().all(|earlier| is_number(earlier) == is_number(&time.scale))
        });
        self.scales.extend(time.map(|it| it.scale).filter(|it| !self.scales.contains(it)));
        self.timelines.retain_mut(|line| {
            let Some(moment) = time.and_then(|time| time.by(line.custom)) else { return false };
            line.latest.resize(line.latest.len().max(row.case + 1), Moment(i128::MIN));
            line.is_in_order &= std::mem::replace(&mut line.latest[row.case], moment) <= moment;
            line.span = (line.span.0.min(moment), line.span.1.max(moment));
            line.mark = marked(line.mark, moment);
            true
        });
        self.unreadable = self.timelines.is_empty().then(|| (row.time.to_owned(), row.line));
    }
}

/// Whether each case's rows are in the order of a column that is not used.
pub(super) struct OrderWatch(Counted);

impl OrderWatch {
    pub(super) fn new() -> Self {
        OrderWatch(Counted::new())
    }

    /// A row with no time has no place in the order.
    pub(super) fn add(&mut self, row: &Row) {
        self.0.add(row, !row.time.is_empty());
    }

    pub(super) fn is_in_order(&self) -> bool {
        self.0.unreadable.is_none() && self.0.timelines.iter().all(|line| line.is_in_order)
    }
}

impl Survey {
    pub(super) fn new(lifecycle: Option<&str>, columns: &Columns) -> Self {
        let wanted =
            lifecycle.filter(|it| columns.lifecycle.is_some() && !it.eq_ignore_ascii_case("all"));
        Survey {
            lifecycle: wanted.map(str::to_owned),
            is_open: lifecycle.is_none() && columns.lifecycle.is_some(),
            values: Vec::new(),
            heeds_times: columns.time.is_some(),
            rows: 0,
            counted: Counted::new(),
            unmarked: Counted::new(),
            has_wanted: false,
        }
    }

    pub(super) fn counts(&self, row: &Row) -> bool {
        row.lifecycle.is_empty()
            || self
                .lifecycle
                .as_ref()
                .is_none_or(|wanted| wanted.eq_ignore_ascii_case(row.lifecycle))
    }

    pub(super) fn add(&mut self, row: &Row) {
        self.rows += 1;
        let is_known = self.values.iter().any(|it| it.eq_ignore_ascii_case(row.lifecycle));
        if !is_known && !row.lifecycle.is_empty() && self.values.len() < 4 {
            self.values.push(row.lifecycle.to_owned());
        }
        if self.is_open && row.lifecycle.eq_ignore_ascii_case(COMPLETE) {
            // The rows so far with another value turn out not to count.
            (self.lifecycle, self.is_open) = (Some(COMPLETE.into()), false);
            self.counted = std::mem::take(&mut self.unmarked);
        }
        if self.is_open && row.lifecycle.is_empty() {
            self.unmarked.add(row, self.heeds_times);
        }
        if self.counts(row) {
            self.has_wanted |= !row.lifecycle.is_empty();
            self.counted.add(row, self.heeds_times);
        }
    }

    pub(super) fn counted_rows(&self) -> u64 {
        self.counted.rows
    }

    pub(super) fn bytes(&self) -> u64 {
        self.counted
            .timelines
            .iter()
            .chain(&self.unmarked.timelines)
            .map(|it| size_of_val(&it.latest[..]) as u64 * 2)
            .sum()
    }

    /// The different ways in which all times can be read. This ends the survey of times.
    pub(super) fn timelines(&mut self) -> Vec<Timeline> {
        let mut lines = std::mem::take(&mut self.counted.timelines);
        lines.iter_mut().for_each(|line| line.latest = Vec::new());
        // Nearly any `31/01/24` could begin with its year, so that counts only where it is the likelier.
        let length = |line: &Timeline| line.span.1.0.saturating_sub(line.span.0.0);
        let shortest = lines.iter().map(length).min();
        lines.retain(|line| line.custom != Custom::Year || Some(length(line)) == shortest);
        lines.into_iter().filter(|_| self.counted.has_time).unique_by(|line| line.mark).collect()
    }

    pub(super) fn is_of_numbers(&self) -> bool {
        self.counted.scales == [Scale::Number]
    }

    /// `is_named` if the user has named the column of times.
    pub(super) fn doubts(&self, columns: &Columns, is_named: bool) -> Vec<Warning> {
        let mut doubts = Vec::new();
        let values = self.values.iter().map(|it| quoted(it)).join(", ");
        match (columns.lifecycle.clone(), self.lifecycle.clone()) {
            (Some(column), None) if self.is_open && self.values.len() > 1 => {
                doubts.push(Warning::NoComplete { column, values });
            }
            (Some(column), Some(wanted)) if !self.has_wanted && self.rows > 0 => {
                doubts.push(Warning::NoSuchLifecycle { column, wanted, values });
            }
            _ => {}
        }
        match (columns.time.clone(), self.counted.unreadable.clone()) {
            (Some(column), Some((text, line))) if self.counted.has_time || is_named => {
                doubts.push(Warning::UnreadableTime { column, text, line });
            }
            (Some(column), None) if self.counted.scales.len() > 1 => {
                doubts.push(Warning::MixedZones(column));
            }
            _ => {}
        }
        doubts
    }
}

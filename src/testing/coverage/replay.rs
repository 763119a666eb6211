//! Reads files of traces and follows each trace, many at once where a log mixes its cases.
//!
//! A *fit* stands for the runs that match a trace so far and are in one position. A trace *runs past a range* if it
//! takes a step that the automaton leaves out, because a variable's range ends there.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::fit::Fit;
use super::follow::Follower;
use super::record::Record;
use super::result::RejectedTrace;
use crate::model::fault::InputError;
use crate::model::warning_list::{Accepted, Located, judge};
use crate::model::{Budget, DoubtName, Exhausted, Instance, State, quoted};
use crate::testing::error::PlanError;
use crate::testing::traces::Traces;
use crate::testing::traces::event::{Event, Item};

/// What reading some traces has shown, apart from what they hold.
#[derive(Default)]
pub(crate) struct Replayed {
    pub(crate) traces: u64,
    pub(crate) rejected: Vec<RejectedTrace>,
    pub(crate) notes: Vec<String>,
    pub(crate) warnings: Vec<String>,
    /// The warnings of the files' readers, which [`Replayed::judge`] adds to the others.
    unjudged: Vec<Located>,
    pub(crate) assumed: Vec<DoubtName>,
    /// For [`Kept::Salvaged`]: the traces that have left a run, in the order of those, and the ones that have left none.
    pub(crate) salvaged: Vec<Written>,
    pub(crate) lost: Vec<Written>,
}

/// A trace as its file has it.
#[derive(Default)]
pub(crate) struct Written {
    pub(crate) name: Option<String>,
    /// The file and the line of its first step, if it has one.
    pub(crate) place: Option<(String, usize)>,
}

impl Replayed {
    /// Fails if the reading of some file is in a doubt that `instance` does not allow.
    pub(crate) fn judge(&mut self, instance: &Instance) -> Result<(), InputError> {
        let Accepted { warnings, assumed } =
            judge(std::mem::take(&mut self.unjudged), &instance.allowed, "")?;
        self.warnings.splice(..0, warnings);
        self.assumed = assumed;
        Ok(())
    }
}

/// Which accepted traces to keep the runs of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kept {
    None,
    /// Those that add a sequence.
    Useful,
    All,
    /// Also the others, as far as they fit, and then on to where a run may stop.
    Salvaged,
}

/// The events that were passed over.
#[derive(Default)]
struct UnknownEvents {
    count: u64,
    /// The first few different ones. One more is kept than is named, to tell whether there are others.
    names: Vec<String>,
}

impl UnknownEvents {
    const NAMED: usize = 5;

    fn add(&mut self, event: &str) {
        self.count += 1;
        if self.names.len() <= Self::NAMED && self.names.iter().all(|known| known != event) {
            self.names.push(event.to_owned());
        }
    }

    fn note(&self) -> Option<String> {
        let names = self.names.iter().take(Self::NAMED).map(|name| quoted(name)).join(", ");
        let more = if self.names.len() > Self::NAMED { " and others" } else { "" };
        let (count, events) = (self.count, if self.count == 1 { "event" } else { "events" });
        (count > 0).then(|| format!("passed over {count} {events} that no edge has: {names}{more}"))
    }
}

/// A trace that has begun and not ended.
struct OpenTrace<R> {
    case: Option<Box<str>>,
    /// Only for [`Kept::Salvaged`].
    written: Option<Box<Written>>,
    /// How many of its steps have been followed.
    steps: u64,
    /// Whether it has had an item, and so has its fits.
    has_begun: bool,
    /// Whether the rest of it is passed over, as it is rejected or has run past a range.
    is_over: bool,
    /// Once it is rejected, they are kept only for [`Kept::Salvaged`].
    fits: Vec<Fit<R>>,
}

impl<R: Record> OpenTrace<R> {
    fn bytes(&self) -> u64 {
        // The list of open traces may have room for as many again.
        let own = 2 * size_of::<Self>() as u64;
        own + self.fits.iter().map(|fit| size_of_val(fit) as u64 + fit.record.bytes()).sum::<u64>()
    }
}

/// Roughly the memory of a rejection, for the budget. It counts twice, as their list may have room for as many again.
fn bytes_of(rejected: &RejectedTrace) -> u64 {
    let names = rejected.allowed.iter().chain(&rejected.states);
    let texts = names.chain([&rejected.file, &rejected.found]);
    let text_bytes: usize = texts.map(|text| size_of::<String>() + text.len()).sum();
    (2 * size_of::<RejectedTrace>() + text_bytes) as u64
}

/// Gets what is certain of a trace. If runs are kept and this one is, it also gets the record of one
/// run that fits the trace, and that run's final state.
type Done<'d, R> = dyn FnMut(R, Option<(R, State)>) -> Result<(), Exhausted> + 'd;

fn describe(item: Item) -> String {
    match item {
        Item::Text(text) | Item::Start(text) => text.to_owned(),
        Item::Unlabelled => "null".to_owned(),
        Item::Opening(start) => start.then.states.join(" & "),
        Item::Scripted(step) => format!(
            "{} -> {}",
            step.event.as_deref().unwrap_or("null"),
            step.then.states.join(" & ")
        ),
        Item::Step { from, label: None, to, .. } => format!("{from} -> {to}"),
        Item::Step { from, label: Some(label), to, .. } => format!("{from} -> {to}: {label}"),
    }
}

struct Replay<'a, 'm, R> {
    follower: &'a Follower<'m>,
    kept: Kept,
    /// The record with which each trace begins.
    blank: R,
    open: Vec<OpenTrace<R>>,
    replayed: Replayed,
    unknown: UnknownEvents,
    /// How many traces several runs fit.
    ambiguous: u64,
    /// For each range, how many traces run past it, and where the first does.
    past_ranges: BTreeMap<String, (u64, String)>,
    open_bytes: u64,
    rejected_bytes: u64,
    budget: Budget,
}

/// Follows every trace from `blank`, and hands each one that fits to `done`.
pub(super) fn replay<R: Record>(
    follower: &Follower,
    files: &[Traces],
    blank: R,
    kept: Kept,
    done: &mut Done<R>,
    budget: &Budget,
) -> Result<Replayed, PlanError> {
    let mut replay = Replay {
        follower,
        kept,
        blank,
        open: Vec::new(),
        replayed: Replayed::default(),
        unknown: UnknownEvents::default(),
        ambiguous: 0,
        past_ranges: BTreeMap::new(),
        open_bytes: 0,
        rejected_bytes: 0,
        budget: budget.fork(),
    };
    for file in files {
        let mut sink = |event: Event| match event {
            Event::Open(case) => {
                replay.open(case);
                Ok(())
            }
            Event::Name(name) => {
                let written = replay.open.last_mut().and_then(|trace| trace.written.as_mut());
                written.into_iter().for_each(|written| written.name = Some(name.to_owned()));
                Ok(())
            }
            Event::Next { trace, item, line } => replay.next(trace, item, file, line),
            Event::Close => replay.close_all(done),
        };
        let remarks = file.read(&mut sink, budget)?;
        let located = |warning| Located::new(&file.name(), None, warning);
        replay.replayed.notes.extend(remarks.notes);
        replay.replayed.unjudged.extend(remarks.warnings.into_iter().map(located));
    }
    let Replay { mut replayed, unknown, ambiguous, past_ranges, .. } = replay;
    for (range, (count, place)) in past_ranges {
        let traces = if count == 1 {
            "this trace is".to_owned()
        } else {
            format!("this trace and {} more are", count - 1)
        };
        replayed.warnings.push(format!("{place}: {traces} followed only up to the end of {range}"));
    }
    replayed.notes = replayed.notes.into_iter().chain(unknown.note()).unique().collect();
    replayed.rejected.sort_by_key(|rejected| rejected.run);
    if ambiguous > 0 {
        replayed.notes.push(format!(
            "several runs of the machine fit {ambiguous} of the traces, and only what is certain counts"
        ));
    }
    Ok(replayed)
}

impl<R: Record> Replay<'_, '_, R> {
    fn open(&mut self, case: Option<&str>) {
        let written = (self.kept == Kept::Salvaged).then(Box::default);
        let trace = OpenTrace {
            case: case.map(Box::from),
            written,
            steps: 0,
            has_begun: false,
            is_over: false,
            fits: Vec::new(),
        };
        self.open_bytes += trace.bytes();
        self.open.push(trace);
    }

    /// Follows the next item of the open trace with this `number`.
    fn next(
        &mut self,
        number: usize,
        item: Item,
        file: &Traces,
        line: usize,
    ) -> Result<(), Exhausted> {
        let (follower, trace) = (self.follower, &mut self.open[number]);
        if let Some(written) = trace.written.as_mut().filter(|_| item.is_step()) {
            written.place.get_or_insert_with(|| (file.name(), line));
        }
        if let Item::Text(text) = item
            && file.skip_unknown
            && !follower.fitting.knows(text)
        {
            self.unknown.add(text);
            trace.steps += u64::from(!trace.is_over);
            return Ok(());
        }
        if trace.is_over {
            return Ok(());
        }
        self.open_bytes -= trace.bytes();
        let is_first = !std::mem::replace(&mut trace.has_begun, true);
        if is_first {
            trace.fits = follower.start(&self.blank, Some(item));
        }
        let has_moved = follower.step(&mut trace.fits, item, &self.budget)?;
        if is_first && !has_moved {
            // The report tells what any start allows.
            trace.fits = follower.start(&self.blank, None);
        }
        if let [only] = &mut trace.fits[..] {
            only.record.stand_alone();
        }
        // A run that is kept gets its `refuses` anew.
        let judges_refusals = has_moved && self.kept != Kept::Salvaged;
        let refuses =
            judges_refusals.then(|| follower.wrong_refusal(&mut trace.fits, item)).flatten();
        if has_moved && refuses.is_none() {
            trace.steps += u64::from(item.is_step());
        } else if !has_moved
            && let Some(range) = follower.range_in_the_way(&trace.fits, item, &self.budget)?
        {
            // The machine allows the step, so the trace is not rejected. It counts as far as it was followed.
            trace.is_over = true;
            let (count, _) = self
                .past_ranges
                .entry(range.to_owned())
                .or_insert_with(|| (0, format!("{}:{line}", file.name())));
            *count += 1;
        } else {
            let (step, allowed) = match refuses {
                // A script's start is its step 0.
                Some(_) => {
                    (trace.steps + u64::from(item.is_step()), follower.events_allowed(&trace.fits))
                }
                None => (trace.steps + 1, follower.allowed(&trace.fits, item, &self.budget)?),
            };
            let rejected = RejectedTrace {
                run: self.replayed.traces + number as u64 + 1,
                step,
                file: file.name(),
                line,
                case: trace.case.take().map(String::from),
                found: describe(item),
                refuses: refuses.map(str::to_owned),
                states: follower.states(&trace.fits),
                allowed,
            };
            self.rejected_bytes += bytes_of(&rejected);
            self.replayed.rejected.push(rejected);
            trace.is_over = true;
            if self.kept != Kept::Salvaged {
                trace.fits.clear();
            }
        }
        self.open_bytes += trace.bytes();
        self.budget.hold(self.open_bytes + self.rejected_bytes)
    }

    /// Ends the open traces, and hands `done` what all fits of each one share.
    fn close_all(&mut self, done: &mut Done<R>) -> Result<(), Exhausted> {
        let (follower, budget) = (self.follower, &self.budget);
        self.replayed.traces += self.open.len() as u64;
        self.open_bytes = 0;
        for OpenTrace { mut fits, steps, has_begun, is_over, written, .. } in self.open.drain(..) {
            if !has_begun {
                fits = follower.start(&self.blank, None);
            }
            let written = written.map(|written| *written);
            if is_over && steps == 0 {
                // Nothing of it is left to salvage.
                self.replayed.lost.extend(written);
                continue;
            }
            follower.settle(&mut fits, budget)?;
            let run = match self.kept {
                Kept::None => None,
                Kept::Useful | Kept::All => follower.accepted(&fits, budget)?,
                Kept::Salvaged => {
                    follower.accepted(&fits, budget)?.or_else(|| follower.ways.completed(&fits))
                }
            };
            if run.is_some() { &mut self.replayed.salvaged } else { &mut self.replayed.lost }
                .extend(written);
            // A rejected trace has no fit left.
            let Some(mut certain) = fits.pop() else { continue };
            for other in &fits {
                certain.merge(other, budget)?;
            }
            self.ambiguous += u64::from(certain.is_several);
            done(certain.record, run)?;
        }
        Ok(())
    }
}

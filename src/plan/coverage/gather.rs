//! Reads files of traces, follows each trace, and adds up what they hold.

use itertools::Itertools;

use super::follow::{Follower, Strand};
use super::record::{Held, Record, RunSoFar};
use super::result::RejectedTrace;
use crate::input::Traces;
use crate::input::traces::event::{Event, Item};
use crate::model::{Budget, Exhausted, Run, State, Step, quoted};
use crate::plan::error::PlanError;
use crate::plan::network::{Goal, Legend, Network, Sequences};

/// What reading some traces has shown, apart from what they hold.
#[derive(Default)]
pub(crate) struct Reading {
    pub(crate) traces: u64,
    pub(crate) rejected: Vec<RejectedTrace>,
    pub(crate) notes: Vec<String>,
    pub(crate) warnings: Vec<String>,
}

/// The events that were passed over.
#[derive(Default)]
struct Unknown {
    count: u64,
    /// The first few different ones.
    names: Vec<String>,
}

impl Unknown {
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

struct Open<M> {
    case: Option<Box<str>>,
    steps: u64,
    is_rejected: bool,
    /// Once it is rejected, they are kept only for [`Kept::Salvaged`].
    strands: Vec<Strand<M>>,
}

/// Gets what is certain of a trace, and unless no runs are kept, one run's memory and final state if it is accepted.
type Done<'d, M> = dyn FnMut(M, Option<(M, State)>) -> Result<(), Exhausted> + 'd;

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

/// Follows every trace from `blank`, and hands each one that fits to `done`.
pub(super) fn follow_all<M: Record>(
    follower: &Follower,
    files: &[Traces],
    (blank, kept): (M, Kept),
    done: &mut Done<M>,
    budget: &Budget,
) -> Result<Reading, PlanError> {
    let (mut reading, mut several, held) = (Reading::default(), 0, budget.fork());
    let (mut open, mut open_bytes, mut rejected_bytes) = (Vec::<Open<M>>::new(), 0, 0);
    let size = |strands: &[Strand<M>]| {
        strands.iter().map(|it| size_of_val(it) as u64 + it.record.bytes()).sum::<u64>()
    };
    let mut unknown = Unknown::default();
    for traces in files {
        let file = traces.name();
        let mut sink = |event: Event| match event {
            Event::Open(case) => {
                let strands = follower.start(&blank);
                open_bytes += 160 + size(&strands);
                open.push(Open {
                    case: case.map(Box::from),
                    steps: 0,
                    is_rejected: false,
                    strands,
                });
                Ok(())
            }
            Event::Next { trace, item, line } => {
                let Open { case, steps, is_rejected, strands } = &mut open[trace];
                if let Item::Text(text) = item
                    && traces.skip_unknown
                    && !follower.fitting.knows(text)
                {
                    unknown.add(text);
                    *steps += 1;
                    return Ok(());
                }
                if *is_rejected {
                    return Ok(());
                }
                let before = size(strands);
                if follower.step(strands, item, budget)? {
                    *steps += u64::from(item.is_step());
                    open_bytes = open_bytes + size(strands) - before;
                } else {
                    let (found, allowed) =
                        (describe(item), follower.allowed(strands, item, budget)?);
                    let states = follower.states(strands);
                    rejected_bytes += (400
                        + file.len()
                        + allowed.iter().chain(&states).map(|it| 40 + it.len()).sum::<usize>())
                        as u64;
                    let (run, case) =
                        (reading.traces + trace as u64 + 1, case.take().map(String::from));
                    reading.rejected.push(RejectedTrace {
                        run,
                        step: *steps + 1,
                        file: file.clone(),
                        line,
                        case,
                        found,
                        states,
                        allowed,
                    });
                    *is_rejected = true;
                    strands.retain(|_| kept == Kept::Salvaged);
                }
                held.hold(open_bytes + rejected_bytes)
            }
            Event::Close => {
                (reading.traces, open_bytes) = (reading.traces + open.len() as u64, 0);
                for mut strands in open.drain(..).map(|trace| trace.strands) {
                    follower.settle(&mut strands, budget)?;
                    let end = if kept == Kept::None {
                        None
                    } else {
                        follower.accepted(&strands, budget)?
                    };
                    let end = end.or_else(|| {
                        follower.completed(
                            &strands[..if kept == Kept::Salvaged { strands.len() } else { 0 }],
                        )
                    });
                    let Some(mut certain) = strands.pop() else { continue };
                    strands.iter().try_for_each(|other| certain.meet(other, budget).map(drop))?;
                    several += u64::from(certain.is_several);
                    done(certain.record, end)?;
                }
                Ok(())
            }
        };
        let remarks = traces.read(&mut sink, budget)?;
        reading.notes.extend(remarks.notes);
        reading.warnings.extend(remarks.warnings.iter().map(|it| format!("{file}: {it}")));
    }
    reading.notes.extend(unknown.note());
    reading.notes = reading.notes.into_iter().unique().collect();
    reading.rejected.sort_by_key(|rejected| rejected.run);
    if several > 0 {
        reading.notes.push(format!("several runs of the machine fit {several} of the traces, and only what is certain counts"));
    }
    Ok(reading)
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

pub(crate) struct Gathered {
    pub(crate) reading: Reading,
    /// What all traces hold, and unless no runs are kept, what those do that end where a run may stop.
    pub(super) held: Sequences,
    pub(crate) accepted: Sequences,
    pub(crate) runs: Vec<Run>,
    /// How many do not end so.
    pub(crate) unfinished: u64,
}

/// `budget` is left holding the memory of the runs.
pub(crate) fn gather(
    goal: &Goal,
    network: &Network,
    legend: &Legend,
    files: &[Traces],
    kept: Kept,
    budget: &Budget,
) -> Result<Gathered, PlanError> {
    let (mut held, mut accepted) = (goal.feasible.blank(), goal.feasible.blank());
    let (mut runs, mut bytes, mut unfinished) = (Vec::new(), 0, 0);
    let mut done = |(certain, _): (Held, _), end: Option<((Held, Option<RunSoFar>), State)>| {
        certain.add_to(&mut held, budget)?;
        let Some(((_, Some(so_far)), end)) = end else {
            unfinished += u64::from(kept != Kept::None);
            return Ok(());
        };
        let before = (kept == Kept::Useful).then(|| accepted.clone());
        budget.spend(accepted.size())?;
        certain.add_to(&mut accepted, budget)?;
        if before.is_none_or(|before| before != accepted) {
            let run = so_far.run(end);
            bytes += 128 + 2 * (run.steps.len() * size_of::<Step>()) as u64;
            runs.push(run);
        }
        budget.hold(bytes)
    };
    let (mut reading, wants_end) = (Reading::default(), kept != Kept::None);
    if !files.is_empty() {
        let blank = (Held::new(goal.feasible.blank()), wants_end.then(RunSoFar::default));
        let follower = &Follower::new(network, legend);
        reading = follow_all(follower, files, (blank, kept), &mut done, budget)?;
    }
    Ok(Gathered { reading, held, accepted, runs, unfinished })
}

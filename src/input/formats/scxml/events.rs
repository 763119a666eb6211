//! SCXML's events: which a test sends, which the machine sends itself, and which a descriptor matches.

use foldhash::HashSet;
use itertools::Itertools;

use super::tree::Element;
use crate::machine::chart::{Chart, Shape};
use crate::machine::vocabulary::EventId;
use crate::model::names::{first_few, quoted};

const DONE: &str = "done.state.";
pub(super) const ERROR: &str = "error.execution";
pub(super) const UNDELIVERED: &str = "error.communication";

const OWN_TYPES: [&str; 2] = ["scxml", "http://www.w3.org/TR/scxml/#SCXMLEventProcessor"];

/// Where a `<send>` goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Route {
    /// Among the raised events.
    Internal,
    /// To the machine itself, ahead of a test's next event.
    Own,
    /// To the machine itself at some later time.
    Delayed,
    /// To another machine or a service.
    Away,
    /// An expression decides.
    Unknown,
}

/// The value of an attribute, or of its twin with `expr` if that is a plain string. `Err` for any other expression.
fn constant<'a>(element: &'a Element, attribute: &str) -> Result<Option<&'a str>, ()> {
    let Some(code) = element.get(&format!("{attribute}expr")) else {
        return Ok(element.get(attribute));
    };
    let inside =
        ['\'', '"'].into_iter().find_map(|quote| code.strip_prefix(quote)?.strip_suffix(quote));
    inside.filter(|text| !text.contains(['\'', '"', '\\'])).map(Some).ok_or(())
}

/// The event of a `<send>`, unless an expression decides it.
pub(super) fn sent_event(send: &Element) -> Option<&str> {
    constant(send, "event").ok().flatten()
}

pub(super) fn route(send: &Element) -> Route {
    let is_zero = |delay: &str| delay.trim_end_matches(['m', 's']).parse() == Ok(0.0);
    let is_at_once = constant(send, "delay").is_ok_and(|delay| delay.is_none_or(is_zero));
    match (constant(send, "type"), constant(send, "target")) {
        (Ok(Some(kind)), _) if !OWN_TYPES.contains(&kind) => Route::Away,
        (_, Ok(Some(target))) if target != "#_internal" => Route::Away,
        (Err(()), _) | (_, Err(())) => Route::Unknown,
        _ if !is_at_once => Route::Delayed,
        (_, Ok(Some(_))) => Route::Internal,
        (_, Ok(None)) => Route::Own,
    }
}

/// The `type` or `target` of a `<send>`, if it is no URI and nothing that SCXML defines.
pub(super) fn impossible_address(send: &Element) -> Option<String> {
    let is_uri = |text: &str| {
        text.split_once(':').is_some_and(|(scheme, _)| scheme.starts_with(char::is_alphabetic))
    };
    let (key, value) = match (constant(send, "type").ok()?, constant(send, "target").ok().flatten())
    {
        (Some(kind), _) if !OWN_TYPES.contains(&kind) => {
            ("type", Some(kind).filter(|it| *it != "basichttp")?)
        }
        (_, target) => ("target", target.filter(|it| !it.starts_with("#_"))?),
    };
    (!is_uri(value)).then(|| format!("the `{key}` {}", quoted(value)))
}

pub(super) fn descriptors(transition: &Element) -> impl Iterator<Item = &str> {
    transition.get("event").into_iter().flat_map(str::split_whitespace)
}

/// `x.*` and `x.` are `x`, and `*` is the empty prefix.
fn prefix(descriptor: &str) -> &str {
    descriptor.trim_end_matches('*').trim_end_matches('.')
}

/// The prefixes by which a descriptor matches `event`.
fn prefixes(event: &str) -> impl Iterator<Item = &str> {
    event.match_indices('.').map(|(end, _)| &event[..end]).chain(["", event])
}

pub(super) struct Events {
    /// All of them, in the order of their names.
    sorted: Vec<(String, EventId)>,
    /// Whether some transition names the errors that the engine raises, and whether one takes any event.
    pub(super) names_errors: bool,
    pub(super) takes_any: bool,
}

impl Events {
    /// Numbers the events, those that a test sends first. `given` are the user's.
    pub(super) fn list(chart: &mut Chart, root: &Element, given: &[String]) -> Self {
        let named =
            |name: &'static str| root.descendants().filter(move |element| element.name == name);
        let sent_by = |routes: &'static [Route]| {
            named("send")
                .filter(move |send| routes.contains(&route(send)))
                .filter_map(|send| Some((sent_event(send)?, send.offset)))
        };
        let listened = named("transition").flat_map(descriptors).map(prefix).collect_vec();
        let is_listened: HashSet<&str> = listened.iter().copied().collect();
        let is_taken = |event: &str| prefixes(event).any(|prefix| is_listened.contains(prefix));
        let raised = named("raise").filter_map(|raise| raise.get("event"));
        let own = raised
            .chain(sent_by(&[Route::Internal, Route::Own]).map(|(event, _)| event))
            .collect_vec();
        let is_own: HashSet<&str> = own.iter().copied().collect();
        let delayed =
            sent_by(&[Route::Delayed]).filter(|&(event, _)| is_taken(event)).collect_vec();
        let given = given.iter().map(|event| event.trim()).collect_vec();

        let is_tests =
            |event: &&str| !format!("{event}.").starts_with(DONE) && !is_own.contains(event);
        let sendable = listened.iter().copied().filter(is_tests).chain(given.iter().copied());
        let events = &mut chart.words.events;
        sendable
            .chain(delayed.iter().map(|&(event, _)| event))
            .filter(|event| !event.is_empty())
            .for_each(|event| _ = events.intern(event));
        chart.sendable = events.names().len();
        for (event, offset) in delayed.into_iter().filter(|(event, _)| !given.contains(event)) {
            chart.delayed.push((EventId(events.intern(event)), offset));
        }
        let kept = own
            .iter()
            .filter(|event| events.intern(event) as usize >= chart.sendable && is_taken(event));
        let kept = first_few(kept.unique().map(|event| quoted(event)));
        if !kept.is_empty() {
            chart.notes.push(format!("no test sends {kept}, as the machine raises or sends that itself; to send one too, name it with `--events`"));
        }
        sent_by(&[Route::Unknown])
            .map(|(event, _)| event)
            .chain([ERROR, UNDELIVERED])
            .for_each(|event| _ = events.intern(event));

        let finals = chart.ids().filter(|&node| chart.node(node).shape == Shape::Final);
        // A final state completes its parent, and perhaps the parallel state around that.
        let completing = finals.flat_map(|node| chart.lineage(node).skip(1).take(2));
        for node in completing.filter(|&node| node != chart.root).collect_vec() {
            let name = format!("{DONE}{}", chart.node(node).name);
            chart.node_mut(node).done = Some(EventId(chart.words.events.intern(&name)));
        }
        // Stands for what no test sends, where only a descriptor would match it. It sorts first.
        chart.words.events.intern("");
        let sorted = chart
            .words
            .events
            .names()
            .iter()
            .map(str::to_owned)
            .zip((0..).map(EventId::new))
            .sorted()
            .collect();
        let names_errors =
            ["error", ERROR, UNDELIVERED].iter().any(|name| is_listened.contains(name));
        Events { sorted, names_errors, takes_any: is_listened.contains("") }
    }

    pub(super) fn all(&self) -> impl Iterator<Item = EventId> {
        self.sorted.iter().map(|&(_, event)| event)
    }

    pub(super) fn matching(&self, descriptor: &str) -> Vec<EventId> {
        let prefix = prefix(descriptor);
        let from = self.sorted.partition_point(|(name, _)| **name < *prefix);
        let begun = self.sorted[from..].iter().take_while(|(name, _)| name.starts_with(prefix));
        let is_whole = |rest: &str| prefix.is_empty() || rest.is_empty() || rest.starts_with('.');
        let matched =
            begun.filter(|(name, _)| is_whole(&name[prefix.len()..])).map(|&(_, event)| event);
        matched.pad_using(1, |_| self.sorted[0].1).collect()
    }
}

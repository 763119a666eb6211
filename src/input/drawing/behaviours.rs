//! What the descriptions of states say: entry and exit actions, and internal transitions.

use super::picture::{Drawing, Marked};
use crate::machine::chart::NodeId;
use crate::model::names::{first_few, quoted};
use crate::model::wording::on_one_line;
use crate::model::{Warning, Wording};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Occasion {
    Entry,
    Exit,
    /// All the while that the state is active.
    During,
    Event,
}

/// One `event [guard] / action` of a description.
pub(crate) struct Behaviour {
    pub(crate) state: NodeId,
    pub(crate) occasion: Occasion,
    pub(crate) text: Marked,
}

impl Behaviour {
    pub(crate) fn wording(&self) -> Wording<'_> {
        Wording::plain(self.text.source.as_ref().unwrap_or(&self.text.shown))
    }
}

/// Prose is none: an event of several words needs a guard or an action, set off by a space.
fn occasion(line: &str) -> Option<Occasion> {
    let event = Wording::plain(line).event?;
    let rest = &line.trim_start()[event.len()..];
    let name = event.split_once('(').filter(|_| event.ends_with(')')).map_or(event, |it| it.0);
    let is_word = |word: &str| word.chars().all(|c| c.is_alphanumeric() || "_.-:".contains(c));
    // As in `if/when it rains`.
    let is_sentence = rest.strip_prefix('/').is_some_and(|it| {
        it.starts_with(char::is_alphabetic)
            && it.contains(' ')
            && !it.contains(['(', '=', ';', '+'])
    });
    let is_event = match name.contains(' ') {
        true => name.split(' ').all(is_word) && (rest.starts_with(" /") || rest.starts_with(" [")),
        false => is_word(name) && name.contains(char::is_alphanumeric) && !is_sentence,
    };
    match event.to_lowercase().trim_start_matches("on").trim_start() {
        "entry" | "enter" => Some(Occasion::Entry),
        "exit" => Some(Occasion::Exit),
        "do" => Some(Occasion::During),
        _ => (is_event && !rest.trim_start().starts_with(':')).then_some(Occasion::Event),
    }
}

/// The behaviours of a description. An action goes on until a line outside braces begins the next.
fn items(description: &str) -> Vec<(Occasion, String)> {
    let (mut items, mut goes_on, mut depth) = (Vec::<(Occasion, String)>::new(), false, 0isize);
    for line in description.lines() {
        let has_more = || line.contains(['/', '[', ':']) || !goes_on;
        match (occasion(line).filter(|_| depth <= 0 && has_more()), items.last_mut()) {
            (Some(occasion), _) => {
                // `entry: x = 1` is written too.
                let has_colon = occasion != Occasion::Event && !line.contains('/');
                let line = line.replacen(':', "/", usize::from(has_colon));
                (goes_on, depth) = (line.contains('/'), 0);
                items.push((occasion, line));
            }
            (None, Some(last)) if goes_on => last.1.extend(["\n", line]),
            (None, _) => continue,
        }
        depth += line.matches('{').count() as isize - line.matches('}').count() as isize;
    }
    items
}

pub(crate) fn behaviours(drawing: &Drawing) -> Vec<Behaviour> {
    let of = |&(state, ref text): &(NodeId, Marked)| {
        let (shown, offset) = (items(&text.shown), text.offset);
        let sources = text.source.as_deref().map(items).filter(|it| it.len() == shown.len());
        let mut sources = sources.into_iter().flatten().map(|item| item.1);
        shown.into_iter().map(move |(occasion, shown)| Behaviour {
            state,
            occasion,
            text: Marked { shown, source: sources.next(), offset },
        })
    };
    drawing.descriptions.iter().flat_map(of).collect()
}

/// Makes edges of the internal transitions if they are `wanted`, and otherwise warns of them.
pub(super) fn take_internal(drawing: &mut Drawing, wanted: bool) {
    let mut all = behaviours(drawing);
    all.retain(|it| it.occasion == Occasion::Event);
    if wanted {
        for Behaviour { state, text, .. } in all {
            drawing.link([state; 2], &text, None, text.offset);
            drawing.edges.last_mut().expect("it was just added").is_internal = true;
        }
        return;
    }
    all.retain(|it| it.wording().guard.or(it.wording().action).is_some());
    if let Some(first) = all.first() {
        let show = |it: &Behaviour| {
            quoted(&format!("{} : {}", drawing.name(it.state), on_one_line(&it.text.shown)))
        };
        let warning = Warning::InternalPassedOver(first_few(all.iter().map(show)));
        drawing.warnings.add(first.text.offset, warning);
    }
}

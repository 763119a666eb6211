//! What a transition reads: its label, or with `--labels transitions`, `moves` or `states`, a name made for it.

use std::borrow::Cow;

use foldhash::HashMap;

use super::picture::{Drawing, Edge, Kind};
use crate::machine::chart::NodeId;
use crate::machine::vocabulary::TextId;
use crate::model::Letter;
use crate::model::labels::Labels;
use crate::model::listing::{Listing, Meaning};
use crate::model::wording::on_one_line;

/// The most characters of a label or a state in the name of a transition.
const NAME_PART: usize = 100;

fn abridged(text: &str) -> Cow<'_, str> {
    if text.len() <= NAME_PART && text.bytes().all(|byte| byte.is_ascii_graphic()) {
        return text.into();
    }
    match text.char_indices().nth(NAME_PART) {
        Some((cut, _)) => on_one_line(&text[..cut]) + "…",
        None => on_one_line(text),
    }
    .into()
}

/// Gives each edge a name of its own.
#[derive(Default)]
pub(crate) struct Titles {
    /// How many edges have wanted each name.
    claims: HashMap<String, usize>,
}

impl Titles {
    /// `from -> to: label`, and the part of that after `from`.
    pub(crate) fn make(&mut self, from: &str, to: &str, label: Option<&str>) -> (String, String) {
        let (name, from) = self.with_source(from, to, label);
        let onward = name[from..].to_owned();
        (name, onward)
    }

    pub(crate) fn of_drawn(&mut self, drawing: &Drawing, edge: &Edge) -> (String, String) {
        let [from, to] = [edge.from, edge.to].map(|it| drawing.written_name(it));
        self.make(from, to, edge.label.map(|label| drawing.text(label)))
    }

    /// The name, and the length of the source in it.
    fn with_source(&mut self, from: &str, to: &str, label: Option<&str>) -> (String, usize) {
        let (colon, label) = label.map_or(("", "".into()), |label| (": ", abridged(label)));
        let from = abridged(from);
        let mut name = [&from, " -> ", &abridged(to), colon, &label].concat();
        let wanted = name.len();
        while self.claims.contains_key(&name) {
            name.truncate(wanted);
            let claims = self.claims.entry(name.clone()).or_default();
            *claims += 1;
            name += &format!(" #{claims}");
        }
        self.claims.insert(name.clone(), 1);
        (name, from.len())
    }
}

/// The parts of an edge that its letter depends on. Of its sources, the first is as drawn.
type Identity = (Option<[NodeId; 2]>, Option<NodeId>, Option<TextId>);

pub(super) struct Letters<'a> {
    drawing: &'a Drawing,
    labels: Option<Labels>,
    known: HashMap<Identity, Letter>,
    titles: Titles,
    /// For each letter that was made, what it stands for.
    pub(super) meanings: Vec<Meaning>,
}

impl<'a> Letters<'a> {
    pub(super) fn new(drawing: &'a Drawing, labels: Option<Labels>, listing: &mut Listing) -> Self {
        if !labels.is_some_and(Labels::is_made_up) {
            for (text, &offset) in drawing.labels.names().iter().zip(&drawing.label_offsets) {
                listing.letter(text, offset);
            }
        }
        let (known, titles, meanings) = Default::default();
        Letters { drawing, labels, known, titles, meanings }
    }

    /// The letter of the transition that `edge` makes between these states.
    pub(super) fn of(
        &mut self,
        edge: &Edge,
        [from, to]: [NodeId; 2],
        listing: &mut Listing,
    ) -> Option<Letter> {
        let drawing = self.drawing;
        let identity = match self.labels {
            Some(Labels::Transitions | Labels::Moves) if drawing.is_plumbing(edge) => return None,
            Some(Labels::Transitions) => (Some([edge.from; 2]), Some(edge.to), edge.label),
            Some(Labels::Moves) => (Some([edge.from, from]), Some(edge.to), edge.label),
            Some(Labels::States) => (
                None,
                (drawing.kind(to) == Kind::State && !edge.is_internal).then_some(to),
                edge.label,
            ),
            _ => return edge.label.map(|label| Letter(label.0)),
        };
        if identity == (None, None, None) {
            return None;
        }
        if let Some(&letter) = self.known.get(&identity) {
            return Some(letter);
        }
        let name = match identity {
            (Some([_, from]), ..) => {
                let [from, to] = [from, edge.to].map(|it| drawing.written_name(it));
                Some(self.titles.with_source(from, to, edge.label.map(|it| drawing.text(it))).0)
            }
            (None, state, _) => state.map(|state| drawing.shown_name(state).to_owned()),
        };
        // Several labels can lead to one state, so the number is what tells these letters apart.
        let letter = listing.letter(itoa::Buffer::new().format(self.meanings.len()), edge.offset);
        self.meanings.push(Meaning {
            label: edge.label.map(|label| label.0),
            letter: name,
            details: None,
        });
        self.known.insert(identity, letter);
        Some(letter)
    }
}

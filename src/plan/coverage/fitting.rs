//! Which transitions an item of a trace fits, and which ones a trace need not mention.

use foldhash::HashMap;

use crate::input::Item;
use crate::input::drawing::wording::on_one_line;
use crate::model::wording::as_pair;
use crate::model::{Instance, Letter, Role, State};
use crate::plan::network::{Legend, Link, Stance};

/// The ways in which a text can name a transition. The first that fits any is the one that counts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tier {
    Label,
    /// The label but for its spacing.
    Respelled,
    Event,
    Letter,
}

/// For each tier, the labels of the whole automaton that a text names, in increasing order.
pub(super) type Named = [Vec<Letter>; 4];

pub(super) struct Fitting<'a> {
    instance: &'a Instance,
    pub(super) legend: &'a Legend,
    named: HashMap<String, Named>,
    /// For each label, whether a trace of labels or events may leave it out.
    is_silent: Vec<bool>,
}

fn respelled(text: &str) -> String {
    as_pair(&on_one_line(text))
}

impl<'a> Fitting<'a> {
    pub(super) fn new(instance: &'a Instance, legend: &'a Legend) -> Self {
        let mut fitting =
            Fitting { instance, legend, named: HashMap::default(), is_silent: Vec::new() };
        let letters = (0..instance.whole().letter_count()).map(Letter::new);
        // Many transitions can share one long label, which is worked out once.
        let mut by_label: HashMap<Option<*const str>, Vec<Letter>> = HashMap::default();
        for letter in letters {
            let label = legend.label(Some(letter)).map(std::ptr::from_ref);
            by_label.entry(label).or_default().push(letter);
            fitting.name(legend.letter(Some(letter)), Tier::Letter, &[letter]);
            let event = legend.cue(Some(letter)).and_then(|cue| cue.event.as_deref());
            fitting.name(event, Tier::Event, &[letter]);
            fitting.is_silent.push(event.is_none());
        }
        for letters in by_label.into_values() {
            let Some(label) = legend.label(Some(letters[0])) else { continue };
            let own_event = legend.wording(Some(letters[0])).event;
            fitting.name(Some(label), Tier::Label, &letters);
            fitting.name(Some(&respelled(label)), Tier::Respelled, &letters);
            if legend.scenery.is_some() {
                continue;
            }
            fitting.name(own_event, Tier::Event, &letters);
            for letter in letters {
                let is_free = instance.role(Some(letter)) == Role::Free;
                fitting.is_silent[letter.index()] =
                    own_event.is_none() && (instance.is_chart || is_free);
            }
        }
        legend
            .scenery
            .iter()
            .flat_map(|it| &it.events)
            .for_each(|it| fitting.name(Some(it), Tier::Event, &[]));
        fitting.named.values_mut().flatten().for_each(|letters| letters.sort_unstable());
        fitting
    }

    fn name(&mut self, text: Option<&str>, tier: Tier, letters: &[Letter]) {
        if let Some(text) = text.filter(|text| !text.is_empty()) {
            self.named.entry(text.to_owned()).or_default()[tier as usize].extend(letters);
        }
    }

    /// The labels that `text` names in this tier.
    pub(super) fn labels(&self, text: &str, tier: Tier) -> &[Letter] {
        let named = match tier {
            Tier::Respelled => self.named.get(&respelled(text)),
            _ => self.named.get(text),
        };
        named.map_or(&[], |named| &named[tier as usize])
    }

    /// Whether `text` names any transition at all.
    pub(super) fn knows(&self, text: &str) -> bool {
        self.named.contains_key(text) || !self.labels(text, Tier::Respelled).is_empty()
    }

    /// Whether the machine moves on from `state` by itself.
    pub(super) fn is_passed(&self, state: State) -> bool {
        matches!(self.legend.stance(state), Stance::Choice | Stance::Midway)
    }

    /// Whether a run may take `link` unmentioned on its way to an item of this tier.
    pub(super) fn skips(&self, link: &Link, tier: Tier) -> bool {
        match tier {
            _ if self.is_passed(link.from) => true,
            Tier::Letter if self.legend.scenery.is_none() => {
                self.instance.role(link.label) == Role::Free
            }
            _ => link.label.is_none_or(|label| self.is_silent[label.index()]),
        }
    }

    /// Whether `item`, which is no text, fits `link`.
    pub(super) fn fits(&self, item: Item, link: &Link) -> bool {
        let legend = self.legend;
        let is_unseen = legend.unseen == Some(link.from);
        match item {
            Item::Text(_) | Item::Opening(_) | Item::Scripted(_) => false,
            Item::Unlabelled => !is_unseen && legend.label(link.label).is_none(),
            Item::Start(name) => is_unseen && legend.state(link.to) == name,
            Item::Step { from, label, to, letter } => {
                let own = legend.label(link.label);
                legend.state(link.to) == to
                    && own == label
                    && legend.state(link.from) == from
                    && letter.is_none_or(|letter| legend.letter(link.label) == letter)
            }
        }
    }
}

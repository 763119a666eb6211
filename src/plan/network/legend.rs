//! The whole automaton in the words of the user's file.

use crate::model::WholeLabels;
use crate::model::{Instance, Letter, Names, StandIn, State};

#[derive(Clone, Debug)]
pub(crate) struct Legend {
    pub(crate) states: Names,
    /// The state before the first, which `--labels states` makes up and no run shows.
    pub(crate) unseen: Option<State>,
    pub(crate) labels: WholeLabels,
}

impl Legend {
    pub(crate) fn new(instance: &Instance) -> Self {
        let nfa = instance.whole();
        let (mut shown, mut unseen) = (nfa.state_names.iter().collect::<Vec<_>>(), None);
        for (name, stand_in) in &instance.stand_ins {
            match (nfa.state_named(name), stand_in) {
                (Some(state), StandIn::For(name)) => shown[state.index()] = name,
                (state, StandIn::Unseen) => unseen = state,
                (None, _) => {}
            }
        }
        let labels = instance.narrowing.as_ref().and_then(|narrowing| narrowing.labels.clone());
        let labels = labels.unwrap_or_else(|| WholeLabels::plain(&nfa.letter_names));
        Legend { states: shown.into_iter().collect(), unseen, labels }
    }

    pub(crate) fn state(&self, state: State) -> &str {
        self.states.get(state.index())
    }

    /// The whole label of a transition, if it has one.
    pub(crate) fn label(&self, letter: Option<Letter>) -> Option<&str> {
        self.labels.text(letter?)
    }

    /// What a transition reads, even if `--only` hides that.
    pub(crate) fn letter(&self, letter: Option<Letter>) -> Option<&str> {
        Some(self.labels.letters.get(letter?.index())).filter(|name| !name.is_empty())
    }
}

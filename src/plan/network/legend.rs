//! The whole automaton in the words of the user's file.

use crate::model::scene::{self, Cue, Scenery};
use crate::model::{Instance, Letter, Names, StandIn, State, WholeLabels, Wording, Wordings};

/// What being in a state means to a test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stance {
    Resting,
    /// At the start or the end of a composite.
    Start,
    End,
    /// The machine picks a way out by itself.
    Choice,
    /// Between two letters of one step.
    Midway,
}

#[derive(Clone, Debug)]
pub(crate) struct Legend {
    pub(crate) states: Names,
    stances: Vec<Stance>,
    /// The state before the first, which `--labels states` makes up and no run shows.
    pub(crate) unseen: Option<State>,
    pub(crate) labels: WholeLabels,
    wordings: Wordings,
    pub(super) is_worded: bool,
    pub(crate) scenery: Option<Scenery>,
}

impl Legend {
    pub(crate) fn new(instance: &Instance) -> Self {
        let nfa = instance.whole();
        let (mut shown, mut unseen) = (nfa.state_names.iter().collect::<Vec<_>>(), None);
        let mut stances = vec![Stance::Resting; shown.len()];
        for (name, stand_in) in &instance.stand_ins {
            let Some(state) = nfa.state_named(name) else { continue };
            let place = state.index();
            match stand_in {
                StandIn::Start(name) => (shown[place], stances[place]) = (name, Stance::Start),
                StandIn::End(name) => (shown[place], stances[place]) = (name, Stance::End),
                StandIn::Choice => stances[place] = Stance::Choice,
                StandIn::Unseen => unseen = Some(state),
            }
        }
        for (stance, name) in stances.iter_mut().zip(&shown).filter(|_| instance.scenery.is_some())
        {
            *stance = scene::is_junction(name)
                .map_or(*stance, |it| if it { Stance::Choice } else { Stance::Midway });
        }
        let labels = instance.narrowing.as_ref().and_then(|narrowing| narrowing.labels.clone());
        let labels = labels.unwrap_or_else(|| WholeLabels::plain(&nfa.letter_names));
        let (states, wordings) = (shown.into_iter().collect(), instance.wordings.clone());
        Legend {
            states,
            stances,
            unseen,
            labels,
            wordings,
            is_worded: instance.is_worded,
            scenery: instance.scenery.clone(),
        }
    }

    pub(crate) fn stance(&self, state: State) -> Stance {
        self.stances[state.index()]
    }

    pub(crate) fn cue(&self, letter: Option<Letter>) -> Option<&Cue> {
        Some(&self.scenery.as_ref()?.cues[self.labels.cues[letter?.index()]? as usize])
    }

    pub(crate) fn wording(&self, letter: Option<Letter>) -> Wording<'_> {
        self.label(letter).map(|label| self.wordings.of(label)).unwrap_or_default()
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

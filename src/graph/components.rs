//! Trimming and strongly connected components, in one pass of Tarjan's algorithm without recursion.

use crate::model::{Nfa, State, id_type};

id_type!(
    /// A component's place in topological order. The useful states fill places 1 and up.
    Component
);

const UNSEEN: u32 = 0;
const FINISHED: u32 = u32::MAX;

pub(crate) struct Components {
    /// 0 for a state on no accepting run.
    of_state: Vec<Component>,
    /// The useful states, last component first.
    members: Vec<State>,
    starts: Vec<u32>,
}

impl Components {
    pub(crate) fn new(nfa: &Nfa) -> Self {
        let count = nfa.state_count();
        let mut found = Components {
            of_state: vec![Component(0); count],
            members: Vec::new(),
            starts: vec![0],
        };
        let mut low = vec![UNSEEN; count];
        let mut reaches_final = vec![false; count];
        nfa.finals.iter().for_each(|state| reaches_final[state.index()] = true);
        let mut open: Vec<State> = Vec::new();
        // A state, its next edge, and its number, which is the height of `open` with it on top.
        let mut calls: Vec<(State, u32, u32)> = Vec::new();

        // Components come out last first, so going backwards leaves branches in their own order.
        for &root in nfa.initial.iter().rev() {
            let mut entering = Some(root).filter(|root| low[root.index()] == UNSEEN);
            loop {
                if let Some(state) = entering.take() {
                    open.push(state);
                    low[state.index()] = open.len() as u32;
                    calls.push((state, 0, open.len() as u32));
                }
                let Some((state, edge, number)) = calls.last_mut() else { break };
                let here = state.index();
                match nfa.successor(*state, *edge as usize) {
                    Some(next) if low[next.index()] == UNSEEN => entering = Some(next),
                    Some(next) => {
                        low[here] = low[here].min(low[next.index()]);
                        reaches_final[here] |= reaches_final[next.index()];
                        *edge += 1;
                    }
                    None => {
                        if low[here] == *number {
                            let useful = reaches_final[here];
                            for member in open.drain(*number as usize - 1..) {
                                low[member.index()] = FINISHED;
                                reaches_final[member.index()] = useful;
                                found.members.extend(useful.then_some(member));
                            }
                            found.starts.extend(useful.then_some(found.members.len() as u32));
                        }
                        calls.pop();
                    }
                }
            }
        }
        for component in (1..=found.count()).map(Component::new) {
            for place in found.places(component) {
                found.of_state[found.members[place].index()] = component;
            }
        }
        found
    }

    pub(crate) fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// `None` for a state on no accepting run.
    pub(crate) fn of(&self, state: State) -> Option<Component> {
        Some(self.of_state[state.index()]).filter(|&component| component != Component(0))
    }

    fn places(&self, component: Component) -> std::ops::Range<usize> {
        let from_end = self.count() - component.index();
        self.starts[from_end] as usize..self.starts[from_end + 1] as usize
    }

    pub(crate) fn members(&self, component: Component) -> &[State] {
        &self.members[self.places(component)]
    }
}

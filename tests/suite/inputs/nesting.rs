//! Flattened charts against an interpreter that walks the nested states as they are drawn.

use std::collections::BTreeSet;

use fastrand::Rng;
use itertools::Itertools;
use kesu::{Instance, ReadOptions};
use serde_json::Value;

use crate::common::reading::nfa;

const LABELS: [&str; 7] = ["", "", "a", "b", "a [g]", "[g]", "b/x"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    State(usize),
    Start(Option<usize>),
    End(Option<usize>),
}

struct Chart {
    parents: Vec<Option<usize>>,
    is_choice: Vec<bool>,
    edges: Vec<(Place, &'static str, Place)>,
}

fn event(label: &str) -> &str {
    label.split(['[', '/']).next().unwrap().trim()
}

impl Chart {
    fn random(rng: &mut Rng) -> Self {
        let count = rng.usize(2..8);
        let parents =
            (0..count).map(|it| (it > 0 && rng.u8(..3) > 0).then(|| rng.usize(..it))).collect_vec();
        let is_choice =
            (0..count).map(|it| !parents.contains(&Some(it)) && rng.u8(..6) == 0).collect();
        let state = |rng: &mut Rng| rng.usize(..count);
        let mut edges =
            vec![(Place::Start(None), LABELS[rng.usize(..3)], Place::State(state(rng)))];
        for _ in 0..rng.usize(2..12) {
            let (from, to, label) = (state(rng), state(rng), LABELS[rng.usize(..LABELS.len())]);
            edges.push(match rng.u8(..6) {
                0 => (Place::Start(parents[to]), label, Place::State(to)),
                1 => (Place::State(from), label, Place::End(parents[from])),
                _ => (Place::State(from), label, Place::State(to)),
            });
        }
        Chart { parents, is_choice, edges }
    }

    /// The states and dots of `scope`, in a syntax that both formats share.
    fn declarations(&self, scope: Option<usize>) -> String {
        let own = (0..self.parents.len()).filter(|&state| self.parents[state] == scope);
        let states = own.map(|state| match self.declarations(Some(state)) {
            _ if self.is_choice[state] => format!("state s{state} <<choice>>\n"),
            inside if inside.is_empty() => format!("s{state} : text\n"),
            inside => format!("state s{state} {{\n{inside}}}\n"),
        });
        states.collect::<String>()
            + &self.links(|edge| {
                edge.0 == Place::Start(scope) && scope.is_some()
                    || edge.2 == Place::End(scope) && scope.is_some()
            })
    }

    fn links(&self, wanted: impl Fn(&(Place, &str, Place)) -> bool) -> String {
        let name = |place| {
            if let Place::State(state) = place { format!("s{state}") } else { "[*]".into() }
        };
        let link = |&(from, label, to): &(Place, &str, Place)| {
            format!(
                "{} --> {}{}{label}\n",
                name(from),
                name(to),
                if label.is_empty() { "" } else { " : " }
            )
        };
        self.edges.iter().filter(|edge| wanted(edge)).map(link).collect()
    }

    fn text(&self) -> String {
        let is_inner = |place| matches!(place, Place::Start(Some(_)) | Place::End(Some(_)));
        self.declarations(None) + &self.links(|edge| !is_inner(edge.0) && !is_inner(edge.2))
    }

    fn has(&self, place: Place) -> bool {
        self.edges.iter().any(|edge| edge.0 == place || edge.2 == place)
    }

    fn rests(&self, place: Place) -> bool {
        match place {
            Place::State(state) => !self.is_choice[state],
            other => matches!(other, Place::End(_)),
        }
    }

    /// Whether a run can wait inside a composite though in none of its states: at a start that needs an
    /// event, or in a choice with no way out. Only the explorer takes the composite's edges from there.
    fn can_wait_between_states(&self) -> bool {
        let needs_event = |&(from, label, _): &(Place, &str, Place)| {
            matches!(from, Place::Start(Some(_))) && !event(label).is_empty()
        };
        let is_dead_end = |state: usize| {
            self.is_choice[state]
                && self.parents[state].is_some()
                && self.may_stop(Place::State(state))
        };
        self.edges.iter().any(needs_event) || (0..self.parents.len()).any(is_dead_end)
    }

    fn may_stop(&self, place: Place) -> bool {
        self.rests(place) || self.edges.iter().all(|edge| edge.0 != place)
    }

    /// The edges that a run in `place` can take, from the innermost state outwards.
    fn moves(&self, place: Place) -> Vec<(&'static str, Place)> {
        let around = |place: &Place| match *place {
            Place::State(state) => self.parents[state].map(Place::State),
            Place::Start(scope) | Place::End(scope) => scope.map(Place::State),
        };
        let levels =
            std::iter::successors(Some(place), |it| around(it).filter(|_| self.rests(place)));
        let (mut moves, mut handled) = (Vec::new(), Vec::new());
        for level in levels {
            let own = self.edges.iter().filter(|edge| edge.0 == level).collect_vec();
            let end =
                if let Place::State(state) = level { Some(Place::End(Some(state))) } else { None };
            for &&(_, label, to) in &own {
                let is_open = match event(label) {
                    "" => end.filter(|&end| self.has(end)).is_none_or(|end| end == place),
                    event => !handled.contains(&event),
                };
                let start = if let Place::State(state) = to {
                    Some(Place::Start(Some(state)))
                } else {
                    None
                };
                moves.extend(
                    is_open.then_some((label, start.filter(|&it| self.has(it)).unwrap_or(to))),
                );
            }
            handled
                .extend(own.iter().filter(|edge| !edge.1.contains('[')).map(|edge| event(edge.1)));
        }
        moves
    }
}

/// What `from` reaches by `label` and then empty moves.
fn after<S: Ord + Clone>(
    from: &BTreeSet<S>,
    label: &str,
    moves: &impl Fn(&S, &str) -> Vec<S>,
) -> BTreeSet<S> {
    let mut pending = match label {
        "" => from.iter().cloned().collect_vec(),
        _ => from.iter().flat_map(|state| moves(state, label)).collect(),
    };
    let mut reached = BTreeSet::new();
    while let Some(state) = pending.pop() {
        if reached.insert(state.clone()) {
            pending.extend(moves(&state, ""));
        }
    }
    reached
}

/// Compares the two languages whole, by walking both at once.
fn have_one_language(chart: &Chart, flat: &Value) -> bool {
    let list = |key: &str| flat[key].as_array().unwrap();
    let name = |value: &Value| value.as_str().unwrap_or("").to_owned();
    let drawn = |place: &Place, label: &str| {
        chart.moves(*place).into_iter().filter(|it| it.0 == label).map(|it| it.1).collect()
    };
    let listed = |state: &String, label: &str| {
        let own = list("transitions").iter().filter(|it| it[0] == **state && name(&it[1]) == label);
        own.map(|it| name(&it[2])).collect()
    };
    let step = |(places, states): &(BTreeSet<Place>, BTreeSet<String>), label| {
        (after(places, label, &drawn), after(states, label, &listed))
    };
    let first = ([Place::Start(None)].into(), list("initial").iter().map(name).collect());
    let (mut seen, mut pending) = (BTreeSet::new(), vec![step(&first, "")]);
    while let Some(pair) = pending.pop() {
        let is_final = pair.1.iter().any(|state| list("final").iter().any(|it| it == state));
        if is_final != pair.0.iter().any(|&place| chart.may_stop(place)) {
            return false;
        }
        if seen.insert(pair.clone()) {
            pending.extend(LABELS[2..].iter().map(|label| step(&pair, label)));
        }
    }
    true
}

#[test]
fn a_flattened_chart_has_the_language_of_the_nested_one() {
    let rng = &mut Rng::with_seed(0);
    for _ in 0..1500 {
        let chart = Chart::random(rng);
        let body = chart.text();
        for text in [format!("stateDiagram-v2\n{body}"), format!("@startuml\n{body}@enduml")] {
            let instance = Instance::from_bytes("a", text.as_bytes(), &ReadOptions::default());
            assert!(have_one_language(&chart, &nfa(&instance.expect(&text))), "{text}");
        }
    }
}

/// A variable that nothing changes makes kesu explore a chart that it would otherwise flatten.
#[test]
fn so_has_an_explored_one() {
    let (rng, mut options) = (&mut Rng::with_seed(1), ReadOptions::default());
    options.variables.push("idle=0".parse().unwrap());
    let mut compared = 0;
    for _ in 0..1500 {
        let chart = Chart::random(rng);
        if chart.can_wait_between_states() {
            continue;
        }
        let text = format!("stateDiagram-v2\n{}Apart --> Apart : [idle > 0]\n", chart.text());
        let explored = match Instance::from_bytes("a", text.as_bytes(), &options) {
            Ok(explored) => explored,
            Err(error) => {
                assert!(error.to_string().contains("a step never ends"), "{text}");
                continue;
            }
        };
        assert!(have_one_language(&chart, &nfa(&explored)), "{text}");
        compared += 1;
    }
    assert!(compared > 700, "{compared}");
}

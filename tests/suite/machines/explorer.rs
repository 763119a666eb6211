//! The explorer against a plain interpreter, on charts with a fork, a join, data and unknown guards.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use itertools::Itertools;
use kesu::{Instance, Labels, ReadOptions};
use serde_json::Value;

use crate::common::reading::nfa;

/// An automaton as `convert` prints it, seen at the states in which its machine rests.
pub struct Explored {
    leaving: BTreeMap<String, Vec<(Option<String>, String)>>,
    initial: Vec<String>,
}

pub type States = BTreeSet<String>;

impl Explored {
    pub fn new(nfa: &Value) -> Self {
        let text = |value: &Value| value.as_str().map(str::to_owned);
        let all = |key: &str| nfa[key].as_array().unwrap().iter();
        let leaving = all("transitions")
            .map(|it| (text(&it[0]).unwrap(), (text(&it[1]), text(&it[2]).unwrap())));
        Explored {
            leaving: leaving.into_group_map().into_iter().collect(),
            initial: all("initial").filter_map(text).collect(),
        }
    }

    pub fn edges(&self, state: &str) -> &[(Option<String>, String)] {
        self.leaving.get(state).map_or(&[], Vec::as_slice)
    }

    fn settle(&self, mut pending: Vec<String>) -> States {
        let mut seen = States::new();
        while let Some(state) = pending.pop() {
            if seen.insert(state.clone()) {
                pending.extend(
                    self.edges(&state).iter().filter(|it| it.0.is_none()).map(|it| it.1.clone()),
                );
            }
        }
        seen.into_iter().filter(|state| !state.starts_with("[*]")).collect()
    }

    pub fn start(&self) -> States {
        self.settle(self.initial.clone())
    }

    pub fn accepts<'a>(&self, events: impl IntoIterator<Item = &'a str>) -> bool {
        !events
            .into_iter()
            .fold(self.start(), |states, event| self.after(&states, event))
            .is_empty()
    }

    pub fn after(&self, states: &States, event: &str) -> States {
        let edges = states.iter().flat_map(|state| self.edges(state));
        self.settle(
            edges.filter(|it| it.0.as_deref() == Some(event)).map(|it| it.1.clone()).collect(),
        )
    }
}

const EVENTS: [&str; 3] = ["a", "b", "c"];
const GUARDS: [&str; 7] =
    ["", "", " [n > 0]", " [ask()]", " [n == 1 && ask()]", " [n < 2 || ask()]", " [else]"];
const ACTIONS: [&str; 5] = ["", "", " / n++", " / n = 2 - n", " / n -= 1"];

/// Each branch has three states. The fourth is its wait for the join.
const JOIN: usize = 3;

#[derive(Clone, Copy)]
struct Edge {
    event: Option<&'static str>,
    guard: usize,
    action: usize,
    to: usize,
}

/// The composite `P` forks into the branches, and their join leads to `Done`. Its own edges lead to `Out`, and `a` back.
struct Chart {
    branches: Vec<[Vec<Edge>; 3]>,
    outer: Vec<Edge>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Branches(Vec<usize>),
    Done,
    Out,
}

type Now = (Place, i64);

impl Edge {
    fn random(rng: &mut Rng, to: usize) -> Self {
        let event = rng.choice(EVENTS).filter(|_| to != JOIN || rng.bool());
        Edge { event, guard: rng.usize(..GUARDS.len()), action: rng.usize(..ACTIONS.len()), to }
    }

    fn label(&self) -> String {
        format!("{}{}{}", self.event.unwrap_or(""), GUARDS[self.guard], ACTIONS[self.action])
    }

    fn truth(&self, n: i64) -> Option<bool> {
        [
            Some(true),
            Some(true),
            Some(n > 0),
            None,
            (n != 1).then_some(false),
            (n < 2).then_some(true),
            Some(true),
        ][self.guard]
    }

    fn act(&self, n: i64) -> i64 {
        [n, n, n + 1, 2 - n, n - 1][self.action]
    }
}

/// The edges that may take `event`, and `None` if none must.
fn options(edges: &[Edge], event: Option<&str>, n: i64) -> Vec<Option<Edge>> {
    let own = edges.iter().filter(|edge| edge.event == event).collect_vec();
    let is_decided = own.iter().any(|it| (2..6).contains(&it.guard) && it.truth(n) == Some(true));
    let open = own
        .into_iter()
        .filter(|it| it.truth(n) != Some(false) && !(it.guard == 6 && is_decided))
        .collect_vec();
    let none = open.iter().all(|it| it.truth(n).is_none()).then_some(None);
    open.into_iter().copied().map(Some).chain(none).collect()
}

impl Chart {
    fn random(rng: &mut Rng) -> Self {
        let branch = |rng: &mut Rng| {
            [1, 2, JOIN].map(|next| {
                let more = (0..rng.usize(..3)).map(|_| rng.usize(..=JOIN)).collect_vec();
                [next].into_iter().chain(more).map(|to| Edge::random(rng, to)).collect()
            })
        };
        let branches = (0..rng.usize(2..=3)).map(|_| branch(rng)).collect();
        Chart { branches, outer: (0..rng.usize(1..3)).map(|_| Edge::random(rng, 0)).collect() }
    }

    fn text(&self) -> String {
        let mut text =
            "[*] --> P\nstate P {\nstate F <<fork>>\nstate J <<join>>\n[*] --> F\nJ --> Done\n"
                .to_owned();
        for (branch, states) in self.branches.iter().enumerate() {
            text += &format!("F --> s{branch}0\n");
            for (from, edge) in states
                .iter()
                .enumerate()
                .flat_map(|(from, all)| all.iter().map(move |it| (from, it)))
            {
                let to =
                    if edge.to == JOIN { "J".to_owned() } else { format!("s{branch}{}", edge.to) };
                text += &format!("s{branch}{from} --> {to} : {}\n", edge.label());
            }
        }
        text + "}\nOut --> P : a [n >= 0]\n"
            + &self.outer.iter().map(|it| format!("P --> Out : {}\n", it.label())).join("")
    }

    fn moved(places: &[usize], n: i64, picks: &[Option<Edge>]) -> Now {
        let places =
            places.iter().zip(picks).map(|(&at, edge)| edge.map_or(at, |it| it.to)).collect_vec();
        let n = picks.iter().flatten().fold(n, |n, edge| edge.act(n));
        (if places.iter().all(|&it| it == JOIN) { Place::Done } else { Place::Branches(places) }, n)
    }

    fn after(&self, (place, n): &Now, event: Option<&str>) -> Vec<Now> {
        let n = *n;
        let out = || {
            options(&self.outer, event, n)
                .into_iter()
                .flatten()
                .map(|edge| (Place::Out, edge.act(n)))
                .collect_vec()
        };
        let mut all = match place {
            Place::Out if event == Some("a") => {
                vec![(Place::Branches(vec![0; self.branches.len()]), n)]
            }
            Place::Out => Vec::new(),
            Place::Done => out(),
            Place::Branches(places) => {
                let each = self.branches.iter().zip(places).map(|(states, &at)| {
                    options(states.get(at).map_or(&[], Vec::as_slice), event, n)
                });
                // An edge with no event goes alone.
                let each = each.map(|mut own| (own.extend(event.is_none().then_some(None)), own).1);
                let picks = each
                    .multi_cartesian_product()
                    .filter(|it| event.is_some() || it.iter().flatten().count() == 1);
                picks
                    .flat_map(|it| {
                        if it.iter().all(Option::is_none) {
                            out()
                        } else {
                            vec![Self::moved(places, n, &it)]
                        }
                    })
                    .collect()
            }
        };
        all.retain(|now| (0..=2).contains(&now.1));
        all
    }

    fn settle(&self, mut pending: Vec<Now>) -> BTreeSet<Now> {
        let mut seen = BTreeSet::new();
        while let Some(now) = pending.pop() {
            if seen.insert(now.clone()) {
                pending.extend(self.after(&now, None));
            }
        }
        seen
    }
}

fn name((place, n): &Now) -> String {
    let state = |(branch, &at): (usize, &usize)| {
        if at == JOIN { format!("J ({})", branch + 1) } else { format!("s{branch}{at}") }
    };
    let states = match place {
        Place::Branches(places) => places.iter().enumerate().map(state).join(" & "),
        Place::Done => "Done".to_owned(),
        Place::Out => "Out".to_owned(),
    };
    format!("{states} {{n={n}}}")
}

#[test]
fn each_word_leads_to_the_configurations_of_a_plain_interpreter() {
    let (rng, mut joined) = (&mut Rng::with_seed(0), 0);
    for round in 0..300 {
        let (chart, mut flags) = (Chart::random(rng), ReadOptions::default());
        (flags.labels, flags.variables) = (Some(Labels::Events), vec!["n=1:0..2".parse().unwrap()]);
        let (head, tail) = [("stateDiagram", ""), ("@startuml", "@enduml")][round % 2];
        let text = format!("{head}\n{}{tail}", chart.text());
        let explored =
            Explored::new(&nfa(&Instance::from_bytes("a", text.as_bytes(), &flags).unwrap()));
        for _ in 0..8 {
            let first = (Place::Branches(vec![0; chart.branches.len()]), 1);
            let (mut plain, mut states) = (chart.settle(vec![first]), explored.start());
            for event in (0..10).map(|_| rng.choice(EVENTS).unwrap()) {
                assert_eq!(states, plain.iter().map(name).collect(), "{text}");
                joined += usize::from(plain.iter().any(|it| it.0 == Place::Done));
                plain = chart
                    .settle(plain.iter().flat_map(|now| chart.after(now, Some(event))).collect());
                states = explored.after(&states, event);
            }
        }
    }
    assert!(joined > 500, "{joined}");
}

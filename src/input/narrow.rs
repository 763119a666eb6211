//! `--only` and `--length`. They make another automaton, so certificates need nothing new.
//!
//! Certificates name its states, so the construction (`docs/encoding.md`) must not change.

use std::sync::Arc;

use itertools::Itertools;

use crate::certificate::scope::Scope;
use crate::model::fault::{Fault, InputError, InputErrorKind};
use crate::model::instance::Unnarrowed;
use crate::model::listing::admit;
use crate::model::names::{Names, quoted, suggestion};
use crate::model::narrowing::{Narrowing, Role, WholeLabels, counted_name};
use crate::model::{Budget, Edge, Instance, Letter, MAX_SIZE, Nfa, NfaBuilder, Origin, State};

/// The letters that `names` name, in increasing order.
pub(super) fn letters(nfa: &Nfa, names: &[String], is_bytes: bool) -> Result<Vec<Letter>, Fault> {
    let letter = |name: &String| {
        nfa.letter_named(name).ok_or_else(|| {
            let hint = match name.as_bytes() {
                [byte] if is_bytes => {
                    format!("; bytes are named by number, and this one is `{byte}`")
                }
                _ => suggestion(name, nfa.letter_names.iter()),
            };
            let is_cut = nfa.letter_names.iter().any(|it| it.starts_with(&format!("{name},")));
            let comma = if is_cut { "; in `--only`, a comma inside a letter is `\\,`" } else { "" };
            let cause = format!(
                "`only` names {}, which is no letter of the automaton{hint}{comma}",
                quoted(name)
            );
            Fault::new(InputErrorKind::Alphabet, cause)
        })
    };
    Ok(names
        .iter()
        .map(letter)
        .try_collect::<_, Vec<_>, _>()?
        .into_iter()
        .sorted()
        .dedup()
        .collect())
}

/// A length from this on seldom binds a test, and would make the automaton so many times as large.
const LONG: u64 = 1_000;

/// The same as [`apply`], but a long length is only recorded. [`Instance::with_length`] applies it.
pub(super) fn apply_but_long_length(all: Unnarrowed, budget: &Budget) -> Result<Instance, Fault> {
    if all.length.is_none_or(|length| length < LONG) {
        return apply(all, budget);
    }
    let unbounded = apply(Unnarrowed { length: None, ..all.clone() }, budget)?;
    Ok(Instance { put_off: Some(Box::new(all)), ..unbounded })
}

impl Instance {
    /// The instance with the length that was put off.
    pub(crate) fn with_length(&self, budget: &Budget) -> Result<Instance, InputError> {
        let Some(all) = &self.put_off else { return Ok(self.clone()) };
        apply(Unnarrowed::clone(all), &budget.fork()).map_err(|it| it.locate(&self.source, ""))
    }
}

/// Narrows an instance, and records what it was.
pub(super) fn apply(all: Unnarrowed, budget: &Budget) -> Result<Instance, Fault> {
    let Unnarrowed { mut instance, whole, only, length } = all;
    let hides = only.is_some();
    let mut before = None;
    if only.is_some() || length.is_some() {
        let sigma =
            only.unwrap_or_else(|| Scope::new(&instance.nfa, instance.alphabet.as_deref()).sigma);
        let narrowed = narrow(&instance.nfa, &sigma, length, budget)?;
        let renamed =
            sigma.iter().filter_map(|&it| narrowed.letter_named(instance.nfa.letter_name(it)));
        (instance.alphabet, instance.origin) = (Some(renamed.collect()), Origin::Automaton);
        before = Some(std::mem::replace(&mut instance.nfa, Arc::new(narrowed)));
    }
    let role = |name: &str| instance.nfa.letter_named(name).map_or(Role::Hidden, Role::Shown);
    let (roles, labels, whole) = match (whole, before) {
        (Some((whole, labels)), _) => {
            let role_or_free = |name: &str| if name.is_empty() { Role::Free } else { role(name) };
            (labels.letters.iter().map(role_or_free).collect(), Some(labels), whole)
        }
        (None, Some(before)) => {
            let names = &before.letter_names;
            let labels = hides.then(|| Arc::new(WholeLabels::plain(names)));
            (names.iter().map(role).collect(), labels, before)
        }
        (None, None) => return Ok(instance),
    };
    instance.narrowing = Some(Narrowing { whole, roles, length, labels });
    Ok(instance)
}

/// `nfa` with every letter outside `sigma` as an empty move, and with no word of over `length` letters.
fn narrow(nfa: &Nfa, sigma: &[Letter], length: Option<u64>, budget: &Budget) -> Result<Nfa, Fault> {
    let mut builder = NfaBuilder::default();
    let shown =
        |(name, number)| sigma.binary_search(&Letter(number)).is_ok().then(|| builder.letter(name));
    let shown: Vec<Option<Letter>> = nfa.letter_names.iter().zip(0..).map(shown).collect();
    let alphabet = sigma.iter().map(|&letter| nfa.letter_name(letter).to_owned()).collect_vec();
    let Some(length) = length else {
        admit(nfa.state_count() as u64, nfa.size() as u64, nfa.bytes(), budget)?;
        for edge in nfa.edges() {
            edge.labels().for_each(|label| {
                builder.add(edge.from, label.and_then(|a| shown[a.index()]), edge.to)
            });
        }
        (builder.initial, builder.finals) = (nfa.initial.clone(), nfa.finals.clone());
        return Ok(builder.finish(&nfa.state_names, &alphabet));
    };

    let mut layers =
        Layers { nfa, scope: Scope::new(nfa, None), is_in: vec![false; nfa.state_count()] };
    let (states, transitions) = layers.measure(length, budget)?;
    let longest = nfa.state_names.iter().map(str::len).max().unwrap_or(0) as u64;
    admit(states, transitions, nfa.bytes() + 2 * states.min(MAX_SIZE) * (longest + 8), budget)
        .map_err(|mut fault| {
            fault.cause += &format!("; a length of {length} makes it so large");
            fault
        })?;
    let (mut names, mut layer) = (Names::default(), layers.first());
    let place = |layer: &[State], state| layer.binary_search(&state).ok();
    builder.initial =
        nfa.initial.iter().filter_map(|&state| place(&layer, state).map(State::new)).collect();
    for letters in 0..=length {
        let next = if letters < length { layers.after(&layer) } else { Vec::new() };
        let (here, there) = (names.len(), names.len() + layer.len());
        for &state in &layer {
            let from = State::new(names.push(&counted_name(nfa.state_name(state), letters)));
            builder.finals.extend(nfa.is_final(state).then_some(from));
            for edge in layers.edges(state) {
                budget.spend(64 + 8 * edge.letters.len())?;
                if let Some(to) = place(&layer, edge.to).filter(|_| edge.empty) {
                    builder.add(from, None, State::new(here + to));
                }
                if let Some(to) = place(&next, edge.to) {
                    edge.letters
                        .iter()
                        .for_each(|a| builder.add(from, shown[a.index()], State::new(there + to)));
                }
            }
        }
        if next.is_empty() {
            break;
        }
        layer = next;
    }
    Ok(builder.finish(&names, &alphabet))
}

/// The useful states that words of each length reach.
struct Layers<'a> {
    nfa: &'a Nfa,
    scope: Scope<'a>,
    is_in: Vec<bool>,
}

impl<'a> Layers<'a> {
    fn edges(&self, from: State) -> impl Iterator<Item = Edge<'a>> {
        self.nfa.edges_from(from).filter(|edge| self.scope.is_useful(edge.to))
    }

    /// What `pending` reaches by empty moves, in increasing order.
    fn close(&mut self, mut pending: Vec<State>) -> Vec<State> {
        let mut layer = Vec::new();
        while let Some(state) = pending.pop() {
            if !std::mem::replace(&mut self.is_in[state.index()], true) {
                layer.push(state);
                pending.extend(self.edges(state).filter(|edge| edge.empty).map(|edge| edge.to));
            }
        }
        layer.iter().for_each(|state| self.is_in[state.index()] = false);
        layer.sort_unstable();
        layer
    }

    fn first(&mut self) -> Vec<State> {
        self.close(
            self.nfa.initial.iter().copied().filter(|&state| self.scope.is_useful(state)).collect(),
        )
    }

    fn after(&mut self, layer: &[State]) -> Vec<State> {
        let edges = layer.iter().flat_map(|&state| self.edges(state));
        self.close(edges.filter(|edge| !edge.letters.is_empty()).map(|edge| edge.to).collect())
    }

    /// The states and transitions up to `length`, or a part of them that is already past the limit.
    fn measure(&mut self, length: u64, budget: &Budget) -> Result<(u64, u64), Fault> {
        let (mut layer, mut size) = (self.first(), (0u64, 0u64));
        // Once a layer comes again, so does all between, which tells a huge size at once.
        let mut marked = (Vec::new(), 0, size);
        for letters in 0..=length {
            if layer.is_empty() || size.0.max(size.1) > MAX_SIZE {
                break;
            }
            if layer == marked.0 {
                let rounds = (length - letters) / (letters - marked.1);
                let grown =
                    |now: u64, then: u64| (now - then).saturating_mul(rounds).saturating_add(now);
                let ahead = (grown(size.0, marked.2.0), grown(size.1, marked.2.1));
                if ahead.0.max(ahead.1) > MAX_SIZE {
                    return Ok(ahead);
                }
            } else if letters.is_power_of_two() {
                marked = (layer.clone(), letters, size);
            }
            for edge in layer.iter().flat_map(|&state| self.edges(state)) {
                budget.spend(16)?;
                size.1 += u64::from(edge.empty)
                    + if letters < length { edge.letters.len() as u64 } else { 0 };
            }
            size.0 += layer.len() as u64;
            layer = self.after(&layer);
        }
        Ok(size)
    }
}

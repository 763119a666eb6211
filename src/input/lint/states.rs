//! Likely typing mistakes in the names of states.

use super::alike::twins;
use crate::model::listing::Places;
use crate::model::warning_list::{MOST_OF_A_KIND, Warnings};
use crate::model::{Names, Nfa, State, Warning};

/// How many loose ends are compared with every other state.
const LOOSE_ENDS: usize = 16;

/// What people put around and between the states of a list, as in `{p, q}`.
const LIST_SIGNS: [char; 7] = [',', ';', ' ', '{', '}', '[', ']'];

fn accepts_a_word(nfa: &Nfa) -> bool {
    let mut seen = vec![false; nfa.state_count()];
    let mut pending = nfa.initial.clone();
    while let Some(state) = pending.pop() {
        if !std::mem::replace(&mut seen[state.index()], true) {
            pending.extend(nfa.edges_from(state).map(|edge| edge.to));
        }
    }
    nfa.finals.iter().any(|state| seen[state.index()])
}

/// Whether `typed` is `meant` in another case, or is a word with a letter lost, added or swapped.
fn is_slip(typed: &str, meant: &str) -> bool {
    let letters = |name: &str| name.bytes().filter(u8::is_ascii_alphabetic).count();
    let digits = |name: &str| name.bytes().filter(u8::is_ascii_digit).collect::<Vec<_>>();
    let is_near = || {
        typed.len().abs_diff(meant.len()) <= 1
            && (5..=64).contains(&letters(typed).max(letters(meant)))
            && digits(typed) == digits(meant)
            && strsim::osa_distance(typed, meant) == 1
            // `stateA` and `stateB` differ on purpose, and so do `locked` and `blocked`.
            && typed.chars().next() == meant.chars().next()
            && typed.chars().next_back() == meant.chars().next_back()
    };
    typed != meant && (typed.len() > 1 && typed.eq_ignore_ascii_case(meant) || is_near())
}

/// The state that a loose end may be a slip for. One with no transition may also be a list of states.
fn meant_by<'a>(typed: &str, is_isolated: bool, nfa: &'a Nfa) -> Option<&'a str> {
    let parts =
        typed.split(LIST_SIGNS).filter(|&part| is_isolated && part != typed && !part.is_empty());
    let mut listed = parts.map(|part| nfa.state_named(part));
    // With only spaces, a name that has another state's among its words is just a name.
    if (typed.contains([',', ';']) || listed.clone().all(|state| state.is_some()))
        && let Some(first) = listed.find_map(|state| state)
    {
        return Some(nfa.state_name(first));
    }
    let is_word = typed.contains(|c: char| c.is_ascii_alphabetic());
    is_word.then(|| nfa.state_names.iter().find(|meant| is_slip(typed, meant)))?
}

/// Whether `name` is made of several other states.
fn is_list(name: &str, nfa: &Nfa) -> bool {
    let parts = || {
        name.split(LIST_SIGNS)
            .map(|part| part.trim_matches(['\'', '"']))
            .filter(|part| !part.is_empty())
    };
    name.contains([',', ';'])
        && parts().count() > 1
        && parts().all(|part| nfa.state_named(part).is_some())
}

/// `listed` has the states in the order of `places`. `may_be_empty` is for a file that says so itself.
pub(crate) fn typos(
    nfa: &Nfa,
    listed: &Names,
    places: &Places,
    may_be_empty: bool,
    warnings: &mut Warnings,
) {
    let place = |name: &str| places.state(listed.iter().position(|other| other == name)?);
    if !listed.is_plain() {
        let names = (0..listed.len()).map(|number| (number, listed.get(number)));
        for (number, warning) in twins(names, "states") {
            warnings.add(places.state(number), warning);
        }
    }
    if nfa.edge_count() == 0 {
        return;
    }

    let mut is_entered = vec![false; nfa.state_count()];
    nfa.edges().for_each(|edge| is_entered[edge.to.index()] |= edge.from != edge.to);
    let is_cut_off = |state: &State| !is_entered[state.index()] && !nfa.is_initial(*state);
    let is_dead_end = |state: &State| nfa.edges_from(*state).len() == 0;
    let all_final = nfa.finals.len() == nfa.state_count();
    let is_loose = |q: &State| is_cut_off(q) || is_dead_end(q) && (all_final || !nfa.is_final(*q));
    let loose = nfa
        .states()
        .filter(is_loose)
        .map(|q| (nfa.state_name(q), is_cut_off(&q) && is_dead_end(&q)));
    // A name that is only excepted, as in `!Q1`, or only declared is not in the automaton.
    let dropped = listed.iter().filter(|name| nfa.state_named(name).is_none());
    let dropped = dropped.take(listed.len() - nfa.state_count()).map(|name| (name, true));
    for (typed, is_isolated) in loose.take(LOOSE_ENDS).chain(dropped.take(LOOSE_ENDS)) {
        if let Some(meant) = meant_by(typed, is_isolated, nfa) {
            warnings.add(place(typed), Warning::StateTypo(typed.into(), meant.into()));
        }
    }

    let dead_ends = nfa
        .states()
        .filter(|q| is_dead_end(q) && is_entered[q.index()] && (all_final || !nfa.is_final(*q)));
    for list in
        dead_ends.map(|q| nfa.state_name(q)).filter(|name| is_list(name, nfa)).take(MOST_OF_A_KIND)
    {
        warnings.add(place(list), Warning::StateList(list.into()));
    }
    if !may_be_empty && !nfa.finals.is_empty() && !nfa.initial.is_empty() && !accepts_a_word(nfa) {
        let stuck = nfa.initial.iter().copied().find(is_dead_end).map(|q| (q, "nothing leaves"));
        let cut_off = nfa.finals.iter().copied().chain(nfa.states()).find(is_cut_off);
        let (state, how) = stuck
            .or(cut_off.map(|state| (state, "nothing leads to")))
            .unwrap_or((nfa.finals[0], "no run reaches"));
        let name = nfa.state_name(state);
        warnings.add(place(name), Warning::NoWord(how, name.into()));
    }
}

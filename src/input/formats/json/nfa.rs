//! The `nfa` value of a JSON instance. Transitions stream into the automaton, with no tree in between.

use std::borrow::Cow;
use std::fmt;

use serde::Deserializer;
use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};

use crate::model::fault::{Fault, offset_in};
use crate::model::listing::Listing;
use crate::model::names::spells_empty_move;
use crate::model::{Budget, Letter, State, quoted};
use serde_json::value::RawValue;

const NFA_KEYS: &[&str] = &["initial", "final", "transitions"];

/// Returns the next key of an object, refusing one that is unknown or was `seen` before.
pub(super) fn next_key<'de, A: MapAccess<'de>>(
    map: &mut A,
    known: &'static [&'static str],
    seen: &mut Vec<&'static str>,
) -> Result<Option<&'static str>, A::Error> {
    let Some(key) = map.next_key::<String>()? else { return Ok(None) };
    match known.iter().find(|known| **known == key) {
        None if key == "format" || key == "claim" => Err(de::Error::custom(format!(
            "unknown key {}; if this is a certificate, it goes after its instance, as in `kesu check INSTANCE CERT`",
            quoted(&key)
        ))),
        None => Err(de::Error::unknown_field(&key, known)),
        Some(key) if seen.contains(key) => Err(de::Error::duplicate_field(key)),
        Some(key) => {
            seen.push(key);
            Ok(Some(key))
        }
    }
}

pub(super) struct Automaton<'a> {
    /// The whole file.
    pub(super) body: &'a str,
    pub(super) listing: Listing,
    pub(super) budget: &'a Budget,
    /// A fault that serde's errors cannot carry.
    pub(super) stopped: Option<Fault>,
}

impl Automaton<'_> {
    fn stop<E: de::Error>(&mut self, fault: Fault) -> E {
        self.stopped = Some(fault);
        E::custom("reading was stopped")
    }

    fn state<E: de::Error>(&mut self, raw: &RawValue) -> Result<State, E> {
        let name = name(self.body, raw).map_err(|fault| self.stop(fault))?;
        Ok(self.listing.state(&name, Some(offset_in(self.body, raw.get()))))
    }

    fn label<E: de::Error>(&mut self, raw: Option<&RawValue>) -> Result<Option<Letter>, E> {
        let Some(raw) = raw else { return Ok(None) };
        let name = name(self.body, raw).map_err(|fault| self.stop(fault))?;
        let offset = Some(offset_in(self.body, raw.get()));
        Ok((!spells_empty_move(&name)).then(|| self.listing.letter(&name, offset)))
    }

    fn watch<E: de::Error>(&mut self) -> Result<(), E> {
        self.listing.watch(self.budget).map_err(|fault| self.stop(fault))
    }
}

/// A piece of the `nfa` value, which reading adds to the automaton.
pub(super) enum Part<'a, 'b> {
    Object(&'a mut Automaton<'b>),
    States(&'a mut Automaton<'b>, &'a mut Vec<State>),
    Transitions(&'a mut Automaton<'b>),
    Transition(&'a mut Automaton<'b>),
}

impl<'de> DeserializeSeed<'de> for Part<'_, '_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Part<'_, '_> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Part::Object(_) => "an object with the keys `initial`, `final` and `transitions`",
            Part::States(..) => "a state or a list of states",
            Part::Transitions(_) => "a list of transitions",
            Part::Transition(_) => "a transition: [from, letter, to]",
        })
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let Part::Object(automaton) = self else {
            return Err(de::Error::invalid_type(de::Unexpected::Map, &self));
        };
        let (mut initial, mut finals, mut seen) = (Vec::new(), Vec::new(), Vec::new());
        while let Some(key) = next_key(&mut map, NFA_KEYS, &mut seen)? {
            map.next_value_seed(match key {
                "initial" => Part::States(automaton, &mut initial),
                "final" => Part::States(automaton, &mut finals),
                _ => Part::Transitions(automaton),
            })?;
        }
        (automaton.listing.nfa.initial, automaton.listing.nfa.finals) = (initial, finals);
        NFA_KEYS
            .iter()
            .find(|key| !seen.contains(key))
            .map_or(Ok(()), |key| Err(de::Error::missing_field(key)))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        match self {
            Part::Object(_) => return Err(de::Error::invalid_type(de::Unexpected::Seq, &self)),
            Part::States(automaton, states) => {
                while let Some(name) = items.next_element()? {
                    states.push(automaton.state(name)?);
                    automaton.watch()?;
                }
            }
            Part::Transitions(automaton) => {
                while items.next_element_seed(Part::Transition(automaton))?.is_some() {
                    automaton.watch()?;
                }
            }
            Part::Transition(automaton) => {
                let wrong =
                    || de::Error::custom("a transition has three items: [from, letter, to]");
                let from = automaton.state(items.next_element()?.ok_or_else(wrong)?)?;
                let label = automaton.label(items.next_element()?.ok_or_else(wrong)?)?;
                let to = automaton.state(items.next_element()?.ok_or_else(wrong)?)?;
                if items.next_element::<IgnoredAny>()?.is_some() {
                    return Err(wrong());
                }
                automaton.listing.nfa.add(from, label, to);
            }
        }
        Ok(())
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<(), E> {
        let Part::States(automaton, states) = self else {
            return Err(E::invalid_type(de::Unexpected::Str(name), &self));
        };
        // A name without escapes is a slice of the file.
        let is_slice = automaton.body.as_bytes().as_ptr_range().contains(&name.as_ptr());
        let offset = is_slice.then(|| offset_in(automaton.body, name) - 1);
        states.push(automaton.listing.state(name, offset));
        Ok(())
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<(), E> {
        match self {
            Part::States(..) => self.visit_str(&number.to_string()),
            _ => Err(E::invalid_type(de::Unexpected::Unsigned(number), &self)),
        }
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<(), E> {
        match self {
            Part::States(..) => self.visit_str(&number.to_string()),
            _ => Err(E::invalid_type(de::Unexpected::Signed(number), &self)),
        }
    }
}

/// The name of a state or letter: a string, or an integer that stands for its numeral.
pub(super) fn name<'a>(body: &str, raw: &'a RawValue) -> Result<Cow<'a, str>, Fault> {
    let raw = raw.get();
    let wrong =
        |cause: &str| Fault::syntax(offset_in(body, raw), format!("{} {cause}", quoted(raw)));
    match raw.as_bytes() {
        [b'"', inner @ .., b'"'] if !inner.contains(&b'\\') => Ok(raw[1..raw.len() - 1].into()),
        [b'"', ..] => serde_json::from_str::<String>(raw)
            .map(Cow::Owned)
            .map_err(|_| wrong("holds half of a surrogate pair")),
        _ if raw.parse::<u64>().is_ok() || raw.parse::<i64>().is_ok_and(|it| it < 0) => {
            Ok(raw.into())
        }
        _ => Err(wrong("is not a name: a string or an integer")),
    }
}

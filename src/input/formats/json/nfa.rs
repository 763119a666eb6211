//! The `nfa` value of a JSON instance. Transitions stream into the automaton, with no tree in between.

use std::borrow::Cow;
use std::fmt;

use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use crate::input::draft::Listing;
use crate::input::error::Fault;
use crate::model::budget::Budget;
use crate::model::names::quoted;
use crate::model::nfa::State;

const NFA_KEYS: &[&str] = &["initial", "final", "transitions"];

/// Whether an instance reads this letter as an empty move.
pub(crate) fn spells_empty_move(letter: &str) -> bool {
    letter.is_empty() || letter == "ε"
}

/// Returns the next key of an object, refusing one that is unknown or was `seen` before.
pub(super) fn next_key<'de, A: MapAccess<'de>>(
    map: &mut A,
    known: &'static [&'static str],
    seen: &mut Vec<&'static str>,
) -> Result<Option<&'static str>, A::Error> {
    let Some(key) = map.next_key::<String>()? else { return Ok(None) };
    match known.iter().find(|known| **known == key) {
        None if key == "format" || key == "claim" => Err(de::Error::custom(format!(
            "unknown key {}; if this is a certificate, use `kesu check INSTANCE CERT`",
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
    pub(super) listing: Listing,
    pub(super) budget: &'a Budget,
    /// A limit that was hit. serde's errors cannot carry it.
    pub(super) stopped: Option<Fault>,
}

impl Automaton<'_> {
    fn watch<E: de::Error>(&mut self) -> Result<(), E> {
        self.listing.watch(self.budget).map_err(|fault| {
            self.stopped = Some(fault);
            E::custom("a limit was hit")
        })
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
                while let Some(name) = items.next_element::<Name>()? {
                    states.push(name.with(|name| automaton.listing.state(name)));
                    automaton.watch()?;
                }
            }
            Part::Transitions(automaton) => {
                while items.next_element_seed(Part::Transition(automaton))?.is_some() {
                    automaton.watch()?;
                }
            }
            Part::Transition(Automaton { listing, .. }) => {
                let wrong =
                    || de::Error::custom("a transition has three items: [from, letter, to]");
                let from = items
                    .next_element::<Name>()?
                    .ok_or_else(wrong)?
                    .with(|name| listing.state(name));
                let letter = items.next_element::<Option<Name>>()?.ok_or_else(wrong)?;
                let to = items
                    .next_element::<Name>()?
                    .ok_or_else(wrong)?
                    .with(|name| listing.state(name));
                if items.next_element::<IgnoredAny>()?.is_some() {
                    return Err(wrong());
                }
                let intern =
                    |name: &str| (!spells_empty_move(name)).then(|| listing.nfa.letter(name));
                let label = letter.and_then(|letter| letter.with(intern));
                listing.nfa.add(from, label, to);
            }
        }
        Ok(())
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<(), E> {
        let Part::States(automaton, states) = self else {
            return Err(E::invalid_type(de::Unexpected::Str(name), &self));
        };
        states.push(automaton.listing.state(name));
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
pub(super) enum Name<'de> {
    Text(Cow<'de, str>),
    Number(u64),
}

impl Name<'_> {
    pub(super) fn with<T>(self, use_name: impl FnOnce(&str) -> T) -> T {
        match self {
            Name::Text(text) => use_name(&text),
            Name::Number(number) => use_name(itoa::Buffer::new().format(number)),
        }
    }
}

impl<'de> Deserialize<'de> for Name<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct NameVisitor;

        impl<'de> Visitor<'de> for NameVisitor {
            type Value = Name<'de>;

            fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
                out.write_str("a name: a string or an integer")
            }

            fn visit_borrowed_str<E>(self, text: &'de str) -> Result<Name<'de>, E> {
                Ok(Name::Text(text.into()))
            }

            fn visit_str<E>(self, text: &str) -> Result<Name<'de>, E> {
                Ok(Name::Text(text.to_owned().into()))
            }

            fn visit_u64<E>(self, number: u64) -> Result<Name<'de>, E> {
                Ok(Name::Number(number))
            }

            fn visit_i64<E>(self, number: i64) -> Result<Name<'de>, E> {
                Ok(Name::Text(number.to_string().into()))
            }
        }

        deserializer.deserialize_any(NameVisitor)
    }
}

//! kesu's JSON instances.

use std::fmt;

use serde::de::{self, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use super::nfa::{Automaton, Part, name, next_key};
use crate::input::draft::{Dialect, Draft, Keys};
use crate::input::formats::regex;
use crate::input::options::Syntax;
use crate::model::fault::{Fault, InputErrorKind, json_cause, json_offset, offset_in};
use crate::model::listing::Listing;
use crate::model::names::spells_empty_move;
use crate::model::{Answer, Budget};

const KEYS: &[&str] = &[
    "nfa",
    "regex",
    "k",
    "question",
    "alphabet",
    "only",
    "length",
    "syntax",
    "expect",
    "allow",
    "name",
    "description",
    "$schema",
];

pub(crate) fn read(body: &str, syntax: Option<Syntax>, budget: &Budget) -> Result<Draft, Fault> {
    let mut file = File {
        automaton: Automaton { body, listing: Listing::default(), budget, stopped: None },
        found: Found::default(),
    };
    let mut parser = serde_json::Deserializer::from_str(body);
    if let Err(error) = parser.deserialize_map(&mut file).and_then(|()| parser.end()) {
        return Err(file.automaton.stopped.unwrap_or_else(|| fault(body, body, &error)));
    }
    let Found { mut keys, has_nfa, regex, own_syntax, alphabet, only, expect } = file.found;
    let for_lists = budget.fork();
    let listed = alphabet.iter().chain(&only).map(|raw| raw.get().split(',').count() as u64);
    for_lists.hold(200 * listed.sum::<u64>())?;
    let list = |raw: Option<&RawValue>| -> Result<_, Fault> {
        Ok(raw
            .map(|raw| letters(body, raw).map(|it| (it, offset_in(body, raw.get()))))
            .transpose()?
            .unzip())
    };
    (keys.alphabet, keys.alphabet_offset) = list(alphabet)?;
    (keys.only, keys.only_offset) = list(only)?;
    if let Some(raw) = expect {
        let answer = value(body, raw)?;
        if matches!(answer, Answer::Holds(_)) != keys.k.is_some() {
            let cause = r#"`expect` is true or false with a `k`, and without one a number, "unbounded" or "empty""#;
            return Err(Fault::new(InputErrorKind::Question, cause).at(offset_in(body, raw.get())));
        }
        keys.expect = Some(answer);
    }

    let mut draft = match (has_nfa, regex) {
        (true, None) => Draft::from_listing(file.automaton.listing, Dialect::Json, budget)?,
        (false, Some(raw)) => {
            let regex: String = value(body, raw)?;
            let start = offset_in(body, raw.get());
            let mut outer = offsets_in_literal(raw.get(), &regex);
            let mut draft =
                regex::read(&regex, syntax.or(own_syntax), budget).map_err(|fault| {
                    let within = fault.offset.map_or(0, &mut outer);
                    fault.at(start + within)
                })?;
            draft.relocate(|offset| start + outer(offset));
            draft
        }
        _ => {
            let offset = offset_in(body, regex.map_or(body.trim_start(), RawValue::get));
            return Err(Fault::syntax(
                offset,
                "an instance has exactly one of the keys `nfa` and `regex`",
            ));
        }
    };
    let is_other = |flag| !has_nfa && flag != own_syntax.unwrap_or_default();
    keys.changed = syntax.is_some_and(is_other).then_some("syntax");
    draft.keys = keys;
    Ok(draft)
}

fn value<'a, T: Deserialize<'a>>(body: &str, raw: &'a RawValue) -> Result<T, Fault> {
    serde_json::from_str(raw.get()).map_err(|error| fault(body, raw.get(), &error))
}

/// Places an error from parsing `part`, a slice of `body`.
pub(crate) fn fault(body: &str, part: &str, error: &serde_json::Error) -> Fault {
    let (offset, cause) = (json_offset(body, part, error), json_cause(error));
    let cause =
        cause.replace("unknown field", "unknown key").replace("duplicate field", "repeated key");
    let cause = match cause.as_str() {
        "expected value" => {
            "expected a JSON value; JSON has no comments, and its strings are in double quotes"
                .to_owned()
        }
        _ => cause.replace("missing field", "missing key"),
    };
    Fault::syntax(offset, &cause[..cause.floor_char_boundary(400)])
}

/// Tells where a byte of `decoded` stands in the JSON string `literal` that spells it.
/// It goes on from the last answer where it can.
fn offsets_in_literal(literal: &str, decoded: &str) -> impl FnMut(usize) -> usize {
    let mut last = (0, 1);
    move |offset| {
        let (from, at) = if last.0 <= offset { last } else { (0, 1) };
        let at = decoded[from..offset].chars().fold(at, |at, c| match literal.as_bytes()[at..] {
            [b'\\', b'u', ..] => at + 6 * c.len_utf16(),
            [b'\\', ..] => at + 2,
            _ => at + c.len_utf8(),
        });
        last = (offset, at);
        at
    }
}

/// The values of the top-level keys. Those kept raw can have errors that need their place.
#[derive(Default)]
struct Found<'de> {
    keys: Keys,
    has_nfa: bool,
    regex: Option<&'de RawValue>,
    own_syntax: Option<Syntax>,
    alphabet: Option<&'de RawValue>,
    only: Option<&'de RawValue>,
    expect: Option<&'de RawValue>,
}

struct File<'de, 'a> {
    automaton: Automaton<'a>,
    found: Found<'de>,
}

impl<'de> Visitor<'de> for &mut File<'de, '_> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("an instance: an object with the key `nfa` or `regex`")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let (found, mut seen) = (&mut self.found, Vec::new());
        while let Some(key) = next_key(&mut map, KEYS, &mut seen)? {
            let named = |error: A::Error| de::Error::custom(format_args!("`{key}`: {error}"));
            match key {
                "nfa" => map.next_value_seed(Part::Object(&mut self.automaton))?,
                "regex" => found.regex = Some(map.next_value()?),
                "alphabet" => found.alphabet = Some(map.next_value()?),
                "only" => found.only = Some(map.next_value()?),
                "length" => found.keys.length = Some(map.next_value().map_err(named)?),
                "expect" => found.expect = Some(map.next_value()?),
                "allow" => found.keys.allow = map.next_value().map_err(named)?,
                "k" => found.keys.k = Some(map.next_value().map_err(named)?),
                "question" => found.keys.quantifier = Some(map.next_value().map_err(named)?),
                "syntax" => found.own_syntax = Some(map.next_value().map_err(named)?),
                "name" => found.keys.name = Some(map.next_value().map_err(named)?),
                "description" => found.keys.description = Some(map.next_value().map_err(named)?),
                _ => drop(map.next_value::<String>().map_err(named)?),
            }
        }
        found.has_nfa = seen.contains(&"nfa");
        Ok(())
    }
}

fn letters(body: &str, list: &RawValue) -> Result<Vec<String>, Fault> {
    let letter = |raw: &RawValue| match name(body, raw)? {
        name if spells_empty_move(&name) => {
            let cause = r#""" and "ε" are empty moves and not letters"#;
            Err(Fault::syntax(offset_in(body, raw.get()), cause))
        }
        name => Ok(name.into_owned()),
    };
    value::<Vec<&RawValue>>(body, list)?.into_iter().map(letter).collect()
}

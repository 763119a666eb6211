//! A word that someone hands in to be judged: as text, as a JSON list, or as a report's `witness`.

use std::path::Path;

use serde::Deserialize;
use serde_json::Value;

use super::formats::json;
use super::formats::regex::parse_word;
use super::source::text::{MAX_INPUT, decode, read_bytes};
use crate::model::Budget;
use crate::model::fault::{Fault, InputError};

/// A word, of which one part may be repeated.
#[derive(Default)]
pub(crate) struct GivenWord {
    prefix: Vec<String>,
    cycle: Vec<String>,
    suffix: Vec<String>,
}

/// The forms of `witness`. A letter is a string, or a number as in an instance.
#[derive(Deserialize)]
#[serde(untagged, deny_unknown_fields)]
enum Witness {
    Letters(Vec<Value>),
    Word { arches: Vec<Vec<Value>>, rest: Vec<Value> },
    Cycle { prefix: Vec<Value>, cycle: Vec<Value>, suffix: Vec<Value> },
}

/// The bytes that a letter takes in memory, for each byte that it takes in the input.
const BYTES_PER_INPUT_BYTE: u64 = 100;

impl GivenWord {
    /// A word as it is typed: a byte a letter, or else a character or `<name>`.
    pub(crate) fn from_text(name: &str, text: &str, is_bytes: bool) -> Result<Self, InputError> {
        if is_bytes {
            return Ok(Self::from_raw(text.as_bytes()));
        }
        let prefix = parse_word(text).map_err(|fault| fault.locate(name, text))?;
        Ok(GivenWord { prefix, ..GivenWord::default() })
    }

    pub(crate) fn from_letters(letters: Vec<String>) -> Self {
        GivenWord { prefix: letters, ..GivenWord::default() }
    }

    pub(crate) fn has_cycle(&self) -> bool {
        !self.cycle.is_empty()
    }

    fn from_raw(bytes: &[u8]) -> Self {
        GivenWord { prefix: bytes.iter().map(u8::to_string).collect(), ..GivenWord::default() }
    }

    /// A word from a file, or from standard input for `-`, in any of the three forms.
    pub(crate) fn from_path(
        path: &Path,
        is_bytes: bool,
        budget: &Budget,
    ) -> Result<Self, InputError> {
        let name = &*path.to_string_lossy();
        let bare = |fault: Fault| fault.locate(name, "");
        let bytes = read_bytes(path, MAX_INPUT, budget).map_err(bare)?;
        budget.hold(BYTES_PER_INPUT_BYTE * bytes.len() as u64).map_err(|it| bare(it.into()))?;
        if is_bytes {
            // Any bytes are a word here, so they count as JSON only if they have a witness's form.
            let json = serde_json::from_slice(&bytes).ok().and_then(|it| Self::from_json(it).ok());
            let line = bytes.strip_suffix(b"\n").unwrap_or(&bytes);
            return Ok(json.unwrap_or_else(|| Self::from_raw(line)));
        }
        let body = &decode(bytes, budget).map_err(bare)?.into_text(name)?;
        if !body.trim_start().starts_with(['[', '{']) {
            return Self::from_text(name, body, false);
        }
        let value = serde_json::from_str(body)
            .map_err(|error| json::fault(body, body, &error).locate(name, body))?;
        Self::from_json(value).map_err(|cause| Fault::syntax(0, cause).locate(name, body))
    }

    /// A list of letters, or an object with a `witness`.
    pub(crate) fn from_json(value: Value) -> Result<Self, &'static str> {
        let witness = match value {
            Value::Object(mut report) => {
                report.remove("witness").ok_or("the object has no `witness`")?
            }
            list => list,
        };
        let forms = "a witness is a list of letters, or has `arches` and `rest`, or `prefix`, `cycle` and `suffix`";
        let [prefix, cycle, suffix] = match Witness::deserialize(witness).map_err(|_| forms)? {
            Witness::Letters(letters) => [letters, Vec::new(), Vec::new()],
            Witness::Word { arches, rest } => [arches.concat(), Vec::new(), rest],
            Witness::Cycle { prefix, cycle, suffix } => [prefix, cycle, suffix],
        };
        let name = |letter| match letter {
            Value::String(name) => Ok(name),
            Value::Number(number) if !number.is_f64() => Ok(number.to_string()),
            _ => Err("a letter is a string or an integer"),
        };
        let names = |letters: Vec<Value>| letters.into_iter().map(name).collect::<Result<_, _>>();
        Ok(GivenWord { prefix: names(prefix)?, cycle: names(cycle)?, suffix: names(suffix)? })
    }

    /// How many letters [`GivenWord::unrolled`] has.
    pub(crate) fn length(&self, rounds: u64) -> u64 {
        let once = (self.prefix.len() + self.suffix.len()) as u64;
        rounds.saturating_mul(self.cycle.len() as u64).saturating_add(once)
    }

    /// The word that goes round its cycle, if it has one, so many times.
    pub(crate) fn unrolled(&self, rounds: u64) -> Vec<&str> {
        let rounds = if self.cycle.is_empty() { 0 } else { rounds };
        let cycles = (0..rounds).flat_map(|_| &self.cycle);
        self.prefix.iter().chain(cycles).chain(&self.suffix).map(String::as_str).collect()
    }
}

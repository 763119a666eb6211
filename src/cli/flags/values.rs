//! Parsers for the values of flags.

use std::path::Path;
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::difftest::Ask;
use crate::engines::sat::PROOFS;
use crate::engines::{EngineName, EvidenceKind};
use crate::input::{Format, Syntax};
use crate::model::labels::Labels;
use crate::model::quoted;
use crate::model::script::Refuses;
use crate::solve::roster;
use crate::system::ExternalCommand;

fn one_of<T: Copy + Send + Sync + 'static>(
    choices: Vec<(&'static str, T)>,
) -> impl TypedValueParser<Value = T> {
    explained(choices, |_| None)
}

/// `--help` lists each choice beside what `meaning` says of it.
fn explained<T: Copy + Send + Sync + 'static>(
    choices: Vec<(&'static str, T)>,
    meaning: fn(T) -> Option<&'static str>,
) -> impl TypedValueParser<Value = T> {
    let shown = choices.iter().map(|&(name, value)| PossibleValue::new(name).help(meaning(value)));
    PossibleValuesParser::new(shown).try_map(move |name| {
        choices.iter().find(|choice| choice.0 == name).map(|choice| choice.1).ok_or("unknown value")
    })
}

pub(crate) const SYNTAXES: [(&str, Syntax); 3] =
    [("formal", Syntax::Formal), ("textbook", Syntax::Textbook), ("bytes", Syntax::Bytes)];

pub(crate) fn format() -> impl TypedValueParser<Value = Format> {
    one_of(Format::ALL.into())
}

pub(crate) fn syntax() -> impl TypedValueParser<Value = Syntax> {
    explained(SYNTAXES.into(), |syntax| {
        Some(match syntax {
            Syntax::Formal => "`|` is union, `+` is one or more, and `<name>` is one letter",
            Syntax::Textbook => "As formal, but `+` is union",
            Syntax::Bytes => "The syntax of Rust's regex crate, with bytes as letters",
        })
    })
}

pub(crate) fn labels() -> impl TypedValueParser<Value = Labels> {
    explained(Labels::ALL.into(), |labels| {
        Some(match labels {
            Labels::Pairs => "The whole label, such as `coin/unlock`",
            Labels::Inputs => "The part before the first `/`",
            Labels::Outputs => "The part after the first `/`",
            Labels::List => "Each part between commas",
            Labels::Vectors => "In a .mata file over bits, each bit vector",
            Labels::Classes => {
                "In a .mata file over bits, each group of vectors that no label tells apart"
            }
            Labels::Events => "The event of `event [guard] / action`",
            Labels::Transitions => "Each edge, with or without a label",
            Labels::States => "Each state that a run is in",
            Labels::Moves => "Each edge, once for each value of the variables and other regions",
        })
    })
}

pub(crate) fn evidence() -> impl TypedValueParser<Value = EvidenceKind> {
    one_of(EvidenceKind::ALL.map(|kind| (kind.as_str(), kind)).into())
}

pub(crate) fn engine() -> impl TypedValueParser<Value = EngineName> {
    one_of(roster::choices().map(|engine| (engine.name.as_str(), engine.name)).collect())
}

pub(crate) fn required_engine() -> impl TypedValueParser<Value = EngineName> {
    let engines =
        roster::choices().map(|it| it.name).chain([EngineName::Direct, EngineName::StarFree]);
    one_of(engines.map(|engine| (engine.as_str(), engine)).collect())
}

pub(crate) fn refuses() -> impl TypedValueParser<Value = Refuses> {
    let choices =
        vec![("always", Refuses::Always), ("first", Refuses::First), ("never", Refuses::Never)];
    explained(choices, |when| {
        Some(match when {
            Refuses::Always => "On every visit to the state",
            Refuses::First => "Only on the first visit",
            Refuses::Never => "Never, for code that may accept events that are not drawn",
        })
    })
}

pub(crate) fn ask() -> impl TypedValueParser<Value = Ask> {
    explained(Ask::ALL.into(), |ask| {
        Some(match ask {
            Ask::Max => "The largest index. Print it as `max`",
            Ask::K => "Is some word k-universal? Print `answer`",
            Ask::Min => "The smallest index. Print it as `min`",
            Ask::Forall => "Is every word k-universal? Print `answer`",
            Ask::Witness => "With max or k, also print a word that shows the answer, as `witness`",
        })
    })
}

pub(crate) fn case_size() -> impl TypedValueParser<Value = u32> {
    clap::value_parser!(u32).range(1..=1_000_000)
}

pub(crate) fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse::<f64>().ok().filter(|&seconds| seconds >= 0.0);
    let seconds = seconds.ok_or("expected seconds, such as 60 or 0.5")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

pub(crate) fn percent(text: &str) -> Result<f64, &'static str> {
    let percent = text.trim_end_matches('%').parse::<f64>().ok();
    percent.filter(|it| (0.0..=100.0).contains(it)).ok_or("expected a percentage from 0 to 100")
}

/// How many of some things are tolerated.
#[derive(Clone, Copy)]
pub(crate) enum Allowance {
    Count(u64),
    Percent(f64),
}

impl Allowance {
    pub(crate) fn allows(self, count: u64, all: u64) -> bool {
        match self {
            Allowance::Count(most) => count <= most,
            Allowance::Percent(most) => count == 0 || 100.0 * count as f64 / all as f64 <= most,
        }
    }
}

pub(crate) fn allowance(text: &str) -> Result<Allowance, &'static str> {
    match text.ends_with('%') {
        true => percent(text).map(Allowance::Percent),
        false => {
            text.parse().map(Allowance::Count).or(Err("expected a count, or a share such as 5%"))
        }
    }
}

pub(crate) fn size(text: &str) -> Result<u64, &'static str> {
    let malformed = "expected a size, such as 512M or 4G";
    let (number, unit) =
        text.split_at(text.find(|c: char| c.is_ascii_alphabetic()).unwrap_or(text.len()));
    let shift = match unit.to_ascii_uppercase().as_str() {
        "" | "B" => 0,
        "K" | "KB" | "KIB" => 10,
        "M" | "MB" | "MIB" => 20,
        "G" | "GB" | "GIB" => 30,
        "T" | "TB" | "TIB" => 40,
        _ => return Err(malformed),
    };
    let number =
        number.trim().parse::<f64>().ok().filter(|&number| number > 0.0).ok_or(malformed)?;
    Ok((number * (1u64 << shift) as f64).min(2f64.powi(60)) as u64)
}

/// The value of `--alphabet` or `--only`.
#[derive(Clone, Debug)]
pub(crate) struct Letters(pub(crate) Vec<String>);

/// Letters between commas, without the spaces around them. A backslash keeps the next character.
pub(crate) fn letters(text: &str) -> Result<Letters, &'static str> {
    // Each letter, and its length without the spaces that trail it.
    let mut letters = vec![(String::new(), 0)];
    let mut chars = text.chars();
    while let Some(c) = chars.next() {
        let (letter, length) = letters.last_mut().expect("the list starts with one letter");
        match c {
            ',' => letters.push((String::new(), 0)),
            ' ' => letter.extend((*length > 0).then_some(' ')),
            _ => {
                letter.push(if c == '\\' { chars.next().unwrap_or(c) } else { c });
                *length = letter.len();
            }
        }
    }
    match letters[..] {
        [(_, 0)] => Ok(Letters(Vec::new())),
        _ if letters.iter().any(|letter| letter.1 == 0) => {
            Err("a letter is empty; write a comma or a space as `\\,` or `\\ `")
        }
        _ => Ok(Letters(
            letters.into_iter().map(|(letter, length)| letter[..length].to_owned()).collect(),
        )),
    }
}

/// The text that [`letters`] reads as `names`.
pub(crate) fn spell_letters(names: &[String]) -> String {
    let spell = |name: &String| {
        let last = name.chars().count().saturating_sub(1);
        let escaped = |(place, c): (usize, char)| {
            let is_special = ",\\".contains(c) || c == ' ' && (place == 0 || place == last);
            is_special.then_some('\\').into_iter().chain([c])
        };
        name.chars().enumerate().flat_map(escaped).collect::<String>()
    };
    names.iter().map(spell).collect::<Vec<_>>().join(",")
}

/// A program under test.
pub(crate) fn command(text: &str) -> Result<ExternalCommand, String> {
    command_with(text, &[""])
}

pub(crate) fn sat_solver(text: &str) -> Result<ExternalCommand, String> {
    command_with(text, &[&[""], &PROOFS[..]].concat())
}

pub(crate) fn second_checker(text: &str) -> Result<ExternalCommand, String> {
    command_with(text, &["source"])
}

/// A command that has no placeholders but those with these `names`, and whose program exists. So a typing mistake
/// is not taken for a solver's crash.
fn command_with(text: &str, names: &[&str]) -> Result<ExternalCommand, String> {
    let command = text.parse::<ExternalCommand>().map_err(|error| error.to_string())?;
    if let Some(unknown) = command.unknown_placeholder(names) {
        let known: Vec<String> = names.iter().map(|name| format!("{{{name}}}")).collect();
        return Err(format!("{unknown} is no placeholder here; write {}", known.join(" or ")));
    }
    if command.program_file().is_some() {
        return Ok(command);
    }
    let program = command.program();
    let advice = match Path::new(program).is_file() && !program.contains('/') {
        true => {
            " on the PATH; to run the file in this folder, put `./` or its interpreter before it"
        }
        false => "",
    };
    Err(format!("the program {} was not found{advice}", quoted(program)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_binary_units_in_any_case() {
        assert_eq!(["7", "2k", "1.5M", "4GiB"].map(size), [7, 2048, 3 << 19, 4 << 30].map(Ok));
        assert!(["", "G", "-1G", "0", "4X", "nan"].into_iter().all(|text| size(text).is_err()));
    }

    #[test]
    fn letters_lose_outer_spaces_but_keep_escaped_ones() {
        assert_eq!(letters(r"a, log in ,\,,\ ").unwrap().0, ["a", "log in", ",", " "]);
        assert!(letters("").unwrap().0.is_empty());
        let odd = [" a b ", "x,y", "\\", " "].map(String::from);
        assert_eq!(letters(&spell_letters(&odd)).unwrap().0, odd);
        assert!(letters("a,,b").is_err());
    }
}

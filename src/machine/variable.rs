//! A variable that the user asks to follow.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use super::code::tokens::is_name_part;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum First {
    Bool(bool),
    Integer(i64),
    Text(String),
}

/// A variable to follow, with its first value: `NAME=VALUE`, or `NAME=VALUE:LOW..HIGH` with a range.
/// VALUE is an integer, `true`, `false` or a quoted string.
///
/// ```
/// let chart = b"stateDiagram\n[*] --> A\nA --> A : add [n < 2] / n++";
/// let mut settings = kesu::ReadOptions::default();
/// settings.variables.push("n=0".parse()?);
/// let instance = kesu::Instance::from_bytes("a.mmd", chart, &settings)?;
/// let report = kesu::verify(&instance, &Default::default());
/// assert_eq!(report.answer, Some(kesu::Answer::Index(kesu::Index::Finite(2))));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    pub(crate) name: String,
    pub(super) first: First,
    pub(crate) range: Option<RangeInclusive<i64>>,
    text: String,
}

/// A text is no [`Variable`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ParseVariableError(&'static str);

impl FromStr for Variable {
    type Err = ParseVariableError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let is_name = |name: &str| {
            name.starts_with(|c: char| !c.is_ascii_digit()) && name.chars().all(is_name_part)
        };
        let parts = text
            .split_once('=')
            .map(|(name, rest)| (name.trim(), rest.trim()))
            .filter(|it| is_name(it.0));
        let (name, rest) =
            parts.ok_or(ParseVariableError("expected NAME=VALUE or NAME=VALUE:LOW..HIGH"))?;
        let quoted = ['"', '\''].into_iter().find_map(|it| rest.strip_prefix(it)?.strip_suffix(it));
        let (value, range) = rest
            .split_once(':')
            .filter(|_| quoted.is_none())
            .map_or((rest, None), |it| (it.0, Some(it.1)));
        let first = quoted.map(|text| First::Text(text.to_owned()));
        let first = first
            .or(value.parse().ok().map(First::Integer))
            .or(value.parse().ok().map(First::Bool));
        let first = first.ok_or(ParseVariableError(
            "a value is an integer, true, false or a quoted string; in a shell, write 'NAME=\"text\"'",
        ))?;
        let bounds = |range: &str| {
            let (low, high) = range.split_once("..")?;
            Some(low.parse().ok()?..=high.parse().ok()?)
                .filter(|it| matches!(first, First::Integer(own) if it.contains(&own)))
        };
        let misfit =
            ParseVariableError("a range is LOW..HIGH, with both ends, and holds the first value");
        let range = range.map(|range| bounds(range).ok_or(misfit)).transpose()?;
        Ok(Variable { name: name.to_owned(), first, range, text: text.to_owned() })
    }
}

impl fmt::Display for Variable {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.text)
    }
}

//! A run as a test follows it: what to send, and what to see then.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// One test. It serialises as a line of `kesu suite --script`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Script {
    /// Such as `test 1`.
    #[serde(default)]
    pub name: String,
    /// Where the machine first rests.
    #[serde(default)]
    pub start: ScriptStart,
    /// What happens then.
    pub steps: Vec<ScriptStep>,
}

/// Where a machine rests.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Situation {
    /// Its active simple states.
    pub states: Vec<String>,
    /// The variables that are followed.
    pub data: BTreeMap<String, Datum>,
    /// The machine's events that no edge can take there, on the visits that [`Refuses`] names.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub refuses: Option<Vec<String>>,
}

/// The beginning of a [`Script`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ScriptStart {
    /// Where the machine first rests.
    #[serde(flatten)]
    pub then: Situation,
    /// What the test must arrange for it to get there.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub assume: Vec<Assumption>,
}

/// One event of a [`Script`], with the choices and completions that follow from it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ScriptStep {
    /// What the test sends, or `None` where the machine moves by itself.
    #[serde(deserialize_with = "Option::deserialize")]
    pub event: Option<String>,
    /// The text after `/`, which for a Mealy machine is the output. Those of several edges are joined by `; `.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub action: Option<String>,
    /// Where the machine then rests.
    #[serde(flatten)]
    pub then: Situation,
    /// What the test must arrange beforehand.
    #[serde(default)]
    pub assume: Vec<Assumption>,
    /// The letters that it reads, only where the rest fits other edges too.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub letters: Option<Vec<String>>,
}

/// That a guard which is not followed holds or not, or that a choice goes a certain way.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Assumption {
    /// The guard's text, or the label of the way out of a choice.
    pub guard: String,
    /// Whether it holds.
    pub is: bool,
}

/// A variable's value.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Datum {
    /// `true` or `false`.
    Bool(bool),
    /// An integer.
    Integer(i64),
    /// A string.
    Text(String),
}

/// On which visits to a situation a [`Script`] lists the events that must be refused.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refuses {
    /// On every visit, since code may accept an event wrongly after only some of the ways there.
    #[default]
    Always,
    /// On the suite's first visit, which makes scripts much shorter.
    First,
    /// On none, for a model that says nothing of the events that it does not draw.
    Never,
}

//! Collects the warnings about one input, and is the one place that turns doubts among them into an error.

use itertools::Itertools;

use super::doubt::{Doubt, DoubtName, Doubts};
use super::fault::{InputError, position};
use super::names::Visible;
use super::warning::{Class, Warning};

/// More warnings of one kind say nothing new.
pub(crate) const MOST_OF_A_KIND: usize = 8;

/// Each warning, and the byte offset that it is about.
#[derive(Debug, Default)]
pub(crate) struct Warnings(Vec<(Option<usize>, Warning)>);

impl Warnings {
    /// Adds `warning`, unless it or enough of its kind are there already.
    pub(crate) fn add(&mut self, offset: impl Into<Option<usize>>, warning: Warning) {
        let kin = || self.0.iter().filter(|old| old.1.kind() == warning.kind());
        if kin().count() < MOST_OF_A_KIND && kin().all(|old| old.1 != warning) {
            self.0.push((offset.into(), warning));
        }
    }

    /// Drops the doubts of this name, which a flag has settled.
    pub(crate) fn settle(&mut self, name: DoubtName) {
        self.0.retain(|(_, warning)| warning.class() != Class::Doubt(name));
    }

    pub(crate) fn has_doubt_at(&self, offset: usize, name: DoubtName) -> bool {
        self.0.iter().any(|it| it.0 == Some(offset) && it.1.class() == Class::Doubt(name))
    }

    /// Sorted, and each once.
    pub(crate) fn doubt_names(&self) -> Vec<DoubtName> {
        let name = |(_, warning): &(_, Warning)| match warning.class() {
            Class::Doubt(name) => Some(name),
            Class::Remark => None,
        };
        self.0.iter().filter_map(name).sorted().dedup().collect()
    }

    /// Moves each place from an embedded text, such as a JSON string, to the text around it.
    pub(crate) fn relocate(&mut self, mut outer: impl FnMut(usize) -> usize) {
        self.0.iter_mut().for_each(|warning| warning.0 = warning.0.map(&mut outer));
    }

    /// Each warning with its place in `text`, which is that of `file`.
    pub(crate) fn located<'a>(self, file: &'a str, text: &'a str) -> impl Iterator<Item = Located> {
        self.0.into_iter().map(move |(offset, warning)| {
            Located::new(file, offset.map(|offset| position(text, offset)), warning)
        })
    }
}

/// A warning with its file, and its line and column.
#[derive(Clone, Debug)]
pub(crate) struct Located {
    file: String,
    position: Option<(usize, usize)>,
    warning: Warning,
}

impl Located {
    pub(crate) fn new(file: &str, position: Option<(usize, usize)>, warning: Warning) -> Self {
        Located { file: file.to_owned(), position, warning }
    }

    pub(crate) fn class(&self) -> Class {
        self.warning.class()
    }

    /// Its text in a report about `subject`, which names that file itself.
    fn as_remark(&self, subject: &str) -> String {
        let file = if self.file == subject { String::new() } else { format!("{}: ", self.file) };
        let place = self.position.map(|(line, column)| format!("line {line}, column {column}: "));
        format!("{file}{}{}", place.unwrap_or_default(), self.warning)
    }

    fn as_doubt(&self, name: DoubtName) -> Doubt {
        let place = self.position.map(|(line, column)| format!(":{line}:{column}"));
        let message = format!("{}{}: {}", self.file, place.unwrap_or_default(), self.warning);
        Doubt { name, message: Visible(&message).to_string() }
    }
}

/// What is left of some warnings once no doubt is open.
#[derive(Clone, Debug, Default)]
pub(crate) struct Accepted {
    pub(crate) warnings: Vec<String>,
    /// The doubts that arose and are allowed, sorted.
    pub(crate) assumed: Vec<DoubtName>,
}

/// Fails with all the doubts among `found` that are not `allowed`. `subject` is the file that the report is about.
pub(crate) fn judge(
    found: impl IntoIterator<Item = Located>,
    allowed: &[DoubtName],
    subject: &str,
) -> Result<Accepted, InputError> {
    let (mut warnings, mut assumed, mut open) = (Vec::new(), Vec::new(), Vec::new());
    for located in found {
        match located.class() {
            Class::Remark => warnings.push(located.as_remark(subject)),
            Class::Doubt(name) if allowed.contains(&name) => assumed.push(name),
            Class::Doubt(name) => open.push((located.as_doubt(name), located.position)),
        }
    }
    let assumed = assumed.into_iter().sorted().dedup().collect();
    let Some(&(_, position)) = open.first() else { return Ok(Accepted { warnings, assumed }) };
    let open = open.into_iter().map(|(doubt, _)| doubt).collect();
    Err(InputError::of_doubts(Doubts { open, assumed }, position))
}

//! Where traces come from, and which format they are in.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::event::Sink;
use super::lines::Lines;
use super::table::Columns;
use super::{json, table};
use crate::input::error::InputError;
use crate::input::source::detect::unpacked_name;
use crate::model::Budget;

/// Recorded runs, for [`coverage`](crate::coverage()) and [`Options::given`](crate::Options::given).
///
/// They are JSON lines, each a list of labels or a [`TestRun`](crate::TestRun), or a CSV or TSV log
/// with a header and an event a row. They are read as a stream, each time that they are used.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Traces {
    /// In a log, the column that tells the cases apart, unless it has a usual name.
    pub case: Option<String>,
    /// In a log, the column with the events, unless it has a usual name.
    pub event: Option<String>,
    name: PathBuf,
    bytes: Option<Arc<[u8]>>,
}

impl Traces {
    /// The file at `path`, or standard input for `-`.
    pub fn from_path(path: impl AsRef<Path>) -> Self {
        Traces { case: None, event: None, name: path.as_ref().to_owned(), bytes: None }
    }

    /// A file's contents. `name` stands for the file in messages, and its extension is a hint.
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Self {
        Traces { bytes: Some(bytes.into()), ..Self::from_path(name) }
    }

    pub(crate) fn name(&self) -> String {
        self.name.to_string_lossy().into_owned()
    }

    /// Hands all that the traces say to `sink`. Returns a note on how they were read, if there is one.
    pub(crate) fn read(
        &self,
        sink: &mut Sink,
        budget: &Budget,
    ) -> Result<Option<String>, InputError> {
        let source: io::Result<Box<dyn Read>> = match &self.bytes {
            Some(bytes) => Ok(Box::new(&bytes[..])),
            None if self.name == Path::new("-") => Ok(Box::new(io::stdin().lock())),
            None => File::open(&self.name).map(|file| Box::new(file) as _),
        };
        let name = self.name();
        let lines = &mut Lines::new(&name, source, budget)?;
        while lines.is_blank() {
            if !lines.advance()? {
                return Ok(None);
            }
        }
        let extension = unpacked_name(&self.name).extension().map(|it| it.to_ascii_lowercase());
        let is_named_json = extension.as_ref().is_some_and(|it| it == "jsonl" || it == "json");
        let is_named_table = extension.is_some_and(|it| it == "csv" || it == "tsv");
        // A title such as `[Export]` is no JSON.
        let is_json = matches!(lines.line.trim_ascii(), [b'[' | b'{', ..])
            && (!is_named_table
                || serde_json::from_slice::<serde::de::IgnoredAny>(&lines.line).is_ok());
        if is_json || is_named_json {
            return json::read(lines, sink).map(|()| None);
        }
        let columns = Columns { case: self.case.as_deref(), event: self.event.as_deref() };
        table::read(lines, columns, sink, budget).map(Some)
    }
}

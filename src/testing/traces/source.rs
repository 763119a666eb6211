//! Where traces come from, and which format they are in.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::event::{Remarks, Sink};
use super::json;
use super::lines::{Lines, unreadable};
use super::log::{Log, Named, Visit};
use super::order::Ordering;
use super::rewind::Rewindable;
use super::table::Table;
use super::xes::Xes;
use crate::input::source::detect::unpacked_name;
use crate::model::Budget;
use crate::model::fault::InputError;

/// Recorded runs, for [`coverage`](crate::coverage()) and [`Options::given`](crate::Options::given).
///
/// They are JSON lines, each a list of labels or a [`TestRun`](crate::TestRun), or a log: XES, or CSV or TSV
/// with a header and an event a row. They are read as a stream, each time that they are used.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Traces {
    /// In a log, the column that tells the cases apart, unless it has a usual name.
    pub case: Option<String>,
    /// In a log, the column with the events, unless it has a usual name.
    pub event: Option<String>,
    /// In a log, the column whose order a case's events are in, unless it has a usual name.
    pub time: Option<String>,
    /// Ignores a log's times.
    pub file_order: bool,
    /// In a log with a column such as `lifecycle:transition`, the one value that counts, or `all`.
    /// The default is `complete`, if the log has any.
    pub lifecycle: Option<String>,
    /// Passes over events that no edge of the model has.
    pub skip_unknown: bool,
    name: PathBuf,
    bytes: Option<Arc<[u8]>>,
}

impl Traces {
    /// The file at `path`, or standard input for `-`.
    pub fn from_path(path: impl AsRef<Path>) -> Self {
        let (case, event, time, file_order, lifecycle, skip_unknown, bytes) = Default::default();
        let name = path.as_ref().to_owned();
        Traces { case, event, time, file_order, lifecycle, skip_unknown, name, bytes }
    }

    /// A file's contents. `name` stands for the file in messages, and its extension is a hint.
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Self {
        Traces { bytes: Some(bytes.into()), ..Self::from_path(name) }
    }

    pub(crate) fn name(&self) -> String {
        self.name.to_string_lossy().into_owned()
    }

    /// Hands all that the traces say to `sink`.
    pub(crate) fn read(&self, sink: &mut Sink, budget: &Budget) -> Result<Remarks, InputError> {
        let name = &self.name();
        let source = Rewindable::open(&self.name, self.bytes.clone());
        let source = &source.map_err(|error| unreadable(error).locate(name, ""))?;
        let mut log = match self.open(Lines::new(name, Ok(source), budget)?, budget)? {
            Opened::Log(log) => log,
            Opened::Json(mut lines) => {
                source.read_once();
                return json::read(&mut lines, sink).map(|()| Remarks::default());
            }
        };
        let again = &|visit: &mut Visit| match self
            .open(Lines::new(name, source.rewind(), budget)?, budget)?
        {
            Opened::Log(mut log) => log.visit(visit),
            Opened::Json(_) => Err(InputError::io(name, "the file changed while it was read")),
        };
        let mut columns = log.columns();
        columns.time.take_if(|_| self.file_order);
        let (lifecycle, is_time_named) = (self.lifecycle.as_deref(), self.time.is_some());
        let ordering = Ordering {
            name,
            columns,
            lifecycle,
            is_time_named,
            ignores_times: self.file_order,
            again,
            budget,
        };
        if !ordering.reads_twice() {
            source.read_once();
        }
        ordering.read(&mut *log, sink)
    }

    fn open<'a>(&self, mut lines: Lines<'a>, budget: &Budget) -> Result<Opened<'a>, InputError> {
        let [case, event, time] = [&self.case, &self.event, &self.time].map(Option::as_deref);
        let named = Named { case, event, time };
        if lines.is_xml() {
            return Ok(Opened::Log(Box::new(Xes::new(
                lines.name,
                lines.into_text(),
                named,
                budget,
            ))));
        }
        while lines.is_blank() {
            if !lines.advance()? {
                return Ok(Opened::Json(Box::new(lines)));
            }
        }
        let extension = unpacked_name(&self.name).extension().map(|it| it.to_ascii_lowercase());
        let is_named_json = extension.as_ref().is_some_and(|it| it == "jsonl" || it == "json");
        let is_named_table = extension.is_some_and(|it| it == "csv" || it == "tsv");
        // A title such as `[Export]` is no JSON.
        let is_json = matches!(lines.line.trim_ascii(), [b'[' | b'{', ..])
            && (!is_named_table
                || serde_json::from_slice::<serde::de::IgnoredAny>(&lines.line).is_ok());
        Ok(match is_json || is_named_json {
            true => Opened::Json(Box::new(lines)),
            false => Opened::Log(Box::new(Table::new(lines, named, budget)?)),
        })
    }
}

enum Opened<'a> {
    /// With its first line in hand.
    Json(Box<Lines<'a>>),
    Log(Box<dyn Log + 'a>),
}

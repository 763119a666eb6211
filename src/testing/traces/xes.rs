//! XES logs (IEEE 1849), as a stream.

use std::io::{self, BufRead, Read};

use super::log::{Columns, Entry, Log, Named, Row, Visit};
use crate::input::xml::{Piece, Tag, Xml, malformed};
use crate::model::fault::{Fault, InputError};
use crate::model::{Budget, Exhausted, quoted};

const NAME: &str = "concept:name";

/// Counts lines, and stops an element that outgrows the limits.
struct Metered<'a> {
    source: Box<dyn BufRead + 'a>,
    line: usize,
    /// The bytes of the piece of XML that is being read.
    pending: usize,
    budget: Budget,
    exhausted: Option<Exhausted>,
}

impl Read for Metered<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl BufRead for Metered<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.exhausted.map_or_else(|| self.source.fill_buf(), |it| Err(io::Error::other(it)))
    }

    fn consume(&mut self, count: usize) {
        let taken = self.source.fill_buf().map_or(&[][..], |buffer| &buffer[..count]);
        self.line += memchr::memchr_iter(b'\n', taken).count();
        self.source.consume(count);
        self.pending += count;
        let held =
            if self.pending > 1 << 16 { self.budget.hold(4 * self.pending as u64) } else { Ok(()) };
        self.exhausted = self.exhausted.or(held.and_then(|()| self.budget.spend(4 * count)).err());
    }
}

pub(super) struct Xes<'a> {
    name: &'a str,
    xml: Xml<Metered<'a>>,
    columns: Columns,
}

/// The innermost of `<log>`, `<trace>` and `<event>` that is open.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Level {
    #[default]
    Outside,
    Log,
    Trace,
    Event,
}

#[derive(Default)]
struct Cursor {
    level: Level,
    /// How many other elements are open inside that. Attributes of attributes do not count.
    below: usize,
    cases: usize,
    /// Whether the open trace is yet to be announced, and its name.
    unannounced: Option<Option<String>>,
    /// Of the open event: its line, and its name, time and lifecycle.
    line: usize,
    values: [String; 3],
}

/// Trimmed, and empty if there is none.
fn attribute(element: &Tag, name: &str) -> Result<String, Fault> {
    Ok(element.attribute(name)?.map(|value| value.trim().to_owned()).unwrap_or_default())
}

impl Cursor {
    fn open(&mut self, element: &Tag, columns: &Columns, visit: &mut Visit) -> Result<(), Fault> {
        let tag = element.local_name();
        match (self.level, tag) {
            _ if self.below > 0 => self.below += 1,
            (Level::Outside, "log") => self.level = Level::Log,
            (Level::Outside, _) => {
                let cause = format!(
                    "an XES log is a <log> element, but here is {}; export the log as XES or CSV",
                    quoted(tag)
                );
                return Err(Fault::unsupported(0, cause));
            }
            (Level::Log, "trace") => (self.level, self.unannounced) = (Level::Trace, Some(None)),
            (Level::Trace, "event") => {
                self.announce(visit)?;
                (self.level, self.values) = (Level::Event, Default::default());
            }
            (_, "event" | "events" | "trace") => {
                let cause = "kesu reads each <event> directly inside a <trace>; export the log with its cases";
                return Err(Fault::unsupported(0, cause));
            }
            (level, _) => {
                self.below = 1;
                let key = attribute(element, "key")?;
                let keys =
                    [Some(&columns.event), columns.time.as_ref(), columns.lifecycle.as_ref()];
                match (level, keys.iter().position(|&it| it == Some(&key)), &mut self.unannounced) {
                    (Level::Event, Some(place), _) => {
                        self.values[place] = attribute(element, "value")?
                    }
                    (Level::Trace, _, Some(name)) if key == columns.case => {
                        *name = Some(attribute(element, "value")?)
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }

    fn announce(&mut self, visit: &mut Visit) -> Result<(), Fault> {
        let Some(name) = self.unannounced.take() else { return Ok(()) };
        self.cases += 1;
        visit(Entry::Case(name.as_deref()))
    }

    fn close(&mut self, columns: &Columns, visit: &mut Visit) -> Result<(), Fault> {
        let [event, time, lifecycle] = &self.values;
        match self.level {
            _ if self.below > 0 => self.below -= 1,
            Level::Event if event.is_empty() => {
                let key = quoted(&columns.event);
                let cause =
                    format!("this event has no {key}; name the key of its name with `--event KEY`");
                return Err(Fault::syntax(0, cause));
            }
            Level::Event => {
                visit(Entry::Row(Row {
                    case: self.cases - 1,
                    event,
                    time,
                    lifecycle,
                    line: self.line,
                }))?;
                self.level = Level::Trace;
            }
            Level::Trace => {
                self.announce(visit)?;
                self.level = Level::Log;
            }
            Level::Log | Level::Outside => self.level = Level::Outside,
        }
        Ok(())
    }
}

impl<'a> Xes<'a> {
    pub(super) fn new(
        name: &'a str,
        source: Box<dyn BufRead + 'a>,
        named: Named,
        budget: &Budget,
    ) -> Self {
        let source =
            Metered { source, line: 1, pending: 0, budget: budget.fork(), exhausted: None };

        let columns = Columns {
            case: named.case.unwrap_or(NAME).to_owned(),
            event: named.event.unwrap_or(NAME).to_owned(),
            time: Some(named.time.unwrap_or("time:timestamp").to_owned()),
            lifecycle: Some("lifecycle:transition".to_owned()),
        };
        Xes { name, xml: Xml::new(source), columns }
    }
}

impl Log for Xes<'_> {
    fn columns(&self) -> Columns {
        self.columns.clone()
    }

    fn visit(&mut self, visit: &mut Visit) -> Result<(), InputError> {
        let (mut cursor, mut has_log) = (Cursor::default(), false);
        loop {
            self.xml.source().pending = 0;
            if cursor.level != Level::Event {
                cursor.line = self.xml.source().line;
            }
            has_log |= cursor.level == Level::Log;
            let done = match self.xml.next_piece() {
                Ok(Piece::Open(element)) => cursor.open(&element, &self.columns, visit),
                Ok(Piece::Close) => cursor.close(&self.columns, visit),
                Ok(Piece::End) if has_log && cursor.level == Level::Outside => return Ok(()),
                Ok(Piece::End) => Err(malformed(0, "there is no </log>; is the file cut short?")),
                Ok(_) => Ok(()),
                Err(fault) => Err(self.xml.source().exhausted.map_or(fault, Fault::from)),
            };
            done.map_err(|fault| fault.at_line(self.name, cursor.line, 1))?;
        }
    }
}

//! XML as a stream of pieces, for JFLAP, SCXML and XES. No entity is expanded but XML's own five.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::BufRead;

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Error, Reader, XmlVersion};

use super::source::text::not_text;
use crate::model::fault::Fault;
use crate::model::quoted;

pub(crate) fn malformed(offset: usize, cause: impl Display) -> Fault {
    Fault::syntax(offset, format!("malformed XML: {cause}"))
}

/// The error for a file that ends while `element` is open.
pub(crate) fn cut_short(offset: usize, element: &str) -> Fault {
    malformed(offset, format_args!("the file ends inside {}", quoted(element)))
}

/// An empty element is an opening and a closing.
pub(crate) enum Piece<'a> {
    Open(Tag<'a>),
    Close,
    /// Some of an element's text, which may come in many pieces.
    Text(Cow<'a, str>),
    /// Such as `&lt;`. A reader that has no use for text need not resolve it.
    Entity(Entity<'a>),
    /// A comment, a declaration or a processing instruction.
    Other,
    End,
}

pub(crate) struct Tag<'a> {
    start: BytesStart<'a>,
    pub(crate) offset: usize,
}

impl Tag<'_> {
    /// With its prefix.
    pub(crate) fn name(&self) -> &str {
        self.start.name().0
    }

    pub(crate) fn local_name(&self) -> &str {
        self.name().rsplit(':').next().unwrap_or_default()
    }

    pub(crate) fn attribute(&self, name: &str) -> Result<Option<Cow<'_, str>>, Fault> {
        let found = self.start.try_get_attribute(name).map_err(|it| malformed(self.offset, it))?;
        let value = found.map(|found| found.normalized_value(XmlVersion::Explicit1_0));
        value.transpose().map_err(|error| malformed(self.offset, error))
    }

    /// Each name with its value.
    pub(crate) fn attributes(&self) -> Result<Vec<(String, String)>, Fault> {
        let mut all = Vec::new();
        for attribute in self.start.attributes() {
            let attribute = attribute.map_err(|error| malformed(self.offset, error))?;
            let value = attribute.normalized_value(XmlVersion::Explicit1_0);
            let value = value.map_err(|error| malformed(self.offset, error))?;
            all.push((attribute.key.0.to_owned(), value.into_owned()));
        }
        Ok(all)
    }
}

pub(crate) struct Entity<'a> {
    reference: BytesRef<'a>,
    offset: usize,
}

impl Entity<'_> {
    pub(crate) fn append_to(&self, text: &mut String) -> Result<(), Fault> {
        let Entity { reference, offset } = self;
        match reference.resolve_char_ref().map_err(|error| malformed(*offset, error))? {
            Some(character) => text.push(character),
            None => {
                let unknown =
                    || malformed(*offset, format!("unknown entity {}", quoted(reference)));
                text.push_str(resolve_xml_entity(reference).ok_or_else(unknown)?);
            }
        }
        Ok(())
    }
}

pub(crate) struct Xml<R> {
    reader: Reader<R>,
    buffer: Vec<u8>,
}

impl<R: BufRead> Xml<R> {
    pub(crate) fn new(source: R) -> Self {
        let mut reader = Reader::from_reader(source);
        reader.config_mut().expand_empty_elements = true;
        Xml { reader, buffer: Vec::new() }
    }

    pub(crate) fn source(&mut self) -> &mut R {
        self.reader.get_mut()
    }

    /// Where the next piece begins.
    pub(crate) fn offset(&self) -> usize {
        self.reader.buffer_position() as usize
    }

    pub(crate) fn next_piece(&mut self) -> Result<Piece<'_>, Fault> {
        let offset = self.offset();
        self.buffer.clear();
        let event = self.reader.read_event_into(&mut self.buffer);
        let fault = |error| match error {
            Error::Encoding(_) => not_text().at(offset),
            other => malformed(self.reader.error_position() as usize, other),
        };
        Ok(match event.map_err(fault)? {
            Event::Start(start) => Piece::Open(Tag { start, offset }),
            Event::End(_) => Piece::Close,
            Event::Text(text) => Piece::Text(text.into_inner()),
            Event::CData(text) => Piece::Text(text.into_inner()),
            Event::GeneralRef(reference) => Piece::Entity(Entity { reference, offset }),
            Event::Eof => Piece::End,
            _ => Piece::Other,
        })
    }
}

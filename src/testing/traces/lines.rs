//! The lines of a stream in any common packing and line end.

use std::io::{self, BufRead, BufReader, Read};

use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::input::source::text::{declared_in_xml, not_text};
use crate::input::source::unpack;
use crate::model::Budget;
use crate::model::fault::{Fault, InputError, InputErrorKind};

pub(super) struct Lines<'a> {
    pub(super) name: &'a str,
    source: Box<dyn BufRead + 'a>,
    /// The line in hand, which is UTF-8, without its end, and its number from 1.
    pub(super) line: Vec<u8>,
    pub(super) number: usize,
    /// Lines that were put back, the next one last.
    ahead: Vec<Vec<u8>>,
    budget: Budget,
    for_copies: Budget,
}

/// A line, or a part of one between ASCII signs.
pub(super) fn text(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).expect("each line was checked")
}

pub(super) fn unreadable(error: io::Error) -> Fault {
    Fault::new(InputErrorKind::Io, format!("cannot read: {error}"))
}

/// The first few bytes, and all of `source` again.
fn peek<'a>(mut source: impl Read + 'a) -> Result<(Vec<u8>, impl Read + 'a), Fault> {
    let mut head = Vec::new();
    source.by_ref().take(512).read_to_end(&mut head).map_err(unreadable)?;
    Ok((head.clone(), io::Cursor::new(head).chain(source)))
}

fn decoded<'a>(source: impl Read + 'a, budget: &Budget) -> Result<Box<dyn BufRead + 'a>, Fault> {
    let (head, source) = peek(source)?;
    let (head, source) = peek(unpack::stream(&head, BufReader::new(source), budget))?;
    if let [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] = head[..] {
        let cause = "this is a workbook or an archive; save the sheet as CSV";
        return Err(Fault::new(InputErrorKind::Encoding, cause));
    }
    let declared = declared_in_xml(&head);
    unpack::refuse_packed(head, false)?;
    let mut builder = DecodeReaderBytesBuilder::new();
    builder.encoding(declared).utf8_passthru(true).strip_bom(true);
    Ok(Box::new(BufReader::with_capacity(1 << 16, peek(builder.build(source))?.1)))
}

impl<'a> Lines<'a> {
    pub(super) fn new(
        name: &'a str,
        source: io::Result<impl Read + 'a>,
        budget: &Budget,
    ) -> Result<Self, InputError> {
        let source = source.map_err(unreadable).and_then(|source| decoded(source, budget));
        let source = source.map_err(|fault| fault.locate(name, ""))?;
        Ok(Lines {
            name,
            source,
            line: Vec::new(),
            number: 0,
            ahead: Vec::new(),
            budget: budget.fork(),
            for_copies: budget.fork(),
        })
    }

    /// Whether the text, of which nothing is read yet, is XML. A title such as `<Export>` is not.
    pub(super) fn is_xml(&mut self) -> bool {
        let head = self.source.fill_buf().unwrap_or_default().trim_ascii_start();
        ["<?xml", "<!", "<log"].iter().any(|start| head.starts_with(start.as_bytes()))
    }

    pub(super) fn into_text(self) -> Box<dyn BufRead + 'a> {
        self.source
    }

    /// Makes `lines` come next, after the line of this `number`.
    pub(super) fn put_back(&mut self, lines: Vec<Vec<u8>>, number: usize) {
        self.ahead.extend(lines.into_iter().rev());
        self.number = number;
    }

    /// Announces the memory of lines that the caller keeps.
    pub(super) fn hold(&self, bytes: usize) -> Result<(), InputError> {
        self.for_copies.hold(bytes as u64).map_err(|cause| self.error(cause, 1))
    }

    /// Moves to the next line, if there is one.
    pub(super) fn advance(&mut self) -> Result<bool, InputError> {
        let has_line = self.read().map_err(|fault| self.error(fault, 1))?;
        let valid = self.line.utf8_chunks().next().map_or("", |chunk| chunk.valid());
        // A NUL shows UTF-16 without its mark.
        let text = &valid[..memchr::memchr(0, valid.as_bytes()).unwrap_or(valid.len())];
        match text.len() == self.line.len() {
            true => Ok(has_line),
            false => Err(self.error(not_text(), text.chars().count() + 1)),
        }
    }

    fn read(&mut self) -> Result<bool, Fault> {
        self.line.clear();
        self.number += 1;
        if let Some(line) = self.ahead.pop() {
            self.line = line;
            return Ok(self.budget.spend(64 + self.line.len()).map(|()| true)?);
        }
        loop {
            let buffer = self.source.fill_buf().map_err(unreadable)?;
            let end = memchr::memchr2(b'\n', b'\r', buffer);
            let (length, ending) = (end.unwrap_or(buffer.len()), end.map(|end| buffer[end]));
            self.line.extend_from_slice(&buffer[..length]);
            self.source.consume(length + usize::from(end.is_some()));
            self.budget.spend(64 + 4 * length)?;
            if ending == Some(b'\r')
                && self.source.fill_buf().map_err(unreadable)?.first() == Some(&b'\n')
            {
                self.source.consume(1);
            }
            if end.is_some() || length == 0 {
                // Joined files have a mark in the middle, and DOS editors end one with Ctrl-Z.
                self.line.drain(..if self.line.starts_with("\u{feff}".as_bytes()) { 3 } else { 0 });
                self.line.pop_if(|byte| *byte == 0x1a);
                return Ok(end.is_some() || !self.line.is_empty());
            }
            self.budget.hold(6 * self.line.len() as u64)?;
        }
    }

    pub(super) fn is_blank(&self) -> bool {
        self.line.trim_ascii().is_empty()
    }

    /// `fault` at this column of the line in hand.
    pub(super) fn error(&self, fault: impl Into<Fault>, column: usize) -> InputError {
        fault.into().at_line(self.name, self.number, column)
    }
}

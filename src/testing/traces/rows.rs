//! Cuts the lines of a CSV or TSV file into rows, which a quoted line break makes longer than a line.

use csv_core::{ReadRecordResult, Reader, ReaderBuilder};

use super::lines::Lines;
use crate::model::fault::{Fault, InputError};

pub(super) struct Cells {
    separator: u8,
    reader: Reader,
    text: Vec<u8>,
    ends: Vec<usize>,
    /// How much of `text` and of `ends` is the row's.
    filled: (usize, usize),
}

/// How many cells a row has at most, and at least if it is to be of use.
#[derive(Clone, Copy)]
pub(super) struct Width {
    pub(super) full: usize,
    pub(super) least: usize,
}

impl Cells {
    pub(super) fn new(separator: u8) -> Self {
        let reader = ReaderBuilder::new().delimiter(separator).build();
        Cells { separator, reader, text: vec![0; 256], ends: vec![0; 16], filled: (0, 0) }
    }

    /// Adds a line, and returns whether the row is whole.
    pub(super) fn feed(&mut self, line: &[u8]) -> bool {
        for mut input in [line, b"\n"] {
            while !input.is_empty() {
                let (text, ends) =
                    (&mut self.text[self.filled.0..], &mut self.ends[self.filled.1..]);
                let (result, read, written, ended) = self.reader.read_record(input, text, ends);
                (input, self.filled) =
                    (&input[read..], (self.filled.0 + written, self.filled.1 + ended));
                match result {
                    ReadRecordResult::OutputFull => self.text.resize(2 * self.text.len(), 0),
                    ReadRecordResult::OutputEndsFull => self.ends.resize(2 * self.ends.len(), 0),
                    ReadRecordResult::Record => return true,
                    _ => {}
                }
            }
        }
        false
    }

    /// Makes `line` the row, with its quotes as plain text.
    pub(super) fn take_bare(&mut self, line: &[u8]) {
        let (separator, mut quoted) = (self.separator, vec![b'"']);
        for &byte in line {
            match byte {
                b'"' => quoted.extend(b"\"\""),
                _ if byte == separator => quoted.extend([b'"', separator, b'"']),
                _ => quoted.push(byte),
            }
        }
        quoted.push(b'"');
        self.reader.reset();
        self.filled = (0, 0);
        self.feed(&quoted);
    }

    /// Reads the row that begins with the line in hand. Much TSV has no quoting, so there a quote that
    /// would swallow other cells or rows is plain text.
    pub(super) fn read(&mut self, lines: &mut Lines, width: Width) -> Result<(), InputError> {
        let (is_tsv, number) = (self.separator == b'\t', lines.number);
        let tabbed = |line: &[u8]| 1 + memchr::memchr_iter(b'\t', line).count();
        self.filled = (0, 0);
        if self.feed(&lines.line) {
            if is_tsv && self.len() < width.full && tabbed(&lines.line) == width.full {
                self.take_bare(&lines.line);
            }
            return Ok(());
        }
        let (first, mut further) = (lines.line.clone(), Vec::new());
        let cause = loop {
            if !lines.advance()? {
                break "a quote in this row is never closed".to_owned();
            }
            further.push(lines.line.clone());
            lines.hold(4 * self.text.len() + 32 * further.len())?;
            let cells = [tabbed(&first), tabbed(&lines.line)];
            let are_two_rows = is_tsv
                && cells.iter().all(|&count| count >= width.least)
                && cells[0] + cells[1] - 1 > width.full;
            if are_two_rows || !self.closes_well(&lines.line) {
                break format!("a quote in this row takes in the rows up to line {}", lines.number);
            }
            if self.feed(&lines.line) {
                return Ok(());
            }
        };
        if !is_tsv {
            let cause = format!("{cause}; a cell that holds a quote is written as \"a \"\"b\"\"\"");
            return Err(Fault::syntax(0, cause).at_line(lines.name, number, 1));
        }
        lines.put_back(further, number);
        self.take_bare(&first);
        Ok(())
    }

    /// Whether the quoted cell that goes on in `line` ends, if it ends there, where a cell may.
    fn closes_well(&self, mut line: &[u8]) -> bool {
        while let Some(quote) = memchr::memchr(b'"', line) {
            let after = &line[quote + 1..];
            match after.strip_prefix(b"\"") {
                Some(rest) => line = rest,
                None => {
                    return after
                        .iter()
                        .find(|&&it| it != b' ')
                        .is_none_or(|&it| it == self.separator);
                }
            }
        }
        true
    }

    pub(super) fn len(&self) -> usize {
        self.filled.1
    }

    pub(super) fn get(&self, column: usize) -> &[u8] {
        let Some(&end) = self.ends[..self.filled.1].get(column) else { return b"" };
        self.text[column.checked_sub(1).map_or(0, |before| self.ends[before])..end].trim_ascii()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.len()).map(|column| self.get(column))
    }
}

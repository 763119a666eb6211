//! The text layer under every reader: bytes in any common encoding to UTF-8 with `\n` line ends.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use crate::model::Budget;
use crate::model::fault::{Fault, InputErrorKind, too_large};

/// The largest instance file, in bytes.
pub(crate) const MAX_INPUT: u64 = 2 << 30;

pub(crate) struct Text {
    pub(crate) body: String,
    /// Whether bytes that are not UTF-8 were replaced by U+FFFD. Only comments may hold them.
    pub(crate) damaged: bool,
}

/// Reads a file, or standard input for `-`, refusing more than `limit` bytes.
pub(crate) fn read_bytes(path: &Path, limit: u64, budget: &Budget) -> Result<Vec<u8>, Fault> {
    let failed = |error: io::Error| Fault::new(InputErrorKind::Io, format!("cannot read: {error}"));
    let (mut source, expected): (Box<dyn Read>, u64) = if path == Path::new("-") {
        (Box::new(io::stdin().lock()), 0)
    } else {
        let file = File::open(path).map_err(failed)?;
        let metadata = file.metadata().map_err(failed)?;
        (Box::new(file), metadata.len())
    };
    if expected > limit {
        return Err(too_large());
    }
    budget.hold(expected)?;
    let mut bytes = Vec::with_capacity(expected as usize + 1);
    while source.by_ref().take(1 << 24).read_to_end(&mut bytes).map_err(failed)? == 1 << 24 {
        if bytes.len() as u64 > limit {
            return Err(too_large());
        }
        budget.hold(bytes.len() as u64)?;
        budget.poll()?;
    }
    if bytes.len() as u64 > limit { Err(too_large()) } else { Ok(bytes) }
}

/// Decodes `bytes`. `budget` is left holding the text's memory.
pub(crate) fn decode(mut bytes: Vec<u8>, budget: &Budget) -> Result<Text, Fault> {
    let refuse = |cause: String| Err(Fault::new(InputErrorKind::Encoding, cause));
    let encoding = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [_, 0, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, _, ..] => {
            return refuse("this is UTF-32 or binary data; save it as UTF-8 text".into());
        }
        // Every format begins with an ASCII character, so UTF-16 shows even without a mark.
        [0xff, 0xfe, ..] | [_, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, _, ..] => Some(UTF_16BE),
        _ => declared_in_xml(&bytes),
    };
    let copy = 4 * bytes.len() as u64;
    if let Some(encoding) = encoding {
        budget.hold(copy)?;
        let Some(text) = encoding.decode_without_bom_handling_and_without_replacement(&bytes)
        else {
            return refuse(format!("this is not valid {}; save it as UTF-8", encoding.name()));
        };
        bytes = text.into_owned().into_bytes();
    }
    let marks = bytes.chunks(3).take_while(|&chunk| chunk == "\u{feff}".as_bytes()).count();
    bytes.drain(..3 * marks);
    // DOS editors end a file with Ctrl-Z.
    bytes.pop_if(|byte| *byte == 0x1a);
    unify_line_ends(&mut bytes);

    let text = match String::from_utf8(bytes) {
        Ok(body) => Text { body, damaged: false },
        Err(error) => {
            budget.hold(copy)?;
            Text { body: String::from_utf8_lossy(error.as_bytes()).into_owned(), damaged: true }
        }
    };
    budget.hold(text.body.len() as u64)?;
    Ok(text)
}

/// A legacy encoding that an XML declaration names.
pub(crate) fn declared_in_xml(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let after = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    let label = after.split(|byte| b"\"'".contains(byte)).nth(1)?;
    Encoding::for_label(label).filter(|&it| it.is_ascii_compatible() && it != encoding_rs::UTF_8)
}

/// CRLF and CR become LF. So does CR CR LF, which converting a file twice leaves.
fn unify_line_ends(bytes: &mut Vec<u8>) {
    let Some(first) = memchr::memchr(b'\r', bytes) else { return };
    let mut kept = first;
    for place in first..bytes.len() {
        let byte = match bytes[place..] {
            [b'\r', b'\n', ..] | [b'\r', b'\r', b'\n', ..] => continue,
            [b'\r', ..] => b'\n',
            _ => bytes[place],
        };
        bytes[kept] = byte;
        kept += 1;
    }
    bytes.truncate(kept);
}

impl Text {
    /// In some code pages a character's second byte is a backslash or a bracket, which breaks the syntax.
    pub(crate) fn suspect_encoding(&self, mut fault: Fault) -> Fault {
        if self.damaged && fault.kind == InputErrorKind::Syntax {
            fault.cause += " (the file is not UTF-8, which may be the cause)";
        }
        fault
    }

    /// Refuses a name or regex that lost bytes in decoding, since guessing a code page could merge letters.
    pub(crate) fn check_intact(&self, part: &str) -> Result<(), Fault> {
        let lost = char::REPLACEMENT_CHARACTER;
        let Some(within) = self.damaged.then(|| part.find(lost)).flatten() else { return Ok(()) };
        let offset = self.body.find(part).map(|start| start + within).or(self.body.find(lost));
        let cause = "these bytes are not UTF-8, and only comments may be in a legacy code page; \
                     save the file as UTF-8";
        Err(Fault::new(InputErrorKind::Encoding, cause).at(offset.unwrap_or(0)))
    }
}

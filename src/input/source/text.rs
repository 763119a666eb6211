//! The text layer under every reader: bytes to text with `\n` line ends.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8};

use crate::model::Budget;
use crate::model::fault::{Fault, InputError, InputErrorKind, too_large};

/// The largest instance file, in bytes.
pub(crate) const MAX_INPUT: u64 = 2 << 30;

/// Decoded bytes, which may turn out to be no text.
pub(crate) struct Decoded {
    /// It has U+FFFD for bytes that are not in the encoding, so it is good only for telling the format, and for DIMACS.
    pub(crate) raw: String,
    /// The place of the first such bytes, or of the first NUL, which shows UTF-16 without its mark.
    flaw: Option<usize>,
    /// The line ends that were a bare CR, in a text that has LF too.
    pub(crate) stray_returns: Vec<usize>,
}

impl Decoded {
    pub(crate) fn text(&self) -> Result<&str, Fault> {
        self.flaw.map_or(Ok(&self.raw), |offset| Err(not_text().at(offset)))
    }

    /// `name` stands for the file in the error.
    pub(crate) fn into_text(self, name: &str) -> Result<String, InputError> {
        self.text().map_err(|fault| fault.locate(name, &self.raw))?;
        Ok(self.raw)
    }
}

pub(crate) fn not_text() -> Fault {
    Fault::new(InputErrorKind::Encoding, "these bytes are not UTF-8 text; save the file as UTF-8")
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

/// Decodes UTF-8, UTF-16 with a byte-order mark, or what an XML declaration names. `budget` is left holding the
/// text's memory.
pub(crate) fn decode(bytes: Vec<u8>, budget: &Budget) -> Result<Decoded, Fault> {
    let (decoded, _, is_damaged) = declared_in_xml(&bytes).unwrap_or(UTF_8).decode(&bytes);
    let mut bytes = match decoded {
        Cow::Owned(text) => {
            budget.hold((bytes.len() + text.len()) as u64)?;
            text.into_bytes()
        }
        Cow::Borrowed(_) => bytes,
    };
    let marks = bytes.chunks(3).take_while(|&chunk| chunk == "\u{feff}".as_bytes()).count();
    bytes.drain(..3 * marks);
    // DOS editors end a file with Ctrl-Z.
    bytes.pop_if(|byte| *byte == 0x1a);
    let stray_returns = unify_line_ends(&mut bytes, budget)?;
    let raw = String::from_utf8(bytes).expect("only whole characters were taken out");
    budget.hold(raw.len() as u64)?;
    let damage = is_damaged.then(|| raw.find(char::REPLACEMENT_CHARACTER)).flatten();
    let flaw = damage.into_iter().chain(memchr::memchr(0, raw.as_bytes())).min();
    Ok(Decoded { raw, flaw, stray_returns })
}

/// A legacy encoding that an XML declaration names.
pub(crate) fn declared_in_xml(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let after = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    let label = after.split(|byte| b"\"'".contains(byte)).nth(1)?;
    Encoding::for_label(label).filter(|&it| it.is_ascii_compatible() && it != UTF_8)
}

/// CRLF and CR become LF. So does CR CR LF, which converting a file twice leaves. Returns the stray CRs' places.
fn unify_line_ends(bytes: &mut Vec<u8>, budget: &Budget) -> Result<Vec<usize>, Fault> {
    let Some(first) = memchr::memchr(b'\r', bytes) else { return Ok(Vec::new()) };
    let has_feeds = memchr::memchr(b'\n', bytes).is_some();
    let (mut kept, mut strays) = (first, Vec::new());
    for place in first..bytes.len() {
        let byte = match bytes[place..] {
            [b'\r', b'\n', ..] | [b'\r', b'\r', b'\n', ..] => continue,
            [b'\r', ..] if has_feeds => {
                strays.push(kept);
                budget.hold((bytes.len() + size_of::<usize>() * strays.capacity()) as u64)?;
                b'\n'
            }
            [b'\r', ..] => b'\n',
            _ => bytes[place],
        };
        bytes[kept] = byte;
        kept += 1;
    }
    bytes.truncate(kept);
    Ok(strays)
}

//! JSON that is safe to print: what could steer a terminal or reorder a line is written as an escape.

use std::io::{self, BufWriter, Write};

use serde::Serialize;
use serde::ser::SerializeMap;
use serde_json::ser::{Formatter, Serializer};
use serde_json::value::RawValue;

use super::names::must_be_spelled_out;

struct Printable;

impl Formatter for Printable {
    fn write_string_fragment<W: Write + ?Sized>(
        &mut self,
        out: &mut W,
        text: &str,
    ) -> io::Result<()> {
        if text.is_ascii() && memchr::memchr(0x7f, text.as_bytes()).is_none() {
            return out.write_all(text.as_bytes());
        }
        text.chars().try_for_each(|c| match must_be_spelled_out(c) {
            true => write!(out, "\\u{:04x}", u32::from(c)),
            false => write!(out, "{c}"),
        })
    }
}

/// Writes `value` with no white space.
pub(crate) fn write(out: impl Write, value: &impl Serialize) -> io::Result<()> {
    // The pieces are tiny, and `out` is mostly behind a pointer.
    let mut out = BufWriter::new(out);
    value.serialize(&mut Serializer::with_formatter(&mut out, Printable))?;
    out.into_inner().map(drop).map_err(io::IntoInnerError::into_error)
}

pub(crate) fn write_line(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    write(&mut *out, value).and_then(|()| writeln!(out))
}

/// `text` as a JSON string.
pub(crate) fn raw(text: &str) -> Box<RawValue> {
    let mut bytes = Vec::with_capacity(text.len() + 2);
    let written = text.serialize(&mut Serializer::with_formatter(&mut bytes, Printable));
    let spelled = written.ok().and_then(|()| String::from_utf8(bytes).ok());
    spelled.and_then(|it| RawValue::from_string(it).ok()).expect("any text can be a JSON string")
}

/// Writes the key only if there is a value.
pub(crate) fn optional<M: SerializeMap>(
    map: &mut M,
    key: &str,
    value: Option<impl Serialize>,
) -> Result<(), M::Error> {
    value.map_or(Ok(()), |value| map.serialize_entry(key, &value))
}

/// Items that are written as a list as they come, and never collected.
pub(crate) struct List<I>(pub(crate) I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for List<I> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

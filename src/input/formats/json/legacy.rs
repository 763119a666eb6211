//! Text for people, in a legacy code page, inside an instance that is otherwise UTF-8.
//!
//! A wrong guess here changes no answer. It has to be made before parsing, because in Shift-JIS,
//! GBK and Big5 a character's second byte can be a backslash.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{BIG5, Encoding, GBK, SHIFT_JIS, WINDOWS_1252};
use memchr::{memchr, memchr_iter, memmem};

use crate::model::Warning;

/// How much of a value is looked at.
const LONGEST: usize = 1 << 20;

/// Turns such values of `bytes` into UTF-8, and warns if one is the `name`, which reports show.
pub(crate) fn mend(bytes: &mut Vec<u8>) -> Option<Warning> {
    let body = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    if !body.trim_ascii_start().starts_with(b"{") || std::str::from_utf8(bytes).is_ok() {
        return None;
    }
    let [name, ..] =
        ["\"name\"", "\"description\"", "\"$schema\""].map(|key| mend_value(bytes, key));
    name.map(|encoding| Warning::LegacyName(encoding.name()))
}

fn mend_value(bytes: &mut Vec<u8>, key: &str) -> Option<&'static Encoding> {
    let after_key = |at: usize| bytes[at + key.len()..].trim_ascii_start().strip_prefix(b":");
    let rest = memmem::find_iter(bytes, key).find_map(after_key)?.trim_ascii_start();
    let start = bytes.len() - rest.len();
    let line = &rest[..memchr(b'\n', rest).unwrap_or(rest.len()).min(LONGEST)];
    // A quote is never the second byte of a character.
    let mut ends = memchr_iter(b'"', line)
        .skip(1)
        .map(|quote| quote + 1)
        .take(64)
        .filter(|&end| matches!(rest[end..].trim_ascii_start().first(), Some(b',' | b'}')));
    let (end, text, encoding) = ends.find_map(|end| {
        let value = &line[..end];
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(value, true);
        let guess = detector.guess(None, Utf8Detection::Allow);
        [guess, WINDOWS_1252, SHIFT_JIS, GBK, BIG5].into_iter().find_map(|encoding| {
            let text = encoding.decode_without_bom_handling_and_without_replacement(value)?;
            serde_json::from_str::<String>(&text).ok().map(|_| (end, text.into_owned(), encoding))
        })
    })?;
    std::str::from_utf8(&line[..end]).err()?;
    bytes.splice(start..start + end, text.into_bytes());
    Some(encoding)
}

//! Which format a file is in.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::options::Format;
use super::text::decode;
use crate::model::budget::{Budget, Limits};

pub(crate) fn by_extension(path: &Path) -> Option<Format> {
    match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
        "json" => Some(Format::Json),
        "mata" => Some(Format::Mata),
        "jff" => Some(Format::Jflap),
        "cnf" | "dimacs" => Some(Format::Dimacs),
        _ => None,
    }
}

/// The format that the first line after any comments shows beyond doubt.
pub(super) fn by_content(text: &str) -> Option<Format> {
    let mut rest = text.trim_start();
    while rest.starts_with(['#', 'c']) {
        rest = rest.split_once('\n')?.1.trim_start();
    }
    match rest.as_bytes() {
        [b'{', ..] => Some(Format::Json),
        [b'@', ..] => Some(Format::Mata),
        [b'<', ..] => Some(Format::Jflap),
        [b'p', b' ' | b'\t', ..] => Some(Format::Dimacs),
        _ => None,
    }
}

/// Whether the start of the file at `path` looks like an instance.
pub(crate) fn starts_like_instance(path: &Path) -> bool {
    let mut head = Vec::new();
    let read = File::open(path).and_then(|file| file.take(1 << 16).read_to_end(&mut head));
    let text = decode(head, &Budget::new(Limits::default()));
    read.is_ok() && text.is_ok_and(|text| by_content(&text.body).is_some())
}

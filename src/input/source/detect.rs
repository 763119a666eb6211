//! Which format a file is in, and whether a folder should hold it for an instance.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::text::{MAX_INPUT, decode, read_bytes};
use super::unpack;
use crate::input::formats::dot;
use crate::input::options::{Format, ReadOptions};
use crate::model::budget::Budget;

const HEAD: u64 = 1 << 16;

fn extension(path: &Path) -> Option<String> {
    path.extension().map(|extension| extension.to_string_lossy().to_lowercase())
}

/// `path` without the ending of a compressed file.
pub(crate) fn unpacked_name(path: &Path) -> PathBuf {
    match extension(path).as_deref() {
        Some("gz" | "xz" | "bz2" | "lzma" | "zst" | "zip" | "7z") => path.with_extension(""),
        _ => path.to_owned(),
    }
}

pub(crate) fn by_extension(path: &Path) -> Option<Format> {
    match extension(&unpacked_name(path))?.as_str() {
        "json" => Some(Format::Json),
        "mata" => Some(Format::Mata),
        "jff" => Some(Format::Jflap),
        "cnf" | "dimacs" => Some(Format::Dimacs),
        "dot" | "gv" => Some(Format::Dot),
        _ => None,
    }
}

/// The format that the first line after any comments shows beyond doubt.
pub(crate) fn by_content(text: &str) -> Option<Format> {
    if dot::starts_graph(text) {
        return Some(Format::Dot);
    }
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

/// The format that the start of the file at `path` shows.
fn by_head(path: &Path, budget: &Budget) -> Option<Format> {
    let (mut head, mut unpacked) = (Vec::new(), Vec::new());
    File::open(path).ok()?.take(HEAD).read_to_end(&mut head).ok()?;
    // The head of a compressed file ends too early, but what came before that is kept.
    let is_packed =
        unpack::reader(&head, budget).map(|it| it.take(HEAD).read_to_end(&mut unpacked));
    by_content(&decode(if is_packed.is_some() { unpacked } else { head }, budget).ok()?.body)
}

/// Whether a file in a folder is an instance. One that is packed in a way that kesu cannot unpack
/// counts, so that it is refused aloud and not passed over.
pub(crate) fn is_instance(path: &Path, options: &ReadOptions) -> bool {
    let budget = &Budget::new(options.limits);
    let is_unnamed = || path.extension().is_none() && path.is_file();
    match by_extension(path).or_else(|| by_head(is_unnamed().then_some(path)?, budget)) {
        Some(Format::Dot) => {
            let bytes = read_bytes(path, MAX_INPUT, budget);
            match bytes.and_then(|bytes| unpack::unpack(bytes, MAX_INPUT, budget)) {
                Ok(bytes) => decode(bytes, budget)
                    .is_ok_and(|text| dot::is_model(&text.body, &options.initial, &budget.fork())),
                Err(_) => true,
            }
        }
        format => format.is_some(),
    }
}

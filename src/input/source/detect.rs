//! Which format a file is in, and whether a folder should hold it for an instance.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::text::{MAX_INPUT, decode, read_bytes};
use super::unpack;
use crate::input::formats::{chart, dot, graphwalker};
use crate::input::options::{Format, ReadOptions};
use crate::input::xml::{Piece, Xml};
use crate::model::Budget;
use crate::model::fault::Fault;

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

fn by_extension(path: &Path) -> Option<Format> {
    match extension(&unpacked_name(path))?.as_str() {
        "json" => Some(Format::Json),
        "scxml" => Some(Format::Scxml),
        "mata" => Some(Format::Mata),
        "jff" => Some(Format::Jflap),
        "cnf" | "dimacs" => Some(Format::Dimacs),
        "dot" | "gv" => Some(Format::Dot),
        "mmd" | "mermaid" => Some(Format::Mermaid),
        "puml" | "plantuml" | "pu" => Some(Format::PlantUml),
        "md" | "markdown" | "mdx" => Some(Format::Markdown),
        _ => None,
    }
}

/// The format that the extension of `name` promises, if a file in `format` breaks that promise.
pub(crate) fn other_by_extension(name: &Path, format: Format) -> Option<Format> {
    by_extension(name).filter(|&named| match (named, format) {
        (Format::Json, Format::GraphWalker) => false,
        _ => named != format && !(named.is_chart() && format.is_chart()),
    })
}

/// The format of the file `name`. Its content counts before its extension, unless it is a document,
/// which may begin with anything.
pub(crate) fn format(name: &Path, text: &str) -> Option<Format> {
    let (shown, named) = (by_content(text), by_extension(name));
    let is_chart_file = named.is_some_and(Format::is_chart);
    match shown {
        Some(_) if is_chart_file && chart::by_content(text, true).is_some() => {
            chart::by_content(text, false).or(named)
        }
        _ => shown.or(named).or_else(|| chart::by_content(text, true)),
    }
}

/// The format that the first line after any comments shows beyond doubt.
fn by_content(text: &str) -> Option<Format> {
    if dot::starts_graph(text) {
        return Some(Format::Dot);
    }
    if let Some(format) = chart::by_content(text, false) {
        return Some(format);
    }
    let mut rest = text.trim_start();
    while rest.starts_with(['#', 'c']) {
        rest = rest.split_once('\n')?.1.trim_start();
    }
    match rest.as_bytes() {
        [b'{' | b'/', ..] if is_graphwalker(rest) => Some(Format::GraphWalker),
        [b'{', ..] => Some(Format::Json),
        [b'@', ..] => Some(Format::Mata),
        [b'<', ..] if is_scxml(rest) => Some(Format::Scxml),
        [b'<', ..] => Some(Format::Jflap),
        [b'p', b' ' | b'\t', ..] => Some(Format::Dimacs),
        _ => None,
    }
}

/// An instance has no key `models`, and one that is large begins with its own keys.
fn is_graphwalker(json: &str) -> bool {
    #[derive(serde::Deserialize)]
    struct Keys {
        #[serde(rename = "models")]
        _models: serde::de::IgnoredAny,
    }

    if !json[..json.floor_char_boundary(HEAD as usize)].contains("\"models\"") {
        return false;
    }
    let json = graphwalker::without_comments(json);
    match serde_json::from_str::<Keys>(&json) {
        Ok(_) => true,
        // A damaged model should be refused as one.
        Err(error) => {
            !error.is_data() && json.trim_start().starts_with('{') && json.contains("\"vertices\"")
        }
    }
}

fn is_scxml(text: &str) -> bool {
    let mut xml = Xml::new(text.as_bytes());
    loop {
        match xml.next_piece() {
            Ok(Piece::Open(root)) => return ["scxml", "ascxml"].contains(&root.local_name()),
            Ok(Piece::End) | Err(_) => return text.contains("<scxml"),
            Ok(_) => {}
        }
    }
}

/// The start of the file at `path`, unpacked and decoded as far as that goes. It is only for telling what the file is.
pub(crate) fn head(path: &Path, budget: &Budget) -> Option<String> {
    let (mut head, mut unpacked) = (Vec::new(), Vec::new());
    File::open(path).ok()?.take(HEAD).read_to_end(&mut head).ok()?;
    // The head of a compressed file ends too early, but what came before that is kept.
    let is_packed =
        unpack::reader(&head, budget).map(|it| it.take(HEAD).read_to_end(&mut unpacked));
    Some(decode(if is_packed.is_some() { unpacked } else { head }, budget).ok()?.raw)
}

/// The text of the file at `path`, unpacked, with U+FFFD for bytes that are no text.
pub(crate) fn whole(path: &Path, budget: &Budget) -> Result<String, Fault> {
    let bytes = read_bytes(path, MAX_INPUT, budget)?;
    decode(unpack::unpack(bytes, MAX_INPUT, budget)?, budget).map(|text| text.raw)
}

/// Whether `json` has `key` as a key, at any depth.
pub(crate) fn has_key(json: &str, key: &str) -> bool {
    json.split(&format!("\"{key}\"")).skip(1).any(|rest| rest.trim_start().starts_with(':'))
}

/// Whether kesu would read the file at `path` if it were named, whatever its extension is. Unlike [`content`], this
/// wants more than a first sign, as much else begins with `{`, `<` or `@`.
pub(crate) fn starts_like_instance(path: &Path, options: &ReadOptions) -> bool {
    let budget = &Budget::new(options.limits);
    let Some(head) = head(path, budget) else { return false };
    // Any amount of comments or other keys may come before the sign that tells.
    let is_preamble =
        |line: &str| line.trim_start().chars().next().is_none_or(|c| "c#".contains(c));
    let may_tell_later = by_content(&head).is_some() || head.lines().all(is_preamble);
    let text = may_tell_later.then(|| whole(path, budget).ok()).flatten().unwrap_or(head);
    let is_instance = match by_content(&text) {
        Some(Format::Json | Format::GraphWalker) => {
            ["nfa", "regex", "vertices"].iter().any(|key| has_key(&text, key))
        }
        Some(Format::Mata) => text.contains("@NFA"),
        Some(Format::Jflap) => text.contains("<structure"),
        Some(Format::Dimacs) => {
            text.lines().any(|line| line.split_whitespace().take(2).eq(["p", "cnf"]))
        }
        Some(Format::Dot) => text.contains("digraph") && !dot::is_kesus_picture(&text),
        Some(chart) if chart.is_chart() => chart::holds_chart(&text, chart, &budget.fork()),
        other => other.is_some(),
    };
    is_instance || content(path, options) == Content::Chart
}

/// What a file in a folder is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Content {
    Instance,
    /// A state diagram, which is read only if it is named.
    Chart,
    Other,
}

/// A file that is damaged, or packed in a way that kesu cannot unpack, counts as an instance, so that
/// it is refused aloud and not passed over.
pub(crate) fn content(path: &Path, options: &ReadOptions) -> Content {
    let budget = &Budget::new(options.limits);
    let text = || whole(path, budget);
    let is_unnamed = || path.extension().is_none() && path.is_file();
    match by_extension(path).or_else(|| by_content(&head(is_unnamed().then_some(path)?, budget)?)) {
        None => Content::Other,
        Some(Format::Dot) => match text() {
            Ok(text) if !dot::is_model(&text, &options.initial, &budget.fork()) => Content::Other,
            _ => Content::Instance,
        },
        Some(format) if format.is_chart() => match path.is_file().then(text) {
            Some(Ok(text)) if chart::holds_chart(&text, format, budget) => Content::Chart,
            _ => Content::Other,
        },
        Some(Format::Scxml) => Content::Chart,
        Some(_) => Content::Instance,
    }
}

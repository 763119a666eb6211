//! What a program or a closure says when it fails.

use std::panic::{AssertUnwindSafe, catch_unwind};

/// How many bytes are kept of the end of each of a program's streams.
pub(super) const KEPT_BYTES: usize = 2_000;

/// The end of `text`, as far as it is kept.
pub(super) fn tail(text: &str) -> &str {
    &text[text.ceil_char_boundary(text.len().saturating_sub(KEPT_BYTES))..]
}

/// The ends of these texts, each on lines of its own.
pub(super) fn joined(texts: &[&str]) -> String {
    let ends = texts.iter().map(|text| tail(text).trim_end()).filter(|text| !text.is_empty());
    ends.collect::<Vec<_>>().join("\n")
}

/// The last line that is not blank, which mostly names the cause.
pub(crate) fn last_line(output: &str) -> Option<&str> {
    output.lines().map(str::trim).rfind(|line| !line.is_empty())
}

/// What `call` returns, or else the message of its panic.
pub(crate) fn catching_panic<T>(call: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(call)).map_err(|panic| {
        let formatted = panic.downcast_ref::<String>().map(String::as_str);
        formatted.or(panic.downcast_ref().copied()).unwrap_or_default().to_owned()
    })
}

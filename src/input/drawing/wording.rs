//! The parts of a label: its event, its guard, and the pieces that `--split` cuts it into.

use std::ops::Range;

use crate::input::formats::json::spells_empty_move;

/// `text` with line breaks and runs of spaces as one space, and none at its ends.
pub(crate) fn on_one_line(text: &str) -> String {
    let mut line = String::with_capacity(text.len());
    for word in text.split_whitespace() {
        line.extend([if line.is_empty() { "" } else { " " }, word]);
    }
    line
}

/// The places of `[`, `/` and lone `:` outside parentheses.
fn signs(label: &str) -> impl Iterator<Item = (usize, u8)> {
    let (bytes, mut depth) = (label.as_bytes(), 0usize);
    bytes.iter().copied().enumerate().filter(move |&(place, byte)| {
        depth = (depth + usize::from(byte == b'(')).saturating_sub(usize::from(byte == b')'));
        let is_lone = || !label[..place].ends_with(':') && bytes.get(place + 1) != Some(&b':');
        depth == 0 && (byte == b'[' || byte == b'/' || byte == b':' && is_lone())
    })
}

/// What stands before the guard, the action or the weight, unless that is nothing.
pub(crate) fn event(label: &str) -> Option<&str> {
    let end = signs(label).next().map_or(label.len(), |sign| sign.0);
    Some(label[..end].trim()).filter(|event| !spells_empty_move(event))
}

/// Brackets after a `/` belong to the action.
pub(super) fn has_guard(label: &str) -> bool {
    label.contains('[') && signs(label).take_while(|sign| sign.1 != b'/').any(|sign| sign.1 == b'[')
}

/// The outermost stretches in brackets or quotes. A sign with no partner is plain text, as is the
/// apostrophe in `don't`.
fn enclosed(label: &str) -> Vec<Range<usize>> {
    let bytes = label.as_bytes();
    let is_word = |place: usize| bytes.get(place).is_some_and(u8::is_ascii_alphanumeric);
    let (mut stretches, mut open) = (Vec::<Range<usize>>::new(), Vec::<usize>::new());
    let (mut place, mut unpaired) = (0, Vec::new());
    while let Some(&byte) = bytes.get(place) {
        let start = match byte {
            b'(' | b'[' | b'{' => {
                open.push(place);
                None
            }
            b')' | b']' | b'}' => {
                open.pop_if(|start| matches!(&[bytes[*start], byte], b"()" | b"[]" | b"{}"))
            }
            b'\'' if is_word(place.wrapping_sub(1)) => None,
            b'"' | b'\'' if !unpaired.contains(&byte) => {
                let closes =
                    |&end: &usize| bytes[end] == byte && (byte == b'"' || !is_word(end + 1));
                let end = (place + 1..bytes.len()).find(closes);
                unpaired.extend(end.is_none().then_some(byte));
                end.map(|end| std::mem::replace(&mut place, end))
            }
            _ => None,
        };
        place += 1;
        if let Some(start) = start {
            stretches.truncate(stretches.partition_point(|inner| inner.start < start));
            stretches.push(start..place);
        }
    }
    stretches
}

/// The trimmed parts of `label` between `separators`, none of which is empty, outside brackets and quotes.
pub(crate) fn cut<'a>(label: &'a str, separators: &[impl AsRef<str>]) -> Vec<&'a str> {
    let mut stretches = enclosed(label).into_iter().peekable();
    let (mut parts, mut start, mut place) = (Vec::new(), 0, 0);
    while place < label.len() {
        let found =
            separators.iter().map(AsRef::as_ref).filter(|it| label[place..].starts_with(it));
        while stretches.next_if(|stretch| stretch.start < place).is_some() {}
        place = match found.map(str::len).max() {
            Some(length) => {
                parts.push(label[start..place].trim());
                start = place + length;
                start
            }
            None => match stretches.next_if(|stretch| stretch.start == place) {
                Some(stretch) => stretch.end,
                None => label.ceil_char_boundary(place + 1),
            },
        };
    }
    parts.push(label[start..].trim());
    parts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_event_ends_at_the_first_sign_outside_parentheses() {
        for (label, expected, is_guarded) in [
            ("coin [enough] / unlock", Some("coin"), true),
            ("put / buffer[0] = x", Some("put"), false),
            ("push:0.75", Some("push"), false),
            ("gate::reset(x/2, a[0]: b)", Some("gate::reset(x/2, a[0]: b)"), false),
            ("1) go / x", Some("1) go"), false),
            ("[jammed]", None, true),
            ("ε / beep", None, false),
        ] {
            assert_eq!((event(label), has_guard(label)), (expected, is_guarded), "{label}");
        }
    }

    #[test]
    fn brackets_and_quotes_shelter_a_separator_only_if_they_close() {
        for (label, expected) in [
            ("f(a, [b, c]), {d,e}", &["f(a, [b, c])", "{d,e}"][..]),
            ("',', \"a, (\", é", &["','", "\"a, (\"", "é"]),
            ("don't, can't", &["don't", "can't"]),
            ("a :(, b, 5\", c", &["a :(", "b", "5\"", "c"]),
            ("a,,b || c | d", &["a", "", "b", "c", "d"]),
        ] {
            assert_eq!(cut(label, &[",", "|", "||"]), expected);
        }
    }
}

//! The ways in which people write a label: on several lines, and as several in one.

use std::borrow::Cow;
use std::ops::Range;

use crate::model::Wording;
use crate::model::wording::ELSE;

/// A drawn label as [`Wording::plain`] takes it. A bare `else` is a guard, and a line that begins
/// with `if [` or `do /` begins the guard or the action.
pub(super) fn regular(label: &str) -> Cow<'_, str> {
    fn after<'a>(line: &'a str, word: &str, sign: char) -> Option<&'a str> {
        line.trim_start().strip_prefix(word).filter(|rest| rest.trim_start().starts_with(sign))
    }

    let is_else =
        |line: &str| line.split('/').next().is_some_and(|it| it.trim().eq_ignore_ascii_case(ELSE));
    // On the first line, `if` and `do` may be events.
    let is_special = |line| after(line, "if", '[').or(after(line, "do", '/')).is_some();
    if !label.lines().any(is_else)
        && !label.lines().skip(1).any(is_special)
        && after(label, "if ", '[').is_none()
    {
        return label.into();
    }
    let (mut text, mut is_in_action) = (String::new(), false);
    for (place, line) in label.lines().enumerate() {
        let begun = text.len();
        match (after(line, "if", '['), after(line, "do", '/').filter(|_| place > 0)) {
            (_, Some(action)) if is_in_action => text += &action.trim_start()[1..],
            _ if is_in_action => text += line,
            (Some(rest), _) | (_, Some(rest)) => text += rest,
            _ if is_else(line) => text.extend(["[else]", &line.trim_start()[ELSE.len()..]]),
            _ => text += line,
        }
        is_in_action = is_in_action || Wording::plain(&text[begun..]).action.is_some();
        text.push('\n');
    }
    text.into()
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
    fn lines_and_a_bare_else_begin_guards_and_actions() {
        for (label, parts) in [
            ("coin\nif [paid]\ndo / open\ndo / beep", ["coin", "paid", "open\n beep"]),
            ("if [paid]", ["", "paid", ""]),
            ("else / beep", ["", "else", "beep"]),
            ("coin\nelse", ["coin", "else", ""]),
            ("do / x", ["do", "", "x"]),
            ("or else / a\nif [b]", ["or else", "", "a\nif [b]"]),
        ] {
            let text = regular(label);
            let Wording { event, guard, action } = Wording::plain(&text);
            assert_eq!([event, guard, action].map(Option::unwrap_or_default), parts);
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

//! Errors of the `bytes` syntax, with what to write instead of another dialect's construct.

use regex_syntax::{ast, hir};

use super::formal::no_lower_count;
use crate::model::fault::Fault;
use crate::model::listing::too_deep;
use crate::model::quoted;

const BACKREFERENCE: &str = "backreferences are not regular, so no automaton can follow one; \
    if the group has few values, spell each out, as in `\"[^\"]*\"|'[^']*'`";

/// Escapes of other dialects by their letter, and what to do about each.
const ESCAPES: [(char, &str); 12] = [
    (
        'Z',
        r"write `\z` for the end of the word, or `(?=\n?\z)` to allow a last newline as Perl does",
    ),
    ('G', r"write `\A` for the start of the word"),
    ('h', r"write `[ \t]`"),
    ('H', r"write `[^ \t]`"),
    ('R', r"write `(?:\r\n|[\n\x0b\x0c\r])`"),
    ('N', r"write `[^\n]`"),
    ('e', r"write `\x1b`"),
    ('c', r"write a control character by its number, such as `\x0d` for `\cM`"),
    ('Q', r"put a backslash before each sign up to `\E`, and leave out both marks"),
    ('K', "leave it out, as it changes only which part is reported"),
    ('k', BACKREFERENCE),
    ('g', BACKREFERENCE),
];

/// Groups of other dialects by what follows their `(?`.
const GROUPS: [(&str, &str); 8] = [
    (
        ">",
        "atomic groups are not supported; `(?:…)` accepts the same words, and any that need backtracking",
    ),
    ("#", "comments in groups are not supported; leave it out"),
    ("|", "branch resets are not supported; `(?:…)` accepts the same words"),
    ("'", "write a group's name as `(?<name>…)`"),
    ("(", "conditionals are not supported; for one on a look-around, write `(?:(?=a)b|(?!a)c)`"),
    ("P=", BACKREFERENCE),
    ("P>", SUBROUTINE),
    ("&", SUBROUTINE),
];

const SUBROUTINE: &str = "calls of groups are not supported, as recursion is not regular; if there is none, repeat the group's text";

/// Unicode and Java classes by their names, and their ASCII parts.
const PROPERTIES: [(&[&str], &str); 10] = [
    (&["N", "Nd", "Number", "Digit"], "[0-9]"),
    (&["L", "Letter", "Alpha", "Alphabetic"], "[A-Za-z]"),
    (&["Lu", "Upper", "Uppercase"], "[A-Z]"),
    (&["Ll", "Lower", "Lowercase"], "[a-z]"),
    (&["Alnum"], "[0-9A-Za-z]"),
    (&["XDigit"], "[0-9A-Fa-f]"),
    (&["Punct"], "[[:punct:]]"),
    (&["Z", "Zs"], "[ ]"),
    (&["Space", "White_Space"], "[[:space:]]"),
    (&["Cc", "Cntrl"], "[[:cntrl:]]"),
];

pub(super) fn of_parsing(pattern: &str, error: &ast::Error) -> Fault {
    use ast::ErrorKind::*;

    let (at, end) = (error.span().start.offset, error.span().end.offset);
    let (before, text, from_here) = (&pattern[..at], &pattern[at..end], &pattern[at..]);
    let with = |advice: &str| Fault::syntax(at, format!("{}; {advice}", error.kind()));
    let most = from_here.strip_prefix(',').and_then(|rest| Some(rest.split_once('}')?.0));
    let most = most.filter(|most| most.parse::<u64>().is_ok());
    match error.kind() {
        NestLimitExceeded(_) => too_deep(at),
        RepetitionCountDecimalEmpty if most.is_some() => {
            no_lower_count(at, most.unwrap_or_default())
        }
        RepetitionCountDecimalEmpty | RepetitionCountUnclosed => {
            with(r"for the character, write `\{`")
        }
        RepetitionMissing if from_here.starts_with('{') => with(r"for the character, write `\{`"),
        ClassUnclosed if is_verbose(before) => with(
            r"under `(?x)` a class loses its spaces and all from a `#` on, so write those as `\x20` and `\#`",
        ),
        RepetitionMissing if before.ends_with("(?R)") => {
            Fault::unsupported(at - "(?R)".len(), SUBROUTINE)
        }
        UnsupportedBackreference => of_digits(at, from_here),
        ClassRangeLiteral => with(r"for the character `-`, write `\-` or put it last in the class"),
        ClassEscapeInvalid if text == r"\b" => with(r"for a backspace, write `\x08`"),
        ClassEscapeInvalid if text == r"\<" || text == r"\>" => with("leave out the backslash"),
        GroupNameDuplicate { .. } => with("names play no part here, so write `(?:…)`"),
        EscapeUnrecognized => match ESCAPES.iter().find(|(letter, _)| text.ends_with(*letter)) {
            Some((_, advice)) => {
                Fault::unsupported(at, format!("{} is not supported; {advice}", quoted(text)))
            }
            None => with("if you mean the character itself, leave out the backslash"),
        },
        FlagUnrecognized if before.ends_with("(?") => {
            let is_call = from_here.starts_with(|first: char| first.is_ascii_digit());
            let known = GROUPS.iter().find(|(start, _)| from_here.starts_with(start));
            match known.map(|(_, advice)| *advice).or(is_call.then_some(SUBROUTINE)) {
                Some(advice) => Fault::unsupported(at - "(?".len(), advice),
                None => Fault::syntax(at, error.kind().to_string()),
            }
        }
        kind => Fault::syntax(at, kind.to_string()),
    }
}

/// Whether some group in `text` sets the flag `x`.
fn is_verbose(text: &str) -> bool {
    let sets_it =
        |rest: &str| rest.chars().take_while(char::is_ascii_alphabetic).any(|flag| flag == 'x');
    text.split("(?").skip(1).any(sets_it)
}

/// For a backslash and digits, with which `escape` begins.
fn of_digits(at: usize, escape: &str) -> Fault {
    let digits: String = escape.chars().skip(1).take(3).take_while(|it| it.is_digit(8)).collect();
    match u8::from_str_radix(&digits, 8) {
        Ok(byte) if digits.starts_with('0') || digits.len() == 3 => Fault::unsupported(
            at,
            format!(r"octal escapes are not supported; write `\x{byte:02x}` for `\{digits}`"),
        ),
        _ => Fault::unsupported(at, BACKREFERENCE),
    }
}

pub(super) fn of_translating(pattern: &str, error: &hir::Error) -> Fault {
    let (at, end) = (error.span().start.offset, error.span().end.offset);
    let text = &pattern[at..end];
    if *error.kind() != hir::ErrorKind::UnicodeNotAllowed {
        return Fault::syntax(at, error.kind().to_string());
    }
    let Some(name) = text.strip_prefix(r"\p").or(text.strip_prefix(r"\P")) else {
        let cause = format!(
            "{} is not one byte, and a class holds bytes; put the character beside the class, as in `(?:[a-z]|é)`",
            quoted(text)
        );
        return Fault::syntax(at, cause);
    };
    let name = name.trim_matches(['{', '}']);
    let advice = match PROPERTIES.iter().find(|(names, _)| names.contains(&name)) {
        Some((_, class)) if text.starts_with(r"\P") => {
            format!("for ASCII text, write `[^{}`", &class[1..])
        }
        Some((_, class)) => format!("for ASCII text, write `{class}`"),
        None => "list the characters that you need, as in `(?:[a-z]|é)`".to_owned(),
    };
    Fault::syntax(
        at,
        format!("{} is a Unicode class, but letters are bytes; {advice}", quoted(text)),
    )
}

/// For `\<` or `\>`, which the `regex` crate takes for the edge of a word, and most others for the character.
pub(super) fn of_angle(at: usize, is_start: bool) -> Fault {
    let (sign, edge) = if is_start { ('<', "start") } else { ('>', "end") };
    let cause = format!(
        r"dialects differ on `\{sign}`; write `{sign}` for the character, or `\b{{{edge}}}` for the {edge} of a word"
    );
    Fault::unsupported(at, cause)
}

//! Look-around, boundaries and anchors, against a plain backtracking matcher.

use std::collections::BTreeSet;

use itertools::Itertools;
use kesu::{EngineName, EngineStatus, InputErrorKind, Instance, ReadOptions, Syntax};
use serde_json::{Value, json};

use crate::common::Stream::Stdout;
use crate::common::{Scratch, finite, verified};

pub fn read(regex: &str) -> Result<Instance, kesu::InputError> {
    let mut options = ReadOptions::default();
    options.syntax = Some(Syntax::Bytes);
    Instance::from_regex(regex, &options)
}

pub fn accepts(instance: &Instance, word: &[u8]) -> bool {
    instance.accepts(&word.iter().map(u8::to_string).collect_vec())
}

/// Whether an assertion holds between two bytes, either of which is absent at an end of the word.
type Between = fn(Option<u8>, Option<u8>) -> bool;

enum Pattern {
    Class(&'static str, &'static [u8]),
    Edge(&'static str, Between),
    Row(Vec<Pattern>),
    Choice(Vec<Pattern>),
    Repeat(Box<Pattern>, usize, Option<usize>),
    Look { is_behind: bool, is_negated: bool, body: Box<Pattern> },
}

const LETTERS: &[u8] = b"ab\n\r";

/// Each with those of [`LETTERS`] that it holds.
const CLASSES: [(&str, &[u8]); 8] = [
    ("a", b"a"),
    ("a", b"a"),
    ("b", b"b"),
    (r"\n", b"\n"),
    (r"\w", b"ab"),
    (".", b"ab\r"),
    ("[^a]", b"b\n\r"),
    ("(?s:.)", LETTERS),
];

fn is_word(byte: Option<u8>) -> bool {
    byte.is_some_and(|byte| byte.is_ascii_alphabetic())
}

fn is_line_edge(byte: Option<u8>) -> bool {
    matches!(byte, None | Some(b'\n' | b'\r'))
}

const EDGES: [(&str, Between); 14] = [
    ("^", |before, _| before.is_none()),
    ("$", |_, after| after.is_none()),
    (r"\A", |before, _| before.is_none()),
    (r"\z", |_, after| after.is_none()),
    ("(?m:^)", |before, _| matches!(before, None | Some(b'\n'))),
    ("(?m:$)", |_, after| matches!(after, None | Some(b'\n'))),
    ("(?mR:^)", |before, after| {
        is_line_edge(before) && (before, after) != (Some(b'\r'), Some(b'\n'))
    }),
    ("(?mR:$)", |before, after| {
        is_line_edge(after) && (before, after) != (Some(b'\r'), Some(b'\n'))
    }),
    (r"\b", |before, after| is_word(before) != is_word(after)),
    (r"\B", |before, after| is_word(before) == is_word(after)),
    (r"\b{start}", |before, after| !is_word(before) && is_word(after)),
    (r"\b{end}", |before, after| is_word(before) && !is_word(after)),
    (r"\b{start-half}", |before, _| !is_word(before)),
    (r"\b{end-half}", |_, after| !is_word(after)),
];

impl Pattern {
    fn random(rng: &mut fastrand::Rng, depth: u32) -> Self {
        let inner = |rng: &mut fastrand::Rng| Pattern::random(rng, depth - 1);
        let several = |rng: &mut fastrand::Rng| (0..rng.usize(2..4)).map(|_| inner(rng)).collect();
        match if depth == 0 { rng.usize(..5) } else { rng.usize(3..16) } {
            0..4 => rng.choice(CLASSES).map(|(text, bytes)| Pattern::Class(text, bytes)).unwrap(),
            4 => rng.choice(EDGES).map(|(text, holds)| Pattern::Edge(text, holds)).unwrap(),
            5..8 => Pattern::Row(several(rng)),
            8..10 => Pattern::Choice(several(rng)),
            10..12 => {
                let (least, most) =
                    rng.choice([(0, None), (1, None), (0, Some(1)), (2, Some(3))]).unwrap();
                Pattern::Repeat(Box::new(inner(rng)), least, most)
            }
            _ => Pattern::Look {
                is_behind: rng.bool(),
                is_negated: rng.bool(),
                body: Box::new(inner(rng)),
            },
        }
    }

    fn text(&self) -> String {
        match self {
            Pattern::Class(text, _) | Pattern::Edge(text, _) => (*text).to_owned(),
            Pattern::Row(parts) => parts.iter().map(Pattern::text).join(""),
            Pattern::Choice(parts) => format!("({})", parts.iter().map(Pattern::text).join("|")),
            Pattern::Repeat(body, least, most) => {
                format!("(?:{}){{{least},{}}}", body.text(), most.iter().join(""))
            }
            Pattern::Look { is_behind, is_negated, body } => {
                let (side, sign) =
                    (if *is_behind { "<" } else { "" }, if *is_negated { '!' } else { '=' });
                format!("(?{side}{sign}{})", body.text())
            }
        }
    }

    /// Whether it matches from `at` to some end of which `then` approves, trying each way in turn.
    fn matches(&self, word: &[u8], at: usize, then: &dyn Fn(usize) -> bool) -> bool {
        match self {
            Pattern::Class(_, bytes) => {
                word.get(at).is_some_and(|it| bytes.contains(it)) && then(at + 1)
            }
            Pattern::Edge(_, holds) => {
                holds(at.checked_sub(1).map(|it| word[it]), word.get(at).copied()) && then(at)
            }
            Pattern::Row(parts) => Self::row_matches(parts, word, at, then),
            Pattern::Choice(parts) => parts.iter().any(|part| part.matches(word, at, then)),
            Pattern::Repeat(body, least, most) => body.repeats(*least, *most, word, at, then),
            Pattern::Look { is_behind, is_negated, body } => {
                let is_found = if *is_behind {
                    (0..=at).any(|start| body.matches(word, start, &|end| end == at))
                } else {
                    body.matches(word, at, &|_| true)
                };
                is_found != *is_negated && then(at)
            }
        }
    }

    fn row_matches(
        parts: &[Pattern],
        word: &[u8],
        at: usize,
        then: &dyn Fn(usize) -> bool,
    ) -> bool {
        let Some((first, rest)) = parts.split_first() else { return then(at) };
        first.matches(word, at, &|end| Self::row_matches(rest, word, end, then))
    }

    fn repeats(
        &self,
        least: usize,
        most: Option<usize>,
        word: &[u8],
        at: usize,
        then: &dyn Fn(usize) -> bool,
    ) -> bool {
        // A round that reads nothing is of use only to reach the least count.
        let again = |end: usize| {
            (least > 0 || end > at)
                && self.repeats(least.saturating_sub(1), most.map(|it| it - 1), word, end, then)
        };
        (least == 0 && then(at)) || (most != Some(0) && self.matches(word, at, &again))
    }
}

#[test]
fn random_regexes_accept_what_a_backtracking_matcher_does() {
    let of_length =
        |length| itertools::repeat_n(LETTERS.iter().copied(), length).multi_cartesian_product();
    let words: Vec<Vec<u8>> = (0..5).flat_map(of_length).collect();
    let (rng, mut languages) = (&mut fastrand::Rng::with_seed(9), BTreeSet::new());
    let anything = || Pattern::Repeat(Box::new(Pattern::Class("(?s:.)", LETTERS)), 0, None);
    for _ in 0..400 {
        // Most assertions leave no word unless there is room around them.
        let (before, after) = (rng.bool().then(anything), rng.bool().then(anything));
        let own = [Pattern::random(rng, 3), Pattern::random(rng, 2)];
        let pattern = Pattern::Row(before.into_iter().chain(own).chain(after).collect());
        let text = pattern.text();
        let instance = read(&text).unwrap_or_else(|error| panic!("{text}: {error}"));
        let mut language = Vec::new();
        for word in &words {
            let is_matched = pattern.matches(word, 0, &|end| end == word.len());
            assert_eq!(accepts(&instance, word), is_matched, "{text} on {}", word.escape_ascii());
            language.push(is_matched);
        }
        languages.insert(language);
    }
    assert!(languages.len() > 120, "{}", languages.len());
}

#[test]
fn flags_reach_into_assertions_and_do_not_leak_out() {
    for (regex, yes, no) in [
        (r"(?m)a$\n^b", "a\nb", "ab"),
        (r"(?i)(?!A).", "b", "a"),
        (r"(?=(?i)A)[aA]b", "Ab", "AB"),
        (r"(?x) . ( ?<! a ) \(?= [(?=]", "b(=?", "a(=?"),
        (r"(?=(?<name>a))(?<=^).", "a", "b"),
        (r".*\bé", "aé", " é"),
    ] {
        let instance = read(regex).unwrap();
        assert!(
            accepts(&instance, yes.as_bytes()) && !accepts(&instance, no.as_bytes()),
            "{regex}"
        );
    }
}

/// Certificates name these states, so the example of `docs/encoding.md` must never change.
#[test]
fn the_product_has_the_documented_states() {
    let converted: Value =
        serde_json::from_str(&read("(?!aa)[ab]{2}").unwrap().to_nfa_json().unwrap()).unwrap();
    let transitions = json!([
        ["0", null, "1"],
        ["1", "97", "2"],
        ["1", "98", "3"],
        ["2", "98", "4"],
        ["3", "97", "4"],
        ["3", "98", "4"]
    ]);
    assert_eq!(
        converted["nfa"],
        json!({"initial": ["0"], "final": ["4"], "transitions": transitions})
    );
}

#[test]
fn star_free_steps_aside_with_its_reason() {
    let instance = read("(?!.*ba)[ab]*").unwrap();
    assert_eq!(verified(&instance), finite(1));
    let report = kesu::verify(&instance, &Default::default());
    let star_free = report.engines.iter().find(|it| it.name == EngineName::StarFree).unwrap();
    assert_eq!(star_free.status, EngineStatus::Skipped);
    assert!(star_free.reason.as_ref().unwrap().contains("assertions"));
}

#[test]
fn assertions_that_leave_no_word_get_a_warning() {
    let warnings = read("a(?=b)").unwrap().warnings().join("");
    assert!(
        ["column 2", "whole word", "`.*`"].iter().all(|it| warnings.contains(it)),
        "{warnings}"
    );
    assert!(read("a(?=b).*").unwrap().warnings().is_empty());
}

#[test]
fn a_product_that_is_too_large_names_the_assertion_to_blame() {
    for (regex, culprit) in [
        (r"\b(?=.*x)(?=[ab]*a[ab]{40}c)(?!.*y)[a-z]*", "`(?=[ab]*a[ab]{40}c)`"),
        (r"(?!.{1,60}z)[ab]*(?<=a[ab]{30})\b", "`(?<=a[ab]{30})`"),
    ] {
        let command = format!("verify --syntax bytes --regex '{regex}'");
        Scratch::new()
            .kesu(&format!("{command} --memory 32M"))
            .exits(3)
            .says(Stdout, "memory")
            .says(Stdout, culprit);
        Scratch::new().kesu(&format!("{command} --timeout 0.2")).says(Stdout, culprit);
    }
    let error = read(r"\b(?:(?![ab]{1100}c)[ab])*").unwrap_err();
    assert_eq!((error.kind(), error.position()), (InputErrorKind::Limit, Some((1, 6))));
}

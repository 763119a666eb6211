//! Gets look-around past `regex-syntax`, which knows it only to refuse it.
//!
//! Each one is swapped for a plain group that opens with as many characters, so that all places stay.
//! The parser decides what is one: it reports the first with its place, and confirms guesses at the rest.
//! In the tree those groups then become captures with numbers of their own, since a capture is what
//! survives translation.

use std::borrow::Cow;
use std::ops::Range;

use regex_syntax::ast::ErrorKind::{ClassRangeLiteral, ClassUnclosed};
use regex_syntax::ast::{self, Ast, GroupKind};

use super::assertions::Direction;
use super::{bytes_advice, class_signs};
use crate::model::Budget;
use crate::model::fault::Fault;
use crate::model::listing::MAX_DEPTH;

/// `regex-syntax` counts a group, its union, its concatenation and its repeat as a level each.
const TREE_DEPTH: u32 = 4 * MAX_DEPTH as u32 + 8;

/// The work of parsing a byte of the pattern.
const CHARACTER_WORK: usize = 100;

/// How each kind opens, after its bracket, and its stand-in. The flag `U` bears only on greed, which changes no word.
const OPENINGS: [(&str, &str, Direction, bool); 4] = [
    ("?=", "?:", Direction::Ahead, false),
    ("?!", "?:", Direction::Ahead, true),
    ("?<=", "?U:", Direction::Behind, false),
    ("?<!", "?U:", Direction::Behind, true),
];

pub(super) struct LookAround {
    pub(super) direction: Direction,
    pub(super) is_negated: bool,
    pub(super) span: Range<usize>,
}

/// In the order of their places.
#[derive(Default)]
pub(super) struct LookArounds(Vec<LookAround>);

impl LookArounds {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The one that the capture with this number stands for. They count down from the top, where no real capture gets.
    pub(super) fn of_capture(&self, number: u32) -> Option<&LookAround> {
        self.0.get((u32::MAX - number) as usize)
    }

    /// Returns whether each opens a group of `tree`.
    fn make_captures(&mut self, tree: &mut Ast) -> Vec<bool> {
        let (mut pending, mut is_group) = (vec![tree], vec![false; self.0.len()]);
        while let Some(node) = pending.pop() {
            match node {
                Ast::Group(group) => {
                    let start = group.span.start.offset;
                    if let Ok(place) = self.0.binary_search_by_key(&start, |it| it.span.start) {
                        (self.0[place].span.end, is_group[place]) = (group.span.end.offset, true);
                        group.kind = GroupKind::CaptureIndex(u32::MAX - place as u32);
                    }
                    pending.push(&mut group.ast);
                }
                Ast::Repetition(repeat) => pending.push(&mut repeat.ast),
                Ast::Alternation(union) => pending.extend(&mut union.asts),
                Ast::Concat(concat) => pending.extend(&mut concat.asts),
                _ => {}
            }
        }
        is_group
    }
}

fn parser() -> ast::parse::Parser {
    ast::parse::ParserBuilder::new().nest_limit(TREE_DEPTH).build()
}

/// `text` with all its look-arounds swapped, and those, if a guess finds them. Asking the parser for one at a time
/// would take quadratic time. What only looks like one, as in a class, opens no group and is left out of the next try.
fn swap_all(text: &str, budget: &Budget) -> Result<Option<(String, LookArounds)>, Fault> {
    let opening_at = |start: usize| OPENINGS.iter().find(|it| text[start + 1..].starts_with(it.0));
    let guess = |(start, _)| {
        let &(own, _, direction, is_negated) = opening_at(start)?;
        Some(LookAround { direction, is_negated, span: start..start + 1 + own.len() })
    };
    let mut guessed = LookArounds(text.match_indices('(').filter_map(guess).collect());
    loop {
        budget.spend(CHARACTER_WORK * text.len())?;
        let mut swapped = text.to_owned();
        for start in guessed.0.iter().map(|it| it.span.start) {
            let stand_in = opening_at(start).expect("it was guessed there").1;
            swapped.replace_range(start + 1..=start + stand_in.len(), stand_in);
        }
        let Ok(mut tree) = parser().parse(&swapped) else { return Ok(None) };
        let is_group = guessed.make_captures(&mut tree);
        if !is_group.contains(&false) {
            return Ok(Some((swapped, guessed)));
        }
        guessed.0 =
            guessed.0.into_iter().zip(is_group).filter_map(|(it, is)| is.then_some(it)).collect();
    }
}

pub(super) fn parse(pattern: &str, budget: &Budget) -> Result<(Ast, LookArounds), Fault> {
    let (mut plain, mut found) = (Cow::Borrowed(pattern), LookArounds::default());
    // Once a class has been refused: that error, and the places of the signs that are taken for letters since.
    let mut signs: Option<(ast::Error, Vec<usize>)> = None;
    let mut may_guess = true;
    loop {
        let error = match parser().parse(&plain) {
            Ok(mut tree) => {
                if let Some((refusal, places)) = &signs
                    && !class_signs::restore(&mut tree, pattern, places)
                {
                    return Err(bytes_advice::of_parsing(pattern, refusal));
                }
                if !found.is_empty() && found.make_captures(&mut tree).contains(&false) {
                    let cause = "a look-around cannot be told from a class; write `\\[` for each `[` that is a letter";
                    return Err(Fault::syntax(found.0[0].span.start, cause));
                }
                return Ok((tree, found));
            }
            Err(error) => error,
        };
        if signs.is_none() && matches!(error.kind(), ClassUnclosed | ClassRangeLiteral) {
            // The classes now end elsewhere, so other text may be a look-around than before.
            (plain, found) = (Cow::Borrowed(pattern), LookArounds::default());
            let places = class_signs::places(pattern);
            places
                .iter()
                .for_each(|&at| plain.to_mut().replace_range(at..=at, class_signs::STAND_IN));
            (signs, may_guess) = (Some((error, places)), true);
            continue;
        }
        let span = error.span().start.offset..error.span().end.offset;
        let opening = OPENINGS.iter().find(|(own, ..)| plain[span.clone()].ends_with(own));
        let (ast::ErrorKind::UnsupportedLookAround, Some(&(_, stand_in, direction, is_negated))) =
            (error.kind(), opening)
        else {
            return Err(bytes_advice::of_parsing(pattern, &error));
        };
        budget.spend(CHARACTER_WORK * span.end + pattern.len())?;
        plain.to_mut().replace_range(span.end - stand_in.len()..span.end, stand_in);
        found.0.push(LookAround { direction, is_negated, span });
        if std::mem::take(&mut may_guess)
            && let Some((swapped, others)) = swap_all(&plain, budget)?
        {
            plain = swapped.into();
            found.0.extend(others.0);
        }
    }
}

/// A regex of look-around that means the same as a boundary or an anchor.
pub(super) fn spelled_out(look: regex_syntax::hir::Look) -> &'static str {
    use regex_syntax::hir::Look::*;

    match look {
        Start => r"(?<![\x00-\xff])",
        End => r"(?![\x00-\xff])",
        StartLF => r"(?<![^\n])",
        EndLF => r"(?![^\n])",
        StartCRLF => r"(?<![^\r\n])(?!(?<=\r)\n)",
        EndCRLF => r"(?![^\r\n])(?!(?<=\r)\n)",
        // The Unicode kinds never come, as the flag `u` is refused.
        WordAscii | WordUnicode => r"(?<=\w)(?!\w)|(?<!\w)(?=\w)",
        WordAsciiNegate | WordUnicodeNegate => r"(?<=\w)(?=\w)|(?<!\w)(?!\w)",
        WordStartAscii | WordStartUnicode => r"(?<!\w)(?=\w)",
        WordEndAscii | WordEndUnicode => r"(?<=\w)(?!\w)",
        WordStartHalfAscii | WordStartHalfUnicode => r"(?<!\w)",
        WordEndHalfAscii | WordEndHalfUnicode => r"(?!\w)",
    }
}

//! Gets look-around past `regex-syntax`, which knows it only to refuse it.
//!
//! The parser reports each one with its place. It is swapped for a plain group that opens with as many
//! characters, so that all places stay, and the pattern is parsed again. In the tree those groups
//! then become captures with numbers of their own, since a capture is what survives translation.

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

    fn make_captures(&mut self, tree: &mut Ast) {
        let mut pending = vec![tree];
        while let Some(node) = pending.pop() {
            match node {
                Ast::Group(group) => {
                    let start = group.span.start.offset;
                    if let Ok(place) = self.0.binary_search_by_key(&start, |it| it.span.start) {
                        self.0[place].span.end = group.span.end.offset;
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
    }
}

pub(super) fn parse(pattern: &str, budget: &Budget) -> Result<(Ast, LookArounds), Fault> {
    let (mut plain, mut found) = (Cow::Borrowed(pattern), LookArounds::default());
    // Once a class has been refused: that error, and the places of the signs that are taken for letters since.
    let mut signs: Option<(ast::Error, Vec<usize>)> = None;
    loop {
        let mut parser = ast::parse::ParserBuilder::new().nest_limit(TREE_DEPTH).build();
        let error = match parser.parse(&plain) {
            Ok(mut tree) => {
                if let Some((refusal, places)) = &signs
                    && !class_signs::restore(&mut tree, pattern, places)
                {
                    return Err(bytes_advice::of_parsing(pattern, refusal));
                }
                if !found.is_empty() {
                    found.make_captures(&mut tree);
                }
                return Ok((tree, found));
            }
            Err(error) => error,
        };
        if signs.is_none() && matches!(error.kind(), ClassUnclosed | ClassRangeLiteral) {
            let places = class_signs::places(pattern);
            places
                .iter()
                .for_each(|&at| plain.to_mut().replace_range(at..=at, class_signs::STAND_IN));
            signs = Some((error, places));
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

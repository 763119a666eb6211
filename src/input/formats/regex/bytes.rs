//! The `bytes` regex syntax: the `regex` crate's, with Unicode off, matching whole words.

use regex_syntax::ast::{self, AssertionKind, Ast, Flag, RepetitionKind, RepetitionRange};
use regex_syntax::hir::{self, Class, Hir, HirKind};
use regex_syntax::utf8::Utf8Sequences;

use super::bytes_doubts;
use super::formal::no_lower_count;
use crate::input::draft::{MAX_DEPTH, too_deep};
use crate::input::error::Fault;
use crate::input::warnings::Warnings;
use crate::model::{Budget, Letter, NodeId, Regex, quoted};

/// `regex-syntax` counts a group, its union, its concatenation and its repeat as a level each.
const TREE_DEPTH: u32 = 4 * MAX_DEPTH as u32 + 8;

/// What `regex-syntax` needs for its two trees, for each byte of the pattern.
const BYTES_PER_CHARACTER: u64 = 400;

pub(super) fn parse(
    pattern: &str,
    warnings: &mut Warnings,
    budget: &Budget,
) -> Result<Regex, Fault> {
    budget.hold(BYTES_PER_CHARACTER * pattern.len() as u64)?;
    let mut parser = ast::parse::ParserBuilder::new().nest_limit(TREE_DEPTH).build();
    let tree = parser.parse(pattern).map_err(|error| explain(pattern, &error))?;
    check_depth_and_assertions(pattern, &tree)?;
    bytes_doubts::watch(pattern, &tree, warnings);
    let mut translator =
        hir::translate::TranslatorBuilder::new().unicode(false).utf8(false).build();
    let tree = translator
        .translate(pattern, &tree)
        .map_err(|error| Fault::syntax(error.span().start.offset, error.kind().to_string()))?;

    let mut regex = Regex::default();
    regex.is_bytes = true;
    for byte in 0..=u8::MAX {
        regex.letter(itoa::Buffer::new().format(byte));
    }
    hir::visit(&tree, Converter { regex, finished: Vec::new(), budget })
}

fn explain(pattern: &str, error: &ast::Error) -> Fault {
    let at = error.span().start.offset;
    let most = pattern[at..].strip_prefix(',').and_then(|rest| Some(rest.split_once('}')?.0));
    match (error.kind(), most.filter(|most| most.parse::<u64>().is_ok())) {
        (ast::ErrorKind::NestLimitExceeded(_), _) => too_deep(at),
        (ast::ErrorKind::RepetitionCountDecimalEmpty, Some(most)) => no_lower_count(at, most),
        (kind, _) => Fault::syntax(at, kind.to_string()),
    }
}

/// Refuses deep nesting, Unicode mode, and assertions but two:
/// `^` with nothing before it and `$` with nothing after it always hold on a whole word.
fn check_depth_and_assertions(pattern: &str, tree: &Ast) -> Result<(), Fault> {
    let mut pending = vec![(tree, 0, true, true)];
    while let Some((node, depth, at_start, at_end)) = pending.pop() {
        let flags = match node {
            Ast::Flags(set) => Some(&set.flags),
            Ast::Group(group) => group.flags(),
            _ => None,
        };
        if let Some(flags) = flags.filter(|flags| flags.flag_state(Flag::Unicode) == Some(true)) {
            return Err(Fault::unsupported(
                flags.span.start.offset,
                "the flag `u` is not supported: letters are bytes, and Unicode is off",
            ));
        }
        match node {
            Ast::Assertion(assertion) => {
                let reason = match assertion.kind {
                    AssertionKind::StartLine | AssertionKind::StartText if at_start => continue,
                    AssertionKind::EndLine | AssertionKind::EndText if at_end => continue,
                    AssertionKind::StartLine | AssertionKind::StartText => {
                        "is accepted only at the start"
                    }
                    AssertionKind::EndLine | AssertionKind::EndText => {
                        "is accepted only at the end"
                    }
                    _ => "is a word boundary, which is not supported",
                };
                let (start, end) = (assertion.span.start.offset, assertion.span.end.offset);
                let name = quoted(&pattern[start..end]);
                return Err(Fault::unsupported(start, format!("the assertion {name} {reason}")));
            }
            Ast::Group(group) if depth == MAX_DEPTH => {
                return Err(too_deep(group.span.start.offset));
            }
            Ast::Group(group) => pending.push((&group.ast, depth + 1, at_start, at_end)),
            Ast::Repetition(repeat) => {
                let once = match repeat.op.kind {
                    RepetitionKind::ZeroOrOne => true,
                    RepetitionKind::Range(
                        RepetitionRange::Exactly(most) | RepetitionRange::Bounded(_, most),
                    ) => most <= 1,
                    _ => false,
                };
                pending.push((&repeat.ast, depth, at_start && once, at_end && once));
            }
            Ast::Alternation(union) => {
                pending.extend(
                    union.asts.iter().rev().map(|branch| (branch, depth, at_start, at_end)),
                );
            }
            Ast::Concat(concat) => {
                let reads =
                    |part: &Ast| !matches!(part, Ast::Empty(_) | Ast::Flags(_) | Ast::Assertion(_));
                let first = concat.asts.iter().position(reads).unwrap_or(usize::MAX);
                let last = concat.asts.iter().rposition(reads).unwrap_or(0);
                for (place, part) in concat.asts.iter().enumerate().rev() {
                    pending.push((
                        part,
                        depth,
                        at_start && place <= first,
                        at_end && place >= last,
                    ));
                }
            }
            _ => {}
        }
    }
    Ok(())
}

struct Converter<'a> {
    regex: Regex,
    /// The nodes of subtrees whose parent is still to come.
    finished: Vec<NodeId>,
    budget: &'a Budget,
}

impl Converter<'_> {
    fn bytes_in(&mut self, ranges: impl IntoIterator<Item = (u8, u8)>) -> NodeId {
        let bytes = ranges.into_iter().flat_map(|(first, last)| first..=last);
        self.regex.one_of(bytes.map(|byte| Letter(byte.into())).collect())
    }

    fn class(&mut self, class: &Class) -> NodeId {
        let class = match class {
            Class::Bytes(class) => {
                return self.bytes_in(class.iter().map(|r| (r.start(), r.end())));
            }
            Class::Unicode(class) => class,
        };
        let mut branches = Vec::new();
        for sequence in
            class.iter().flat_map(|range| Utf8Sequences::new(range.start(), range.end()))
        {
            let parts =
                sequence.as_slice().iter().map(|r| self.bytes_in([(r.start, r.end)])).collect();
            branches.push(self.regex.concat(parts));
        }
        self.regex.union(branches)
    }
}

impl hir::Visitor for Converter<'_> {
    type Output = Regex;
    type Err = Fault;

    fn visit_post(&mut self, tree: &Hir) -> Result<(), Fault> {
        self.budget.spend(256)?;
        self.budget.hold(self.regex.bytes())?;
        let children = self.finished.split_off(self.finished.len() - tree.kind().subs().len());
        let node = match tree.kind() {
            HirKind::Empty | HirKind::Look(_) => self.regex.epsilon(),
            HirKind::Literal(bytes) => {
                self.regex.word(bytes.0.iter().map(|&byte| Letter(byte.into())))
            }
            HirKind::Class(class) => self.class(class),
            HirKind::Repetition(repeat) => {
                self.regex.repeat(children[0], repeat.min.into(), repeat.max.map(u64::from))
            }
            HirKind::Capture(_) | HirKind::Concat(_) => self.regex.concat(children),
            HirKind::Alternation(_) => self.regex.union(children),
        };
        self.finished.push(node);
        Ok(())
    }

    fn finish(mut self) -> Result<Regex, Fault> {
        self.regex.root = self.finished[0];
        Ok(self.regex)
    }
}

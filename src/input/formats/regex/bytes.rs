//! The `bytes` regex syntax: the `regex` crate's, with Unicode off, matching whole words.

use std::ops::Range;

use regex_syntax::ast::{AssertionKind, Ast, Flag, RepetitionKind, RepetitionRange};
use regex_syntax::hir::{self, Class, Hir, HirKind, Look};
use regex_syntax::utf8::Utf8Sequences;

use super::assertions::{Assertion, Marked};
use super::look_around::{self, LookAround, LookArounds};
use super::{bytes_advice, bytes_doubts};
use crate::model::fault::Fault;
use crate::model::listing::{MAX_DEPTH, too_deep};
use crate::model::warning_list::Warnings;
use crate::model::{Budget, Letter, NodeId, Regex};

/// What `regex-syntax` needs for its two trees, for each byte of the pattern.
const BYTES_PER_CHARACTER: u64 = 400;

pub(super) fn parse(
    pattern: &str,
    warnings: &mut Warnings,
    budget: &Budget,
) -> Result<Marked, Fault> {
    budget.hold(BYTES_PER_CHARACTER * pattern.len() as u64)?;
    let (tree, look_arounds) = look_around::parse(pattern, budget)?;
    let edges = survey(&tree)?;
    bytes_doubts::watch(pattern, &tree, warnings);

    let mut regex = Regex::default();
    regex.is_bytes = true;
    for byte in 0..=u8::MAX {
        regex.letter(itoa::Buffer::new().format(byte));
    }
    let mut marked = Marked { regex, assertions: Vec::new() };
    // Certificates rely on a regex with only outer anchors having the automaton that it has without them.
    let edge = edges.first_inner.or(edges.first.filter(|_| !look_arounds.is_empty()));
    let converter = Converter::new(&mut marked, &look_arounds, Role::Pattern { edge }, budget);
    marked.regex.root = hir::visit(&translate(pattern, &tree)?, converter)?;
    Ok(marked)
}

fn translate(pattern: &str, tree: &Ast) -> Result<Hir, Fault> {
    let mut translator =
        hir::translate::TranslatorBuilder::new().unicode(false).utf8(false).build();
    translator
        .translate(pattern, tree)
        .map_err(|error| bytes_advice::of_translating(pattern, &error))
}

/// Where a pattern's boundaries and anchors are.
#[derive(Default)]
struct Edges {
    first: Option<Range<usize>>,
    /// The first that can fail. `^` with nothing before it and `$` with nothing after it always hold on a whole word.
    first_inner: Option<Range<usize>>,
}

/// Finds the edges, and refuses deep nesting and Unicode mode.
fn survey(tree: &Ast) -> Result<Edges, Fault> {
    let mut edges = Edges::default();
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
                let span = assertion.span.start.offset..assertion.span.end.offset;
                let is_outer = match assertion.kind {
                    AssertionKind::StartLine | AssertionKind::StartText => at_start,
                    AssertionKind::EndLine | AssertionKind::EndText => at_end,
                    AssertionKind::WordBoundaryStartAngle => {
                        return Err(bytes_advice::of_angle(span.start, true));
                    }
                    AssertionKind::WordBoundaryEndAngle => {
                        return Err(bytes_advice::of_angle(span.start, false));
                    }
                    _ => false,
                };
                if !is_outer {
                    edges.first_inner.get_or_insert(span.clone());
                }
                edges.first.get_or_insert(span);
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
    Ok(edges)
}

/// What is being converted.
enum Role {
    /// The user's pattern. Its boundaries and anchors count if there is an `edge`, which messages then name for all of them.
    Pattern { edge: Option<Range<usize>> },
    /// The look-around that stands for the boundary or anchor at this place.
    StandIn(Range<usize>),
}

struct Converter<'a> {
    marked: &'a mut Marked,
    look_arounds: &'a LookArounds,
    role: Role,
    /// Each kind of boundary or anchor so far, which is spelled out only once.
    looks: Vec<(Look, NodeId)>,
    /// The nodes of subtrees whose parent is still to come.
    finished: Vec<NodeId>,
    budget: &'a Budget,
}

impl<'a> Converter<'a> {
    fn new(
        marked: &'a mut Marked,
        look_arounds: &'a LookArounds,
        role: Role,
        budget: &'a Budget,
    ) -> Self {
        Converter { marked, look_arounds, role, looks: Vec::new(), finished: Vec::new(), budget }
    }

    fn look(&mut self, look: Look) -> Result<NodeId, Fault> {
        let Role::Pattern { edge: Some(edge) } = &self.role else {
            return Ok(self.marked.regex.epsilon());
        };
        if let Some(&(_, node)) = self.looks.iter().find(|(known, _)| *known == look) {
            return Ok(node);
        }
        let (text, role) = (look_around::spelled_out(look), Role::StandIn(edge.clone()));
        let (tree, look_arounds) = look_around::parse(text, self.budget)?;
        let converter = Converter::new(self.marked, &look_arounds, role, self.budget);
        let node = hir::visit(&translate(text, &tree)?, converter)?;
        self.looks.push((look, node));
        Ok(node)
    }

    fn look_around(&mut self, own: &LookAround, body: NodeId) -> NodeId {
        let LookAround { direction, is_negated, .. } = *own;
        let span = match &self.role {
            Role::Pattern { .. } => own.span.clone(),
            Role::StandIn(edge) => edge.clone(),
        };
        self.marked.mark(Assertion { direction, is_negated, body, span })
    }

    fn bytes_in(&mut self, ranges: impl IntoIterator<Item = (u8, u8)>) -> NodeId {
        let bytes = ranges.into_iter().flat_map(|(first, last)| first..=last);
        self.marked.regex.one_of(bytes.map(|byte| Letter(byte.into())).collect())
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
            branches.push(self.marked.regex.concat(parts));
        }
        self.marked.regex.union(branches)
    }
}

impl hir::Visitor for Converter<'_> {
    type Output = NodeId;
    type Err = Fault;

    fn visit_post(&mut self, tree: &Hir) -> Result<(), Fault> {
        self.budget.spend(256)?;
        self.budget.hold(self.marked.regex.bytes())?;
        let children = self.finished.split_off(self.finished.len() - tree.kind().subs().len());
        let node = match tree.kind() {
            HirKind::Empty => self.marked.regex.epsilon(),
            HirKind::Look(look) => self.look(*look)?,
            HirKind::Literal(bytes) => {
                self.marked.regex.word(bytes.0.iter().map(|&byte| Letter(byte.into())))
            }
            HirKind::Class(class) => self.class(class),
            HirKind::Repetition(repeat) => {
                self.marked.regex.repeat(children[0], repeat.min.into(), repeat.max.map(u64::from))
            }
            HirKind::Capture(capture) => match self.look_arounds.of_capture(capture.index) {
                Some(own) => self.look_around(own, children[0]),
                None => children[0],
            },
            HirKind::Concat(_) => self.marked.regex.concat(children),
            HirKind::Alternation(_) => self.marked.regex.union(children),
        };
        self.finished.push(node);
        Ok(())
    }

    fn finish(self) -> Result<NodeId, Fault> {
        Ok(self.finished[0])
    }
}

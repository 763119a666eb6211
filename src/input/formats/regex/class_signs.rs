//! The signs in a class that PCRE, Python and Java's users write as letters, and that `regex-syntax` refuses.
//!
//! These are a `[` that opens nothing, and a `-` after a shorthand such as `\w`. Each is swapped for a plain letter, so
//! that all places stay, and is put back into the tree.

use regex_syntax::ast::{Ast, ClassAsciiKind, ClassSet, ClassSetItem, Literal};

/// It comes just before `[`, so a range that ends in it stays in order.
pub(super) const STAND_IN: &str = "Z";

/// The length of the POSIX class with which `text` begins, if it does.
fn posix_class(text: &str) -> Option<usize> {
    let inside = text.strip_prefix("[:")?;
    let end = inside.find(|c: char| !c.is_ascii_lowercase() && c != '^')?;
    ClassAsciiKind::from_name(inside[..end].trim_start_matches('^'))?;
    inside[end..].starts_with(":]").then_some(end + "[::]".len())
}

/// The places of those signs in increasing order, if no class of `pattern` holds another.
pub(super) fn places(pattern: &str) -> Vec<usize> {
    let (bytes, mut found) = (pattern.as_bytes(), Vec::new());
    // In a class, the place of its first letter, which may be a `]`.
    let (mut place, mut first) = (0, None);
    while place < bytes.len() {
        let mut length = 1;
        match (&bytes[place..], first) {
            ([b'\\', b'd' | b'D' | b'w' | b'W' | b's' | b'S', b'-', ..], Some(_)) => {
                found.push(place + 2);
                length = 3;
            }
            ([b'\\', ..], _) => length = 2,
            ([b'[', b'^', ..], None) => first = Some(place + 2),
            ([b'[', ..], None) => first = Some(place + 1),
            ([b'[', ..], Some(_)) => match posix_class(&pattern[place..]) {
                Some(whole) => length = whole,
                None => found.push(place),
            },
            ([b']', ..], Some(own)) if own < place => first = None,
            _ => {}
        }
        place += length;
    }
    found
}

/// Gives the letters at `places` in `set` their characters in `pattern`, and returns how many there were.
fn restore_in(set: &mut ClassSet, pattern: &str, places: &[usize]) -> usize {
    let (mut sets, mut items, mut count) = (vec![set], Vec::new(), 0);
    let mut restore = |letter: &mut Literal| {
        if places.binary_search(&letter.span.start.offset).is_ok() {
            letter.c = pattern.as_bytes()[letter.span.start.offset].into();
            count += 1;
        }
    };
    while let Some(set) = sets.pop() {
        match set {
            ClassSet::Item(item) => items.push(item),
            ClassSet::BinaryOp(op) => sets.extend([&mut *op.lhs, &mut *op.rhs]),
        }
    }
    while let Some(item) = items.pop() {
        match item {
            ClassSetItem::Literal(letter) => restore(letter),
            ClassSetItem::Range(range) => {
                [&mut range.start, &mut range.end].into_iter().for_each(&mut restore)
            }
            ClassSetItem::Union(union) => items.extend(&mut union.items),
            _ => {}
        }
    }
    count
}

/// Puts the signs at `places` back into `tree`. Returns whether each was indeed a letter of a class, which a bracket
/// in a comment under `(?x)` can make untrue.
pub(super) fn restore(tree: &mut Ast, pattern: &str, places: &[usize]) -> bool {
    let (mut pending, mut count) = (vec![tree], 0);
    while let Some(node) = pending.pop() {
        match node {
            Ast::ClassBracketed(class) => count += restore_in(&mut class.kind, pattern, places),
            Ast::Group(group) => pending.push(&mut group.ast),
            Ast::Repetition(repeat) => pending.push(&mut repeat.ast),
            Ast::Alternation(union) => pending.extend(&mut union.asts),
            Ast::Concat(concat) => pending.extend(&mut concat.asts),
            _ => {}
        }
    }
    count == places.len()
}

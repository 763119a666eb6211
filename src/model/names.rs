//! Names of states and letters: compact storage, the canonical order, and safe display.

use std::cmp::Ordering;
use std::fmt::{self, Write};

use foldhash::HashMap;

/// The canonical order: shorter first, then by UTF-8 bytes. Numerals fall in numeric order.
pub(crate) fn shortlex(a: &str, b: &str) -> Ordering {
    a.len().cmp(&b.len()).then_with(|| a.cmp(b))
}

/// Whether an instance reads this letter as an empty move.
pub(crate) fn spells_empty_move(letter: &str) -> bool {
    letter.is_empty() || letter == "ε"
}

/// `1 file`, `2 files`.
pub(crate) fn counted(count: impl fmt::Display, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

/// A list of names in one allocation.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Names {
    text: String,
    ends: Vec<usize>,
}

impl Names {
    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(crate) fn bytes(&self) -> usize {
        self.text.len() + size_of::<usize>() * self.ends.len()
    }

    /// Whether every name is printable ASCII without spaces.
    pub(crate) fn is_plain(&self) -> bool {
        self.text.bytes().all(|byte| byte.is_ascii_graphic())
    }

    pub(crate) fn get(&self, index: usize) -> &str {
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        &self.text[start..self.ends[index]]
    }

    pub(crate) fn push(&mut self, name: &str) -> usize {
        self.text.push_str(name);
        self.ends.push(self.text.len());
        self.ends.len() - 1
    }

    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.len()).map(|index| self.get(index))
    }

    /// The place of `name` in a list that is in canonical order.
    pub(crate) fn find(&self, name: &str) -> Option<usize> {
        let (mut low, mut high) = (0, self.len());
        while low < high {
            let middle = low + (high - low) / 2;
            match shortlex(self.get(middle), name) {
                Ordering::Less => low = middle + 1,
                Ordering::Greater => high = middle,
                Ordering::Equal => return Some(middle),
            }
        }
        None
    }

    /// The names marked in `keep` in canonical order, and the new place of each old one.
    pub(crate) fn canonical(&self, keep: &[bool]) -> (Names, Vec<u32>) {
        // Most comparisons are settled by the length and the first seven bytes, as one integer.
        let prefix = |name: &str| match name.len() {
            0..8 => short_key(name).swap_bytes().rotate_right(8),
            _ => u64::MAX,
        };
        let kept = (0..self.len()).filter(|&index| keep[index]);
        let mut order: Vec<(u64, usize)> = kept.map(|i| (prefix(self.get(i)), i)).collect();
        order.sort_unstable_by(|a, b| {
            a.0.cmp(&b.0).then_with(|| shortlex(self.get(a.1), self.get(b.1)))
        });
        let mut sorted = Names::default();
        let mut place = vec![u32::MAX; self.len()];
        for (_, old) in order {
            place[old] = sorted.push(self.get(old)) as u32;
        }
        (sorted, place)
    }
}

impl<'a> FromIterator<&'a str> for Names {
    fn from_iter<I: IntoIterator<Item = &'a str>>(names: I) -> Self {
        let mut all = Names::default();
        for name in names {
            all.push(name);
        }
        all
    }
}

/// A name of up to seven bytes as one integer: the bytes from the low end, the length on top.
fn short_key(name: &str) -> u64 {
    name.bytes().rev().fold(0, |key, byte| key << 8 | u64::from(byte)) | (name.len() as u64) << 56
}

/// Gives each distinct name a number, in order of first appearance.
#[derive(Clone, Debug, Default)]
pub(crate) struct Interner {
    names: Names,
    short: HashMap<u64, u32>,
    long: HashMap<Box<str>, u32>,
}

impl Interner {
    pub(crate) fn names(&self) -> &Names {
        &self.names
    }

    pub(crate) fn into_names(self) -> Names {
        self.names
    }

    pub(crate) fn intern(&mut self, name: &str) -> u32 {
        if name.len() < 8 {
            let names = &mut self.names;
            return *self.short.entry(short_key(name)).or_insert_with(|| names.push(name) as u32);
        }
        if let Some(&number) = self.long.get(name) {
            return number;
        }
        let number = self.names.push(name) as u32;
        self.long.insert(name.into(), number);
        number
    }
}

/// The short names of an [`Interner`] that were looked up last, one for each of a few hash values.
pub(crate) struct Recent(Box<[(u64, u32); 1024]>);

impl Recent {
    pub(crate) fn new() -> Self {
        Recent(Box::new([(u64::MAX, 0); 1024]))
    }

    /// The number of a known name that is the first `length` (below 8) little-endian bytes of `word`.
    #[inline(always)]
    pub(crate) fn known(&mut self, names: &Interner, (word, length): (u64, usize)) -> Option<u32> {
        let key = word & ((1 << (8 * length)) - 1) | (length as u64) << 56;
        let entry = &mut self.0[(key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 54) as usize];
        if entry.0 != key {
            *entry = (key, *names.short.get(&key)?);
        }
        Some(entry.1)
    }
}

/// Displays users' text with control and direction characters spelled out.
pub(crate) struct Visible<'a>(pub(crate) &'a str);

impl fmt::Display for Visible<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.chars().try_for_each(|c| {
            if must_be_spelled_out(c) {
                write!(out, "{}", c.escape_default())
            } else {
                out.write_char(c)
            }
        })
    }
}

/// Whether printing `c` as it is could mislead a reader. All of these are below U+10000.
pub(crate) fn must_be_spelled_out(c: char) -> bool {
    c.is_control() || is_invisible(c) || c == '\u{61c}'
}

/// Characters that take no room or reorder a line, and the two that XML forbids.
pub(crate) fn is_invisible(c: char) -> bool {
    matches!(c, '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{2069}')
        || matches!(c, '\u{feff}' | '\u{fffe}' | '\u{ffff}')
}

/// A name as messages quote it: visible, and cut short if it is long.
pub(crate) fn quoted(name: &str) -> String {
    match name.char_indices().nth(60) {
        Some((cut, _)) => format!("`{}…`", Visible(&name[..cut])),
        None => format!("`{}`", Visible(name)),
    }
}

/// `a, b, c, d and 7 more`.
pub(crate) fn first_few(mut items: impl Iterator<Item = String>) -> String {
    let first = items.by_ref().take(4).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => first,
        more => format!("{first} and {more} more"),
    }
}

/// The end of a message about an unknown name: the nearest of `known`, if there is any.
pub(crate) fn suggestion<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> String {
    let short = |name: &str| name.chars().take(64).collect::<String>().to_lowercase();
    let name = short(name);
    let distance = |other: &&str| {
        let other = short(other);
        // Half of a pair is nearer to that pair than its spelling suggests.
        let half = other.split('/').map(|half| strsim::osa_distance(&name, half) + 1).min();
        half.into_iter().fold(strsim::osa_distance(&name, &other), usize::min)
    };
    let nearest = known.take(100_000).min_by_key(distance);
    nearest.map_or(String::new(), |nearest| format!("; the nearest is {}", quoted(nearest)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn canonical_order_is_shortlex_for_short_and_long_names() {
        let sorted =
            ["", "9", "b", "10", "a\0", "ab", "ba", "é", "abcdefg", "abcdefgh", "baaaaaaa"];
        let mut interner = Interner::default();
        for name in sorted.iter().rev().chain(&sorted) {
            interner.intern(name);
        }
        let (names, place) = interner.names().canonical(&[true; 11]);
        assert_eq!(names.iter().collect::<Vec<_>>(), sorted);
        assert_eq!(place[0], 10);
        assert_eq!((names.find("ba"), names.find("c")), (Some(6), None));
    }

    #[test]
    fn escape_sequences_do_not_reach_a_terminal() {
        assert_eq!(quoted("a\x1b[2J\n\u{202e}é"), r"`a\u{1b}[2J\n\u{202e}é`");
    }
}

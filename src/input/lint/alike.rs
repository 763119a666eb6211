//! Different names that a person cannot tell apart.

use foldhash::HashMap;
use itertools::Itertools;
use unicode_normalization::UnicodeNormalization;

use crate::model::Warning;
use crate::model::names::is_invisible;
use crate::model::warning_list::MOST_OF_A_KIND;

/// Nobody types a name of more bytes than this twice.
const LONGEST: usize = 1000;

/// `name` without what does not show: invisible characters, and white space but one between words.
fn visible_part(name: &str) -> String {
    name.replace(is_invisible, "").split_whitespace().join(" ")
}

/// Cyrillic, Greek and typographic characters, and below each the ASCII one that it passes for.
/// Unicode's full table takes α for a, which nobody does in a formula, and loading it slows every start.
const HOMOGLYPHS: [&str; 2] = [
    "аеорсухіјѕԁһԛԝАВЕКМНОРСТХУІЈЅοΑΒΕΖΗΙΚΜΝΟΡΤΥΧıɡ‐‑‒–—−‘’′“”∕⁄×",
    "aeopcyxijsdhqwABEKMHOPCTXYIJSoABEZHIKMNOPTYXig------'''\"\"//x",
];

/// What `name` looks like.
fn look(name: &str) -> String {
    let plain = |c: char| {
        let mut pairs = HOMOGLYPHS[0].chars().zip(HOMOGLYPHS[1].chars());
        pairs.find(|pair| pair.0 == c).map_or(c, |pair| pair.1)
    };
    name.nfkd().map(|c| if c.is_ascii() { c } else { plain(c) }).collect()
}

/// The first few of `names` that look like an earlier one, each with its number. `kind` says what they name.
pub(crate) fn twins<'a>(
    names: impl Iterator<Item = (usize, &'a str)> + Clone,
    kind: &'static str,
) -> Vec<(usize, Warning)> {
    let names = names.filter(|named| named.1.len() <= LONGEST);
    let is_plain = |name: &str| name.bytes().all(|byte| byte.is_ascii_graphic());
    // Plain names never clash with one another, so `l` and `1` are left alone.
    let mut odd: HashMap<String, (usize, &str)> = HashMap::default();
    let mut found = Vec::new();
    let mut compare = |first: (usize, &str), second: (usize, &str)| {
        let (first, second) = (first.min(second), first.max(second));
        let (a, b) = (first.1, second.1);
        let difference = match () {
            _ if visible_part(a) == visible_part(b) => "white space or invisible characters",
            _ if a.nfd().eq(b.nfd()) => "Unicode composition (a combining character)",
            _ => "characters that look alike",
        };
        if found.len() < MOST_OF_A_KIND {
            let [first, name] = [a, b].map(|name| name.escape_default().to_string());
            found.push((second.0, Warning::Twins { kind, first, name, difference }));
        }
    };
    for named in names.clone().filter(|named| !is_plain(named.1)) {
        let key = look(&visible_part(named.1));
        if !key.is_empty() {
            odd.insert(key, named).into_iter().for_each(|earlier| compare(earlier, named));
        }
    }
    if !odd.is_empty() {
        for named in names.filter(|named| is_plain(named.1)) {
            odd.get(named.1).into_iter().for_each(|&other| compare(other, named));
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_homoglyph_has_its_partner() {
        assert_eq!(look(HOMOGLYPHS[0]), HOMOGLYPHS[1]);
        assert_eq!(look("ΑΧ–ｑ₁α"), "AX-q1α");
    }
}

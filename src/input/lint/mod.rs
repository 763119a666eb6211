//! Warnings about names, which are the same in every format.

pub(super) mod alike;
pub(super) mod letters;
pub(super) mod lists;
pub(super) mod states;
mod written;

pub(super) use self::written::Written;

use super::draft::Dialect;
use crate::model::listing::Places;
use crate::model::warning_list::Warnings;
use crate::model::{DoubtName, Names, Nfa};

/// The doubts that `nfa` would raise as a JSON instance. Its names are meant as they are, so that file allows them.
pub(super) fn doubts_as_json(nfa: &Nfa) -> Vec<DoubtName> {
    let mut is_read = vec![false; nfa.letter_count()];
    nfa.edges().flat_map(|edge| edge.letters).for_each(|letter| is_read[letter.index()] = true);
    let names: Names = nfa
        .letter_names
        .iter()
        .zip(is_read)
        .filter_map(|(name, is_read)| is_read.then_some(name))
        .collect();
    let (places, mut warnings) = (&Places::default(), Warnings::default());
    let written = Written { names: &names, dialect: Dialect::Json, places };
    lists::warn(written, None, &mut warnings);
    letters::oddities(written, &mut warnings);
    states::typos(nfa, &nfa.state_names, places, true, &mut warnings);
    warnings.doubt_names()
}

/// Whether a key, attribute or element of this name, which its format does not define, is only for people or for layout.
pub(super) fn is_annotation(name: &str) -> bool {
    const NAMES: &str = "name label title description comment comments note notes doc author tags \
                         x y width height color colour style position";
    NAMES.split_whitespace().any(|known| known.eq_ignore_ascii_case(name.trim_start_matches('_')))
}

//! Which letters and words count: the alphabet, `only` and `length`, from the options or else from the file.

use std::cell::LazyCell;

use itertools::Itertools;

use super::draft::Keys;
use super::narrow;
use super::options::ReadOptions;
use crate::certificate::scope::Scope;
use crate::model::fault::{Fault, InputErrorKind};
use crate::model::names::{quoted, shortlex, spells_empty_move};
use crate::model::warning_list::Warnings;
use crate::model::{Letter, Narrowed, Nfa, NfaBuilder, Origin, Warning};

/// Its lists are in increasing order.
pub(super) struct Letters {
    /// A given Σ.
    pub(super) alphabet: Option<Vec<Letter>>,
    pub(super) only: Option<Vec<Letter>>,
    pub(super) length: Option<u64>,
    /// The letters that count, and that no accepted word has.
    pub(super) unused: Vec<Letter>,
    /// What the options have made other than the file has it.
    pub(super) changed: Option<&'static str>,
}

impl Letters {
    /// The names of a given Σ, which the automaton must know before its letters get their order.
    pub(super) fn given<'a>(
        nfa: &NfaBuilder,
        keys: &'a Keys,
        options: &'a ReadOptions,
        warnings: &mut Warnings,
    ) -> Result<Option<&'a [String]>, Fault> {
        let declared = keys.declared.as_ref().filter(|_| options.declared_alphabet);
        let given = options.alphabet.as_ref().or(keys.alphabet.as_ref()).or(declared);
        if options.declared_alphabet && given.is_none() {
            warnings.add(None, Warning::NoDeclaredAlphabet);
        }
        let is_empty_move = |name: &&String| {
            spells_empty_move(name) && nfa.letters.names().iter().all(|real| real != *name)
        };
        if let Some(name) = options.alphabet.iter().flatten().find(is_empty_move) {
            let cause = format!(
                "the alphabet holds {}, which is an empty move here and not a letter",
                quoted(name)
            );
            return Err(Fault::new(InputErrorKind::Alphabet, cause));
        }
        Ok(given.map(Vec::as_slice))
    }

    pub(super) fn settle(
        nfa: &Nfa,
        given: Option<&[String]>,
        origin: &Origin,
        keys: &Keys,
        options: &ReadOptions,
        warnings: &mut Warnings,
    ) -> Result<Self, Fault> {
        let alphabet: Option<Vec<Letter>> = given.map(|names| {
            names
                .iter()
                .filter_map(|name| nfa.letter_named(name))
                .sorted_unstable()
                .dedup()
                .collect()
        });
        // A formula's only unused letters are its empty clauses, and "unsatisfiable" says all about those.
        let (is_formula, is_bytes) = (matches!(origin, Origin::Formula(_)), origin.is_bytes());
        let (used, mut changed) = (LazyCell::new(|| Scope::new(nfa, None).sigma), None);
        if let Some(alphabet) = alphabet.as_ref().filter(|_| !is_formula) {
            if let Some(&lacking) =
                used.iter().find(|letter| alphabet.binary_search(letter).is_err())
            {
                let letter = quoted(nfa.letter_name(lacking));
                let hint = if is_bytes { " (bytes are named by number)" } else { "" };
                let cause = format!(
                    "the alphabet lacks {letter}{hint}, which occurs in an accepted word; add it, or give no alphabet"
                );
                let offset = keys.alphabet_offset.filter(|_| options.alphabet.is_none());
                return Err(Fault { offset, ..Fault::new(InputErrorKind::Alphabet, cause) });
            }
            changed = (!is_the_files_alphabet(nfa, alphabet, &used, keys)).then_some("alphabet");
        }

        let (only, length) =
            (options.only.as_ref().or(keys.only.as_ref()), options.length.or(keys.length));
        let only_offset = keys.only_offset.filter(|_| options.only.is_none());
        let only = only.map(|names| narrow::letters(nfa, names, is_bytes)).transpose();
        let only = only.map_err(|fault| Fault { offset: only_offset, ..fault })?;
        if only.as_ref().is_some_and(Vec::is_empty) {
            warnings.add(only_offset, Warning::NoLetters);
        }
        let own_only = keys.only.as_ref().map(|names| narrow::letters(nfa, names, is_bytes).ok());
        if length != keys.length || own_only != only.clone().map(Some) {
            changed = Some("language");
        }
        let sigma = only.iter().chain(&alphabet).next().filter(|_| !is_formula);
        let unused =
            sigma.into_iter().flatten().copied().filter(|it| used.binary_search(it).is_err());
        Ok(Letters { unused: unused.collect(), alphabet, only, length, changed })
    }

    pub(super) fn narrowed(&self, nfa: &Nfa) -> Option<Narrowed> {
        let names =
            |letters: &[Letter]| letters.iter().map(|&it| nfa.letter_name(it).to_owned()).collect();
        let (only, unused) = (self.only.as_deref().map(names), names(&self.unused));
        Narrowed { length: self.length, only, unused }.if_any()
    }
}

fn is_the_files_alphabet(nfa: &Nfa, alphabet: &[Letter], used: &[Letter], keys: &Keys) -> bool {
    match &keys.alphabet {
        None => alphabet == used,
        Some(own) => {
            let own = own.iter().map(String::as_str).sorted_by(|a, b| shortlex(a, b)).dedup();
            own.eq(alphabet.iter().map(|&letter| nfa.letter_name(letter)))
        }
    }
}

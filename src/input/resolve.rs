//! Options over keys: settles a draft's question and Σ, and makes it an instance.

use std::cell::LazyCell;

use itertools::Itertools;

use super::draft::{Dialect, Draft, Keys, Meanings};
use super::drawing::effects::Reading;
use super::drawing::reshape::{Whole, reshape};
use super::error::{Fault, InputErrorKind};
use super::formats::json::spells_empty_move;
use super::options::{Labels, ReadOptions};
use super::{lint, narrow};
use crate::certificate::scope::Scope;
use crate::model::names::{Names, quoted, shortlex};
use crate::model::{
    Answer, Budget, Index, Instance, Letter, Narrowed, Nfa, Origin, Question, Warning,
};

pub(super) fn resolve(
    source: &str,
    text: &str,
    (mut draft, drawn): Reading,
    options: &ReadOptions,
    budget: &Budget,
) -> Result<Instance, Fault> {
    let whole = reshape(&mut draft, options, budget)?;
    let Draft {
        nfa,
        states,
        origin,
        places,
        keys,
        mut warnings,
        notes,
        stand_ins,
        wordings,
        scenery,
        dialect,
        ..
    } = draft;
    let is_bytes = matches!(&origin, Origin::Regex(regex) if regex.is_bytes)
        || matches!(origin, Origin::RegexWithAssertions);
    let own = Question::new(keys.quantifier.unwrap_or_default(), keys.k);
    let asked = Question::new(
        options.quantifier.unwrap_or(own.quantifier),
        options.k.or(own.k.filter(|_| !options.ignore_k)),
    );
    let is_stated = keys.quantifier.or(options.quantifier).is_some()
        || keys.k.or(options.k).is_some()
        || keys.expect.is_some()
        || options.ignore_k;
    let is_formula = matches!(origin, Origin::Formula(_));
    if is_formula && (asked != own || options.alphabet.is_some()) {
        let cause = "a formula is asked with k = 1 over its clauses, and no other question or \
                     alphabet applies; to ask one, make an instance with `kesu reduce`";
        return Err(Fault::new(InputErrorKind::Question, cause));
    }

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
    let nfa = nfa.finish(&states, given.map_or(&[], Vec::as_slice));
    let alphabet: Option<Vec<Letter>> = given.map(|names| {
        names.iter().filter_map(|name| nfa.letter_named(name)).sorted_unstable().dedup().collect()
    });

    if matches!(origin, Origin::Automaton) && scenery.is_none() {
        let may_be_empty = keys.expect == Some(Answer::Index(Index::Empty));
        lint::states::typos(&nfa, &states, &places, may_be_empty, &mut warnings);
    }

    if let Some(drawn) = drawn {
        drawn.warn(&nfa, || Scope::new(&nfa, None).sigma, &mut warnings);
    }

    let mut changed = (asked != own).then_some("question").or(keys.changed);
    let used = LazyCell::new(|| Scope::new(&nfa, None).sigma);
    if let Some(alphabet) = alphabet.as_ref().filter(|_| !is_formula) {
        if let Some(&lacking) = used.iter().find(|letter| alphabet.binary_search(letter).is_err()) {
            let letter = quoted(nfa.letter_name(lacking));
            let hint = if is_bytes { " (bytes are named by number)" } else { "" };
            let cause = format!(
                "the alphabet lacks {letter}{hint}, which occurs in an accepted word; add it, or give no alphabet"
            );
            let offset = keys.alphabet_offset.filter(|_| options.alphabet.is_none());
            return Err(Fault { offset, ..Fault::new(InputErrorKind::Alphabet, cause) });
        }
        if !is_the_files_alphabet(&nfa, alphabet, &used, &keys) {
            changed = Some("alphabet");
        }
    }
    let (only, length) =
        (options.only.as_ref().or(keys.only.as_ref()), options.length.or(keys.length));
    let only_offset = keys.only_offset.filter(|_| options.only.is_none());
    let only = only.map(|names| narrow::letters(&nfa, names, is_bytes)).transpose();
    let only = only.map_err(|fault| Fault { offset: only_offset, ..fault })?;
    if only.as_ref().is_some_and(Vec::is_empty) {
        warnings.add(only_offset, Warning::NoLetters);
    }
    let own_only = keys.only.as_ref().map(|names| narrow::letters(&nfa, names, is_bytes).ok());
    if length != keys.length || own_only != only.clone().map(Some) {
        changed = Some("language");
    }
    if let (Some(what), Some(_)) = (changed, keys.expect) {
        warnings.add(None, Warning::ExpectUnchecked(what));
    }
    let names =
        |letters: &[Letter]| letters.iter().map(|&it| nfa.letter_name(it).to_owned()).collect();
    // A formula's only unused letters are its empty clauses, and "unsatisfiable" says all about those.
    let sigma = only.iter().chain(&alphabet).next().filter(|_| !is_formula);
    let unused = sigma.into_iter().flatten().copied().filter(|it| used.binary_search(it).is_err());
    let narrowed =
        Narrowed { length, only: only.as_deref().map(names), unused: names(&unused.collect_vec()) };
    drop(used);
    let instance = Instance {
        file_asks: is_formula || keys.quantifier.is_some() || keys.expect.is_some(),
        is_formula,
        narrowed: narrowed.if_any(),
        source: source.to_owned(),
        declared_letters: keys
            .declared
            .as_ref()
            .filter(|_| given.is_none() && only.is_none())
            .map(Vec::len),
        question: is_stated.then_some(asked),
        expect: keys.expect.filter(|_| changed.is_none()),
        name: keys.name,
        description: keys.description,
        nfa,
        alphabet,
        origin,
        narrowing: None,
        is_bytes,
        notes,
        stand_ins,
        wordings,
        scenery,
        is_worded: dialect.is_drawn()
            || options.labels.is_some_and(|it| it.is_part() || it == Labels::Pairs),
        is_chart: dialect.is_drawn() && dialect != Dialect::Dot,
        warnings: warnings.render(text),
    };
    narrow::apply(instance, whole.map(|whole| finish(whole, &states)), only, length, budget)
}

/// The automaton in canonical form, with its meanings in the new order of its letters.
fn finish(Whole { nfa, meanings }: Whole, states: &Names) -> (Nfa, Meanings) {
    let names = nfa.letters.names().clone();
    let nfa = nfa.finish(states, &[]);
    let placed =
        names.iter().zip(meanings.of).filter_map(|(name, it)| Some((nfa.letter_named(name)?, it)));
    let of = placed.sorted_by_key(|it| it.0).map(|it| it.1).collect();
    (nfa, Meanings { of, ..meanings })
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

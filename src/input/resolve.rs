//! Options over keys: settles a draft's question and Σ, and makes it an instance.

use std::cell::LazyCell;
use std::sync::Arc;

use itertools::Itertools;

use super::draft::{Dialect, Draft, Keys};
use super::drawing::effects::Reading;
use super::drawing::reshape::{Whole, reshape};
use super::options::ReadOptions;
use super::{lint, narrow};
use crate::certificate::scope::Scope;
use crate::model::description::LabelStyle;
use crate::model::fault::{Fault, InputErrorKind};
use crate::model::instance::Unnarrowed;
use crate::model::listing::Meaning;
use crate::model::names::spells_empty_move;
use crate::model::names::{Names, quoted, shortlex};
use crate::model::narrowing::WholeLabels;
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
        nfa, states, origin, places, keys, mut warnings, notes, mut outline, dialect, ..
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
    let (nfa, order) = nfa.finish_with_order(&states, given.map_or(&[], Vec::as_slice));
    outline.set_order(order);
    if !outline.is_evaluated() && dialect.has_texts() {
        outline.style = LabelStyle::Worded { moves_by_itself: dialect == Dialect::Chart };
    }
    let alphabet: Option<Vec<Letter>> = given.map(|names| {
        names.iter().filter_map(|name| nfa.letter_named(name)).sorted_unstable().dedup().collect()
    });

    if matches!(origin, Origin::Automaton) && !outline.is_evaluated() {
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
        nfa: Arc::new(nfa),
        alphabet,
        origin,
        narrowing: None,
        is_bytes,
        notes,
        outline: Arc::new(outline),
        put_off: None,
        warnings: warnings.render(text),
    };
    let whole = whole.map(|whole| finish(whole, &states));
    let all = Unnarrowed { instance, whole, only, length };
    if options.puts_off_length {
        narrow::apply_but_long_length(all, budget)
    } else {
        narrow::apply(all, budget)
    }
}

/// The automaton in canonical form, and its labels in the new order of its letters.
fn finish(Whole { nfa, meanings }: Whole, states: &Names) -> (Arc<Nfa>, Arc<WholeLabels>) {
    let names = nfa.letters.names().clone();
    let nfa = nfa.finish(states, &[]);
    let mut in_order: Vec<Option<&Meaning>> = vec![None; nfa.letter_count()];
    for (number, (name, meaning)) in names.iter().zip(&meanings.of).enumerate() {
        // Letters that are only numbers are in canonical order already, and need no search.
        let stays = number < in_order.len() && nfa.letter_names.get(number) == name;
        let place = if stays { Some(number) } else { nfa.letter_names.find(name) };
        if let Some(place) = place {
            in_order[place] = Some(meaning);
        }
    }
    let in_order = || in_order.iter().flatten();
    let labels = WholeLabels {
        of: in_order().map(|meaning| meaning.label).collect(),
        letters: in_order().map(|meaning| meaning.letter.as_deref().unwrap_or("")).collect(),
        details: in_order().map(|meaning| meaning.details).collect(),
        texts: meanings.labels,
    };
    (Arc::new(nfa), Arc::new(labels))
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

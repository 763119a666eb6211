//! Options over keys: settles a draft's question and Σ, and makes it an instance.

use std::sync::Arc;

use itertools::Itertools;

use super::draft::{Dialect, Draft, Keys};
use super::drawing::effects::Reading;
use super::letters::Letters;
use super::options::{ReadOptions, Scrutiny};
use super::reshape::{Whole, reshape};
use super::{lint, narrow};
use crate::certificate::scope::Scope;
use crate::model::description::LabelStyle;
use crate::model::fault::{Fault, InputError, InputErrorKind};
use crate::model::instance::Unnarrowed;
use crate::model::listing::Meaning;
use crate::model::names::Names;
use crate::model::narrowing::WholeLabels;
use crate::model::warning_list::{Accepted, Located, Warnings, judge};
use crate::model::{Answer, Budget, Index, Instance, Nfa, Origin, Quantifier, Question, Warning};

/// `text` is that of the file `source`, for the places of errors and warnings.
pub(super) fn resolve(
    source: &str,
    text: &str,
    reading: Reading,
    options: &ReadOptions,
    budget: &Budget,
) -> Result<Instance, InputError> {
    let locate = |fault: Fault| fault.locate(source, text);
    let (mut all, warnings) = assemble(source, reading, options, budget).map_err(locate)?;
    let instance = &mut all.instance;
    // Once it is allowed, any later question may rest on it.
    let is_raised = |_: &Located| {
        instance.question().quantifier == Quantifier::Forall || instance.admit(EVERY_WORD).is_ok()
    };
    let found =
        warnings.located(source, text).chain(instance.doubt_of_forall.clone().filter(is_raised));
    Accepted { warnings: instance.warnings, assumed: instance.assumed } =
        judge(found, &instance.allowed, source)?;
    let narrow =
        if options.puts_off_length { narrow::apply_but_long_length } else { narrow::apply };
    narrow(all, budget).map_err(locate)
}

const EVERY_WORD: Question = Question::new(Quantifier::Forall, None);

/// The instance before it is narrowed, and the warnings about it, which are not judged yet.
fn assemble(
    source: &str,
    (mut draft, drawn): Reading,
    options: &ReadOptions,
    budget: &Budget,
) -> Result<(Unnarrowed, Warnings), Fault> {
    let whole = reshape(&mut draft, options, budget)?;
    let Draft {
        nfa, states, origin, places, keys, mut warnings, notes, mut outline, dialect, ..
    } = draft;
    let is_formula = matches!(origin, Origin::Formula(_));
    let (own, asked) = questions(&keys, options, is_formula)?;
    let given = Letters::given(&nfa, &keys, options, &mut warnings)?;
    let (nfa, order) = nfa.finish_with_order(&states, given.unwrap_or_default());
    outline.set_order(order);
    if !outline.is_evaluated() && dialect.has_texts() {
        outline.style = LabelStyle::Worded { moves_by_itself: dialect == Dialect::Chart };
    }
    if matches!(origin, Origin::Automaton) && !outline.is_evaluated() {
        let may_be_empty = keys.expect == Some(Answer::Index(Index::Empty));
        lint::states::typos(&nfa, &states, &places, may_be_empty, &mut warnings);
    }
    let end = drawn.as_ref().and_then(|drawn| drawn.idle_end.clone());
    drawn.into_iter().for_each(|it| it.warn(&nfa, || Scope::new(&nfa, None).sigma, &mut warnings));

    let letters = Letters::settle(&nfa, given, &origin, &keys, options, &mut warnings)?;
    let other_language = letters.changed.or(keys.changed);
    let changed = other_language.or(asked.filter(|&it| it != own).map(|_| "question"));
    // An audit holds the proved index against any `expect` with the same quantifier.
    let is_settled = options.scrutiny != Scrutiny::Trusting
        && other_language.is_none()
        && asked == Some(Question::new(own.quantifier, None));
    if let Some(what) = changed.filter(|_| keys.expect.is_some() && !is_settled) {
        warnings.add(None, Warning::ExpectUnchecked(what));
    }
    if options.scrutiny == Scrutiny::AuditOfQuestion {
        doubt_own_terms(&keys, options, &letters, &mut warnings);
    }

    let own_allow = keys.allow.iter().filter(|name| name.is_up_to_the_file());
    let instance = Instance {
        source: source.to_owned(),
        question: asked,
        expect: keys.expect.filter(|_| changed.is_none()),
        own_expect: keys.expect.filter(|_| other_language.is_none()).map(|answer| (own, answer)),
        allowed: options.allow.iter().chain(own_allow).copied().collect(),
        doubt_of_forall: end.map(|end| Located::new(source, None, Warning::EndNotFinal(end))),
        declared_letters: keys
            .declared
            .as_ref()
            .filter(|_| given.is_none() && letters.only.is_none())
            .map(Vec::len),
        narrowed: letters.narrowed(&nfa),
        alphabet: letters.alphabet,
        is_bytes: origin.is_bytes(),
        name: keys.name.clone(),
        description: keys.description.clone(),
        outline: Arc::new(outline),
        is_formula,
        origin,
        notes,
        ..Instance::of(nfa)
    };
    let whole = whole.map(|whole| finish(whole, &states));
    Ok((Unnarrowed { instance, whole, only: letters.only, length: letters.length }, warnings))
}

/// The file's question, and the one that is asked, unless neither the file nor the options state one.
fn questions(
    keys: &Keys,
    options: &ReadOptions,
    is_formula: bool,
) -> Result<(Question, Option<Question>), Fault> {
    let own = Question::new(keys.quantifier.unwrap_or_default(), keys.k);
    let asked = Question::new(
        options.quantifier.unwrap_or(own.quantifier),
        options.k.or(own.k.filter(|_| !options.ignore_k)),
    );
    if is_formula && (asked != own || options.alphabet.is_some()) {
        let cause = "a formula is asked with k = 1 over its clauses, and no other question or \
                     alphabet applies; to ask one, make an instance with `kesu reduce`";
        return Err(Fault::new(InputErrorKind::Question, cause));
    }
    let is_stated = keys.quantifier.or(options.quantifier).is_some()
        || keys.k.or(options.k).is_some()
        || keys.expect.is_some()
        || options.ignore_k;
    Ok((own, is_stated.then_some(asked)))
}

/// Reports each way in which the file changes what its proof is about, unless the options say the same thing.
fn doubt_own_terms(keys: &Keys, options: &ReadOptions, letters: &Letters, warnings: &mut Warnings) {
    let mut report = |offset, what: &str, flag: String| {
        warnings.add(offset, Warning::OwnTerms { what: what.to_owned(), flag });
    };
    if let (Some(length), None) = (keys.length, options.length) {
        report(None, "`length`", format!("--length {length}"));
    }
    if keys.only.is_some() && options.only.is_none() {
        report(keys.only_offset, "`only`", "--only".to_owned());
    }
    let is_own_alphabet =
        keys.alphabet.is_some() && options.alphabet.is_none() && letters.only.is_none();
    if is_own_alphabet && !letters.unused.is_empty() {
        report(
            keys.alphabet_offset,
            "a letter in `alphabet` that no word uses",
            "--alphabet".to_owned(),
        );
    }
    let allow = keys.allow.iter().filter(|name| !options.allow.contains(name)).join(",");
    if !allow.is_empty() {
        report(None, "`allow`", format!("--allow {allow}"));
    }
    for (offset, flag) in &keys.flags {
        report(Some(*offset), "a `kesu:` comment", flag.clone());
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

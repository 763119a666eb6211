//! The labels of `@NFA-bits`: formulas over variables, which become vectors or classes of vectors.

use foldhash::HashMap;
use itertools::Itertools;

use super::formula::{self, Rules, Term};
use super::tokens::Token;
use crate::input::draft::Dialect;
use crate::input::formats::diagram::{Diagrams, FALSE, MAX_VARIABLES, Node, TRUE};
use crate::input::lint::alike::twins;
use crate::input::lint::letters::looks_empty;
use crate::model::fault::{Fault, InputErrorKind};
use crate::model::labels::Labels;
use crate::model::listing::{Listing, admit};
use crate::model::names::{Interner, quoted, shortlex};
use crate::model::warning_list::Warnings;
use crate::model::{Budget, Letter, State, Warning};

const RULES: Rules = Rules { lists: false, bare_constants: true };

/// The transitions of a bit automaton, until all its variables are known.
#[derive(Default)]
pub(super) struct Bits {
    variables: Interner,
    /// Where each variable first occurs.
    offsets: Vec<usize>,
    /// Each distinct formula, and its number.
    formulas: HashMap<Vec<Term<u32>>, usize>,
    /// The source, the formula, and the target or else the place of a constant that stands for it.
    transitions: Vec<(State, usize, Result<State, usize>)>,
    bytes: u64,
}

impl Bits {
    /// Takes `source formula target`, where `&` may come before the target.
    pub(super) fn add(
        &mut self,
        line: &[Token],
        listing: &mut Listing,
        warnings: &mut Warnings,
        budget: &Budget,
    ) -> Result<(), Fault> {
        let malformed = |at| Fault::syntax(at, "a transition is `source formula target`");
        let [from, label @ .., to] = line else { return Err(malformed(line[0].offset)) };
        let (label, is_joined) = match label {
            [label @ .., last] if last.sign() == Some(b'&') => (label, true),
            _ => (label, false),
        };
        if label.is_empty() || from.sign().is_some() || RULES.constant(from).is_some() {
            return Err(malformed(from.offset));
        }
        if to.sign().is_some() {
            return Err(malformed(to.offset));
        }
        let terms = formula::parse(label, RULES, |token| {
            let variable = self.variables.intern(&token.text);
            if variable as usize == self.offsets.len() {
                self.offsets.push(token.offset);
                if !token.quoted && is_odd_variable(&token.text) {
                    warnings.add(token.offset, Warning::OddVariable(token.text.to_string()));
                }
            }
            variable
        })?;
        let mut depth = 0;
        for token in label.iter().filter(|_| is_joined) {
            depth += i32::from(token.sign() == Some(b'(')) - i32::from(token.sign() == Some(b')'));
            if depth == 0 && token.sign() == Some(b'|') {
                let cause = "with `&` before the target, a formula with `|` needs parentheses";
                return Err(Fault::syntax(token.offset, cause));
            }
        }
        if let Some(&offset) = self.offsets.get(MAX_VARIABLES) {
            let cause = "the automaton is past the limit of 1,000 variables";
            return Err(Fault::new(InputErrorKind::Limit, cause).at(offset));
        }

        let (count, length) = (self.formulas.len(), terms.len() as u64);
        let number = *self.formulas.entry(terms).or_insert(count);
        self.bytes += 64 + if number == count { 64 + 8 * length } else { 0 };
        let from = listing.state(&from.text, Some(from.offset));
        let to = match RULES.constant(to) {
            Some(false) => return Ok(()),
            Some(true) => Err(to.offset),
            None => Ok(listing.state(&to.text, Some(to.offset))),
        };
        self.transitions.push((from, number, to));
        Ok(budget.hold(self.bytes)?)
    }

    /// Adds the transitions to `listing`, and returns a note on how its letters are named.
    pub(super) fn expand(
        self,
        labels: Labels,
        listing: &mut Listing,
        warnings: &mut Warnings,
        budget: &Budget,
    ) -> Result<String, Fault> {
        let variables = self.variables.names();
        for (number, warning) in
            twins((0..variables.len()).map(|it| (it, variables.get(it))), "variables")
        {
            warnings.add(self.offsets[number], warning);
        }
        let place_of: HashMap<&str, usize> =
            variables.iter().zip(self.offsets.iter().copied()).collect();
        if let Some(name) = listing.states.names().iter().find(|name| place_of.contains_key(name)) {
            let cause = format!(
                "{} is a state, but stands in a formula; write one transition for each target",
                quoted(name)
            );
            return Err(Fault::unsupported(place_of[name], cause));
        }
        // The highest variable comes first, so that a vector reads as a binary number.
        let order = variables.iter().sorted_by(|a, b| shortlex(b, a)).collect_vec();
        let position: HashMap<&str, usize> = order.iter().copied().zip(0..).collect();
        let positions = variables.iter().map(|name| position[name]).collect_vec();

        let mut diagrams = Diagrams::new(order.len(), budget);
        let mut sets = vec![FALSE; self.formulas.len()];
        for (terms, &number) in self.formulas.iter().sorted_unstable_by_key(|formula| formula.1) {
            sets[number] = evaluate(terms, &positions, &mut diagrams)?;
        }
        let mut edges = Vec::new();
        for &(from, number, to) in self.transitions.iter().filter(|it| sets[it.1] != FALSE) {
            let cause = "only an alternating automaton can lead to `\\true`; name a target state";
            edges.push((sets[number], from, to.map_err(|at| Fault::unsupported(at, cause))?));
        }
        edges.sort_unstable();
        edges.dedup();

        let (letters, what) = match labels {
            Labels::Classes => (
                classes(&edges, &mut diagrams, listing, budget)?,
                "a class is named by its least vector of",
            ),
            _ => (
                vectors(&edges, &diagrams, order.len(), listing, budget)?,
                "a letter is a vector of",
            ),
        };
        let total = edges.iter().map(|edge| letters[&edge.0].len() as u64).sum();
        admit(listing.states.names().len() as u64, total, 0, &budget.fork())?;
        listing.nfa.reserve(total as usize);
        for &(set, from, to) in &edges {
            budget.spend(letters[&set].len())?;
            letters[&set].iter().for_each(|&letter| listing.nfa.add(from, Some(letter), to));
        }
        Ok(match order[..] {
            [] => "there are no variables, so the only letter is `true`".to_owned(),
            [first, second, _, _, .., last] => format!("{what} the bits {first} {second} … {last}"),
            _ => format!("{what} the bits {}", order.join(" ")),
        })
    }
}

/// Whether `name` is more likely another notation's formula, constant or empty move.
fn is_odd_variable(name: &str) -> bool {
    !name.starts_with(|c: char| c.is_alphabetic() || c == '_')
        || name.contains(|c: char| !c.is_alphanumeric() && !"_.'[]".contains(c))
        || name.to_lowercase().parse::<bool>().is_ok()
        || looks_empty(name, Dialect::Bits)
}

fn evaluate(
    terms: &[Term<u32>],
    positions: &[usize],
    diagrams: &mut Diagrams,
) -> Result<Node, Fault> {
    let mut stack = Vec::new();
    for &term in terms {
        let mut operand = || stack.pop().expect("a parsed formula has its operands");
        let node = match term {
            Term::Name(variable) => diagrams.variable(positions[variable as usize]),
            Term::Constant(value) => [FALSE, TRUE][usize::from(value)],
            Term::Not => diagrams.not(operand())?,
            Term::And => diagrams.join(operand(), operand(), TRUE)?,
            Term::Or => diagrams.join(operand(), operand(), FALSE)?,
        };
        stack.push(node);
    }
    Ok(stack[0])
}

/// Transitions on sets of vectors, sorted by the set.
type Edges = [(Node, State, State)];

/// The letters of each set.
type Letters = HashMap<Node, Vec<Letter>>;

fn vectors(
    edges: &Edges,
    diagrams: &Diagrams,
    width: usize,
    listing: &mut Listing,
    budget: &Budget,
) -> Result<Letters, Fault> {
    let count = diagrams.counts();
    let total = edges.iter().map(|edge| count(edge.0)).fold(0, u64::saturating_add);
    let names = total.min(2u64.saturating_pow(width as u32)).saturating_mul(96 + 3 * width as u64);
    admit(0, total, names, &budget.fork()).map_err(|mut fault| {
        fault.cause += "; each bit vector is a letter, so pass `--labels classes` to group them";
        fault
    })?;
    let mut letters = Letters::default();
    for set in edges.iter().map(|edge| edge.0).dedup() {
        let list = letters.entry(set).or_default();
        diagrams.vectors(set, false, |bits, _| {
            list.push(listing.nfa.letter(if bits.is_empty() { "true" } else { bits }));
        })?;
    }
    Ok(letters)
}

/// One diagram takes each vector to a leaf for its class. Each set splits the leaves that it meets.
fn classes(
    edges: &Edges,
    diagrams: &mut Diagrams,
    listing: &mut Listing,
    budget: &Budget,
) -> Result<Letters, Fault> {
    // For each leaf, the leaf that it was split from, and the set that split it off.
    let mut split: HashMap<Node, (Node, Node)> = HashMap::default();
    let mut partition = FALSE;
    for set in edges.iter().map(|edge| edge.0).dedup() {
        let mut inside: HashMap<Node, Node> = HashMap::default();
        partition = diagrams.combine(partition, set, &mut |diagrams, class, part| match part {
            FALSE => Some(class),
            TRUE if diagrams.is_leaf(class) => {
                Some(*inside.entry(class).or_insert_with(|| diagrams.new_leaf()))
            }
            _ => None,
        })?;
        split.extend(inside.into_iter().map(|(whole, part)| (part, (whole, set))));
    }
    let mut found = Vec::new();
    diagrams.vectors(partition, true, |bits, leaf| {
        found.push((leaf, listing.nfa.letter(&format!("[{bits}]"))));
    })?;
    let (mut letters, mut count, held) = (Letters::default(), 0, budget.fork());
    for (mut leaf, letter) in found {
        while let Some(&(whole, set)) = split.get(&leaf) {
            letters.entry(set).or_default().push(letter);
            (leaf, count) = (whole, count + 1);
        }
        admit(0, count, 0, &held)?;
    }
    Ok(letters)
}

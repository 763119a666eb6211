//! DIMACS formulas, read as the instance that the paper reduces them to.

use crate::input::draft::Draft;
use crate::input::source::foreign::weighted;
use crate::input::source::text::not_text;
use crate::model::Formula;
use crate::model::fault::{Fault, offset_in};
use crate::model::warning_list::Warnings;
use crate::model::{Budget, Origin, Warning, quoted};
use crate::reduction;

/// What the `p cnf` line announces, and its place.
#[derive(Clone, Copy)]
struct Header {
    variables: u64,
    clauses: u64,
    offset: usize,
}

pub(crate) fn read(text: &str, budget: &Budget) -> Result<Draft, Fault> {
    let mut header = None;
    let mut literals: Vec<i64> = Vec::new();
    let mut clause_lines = Vec::new();
    let mut lines = text.lines().map(str::trim_start);
    for line in lines.by_ref() {
        budget.spend(16 + line.len())?;
        match line.as_bytes().first() {
            Some(b'%') => break,
            Some(b'c') | None => {}
            Some(b'x') => {
                let cause = "XOR clauses are not supported; write each as plain clauses, \
                             such as `1 2 0` and `-1 -2 0` for `x1 2 0`";
                return Err(Fault::unsupported(offset_in(text, line), cause));
            }
            Some(b'h') if line.starts_with("h ") => return Err(weighted(offset_in(text, line))),
            Some(b'a' | b'e') if line[1..].starts_with(' ') => {
                let cause = "this is QDIMACS, a formula with quantifiers; if all are `e`, remove those lines";
                return Err(Fault::unsupported(offset_in(text, line), cause));
            }
            Some(b'p') if header.is_some() || !literals.is_empty() => {
                return Err(Fault::syntax(
                    offset_in(text, line),
                    "the header must come once, before the clauses",
                ));
            }
            Some(b'p') => header = Some(read_header(text, line)?),
            _ => {
                clause_lines.extend((clause_lines.len() < 2).then_some(line));
                // A comment may follow, with or without a space after its `c`.
                for token in line.split_whitespace().take_while(|token| !token.starts_with('c')) {
                    literals.push(read_literal(text, token)?);
                    budget.hold(40 * literals.len() as u64)?;
                }
            }
        }
    }
    if header.is_none() && literals.is_empty() {
        return Err(Fault::syntax(0, "there is neither a `p cnf` header nor a clause"));
    }

    if let [first, _] = clause_lines[..]
        && !literals.contains(&0)
        && header.is_none_or(|header| header.clauses != 1)
    {
        let cause =
            "no clause ends with 0, so all lines would be one clause; end each clause with 0";
        return Err(Fault::syntax(offset_in(text, first) + first.trim_end().len(), cause));
    }

    let mut warnings = Warnings::default();
    // SATLIB's files end with `%` and then `0`.
    let is_literal = |token: &str| token.parse::<i64>().is_ok_and(|literal| literal != 0);
    if let Some(line) = lines.find(|line| line.split_whitespace().next().is_some_and(is_literal)) {
        warnings.add(offset_in(text, line), Warning::ClauseAfterEnd);
    }
    if literals.last().is_some_and(|&last| last != 0) {
        // A file that was cut hardly ever ends with a whole line.
        warnings.add(
            text.trim_end().len(),
            Warning::UnendedClause.harmless_if(text.trim_end_matches([' ', '\t']).ends_with('\n')),
        );
        literals.push(0);
    }
    budget.hold(200 * literals.len() as u64)?;
    let formula = Formula::new(literals);
    let (highest, found) = (formula.highest_number() as u64, formula.cnf.len() as u64);
    match header {
        None => warnings.add(None, Warning::NoHeader),
        Some(Header { variables, clauses: announced, offset }) => {
            if variables < highest {
                warnings.add(offset, Warning::VariableCount { announced: variables, highest });
            }
            if announced != found {
                warnings.add(
                    offset,
                    Warning::ClauseCount { announced, found }.harmless_if(found > announced),
                );
            }
        }
    }

    let mut draft = Draft::from_regex(reduction::regex(&formula), budget)?;
    draft.keys.alphabet = Some((0..formula.cnf.len()).map(reduction::letter_name).collect());
    draft.keys.k = Some(1);
    draft.origin = Origin::Formula(formula);
    draft.warnings = warnings;
    Ok(draft)
}

/// To a SAT solver a comment goes on past a bare CR, where an editor shows a new line. So a clause there has two readings.
pub(crate) fn refuse_hidden_clause(text: &str, stray_returns: &[usize]) -> Result<(), Fault> {
    let is_stray = |end: usize| stray_returns.binary_search(&end).is_ok();
    let mut is_in_comment = false;
    for line in text.lines().take_while(|_| !stray_returns.is_empty()) {
        let (start, first) = (offset_in(text, line), line.split_whitespace().next());
        if is_in_comment && first.is_some_and(|it| it.parse::<i64>().is_ok()) {
            let cause = "this clause follows a comment that ends with a bare carriage return, \
                         so SAT solvers pass over it; give all lines the same ending";
            return Err(Fault::syntax(start, cause));
        }
        is_in_comment = is_stray(start + line.len()) && (is_in_comment || line.contains('c'));
    }
    Ok(())
}

fn read_header(text: &str, line: &str) -> Result<Header, Fault> {
    let offset = offset_in(text, line);
    let malformed = || misfit(text, line, "the header is `p cnf VARIABLES CLAUSES`".into());
    match line.split_whitespace().take(5).collect::<Vec<_>>()[..] {
        ["p", "cnf", variables, clauses] => {
            let (variables, clauses) =
                variables.parse().ok().zip(clauses.parse().ok()).ok_or_else(malformed)?;
            Ok(Header { variables, clauses, offset })
        }
        ["p", "wcnf", ..] => Err(weighted(offset)),
        ["p", kind, ..] if kind != "cnf" && kind.parse::<u64>().is_err() => {
            Err(Fault::unsupported(
                offset,
                format!("a DIMACS {} file is not a plain `p cnf` formula", quoted(kind)),
            ))
        }
        _ => Err(malformed()),
    }
}

fn read_literal(text: &str, token: &str) -> Result<i64, Fault> {
    let is_literal =
        |&literal: &i64| literal != i64::MIN && (literal != 0 || !token.starts_with('-'));
    token.parse().ok().filter(is_literal).ok_or_else(|| {
        let mend = "a clause is whole numbers ended by 0, and a comment line starts with `c`";
        misfit(text, token, format!("{} is not a literal; {mend}", quoted(token)))
    })
}

/// The error for `part` of the text. If that has bytes which are no text, they are the cause.
fn misfit(text: &str, part: &str, cause: String) -> Fault {
    match part.find(['\0', char::REPLACEMENT_CHARACTER]) {
        Some(within) => not_text().at(offset_in(text, part) + within),
        None => Fault::syntax(offset_in(text, part), cause),
    }
}

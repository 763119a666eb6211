//! Code that is legal, but most likely says something else than was meant.

use foldhash::HashSet;
use itertools::Itertools;

use super::chart::{Chart, Shape};
use super::expression::Expression;
use super::statement::Statement;
use super::value::Operator;
use super::variables::{Meaning, Variables};
use super::vocabulary::NameId;
use crate::model::Warning;

/// Shorter names that differ in a letter mostly do so on purpose. From the other length on, two letters may be wrong.
const SHORTEST_WITH_SLIP: usize = 3;
const SHORTEST_WITH_TWO: usize = 5;

/// The most pairs of names that are compared.
const MOST_PAIRS: usize = 1_000_000;

/// Whether `typed` is `meant` in another letter case, with one letter wrong, or with a part misspelt as in `trys`.
fn is_slip(typed: &str, meant: &str) -> bool {
    // Models' own variables differ in their prefixes, and `Var1` and `Var2` in their numbers.
    let [(typed_owner, typed), (meant_owner, meant)] =
        [typed, meant].map(|name| name.rsplit_once('.').unwrap_or(("", name)));
    let digits = |name: &str| name.chars().filter(char::is_ascii_digit).collect_vec();
    let longer = typed.len().max(meant.len());
    if typed_owner != meant_owner
        || typed.len().abs_diff(meant.len()) > 2
        || digits(typed) != digits(meant)
    {
        return false;
    }
    let has_same_ends = typed.chars().take(2).eq(meant.chars().take(2))
        && typed.chars().next_back() == meant.chars().next_back();
    // `posX` and `posY` differ on purpose.
    let ends_in_capital = |name: &str| name.ends_with(char::is_uppercase);
    match strsim::osa_distance(&typed.to_lowercase(), &meant.to_lowercase()) {
        0 => longer > 1,
        1 => longer >= SHORTEST_WITH_SLIP && !(ends_in_capital(typed) && ends_in_capital(meant)),
        2 => longer >= SHORTEST_WITH_TWO && has_same_ends,
        _ => false,
    }
}

/// Each name that is read or assigned, with the first place of that.
fn uses(chart: &Chart) -> Vec<(NameId, Option<usize>)> {
    let read = |test: &Expression| {
        test.parts()
            .filter_map(|part| if let Expression::Name(name) = part { Some(*name) } else { None })
            .collect_vec()
    };
    let mut uses = Vec::new();
    for guard in chart.guards() {
        uses.extend(guard.test.iter().flat_map(read).map(|name| (name, guard.offset)));
    }
    for statement in chart.statements() {
        if let Statement::Assign { name, value, offset } = statement {
            uses.extend(read(value).into_iter().chain([*name]).map(|name| (name, *offset)));
        }
    }
    uses.into_iter().unique_by(|&(name, _)| name).collect()
}

/// Warns of names that look like misspellings of a variable that kesu tracks, and of events that look like guards
/// without their brackets. `free` has the names given to `--free`, which are taken as meant.
pub(super) fn warn(chart: &mut Chart, variables: &Variables, free: &[String]) {
    let (words, mut warnings) = (&chart.words, Vec::new());
    // Where any assignment declares a name, one that is never read may be a slip too.
    let read: HashSet<NameId> = chart.expressions().flat_map(Expression::names).collect();
    let declared: HashSet<&NameId> =
        chart.declared.iter().filter(|name| !chart.has_scopes || read.contains(name)).collect();
    let is_stray = |name: &NameId| {
        matches!(variables.meaning(*name), Meaning::Unknown(_))
            && !declared.contains(name)
            && !free.iter().any(|given| words.spelling(*name).ends_with(given))
    };
    let strays = uses(chart).into_iter().filter(|(name, _)| is_stray(name)).collect_vec();
    for ((stray, offset), variable) in
        strays.into_iter().cartesian_product(&variables.followed).take(MOST_PAIRS)
    {
        let [typed, meant] = [stray, variable.name].map(|name| words.spelling(name));
        if is_slip(typed, meant) {
            warnings.push((
                offset,
                Warning::NameSlip { typed: typed.to_owned(), meant: meant.to_owned() },
            ));
        }
    }

    for edge in &chart.edges {
        let (Some(test), Some(&event)) = (&edge.event_as_test, edge.events.first()) else {
            continue;
        };
        let compares = |part: &Expression| {
            matches!(
                part,
                Expression::Binary(
                    Operator::Equal | Operator::Identical | Operator::Less | Operator::AtMost,
                    _
                )
            )
        };
        let is_condition =
            test.parts().any(compares) || chart.node(edge.from).shape == Shape::Choice;
        if is_condition && test.names().any(|name| variables.slot(name).is_some()) {
            warnings.push((
                edge.offset,
                Warning::BareCondition("", words.event_name(event).to_owned()),
            ));
        }
    }
    warnings.into_iter().for_each(|(offset, warning)| chart.warnings.add(offset, warning));
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_slip_is_near_its_name_and_another_word_is_not() {
        for (meant, slips, others) in [
            ("tries", "trys Tries tires trie triess", "times retries try"),
            ("posX", "posx", "posY"),
            ("Var1", "var1", "Var2"),
            ("n", "", "m N nn"),
            ("A.count", "A.cuont", "B.count A.amount"),
        ] {
            assert!(slips.split_whitespace().all(|typed| super::is_slip(typed, meant)), "{meant}");
            assert!(
                !others.split_whitespace().any(|typed| super::is_slip(typed, meant)),
                "{meant}"
            );
        }
    }
}

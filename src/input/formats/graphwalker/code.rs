//! Guards and actions. GraphWalker runs one that has `global.` wholly among the global variables.

use itertools::Itertools;

use super::items::Item;
use crate::machine::chart::Chart;
use crate::machine::expression::Expression;
use crate::machine::statement::{Guard, Statement, all_in};
use crate::machine::value::{Value, Why};
use crate::machine::vocabulary::{GLOBAL, NameId, Unread};
use crate::model::Warning;
use crate::model::wording::on_one_line;

/// Warns if `code`, which has these `variables`, has a model's own beside a global one. Returns whether it has.
fn mixes_scopes(chart: &mut Chart, code: &str, variables: &[NameId], offset: usize) -> bool {
    let is_mixed =
        !variables.iter().map(|&name| chart.words.spelling(name).starts_with(GLOBAL)).all_equal();
    if is_mixed {
        chart.warnings.add(offset, Warning::MixedScopes(on_one_line(code)));
    }
    is_mixed
}

pub(super) fn guard(chart: &mut Chart, code: &str, offset: usize) -> Guard {
    let mut guard = chart.words.guard(code, Some(offset));
    let variables = guard.test.iter().flat_map(Expression::names).collect_vec();
    if mixes_scopes(chart, code, &variables, offset) {
        guard.test = Some(Expression::Value(Value::Unknown(Why::Warned)));
    }
    guard
}

pub(super) fn action(chart: &mut Chart, item: &Item) -> Vec<Statement> {
    let mut all = Vec::new();
    for code in item.actions.iter().flatten() {
        let own = chart.words.action(code, Some(item.offset));
        let assigned = |statement: &Statement| {
            if let Statement::Assign { name, .. } = statement { Some(*name) } else { None }
        };
        let read = all_in(&own).flat_map(Statement::expressions).flat_map(Expression::names);
        let variables = all_in(&own).filter_map(assigned).chain(read).collect_vec();
        if mixes_scopes(chart, code, &variables, item.offset) {
            let names = all_in(&own).flat_map(Statement::targets).copied().collect();
            let text = chart.words.text(&on_one_line(code));
            all.push(Statement::Unread(Unread {
                names,
                text,
                offset: Some(item.offset),
                assigns: true,
            }));
        } else {
            all.extend(own);
        }
    }
    all
}

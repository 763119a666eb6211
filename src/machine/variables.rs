//! Which names are followed, with their first values and ranges.

use std::ops::RangeInclusive;

use itertools::Itertools;

use super::chart::Chart;
use super::expression::{Expression, Statement, Value};
use super::settings::MachineSettings;
use super::variable::First;
use super::vocabulary::NameId;
use crate::model::Warning;
use crate::model::fault::{Fault, InputErrorKind};
use crate::model::names::{quoted, suggestion};

/// How far the default range goes past the integers that are mentioned.
const MARGIN: i64 = 6;

pub(super) struct Followed {
    pub(super) name: NameId,
    pub(super) first: Value,
    pub(super) range: RangeInclusive<i64>,
    /// Whether the user has named it, so that it must always have a value.
    pub(super) is_named: bool,
}

pub(super) struct Variables {
    /// In the order of their names.
    pub(super) followed: Vec<Followed>,
    /// For each name, its place there.
    pub(super) slots: Vec<Option<usize>>,
}

/// The name, the value and the place.
type Assignment<'a> = (NameId, &'a Expression, Option<usize>);

fn assignments(chart: &Chart) -> impl Iterator<Item = Assignment<'_>> {
    chart.statements().filter_map(|statement| match statement {
        Statement::Assign { name, value, offset } => Some((*name, value, *offset)),
        _ => None,
    })
}

/// Where models have their own variables, a bare name is that of each.
fn meant(chart: &Chart, given: &str) -> Vec<NameId> {
    let fits = |name: &str| {
        name == given || chart.has_scopes && name.split_once('.').is_some_and(|it| it.1 == given)
    };
    chart.words.names.names().iter().positions(fits).map(NameId::new).collect()
}

pub(super) fn unevaluable(name: &str, offset: Option<usize>) -> Fault {
    let cause = format!(
        "this assigns to {}, but its value cannot be worked out; follow the names that it uses with `--var`, write it with `+ - * %` alone, or pass `--free {name}`",
        quoted(name)
    );
    Fault { offset, ..Fault::new(InputErrorKind::Unsupported, cause) }
}

/// The names that some guard tests, and those whose values flow into them.
fn tested(chart: &Chart, mut pending: Vec<NameId>) -> Vec<bool> {
    let sources = assignments(chart).map(|(name, value, _)| (name, value)).into_group_map();
    let mut is_tested = vec![false; chart.words.names.names().len()];
    pending.extend(chart.guards().flat_map(|guard| &guard.test).flat_map(Expression::names));
    while let Some(name) = pending.pop() {
        if !std::mem::replace(&mut is_tested[name.index()], true) {
            pending
                .extend(sources.get(&name).into_iter().flatten().flat_map(|value| value.names()));
        }
    }
    is_tested
}

/// Warns of each name that an action assigns and a guard tests, unless it is `settled`.
pub(crate) fn warn_of_unfollowed(chart: &mut Chart, is_settled: impl Fn(&Chart, NameId) -> bool) {
    let mut is_tested = vec![false; chart.words.names.names().len()];
    let tests = chart.guards().flat_map(|guard| &guard.test);
    tests.flat_map(Expression::names).for_each(|name| is_tested[name.index()] = true);
    let lost = assignments(chart).filter(|it| is_tested[it.0.index()] && !is_settled(chart, it.0));
    let lost = lost.into_group_map_by(|it| it.0).into_iter().sorted_by_key(|it| it.0);
    let warning = |(name, all): (NameId, Vec<Assignment>)| {
        let example = all.iter().find_map(|it| match it.1 {
            Expression::Value(Value::Bool(_)) | Expression::Not(_) => Some("false"),
            Expression::Value(Value::Text(_)) => Some("'\"\"'"),
            _ => None,
        });
        let name = chart.words.spelling(name).to_owned();
        match all.iter().find(|it| !it.1.is_whole()) {
            Some(beyond) => (beyond.2, Warning::Unfollowable(name)),
            None => (all[0].2, Warning::Unfollowed(name, example.unwrap_or("0"))),
        }
    };
    let warnings = lost.map(warning).collect_vec();
    warnings.into_iter().for_each(|(offset, warning)| chart.warnings.add(offset, warning));
}

impl Variables {
    pub(super) fn new(chart: &mut Chart, settings: MachineSettings) -> Result<Self, Fault> {
        let find = |chart: &Chart, flag: &str, name: &str| {
            let hint = suggestion(name, chart.words.names.names().iter());
            let cause = format!("{flag}: no guard or action has the name {}{hint}", quoted(name));
            Some(meant(chart, name))
                .filter(|it| !it.is_empty())
                .ok_or(Fault::new(InputErrorKind::Question, cause))
        };
        let free: Vec<NameId> =
            settings.free.iter().map(|it| find(chart, "--free", it)).flatten_ok().try_collect()?;
        let mut named = Vec::new();
        for variable in settings.variables.iter().rev() {
            let first = match &variable.first {
                First::Bool(truth) => Value::Bool(*truth),
                First::Text(text) => Value::Text(chart.words.text(text)),
                First::Integer(number) => {
                    chart.words.mention(*number);
                    Value::Integer(*number)
                }
            };
            named.extend(
                find(chart, "--var", &variable.name)?
                    .into_iter()
                    .map(|it| (it, first, variable.range.clone())),
            );
        }
        let (low, high) = chart.words.mentioned;
        let usual = low.saturating_sub(MARGIN)..=high.saturating_add(MARGIN);
        let is_tested = tested(chart, named.iter().map(|it| it.0).collect());
        let named = named.into_iter().map(|(name, first, range)| Followed {
            name,
            first,
            range: range.unwrap_or(usual.clone()),
            is_named: true,
        });
        let declared = chart.declared.iter().filter(|name| is_tested[name.index()]);
        let declared = declared.map(|&name| Followed {
            name,
            first: Value::Unknown,
            range: usual.clone(),
            is_named: false,
        });
        let followed =
            named.chain(declared).unique_by(|it| it.name).filter(|it| !free.contains(&it.name));
        let followed = followed.sorted_by_key(|it| chart.words.spelling(it.name)).collect_vec();

        let mut slots = vec![None; is_tested.len()];
        followed.iter().enumerate().for_each(|(slot, it)| slots[it.name.index()] = Some(slot));
        let is_named =
            |name: NameId| slots[name.index()].is_some_and(|slot: usize| followed[slot].is_named);
        chart.setup.retain(|it| !matches!(it, Statement::Assign { name, .. } if is_named(*name)));
        let is_known = |value: &Expression| {
            value.is_whole() && value.names().all(|it| slots[it.index()].is_some())
        };
        if let Some((name, _, offset)) =
            assignments(chart).find(|it| is_named(it.0) && !is_known(it.1))
        {
            return Err(unevaluable(chart.words.spelling(name), offset));
        }
        let mut is_lost = vec![false; slots.len()];
        assignments(chart).for_each(|it| is_lost[it.0.index()] |= !it.1.is_whole());
        warn_of_unfollowed(chart, |_, it| {
            free.contains(&it) || slots[it.index()].is_some() && !is_lost[it.index()]
        });
        Ok(Variables { followed, slots })
    }
}

/// The names that are only ever assigned in the language.
pub(crate) fn plainly_assigned(chart: &Chart) -> Vec<NameId> {
    let by_name = assignments(chart).map(|it| (it.0, it.1.is_whole())).into_grouping_map().min();
    by_name.into_iter().filter(|it| it.1).map(|it| it.0).sorted().collect()
}

//! Which names are followed, with their first values and ranges, and what every other name stands for.
//!
//! A name is followed if kesu tracks its value in each configuration, and its slot is its place among those. A name
//! is free if `--free` leaves its value to the test. Unread code is what the parser did not understand. The owners of
//! `a.b.c` are `a.b` and `a`.

use std::ops::RangeInclusive;

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use super::chart::Chart;
use super::expression::Expression;
use super::settings::MachineSettings;
use super::statement::Statement;
use super::value::{Value, Why};
use super::variable::First;
use super::vocabulary::{GLOBAL, Language, NameId, Unread, Vocabulary};
use crate::model::Warning;
use crate::model::fault::{Fault, InputErrorKind};
use crate::model::names::{quoted, suggestion};

/// How far the default range goes past the integers that are mentioned.
const MARGIN: i64 = 6;

/// What is there in any JavaScript or SCXML engine, and so is nothing that a test could arrange.
const BUILT_IN: &str = "Math Number String Boolean Array Object JSON Date RegExp NaN Infinity parseInt parseFloat \
    isNaN isFinite _event _sessionid _name _ioprocessors _x";

/// The same for the languages of drawings.
const BUILT_IN_DRAWN: &str = "Math math abs min max len int str floor ceil round";

/// Through these, code can reach a variable by another name.
const SCOPES: [&str; 3] = ["this.", "globalThis.", "window."];

pub(super) struct Followed {
    pub(super) name: NameId,
    pub(super) first: Value,
    /// The user's, or else the default one, which holds only if the variable grows without end.
    pub(super) range: RangeInclusive<i64>,
    pub(super) has_given_range: bool,
    /// Whether the user has named it, so that it must always have a value.
    pub(super) is_named: bool,
}

/// What a name stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    /// The variable at this place among the followed ones.
    Followed(usize),
    EventName,
    EventData,
    Unknown(Why),
}

pub(super) struct Variables {
    /// In the order of their names.
    pub(super) followed: Vec<Followed>,
    /// For each name.
    meanings: Vec<Meaning>,
    /// For some names, the other variables that an assignment to it may change, as one to `cart` does `cart.size`.
    overlaps: HashMap<NameId, Vec<usize>>,
}

struct Assignment<'a> {
    name: NameId,
    value: &'a Expression,
    offset: Option<usize>,
}

fn assignments(chart: &Chart) -> impl Iterator<Item = Assignment<'_>> {
    chart.statements().filter_map(|statement| match statement {
        Statement::Assign { name, value, offset } => {
            Some(Assignment { name: *name, value, offset: *offset })
        }
        _ => None,
    })
}

fn unread(chart: &Chart) -> impl Iterator<Item = &Unread> {
    let own = chart
        .statements()
        .filter_map(|it| if let Statement::Unread(unread) = it { Some(unread) } else { None });
    own.chain(&chart.words.roaming)
}

/// `a.b.c`, `a.b` and `a`.
fn with_owners(name: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(name), |name| name.rsplit_once('.').map(|(owner, _)| owner))
}

/// The names that `flag` means by `given`. Where models have their own variables, a bare name is that of each.
fn meant(chart: &Chart, flag: &str, given: &str) -> Result<Vec<NameId>, Fault> {
    let all = chart.words.names.names();
    let fits = |name: &str| {
        name == given
            || chart.has_scopes && name.split_once('.').is_some_and(|(_, own)| own == given)
    };
    let found = all.iter().positions(fits).map(NameId::new).collect_vec();
    if found.is_empty() {
        let cause = format!(
            "{flag}: no guard or action has the name {}{}",
            quoted(given),
            suggestion(given, all.iter())
        );
        return Err(Fault::new(InputErrorKind::Question, cause));
    }
    Ok(found)
}

/// The refusal for an assignment that would leave a variable named by `--var` without a known value.
pub(super) fn unevaluable(name: &str, offset: Option<usize>) -> Fault {
    let cause = format!(
        "this assigns to {}, but its value cannot be worked out; follow the names that it uses with `--var`, write it with `+ - * %` alone, keep it from growing without end, or pass `--free {name}`",
        quoted(name)
    );
    Fault { offset, ..Fault::new(InputErrorKind::Unsupported, cause) }
}

/// The names that some guard tests, beside the `pending` ones, and those whose values flow into them.
fn tested(chart: &Chart, mut pending: Vec<NameId>) -> HashSet<NameId> {
    let sources = assignments(chart).map(|it| (it.name, it.value)).into_group_map();
    let mut tested = HashSet::default();
    pending.extend(chart.guards().flat_map(|guard| &guard.test).flat_map(Expression::names));
    while let Some(name) = pending.pop() {
        if tested.insert(name) {
            pending
                .extend(sources.get(&name).into_iter().flatten().flat_map(|value| value.names()));
        }
    }
    tested
}

/// Warns of each name that an action assigns and a guard tests, unless it `is_settled`.
/// The caller calls a name settled if it needs no such warning, as when it is followed or free.
pub(crate) fn warn_of_unfollowed(
    chart: &mut Chart,
    is_settled: impl Fn(&Vocabulary, NameId) -> bool,
) {
    let tests = chart.guards().flat_map(|guard| &guard.test);
    let tested: HashSet<NameId> = tests.flat_map(Expression::names).collect();
    let is_lost = |name: NameId| tested.contains(&name) && !is_settled(&chart.words, name);
    let spelled = |name: NameId| chart.words.spelling(name).to_owned();
    let mut warnings = Vec::new();
    for code in unread(chart).filter(|code| code.assigns) {
        let lost = code.names.iter().filter(|&&name| is_lost(name));
        warnings.extend(lost.map(|&name| (code.offset, Warning::Unfollowable(spelled(name)))));
    }
    let lost = assignments(chart).filter(|it| is_lost(it.name)).into_group_map_by(|it| it.name);
    for (name, all) in lost.into_iter().sorted_by_key(|&(name, _)| name) {
        let example = all.iter().find_map(|it| match it.value {
            Expression::Value(Value::Bool(_)) | Expression::Not(_) => Some("false"),
            Expression::Value(Value::Text(_)) => Some("'\"\"'"),
            _ => None,
        });
        warnings.push(match all.iter().find(|it| !it.value.is_whole()) {
            Some(beyond) => (beyond.offset, Warning::Unfollowable(spelled(name))),
            None => (all[0].offset, Warning::Unfollowed(spelled(name), example.unwrap_or("0"))),
        });
    }
    warnings.into_iter().for_each(|(offset, warning)| chart.warnings.add(offset, warning));
}

/// Every name that the machine's code may assign to.
pub(crate) fn assigned(chart: &Chart) -> Vec<NameId> {
    let unread =
        unread(chart).filter(|code| code.assigns).flat_map(|code| code.names.iter().copied());
    let own = assignments(chart).map(|it| it.name).chain(chart.words.hoisted.iter().copied());
    own.chain(unread).sorted_unstable().dedup().collect()
}

/// From the least to the greatest integer that the code or the user mentions, with 0, and a little more.
fn default_range(chart: &Chart, settings: MachineSettings) -> RangeInclusive<i64> {
    let in_code = chart.expressions().flat_map(Expression::parts).filter_map(|part| match part {
        Expression::Value(Value::Integer(number)) => Some(*number),
        _ => None,
    });
    let given = settings
        .variables
        .iter()
        .filter_map(|it| if let First::Integer(number) = it.first { Some(number) } else { None });
    let (low, high) = in_code
        .chain(given)
        .fold((0, 0), |(low, high), number| (number.min(low), number.max(high)));
    low.saturating_sub(MARGIN)..=high.saturating_add(MARGIN)
}

impl Variables {
    /// Decides which names are followed. Adds warnings to `chart`, and drops from it the first values that `--var` replaces.
    pub(super) fn new(chart: &mut Chart, settings: MachineSettings) -> Result<Self, Fault> {
        let free: HashSet<NameId> = settings
            .free
            .iter()
            .map(|name| meant(chart, "--free", name))
            .flatten_ok()
            .try_collect()?;
        let candidates =
            Self::candidates(chart, settings)?.into_iter().filter(|it| !free.contains(&it.name));
        let mut variables = Self::with_meanings(candidates.collect(), chart, &free);
        chart.setup.retain(|statement| !variables.is_overridden(statement));

        // Some code may run at any time, such as a function's body. Nothing is known of what it may assign.
        let mut never_known = HashSet::default();
        let mut may_run_any_time = variables.aliasing(chart).into_iter().collect_vec();
        may_run_any_time.extend(chart.words.roaming.iter().cloned());
        for code in may_run_any_time {
            never_known.extend(variables.lost_to(&code).map(|slot| variables.followed[slot].name));
            variables.object_to(&code, chart)?;
        }
        if !never_known.is_empty() {
            variables.followed.retain(|variable| !never_known.contains(&variable.name));
            // Dropping variables moves the slots of the others, so the tables are built again.
            variables = Self::with_meanings(variables.followed, chart, &free);
            never_known
                .iter()
                .for_each(|name| variables.meanings[name.index()] = Meaning::Unknown(Why::Warned));
        }
        for code in unread(chart).cloned().collect_vec() {
            variables.object_to(&code, chart)?;
        }
        variables.check_assignments(chart)?;
        let is_settled = |name| {
            free.contains(&name) || never_known.contains(&name) || variables.slot(name).is_some()
        };
        warn_of_unfollowed(chart, |_, name| is_settled(name));
        Ok(variables)
    }

    /// The variables that the user names, and the declared ones on which some guard depends.
    fn candidates(chart: &mut Chart, settings: MachineSettings) -> Result<Vec<Followed>, Fault> {
        let (usual, mut all) = (default_range(chart, settings), Vec::new());
        // Of two flags for one name, the later wins.
        for variable in settings.variables.iter().rev() {
            let first = match &variable.first {
                First::Bool(truth) => Value::Bool(*truth),
                First::Text(text) => Value::Text(chart.words.text(text)),
                First::Integer(number) => Value::Integer(*number),
            };
            for name in meant(chart, "--var", &variable.name)? {
                let (range, has_given_range) =
                    (variable.range.clone().unwrap_or(usual.clone()), variable.range.is_some());
                all.push(Followed { name, first, range, has_given_range, is_named: true });
            }
        }
        let tested = tested(chart, all.iter().map(|named| named.name).collect());
        let hoisted: HashSet<&NameId> = chart.words.hoisted.iter().collect();
        for &name in chart.declared.iter().filter(|name| tested.contains(name)) {
            let first = if hoisted.contains(&name) {
                Value::Undefined
            } else {
                Value::Unknown(Why::Unset(name))
            };
            all.push(Followed {
                name,
                first,
                range: usual.clone(),
                has_given_range: false,
                is_named: false,
            });
        }
        let distinct = all.into_iter().unique_by(|variable| variable.name);
        Ok(distinct.sorted_by_key(|variable| chart.words.spelling(variable.name)).collect())
    }

    /// Builds the tables for these variables. Another name is unknown: as `Outside` if a test could arrange its
    /// value, and as `Failed` if it belongs to the machine's own data or to the language.
    fn with_meanings(followed: Vec<Followed>, chart: &Chart, free: &HashSet<NameId>) -> Self {
        let words = &chart.words;
        let spelled = |&name: &NameId| words.spelling(name);
        let (free_names, assigned) =
            (free.iter().map(spelled).collect::<HashSet<_>>(), assigned(chart));
        let defined = words.roaming.iter().flat_map(|code| code.names.first());
        let own: HashSet<&str> =
            chart.declared.iter().chain(&assigned).chain(defined).map(spelled).collect();
        let slots: HashMap<&str, usize> =
            followed.iter().map(|it| spelled(&it.name)).zip(0..).collect();
        let built_in = if words.language == Language::Drawn { BUILT_IN_DRAWN } else { BUILT_IN };
        let meaning = |name: &str| {
            // Under a model's own prefix, a built-in name comes second.
            let mut roots = name.split('.').take(1 + usize::from(chart.has_scopes));
            let is_own = |owner: &str| {
                slots.contains_key(owner)
                    || words.language != Language::Drawn && own.contains(owner)
            };
            match slots.get(name) {
                Some(&slot) => Meaning::Followed(slot),
                None if with_owners(name).any(|owner| free_names.contains(owner)) => {
                    Meaning::Unknown(Why::Outside)
                }
                None if chart.has_event_variable && name == "_event.name" => Meaning::EventName,
                None if chart.has_event_variable && with_owners(name).contains(&"_event.data") => {
                    Meaning::EventData
                }
                None if with_owners(name).any(is_own) => Meaning::Unknown(Why::Failed),
                None if roots.any(|root| built_in.split_whitespace().contains(&root)) => {
                    Meaning::Unknown(Why::Failed)
                }
                None => Meaning::Unknown(Why::Outside),
            }
        };
        let meanings = words.names.names().iter().map(meaning).collect();

        let mut fields: HashMap<&str, Vec<usize>> = HashMap::default();
        for (slot, variable) in followed.iter().enumerate() {
            let owners = with_owners(spelled(&variable.name))
                .skip(1)
                .filter(|&owner| Some(owner) != GLOBAL.strip_suffix('.'));
            owners.for_each(|owner| fields.entry(owner).or_default().push(slot));
        }
        let overlap = |name: &str| {
            let unscoped = SCOPES
                .iter()
                .filter(|scope| name.contains(*scope))
                .map(|scope| name.replacen(scope, "", 1));
            let scoped = SCOPES.iter().map(|scope| format!("{scope}{name}"));
            let aliases = unscoped.chain(scoped).filter_map(|alias| slots.get(&*alias).copied());
            fields.get(name).into_iter().flatten().copied().chain(aliases).collect_vec()
        };
        let overlaps = words
            .names
            .names()
            .iter()
            .map(overlap)
            .zip(0..)
            .map(|(slots, name)| (NameId(name), slots));
        Variables {
            overlaps: overlaps.filter(|(_, slots)| !slots.is_empty()).collect(),
            followed,
            meanings,
        }
    }

    pub(super) fn meaning(&self, name: NameId) -> Meaning {
        self.meanings[name.index()]
    }

    pub(super) fn has_meaning(&self, meaning: Meaning) -> bool {
        self.meanings.contains(&meaning)
    }

    pub(super) fn slot(&self, name: NameId) -> Option<usize> {
        if let Meaning::Followed(slot) = self.meaning(name) { Some(slot) } else { None }
    }

    /// The slots of the other variables that an assignment to `name` may change: its fields, and aliases like
    /// `this.n`.
    pub(super) fn overlapping(&self, name: NameId) -> &[usize] {
        if self.overlaps.is_empty() {
            &[]
        } else {
            self.overlaps.get(&name).map_or(&[], Vec::as_slice)
        }
    }

    /// The variables that an assignment to `name` may change.
    pub(super) fn changed_by(&self, name: NameId) -> impl Iterator<Item = usize> {
        self.slot(name).into_iter().chain(self.overlapping(name).iter().copied())
    }

    /// The variables that `code` may change.
    pub(super) fn lost_to(&self, code: &Unread) -> impl Iterator<Item = usize> {
        code.names.iter().flat_map(|&name| self.changed_by(name))
    }

    /// Whether it gives a first value to a variable for which the user has given one.
    fn is_overridden(&self, statement: &Statement) -> bool {
        let Statement::Assign { name, .. } = statement else { return false };
        self.slot(*name).is_some_and(|slot| self.followed[slot].is_named)
    }

    /// After `other = cart`, the fields of `cart` can change under another name.
    /// Each such assignment is returned as unread code that names `cart`, so that its fields are never followed.
    fn aliasing(&self, chart: &mut Chart) -> Vec<Unread> {
        let has_fields =
            |name: &NameId| !self.overlapping(*name).is_empty() && self.slot(*name).is_none();
        let mut found = Vec::new();
        for Assignment { name, value, offset } in assignments(chart) {
            for owner in value.names().chain(value.opaque_names()).filter(has_fields) {
                found.push((
                    owner,
                    format!("{} = {}", chart.words.spelling(name), chart.words.spelling(owner)),
                    offset,
                ));
            }
        }
        let unread = |(owner, text, offset): (_, String, _)| Unread {
            names: vec![owner],
            text: chart.words.text(&text),
            offset,
            assigns: true,
        };
        found.into_iter().map(unread).collect()
    }

    /// Warns of each variable that `code` makes unknown. For one that the user has named, that is an error.
    fn object_to(&self, code: &Unread, chart: &mut Chart) -> Result<(), Fault> {
        for variable in self.lost_to(code).map(|slot| &self.followed[slot]) {
            let (name, text) = (
                chart.words.spelling(variable.name).to_owned(),
                chart.words.wording(code.text).to_owned(),
            );
            if variable.is_named {
                let cause = format!(
                    "{} is not understood, and may be code that assigns to {}; write it with plain assignments and `if`, or pass `--free {name}`",
                    quoted(&text),
                    quoted(&name)
                );
                return Err(Fault {
                    offset: code.offset,
                    ..Fault::new(InputErrorKind::Unsupported, cause)
                });
            }
            chart.warnings.add(code.offset, Warning::NotUnderstood { code: text, name });
        }
        Ok(())
    }

    /// Finds the values that can be seen to be unknown before any run is made.
    fn check_assignments(&self, chart: &mut Chart) -> Result<(), Fault> {
        let is_known =
            |name| matches!(self.meaning(name), Meaning::Followed(_) | Meaning::EventName);
        let reads_known = |value: &Expression| {
            value.parts().all(|part| !matches!(part, Expression::Name(name) if !is_known(*name)))
        };
        let mut warnings = Vec::new();
        for Assignment { name, value, offset } in assignments(chart) {
            for slot in self.changed_by(name) {
                let (variable, is_own) = (&self.followed[slot], self.slot(name) == Some(slot));
                let spelled = chart.words.spelling(variable.name);
                if variable.is_named && !(is_own && value.is_whole() && reads_known(value)) {
                    return Err(unevaluable(spelled, offset));
                }
                if is_own && !value.is_whole() {
                    warnings.push((offset, Warning::Unfollowable(spelled.to_owned())));
                }
            }
        }
        warnings.into_iter().for_each(|(offset, warning)| chart.warnings.add(offset, warning));
        Ok(())
    }
}

//! What exploring shows about a machine: edges that no run takes, ranges that bind, and what makes it large.
//!
//! A slot is a variable's place among those whose values kesu tracks. A range binds if it has cut off a step, which
//! is then left out of the automaton. An edge is barred if its source is reached but no run takes it.

use itertools::Itertools;

use super::chart::NodeId;
use super::chart::Semantics;
use super::chart::{Edge, EdgeId, Shape};
use super::configuration::{Configuration, Machine};
use super::expression::Expression;
use super::settings::MachineSettings;
use super::statement::Statement;
use super::value::Value;
use super::variables::Meaning;
use crate::model::Warning;
use crate::model::fault::{Fault, InputErrorKind};
use crate::model::names::{first_few, quoted};
use crate::model::warning_list::Warnings;

/// What exploring has met so far. Warnings, notes and the advice in a refusal for size are made from it.
pub(super) struct Findings {
    /// For each node, whether it has been active.
    is_reached: Vec<bool>,
    /// For each edge, whether a step that was not cut off has taken it.
    is_taken: Vec<bool>,
    /// For each variable, whether its range has cut off a step, and its least and greatest value.
    binds: Vec<bool>,
    spans: Vec<(i64, i64)>,
    /// For each variable, the first integer that it was seen to have.
    earliest: Vec<Option<i64>>,
    /// For each edge, a variable whose range has cut off a step with it.
    cut_by: Vec<Option<usize>>,
}

impl Findings {
    pub(super) fn new(machine: &Machine) -> Self {
        let (chart, variables) = (&machine.chart, machine.variables.followed.len());
        let mut is_reached = vec![false; chart.nodes.len()];
        is_reached[chart.root.index()] = true;
        let (is_taken, cut_by) = (vec![false; chart.edges.len()], vec![None; chart.edges.len()]);
        Findings {
            is_reached,
            is_taken,
            cut_by,
            binds: vec![false; variables],
            earliest: vec![None; variables],
            // An empty span, which the first value replaces at both ends.
            spans: vec![(i64::MAX, i64::MIN); variables],
        }
    }

    pub(super) fn reach(&mut self, active: &[NodeId]) {
        active.iter().for_each(|node| self.is_reached[node.index()] = true);
    }

    pub(super) fn take(&mut self, edges: &[EdgeId]) {
        edges.iter().for_each(|edge| self.is_taken[edge.index()] = true);
    }

    /// Records that a step along `edges` was dropped, if the range of a `variable` is why.
    pub(super) fn cut(&mut self, variable: Option<usize>, edges: &[EdgeId]) {
        if let Some(slot) = variable {
            self.binds[slot] = true;
            edges.iter().for_each(|edge| self.cut_by[edge.index()] = variable);
        }
    }

    /// Whether a range that the user has not given has cut off a step.
    pub(super) fn is_cut_by_default(&self, machine: &Machine) -> bool {
        machine
            .variables
            .followed
            .iter()
            .zip(&self.binds)
            .any(|(variable, &binds)| binds && !variable.has_given_range)
    }

    /// Widens the spans to the values in `now`. A string counts by its id, since spans only rank the variables.
    pub(super) fn see(&mut self, now: &Configuration) {
        for ((span, earliest), value) in
            self.spans.iter_mut().zip(&mut self.earliest).zip(&now.data)
        {
            let number = match *value {
                Value::Unknown(_) | Value::Undefined | Value::Null => continue,
                Value::Bool(truth) => truth.into(),
                Value::Integer(number) => {
                    earliest.get_or_insert(number);
                    number
                }
                Value::Text(text) => text.0.into(),
            };
            *span = (span.0.min(number), span.1.max(number));
        }
    }

    /// Adds to a refusal for size what multiplies the states.
    pub(super) fn blame(&self, machine: &Machine, mut fault: Fault) -> Fault {
        use InputErrorKind::{Limit, OutOfMemory, OutOfTime};
        let chart = &machine.chart;
        let variables =
            machine.variables.followed.iter().zip(&self.spans).filter(|it| it.1.0 < it.1.1);
        let variables = variables.sorted_by_key(|it| std::cmp::Reverse(it.1.1.abs_diff(it.1.0)));
        let variables = first_few(variables.map(|it| quoted(chart.words.spelling(it.0.name))));
        let parallel = chart
            .ids()
            .filter(|&it| machine.shape(it) == Shape::Parallel && self.is_reached[it.index()]);
        let regions = |node| {
            format!(
                "the {} regions of {}",
                machine.layout(node).children.len(),
                quoted(&chart.node(node).name)
            )
        };
        let causes = [first_few(parallel.map(regions)), variables]
            .into_iter()
            .filter(|it| !it.is_empty())
            .join(", and ");
        if matches!(fault.kind, Limit | OutOfMemory | OutOfTime)
            && fault.offset.is_none()
            && !causes.is_empty()
        {
            fault.cause += &format!(
                "; what multiplies its states is {causes}; narrow a range with `--var NAME=VALUE:LOW..HIGH`, pass `--free NAME`, or test regions apart"
            );
        }
        fault
    }

    /// A flag that gives a variable twice the room.
    pub(super) fn wider(&self, machine: &Machine, slot: usize) -> String {
        let variable = &machine.variables.followed[slot];
        let (low, high) = variable.range.clone().into_inner();
        let room = high.saturating_sub(low).max(1);
        let assigned = machine.chart.setup.iter().rev().find_map(|statement| match statement {
            Statement::Assign { name, value: Expression::Value(value), .. }
                if *name == variable.name =>
            {
                Some(*value)
            }
            _ => None,
        });
        let first = match (variable.first, assigned) {
            (Value::Integer(first), _) | (_, Some(Value::Integer(first))) => first,
            _ => self.earliest[slot].unwrap_or(0),
        };
        let (low, high) =
            (if low < 0 { low.saturating_sub(room) } else { low }, high.saturating_add(room));
        let name = machine.chart.words.spelling(variable.name);
        format!("`--var {}={first}:{low}..{high}`", shell_words::quote(name))
    }

    /// Warns of each default range that binds, and of the edges that no run takes.
    pub(super) fn warn(&self, machine: &Machine, warnings: &mut Warnings) {
        let chart = &machine.chart;
        for (slot, variable) in machine.variables.followed.iter().enumerate() {
            if self.binds[slot] && !variable.has_given_range {
                let first_cut = self
                    .cut_by
                    .iter()
                    .zip(&chart.edges)
                    .find(|(cut_by, edge)| **cut_by == Some(slot) && edge.offset.is_some());
                let (name, (low, high)) = (
                    chart.words.spelling(variable.name).to_owned(),
                    variable.range.clone().into_inner(),
                );
                warnings.add(
                    first_cut.and_then(|(_, edge)| edge.offset),
                    Warning::Endless { name, low, high, flag: self.wider(machine, slot) },
                );
            }
        }
        self.warn_of_lost_edges(machine, warnings);
    }

    /// The edges that no run takes: out of states that none reaches, and barred ones, with what may bar them.
    fn warn_of_lost_edges(&self, machine: &Machine, warnings: &mut Warnings) {
        let chart = &machine.chart;
        let is_lost = |&(id, edge): &(usize, &Edge)| {
            !self.is_taken[id] && edge.title.is_some() && !edge.is_implied
        };
        let taken = chart
            .edges
            .iter()
            .zip(&self.is_taken)
            .filter(|it| *it.1)
            .filter_map(|it| it.0.title.as_ref());
        let taken: foldhash::HashSet<_> = taken.collect();
        let lost = chart
            .edges
            .iter()
            .enumerate()
            .filter(is_lost)
            .filter(|it| it.1.title.as_ref().is_some_and(|it| !taken.contains(it)));
        let (barred, unreached): (Vec<_>, Vec<_>) =
            lost.partition(|it| self.is_reached[it.1.from.index()]);
        let show = |edges: &[(usize, &Edge)]| {
            first_few(edges.iter().filter_map(|it| Some(quoted(&it.1.title.as_ref()?.0))))
        };
        if let Some(first) = unreached.first() {
            warnings.add(
                first.1.offset,
                Warning::Unreached { count: unreached.len(), first: show(&unreached) },
            );
        }
        let Some(first) = barred.first() else { return };
        let tests = barred.iter().filter_map(|it| it.1.guard.as_ref()?.test.as_ref());
        let tested = tests
            .flat_map(Expression::names)
            .filter_map(|it| machine.variables.slot(it))
            .unique()
            .collect_vec();
        let cutting = barred
            .iter()
            .filter_map(|it| self.cut_by[it.0])
            .chain(tested.iter().copied().filter(|&it| self.binds[it]));
        let free = tested.iter().map(|&it| {
            format!("`--free {}`", chart.words.spelling(machine.variables.followed[it].name))
        });
        let is_unsent = |edge: &Edge| edge.events.iter().any(|it| it.index() >= chart.sendable);
        let mends = [
            (
                "if a range is too narrow pass",
                first_few(cutting.unique().map(|it| self.wider(machine, it))),
            ),
            ("if test code sets a variable pass", first_few(free)),
            (
                "if a test sends the event pass",
                if barred.iter().any(|it| is_unsent(it.1)) {
                    "`--events NAME`".into()
                } else {
                    String::new()
                },
            ),
        ];
        let advice = mends
            .iter()
            .filter(|it| !it.1.is_empty())
            .map(|it| format!("; {} {}", it.0, it.1))
            .join("");
        warnings.add(
            first.1.offset,
            Warning::NeverTaken { count: barred.len(), first: show(&barred), advice },
        );
    }

    /// The notes, and the final states as a message lists them.
    pub(super) fn notes(
        &self,
        machine: &Machine,
        settings: MachineSettings,
    ) -> (Vec<String>, Option<String>) {
        let (chart, followed) = (&machine.chart, &machine.variables.followed);
        let listed = |nodes: &mut dyn Iterator<Item = &NodeId>| {
            first_few(nodes.unique().map(|&it| quoted(&chart.node(it).name)))
        };
        let finals = (!chart.finals.is_empty()).then(|| listed(&mut chart.finals.iter()));
        let stop = match &finals {
            Some(finals) => format!("runs may stop only in {finals}"),
            None if settings.all_final || chart.semantics == Semantics::Ordered => {
                "runs may stop anywhere".to_owned()
            }
            None => "runs may stop anywhere: no state is marked final, so all are".to_owned(),
        };
        let start = listed(&mut chart.starts.iter().flat_map(|&edge| &chart.edge(edge).targets));
        let mut notes = vec![format!("runs start in {start}"), stop];
        let name = |slot: usize| quoted(chart.words.spelling(followed[slot].name));
        notes.extend((!followed.is_empty()).then(|| {
            format!(
                "guards and actions are followed for {}",
                first_few((0..followed.len()).map(name))
            )
        }));
        let is_known = |test: &Expression| {
            let is_read = |name| {
                matches!(machine.variables.meaning(name), Meaning::Followed(_) | Meaning::EventName)
            };
            test.is_whole()
                && test
                    .parts()
                    .all(|part| !matches!(part, Expression::Name(name) if !is_read(*name)))
        };
        let unknown = chart
            .guards()
            .filter(|it| !it.test.as_ref().is_none_or(is_known))
            .map(|it| it.text)
            .unique();
        let unknown = first_few(unknown.map(|text| quoted(chart.words.wording(text))));
        notes.extend(
            (!unknown.is_empty())
                .then(|| format!("a guard that is unknown may hold or not: {unknown}")),
        );
        for slot in self.binds.iter().positions(|&binds| binds) {
            let (low, high) = followed[slot].range.clone().into_inner();
            notes
                .push(format!("steps that take {} out of {low}..{high} are not taken", name(slot)));
        }
        notes.extend_from_slice(&chart.notes);
        (notes, finals)
    }
}

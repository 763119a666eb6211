//! A chart, explored, as a draft.

use super::draft::{Dialect, Draft};
use super::drawing::effects::{Drawn, Reading};
use super::options::ReadOptions;
use crate::machine::chart::Chart;
use crate::machine::explore::{Explored, explore};
use crate::model::Budget;
use crate::model::fault::Fault;
use crate::model::labels::Labels;

/// `idle_end` is as in [`Drawn`].
pub(super) fn draft(
    chart: Chart,
    dialect: Dialect,
    idle_end: Option<String>,
    options: &ReadOptions,
    budget: &Budget,
) -> Result<Reading, Fault> {
    let usual = match dialect {
        Dialect::Scxml | Dialect::Walker => Labels::Transitions,
        _ => Labels::Pairs,
    };
    let given = options.labels.filter(|it| !matches!(it, Labels::Vectors | Labels::Classes));
    let labels = given.unwrap_or(usual);
    let has_edges = chart.edges.iter().any(|edge| edge.title.is_some()) && !labels.is_made_up();
    let Explored { listing, meanings, outline, warnings, notes, finals } =
        explore(chart, labels, options.for_machine(), budget)?;
    let listed = Draft::from_listing(listing, dialect, budget)?;
    let draft = Draft { meanings: Some(meanings), outline, warnings, notes, ..listed };
    Ok((draft, Some(Drawn { has_edges, finals, idle_end })))
}

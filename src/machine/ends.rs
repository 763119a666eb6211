//! `--initial` and `--final`, for a chart that is not drawn.

use itertools::Itertools;

use super::chart::NodeId;
use super::chart::{Chart, Shape};
use super::settings::MachineSettings;
use crate::model::fault::{Fault, InputErrorKind};
use crate::model::names::{first_few, quoted, suggestion};

/// The state with this name, or else the only one that is shown by it. `flag` is for the message.
fn named(chart: &Chart, flag: &str, name: &str) -> Result<NodeId, Fault> {
    let states = || chart.ids().filter(|&it| it != chart.root);
    let showing =
        || states().filter(|&it| chart.node(it).shown.as_deref() == Some(name)).exactly_one().ok();
    states().find(|&it| chart.node(it).name == name).or_else(showing).ok_or_else(|| {
        let hint = suggestion(name, states().map(|it| &*chart.node(it).name));
        Fault::new(
            InputErrorKind::Question,
            format!("{flag}: there is no one state {}{hint}", quoted(name)),
        )
    })
}

/// `--initial` replaces the file's starts. The finals come from `--final` alone, and with none a run may stop
/// anywhere.
pub(crate) fn apply(chart: &mut Chart, settings: MachineSettings) -> Result<(), Fault> {
    chart.starts.retain(|_| settings.initial.is_empty());
    for name in settings.initial {
        chart.start_in(vec![named(chart, "--initial", name)?]);
    }
    let finals = settings.finals.iter().filter(|_| !settings.all_final);
    chart.finals = finals.map(|name| named(chart, "--final", name)).try_collect()?;
    if chart.starts.is_empty() {
        let states =
            chart.nodes.iter().filter(|it| it.parent.is_some() && it.shape == Shape::Plain);
        let such = first_few(states.map(|it| quoted(&it.name)));
        let cause = format!("no element is the start; pass `--initial STATE` with one of {such}");
        return Err(Fault::new(InputErrorKind::Question, cause));
    }
    Ok(())
}

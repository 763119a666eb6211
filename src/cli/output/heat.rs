//! An automaton as Graphviz DOT, with how often some traces took each edge.

use std::io::{self, Write};

use itertools::Itertools;

use super::dot::{PALETTE, short, string};
use crate::model::{Description, Letter};
use crate::testing::coverage::measure::Uses;

/// Up to this many transitions between two states get an arrow each.
const ARROWS: usize = 6;

pub(crate) fn picture(machine: &Description, uses: &Uses, out: &mut dyn Write) -> io::Result<()> {
    let nfa = &machine.nfa;
    let [taken, untaken, ..] = PALETTE;
    let all = nfa.edges().flat_map(|edge| edge.labels()).count();
    let most = uses.values().max().copied().unwrap_or(1);
    let count = uses.values().filter(|&&times| times > 0).count();
    writeln!(out, "digraph kesu {{\n  rankdir=LR;\n  fontname=\"Helvetica\";")?;
    writeln!(
        out,
        "  node [shape=box, style=rounded, fontname=\"Helvetica\"];\n  edge [fontname=\"Helvetica\"];"
    )?;
    writeln!(
        out,
        "  label=<<b>{count} of {all} edges taken</b><br/><font color=\"{untaken}\">dashed: never taken</font>>;"
    )?;
    let marks_finals = nfa.finals.len() < nfa.state_count();
    for state in nfa.states() {
        let look = match () {
            _ if machine.is_unseen(state) => ", shape=point",
            _ if marks_finals && nfa.is_final(state) => ", peripheries=2",
            _ => "",
        };
        writeln!(out, "  s{} [label={}{look}];", state.0, string(&short(nfa.state_name(state))))?;
    }
    for state in nfa.initial.iter().filter(|&&state| !machine.is_unseen(state)) {
        writeln!(out, "  start{0} [shape=point];\n  start{0} -> s{0};", state.0)?;
    }
    for edge in nfa.edges() {
        let times =
            |label: Option<Letter>| uses.get(&(edge.from, label, edge.to)).copied().unwrap_or(0);
        let labels =
            edge.labels().sorted_by_key(|&label| std::cmp::Reverse(times(label))).collect_vec();
        for group in
            labels.chunk_by(|&a, &b| labels.len() > ARROWS && (times(a) > 0) == (times(b) > 0))
        {
            let line = |&label: &Option<Letter>| {
                let name = short(machine.label(label).unwrap_or(""));
                if times(label) > 0 { format!("{name} ×{}", times(label)) } else { name }
            };
            let more =
                group.len().checked_sub(ARROWS + 1).map(|more| format!("… and {} more", more + 1));
            let lines =
                group.iter().take(ARROWS).map(line).chain(more).map(|line| string(line.trim()));
            let look = match times(group[0]) {
                0 => format!(
                    "color=\"{untaken}\", fontcolor=\"{untaken}\", style=dashed, penwidth=2.5"
                ),
                times => format!(
                    "color=\"{taken}\", fontcolor=\"{taken}\", penwidth={:.1}",
                    1.0 + (times as f64 / most as f64)
                ),
            };
            let label = lines.format(" + \"\\n\" + ");
            writeln!(out, "  s{} -> s{} [label={label}, {look}];", edge.from.0, edge.to.0)?;
        }
    }
    writeln!(out, "}}")
}

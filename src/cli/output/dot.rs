//! An automaton as Graphviz DOT, with the witness's path coloured arch by arch.

use std::collections::BTreeMap;
use std::io::{self, Write};

use foldhash::HashSet;
use itertools::Itertools;
use quick_xml::escape::partial_escape;

use super::text;
use crate::model::{Letter, Names, Nfa, State, Visible};
use crate::solve::spelling::clipped;
use crate::solve::{CutWord, Outcome, Word};

/// Arches take these in turn. They stay apart under the common kinds of colour blindness.
pub(crate) const PALETTE: [&str; 6] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
const OUTSIDE_ARCHES: &str = "#444444";
const UNUSED: &str = "#999999";

/// The most letters or ranges on one edge, and the most characters of a name.
const ITEMS_SHOWN: usize = 6;
const NAME_SHOWN: usize = 40;

/// The name of a stretch of the witness in the legend, and its colour.
fn look(witness: &CutWord, place: usize) -> (String, &'static str) {
    let name = match witness.is_cycle {
        true => ["prefix", "cycle", "suffix"][place].to_owned(),
        false if place < witness.arches().len() => format!("arch {}", place + 1),
        false => "rest".to_owned(),
    };
    (name, colour(witness, place))
}

fn colour(witness: &CutWord, place: usize) -> &'static str {
    let is_rest = !witness.is_cycle && place == witness.arches().len();
    if is_rest { OUTSIDE_ARCHES } else { PALETTE[place % PALETTE.len()] }
}

/// The stretches that have letters, each with its place.
fn parts(witness: &CutWord) -> impl Iterator<Item = (usize, Word<'_>)> {
    witness.arches().chain([witness.rest()]).enumerate().filter(|it| !it.1.letters.is_empty())
}

/// `text` as a DOT string. Graphviz reads backslashes and entities inside those.
pub(crate) fn string(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
}

pub(crate) fn short(name: &str) -> String {
    let (start, more) = clipped(name, NAME_SHOWN);
    format!("{}{more}", Visible(start))
}

/// The place of a numeral or a single character in its own order, for finding ranges.
fn ordinal(name: &str) -> Option<(bool, u64)> {
    let number = name.parse::<u64>().ok().filter(|number| number.to_string() == name);
    number
        .map(|number| (true, number))
        .or_else(|| Some((false, name.chars().exactly_one().ok()?.into())))
}

/// The letters of an edge, with runs of four or more as ranges.
fn label(nfa: &Nfa, labels: &[Option<Letter>]) -> String {
    let names = labels.iter().flatten().map(|&letter| nfa.letter_name(letter));
    let names = names.map(|name| (ordinal(name), name)).sorted_by_key(|item| item.0).collect_vec();
    let follows = |a: Option<(bool, u64)>, b| {
        a.and_then(|(kind, place)| Some((kind, place.checked_add(1)?)))
            .is_some_and(|next| Some(next) == b)
    };
    let mut items = Vec::new();
    for run in names.chunk_by(|a, b| follows(a.0, b.0)) {
        match run {
            [first, _, _, .., last] => items.push(format!("{}–{}", short(first.1), short(last.1))),
            _ => items.extend(run.iter().map(|item| short(item.1))),
        }
    }
    if items.len() > ITEMS_SHOWN {
        items.truncate(ITEMS_SHOWN - 1);
        items.push(format!("… ({} letters)", names.len()));
    }
    items.extend(labels.contains(&None).then(|| "ε".to_owned()));
    items.join(", ")
}

/// For each edge on the witness's run, the labels read there in each colour, in order of appearance.
type Uses = BTreeMap<(State, State), Vec<(&'static str, Vec<Option<Letter>>)>>;

fn uses(report: &Outcome) -> Uses {
    let (mut uses, mut seen) = (Uses::new(), HashSet::default());
    let Some((run, witness)) = report.run.as_ref().zip(report.word.as_ref()) else { return uses };
    let mut colours = parts(witness)
        .flat_map(|(place, part)| std::iter::repeat_n(colour(witness, place), part.letters.len()))
        .peekable();
    let (mut from, mut colour) = (run.start, OUTSIDE_ARCHES);
    for step in &run.steps {
        // An empty move takes the colour of the next letter, or at the end of the last.
        colour = if step.label.is_some() { colours.next() } else { colours.peek().copied() }
            .unwrap_or(colour);
        if seen.insert((from, step.to, step.label, colour)) {
            let strands = uses.entry((from, step.to)).or_default();
            match strands.iter_mut().find(|strand| strand.0 == colour) {
                Some(strand) => strand.1.push(step.label),
                None => strands.push((colour, vec![step.label])),
            }
        }
        from = step.to;
    }
    uses
}

pub(crate) fn picture(nfa: &Nfa, report: &Outcome, out: &mut dyn Write) -> io::Result<()> {
    let uses = uses(report);
    writeln!(out, "digraph kesu {{\n  rankdir=LR;\n  fontname=\"Helvetica\";")?;
    writeln!(
        out,
        "  node [shape=circle, fontname=\"Helvetica\"];\n  edge [fontname=\"Helvetica\"];"
    )?;
    writeln!(out, "  label=<{}>;", legend(report))?;
    for state in nfa.states() {
        let shape = if nfa.is_final(state) { ", shape=doublecircle" } else { "" };
        writeln!(out, "  s{} [label={}{shape}];", state.0, string(&short(nfa.state_name(state))))?;
    }
    for State(state) in &nfa.initial {
        writeln!(out, "  start{state} [shape=point, style=invis];\n  start{state} -> s{state};")?;
    }
    for edge in nfa.edges() {
        let strands = uses.get(&(edge.from, edge.to)).map_or(&[][..], Vec::as_slice);
        // Loops on one state would be drawn over one another, so they take different sides.
        let sides: &[&str] = if edge.from == edge.to { &["", ":s", ":nw"] } else { &[""] };
        let mut sides = sides.iter().cycle();
        let mut arrow = |labels: &[Option<Letter>], colour: &str, width: f32| {
            let side = sides.next().unwrap_or(&"");
            let (from, to, label) = (edge.from.0, edge.to.0, string(&label(nfa, labels)));
            writeln!(
                out,
                "  s{from}{side} -> s{to}{side} [label={label}, color=\"{colour}\", fontcolor=\"{colour}\", penwidth={width}];"
            )
        };
        for (colour, labels) in strands {
            arrow(labels, colour, 2.5)?;
        }
        let used: HashSet<_> = strands.iter().flat_map(|strand| &strand.1).collect();
        let unused = edge.labels().filter(|label| !used.contains(label)).collect_vec();
        if !unused.is_empty() {
            arrow(&unused, if uses.is_empty() { OUTSIDE_ARCHES } else { UNUSED }, 1.0)?;
        }
    }
    writeln!(out, "}}")
}

fn legend(report: &Outcome) -> String {
    let row = |colour: &str, name: &str, text: &str| {
        // Graphviz reads backslashes in HTML labels too.
        let cell = |text: &str| {
            format!(
                "<td align=\"left\"><font color=\"{colour}\">{} </font></td>",
                partial_escape(text.replace('\\', "\\\\"))
            )
        };
        format!("<tr>{}{}</tr>", cell(name), cell(text))
    };
    let mut rows = format!(
        "<tr><td colspan=\"2\" align=\"left\"><b>{}</b></td></tr>",
        partial_escape(text::sentence(report, &report.headline()))
    );
    if let Some(witness) = report.word.as_ref().filter(|it| !it.whole().letters.is_empty()) {
        let names: Names =
            witness.whole().names.iter().map(|name| clipped(name, NAME_SHOWN).0).collect();
        let count = parts(witness).count();
        for (number, (place, part)) in parts(witness).enumerate() {
            if number < PALETTE.len() || number + 1 == count {
                let ((name, colour), part) = (look(witness, place), Word { names: &names, ..part });
                rows += &row(colour, &name, &text::spelling(report).word(part, 12));
            } else if number == PALETTE.len() {
                rows += &row(OUTSIDE_ARCHES, "…", "the colours repeat");
            }
        }
        rows += &row(UNUSED, "thin", "not read by the witness");
    }
    format!("<table border=\"0\" cellspacing=\"0\">{rows}</table>")
}

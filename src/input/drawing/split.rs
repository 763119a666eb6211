//! Settles a drawing's labels: cuts them at `--split`, words each, and puts a chart's on one line.

use foldhash::HashMap;
use itertools::Itertools;

use super::picture::{Drawing, Edge};
use super::wording::{cut, regular};
use crate::input::draft::Dialect;
use crate::machine::vocabulary::TextId;
use crate::model::fault::Fault;
use crate::model::listing::admit;
use crate::model::wording::on_one_line;
use crate::model::{Budget, Wording, Wordings};

fn note_wording(wordings: &mut Wordings, label: &str, lines: &str, dialect: Dialect) {
    let text = regular(lines);
    if text != lines && dialect.is_drawn() {
        let wording = Wording::plain(&text);
        let event = wording.event.filter(|_| dialect == Dialect::Chart).map(on_one_line);
        wordings.set(label, Wording { event: event.as_deref().or(wording.event), ..wording });
    }
}

/// `empty_moves` are the file's own spellings of an empty move.
pub(super) fn settle(
    drawing: &mut Drawing,
    separators: &[String],
    empty_moves: &[String],
    budget: &Budget,
) -> Result<(), Fault> {
    if drawing.dialect != Dialect::Chart && separators.is_empty() {
        let Drawing { labels, wordings, dialect, .. } = drawing;
        labels.names().iter().for_each(|label| note_wording(wordings, label, label, *dialect));
        return Ok(());
    }
    let labels = std::mem::take(&mut drawing.labels).into_names();
    let offsets = std::mem::take(&mut drawing.label_offsets);
    let mut parts: Vec<Vec<Option<TextId>>> = Vec::with_capacity(labels.len());
    for (label, offset) in labels.iter().zip(offsets) {
        budget.spend(64 + label.len() * (1 + separators.len()))?;
        let own = pieces(label, separators).map(|part| {
            let line = (drawing.dialect == Dialect::Chart).then(|| on_one_line(part));
            let text = line.as_deref().unwrap_or(part);
            note_wording(&mut drawing.wordings, text, part, drawing.dialect);
            empty_moves.iter().all(|it| it != part).then(|| drawing.label(text, offset))?
        });
        parts.push(own.pad_using(1, |_| None).collect());
    }
    let parts_of = |edge: &Edge| edge.label.map_or(&[None][..], |label| &parts[label.index()]);
    let count: u64 = drawing.edges.iter().map(|edge| parts_of(edge).len() as u64).sum();
    admit(drawing.nodes.len() as u64, count, 64 * count, budget)?;

    let texts = std::mem::take(&mut drawing.sources).into_names();
    let mut sources: HashMap<TextId, Vec<TextId>> = HashMap::default();
    for edge in std::mem::take(&mut drawing.edges) {
        let own = edge.source.map_or(&[][..], |source| {
            sources.entry(source).or_insert_with(|| {
                let pieces = pieces(texts.get(source.index()), separators);
                pieces.map(|it| TextId(drawing.sources.intern(&regular(it)))).collect()
            })
        });
        // Markup may hide or make a separator, and then only the shown text can be paired with its parts.
        let source = |place| own.get(place).copied().filter(|_| own.len() == parts_of(&edge).len());
        let each = parts_of(&edge).iter().enumerate();
        let each = each.map(|(place, &label)| Edge { label, source: source(place), ..edge });
        match parts_of(&edge).len() {
            1 => drawing.edges.extend(each),
            _ => drawing.edges.extend(each.unique_by(|it| (it.label, it.source))),
        }
    }
    if texts.len() > 0 {
        let mut wordings = drawing.wordings.clone();
        for edge in drawing.edges.iter().filter(|edge| edge.source.is_some()) {
            edge.label
                .into_iter()
                .for_each(|it| wordings.set(drawing.text(it), drawing.wording(edge)));
        }
        drawing.wordings = wordings;
    }
    Ok(())
}

fn pieces<'a>(label: &'a str, separators: &[String]) -> impl Iterator<Item = &'a str> + use<'a> {
    let parts = if separators.is_empty() { vec![label.trim()] } else { cut(label, separators) };
    parts.into_iter().filter(|part| !part.is_empty())
}

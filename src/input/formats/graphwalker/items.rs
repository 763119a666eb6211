//! The models, vertices and edges of a file, and the keys that each may have.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use crate::input::lint::is_annotation;
use crate::model::fault::{Fault, json_cause, json_offset, offset_in};
use crate::model::warning_list::Warnings;
use crate::model::{Warning, quoted};

/// The keys that are followed, and those that cannot matter: layouts, notes, and what only steers GraphWalker's own walks.
const FILE_KEYS: &str =
    "models name id version selectedModelIndex selectedElementId editor seed $schema";
const MODEL_KEYS: &str = "id name actions vertices edges startElementId generator predefinedPathEdgeIds editor properties requirements description";
const VERTEX_KEYS: &str = "id name actions sharedState blocked properties requirements description";
const EDGE_KEYS: &str = "id name actions guard sourceVertexId targetVertexId blocked properties requirements description weight dependency";

/// A model, a vertex or an edge.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Item<'a> {
    pub(super) id: Option<String>,
    pub(super) name: Option<String>,
    pub(super) actions: Option<Vec<String>>,
    pub(super) guard: Option<String>,
    pub(super) shared_state: Option<String>,
    pub(super) source_vertex_id: Option<String>,
    pub(super) target_vertex_id: Option<String>,
    pub(super) start_element_id: Option<String>,
    #[serde(default)]
    blocked: Value,
    #[serde(default)]
    properties: Value,
    #[serde(borrow)]
    vertices: Option<Vec<&'a RawValue>>,
    #[serde(borrow)]
    edges: Option<Vec<&'a RawValue>>,
    #[serde(skip)]
    pub(super) offset: usize,
}

pub(super) struct Model<'a> {
    pub(super) own: Item<'a>,
    pub(super) vertices: Vec<Item<'a>>,
    pub(super) edges: Vec<Item<'a>>,
}

/// A text that is not blank.
pub(super) fn given(text: &Option<String>) -> Option<&str> {
    text.as_deref().map(str::trim).filter(|text| !text.is_empty())
}

impl Item<'_> {
    pub(super) fn shown(&self) -> &str {
        given(&self.name).or(given(&self.id)).unwrap_or("vertex")
    }

    /// GraphWalker leaves such an element out of its model.
    pub(super) fn is_blocked(&self) -> bool {
        [&self.blocked, &self.properties["blocked"]]
            .into_iter()
            .any(|value| *value == true || *value == "true")
    }
}

impl Model<'_> {
    pub(super) fn has_code(&self) -> bool {
        let has_action =
            |item: &Item| item.actions.iter().flatten().any(|code| !code.trim().is_empty());
        let mut all = self.vertices.iter().chain(&self.edges).chain([&self.own]);
        all.any(|item| given(&item.guard).is_some() || has_action(item))
    }
}

/// `text` with spaces in place of its comments, so that every place stays as it is.
pub(crate) fn without_comments(text: &str) -> Cow<'_, str> {
    let (mut blanked, mut copied, mut place) = (String::new(), 0, 0);
    let (bytes, mut is_in_string) = (text.as_bytes(), false);
    while let Some(&byte) = bytes.get(place) {
        let end = match (byte, bytes.get(place + 1)) {
            (b'/', Some(b'/')) if !is_in_string => {
                Some(text[place..].find('\n').map_or(text.len(), |length| place + length))
            }
            (b'/', Some(b'*')) if !is_in_string => match text[place + 2..].find("*/") {
                Some(length) => Some(place + length + "/**/".len()),
                None => break,
            },
            _ => None,
        };
        if let Some(end) = end {
            blanked.push_str(&text[copied..place]);
            blanked.extend(
                text[place..end].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }),
            );
            (copied, place) = (end, end);
            continue;
        }
        is_in_string ^= byte == b'"';
        place += if is_in_string && byte == b'\\' { 2 } else { 1 };
    }
    if copied == 0 { text.into() } else { (blanked + &text[copied..]).into() }
}

struct Reader<'a, 'w> {
    text: &'a str,
    warnings: &'w mut Warnings,
}

impl<'a> Reader<'a, '_> {
    /// `part` is an object in the text, of which `what` tells the kind and `keys` the keys that are known.
    fn object<T: Deserialize<'a>>(
        &mut self,
        part: &'a str,
        what: &str,
        keys: &str,
    ) -> Result<T, Fault> {
        let fault = |error| Fault::syntax(json_offset(self.text, part, &error), json_cause(&error));
        let parsed = serde_json::from_str(part).map_err(fault)?;
        let all: BTreeMap<String, &RawValue> = serde_json::from_str(part).map_err(fault)?;
        for (key, value) in all {
            let is_empty = ["null", "\"\"", "[]", "{}"].contains(&value.get());
            if !is_empty && !keys.split_whitespace().any(|known| known == key) {
                let (what, effect) = (
                    format!("the key {} of {what}", quoted(&key)),
                    "whatever it does is missing; if it is a slip, correct it",
                );
                self.warnings.add(
                    offset_in(self.text, value.get()),
                    Warning::PassedOver { what, effect }.harmless_if(is_annotation(&key)),
                );
            }
        }
        Ok(parsed)
    }

    fn items(
        &mut self,
        raw: &[&'a RawValue],
        what: &str,
        keys: &str,
    ) -> Result<Vec<Item<'a>>, Fault> {
        let item = |raw: &&'a RawValue| {
            Ok(Item {
                offset: offset_in(self.text, raw.get()),
                ..self.object(raw.get(), what, keys)?
            })
        };
        raw.iter().map(item).collect()
    }
}

pub(super) fn models<'a>(text: &'a str, warnings: &mut Warnings) -> Result<Vec<Model<'a>>, Fault> {
    #[derive(Deserialize)]
    struct File<'a> {
        #[serde(borrow)]
        models: Vec<&'a RawValue>,
    }

    let mut reader = Reader { text, warnings };
    let file: File = reader.object(text, "the file", FILE_KEYS)?;
    let mut models = Vec::new();
    for own in reader.items(&file.models, "a model", MODEL_KEYS)? {
        let vertices =
            reader.items(own.vertices.as_deref().unwrap_or_default(), "a vertex", VERTEX_KEYS)?;
        let edges = reader.items(own.edges.as_deref().unwrap_or_default(), "an edge", EDGE_KEYS)?;
        models.push(Model { own, vertices, edges });
    }
    Ok(models)
}

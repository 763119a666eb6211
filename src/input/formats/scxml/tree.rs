//! The elements of an XML document. No entity is expanded but XML's own five.

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::Event;
use quick_xml::name::ResolveResult;
use quick_xml::{NsReader, XmlVersion};

use crate::input::error::{Fault, InputErrorKind};
use crate::model::{Budget, quoted};

const NAMESPACE: &str = "http://www.w3.org/2005/07/scxml";

/// The readers recurse on elements.
const MOST_DEPTH: usize = 200;

#[derive(Default)]
pub(super) struct Element {
    pub(super) name: String,
    /// Whether it is of another namespace, as an editor's notes are.
    pub(super) is_foreign: bool,
    attributes: Vec<(String, String)>,
    pub(super) children: Vec<Element>,
    pub(super) text: String,
    pub(super) offset: usize,
}

impl Element {
    /// An attribute that is not blank.
    pub(super) fn get(&self, name: &str) -> Option<&str> {
        self.attributes
            .iter()
            .find(|it| it.0 == name)
            .map(|it| it.1.trim())
            .filter(|it| !it.is_empty())
    }

    pub(super) fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Element> {
        self.children.iter().filter(move |it| !it.is_foreign && it.name == name)
    }

    /// Itself and all inside it, in document order, but for machines that it would invoke.
    pub(super) fn descendants(&self) -> impl Iterator<Item = &Element> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let element = pending.pop()?;
            pending.extend(
                element.children.iter().rev().filter(|it| !it.is_foreign && it.name != "content"),
            );
            Some(element)
        })
    }
}

pub(super) fn parse(text: &str, budget: &Budget) -> Result<Element, Fault> {
    let mut reader = NsReader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut open = vec![Element::default()];
    loop {
        budget.spend(256)?;
        let offset = reader.buffer_position() as usize;
        let malformed = |error: &dyn std::fmt::Display| {
            Fault::syntax(offset, format!("malformed XML: {error}"))
        };
        let (namespace, event) = reader.read_resolved_event().map_err(|error| malformed(&error))?;
        let (depth, last) = (open.len(), open.last_mut().expect("the document stays open"));
        match event {
            Event::Start(_) if depth > MOST_DEPTH => {
                return Err(Fault::new(
                    InputErrorKind::Limit,
                    "this is past SCXML's nesting limit of 200 levels",
                )
                .at(offset));
            }
            Event::Start(start) => {
                let mut attributes = Vec::new();
                for attribute in start.attributes() {
                    let attribute = attribute.map_err(|error| malformed(&error))?;
                    let value = attribute
                        .normalized_value(XmlVersion::Explicit1_0)
                        .map_err(|error| malformed(&error))?;
                    attributes.push((attribute.key.0.to_owned(), value.into_owned()));
                }
                let is_foreign = match namespace {
                    ResolveResult::Bound(own) => own.0 != NAMESPACE,
                    ResolveResult::Unbound => false,
                    ResolveResult::Unknown(_) => true,
                };
                let name = start.name().0.rsplit(':').next().unwrap_or_default().to_owned();
                open.push(Element { name, is_foreign, attributes, offset, ..Element::default() });
            }
            Event::End(_) if depth > 1 => {
                let element = open.pop().expect("it is open");
                open[depth - 2].children.push(element);
            }
            Event::Text(text) => last.text.push_str(&text),
            Event::CData(text) => last.text.push_str(&text),
            Event::GeneralRef(reference) => {
                match reference.resolve_char_ref().map_err(|error| malformed(&error))? {
                    Some(c) => last.text.push(c),
                    None => {
                        let unknown =
                            || malformed(&format!("unknown entity {}", quoted(&reference)));
                        last.text.push_str(resolve_xml_entity(&reference).ok_or_else(unknown)?);
                    }
                }
            }
            Event::Eof if depth > 1 => {
                return Err(malformed(&format!("the file ends inside {}", quoted(&last.name))));
            }
            Event::Eof => {
                let root = last
                    .children
                    .pop()
                    .filter(|root| root.name == "scxml" && last.children.is_empty());
                return root.ok_or(Fault::syntax(0, "an SCXML file is one <scxml> element"));
            }
            _ => {}
        }
    }
}

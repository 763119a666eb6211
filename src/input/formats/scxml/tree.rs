//! The elements of an SCXML document, as a tree.

use crate::input::xml::{Piece, Tag, Xml, cut_short};
use crate::model::Budget;
use crate::model::fault::{Fault, InputErrorKind};

const NAMESPACE: &str = "http://www.w3.org/2005/07/scxml";

/// The readers recurse on elements.
const MOST_DEPTH: usize = 200;

#[derive(Default)]
pub(super) struct Element {
    pub(super) name: String,
    /// Whether it is of another namespace, as an editor's notes are.
    pub(super) is_foreign: bool,
    pub(super) attributes: Vec<(String, String)>,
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

/// `outer` are the open elements, which may declare the namespace of `tag`.
fn element(tag: &Tag, outer: &[Element]) -> Result<Element, Fault> {
    let attributes = tag.attributes()?;
    let prefix = tag.name().rsplit_once(':').map(|(prefix, _)| prefix);
    let key = prefix.map_or("xmlns".to_owned(), |prefix| format!("xmlns:{prefix}"));
    let mut in_scope = attributes.iter().chain(outer.iter().rev().flat_map(|it| &it.attributes));
    let is_foreign = match in_scope.find(|(name, _)| *name == key) {
        Some((_, namespace)) if !namespace.is_empty() => namespace != NAMESPACE,
        _ => prefix.is_some(),
    };
    let (name, offset) = (tag.local_name().to_owned(), tag.offset);
    Ok(Element { name, is_foreign, attributes, offset, ..Element::default() })
}

pub(super) fn parse(text: &str, budget: &Budget) -> Result<Element, Fault> {
    let mut xml = Xml::new(text.as_bytes());
    // The first stands for the document.
    let mut open = vec![Element::default()];
    loop {
        budget.spend(256)?;
        let innermost = open.len() - 1;
        match xml.next_piece()? {
            Piece::Open(tag) if open.len() > MOST_DEPTH => {
                let cause = "this is past SCXML's nesting limit of 200 levels";
                return Err(Fault::new(InputErrorKind::Limit, cause).at(tag.offset));
            }
            Piece::Open(tag) => {
                budget.spend(open.iter().map(|outer| 1 + outer.attributes.len()).sum())?;
                open.push(element(&tag, &open)?);
            }
            Piece::Close if innermost > 0 => {
                let element = open.pop().expect("it is open");
                open[innermost - 1].children.push(element);
            }
            Piece::Text(text) => open[innermost].text.push_str(&text),
            Piece::Entity(entity) => entity.append_to(&mut open[innermost].text)?,
            Piece::End if innermost > 0 => {
                return Err(cut_short(text.len(), &open[innermost].name));
            }
            Piece::End => break,
            Piece::Close | Piece::Other => {}
        }
    }
    let roots = &mut open[0].children;
    if let Some(root) = roots.first().filter(|root| root.name == "ascxml") {
        let cause = "this is ASCXML, whose elements for ROS and behaviour trees kesu does not read; convert it to plain SCXML with its own tools";
        return Err(Fault::unsupported(root.offset, cause));
    }
    let root = roots.pop().filter(|root| root.name == "scxml" && roots.is_empty());
    root.ok_or(Fault::syntax(0, "an SCXML file is one <scxml> element"))
}

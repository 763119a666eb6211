//! The XML of a JFLAP file.

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::input::error::Fault;
use crate::model::{Budget, quoted};

pub(super) struct StateElement {
    pub(super) offset: usize,
    pub(super) id: String,
    pub(super) name: Option<String>,
    pub(super) is_initial: bool,
    pub(super) is_final: bool,
}

#[derive(Default)]
pub(super) struct TransitionElement {
    pub(super) offset: usize,
    pub(super) from: Option<String>,
    pub(super) to: Option<String>,
    pub(super) read: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Automaton,
    Regex,
}

/// The elements that matter, as the file has them.
#[derive(Default)]
pub(super) struct Structure {
    pub(super) kind: Option<Kind>,
    /// A regex, and where its text starts.
    pub(super) expression: Option<(usize, String)>,
    pub(super) states: Vec<StateElement>,
    pub(super) transitions: Vec<TransitionElement>,
}

pub(super) fn parse(text: &str, budget: &Budget) -> Result<Structure, Fault> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut structure = Structure::default();
    let mut path: Vec<String> = Vec::new();
    let mut content = String::new();
    let mut opened_at = 0;
    loop {
        budget.spend(128)?;
        let offset = reader.buffer_position() as usize;
        let malformed = |offset: usize, error: &dyn std::fmt::Display| {
            Fault::syntax(offset, format!("malformed XML: {error}"))
        };
        match reader
            .read_event()
            .map_err(|error| malformed(reader.error_position() as usize, &error))?
        {
            Event::Start(element) => {
                path.push(element.name().0.to_owned());
                budget.hold(96 * path.len() as u64)?;
                structure.open(&path, &element, offset)?;
                content.clear();
                opened_at = offset;
            }
            Event::End(_) => {
                structure.close(&path, &content, opened_at)?;
                path.pop();
            }
            Event::Text(text) => content.push_str(&text),
            Event::CData(text) => content.push_str(&text),
            Event::GeneralRef(reference) => match reference.resolve_char_ref() {
                Ok(Some(c)) => content.push(c),
                Ok(None) => content.push_str(resolve_xml_entity(&reference).ok_or_else(|| {
                    malformed(offset, &format!("unknown entity {}", quoted(&reference)))
                })?),
                Err(error) => return Err(malformed(offset, &error)),
            },
            Event::Eof => {
                return match path.last() {
                    Some(name) => {
                        Err(malformed(offset, &format!("the file ends inside {}", quoted(name))))
                    }
                    None if structure.kind.is_some() => Ok(structure),
                    None => Err(Fault::syntax(
                        0,
                        "this is not a JFLAP file: it has no <structure> with a <type>",
                    )),
                };
            }
            _ => {}
        }
    }
}

/// The path below `<structure>` and, where the file has one, `<automaton>`. Long paths do not matter.
fn within(path: &[String]) -> Vec<&str> {
    let skipped = if path.get(1).is_some_and(|name| name == "automaton") { 2 } else { 1 };
    path.iter().skip(skipped).take(3).map(String::as_str).collect()
}

impl Structure {
    fn open(&mut self, path: &[String], element: &BytesStart, offset: usize) -> Result<(), Fault> {
        if path.len() == 1 && (path[0] != "structure" || self.kind.is_some()) {
            let cause = format!(
                "a JFLAP file is one <structure> element, but here is {}",
                quoted(&path[0])
            );
            return Err(Fault::unsupported(offset, cause));
        }
        let attribute = |name: &str| {
            let malformed =
                |error: quick_xml::Error| Fault::syntax(offset, format!("malformed XML: {error}"));
            let found = element.try_get_attribute(name).map_err(|error| malformed(error.into()))?;
            let value = found
                .map(|found| found.normalized_value(XmlVersion::Explicit1_0).map(String::from));
            value.transpose().map_err(malformed)
        };
        match (&within(path)[..], self.states.last_mut()) {
            ([], _) if path.len() == 1 && attribute("type")?.is_some() => {
                let cause = "this is a JFLAP 8 file, which kesu does not read; draw the automaton in JFLAP 7, whose .jff files have <type>fa</type>";
                return Err(Fault::unsupported(offset, cause));
            }
            (["state"], _) => {
                let id = attribute("id")?
                    .ok_or_else(|| Fault::syntax(offset, "this state has no id"))?;
                let (id, name) = (id.trim().to_owned(), attribute("name")?);
                self.states.push(StateElement {
                    offset,
                    id,
                    name,
                    is_initial: false,
                    is_final: false,
                });
            }
            (["state", "initial"], Some(state)) => state.is_initial = true,
            (["state", "final"], Some(state)) => state.is_final = true,
            (["transition"], _) => {
                self.transitions.push(TransitionElement { offset, ..Default::default() })
            }
            (["transition", "from" | "to" | "read", _] | ["expression", _], _) => {
                return Err(Fault::syntax(
                    offset,
                    "only text may stand here; the letter `<` is `&lt;`",
                ));
            }
            (["block"], _) => {
                return Err(Fault::unsupported(
                    offset,
                    "building blocks are not supported; draw the states themselves",
                ));
            }
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, path: &[String], content: &str, offset: usize) -> Result<(), Fault> {
        let (field, value) = match (&within(path)[..], self.transitions.last_mut()) {
            (["type"], _) => {
                self.kind = Some(kind(content.trim(), offset)?);
                return Ok(());
            }
            (["expression"], _) => {
                let start = offset + "<expression>".len();
                return match self.expression.replace((start, content.to_owned())) {
                    Some(_) => Err(Fault::syntax(offset, "there is a second <expression>")),
                    None => Ok(()),
                };
            }
            (["transition", "from"], Some(transition)) => (&mut transition.from, content.trim()),
            (["transition", "to"], Some(transition)) => (&mut transition.to, content.trim()),
            (["transition", "read"], Some(transition)) => (&mut transition.read, content),
            _ => return Ok(()),
        };
        match field.replace(value.to_owned()) {
            Some(_) => Err(Fault::syntax(offset, "a transition has this element twice")),
            None => Ok(()),
        }
    }
}

fn kind(kind: &str, offset: usize) -> Result<Kind, Fault> {
    let redraw = "kesu reads finite automata (`fa`), so draw the language as one";
    let convert = "if it is regular, convert it to a finite automaton in JFLAP";
    let (name, mend) = match kind {
        "fa" => return Ok(Kind::Automaton),
        "re" => return Ok(Kind::Regex),
        "pda" => ("pushdown automaton", redraw),
        "turing" | "turingbb" => ("Turing machine", redraw),
        "mealy" => ("Mealy machine", redraw),
        "moore" => ("Moore machine", redraw),
        "grammar" => ("grammar", convert),
        _ => ("file of another kind", redraw),
    };
    Err(Fault::unsupported(
        offset,
        format!("this is a JFLAP {name} (type {}); {mend}", quoted(kind)),
    ))
}

//! The XML of a JFLAP file.

use crate::input::xml::{Piece, Tag, Xml, cut_short};
use crate::model::fault::Fault;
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
    let (mut xml, mut structure) = (Xml::new(text.as_bytes()), Structure::default());
    let mut path: Vec<String> = Vec::new();
    let (mut content, mut opened_at) = (String::new(), 0);
    loop {
        budget.spend(128)?;
        match xml.next_piece()? {
            Piece::Open(tag) => {
                path.push(tag.name().to_owned());
                budget.hold(96 * path.len() as u64)?;
                structure.open(&path, &tag)?;
                content.clear();
                opened_at = tag.offset;
            }
            Piece::Close => {
                structure.close(&path, &content, opened_at)?;
                path.pop();
            }
            Piece::Text(text) => content.push_str(&text),
            Piece::Entity(entity) => entity.append_to(&mut content)?,
            Piece::Other => {}
            Piece::End => break,
        }
    }
    match path.last() {
        Some(name) => Err(cut_short(text.len(), name)),
        None if structure.kind.is_some() => Ok(structure),
        None => {
            Err(Fault::syntax(0, "this is not a JFLAP file: it has no <structure> with a <type>"))
        }
    }
}

/// The path below `<structure>` and, where the file has one, `<automaton>`. Long paths do not matter.
fn within(path: &[String]) -> Vec<&str> {
    let skipped = if path.get(1).is_some_and(|name| name == "automaton") { 2 } else { 1 };
    path.iter().skip(skipped).take(3).map(String::as_str).collect()
}

impl Structure {
    fn open(&mut self, path: &[String], tag: &Tag) -> Result<(), Fault> {
        let offset = tag.offset;
        if path.len() == 1 && (path[0] != "structure" || self.kind.is_some()) {
            let cause = format!(
                "a JFLAP file is one <structure> element, but here is {}",
                quoted(&path[0])
            );
            return Err(Fault::unsupported(offset, cause));
        }
        let attribute = |name: &str| tag.attribute(name).map(|value| value.map(String::from));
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

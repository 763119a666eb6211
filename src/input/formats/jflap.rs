//! JFLAP finite automata (`.jff`), with labels read as JFLAP's simulator reads them.

use foldhash::{HashMap, HashSet};
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::input::draft::{Draft, Listing};
use crate::input::error::Fault;
use crate::input::text::Text;
use crate::input::warnings::Warnings;
use crate::model::budget::Budget;
use crate::model::names::quoted;
use crate::model::nfa::State;
use crate::model::warning::Warning;

struct StateElement {
    offset: usize,
    id: String,
    name: Option<String>,
    is_initial: bool,
    is_final: bool,
}

#[derive(Default)]
struct TransitionElement {
    offset: usize,
    from: Option<String>,
    to: Option<String>,
    read: Option<String>,
}

/// The elements that matter, as the file has them.
#[derive(Default)]
struct Structure {
    has_type: bool,
    states: Vec<StateElement>,
    transitions: Vec<TransitionElement>,
}

pub(crate) fn read(text: &Text, budget: &Budget) -> Result<Draft, Fault> {
    let for_elements = budget.fork();
    for_elements.hold(12 * text.body.len() as u64)?;
    let mut structure = parse(&text.body, budget)?;
    let mut listing = Listing::default();
    let states = add_states(&structure.states, &mut listing)?;

    // A longer label needs states of its own. Their names must not depend on the file's order.
    structure.transitions.sort_by(|a, b| (&a.from, &a.to, &a.read).cmp(&(&b.from, &b.to, &b.read)));
    let taken: HashSet<String> = listing.states.names().iter().map(str::to_owned).collect();
    let mut inner_names = (1u64..).map(|n| format!("~{n}")).filter(|name| !taken.contains(name));

    let mut warnings = Warnings::default();
    for TransitionElement { offset, from, to, read } in &structure.transitions {
        let end = |id: &Option<String>, tag: &str| {
            let id = id
                .as_deref()
                .ok_or_else(|| Fault::syntax(*offset, format!("this transition has no <{tag}>")))?;
            let unknown = || {
                Fault::syntax(
                    *offset,
                    format!("<{tag}> is {}, but no state has that id", quoted(id)),
                )
            };
            states.get(id).copied().ok_or_else(unknown)
        };
        let (mut from, to, label) =
            (end(from, "from")?, end(to, "to")?, read.as_deref().unwrap_or(""));
        text.check_intact(label)?;
        let range = range_in(label);
        if let Some(oddity) = oddity(label, range) {
            warnings.add(*offset, Warning::JflapLabel(label.to_owned(), oddity));
        }
        let mut letters = range
            .map_or_else(|| label.chars().collect(), |(a, z)| Vec::from_iter(a..=z))
            .into_iter();
        if label.is_empty() {
            listing.nfa.add(from, None, to);
        }
        while let Some(c) = letters.next() {
            let letter = Some(listing.nfa.letter(c.encode_utf8(&mut [0; 4])));
            if range.is_some() || letters.len() == 0 {
                listing.nfa.add(from, letter, to);
            } else {
                let inner = listing.state(&inner_names.next().expect("names never run out"));
                listing.nfa.add(std::mem::replace(&mut from, inner), letter, inner);
            }
            listing.watch(budget)?;
        }
    }
    match listing.nfa.initial.len() {
        0 => warnings.add(None, Warning::NoInitialState),
        1 => {}
        _ => warnings.add(None, Warning::SeveralInitialStates),
    }
    let mut draft = Draft::from_listing(listing, budget)?;
    draft.warnings = warnings;
    Ok(draft)
}

/// States go by their names if those tell them apart, and otherwise by their ids.
fn add_states<'a>(
    elements: &'a [StateElement],
    listing: &mut Listing,
) -> Result<HashMap<&'a str, State>, Fault> {
    let names: HashSet<&String> = elements.iter().filter_map(|state| state.name.as_ref()).collect();
    let mut states = HashMap::default();
    for element in elements {
        let name = element.name.as_ref().filter(|_| names.len() == elements.len());
        let state = listing.state(name.unwrap_or(&element.id));
        if states.insert(element.id.as_str(), state).is_some() {
            return Err(Fault::syntax(
                element.offset,
                format!("two states have the id {}", quoted(&element.id)),
            ));
        }
        listing.nfa.initial.extend(element.is_initial.then_some(state));
        listing.nfa.finals.extend(element.is_final.then_some(state));
    }
    Ok(states)
}

/// JFLAP takes the first and third characters after a `[` as a range, and ignores the others.
fn range_in(label: &str) -> Option<(char, char)> {
    let mut after = label.split_once('[')?.1.chars();
    after.next().zip(after.nth(1))
}

/// How JFLAP's reading of a label differs from what its author probably meant.
fn oddity(label: &str, range: Option<(char, char)>) -> Option<&'static str> {
    match range {
        Some((first, last)) if last < first => Some("as a range that holds no letter"),
        Some((first, last)) if label == format!("[{first}-{last}]") => None,
        Some(_) => Some("as one range, with the rest ignored"),
        None if label.contains(['ε', 'ϵ', 'λ', 'Λ'])
            || matches!(label, "eps" | "epsilon" | "lambda") =>
        {
            Some("literally; an empty move has an empty label")
        }
        None if label.contains(char::is_whitespace) => {
            Some("literally, with white space as a letter")
        }
        None if label.len() > 1 && label.contains([',', '|', '+', '[']) => Some(
            "literally, as its characters in sequence; for a choice, draw one transition a letter",
        ),
        None => None,
    }
}

fn parse(text: &str, budget: &Budget) -> Result<Structure, Fault> {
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
                    None if structure.has_type => Ok(structure),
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
        if path.len() == 1 && (path[0] != "structure" || self.has_type) {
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
            (["transition", "from" | "to" | "read", _], _) => {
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
                self.has_type = true;
                return check_type(content.trim(), offset);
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

fn check_type(kind: &str, offset: usize) -> Result<(), Fault> {
    let redraw = "kesu reads finite automata (`fa`), so draw the language as one";
    let convert = "if it is regular, convert it to a finite automaton in JFLAP";
    let (name, mend) = match kind {
        "fa" => return Ok(()),
        "pda" => ("pushdown automaton", redraw),
        "turing" | "turingbb" => ("Turing machine", redraw),
        "mealy" => ("Mealy machine", redraw),
        "moore" => ("Moore machine", redraw),
        "grammar" => ("grammar", convert),
        "re" => (
            "regular expression",
            "pass it with --regex, or convert it to a finite automaton in JFLAP",
        ),
        _ => ("file of another kind", redraw),
    };
    Err(Fault::unsupported(
        offset,
        format!("this is a JFLAP {name} (type {}); {mend}", quoted(kind)),
    ))
}

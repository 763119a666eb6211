//! The elements and attributes that are followed or cannot matter. All others get a warning.

use super::tree::Element;
use crate::input::lint::is_annotation;
use crate::model::warning_list::Warnings;
use crate::model::{Warning, quoted};

/// What may stand wherever there is executable content.
const EXECUTABLE: &str = "raise if foreach log assign script send cancel";

/// Each element, with its attributes and its children. `*` stands for executable content.
const ELEMENTS: [(&str, &str, &str); 25] = [
    (
        "scxml",
        "initial name version datamodel binding profile id",
        "state parallel final datamodel script transition initial history",
    ),
    (
        "state",
        "id initial",
        "onentry onexit transition initial state parallel final history datamodel invoke",
    ),
    ("parallel", "id", "onentry onexit transition state parallel final history datamodel invoke"),
    ("final", "id", "onentry onexit donedata"),
    ("history", "id type", "transition"),
    ("initial", "id", "transition"),
    ("transition", "event cond target type", "*"),
    ("onentry", "", "*"),
    ("onexit", "", "*"),
    ("datamodel", "", "data"),
    ("data", "id expr src", ANY),
    ("donedata", "", "content param"),
    ("param", "name expr location", ""),
    ("content", "expr", ANY),
    ("raise", "event", ""),
    ("if", "cond", "* elseif else"),
    ("elseif", "cond", ""),
    ("else", "", ""),
    ("foreach", "array item index", "*"),
    ("log", "label expr", ""),
    ("assign", "location expr", ANY),
    ("script", "src", ""),
    (
        "send",
        "event eventexpr target targetexpr type typeexpr id idlocation delay delayexpr namelist",
        "param content",
    ),
    ("cancel", "sendid sendidexpr", ""),
    // It gets a warning as a whole.
    ("invoke", ANY, ANY),
];

/// Data, which may be any XML.
const ANY: &str = "any";

/// The attributes that have a fixed choice of values.
const CHOICES: [(&str, &str, [&str; 2]); 3] = [
    ("scxml", "binding", ["early", "late"]),
    ("history", "type", ["shallow", "deep"]),
    ("transition", "type", ["external", "internal"]),
];

/// What editors add for their layout and notes, in namespaces of their own: elements, and the prefixes of attributes.
const LAYOUT_ELEMENTS: [&str; 6] =
    ["editorinfo", "metadata", "geometry", "layout", "comment", "documentation"];
const LAYOUT_PREFIXES: [&str; 5] = ["xmlns", "xml", "xsi", "qt", "viz"];

fn lists(list: &str, name: &str) -> bool {
    list.split(' ')
        .any(|own| own == name || own == "*" && EXECUTABLE.split(' ').any(|own| own == name))
}

/// Whether `child` is an element of SCXML that may stand in `parent`.
pub(super) fn belongs(parent: &Element, child: &Element) -> bool {
    !child.is_foreign
        && ELEMENTS
            .iter()
            .any(|&(name, _, children)| name == parent.name && lists(children, &child.name))
}

/// Whether any choice depends on data, which code that kesu does not see could change.
pub(super) fn has_guards(root: &Element) -> bool {
    root.descendants().any(|element| element.get("cond").is_some())
}

/// Warns of what is not listed.
pub(super) fn warn(root: &Element, warnings: &mut Warnings) {
    warn_below(root, has_guards(root), warnings);
}

fn warn_below(element: &Element, has_guards: bool, warnings: &mut Warnings) {
    let Some(&(name, attributes, children)) =
        ELEMENTS.iter().find(|&&(name, ..)| name == element.name)
    else {
        return;
    };
    let mut pass_over = |offset, what, effect, is_harmless| {
        warnings.add(offset, Warning::PassedOver { what, effect }.harmless_if(is_harmless));
    };
    for (key, value) in element.attributes.iter().filter(|_| attributes != ANY) {
        let is_layout =
            key.split(':').next().is_some_and(|prefix| LAYOUT_PREFIXES.contains(&prefix));
        let choice = CHOICES.iter().find(|&&(owner, own_key, _)| (owner, own_key) == (name, key));
        if !is_layout && !lists(attributes, key) {
            let what = format!("the attribute {} of <{name}>", quoted(key));
            pass_over(
                element.offset,
                what,
                "whatever it does is missing; if it is a slip, correct it",
                // SCXML itself says to ignore those of other namespaces.
                key.contains(':') || is_annotation(key),
            );
        } else if choice.is_some_and(|(_, _, values)| {
            !values.contains(&value.trim()) && !value.trim().is_empty()
        }) {
            let what = format!("the value {} of `{key}`", quoted(value));
            pass_over(
                element.offset,
                what,
                "the default holds; if it is a slip, correct it",
                false,
            );
        }
    }
    for child in element.children.iter().filter(|_| children != ANY) {
        if belongs(element, child) {
            warn_below(child, has_guards, warnings);
        } else if child.is_foreign && child.name == "include" {
            let effect = "the states and transitions that it includes are missing; put them into this file, as `xmllint --xinclude` does";
            warnings.add(
                child.offset,
                Warning::PassedOver { what: "this <xi:include>".to_owned(), effect },
            );
        } else if !(child.is_foreign && LAYOUT_ELEMENTS.contains(&&*child.name)) {
            let what = format!("the element {} in <{name}>", quoted(&child.name));
            let effect = "whatever it does is missing; write that with SCXML's own elements";
            // One of another namespace is an action of some platform where code may stand, and elsewhere is ignored.
            let is_idle = child.is_foreign
                && !is_scxml(&child.name)
                && !(children.starts_with('*') && has_guards);
            let is_harmless = is_idle || is_annotation(&child.name) && child.children.is_empty();
            warnings
                .add(child.offset, Warning::PassedOver { what, effect }.harmless_if(is_harmless));
        }
    }
}

/// Whether SCXML has an element of this name, which in another namespace is most likely a slip.
fn is_scxml(name: &str) -> bool {
    ELEMENTS.iter().any(|&(own, ..)| own == name)
}

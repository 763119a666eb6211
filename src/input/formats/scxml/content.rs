//! SCXML's executable content and data, as statements.

use super::tree::Element;
use crate::machine::chart::Chart;
use crate::machine::expression::{Expression, Guard, Statement};
use crate::machine::vocabulary::EventId;
use crate::model::Warning;
use crate::model::fault::Fault;

pub(super) fn required<'a>(element: &'a Element, attribute: &str) -> Result<&'a str, Fault> {
    let cause =
        || Fault::syntax(element.offset, format!("this <{}> has no `{attribute}`", element.name));
    element.get(attribute).ok_or_else(cause)
}

pub(super) fn pass_over(chart: &mut Chart, element: &Element) {
    chart
        .warnings
        .add(element.offset, Warning::NotRun(format!("<{}> and what it would do", element.name)));
}

/// An `<assign>` or a `<data>` with a value.
pub(super) fn assignment(chart: &mut Chart, element: &Element, location: &str) -> Statement {
    let value = chart.words.expression(element.get("expr").unwrap_or(&element.text));
    // A change to a part of a variable leaves the whole unknown.
    let name = location.split('[').next().unwrap_or(location);
    let value = if name == location { value } else { Expression::UNKNOWN };
    Statement::Assign { name: chart.words.name(name), value, offset: Some(element.offset) }
}

pub(super) fn statements(chart: &mut Chart, elements: &[Element]) -> Result<Vec<Statement>, Fault> {
    let mut all = Vec::new();
    for element in elements {
        match &*element.name {
            _ if element.is_foreign
                && ["editorinfo", "metadata", "geometry"].contains(&&*element.name) => {}
            _ if element.is_foreign => pass_over(chart, element),
            "log" | "send" | "cancel" => {}
            "assign" => all.push(assignment(chart, element, required(element, "location")?)),
            "raise" => all.push(Statement::Raise(EventId(
                chart.words.events.intern(required(element, "event")?),
            ))),
            "if" => all.push(branches(chart, element)?),
            _ => {
                pass_over(chart, element);
                // What it assigns is no longer known.
                let offset = Some(element.offset);
                let inner = element
                    .descendants()
                    .filter_map(|it| it.get("location").or(it.get("item")).or(it.get("index")));
                let mut names: Vec<_> = inner.map(|name| chart.words.name(name)).collect();
                let script = chart.words.action(&element.text, offset).into_iter();
                names.extend(script.filter_map(|it| {
                    if let Statement::Assign { name, .. } = it { Some(name) } else { None }
                }));
                all.extend(names.into_iter().map(|name| Statement::Assign {
                    name,
                    value: Expression::UNKNOWN,
                    offset,
                }));
            }
        }
    }
    Ok(all)
}

fn branches(chart: &mut Chart, element: &Element) -> Result<Statement, Fault> {
    let is_divider = |it: &&Element| !it.is_foreign && ["elseif", "else"].contains(&&*it.name);
    let heads = std::iter::once(element).chain(element.children.iter().filter(is_divider));
    let branch = |(head, body): (&Element, &[Element])| {
        let guard = match &*head.name {
            "else" => Guard { test: None, text: chart.words.text("else") },
            _ => chart.words.guard(required(head, "cond")?, false),
        };
        Ok((guard, statements(chart, body)?))
    };
    heads
        .zip(element.children.split(|it| is_divider(&it)))
        .map(branch)
        .collect::<Result<_, _>>()
        .map(Statement::If)
}

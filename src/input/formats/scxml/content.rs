//! SCXML's executable content and data, as statements.

use foldhash::HashSet;
use itertools::Itertools;
use serde_json::Value as Json;

use super::events::{ERROR, Events, Route, UNDELIVERED, impossible_address, route, sent_event};
use super::known::has_guards;
use super::tree::Element;
use crate::machine::chart::Chart;
use crate::machine::expression::Expression;
use crate::machine::statement::{Branch, Guard, Statement, all_in};
use crate::machine::value::Value;
use crate::machine::vocabulary::{EventId, NameId, Unread};
use crate::model::fault::Fault;
use crate::model::wording::{ELSE, on_one_line};
use crate::model::{Warning, quoted};

pub(super) fn required<'a>(element: &'a Element, attribute: &str) -> Result<&'a str, Fault> {
    let cause =
        || Fault::syntax(element.offset, format!("this <{}> has no `{attribute}`", element.name));
    element.get(attribute).ok_or_else(cause)
}

/// `cart`, of `cart.items[0]`.
fn root_of(location: &str) -> &str {
    location.split(['.', '[']).next().unwrap_or(location).trim()
}

/// How likely it is that working something out is an error.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Risk {
    None,
    /// It names something that the file does not declare, which the program around the machine may provide.
    Outside,
    /// It is beyond kesu.
    Unknown,
    /// It is an error, unless the program around the machine has seen to it.
    Likely,
}

pub(super) struct Content<'a> {
    pub(super) chart: Chart,
    pub(super) events: Events,
    /// The ids of all `<data>`, and the names that scripts declare.
    declared: HashSet<String>,
    /// Whether the datamodel is one that kesu follows.
    is_followed: bool,
    has_guards: bool,
    given_variables: &'a [String],
}

impl<'a> Content<'a> {
    /// `given_variables` are those that the user has named, and so says that they exist.
    pub(super) fn new(
        mut chart: Chart,
        events: Events,
        root: &Element,
        given_variables: &'a [String],
    ) -> Self {
        let other = root.get("datamodel").filter(|model| !["ecmascript", "null"].contains(model));
        let has_guards = has_guards(root);
        if let Some(model) = other {
            let is_harmless = !has_guards || !given_variables.is_empty();
            chart.warnings.add(
                root.offset,
                Warning::OtherDatamodel(model.to_owned()).harmless_if(is_harmless),
            );
        }
        let mut declared = HashSet::default();
        for element in root.descendants() {
            let made = match &*element.name {
                "data" => vec![element.get("id")],
                "foreach" => vec![element.get("item"), element.get("index")],
                _ => Vec::new(),
            };
            declared.extend(made.into_iter().flatten().map(str::to_owned));
            if element.name == "script" {
                let code = chart.words.action(&element.text, Some(element.offset));
                let assigned =
                    all_in(&code).flat_map(Statement::targets).chain(&chart.words.hoisted);
                declared
                    .extend(assigned.map(|&name| root_of(chart.words.spelling(name)).to_owned()));
            }
        }
        Content {
            chart,
            events,
            declared,
            is_followed: other.is_none(),
            has_guards,
            given_variables,
        }
    }

    fn is_declared(&self, location: &str) -> bool {
        let root = root_of(location);
        self.declared.contains(root)
            || self.given_variables.iter().any(|given| root_of(given) == root)
    }

    fn pass_over(&mut self, element: &Element, what: &str, effect: &'static str) {
        self.mention(element, what, effect, false);
    }

    /// The same for something that may be known to change no run, or to have a doubt of its own where it does.
    fn mention(&mut self, element: &Element, what: &str, effect: &'static str, is_harmless: bool) {
        let warning = Warning::PassedOver { what: what.to_owned(), effect };
        self.chart.warnings.add(element.offset, warning.harmless_if(is_harmless));
    }

    fn risk(&self, expression: &Expression) -> Risk {
        let of_name = |name: NameId| match self.chart.words.spelling(name) {
            "_event.name" | "_sessionid" | "_name" => Risk::None,
            plain if self.is_declared(plain) && !plain.contains('.') => Risk::None,
            field if self.is_declared(field) => Risk::Unknown,
            _ => Risk::Outside,
        };
        let of_part = |part: &Expression| match part {
            Expression::Name(name) => of_name(*name),
            Expression::Value(Value::Unknown(_)) => Risk::Unknown,
            Expression::Opaque(names)
                if names.iter().any(|&name| of_name(name) == Risk::Outside) =>
            {
                Risk::Outside
            }
            Expression::Opaque(names) if !names.is_empty() => Risk::Unknown,
            _ => Risk::None,
        };
        expression.parts().map(of_part).max().unwrap_or(Risk::None)
    }

    /// Whether an error could change a run.
    fn matters(&self, risk: Risk) -> bool {
        let matters = match risk {
            Risk::None => false,
            Risk::Outside => self.events.names_errors,
            Risk::Unknown => self.events.names_errors || self.events.takes_any,
            // It would end its block too.
            Risk::Likely => true,
        };
        matters && self.is_followed
    }

    /// What comes before `element` for the chance that it is an error.
    fn failing(&mut self, element: &Element, risk: Risk) -> Option<Statement> {
        let error = EventId(self.chart.words.events.intern(ERROR));
        self.matters(risk).then(|| {
            let warning = Warning::MayFail(format!("this <{}>", element.name));
            self.chart.warnings.add(element.offset, warning);
            Statement::AnyOf(vec![Vec::new(), vec![Statement::Fail(error)]])
        })
    }

    /// What comes of a `<send>` to another machine or a service, for the chance that it is not delivered.
    fn undelivered(&mut self, send: &Element) -> Option<Statement> {
        // The machine that started this one is there, but another may not be.
        let risk = match send.get("target") {
            Some("#_parent") => Risk::None,
            Some(address) if address.starts_with("http") => Risk::Outside,
            _ => Risk::Unknown,
        };
        self.matters(risk).then(|| {
            let effect = "a run may go on with or without `error.communication` or `error.execution`; to test one way alone, put a <raise> in its place";
            self.pass_over(send, "whether this <send> reaches its target", effect);
            let [invalid, lost] = [ERROR, UNDELIVERED].map(|name| self.event(name));
            // Engines differ on whether a lost event ends the block.
            let errors = [Statement::Fail(invalid), Statement::Fail(lost), Statement::Raise(lost)];
            Statement::AnyOf([Vec::new()].into_iter().chain(errors.map(|error| vec![error])).collect())
        })
    }

    /// The risk of the expressions in `element` whose values do not matter to the machine, and in its `<param>` and `<content>`.
    fn risk_of_values(&mut self, element: &Element) -> Risk {
        let mut worst = Risk::None;
        for own in [element].into_iter().chain(element.all("param")).chain(element.all("content")) {
            for (key, code) in own.attributes.iter().filter(|(_, code)| !code.trim().is_empty()) {
                let codes = match &**key {
                    "namelist" => code.split_whitespace().collect(),
                    _ if key.ends_with("expr") || key == "location" || key == "array" => {
                        vec![&**code]
                    }
                    _ => Vec::new(),
                };
                for code in codes {
                    let value = self.chart.words.expression(code, Some(own.offset));
                    worst = worst.max(self.risk(&value));
                }
            }
        }
        worst
    }

    pub(super) fn guard(&mut self, element: &Element, condition: &str) -> Guard {
        let guard = self.chart.words.guard(condition, Some(element.offset));
        let risk = guard.test.as_ref().map_or(Risk::None, |test| self.risk(test));
        // A guard that is beyond kesu gets a warning of its own once a run meets it.
        if self.events.names_errors && self.is_followed && risk != Risk::None {
            let effect = "runs in which it raises `error.execution` are missing; declare each name in <datamodel>, and use only plain expressions";
            self.pass_over(element, "the chance that this `cond` is an error", effect);
        }
        guard
    }

    /// The value of an `<assign>` or a `<data>`. Its text is JSON, or else a string.
    fn value(&mut self, element: &Element) -> Expression {
        let words = &mut self.chart.words;
        if let Some(code) = element.get("expr") {
            return words.expression(code, Some(element.offset));
        }
        let value = match serde_json::from_str(&element.text) {
            _ if !element.children.is_empty() => return Expression::Opaque(Vec::new()),
            _ if element.text.trim().is_empty() => Value::Undefined,
            Ok(Json::String(text)) => Value::Text(words.text(&text)),
            Ok(Json::Array(_) | Json::Object(_)) => return Expression::Opaque(Vec::new()),
            Ok(Json::Null | Json::Bool(_) | Json::Number(_)) => {
                return words.expression(&element.text, Some(element.offset));
            }
            Err(_) => Value::Text(words.text(&on_one_line(&element.text))),
        };
        Expression::Value(value)
    }

    /// Gives `value` to `location`, and before that any error that may come of it.
    fn assignment(
        &mut self,
        element: &Element,
        location: &str,
        value: Expression,
    ) -> Vec<Statement> {
        let risk = match (self.is_declared(location), location.contains(['.', '['])) {
            (false, _) => Risk::Likely,
            (true, true) => self.risk(&value).max(Risk::Unknown),
            (true, false) => self.risk(&value),
        };
        // A change to an item of a variable leaves the whole unknown.
        let whole = location.split('[').next().unwrap_or(location).trim();
        let value = if whole == location { value } else { Expression::FAILED };
        let name = self.chart.words.name(whole);
        self.declare(name);
        let assign = Statement::Assign { name, value, offset: Some(element.offset) };
        self.failing(element, risk).into_iter().chain([assign]).collect()
    }

    fn declare(&mut self, name: NameId) {
        if self.is_followed && self.declared.contains(root_of(self.chart.words.spelling(name))) {
            self.chart.declared.push(name);
        }
    }

    /// Adds a `<data>` to what happens before the start.
    pub(super) fn data(&mut self, data: &Element) -> Result<(), Fault> {
        let id = required(data, "id")?;
        let name = self.chart.words.name(id);
        let value = match data.get("src") {
            Some(_) => {
                self.mention(
                    data,
                    &format!("the `src` of {}", quoted(id)),
                    "its value is unknown; give it with `expr`",
                    true,
                );
                Expression::FAILED
            }
            None => self.value(data),
        };
        if value == Expression::Value(Value::Undefined) {
            self.declare(name);
            self.chart.words.hoisted.push(name);
            return Ok(());
        }
        let statements = self.assignment(data, id, value);
        self.set_up(statements);
        Ok(())
    }

    /// Adds what runs before the start. `--var` takes the place of a first value only if that stands alone.
    pub(super) fn set_up(&mut self, statements: Vec<Statement>) {
        let may_fail = all_in(&statements).any(|statement| matches!(statement, Statement::Fail(_)));
        self.chart.setup.extend(if may_fail {
            vec![Statement::Block(statements)]
        } else {
            statements
        });
    }

    /// What entering a final state may come to, for the data that it hands on.
    pub(super) fn done_data(&mut self, element: &Element) -> Statement {
        let risk = self.risk_of_values(element);
        Statement::Block(Vec::from_iter(self.failing(element, risk)))
    }

    pub(super) fn invoke(&mut self, invoke: &Element) -> Result<(), Fault> {
        let effect = "the events of what it starts are sent by a test, at any time; to test that too, put its states into this machine";
        self.mention(invoke, "this <invoke>", effect, true);
        let mut names = Vec::from_iter(
            invoke.get("idlocation").map(|location| self.chart.words.name(location)),
        );
        for finalize in invoke.all("finalize") {
            names
                .extend(all_in(&self.statements(&finalize.children)?).flat_map(Statement::targets));
            // With no content, it assigns to the locations that were handed over.
            let handed = invoke
                .all("param")
                .filter_map(|param| param.get("location"))
                .chain(invoke.get("namelist").into_iter().flat_map(str::split_whitespace));
            names.extend(
                handed
                    .filter(|_| finalize.children.is_empty())
                    .map(|location| self.chart.words.name(location)),
            );
        }
        let unread = self.unread(invoke, names);
        self.chart.words.roaming.push(unread);
        Ok(())
    }

    fn unread(&mut self, element: &Element, names: Vec<NameId>) -> Unread {
        names.iter().for_each(|&name| self.declare(name));
        let text = self.chart.words.text(&format!("<{}>", element.name));
        Unread { names, text, offset: Some(element.offset), assigns: true }
    }

    /// An element that is not listed has had its warning already.
    pub(super) fn statements(&mut self, elements: &[Element]) -> Result<Vec<Statement>, Fault> {
        let mut all = Vec::new();
        for element in elements {
            match &*element.name {
                _ if element.is_foreign => all.push(self.unknown_element(element)),
                "log" | "cancel" => {
                    let risk = self.risk_of_values(element);
                    all.extend(self.failing(element, risk));
                }
                "assign" => {
                    let value = self.value(element);
                    all.extend(self.assignment(element, required(element, "location")?, value));
                }
                "raise" => all.push(Statement::Raise(self.event(required(element, "event")?))),
                "send" => all.extend(self.send(element)),
                "if" => all.push(self.branches(element)?),
                "script" => all.extend(self.script(element)),
                "foreach" => all.extend(self.foreach(element)?),
                _ => all.push(self.unknown_element(element)),
            }
        }
        Ok(all)
    }

    /// Whatever it or an element in it names as a location is no longer known.
    fn unknown_element(&mut self, element: &Element) -> Statement {
        let locations =
            element.descendants().filter_map(|inner| inner.get("location")).collect_vec();
        let names = locations.into_iter().map(|location| self.chart.words.name(location)).collect();
        Statement::Unread(self.unread(element, names))
    }

    fn event(&mut self, name: &str) -> EventId {
        EventId(self.chart.words.events.intern(name))
    }

    fn send(&mut self, send: &Element) -> Vec<Statement> {
        let route = route(send);
        let risk = self.risk_of_values(send);
        let mut all = Vec::from_iter(self.failing(send, risk));
        let mut listed = send.get("namelist").into_iter().flat_map(str::split_whitespace);
        let undeclared = listed.find(|name| self.is_followed && !self.is_declared(name));
        let undeclared =
            undeclared.map(|name| format!("the undeclared name {} in `namelist`", quoted(name)));
        if let Some(cause) = impossible_address(send).or(undeclared) {
            self.chart.warnings.add(send.offset, Warning::ImpossibleSend(cause));
        }
        if let Some(location) = send.get("idlocation") {
            let name = self.chart.words.name(location);
            all.push(Statement::Unread(self.unread(send, vec![name])));
        }
        let events = match sent_event(send) {
            _ if route == Route::Away => {
                all.extend(self.undelivered(send));
                return all;
            }
            Some(event) => vec![self.event(event)],
            None => self.events.all().collect(),
        };
        let raised = events.iter().map(|&event| vec![Statement::Raise(event)]);
        let sent = events.iter().map(|&event| vec![Statement::Send(event)]);
        let mut ways = match route {
            Route::Internal => raised.collect_vec(),
            Route::Own => sent.collect(),
            Route::Unknown => raised.chain(sent).chain([Vec::new()]).collect(),
            Route::Delayed | Route::Away => vec![Vec::new()],
        };
        if route == Route::Unknown || sent_event(send).is_none() {
            let effect =
                "it may send any event to the machine; write its `event`, `target` and `type` out";
            self.pass_over(send, "the expression that decides this <send>", effect);
        }
        all.extend(if ways.len() == 1 { ways.remove(0) } else { vec![Statement::AnyOf(ways)] });
        all
    }

    pub(super) fn script(&mut self, script: &Element) -> Vec<Statement> {
        if script.get("src").is_some() {
            self.mention(
                script,
                "the `src` of this <script>",
                "whatever it assigns or defines is missing; put the code into the element",
                !self.has_guards,
            );
        }
        let code = self.chart.words.action(&script.text, Some(script.offset));
        let targets = all_in(&code)
            .flat_map(Statement::targets)
            .chain(&self.chart.words.hoisted)
            .copied()
            .collect_vec();
        targets.into_iter().for_each(|name| self.declare(name));
        // A call leaves no statement, so the text tells whether there may be one.
        let is_unread = all_in(&code).any(|statement| matches!(statement, Statement::Unread(_)));
        let of_values =
            all_in(&code).flat_map(Statement::expressions).map(|value| self.risk(value)).max();
        let of_form = if is_unread {
            Risk::Unknown
        } else if script.text.contains('(') {
            Risk::Outside
        } else {
            Risk::None
        };
        let failing = self.failing(script, of_form.max(of_values.unwrap_or(Risk::None)));
        failing.into_iter().chain(code).collect()
    }

    fn foreach(&mut self, element: &Element) -> Result<Vec<Statement>, Fault> {
        self.mention(
            element,
            "the rounds of this <foreach>",
            "what it assigns is unknown, and its events come once at most; write the rounds out",
            element.children.iter().all(|child| child.name == "log"),
        );
        let body = self.statements(&element.children)?;
        let own = [element.get("item"), element.get("index")].into_iter().flatten();
        let mut names = own.map(|name| self.chart.words.name(name)).collect_vec();
        names.extend(all_in(&body).flat_map(Statement::targets));
        let unread = Statement::Unread(self.unread(element, names));
        let rounds = Statement::AnyOf(vec![Vec::new(), body]);
        Ok(self
            .failing(element, Risk::Unknown)
            .into_iter()
            .chain([unread.clone(), rounds, unread])
            .collect())
    }

    fn branches(&mut self, element: &Element) -> Result<Statement, Fault> {
        let is_divider =
            |child: &Element| !child.is_foreign && ["elseif", "else"].contains(&&*child.name);
        let heads = std::iter::once(element)
            .chain(element.children.iter().filter(|child| is_divider(child)));
        let mut branches = Vec::new();
        for (head, body) in heads.zip(element.children.split(is_divider)) {
            let guard = match &*head.name {
                "else" => Guard {
                    test: None,
                    text: self.chart.words.text(ELSE),
                    offset: Some(head.offset),
                },
                _ => self.guard(head, required(head, "cond")?),
            };
            branches.push(Branch { guard, body: self.statements(body)? });
        }
        Ok(Statement::If { branches, always_parts: true })
    }
}

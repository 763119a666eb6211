//! The grammar by examples. `tests/suite/machines/programs.rs` holds it against a JavaScript engine.

use std::cell::RefCell;

use itertools::Itertools;

use crate::machine::expression::Surroundings;
use crate::machine::statement::{Statement, all_in};
use crate::machine::value::{Texts, Value, Why};
use crate::machine::vocabulary::{Language, NameId, TextId, Vocabulary};

/// `n` is 3, the state `on` is active, and all else is outside.
struct World(RefCell<Vocabulary>);

impl Texts for World {
    fn language(&self) -> Language {
        self.0.borrow().language
    }

    fn read<T>(&self, text: TextId, reader: impl FnOnce(&str) -> T) -> T {
        reader(self.0.borrow().wording(text))
    }

    fn make(&self, text: &str) -> Option<TextId> {
        Some(self.0.borrow_mut().text(text))
    }
}

impl Surroundings for World {
    fn value(&self, name: NameId) -> Value {
        if self.is_followed(name) { Value::Integer(3) } else { Value::Unknown(Why::Outside) }
    }

    fn is_followed(&self, name: NameId) -> bool {
        self.0.borrow().spelling(name) == "n"
    }

    fn is_event_data(&self, _: NameId) -> bool {
        false
    }

    fn is_in(&self, state: TextId) -> Option<bool> {
        Some(self.0.borrow().wording(state) == "on")
    }
}

#[test]
fn a_drawn_guard_is_true_false_left_to_the_test_or_beyond_kesu() {
    let deep = format!("{}n{}", "(".repeat(9999), ")".repeat(9999));
    let long = vec!["n"; 9999].join(" + ");
    for (truth, guards) in [
        (
            Ok(true),
            "n = 3; | 1 + n * 2 == 7 | 9 - n - 1 === 5 | -n % 2 < 0 | n - -1 >= 4 | NOT n == 2 | f(a, b) Or n",
        ),
        (
            Ok(true),
            "'a b' < \"b\" and In('on') | In(on) | n !== '3' | n ≥ 3 && n ≠ 4 | 'a' + n == 'a3' | (0 || n) == 3",
        ),
        (
            Ok(true),
            "(n / 2 > 1 || true) && !(n !== 3) | n > 2 ? n : 0 | n > 2 /* no */ // && false",
        ),
        (Ok(false), "n > 3 && door is open | x[0] AND not In('on') | !n | '' | (n ≤ 2)"),
        (
            Err(Why::Outside),
            "x | door is open | f(n) | x / 2 > n | a ? b : c && false | x != null | ",
        ),
        (
            Err(Why::Failed),
            "n / 3 == 1 | 1 < n < 5 | 0 == n < 1 | n == '3' | n % 0 | n > 1.5 | n == 03 | (n | n & 1",
        ),
        (Err(Why::Failed), "n is odd | n // 2 == 1 | n++ < 5 | x && n / 2"),
        (Err(Why::Failed), &deep),
        (Err(Why::Failed), &long),
    ] {
        for text in guards.split(" | ") {
            let world = World(RefCell::default());
            let guard = world.0.borrow_mut().guard(text, None);
            assert_eq!(guard.test.unwrap().truth(&world), truth, "{text:.80}");
        }
    }
}

#[test]
fn an_action_is_its_assignments_and_what_is_not_understood_takes_its_names() {
    use Language::{Drawn, JavaScript};
    for (language, action, expected) in [
        (Drawn, "a = 1, b := n +\n 1; n++\n--n; beep()", "a=1 b=4 n=4 n=2"),
        (Drawn, "{\nvar a = n;\nn *= 2; // n = 0\n}", "a=3 n=6"),
        // As `beep, a = 1` may be a tuple, `beep` may be assigned.
        (Drawn, "beep, open door, a = 1", "?open,door a=1 ?beep"),
        (Drawn, "x, y = 1, 2; a = 1", "?x,y a=1"),
        (Drawn, "x, y = y, x", "?x,y"),
        (Drawn, "f(c=n); d = e = 0", "?c ?d,e"),
        (Drawn, "if n > 2 { a = 1 } ELSE b = 2", "if a=1 b=2"),
        (Drawn, "a = 1\nif n > 2:\n  b = 1\nc = 2", "a=1 ?n,b,c"),
        (Drawn, "if (n) then b = 1; c = 2 end", "?n,then,b,c,end"),
        (Drawn, "spin [n == 1]", "?spin,n"),
        (JavaScript, "if (n)\n a = 1; else if (x) { b = 2 }\nc = 3", "if a=1 b=2 c=3"),
        (JavaScript, "if (n) log('a = 1'); // it's\nb = 2 /* c = 3 */", "b=2"),
        (
            JavaScript,
            "while (x) { a++; b-- } c = 1; do d++; while (x); e = 2",
            "?x,a,b c=1 ?d,x e=2",
        ),
        (JavaScript, "a = 1; if (x) return; b = 2", "a=1 ?x,b"),
        (JavaScript, "log(a++); x && (b = 1); c = /'/; d = 2", "?log,a ?x,b c=? d=2"),
        (JavaScript, "function f() { a = 1; return }\nb = 2", "?f,a b=2"),
    ] {
        let world = World(RefCell::new(Vocabulary { language, ..Vocabulary::default() }));
        let all = world.0.borrow_mut().action(action, None);
        let spelled = |&name: &NameId| world.0.borrow().spelling(name).to_owned();
        let mut shown = all_in(&all).map(|statement| match statement {
            Statement::Assign { name, value, .. } => match value.value(&world) {
                Value::Integer(number) => format!("{}={number}", spelled(name)),
                _ => format!("{}=?", spelled(name)),
            },
            Statement::Unread(unread) => format!("?{}", unread.names.iter().map(spelled).join(",")),
            _ => "if".to_owned(),
        });
        assert_eq!(shown.join(" "), expected, "{action}");
    }
}

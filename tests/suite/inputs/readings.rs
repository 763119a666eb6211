//! Where a file plainly means something else than its letter says, it is read that way, in silence.

use kesu::{Instance, Syntax};

use crate::common::reading::{file, in_syntax, nfa, outline};
use crate::machines::explorer::Explored;

fn dot(body: &str) -> Instance {
    file("a.dot", &format!("digraph {{ __start0 -> p; {body} }}"))
}

fn mermaid(body: &str) -> Instance {
    file("a.mmd", &format!("stateDiagram-v2\n[*] --> A\n{body}"))
}

#[track_caller]
fn is_read(instance: &Instance, transitions: &str) {
    assert_eq!((&*outline(instance), instance.warnings()), (transitions, &[][..]));
}

#[test]
fn dot_edges_are_as_the_picture_shows_them() {
    is_read(&dot("p -> q [label=a]; p -> q [label=b, dir=back]"), "p a q; q b p");
    is_read(&dot("p -> q [label=a]; q -> p [label=b, style=invis]"), "p a q");
    is_read(&dot("p -> q [label=a]; n [shape=point]; edge [style=invis]; n -> q -> p"), "p a q");
    is_read(
        &file("a", "digraph { s [shape=point]; p -> s [dir=back]; p -> p [label=a] }"),
        "p a p",
    );
}

#[test]
fn a_last_semicolon_is_no_part_of_a_mermaid_name() {
    is_read(&mermaid("A --> B;\nB --> A : go;\nstate \"Bee\" as B;"), "A ε B; B go A");
    is_read(&mermaid("A --> B; B --> A : go"), "A ε B; B go A");
}

#[test]
fn a_guard_that_needs_no_variable_is_worked_out() {
    let edges = |body| outline(&mermaid(body));
    assert_eq!(edges("A --> B : go\nB --> A : back [1 > 2]"), "A go B");
    assert_eq!(edges("A --> B : go [true]\nA --> C : go [else]"), "A go [true] B");
    assert_eq!(edges("A --> B : a[0]"), "A a[0] B");
    assert_eq!(edges("A --> B : [true]\nA --> C : [false]"), "A [true] B; A [false] C");
    let inner = "state A {\n[*] --> X\nX --> X : go [true]\n}\nA --> B : go";
    assert_eq!(edges(inner), "X go [true] X");
}

#[test]
fn each_edge_of_a_drawing_with_no_label_is_a_letter() {
    is_read(&mermaid("A --> B\nB --> [*]"), "A A -> B B; B ε [*]");
    is_read(&dot("p -> q"), "p p -> q q");
    assert_eq!(outline(&dot("p -> q [label=ε]")), "p ε q");
}

#[test]
fn a_sign_that_can_be_nothing_else_is_a_letter_of_its_class() {
    for (regex, same) in [
        (r"\[[^[]\]", r"\[[^\[]\]"),
        (r"[.[][01]", r"[.\[][01]"),
        (r"(?=.)[[:digit:]X-[](?<![[])", r"(?=.)[0-9X-\[](?<!\[)"),
        (r"[\w-.][^\d-,]", r"[\w\-.][^\d\-,]"),
    ] {
        let read = |text| Instance::from_regex(text, &in_syntax(Syntax::Bytes)).unwrap();
        assert_eq!(nfa(&read(regex)), nfa(&read(same)), "{regex}");
    }
    let commented = Instance::from_regex("(?x) # a [\n [ab] [^[]", &in_syntax(Syntax::Bytes));
    assert!(commented.is_err() || Explored::new(&nfa(&commented.unwrap())).accepts(["97", "98"]));
}

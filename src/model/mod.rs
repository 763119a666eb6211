//! What kesu talks about: letters, automata, regexes, formulas, words, questions and limits.

pub(crate) mod budget;
pub(crate) mod cnf;
pub(crate) mod formula;
pub(crate) mod heap;
mod id;
pub(crate) mod instance;
pub(crate) mod json;
pub(crate) mod membership;
pub(crate) mod names;
pub(crate) mod narrowing;
pub(crate) mod nfa;
pub(crate) mod nfa_builder;
pub(crate) mod question;
pub(crate) mod regex;
pub(crate) mod scene;
pub(crate) mod script;
pub(crate) mod terms;
pub(crate) mod warning;
pub(crate) mod word;
pub(crate) mod wording;

pub(crate) use self::budget::{Budget, Exhausted, Limits};
pub(crate) use self::cnf::{Assignment, Cnf, Literal};
pub(crate) use self::formula::Formula;
pub(crate) use self::id::id_type;
pub(crate) use self::instance::{Instance, Origin, StandIn};
pub(crate) use self::json::List;
pub(crate) use self::names::{Interner, Names, Visible, quoted};
pub(crate) use self::narrowing::{Role, WholeLabels};
pub(crate) use self::nfa::{Edge, Letter, Nfa, Run, State, Step};
pub(crate) use self::nfa_builder::{MAX_SIZE, NfaBuilder};
pub(crate) use self::question::{Answer, Index, Misasked, Quantifier, Question};
pub(crate) use self::regex::{NodeId, Regex};
pub(crate) use self::terms::{Narrowed, Terms};
pub(crate) use self::warning::{Notation, Warning};
pub(crate) use self::wording::{Wording, Wordings};

//! Machines with data and regions: one small interpreter, whose configurations become an ordinary
//! automaton. `docs/machines.md` specifies it, and certificates fix the names that it gives.

pub(super) mod chart;
mod choices;
mod configuration;
pub(super) mod drawn;
pub(super) mod ends;
pub(super) mod explore;
pub(super) mod expression;
mod foresight;
mod forks;
mod lettering;
mod microstep;
mod parse;
mod remarks;
mod select;
mod tokens;
pub(crate) mod variable;
pub(super) mod variables;
pub(super) mod vocabulary;

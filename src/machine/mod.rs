//! Machines with data and regions: one small interpreter, whose configurations become an ordinary
//! automaton. It knows no file format: readers give it a [`chart::Chart`].
//!
//! `docs/machines.md` specifies it, and certificates fix the names that it gives.
#![forbid(unsafe_code)]

pub(crate) mod chart;
mod choices;
pub(crate) mod code;
mod configuration;
pub(crate) mod constant;
mod contest;
pub(crate) mod ends;
mod execute;
pub(crate) mod explore;
pub(crate) mod expression;
mod foresight;
pub(crate) mod forks;
mod lettering;
mod microstep;
mod naming;
mod ranges;
mod remarks;
mod rivals;
mod select;
pub(crate) mod settings;
mod slips;
pub(crate) mod statement;
mod uncertainty;
pub(crate) mod value;
pub(crate) mod variable;
pub(crate) mod variables;
pub(crate) mod vocabulary;

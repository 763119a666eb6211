//! A machine as a test or a trace sees it, whichever reader it came from.
//!
//! A reader gives an [`Outline`] beside its automaton. A [`Description`] puts the two together, and
//! is all that the planner knows of the file. Nothing here looks into the name of a state: names
//! are only printed and compared. No proof depends on any of this.

mod assumptions;
mod outline;
mod situations;
mod steps;
mod whole;

pub(crate) use self::assumptions::{Assumed, Assumptions, Rivals};
pub(crate) use self::outline::{CutOff, LabelStyle, Outline, StateKind, StepDetails};
pub(crate) use self::situations::Stored;
pub(crate) use self::steps::Steps;
pub(crate) use self::whole::{Description, Silence};

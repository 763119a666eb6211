//! PlantUML's state diagrams.

mod code;
mod picture;
mod preprocessor;
mod statement;

pub(super) use self::code::other_kind;
pub(super) use self::picture::read;

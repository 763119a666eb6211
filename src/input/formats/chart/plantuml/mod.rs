//! PlantUML's state diagrams.

mod code;
mod picture;
mod statement;

pub(super) use self::code::other_kind;
pub(super) use self::picture::read;

//! GraphWalker's and AltWalker's JSON models. Their guards and actions are parsed, and never handed to an engine.

mod chart;
mod code;
mod items;
mod sharing;

pub(crate) use self::chart::read;
pub(crate) use self::items::without_comments;

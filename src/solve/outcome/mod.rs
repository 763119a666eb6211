//! What an operation found, before its words are spelled out as the public [`Report`](super::Report).

mod findings;
mod state;

pub(crate) use self::findings::GRACE;
pub(crate) use self::state::{Outcome, Stop};

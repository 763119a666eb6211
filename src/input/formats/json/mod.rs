//! kesu's own JSON files: instances in and out, and certificates in.

mod certificate;
mod instance;
mod nfa;
mod write;

pub(crate) use self::instance::{fault, read};
pub(crate) use self::write::Reader;

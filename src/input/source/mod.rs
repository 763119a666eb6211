//! Bytes to text: unpacking, encodings, and telling the format.

pub(crate) mod detect;
pub(super) mod foreign;
pub(crate) mod text;
pub(crate) mod unpack;

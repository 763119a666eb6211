//! Bytes to text: unpacking, encodings, and telling the format.

pub(crate) mod detect;
pub(super) mod foreign;
pub(super) mod text;
pub(super) mod unpack;

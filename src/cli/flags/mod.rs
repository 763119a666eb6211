//! The groups of flags that commands share. None holds another.

pub(crate) mod values;

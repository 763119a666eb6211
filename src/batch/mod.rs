//! Many instances at once: which they are, their jobs and shards, and a folder of their certificates.

pub(crate) mod jobs;
pub(crate) mod shelf;
pub(crate) mod sources;

//! Many instances at once: which they are, their jobs and shards, and a folder of their certificates.

pub(crate) mod audit;
mod catalogue;
pub(crate) mod demand;
pub(crate) mod folder;
pub(crate) mod group;
pub(crate) mod jobs;
pub(crate) mod keeping;
pub(crate) mod second;
pub(crate) mod sources;
pub(crate) mod unread;

pub(crate) use self::jobs::{Batch, Finished, Job, WARNINGS_DENIED, Work};
pub(crate) use self::sources::{Shard, Source};

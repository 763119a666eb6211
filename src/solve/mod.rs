//! The portfolio that chooses among the engines, its options and its reports. None of this is trusted.

pub(crate) mod answer;
pub(crate) mod options;
pub(crate) mod portfolio;
pub(crate) mod report;

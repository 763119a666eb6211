//! The integration tests, in one binary so that they link once.

mod architecture;
mod assertions;
mod audit;
mod batches;
mod certificate_folders;
mod charts;
mod commands;
mod common;
mod corpus;
mod coverage;
mod decoding;
#[cfg(unix)]
mod difftest;
mod dot;
mod doubts;
mod drawings;
mod encodings;
mod exact;
mod explorer;
mod finding;
mod fixtures;
mod forgeries;
mod generators;
mod guides;
mod hard;
#[cfg(unix)]
mod harness;
mod limits;
mod logs;
mod machines;
mod mata;
mod mutations;
mod narrowing;
mod nesting;
mod outputs;
#[cfg(unix)]
mod outside;
mod plain;
#[cfg(unix)]
mod planted;
mod programs;
mod properties;
mod race;
mod readers;
mod reading;
mod readings;
mod reported;
mod schema;
#[cfg(unix)]
mod solvers;
mod sources;
mod suites;
mod trials;
mod updating;
mod verdicts;
mod warnings;
#[cfg(unix)]
mod watchdog;
#[cfg(unix)]
mod writing;

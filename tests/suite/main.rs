//! The integration tests, a folder for each area. They are one binary so that they link once.

mod checking;
mod cli;
mod common;
mod corpus;
#[cfg(unix)]
mod difftest;
mod engines;
mod inputs;
mod machines;
mod project;
mod testing;

//! Differential testing, and the harness that it shares with suites.

mod cases;
mod harness;
mod planted;
mod solvers;

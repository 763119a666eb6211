//! Suites, their trials, and coverage.

mod coverage;
mod logs;
mod suites;
mod trials;
mod updating;

//! Suites: runs that together hold every feasible sequence of up to k letters.

mod flow;
mod holders;
mod job;
mod lower_bound;
mod once;
mod phases;
pub(crate) mod plan;
mod postman;
mod rebuild;
pub(crate) mod result;
mod routes;
mod stages;
mod tours;
mod within_length;

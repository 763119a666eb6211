//! Suites: runs that together hold every feasible sequence of up to k letters.

mod flow;
pub(crate) mod holders;
pub(crate) mod lower_bound;
mod once;
pub(crate) mod plan;
mod postman;
pub(crate) mod result;
mod routes;
mod stages;
pub(crate) mod tours;
pub(crate) mod within_length;

//! Suites: runs that together hold every feasible sequence of up to k letters.

mod bound;
mod bounded;
mod cover;
mod flow;
mod once;
pub(crate) mod plan;
mod postman;
pub(crate) mod result;
mod routes;
mod stages;
mod workshop;

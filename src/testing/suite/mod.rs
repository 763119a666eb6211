//! Suites: runs that together hold every feasible sequence of up to k letters.

mod apart;
mod batch;
mod edges;
mod flow;
mod holders;
mod job;
mod kept;
mod least_loss;
mod lower_bound;
mod once;
mod owners;
mod phases;
pub(crate) mod plan;
mod postman;
mod rebuild;
mod reroute;
pub(crate) mod result;
mod routes;
mod stages;
mod tours;
mod within_length;

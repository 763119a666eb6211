//! Machines with data and regions.

mod exact;
pub mod explorer;
mod formats;
mod programs;

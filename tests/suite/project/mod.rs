//! The layout of the code, and the docs.

mod architecture;
mod guides;

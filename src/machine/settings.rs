//! What the user says about a machine.

use super::variable::Variable;

/// [`ReadOptions`](crate::ReadOptions) says what each field means.
#[derive(Clone, Copy)]
pub(crate) struct MachineSettings<'a> {
    pub(crate) variables: &'a [Variable],
    pub(crate) free: &'a [String],
    pub(crate) initial: &'a [String],
    pub(crate) finals: &'a [String],
    pub(crate) all_final: bool,
}

//! What can go wrong in kesu itself while it tests a program.

use std::io;

use crate::system::ProcessError;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Trouble {
    /// A file, a pipe, a thread or a process could not be had.
    #[error("{0}")]
    System(String),
    /// kesu has reached a limit, or got a signal.
    #[error("the work was cut off: {0}")]
    CutOff(String),
}

impl From<ProcessError> for Trouble {
    fn from(error: ProcessError) -> Self {
        match error {
            ProcessError::Io(error) => error.into(),
            ProcessError::Start(..) => Trouble::System(error.to_string()),
            ProcessError::Exhausted(cause) => Trouble::CutOff(cause.to_string()),
        }
    }
}

impl From<io::Error> for Trouble {
    fn from(error: io::Error) -> Self {
        let folder = std::env::temp_dir();
        Trouble::System(format!(
            "kesu cannot use the temporary folder {}: {error}; set TMPDIR to a folder with room",
            folder.display()
        ))
    }
}

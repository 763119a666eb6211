//! How the code failed on one script.

use crate::harness::failure::Miss;

#[derive(Clone, Debug)]
pub(crate) struct TestMiss {
    pub(crate) message: String,
    /// The end of what it said.
    pub(crate) output: String,
    pub(super) is_slow: bool,
}

impl TestMiss {
    pub(super) fn new(message: impl Into<String>, output: String) -> Self {
        TestMiss { message: message.into(), output, is_slow: false }
    }
}

impl Miss for TestMiss {
    fn message(&self) -> &str {
        &self.message
    }

    fn output(&self) -> &str {
        &self.output
    }

    fn is_slow(&self) -> bool {
        self.is_slow
    }

    /// Every script is a run of the model, so any failure on one is a bug.
    fn may_replace(&self, _: &Self) -> bool {
        true
    }
}

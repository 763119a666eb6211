//! Whether an instance's own file is one that `kesu-audit` reads just as kesu has read it.

use std::path::Path;

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::options::{Format, ReadOptions, Syntax};
use super::source::detect;
use crate::certificate::digest::digest;
use crate::certificate::scope::Scope;
use crate::model::fault::InputError;
use crate::model::{Budget, Instance, Limits};

/// What tells whether JSON has a regex in another syntax than the formal one.
#[derive(Deserialize)]
struct Head {
    regex: Option<IgnoredAny>,
    syntax: Option<Syntax>,
}

impl Instance {
    /// The unpacked text of its file, if that is DIMACS or JSON with no foreign regex, and with no flag at all
    /// gives this instance again, whose digest is `own_digest`. It fails only at a limit.
    pub(crate) fn plain_source(
        &self,
        own_digest: &str,
        budget: &Budget,
    ) -> Result<Option<String>, InputError> {
        match self.read_plainly(budget) {
            Ok(Some((text, again))) => {
                let is_same = digest(&Scope::new(&again.nfa, again.alphabet.as_deref()))
                    == own_digest
                    && (&again.narrowed, again.is_formula) == (&self.narrowed, self.is_formula);
                Ok(is_same.then_some(text))
            }
            Err(error) if error.is_undecided() => Err(error),
            Ok(None) | Err(_) => Ok(None),
        }
    }

    fn read_plainly(&self, budget: &Budget) -> Result<Option<(String, Instance)>, InputError> {
        let (path, budget) = (Path::new(&self.source), &budget.fork());
        // A pipe cannot be read again.
        if path == Path::new("-") || !path.is_file() {
            return Ok(None);
        }
        let text = detect::whole(path, budget).map_err(|fault| fault.locate(&self.source, ""))?;
        let is_formal =
            |head: Head| head.regex.is_none() || head.syntax.unwrap_or_default() == Syntax::Formal;
        let (format, allow) = match detect::format(path, &text) {
            Some(Format::Json) if serde_json::from_str(&text).is_ok_and(is_formal) => {
                (Format::Json, self.allowed.clone())
            }
            // A formula that is in doubt is one that `kesu-audit` refuses.
            _ if self.is_formula => (Format::Dimacs, Vec::new()),
            _ => return Ok(None),
        };
        let limits = Limits { timeout: budget.time_left(), memory: budget.memory_left() };
        let options = ReadOptions { format: Some(format), allow, limits, ..ReadOptions::default() };
        let again = Instance::from_bytes(&self.source, text.as_bytes(), &options)?;
        Ok(Some((text, again)))
    }
}

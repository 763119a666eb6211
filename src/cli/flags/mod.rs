//! The groups of flags that commands share. None holds another.
//!
//! A flag with `hide_short_help` is only in `--help`, so that `-h` stays one page.

mod batch;
mod certificates;
mod harness;
mod improve;
mod input;
mod limits;
mod logs;
mod question;
mod solver;
pub(crate) mod values;

pub(crate) use self::batch::{BatchFlags, Instances};
pub(crate) use self::certificates::CertificateFlags;
pub(crate) use self::harness::HarnessFlags;
pub(crate) use self::improve::ImproveFlag;
pub(crate) use self::input::{InputFlags, OneInstance, heed, machines_in_the_manual};
pub(crate) use self::limits::LimitFlags;
pub(crate) use self::logs::LogFlags;
pub(crate) use self::question::{QuestionFlags, advice, as_demands, only_k};
pub(crate) use self::solver::{EngineFlag, SatFlag};

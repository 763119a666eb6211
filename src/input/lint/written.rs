//! The letters that the lints look at.

use crate::input::draft::Dialect;
use crate::model::Names;
use crate::model::listing::Places;

#[derive(Clone, Copy)]
pub(crate) struct Written<'a> {
    pub(crate) names: &'a Names,
    pub(crate) dialect: Dialect,
    pub(crate) places: &'a Places,
}

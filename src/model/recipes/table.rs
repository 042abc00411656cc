//! The one table of operations. A row gives an operation its place in the document, its menu item, its form and its
//! subcommand.

use crate::model::document::Operation;

pub static OPERATIONS: &[&Operation] =
    &[&super::fill::FILL, &super::fit::FIT, &super::loft::LOFT, &super::blend::BLEND, &super::extrude::EXTRUDE];

pub fn operation_named(name: &str) -> Option<&'static Operation> {
    OPERATIONS.iter().copied().find(|operation| operation.name == name)
}

//! The one table of operations. A row gives an operation its place in the document, its menu item, its form and its
//! subcommand.

use super::{blend, curves, extrude, fill, fit, join, loft, mirror, sections, sweep, thicken, trim};
use crate::model::document::Operation;

pub static OPERATIONS: &[&Operation] = &[
    &fill::FILL,
    &fit::FIT,
    &loft::LOFT,
    &blend::BLEND,
    &extrude::EXTRUDE,
    &sweep::REVOLVE,
    &sweep::SWEEP,
    &sweep::FACE,
    &trim::TRIM,
    &mirror::MIRROR,
    &join::JOIN,
    &join::FLIP,
    &thicken::THICKEN,
    &curves::OFFSET,
    &curves::SPLIT,
    &sections::PROJECT,
    &sections::INTERSECT,
    &sections::SECTIONS,
];

pub fn operation_named(name: &str) -> Option<&'static Operation> {
    OPERATIONS.iter().copied().find(|operation| operation.name == name)
}

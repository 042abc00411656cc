//! A part is the faces of one body or shell of a CAD model. Each face is an object that names its part.

use super::ObjectId;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct Part {
    /// Tells apart two parts of one name, such as two instances of a bolt. No object has this id.
    pub id: ObjectId,
    pub name: Arc<str>,
}

impl Part {
    pub fn new(name: &str) -> Self {
        Self { id: ObjectId::fresh(), name: name.into() }
    }
}

/// Compares what is saved.
impl PartialEq for Part {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

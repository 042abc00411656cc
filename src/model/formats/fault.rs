//! The two errors of this module: a [`Fault`] lies in some content, and a [`FileError`] adds the file's name.

use crate::geometry::spline::GeometryError;
use std::path::{Path, PathBuf};

/// A file that cannot be read or written. The message names the file, the place and the cause.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", path.display())]
pub struct FileError {
    path: PathBuf,
    cause: String,
}

impl FileError {
    pub(crate) fn new(path: &Path, cause: impl ToString) -> Self {
        Self { path: path.into(), cause: cause.to_string() }
    }
}

/// What is wrong with some content, and where in it.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct Fault(pub(super) String);

impl Fault {
    pub(super) fn at(self, place: impl std::fmt::Display) -> Self {
        Self(format!("{place}: {}", self.0))
    }

    /// Names the place, unless a nested place of the same `kind` is already named.
    pub(super) fn at_innermost(self, kind: &str, place: impl std::fmt::Display) -> Self {
        if self.0.starts_with(kind) { self } else { self.at(format_args!("{kind} {place}")) }
    }
}

impl From<GeometryError> for Fault {
    fn from(error: GeometryError) -> Self {
        Self(error.0)
    }
}

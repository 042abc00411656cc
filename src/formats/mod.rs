//! Reading and writing files: one module to a format.

mod atomic;
mod json;
mod native;
mod text;

pub use atomic::write_atomically;

use crate::basis::GeometryError;
use crate::document::Document;
use std::io::Read;
use std::path::{Path, PathBuf};

/// The largest file that is read, in bytes.
const MAX_FILE_SIZE: u64 = 256 << 20;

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
#[derive(Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct Fault(String);

impl Fault {
    fn at(self, place: impl std::fmt::Display) -> Self {
        Self(format!("{place}: {}", self.0))
    }
}

impl From<GeometryError> for Fault {
    fn from(error: GeometryError) -> Self {
        Self(error.0)
    }
}

/// A document as read from a file.
#[derive(Debug)]
#[non_exhaustive]
pub struct Opened {
    /// What the file holds.
    pub document: Document,
    /// Whatever the reader skipped or changed.
    pub warnings: Vec<String>,
}

/// Reads a file, recognising its format by its content.
pub fn open(path: impl AsRef<Path>) -> Result<Opened, FileError> {
    let path = path.as_ref();
    let unreadable = |error: std::io::Error| FileError::new(path, format!("cannot be read: {error}"));
    let too_large = || FileError::new(path, format!("the file is larger than the limit of {} MB", MAX_FILE_SIZE >> 20));
    let file = std::fs::File::open(path).map_err(unreadable)?;
    if file.metadata().map_err(unreadable)?.len() > MAX_FILE_SIZE {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    // A pipe or a device states no size.
    if file.take(MAX_FILE_SIZE + 1).read_to_end(&mut bytes).map_err(unreadable)? as u64 > MAX_FILE_SIZE {
        return Err(too_large());
    }
    read(&bytes).map_err(|fault| FileError::new(path, fault))
}

pub fn read(bytes: &[u8]) -> Result<Opened, Fault> {
    let mut warnings = Vec::new();
    let text = text::decode(bytes, &mut warnings)?;
    let document = native::read(&json::parse(&text)?, &mut warnings)?;
    Ok(Opened { document, warnings })
}

/// Writes a file in the format that its extension names, and returns warnings.
/// If that fails, a file that was there is untouched.
pub fn save(document: &Document, path: impl AsRef<Path>) -> Result<Vec<String>, FileError> {
    let path = path.as_ref();
    check_extension(path)?;
    write_atomically(path, native::write(document).as_bytes())?;
    Ok(Vec::new())
}

/// Fails unless the extension names a format that can be written.
pub fn check_extension(path: &Path) -> Result<(), FileError> {
    if has_extension(path, "soapfilm") { Ok(()) } else { Err(FileError::new(path, "the extension names no format that can be written; use .soapfilm")) }
}

pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

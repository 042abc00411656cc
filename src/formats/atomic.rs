//! Replaces a file in one step, so that a crash leaves either the old one or the new one, whole.
//!
//! The bytes go to a new file beside the target, which is then renamed over it. A rename heeds
//! neither the old file's permissions nor its owner, nor that it is a link, so those are seen to here.

use super::FileError;
use std::fs::{File, Metadata};
use std::io::{Error, ErrorKind, Result, Write};
use std::path::{Path, PathBuf};

/// As many links in a row as Linux follows.
const MAX_LINKS: usize = 40;

pub fn write_atomically(path: &Path, bytes: &[u8]) -> std::result::Result<(), FileError> {
    replace(path, bytes).map_err(|error| {
        // The temporary file's name means nothing to the user.
        let message = error.to_string();
        FileError::new(path, format!("cannot be written: {}", message.split(" at path ").next().unwrap_or_default()))
    })
}

fn replace(path: &Path, bytes: &[u8]) -> Result<()> {
    let target = behind_links(path)?;
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let existing = target.metadata().ok();
    if let Some(metadata) = &existing {
        check_writable(&target, metadata)?;
    }
    let mut file =
        tempfile::Builder::new().prefix(".soapfilm-").make_in(folder, |path| create(path, existing.as_ref()))?;
    file.write_all(bytes)?;
    if_supported(file.as_file().sync_all())?;
    file.persist(&target).map_err(|error| error.error)?;
    // The rename is on the disk only once the folder is. Windows cannot open a folder, and needs no such step.
    match File::open(folder) {
        Ok(folder) => if_supported(folder.sync_all()),
        Err(_) => Ok(()),
    }
}

/// Where a chain of links ends, whether or not a file is there yet.
fn behind_links(path: &Path) -> Result<PathBuf> {
    let mut path = path.to_path_buf();
    for _ in 0..=MAX_LINKS {
        let Ok(destination) = path.read_link() else { return Ok(path) };
        path.pop();
        path.push(destination);
    }
    Err(Error::other("it is a link that leads in a circle"))
}

fn check_writable(path: &Path, metadata: &Metadata) -> Result<()> {
    if !metadata.is_file() {
        return Err(Error::other("it is not an ordinary file"));
    }
    // The mode does not tell what this user may do, so the system is asked too.
    let is_denied = |error: Error| error.kind() == ErrorKind::PermissionDenied;
    if metadata.permissions().readonly() || File::options().write(true).open(path).is_err_and(is_denied) {
        return Err(Error::new(ErrorKind::PermissionDenied, "the file is read-only"));
    }
    Ok(())
}

/// A new file with the owner, group and mode of the `old` one, as far as this user and file system allow.
#[cfg(unix)]
fn create(path: &Path, old: Option<&Metadata>) -> Result<File> {
    use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};
    let Some(old) = old else { return File::create_new(path) };
    // Created with the old mode, it is no more public than before even if the calls below fail.
    let file = File::options().write(true).create_new(true).mode(old.mode()).open(path)?;
    // Only root may give a file away, but any member of a group may give it that group.
    if fchown(&file, Some(old.uid()), Some(old.gid())).is_err() {
        let _ = fchown(&file, None, Some(old.gid()));
    }
    let _ = file.set_permissions(old.permissions());
    Ok(file)
}

/// Elsewhere a file takes its permissions from its folder.
#[cfg(not(unix))]
fn create(path: &Path, _: Option<&Metadata>) -> Result<File> {
    File::create_new(path)
}

/// Network shares answer `fsync` with `EOPNOTSUPP`, `ENOSYS` or `EINVAL`. Any other error means lost data.
fn if_supported(outcome: Result<()>) -> Result<()> {
    match outcome {
        Err(error) if matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput) => Ok(()),
        other => other,
    }
}

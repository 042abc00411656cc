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
/// A temporary file's name is this, and so many random letters and digits.
const PREFIX: &str = ".soapfilm-";
const RANDOM_LETTERS: usize = 6;
/// What network shares on macOS answer its full sync with: `ENOTSUP` and `ENOTTY`.
const NO_SYNC_ON_MACOS: [i32; 2] = [45, 25];

/// Fails if the file could not be written, so that no work is done in vain.
pub fn check_destination(path: &Path) -> std::result::Result<(), FileError> {
    let check = || {
        let target = behind_links(path)?;
        if let Ok(metadata) = target.metadata() {
            check_writable(&target, &metadata)?;
        }
        tempfile::Builder::new().prefix(PREFIX).tempfile_in(folder_of(&target)).map(drop)
    };
    check().map_err(|error| unwritable(path, &error))
}

pub fn write_atomically(path: &Path, bytes: &[u8]) -> std::result::Result<(), FileError> {
    replace(path, bytes).map_err(|error| unwritable(path, &error))
}

fn unwritable(path: &Path, error: &Error) -> FileError {
    // The temporary file's name means nothing to the user.
    let message = error.to_string();
    FileError::new(path, format!("cannot be written: {}", message.split(" at path ").next().unwrap_or_default()))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Removes the temporary files of saves that were killed. A failure here is no reason not to save.
fn clear_leftovers(folder: &Path) {
    for entry in folder.read_dir().into_iter().flatten().flatten() {
        let name = entry.file_name();
        let Some(letters) = name.to_str().and_then(|name| name.strip_prefix(PREFIX)) else { continue };
        // A word such as `backup` is a person's.
        let is_random = letters.len() == RANDOM_LETTERS
            && letters.bytes().all(|letter| letter.is_ascii_alphanumeric())
            && !letters.bytes().all(|letter| letter.is_ascii_lowercase());
        // An empty one may be about to be locked.
        let is_past_locking = |metadata: Metadata| metadata.is_file() && metadata.len() > 0;
        if is_random
            && entry.metadata().is_ok_and(is_past_locking)
            && File::open(entry.path()).is_ok_and(|file| file.try_lock().is_ok())
        {
            let _ = std::fs::remove_file(entry.path());
        }
    }
}

fn replace(path: &Path, bytes: &[u8]) -> Result<()> {
    let target = behind_links(path)?;
    let folder = folder_of(&target);
    clear_leftovers(folder);
    let existing = target.metadata().ok();
    if let Some(metadata) = &existing {
        check_writable(&target, metadata)?;
    }
    let mut file = tempfile::Builder::new().prefix(PREFIX).make_in(folder, |path| create(path, existing.as_ref()))?;
    // The lock ends with the process, and so tells a save that is under way from one that was killed.
    let _ = file.as_file().try_lock();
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

fn if_supported(outcome: Result<()>) -> Result<()> {
    match outcome {
        Err(error) if is_unsupported(&error, cfg!(target_os = "macos")) => Ok(()),
        other => other,
    }
}

/// Network shares answer `fsync` with `EOPNOTSUPP`, `ENOSYS` or `EINVAL`. Any other error means lost data.
fn is_unsupported(error: &Error, is_macos: bool) -> bool {
    matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
        || (is_macos && error.raw_os_error().is_some_and(|code| NO_SYNC_ON_MACOS.contains(&code)))
}

pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_share_on_macos_need_not_sync_but_a_full_disk_is_an_error() {
        let [no_sync, no_control, full] = [45, 25, 28].map(Error::from_raw_os_error);
        assert!(is_unsupported(&no_sync, true) && is_unsupported(&no_control, true) && !is_unsupported(&full, true));
    }

    #[test]
    fn a_save_clears_what_a_killed_one_left_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let paths = [".soapfilm-aB3xYz", ".soapfilm-Q7busy", ".soapfilm-backup"].map(|name| folder.path().join(name));
        paths.iter().for_each(|path| std::fs::write(path, "half").unwrap());
        let under_way = File::open(&paths[1]).unwrap();
        under_way.lock().unwrap();
        write_atomically(&folder.path().join("roof.soapfilm"), b"whole").unwrap();
        assert_eq!(paths.map(|path| path.exists()), [false, true, true]);
    }
}

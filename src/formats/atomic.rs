use super::FileError;
use std::io::{Error, ErrorKind, Write};
use std::path::Path;

/// Replaces a file in one step, so that a crash leaves either the old one or the new one, whole.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<(), FileError> {
    replace(path, bytes).map_err(|error| {
        // The temporary file's name means nothing to the user.
        let message = error.to_string();
        FileError::new(path, format!("cannot be written: {}", message.split(" at path ").next().unwrap_or_default()))
    })
}

fn replace(path: &Path, bytes: &[u8]) -> std::io::Result<()> {
    // Writing through a link keeps the link.
    let target = path.canonicalize().unwrap_or_else(|_| path.into());
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let existing = std::fs::metadata(&target).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return Err(Error::other("it is not an ordinary file"));
    }
    if existing.as_ref().is_some_and(|metadata| metadata.permissions().readonly()) {
        return Err(Error::new(ErrorKind::PermissionDenied, "the file is read-only"));
    }
    let create = |path: &Path| std::fs::File::create_new(path);
    let mut file = tempfile::Builder::new().prefix(".soapfilm-").make_in(folder, create)?;
    if let Some(metadata) = existing {
        file.as_file().set_permissions(metadata.permissions())?;
    }
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    file.persist(&target).map(drop).map_err(|error| error.error)
}

//! The built program on file systems and machines that are less than obliging.
#![cfg(target_os = "linux")]
#![allow(clippy::unwrap_used)]

use std::fs::Permissions;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Output};

const PROGRAM: &str = env!("CARGO_BIN_EXE_soapfilm");
const CONVERT: [&str; 3] = ["convert", "in.soapfilm", "out.soapfilm"];
const NOBODY: u32 = 65534;

/// A folder that holds the input.
fn folder() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("in.soapfilm"), include_str!("cases/arch-3x3.soapfilm")).unwrap();
    folder
}

fn is_root(folder: &Path) -> bool {
    folder.metadata().unwrap().uid() == 0
}

fn old_output(folder: &Path, mode: u32) -> std::path::PathBuf {
    let path = folder.join("out.soapfilm");
    std::fs::write(&path, "old").unwrap();
    std::fs::set_permissions(&path, Permissions::from_mode(mode)).unwrap();
    path
}

fn convert(folder: &Path) -> Output {
    Command::new(PROGRAM).args(CONVERT).current_dir(folder).output().unwrap()
}

/// Converts under `strace`, which logs the calls to standard error and can make them fail.
fn convert_traced(folder: &Path, expression: &str) -> Output {
    let mut strace = Command::new("strace");
    strace.args(["-f", "-y", "-e", "trace=fsync,fchmod,fchown", "-e", expression, PROGRAM]).args(CONVERT);
    strace.current_dir(folder).output().expect("strace is missing; scripts/test.sh installs it")
}

fn errors(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into()
}

#[test]
fn a_save_works_where_syncing_and_modes_are_unsupported() {
    for failure in
        ["fsync:error=EOPNOTSUPP", "fsync:error=EINVAL", "fchmod,fchown:error=EOPNOTSUPP", "fchmod:error=EPERM"]
    {
        let folder = folder();
        let path = old_output(folder.path(), 0o600);
        let output = convert_traced(folder.path(), &format!("inject={failure}"));
        assert!(output.status.success() && errors(&output).contains("INJECTED"), "{failure}: {}", errors(&output));
        assert_eq!(soapfilm::open(&path).unwrap().document.objects.len(), 1);
        assert_eq!(path.metadata().unwrap().mode() & 0o777, 0o600, "{failure}");
    }
}

#[test]
fn a_failing_disk_leaves_the_old_file() {
    let folder = folder();
    let path = old_output(folder.path(), 0o644);
    assert_eq!(convert_traced(folder.path(), "inject=fsync:error=EIO").status.code(), Some(1));
    assert_eq!(std::fs::read(path).unwrap(), b"old");
}

#[test]
fn the_folder_is_synced() {
    let folder = folder();
    let log = errors(&convert_traced(folder.path(), "signal=none"));
    assert!(log.contains(&format!("<{}>)", folder.path().canonicalize().unwrap().display())), "{log}");
}

#[test]
fn a_file_that_only_others_may_write_is_not_replaced() {
    let folder = folder();
    let path = old_output(folder.path(), 0o464);
    // Root may write anything, so it hands over to a user who owns nothing, with a program within their reach.
    let mut command = Command::new(PROGRAM);
    if is_root(folder.path()) {
        let copy = folder.path().join("soapfilm");
        assert!(Command::new("cp").arg(PROGRAM).arg(&copy).status().unwrap().success());
        std::fs::set_permissions(folder.path(), Permissions::from_mode(0o777)).unwrap();
        command = Command::new(copy);
        command.uid(NOBODY).gid(NOBODY);
    }
    let output = command.args(CONVERT).current_dir(folder.path()).output().unwrap();
    assert!(output.status.code() == Some(1) && errors(&output).contains("read-only"), "{}", errors(&output));
    assert_eq!(std::fs::read(path).unwrap(), b"old");
}

#[test]
fn a_replaced_file_keeps_its_group_and_mode() {
    let folder = folder();
    let path = old_output(folder.path(), 0o660);
    let own_groups = String::from_utf8(Command::new("id").arg("-G").output().unwrap().stdout).unwrap();
    let group =
        if is_root(folder.path()) { NOBODY } else { own_groups.split_whitespace().last().unwrap().parse().unwrap() };
    chown(&path, None, Some(group)).unwrap();
    assert!(convert(folder.path()).status.success());
    let metadata = path.metadata().unwrap();
    assert_eq!((metadata.gid(), metadata.mode() & 0o777), (group, 0o660));
}

#[test]
fn a_dangling_link_is_written_through_and_a_circular_one_refused() {
    let folder = folder();
    let link = folder.path().join("out.soapfilm");
    std::fs::create_dir(folder.path().join("store")).unwrap();
    symlink("store/next", &link).unwrap();
    symlink("roof.soapfilm", folder.path().join("store/next")).unwrap();
    assert!(convert(folder.path()).status.success());
    assert!(link.is_symlink() && folder.path().join("store/roof.soapfilm").is_file());

    std::fs::remove_file(&link).unwrap();
    symlink("out.soapfilm", &link).unwrap();
    assert!(errors(&convert(folder.path())).contains("leads in a circle") && link.is_symlink());
}

#[cfg(feature = "gui")]
#[test]
fn a_picture_too_large_for_the_memory_is_refused() {
    let folder = folder();
    // The multisampled colours and depths of the largest picture take 2 GB.
    let script = r#"ulimit -v 2000000; exec "$0" render in.soapfilm -o out.png --size 8192x8192"#;
    let mut command = Command::new("bash");
    command.args(["-c", script, PROGRAM]).current_dir(folder.path());
    // Each thread reserves address space, so their number must not depend on the machine.
    let output = command.env("LP_NUM_THREADS", "1").env("MALLOC_ARENA_MAX", "1").output().unwrap();
    let is_refused = output.status.code() == Some(1) && errors(&output).contains("not enough memory");
    let is_drawn_on_a_card = output.status.success() && folder.path().join("out.png").exists();
    assert!(is_refused || is_drawn_on_a_card, "{}: {}", output.status, errors(&output));
}

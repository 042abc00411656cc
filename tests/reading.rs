//! Drawings and surveys through the built program, with the flags that say how to read them.
#![allow(clippy::unwrap_used)]

use serde_json::Value;
use std::process::{Command, Output};

/// Runs a subcommand on a file of `tests/drawings`.
fn run(subcommand: &str, file: &str, flags: &[&str]) -> Output {
    let folder = tempfile::tempdir().unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_soapfilm"));
    command.args([subcommand, &format!("{}/tests/drawings/{file}", env!("CARGO_MANIFEST_DIR")), "--json"]).args(flags);
    if subcommand == "solve" {
        command.args(["-o", "film.soapfilm"]);
    }
    command.current_dir(folder.path()).output().unwrap()
}

fn report(subcommand: &str, file: &str, flags: &[&str]) -> Value {
    let output = run(subcommand, file, flags);
    assert!(output.status.success(), "{file}: {}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn ordinary_files_give_their_areas() {
    for (file, flags, area, units) in [
        ("binary.dxf", &[][..], 25.386424, "m"),
        ("layers-off.dxf", &[], 25.386424, "m"),
        ("layers-off.dxf", &["--layer", "old"], 0.25 * std::f64::consts::PI, "m"),
        ("invisible-circle.dxf", &[], 25.386424, "m"),
        ("sheet-border.dxf", &["--layer", "FRAME", "--layer", "0"], 25.386424, "m"),
        ("weights-minus-one.dxf", &[], 9.6, "m"),
        ("empty-spline.dxf", &[], 25.0, "mm"),
        ("empty-spline.dxf", &["--read-as", "ft"], 25.0, "ft"),
        ("point-measured-twice.csv", &["--spline"], 29.3665, "m"),
        ("header-in-metres.csv", &[], 102.93959, "m"),
        ("target-height.csv", &[], 102.93959, "m"),
        ("target-height.csv", &["--columns", "name,y,x,-,z"], 100.0, "m"),
        ("long-rows.csv", &[], 102.93959, "m"),
    ] {
        let solved = report("solve", file, flags);
        assert!((solved["area"].as_f64().unwrap() / area - 1.0).abs() < 1e-4, "{file}: {}", solved["area"]);
        assert_eq!(solved["units"], units, "{file}");
    }
    assert_eq!(report("analyze", "long-comment.obj", &[])["objects"][0]["kind"], "mesh");
}

#[test]
fn a_flag_that_has_no_effect_says_so() {
    let warnings = |flags: &[&str]| report("analyze", "binary.dxf", flags)["warnings"].to_string();
    assert_eq!(warnings(&["--units", "m"]), "[]");
    assert!(warnings(&["--units", "mm"]).contains("use --read-as mm"));
    assert!(warnings(&["--units", "m", "--read-as", "cm"]).contains("--read-as cm overrules --units m"));
    assert!(warnings(&["--columns", "x,y,z"]).contains("no survey"));
}

#[test]
fn a_wrong_flag_is_refused_with_its_cause() {
    for (file, flags, code, words) in [
        ("sheet-border.dxf", ["--layer", "FARME"], 1, r#"the layers are "0", "BORDER", "Defpoints", "FRAME""#),
        ("long-rows.csv", ["--layer", "FRAME"], 1, "the file has no layers"),
        ("long-rows.csv", ["--columns", "name,x,y"], 2, "z is missing"),
        ("header-in-metres.csv", ["--columns", "name,x,y,z"], 1, "line 2: z should be in column 4"),
    ] {
        let output = run("analyze", file, &flags);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(code) && message.contains(words), "{message}");
    }
}

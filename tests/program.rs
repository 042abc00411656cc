//! The built program, as scripts and people run it.
#![allow(clippy::unwrap_used)]

use serde_json::Value;
use std::path::Path;
use std::process::{Command, Output, Stdio};
use std::time::Duration;

const PROGRAM: &str = env!("CARGO_BIN_EXE_soapfilm");

fn case(name: &str) -> String {
    format!("{}/tests/cases/{name}.soapfilm", env!("CARGO_MANIFEST_DIR"))
}

fn run(folder: &Path, arguments: &[&str]) -> Output {
    Command::new(PROGRAM).args(arguments).current_dir(folder).output().unwrap()
}

fn report(folder: &Path, arguments: &[&str]) -> Value {
    let output = run(folder, &[arguments, &["--json"]].concat());
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[track_caller]
fn assert_fails(output: &Output, code: i32, words: &str) {
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(code) && message.contains(words), "{}: {message}", output.status);
}

#[test]
fn a_half_hull_becomes_a_solid_with_a_hole_and_gives_its_lines() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, offsets) =
        (folder.path(), format!("{}/assets/samples/dinghy-offsets.csv", env!("CARGO_MANIFEST_DIR")));
    let words = |line: &'static str| line.split(' ').collect::<Vec<_>>();
    let half = report(folder, &["loft", &offsets, "-o", "boat.soapfilm"])["area"].as_f64().unwrap();
    let whole = report(folder, &words("mirror boat.soapfilm -o boat.soapfilm --plane 0,0,0,0,1,0"));
    assert!((whole["area"].as_f64().unwrap() / half - 2.0).abs() < 1e-9 && whole["parts"][0]["closed"] == false);
    report(folder, &words("join boat.soapfilm -o boat.soapfilm --cap-at 0,0.3,0.2 --cap-at 4,0,0.4"));
    let afloat = &report(folder, &words("analyze boat.soapfilm --waterline 0.2"))["hydrostatics"];
    assert!(afloat["volume"].as_f64().unwrap() > 0.3 && afloat["centre_of_buoyancy"][1].as_f64().unwrap().abs() < 1e-9);
    assert_fails(&run(folder, &words("analyze boat.soapfilm --waterline -1")), 1, "nothing lies under");
    let lines = report(folder, &words("lines boat.soapfilm -o lines.csv --stations 1,2,3 --waterlines 0.2"));
    assert_eq!(lines["stations"], serde_json::json!([1.0, 2.0, 3.0]));
    assert_fails(&run(folder, &words("lines boat.soapfilm -o lines.step")), 1, "use .dxf or .pdf");

    let lower = report(folder, &words("trim boat.soapfilm -o lower.soapfilm --plane 0,0,0.2,0,0,1 --remove 2,0.7,0.5"));
    assert!((lower["area"].as_f64().unwrap() / afloat["wetted_area"].as_f64().unwrap() - 1.0).abs() < 1e-6);
    let solid = &report(folder, &words("join lower.soapfilm -o lower.step --cap"))["parts"][0];
    assert!((solid["volume"].as_f64().unwrap() / afloat["volume"].as_f64().unwrap() - 1.0).abs() < 1e-6);
    std::fs::write(folder.join("well.obj"), "v 1.8 -0.05 1\nv 2.4 -0.05 1\nv 2.4 0.05 1\nv 1.8 0.05 1\nl 1 2 3 4 1\n")
        .unwrap();
    report(folder, &words("trim boat.soapfilm -o boat.soapfilm --with well.obj --along 0,0,1 --remove 2,0,0"));
    assert_eq!(
        report(folder, &words("thicken boat.soapfilm -o boat.stl --by 0.006 --side back"))["parts"][0]["closed"],
        true
    );
    assert_fails(&run(folder, &words("trim boat.soapfilm -o none.step --plane 9,0,0,1,0,0")), 3, "divides nothing");
    assert_fails(&run(folder, &words("sweep boat.soapfilm -o none.step --rail Keel")), 1, "Keel");
}

#[test]
fn reports_have_the_promised_keys() {
    let folder = tempfile::tempdir().unwrap();
    let solved = report(folder.path(), &["solve", &case("arch-3x3"), "-o", "film.STEP"]);
    assert!(
        (solved["area"].as_f64().unwrap() / 4.1907727415 - 1.0).abs() < 1e-5
            && solved["converged"] == true
            && solved["units"] == "m"
    );
    assert!(
        ["iterations", "error_estimate", "seconds"].iter().all(|key| solved[key].is_number())
            && solved["warnings"] == serde_json::json!([])
    );
    let object = &report(folder.path(), &["analyze", "film.STEP"])["objects"][0];
    assert_eq!((&object["area"], &object["kind"]), (&solved["area"], &"nurbs".into()));
    assert!(
        [
            &object["control_points"],
            &object["max_kink_degrees"],
            &object["mean_curvature"]["rms"],
            &object["gaussian_curvature"]["min"]
        ]
        .iter()
        .all(|value| value.is_number())
    );
    let faired = report(
        folder.path(),
        &["fair", &case("fair-hood-noisy"), "-o", "hood.soapfilm", "--max-deviation", "0.3", "--hold", "tangent"],
    );
    assert!(
        faired["max_deviation"].as_f64().unwrap() <= 0.3
            && faired["fairness_after"].as_f64() < faired["fairness_before"].as_f64()
    );
    assert_eq!(
        report(folder.path(), &["convert", "hood.soapfilm", "cuts.dxf", "--trace", "x", "--count", "4"])["objects"][0]
            ["name"],
        "x = 500"
    );
}

#[test]
fn a_frame_is_a_face_for_cad_and_a_cage_in_a_document_unless_the_net_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let pentagon = case("frame-pentagon-sail");
    for (output, flags, kind) in [
        ("a.step", &[][..], "nurbs"),
        ("a.step", &["--net", "cage"], "mesh"),
        ("a.soapfilm", &[], "mesh"),
        ("a.soapfilm", &["--net", "face"], "nurbs"),
    ] {
        let solved = report(folder.path(), &[&["solve", &pentagon, "-o", output], flags].concat());
        assert_eq!(solved["objects"][0]["kind"], kind, "{output} {flags:?}");
    }
    assert_eq!(report(folder.path(), &["analyze", "a.soapfilm"])["objects"][0]["trimmed"], true);
    let classic = ["solve", &pentagon, "-o", "a.step", "--net", "face", "--method", "dirichlet"];
    assert_fails(&run(folder.path(), &classic), 2, "only the minimal method makes a trimmed face");
}

#[test]
fn a_cell_that_fails_loses_neither_the_others_nor_the_warnings() {
    let folder = tempfile::tempdir().unwrap();
    let ring = |z: f64| format!("0\nCIRCLE\n8\nRINGS\n10\n0\n20\n0\n30\n{z}\n40\n1\n");
    let others = "0\nLINE\n8\nPOSTS\n10\n1\n20\n0\n30\n0\n11\n1\n21\n0\n31\n-2\n0\nTEXT\n1\nroof\n";
    let others = format!("{others}0\n3DFACE\n10\n5\n20\n0\n11\n6\n21\n0\n12\n6\n22\n1\n13\n5\n23\n1\n");
    let draw = |heights: &[f64]| {
        let rings: String = heights.iter().map(|&z| ring(z)).collect();
        let text = format!("0\nSECTION\n2\nENTITIES\n{rings}{others}0\nENDSEC\n0\nEOF\n");
        std::fs::write(folder.path().join("in.dxf"), text).unwrap();
    };
    let solve = ["solve", "in.dxf", "-o", "out.step"];
    draw(&[0.0, 2.0]);
    for words in ["too far apart", "TEXT", "POSTS", "meshes were left out", "1 tube; --separate"] {
        assert_fails(&run(folder.path(), &solve), 3, words);
    }
    assert!(!folder.path().join("out.step").exists());
    let discs = report(folder.path(), &[&solve[..], &["--separate"]].concat());
    assert!((discs["area"].as_f64().unwrap() - std::f64::consts::TAU).abs() < 1e-6, "{discs}");
    draw(&[0.0, 0.8, 2.8]);
    assert_fails(&run(folder.path(), &solve), 3, "the cell around (0, 0, 1.8) was left out");
    let tube = report(folder.path(), &["analyze", "out.step"]);
    assert!((tube["area"].as_f64().unwrap() / 4.883793 - 1.0).abs() < 1e-5, "{tube}");
}

#[test]
fn dents_are_listed_and_mended_one_by_one_or_all_at_once() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, dented) = (folder.path(), case("fair-hood-dented"));
    let listed = report(folder, &["analyze", &dented])["dents"].clone();
    assert!(listed[0]["depth"].as_f64() > listed[1]["depth"].as_f64() && listed[1]["removed"] == false, "{listed}");
    let point = &listed[0]["point"];
    let region = format!("--region={},{},{},{}", point[0], point[1], point[2], listed[0]["radius"]);
    let first = report(folder, &["fair", &dented, "-o", "one.soapfilm", &region]);
    assert!(first["warnings"][0].as_str().unwrap().starts_with("the surface moved by 1.3"), "{first}");
    let rest = report(folder, &["fair", "one.soapfilm", "-o", "none.soapfilm"])["dents"].clone();
    assert!(rest.as_array().unwrap().len() == 1 && rest[0]["removed"] == true, "{rest}");
    assert_eq!(report(folder, &["analyze", "none.soapfilm"])["dents"], serde_json::json!([]));
    assert_fails(&run(folder, &["fair", &dented, "-o", "b.soapfilm", "--region", "-900,0,0,5"]), 1, "the nearest is");
    assert_fails(&run(folder, &["fair", &dented, "-o", "b.soapfilm", "--region", "1,2,3"]), 2, "X,Y,Z,R");
    assert_fails(&run(folder, &["fair", &dented, "-o", "b.soapfilm", "--curves"]), 1, "no free, visible curve");
}

#[test]
fn the_published_methods_work_without_the_window() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let (dented, hood, cube) = (case("fair-hood-dented"), case("fair-hood-true"), case("mesh-cube"));
    let samples = report(folder, &["fair", &dented, "-o", "a.soapfilm", "--method", "gaussian-samples"]);
    assert!(
        samples["fairness_after"].as_f64().unwrap() < 0.5 * samples["fairness_before"].as_f64().unwrap(),
        "{samples}"
    );

    let spot = &report(folder, &["fair", &hood, "-o", "b.soapfilm", "--spot", "700,500,100,2e-7"])["spot"];
    assert!((spot["gaussian_after"].as_f64().unwrap() / 2e-7 - 1.0).abs() < 1e-3, "{spot}");
    assert_fails(&run(folder, &["fair", &hood, "-o", "b.soapfilm", "--spot", "1,2"]), 2, "X,Y,Z");

    let kink = |scheme: &str| {
        report(folder, &["analyze", &cube, "--scheme", scheme])["objects"][0]["max_kink_degrees"].as_f64().unwrap()
    };
    assert!(kink("smooth") < 1e-9 && (kink("rational-bicubic") - 7.6).abs() < 0.05);
    let five = report(folder, &["analyze", &case("mesh-valence-5")]);
    assert!((five["objects"][0]["max_kink_degrees"].as_f64().unwrap() - 11.6).abs() < 0.05, "{five}");
}

#[test]
fn exit_codes_tell_failures_apart_and_leave_the_output_alone() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, kept) = (folder.path(), folder.path().join("out.soapfilm"));
    std::fs::write(&kept, "old").unwrap();
    std::fs::write(folder.join("broken.soapfilm"), "{\"format\": \"soapfilm\",\n\"version\": }").unwrap();
    std::fs::File::create(folder.join("huge.step")).unwrap().set_len(3 << 30).unwrap();
    assert_fails(
        &run(folder, &["solve", "broken.soapfilm", "-o", "out.soapfilm"]),
        1,
        "broken.soapfilm: this is not valid JSON: expected value at line 2",
    );
    assert_fails(&run(folder, &["analyze", "huge.step"]), 1, "larger than the limit");
    assert_fails(&run(folder, &["convert", &case("arch-3x3"), "out.dwg"]), 1, "names no format");
    assert_fails(
        &run(folder, &["solve", &case("arch-3x3"), "-o", "out.soapfilm", "--tolerance", "-1"]),
        2,
        "above zero",
    );
    assert_fails(
        &run(folder, &["render", &case("arch-3x3"), "-o", "out.png", "--size", "99999x5"]),
        2,
        "from 16 to 8192",
    );
    assert_fails(
        &run(folder, &["solve", &case("frame-two-rings-too-far"), "-o", "out.soapfilm"]),
        3,
        "nothing was written",
    );
    assert_eq!(std::fs::read(kept).unwrap(), b"old");
}

#[test]
fn a_killed_save_leaves_a_whole_file() {
    let folder = tempfile::tempdir().unwrap();
    let (target, arguments) =
        (folder.path().join("mesh.ply"), ["convert", &case("fair-hood-true"), "mesh.ply", "--chord-tolerance", "0.01"]);
    report(folder.path(), &arguments);
    let new = std::fs::read(&target).unwrap();
    for delay in [0, 1, 3, 10] {
        std::fs::write(&target, "old").unwrap();
        let count = || folder.path().read_dir().unwrap().count();
        let (before, mut child) = (
            count(),
            Command::new(PROGRAM).args(arguments).current_dir(folder.path()).stdout(Stdio::null()).spawn().unwrap(),
        );
        while count() == before && child.try_wait().unwrap().is_none() {}
        std::thread::sleep(Duration::from_millis(delay));
        child.kill().unwrap();
        child.wait().unwrap();
        let left = std::fs::read(&target).unwrap();
        assert!(left == b"old" || left == new);
    }
}

#[cfg(all(feature = "gui", target_os = "linux"))]
mod graphics {
    use super::*;

    #[test]
    fn both_back_ends_draw_the_same_picture() {
        let folder = tempfile::tempdir().unwrap();
        let [vulkan, gl] = ["vulkan", "gl"].map(|backend| {
            let (mut command, picture) = (Command::new(PROGRAM), folder.path().join(format!("{backend}.png")));
            command
                .args(["render", &case("arch-4x5"), "--shading", "gaussian", "--contours", "--size", "480x320", "-o"])
                .arg(&picture);
            assert!(command.env("WGPU_BACKEND", backend).output().unwrap().status.success(), "{backend}");
            image::open(picture).unwrap().into_rgb8()
        });
        assert!(
            vulkan.dimensions() == (480, 320)
                && vulkan.pixels().filter(|pixel| pixel[2] > pixel[0].saturating_add(40)).count() > 3000
        );
        assert!(vulkan.iter().zip(gl.iter()).filter(|(a, b)| a.abs_diff(**b) > 40).count() < 1500);
    }

    #[test]
    fn without_a_display_or_an_adapter_it_says_what_to_do() {
        let (folder, mut bare) = (tempfile::tempdir().unwrap(), Command::new(PROGRAM));
        assert_fails(
            &bare
                .env_remove("DISPLAY")
                .env_remove("WAYLAND_DISPLAY")
                .env("XDG_DATA_HOME", folder.path())
                .output()
                .unwrap(),
            1,
            "want of a display",
        );
        assert_fails(
            &bare
                .args(["render", &case("arch-3x3"), "-o"])
                .arg(folder.path().join("a.png"))
                .env("WGPU_BACKEND", "metal")
                .output()
                .unwrap(),
            1,
            "mesa-vulkan-drivers",
        );
    }

    #[test]
    fn the_real_window_drags_and_saves_through_the_real_dialog() {
        let folder = tempfile::tempdir().unwrap();
        let mut script = Command::new("xvfb-run");
        script.args([
            "--auto-servernum",
            "--server-args=-screen 0 1400x900x24",
            "bash",
            concat!(env!("CARGO_MANIFEST_DIR"), "/tests/window.sh"),
            PROGRAM,
        ]);
        let output = script.arg(folder.path()).output().expect("xvfb-run is missing; scripts/test.sh installs it");
        assert!(
            output.status.success(),
            "{}{}",
            String::from_utf8_lossy(&output.stdout),
            String::from_utf8_lossy(&output.stderr)
        );
        let saved =
            Command::new(PROGRAM).args(["analyze", "--json"]).arg(folder.path().join("dragged.soapfilm")).output();
        let report: serde_json::Value = serde_json::from_slice(&saved.unwrap().stdout).unwrap();
        // The opening sail's first anchor is at 2.2 m.
        assert!((report["anchors"][0]["point"][2].as_f64().unwrap() - 4.2).abs() < 1e-9, "{report}");
    }
}

#[test]
fn the_library_runs_a_subcommand_as_the_program_does() {
    let folder = tempfile::tempdir().unwrap();
    let (sail, output) = (case("cable-four-point-sail"), folder.path().join("out.soapfilm").display().to_string());
    let load =
        ["load", &sail, "-o", &output, "--fabric", "800,600,0.3,30", "--cable-stiffness", "9000", "--uplift", "0.3"];
    let monitor = soapfilm::Monitor::default();
    let mut own: Value = serde_json::from_str(&soapfilm::run_subcommand(load, &monitor).unwrap()).unwrap();
    let printed = report(folder.path(), &load);
    own["seconds"] = printed["seconds"].clone();
    assert!(own == printed && own["max_deflection"].as_f64().unwrap() > 0.01);

    let too_far = case("frame-two-rings-too-far");
    for (words, code) in [
        (&load[..4], 2),
        (&["solve", &too_far, "-o", &output], 3),
        (&["analyze", "missing.step"], 1),
        (&["thicken", &sail, "--no-such-flag"], 2),
    ] {
        let error = soapfilm::run_subcommand(words, &monitor).unwrap_err();
        assert_eq!(error.exit_code, code, "{error}");
        assert_fails(&run(folder.path(), words), code.into(), error.message.lines().next().unwrap());
    }
    assert_eq!(soapfilm::run_subcommand([&sail], &monitor).unwrap_err().exit_code, 2);

    std::fs::remove_file(&output).unwrap();
    monitor.cancel();
    assert!(soapfilm::run_subcommand(load, &monitor).unwrap_err().message.contains("cancelled"));
    assert!(!Path::new(&output).exists());
}

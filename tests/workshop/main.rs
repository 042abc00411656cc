//! What the command line hands to a workshop: forces, and files in the right unit.
#![allow(clippy::unwrap_used)]

mod forms;
mod loads;
mod seams;
mod shade;

use glam::DVec3;
use serde_json::Value;
use std::process::{Command, Output};

/// A folder to run the program in.
struct Job(tempfile::TempDir);

impl Job {
    /// With `in.dxf`, a drawing in metres. The `entities` are groups, with spaces for line ends.
    fn new(entities: &str) -> Self {
        let job = Self(tempfile::tempdir().unwrap());
        let words =
            format!("0 SECTION 2 HEADER 9 $INSUNITS 70 6 0 ENDSEC 0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF");
        job.write("in.dxf", &words.split_whitespace().map(|word| format!("{word}\n")).collect::<String>());
        job
    }

    /// With a copy of a file of the project, under its own name.
    fn with(relative: &str) -> Self {
        let (job, path) = (Self::new(""), std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(relative));
        std::fs::copy(&path, job.0.path().join(path.file_name().unwrap())).unwrap();
        job
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&std::fs::read(self.0.path().join(name)).unwrap()).into()
    }

    fn run(&self, line: &str) -> Output {
        Command::new(env!("CARGO_BIN_EXE_soapfilm")).args(line.split(' ')).current_dir(&self.0).output().unwrap()
    }

    #[track_caller]
    fn report(&self, line: &str) -> Value {
        let output = self.run(&format!("{line} --json"));
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        serde_json::from_slice(&output.stdout).unwrap()
    }

    #[track_caller]
    fn warnings(&self, line: &str) -> String {
        self.report(line)["warnings"].to_string()
    }

    #[track_caller]
    fn refusal(&self, line: &str) -> String {
        let output = self.run(line);
        assert!(output.status.code().is_some_and(|code| (1..=3).contains(&code)), "{line}: {}", output.status);
        String::from_utf8_lossy(&output.stderr).into()
    }
}

type Point = [f64; 3];

fn line(layer: &str, [x, y, z]: Point, [a, b, c]: Point) -> String {
    format!("0 LINE 8 {layer} 10 {x} 20 {y} 30 {z} 11 {a} 21 {b} 31 {c} ")
}

fn lines(layer: &str, corners: &[Point]) -> String {
    (0..corners.len()).map(|index| line(layer, corners[index], corners[(index + 1) % corners.len()])).collect()
}

fn circle(layer: &str, [x, y, z]: Point, radius: f64) -> String {
    format!("0 CIRCLE 8 {layer} 10 {x} 20 {y} 30 {z} 40 {radius} ")
}

fn square(side: f64) -> String {
    let half = 0.5 * side;
    lines("Edge", &[[-half, -half, 0.0], [half, -half, 0.0], [half, half, 0.0], [-half, half, 0.0]])
}

fn vector(value: &Value) -> DVec3 {
    [0, 1, 2].map(|axis| number(&value[axis])).into()
}

fn rows<'a>(report: &'a Value, key: &str) -> &'a [Value] {
    report[key].as_array().unwrap()
}

#[track_caller]
fn named<'a>(report: &'a Value, key: &str, name: &str) -> &'a Value {
    rows(report, key).iter().find(|row| row["name"] == name).unwrap()
}

#[track_caller]
fn assert_near(value: &Value, wanted: f64, share: f64) {
    assert!((number(value) / wanted - 1.0).abs() <= share, "{value} is not within {share} of {wanted}");
}

#[track_caller]
fn assert_says(text: &str, words: &str) {
    assert!(text.contains(words), "{text}");
}

fn sail() -> Job {
    Job::new(&lines("Żagiel", &[[0.0, 0.0, 0.0], [5.0, 0.0, 1.5], [5.0, 4.0, 0.0], [0.0, 4.0, 1.5]]))
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

/// Each cable's force and length, from the shortest to the longest.
fn cables(report: &Value) -> Vec<[f64; 2]> {
    let rows = report["cables"].as_array().unwrap().iter();
    let mut cables: Vec<[f64; 2]> = rows.map(|cable| [number(&cable["force"]), number(&cable["length"])]).collect();
    cables.sort_by(|a, b| a[1].total_cmp(&b[1]));
    cables
}

#[track_caller]
fn assert_same_cables(report: &Value, wanted: &[[f64; 2]], what: &str) {
    let found = cables(report);
    let is_near = |(a, b): (&f64, &f64)| (a / b - 1.0).abs() < 1e-4;
    assert!(
        found.len() == wanted.len() && found.as_flattened().iter().zip(wanted.as_flattened()).all(is_near),
        "{what}: {found:?}, not {wanted:?}"
    );
}

/// A side of a level outline, straight or with the bulge of a polyline, as an entity of its own.
fn side(layer: &str, from: [f64; 2], to: [f64; 2], bulge: f64) -> String {
    if bulge == 0.0 {
        return line(layer, [from[0], from[1], 0.0], [to[0], to[1], 0.0]);
    }
    let offset = (1.0 - bulge * bulge) / (4.0 * bulge);
    let [x, y] =
        [from[0].midpoint(to[0]) - offset * (to[1] - from[1]), from[1].midpoint(to[1]) + offset * (to[0] - from[0])];
    let [start, end] =
        if bulge > 0.0 { [from, to] } else { [to, from] }.map(|at| (at[1] - y).atan2(at[0] - x).to_degrees());
    format!("0 ARC 8 {layer} 10 {x} 20 {y} 40 {} 50 {start} 51 {end} ", (from[0] - x).hypot(from[1] - y))
}

#[test]
fn a_drawing_gives_the_same_cables_joined_or_exploded_in_any_order_solved_once_or_twice() {
    const SOLVE: &str = "--cable-layer CABLE --sag 7% -o out.soapfilm";
    for seed in 0..8 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let count = random.usize(3..7);
        let mut corners = Vec::new();
        for index in 0..count {
            let angle = std::f64::consts::TAU * (index as f64 + 0.2 * random.f64()) / count as f64;
            let bulge = if random.bool() { 0.0 } else { -0.03 - 0.08 * random.f64() };
            corners.push(([5.0 * angle.cos(), 4.0 * angle.sin()], bulge));
        }
        let vertices: String = corners.iter().map(|([x, y], bulge)| format!("10 {x} 20 {y} 42 {bulge} ")).collect();
        let joined = |layer: &str| format!("0 LWPOLYLINE 8 {layer} 70 1 {vertices}");
        let mut sides = Vec::new();
        for (index, &(from, bulge)) in corners.iter().enumerate() {
            let to = corners[(index + 1) % count].0;
            sides.push(if random.bool() { side("CABLE", from, to, bulge) } else { side("CABLE", to, from, -bulge) });
        }
        let job = Job::new(&sides.concat());
        let wanted = cables(&job.report(&format!("solve in.dxf {SOLVE}")));
        assert_eq!(wanted.len(), count, "seed {seed}");
        assert_same_cables(
            &job.report("solve out.soapfilm -o again.soapfilm"),
            &wanted,
            &format!("seed {seed}, again"),
        );
        job.report("solve in.dxf -o rigid.soapfilm");
        assert_same_cables(
            &job.report(&format!("solve rigid.soapfilm {SOLVE}")),
            &wanted,
            &format!("seed {seed}, rigid first"),
        );
        sides.push(joined("OUTLINE"));
        random.shuffle(&mut sides);
        for entities in [joined("CABLE"), joined("OUTLINE") + &joined("CABLE"), sides.concat()] {
            let job = Job::new(&entities);
            for input in ["in.dxf", "out.soapfilm"] {
                assert_same_cables(
                    &job.report(&format!("solve {input} {SOLVE}")),
                    &wanted,
                    &format!("{input} of {entities}"),
                );
            }
        }
    }
}

#[test]
fn a_saved_film_keeps_its_pressure_until_another_is_given() {
    let job = sail();
    let area = |line: &str| number(&job.report(line)["area"]);
    let [slack, blown] = [area("solve in.dxf -o a.soapfilm"), area("solve in.dxf -o a.soapfilm --mean-curvature 0.15")];
    assert!(blown > 1.01 * slack);
    assert!((area("solve a.soapfilm -o b.soapfilm") / blown - 1.0).abs() < 1e-5);
    assert!((area("solve a.soapfilm -o b.soapfilm --mean-curvature 0") / slack - 1.0).abs() < 1e-5);
}

#[test]
fn a_ridge_between_two_bays_is_one_edge_with_the_pull_of_both() {
    let ridge = [[0.0, 0.0, 3.0], [0.0, 6.0, 3.0]];
    let bay = |x: f64| {
        line("EAVES", ridge[0], [x, 0.0, 0.0])
            + &line("EAVES", [x, 0.0, 0.0], [x, 6.0, 0.0])
            + &line("EAVES", [x, 6.0, 0.0], ridge[1])
    };
    let job = Job::new(&(bay(4.0) + &bay(-4.0) + &line("RIDGE", ridge[0], ridge[1])));
    for line in ["solve in.dxf -o a.soapfilm --prestress 2", "analyze a.soapfilm"] {
        let report = job.report(line);
        let edges = report["edges"].as_array().unwrap();
        let ridges: Vec<&Value> = edges.iter().filter(|edge| edge["name"].to_string().contains("RIDGE")).collect();
        assert_eq!((edges.len(), ridges.len()), (7, 1), "{edges:?}");
        // Each bay pulls with 2 kN/m down a slope of 3 in 5.
        let figures = [&ridges[0]["force"][0], &ridges[0]["force"][2], &ridges[0]["greatest_load"]].map(number);
        assert!(
            figures.iter().zip([0.0, -14.4, 2.4]).all(|(found, wanted)| (found - wanted).abs() < 1e-6),
            "{figures:?}"
        );
    }
}

#[test]
fn settings_that_are_likely_slips_are_named_or_refused() {
    let job = sail();
    assert!(
        job.refusal("solve in.dxf -o a.soapfilm --sag 8% --tolerance 1e-12").contains("choose a tolerance of 1e-6")
    );
    job.report("solve in.dxf -o a.step");
    assert!(job.warnings("pattern a.step -o a.dxf --roll-width 8 --strain-limit 0.5").contains("write 0.5%"));
    assert!(!job.warnings("pattern a.step -o a.dxf --roll-width 8 --strain-limit 0.5%").contains("strain"));
    assert!(job.refusal("pattern a.step -o a.dxf --roll-width 1e-6 --panels 3").contains("roll"));
    job.write("gable.obj", "v 0 0 0\nv 2 0 2\nv 4 0 0\nv 0 5 0\nv 2 5 2\nv 4 5 0\nf 1 2 5 4\nf 2 3 6 5\n");
    assert!(job.warnings("pattern gable.obj -o a.dxf --roll-width 8").contains("less area than its flat facets"));
}

#[test]
fn files_for_the_workshop_are_in_the_unit_that_was_asked_for_and_say_so() {
    let job = sail();
    let solved = job.report("solve in.dxf -o a.soapfilm --sag 8%");
    assert_eq!(job.report("convert a.soapfilm a.step --write-as mm")["written_as"], "mm");
    let back = job.report("analyze a.step");
    assert!(back["units"] == "mm" && (number(&back["area"]) / number(&solved["area"]) / 1e6 - 1.0).abs() < 1e-4);
    for (flag, unit, width) in [("", "m", 2.5), (" --write-as mm", "mm", 2500.0)] {
        assert_eq!(job.report(&format!("pattern a.soapfilm -o a.dxf --roll-width 2.5{flag}"))["written_as"], unit);
        let drawing = job.read("a.dxf");
        assert!(drawing.contains(&format!("Units: {unit}. Roll width {width} {unit}")));
        let words: Vec<&str> = drawing.lines().collect();
        let heights = words.chunks(2).filter(|group| group[0] == "20").map(|group| group[1].parse::<f64>().unwrap());
        assert_eq!(heights.fold(0.0, f64::max), width);
    }
    job.report("pattern a.soapfilm -o a.svg --roll-width 2.5");
    assert!(
        job.read("a.svg").lines().any(|line| line.contains("id=\"CUT\"") && line.contains("stroke-width=\"0.025\""))
    );
    job.report("convert a.soapfilm a.csv");
    assert!(job.read("a.csv").starts_with('\u{feff}') && job.read("a.csv").contains("Żagiel"));
}

#[test]
fn a_pdf_carries_its_letters_or_names_those_that_it_lacks() {
    let job = sail();
    job.report("solve in.dxf -o a.soapfilm");
    let saved: Value = serde_json::from_str(&job.read("a.soapfilm")).unwrap();
    for (name, is_printed) in [("Żagiel Парус", true), ("帆", false)] {
        let mut renamed = saved.clone();
        renamed["objects"][0]["name"] = name.into();
        job.write("b.soapfilm", &renamed.to_string());
        let warnings = job.warnings("pattern b.soapfilm -o b.pdf --roll-width 2.5");
        assert_eq!(!warnings.contains("lacks the letters"), is_printed, "{warnings}");
        // The map from glyphs to Unicode has "Ż" and "П".
        let pdf = job.read("b.pdf");
        assert_eq!(["/FontFile2", "<017B>", "<041F>"].iter().all(|words| pdf.contains(words)), is_printed);
    }
}

#[test]
fn the_output_is_checked_first_and_what_it_loses_is_named() {
    let job = sail();
    assert!(job.refusal("solve missing.dxf -o nowhere/a.step").contains("cannot be written"));
    assert_eq!(job.warnings("solve in.dxf -o a.step"), "[]");
    job.report("solve in.dxf -o a.soapfilm");
    assert_eq!(job.warnings("convert a.soapfilm a.obj"), "[]");
    let mut saved: Value = serde_json::from_str(&job.read("a.soapfilm")).unwrap();
    let mut copy = saved["objects"][0].clone();
    copy["hidden"] = true.into();
    copy.as_object_mut().unwrap().remove("id");
    saved["objects"].as_array_mut().unwrap().push(copy);
    job.write("b.soapfilm", &saved.to_string());
    assert!(job.warnings("convert b.soapfilm a.obj").contains("hidden objects were left out: 1"));
    assert!(job.warnings("solve in.dxf -o in.dxf").contains("has replaced the input"));
    assert!(!job.warnings("solve a.soapfilm -o a.soapfilm").contains("replaced"));
}

#[test]
fn a_chain_gives_the_same_bytes_from_the_command_line_and_the_library() {
    let (job, monitor) = (Job::new(""), soapfilm::Monitor::default());
    let mut document =
        soapfilm::open(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/shapes/chain.soapfilm")).unwrap().document;
    let ring = document.objects.iter_mut().find(|object| object.name == "Ring").unwrap();
    let old = ring.curve().unwrap();
    let lifted = old.points().iter().map(|point| point + 0.125 * soapfilm::DVec3::Z).collect();
    ring.set_geometry(soapfilm::Geometry::Curve(
        soapfilm::Curve::new(old.knots().clone(), lifted, old.weights().map(Into::into)).unwrap(),
    ));
    soapfilm::save(&document, job.0.path().join("edited.soapfilm")).unwrap();

    soapfilm::evaluate(&mut document, &monitor).unwrap();
    for name in ["out.soapfilm", "out.step"] {
        job.report(&format!("convert edited.soapfilm {name}"));
        let from_command_line = job.read(name);
        soapfilm::save(&document, job.0.path().join(name)).unwrap();
        assert!(from_command_line == job.read(name), "{name}");
    }
    job.report("pattern edited.soapfilm --roll-width 2 -o panels.dxf");
    let from_command_line = job.read("panels.dxf");
    let pattern = soapfilm::cut_patterns(&document, &soapfilm::PatternOptions::new(2.0), &monitor).unwrap();
    soapfilm::save_pattern(&pattern, document.units, job.0.path().join("panels.dxf"), None).unwrap();
    assert!(from_command_line == job.read("panels.dxf"));
}

#[test]
fn an_operation_hides_its_inputs_and_the_next_works_on_its_result() {
    let square = |z: f64| lines("0", &[[-1.0, -1.0, z], [1.0, -1.0, z], [1.0, 1.0, z], [-1.0, 1.0, z]]);
    let job = Job::new(&(square(0.0) + "0 POINT 8 0 10 0 20 0 30 0.75"));
    let area = |line: &str| job.report(line)["area"].as_f64().unwrap();
    assert!((area("loft in.dxf -o pyramid.soapfilm") - 5.0).abs() < 1e-9);
    assert!((area("fill pyramid.soapfilm --continuity position -o closed.step") - 9.0).abs() < 1e-9);
    assert!(job.read("closed.step").contains("MANIFOLD_SOLID_BREP"));
    assert!((area("extrude in.dxf --by=-0,0,-2 -o walls.step") - 16.0).abs() < 1e-9);
    assert!(job.refusal("extrude in.dxf --by 0,0,0 -o walls.step").contains("X,Y,Z"));
    assert!(job.refusal("loft pyramid.soapfilm -o again.step").contains("no curves are visible"));
}

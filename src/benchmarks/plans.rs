//! Films on building plans, as whole processes, beside Surface Evolver on the same frames.

use super::support::{Outcome, in_project, median_of, milliseconds, verdict};
use crate::geometry::math::polygon;
use crate::geometry::surface::{Curve, Ends};
use crate::model::document::{Document, Geometry, Object, Units};
use crate::solve::boundary::FramePaths;
use crate::solve::boundary::draft::{Fineness, starts};
use glam::{DVec2, DVec3};
use std::collections::{BTreeMap, HashMap};
use std::f64::consts::{PI, TAU};
use std::fmt::Write;
use std::path::Path;
use std::process::Command;

const TARGET_SECONDS: f64 = 2.0;
/// Four halvings, each evened out and relaxed, by conjugate gradients: Newton's method diverges at reflex corners.
const SCRIPT: &str = "quiet on\nU\n{r;{u;V;g 10} 3;g 30} 4\nquiet off\nprintf \"AREA %.13f\\n\", total_area\nq\nq\n";

/// Three turns of radius 1, closed along the axis.
fn helicoid() -> Outcome<Vec<Curve>> {
    let turns = (0..=96).map(|step| 3.0 * TAU * f64::from(step) / 96.0);
    let points: Vec<DVec3> = turns.map(|turn| DVec2::from_angle(turn).extend(turn / PI)).collect();
    let back = vec![points[96], 6.0 * DVec3::Z, DVec3::ZERO, points[0]];
    Ok(vec![Curve::through(&points, Ends::Open([None; 2]))?, Curve::polygon(back)?])
}

fn frames() -> Outcome<Vec<(String, Vec<Curve>)>> {
    let plans: BTreeMap<String, Vec<Vec<[f64; 3]>>> =
        serde_json::from_slice(&std::fs::read(in_project("tests/cases/plans.json"))?)?;
    let mut frames = vec![("helicoid".into(), helicoid()?)];
    for (name, loops) in plans {
        let closed = |corners: &Vec<[f64; 3]>| {
            Curve::polygon(corners.iter().chain(&corners[..1]).map(|&corner| corner.into()).collect())
        };
        frames.push((name, loops.iter().map(closed).collect::<Result<_, _>>()?));
    }
    Ok(frames)
}

/// Evolver cannot span a frame, so it is given Soapfilm's first triangles, with their edges on the frame held straight.
fn evolver_model(frame: &[Curve]) -> Outcome<String> {
    let FramePaths { paths, space, .. } = FramePaths::new(frame, None)?;
    let fineness = Fineness { tolerance: 1e-4, least_size: 1e-3 };
    let mesh = starts(&paths).iter().find_map(|start| start.triangulate(fineness)).ok_or("no first triangles")?;
    let sides: Vec<[usize; 2]> = mesh.triangles.iter().flat_map(|triangle| polygon::sides(triangle)).collect();
    let mut text = String::from("vertices\n");
    for (index, vertex) in mesh.vertices.iter().enumerate() {
        let DVec3 { x, y, z } = space.leave(vertex.point);
        writeln!(text, "{} {x} {y} {z} fixed", index + 1)?;
    }
    text += "edges\n";
    let mut numbers = HashMap::new();
    for (number, &[from, to]) in (1_i64..).zip(&sides) {
        if !numbers.contains_key(&[from, to]) {
            numbers.extend([([from, to], number), ([to, from], -number)]);
            let hold = if sides.contains(&[to, from]) { "" } else { "fixed" };
            writeln!(text, "{number} {} {} {hold}", from + 1, to + 1)?;
        }
    }
    text += "faces\n";
    for (index, own) in sides.chunks(3).enumerate() {
        writeln!(text, "{} {} {} {}", index + 1, numbers[&own[0]], numbers[&own[1]], numbers[&own[2]])?;
    }
    Ok(text)
}

pub fn beside_evolver(program: &str, folder: &Path) -> Outcome {
    let [input, output, model, script] = ["in.soapfilm", "out.step", "in.fe", "commands"].map(|name| folder.join(name));
    std::fs::write(&script, SCRIPT)?;
    let mut longest: f64 = 0.0;
    for (name, frame) in frames()? {
        std::fs::write(&model, evolver_model(&frame)?)?;
        let objects = frame.into_iter().map(|curve| Object::new("edge", Geometry::Curve(curve))).collect();
        crate::model::formats::save(&Document::new(Units::Metres, objects), &input)?;
        let ours = || Command::new(program).arg("solve").arg(&input).arg("-o").arg(&output).arg("--json").output();
        let run = ours()?;
        if !run.status.success() {
            return Err(format!("{name}: {}", String::from_utf8_lossy(&run.stderr)).into());
        }
        let area = serde_json::from_slice::<serde_json::Value>(&run.stdout)?["area"].as_f64().ok_or("no area")?;
        let our_time = median_of(3, ours) / 1e3;

        let mut evolver = Command::new("evolver");
        evolver.arg(&model).stdin(std::fs::File::open(&script)?);
        let mut printed = Ok(Vec::new());
        let their_time = milliseconds(|| printed = evolver.output().map(|run| run.stdout)) / 1e3;
        let printed = String::from_utf8(printed?)?;
        let their_area: f64 =
            printed.rsplit("AREA ").next().and_then(|rest| rest.lines().next()).ok_or("no area")?.parse()?;
        println!(
            "{name}: {our_time:.2} s; Surface Evolver {their_time:.2} s, its area off by {:+.0e}",
            their_area / area - 1.0
        );
        longest = longest.max(our_time);
    }
    println!("  longest {longest:.2} s, target {TARGET_SECONDS} s: {}", verdict(longest <= TARGET_SECONDS));
    Ok(())
}

//! A cable sail beside Kratos, and drags of the cable cases.

use super::dragging::follow_drag;
use super::support::{Outcome, in_project, median_of, verdict};
use glam::DVec2;
use serde_json::Value;
use std::f64::consts::TAU;
use std::path::Path;
use std::process::Command;

const SAIL: &str = "cable-four-point-sail";
const CASES: [&str; 5] = ["cable-flat-square", SAIL, "cable-wall-awning", "cable-ridge-and-valley", "cable-conic"];
const OUR_ERROR: f64 = 1e-6;
const THEIR_ERROR: f64 = 2e-3;
/// Kratos is tried with these elements to a side, and these iterations. Fewer of either are quicker.
const ELEMENTS: [u32; 4] = [20, 24, 26, 28];
const ITERATIONS: [u32; 5] = [10, 12, 15, 20, 30];

/// The area and the seconds.
fn kratos(elements: u32, iterations: u32) -> Outcome<(f64, f64)> {
    let mut command = Command::new("python3");
    command.arg(in_project("scripts/kratos_sail.py")).args([elements, iterations].map(|own| own.to_string()));
    let printed = String::from_utf8(command.env("OMP_NUM_THREADS", "1").output()?.stdout)?;
    let line = printed.lines().rfind(|line| line.starts_with("area ")).ok_or("Kratos did not run; see its script")?;
    let words: Vec<&str> = line.split(' ').collect();
    Ok((words[1].parse()?, words[3].parse()?))
}

pub fn beside_kratos(program: &str, folder: &Path) -> Outcome {
    let expected: Value = serde_json::from_slice(&std::fs::read(in_project("tests/cases/expected.json"))?)?;
    let truth = expected[SAIL]["equilibrium_area"].as_f64().ok_or("no expected area")?;
    let input = in_project(&format!("tests/cases/{SAIL}.soapfilm"));
    let ours = || {
        let mut solve = Command::new(program);
        solve.arg("solve").arg(&input).arg("-o").arg(folder.join("sail.step"));
        solve.args(["--json", "--tolerance", "0.001"]).output()
    };
    let error =
        (serde_json::from_slice::<Value>(&ours()?.stdout)?["area"].as_f64().ok_or("no area")? / truth - 1.0).abs();
    let our_time = median_of(9, ours) / 1e3;

    let mut best = (f64::INFINITY, [0; 2]);
    for elements in ELEMENTS {
        for iterations in ITERATIONS {
            let (area, seconds) = kratos(elements, iterations)?;
            if seconds > best.0 {
                break;
            } else if (area / truth - 1.0).abs() <= THEIR_ERROR {
                best = (seconds, [elements, iterations]);
                break;
            }
        }
    }
    let (their_time, [elements, iterations]) = best;
    println!(
        "{SAIL}: {our_time:.3} s as a whole process, error {error:.0e}; Kratos to {THEIR_ERROR:e}, {elements} elements to a side and {iterations} iterations, {their_time:.2} s in its solver\n  {:.0}×, target 100× at {OUR_ERROR:e}: {}",
        their_time / our_time,
        verdict(error <= OUR_ERROR && their_time.is_finite() && their_time >= 100.0 * our_time)
    );
    Ok(())
}

pub fn drags() -> Outcome {
    CASES.into_iter().try_for_each(|name| follow_drag(name, &format!("tests/cases/{name}.soapfilm")))
}

pub fn many_cables(program: &str, folder: &Path) -> Outcome {
    const SPAN: f64 = 4.0;
    let time = |count: u32| -> Outcome<(f64, f64)> {
        let mut anchors = String::from("x,y,z\n");
        for index in 0..count {
            let place = f64::from(count) * SPAN / TAU * DVec2::from_angle(TAU * f64::from(index) / f64::from(count));
            anchors += &format!("{},{},{}\n", place.x, place.y, 3.0 + 0.3 * SPAN * f64::from(index % 2));
        }
        std::fs::write(folder.join("anchors.csv"), anchors)?;
        let mut solve = Command::new(program);
        solve.current_dir(folder).args(["solve", "anchors.csv", "-o", "sail.step", "--sag", "10%", "--json"]);
        let report: Value = serde_json::from_slice(&solve.output()?.stdout)?;
        let points = report["objects"][0]["control_points"].as_f64().filter(|_| report["converged"] == true);
        Ok((median_of(5, || solve.output()), points.ok_or("the sail was not solved")?))
    };
    let [(quick, few), (slow, many)] = [time(24)?, time(60)?];
    println!("A sail of 24 cables: {quick:.0} ms for {few} control points; of 60: {slow:.0} ms for {many}");
    println!("  {:.1}× for {:.1}× the points, target 2.5×: {}", slow / quick, many / few, verdict(slow <= 2.5 * quick));
    Ok(())
}

//! Whole processes, from start to exit.

use super::support::{Outcome, in_project, milliseconds, percentile, verdict, wave};
use crate::model::document::{Document, Geometry, Object, Units};
use serde_json::Value;
use std::path::Path;
use std::process::{Command, Stdio};

fn solve_command(program: &str, input: &Path, folder: &Path, flags: &[&str]) -> Command {
    let mut command = Command::new(program);
    command.arg("solve").arg(input).arg("-o").arg(folder.join("out.soapfilm")).arg("--json").args(flags);
    command
}

/// How many times faster than Surface Evolver a case is solved to this error of its area.
fn speed_up(program: &str, folder: &Path, name: &str, flags: &[&str], allowed: f64) -> Outcome<f64> {
    let expected: Value = serde_json::from_slice(&std::fs::read(in_project("tests/cases/expected.json"))?)?;
    let truth = expected[name]["minimal_area"].as_f64().ok_or("no expected area")?;
    let ours = || solve_command(program, &in_project(&format!("tests/cases/{name}.soapfilm")), folder, flags).output();
    let [model, script] =
        ["fe", "commands"].map(|extension| in_project(&format!("benches/evolver/{name}.{extension}")));
    let theirs = || Command::new("evolver").arg(&model).stdin(std::fs::File::open(&script)?).output();
    let printed = String::from_utf8(
        theirs().map_err(|error| format!("evolver cannot be run ({error}); install evolver-nox"))?.stdout,
    )?;
    let their_area: f64 =
        printed.split("AREA ").last().and_then(|rest| rest.lines().next()).ok_or("Evolver printed no area")?.parse()?;
    let our_area = serde_json::from_slice::<Value>(&ours()?.stdout)?["area"].as_f64().ok_or("no area was reported")?;
    let errors = [our_area, their_area].map(|area| (area / truth - 1.0).abs());
    if errors.iter().any(|&error| error > allowed) {
        return Err(format!("{name}: the errors {errors:?} are not within {allowed}").into());
    }
    let (our_times, their_times) = (0..31).map(|_| (milliseconds(ours), milliseconds(theirs))).unzip();
    let [ours, theirs] = [our_times, their_times].map(|times| percentile(times, 50));
    println!(
        "{name} to {allowed:e}: {ours:.1} ms (error {:.0e}); Surface Evolver {theirs:.1} ms (error {:.0e}); {:.1}×",
        errors[0],
        errors[1],
        theirs / ours
    );
    Ok(theirs / ours)
}

pub fn beside_evolver(program: &str, folder: &Path) -> Outcome {
    let mean =
        (speed_up(program, folder, "skew-quad", &[], 1e-8)? * speed_up(program, folder, "arch-3x3", &[], 1e-8)?).sqrt();
    println!("  geometric mean {mean:.1}×, target 5×: {}", verdict(mean >= 5.0));
    println!(
        "  target 3×: {}",
        verdict(speed_up(program, folder, "frame-hexagon-saddle", &["--tolerance", "0.01"], 1e-6)? >= 3.0)
    );
    Ok(())
}

/// The time in seconds and the peak memory in MB, which only Linux tells.
pub fn time_and_memory(mut command: Command) -> Outcome<(f64, f64)> {
    let (started, mut child, mut peak) = (std::time::Instant::now(), command.stdout(Stdio::null()).spawn()?, f64::NAN);
    loop {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        peak = status
            .split("VmHWM:")
            .nth(1)
            .and_then(|rest| rest.split_whitespace().next()?.parse::<f64>().ok())
            .map_or(peak, |kilobytes| kilobytes / 1024.0);
        match child.try_wait()? {
            Some(status) if status.success() => return Ok((started.elapsed().as_secs_f64(), peak)),
            Some(status) => return Err(format!("the program ended with {status}").into()),
            None => std::thread::sleep(std::time::Duration::from_millis(2)),
        }
    }
}

pub fn large_nets(program: &str, folder: &Path) -> Outcome {
    let run = |count: usize| -> Outcome<(f64, f64)> {
        let input = folder.join("large.soapfilm");
        crate::model::formats::save(
            &Document::new(Units::Metres, vec![Object::new("wave", Geometry::Surface(wave(count, 0.0)?))]),
            &input,
        )?;
        // A virtual machine is slow to give memory that has not been used lately, so one run tells little.
        let runs = (0..5).map(|_| time_and_memory(solve_command(program, &input, folder, &["--keep-net"])));
        let (times, memories) = runs.collect::<Outcome<_>>()?;
        Ok((percentile(times, 50), percentile(memories, 100)))
    };
    let (small, large) = (run(100)?, run(317)?);
    let (time, memory) = (large.0 / small.0, large.1 / small.1);
    println!(
        "--keep-net: 10,000 points {:.2} s, {:.0} MB; 100,489 points {:.2} s, {:.0} MB",
        small.0, small.1, large.0, large.1
    );
    println!(
        "  {time:.1}× the time, {memory:.1}× the memory; targets 20×, 15× and 2 GB: {}",
        verdict(time <= 20.0 && memory <= 15.0 && large.1 < 2048.0)
    );
    Ok(())
}

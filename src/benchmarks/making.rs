//! Cutting patterns and fitting, as whole processes, and lofting.

use super::programs::time_and_memory;
use super::support::{Outcome, in_project, median_of, verdict, wave};
use crate::geometry::math::Rule;
use crate::solve::optimise::Monitor;
use crate::solve::skin::{LoftOptions, loft, spline_through};
use glam::{DVec3, dvec2};
use serde_json::Value;
use std::fmt::Write;
use std::path::Path;
use std::process::Command;

pub fn patterns(program: &str, folder: &Path) -> Outcome {
    let sail = folder.join("sail.soapfilm");
    let input = in_project("tests/cases/cable-four-point-sail.soapfilm");
    Command::new(program).arg("solve").arg(input).arg("-o").arg(&sail).output()?;
    let time = |roll_width: &str| -> Outcome<(usize, f64)> {
        let mut cut = Command::new(program);
        cut.arg("pattern").arg(&sail).arg("-o").arg(folder.join("panels.dxf"));
        cut.args(["--json", "--roll-width", roll_width]);
        let report: Value = serde_json::from_slice(&cut.output()?.stdout)?;
        Ok((report["panels"].as_array().ok_or("no panels")?.len(), median_of(5, || cut.output())))
    };
    let [(few, quick), (many, slow)] = [time("2")?, time("0.2")?];
    println!("A 20 m sail: {few} panels in {quick:.0} ms; {many} in {slow:.0} ms");
    println!("  {:.1}×, targets 15× and 1 s: {}", slow / quick, verdict(quick <= 1e3 && slow <= 15.0 * quick));
    Ok(())
}

pub fn scans(program: &str, folder: &Path) -> Outcome {
    const NOISE: f64 = 2e-4;
    let (surface, input) = (wave(12, 0.0)?, folder.join("scan.xyz"));
    let run = |count: usize| -> Outcome<(f64, f64)> {
        let mut text = String::new();
        for index in 0..count {
            // Multiples of irrational numbers spread evenly.
            let [u, v, noise] = [2.0_f64, 3.0, 5.0].map(|number| (index as f64 * number.sqrt()).fract());
            let point = surface.position_at(dvec2(u, v));
            writeln!(text, "{:.6} {:.6} {:.6}", point.x, point.y, point.z + NOISE * noise)?;
        }
        std::fs::write(&input, text)?;
        let mut fit = Command::new(program);
        fit.arg("fit").arg(&input).arg("-o").arg(folder.join("fit.step"));
        time_and_memory(fit)
    };
    let [(quick, _), (seconds, megabytes)] = [run(100_000)?, run(1_000_000)?];
    println!("Fitting 100,000 points: {quick:.2} s; a million: {seconds:.2} s and {megabytes:.0} MB");
    println!("  targets 10 s and 1 GB: {}", verdict(seconds <= 10.0 && megabytes <= 1024.0));
    Ok(())
}

pub fn lofts() -> Outcome {
    const FRAME_MILLISECONDS: f64 = 1000.0 / 60.0;
    let section = |station: usize| {
        let s = station as f64 / 19.0;
        let point = |t: &f64| {
            DVec3::new(
                4.0 * s,
                0.75 * (1.0 - 0.9 * s.powi(4)) * (1.5 * t).sin(),
                0.5 + 0.2 * s * s - 0.5 * (1.5 * t).cos(),
            )
        };
        spline_through(&Rule::trapezoid(8).nodes.iter().map(point).collect::<Vec<_>>()).ok_or("no section")
    };
    let sections = (0..20).map(section).collect::<Result<Vec<_>, _>>()?;
    let time = |is_draft: bool| {
        median_of(41, || {
            loft(&sections, &LoftOptions { is_draft, ..LoftOptions::default() }, &Monitor::default())
                .map(|lofted| lofted.surface.patches().len())
        })
    };
    let [draft, full] = [true, false].map(time);
    println!(
        "A loft of 20 sections: {draft:.1} ms for a drag step, and {full:.1} ms in full; target 16.7 ms: {}",
        verdict(draft <= FRAME_MILLISECONDS)
    );
    Ok(())
}

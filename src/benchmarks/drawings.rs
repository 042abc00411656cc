//! How the time to span a drawing grows with its size, as whole processes.

use super::support::{Outcome, median_of, verdict};
use glam::{DVec3, dvec3};
use std::fmt::Write;
use std::path::Path;
use std::process::Command;

const PANELS_TO_A_ROW: usize = 10;
/// With a post, each panel is 101 entities, and shared sides are drawn twice.
pub const LINES_TO_A_SIDE: usize = 25;

/// Hypar bays that share their sides.
pub fn drawing(panels: usize, lines_to_a_side: usize) -> Outcome<String> {
    let mut text = String::from("0\nSECTION\n2\nENTITIES\n");
    let mut line = |a: DVec3, b: DVec3| {
        write!(text, "0\nLINE\n10\n{}\n20\n{}\n30\n{}\n11\n{}\n21\n{}\n31\n{}\n", a.x, a.y, a.z, b.x, b.y, b.z)
    };
    for panel in 0..panels {
        let corners = [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(i, j)| {
            let [column, row] = [panel % PANELS_TO_A_ROW + i, panel / PANELS_TO_A_ROW + j];
            dvec3(6.0 * column as f64, 4.0 * row as f64, 2.0 + 2.0 * ((column + row) % 2) as f64)
        });
        line(corners[0], corners[0].with_z(0.0))?;
        for [from, to] in crate::geometry::math::polygon::sides(&corners) {
            let at = |step: usize| from.lerp(to, step as f64 / lines_to_a_side as f64);
            (0..lines_to_a_side).try_for_each(|step| line(at(step), at(step + 1)))?;
        }
    }
    Ok(text + "0\nENDSEC\n0\nEOF\n")
}

pub fn panels(program: &str, folder: &Path) -> Outcome {
    const PANEL_AREA: f64 = 25.386424;
    let [input, output] = ["panels.dxf", "panels.step"].map(|name| folder.join(name));
    let time = |panels: usize| -> Outcome<f64> {
        std::fs::write(&input, drawing(panels, LINES_TO_A_SIDE)?)?;
        let solve = || Command::new(program).arg("solve").arg(&input).arg("-o").arg(&output).arg("--json").output();
        let area = serde_json::from_slice::<serde_json::Value>(&solve()?.stdout)?["area"].as_f64().ok_or("no area")?;
        if (area / (panels as f64 * PANEL_AREA) - 1.0).abs() > 1e-5 {
            return Err(format!("{panels} panels have the wrong area, {area}").into());
        }
        Ok(median_of(5, solve))
    };
    let [small, large] = [time(10)?, time(100)?];
    println!("A drawing of 1,010 entities and 10 panels: {small:.0} ms; of 10,100 and 100: {large:.0} ms");
    println!("  {:.1}×, target in proportion: {}", large / small, verdict(large <= 12.0 * small));
    Ok(())
}

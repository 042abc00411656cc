//! AutoCAD's text DXF, for frames, contours and sections.

mod curves;
mod read;

pub use read::{read, recognises};

use super::words::real;
use crate::document::Document;
use std::fmt::Write;

/// The values of `$INSUNITS`, with each unit's length in millimetres.
const UNITS: [(usize, f64); 12] = [
    (1, 25.4),
    (2, 304.8),
    (3, 1_609_344.0),
    (4, 1.0),
    (5, 10.0),
    (6, 1e3),
    (7, 1e6),
    (9, 0.0254),
    (10, 914.4),
    (13, 1e-3),
    (14, 100.0),
    (21, 1.2e6 / 3937.0),
];

/// A layer's name allows few characters; the others become `\U+` escapes.
fn layer(name: &str) -> String {
    let letter = |unit: u16| match char::from_u32(unit.into()) {
        Some(letter) if letter.is_ascii_alphanumeric() || "_-$".contains(letter) => letter.to_string(),
        Some(letter) if letter.is_ascii() => "_".into(),
        _ => format!("\\U+{unit:04X}"),
    };
    if name.is_empty() { "0".into() } else { name.encode_utf16().take(31).map(letter).collect() }
}

/// Release 12, which every program reads: polylines in space, on a layer for each name.
pub fn write(document: &Document, tolerance: f64, warnings: &mut Vec<String>) -> String {
    let code = UNITS.iter().find(|unit| unit.1 == document.units.millimetres()).map_or(0, |unit| unit.0);
    let mut text = format!(
        "0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1009\n9\n$INSUNITS\n70\n{code}\n0\nENDSEC\n0\nSECTION\n2\nENTITIES\n"
    );
    let (mut outlined, mut faceted) = (0, 0);
    for (_, object) in document.visible() {
        let (layer, curves) = (
            layer(&object.name),
            object
                .surface()
                .map_or_else(|| object.curve().into_iter().cloned().collect(), |surface| surface.boundary_curves()),
        );
        outlined += usize::from(object.surface().is_some());
        faceted += usize::from(curves.iter().any(|curve| curve.knots().degree() > 1));
        let mut lines: Vec<Vec<glam::DVec3>> = Vec::new();
        for points in curves.iter().map(|curve| curve.polyline(tolerance)) {
            match lines.last_mut().filter(|line| line[line.len() - 1].distance(points[0]) < 1e-3 * tolerance) {
                Some(line) => line.extend(&points[1..]),
                None => lines.push(points),
            }
        }
        for line in lines {
            let _ = write!(text, "0\nPOLYLINE\n8\n{layer}\n66\n1\n10\n0.0\n20\n0.0\n30\n0.0\n70\n8\n");
            for [x, y, z] in line.into_iter().map(|point| point.to_array().map(real)) {
                let _ = write!(text, "0\nVERTEX\n8\n{layer}\n10\n{x}\n20\n{y}\n30\n{z}\n70\n32\n");
            }
            let _ = write!(text, "0\nSEQEND\n8\n{layer}\n");
        }
    }
    warnings.extend(
        (outlined > 0).then(|| format!("DXF takes curves, so surfaces were written as their boundaries: {outlined}")),
    );
    warnings.extend(
        (faceted > 0)
            .then(|| format!("objects were written as polylines, within {tolerance:.1e} of their curves: {faceted}")),
    );
    text + "0\nENDSEC\n0\nEOF\n"
}

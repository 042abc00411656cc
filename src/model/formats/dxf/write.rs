//! Writes Release 12, which every program reads: polylines in space, on a layer for each name.

use super::layers::Layers;
use super::units::UNITS;
use crate::geometry::surface::Curve;
use crate::model::document::{Document, Geometry, Units};
use crate::model::formats::words::real;
use glam::DVec3;
use std::fmt::Write;

/// The bits of a polyline's group 70.
const CLOSED: usize = 1;
const IN_SPACE: usize = 8;
/// Ends this near, as a share of the chord tolerance, differ only by rounding.
const RELATIVE_GAP: f64 = 1e-3;

pub fn header(units: Units) -> String {
    let code = UNITS.iter().find(|unit| unit.1 == units.millimetres()).map_or(0, |unit| unit.0);
    format!("0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1009\n9\n$INSUNITS\n70\n{code}\n0\nENDSEC\n")
}

pub fn write(document: &Document, tolerance: f64, warnings: &mut Vec<String>) -> String {
    let mut text = header(document.units) + "0\nSECTION\n2\nENTITIES\n";
    let mut layers = Layers::default();
    let mut outlined = 0;
    let mut faceted = 0;
    for object in document.visible() {
        let curves = match object.geometry() {
            Geometry::Points(_) => continue,
            Geometry::Curve(curve) => vec![curve.clone()],
            Geometry::Surface(surface) => surface.boundary_curves(),
        };
        outlined += usize::from(object.surface().is_some());
        faceted += usize::from(curves.iter().any(|curve| curve.knots().degree() > 1));
        for line in joined_polylines(&curves, tolerance) {
            write_polyline(&mut text, &layers.spelled(&object.name), line, tolerance);
        }
    }
    if outlined > 0 {
        warnings.push(format!("DXF takes curves, so surfaces were written as their boundaries: {outlined}"));
    }
    if faceted > 0 {
        warnings.push(format!("objects were written as polylines, within {tolerance:.1e} of their curves: {faceted}"));
    }
    warnings.extend(layers.warning());
    text + "0\nENDSEC\n0\nEOF\n"
}

fn ends_at(line: &[DVec3], point: DVec3, tolerance: f64) -> bool {
    line[line.len() - 1].distance(point) < RELATIVE_GAP * tolerance
}

fn joined_polylines(curves: &[Curve], tolerance: f64) -> Vec<Vec<DVec3>> {
    let mut lines: Vec<Vec<DVec3>> = Vec::new();
    for curve in curves {
        let points = curve.polyline(tolerance);
        match lines.last_mut() {
            Some(line) if ends_at(line, points[0], tolerance) => line.extend(&points[1..]),
            _ => lines.push(points),
        }
    }
    lines
}

/// A closed polyline says so, and does not repeat its first vertex. Cutters and hatching go by that flag.
fn write_polyline(text: &mut String, layer: &str, mut line: Vec<DVec3>, tolerance: f64) {
    let mut flags = IN_SPACE;
    if line.len() > 3 && ends_at(&line, line[0], tolerance) {
        line.pop();
        flags |= CLOSED;
    }
    let _ = write!(text, "0\nPOLYLINE\n8\n{layer}\n66\n1\n10\n0.0\n20\n0.0\n30\n0.0\n70\n{flags}\n");
    for point in line {
        let [x, y, z] = point.to_array().map(real);
        let _ = write!(text, "0\nVERTEX\n8\n{layer}\n10\n{x}\n20\n{y}\n30\n{z}\n70\n32\n");
    }
    let _ = write!(text, "0\nSEQEND\n8\n{layer}\n");
}

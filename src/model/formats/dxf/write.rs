//! Writes Release 12, which every program reads: polylines in space, on a layer for each name.

use super::layers::Layers;
use super::units::UNITS;
use super::visibility::{SEAM_LAYER, SURFACE_LAYER};
use crate::geometry::mesh::Tessellation;
use crate::geometry::surface::Curve;
use crate::model::document::{Document, Geometry, Object, Units};
use crate::model::formats::words::real;
use crate::model::recipes::with_faces;
use crate::solve::optimise::Monitor;
use crate::solve::pattern::cut;
use glam::DVec3;
use std::fmt::Write;

/// The bits of a polyline's group 70.
const CLOSED: usize = 1;
const IN_SPACE: usize = 8;
/// Ends this near, as a share of the chord tolerance, differ only by rounding.
const RELATIVE_GAP: f64 = 1e-3;
const FABRIC_CELLS: usize = 900;

pub fn header(units: Units) -> String {
    let code = UNITS.iter().find(|unit| unit.1 == units.millimetres()).map_or(0, |unit| unit.0);
    format!("0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1009\n9\n$INSUNITS\n70\n{code}\n0\nENDSEC\n")
}

/// The entities for the seams and the surface of the visible membranes, cut as the document says or else for a usual roll.
pub fn membranes(document: &Document, warnings: &mut Vec<String>) -> String {
    let mut text = String::new();
    let is_membrane = |object: &Object| object.film().is_some_and(|film| film.is_membrane() && film.is_solved());
    if !document.visible().any(is_membrane) {
        return text;
    }
    let mut fabric = document.clone();
    fabric.objects.iter_mut().for_each(|object| object.hidden |= !is_membrane(object));
    for surface in fabric.visible_surfaces() {
        let mesh = Tessellation::even(&surface, FABRIC_CELLS);
        for triangle in &mesh.triangles {
            let _ = write!(text, "0\n3DFACE\n8\n{SURFACE_LAYER}\n");
            for corner in 0..4 {
                let [x, y, z] = mesh.vertices[triangle.vertices[corner.min(2)]].position.to_array().map(real);
                let _ = write!(text, "1{corner}\n{x}\n2{corner}\n{y}\n3{corner}\n{z}\n");
            }
        }
    }
    let monitor = Monitor::default();
    match with_faces(&fabric, warnings, &monitor)
        .and_then(|fabric| cut(&fabric.blanks().1, &document.pattern_options(), &monitor))
    {
        Ok(pattern) => {
            pattern.seams.into_iter().for_each(|seam| write_polyline(&mut text, SEAM_LAYER, seam.points, 0.0))
        }
        Err(fault) => warnings.push(format!("the seams were left out: {fault}")),
    }
    text
}

/// `fabric` is what [`membranes`] gives.
pub fn write(document: &Document, tolerance: f64, fabric: &str, warnings: &mut Vec<String>) -> String {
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
        outlined += usize::from(object.surface().is_some() && !object.film().is_some_and(|film| film.is_membrane()));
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
    text + fabric + "0\nENDSEC\n0\nEOF\n"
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

//! Writes each curve as entity 126 and each sheet as entity 128, with its name as a property. A part that is more than
//! one solid is a group.

use super::entities::{INDEPENDENT, Section, Writer, curve_values, numbers, string, surface_values};
use super::faces::FaceWriter;
use crate::model::document::Document;
use crate::model::formats::iges::units::UNITS;
use crate::model::formats::products::{Body, Product, products};
use crate::model::formats::solids::Boundary;
use crate::model::formats::words::real;

/// Returns the gap to state between its edges and faces.
fn write_body(writer: &mut Writer, body: &Body) -> f64 {
    let boundary = Boundary::of(&body.faces);
    let mut faces = FaceWriter { writer, boundary: &boundary, names: &body.face_names };
    let mut members: Vec<usize> = boundary.solids.iter().map(|solid| faces.solid(solid, body.name)).collect();
    members.extend(boundary.open_shells.iter().flat_map(|shell| &shell.faces).map(|face| faces.trimmed_surface(face)));
    for (name, surface) in &body.loose {
        for values in surface.sheets().iter().filter_map(surface_values) {
            members.push(writer.named(128, 0, INDEPENDENT, values, name));
        }
    }
    let is_one_solid = members.len() == 1 && boundary.solids.len() == 1;
    if body.is_part && !is_one_solid {
        members.insert(0, members.len());
        writer.named(402, 7, INDEPENDENT, numbers(&members), body.name);
    }
    boundary.stated_gap()
}

pub fn write(document: &Document) -> String {
    let mut writer = Writer { directory: Section::new('D'), parameters: Section::new('P') };
    let mut resolution = document.bounds().resolution().max(1e-12);
    for product in products(document) {
        match product {
            Product::Curve(name, curve) => {
                for piece in curve.unbroken_pieces() {
                    writer.named(126, 0, INDEPENDENT, curve_values(&piece), name);
                }
            }
            Product::Body(body) => resolution = resolution.max(write_body(&mut writer, &body)),
        }
    }
    let (flag, unit, _) = UNITS.into_iter().find(|unit| unit.2 == document.units.millimetres()).unwrap_or(UNITS[2]);
    // The header needs a date. A fixed one lets the same document give the same bytes.
    let (date, program, bounds) = (string("20000101.000000"), string("Soapfilm"), document.bounds());
    let extent = bounds.centre().abs().max_element() + bounds.diagonal();
    let global = format!(
        "1H, 1H; {program} {program} {program} {} 32 38 6 308 15 {program} 1.0 {flag} {} 1 0.01 {date} {} {}   11 0 {date}",
        string(env!("CARGO_PKG_VERSION")),
        string(unit),
        real(resolution),
        real(extent)
    );
    let [mut start, mut settings, mut end] = ['S', 'G', 'T'].map(Section::new);
    start.line("Exact spline surfaces and curves, written by Soapfilm.");
    settings.fields(&global.split(' ').map(String::from).collect::<Vec<_>>(), 72, "");
    let sections = [start, settings, writer.directory, writer.parameters];
    end.line(&sections.iter().map(|section| format!("{}{:>7}", section.letter, section.lines)).collect::<String>());
    sections.into_iter().chain([end]).map(|section| section.text).collect()
}

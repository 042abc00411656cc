//! Writes each curve as entity 126 and each sheet as entity 128, with its name as a property.

use super::units::UNITS;
use crate::basis::KnotVector;
use crate::document::{Document, Geometry};
use crate::formats::import::by_rows;
use crate::formats::words::{self, real};
use crate::surface::{Curve, Surface};
use glam::DVec3;
use std::fmt::Write;

/// One section's records.
struct Section {
    letter: char,
    text: String,
    lines: usize,
}

impl Section {
    fn new(letter: char) -> Self {
        Self { letter, text: String::new(), lines: 0 }
    }

    fn line(&mut self, data: &str) {
        self.lines += 1;
        let _ = writeln!(self.text, "{data:<72}{}{:>7}", self.letter, self.lines);
    }

    /// Fills lines of `width`, each followed by `suffix`. Only a string may be split between two.
    fn fields(&mut self, fields: &[String], width: usize, suffix: &str) {
        let mut line = String::new();
        for (index, field) in fields.iter().enumerate() {
            if !line.is_empty() && line.len() + field.len() >= width {
                self.line(&format!("{:<width$}{suffix}", std::mem::take(&mut line)));
            }
            line += field;
            line.push(if index + 1 == fields.len() { ';' } else { ',' });
            while line.len() > width {
                self.line(&format!("{}{suffix}", line.drain(..width).collect::<String>()));
            }
        }
        self.line(&format!("{line:<width$}{suffix}"));
    }
}

struct Writer {
    directory: Section,
    parameters: Section,
}

fn string(text: &str) -> String {
    let text = words::escape(text);
    format!("{}H{text}", text.len())
}

impl Writer {
    /// Returns the entity's pointer.
    fn entity(&mut self, kind: usize, form: usize, status: &str, values: Vec<String>) -> usize {
        let (pointer, first) = (self.directory.lines + 1, self.parameters.lines + 1);
        self.parameters.fields(&[vec![kind.to_string()], values].concat(), 64, &format!("{pointer:>8}"));
        let columns = |values: &[usize]| values.iter().map(|value| format!("{value:>8}")).collect::<String>();
        self.directory.line(&(columns(&[kind, first, 0, 0, 0, 0, 0, 0]) + status));
        self.directory.line(&format!("{}{:>32}", columns(&[kind, 0, 0, self.parameters.lines + 1 - first, form]), 0));
        pointer
    }

    fn named(&mut self, kind: usize, mut values: Vec<String>, name: &str) {
        if !name.is_empty() {
            let property = self.entity(406, 15, "00010300", vec!["1".into(), string(name)]);
            values.extend([0, 1, property].map(|value| value.to_string()));
        }
        self.entity(kind, 0, "00000000", values);
    }
}

fn spline_values(header: &[usize], knots: &[KnotVector], weights: Vec<f64>, points: &[DVec3]) -> Vec<String> {
    let reals = knots
        .iter()
        .flat_map(|knots| knots.knots().iter().copied())
        .chain(weights)
        .chain(points.iter().flat_map(DVec3::to_array));
    header
        .iter()
        .map(usize::to_string)
        .chain(reals.chain(knots.iter().flat_map(KnotVector::domain)).map(real))
        .collect()
}

fn curve_values(curve: &Curve) -> Vec<String> {
    let (count, [start, end]) = (curve.points().len(), curve.ends());
    let header =
        [count - 1, curve.knots().degree(), 0, usize::from(start == end), usize::from(curve.weights().is_none()), 0];
    let mut values = spline_values(
        &header,
        std::slice::from_ref(curve.knots()),
        (0..count).map(|index| curve.weight(index)).collect(),
        curve.points(),
    );
    values.extend([0.0; 3].map(real));
    values
}

fn surface_values(sheet: &Surface) -> Option<Vec<String>> {
    let net = sheet.tensor()?;
    let ([rows, columns], [p, q]) = (net.counts(), net.degree());
    let header = [
        rows - 1,
        columns - 1,
        p,
        q,
        usize::from(net.closed[0]),
        usize::from(net.closed[1]),
        usize::from(net.weights.is_none()),
        0,
        0,
    ];
    let weights: Vec<f64> = (0..rows * columns).map(|index| net.weight(index)).collect();
    Some(spline_values(&header, &net.knots, by_rows(&weights, columns), &by_rows(sheet.points(), columns)))
}

pub fn write(document: &Document) -> String {
    let mut writer = Writer { directory: Section::new('D'), parameters: Section::new('P') };
    for object in document.visible() {
        match object.geometry() {
            Geometry::Curve(curve) => {
                curve.unbroken_pieces().iter().for_each(|piece| writer.named(126, curve_values(piece), &object.name))
            }
            Geometry::Surface(surface) => surface
                .sheets()
                .iter()
                .filter_map(surface_values)
                .for_each(|values| writer.named(128, values, &object.name)),
        }
    }
    let (flag, unit, _) = UNITS.into_iter().find(|unit| unit.2 == document.units.millimetres()).unwrap_or(UNITS[2]);
    let ([year, month, day, hour, minute, second], bounds) = (words::now(), document.bounds());
    let (date, program) =
        (string(&format!("{year}{month:02}{day:02}.{hour:02}{minute:02}{second:02}")), string("Soapfilm"));
    let extent = bounds.centre().abs().max_element() + bounds.diagonal();
    let global = format!(
        "1H, 1H; {program} {program} {program} {} 32 38 6 308 15 {program} 1.0 {flag} {} 1 0.01 {date} {} {}   11 0 {date}",
        string(env!("CARGO_PKG_VERSION")),
        string(unit),
        real(bounds.resolution().max(1e-12)),
        real(extent)
    );
    let [mut start, mut settings, mut end] = ['S', 'G', 'T'].map(Section::new);
    start.line("Exact spline surfaces and curves, written by Soapfilm.");
    settings.fields(&global.split(' ').map(String::from).collect::<Vec<_>>(), 72, "");
    let sections = [start, settings, writer.directory, writer.parameters];
    end.line(&sections.iter().map(|section| format!("{}{:>7}", section.letter, section.lines)).collect::<String>());
    sections.into_iter().chain([end]).map(|section| section.text).collect()
}

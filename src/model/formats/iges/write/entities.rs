//! The records and entities of an IGES file, and the parameters of its splines.

use crate::geometry::spline::KnotVector;
use crate::geometry::surface::{Curve, Surface};
use crate::model::formats::import::by_rows;
use crate::model::formats::words::{self, real};
use glam::DVec3;
use std::fmt::Write;

/// An entity's first line in the directory.
pub type Pointer = usize;

/// The status of an entity that stands for itself, of one that is a part of another, and of such a part that lies in a
/// surface's parameter plane.
pub const INDEPENDENT: &str = "00000000";
pub const DEPENDENT: &str = "00010000";
pub const PARAMETRIC: &str = "00010500";

/// One section's records.
pub struct Section {
    pub letter: char,
    pub text: String,
    pub lines: usize,
}

impl Section {
    pub fn new(letter: char) -> Self {
        Self { letter, text: String::new(), lines: 0 }
    }

    pub fn line(&mut self, data: &str) {
        self.lines += 1;
        let _ = writeln!(self.text, "{data:<72}{}{:>7}", self.letter, self.lines);
    }

    /// Fills lines of `width`, each followed by `suffix`. Only a string may be split between two.
    pub fn fields(&mut self, fields: &[String], width: usize, suffix: &str) {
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

pub struct Writer {
    pub directory: Section,
    pub parameters: Section,
}

pub fn string(text: &str) -> String {
    let text = words::escape(text);
    format!("{}H{text}", text.len())
}

pub fn numbers(values: &[usize]) -> Vec<String> {
    values.iter().map(usize::to_string).collect()
}

impl Writer {
    pub fn entity(&mut self, kind: usize, form: usize, status: &str, values: Vec<String>) -> Pointer {
        let (pointer, first) = (self.directory.lines + 1, self.parameters.lines + 1);
        self.parameters.fields(&[vec![kind.to_string()], values].concat(), 64, &format!("{pointer:>8}"));
        let columns = |values: &[usize]| values.iter().map(|value| format!("{value:>8}")).collect::<String>();
        self.directory.line(&(columns(&[kind, first, 0, 0, 0, 0, 0, 0]) + status));
        self.directory.line(&format!("{}{:>32}", columns(&[kind, 0, 0, self.parameters.lines + 1 - first, form]), 0));
        pointer
    }

    pub fn named(&mut self, kind: usize, form: usize, status: &str, mut values: Vec<String>, name: &str) -> Pointer {
        if !name.is_empty() {
            let property = self.entity(406, 15, "00010300", vec!["1".into(), string(name)]);
            values.extend([0, 1, property].map(|value| value.to_string()));
        }
        self.entity(kind, form, status, values)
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

pub fn curve_values(curve: &Curve) -> Vec<String> {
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

pub fn surface_values(sheet: &Surface) -> Option<Vec<String>> {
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

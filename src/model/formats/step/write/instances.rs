//! The numbered instances of a STEP file, and the points and splines that every shape is made of.

use crate::geometry::spline::KnotVector;
use crate::geometry::surface::{Curve, Surface};
use crate::model::formats::words::{self, real};
use glam::DVec3;
use std::fmt::{Display, Write};

/// Open CASCADE reads a string of 16,000 bytes but not one of twice that, and an escaped letter takes up to 16.
pub const MAX_NAME_LETTERS: usize = 1000;

/// An instance's name, such as `#12`.
pub type Id = String;

#[derive(Default)]
pub struct Writer {
    pub text: String,
    count: usize,
}

pub fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    let item = |(index, item): (usize, T)| {
        format!(
            "{}{item}",
            if index == 0 {
                ""
            } else if index % 12 == 0 {
                ",\n"
            } else {
                ","
            }
        )
    };
    format!("({})", items.into_iter().enumerate().map(item).collect::<String>())
}

/// The standard doubles an apostrophe, but Open CASCADE takes `'')` and `'',` for the string's end.
pub fn quoted(name: &str) -> String {
    let kept: String = name.chars().take(MAX_NAME_LETTERS).collect();
    format!("'{}'", words::escape(&kept).replace('\'', "\\X\\27"))
}

/// The multiplicities and the distinct knots.
fn knot_lists(knots: &KnotVector) -> [String; 2] {
    let runs = || knots.knots().chunk_by(|a, b| a == b);
    [list(runs().map(<[f64]>::len)), list(runs().map(|run| real(run[0])))]
}

pub fn flag(value: bool) -> &'static str {
    if value { ".T." } else { ".F." }
}

impl Writer {
    pub fn add(&mut self, instance: impl Display) -> Id {
        self.count += 1;
        let _ = writeln!(self.text, "#{}={instance};", self.count);
        format!("#{}", self.count)
    }

    pub fn point(&mut self, coordinates: &[f64]) -> Id {
        self.add(format!("CARTESIAN_POINT('',{})", list(coordinates.iter().copied().map(real))))
    }

    /// A rational spline must be a complex instance, with its parts in alphabetical order.
    pub fn spline(&mut self, noun: &str, name: &str, shape: String, knots: String, weights: Option<String>) -> Id {
        let Some(weights) = weights else {
            return self.add(format!("B_SPLINE_{noun}_WITH_KNOTS({name},{shape},\n{knots},.UNSPECIFIED.)"));
        };
        let (before, behind) = if noun == "CURVE" { ("CURVE()", "") } else { ("", "SURFACE()") };
        self.add(format!(
            "(BOUNDED_{noun}()B_SPLINE_{noun}({shape})\nB_SPLINE_{noun}_WITH_KNOTS({knots},.UNSPECIFIED.)\n\
             {before}GEOMETRIC_REPRESENTATION_ITEM()RATIONAL_B_SPLINE_{noun}({weights})REPRESENTATION_ITEM({name}){behind})"
        ))
    }

    pub fn curve(&mut self, curve: &Curve, name: &str) -> Id {
        self.curve_in(3, curve, name)
    }

    /// With only the first `dimensions` coordinates of each point.
    pub fn curve_in(&mut self, dimensions: usize, curve: &Curve, name: &str) -> Id {
        let points = list(curve.points().iter().map(|point| self.point(&point.to_array()[..dimensions])));
        let shape = format!(
            "{},{points},.UNSPECIFIED.,{},.F.",
            curve.knots().degree(),
            flag(curve.ends()[0] == curve.ends()[1])
        );
        self.spline(
            "CURVE",
            name,
            shape,
            knot_lists(curve.knots()).join(","),
            curve.weights().map(|weights| list(weights.iter().copied().map(real))),
        )
    }

    pub fn surface(&mut self, sheet: &Surface) -> Option<Id> {
        let net = sheet.tensor()?;
        let ([p, q], columns, [u, v]) = (net.degree(), net.counts()[1], net.knots.each_ref().map(knot_lists));
        let points =
            list(sheet.points().chunks(columns).map(|row| list(row.iter().map(|point| self.point(&point.to_array())))));
        let shape = format!("{p},{q},{points},.UNSPECIFIED.,{},{},.F.", flag(net.closed[0]), flag(net.closed[1]));
        let weights = net
            .weights
            .as_ref()
            .map(|weights| list(weights.chunks(columns).map(|row| list(row.iter().copied().map(real)))));
        Some(self.spline("SURFACE", "''", shape, format!("{},{},{},{}", u[0], v[0], u[1], v[1]), weights))
    }

    pub fn vertex(&mut self, position: DVec3) -> Id {
        let point = self.point(&position.to_array());
        self.add(format!("VERTEX_POINT('',{point})"))
    }

    /// Puts a curve of two dimensions on a surface. `plane` is the context of all such curves.
    pub fn parameter_curve(&mut self, curve: &str, surface: &str, plane: &str) -> Id {
        let representation = self.add(format!("DEFINITIONAL_REPRESENTATION('',({curve}),{plane})"));
        self.add(format!("PCURVE('',{surface},{representation})"))
    }
}

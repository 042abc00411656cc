//! Writes each object as a product of its own, so that its name shows in every CAD program.

use super::shell::Shell;
use crate::basis::KnotVector;
use crate::document::{Document, Geometry, Object, Units};
use crate::formats::words::{self, real};
use crate::surface::{Curve, Surface};
use std::fmt::{Display, Write};

/// Open CASCADE reads a string of 16,000 bytes but not one of twice that, and an escaped letter takes up to 16.
const MAX_NAME_LETTERS: usize = 1000;

/// An instance's name, such as `#12`.
type Id = String;

#[derive(Default)]
struct Writer {
    text: String,
    count: usize,
}

fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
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
fn quoted(name: &str) -> String {
    let kept: String = name.chars().take(MAX_NAME_LETTERS).collect();
    format!("'{}'", words::escape(&kept).replace('\'', "\\X\\27"))
}

/// The multiplicities and the distinct knots.
fn knot_lists(knots: &KnotVector) -> [String; 2] {
    let runs = || knots.knots().chunk_by(|a, b| a == b);
    [list(runs().map(<[f64]>::len)), list(runs().map(|run| real(run[0])))]
}

fn flag(value: bool) -> &'static str {
    if value { ".T." } else { ".F." }
}

impl Writer {
    fn add(&mut self, instance: impl Display) -> Id {
        self.count += 1;
        let _ = writeln!(self.text, "#{}={instance};", self.count);
        format!("#{}", self.count)
    }

    fn point(&mut self, coordinates: &[f64]) -> Id {
        self.add(format!("CARTESIAN_POINT('',{})", list(coordinates.iter().copied().map(real))))
    }

    /// A rational spline must be a complex instance, with its parts in alphabetical order.
    fn spline(&mut self, noun: &str, name: &str, shape: String, knots: String, weights: Option<String>) -> Id {
        let Some(weights) = weights else {
            return self.add(format!("B_SPLINE_{noun}_WITH_KNOTS({name},{shape},\n{knots},.UNSPECIFIED.)"));
        };
        let (before, behind) = if noun == "CURVE" { ("CURVE()", "") } else { ("", "SURFACE()") };
        self.add(format!(
            "(BOUNDED_{noun}()B_SPLINE_{noun}({shape})\nB_SPLINE_{noun}_WITH_KNOTS({knots},.UNSPECIFIED.)\n\
             {before}GEOMETRIC_REPRESENTATION_ITEM()RATIONAL_B_SPLINE_{noun}({weights})REPRESENTATION_ITEM({name}){behind})"
        ))
    }

    fn curve(&mut self, curve: &Curve, name: &str) -> Id {
        let points = list(curve.points().iter().map(|point| self.point(&point.to_array())));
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

    fn surface(&mut self, sheet: &Surface) -> Option<Id> {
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

    /// Edges carry their curves in the parameter planes too, so that no reader has to project them.
    fn shells(&mut self, shell: &Shell, plane: &str) -> Vec<Id> {
        let surfaces: Vec<Id> = shell.sheets.iter().filter_map(|sheet| self.surface(sheet)).collect();
        let (mut vertices, mut edges) = (Vec::new(), Vec::new());
        for vertex in &shell.vertices {
            let point = self.point(&vertex.to_array());
            vertices.push(self.add(format!("VERTEX_POINT('',{point})")));
        }
        for edge in &shell.edges {
            let (curve, range) = (self.curve(&edge.curve, "''"), list(edge.curve.knots().domain().map(real)));
            let flat = list(edge.uses.iter().map(|(sheet, ends)| {
                let points = list(ends.map(|end| self.point(&end.to_array())));
                let line = self.spline(
                    "CURVE",
                    "''",
                    format!("1,{points},.UNSPECIFIED.,.F.,.F."),
                    format!("(2,2),{range}"),
                    None,
                );
                let representation = self.add(format!("DEFINITIONAL_REPRESENTATION('',({line}),{plane})"));
                self.add(format!("PCURVE('',{},{representation})", surfaces[*sheet]))
            }));
            let kind = if matches!(edge.uses[..], [(a, _), (b, _)] if a == b) { "SEAM_CURVE" } else { "SURFACE_CURVE" };
            let geometry = self.add(format!("{kind}('',{curve},{flat},.CURVE_3D.)"));
            edges.push(self.add(format!(
                "EDGE_CURVE('',{},{},{geometry},.T.)",
                vertices[edge.vertices[0]], vertices[edge.vertices[1]]
            )));
        }
        let mut part = |(sheets, is_closed): (Vec<usize>, bool)| {
            let faces = list(sheets.into_iter().map(|sheet| {
                let oriented = list(shell.loops[sheet].iter().map(|&(edge, forward)| {
                    self.add(format!("ORIENTED_EDGE('',*,*,{},{})", edges[edge], flag(forward)))
                }));
                let cycle = self.add(format!("EDGE_LOOP('',{oriented})"));
                let bound = self.add(format!("FACE_OUTER_BOUND('',{cycle},.T.)"));
                self.add(format!("ADVANCED_FACE('',({bound}),{},.T.)", surfaces[sheet]))
            }));
            self.add(format!("{}_SHELL('',{faces})", if is_closed { "CLOSED" } else { "OPEN" }))
        };
        shell.parts().into_iter().map(&mut part).collect()
    }

    fn space(&mut self, document: &Document) -> Id {
        let metric = |prefix: &str| format!("(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT({prefix},.METRE.))");
        let length = match document.units {
            Units::Millimetres => self.add(metric(".MILLI.")),
            Units::Centimetres => self.add(metric(".CENTI.")),
            Units::Metres => self.add(metric("$")),
            Units::Inches | Units::Feet => {
                let (base, exponents) =
                    (self.add(metric(".MILLI.")), self.add("DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.)"));
                let measure = self.add(format!(
                    "LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE({}),{base})",
                    real(document.units.millimetres())
                ));
                let name = if document.units == Units::Feet { "FOOT" } else { "INCH" };
                self.add(format!("(CONVERSION_BASED_UNIT('{name}',{measure})LENGTH_UNIT()NAMED_UNIT({exponents}))"))
            }
        };
        let angle = self.add("(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))");
        let solid = self.add("(NAMED_UNIT(*)SI_UNIT($,.STERADIAN.)SOLID_ANGLE_UNIT())");
        let accuracy = real((10.0 * document.bounds().resolution()).max(1e-12));
        let accuracy = self.add(format!(
            "UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE({accuracy}),{length},'distance_accuracy_value','')"
        ));
        self.add(format!(
            "(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({accuracy}))\n\
             GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle},{solid}))REPRESENTATION_CONTEXT('','3D'))"
        ))
    }

    fn product(&mut self, object: &Object, [space, plane, context, stage]: &[Id; 4]) {
        let name = quoted(&object.name);
        let (model, kind, items) = match object.geometry() {
            Geometry::Curve(curve) => (
                "GEOMETRIC_CURVE_SET",
                "GEOMETRICALLY_BOUNDED_WIREFRAME",
                curve.unbroken_pieces().iter().map(|piece| self.curve(piece, &name)).collect(),
            ),
            Geometry::Surface(surface) => {
                ("SHELL_BASED_SURFACE_MODEL", "MANIFOLD_SURFACE", self.shells(&Shell::of(surface), plane))
            }
        };
        let model = self.add(format!("{model}({name},{})", list(items)));
        let representation = self.add(format!("{kind}_SHAPE_REPRESENTATION({name},({model}),{space})"));
        let product = self.add(format!("PRODUCT({name},{name},'',({context}))"));
        self.add(format!("PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,({product}))"));
        let formation = self.add(format!("PRODUCT_DEFINITION_FORMATION('','',{product})"));
        let definition = self.add(format!("PRODUCT_DEFINITION('design','',{formation},{stage})"));
        let shape = self.add(format!("PRODUCT_DEFINITION_SHAPE('','',{definition})"));
        self.add(format!("SHAPE_DEFINITION_REPRESENTATION({shape},{representation})"));
    }
}

pub fn write(document: &Document, warnings: &mut Vec<String>) -> String {
    let cut = document.visible().filter(|object| object.name.chars().count() > MAX_NAME_LETTERS).count();
    if cut > 0 {
        warnings.push(format!("names were cut to the {MAX_NAME_LETTERS} letters that STEP readers take: {cut}"));
    }
    let mut writer = Writer::default();
    let application = writer.add("APPLICATION_CONTEXT('core data for automotive mechanical design processes')");
    writer.add(format!(
        "APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2000,{application})"
    ));
    let shared = [
        writer.space(document),
        writer.add(
            "(GEOMETRIC_REPRESENTATION_CONTEXT(2)PARAMETRIC_REPRESENTATION_CONTEXT()REPRESENTATION_CONTEXT('','2D'))",
        ),
        writer.add(format!("PRODUCT_CONTEXT('',{application},'mechanical')")),
        writer.add(format!("PRODUCT_DEFINITION_CONTEXT('part definition',{application},'design')")),
    ];
    document.visible().for_each(|object| writer.product(object, &shared));
    let ([year, month, day, hour, minute, second], version) = (words::now(), env!("CARGO_PKG_VERSION"));
    format!(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('Exact spline surfaces and curves'),'2;1');\n\
         FILE_NAME('','{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}',(''),(''),'Soapfilm {version}','Soapfilm','');\n\
         FILE_SCHEMA(('AUTOMOTIVE_DESIGN {{ 1 0 10303 214 1 1 1 1 }}'));\nENDSEC;\nDATA;\n{}ENDSEC;\nEND-ISO-10303-21;\n",
        writer.text
    )
}

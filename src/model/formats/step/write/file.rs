//! Writes each part, and each other object, as a product of its own, so that its name shows in every CAD program.

use super::faces::FaceWriter;
use super::instances::{Id, MAX_NAME_LETTERS, Writer, list, quoted};
use crate::geometry::surface::Curve;
use crate::model::document::{Document, Units};
use crate::model::formats::products::{Body, Product, products};
use crate::model::formats::solids::Boundary;
use crate::model::formats::words::real;

/// What all products refer to.
struct Contexts {
    units: [Id; 3],
    /// The distance under which points are one, in a shape without gaps.
    accuracy: f64,
    space: Id,
    plane: Id,
    product: Id,
    stage: Id,
}

impl Writer {
    /// Of length, angle and solid angle.
    fn units(&mut self, document: &Document) -> [Id; 3] {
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
        [length, angle, solid]
    }

    fn space(&mut self, [length, angle, solid]: &[Id; 3], accuracy: f64) -> Id {
        let accuracy = real(accuracy);
        let accuracy = self.add(format!(
            "UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE({accuracy}),{length},'distance_accuracy_value','')"
        ));
        self.add(format!(
            "(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({accuracy}))\n\
             GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle},{solid}))REPRESENTATION_CONTEXT('','3D'))"
        ))
    }

    fn body(&mut self, body: &Body, contexts: &Contexts) {
        let name = quoted(body.name);
        let boundary = Boundary::of(&body.faces);
        let mut faces = FaceWriter::new(self, &boundary, &body.face_names, &contexts.plane);
        let mut items: Vec<Id> = boundary.solids.iter().map(|solid| faces.solid(solid, &name)).collect();
        let mut shells: Vec<Id> = boundary.open_shells.iter().map(|shell| faces.shell(shell)).collect();
        for (own_name, surface) in &body.loose {
            for (shell, is_solid) in
                self.shells(surface, &quoted(if body.is_part { own_name } else { "" }), &contexts.plane)
            {
                if is_solid {
                    items.push(self.add(format!("MANIFOLD_SOLID_BREP({name},{shell})")));
                } else {
                    shells.push(shell);
                }
            }
        }
        let kind = match (items.is_empty(), shells.is_empty()) {
            (true, _) => "MANIFOLD_SURFACE_",
            (false, true) => "ADVANCED_BREP_",
            (false, false) => "",
        };
        if items.is_empty() || !shells.is_empty() {
            items.push(self.add(format!("SHELL_BASED_SURFACE_MODEL({name},{})", list(shells))));
        }
        // A model that came with gaps must say so, or the next reader will not close them.
        let gap = boundary.stated_gap();
        let space = if gap > contexts.accuracy { self.space(&contexts.units, gap) } else { contexts.space.clone() };
        let representation = self.add(format!("{kind}SHAPE_REPRESENTATION({name},{},{space})", list(items)));
        self.product(&name, &representation, contexts);
    }

    fn wire(&mut self, name: &str, curve: &Curve, contexts: &Contexts) {
        let name = quoted(name);
        let pieces = list(curve.unbroken_pieces().iter().map(|piece| self.curve(piece, &name)));
        let set = self.add(format!("GEOMETRIC_CURVE_SET({name},{pieces})"));
        let representation = self
            .add(format!("GEOMETRICALLY_BOUNDED_WIREFRAME_SHAPE_REPRESENTATION({name},({set}),{})", contexts.space));
        self.product(&name, &representation, contexts);
    }

    fn product(&mut self, name: &str, representation: &str, Contexts { product: context, stage, .. }: &Contexts) {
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
    let units = writer.units(document);
    let accuracy = (10.0 * document.bounds().resolution()).max(1e-12);
    let contexts = Contexts {
        space: writer.space(&units, accuracy),
        plane: writer.add(
            "(GEOMETRIC_REPRESENTATION_CONTEXT(2)PARAMETRIC_REPRESENTATION_CONTEXT()REPRESENTATION_CONTEXT('','2D'))",
        ),
        product: writer.add(format!("PRODUCT_CONTEXT('',{application},'mechanical')")),
        stage: writer.add(format!("PRODUCT_DEFINITION_CONTEXT('part definition',{application},'design')")),
        units,
        accuracy,
    };
    for product in products(document) {
        match product {
            Product::Curve(name, curve) => writer.wire(name, curve, &contexts),
            Product::Body(body) => writer.body(&body, &contexts),
        }
    }
    // The header needs a date. A fixed one lets the same document give the same bytes.
    let version = env!("CARGO_PKG_VERSION");
    format!(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('Exact spline surfaces and curves'),'2;1');\n\
         FILE_NAME('','2000-01-01T00:00:00',(''),(''),'Soapfilm {version}','Soapfilm','');\n\
         FILE_SCHEMA(('AUTOMOTIVE_DESIGN {{ 1 0 10303 214 1 1 1 1 }}'));\nENDSEC;\nDATA;\n{}ENDSEC;\nEND-ISO-10303-21;\n",
        writer.text
    )
}

//! Writes trimmed faces as the shells and solids of a boundary representation.
//!
//! Every face but a plane has its edges in its parameter plane too, so that no reader has to guess on which side of a
//! seam they lie. An edge's curves must all have one parameter. So it is written as a line or a circle, whose parameters
//! are not its spline's, only where its parameter curves are straight.

use super::instances::{Id, Writer, flag, list, quoted};
use crate::geometry::surface::Curve;
use crate::model::formats::primitives::{Circle, Form, Placement, Primitive, is_straight};
use crate::model::formats::solids::{Boundary, Shell, Solid, clamped, constant_axis, edge_curve, parameter_curve};
use crate::model::formats::unrolling::Unrolling;
use crate::model::formats::words::real;
use glam::DVec3;

enum Simple {
    Line([DVec3; 2]),
    Circle(Circle),
}

/// For each edge, the line or circle that it is written as.
fn simple_curves(boundary: &Boundary, curves: &[Curve]) -> Vec<Option<Simple>> {
    let recognise = |curve: &Curve| {
        if is_straight(curve) { Some(Simple::Line(curve.ends())) } else { Circle::of(curve).map(Simple::Circle) }
    };
    let mut simple: Vec<Option<Simple>> = curves.iter().map(recognise).collect();
    for (loops, primitive) in boundary.sewing.loops.iter().zip(&boundary.primitives) {
        for coedge in loops.iter().flatten() {
            let is_allowed =
                primitive.is_some_and(|primitive| primitive.form == Form::Plane || constant_axis(coedge).is_some());
            if let Some(edge) = coedge.edge.filter(|_| !is_allowed) {
                simple[edge] = None;
            }
        }
    }
    simple
}

pub struct FaceWriter<'a> {
    writer: &'a mut Writer,
    boundary: &'a Boundary<'a>,
    names: &'a [&'a str],
    surfaces: Vec<Id>,
    edges: Vec<Id>,
}

impl<'a> FaceWriter<'a> {
    /// Writes the surfaces, vertices and edges. `plane` is the context of the parameter curves.
    pub fn new(writer: &'a mut Writer, boundary: &'a Boundary<'a>, names: &'a [&'a str], plane: &str) -> Self {
        let sewing = &boundary.sewing;
        let curves: Vec<Curve> = sewing.edges.iter().map(edge_curve).collect();
        let simple = simple_curves(boundary, &curves);
        let mut surfaces = Vec::new();
        // For each edge, its curves on its faces, with the number of the face.
        let mut parameter_curves: Vec<Vec<(usize, Id)>> = vec![Vec::new(); curves.len()];
        for (index, (face, primitive)) in sewing.faces.iter().zip(&boundary.primitives).enumerate() {
            surfaces.push(match primitive {
                Some(primitive) => writer.primitive(primitive),
                None => writer.surface(&clamped(face)).unwrap_or_default(),
            });
            if primitive.is_some_and(|primitive| primitive.form == Form::Plane) {
                continue;
            }
            let unrolling = primitive.as_ref().map(|primitive| Unrolling::new(face, primitive));
            for coedge in sewing.loops[index].iter().flatten() {
                let Some(edge) = coedge.edge else { continue };
                let curve = match (&unrolling, &simple[edge]) {
                    (None, _) => Some(parameter_curve(face, coedge)),
                    (Some(unrolling), None) => unrolling.fitted(coedge, &curves[edge]),
                    (Some(unrolling), Some(Simple::Circle(circle))) => unrolling.straight(coedge, circle.sweep),
                    (Some(unrolling), Some(Simple::Line([start, end]))) => {
                        unrolling.straight(coedge, start.distance(*end))
                    }
                };
                let Some(curve) = curve.map(|curve| writer.curve_in(2, &curve, "''")) else { continue };
                let own = &mut parameter_curves[edge];
                // Of a seam's two curves, the one that the loop runs along comes first.
                let place = if coedge.trim.is_forward { 0 } else { own.len() };
                own.insert(place, (index, writer.parameter_curve(&curve, &surfaces[index], plane)));
            }
        }
        let vertices: Vec<Id> = sewing.vertices.iter().map(|&vertex| writer.vertex(vertex)).collect();
        let mut edges = Vec::new();
        for (index, flat) in parameter_curves.iter().enumerate() {
            let mut geometry = match &simple[index] {
                Some(simple) => writer.simple_curve(simple),
                None => writer.curve(&boundary.curve_between_vertices(&sewing.edges[index]), "''"),
            };
            if !flat.is_empty() {
                let kind = if matches!(flat[..], [(a, _), (b, _)] if a == b) { "SEAM_CURVE" } else { "SURFACE_CURVE" };
                // The schema allows two.
                let flat = list(flat.iter().take(2).map(|own| &own.1));
                geometry = writer.add(format!("{kind}('',{geometry},{flat},.CURVE_3D.)"));
            }
            let [start, end] = sewing.edges[index].vertices.map(|vertex| &vertices[vertex]);
            edges.push(writer.add(format!("EDGE_CURVE('',{start},{end},{geometry},.T.)")));
        }
        Self { writer, boundary, names, surfaces, edges }
    }

    pub fn solid(&mut self, solid: &Solid, name: &str) -> Id {
        let outer = self.shell(&solid.outer);
        if solid.voids.is_empty() {
            return self.writer.add(format!("MANIFOLD_SOLID_BREP({name},{outer})"));
        }
        let voids = list(solid.voids.iter().map(|void| {
            let shell = self.shell(void);
            self.writer.add(format!("ORIENTED_CLOSED_SHELL('',*,{shell},.F.)"))
        }));
        self.writer.add(format!("BREP_WITH_VOIDS({name},{outer},{voids})"))
    }

    /// A closed shell must face away from what it encloses, so one that does not is turned over.
    pub fn shell(&mut self, shell: &Shell) -> Id {
        let is_kept = shell.volume >= 0.0;
        let mut faces = Vec::new();
        for face in &shell.faces {
            let mut bounds = Vec::new();
            for &cycle in &face.loops {
                let mut oriented = Vec::new();
                for coedge in &self.boundary.sewing.loops[face.surface][cycle] {
                    if let Some(edge) = coedge.edge.map(|edge| &self.edges[edge]) {
                        oriented.push(
                            self.writer.add(format!("ORIENTED_EDGE('',*,*,{edge},{})", flag(coedge.trim.is_forward))),
                        );
                    }
                }
                let cycle = self.writer.add(format!("EDGE_LOOP('',{})", list(oriented)));
                let kind = if bounds.is_empty() { "FACE_OUTER_BOUND" } else { "FACE_BOUND" };
                bounds.push(self.writer.add(format!("{kind}('',{cycle},{})", flag(is_kept))));
            }
            let has_same_sense = self.boundary.primitives[face.surface].is_none_or(|own| own.has_same_sense);
            faces.push(self.writer.add(format!(
                "ADVANCED_FACE({},{},{},{})",
                quoted(self.names[face.surface]),
                list(bounds),
                self.surfaces[face.surface],
                flag(has_same_sense == is_kept)
            )));
        }
        self.writer.add(format!("{}_SHELL('',{})", if shell.volume == 0.0 { "OPEN" } else { "CLOSED" }, list(faces)))
    }
}

impl Writer {
    fn direction(&mut self, direction: DVec3) -> Id {
        self.add(format!("DIRECTION('',{})", list(direction.to_array().map(real))))
    }

    fn placement(&mut self, placement: &Placement) -> Id {
        let origin = self.point(&placement.origin.to_array());
        let axis = self.direction(placement.axis);
        let reference = self.direction(placement.reference);
        self.add(format!("AXIS2_PLACEMENT_3D('',{origin},{axis},{reference})"))
    }

    fn primitive(&mut self, primitive: &Primitive) -> Id {
        let (kind, sizes) = match primitive.form {
            Form::Plane => ("PLANE", vec![]),
            Form::Cylinder { radius } => ("CYLINDRICAL_SURFACE", vec![radius]),
            Form::Cone { radius, semi_angle } => ("CONICAL_SURFACE", vec![radius, semi_angle]),
            Form::Sphere { radius } => ("SPHERICAL_SURFACE", vec![radius]),
            Form::Torus { major, minor } => ("TOROIDAL_SURFACE", vec![major, minor]),
        };
        let placement = self.placement(&primitive.placement);
        let sizes: String = sizes.into_iter().map(|size| format!(",{}", real(size))).collect();
        self.add(format!("{kind}('',{placement}{sizes})"))
    }

    fn simple_curve(&mut self, simple: &Simple) -> Id {
        match *simple {
            Simple::Line([start, end]) => {
                let point = self.point(&start.to_array());
                let direction = self.direction((end - start).normalize());
                let vector = self.add(format!("VECTOR('',{direction},1.)"));
                self.add(format!("LINE('',{point},{vector})"))
            }
            Simple::Circle(circle) => {
                let placement = self.placement(&circle.placement);
                self.add(format!("CIRCLE('',{placement},{})", real(circle.radius)))
            }
        }
    }
}

//! Writes trimmed faces as the shells and solids of a boundary representation.
//!
//! A face on a NURBS has its edges in the parameter plane too, so that no reader has to project them. One on a plane,
//! cylinder, cone, sphere or torus does not, as is usual: their parameters follow from a point by a formula. An edge
//! is written as a line or a circle only between such faces, since that changes its parameter.

use super::instances::{Id, Writer, flag, list, quoted};
use crate::formats::primitives::{Circle, Form, Placement, Primitive, line_direction};
use crate::formats::solids::{Boundary, Shell, Solid, clamped, edge_curve, parameter_curve};
use crate::formats::words::real;
use crate::surface::Curve;
use glam::DVec3;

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
        let mut surfaces = Vec::new();
        let mut parameter_curves: Vec<Vec<(usize, Id)>> = vec![Vec::new(); sewing.edges.len()];
        for (index, face) in sewing.faces.iter().enumerate() {
            if let Some(primitive) = &boundary.primitives[index] {
                surfaces.push(writer.primitive(primitive));
                continue;
            }
            surfaces.push(writer.surface(&clamped(face)).unwrap_or_default());
            for coedge in sewing.loops[index].iter().flatten() {
                let Some(edge) = coedge.edge else { continue };
                let curve = writer.curve_in(2, &parameter_curve(face, coedge), "''");
                let own = &mut parameter_curves[edge];
                // Of a seam's two curves, the one that the loop runs along comes first.
                let place = if coedge.trim.is_forward { 0 } else { own.len() };
                own.insert(place, (index, writer.parameter_curve(&curve, &surfaces[index], plane)));
            }
        }
        let vertices: Vec<Id> = sewing.vertices.iter().map(|&vertex| writer.vertex(vertex)).collect();
        let mut edges = Vec::new();
        for (edge, flat) in sewing.edges.iter().zip(&parameter_curves) {
            let curve = edge_curve(edge);
            let geometry = if flat.is_empty() {
                writer.simplest_curve(&curve)
            } else {
                let curve = writer.curve(&curve, "''");
                let kind = if matches!(flat[..], [(a, _), (b, _)] if a == b) { "SEAM_CURVE" } else { "SURFACE_CURVE" };
                // The schema allows two.
                writer.add(format!("{kind}('',{curve},{},.CURVE_3D.)", list(flat.iter().take(2).map(|own| &own.1))))
            };
            let [start, end] = edge.vertices.map(|vertex| &vertices[vertex]);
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

    fn simplest_curve(&mut self, curve: &Curve) -> Id {
        if let Some(direction) = line_direction(curve) {
            let start = self.point(&curve.points()[0].to_array());
            let direction = self.direction(direction);
            let vector = self.add(format!("VECTOR('',{direction},1.)"));
            self.add(format!("LINE('',{start},{vector})"))
        } else if let Some(circle) = Circle::of(curve) {
            let placement = self.placement(&circle.placement);
            self.add(format!("CIRCLE('',{placement},{})", real(circle.radius)))
        } else {
            self.curve(curve, "''")
        }
    }
}

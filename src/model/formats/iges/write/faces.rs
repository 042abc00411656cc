//! Writes trimmed faces: a closed shell as a solid (entity 186), and the faces of an open one as trimmed surfaces (144).
//!
//! In a solid, planes, cylinders, cones, spheres and tori are entities 190 to 198. A trimmed surface has no flag to turn
//! one of those over, and fewer programs take them there, so it is always on a NURBS, whose form number names the shape.

use super::entities::{DEPENDENT, INDEPENDENT, PARAMETRIC, Pointer, Writer, curve_values, numbers, surface_values};
use crate::geometry::mesh::Coedge;
use crate::geometry::surface::Curve;
use crate::model::formats::primitives::{Form, Primitive, is_straight};
use crate::model::formats::solids::{
    Boundary, Face, Shell, Solid, clamped, constant_axis, edge_curve, parameter_curve,
};
use crate::model::formats::words::real;
use glam::DVec3;
use std::collections::{BTreeMap, BTreeSet};

/// The two kinds of step in a loop (entity 508).
const EDGE_STEP: usize = 0;
const VERTEX_STEP: usize = 1;

pub struct FaceWriter<'a> {
    pub writer: &'a mut Writer,
    pub boundary: &'a Boundary<'a>,
    pub names: &'a [&'a str],
}

/// A solid's lists of vertices and edges, and where each of the body's stands in them, counting from 1.
struct Lists {
    vertex_list: Pointer,
    vertices: BTreeMap<usize, usize>,
    edge_list: Pointer,
    edges: BTreeMap<usize, usize>,
}

fn coordinates(point: DVec3) -> Vec<String> {
    point.to_array().map(real).into()
}

impl<'a> FaceWriter<'a> {
    pub fn trimmed_surface(&mut self, face: &Face) -> Pointer {
        let sewing = &self.boundary.sewing;
        let surface = self.nurbs(face);
        let mut values = vec![surface, 1, face.loops.len() - 1];
        for coedges in self.loops(face) {
            let mut flat = Vec::new();
            let mut in_space = Vec::new();
            for coedge in coedges {
                let directed = |curve: Curve| if coedge.trim.is_forward { curve } else { curve.reversed() };
                let curve = directed(parameter_curve(&sewing.faces[face.surface], coedge));
                flat.push(self.writer.entity(126, 0, PARAMETRIC, curve_values(&curve)));
                if let Some(edge) = coedge.edge {
                    in_space.push(self.curve(&directed(edge_curve(&sewing.edges[edge]))));
                }
            }
            let flat = self.composite(&flat, PARAMETRIC);
            let in_space = self.composite(&in_space, DEPENDENT);
            // The parameter curve is the preferred one, for it alone runs along poles.
            values.push(self.writer.entity(142, 0, DEPENDENT, numbers(&[0, surface, flat, in_space, 1])));
        }
        self.writer.named(144, 0, INDEPENDENT, numbers(&values), self.names[face.surface])
    }

    pub fn solid(&mut self, solid: &Solid, name: &str) -> Pointer {
        let lists = self.lists(solid);
        let mut values =
            vec![self.shell(&solid.outer, &lists), usize::from(solid.outer.volume > 0.0), solid.voids.len()];
        for void in &solid.voids {
            values.extend([self.shell(void, &lists), 1]);
        }
        self.writer.named(186, 0, INDEPENDENT, numbers(&values), name)
    }

    fn loops(&self, face: &Face) -> Vec<&'a [Coedge<'a>]> {
        face.loops.iter().map(|&cycle| &self.boundary.sewing.loops[face.surface][cycle][..]).collect()
    }

    /// Programs disagree on the parameters of these entities, so they go without parameter curves. On a sphere or a
    /// torus, readers then mistake the sides of a seam, unless all edges are parallels and meridians.
    fn primitive_of(&self, face: &Face) -> Option<Primitive> {
        let is_plain = || self.loops(face).into_iter().flatten().all(|coedge| constant_axis(coedge).is_some());
        let primitive = self.boundary.primitives[face.surface];
        primitive.filter(|primitive| !matches!(primitive.form, Form::Sphere { .. } | Form::Torus { .. }) || is_plain())
    }

    fn lists(&mut self, solid: &Solid) -> Lists {
        let sewing = &self.boundary.sewing;
        let faces = solid.voids.iter().chain([&solid.outer]).flat_map(|shell| &shell.faces);
        let edges: BTreeSet<usize> =
            faces.flat_map(|face| self.loops(face)).flatten().filter_map(|own| own.edge).collect();
        let vertices: BTreeSet<usize> = edges.iter().flat_map(|&edge| sewing.edges[edge].vertices).collect();
        let edges: BTreeMap<usize, usize> = edges.into_iter().zip(1..).collect();
        let vertices: BTreeMap<usize, usize> = vertices.into_iter().zip(1..).collect();

        let mut values = numbers(&[vertices.len()]);
        values.extend(vertices.keys().flat_map(|&vertex| coordinates(sewing.vertices[vertex])));
        let vertex_list = self.writer.entity(502, 1, DEPENDENT, values);
        let mut values = vec![edges.len()];
        for edge in edges.keys().map(|&edge| &sewing.edges[edge]) {
            let [start, end] = edge.vertices.map(|vertex| vertices[&vertex]);
            let curve = self.curve(&self.boundary.curve_between_vertices(edge));
            values.extend([curve, vertex_list, start, vertex_list, end]);
        }
        Lists { vertex_list, vertices, edge_list: self.writer.entity(504, 1, DEPENDENT, numbers(&values)), edges }
    }

    fn shell(&mut self, shell: &Shell, lists: &Lists) -> Pointer {
        let mut members = vec![shell.faces.len()];
        for face in &shell.faces {
            let primitive = self.primitive_of(face);
            let surface = match primitive {
                Some(primitive) => self.primitive(&primitive),
                None => self.nurbs(face),
            };
            let mut values = vec![surface, face.loops.len(), 1];
            for coedges in self.loops(face) {
                values.push(self.cycle(face, coedges, lists));
            }
            members.push(self.writer.named(510, 1, DEPENDENT, numbers(&values), self.names[face.surface]));
            members.push(usize::from(primitive.is_none_or(|primitive| primitive.has_same_sense)));
        }
        self.writer.entity(514, 1, DEPENDENT, numbers(&members))
    }

    /// It has the face on its left as seen from the normal of the surface that is written.
    fn cycle(&mut self, face: &Face, coedges: &[Coedge], lists: &Lists) -> Pointer {
        let primitive = self.primitive_of(face);
        let has_same_sense = primitive.is_none_or(|primitive| primitive.has_same_sense);
        let mut steps = Vec::new();
        for coedge in coedges {
            let mut step = match coedge.edge {
                Some(edge) => vec![EDGE_STEP, lists.edge_list, lists.edges[&edge]],
                None if primitive.is_some() => continue,
                None => vec![VERTEX_STEP, lists.vertex_list, lists.vertices[&coedge.vertex]],
            };
            step.push(usize::from(coedge.trim.is_forward == has_same_sense));
            if primitive.is_some() {
                step.push(0);
            } else {
                let curve = parameter_curve(&self.boundary.sewing.faces[face.surface], coedge);
                step.extend([1, 0, self.writer.entity(126, 0, PARAMETRIC, curve_values(&curve))]);
            }
            steps.push(step);
        }
        if !has_same_sense {
            steps.reverse();
        }
        // Open CASCADE loses its way round a loop with poles unless that starts at one.
        let first_pole = steps.iter().position(|step| step[0] == VERTEX_STEP).unwrap_or(0);
        steps.rotate_left(first_pole);
        self.writer.entity(508, 1, DEPENDENT, numbers(&[vec![steps.len()], steps.concat()].concat()))
    }

    fn composite(&mut self, curves: &[Pointer], status: &str) -> Pointer {
        match curves {
            &[only] => only,
            _ => self.writer.entity(102, 0, status, numbers(&[&[curves.len()], curves].concat())),
        }
    }

    fn curve(&mut self, curve: &Curve) -> Pointer {
        if is_straight(curve) {
            return self.writer.entity(110, 0, DEPENDENT, curve.ends().map(coordinates).concat());
        }
        self.writer.entity(126, 0, DEPENDENT, curve_values(curve))
    }

    fn nurbs(&mut self, face: &Face) -> Pointer {
        let form = match self.boundary.primitives[face.surface].map(|own| own.form) {
            None => 0,
            Some(Form::Plane) => 1,
            Some(Form::Cylinder { .. }) => 2,
            Some(Form::Cone { .. }) => 3,
            Some(Form::Sphere { .. }) => 4,
            Some(Form::Torus { .. }) => 5,
        };
        let values = surface_values(&clamped(&self.boundary.sewing.faces[face.surface]));
        self.writer.entity(128, form, DEPENDENT, values.unwrap_or_default())
    }

    fn primitive(&mut self, &Primitive { form, placement, .. }: &Primitive) -> Pointer {
        let origin = self.writer.entity(116, 0, DEPENDENT, [coordinates(placement.origin), numbers(&[0])].concat());
        let [axis, reference] = [placement.axis, placement.reference]
            .map(|direction| self.writer.entity(123, 0, "00010200", coordinates(direction)).to_string());
        let (kind, middle) = match form {
            Form::Plane => (190, vec![axis]),
            Form::Cylinder { radius } => (192, vec![axis, real(radius)]),
            Form::Cone { radius, semi_angle } => (194, vec![axis, real(radius), real(semi_angle.to_degrees())]),
            Form::Sphere { radius } => (196, vec![real(radius), axis]),
            Form::Torus { major, minor } => (198, vec![axis, real(major), real(minor)]),
        };
        self.writer.entity(kind, 1, DEPENDENT, [numbers(&[origin]), middle, vec![reference]].concat())
    }
}

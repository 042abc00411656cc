//! Triangle meshes for programs that know no splines: OBJ, STL, PLY and glTF.

use super::Fault;
use super::obj::{coordinates, heading, opening};
use super::products::{Product, products};
use super::words::real;
use crate::geometry::analysis::{Curvature, curvature_at, normal_at};
use crate::geometry::mesh::{MAX_TRIANGLES, Tessellation};
use crate::geometry::surface::Surface;
use crate::model::document::Document;
use crate::model::document::{Object, ObjectId};
use base64::Engine;
use glam::{DVec2, DVec3, Vec3};
use serde_json::{Value, json};
use std::collections::HashSet;
use std::fmt::Write;

/// One object, or all faces of a part. Each face has its own vertices along an edge, for their normals differ.
struct Mesh<'a> {
    name: &'a str,
    /// Curvature that is undefined, as at a cone's tip, is given as zero.
    vertices: Vec<(DVec3, Curvature)>,
    triangles: Vec<[usize; 3]>,
}

impl Mesh<'_> {
    fn add(&mut self, surface: &Surface, mesh: &Tessellation) {
        let first = self.vertices.len();
        for vertex in &mesh.vertices {
            let patch = &surface.patches()[vertex.patch];
            let curvature = curvature_at(patch, vertex.at).unwrap_or_else(|| {
                let nearby = || patch.jet(vertex.at.lerp(DVec2::splat(0.5), 0.01)).area_vector().normalize_or(DVec3::Z);
                Curvature { normal: normal_at(patch, vertex.at).unwrap_or_else(nearby), gaussian: 0.0, mean: 0.0 }
            });
            self.vertices.push((vertex.position, curvature));
        }
        self.triangles.extend(mesh.triangles.iter().map(|triangle| triangle.vertices.map(|vertex| first + vertex)));
    }
}

pub struct Facets<'a> {
    document: &'a Document,
    tolerance: f64,
    meshes: Vec<Mesh<'a>>,
}

impl<'a> Facets<'a> {
    pub fn of(document: &'a Document, tolerance: f64) -> Result<Self, Fault> {
        let too_fine = || {
            Fault(format!(
                "a chord tolerance of {tolerance:e} needs more than the limit of {MAX_TRIANGLES} triangles; choose a larger one"
            ))
        };
        let mut meshes = Vec::new();
        let mut allowed = MAX_TRIANGLES;
        for product in products(document) {
            let Product::Body(body) = product else { continue };
            let mut mesh = Mesh { name: body.name, vertices: Vec::new(), triangles: Vec::new() };
            let sewn = Tessellation::sewn(&body.faces, tolerance, allowed).ok_or_else(too_fine)?;
            for (face, own) in body.faces.iter().zip(&sewn) {
                mesh.add(face, own);
            }
            for (_, surface) in body.loose {
                let left = allowed - mesh.triangles.len();
                mesh.add(surface, &Tessellation::within(surface, tolerance, left).ok_or_else(too_fine)?);
            }
            allowed -= mesh.triangles.len();
            meshes.push(mesh);
        }
        meshes.retain(|mesh| !mesh.triangles.is_empty());
        Ok(Self { document, tolerance, meshes })
    }

    /// For the formats that have no curves.
    pub fn without_curves(self, warnings: &mut Vec<String>) -> Result<Self, Fault> {
        // The curves that a surface was made from are not missed.
        let constructions = self.document.objects.iter().filter_map(Object::construction);
        let used: HashSet<ObjectId> = constructions.flat_map(|made| &made.inputs).map(|input| input.id).collect();
        let curves =
            self.document.visible().filter(|object| object.curve().is_some() && !used.contains(&object.id)).count();
        warnings.extend(
            (curves > 0).then(|| format!("this format takes surfaces only, so curves were left out: {curves}")),
        );
        if self.meshes.is_empty() {
            Err(Fault("there is no surface to write, and this format takes no curves".into()))
        } else {
            Ok(self)
        }
    }

    fn triangle_count(&self) -> usize {
        self.meshes.iter().map(|mesh| mesh.triangles.len()).sum()
    }

    pub fn obj(&self) -> String {
        let (mut text, mut first) = (opening(self.document.units), 1);
        for mesh in &self.meshes {
            text += &heading(mesh.name);
            for (position, curvature) in &mesh.vertices {
                let _ = writeln!(
                    text,
                    "v {}\nvn {:.6} {:.6} {:.6}",
                    coordinates(*position),
                    curvature.normal.x,
                    curvature.normal.y,
                    curvature.normal.z
                );
            }
            for [a, b, c] in mesh.triangles.iter().map(|triangle| triangle.map(|vertex| first + vertex)) {
                let _ = writeln!(text, "f {a}//{a} {b}//{b} {c}//{c}");
            }
            first += mesh.vertices.len();
        }
        for (object, curve) in self.document.visible().filter_map(|object| Some((object, object.curve()?))) {
            let points = curve.polyline(self.tolerance);
            text += &heading(&object.name);
            text.extend(points.iter().map(|&point| format!("v {}\n", coordinates(point))));
            let _ = writeln!(
                text,
                "l{}",
                (first..first + points.len()).map(|vertex| format!(" {vertex}")).collect::<String>()
            );
            first += points.len();
        }
        text
    }

    /// Binary, unless single precision would break the tolerance, as at site coordinates.
    pub fn stl(&self) -> Vec<u8> {
        let triangles = self
            .meshes
            .iter()
            .flat_map(|mesh| mesh.triangles.iter().map(|triangle| triangle.map(|vertex| mesh.vertices[vertex].0)));
        let with_normals = triangles.map(|[a, b, c]| [(b - a).cross(c - a).normalize_or_zero(), a, b, c]);
        let bounds = self.document.bounds();
        if f64::from(f32::EPSILON) * (bounds.centre().length() + bounds.diagonal()) > 0.1 * self.tolerance {
            let facet = |vectors: [DVec3; 4]| {
                let [n, a, b, c] = vectors.map(|vector| format!("{:e} {:e} {:e}", vector.x, vector.y, vector.z));
                format!("facet normal {n}\nouter loop\nvertex {a}\nvertex {b}\nvertex {c}\nendloop\nendfacet\n")
            };
            return format!("solid soapfilm\n{}endsolid soapfilm\n", with_normals.map(facet).collect::<String>())
                .into();
        }
        let mut bytes: Vec<u8> = format!("{:80}", format!("Soapfilm; units: {}", self.document.units.symbol())).into();
        bytes.extend((self.triangle_count() as u32).to_le_bytes());
        for vectors in with_normals {
            bytes.extend(
                vectors
                    .into_iter()
                    .flat_map(|vector| vector.as_vec3().to_array())
                    .flat_map(f32::to_le_bytes)
                    .chain([0; 2]),
            );
        }
        bytes
    }

    pub fn ply(&self) -> String {
        let vertices = || self.meshes.iter().flat_map(|mesh| &mesh.vertices);
        let mut text = format!(
            "ply\nformat ascii 1.0\ncomment Written by Soapfilm; units: {}\nelement vertex {}\n",
            self.document.units.symbol(),
            vertices().count()
        );
        text.extend(
            ["x", "y", "z", "nx", "ny", "nz", "gaussian_curvature", "mean_curvature"]
                .map(|name| format!("property double {name}\n")),
        );
        let _ = writeln!(
            text,
            "element face {}\nproperty list uchar int vertex_indices\nend_header",
            self.triangle_count()
        );
        for (position, Curvature { normal, gaussian, mean }) in vertices() {
            let _ = writeln!(
                text,
                "{} {:.6} {:.6} {:.6} {gaussian:.9e} {mean:.9e}",
                position.to_array().map(real).join(" "),
                normal.x,
                normal.y,
                normal.z
            );
        }
        let mut first = 0;
        for mesh in &self.meshes {
            text.extend(
                mesh.triangles.iter().map(|[a, b, c]| format!("3 {} {} {}\n", first + a, first + b, first + c)),
            );
            first += mesh.vertices.len();
        }
        text
    }

    /// In metres with Y up, as glTF prescribes. Each node is placed at its mesh, which keeps digits.
    fn gltf_parts(&self) -> (Value, Vec<u8>) {
        let (scale, upright) =
            (self.document.units.millimetres() / 1e3, |point: DVec3| DVec3::new(point.x, point.z, -point.y));
        let (mut data, [mut views, mut accessors, mut meshes, mut nodes]) =
            (Vec::new(), [const { Vec::<Value>::new() }; 4]);
        for (index, mesh) in self.meshes.iter().enumerate() {
            let origin = mesh.vertices[0].0;
            let positions: Vec<Vec3> =
                mesh.vertices.iter().map(|(position, _)| (scale * upright(position - origin)).as_vec3()).collect();
            let normals: Vec<Vec3> =
                mesh.vertices.iter().map(|(_, curvature)| upright(curvature.normal).as_vec3()).collect();
            let floats = |vectors: &[Vec3]| {
                vectors.iter().flat_map(Vec3::to_array).flat_map(f32::to_le_bytes).collect::<Vec<u8>>()
            };
            let indices: Vec<u8> =
                mesh.triangles.iter().flatten().flat_map(|&vertex| (vertex as u32).to_le_bytes()).collect();
            for (bytes, kind, component, width, target) in [
                (floats(&positions), "VEC3", 5126, 12, 34962),
                (floats(&normals), "VEC3", 5126, 12, 34962),
                (indices, "SCALAR", 5125, 4, 34963),
            ] {
                accessors.push(json!({"bufferView": views.len(), "componentType": component, "count": bytes.len() / width, "type": kind}));
                views.push(json!({"buffer": 0, "byteOffset": data.len(), "byteLength": bytes.len(), "target": target}));
                data.extend(bytes);
            }
            accessors[3 * index]["min"] = json!(positions.iter().copied().fold(Vec3::ZERO, Vec3::min).to_array());
            accessors[3 * index]["max"] = json!(positions.iter().copied().fold(Vec3::ZERO, Vec3::max).to_array());
            meshes.push(json!({"name": mesh.name, "primitives": [{"attributes": {"POSITION": 3 * index, "NORMAL": 3 * index + 1}, "indices": 3 * index + 2, "material": 0}]}));
            nodes.push(json!({"name": mesh.name, "mesh": index, "translation": (scale * upright(origin)).to_array()}));
        }
        let root = json!({
            "asset": {"version": "2.0", "generator": "Soapfilm"},
            "scene": 0, "scenes": [{"nodes": (0..nodes.len()).collect::<Vec<_>>()}], "nodes": nodes, "meshes": meshes,
            "materials": [{"doubleSided": true, "pbrMetallicRoughness": {"metallicFactor": 0.0, "roughnessFactor": 0.5}}],
            "accessors": accessors, "bufferViews": views, "buffers": [{"byteLength": data.len()}],
        });
        (root, data)
    }

    pub fn gltf(&self) -> String {
        let (mut root, data) = self.gltf_parts();
        root["buffers"][0]["uri"] =
            format!("data:application/octet-stream;base64,{}", base64::prelude::BASE64_STANDARD.encode(data)).into();
        root.to_string()
    }

    pub fn glb(&self) -> Vec<u8> {
        let (root, data) = self.gltf_parts();
        let mut text = root.to_string().into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        let length = |length: usize| (length as u32).to_le_bytes();
        [
            b"glTF",
            &length(2)[..],
            &length(28 + text.len() + data.len()),
            &length(text.len()),
            b"JSON",
            &text,
            &length(data.len()),
            b"BIN\0",
            &data,
        ]
        .concat()
    }
}

//! The DXF entities that are polygons: `3DFACE`, `MESH`, and the two kinds of `POLYLINE` that are meshes.

use super::entity::{Entity, Flaw};
use crate::geometry::spline::GeometryError;
use crate::geometry::surface::{Cage, Scheme, Surface};
use crate::model::formats::{Fault, words};
use glam::DVec3;
use std::collections::HashMap;

/// The bits of a polyline's group 70.
const CLOSED_ALONG_M: usize = 1;
const POLYGON_MESH: usize = 16;
const CLOSED_ALONG_N: usize = 32;
const POLYFACE_MESH: usize = 64;
/// The bits of a vertex's group 70.
const FITTED_VERTEX: usize = 8;
const MESH_VERTEX: usize = 64;
/// An outline that turns by more than 65° has a corner. One of six or more equal sides stands for a round one.
const CORNER_TURN: f64 = 1.134;

/// Every index in `faces` names one of the `points`.
#[derive(Default)]
pub struct Polygons {
    pub points: Vec<DVec3>,
    pub faces: Vec<Vec<usize>>,
    pub has_creases: bool,
    /// Whether it is a grid or a subdivision cage, and not a set of flat facets.
    pub is_control_net: bool,
}

/// `3DFACE` entities, each of which lists its own corners, gathered into one mesh.
#[derive(Default)]
pub struct LooseFaces {
    pub polygons: Polygons,
    index_of: HashMap<[u64; 3], usize>,
}

impl LooseFaces {
    /// A triangle repeats its third corner, or has no fourth.
    pub fn add(&mut self, entity: &Entity) -> Result<(), Fault> {
        let mut face = Vec::new();
        for code in 10..=13 {
            let Some(&corner) = entity.points(code)?.first() else { continue };
            let points = &mut self.polygons.points;
            // Adding zero makes −0 equal to 0.
            let index = *self.index_of.entry((corner + 0.0).to_array().map(f64::to_bits)).or_insert(points.len());
            if index == points.len() {
                points.push(corner);
            }
            face.push(index);
        }
        self.polygons.faces.push(face);
        Ok(())
    }
}

/// The smooth surface on a sound cage. `keeps_corners` holds the outline's sharp corners, however many faces meet there.
pub fn surface(points: Vec<DVec3>, faces: &[Vec<usize>], keeps_corners: bool) -> Result<Surface, GeometryError> {
    let cage = Cage::new(points.len(), faces, None)?;
    let is_sharp = |vertex: usize| {
        cage.boundary_neighbours(vertex).is_some_and(|[before, after]| {
            (points[vertex] - points[before]).angle_between(points[after] - points[vertex]) > CORNER_TURN
        })
    };
    let corners: Vec<usize> =
        (0..points.len()).filter(|&vertex| cage.is_corner(vertex) || (keeps_corners && is_sharp(vertex))).collect();
    Surface::mesh(points, faces, Scheme::Smooth, Some(&corners))
}

/// The polygons of an entity and its vertices. `None` if it is no mesh.
pub fn read(run: &[Entity]) -> Result<Option<Polygons>, Flaw> {
    let entity = &run[0];
    let vertices: Vec<&Entity> = run.iter().filter(|own| own.kind == "VERTEX").collect();
    let polygons = match entity.kind {
        "MESH" => subdivision_mesh(entity)?,
        "POLYLINE" if entity.has_flag(POLYFACE_MESH)? => polyface_mesh(&vertices)?,
        "POLYLINE" if entity.has_flag(POLYGON_MESH)? => polygon_mesh(entity, &vertices)?,
        _ => return Ok(None),
    };
    if polygons.faces.is_empty() {
        return Err(Flaw::Degenerate("it has no face".into()));
    }
    let count = polygons.points.len();
    if polygons.faces.iter().flatten().any(|&index| index >= count) {
        return Err(Flaw::Degenerate(format!("a face names a vertex beyond the {count} that it has")));
    }
    Ok(Some(polygons))
}

/// Faces are vertex records too. They count from 1, and a minus hides the edge that follows.
fn polyface_mesh(vertices: &[&Entity]) -> Result<Polygons, Fault> {
    let mut polygons = Polygons::default();
    for vertex in vertices {
        if vertex.has_flag(MESH_VERTEX)? {
            polygons.points.push(vertex.point(10)?);
            continue;
        }
        let mut face = Vec::new();
        for code in 71..=74 {
            face.extend(words::whole(vertex.number(code, 0.0)?.abs())?.checked_sub(1));
        }
        polygons.faces.push(face);
    }
    Ok(polygons)
}

/// A grid of M rows of N vertices. A smoothed one lists a finer grid too, which is the one that is drawn.
fn polygon_mesh(entity: &Entity, vertices: &[&Entity]) -> Result<Polygons, Flaw> {
    let mut fitted = Vec::new();
    let mut given = Vec::new();
    for vertex in vertices {
        let list = if vertex.has_flag(FITTED_VERTEX)? { &mut fitted } else { &mut given };
        list.push(vertex.point(10)?);
    }
    let (points, size_code) = if fitted.is_empty() { (given, 71) } else { (fitted, 73) };
    let rows = words::whole(entity.number(size_code, 0.0)?)?;
    let columns = words::whole(entity.number(size_code + 1, 0.0)?)?;
    if points.is_empty() || rows.checked_mul(columns) != Some(points.len()) {
        return Err(Flaw::Degenerate(format!("it has {} vertices for a grid of {rows} by {columns}", points.len())));
    }
    let index = |row: usize, column: usize| row % rows * columns + column % columns;
    let face_rows = rows - usize::from(!entity.has_flag(CLOSED_ALONG_M)?);
    let face_columns = columns - usize::from(!entity.has_flag(CLOSED_ALONG_N)?);
    let mut faces = Vec::new();
    for row in 0..face_rows {
        for column in 0..face_columns {
            faces.push(vec![
                index(row, column),
                index(row + 1, column),
                index(row + 1, column + 1),
                index(row, column + 1),
            ]);
        }
    }
    Ok(Polygons { points, faces, has_creases: false, is_control_net: true })
}

/// The lists share codes, so each is found by the group that counts it: 92 vertices, 93 faces, 94 edges, 95 creases.
fn subdivision_mesh(entity: &Entity) -> Result<Polygons, Flaw> {
    let own = entity.after((100, "AcDbSubDMesh"));
    let points = own.list_after(92, &[10, 20, 30]).points(10)?;
    let mut entries = Vec::new();
    for number in own.list_after(93, &[90]).numbers(90)? {
        entries.push(words::whole(number)?);
    }
    // Without edges, the count of overridden properties follows under the same code.
    entries.truncate(words::whole(own.number(93, 0.0)?)?);

    let mut faces = Vec::new();
    let mut rest = &entries[..];
    while let Some((&size, after)) = rest.split_first() {
        let Some((face, later)) = after.split_at_checked(size) else {
            return Err(Flaw::Degenerate("its list of faces ends within a face".into()));
        };
        faces.push(face.to_vec());
        rest = later;
    }
    let has_creases = own.list_after(95, &[140]).numbers(140)?.iter().any(|&sharpness| sharpness != 0.0);
    Ok(Polygons { points, faces, has_creases, is_control_net: own.number(91, 0.0)? > 0.0 })
}

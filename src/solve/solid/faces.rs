//! Any surface as faces, and faces sorted into bodies.

use crate::geometry::analysis::{hit, normal_at, volume_and_centroid};
use crate::geometry::brep::{Carrier, FacePlan, build_faces, orient_shells};
use crate::geometry::math::{Bounds, Ray, Rule};
use crate::geometry::mesh::Sewing;
use crate::geometry::patch::Side;
use crate::geometry::spline::GeometryError;
use crate::geometry::surface::{Surface, Trim};
use glam::{DVec3, dvec3};

/// Patches whose normals differ by more radians meet in a crease.
pub const CREASE: f64 = 0.01;

pub fn bounds_of(faces: &[Surface]) -> Bounds {
    faces.iter().map(Surface::bounds).fold(Bounds::EMPTY, Bounds::union)
}

/// A clamped NURBS, cut along the knots at which it has a crease.
fn smooth_parts(sheet: &Surface) -> Vec<Surface> {
    let Some(net) = sheet.tensor() else { return Vec::new() };
    let spans = net.knots.each_ref().map(|knots| knots.spans());
    let stops = [0, 1].map(|axis| {
        let knots = &net.knots[axis];
        let mut stops = vec![knots.domain()[0]];
        for (cell, pair) in spans[axis].windows(2).enumerate().filter(|(_, pair)| pair[1] - pair[0] >= knots.degree()) {
            let normal = |cell: usize, across: usize, side: Side| {
                let [row, column] = if axis == 0 { [cell, across] } else { [across, cell] };
                normal_at(&sheet.patches()[row * spans[1].len() + column], side.point(0.5, 0.0))
            };
            let [before, after] = [[Side::Right, Side::Left], [Side::Top, Side::Bottom]][axis];
            let kinks = |across: usize| {
                normal(cell, across, before)
                    .zip(normal(cell + 1, across, after))
                    .is_some_and(|(a, b)| a.distance(b) > CREASE)
            };
            stops.extend((0..spans[1 - axis].len()).any(kinks).then(|| knots.knots()[pair[1]]));
        }
        stops.push(knots.domain()[1]);
        stops
    });
    let mut parts = Vec::new();
    for along_u in stops[0].windows(2) {
        for along_v in stops[1].windows(2) {
            parts.push(net.trimmed(sheet.points(), [[along_u[0], along_u[1]], [along_v[0], along_v[1]]]));
        }
    }
    parts
}

/// The same shape as faces. Those of a surface without a trim have no crease, and are not yet sewn to each other.
pub fn faces_of(surface: &Surface) -> Result<Vec<Surface>, GeometryError> {
    let sheets: Vec<Surface> = surface.untrimmed().sheets().iter().flat_map(smooth_parts).collect();
    if let Some((trim, net)) =
        surface.loops().zip(surface.tensor()).filter(|(trim, _)| !trim.is_whole() || sheets.len() == 1)
    {
        let clamped = net.trimmed(surface.points(), net.knots.each_ref().map(|knots| knots.domain()));
        return Ok(vec![clamped.with_trim(Some(Trim::new(surface.edges().to_vec(), trim.tolerance)))]);
    }
    let least = surface.bounds().resolution() * surface.bounds().diagonal();
    let has_area = |sheet: &Surface| {
        sheet.patches().iter().any(|patch| patch.jet(glam::dvec2(0.4, 0.45)).area_vector().length() > least)
    };
    let plan = |sheet: Surface| FacePlan { is_oriented: true, ..FacePlan::new(Carrier::Spline(sheet), Vec::new()) };
    build_faces(&sheets.into_iter().filter(has_area).map(plan).collect::<Vec<_>>()).into_iter().collect()
}

pub fn turned_over(faces: &[Surface]) -> Vec<Surface> {
    faces.iter().map(Surface::transposed).collect()
}

/// Whether a point lies within closed faces that face outward: a ray from it then first meets one from behind. A ray may
/// slip through an edge, so most of three decide.
fn is_within(faces: &[Surface], point: DVec3) -> bool {
    // No model is likely to have a face or an edge along these.
    const DIRECTIONS: [DVec3; 3] = [dvec3(0.83, 0.47, 0.29), dvec3(-0.37, 0.79, -0.53), dvec3(-0.43, -0.59, 0.71)];
    let leaves = |direction: DVec3| {
        let ray = Ray { origin: point, direction: direction.normalize() };
        let hits = faces.iter().filter_map(|face| Some((face, hit(face, ray)?)));
        let first = hits.min_by(|a, b| a.1.position.distance(point).total_cmp(&b.1.position.distance(point)));
        first.is_some_and(|(face, place)| face.patches()[place.patch].jet(place.at).area_vector().dot(direction) > 0.0)
    };
    DIRECTIONS.into_iter().filter(|&direction| leaves(direction)).count() >= 2
}

/// Whether a shell lies within a body, and does not merely touch it or lie in its box.
fn encloses(body: &[Surface], shell: &[Surface]) -> bool {
    /// A point of each of about so many faces is tried.
    const FACES_TRIED: usize = 6;
    let (bounds, middle) = (bounds_of(body), Rule::midpoints(1));
    shell.iter().step_by(shell.len().div_ceil(FACES_TRIED)).all(|face| {
        let mut points = Vec::new();
        for patch in 0..face.patches().len() {
            face.for_nodes(patch, [&middle; 2], |_, _, jet| points.push(jet.position));
        }
        points.get(points.len() / 2).is_none_or(|&point| bounds.encloses(Bounds::of([point])) && is_within(body, point))
    })
}

/// Each shell, with normals that agree. A closed one faces outward, unless it faces inward and lies in another, whose void it then is.
pub fn bodies(mut faces: Vec<Surface>) -> Vec<Vec<Surface>> {
    let mut shells: Vec<(f64, Vec<Surface>)> = Vec::new();
    for members in orient_shells(&mut faces) {
        let shell: Vec<Surface> = members.into_iter().map(|face| faces[face].clone()).collect();
        let is_closed = Sewing::of(&shell).edges.iter().all(|edge| !edge.is_open());
        shells.push((if is_closed { volume_and_centroid(&shell).0 } else { 0.0 }, shell));
    }
    shells.sort_by(|a, b| b.0.abs().total_cmp(&a.0.abs()));
    let mut bodies: Vec<(f64, Vec<Surface>)> = Vec::new();
    for (volume, shell) in shells {
        let holds = |body: &&mut (f64, Vec<Surface>)| volume < 0.0 && body.0 > -volume && encloses(&body.1, &shell);
        match bodies.iter_mut().rfind(holds) {
            Some(around) => around.1.extend(shell),
            None => bodies.push((volume.abs(), if volume < 0.0 { turned_over(&shell) } else { shell })),
        }
    }
    bodies.into_iter().map(|body| body.1).collect()
}

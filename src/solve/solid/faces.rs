//! Any surface as faces, and faces sorted into bodies.

use crate::geometry::analysis::{normal_at, volume_and_centroid};
use crate::geometry::brep::{Carrier, FacePlan, build_faces, orient_shells};
use crate::geometry::math::Bounds;
use crate::geometry::mesh::Sewing;
use crate::geometry::patch::Side;
use crate::geometry::spline::GeometryError;
use crate::geometry::surface::{Surface, Trim};

/// Patches whose normals differ by more radians meet in a crease.
const CREASE: f64 = 0.01;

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
        let place = shell[0].position_at(shell[0].edges()[0][0].ends()[0]);
        let holds = |body: &&mut (f64, Vec<Surface>)| {
            volume < 0.0 && body.0 > -volume && bounds_of(&body.1).encloses(Bounds::of([place]))
        };
        match bodies.iter_mut().rfind(holds) {
            Some(around) => around.1.extend(shell),
            None => bodies.push((volume.abs(), if volume < 0.0 { turned_over(&shell) } else { shell })),
        }
    }
    bodies.into_iter().map(|body| body.1).collect()
}

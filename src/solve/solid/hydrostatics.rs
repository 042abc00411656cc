//! What a hull displaces under a level waterline.
//!
//! The hull is split there, and the divergence theorem turns each integral over the displaced volume or the waterplane into
//! one over the wetted faces. With h the height above the waterline, and n their outward normal:
//! V = ∫ h n_z dA, the moment of V in x is ∫ x h n_z dA, and the waterplane's area is −∫ n_z dA.

use super::extent::{extreme_points, tight_bounds};
use super::faces::bounds_of;
use super::lines::section;
use super::measures::open_edges;
use super::mirroring::Reflection;
use super::stitching::joined;
use crate::geometry::analysis::integrate;
use crate::geometry::math::{Bounds, Rule, describe_length, describe_point, peak};
use crate::geometry::surface::{Curve, Surface};
use crate::solve::intersect::{Accuracy, Cutter, split};
use crate::solve::optimise::{Monitor, SolveFault};
use glam::{DVec2, DVec3, dvec2};

/// As shares of the size: what lies this near the waterline or the centre plane lies in it, and a waterline that only
/// touches the hull is lowered by the second.
const IN_PLANE: f64 = 3e-4;
const NUDGE: f64 = 1e-6;
/// Openings under water are harmless if they could change the volume by less than this share.
const HARMLESS_LEAK: f64 = 1e-3;
/// The largest station is looked for among so many, and then by so many halvings.
const STATIONS: usize = 12;
const HALVINGS: usize = 10;

/// How a hull floats. Its length lies along x or y, whichever its waterline is longer in.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hydrostatics {
    /// The volume under the waterline.
    pub volume: f64,
    /// The centroid of that volume.
    pub centre_of_buoyancy: DVec3,
    /// The area that the waterline encloses.
    pub waterplane_area: f64,
    /// The centroid of that area.
    pub centre_of_flotation: DVec3,
    /// The area of the hull under the waterline.
    pub wetted_area: f64,
    /// The waterplane's moment of inertia about its lengthwise axis, over the volume.
    pub transverse_bm: f64,
    /// The same about its crosswise axis.
    pub longitudinal_bm: f64,
    /// The volume over length × breadth × draught.
    pub block_coefficient: f64,
    /// The volume over length × the area of the largest station.
    pub prismatic_coefficient: f64,
    /// The length of the waterline.
    pub length: f64,
    /// The breadth of the waterline.
    pub breadth: f64,
    /// The depth of the lowest point under the waterline.
    pub draught: f64,
    /// What is doubtful.
    pub warnings: Vec<String>,
}

/// The shells under the waterline, each facing outward. The inner skin of a thick hull is dry, and is left out.
fn wetted_faces(
    bodies: &[Vec<Surface>],
    level: f64,
    accuracy: Accuracy,
    monitor: &Monitor,
) -> Result<Vec<Surface>, SolveFault> {
    let mut shells = Vec::new();
    for body in bodies {
        let size = bounds_of(body).diagonal();
        let at = |level: f64| split(body, &Cutter::plane(level * DVec3::Z, DVec3::Z), accuracy, &monitor.for_part());
        for piece in at(level).or_else(|error| at(level - NUDGE * size).map_err(|_| error))? {
            let [area, moment, volume] = integrate(&piece.faces, |jet| {
                let (height, normal) = (jet.position.z - level, jet.area_vector());
                [normal.length(), height * normal.length(), height * normal.z]
            });
            if moment < -NUDGE * size * area {
                let faces = if volume < 0.0 { super::faces::turned_over(&piece.faces) } else { piece.faces };
                shells.push((volume.abs(), tight_bounds(&faces), faces));
            }
        }
    }
    let is_dry = |volume: f64, bounds: Bounds| {
        let holds = |around: Bounds| {
            let margin = IN_PLANE * around.diagonal();
            Bounds { min: around.min - margin, max: around.max + margin }.encloses(bounds)
        };
        let is_thick =
            |around: Bounds| around.min.z < bounds.min.z && (bounds.max.z - level).abs() < IN_PLANE * around.diagonal();
        shells.iter().any(|other| {
            other.0 > volume
                && holds(other.1)
                && (is_thick(other.1) || bounds.max.z < level)
                && volume > HARMLESS_LEAK * other.0
        })
    };
    let wet = shells.iter().filter(|shell| !(is_dry(shell.0, shell.1) && leak(&shell.2, level).0 < HARMLESS_LEAK));
    Ok(wet.flat_map(|shell| shell.2.clone()).collect())
}

/// By how much the volume depends on the axis along which it is taken, as a share of it. A closed hull gives zero. Also
/// returns the open edges under water.
fn leak(faces: &[Surface], level: f64) -> (f64, Vec<Curve>) {
    let bounds = bounds_of(faces);
    let origin = bounds.centre().with_z(level);
    let [x, y, z] = integrate(faces, |jet| ((jet.position - origin) * jet.area_vector()).to_array());
    let mut open = open_edges(faces);
    open.retain(|edge| edge.bounds().min.z < level - IN_PLANE * bounds.diagonal());
    (if open.is_empty() { 0.0 } else { (x - z).abs().max((y - z).abs()) / z.abs() }, open)
}

/// The other half of a hull that is open along its centre plane.
fn other_half(faces: &[Surface], open: &[Curve]) -> Option<(Vec<Surface>, usize)> {
    let bounds = tight_bounds(faces);
    let extent = bounds.max - bounds.min;
    let across = usize::from(extent.x >= extent.y);
    for side in [bounds.min, bounds.max] {
        let mirror = Reflection { origin: side, normal: DVec3::AXES[across] };
        let in_plane = open.iter().filter(|edge| {
            edge.points().iter().all(|&point| mirror.height(point).abs() <= 10.0 * IN_PLANE * bounds.diagonal())
        });
        let reach = in_plane.map(Curve::bounds).fold(Bounds::EMPTY, Bounds::union);
        if (reach.max - reach.min)[1 - across] > 0.5 * extent[1 - across] {
            return Some((
                faces.iter().map(|face| face.mapped(|point| mirror.image(point)).transposed()).collect(),
                across,
            ));
        }
    }
    None
}

/// The area of a station, as the integral of its depth across it. All its curves run the same way round.
fn station_area(faces: &[Surface], along: usize, place: f64, level: f64, accuracy: Accuracy, monitor: &Monitor) -> f64 {
    let rule = Rule::gauss(6);
    let mut area = 0.0;
    for curve in section(faces, along, place, accuracy, monitor).unwrap_or_default() {
        for span in curve.breaks().windows(2) {
            for (t, weight) in rule.nodes_in([span[0], span[1]]).into_iter().zip(&rule.weights) {
                let [point, tangent, _] = curve.derivatives(t);
                area += weight * (span[1] - span[0]) * (level - point.z) * tangent[1 - along];
            }
        }
    }
    area.abs()
}

/// The hull's deck may be open. One that is open along its centre plane counts with its mirror image.
pub fn hydrostatics(
    surfaces: &[Surface],
    level: f64,
    accuracy: Accuracy,
    monitor: &Monitor,
) -> Result<Hydrostatics, SolveFault> {
    let bodies = joined(surfaces, None)?;
    let mut faces = wetted_faces(&bodies, level, accuracy, monitor)?;
    if faces.is_empty() {
        return Err(SolveFault::Unsuitable(format!(
            "nothing lies under the waterline at z = {}",
            describe_length(level)
        )));
    }
    let mut warnings = Vec::new();
    let (mut share, mut open) = leak(&faces, level);
    if let Some((image, across)) = other_half(&faces, &open).filter(|_| share > HARMLESS_LEAK) {
        warnings.push(format!(
            "the hull is open along a plane of constant {}, so the figures count its mirror image too",
            ["x", "y"][across]
        ));
        faces = super::stitching::stitched(&[faces, image].concat(), 20.0 * IN_PLANE * bounds_of(surfaces).diagonal());
        (share, open) = leak(&faces, level);
    }
    let bounds = tight_bounds(&faces);
    let size = bounds.diagonal();
    if let Some(edge) = open.first().filter(|_| share > HARMLESS_LEAK) {
        let is_upright =
            |edge: &Curve| (edge.bounds().max - edge.bounds().min).truncate().min_element() <= 10.0 * IN_PLANE * size;
        let top = open.iter().map(|edge| edge.bounds().min.z).fold(f64::NEG_INFINITY, f64::max);
        if let Some(edge) = open
            .iter()
            .find(|edge| !is_upright(edge))
            .filter(|_| bounds.max.z < level - IN_PLANE * size || top > bounds.centre().z)
        {
            return Err(SolveFault::at(
                edge.ends()[0],
                "the hull is open under the waterline",
                "lower the waterline, or close the hull",
            ));
        }
        warnings.push(format!(
            "the hull is open under the waterline, as at {}; the figures take upright walls there",
            describe_point(edge.ends()[0])
        ));
    }
    let origin = bounds.centre().with_z(level);
    let [volume, x, y, z, plane_area, plane_x, plane_y, plane_xx, plane_yy, wetted_area] = integrate(&faces, |jet| {
        let (offset, normal) = (jet.position - origin, jet.area_vector());
        let (column, lid) = (offset.z * normal.z, -normal.z);
        let [x, y, z] = offset.to_array();
        [
            column,
            x * column,
            y * column,
            0.5 * z * column,
            lid,
            x * lid,
            y * lid,
            x * x * lid,
            y * y * lid,
            normal.length(),
        ]
    });
    if volume <= 1e-12 * size.powi(3) {
        return Err(SolveFault::Unsuitable("what lies under the waterline encloses no volume".into()));
    }
    let is_afloat = plane_area > IN_PLANE * IN_PLANE * size * size;
    let flotation = if is_afloat { dvec2(plane_x, plane_y) / plane_area } else { DVec2::ZERO };
    let inertia = if is_afloat { dvec2(plane_xx, plane_yy) - plane_area * flotation * flotation } else { DVec2::ZERO };
    let waterline = open_edges(&faces).into_iter().filter(|edge| edge.bounds().min.z >= level - IN_PLANE * size);
    let outline = Bounds::of(waterline.flat_map(|edge| extreme_points(&edge)));
    let extent = if outline.is_empty() { bounds.max - bounds.min } else { outline.max - outline.min };
    let along = usize::from(extent.y > extent.x);
    let (length, breadth, draught) = (extent[along], extent[1 - along], level - bounds.min.z);
    let halvings = if accuracy == Accuracy::Draft { 1 } else { HALVINGS };
    // The stations lie a little off round shares of the length, where seams are likely.
    let range = [bounds.min[along] + 1.3e-5 * size, bounds.max[along] - 0.7e-5 * size];
    let (_, largest) =
        peak(|place| station_area(&faces, along, place, level, accuracy, monitor), range, STATIONS, halvings);
    monitor.check()?;
    Ok(Hydrostatics {
        volume,
        centre_of_buoyancy: origin + DVec3::new(x, y, z) / volume,
        waterplane_area: if is_afloat { plane_area } else { 0.0 },
        centre_of_flotation: origin + flotation.extend(0.0),
        wetted_area,
        transverse_bm: inertia[1 - along] / volume,
        longitudinal_bm: inertia[along] / volume,
        block_coefficient: volume / (length * breadth * draught),
        prismatic_coefficient: volume / (length * largest),
        length,
        breadth,
        draught,
        warnings,
    })
}

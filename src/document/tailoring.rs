//! What the user has decided of a surface's cutting pattern, and how that follows the surface.

use super::{Document, FilmFrame, Object, ObjectId};
use crate::pattern::{Blank, PatternOptions, Seam};
use glam::{DMat3, DVec3};
use std::collections::HashMap;

/// So many of an object's points are enough to carry its seams along.
const MAX_LANDMARKS: usize = 32;
/// Landmarks in one plane say nothing of the direction across it. This share of their spread stands in.
const LEAST_SPREAD: f64 = 1e-9;

#[derive(Clone, Debug, Default)]
pub struct Tailoring {
    /// `None` lays them automatically.
    pub seams: Option<Vec<Seam>>,
    /// The edges nearest to these points are not compensated.
    pub eased: Vec<DVec3>,
    /// Where the object's points were when these were last brought up to date. They are not saved.
    landmarks: Vec<DVec3>,
}

impl PartialEq for Tailoring {
    fn eq(&self, other: &Self) -> bool {
        self.seams == other.seams && self.eased == other.eased
    }
}

impl Tailoring {
    pub fn is_empty(&self) -> bool {
        self.seams.is_none() && self.eased.is_empty()
    }

    pub(super) fn scale(&mut self, factor: f64) {
        let seams = self.seams.iter_mut().flatten().map(|seam| &mut seam.point);
        for point in seams.chain(&mut self.eased).chain(&mut self.landmarks) {
            *point *= factor;
        }
    }

    /// The affine map that best carries the landmarks near a point to their `new` places (moving least squares): where the
    /// point goes, and the map's matrix.
    fn carried(&self, point: DVec3, new: &[DVec3]) -> (DVec3, DMat3) {
        let distances: Vec<f64> = self.landmarks.iter().map(|own| own.distance_squared(point)).collect();
        let softening = 0.01 * distances.iter().sum::<f64>() / distances.len() as f64;
        let weights: Vec<f64> = distances.iter().map(|distance| softening / (distance + softening)).collect();
        let mean = |points: &[DVec3]| {
            points.iter().zip(&weights).map(|(own, weight)| weight * (own - point)).sum::<DVec3>()
                / weights.iter().sum::<f64>()
        };
        let [from, to] = [mean(&self.landmarks), mean(new)];
        let outer = |a: DVec3, b: DVec3| DMat3::from_cols(a * b.x, a * b.y, a * b.z);
        let mut spread = DMat3::from_diagonal(DVec3::splat(LEAST_SPREAD * softening));
        let mut images = spread;
        for ((old, new), weight) in self.landmarks.iter().zip(new).zip(&weights) {
            let offset = old - point - from;
            spread += outer(weight * offset, offset);
            images += outer(weight * (new - point - to), offset);
        }
        let matrix = Some(images * spread.inverse()).filter(DMat3::is_finite).unwrap_or(DMat3::IDENTITY);
        (point + to - matrix * from, matrix)
    }
}

impl Object {
    fn landmarks(&self) -> Vec<DVec3> {
        let all: Vec<DVec3> = match self.film.as_ref().map(|film| &film.frame) {
            Some(FilmFrame::Curves(parts)) => parts.iter().flat_map(|part| part.curve.points()).copied().collect(),
            Some(FilmFrame::Surface(frame)) => frame.boundary_samples(1),
            None => self.control_points().to_vec(),
        };
        all.iter().copied().step_by(all.len().div_ceil(MAX_LANDMARKS).max(1)).collect()
    }

    /// Moves the seams as the object's points have moved. A change in their number leaves the shape, and so the seams.
    pub(super) fn carry_seams(&mut self) {
        let new = if self.tailoring.is_empty() { Vec::new() } else { self.landmarks() };
        let old = self.tailoring.clone();
        if old.landmarks.len() == new.len() && old.landmarks != new {
            for seam in self.tailoring.seams.iter_mut().flatten() {
                let (point, matrix) = old.carried(seam.point, &new);
                *seam = Seam { point, direction: (matrix * seam.direction).normalize_or(seam.direction) };
            }
            for point in &mut self.tailoring.eased {
                *point = old.carried(*point, &new).0;
            }
        }
        self.tailoring.landmarks = new;
    }
}

impl Document {
    /// The visible surfaces, to be cut.
    pub(crate) fn blanks(&self) -> (Vec<ObjectId>, Vec<Blank>) {
        let mut groups = HashMap::new();
        let mut blank = |object: &Object| {
            let next = groups.len();
            let group = *groups.entry(object.part_id().unwrap_or(object.id)).or_insert(next);
            let Tailoring { seams, eased, .. } = object.tailoring.clone();
            Some((
                object.id,
                Blank { name: object.name.clone(), surface: object.surface()?.clone(), group, seams, eased },
            ))
        };
        self.visible().filter_map(&mut blank).unzip()
    }

    /// The saved options, or else a usual roll and weld. Unequal stress has fixed the warp already.
    pub(crate) fn pattern_options(&self) -> PatternOptions {
        const ROLL_MILLIMETRES: f64 = 2500.0;
        const WELD_MILLIMETRES: f64 = 40.0;
        self.cutting.clone().unwrap_or_else(|| {
            let usual = PatternOptions {
                allowance: WELD_MILLIMETRES,
                warp: self.stressed_warp(),
                ..PatternOptions::new(ROLL_MILLIMETRES)
            };
            usual.scaled(1.0 / self.units.millimetres())
        })
    }

    pub(crate) fn stressed_warp(&self) -> Option<[f64; 3]> {
        self.visible().filter_map(Object::fabric).find(|fabric| fabric.ratio != 1.0).map(|fabric| fabric.warp.into())
    }
}

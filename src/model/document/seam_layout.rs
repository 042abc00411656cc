//! What the user has decided of a surface's cutting pattern, and how that follows the surface.

use crate::solve::pattern::Seam;
use glam::{DMat3, DVec3};

/// Landmarks in one plane say nothing of the direction across it. This share of their spread stands in.
const LEAST_SPREAD: f64 = 1e-9;

#[derive(Clone, Debug, Default)]
pub struct SeamLayout {
    /// `None` lays them automatically.
    pub seams: Option<Vec<Seam>>,
    /// The edges nearest to these points are not compensated.
    pub eased: Vec<DVec3>,
    /// Where the object's points were when these were last brought up to date. They are not saved.
    landmarks: Vec<DVec3>,
}

impl PartialEq for SeamLayout {
    fn eq(&self, other: &Self) -> bool {
        self.seams == other.seams && self.eased == other.eased
    }
}

impl SeamLayout {
    pub fn is_empty(&self) -> bool {
        self.seams.is_none() && self.eased.is_empty()
    }

    pub(super) fn scale(&mut self, factor: f64) {
        let seams = self.seams.iter_mut().flatten().map(|seam| &mut seam.point);
        for point in seams.chain(&mut self.eased).chain(&mut self.landmarks) {
            *point *= factor;
        }
    }

    /// Moves the seams as the landmarks have moved. A change in their number leaves the shape, and so the seams.
    pub(super) fn follow(&mut self, new: Vec<DVec3>) {
        if self.landmarks.len() == new.len() && self.landmarks != new {
            let old = self.clone();
            for seam in self.seams.iter_mut().flatten() {
                let (point, matrix) = old.carried(seam.point, &new);
                let plane =
                    seam.plane.map(|normal| (matrix.inverse_or_zero().transpose() * normal).normalize_or(normal));
                *seam = Seam { point, direction: (matrix * seam.direction).normalize_or(seam.direction), plane };
            }
            for point in &mut self.eased {
                *point = old.carried(*point, &new).0;
            }
        }
        self.landmarks = new;
    }

    /// The affine map that best carries the landmarks near a point to their `new` places (moving least squares): where the
    /// point goes, and the map's matrix.
    fn carried(&self, point: DVec3, new: &[DVec3]) -> (DVec3, DMat3) {
        let distances: Vec<f64> = self.landmarks.iter().map(|landmark| landmark.distance_squared(point)).collect();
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

//! Moves the seams that were traced on a mesh onto the true surface, and makes them its geodesics.

use super::preparing::is_at_pole;
use super::track::{Track, TrackKind};
use crate::geometry::analysis::{Curvature, Location, Projector};
use crate::geometry::math::Rule;
use crate::geometry::surface::Surface;
use glam::DVec3;
use std::sync::Arc;

/// The traced seam is near the true one, and each step gains a digit or two.
const STEPS: usize = 3;
/// In radians. Up to the first, one arc gives a length to about 1e-6.
const MAX_TURN: f64 = 0.2;
const TURN_PER_STEP: f64 = 0.05;

/// A point of the true surface.
#[derive(Clone, Copy)]
pub struct Projection {
    pub point: DVec3,
    /// To the top side. It is zero at a pole.
    pub normal: DVec3,
    gaussian: f64,
    location: Location,
}

impl Projection {
    /// The length of the geodesic to a projection nearby: that of the circular arc that turns as the normal does.
    pub fn distance(self, other: Self) -> f64 {
        let (along, chord) = (other.point - self.point).normalize_and_length();
        let is_halved = self.normal == DVec3::ZERO || other.normal == DVec3::ZERO;
        let sine = ((other.normal - self.normal).dot(along) * if is_halved { 1.0 } else { 0.5 }).abs().min(1.0);
        if sine > 0.0 { chord * sine.asin() / sine } else { chord }
    }
}

pub struct TrueSurface {
    surface: Surface,
    projector: Projector,
    side: f64,
}

impl TrueSurface {
    /// `side` is 1 if the normal points to the top side, and else −1.
    pub fn new(surface: &Surface, side: f64) -> Self {
        Self { surface: surface.clone(), projector: Projector::new(surface), side }
    }

    pub fn projection(&self, point: DVec3) -> Projection {
        self.at(self.projector.closest(point))
    }

    /// Of points that follow each other closely.
    pub fn projections(&self, points: impl IntoIterator<Item = DVec3>) -> Vec<Projection> {
        let mut projections: Vec<Projection> = Vec::new();
        for point in points {
            projections
                .push(projections.last().map_or_else(|| self.projection(point), |last| self.onward(last, point)));
        }
        projections
    }

    /// Of a point near a known one.
    fn onward(&self, from: &Projection, point: DVec3) -> Projection {
        // At a pole, the way onward is not known.
        if from.normal == DVec3::ZERO {
            self.projection(point)
        } else {
            self.at(self.projector.closest_from(from.location, point))
        }
    }

    fn at(&self, found: Location) -> Projection {
        let patch = &self.surface.patches()[found.patch];
        let curvature = Curvature::of(&patch.jet(found.at)).filter(|_| !is_at_pole(patch, found.at));
        Projection {
            point: found.position,
            normal: curvature.map_or(DVec3::ZERO, |curvature| self.side * curvature.normal),
            gaussian: curvature.map_or(0.0, |curvature| curvature.gaussian),
            location: found,
        }
    }

    /// The length of the geodesic between two projections, where the normal turns too far for one arc, as beside a cone's tip.
    pub fn curved_distance(&self, from: Projection, to: Projection) -> Option<f64> {
        let turn = from.normal.angle_between(to.normal);
        if from.normal == DVec3::ZERO || to.normal == DVec3::ZERO || turn <= MAX_TURN {
            return None;
        }
        let shares = Rule::trapezoid((turn / TURN_PER_STEP).ceil() as usize).nodes;
        let mut projections = self.projections(shares.iter().map(|&share| from.point.lerp(to.point, share)));
        for _ in 0..2 * STEPS {
            self.straighten(&mut projections, MAX_TURN * from.point.distance(to.point));
        }
        Some(projections.windows(2).map(|pair| pair[0].distance(pair[1])).sum())
    }

    /// Each seam ends on the tracks before it, as they then are. None moves sideways by more than its reach.
    pub fn true_tracks(&self, traced: &[Arc<Track>], reaches: &[f64]) -> Vec<Track> {
        let mut tracks: Vec<Track> = Vec::new();
        for mut track in traced.iter().map(|track| Track::clone(track)) {
            if let TrackKind::Seam { ends } = track.kind {
                let last = track.points.len() - 1;
                let true_ends = ends.map(|ends| ends.map(|(other, share)| tracks[other].at(share)));
                // All of it goes along with its ends, but at a pole it only grows longer.
                let shift = |(other, share): (usize, f64), index: usize| match tracks[other].pole() {
                    Some(_) => DVec3::ZERO,
                    None => tracks[other].at(share) - track.points[index],
                };
                let [first_shift, last_shift] =
                    ends.map_or([DVec3::ZERO; 2], |[start, end]| [shift(start, 0), shift(end, last)]);
                let shifted =
                    |(index, point): (usize, &DVec3)| point + first_shift.lerp(last_shift, index as f64 / last as f64);
                let mut projections = self.projections(track.points.iter().enumerate().map(shifted));
                if let Some(true_ends) = true_ends {
                    [projections[0].point, projections[last].point] = true_ends;
                    let mut left = reaches[tracks.len()];
                    for _ in 0..STEPS {
                        left -= self.straighten(&mut projections, left);
                    }
                }
                track.points = projections.into_iter().map(|projection| projection.point).collect();
            }
            tracks.push(track);
        }
        tracks
    }

    /// One Newton step on the sideways moves a, with the ends held: −a″ − K a = the geodesic curvature (Jacobi's equation).
    /// A positive K is left out, since it makes the equation singular from pole to pole. Returns the largest move, which is at most `reach`.
    fn straighten(&self, projections: &mut [Projection], reach: f64) -> f64 {
        // Thomas's algorithm: each move is its own part, and a share of the next.
        let mut rows = vec![(DVec3::ZERO, 0.0, 0.0)];
        for three in projections.windows(3) {
            let [before, after] = [three[0].point - three[1].point, three[2].point - three[1].point];
            let sideways = three[1].normal.cross(after - before).normalize_or_zero();
            let (_, own, share) = rows[rows.len() - 1];
            let pivot = 2.0 - three[1].gaussian.min(0.0) * before.length() * after.length() - share;
            rows.push((sideways, ((before + after).dot(sideways) + own) / pivot, 1.0 / pivot));
        }
        let mut shift = 0.0;
        let mut moves = Vec::new();
        for (index, (sideways, own, share)) in rows.into_iter().enumerate().skip(1).rev() {
            shift = own + share * shift;
            moves.push((index, shift * sideways));
        }
        let largest = moves.iter().map(|shift| shift.1.length()).fold(f64::MIN_POSITIVE, f64::max);
        for (index, step) in moves {
            projections[index] =
                self.onward(&projections[index], projections[index].point + (reach / largest).min(1.0) * step);
        }
        largest.min(reach)
    }
}

//! A line along which cloth ends: a side of the surface from corner to corner, or a seam.

use glam::DVec3;

#[derive(Clone)]
pub enum TrackKind {
    Edge,
    /// It ends on these places of earlier tracks, unless it is a closed, plane section.
    Seam {
        ends: Option<[(usize, f64); 2]>,
    },
}

/// A polyline whose points lie at even steps of a parameter from 0 to 1.
#[derive(Clone)]
pub struct Track {
    pub points: Vec<DVec3>,
    pub kind: TrackKind,
}

impl Track {
    pub fn is_seam(&self) -> bool {
        matches!(self.kind, TrackKind::Seam { .. })
    }

    /// That of the hole which a pole is opened into stays at the pole.
    pub fn pole(&self) -> Option<DVec3> {
        self.points.iter().all(|&point| point == self.points[0]).then_some(self.points[0])
    }

    pub fn is_closed(&self) -> bool {
        self.points.first() == self.points.last()
    }

    fn steps(&self) -> f64 {
        (self.points.len() - 1) as f64
    }

    pub fn at(&self, share: f64) -> DVec3 {
        let place = self.steps() * if self.is_closed() { share.rem_euclid(1.0) } else { share.clamp(0.0, 1.0) };
        let before = (place as usize).min(self.points.len() - 2);
        self.points[before].lerp(self.points[before + 1], place - before as f64)
    }

    /// By a central difference. It is zero around a pole.
    pub fn tangent(&self, share: f64) -> DVec3 {
        (self.at(share + 1.0 / self.steps()) - self.at(share - 1.0 / self.steps())).normalize_or_zero()
    }

    /// The start of a range and the track's points within it, each with its share of the range.
    pub fn along(&self, [from, to]: [f64; 2]) -> Vec<(f64, DVec3)> {
        const APART: f64 = 1e-6;
        let first = (from.min(to) * self.steps() + APART).ceil() as usize;
        let end = (from.max(to) * self.steps() - APART).ceil() as usize;
        let stop = |index: usize| ((index as f64 / self.steps() - from) / (to - from), self.points[index]);
        let mut stops: Vec<_> = (first..end).map(stop).collect();
        if to < from {
            stops.reverse();
        }
        stops.insert(0, (0.0, self.at(from)));
        stops
    }
}

/// The distance from its start of each point of a polyline.
pub fn lengths_along(points: &[DVec3]) -> Vec<f64> {
    let mut lengths = vec![0.0];
    for pair in points.windows(2) {
        lengths.push(lengths[lengths.len() - 1] + pair[0].distance(pair[1]));
    }
    lengths
}

/// The segment in which rising `totals` reach a value, and the share of that segment.
pub fn place_among(totals: &[f64], value: f64) -> (usize, f64) {
    let before = totals.partition_point(|&total| total < value).clamp(1, totals.len() - 1) - 1;
    let share = (value - totals[before]) / (totals[before + 1] - totals[before]).max(f64::MIN_POSITIVE);
    (before, share.clamp(0.0, 1.0))
}

/// The point at a share of a polyline's length.
pub fn point_along(points: &[DVec3], share: f64) -> DVec3 {
    let lengths = lengths_along(points);
    let (before, share) = place_among(&lengths, share * lengths[lengths.len() - 1]);
    points[before].lerp(points[before + 1], share)
}

/// The distance from a polyline, and the segment and the share of it where that is least.
pub fn nearest_on(points: &[DVec3], target: DVec3) -> (f64, usize, f64) {
    let mut nearest = (f64::INFINITY, 0, 0.0);
    for (index, pair) in points.windows(2).enumerate() {
        let step = pair[1] - pair[0];
        let share = ((target - pair[0]).dot(step) / step.length_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        let distance = target.distance(pair[0] + share * step);
        if distance < nearest.0 {
            nearest = (distance, index, share);
        }
    }
    nearest
}

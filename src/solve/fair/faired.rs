//! What fairing gives, and the warnings that a large move calls for.

use super::local::Dent;
use crate::geometry::math::{Bounds, Rule, describe_length, describe_point};
use crate::geometry::surface::Surface;
use glam::DVec3;

/// A move of more than this share of the model's size is always named.
const NOTABLE: f64 = 3e-4;
/// Further large moves are only counted.
const MAX_NAMED: usize = 10;

/// A faired surface, and how it differs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Faired {
    /// The same net, with its free points moved.
    pub surface: Surface,
    /// No point of the surface moved further.
    pub max_deviation: f64,
    /// The point of the given surface that moved furthest, if any did.
    pub moved_most_at: Option<DVec3>,
    /// The fairness number before: lower is fairer, and zero means constant mean curvature.
    pub fairness_before: f64,
    /// The fairness number after.
    pub fairness_after: f64,
    /// The dents that were found on it: the certain ones first, and then the deepest.
    pub dents: Vec<Dent>,
    /// Why the result is less than was asked for.
    pub warnings: Vec<String>,
}

impl Faired {
    pub(super) fn unchanged(surface: &Surface, fairness: f64) -> Self {
        Self {
            surface: surface.clone(),
            max_deviation: 0.0,
            moved_most_at: None,
            fairness_before: fairness,
            fairness_after: fairness,
            dents: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// The moves of all results that are large for a model of them, the largest first: each with its place, and its words.
    pub(crate) fn notable_moves(results: &[Self], unit: &str) -> Vec<(DVec3, String)> {
        let moves: Vec<(DVec3, f64)> =
            results.iter().filter_map(|result| Some((result.moved_most_at?, result.max_deviation))).collect();
        if moves.is_empty() {
            return Vec::new();
        }
        let bounds = results.iter().map(|result| extent(&result.surface)).fold(Bounds::EMPTY, Bounds::union);
        notable_moves(moves, bounds.diagonal(), "surface", unit)
    }
}

/// The box around a face itself. That of its net may be far larger.
fn extent(face: &Surface) -> Bounds {
    let mut places = face.boundary_places(&Rule::midpoints(2).nodes);
    places.extend(face.anchors().into_iter().flatten().filter(|&(patch, at)| face.holds(patch, at)));
    Bounds::of(places.into_iter().map(|(patch, at)| face.patches()[patch].position(at)))
}

/// `moves` has each shape's largest, with its place.
pub fn notable_moves(mut moves: Vec<(DVec3, f64)>, size: f64, noun: &str, unit: &str) -> Vec<(DVec3, String)> {
    moves.retain(|shift| shift.1 > NOTABLE * size);
    moves.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut named = Vec::new();
    for (index, &(place, length)) in moves.iter().take(MAX_NAMED).enumerate() {
        let mut words = format!("the {noun} moved by {} {unit} at {}", describe_length(length), describe_point(place));
        if index + 1 == MAX_NAMED && moves.len() > MAX_NAMED {
            words += &format!(", and {} more moved by less", moves.len() - MAX_NAMED);
        }
        named.push((place, words));
    }
    named
}

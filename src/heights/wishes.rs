//! How smoothly a fill is to meet each neighbour. A wish is tied to a place, so that it outlasts changes of the hole.

use super::holes::Hole;
use crate::analysis::Continuity;
use glam::DVec3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EdgeWish {
    /// The edge's middle.
    pub point: DVec3,
    pub continuity: Continuity,
}

impl Hole {
    /// For each edge, the nearest of the wishes.
    pub fn wanted(&self, wishes: &[EdgeWish]) -> Vec<Continuity> {
        let nearest =
            |middle: DVec3| wishes.iter().min_by(|a, b| a.point.distance(middle).total_cmp(&b.point.distance(middle)));
        self.edges
            .iter()
            .map(|edge| nearest(edge.middle()).map_or(Continuity::default(), |wish| wish.continuity))
            .collect()
    }
}

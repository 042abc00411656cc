//! Weighted sums of a cage's vertices.

/// A weighted sum of vertices. A vertex may stand more than once.
pub type Blend = Vec<(usize, f64)>;

pub fn scaled(blend: &[(usize, f64)], factor: f64) -> impl Iterator<Item = (usize, f64)> + '_ {
    blend.iter().map(move |&(vertex, share)| (vertex, factor * share))
}

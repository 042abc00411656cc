//! Tells a feature from strays. Strays lie off the surface among points that lie on it; in a feature, all points lie off.

use crate::solve::skin::base::Base;
use glam::DVec2;
use std::collections::{HashMap, HashSet};

/// The base is divided into squares of about so many points, and a square tells something if it has the second number.
const POINTS_PER_SQUARE: f64 = 8.0;
const LEAST_POINTS: usize = 4;

#[derive(Clone, Default)]
pub struct Features {
    side: f64,
    /// Those whose points all lie far off.
    squares: HashSet<[i64; 2]>,
}

impl Features {
    /// From places in the chart, each with whether it lies far off.
    pub fn new(base: &Base, points: impl ExactSizeIterator<Item = (DVec2, bool)>) -> Self {
        let side = (POINTS_PER_SQUARE * base.extent().element_product() / points.len() as f64).sqrt();
        let mut found = Self { side, squares: HashSet::new() };
        let mut counts: HashMap<[i64; 2], [usize; 2]> = HashMap::new();
        for (point, is_far) in points {
            counts.entry(found.square_of(point)).or_default()[usize::from(is_far)] += 1;
        }
        counts.retain(|_, [near, far]| *near == 0 && *far >= LEAST_POINTS);
        found.squares = counts.into_keys().collect();
        found
    }

    fn square_of(&self, point: DVec2) -> [i64; 2] {
        (point / self.side).floor().as_i64vec2().to_array()
    }

    pub fn is_empty(&self) -> bool {
        self.squares.is_empty()
    }

    /// Whether it lies in a feature, or on its skirt.
    pub fn hold(&self, point: DVec2) -> bool {
        let [x, y] = self.square_of(point);
        let around = |step: i64| [x.saturating_add(step / 3 - 1), y.saturating_add(step % 3 - 1)];
        !self.is_empty() && (0..9).any(|step| self.squares.contains(&around(step)))
    }
}

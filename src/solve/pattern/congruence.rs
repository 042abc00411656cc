//! Which panels have the same shape, and which are each other's mirror image.

use super::panel::Panel;
use super::track::{lengths_along, nearest_on};
use crate::geometry::math::polygon;
use glam::{DVec2, DVec3};

/// Outlines are equal if they lie within this share of their length round: 2 mm on a panel 5 m long.
const TOLERANCE: f64 = 2e-4;
/// On a slender plate that would be a visible share of its width, so they must lie within this share of that too.
const TOLERANCE_IN_WIDTHS: f64 = 0.02;
const SAMPLES: usize = 64;

struct Shape {
    /// The cut outline, closed.
    cut: Vec<DVec3>,
    /// The sewing line with the length up to each point, and the length up to each corner.
    line: Vec<DVec2>,
    lengths: Vec<f64>,
    corners: Vec<f64>,
    areas: [f64; 2],
}

impl Shape {
    fn of(panel: &Panel) -> Self {
        let (mut line, mut starts) = (Vec::new(), Vec::new());
        for edge in panel.loops().next().unwrap_or_default() {
            line.pop();
            starts.push(line.len());
            line.extend(panel.line(edge));
        }
        let lengths = lengths_along(&line.iter().map(|point| point.extend(0.0)).collect::<Vec<_>>());
        let cut = panel
            .cut
            .iter()
            .take(1)
            .flat_map(|cut| cut.iter().chain(cut.first()))
            .map(|point| point.extend(0.0))
            .collect();
        let areas = [panel.flat_area(), panel.cut.iter().map(|outline| polygon::signed_area(outline)).sum()];
        Self { cut, corners: starts.into_iter().map(|start| lengths[start]).collect(), line, lengths, areas }
    }

    fn perimeter(&self) -> f64 {
        self.lengths[self.lengths.len() - 1]
    }

    /// Even points round it from a `start`: forward, or backward and mirrored.
    fn samples(&self, start: f64, sense: f64) -> Vec<DVec2> {
        let point = |step: usize| {
            let along = (start + sense * self.perimeter() * step as f64 / SAMPLES as f64).rem_euclid(self.perimeter());
            let (before, share) = super::track::place_among(&self.lengths, along);
            self.line[before].lerp(self.line[before + 1], share) * DVec2::new(1.0, sense)
        };
        (0..SAMPLES).map(point).collect()
    }

    /// With a `sense` of −1, whether it is the other's mirror image.
    fn matches(&self, other: &Self, sense: f64) -> bool {
        let width = 2.0 * self.areas[0] / self.perimeter();
        let tolerance = (TOLERANCE * self.perimeter()).min(TOLERANCE_IN_WIDTHS * width);
        let is_near = |index: usize| (self.areas[index] - other.areas[index]).abs() < tolerance * self.perimeter();
        if (self.perimeter() - other.perimeter()).abs() > 4.0 * tolerance
            || !is_near(0)
            || !is_near(1)
            || other.cut.len() < 2
        {
            return false;
        }
        let centre = |points: &[DVec2]| points.iter().sum::<DVec2>() / SAMPLES as f64;
        let pairs = self.corners.iter().take(2).flat_map(|&own| other.corners.iter().map(move |&start| (own, start)));
        pairs.into_iter().any(|(own, start)| {
            // The turn that lays the one best on the other (Procrustes).
            let (from, to) = (self.samples(own, sense), other.samples(start, 1.0));
            let [old, new] = [centre(&from), centre(&to)];
            let turn = from
                .iter()
                .zip(&to)
                .map(|(a, b)| (b - new).rotate((a - old) * DVec2::new(1.0, -1.0)))
                .sum::<DVec2>()
                .normalize_or(DVec2::X);
            let placed = |point: DVec2| new + (point - old).rotate(turn);
            let is_on_cut = |point: &DVec3| {
                nearest_on(&other.cut, placed(point.truncate() * DVec2::new(1.0, sense)).extend(0.0)).0
                    < 2.0 * tolerance
            };
            from.iter().zip(&to).all(|(&a, &b)| placed(a).distance(b) < tolerance)
                && self.cut.iter().step_by(4).all(is_on_cut)
        })
    }
}

pub fn find_equal_panels(panels: &mut [Panel]) {
    let shapes: Vec<Shape> = panels.iter().map(Shape::of).collect();
    let mut firsts: Vec<usize> = Vec::new();
    for (index, shape) in shapes.iter().enumerate() {
        let same = firsts.iter().copied().find(|&first| shape.matches(&shapes[first], 1.0));
        firsts.extend(same.is_none().then_some(index));
        panels[index].same_as = same.unwrap_or(index);
    }
    for &first in &firsts {
        let mirror =
            firsts.iter().copied().find(|&other| other != first && shapes[first].matches(&shapes[other], -1.0));
        panels.iter_mut().filter(|panel| panel.same_as == first).for_each(|panel| panel.mirror_of = mirror);
    }
}

//! The half of a hull that its lines show.

use crate::geometry::math::Bounds;
use crate::geometry::surface::Curve;
use glam::DVec3;

/// As shares of the hull's size: how far a polyline may lie from its curve, and how near the centre plane lies in it.
const CHORD: f64 = 2e-7;
const ON_CENTRE: f64 = 1e-5;

#[derive(Clone, Copy)]
pub struct Half {
    /// The y of the centre plane.
    pub centre: f64,
    /// 1 or −1.
    side: f64,
    pub breadth: f64,
    size: f64,
}

impl Half {
    /// The centre plane is y = 0 if that touches the hull, and else the hull's own middle.
    pub fn of(bounds: Bounds) -> Self {
        let (size, [low, high]) = (bounds.diagonal(), [bounds.min.y, bounds.max.y]);
        let slack = 0.05 * (high - low);
        let centre = if low <= slack && high >= -slack { 0.0 } else { low.midpoint(high) };
        let side = if high - centre >= centre - low - slack { 1.0 } else { -1.0 };
        Self { centre, side, breadth: (side * (low - centre)).max(side * (high - centre)), size }
    }

    /// Negative on the other half.
    pub fn breadth_at(self, y: f64) -> f64 {
        self.side * (y - self.centre)
    }

    pub fn holds(self, y: f64) -> bool {
        self.breadth_at(y) >= -ON_CENTRE * self.size
    }

    /// The parts of the curves on this half, with half-breadths for y. `coarsening` multiplies their distance from the curves.
    pub fn polylines(self, curves: &[Curve], coarsening: f64) -> Vec<Vec<DVec3>> {
        let mut lines = Vec::new();
        for curve in curves {
            let points = curve.polyline(coarsening * CHORD * self.size);
            let folded = |point: DVec3| point.with_y(self.breadth_at(point.y).max(0.0));
            let mut line = Vec::from_iter(self.holds(points[0].y).then(|| folded(points[0])));
            for step in points.windows(2) {
                if self.holds(step[0].y) != self.holds(step[1].y) {
                    let share = ((self.centre - step[0].y) / (step[1].y - step[0].y)).clamp(0.0, 1.0);
                    line.push(folded(step[0].lerp(step[1], share)));
                }
                if self.holds(step[1].y) {
                    line.push(folded(step[1]));
                } else {
                    lines.push(std::mem::take(&mut line));
                }
            }
            lines.push(line);
        }
        lines.retain(|line| line.iter().any(|point| point.distance(line[0]) > ON_CENTRE * self.size));
        lines
    }
}

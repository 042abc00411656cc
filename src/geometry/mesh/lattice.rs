//! A grid over the part of the chart that a trimmed face takes up.
//!
//! Its nodes become the inner vertices of the face's mesh. Its cells are also the unit in which the face says how finely
//! its edges must be sampled, and in which its triangles should be round: so a cylinder's run the length of it.

use super::grid::needed_cells;
use crate::geometry::math::{Bounds, Rule};
use crate::geometry::surface::{Coverage, Surface};
use glam::{DVec2, dvec2};

/// Where the face reaches less than this share of a cell into a patch, that sliver joins the next cell.
const SLIVER: f64 = 0.02;
/// The least width in the chart, which keeps the scale of a face without area finite.
const LEAST_WIDTH: f64 = 1e-12;

pub struct Lattice {
    /// The rising coordinates of the lines, along u and along v. There are at least two of each.
    pub lines: [Vec<f64>; 2],
    /// Stretches the chart into the plane in which the face is triangulated.
    pub scale: DVec2,
}

impl Lattice {
    /// Cells whose two triangles lie within `tolerance` of the surface. `None` if that takes more than `limit`.
    pub fn within(face: &Surface, tolerance: f64, limit: usize) -> Option<Self> {
        let breaks = face.chart_breaks();
        let columns = breaks[1].len() - 1;
        let mut cells = [vec![1.0_f64; breaks[0].len() - 1], vec![1.0; columns]];
        for (index, patch) in face.patches().iter().enumerate() {
            if face.patches().len() == 1 || !matches!(face.coverage(index), Coverage::Outside) {
                let [along_u, along_v] = needed_cells(patch, tolerance);
                cells[0][index / columns] = cells[0][index / columns].max(along_u as f64);
                cells[1][index % columns] = cells[1][index % columns].max(along_v as f64);
            }
        }
        let window = window(face);
        let along_u = lines(&breaks[0], &cells[0], window[0], limit)?;
        let along_v = lines(&breaks[1], &cells[1], window[1], limit / (along_u.len() - 1))?;
        Some(Self::new(face, [along_u, along_v]))
    }

    /// About `wanted` cells. A plane needs only one, since all that is traced on it is linear.
    pub fn even(face: &Surface, wanted: usize) -> Self {
        let breaks = face.chart_breaks();
        let window = window(face);
        let is_plane = matches!(face.points(), &[a, b, c, d] if (a - b).abs_diff_eq(c - d, face.bounds().resolution()));
        let along = |axis: usize| {
            let [low, high] = window[axis];
            let density = (wanted as f64).sqrt() / (high - low);
            let cells: Vec<f64> =
                breaks[axis].windows(2).map(|span| (density * (span[1] - span[0])).max(2.0)).collect();
            lines(&breaks[axis], &cells, window[axis], usize::MAX).filter(|_| !is_plane).unwrap_or(vec![low, high])
        };
        Self::new(face, [along(0), along(1)])
    }

    fn new(face: &Surface, lines: [Vec<f64>; 2]) -> Self {
        let low = dvec2(lines[0][0], lines[1][0]);
        let high = dvec2(lines[0][lines[0].len() - 1], lines[1][lines[1].len() - 1]);
        let mut extent = dvec2((lines[0].len() - 1) as f64, (lines[1].len() - 1) as f64);
        if extent == DVec2::ONE {
            // Any triangles will do on a flat face, so let them be round in space.
            let middle = low.midpoint(high);
            let length = |from: DVec2, to: DVec2| face.position_at(from).distance(face.position_at(to));
            let aspect = length(middle.with_x(low.x), middle.with_x(high.x))
                / length(middle.with_y(low.y), middle.with_y(high.y));
            if aspect.is_normal() {
                extent.x = aspect.clamp(LEAST_WIDTH, 1.0 / LEAST_WIDTH);
            }
        }
        Self { scale: extent / (high - low), lines }
    }

    pub fn cell_count(&self) -> usize {
        (self.lines[0].len() - 1) * (self.lines[1].len() - 1)
    }

    /// A point of the chart, counted in cells.
    pub fn in_cells(&self, point: DVec2) -> DVec2 {
        let along = |axis: usize| {
            let lines = &self.lines[axis];
            let cell = lines[1..lines.len() - 1].partition_point(|&line| line <= point[axis]);
            cell as f64 + ((point[axis] - lines[cell]) / (lines[cell + 1] - lines[cell])).clamp(0.0, 1.0)
        };
        dvec2(along(0), along(1))
    }

    pub fn cells_between(&self, from: DVec2, to: DVec2) -> f64 {
        (self.in_cells(to) - self.in_cells(from)).abs().max_element()
    }
}

/// The ranges of u and of v that hold the loops.
fn window(face: &Surface) -> [[f64; 2]; 2] {
    let bounds = Bounds::of(face.edges().iter().flatten().flat_map(|edge| edge.pcurve.points()).copied());
    [0, 1].map(|axis| {
        let low = bounds.min[axis].clamp(0.0, 1.0 - LEAST_WIDTH);
        [low, bounds.max[axis].min(1.0).max(low + LEAST_WIDTH)]
    })
}

/// Lines across a range, given the number of cells that each whole span would have.
fn lines(breaks: &[f64], cells: &[f64], [low, high]: [f64; 2], limit: usize) -> Option<Vec<f64>> {
    let mut lines = vec![low];
    for (span, cells) in breaks.windows(2).zip(cells) {
        let part = [span[0].max(low), span[1].min(high)];
        let count = (cells * (part[1] - part[0]) / (span[1] - span[0]) - SLIVER).ceil();
        if count + (lines.len() - 1) as f64 > limit as f64 {
            return None;
        } else if count >= 1.0 {
            lines.extend(&Rule::trapezoid(count as usize).nodes_in(part)[1..]);
        }
    }
    lines.truncate((lines.len() - 1).max(1));
    lines.push(high);
    lines.dedup();
    Some(lines)
}

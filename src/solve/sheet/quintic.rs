//! The untrimmed quintic spline of a face, over its chart.

use super::axis::{Axis, ORDER, Shapes};
use crate::geometry::patch::{Jet, Parametrised};
use crate::geometry::surface::{Surface, TensorNet};
use glam::{DVec2, DVec3, dvec2};

/// How many control points reach into a cell.
pub const STENCIL: usize = ORDER * ORDER;
/// In unit space. Convergence is all but quadratic, so a shorter step leaves only rounding.
const PROJECTION_PRECISION: f64 = 1e-9;

/// A span along u and one along v.
pub type Cell = [usize; 2];

#[derive(Clone, Debug)]
pub struct Sheet {
    /// Only u may be periodic.
    pub axes: [Axis; 2],
    /// In rows of constant u.
    pub points: Vec<DVec3>,
}

impl Parametrised for Sheet {
    fn jet_at(&self, at: DVec2) -> Jet {
        self.jet(at)
    }

    fn confined(&self, mut at: DVec2) -> DVec2 {
        for (index, axis) in self.axes.iter().enumerate().filter(|(_, axis)| !axis.is_periodic) {
            at[index] = at[index].clamp(axis.breaks[0], axis.breaks[axis.spans()]);
        }
        at
    }

    fn longest_step(&self, at: DVec2) -> DVec2 {
        DVec2::splat(self.widths(self.cell_at(at)).max_element())
    }
}

impl Sheet {
    pub fn zero(axes: [Axis; 2]) -> Self {
        Self { points: vec![DVec3::ZERO; axes[0].count() * axes[1].count()], axes }
    }

    pub fn cells(&self) -> impl Iterator<Item = Cell> + use<> {
        let [rows, columns] = [self.axes[0].spans(), self.axes[1].spans()];
        (0..rows).flat_map(move |i| (0..columns).map(move |j| [i, j]))
    }

    /// Its place among [`Self::cells`].
    pub fn cell_number(&self, [i, j]: Cell) -> usize {
        i * self.axes[1].spans() + j
    }

    pub fn cell_at(&self, at: DVec2) -> Cell {
        [self.axes[0].span_at(at.x), self.axes[1].span_at(at.y)]
    }

    pub fn widths(&self, [i, j]: Cell) -> DVec2 {
        dvec2(self.axes[0].width(i), self.axes[1].width(j))
    }

    pub fn middle(&self, [i, j]: Cell) -> DVec2 {
        dvec2(self.axes[0].middle(i), self.axes[1].middle(j))
    }

    /// The place in the chart that each control point has most to do with.
    pub fn greville_places(&self) -> Vec<DVec2> {
        let [us, vs] = self.axes.each_ref().map(|axis| axis.knots.greville());
        us.iter().flat_map(|&u| vs.iter().map(move |&v| dvec2(u, v))).collect()
    }

    /// The point that this one repeats across the seam, or itself.
    pub fn leader(&self, point: usize) -> usize {
        let columns = self.axes[1].count();
        self.axes[0].leader(point / columns) * columns + point % columns
    }

    /// The leaders of a cell's control points, in rows.
    pub fn stencil(&self, [i, j]: Cell) -> [usize; STENCIL] {
        let columns = self.axes[1].count();
        let rows: [usize; ORDER] = std::array::from_fn(|row| self.axes[0].leader(i + row) * columns + j);
        std::array::from_fn(|k| rows[k / ORDER] + k % ORDER)
    }

    #[inline(always)]
    pub fn shapes(&self, [i, j]: Cell, at: DVec2) -> [Shapes; 2] {
        [self.axes[0].shapes(i, at.x), self.axes[1].shapes(j, at.y)]
    }

    #[inline(always)]
    pub fn jet_in(&self, [i, j]: Cell, [u, v]: &[Shapes; 2]) -> Jet {
        let columns = self.axes[1].count();
        let origin = self.points[i * columns + j];
        let mut jet = Jet { position: origin, ..Jet::default() };
        #[expect(clippy::needless_range_loop, reason = "the row indexes each derivative of u, and the points")]
        for row in 0..ORDER {
            let mut sums = [DVec3::ZERO; 3];
            for (column, point) in self.points[(i + row) * columns + j..][..ORDER].iter().enumerate() {
                for (sum, shapes) in sums.iter_mut().zip(v) {
                    *sum += shapes[column] * (point - origin);
                }
            }
            jet.position += u[0][row] * sums[0];
            jet.du += u[1][row] * sums[0];
            jet.duu += u[2][row] * sums[0];
            jet.dv += u[0][row] * sums[1];
            jet.duv += u[1][row] * sums[1];
            jet.dvv += u[0][row] * sums[2];
        }
        jet
    }

    pub fn jet(&self, at: DVec2) -> Jet {
        let cell = self.cell_at(at);
        self.jet_in(cell, &self.shapes(cell, at))
    }

    /// The place nearest to `target`, downhill from `at`.
    pub fn projection(&self, target: DVec3, at: DVec2) -> DVec2 {
        self.project(target, at, PROJECTION_PRECISION).0
    }

    /// The same shape with the marked spans of each axis halved.
    pub fn halved(&self, marked: &[Vec<bool>; 2]) -> Option<Self> {
        let finer = |index: usize| {
            let axis = &self.axes[index];
            let mut breaks = axis.breaks.clone();
            breaks.extend((0..axis.spans()).filter(|&span| marked[index][span]).map(|span| axis.middle(span)));
            breaks.sort_by(f64::total_cmp);
            Axis::new(&breaks, axis.is_periodic)
        };
        let mut sheet = Self::zero([finer(0)?, finer(1)?]);
        let [rows, columns] = [0, 1].map(|axis| self.axes[axis].knots.conversion_to(&sheet.axes[axis].knots));
        let old_columns = self.axes[1].count();
        for (i, row) in rows.iter().enumerate() {
            let blend: Vec<DVec3> = (0..old_columns).map(|j| row.apply(|k| self.points[k * old_columns + j])).collect();
            for (j, column) in columns.iter().enumerate() {
                sheet.points[i * columns.len() + j] = column.apply(|k| blend[k]);
            }
        }
        for point in 0..sheet.points.len() {
            sheet.points[point] = sheet.points[sheet.leader(point)];
        }
        Some(sheet)
    }

    /// A place as the surface's trim gives it: with each parameter scaled to run from 0 to 1.
    pub fn normalised(&self, at: DVec2) -> DVec2 {
        DVec2::from([0, 1].map(|index| (at[index] - self.axes[index].breaks[0]) / self.axes[index].length()))
    }

    pub fn denormalised(&self, at: DVec2) -> DVec2 {
        DVec2::from([0, 1].map(|index| self.axes[index].breaks[0] + at[index] * self.axes[index].length()))
    }

    pub fn surface(&self) -> Surface {
        TensorNet::surface([0, 1].map(|axis| self.axes[axis].knots.normalised()), self.points.clone(), None)
    }
}

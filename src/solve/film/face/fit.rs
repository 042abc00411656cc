//! Lays a sheet through scattered points of its chart: a penalised least-squares fit.
//!
//! Each point has a *size*, the distance to its neighbours. Misses count relative to it, and derivatives are penalised on
//! its scale, so a finely meshed corner is fitted as well as the whole. The third derivatives are penalised everywhere.
//! Away from the points the second are too, so that the part that is trimmed off runs on straight.

use super::layout::Layout;
use crate::geometry::math::Cholesky;
use crate::geometry::spline::bernstein::binomial;
use crate::solve::boundary::draft::DraftMesh;
use crate::solve::sheet::{STENCIL, Sheet, System, add_product, add_squares, values};
use glam::{DVec2, DVec3};

/// Waves shorter than three sizes are damped. Those are the mesh's noise.
const SMOOTHING: f64 = 0.02;
const STRAIGHTENING: f64 = 0.02;
/// A cell is away from the points if its middle is so many sizes from each.
const AWAY: f64 = 2.0;
/// Away from a point, its size grows by this much for each unit of distance.
const GROWTH: f64 = 0.4;
/// The penalty on a narrow span grows with the fifth power of its narrowness, until rounding swamps all else. So it is
/// capped, and more tightly if the matrix still cannot be factored.
const MOST_CELLS_PER_SIZE: [f64; 2] = [200.0, 40.0];
/// The frame's points are exact, and the mesh's inner ones are not.
const FRAME_WEIGHT: f64 = 3.0;
/// A larger miss, as a share of the size, means that two parts of the film pull at the same control points.
const GREATEST_MISS: f64 = 0.35;
/// With a miss this large, they lie too close in the chart for any knots to part them.
const HOPELESS_MISS: f64 = 1.5;
/// Knots are added for as long as they bring the miss down to this share.
const LEAST_GAIN: f64 = 0.75;

#[derive(Clone, Copy, Debug)]
pub struct FitSite {
    pub at: DVec2,
    pub size_in_chart: f64,
    pub size: f64,
    pub is_on_frame: bool,
}

/// A fit whose matrix is factored, for any values at its sites.
pub struct Fit {
    system: System,
    factor: Cholesky,
    /// For each site, its cell's number, and its basis functions times its squared weight.
    rows: Vec<(usize, [f64; STENCIL])>,
}

impl Fit {
    pub fn new(sheet: &Sheet, sites: &[FitSite]) -> Option<Self> {
        let cells: Vec<_> = sheet.cells().collect();
        let system = System::new(sheet, sheet.cells())?;
        let mut rows = Vec::new();
        let mut rows_of_cells = vec![Vec::new(); cells.len()];
        for site in sites {
            let cell = sheet.cell_at(site.at);
            let weight = if site.is_on_frame { FRAME_WEIGHT } else { 1.0 } / site.size;
            let row = values(&sheet.shapes(cell, site.at)).map(|value| weight * value);
            rows_of_cells[sheet.cell_number(cell)].push(row);
            rows.push((sheet.cell_number(cell), row.map(|value| weight * value)));
        }
        let grams = [0, 1].map(|axis| sheet.axes[axis].grams());
        let factor_with = |most_cells: f64| {
            system.factor(|index, block| {
                let cell = cells[index];
                add_squares(block, &rows_of_cells[index]);
                let (nearest, distance) = nearest_site(sheet, sites, sheet.middle(cell));
                let size_in_chart = nearest.size_in_chart + GROWTH * distance;
                let size = nearest.size * size_in_chart / nearest.size_in_chart;
                let cells_per_size = (size_in_chart / sheet.widths(cell)).min(DVec2::splat(most_cells));
                let is_away = distance > AWAY * nearest.size_in_chart;
                for (order, weight) in [(3, SMOOTHING), (2, if is_away { STRAIGHTENING } else { 0.0 })] {
                    for along_u in (0..=order).filter(|_| weight > 0.0) {
                        let along_v = order - along_u;
                        let scale = cells_per_size.x.powi(2 * along_u as i32 - 1)
                            * cells_per_size.y.powi(2 * along_v as i32 - 1);
                        let weight = weight * binomial(order, along_u) * scale / (size * size);
                        add_product(block, weight, &grams[0][cell[0]][along_u], &grams[1][cell[1]][along_v]);
                    }
                }
            })
        };
        let factor = MOST_CELLS_PER_SIZE.into_iter().find_map(factor_with)?;
        Some(Self { system, factor, rows })
    }

    /// The control points for a value at each site.
    pub fn solve(&self, targets: impl Iterator<Item = DVec3>) -> Vec<DVec3> {
        let size = self.system.size();
        let mut sides = vec![0.0; 3 * size];
        for ((cell, row), target) in self.rows.iter().zip(targets) {
            for (&unknown, value) in self.system.stencils[*cell].iter().zip(row) {
                for axis in 0..3 {
                    sides[axis * size + unknown] += value * target[axis];
                }
            }
        }
        self.factor.solve(&mut sides);
        let point = |unknown: usize| DVec3::new(sides[unknown], sides[size + unknown], sides[2 * size + unknown]);
        self.system.unknowns.iter().map(|unknown| unknown.map_or(DVec3::ZERO, point)).collect()
    }
}

/// The site whose size, grown over the distance, is least; and that distance.
fn nearest_site(sheet: &Sheet, sites: &[FitSite], at: DVec2) -> (FitSite, f64) {
    let period = if sheet.axes[0].is_periodic { sheet.axes[0].length() } else { f64::INFINITY };
    let mut nearest = (sites[0], 0.0);
    let mut least = f64::INFINITY;
    for site in sites {
        let offset = (site.at - at).abs();
        let distance = offset.with_x(offset.x.min((period - offset.x).abs())).length();
        if site.size_in_chart + GROWTH * distance < least {
            least = site.size_in_chart + GROWTH * distance;
            nearest = (*site, distance);
        }
    }
    nearest
}

/// The sheet that follows a draft mesh, with more knots where those of the layout do not let it.
pub fn fit_to_draft(mesh: &DraftMesh, layout: &Layout, max_points: usize) -> Option<Sheet> {
    let mut sites = Vec::new();
    for ((vertex, &at), &size_in_chart) in mesh.vertices.iter().zip(&layout.chart.places).zip(&layout.sizes) {
        sites.push(FitSite { at, size_in_chart, size: vertex.size, is_on_frame: vertex.place.is_some() });
    }
    let mut sheet = Sheet::zero(layout.axes()?);
    let mut last_miss = f64::INFINITY;
    loop {
        if sheet.points.len() > max_points {
            return None;
        }
        sheet.points = Fit::new(&sheet, &sites)?.solve(mesh.vertices.iter().map(|vertex| vertex.point));
        let mut marked = [0, 1].map(|axis| vec![false; sheet.axes[axis].spans()]);
        let mut worst: f64 = 0.0;
        for (vertex, site) in mesh.vertices.iter().zip(&sites) {
            let miss = sheet.jet(site.at).position.distance(vertex.point) / site.size;
            worst = worst.max(miss);
            for (axis, span) in sheet.cell_at(site.at).into_iter().enumerate() {
                marked[axis][span] |= miss > GREATEST_MISS;
            }
        }
        if worst.is_nan() || worst > HOPELESS_MISS {
            return None;
        }
        if worst <= GREATEST_MISS || worst > LEAST_GAIN * last_miss {
            return Some(sheet);
        }
        last_miss = worst;
        sheet = sheet.halved(&marked)?;
    }
}

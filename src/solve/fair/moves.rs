//! Fairing's unknowns: how far each free control point moves along its normal. The normals are those of the given
//! surface, and stay.

use super::site::{Quantity, Site, anchor_places, sites_on};
use crate::geometry::math::SparseRow;
use crate::geometry::surface::Surface;
use crate::solve::optimise::{Constraints, Monitor, SolveFault};
use glam::DVec3;

pub struct NormalMoves {
    /// The direction in which each control point moves.
    pub directions: Vec<DVec3>,
    /// Each control point's unknown, unless it stays. Tied points share one.
    pub nodes: Vec<Option<usize>>,
    pub node_count: usize,
}

impl NormalMoves {
    pub fn new(surface: &Surface, constraints: &Constraints, monitor: &Monitor) -> Result<Self, SolveFault> {
        Ok(Self::from_sites(
            &surface.basis().leaders,
            constraints,
            &sites_on(surface, &anchor_places(surface), monitor)?,
        ))
    }

    /// `sites` are those at the [`anchor_places`]. A point's normal is the mean of theirs, weighted by its share in each.
    pub fn from_sites(leaders: &[usize], constraints: &Constraints, sites: &[Option<Site>]) -> Self {
        let mut directions = vec![DVec3::ZERO; leaders.len()];
        for site in sites.iter().flatten() {
            for influence in &site.influences {
                directions[leaders[influence.point]] += influence.value * site.normal();
            }
        }
        let mut nodes = vec![None; leaders.len()];
        let mut node_count = 0;
        for (point, &leader) in leaders.iter().enumerate() {
            directions[point] = directions[leader].normalize_or_zero();
            if leader == point && !constraints.is_held(point) && directions[point] != DVec3::ZERO {
                nodes[point] = Some(node_count);
                node_count += 1;
            }
            nodes[point] = nodes[leader];
        }
        Self { directions, nodes, node_count }
    }

    /// Turns derivatives by control points into derivatives by the unknowns, times `factor`.
    pub fn by_nodes(&self, by_points: impl Iterator<Item = (usize, f64)>, factor: f64) -> SparseRow {
        SparseRow::gather(by_points.filter_map(|(point, slope)| Some((self.nodes[point]?, factor * slope))).collect())
    }

    /// The derivatives of K at a site, times `factor`.
    pub fn gaussian_row(&self, site: &Site, factor: f64) -> SparseRow {
        self.by_nodes(site.slopes(Quantity::Gaussian, &self.directions), factor)
    }

    /// Each control point's move, given the unknowns.
    pub fn shifts(&self, moves: &[f64]) -> Vec<DVec3> {
        let shift =
            |(node, &direction): (&Option<usize>, &DVec3)| node.map_or(DVec3::ZERO, |node| moves[node] * direction);
        self.nodes.iter().zip(&self.directions).map(shift).collect()
    }

    pub fn apply(&self, surface: &Surface, moves: &[f64]) -> Surface {
        shifted(surface, &self.shifts(moves))
    }
}

pub fn shifted(surface: &Surface, shifts: &[DVec3]) -> Surface {
    surface.with_points(surface.points().iter().zip(shifts).map(|(&point, &shift)| point + shift).collect())
}

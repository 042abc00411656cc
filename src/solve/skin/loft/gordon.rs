//! The surface through a network, after Gordon: S(u, v) = L(u, v) + Σₖ ψₖ(u) (Rₖ(v) − L(uₖ, v)).
//!
//! L is the loft Σᵢ Cᵢ(u) φᵢ(v) of the sections, Rₖ are the rails, and φ and ψ are cardinal splines. Every curve is first
//! fitted on the fewest knots that its whole family needs, since merging their knot vectors would give thousands of points.

use super::network::Network;
use super::spline::{Interpolant, Space};
use crate::geometry::surface::{Surface, TensorNet};
use glam::DVec3;

/// Each family's fit gets this share of the tolerance. In a network, the error of each adds to that of the other.
const SHARE_OF_LOFT: f64 = 0.8;
const SHARE_OF_NETWORK: f64 = 0.4;

pub struct Net {
    /// Along the sections, and across them.
    pub spaces: [Space; 2],
    /// In rows of constant u.
    pub rows: Vec<Vec<DVec3>>,
}

impl Net {
    /// With `holds_ends`, every section is a knot, which leaves room to set the tangents at both ends.
    pub fn through(network: &Network, tolerance: f64, holds_ends: bool) -> Option<Self> {
        let (Network { sections, rails, rail_places, .. }, degree) = (network, network.degree);
        let stations: Vec<f64> = rails.tracks.iter().map(|track| track.parameter).collect();
        let across = Interpolant::of_degree(degree, &stations, &rails.knuckles(), rails.is_periodic)?;
        let needed = if holds_ends { stations[1..stations.len() - 1].to_vec() } else { across.knots.clone() };
        if rail_places.is_empty() {
            let (along, nets) = sections.fitted(&[], SHARE_OF_LOFT * tolerance, false)?;
            let is_plain = !holds_ends && !rails.is_periodic && network.others.is_empty();
            let space =
                Space::new(if is_plain { degree.min(stations.len() - 1) } else { degree }, needed, rails.is_periodic)?;
            return Some(Self { rows: lofted(&nets, &space.cardinals(&across)), spaces: [along, space] });
        }

        // Beyond the outermost rails, the sections take the correction of the nearest.
        let mut nodes: Vec<(f64, usize)> = rail_places.iter().copied().zip(0..).collect();
        let last = nodes.len() - 1;
        let is_closed = sections.strands.iter().any(|section| section.is_closed);
        nodes.extend((rail_places[last] < 1.0).then_some((1.0, if is_closed { 0 } else { last })));
        nodes.splice(..0, (rail_places[0] > 0.0).then_some((0.0, 0)));
        let along = Interpolant::new(
            &nodes.iter().map(|node| node.0).collect::<Vec<_>>(),
            &sections.knuckles(),
            sections.is_periodic,
        )?;
        let (u_space, section_nets) = sections.fitted(&along.knots, SHARE_OF_NETWORK * tolerance, true)?;
        let (v_space, rail_nets) = rails.fitted(&needed, SHARE_OF_NETWORK * tolerance, true)?;
        let loft = lofted(&section_nets, &v_space.cardinals(&across));
        let mut rows = loft.clone();
        for (cardinal, &(_, rail)) in u_space.cardinals(&along).iter().zip(&nodes) {
            let on_rail = u_space.knots.values(rail_places[rail]);
            for (column, wanted) in rail_nets[rail].iter().enumerate() {
                let miss = wanted - on_rail.apply(|row| loft[row][column]);
                for (row, share) in rows.iter_mut().zip(cardinal) {
                    row[column] += share * miss;
                }
            }
        }
        Some(Self { spaces: [u_space, v_space], rows })
    }

    pub fn surface(&self) -> Surface {
        TensorNet::surface(self.spaces.each_ref().map(|space| space.knots.clone()), self.rows.concat(), None)
    }
}

fn lofted(sections: &[Vec<DVec3>], cardinals: &[Vec<f64>]) -> Vec<Vec<DVec3>> {
    let mut rows = Vec::new();
    for row in 0..sections[0].len() {
        // Summing offsets keeps a point that all sections share exact.
        let mut points = vec![sections[0][row]; cardinals[0].len()];
        for (section, cardinal) in sections.iter().zip(cardinals) {
            for (point, share) in points.iter_mut().zip(cardinal) {
                *point += share * (section[row] - sections[0][row]);
            }
        }
        rows.push(points);
    }
    rows
}

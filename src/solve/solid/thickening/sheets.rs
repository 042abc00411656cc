//! The offset of each face's surface, extended as far as its edges move, and the points that several of them share.

use super::corners::SplitVertex;
use super::extension::extended;
use super::mitres::{ITERATIONS, Offsetting, Place, RIM_WEIGHT, SAMPLES, least_move};
use crate::geometry::brep::Chart;
use crate::geometry::math::Rule;
use crate::geometry::patch::Side;
use crate::geometry::surface::Surface;
use glam::{DVec2, DVec3};

/// As a share of the distance, how near the true offset a draft comes.
pub const DRAFT_PRECISION: f64 = 2e-2;
/// No skin need be closer than this share of its face's size.
pub const FINEST: f64 = 1e-7;
const MAX_NEWTON_STEPS: usize = 24;
/// In distances.
const LONGEST_STEP: f64 = 3.0;
/// An edge that moves sideways by less than this share of the distance keeps its place in the chart.
pub const NEGLIGIBLE_SLIDE: f64 = 2e-3;
/// A face is extended by so many times the greatest sideways move of its edges.
const EXTENSION: f64 = 2.0;

/// One face's offset surface.
pub struct Sheet {
    pub chart: Chart,
    /// Where the corners of the face's own chart lie in this one, which may be extended.
    window: [DVec2; 2],
    /// Whether its edges move sideways, and so have to be found anew.
    pub slides: bool,
}

impl Sheet {
    pub fn carried(&self, at: DVec2) -> DVec2 {
        self.window[0] * (1.0 - at) + self.window[1] * at
    }
}

impl Offsetting<'_> {
    /// The greatest sideways move of a face's edges.
    pub fn slide(&self, face: usize, ends: &[[DVec3; 2]]) -> f64 {
        let mut slide: f64 = 0.0;
        for coedge in self.sewing.loops[face].iter().flatten() {
            let Some(edge) = coedge.edge else { continue };
            let sideways =
                |shift: DVec3, t: f64| shift.distance(self.distance * self.normal((face, coedge.chart_point(t))));
            for (t, shift) in coedge.range.into_iter().zip(ends[edge]) {
                slide = slide.max(sideways(shift, t));
            }
            for t in Rule::midpoints(SAMPLES).nodes_in(coedge.range) {
                slide = slide.max(sideways(self.edge_mitre(edge, t).0, t));
            }
        }
        slide
    }

    /// For each face, the greatest sideways move of a part of a split vertex.
    pub fn slides_at(&self, splits: &[SplitVertex]) -> Vec<f64> {
        let mut slides = vec![0.0_f64; self.charts.len()];
        for split in splits {
            for cell in &split.cells {
                for place in cell.wedges.iter().map(|&wedge| split.wedges[wedge].place) {
                    slides[place.0] = slides[place.0].max(cell.shift.distance(self.distance * self.normal(place)));
                }
            }
        }
        slides
    }

    /// The `moves` are those of the vertices, and no edge moves sideways by more than `slide`.
    pub fn sheet(&self, face: usize, moves: &[DVec3], slide: f64) -> Option<Sheet> {
        let (old, chart) = (&self.sewing.faces[face], &self.charts[face]);
        // A pole has many normals, but stays one point.
        let poles: Vec<(Side, DVec3)> =
            (self.sewing.loops[face].iter().flatten().filter(|coedge| coedge.edge.is_none()))
                .filter_map(|pole| {
                    let middle = pole.chart_point(pole.range[0].midpoint(pole.range[1]));
                    Some((Side::ALL.into_iter().find(|side| side.coordinates(middle).1 <= 0.0)?, moves[pole.vertex]))
                })
                .collect();
        let shift = |at: DVec2| {
            let pole = poles.iter().find(|(side, _)| side.coordinates(at).1 <= f64::EPSILON);
            pole.map_or_else(|| self.distance * self.normal((face, at)), |pole| pole.1)
        };
        let mut surface = old.displaced(shift, self.precision.max(FINEST * chart.size));
        let slides = !self.bends_all && slide > NEGLIGIBLE_SLIDE * self.distance.abs();
        let domains = |surface: &Surface| surface.tensor().map(|net| net.knots.each_ref().map(|knots| knots.domain()));
        let before = domains(&surface)?;
        for side in Side::ALL.into_iter().filter(|&side| slides && chart.is_rim(side)) {
            let (axis, end) = (1 - side.axis(), usize::from(matches!(side, Side::Right | Side::Top)));
            let speed = |along: &f64| {
                let jet = chart.jet(side.point(*along, 0.0));
                jet.area_vector().length() / [jet.dv, jet.du][axis].length()
            };
            let speeds: Vec<f64> = Rule::trapezoid(SAMPLES).nodes.iter().map(speed).collect();
            let fastest = speeds.iter().copied().fold(0.0, f64::max);
            let slowest = speeds.into_iter().filter(|&speed| speed > 0.05 * fastest).fold(fastest, f64::min);
            let share = (EXTENSION * slide / slowest).min(2.0);
            let pcurves = old.edges().iter().flatten().flat_map(|edge| edge.pcurve.points());
            if pcurves.map(|at| side.coordinates(at.truncate()).1).any(|depth| depth < share) {
                surface = extended(&surface, axis, end, share * (before[axis][1] - before[axis][0]))?;
            }
        }
        let after = domains(&surface)?;
        let window = [0, 1].map(|end| {
            DVec2::from([0, 1].map(|axis| (before[axis][end] - after[axis][0]) / (after[axis][1] - after[axis][0])))
        });
        let mut offset = Chart::new(surface, chart.tolerance);
        // An edge stays on its own side of a seam.
        offset.is_closed = [false; 2];
        Some(Sheet { chart: offset, window, slides })
    }

    /// Corrects the move of a point so that it keeps, above each offset face, the height that it had above the face itself.
    /// Also returns the greatest miss that is left.
    pub fn settled(
        &self,
        sheets: &[Sheet],
        point: DVec3,
        mut shift: DVec3,
        places: &[Place],
        guides: &[(DVec3, f64)],
    ) -> (DVec3, f64) {
        if places.iter().all(|place| !sheets[place.0].slides) {
            return (shift, 0.0);
        }
        let heights: Vec<f64> = places
            .iter()
            .map(|&place| (point - self.charts[place.0].position(place.1)).dot(self.normal(place)))
            .collect();
        let mut found: Vec<DVec2> = places.iter().map(|&(face, at)| sheets[face].carried(at)).collect();
        let mut miss = 0.0;
        for round in 0..MAX_NEWTON_STEPS {
            let mut conditions = Vec::new();
            for ((place, at), wanted) in places.iter().zip(&mut found).zip(&heights) {
                let (height, normal, nearest) = sheets[place.0].chart.height_of(point + shift, *at);
                conditions.push((normal, wanted - height));
                *at = nearest;
            }
            miss = conditions.iter().map(|condition| condition.1.abs()).fold(0.0, f64::max);
            // The faces have the last word over the rims.
            let binding = guides.iter().filter(|guide| round == 0 || guide.0.length() > 2.0 * RIM_WEIGHT);
            conditions.extend(binding.map(|guide| (guide.0, -guide.0.dot(shift))));
            let step = least_move(&conditions)
                .clamp_length_max((LONGEST_STEP * self.distance.abs()).max(0.25 * shift.length()));
            shift += step;
            // Normals that differ by noise alone would carry the point far along the faces.
            if round > 0 && (step.length() < 0.1 * self.precision || (round + 1 >= ITERATIONS && miss < self.precision))
            {
                break;
            }
        }
        (shift, miss)
    }
}

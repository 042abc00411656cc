//! What a hole's neighbours ask of its fill, at points along its edges, and how far they contradict each other.

use crate::geometry::analysis::{Continuity, Curvature};
use crate::geometry::math::{Bounds, describe_length, describe_point, polygon, significant};
use crate::geometry::patch::Jet;
use crate::solve::skin::edges::{Faces, OpenEdge};
use crate::solve::skin::holes::Hole;
use glam::DVec3;
use std::ops::Range;

/// About so many points around the hole, and at least so many on an edge of a hole that has few.
const POINTS: f64 = 800.0;
const LEAST_POINTS: usize = 64;
/// Beside a plane, a jump in H is measured against a radius of a hundred holes.
const LEAST_CURVATURE: f64 = 0.01;
/// Where the loop turns by more radians, it has a corner.
pub const CORNER: f64 = 0.35;

/// A gap as a share of the hole's size, a kink in degrees, and a jump in H as a share of the neighbours' usual curvature.
pub type Mismatch = DVec3;

/// A neighbour where it meets the hole.
#[derive(Clone, Copy)]
pub struct Neighbour {
    /// With its normal turned so that the hole lies on the left of the loop.
    pub curvature: Curvature,
    jet: Jet,
}

impl Neighbour {
    /// The second fundamental form, for the part of a vector that lies in the tangent plane.
    pub fn bend(&self, direction: DVec3) -> f64 {
        self.jet.second_derivative_along(direction).dot(self.curvature.normal)
    }
}

pub struct RimPoint {
    pub edge: usize,
    /// Of the edge's parameter, as the loop runs.
    pub share: f64,
    pub point: DVec3,
    /// Along the loop, of unit length.
    pub tangent: DVec3,
    /// Of the edge that it stands for.
    pub length: f64,
    pub continuity: Continuity,
    pub neighbour: Option<Neighbour>,
}

/// Where two edges meet, or a crease crosses one, and the two sides disagree by this much.
pub struct Joint {
    pub edges: [usize; 2],
    pub point: DVec3,
    pub contradiction: Mismatch,
}

/// It is in the model's space. Every loop has the hole on its left.
pub struct Rim {
    /// The hole's, in its order, but turned where their loop was.
    pub edges: Vec<OpenEdge>,
    /// For each loop, the numbers of its edges as it runs, and its points.
    pub loops: Vec<(Vec<usize>, Range<usize>)>,
    pub points: Vec<RimPoint>,
    pub joints: Vec<Joint>,
    pub size: f64,
    pub usual_curvature: f64,
}

impl Rim {
    /// The fill is to face as most of its neighbours do.
    pub fn new(hole: &Hole, faces: &Faces, wanted: &[Continuity]) -> Self {
        let outline = hole.outline();
        let size = Bounds::of(outline.iter().copied()).diagonal();
        let mut rim = Self {
            edges: hole.edges.clone(),
            loops: Vec::new(),
            points: Vec::new(),
            joints: Vec::new(),
            size,
            usual_curvature: 0.0,
        };
        let lengths: Vec<f64> = hole
            .edges
            .iter()
            .map(|edge| edge.points().windows(2).map(|pair| pair[0].distance(pair[1])).sum())
            .collect();
        let perimeter: f64 = lengths.iter().sum();
        let least = LEAST_POINTS.min(POINTS as usize / lengths.len()).max(2);
        let mut first = 0;
        for &count in &hole.loop_sizes {
            let mut numbers: Vec<usize> = (first..first + count).collect();
            let area = |numbers: &[usize], edges: &[OpenEdge]| {
                polygon::area_vector(&numbers.iter().flat_map(|&edge| edges[edge].points()).collect::<Vec<_>>())
            };
            let is_backwards = match rim.loops.first() {
                None => {
                    numbers.iter().map(|&edge| lengths[edge] * faces.open_side(&rim.edges[edge])).sum::<f64>() < 0.0
                }
                Some((outer, _)) => area(outer, &rim.edges).dot(area(&numbers, &rim.edges)) > 0.0,
            };
            if is_backwards {
                numbers.reverse();
                numbers.iter().for_each(|&edge| rim.edges[edge].is_forward ^= true);
            }
            let start = rim.points.len();
            for &edge in &numbers {
                rim.sample(edge, faces, wanted[edge], ((POINTS * lengths[edge] / perimeter) as usize).max(least));
            }
            rim.loops.push((numbers, start..rim.points.len()));
            first += count;
        }
        let curved = rim.points.iter().filter_map(|point| Some((point.length, point.neighbour?.curvature)));
        let sum: f64 =
            curved.map(|(length, curvature)| length * curvature.mean.abs().max(0.25 * curvature.magnitude())).sum();
        rim.usual_curvature = (sum / perimeter).max(LEAST_CURVATURE / size);
        for (_, range) in &rim.loops {
            let edges: Vec<&[RimPoint]> = rim.points[range.clone()].chunk_by(|a, b| a.edge == b.edge).collect();
            let joints: Vec<Joint> =
                polygon::sides(&edges).map(|[before, after]| rim.joint(&before[before.len() - 1], &after[0])).collect();
            let creases: Vec<Joint> = edges.iter().flat_map(|edge| rim.creases(edge)).collect();
            rim.joints.extend(joints.into_iter().chain(creases));
        }
        rim
    }

    fn sample(&mut self, edge: usize, faces: &Faces, continuity: Continuity, count: usize) {
        let (open, first) = (&self.edges[edge], self.points.len());
        let side = faces.open_side(open);
        for step in 0..=count {
            let share = step as f64 / count as f64;
            let brink = faces.brink(open, share);
            let turned = |curvature: Curvature| Curvature {
                normal: side * curvature.normal,
                mean: side * curvature.mean,
                ..curvature
            };
            let neighbour =
                Curvature::of(&brink.jet).map(|curvature| Neighbour { curvature: turned(curvature), jet: brink.jet });
            // A file's edge may lie off its face. It is the face that the fill must go on from smoothly.
            let point = if continuity == Continuity::Position {
                open.part.position(open.parameter(share))
            } else {
                brink.jet.position
            };
            self.points.push(RimPoint {
                edge,
                share,
                point,
                tangent: brink.tangent,
                length: 0.0,
                continuity,
                neighbour,
            });
        }
        for index in first..first + count {
            let half = 0.5 * self.points[index].point.distance(self.points[index + 1].point);
            self.points[index].length += half;
            self.points[index + 1].length += half;
        }
    }

    fn joint(&self, before: &RimPoint, after: &RimPoint) -> Joint {
        let mut contradiction = Mismatch::new(before.point.distance(after.point) / self.size, 0.0, 0.0);
        // At a corner, the two edges fix the fill's tangent plane, whatever their faces do.
        let turn = before.tangent.cross(after.tangent);
        for end in [before, after]
            .into_iter()
            .filter(|end| end.continuity > Continuity::Position && turn.length() > CORNER.sin())
        {
            if let Some(neighbour) = end.neighbour {
                contradiction.y = contradiction
                    .y
                    .max(neighbour.curvature.normal.cross(turn.normalize()).length().min(1.0).asin().to_degrees());
            }
        }
        if let (Some(a), Some(b)) = (before.neighbour, after.neighbour) {
            let order = before.continuity.min(after.continuity);
            if order >= Continuity::Tangent {
                contradiction.y =
                    contradiction.y.max(a.curvature.normal.angle_between(b.curvature.normal).to_degrees());
            }
            // One face has one curvature along each edge at the corner, and the other face must share it.
            let along = [before.tangent, after.tangent].map(|tangent| 0.5 * (a.bend(tangent) - b.bend(tangent)).abs());
            if order == Continuity::Curvature {
                contradiction.z =
                    (a.curvature.mean - b.curvature.mean).abs().max(along[0]).max(along[1]) / self.usual_curvature;
            }
        }
        Joint { edges: [before.edge, after.edge], point: after.point, contradiction }
    }

    /// The places inside an edge where its face kinks, or jumps in curvature. The step from one point to the next there is
    /// far larger than the steps beside it.
    fn creases(&self, points: &[RimPoint]) -> Vec<Joint> {
        const LEAST: Mismatch = Mismatch::new(0.0, 0.02, 0.04);
        const CONTRAST: f64 = 0.5;
        let mut creases = Vec::new();
        for four in points.windows(4).filter(|four| four[0].continuity > Continuity::Position) {
            let Some(around) = four.iter().map(|point| Some(point.neighbour?.curvature)).collect::<Option<Vec<_>>>()
            else {
                continue;
            };
            let [before, step, after] = [0, 1, 2].map(|k| {
                (around[k + 1].normal - around[k].normal)
                    .extend((around[k + 1].mean - around[k].mean) / self.usual_curvature)
            });
            let excess = step - 0.5 * (before + after);
            let stands_out =
                |excess: f64, beside: [f64; 2]| if excess > CONTRAST * (beside[0] + beside[1]) { excess } else { 0.0 };
            let turn = stands_out(excess.truncate().length(), [(before - after).truncate().length(), 0.0]);
            let jump = stands_out(excess.w.abs(), [before.w.abs(), after.w.abs()])
                * f64::from(four[0].continuity == Continuity::Curvature);
            let contradiction = Mismatch::new(0.0, turn.to_degrees(), jump);
            if contradiction.cmpgt(LEAST).any() {
                creases.push(Joint {
                    edges: [four[0].edge; 2],
                    point: four[1].point.midpoint(four[2].point),
                    contradiction,
                });
            }
        }
        creases
    }

    /// The worst contradiction on an edge or at its ends. No fill can be smoother than that all along it.
    pub fn contradiction_on(&self, edge: usize) -> Mismatch {
        self.joints
            .iter()
            .filter(|joint| joint.edges.contains(&edge))
            .fold(Mismatch::ZERO, |worst, joint| worst.max(joint.contradiction))
    }

    /// The contradictions near a point, each fading to nothing at this distance from its joint.
    pub fn contradiction_near(&self, point: DVec3, reach: f64) -> Mismatch {
        let faded =
            |joint: &Joint| (1.0 - (joint.point.distance(point) / reach).powi(2)).max(0.0) * joint.contradiction;
        self.joints.iter().map(faded).fold(Mismatch::ZERO, Mismatch::max)
    }

    /// Those beyond the `limits`, in words.
    pub fn contradictions(&self, limits: Mismatch) -> Vec<String> {
        /// More would bury the other warnings.
        const MOST_NAMED: usize = 8;
        let mut all = Vec::new();
        let mut joints: Vec<&Joint> = self.joints.iter().collect();
        joints.sort_by_key(|joint| std::cmp::Reverse((joint.contradiction / limits).max_element().to_bits()));
        for Joint { point, contradiction, .. } in joints.into_iter().take(MOST_NAMED) {
            let what = if contradiction.x > limits.x {
                format!("lie {} apart", describe_length(contradiction.x * self.size))
            } else if contradiction.y > limits.y {
                format!("meet at {}°", significant(contradiction.y, 2))
            } else if contradiction.z > limits.z {
                format!("differ in curvature by {:.0}%", 100.0 * contradiction.z)
            } else {
                continue;
            };
            all.push(format!("at {}, the neighbours themselves {what}", describe_point(*point)));
        }
        all
    }
}

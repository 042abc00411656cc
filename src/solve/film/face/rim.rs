//! The frame as a sheet sees it: points along each edge, and their projections in the chart.

use crate::geometry::math::polygon::{self, Plane};
use crate::geometry::surface::Curve;
use crate::solve::boundary::Path;
use crate::solve::boundary::draft::{Chart, DraftMesh};
use crate::solve::sheet::Sheet;
use glam::{DVec2, DVec3};

/// Neighbouring projections are at most this share of a cell apart, so each control point along the rim feels several.
const SPACING: f64 = 0.45;
/// A gap is halved at most so often at one time. More means that the projections jump.
const MAX_HALVINGS: usize = 8;
/// Feet that need more new points than one to a control point, and so many to a span, follow no smooth curve.
const POINTS_PER_SPAN: usize = 20;
/// In unit space, nearer places along a loop are one.
const SAME_PLACE: f64 = 1e-9;

#[derive(Clone, Copy, Debug)]
pub struct RimPoint {
    pub t: f64,
    pub point: DVec3,
    /// Around a tube, u goes on past the seam.
    pub projection: DVec2,
}

#[derive(Clone, Debug)]
pub struct RimEdge {
    pub curve: Curve,
    /// From one end to the other.
    pub points: Vec<RimPoint>,
}

#[derive(Clone, Debug)]
pub struct FaceRim {
    pub paths: Vec<Path>,
    /// The edges of each path.
    pub loops: Vec<Vec<RimEdge>>,
}

impl RimEdge {
    /// A first guess at any point's projection.
    fn projection_near(&self, t: f64) -> DVec2 {
        let after = self.points.partition_point(|point| point.t < t).clamp(1, self.points.len() - 1);
        let [from, to] = [self.points[after - 1], self.points[after]];
        from.projection.lerp(to.projection, (t - from.t) / (to.t - from.t))
    }

    pub fn point_at(&self, sheet: &Sheet, t: f64) -> RimPoint {
        let point = self.curve.position(t);
        RimPoint { t, point, projection: sheet.projection(point, self.projection_near(t)) }
    }
}

impl FaceRim {
    /// With the projections where the chart has the mesh's boundary.
    pub fn new(mesh: &DraftMesh, chart: &Chart) -> Self {
        let mut loops = Vec::new();
        for (path, stops) in mesh.paths.iter().zip(mesh.loops()) {
            // Arc lengths and places, with one more before the start and after the end.
            let last = stops[stops.len() - 1];
            let mut track = vec![(last.0 - path.length, chart.places[last.1])];
            let mut before = last.1;
            for (at, vertex) in stops.iter().copied().chain([(stops[0].0 + path.length, stops[0].1)]) {
                track.push((at, track[track.len() - 1].1 + chart.step(before, vertex)));
                before = vertex;
            }
            let place = |at: f64| {
                let after = track.partition_point(|stop| stop.0 < at).clamp(1, track.len() - 1);
                let [from, to] = [track[after - 1], track[after]];
                from.1.lerp(to.1, (at - from.0) / (to.0 - from.0))
            };
            let mut edges = Vec::new();
            for edge in path.edges() {
                let [start, end] = edge.range;
                let domain = edge.curve.knots().domain();
                let point = |t: f64, projection: DVec2| RimPoint { t, point: edge.curve.position(t), projection };
                let mut points = vec![point(domain[0], place(start))];
                for &(at, projection) in
                    track.iter().filter(|stop| start + SAME_PLACE < stop.0 && stop.0 < end - SAME_PLACE)
                {
                    points.push(point(path.locate(at).1, projection));
                }
                points.push(point(domain[1], place(end)));
                let mut own = RimEdge { curve: edge.curve.clone(), points };
                let knots: Vec<RimPoint> =
                    edge.curve.breaks().iter().map(|&t| point(t, own.projection_near(t))).collect();
                own.points.extend(knots);
                own.points.sort_by(|a, b| a.t.total_cmp(&b.t));
                own.points.dedup_by(|a, b| a.t == b.t);
                edges.push(own);
            }
            loops.push(edges);
        }
        Self { paths: mesh.paths.clone(), loops }
    }

    pub fn edges(&self) -> impl Iterator<Item = &RimEdge> {
        self.loops.iter().flatten()
    }

    pub fn points(&self) -> impl Iterator<Item = &RimPoint> {
        self.edges().flat_map(|edge| &edge.points)
    }

    pub fn corners(&self) -> Vec<DVec3> {
        self.paths.iter().flat_map(|path| path.corners.iter().map(|corner| path.position(corner.at))).collect()
    }

    /// Finds the projections again, after the sheet or the frame has moved.
    pub fn project(&mut self, sheet: &Sheet) {
        for point in self.loops.iter_mut().flatten().flat_map(|edge| &mut edge.points) {
            point.projection = sheet.projection(point.point, point.projection);
        }
    }

    /// Adds points until they are as dense as the sheet's knots ask. Returns false if the projections wander.
    pub fn fill_in(&mut self, sheet: &Sheet) -> bool {
        let mut allowed = sheet.points.len() + POINTS_PER_SPAN * (sheet.axes[0].spans() + sheet.axes[1].spans());
        for edge in self.loops.iter_mut().flatten() {
            let mut points = vec![edge.points[0]];
            let mut pending: Vec<(RimPoint, usize)> = edge.points[1..].iter().rev().map(|&point| (point, 0)).collect();
            while let Some((to, halvings)) = pending.pop() {
                let from = points[points.len() - 1];
                let widths =
                    sheet.widths(sheet.cell_at(from.projection)).min(sheet.widths(sheet.cell_at(to.projection)));
                if halvings < MAX_HALVINGS && ((to.projection - from.projection).abs() / widths).max_element() > SPACING
                {
                    let Some(fewer) = allowed.checked_sub(1) else { return false };
                    allowed = fewer;
                    pending.push((to, halvings + 1));
                    pending.push((edge.point_at(sheet, from.t.midpoint(to.t)), halvings + 1));
                } else {
                    points.push(to);
                }
            }
            edge.points = points;
        }
        true
    }

    /// Whether the projections form loops that cross nothing, so that they can trim.
    pub fn is_simple(&self, sheet: &Sheet) -> bool {
        // A tube's chart is wound round an axis, to close its loops.
        let in_plane = |point: &RimPoint| match sheet.axes[0].is_periodic {
            true => ((2.0 - sheet.normalised(point.projection).y) * DVec2::from_angle(point.projection.x)).extend(0.0),
            false => point.projection.extend(0.0),
        };
        let outline = |edges: &Vec<RimEdge>| {
            let mut points: Vec<&RimPoint> = edges.iter().flat_map(|edge| &edge.points[1..]).collect();
            points.dedup_by(|a, b| a.point.distance(b.point) < SAME_PLACE);
            points.into_iter().map(in_plane).collect()
        };
        let outlines: Vec<Vec<DVec3>> = self.loops.iter().map(outline).collect();
        polygon::crossings(&outlines, Plane::across(DVec3::Z)).next().is_none()
    }

    /// The same projections for a frame that has moved. `None` if it now has other corners or edges.
    pub fn carried_to(&self, moved: &[Path]) -> Option<Self> {
        let mut rim = self.clone();
        for (path, edges) in rim.paths.iter_mut().zip(&mut rim.loops) {
            *path = path.counterpart(moved)?;
            let moved_edges = Some(path.edges()).filter(|new| new.len() == edges.len())?;
            for (edge, new) in edges.iter_mut().zip(moved_edges) {
                let [start, end] = edge.curve.knots().domain();
                let [from, to] = new.curve.knots().domain();
                for point in &mut edge.points {
                    point.t = if point.t == end { to } else { from + (to - from) * (point.t - start) / (end - start) };
                    point.point = new.curve.position(point.t);
                }
                edge.curve = new.curve;
            }
        }
        Some(rim)
    }
}

//! A face is a NURBS surface with its trim. This is the one place where the trim is honoured: analysis, solvers and
//! drawing ask here which places belong to a surface, where to integrate over it, and what its boundary is. Each answer
//! holds for a surface without a trim too.

use super::curve::Curve;
use super::shape::Surface;
use super::trim::{Coverage, Trim, TrimEdge};
use crate::geometry::math::Rule;
use crate::geometry::patch::Jet;
use glam::{DVec2, DVec3, dvec2};
use std::sync::Arc;

/// An edge in space is made anew within this share of the surface's size.
const LIFTING_TOLERANCE: f64 = 1e-8;
/// So many samples of each edge's spans, and at least so many in all, tell whether the surface has left it.
const CHECKS_PER_SPAN: usize = 2;
const LEAST_CHECKS: usize = 8;

impl Surface {
    /// The trim, if it cuts something away.
    pub(crate) fn trim(&self) -> Option<&Trim> {
        self.loops().filter(|trim| !trim.is_whole())
    }

    /// The whole surface, sharing no edge with any other.
    pub(crate) fn untrimmed(&self) -> Self {
        if self.loops().is_some() { self.with_trim(None) } else { self.clone() }
    }

    /// With the trim of the surface that this one was made from, by a change of net that keeps the chart.
    pub(crate) fn with_trim_of(&self, old: &Self) -> Self {
        match old.loops().filter(|_| self.tensor().is_some()) {
            Some(trim) => self.with_trim(Some(Trim::new(trim.loops.clone(), trim.tolerance))),
            None => self.clone(),
        }
    }

    /// The NURBS within these loops. Its tolerance is at least the one given, and covers the gaps that the edges have.
    pub(crate) fn with_loops(&self, loops: Vec<Vec<TrimEdge>>, tolerance: f64) -> Self {
        /// The gap is only sampled, and a part of an edge is sampled at other places.
        const GAP_ALLOWANCE: f64 = 2.0;
        // A face is the quicker to evaluate for having its trim.
        let mut trim = Trim::new(loops, 0.0);
        let face = self.with_trim(Some(trim.clone()));
        let gaps = trim.loops.iter().flatten().map(|edge| face.gap_to(&edge.pcurve, edge.space.as_deref()));
        trim.tolerance = (GAP_ALLOWANCE * gaps.fold(0.0, f64::max)).max(tolerance).max(self.bounds().resolution());
        self.with_trim(Some(trim))
    }

    /// How far its edges may lie from it.
    pub(crate) fn edge_tolerance(&self) -> f64 {
        self.loops().map_or(0.0, |trim| trim.tolerance)
    }

    /// The patches' borders in the chart of a NURBS, along u and along v.
    pub(crate) fn chart_breaks(&self) -> [Vec<f64>; 2] {
        let of_axis = |axis: usize| self.tensor().map_or(vec![0.0, 1.0], |net| net.knots[axis].normalised().breaks());
        [of_axis(0), of_axis(1)]
    }

    /// The patch of a NURBS that holds a point of the chart, and the place in that patch.
    pub(crate) fn locate(&self, point: DVec2) -> (usize, DVec2) {
        match (self.loops(), self.tensor()) {
            (Some(trim), _) => trim.regions(|| self.chart_breaks()).locate(point),
            (None, Some(net)) => net.locate(point),
            (None, None) => (0, point),
        }
    }

    /// The point of a NURBS at a point of its chart.
    pub(crate) fn position_at(&self, point: DVec2) -> DVec3 {
        let (patch, at) = self.locate(point);
        self.patches()[patch].position(at)
    }

    /// The point of a NURBS over a curve of its chart, and the derivative by that curve's parameter.
    pub(crate) fn point_and_tangent(&self, pcurve: &Curve, t: f64) -> [DVec3; 2] {
        let [place, heading, _] = pcurve.derivatives(t);
        let (patch, at) = self.locate(place.truncate());
        let (jet, corners) = (self.patches()[patch].jet(at), self.basis().patches[patch].chart);
        let rates = heading.truncate() / (corners[2] - corners[0]);
        [jet.position, rates.x * jet.du + rates.y * jet.dv]
    }

    pub(crate) fn coverage(&self, patch: usize) -> &Coverage {
        self.trim().map_or(&Coverage::Whole, |trim| &trim.regions(|| self.chart_breaks()).coverage[patch])
    }

    /// Whether a place belongs to the face.
    pub(crate) fn holds(&self, patch: usize, at: DVec2) -> bool {
        match self.coverage(patch) {
            Coverage::Whole => true,
            Coverage::Outside => false,
            Coverage::Cells(cells) => cells.iter().any(|cell| cell.contains(at)),
        }
    }

    /// How many whole patches and cells the face has: each takes one rule's nodes.
    pub(crate) fn region_count(&self) -> usize {
        let count = |patch: usize| match self.coverage(patch) {
            Coverage::Whole => 1,
            Coverage::Outside => 0,
            Coverage::Cells(cells) => cells.len(),
        };
        (0..self.basis().patches.len()).map(count).sum::<usize>().max(1)
    }

    /// Visits quadrature nodes over the face's part of a patch: each place, its weight in the patch's unit square, and
    /// the jet there. In a cut patch, the rules serve each cell.
    #[inline(always)]
    pub(crate) fn for_nodes(&self, patch: usize, [u, v]: [&Rule; 2], mut visit: impl FnMut(DVec2, f64, Jet)) {
        let bezier = &self.patches()[patch];
        match self.coverage(patch) {
            Coverage::Outside => {}
            Coverage::Whole => bezier.for_grid(
                &u.nodes,
                &v.nodes,
                #[inline(always)]
                |i, j, jet| visit(dvec2(u.nodes[i], v.nodes[j]), u.weights[i] * v.weights[j], jet),
            ),
            Coverage::Cells(cells) => {
                for cell in cells {
                    for (&along, weight_u) in u.nodes.iter().zip(&u.weights) {
                        let ruling = cell.rulings(along);
                        for (&up, weight_v) in v.nodes.iter().zip(&v.weights) {
                            let (at, stretch) = ruling(up);
                            visit(at, weight_u * weight_v * stretch, bezier.jet(at));
                        }
                    }
                }
            }
        }
    }

    /// The trim's loops; none without one. An edge that the surface has been moved away from has a new curve in space,
    /// and so is no longer shared.
    pub(crate) fn edges(&self) -> &[Vec<TrimEdge>] {
        self.cached_edges(|| {
            let Some(trim) = self.loops() else { return Vec::new() };
            let mut loops = trim.loops.clone();
            // The two sides of a seam stay one edge for as long as they move alike.
            let mut renewed: Vec<(Option<Arc<Curve>>, Arc<Curve>)> = Vec::new();
            for edge in loops.iter_mut().flatten() {
                if self.gap_to(&edge.pcurve, edge.space.as_deref()) <= trim.tolerance {
                    continue;
                }
                let twin = renewed.iter().find(|(old, new)| {
                    *old == edge.space
                        && new.knots().domain() == edge.pcurve.knots().domain()
                        && self.gap_to(&edge.pcurve, Some(new)) <= trim.tolerance
                });
                if let Some(curve) =
                    twin.map(|(_, new)| new.clone()).or_else(|| self.lifted(&edge.pcurve).map(Arc::new))
                {
                    renewed.push((edge.space.replace(curve.clone()), curve));
                }
            }
            loops
        })
    }

    /// How far the surface over a curve of its chart lies from a curve in space or, with none, from one point.
    pub(crate) fn gap_to(&self, plane: &Curve, space: Option<&Curve>) -> f64 {
        let breaks = plane.breaks();
        let rule = Rule::trapezoid(CHECKS_PER_SPAN.max(LEAST_CHECKS / (breaks.len() - 1)));
        let on_surface = |t: f64| self.position_at(plane.position(t).truncate());
        let first = on_surface(breaks[0]);
        let mut gap: f64 = 0.0;
        for span in breaks.windows(2) {
            for t in rule.nodes_in([span[0], span[1]]) {
                gap = gap.max(on_surface(t).distance(space.map_or(first, |curve| curve.position(t))));
            }
        }
        gap
    }

    /// A curve of the chart as a curve in space, with the same parameters.
    pub(crate) fn lifted(&self, plane: &Curve) -> Option<Curve> {
        let tolerance = (LIFTING_TOLERANCE * self.bounds().diagonal()).max(self.bounds().resolution());
        let point = |t: f64| self.position_at(plane.position(t).truncate());
        Curve::approximating(&plane.breaks(), point, |_, wanted, fitted| wanted.distance(fitted) <= tolerance).ok()
    }

    /// The edges at which a trimmed face ends: not its seams, nor its poles.
    pub(crate) fn open_edges(&self) -> Vec<&TrimEdge> {
        TrimEdge::open_among(self.edges())
    }

    pub(crate) fn has_boundary(&self) -> bool {
        match self.trim() {
            // The stored loops tell as much, and spare making the edges of a dragged face anew.
            Some(trim) => !TrimEdge::open_among(&trim.loops).is_empty(),
            None => self.basis().boundary().next().is_some(),
        }
    }

    /// The boundary as curves that run from corner to corner.
    pub(crate) fn sides(&self) -> Vec<Curve> {
        let curves = self.boundary_curves();
        if self.trim().is_some() {
            curves
        } else {
            Curve::joined(&curves).iter().flat_map(Curve::smooth_pieces).collect()
        }
    }

    /// A NURBS has one curve to a side, however many patches lie along it. A pole has none.
    pub(crate) fn natural_sides(&self) -> Vec<Curve> {
        let mut sides = Vec::new();
        match self.tensor() {
            Some(net) => {
                for axis in (0..2).filter(|axis| !net.closed[1 - axis]) {
                    sides.extend([0.0, 1.0].into_iter().filter_map(|end| self.iso_curve(axis, end)));
                }
            }
            None => sides = self.boundary_curves(),
        }
        let resolution = self.bounds().resolution();
        sides.retain(|side| side.bounds().diagonal() > resolution);
        sides
    }

    /// The boundary as curves: a trimmed face's edges, or else one Bézier curve for each patch side.
    pub(crate) fn boundary_curves(&self) -> Vec<Curve> {
        if self.trim().is_some() {
            return self.open_edges().into_iter().filter_map(TrimEdge::used_curve).collect();
        }
        self.basis().boundary().filter_map(|(patch, side)| self.side_curve(patch, side)).collect()
    }

    /// Places along the boundary: at these shares of each patch side or, on a trimmed face, of each stretch of an edge
    /// that is about as long as a patch. There are no fewer than four stretches to an edge.
    pub(crate) fn boundary_places(&self, shares: &[f64]) -> Vec<(usize, DVec2)> {
        let mut places = Vec::new();
        if self.trim().is_none() {
            for (patch, side) in self.basis().boundary() {
                places.extend(shares.iter().map(|&along| (patch, side.point(along, 0.0))));
            }
            return places;
        }
        for edge in self.open_edges() {
            for stretch in self.stretches(edge).windows(2) {
                for share in shares {
                    places.push(
                        self.locate(edge.pcurve.position(stretch[0] + share * (stretch[1] - stretch[0])).truncate()),
                    );
                }
            }
        }
        places
    }

    /// Parameters that cut an edge into at least four stretches, none much longer than a patch.
    pub(crate) fn stretches(&self, edge: &TrimEdge) -> Vec<f64> {
        let breaks = edge.pcurve.breaks();
        let columns = self.tensor().map_or(1, |net| net.knots[1].spans().len());
        let cell = |t: f64| {
            let (patch, _) = self.locate(edge.pcurve.position(t).truncate());
            [patch / columns, patch % columns]
        };
        let mut parameters = vec![breaks[0]];
        for span in breaks.windows(2) {
            let [from, to] = [cell(span[0]), cell(span[1])];
            let crossed = from[0].abs_diff(to[0]) + from[1].abs_diff(to[1]);
            let count = (crossed + 1).max(4_usize.div_ceil(breaks.len() - 1));
            parameters.extend(&Rule::trapezoid(count).nodes_in([span[0], span[1]])[1..]);
        }
        parameters
    }

    /// The curve of a NURBS along which the parameter `axis` runs, while the other stays at `fixed` in the chart.
    /// Its own parameter is that of the chart.
    pub(crate) fn iso_curve(&self, axis: usize, fixed: f64) -> Option<Curve> {
        let net = self.tensor()?;
        let [start, end] = net.knots[1 - axis].domain();
        let across = net.knots[1 - axis].values(if fixed == 1.0 { end } else { start + fixed * (end - start) });
        let origin = self.points()[0];
        let mut points = Vec::new();
        let mut weights = Vec::new();
        for along in 0..net.counts()[axis] {
            let sum = across.apply(|row| {
                let index = net.index(axis, along, row);
                (self.points()[index] - origin).extend(1.0) * net.weight(index)
            });
            points.push(origin + sum.truncate() / sum.w);
            weights.push(sum.w);
        }
        let curve = Curve::new(net.knots[axis].normalised(), points, net.weights.is_some().then_some(weights)).ok()?;
        Some(if curve.knots().is_clamped() { curve } else { curve.refined(&[], 0) })
    }
}

//! Tensor-product Bézier, B-spline and NURBS surfaces.

use super::{MAX_COEFFICIENTS, Net, Refinement, Surface, TensorNet, validate};
use crate::geometry::math::{Bounds, UnionFind};
use crate::geometry::patch::{Basis, Edge, Extraction, Patch, Side};
use crate::geometry::spline::{GeometryError, KnotVector, require};
use glam::{DVec2, DVec3, DVec4, dvec2};
use std::sync::Arc;

/// 0 for u, 1 for v.
pub type Axis = usize;

impl Surface {
    /// A NURBS surface. `points` come in rows of constant u and are not multiplied by their
    /// weights, which must be positive. Opposite sides that coincide make a closed surface.
    pub fn nurbs(knots: [KnotVector; 2], points: Vec<DVec3>, weights: Option<Vec<f64>>) -> Result<Self, GeometryError> {
        let columns = knots[1].count();
        let place = |index| format!("[{}][{}]", index / columns, index % columns);
        validate::control_points(&points, weights.as_deref(), knots[0].count() * columns, place)?;
        let coefficients: usize = knots.iter().map(|knots| knots.spans().len() * (knots.degree() + 1)).product();
        require!(
            coefficients <= MAX_COEFFICIENTS,
            "so many spans of so high a degree have {coefficients} Bézier coefficients; the limit is {MAX_COEFFICIENTS}"
        );
        Ok(TensorNet::surface(knots, points, weights))
    }

    pub(crate) fn tensor(&self) -> Option<&TensorNet> {
        if let Net::Tensor(net) = self.net() { Some(net) } else { None }
    }
}

impl TensorNet {
    /// Builds the surface from checked parts, finding its seams and poles.
    pub fn surface(knots: [KnotVector; 2], points: Vec<DVec3>, weights: Option<Vec<f64>>) -> Surface {
        let mut net = Self { knots, weights, closed: [false; 2] };
        let mut joints = Joints {
            net: &net,
            points: &points,
            resolution: Bounds::of(points.iter().copied()).resolution(),
            ties: UnionFind::new(points.len()),
        };
        let collapsed = [0, 1].map(|axis| joints.tie_collapsed_ends(axis));
        let joined = [0, 1].map(|axis| joints.tie_spans(axis, collapsed[axis] == [false; 2]));
        let leaders = joints.ties.into_leaders();
        net.closed = [0, 1].map(|axis| joined[axis].last() == Some(&true));
        let weights = net.weights.clone().filter(|weights| weights.iter().any(|&weight| weight != weights[0]));
        let basis = Basis { patches: net.patches(&joined, collapsed), weights, leaders };
        Surface::from_parts(Net::Tensor(net), basis, points)
    }

    pub fn counts(&self) -> [usize; 2] {
        [0, 1].map(|axis| self.knots[axis].count())
    }

    pub fn degree(&self) -> [usize; 2] {
        [0, 1].map(|axis| self.knots[axis].degree())
    }

    /// The control point that is number `along` on `axis` and `across` on the other.
    pub fn index(&self, axis: Axis, along: usize, across: usize) -> usize {
        let (i, j) = if axis == 0 { (along, across) } else { (across, along) };
        i * self.knots[1].count() + j
    }

    /// A control point's row and column.
    pub fn place(&self, point: usize) -> [usize; 2] {
        [point / self.knots[1].count(), point % self.knots[1].count()]
    }

    /// The patch that holds the parameters, each from 0 to 1, and the place in that patch.
    pub fn locate(&self, parameters: DVec2) -> (usize, DVec2) {
        self.locate_grid([&[parameters.x], &[parameters.y]])[0]
    }

    /// The same for every pair of parameters, in rows of constant u.
    pub fn locate_grid(&self, parameters: [&[f64]; 2]) -> Vec<(usize, DVec2)> {
        let spans = self.knots.each_ref().map(KnotVector::spans);
        let [us, vs] = [0, 1].map(|axis| {
            let knots = &self.knots[axis];
            let place = |share: &f64| {
                let t = knots.domain()[0] + share * (knots.domain()[1] - knots.domain()[0]);
                let span = knots.span_at(t);
                let [start, end] = knots.interval(span);
                (spans[axis].partition_point(|&own| own < span), ((t - start) / (end - start)).clamp(0.0, 1.0))
            };
            parameters[axis].iter().map(place).collect::<Vec<_>>()
        });
        let columns = spans[1].len();
        us.iter().flat_map(|&(i, u)| vs.iter().map(move |&(j, v)| (i * columns + j, dvec2(u, v)))).collect()
    }

    pub fn anchors(&self) -> Vec<(usize, DVec2)> {
        let [us, vs] = [0, 1].map(|axis| {
            let [start, end] = self.knots[axis].domain();
            let shares = self.knots[axis].greville().into_iter().map(|t| (t - start) / (end - start));
            shares.map(|share| if self.closed[axis] { share.rem_euclid(1.0) } else { share }).collect::<Vec<_>>()
        });
        self.locate_grid([&us, &vs])
    }

    pub fn weight(&self, index: usize) -> f64 {
        self.weights.as_ref().map_or(1.0, |weights| weights[index])
    }

    pub fn edges(&self) -> Vec<[usize; 2]> {
        let counts = self.counts();
        let line = |axis: Axis, across| {
            (1..counts[axis]).map(move |k| [k - 1, k].map(|along| self.index(axis, along, across)))
        };
        (0..2).flat_map(|axis| (0..counts[1 - axis]).flat_map(move |across| line(axis, across))).collect()
    }

    pub fn why_not_c1(&self) -> Option<String> {
        self.knots.iter().zip(["u", "v"]).zip(self.closed).find_map(|((knots, name), closed)| {
            let (degree, spans) = (knots.degree(), knots.spans());
            if degree < 2 {
                Some(format!("the degree along {name} is 1"))
            } else if let Some(pair) = spans.windows(2).find(|pair| pair[1] - pair[0] >= degree) {
                Some(format!(
                    "the knot {} along {name} stands {} times at degree {degree}",
                    knots.knots()[pair[1]],
                    pair[1] - pair[0]
                ))
            } else {
                (closed && knots.overlap() == Some(1))
                    .then(|| format!("the surface closes along {name} with a clamped seam"))
            }
        })
    }

    fn patches(&self, joined: &[Vec<bool>; 2], collapsed: [[bool; 2]; 2]) -> Vec<Patch> {
        let ([p, q], columns) = (self.degree(), self.knots[1].count());
        let spans = self.knots.each_ref().map(KnotVector::spans);
        let matrices = [0, 1].map(|axis| {
            spans[axis].iter().map(|&span| Arc::from(self.knots[axis].extraction(span))).collect::<Vec<_>>()
        });
        let edge = |cell: [usize; 2], side: Side| {
            let (axis, forward) = (1 - side.axis(), matches!(side, Side::Right | Side::Top));
            let count = spans[axis].len();
            let mut other = cell;
            other[axis] = (cell[axis] + if forward { 1 } else { count - 1 }) % count;
            let at_end = cell[axis] == if forward { count - 1 } else { 0 };
            if joined[axis][if forward { cell[axis] } else { other[axis] }] {
                Edge::Seam { patch: other[0] * spans[1].len() + other[1], side: Side::ALL[(side as usize + 2) % 4] }
            } else if at_end && collapsed[axis][usize::from(forward)] && self.closed[1 - axis] {
                Edge::Pole
            } else {
                Edge::Boundary
            }
        };
        let patch = |cell: [usize; 2]| {
            let [span_u, span_v] = [0, 1].map(|axis| spans[axis][cell[axis]]);
            let [[u0, u1], [v0, v1]] = [0, 1].map(|axis| {
                let [start, end] = self.knots[axis].domain();
                self.knots[axis].interval(spans[axis][cell[axis]]).map(|knot| (knot - start) / (end - start))
            });
            Patch {
                degree: [p, q],
                stencil: (span_u - p..=span_u)
                    .flat_map(|i| (span_v - q..=span_v).map(move |j| i * columns + j))
                    .collect(),
                extraction: Extraction::Tensor([0, 1].map(|axis| Arc::clone(&matrices[axis][cell[axis]]))),
                edges: Side::ALL.map(|side| edge(cell, side)),
                chart: [dvec2(u0, v0), dvec2(u1, v0), dvec2(u1, v1), dvec2(u0, v1)],
            }
        };
        (0..spans[0].len()).flat_map(|i| (0..spans[1].len()).map(move |j| [i, j])).map(patch).collect()
    }

    /// The same surface with `added` knots and its degrees raised by `raise`.
    /// It comes out clamped along any axis that is not periodic.
    pub fn refined(&self, points: &[DVec3], added: [&[f64]; 2], raise: [usize; 2]) -> Surface {
        let mut steps = Vec::new();
        for axis in 0..2 {
            let mut knots = self.knots[axis].clone();
            for step in 0..=raise[axis] {
                knots = if step < raise[axis] {
                    knots.refined(&[], 1, self.closed[axis])
                } else {
                    knots.refined(added[axis], 0, self.closed[axis])
                };
                steps.push((axis, knots.clone()));
            }
        }
        self.converted(points, steps)
    }

    /// The part over two parameter ranges, clamped.
    pub fn trimmed(&self, points: &[DVec3], ranges: [[f64; 2]; 2]) -> Surface {
        let knots = [0, 1].map(|axis| self.knots[axis].restricted(ranges[axis]));
        if knots == self.knots {
            return Self::surface(knots, points.to_vec(), self.weights.clone());
        }
        self.converted(points, knots.into_iter().enumerate())
    }

    /// The same shape on knots that came from refining it. `None` if they cannot have.
    pub fn onto(&self, points: &[DVec3], finer: &[KnotVector; 2]) -> Option<Surface> {
        let mut steps = Vec::new();
        for (axis, finer) in finer.iter().enumerate() {
            let raise = finer
                .degree()
                .checked_sub(self.knots[axis].degree())
                .filter(|_| finer.domain() == self.knots[axis].domain())?;
            let raised = std::iter::successors(Some(self.knots[axis].clone()), |knots| {
                Some(knots.refined(&[], 1, self.closed[axis]))
            });
            steps.extend(raised.skip(1).take(raise).chain([finer.clone()]).map(|knots| (axis, knots)));
        }
        Some(self.converted(points, steps))
    }

    /// The same shape after taking on each of the knot vectors in turn.
    fn converted(&self, points: &[DVec3], steps: impl IntoIterator<Item = (Axis, KnotVector)>) -> Surface {
        let origin = Bounds::of(points.iter().copied()).centre();
        let mut values: Vec<DVec4> =
            points.iter().enumerate().map(|(i, &point)| (point - origin).extend(1.0) * self.weight(i)).collect();
        let mut net = Self { weights: None, ..self.clone() };
        for (axis, knots) in steps {
            values = net.respace(&values, axis, knots);
        }
        let points = values.iter().map(|value| origin + value.truncate() / value.w).collect();
        Self::surface(net.knots, points, self.weights.is_some().then(|| values.iter().map(|value| value.w).collect()))
    }

    /// Takes on `finer` knots along one axis and returns the values that keep the shape.
    fn respace(&mut self, values: &[DVec4], axis: Axis, finer: KnotVector) -> Vec<DVec4> {
        let old = self.clone();
        let rows = old.knots[axis].conversion_to(&finer);
        self.knots[axis] = finer;
        let across_count = self.counts()[1 - axis];
        let mut converted = vec![DVec4::ZERO; rows.len() * across_count];
        for (along, row) in rows.iter().enumerate() {
            for across in 0..across_count {
                converted[self.index(axis, along, across)] = row.apply(|k| values[old.index(axis, k, across)]);
            }
        }
        converted
    }

    /// Halves, along both axes, every span that holds a marked patch.
    pub fn bisect(&self, points: &[DVec3], marked: &[bool]) -> Option<Refinement> {
        let spans = self.knots.each_ref().map(KnotVector::spans);
        let mut split = spans.each_ref().map(|spans| vec![false; spans.len()]);
        for patch in (0..marked.len()).filter(|&patch| marked[patch]) {
            split[0][patch / spans[1].len()] = true;
            split[1][patch % spans[1].len()] = true;
        }
        let mut added = [Vec::new(), Vec::new()];
        let mut pieces = [Vec::new(), Vec::new()];
        for axis in 0..2 {
            for (cell, &span) in spans[axis].iter().enumerate() {
                let [start, end] = self.knots[axis].interval(span);
                if split[axis][cell] && end - start > 1e-12 * start.abs().max(end.abs()) {
                    added[axis].push(start.midpoint(end));
                    pieces[axis].extend([(cell, [0.0, 0.5]), (cell, [0.5, 1.0])]);
                } else {
                    pieces[axis].push((cell, [0.0, 1.0]));
                }
            }
        }
        let columns = spans[1].len();
        let parents =
            pieces[0].iter().flat_map(|&(i, u)| pieces[1].iter().map(move |&(j, v)| (i * columns + j, [u, v])));
        (added.iter().any(|knots| !knots.is_empty())).then(|| Refinement {
            surface: self.refined(points, [&added[0], &added[1]], [0, 0]),
            parents: parents.collect(),
        })
    }
}

/// Finds the rows of control points that coincide, and ties them together.
struct Joints<'a> {
    net: &'a TensorNet,
    points: &'a [DVec3],
    resolution: f64,
    ties: UnionFind,
}

impl Joints<'_> {
    fn row(&self, axis: Axis, along: usize) -> Vec<usize> {
        (0..self.net.counts()[1 - axis]).map(|across| self.net.index(axis, along, across)).collect()
    }

    fn tie_if_coincident(&mut self, pairs: &[(usize, usize)]) -> bool {
        let coincident = pairs.iter().all(|&(a, b)| self.points[a].abs_diff_eq(self.points[b], self.resolution));
        if coincident {
            pairs.iter().for_each(|&(a, b)| self.ties.join(a, b));
        }
        coincident
    }

    /// Whether the first and the last row along `axis` are each one point of the surface.
    fn tie_collapsed_ends(&mut self, axis: Axis) -> [bool; 2] {
        let knots = &self.net.knots[axis];
        knots.domain().map(|end| {
            let values = knots.values(end);
            values.shares.iter().position(|&share| share == 1.0).is_some_and(|offset| {
                let row = self.row(axis, values.first + offset);
                self.tie_if_coincident(&row.iter().map(|&point| (row[0], point)).collect::<Vec<_>>())
            })
        })
    }

    /// Whether each span along `axis` is joined to the next, and the last to the first.
    fn tie_spans(&mut self, axis: Axis, may_close: bool) -> Vec<bool> {
        let knots = &self.net.knots[axis];
        let mut joined: Vec<bool> = (knots.spans().windows(2))
            .map(|pair| pair[1] - pair[0] <= knots.degree() || self.tie_rows(axis, pair[0], pair[0] + 1, 1))
            .collect();
        joined
            .push(may_close && knots.overlap().is_some_and(|rows| self.tie_rows(axis, 0, knots.count() - rows, rows)));
        joined
    }

    fn tie_rows(&mut self, axis: Axis, first: usize, second: usize, count: usize) -> bool {
        let pairs: Vec<_> =
            (0..count).flat_map(|k| self.row(axis, first + k).into_iter().zip(self.row(axis, second + k))).collect();
        let ratio = |&(a, b): &(usize, usize)| self.net.weight(a) / self.net.weight(b);
        pairs.iter().all(|pair| (ratio(pair) / ratio(&pairs[0]) - 1.0).abs() < 1e-9) && self.tie_if_coincident(&pairs)
    }
}

/// Fills unknown inner weights by a Coons blend of the logarithms: always positive, and w[i][0]·w[0][j]/w[0][0] where that fits.
pub fn blend_weights(weights: &[Option<f64>], [rows, columns]: [usize; 2]) -> Vec<f64> {
    // A weight that is not positive is reported at its own place, later.
    let log = |i: usize, j: usize| weights[i * columns + j].filter(|&weight| weight > 0.0).map_or(0.0, f64::ln);
    let blend = |i: usize, j: usize| {
        let (u, v) = (i as f64 / (rows - 1) as f64, j as f64 / (columns - 1) as f64);
        let along_u = |j| (1.0 - u) * log(0, j) + u * log(rows - 1, j);
        (along_u(j) + (1.0 - v) * (log(i, 0) - along_u(0)) + v * (log(i, columns - 1) - along_u(columns - 1))).exp()
    };
    weights
        .iter()
        .enumerate()
        .map(|(index, weight)| weight.unwrap_or_else(|| blend(index / columns, index % columns)))
        .collect()
}

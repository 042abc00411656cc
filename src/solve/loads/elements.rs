//! Curved Lagrange elements on the base mesh, in metres from the structure's centre.
//!
//! Each base triangle is split into n² elements, whose nodes lie on the film and on its borders. The base mesh's own
//! vertices come first among the nodes, so they have the same numbers at every level.

use super::lagrange::{cells, line_shapes, nodes, rule, shapes};
use super::meshing::{BaseMesh, Side};
use super::settings::Warp;
use super::structure::{Hold, Structure};
use crate::geometry::math::{Rule, parallel, polygon};
use crate::solve::membrane::Stretch;
use glam::{DMat2, DMat3, DVec2, DVec3, dvec2, dvec3};
use rustc_hash::FxHashMap;

pub const ELEMENTS_TO_A_PIECE: usize = 24;

#[derive(Clone, Copy)]
pub struct Level {
    pub degree: usize,
    pub splits: usize,
}

/// A Gauss point of the fabric, as it was found.
pub struct Sample {
    pub point: DVec3,
    pub area: f64,
    /// The unit vectors along the warp and the weft. Their cross product points up.
    pub axes: [DVec3; 2],
    /// For each node of the element, its function's derivatives along those.
    pub gradients: Vec<DVec2>,
    pub prestress: DVec3,
}

impl Sample {
    /// By how much the axes change.
    pub fn distortion(&self, nodes: &[usize], moves: &[DVec3]) -> [DVec3; 2] {
        let mut sums = [DVec3::ZERO; 2];
        for (gradient, &node) in self.gradients.iter().zip(nodes) {
            sums = [sums[0] + gradient.x * moves[node], sums[1] + gradient.y * moves[node]];
        }
        sums
    }
}

pub struct Triangle {
    pub bay: usize,
    pub nodes: Vec<usize>,
    pub samples: Vec<Sample>,
    /// From the barycentric coordinates of its base triangle to its own.
    from_base: DMat3,
}

/// A Gauss point of a cable or a bar.
pub struct BarSample {
    pub length: f64,
    pub tangent: DVec3,
    /// For each node, its function and that function's derivative by length.
    pub shapes: Vec<(f64, f64)>,
    pub prestress: f64,
}

/// An element along a border.
pub struct Line {
    pub border: usize,
    pub hold: Hold,
    pub nodes: Vec<usize>,
    pub samples: Vec<BarSample>,
}

pub struct Elements {
    pub level: Level,
    pub points: Vec<DVec3>,
    /// Those of one base triangle stand together.
    pub triangles: Vec<Triangle>,
    pub lines: Vec<Line>,
    /// For each Gauss point of a triangle, the function of each node.
    pub values: Vec<Vec<f64>>,
    /// For each node beyond the base mesh's own, its base triangle and its barycentric coordinates there.
    origins: Vec<(usize, DVec3)>,
}

fn as_shares(node: [usize; 3], order: usize) -> DVec3 {
    DVec3::from(node.map(|weight| weight as f64)) / order as f64
}

/// Numbers the points of a lattice on each base triangle.
struct Lattice<'a> {
    structure: &'a Structure,
    base: &'a BaseMesh,
    order: usize,
    sides: FxHashMap<[usize; 2], Side>,
    /// By bay and by vertices with their weights. A point on a border has no bay.
    numbers: FxHashMap<(Option<usize>, [[usize; 2]; 3]), usize>,
    origins: Vec<(usize, DVec3)>,
}

impl Lattice<'_> {
    fn side(&self, [from, to]: [usize; 2]) -> Option<&Side> {
        self.sides.get(&[from.min(to), from.max(to)])
    }

    fn key(&self, bay: Option<usize>, corners: [usize; 3], weights: [usize; 3]) -> (Option<usize>, [[usize; 2]; 3]) {
        let mut pairs = [0, 1, 2].map(|k| if weights[k] == 0 { [0, 0] } else { [corners[k], weights[k]] });
        pairs.sort_unstable();
        let is_on_border = pairs[0][1] == 0 && self.side([pairs[1][0], pairs[2][0]]).is_some();
        (bay.filter(|_| !is_on_border), pairs)
    }

    fn number(&mut self, triangle: usize, weights: [usize; 3]) -> usize {
        let (bay, corners) = self.base.triangles[triangle];
        if let Some(corner) = weights.iter().position(|&weight| weight == self.order) {
            return corners[corner];
        }
        let key = self.key(Some(bay), corners, weights);
        *self.numbers.entry(key).or_insert_with(|| {
            self.origins.push((triangle, as_shares(weights, self.order)));
            self.base.points.len() + self.origins.len() - 1
        })
    }

    /// A border's bulge is carried into the triangle, so that the elements beside it keep their shape.
    fn place(&self, (triangle, at): (usize, DVec3)) -> DVec3 {
        let (bay, corners) = self.base.triangles[triangle];
        let points = corners.map(|vertex| self.base.points[vertex]);
        let mut place = points[0] + at.y * (points[1] - points[0]) + at.z * (points[2] - points[0]);
        for [from, to] in polygon::sides(&[0, 1, 2]) {
            let sum = at[from] + at[to];
            let Some(side) = self.side([corners[from], corners[to]]).filter(|_| at[from] * at[to] > 0.0) else {
                continue;
            };
            let range = if side.vertices[0] == corners[from] { side.range } else { [side.range[1], side.range[0]] };
            let on_border = |share: f64| {
                self.structure.borders[side.border].curve.position(range[0] + share * (range[1] - range[0]))
            };
            if at[3 - from - to] == 0.0 {
                return on_border(at[to]);
            }
            let share = 0.5 * (1.0 + at[to] - at[from]);
            let weight = at[from] * at[to] / (share * (1.0 - share));
            place += weight.min(sum) * (on_border(share) - points[from].lerp(points[to], share));
        }
        self.base.spaces[bay].project(place)
    }
}

impl Elements {
    /// `None` if an element has folded.
    pub fn new(structure: &Structure, base: &BaseMesh, warp: Option<Warp>, level: Level) -> Option<Self> {
        let Level { degree, splits } = level;
        let sorted = |side: &Side| [side.vertices[0].min(side.vertices[1]), side.vertices[0].max(side.vertices[1])];
        let sides = base.sides.iter().map(|side| (sorted(side), *side)).collect();
        let mut lattice = Lattice {
            structure,
            base,
            order: degree * splits,
            sides,
            numbers: FxHashMap::default(),
            origins: Vec::new(),
        };
        let mut triangles = Vec::new();
        for (index, &(bay, _)) in base.triangles.iter().enumerate() {
            for corners in cells(splits) {
                let weights = |node: [usize; 3]| [0, 1, 2].map(|axis| (0..3).map(|k| node[k] * corners[k][axis]).sum());
                let [a, b, c] = corners.map(|corner| as_shares(corner, splits));
                let nodes = nodes(degree).into_iter().map(|node| lattice.number(index, weights(node))).collect();
                triangles.push(Triangle {
                    bay,
                    nodes,
                    samples: Vec::new(),
                    from_base: DMat3::from_cols(a, b, c).inverse(),
                });
            }
        }
        let centre = structure.bounds().centre();
        let in_metres = |point: DVec3| structure.unit * (point - centre);
        let placed = parallel::each(&lattice.origins, 8 * ELEMENTS_TO_A_PIECE, |&origin| lattice.place(origin));
        let points: Vec<DVec3> = base.points.iter().copied().chain(placed).map(in_metres).collect();

        let tables: Vec<(Vec<(f64, DVec2)>, f64)> =
            rule(degree).into_iter().map(|(at, weight)| (shapes(degree, at), weight)).collect();
        let rings: Vec<Vec<DVec3>> =
            structure.bays.iter().map(|bay| structure.ring_centres(bay).into_iter().map(in_metres).collect()).collect();
        let samples = parallel::each(&triangles, ELEMENTS_TO_A_PIECE, |triangle| {
            let places: Vec<DVec3> = triangle.nodes.iter().map(|&node| points[node]).collect();
            let facing = (places[degree] - places[0]).cross(places[places.len() - 1] - places[0]);
            let weave = Weave { structure, bay: triangle.bay, warp, rings: &rings[triangle.bay] };
            let samples: Vec<Sample> =
                tables.iter().map(|(shapes, weight)| weave.sample(&places, shapes, *weight)).collect();
            samples.iter().all(|sample| sample.axes[0].cross(sample.axes[1]).dot(facing) > 0.0).then_some(samples)
        });
        for (triangle, samples) in triangles.iter_mut().zip(samples) {
            triangle.samples = samples?;
        }
        let mut lines = Vec::new();
        for side in &base.sides {
            for split in 0..splits {
                lines.push(line_on(&lattice, &points, side, level, split)?);
            }
        }
        let values = tables.iter().map(|(shapes, _)| shapes.iter().map(|shape| shape.0).collect()).collect();
        Some(Self { level, points, triangles, lines, values, origins: lattice.origins })
    }

    /// The `moves` of a `coarser` level, at these nodes.
    pub fn interpolate(&self, coarser: &Self, moves: &[DVec3]) -> Vec<DVec3> {
        let count = coarser.level.splits.pow(2);
        let mut all = moves[..self.points.len() - self.origins.len()].to_vec();
        for &(base, at) in &self.origins {
            let depth = |triangle: &&Triangle| (triangle.from_base * at).min_element();
            let Some(triangle) =
                coarser.triangles[base * count..][..count].iter().max_by(|a, b| depth(a).total_cmp(&depth(b)))
            else {
                continue;
            };
            let shapes = shapes(coarser.level.degree, triangle.from_base * at);
            all.push(shapes.iter().zip(&triangle.nodes).map(|(shape, &node)| shape.0 * moves[node]).sum());
        }
        all
    }
}

/// One of the elements along a side of the base mesh.
fn line_on(
    lattice: &Lattice,
    points: &[DVec3],
    side: &Side,
    Level { degree, splits }: Level,
    split: usize,
) -> Option<Line> {
    let node = |step: usize| match split * degree + step {
        0 => Some(side.vertices[0]),
        along if along == lattice.order => Some(side.vertices[1]),
        along => lattice
            .numbers
            .get(&lattice.key(None, [side.vertices[0], side.vertices[1], 0], [lattice.order - along, along, 0]))
            .copied(),
    };
    let nodes: Vec<usize> = (0..=degree).map(node).collect::<Option<_>>()?;
    let (hold, rule) = (lattice.structure.borders[side.border].hold, Rule::gauss(degree));
    let mut samples = Vec::new();
    for (&share, weight) in rule.nodes.iter().zip(&rule.weights) {
        let shapes = line_shapes(degree, share);
        let (tangent, speed) = shapes
            .iter()
            .zip(&nodes)
            .map(|(shape, &node)| shape.1 * points[node])
            .sum::<DVec3>()
            .normalize_and_length();
        let t = side.range[0] + (side.range[1] - side.range[0]) * (split as f64 + share) / splits as f64;
        let prestress =
            if let Hold::Cable(cable) = hold { lattice.structure.loads.cables[cable].force_at(t) } else { 0.0 };
        let shapes = shapes.into_iter().map(|(value, slope)| (value, slope / speed)).collect();
        samples.push(BarSample { length: weight * speed, tangent, shapes, prestress });
    }
    Some(Line { border: side.border, hold, nodes, samples })
}

/// How the cloth lies in one bay.
struct Weave<'a> {
    structure: &'a Structure,
    bay: usize,
    warp: Option<Warp>,
    rings: &'a [DVec3],
}

impl Weave<'_> {
    fn direction(&self, point: DVec3, normal: DVec3) -> DVec3 {
        let nearest = self
            .rings
            .iter()
            .min_by(|a, b| (*a - point).truncate().length().total_cmp(&(*b - point).truncate().length()));
        let way = match (self.warp, nearest) {
            (Some(Warp::Along(way)), _) => DVec3::from(way).reject_from_normalized(normal),
            (_, Some(centre)) => DVec3::Z.cross(point - centre).cross(normal),
            (Some(Warp::Radial), None) => DVec3::Z.cross(point).cross(normal),
            (None, None) => self.structure.usual_warp.reject_from_normalized(normal),
        };
        way.normalize_or(normal.any_orthonormal_vector())
    }

    fn sample(&self, places: &[DVec3], shapes: &[(f64, DVec2)], weight: f64) -> Sample {
        let [mut point, mut du, mut dv] = [DVec3::ZERO; 3];
        for (place, (value, slopes)) in places.iter().zip(shapes) {
            [point, du, dv] = [point + value * place, du + slopes.x * place, dv + slopes.y * place];
        }
        let (normal, area) = du.cross(dv).normalize_and_length();
        let along = self.direction(point, normal);
        let axes = [along, normal.cross(along)];
        let [first, second] = axes.map(|axis| dvec2(du.dot(axis), dv.dot(axis)));
        let to_axes = DMat2::from_cols(first, second).inverse();

        // Where the stress is equal, the axes have the metric G. The stress here is then σ √det G · G⁻¹.
        let fabric = self.structure.bays[self.bay].fabric;
        let [a, b] = axes.map(|axis| Stretch::new(fabric, DVec3::ZERO).inverse().vector(axis));
        let prestress = fabric.prestress / a.cross(b).length() * dvec3(b.dot(b), a.dot(a), -a.dot(b));
        Sample {
            point,
            area: weight * area,
            axes,
            gradients: shapes.iter().map(|shape| to_axes * shape.1).collect(),
            prestress,
        }
    }
}

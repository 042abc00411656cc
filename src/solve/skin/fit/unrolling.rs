//! A chart for a scan that is no graph over any plane.
//!
//! A sheet is laid flat as rigidly as possible: each node's neighbourhood is turned to fit the chart, and a Poisson equation
//! puts the neighbourhoods together, in turns. A tube gets a periodic, conformal chart: v is harmonic from one border to the
//! other, and u is its conjugate.

use super::cloud::{Cloud, PointTree, tree_of};
use crate::geometry::math::{Cholesky, NormalMatrix, SparseRow, median};
use crate::solve::skin::base::Base;
use glam::{DMat2, DVec2, DVec3};

const TURNS: usize = 40;
/// A neighbourhood may grow or shrink by this power of what would suit it, which keeps a deep cap from buckling.
const SCALING: f64 = 0.7;
/// A node is torn or folded if its neighbours miss their places by this share of their distance. A chart may have this
/// share of such nodes.
const TORN: f64 = 0.5;
const MOST_TORN: f64 = 0.01;
/// The weight that holds a node, beside that of one of its links.
const PIN: f64 = 30.0;
/// A border has at least so many nodes.
const LEAST_BORDER: usize = 8;
/// A scan is first tried as a tube if its mean normal is shorter than this, and one border is at most so many times the other.
const TUBE_FRONT: f64 = 0.5;
const TUBE_ENDS: usize = 5;

pub struct Unrolled {
    cloud: Cloud,
    tree: PointTree,
    places: Vec<DVec2>,
    /// From each node's tangent plane into the chart.
    maps: Vec<DMat2>,
    /// How far u runs around a tube.
    pub period: Option<f64>,
}

impl Unrolled {
    /// Also sets the range of the `base`, in whose coordinates the cloud is. `None` if the shape is closed, or has handles.
    pub fn of(cloud: Cloud, base: &mut Base) -> Option<Self> {
        let borders = cloud.borders();
        if borders.first()?.len() < LEAST_BORDER {
            return None;
        }
        // A tube can be laid flat as a ring, but its far end then shrinks to almost nothing.
        let front = cloud.frames.iter().map(|frame| frame[2]).sum::<DVec3>() / cloud.frames.len() as f64;
        let second = borders.get(1).filter(|border| border.len() >= LEAST_BORDER);
        let is_tube =
            front.length() < TUBE_FRONT && second.is_some_and(|border| TUBE_ENDS * border.len() > borders[0].len());
        let mut unrolled =
            Self { tree: tree_of(&cloud.nodes), places: Vec::new(), maps: Vec::new(), period: None, cloud };
        for as_tube in [is_tube, !is_tube] {
            let chart = match second {
                Some(second) if as_tube => {
                    around_tube(&unrolled.cloud, [&borders[0], second]).map(|(places, period)| (places, Some(period)))
                }
                _ => flattened(&unrolled.cloud).filter(|_| !as_tube).map(|places| (places, None)),
            };
            let Some(chart) = chart else { continue };
            (unrolled.places, unrolled.period) = chart;
            base.cover(&mut unrolled.places, as_tube);
            if let Some(period) = unrolled.period {
                (base.range[0].x, base.range[1].x) = (0.0, period);
            }
            if unrolled.fit_maps() {
                return Some(unrolled);
            }
        }
        None
    }

    /// Returns whether the chart is sound.
    fn fit_maps(&mut self) -> bool {
        let cloud = &self.cloud;
        let mut torn = 0;
        self.maps.clear();
        for node in 0..cloud.nodes.len() {
            let step = |other: usize| {
                let step = self.places[other] - self.places[node];
                self.period.map_or(step, |period| step.with_x(step.x - period * (step.x / period).round()))
            };
            let map = linear_map(cloud, node, step);
            let miss = |&other: &usize| (map * cloud.local(node, cloud.nodes[other])).distance_squared(step(other));
            let [misses, steps] = [
                cloud.neighbours[node].iter().map(miss).sum::<f64>(),
                cloud.neighbours[node].iter().map(|&other| step(other).length_squared()).sum(),
            ];
            torn += usize::from(map.determinant() <= 0.0 || misses > TORN * TORN * steps);
            self.maps.push(map);
        }
        torn as f64 <= MOST_TORN * cloud.nodes.len() as f64
    }

    pub fn place(&self, point: DVec3) -> DVec2 {
        let node = self.tree.nearest_neighbor(point.to_array()).map_or(0, |nearest| nearest.data);
        self.places[node] + self.maps[node] * self.cloud.local(node, point)
    }

    pub fn spacing(&self) -> f64 {
        self.cloud.spacing
    }
}

/// The map from a node's tangent plane that best gives each neighbour's `step`.
fn linear_map(cloud: &Cloud, node: usize, step: impl Fn(usize) -> DVec2) -> DMat2 {
    let outer = |a: DVec2, b: DVec2| DMat2::from_cols(a * b.x, a * b.y);
    let (mut spread, mut images) = (DMat2::ZERO, DMat2::ZERO);
    for &other in &cloud.neighbours[node] {
        let local = cloud.local(node, cloud.nodes[other]);
        spread += outer(local, local);
        images += outer(step(other), local);
    }
    images * spread.inverse_or_zero()
}

fn links(cloud: &Cloud) -> impl Iterator<Item = (usize, usize)> + '_ {
    (0..cloud.nodes.len()).flat_map(|node| cloud.neighbours[node].iter().map(move |&other| (node, other)))
}

/// The graph's Laplacian, with these nodes held.
fn laplacian<'a>(cloud: &Cloud, held: impl Iterator<Item = &'a usize>) -> Option<Cholesky> {
    let mut rows: Vec<SparseRow> =
        links(cloud).map(|(node, other)| SparseRow::gather(vec![(node, -1.0), (other, 1.0)])).collect();
    rows.extend(held.map(|&node| SparseRow::gather(vec![(node, PIN)])));
    NormalMatrix::of(&rows, cloud.nodes.len())?.factor(0.0)
}

/// The values whose differences along the links are nearest to the `wanted` ones.
fn integrated(cloud: &Cloud, laplacian: &Cholesky, wanted: impl Fn(usize, usize) -> DVec2) -> Vec<DVec2> {
    let count = cloud.nodes.len();
    let mut sides = vec![0.0; 2 * count];
    for (node, other) in links(cloud) {
        let step = wanted(node, other);
        for axis in 0..2 {
            sides[axis * count + other] += step[axis];
            sides[axis * count + node] -= step[axis];
        }
    }
    laplacian.solve(&mut sides);
    (0..count).map(|node| DVec2::new(sides[node], sides[count + node])).collect()
}

fn flattened(cloud: &Cloud) -> Option<Vec<DVec2>> {
    let laplacian = laplacian(cloud, [0].iter())?;
    // Each neighbourhood's turn and scale, as a complex number.
    let mut similarities = vec![DVec2::X; cloud.nodes.len()];
    let mut places = Vec::new();
    for _ in 0..TURNS {
        places = integrated(cloud, &laplacian, |node, other| {
            similarities[node].rotate(cloud.local(node, cloud.nodes[other]))
        });
        for (node, similarity) in similarities.iter_mut().enumerate() {
            let map = linear_map(cloud, node, |other| places[other] - places[node]);
            let conformal = 0.5 * (map.x_axis - map.y_axis.perp());
            *similarity = conformal.normalize_or(DVec2::X) * conformal.length().powf(SCALING);
        }
    }
    Some(places)
}

/// The places, and the period of u.
fn around_tube(cloud: &Cloud, ends: [&[usize]; 2]) -> Option<(Vec<DVec2>, f64)> {
    let count = cloud.nodes.len();
    let mut heights = vec![0.0; count];
    ends[1].iter().for_each(|&node| heights[node] = PIN * PIN);
    laplacian(cloud, ends[0].iter().chain(ends[1]))?.solve(&mut heights);
    let gradient = |node: usize| linear_map(cloud, node, |other| (heights[other] - heights[node]) * DVec2::X).row(0);
    let mut gradients: Vec<DVec2> = (0..count).map(gradient).collect();
    // The held nodes flatten v along the borders, where it should go on as it does beside them.
    let is_inner = |node: usize| cloud.neighbours[node].iter().chain([&node]).all(|&other| !cloud.is_on_border[other]);
    let usual = median(gradients.iter().map(|gradient| gradient.length()).collect());
    for &(node, parent) in &cloud.tree_order {
        let length = if is_inner(node) {
            gradients[node].length() / usual
        } else if node == parent {
            1.0
        } else {
            gradients[parent].length()
        };
        gradients[node] = length * gradients[node].normalize_or_zero();
    }
    let step = |node: usize, other: usize| {
        let local = cloud.local(node, cloud.nodes[other]);
        DVec2::new(local.perp_dot(gradients[node]), local.dot(gradients[node]))
    };
    let mut rough = vec![0.0; count];
    for &(node, parent) in &cloud.tree_order {
        rough[node] = rough[parent] + 0.5 * (step(parent, node).x - step(node, parent).x);
    }
    // Where the ways round both sides meet, u jumps by the period.
    let jump = |node: usize, other: usize| rough[other] - rough[node] - step(node, other).x;
    let greatest = links(cloud).map(|(node, other)| jump(node, other)).fold(0.0, f64::max);
    let jumps: Vec<f64> =
        links(cloud).map(|(node, other)| jump(node, other)).filter(|&jump| jump > 0.5 * greatest).collect();
    let period = jumps.iter().sum::<f64>() / jumps.len() as f64;
    let wanted =
        |node: usize, other: usize| step(node, other) + period * (jump(node, other) / period).round() * DVec2::X;
    if !period.is_finite() || period < LEAST_BORDER as f64 * cloud.spacing {
        return None;
    }
    Some((integrated(cloud, &laplacian(cloud, [0].iter())?, wanted), period))
}

//! What counts as unfair: a list of residuals that are zero on a fair surface, with their Jacobian.
//!
//! Each is a weighted sum of curvatures, positions or normals at a few sites, scaled to the size of the move that would
//! cause it, so that residuals of different kinds can be added up.

use super::creases::{LEAST_CREASE_DEGREES, places_along_joints};
use super::lines::{Window, windows};
use super::moves::NormalMoves;
use super::neighbourhood::{residual_weights, ring};
use super::seams::ShellPlace;
use super::shell::Shell;
use super::site::{Influence, Quantity, Site};
use super::tikhonov::RowGroup;
use crate::geometry::math::parallel::{self, POINTS_TO_A_PIECE};
use crate::geometry::math::{Linearised, SparseRow, divided_difference_weights, median};
use crate::geometry::surface::Surface;
use crate::solve::optimise::{Constraints, Monitor, SolveFault};
use glam::DVec3;

/// A surface counts as at least this curved, over its diagonal, so that residuals of K keep a scale on a plane.
const LEAST_TYPICAL_CURVATURE: f64 = 1e-3;
/// A scaled residual with a smaller slope is out of the free points' reach.
const LEAST_SLOPE: f64 = 1e-9;
/// A point whose basis function has a smaller slope, over a span, does not tilt the surface at a seam.
const LEAST_TILT: f64 = 1e-6;
/// Where a mesh's scheme ripples, H stands out by up to this many times the curvature around it. At half of it, fairing
/// still bends an undamaged film on a pentagon.
const SCHEME_RIPPLE: f64 = 2.0;
/// A residual of such ripple is kept at its value, with a weight so many times less. With none, the points there would be
/// free to swing; with ten times as much, it would keep a fifth of a dent beside it.
const RIPPLE_SLACK: f64 = 300.0;
/// A step of H between tiny cells counts at most so many times as much as a typical one, or it would tear the seams.
const MAX_STEP_WEIGHT: f64 = 5.0;

/// What a fair surface is taken to look like.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ShapeModel {
    /// Within `depth` edges of the net, the quantity is a polynomial of this degree.
    Smooth {
        quantity: Quantity,
        depth: usize,
        degree: i32,
    },
    /// Along a tensor net's lines, divided differences of this order have no normal part.
    Lines(usize),
    Flat,
    /// H is constant. The squares of its residuals add up to about ∬ |∇H|² dA.
    Even,
}

/// `terms` are sites with their weights.
enum Residual {
    Curvature {
        quantity: Quantity,
        terms: Vec<(usize, f64)>,
        /// The part of the sum that is no damage.
        meant: f64,
    },
    /// The difference of H between two neighbours, with the weight of the area that they stand for.
    Step { terms: [(usize, f64); 2] },
    /// A weighted sum of positions, along a normal.
    Offset { axis: usize, normal: DVec3, terms: Vec<(usize, f64)> },
    /// The angle between two sites across a seam, beyond what is meant.
    Kink { pair: [usize; 2], across: DVec3, meant: f64 },
}

pub struct Residuals {
    pub unknowns: NormalMoves,
    /// One for each control point, then pairs along seams inside a face, and then those that lines reach past seams.
    places: Vec<Option<ShellPlace>>,
    /// Each with the factor that turns it into a length.
    scaled: Vec<(Residual, f64)>,
}

impl Residuals {
    /// Also returns them as linearised at the given surface.
    pub fn new(
        shell: &Shell,
        constraints: &Constraints,
        model: ShapeModel,
        monitor: &Monitor,
    ) -> Result<(Self, Linearised), SolveFault> {
        let mut places = shell.anchors();
        let count = places.len();
        for (index, face) in shell.faces.iter().enumerate() {
            places.extend(places_along_joints(face).into_iter().flatten().map(|place| Some((index, place))));
        }
        let pairs = count..places.len();
        let lines = if let ShapeModel::Lines(order) = model { windows(shell, order, &mut places) } else { Vec::new() };
        let sites = shell.sites(&places, monitor)?;
        let neighbours = shell.neighbours(&sites);
        let rippled: Vec<bool> = shell.faces.iter().flat_map(rippled_by_scheme).collect();

        let mut found = parallel::gather(count, POINTS_TO_A_PIECE, |centres| {
            let mut found = Vec::new();
            for centre in centres.filter(|&centre| sites[centre].is_some() && monitor.check().is_ok()) {
                match model {
                    ShapeModel::Smooth { quantity, depth, degree } => {
                        if let Some(terms) = residual_weights(&sites, &ring(&neighbours, centre, depth), degree) {
                            let meant = scheme_ripple(quantity, &terms, &sites, &rippled);
                            found.push(Residual::Curvature { quantity, terms, meant });
                        }
                    }
                    ShapeModel::Lines(_) => {}
                    ShapeModel::Even => found.extend(steps(&sites, centre, &neighbours[centre])),
                    ShapeModel::Flat => {
                        for (column, row) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                            found.push(Residual::Curvature {
                                quantity: Quantity::Entry(column, row),
                                terms: vec![(centre, 1.0)],
                                meant: 0.0,
                            });
                        }
                    }
                }
            }
            found
        });
        found.extend(lines.iter().filter_map(|window| divided_difference(window, &sites)));
        found.extend(pairs.step_by(2).filter_map(|first| kink(shell, &places, &sites, first)));

        let unknowns = NormalMoves::from_sites(&shell.leaders(), constraints, &sites[..count]);
        let mut residuals = Self { unknowns, places, scaled: Vec::new() };
        let linearised = residuals.adopt(found, &sites, shell, monitor)?;
        Ok((residuals, linearised))
    }

    /// Scales each residual, and drops those that no free point affects.
    fn adopt(
        &mut self,
        found: Vec<Residual>,
        sites: &[Option<Site>],
        shell: &Shell,
        monitor: &Monitor,
    ) -> Result<Linearised, SolveFault> {
        let squares: Vec<f64> = sites.iter().flatten().map(Site::squared_curvature).collect();
        let mean_square = squares.iter().sum::<f64>() / squares.len().max(1) as f64;
        let typical_curvature = mean_square.sqrt().max(LEAST_TYPICAL_CURVATURE / shell.bounds().diagonal());
        let directions = &self.unknowns.directions;
        let is_step = |residual: &&Residual| matches!(residual, Residual::Step { .. });
        let typical_step =
            median(found.iter().filter(is_step).map(|own| own.slopes(sites, directions).norm()).collect());
        let scaled = parallel::each(&found, POINTS_TO_A_PIECE, |residual| {
            monitor.check().ok()?;
            let slopes = residual.slopes(sites, directions);
            let is_ripple = matches!(residual, Residual::Curvature { meant, .. } if *meant != 0.0);
            let slack = if is_ripple { RIPPLE_SLACK } else { 1.0 };
            let size = slack
                * match residual {
                    // The slopes of K vanish where the surface is flat, so those of H set the scale.
                    Residual::Curvature { quantity, terms, .. } if *quantity != Quantity::Mean => {
                        let of_mean =
                            Residual::Curvature { quantity: Quantity::Mean, terms: terms.clone(), meant: 0.0 };
                        let factor = if *quantity == Quantity::Gaussian { typical_curvature } else { 1.0 };
                        factor * of_mean.slopes(sites, directions).norm()
                    }
                    Residual::Step { .. } => typical_step.max(slopes.norm() / MAX_STEP_WEIGHT),
                    _ => slopes.norm(),
                };
            let row = self.unknowns.by_nodes(slopes.entries(), 1.0 / size);
            (size > 0.0 && row.norm() > LEAST_SLOPE).then(|| (row, residual.value(sites).unwrap_or(0.0), size))
        });
        monitor.check()?;
        let mut linearised = Linearised { rows: Vec::new(), residuals: Vec::new() };
        for (residual, scaled) in found.into_iter().zip(scaled) {
            if let Some((row, value, size)) = scaled {
                linearised.residuals.push(value / size);
                linearised.rows.push(row);
                self.scaled.push((residual, 1.0 / size));
            }
        }
        Ok(linearised)
    }

    /// The residuals of the same net with other points.
    pub fn values(&self, shell: &Shell, monitor: &Monitor) -> Result<Vec<f64>, SolveFault> {
        Ok(self.values_at(&shell.sites(&self.places, monitor)?))
    }

    fn values_at(&self, sites: &[Option<Site>]) -> Vec<f64> {
        self.scaled.iter().map(|(residual, factor)| factor * residual.value(sites).unwrap_or(0.0)).collect()
    }

    /// The same, with their derivatives.
    pub fn linearise(&self, shell: &Shell, monitor: &Monitor) -> Result<Linearised, SolveFault> {
        let sites = shell.sites(&self.places, monitor)?;
        let rows = parallel::each(&self.scaled, POINTS_TO_A_PIECE, |(residual, factor)| {
            self.unknowns.by_nodes(residual.slopes(&sites, &self.unknowns.directions).entries(), *factor)
        });
        Ok(Linearised { rows, residuals: self.values_at(&sites) })
    }

    pub fn groups(&self) -> Vec<RowGroup> {
        let group = |(residual, _): &(Residual, f64)| match residual {
            Residual::Offset { axis: 0, .. } => RowGroup::AlongU,
            Residual::Offset { .. } => RowGroup::AlongV,
            _ => RowGroup::Other,
        };
        self.scaled.iter().map(group).collect()
    }
}

impl Residual {
    /// `None` if a site has lost its normal.
    fn value(&self, sites: &[Option<Site>]) -> Option<f64> {
        let mut sum = 0.0;
        match self {
            Self::Curvature { quantity, terms, meant } => {
                sum -= meant;
                for &(site, weight) in terms {
                    sum += weight * sites[site].as_ref()?.value(*quantity);
                }
            }
            Self::Step { terms } => {
                for &(site, weight) in terms {
                    sum += weight * sites[site].as_ref()?.value(Quantity::Mean);
                }
            }
            Self::Offset { normal, terms, .. } => {
                let origin = sites[terms[0].0].as_ref()?.position;
                for &(site, weight) in terms {
                    sum += weight * normal.dot(sites[site].as_ref()?.position - origin);
                }
            }
            Self::Kink { pair: [a, b], across, meant } => {
                sum = (sites[*b].as_ref()?.normal() - sites[*a].as_ref()?.normal()).dot(*across) - meant;
            }
        }
        Some(sum)
    }

    /// The derivatives by each control point's move along its direction.
    fn slopes(&self, sites: &[Option<Site>], directions: &[DVec3]) -> SparseRow {
        let signed_pair;
        let terms = match self {
            Self::Curvature { terms, .. } | Self::Offset { terms, .. } => &terms[..],
            Self::Step { terms } => &terms[..],
            Self::Kink { pair: [a, b], .. } => {
                signed_pair = [(*a, 1.0), (*b, -1.0)];
                &signed_pair[..]
            }
        };
        // Room for the nine points that shape a bicubic at each site.
        let mut entries = Vec::with_capacity(9 * terms.len());
        for &(site, weight) in terms {
            let Some(site) = &sites[site] else { continue };
            for influence in &site.influences {
                let direction = directions[influence.point];
                let slope = match self {
                    Self::Curvature { quantity, .. } => site.slope(*quantity, influence, direction),
                    Self::Step { .. } => site.slope(Quantity::Mean, influence, direction),
                    Self::Offset { normal, .. } => influence.value * normal.dot(direction),
                    Self::Kink { across, .. } => {
                        direction.dot(site.normal()) * influence.gradient.dot(site.tangential(*across))
                    }
                };
                entries.push((influence.point, weight * slope));
            }
        }
        SparseRow::gather(entries)
    }
}

/// The control points at which a mesh's curvature ripples however fair its cage is: around an irregular vertex, and
/// along the boundary, across which it has no curvature. The other kinds have none.
fn rippled_by_scheme(surface: &Surface) -> Vec<bool> {
    let Some(net) = surface.mesh_net() else { return vec![false; surface.points().len()] };
    let neighbours = &surface.neighbours();
    let mut rippled = vec![false; neighbours.len()];
    for vertex in 0..neighbours.len() {
        if net.cage.is_on_boundary(vertex) || !net.cage.is_regular(vertex) {
            for point in ring(neighbours, vertex, 1) {
                rippled[point] = true;
            }
        }
    }
    rippled
}

/// A residual's value if it is no more than the scheme's own ripple, and so no sign of damage. Else zero.
fn scheme_ripple(quantity: Quantity, terms: &[(usize, f64)], sites: &[Option<Site>], rippled: &[bool]) -> f64 {
    if !terms.iter().any(|&(site, _)| rippled[site]) {
        return 0.0;
    }
    let mut curvatures = Vec::new();
    let mut of_mean = 0.0;
    let mut value = 0.0;
    for &(site, weight) in terms {
        let Some(site) = &sites[site] else { continue };
        curvatures.push(site.squared_curvature().sqrt());
        of_mean += weight * site.value(Quantity::Mean);
        value += weight * site.value(quantity);
    }
    curvatures.sort_by(f64::total_cmp);
    if of_mean.abs() <= SCHEME_RIPPLE * curvatures[curvatures.len() / 2] { value } else { 0.0 }
}

/// From a site to each of its later neighbours: ΔH / Δs times the side of a square as large as a cell there.
fn steps(sites: &[Option<Site>], centre: usize, neighbours: &[usize]) -> Vec<Residual> {
    let distance =
        |&other: &usize| Some((other, sites[other].as_ref()?.position.distance(sites[centre].as_ref()?.position)));
    let around: Vec<(usize, f64)> = neighbours.iter().filter_map(distance).filter(|own| own.1 > 0.0).collect();
    let side = (around.iter().map(|own| own.1.ln()).sum::<f64>() / around.len() as f64).exp();
    let step =
        |(other, length): (usize, f64)| Residual::Step { terms: [(other, side / length), (centre, -side / length)] };
    around.into_iter().filter(|own| own.0 > centre).map(step).collect()
}

fn divided_difference(Window { axis, stops, .. }: &Window, sites: &[Option<Site>]) -> Option<Residual> {
    let order = stops.len() - 1;
    let mut terms = Vec::new();
    let length = stops[order].1 - stops[0].1;
    let shares: Vec<f64> = stops.iter().map(|stop| (stop.1 - stops[0].1) / length).collect();
    for (&(site, _), weight) in stops.iter().zip(divided_difference_weights(&shares)) {
        if sites[site].is_none() || !weight.is_finite() {
            return None;
        }
        terms.push((site, weight));
    }
    let normal_at = |k: usize| sites[terms[k].0].as_ref().map(Site::normal);
    let normal = (normal_at(order / 2)? + normal_at(order.div_ceil(2))?).try_normalize()?;
    Some(Residual::Offset { axis: *axis, normal, terms })
}

/// Between the site `first` and the next, which face each other across a seam. `None` where the basis itself is smooth.
fn kink(shell: &Shell, places: &[Option<ShellPlace>], sites: &[Option<Site>], first: usize) -> Option<Residual> {
    let a = sites[first].as_ref()?;
    let b = sites[first + 1].as_ref()?;
    let (face, (patch, at)) = places[first]?;
    let jet = shell.faces[face].patches()[patch].jet(at);
    let along = if at.x.fract() == 0.0 { jet.dv } else { jet.du };
    let across = along.cross(a.normal()).try_normalize()?;
    let tilts_both_or_neither = |influence: &Influence| {
        influence.gradient.length() < LEAST_TILT / jet.du.length()
            || b.influences.iter().any(|other| other.point == influence.point)
    };
    if a.influences.iter().all(tilts_both_or_neither) {
        return None;
    }
    let is_crease = a.normal().angle_between(b.normal()).to_degrees() > LEAST_CREASE_DEGREES;
    let meant = if is_crease { (b.normal() - a.normal()).dot(across) } else { 0.0 };
    Some(Residual::Kink { pair: [first, first + 1], across, meant })
}

//! What counts as unfair: a list of residuals, each a weighted sum of curvatures at a few sites.

use super::site::{Quantity, Site};
use crate::math::{Rule, SparseRow};
use crate::solve::{Monitor, SolveError};
use crate::surface::Surface;
use glam::{DVec2, DVec3};

/// Sites whose normals agree less are on different faces of the shape.
const LEAST_AGREEMENT: f64 = 0.3;
/// A wider angle at a seam is a crease that the designer meant.
const LEAST_CREASE_DEGREES: f64 = 5.0;
/// A pole's neighbours are a whole row of points; this many say enough.
const MAX_NEIGHBOURS: usize = 40;

/// A place on a surface: a patch, and a point of its unit square.
pub type Place = (usize, DVec2);

/// What a fair surface is taken to look like.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Model {
    /// Within `depth` edges of the net, the quantity is a polynomial of this degree.
    Smooth {
        quantity: Quantity,
        depth: usize,
        degree: usize,
    },
    /// Along a tensor net's lines, differences of this order have no normal part.
    Lines(usize),
    Flat,
}

enum Flaw {
    Curvature {
        quantity: Quantity,
        terms: Vec<(usize, f64)>,
    },
    /// A weighted sum of positions, along a normal.
    Offset {
        axis: usize,
        normal: DVec3,
        terms: Vec<(usize, f64)>,
    },
    /// The angle between two sites across a seam, beyond what is meant.
    Kink {
        sites: [usize; 2],
        across: DVec3,
        meant: f64,
    },
}

pub struct Flaws {
    /// One for each control point, and then those along seams.
    places: Vec<Option<Place>>,
    /// Each with the factor that turns it into a length.
    flaws: Vec<(Flaw, f64)>,
    /// The direction in which each control point moves.
    pub directions: Vec<DVec3>,
    /// Each control point's unknown, unless it stays.
    pub nodes: Vec<Option<usize>>,
    pub node_count: usize,
}

/// The residuals and their derivatives by the unknowns.
pub struct Linearised {
    pub rows: Vec<SparseRow>,
    pub residuals: Vec<f64>,
}

/// The points within `depth` edges of `centre`, itself first.
pub fn ring(neighbours: &[Vec<usize>], centre: usize, depth: usize) -> Vec<usize> {
    let (mut members, mut done) = (vec![centre], 0);
    for _ in 0..depth {
        for index in std::mem::replace(&mut done, members.len())..done {
            for &other in &neighbours[members[index]] {
                if members.len() < MAX_NEIGHBOURS && !members.contains(&other) {
                    members.push(other);
                }
            }
        }
    }
    members
}

impl Flaws {
    pub fn new(
        surface: &Surface,
        held: &[bool],
        model: Model,
        monitor: &Monitor,
    ) -> Result<(Self, Linearised), SolveError> {
        let (leaders, neighbours) = (&surface.basis().leaders, surface.neighbours());
        let mut places: Vec<Option<Place>> = surface
            .anchors()
            .into_iter()
            .enumerate()
            .map(|(point, place)| place.filter(|_| leaders[point] == point))
            .collect();
        let count = places.len();
        if surface.tensor().is_some() && surface.why_not_c1().is_some() {
            for [(a, side_a), (b, side_b)] in surface.basis().seams() {
                let nodes = &Rule::gauss(surface.basis().patches[a].degree[side_a.axis()]).nodes;
                places.extend(
                    nodes
                        .iter()
                        .flat_map(|&t| [Some((a, side_a.point(t, 0.0))), Some((b, side_b.point(1.0 - t, 0.0)))]),
                );
            }
        }
        let sites = sites_on(surface, &places, monitor)?;
        let mut directions = vec![DVec3::ZERO; count];
        for site in sites[..count].iter().flatten() {
            site.influences
                .iter()
                .for_each(|influence| directions[leaders[influence.point]] += influence.value * site.axes[2]);
        }
        let (mut nodes, mut node_count) = (vec![None; count], 0);
        for (point, &leader) in leaders.iter().enumerate() {
            directions[point] = directions[leader].normalize_or_zero();
            if leader == point && !held[point] && directions[point] != DVec3::ZERO {
                nodes[point] = Some(node_count);
                node_count += 1;
            }
            nodes[point] = nodes[leader];
        }
        let mut found = Vec::new();
        for centre in (0..count).filter(|&centre| sites[centre].is_some()) {
            monitor.check()?;
            match model {
                Model::Smooth { quantity, depth, degree } => found.extend(
                    misfit(&sites, ring(&neighbours, centre, depth), degree)
                        .map(|terms| Flaw::Curvature { quantity, terms }),
                ),
                Model::Lines(order) => {
                    found.extend((0..2).filter_map(|axis| difference(surface, &sites, centre, axis, order)))
                }
                Model::Flat => found.extend(
                    [(0, 0), (0, 1), (1, 0), (1, 1)]
                        .map(|(i, j)| Flaw::Curvature { quantity: Quantity::Entry(i, j), terms: vec![(centre, 1.0)] }),
                ),
            }
        }
        found.extend((count..places.len()).step_by(2).filter_map(|first| kink(surface, &places, &sites, first)));
        let mut flaws = Self { places, flaws: Vec::new(), directions, nodes, node_count };
        let linearised = flaws.adopt(found, &sites, surface, monitor)?;
        Ok((flaws, linearised))
    }

    /// Scales each flaw to the size of a move that would cause it, and drops those that no free point affects.
    fn adopt(
        &mut self,
        found: Vec<Flaw>,
        sites: &[Option<Site>],
        surface: &Surface,
        monitor: &Monitor,
    ) -> Result<Linearised, SolveError> {
        let squares: Vec<f64> = sites
            .iter()
            .flatten()
            .map(|site| site.shape.to_cols_array().iter().map(|entry| entry * entry).sum())
            .collect();
        let typical =
            (squares.iter().sum::<f64>() / squares.len().max(1) as f64).sqrt().max(1e-3 / surface.bounds().diagonal());
        let mut linearised = Linearised { rows: Vec::new(), residuals: Vec::new() };
        for flaw in found {
            monitor.check()?;
            let row = self.slopes(&flaw, sites);
            let size = match &flaw {
                Flaw::Curvature { quantity: Quantity::Mean, .. } => row.norm(),
                // K's own slopes vanish where the surface is flat.
                Flaw::Curvature { quantity, terms } => {
                    let plain =
                        self.slopes(&Flaw::Curvature { quantity: Quantity::Mean, terms: terms.clone() }, sites).norm();
                    if *quantity == Quantity::Gaussian { typical * plain } else { plain }
                }
                _ => row.norm(),
            };
            let row = self.by_nodes(&row, 1.0 / size);
            if size > 0.0 && row.norm() > 1e-9 {
                linearised.residuals.push(flaw.value(sites) / size);
                linearised.rows.push(row);
                self.flaws.push((flaw, 1.0 / size));
            }
        }
        Ok(linearised)
    }

    /// The derivatives by each control point's move.
    fn slopes(&self, flaw: &Flaw, sites: &[Option<Site>]) -> SparseRow {
        let mut entries = Vec::with_capacity(160);
        match *flaw {
            Flaw::Curvature { quantity, ref terms } => {
                for (site, share) in terms.iter().filter_map(|&(site, share)| Some((sites[site].as_ref()?, share))) {
                    entries.extend(
                        site.influences
                            .iter()
                            .map(|own| (own.point, share * site.slope(quantity, own, self.directions[own.point]))),
                    );
                }
            }
            Flaw::Offset { normal, ref terms, .. } => {
                for (site, share) in terms.iter().filter_map(|&(site, share)| Some((sites[site].as_ref()?, share))) {
                    entries.extend(
                        site.influences
                            .iter()
                            .map(|own| (own.point, share * own.value * normal.dot(self.directions[own.point]))),
                    );
                }
            }
            Flaw::Kink { sites: pair, across, .. } => {
                for (site, sign) in
                    pair.into_iter().zip([1.0, -1.0]).filter_map(|(site, sign)| Some((sites[site].as_ref()?, sign)))
                {
                    let tilt = |own: &super::site::Influence| {
                        sign * self.directions[own.point].dot(site.axes[2]) * own.gradient.dot(site.tangential(across))
                    };
                    entries.extend(site.influences.iter().map(|own| (own.point, tilt(own))));
                }
            }
        }
        SparseRow::gather(entries)
    }

    fn by_nodes(&self, row: &SparseRow, factor: f64) -> SparseRow {
        SparseRow::gather(
            row.entries().filter_map(|(point, slope)| Some((self.nodes[point]?, factor * slope))).collect(),
        )
    }

    /// The residuals of the same net with other points.
    pub fn residuals(&self, surface: &Surface, monitor: &Monitor) -> Result<Vec<f64>, SolveError> {
        let sites = sites_on(surface, &self.places, monitor)?;
        Ok(self.flaws.iter().map(|(flaw, factor)| factor * flaw.value(&sites)).collect())
    }

    /// The same, with their derivatives.
    pub fn linearise(&self, surface: &Surface, monitor: &Monitor) -> Result<Linearised, SolveError> {
        let sites = sites_on(surface, &self.places, monitor)?;
        let (rows, residuals) = self
            .flaws
            .iter()
            .map(|(flaw, factor)| (self.by_nodes(&self.slopes(flaw, &sites), *factor), factor * flaw.value(&sites)))
            .unzip();
        Ok(Linearised { rows, residuals })
    }

    /// For each residual, the axis of its line, or 2 if it has none.
    pub fn axes(&self) -> Vec<usize> {
        self.flaws.iter().map(|(flaw, _)| if let Flaw::Offset { axis, .. } = flaw { *axis } else { 2 }).collect()
    }

    /// Each control point's move, given the unknowns.
    pub fn shifts(&self, moves: &[f64]) -> Vec<DVec3> {
        self.nodes
            .iter()
            .zip(&self.directions)
            .map(|(node, &direction)| node.map_or(DVec3::ZERO, |node| moves[node] * direction))
            .collect()
    }
}

impl Flaw {
    fn value(&self, sites: &[Option<Site>]) -> f64 {
        let value = match *self {
            Self::Curvature { quantity, ref terms } => {
                terms.iter().map(|&(site, share)| Some(share * sites[site].as_ref()?.value(quantity))).sum()
            }
            Self::Offset { normal, ref terms, .. } => terms
                .iter()
                .map(|&(site, share)| {
                    Some(share * normal.dot(sites[site].as_ref()?.position - sites[terms[0].0].as_ref()?.position))
                })
                .sum(),
            Self::Kink { sites: [a, b], across, meant } => {
                sites[a].as_ref().zip(sites[b].as_ref()).map(|(a, b)| (b.axes[2] - a.axes[2]).dot(across) - meant)
            }
        };
        value.unwrap_or(0.0)
    }
}

fn sites_on(surface: &Surface, places: &[Option<Place>], monitor: &Monitor) -> Result<Vec<Option<Site>>, SolveError> {
    places.iter().map(|place| monitor.check().map(|()| place.and_then(|place| Site::new(surface, place)))).collect()
}

/// The divided difference over the sites that follow `first` along one line of a tensor net.
fn difference(surface: &Surface, sites: &[Option<Site>], first: usize, axis: usize, order: usize) -> Option<Flaw> {
    let net = surface.tensor()?;
    let (place, parameters) = (net.place(first), net.knots[axis].relative_greville());
    let window = parameters.get(place[axis]..=place[axis] + order)?;
    let term = |k: usize| {
        let site = surface.basis().leaders[net.index(axis, place[axis] + k, place[1 - axis])];
        let share = 1.0
            / (0..=order)
                .filter(|&other| other != k)
                .map(|other| (window[k] - window[other]) / (window[order] - window[0]))
                .product::<f64>();
        (sites[site].is_some() && share.is_finite()).then_some((site, share))
    };
    let terms: Vec<(usize, f64)> = (0..=order).map(term).collect::<Option<_>>()?;
    let normal = [order / 2, order.div_ceil(2)]
        .into_iter()
        .filter_map(|k| Some(sites[terms[k].0].as_ref()?.axes[2]))
        .sum::<DVec3>()
        .try_normalize()?;
    Some(Flaw::Offset { axis, normal, terms })
}

/// `None` where the basis itself is smooth across the seam.
fn kink(surface: &Surface, places: &[Option<Place>], sites: &[Option<Site>], first: usize) -> Option<Flaw> {
    let ([a, b], (patch, at)) = ([sites[first].as_ref()?, sites[first + 1].as_ref()?], places[first]?);
    let jet = surface.patches()[patch].jet(at);
    let across = (if at.x.fract() == 0.0 { jet.dv } else { jet.du }).cross(a.axes[2]).try_normalize()?;
    let is_shared = |own: &super::site::Influence| {
        own.gradient.length() < 1e-6 / jet.du.length() || b.influences.iter().any(|other| other.point == own.point)
    };
    let is_crease = a.axes[2].angle_between(b.axes[2]).to_degrees() > LEAST_CREASE_DEGREES;
    let meant = if is_crease { (b.axes[2] - a.axes[2]).dot(across) } else { 0.0 };
    (!a.influences.iter().all(is_shared)).then_some(Flaw::Kink { sites: [first, first + 1], across, meant })
}

/// The weights that give how far the first site's value lies from the polynomial that fits all.
/// `None` if the polynomial can pass through it whatever the values.
pub fn misfit(sites: &[Option<Site>], members: Vec<usize>, degree: usize) -> Option<Vec<(usize, f64)>> {
    let centre = sites[members[0]].as_ref()?;
    let place = |member: usize| {
        let site = sites[member].as_ref().filter(|site| site.axes[2].dot(centre.axes[2]) > LEAST_AGREEMENT)?;
        // Stretching the shadow on the tangent plane approximates distance along the surface.
        Some((
            member,
            centre.tangential(site.position - centre.position) * 3.0 / (2.0 + site.axes[2].dot(centre.axes[2])),
        ))
    };
    let (members, places): (Vec<usize>, Vec<DVec2>) = members.into_iter().filter_map(place).unzip();
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let reject = |vector: &mut [f64], basis: &[Vec<f64>]| {
        for unit in basis {
            let share = dot(vector, unit);
            vector.iter_mut().zip(unit).for_each(|(value, unit)| *value -= share * unit);
        }
    };
    let mut basis: Vec<Vec<f64>> = Vec::new();
    for (total, power) in (0..=degree as i32).flat_map(|total| (0..=total).map(move |power| (total, power))) {
        let mut column: Vec<f64> = places.iter().map(|at| at.x.powi(total - power) * at.y.powi(power)).collect();
        let before = dot(&column, &column);
        reject(&mut column, &basis);
        let after = dot(&column, &column);
        if after > 1e-12 * before {
            basis.push(column.into_iter().map(|value| value / after.sqrt()).collect());
        }
    }
    let mut weights: Vec<f64> = (0..members.len()).map(|index| f64::from(index == 0)).collect();
    reject(&mut weights, &basis);
    (weights[0] > 1e-3).then(|| members.into_iter().zip(weights).collect())
}

//! Reads the forces, the stresses and the shape from a model at rest. Lengths are in the document's unit again.

use super::bars::BarTerm;
use super::equilibrium::{Model, SOFTNESS};
use super::lagrange::{cells, nodes};
use super::ponds::{Pond, flood};
use super::pressure::{LoadTerm, Loading};
use super::structure::Hold;
use super::supports::MemberForce;
use crate::geometry::math::parallel;
use crate::solve::film::{Anchor, EdgeLoad};
use glam::{DVec2, DVec3, DVec4, dvec2};
use rstar::RTree;
use rstar::primitives::GeomWithData;
use std::collections::BTreeMap;

/// Stress at a corner grows without bound as the mesh is refined. So peaks and maps are averages over a disc, whose
/// diameter is this share of the root of a bay's area.
const AVERAGING: f64 = 0.1;
const LUMPS_TO_A_RADIUS: f64 = 4.0;
const NODES_TO_A_PIECE: usize = 200;

#[derive(Clone, Debug, Default)]
pub struct CaseResult {
    pub max_deflection: f64,
    /// Along the warp and along the weft, in kN/m. The mean is by area.
    pub mean_stress: [f64; 2],
    pub peak_stress: [f64; 2],
    /// The diameter over which the peaks are averaged.
    pub averaged_over: f64,
    /// The share of the area that is wrinkled or slack.
    pub wrinkled: f64,
    /// The mean and the greatest force of each cable.
    pub cables: Vec<[f64; 2]>,
    pub anchors: Vec<Anchor>,
    pub edges: Vec<EdgeLoad>,
    pub members: Vec<MemberForce>,
    /// The sum of all loads on the deflected form.
    pub total_load: DVec3,
    pub ponds: Vec<Pond>,
    /// By what share the deflection, the mean stresses and the forces changed in the last refinement, at most.
    pub error_estimate: f64,
    pub shape: Deflected,
}

/// The deflected fabric as a mesh, with values at its points.
#[derive(Clone, Debug, Default)]
pub struct Deflected {
    pub points: Vec<DVec3>,
    pub triangles: Vec<[usize; 3]>,
    /// Fewer triangles on some of the same points, for small pictures.
    pub coarse: Vec<[usize; 3]>,
    pub deflections: Vec<f64>,
    pub stresses: Vec<DVec2>,
    pub wrinkles: Vec<f64>,
    pub water: Vec<f64>,
    /// Cables and links, as polylines.
    pub lines: Vec<Vec<DVec3>>,
    /// The ends of each member.
    pub members: Vec<[DVec3; 2]>,
}

/// A model at rest under a loading. Deflections count from where it rests with no load, the `datum`.
pub struct Reader<'a> {
    pub model: &'a Model<'a>,
    pub loading: &'a Loading,
    pub moves: &'a [DVec3],
    pub datum: &'a [DVec3],
}

/// A Gauss point.
struct Stressed {
    point: DVec3,
    bay: usize,
    area: f64,
    /// Its two stresses, and 1 if it is wrinkled.
    values: DVec3,
}

/// For each bay, the sums over cubes with this `side`: of the values times the area, and of the area. A fine mesh has too
/// many Gauss points in a disc to add them up for each node.
fn lumped(samples: Vec<Stressed>, bays: usize, side: f64) -> Vec<RTree<GeomWithData<[f64; 3], DVec4>>> {
    let mut cubes = vec![BTreeMap::<[i64; 3], (DVec3, DVec4)>::new(); bays];
    for Stressed { point, bay, area, values } in samples {
        let (moment, sum) = cubes[bay].entry((point / side).round().as_i64vec3().into()).or_default();
        *moment += area * point;
        *sum += area * values.extend(1.0);
    }
    let lump = |(moment, sum): (DVec3, DVec4)| GeomWithData::new((moment / sum.w).to_array(), sum);
    cubes.into_iter().map(|own| RTree::bulk_load(own.into_values().map(lump).collect())).collect()
}

impl Reader<'_> {
    fn deflection(&self, node: usize) -> DVec3 {
        (self.moves[node] - self.datum[node]) / self.model.structure.unit
    }

    fn stresses(&self) -> Vec<Stressed> {
        let fabric = self.model.fabric(SOFTNESS);
        let mut all = Vec::new();
        for triangle in &self.model.elements.triangles {
            for sample in &triangle.samples {
                let state = fabric.state(triangle, sample, self.moves);
                let stress =
                    state.response.stress.truncate() * dvec2(state.images[0].length(), state.images[1].length());
                let values = stress.extend(f64::from(self.model.material.is_wrinkled(state.strain)));
                all.push(Stressed { point: sample.point, bay: triangle.bay, area: sample.area, values });
            }
        }
        all
    }

    /// The figures by which levels are compared. [`Self::add_shape`] gives the rest.
    pub fn figures(&self) -> CaseResult {
        let Model { structure, elements, .. } = self.model;
        let mean = self.stresses().iter().map(|own| own.area * own.values).sum::<DVec3>() / self.model.area;
        let mut result = CaseResult { mean_stress: mean.truncate().into(), wrinkled: mean.z, ..CaseResult::default() };
        for triangle in &elements.triangles {
            let moves = || triangle.nodes.iter().map(|&node| self.deflection(node));
            let inner =
                elements.values.iter().map(|values| moves().zip(values).map(|(shift, value)| value * shift).sum());
            result.max_deflection = moves().chain(inner).map(DVec3::length).fold(result.max_deflection, f64::max);
        }
        let bars = BarTerm { bars: &self.model.bars, softness: SOFTNESS };
        let mut lengths = vec![0.0; structure.loads.cables.len()];
        result.cables = vec![[0.0; 2]; lengths.len()];
        for (bar, &cable) in bars.bars.iter().zip(&self.model.cables_of_bars) {
            for (sample, force) in bar.samples.iter().zip(bars.forces(bar, self.moves)) {
                lengths[cable] += sample.length;
                result.cables[cable] =
                    [result.cables[cable][0] + sample.length * force, result.cables[cable][1].max(force)];
            }
        }
        result.cables.iter_mut().zip(lengths).for_each(|(cable, length)| cable[0] /= length);
        self.add_reactions(&mut result);

        let carried =
            structure.members.iter().map(|member| member.carrying(&result.anchors, &result.edges, structure.unit));
        result.members = carried.map(Option::unwrap_or_default).collect();
        let members = &self.model.rigging.members;
        for (bar, (member, _)) in bars.bars[bars.bars.len() - members.len()..].iter().zip(members) {
            result.members[*member] =
                MemberForce { force: bars.forces(bar, self.moves).sum(), ..MemberForce::default() };
        }
        result
    }

    /// An anchor on a rigid edge gets the pull of its cables, and the edge that of the fabric.
    fn add_reactions(&self, result: &mut CaseResult) {
        let Model { structure, elements, rigging, bars, .. } = self.model;
        let ropes =
            BarTerm { bars: &bars[..bars.len() - rigging.members.len()], softness: SOFTNESS }.work(self.moves).gradient;
        let loads = LoadTerm { elements, loading: self.loading, start: self.moves }.work(self.moves).gradient;
        let fabric = self.model.fabric(SOFTNESS).work(self.moves).gradient;
        let rigid = || {
            elements
                .lines
                .iter()
                .filter_map(|line| if let Hold::Rigid(edge) = line.hold { Some((edge, line)) } else { None })
        };
        let mut sharers = vec![0.0; elements.points.len()];
        rigid().flat_map(|(_, line)| &line.nodes).for_each(|&node| sharers[node] += 1.0);

        result.total_load = -loads.iter().sum::<DVec3>();
        result.anchors = structure.loads.anchors();
        for (anchor, &node) in result.anchors.iter_mut().zip(&rigging.anchors) {
            anchor.force = -ropes[node] - f64::from(sharers[node] == 0.0) * (fabric[node] + loads[node]);
        }
        result.edges =
            structure.loads.edges.iter().map(|edge| EdgeLoad { force: DVec3::ZERO, ..edge.clone() }).collect();
        // For each edge and each border on it, the middle of each element with its load per metre.
        let mut stretches = vec![Vec::new(); result.edges.len()];
        for (edge, line) in rigid() {
            let force: DVec3 = line.nodes.iter().map(|&node| -(fabric[node] + loads[node]) / sharers[node]).sum();
            let length: f64 = line.samples.iter().map(|sample| sample.length).sum();
            let middle = line.nodes.iter().map(|&node| elements.points[node]).sum::<DVec3>() / line.nodes.len() as f64;
            result.edges[edge].force += force;
            stretches[edge].push((line.border, self.in_document(middle), force / length));
        }
        for (edge, stretches) in result.edges.iter_mut().zip(stretches) {
            for [point, load] in &mut edge.profile {
                let nearest = |side: &[(usize, DVec3, DVec3)]| {
                    side.iter().min_by(|a, b| a.1.distance(*point).total_cmp(&b.1.distance(*point))).map(|own| own.2)
                };
                *load = stretches.chunk_by(|a, b| a.0 == b.0).filter_map(nearest).sum();
            }
            edge.greatest = edge.profile.iter().map(|own| own[1].length()).fold(0.0, f64::max);
        }
    }

    fn in_document(&self, point: DVec3) -> DVec3 {
        self.model.centre + point / self.model.structure.unit
    }

    /// The deflected mesh, the peaks of stress and the ponds.
    pub fn add_shape(&self, result: &mut CaseResult) {
        let Model { structure, elements, rigging, .. } = self.model;
        let place = |node: usize| self.in_document(elements.points[node]) + self.deflection(node);
        let all: Vec<usize> = (0..elements.points.len()).collect();
        let mut shape = Deflected { points: all.iter().map(|&node| place(node)).collect(), ..Deflected::default() };
        shape.deflections = all.iter().map(|&node| self.deflection(node).length()).collect();
        let order = nodes(elements.level.degree);
        let cells: Vec<[usize; 3]> = cells(elements.level.degree)
            .iter()
            .map(|cell| cell.map(|node| order.iter().position(|own| *own == node).unwrap_or(0)))
            .collect();
        let corner = |axis: usize| order.iter().position(|node| node[axis] == elements.level.degree).unwrap_or(0);
        let corners = [0, 1, 2].map(corner);
        let mut bays = vec![None; all.len()];
        let mut exposed = Vec::new();
        for triangle in &elements.triangles {
            let own = cells.iter().map(|cell| cell.map(|local| triangle.nodes[local]));
            shape.triangles.extend(own.clone());
            if elements.level.splits == 1 {
                shape.coarse.extend(own.clone());
            } else {
                shape.coarse.push(corners.map(|local| triangle.nodes[local]));
            }
            exposed.extend(own.filter(|_| !structure.bays[triangle.bay].is_lower));
            triangle.nodes.iter().for_each(|&node| _ = bays[node].get_or_insert(triangle.bay));
        }

        let radius = 0.5 * AVERAGING * (self.model.area / structure.bays.len() as f64).sqrt();
        let lumps = lumped(self.stresses(), structure.bays.len(), radius / LUMPS_TO_A_RADIUS);
        let averages = parallel::each(&all, NODES_TO_A_PIECE, |&node| {
            let (Some(bay), place) = (bays[node], elements.points[node].to_array()) else { return DVec3::ZERO };
            let near: DVec4 = lumps[bay].locate_within_distance(place, radius * radius).map(|lump| lump.data).sum();
            let sum =
                if near.w > 0.0 { near } else { lumps[bay].nearest_neighbor(place).map_or(DVec4::W, |lump| lump.data) };
            sum.truncate() / sum.w
        });
        result.peak_stress = averages.iter().fold(DVec2::ZERO, |most, own| most.max(own.truncate())).into();
        result.averaged_over = 2.0 * radius / structure.unit;
        (shape.stresses, shape.wrinkles) = averages.iter().map(|own| (own.truncate(), own.z)).unzip();

        // Water runs over any border but a cable between two bays.
        let is_outer =
            |border: usize| structure.bays.iter().filter(|bay| !bay.is_lower && bay.rim.contains(&border)).count() < 2;
        let is_outer: Vec<bool> = (0..structure.borders.len()).map(is_outer).collect();
        let outlets: Vec<usize> =
            elements.lines.iter().filter(|line| is_outer[line.border]).flat_map(|line| line.nodes.clone()).collect();
        (shape.water, result.ponds) = flood(&shape.points, &exposed, &outlets, structure.bounds().diagonal());

        let ropes = &self.model.bars[..self.model.bars.len() - rigging.members.len()];
        shape.lines = ropes.iter().map(|bar| bar.nodes.iter().map(|&node| place(node)).collect()).collect();
        shape.members = structure.members.iter().map(|member| member.ends).collect();
        for (member, rod) in &rigging.members {
            shape.members[*member] = rod.nodes.map(place);
        }
        result.shape = shape;
    }
}

impl CaseResult {
    /// The greatest change from a coarser level. Each figure counts as a share of the greatest of its kind.
    pub fn change_from(&self, old: &Self) -> f64 {
        let kinds = |result: &Self| -> [Vec<DVec3>; 5] {
            let plain = |values: &mut dyn Iterator<Item = f64>| values.map(|value| value * DVec3::X).collect();
            [
                plain(&mut [result.max_deflection].into_iter()),
                plain(&mut result.mean_stress.into_iter()),
                plain(&mut result.cables.iter().map(|cable| cable[0])),
                plain(&mut result.members.iter().map(|member| member.force)),
                result.anchors.iter().map(|anchor| anchor.force).collect(),
            ]
        };
        let mut greatest = 0.0_f64;
        for (new, old) in kinds(self).iter().zip(kinds(old)) {
            let scale = new.iter().map(|value| value.length()).fold(f64::MIN_POSITIVE, f64::max);
            greatest = new.iter().zip(old).map(|(new, old)| new.distance(old) / scale).fold(greatest, f64::max);
        }
        greatest
    }
}

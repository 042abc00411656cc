//! Where a shell's roughness is measured, and which control points bear on what. None of it changes as points move.

use crate::geometry::analysis::Location;
use crate::geometry::math::{UnionFind, median};
use crate::geometry::surface::Surface;
use crate::solve::fair::creases::{LEAST_CREASE_DEGREES, creases, places_along_joints};
use crate::solve::fair::seams::{SeamPoint, ShellPlace, Smoothness};
use crate::solve::fair::shell::Shell;
use glam::DVec3;
use std::collections::{BTreeMap, BTreeSet};

/// In a net without lines, two edges at a point form one if the cosine between them is at least this.
const LEAST_STRAIGHTNESS: f64 = 0.7;
/// The place of a largest move is looked for around so many control points, at so many steps across each patch.
const PEAK_POINTS: usize = 8;
const PEAK_STEPS: usize = 4;

/// Two or three anchors in a line, over which the curvatures' first or second difference is taken.
pub struct Window {
    sites: [usize; 3],
    pub order: usize,
    pub face: usize,
    /// The axis that it runs along, on a tensor net.
    pub axis: Option<usize>,
}

impl Window {
    pub fn sites(&self) -> &[usize] {
        &self.sites[..=self.order]
    }
}

/// A point of a seam, with the gap and the kink that are usual along that seam.
pub struct Stitch {
    pub point: SeamPoint,
    pub usual: [f64; 2],
}

/// Points are numbered as in the shell, and each group of tied points counts as its leader.
pub struct Gauge {
    pub size: f64,
    pub leaders: Vec<usize>,
    pub is_free: Vec<bool>,
    /// Each point's anchor. Those beyond a trim count too, since the surface goes on there.
    pub places: Vec<Option<ShellPlace>>,
    pub positions: Vec<DVec3>,
    pub windows: Vec<Window>,
    pub stitches: Vec<Stitch>,
    /// For each point: the windows at its anchor, and the anchors and stitches that it may shape.
    windows_at: Vec<Vec<usize>>,
    sites_of: Vec<Vec<usize>>,
    stitches_of: Vec<Vec<usize>>,
    /// For each point, the eight or so around it, and those that face it across a seam.
    around: Vec<Vec<usize>>,
    twins: Vec<Vec<usize>>,
}

impl Gauge {
    pub fn new(shell: &Shell, is_held: &[bool]) -> Self {
        let count = shell.point_count();
        let mut gauge = Self {
            size: shell.bounds().diagonal(),
            leaders: shell.leaders(),
            is_free: Vec::new(),
            places: Vec::new(),
            positions: Vec::new(),
            windows: Vec::new(),
            stitches: stitches(shell),
            windows_at: vec![Vec::new(); count],
            sites_of: vec![Vec::new(); count],
            stitches_of: vec![Vec::new(); count],
            around: Vec::new(),
            twins: vec![Vec::new(); count],
        };
        for (index, (start, face)) in shell.numbered().enumerate() {
            gauge.add_face(index, start, face);
        }
        for (point, &is_held) in is_held.iter().enumerate() {
            gauge.is_free.push(!is_held && gauge.places[point].is_some());
            for other in gauge.places[point].map(|place| gauge.stencil(shell, place)).unwrap_or_default() {
                gauge.sites_of[other].push(point);
            }
        }
        for (index, window) in gauge.windows.iter().enumerate() {
            for &site in window.sites() {
                gauge.windows_at[site].push(index);
            }
        }
        for index in 0..gauge.stitches.len() {
            gauge.link_stitch(shell, index);
        }
        gauge
    }

    fn add_face(&mut self, index: usize, start: usize, face: &Surface) {
        let leaders = &face.basis().leaders;
        for (point, anchor) in face.anchors().into_iter().enumerate() {
            self.places.push(anchor.filter(|_| leaders[point] == point).map(|place| (index, place)));
            self.positions.push(anchor.map_or(face.points()[point], |(patch, at)| face.patches()[patch].position(at)));
        }
        let neighbours = face.neighbours();
        for (point, own) in neighbours.iter().enumerate() {
            let mut around = own.clone();
            // A point across a cell is the neighbour of two neighbours.
            for &next in own {
                for &far in &neighbours[next] {
                    let is_across = || neighbours[far].iter().any(|other| *other != next && own.contains(other));
                    if far != point && !around.contains(&far) && is_across() {
                        around.push(far);
                    }
                }
            }
            self.around.push(around.into_iter().map(|other| start + other).collect());
        }
        let lines = match face.tensor() {
            Some(_) => lines_of_net(face),
            None => lines_through(&neighbours, &self.positions[start..]),
        };
        for (axis, line) in lines {
            let order = line.len() - 1;
            let sites = [0, 1, order].map(|stop| start + line[stop]);
            self.windows.push(Window { sites, order, face: index, axis });
        }
    }

    fn link_stitch(&mut self, shell: &Shell, index: usize) {
        let SeamPoint { places, position, .. } = self.stitches[index].point;
        let stencils = places.map(|place| self.stencil(shell, place));
        for &point in stencils.iter().flatten() {
            self.stitches_of[point].push(index);
        }
        let distance = |point: &usize| self.positions[*point].distance_squared(position);
        let nearest = stencils.map(|stencil| stencil.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b))));
        if let [Some(a), Some(b)] = nearest
            && !self.twins[a].contains(&b)
        {
            self.twins[a].push(b);
            self.twins[b].push(a);
        }
    }

    fn stencil(&self, shell: &Shell, (face, (patch, _)): ShellPlace) -> Vec<usize> {
        let stencil = &shell.faces[face].basis().patches[patch].stencil;
        stencil.iter().map(|point| self.leaders[shell.starts[face] + point]).collect()
    }

    /// The anchors that the points may shape.
    pub fn sites_near(&self, points: &[usize]) -> Vec<usize> {
        listed_under(&self.sites_of, points)
    }

    pub fn windows_near(&self, points: &[usize]) -> Vec<usize> {
        listed_under(&self.windows_at, &self.sites_near(points))
    }

    pub fn stitches_near(&self, points: &[usize]) -> Vec<usize> {
        listed_under(&self.stitches_of, points)
    }

    pub fn stitches_of(&self, point: usize) -> &[usize] {
        &self.stitches_of[point]
    }

    pub fn around(&self, point: usize) -> &[usize] {
        &self.around[point]
    }

    /// The free ones among the points and their twins, sorted.
    pub fn with_twins(&self, points: &[usize]) -> Vec<usize> {
        let mut all = [points.to_vec(), listed_under(&self.twins, points)].concat();
        all.retain(|&point| self.is_free[point]);
        all.sort_unstable();
        all.dedup();
        all
    }

    /// The free points within one step of these.
    pub fn grown(&self, points: &[usize]) -> Vec<usize> {
        self.with_twins(&[points.to_vec(), listed_under(&self.around, points)].concat())
    }

    /// The free points whose anchors lie within `radius` of `centre`, and that the nets join to the `first` on the way.
    pub fn disc(&self, first: usize, centre: DVec3, radius: f64, most: usize) -> Vec<usize> {
        let mut found = vec![first];
        let mut seen = BTreeSet::from([first]);
        let mut next = 0;
        while next < found.len() && found.len() < most {
            for &other in self.around[found[next]].iter().chain(&self.twins[found[next]]) {
                if self.positions[other].distance(centre) < radius && seen.insert(other) {
                    found.push(other);
                }
            }
            next += 1;
        }
        self.with_twins(&found)
    }

    /// The sorted points in groups, of which no two shape the same anchor or stitch.
    pub fn apart(&self, points: &[usize]) -> Vec<Vec<usize>> {
        let mut classes = UnionFind::new(points.len());
        for lists in [&self.sites_of, &self.stitches_of] {
            let mut first_to_shape = BTreeMap::new();
            for (index, &point) in points.iter().enumerate() {
                for &shaped in &lists[point] {
                    classes.join(index, *first_to_shape.entry(shaped).or_insert(index));
                }
            }
        }
        let mut groups: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for (&point, leader) in points.iter().zip(classes.into_leaders()) {
            groups.entry(leader).or_default().push(point);
        }
        groups.into_values().collect()
    }

    /// The side of a square as large as a cell of the net at a point.
    pub fn spacing(&self, point: usize) -> f64 {
        let mut steps = Vec::new();
        for window in self.windows_at[point].iter().map(|&index| &self.windows[index]).filter(|own| own.order == 1) {
            steps.push(self.positions[window.sites[0]].distance(self.positions[window.sites[1]]).ln());
        }
        (steps.iter().sum::<f64>() / steps.len().max(1) as f64).exp()
    }

    /// The points that shape a place, with their shares in it.
    pub fn shares_at(&self, shell: &Shell, face: usize, location: Location) -> Vec<(usize, f64)> {
        let shares = shell.faces[face].shares_at(location.patch, location.at);
        shares.into_iter().map(|(point, share)| (self.leaders[shell.starts[face] + point], share)).collect()
    }

    /// Where the faces move furthest when these points shift: the face, the place, and the move there.
    pub fn peak(&self, shell: &Shell, shifts: &[(usize, DVec3)]) -> Option<(usize, DVec3, DVec3)> {
        let mut largest = shifts.to_vec();
        largest.sort_by(|a, b| b.1.length_squared().total_cmp(&a.1.length_squared()));
        let points: Vec<usize> = largest.iter().take(PEAK_POINTS).map(|own| own.0).collect();
        let sites = self.sites_near(&points).into_iter().filter_map(|site| self.places[site]);
        let patches: BTreeSet<(usize, usize)> = sites.map(|(face, (patch, _))| (face, patch)).collect();
        let shifts: BTreeMap<usize, DVec3> = shifts.iter().copied().collect();
        let mut peak: Option<(usize, DVec3, DVec3)> = None;
        for (face, patch) in patches {
            for step in 0..(PEAK_STEPS + 1).pow(2) {
                let at =
                    glam::usizevec2(step / (PEAK_STEPS + 1), step % (PEAK_STEPS + 1)).as_dvec2() / PEAK_STEPS as f64;
                if !shell.faces[face].holds(patch, at) {
                    continue;
                }
                let location = Location { patch, at, position: shell.faces[face].patches()[patch].position(at) };
                let mut moved = DVec3::ZERO;
                for (point, share) in self.shares_at(shell, face, location) {
                    moved += share * shifts.get(&point).copied().unwrap_or_default();
                }
                if moved.length() > peak.map_or(0.0, |peak| peak.2.length()) {
                    peak = Some((face, location.position, moved));
                }
            }
        }
        peak
    }
}

/// Sorted, each once.
fn listed_under(lists: &[Vec<usize>], keys: &[usize]) -> Vec<usize> {
    let mut all: Vec<usize> = keys.iter().flat_map(|&key| &lists[key]).copied().collect();
    all.sort_unstable();
    all.dedup();
    all
}

/// Each run of two and of three points along a tensor net's lines, but for those that touch a knuckle from the side.
fn lines_of_net(face: &Surface) -> Vec<(Option<usize>, Vec<usize>)> {
    let Some(net) = face.tensor() else { return Vec::new() };
    let mut lines = Vec::new();
    for (axis, creases) in creases(face).into_iter().enumerate() {
        for length in [2, 3] {
            for across in 0..net.counts()[1 - axis] {
                for first in 0..(net.counts()[axis] + 1).saturating_sub(length) {
                    let run = first..first + length;
                    if !creases.iter().any(|row| run.contains(row)) {
                        let points = run.map(|along| face.basis().leaders[net.index(axis, along, across)]);
                        lines.push((Some(axis), points.collect()));
                    }
                }
            }
        }
    }
    lines
}

/// Each edge of any net, and each pair of edges that runs straight through a point.
fn lines_through(neighbours: &[Vec<usize>], positions: &[DVec3]) -> Vec<(Option<usize>, Vec<usize>)> {
    let mut lines = Vec::new();
    for (point, own) in neighbours.iter().enumerate() {
        let way_to = |other: usize| (positions[other] - positions[point]).normalize_or_zero();
        for (index, &first) in own.iter().enumerate() {
            if point < first {
                lines.push((None, vec![point, first]));
            }
            for &last in own[..index].iter().filter(|&&last| way_to(first).dot(way_to(last)) < -LEAST_STRAIGHTNESS) {
                lines.push((None, vec![first, point, last]));
            }
        }
    }
    lines
}

/// Those of the seams between faces, and of the joints inside a face that its knots do not keep smooth.
fn stitches(shell: &Shell) -> Vec<Stitch> {
    let mut points = shell.seams.to_vec();
    for (index, face) in shell.faces.iter().enumerate() {
        for [own, other] in places_along_joints(face) {
            let position = face.patches()[own.0].position(own.1);
            let point = SeamPoint::new([(index, own), (index, other)], position, &shell.faces);
            if point.kink_degrees < LEAST_CREASE_DEGREES {
                points.push(SeamPoint { smoothness: Smoothness::Tangent, ..point });
            }
        }
    }
    let mut mismatches: BTreeMap<[usize; 2], [Vec<f64>; 2]> = BTreeMap::new();
    for point in &points {
        let (face, (patch, at)) = point.places[1];
        let [gaps, kinks] = mismatches.entry(point.faces()).or_default();
        gaps.push(shell.faces[face].patches()[patch].position(at).distance(point.position));
        kinks.push(point.kink_degrees.to_radians());
    }
    let usual: BTreeMap<[usize; 2], [f64; 2]> =
        mismatches.into_iter().map(|(faces, values)| (faces, values.map(median))).collect();
    points.into_iter().map(|point| Stitch { usual: usual[&point.faces()], point }).collect()
}

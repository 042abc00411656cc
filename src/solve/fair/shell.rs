//! Faces that are faired as one surface. Their control points are numbered through, face after face.

use super::creases::creases;
use super::limit;
use super::moves::shifted;
use super::seams::{SeamPoint, ShellPlace, Smoothness};
use super::site::{Site, anchor_places};
use crate::geometry::math::Bounds;
use crate::geometry::math::parallel::{self, POINTS_TO_A_PIECE};
use crate::geometry::surface::Surface;
use crate::solve::optimise::{Monitor, SolveFault};
use glam::DVec3;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use std::collections::BTreeSet;
use std::sync::Arc;

#[derive(Clone)]
pub struct Shell {
    pub faces: Vec<Surface>,
    /// The number of each face's first point, and then that of all points.
    pub starts: Vec<usize>,
    /// Whether a face's normal is turned over, to agree with its smooth neighbours'.
    flipped: Vec<bool>,
    pub seams: Arc<[SeamPoint]>,
    /// Whether its seams may change their gaps and kinks a little.
    pub is_loose: bool,
}

impl Shell {
    pub fn new(faces: Vec<Surface>, seams: Vec<SeamPoint>) -> Self {
        let mut starts = vec![0];
        for face in &faces {
            starts.push(starts[starts.len() - 1] + face.points().len());
        }
        let mut flipped: Vec<Option<bool>> = vec![None; faces.len()];
        let smooth = seams.iter().filter(|seam| seam.smoothness == Smoothness::Flowing);
        let links: BTreeSet<([usize; 2], bool)> = smooth.map(|seam| (seam.faces(), seam.is_opposed)).collect();
        for first in 0..faces.len() {
            let mut pending = vec![(first, false)];
            while let Some((face, is_flipped)) = pending.pop() {
                if flipped[face].is_none() {
                    flipped[face] = Some(is_flipped);
                    let onward = links.iter().filter(|(pair, _)| pair.contains(&face));
                    pending
                        .extend(onward.map(|(pair, is_opposed)| (pair[0] + pair[1] - face, is_flipped != *is_opposed)));
                }
            }
        }
        Self { faces, starts, flipped: flipped.into_iter().flatten().collect(), seams: seams.into(), is_loose: false }
    }

    pub fn point_count(&self) -> usize {
        self.starts[self.faces.len()]
    }

    /// Each face with the number of its first point.
    pub fn numbered(&self) -> impl Iterator<Item = (usize, &Surface)> {
        self.starts.iter().copied().zip(&self.faces)
    }

    /// The face that a point belongs to.
    pub fn face_of(&self, point: usize) -> usize {
        self.starts.partition_point(|&start| start <= point) - 1
    }

    /// How far each point lies from its place in an `earlier` state.
    pub fn shifts_since(&self, earlier: &Self) -> Vec<DVec3> {
        let pairs = self.faces.iter().zip(&earlier.faces).flat_map(|(new, old)| new.points().iter().zip(old.points()));
        pairs.map(|(new, old)| new - old).collect()
    }

    pub fn bounds(&self) -> Bounds {
        self.faces.iter().map(Surface::bounds).fold(Bounds::EMPTY, Bounds::union)
    }

    pub fn leaders(&self) -> Vec<usize> {
        self.numbered()
            .flat_map(|(start, face)| face.basis().leaders.iter().map(move |leader| start + leader))
            .collect()
    }

    pub fn anchors(&self) -> Vec<Option<ShellPlace>> {
        let of_face = |(index, face)| anchor_places(face).into_iter().map(move |place| Some((index, place?)));
        self.faces.iter().enumerate().flat_map(of_face).collect()
    }

    pub fn site(&self, (face, place): ShellPlace) -> Option<Site> {
        let mut site = Site::new(&self.faces[face], place)?;
        for influence in &mut site.influences {
            influence.point += self.starts[face];
        }
        Some(if self.flipped[face] { site.flipped() } else { site })
    }

    pub fn sites(&self, places: &[Option<ShellPlace>], monitor: &Monitor) -> Result<Vec<Option<Site>>, SolveFault> {
        let sites = parallel::each(places, POINTS_TO_A_PIECE, |place| {
            // Once cancelled, the rest are skipped.
            if monitor.check().is_err() {
                return None;
            }
            self.site((*place)?)
        });
        monitor.check()?;
        Ok(sites)
    }

    /// The points that the nets join, but not over a crease; and those that face each other over a flowing seam. `sites`
    /// are those at the anchors.
    pub fn neighbours(&self, sites: &[Option<Site>]) -> Vec<Vec<usize>> {
        let mut all: Vec<Vec<usize>> = Vec::new();
        for (start, face) in self.numbered() {
            let creases = creases(face);
            let is_on_crease = |point: usize| {
                face.tensor().is_some_and(|net| (0..2).any(|axis| creases[axis].contains(&net.place(point)[axis])))
            };
            for (point, own) in face.neighbours().into_iter().enumerate() {
                all.push(
                    own.into_iter()
                        .filter(|&other| !is_on_crease(point) && !is_on_crease(other))
                        .map(|other| start + other)
                        .collect(),
                );
            }
        }
        let flowing: Vec<&SeamPoint> =
            self.seams.iter().filter(|seam| seam.smoothness == Smoothness::Flowing).collect();
        if flowing.is_empty() {
            return all;
        }
        let anchors_of = |range: &[usize]| {
            let located = |point: usize| Some(GeomWithData::new(sites[point].as_ref()?.position.to_array(), point));
            RTree::bulk_load((range[0]..range[1]).filter_map(located).collect())
        };
        let trees: Vec<_> = self.starts.windows(2).map(anchors_of).collect();
        let facing = |seam: &&SeamPoint| {
            let [first, second] =
                seam.faces().map(|face| Some(trees[face].nearest_neighbor(seam.position.to_array())?.data));
            Some([first?, second?])
        };
        let own = all.clone();
        for [from, to] in flowing.iter().filter_map(facing).flat_map(|[a, b]| [[a, b], [b, a]]).collect::<BTreeSet<_>>()
        {
            // An anchor on the seam stands for its twin, and so takes on the twin's neighbours that are off the seam.
            let is_inner =
                |other: &&usize| own[**other].len() > own[to].len() || self.faces[self.face_of(to)].trim().is_some();
            let onward: Vec<usize> =
                own[to].iter().filter(is_inner).copied().filter(|other| !all[from].contains(other)).collect();
            all[from].extend(onward);
        }
        all
    }

    fn of_faces<'a, T>(&'a self, values: &'a [T]) -> impl Iterator<Item = (&'a Surface, &'a [T])> {
        self.faces.iter().zip(self.starts.windows(2).map(|range| &values[range[0]..range[1]]))
    }

    pub fn shifted(&self, shifts: &[DVec3]) -> Self {
        let moved = |(face, own): (&Surface, &[DVec3])| {
            if own.iter().all(|&shift| shift == DVec3::ZERO) { face.clone() } else { shifted(face, own) }
        };
        self.with_faces(self.of_faces(shifts).map(moved).collect())
    }

    /// With these points shifted, and those that are tied to them.
    pub fn with_leaders_shifted(&self, shifts: &[(usize, DVec3)]) -> Self {
        let mut faces = self.faces.clone();
        for run in shifts.chunk_by(|a, b| self.face_of(a.0) == self.face_of(b.0)) {
            let index = self.face_of(run[0].0);
            let mut own = vec![DVec3::ZERO; faces[index].points().len()];
            for &(point, shift) in run {
                own[point - self.starts[index]] += shift;
            }
            if own.iter().any(|&shift| shift != DVec3::ZERO) {
                let all: Vec<DVec3> = faces[index].basis().leaders.iter().map(|&leader| own[leader]).collect();
                faces[index] = shifted(&faces[index], &all);
            }
        }
        self.with_faces(faces)
    }

    /// The `faces` must have the nets of its own.
    pub fn with_faces(&self, faces: Vec<Surface>) -> Self {
        Self { faces, ..self.clone() }
    }

    /// For each face.
    pub fn largest_moves(&self, shifts: &[DVec3]) -> Vec<f64> {
        self.of_faces(shifts).map(|(face, own)| limit::largest_move(face, own)).collect()
    }

    /// See [`limit::excess`].
    pub fn excess(&self, shifts: &[DVec3], cap: f64) -> Vec<f64> {
        self.of_faces(shifts).flat_map(|(face, own)| limit::excess(face, own, cap)).collect()
    }
}

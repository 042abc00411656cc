//! What a document hands to the cutting of patterns.

use super::{Document, Film, FilmFrame, Object, ObjectId, SeamLayout};
use crate::geometry::analysis::integrate;
use crate::geometry::surface::Curve;
use crate::solve::film::Loads;
use crate::solve::membrane::ends_of;
use crate::solve::pattern::{Blank, Corner, NamedEdge, PatternOptions};
use glam::DVec3;
use std::collections::HashMap;

/// So many of an object's points are enough to carry its seams along.
const MAX_LANDMARKS: usize = 32;
/// A warp lies in the fabric if the mean cosine between it and the normal is under this.
const MOST_WARP_LEAN: f64 = 0.5;
/// As a share of an edge's size.
const EDGE_CHORD: f64 = 1e-4;

impl Object {
    fn landmarks(&self) -> Vec<DVec3> {
        let all: Vec<DVec3> = match self.film().map(|film| &film.frame) {
            Some(FilmFrame::Curves(parts)) => parts.iter().flat_map(|part| part.curve.points()).copied().collect(),
            Some(FilmFrame::Surface(frame)) => frame.boundary_samples(1),
            None => self.control_points().to_vec(),
        };
        all.iter().copied().step_by(all.len().div_ceil(MAX_LANDMARKS).max(1)).collect()
    }

    pub(super) fn carry_seams(&mut self) {
        self.marks.seam_layout.follow(if self.marks.seam_layout.is_empty() { Vec::new() } else { self.landmarks() });
    }
}

impl Document {
    /// The visible surfaces, to be cut.
    pub(crate) fn blanks(&self) -> (Vec<ObjectId>, Vec<Blank>) {
        let mut groups = HashMap::new();
        let loads = self.loads();
        let mut blank = |object: &Object| {
            let next = groups.len();
            let group = *groups.entry(object.part_id().unwrap_or(object.id)).or_insert(next);
            let SeamLayout { seams, eased, .. } = object.marks.seam_layout.clone();
            let (edges, corners) = object.film().map(|film| details_of(film, &loads)).unwrap_or_default();
            let (name, surface, is_film) = (object.name.clone(), object.surface()?.clone(), object.film().is_some());
            Some((object.id, Blank { name, surface, group, seams, eased, is_film, edges, corners }))
        };
        self.visible().filter(|object| !object.marks.is_surroundings).filter_map(&mut blank).unzip()
    }

    /// The saved options, or else a usual roll and weld. Unequal stress has fixed the warp already.
    pub(crate) fn pattern_options(&self) -> PatternOptions {
        const ROLL_MILLIMETRES: f64 = 2500.0;
        const WELD_MILLIMETRES: f64 = 40.0;
        self.cutting.clone().unwrap_or_else(|| {
            let usual = PatternOptions {
                allowance: WELD_MILLIMETRES,
                warp: self.stressed_warp(),
                ..PatternOptions::new(ROLL_MILLIMETRES)
            };
            usual.scaled(1.0 / self.units.millimetres())
        })
    }

    /// The axis of a stress ratio, if it lies in the fabric. That of a cone does not: it runs up the mast.
    pub(crate) fn stressed_warp(&self) -> Option<[f64; 3]> {
        let warp_of = |object: &Object| {
            let (film, surface) = object.film().zip(object.surface())?;
            let fabric = Some(film.fabric()).filter(|fabric| fabric.ratio != 1.0 && !film.options.finds_ratio)?;
            let [across, area] =
                integrate([surface], |jet| [jet.area_vector().dot(fabric.warp).abs(), jet.area_vector().length()]);
            (across < MOST_WARP_LEAN * area).then_some(fabric.warp.into())
        };
        self.visible().find_map(warp_of)
    }
}

/// A membrane's edges and corners, under their names among `all` loads.
fn details_of(film: &Film, all: &Loads) -> (Vec<NamedEdge>, Vec<Corner>) {
    let Some(mut loads) = film.loads.as_deref().cloned() else { return Default::default() };
    loads.take_names_from(all);
    let polyline = |curve: &Curve| curve.polyline(EDGE_CHORD * curve.bounds().diagonal());
    let (mut edges, mut corners) = (Vec::new(), Vec::<Corner>::new());
    for cable in &loads.cables {
        edges.push(NamedEdge { name: cable.name.clone(), is_cable: true, points: polyline(&cable.curve) });
        for (end, point) in ends_of(&cable.curve).into_iter().enumerate().filter(|_| !cable.is_ring()) {
            match corners.iter_mut().find(|corner| corner.name == cable.anchors[end]) {
                Some(corner) => {
                    corner.inward = (corner.inward + cable.pulls[end].normalize_or_zero()).normalize_or(corner.inward)
                }
                None => corners.push(Corner {
                    name: cable.anchors[end].clone(),
                    point,
                    inward: cable.pulls[end].normalize_or_zero(),
                    cutback: cable.plate,
                }),
            }
        }
    }
    for (curve, edge) in film.rigid_edges().iter().zip(&loads.edges) {
        edges.push(NamedEdge { name: edge.name.clone(), is_cable: false, points: polyline(curve) });
    }
    (edges, corners)
}

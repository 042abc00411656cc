//! What a document hands to the cutting of patterns.

use super::{Document, FilmFrame, Object, ObjectId, SeamLayout};
use crate::solve::pattern::{Blank, PatternOptions};
use glam::DVec3;
use std::collections::HashMap;

/// So many of an object's points are enough to carry its seams along.
const MAX_LANDMARKS: usize = 32;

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
        let mut blank = |object: &Object| {
            let next = groups.len();
            let group = *groups.entry(object.part_id().unwrap_or(object.id)).or_insert(next);
            let SeamLayout { seams, eased, .. } = object.marks.seam_layout.clone();
            Some((
                object.id,
                Blank { name: object.name.clone(), surface: object.surface()?.clone(), group, seams, eased },
            ))
        };
        self.visible().filter_map(&mut blank).unzip()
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

    pub(crate) fn stressed_warp(&self) -> Option<[f64; 3]> {
        self.visible().filter_map(Object::fabric).find(|fabric| fabric.ratio != 1.0).map(|fabric| fabric.warp.into())
    }
}

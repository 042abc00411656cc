//! Sorts a model's faces into shells, and finds the points of each that must stay.

use super::holding::{is_fine, points_of_trim, points_under};
use super::options::FairOptions;
use super::resewing::resewn;
use super::seams::{REACH, SeamPoint, Seams, ShellPlace};
use super::shell::Shell;
use crate::geometry::analysis::Fairness;
use crate::geometry::math::UnionFind;
use crate::geometry::surface::Surface;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// A face of a lower fairness number is a plane, a cylinder or a sphere, and stays one.
const PERFECT: f64 = 1e-6;
/// An edge in a coordinate plane, to this share of the size, that meets it squarely, to this sine, is one of symmetry.
const ON_PLANE: f64 = 1e-7;
const SQUARE: f64 = 2e-3;

/// A surface, and how to fair it. Only the locked and the painted points may differ between a model's orders.
pub type Order = (Surface, FairOptions);

/// A shell, or a lone surface.
#[derive(Clone)]
pub struct Workpiece {
    pub shell: Shell,
    /// Each face's place among the orders.
    pub members: Vec<usize>,
    pub is_held: Vec<bool>,
    /// Those of the held points that the user has locked.
    pub locked: Vec<usize>,
}

/// The faces in shells, with nothing held. `options` say which seams are smooth.
pub fn shells(faces: &[Surface], options: &FairOptions) -> (Vec<Workpiece>, Vec<ShellPlace>) {
    let mut seams = Seams::default();
    if faces.len() > 1 {
        seams = Seams::of(faces, REACH);
        seams.classify(&options.seam_marks, options.smooth_under);
    }
    let mut classes = UnionFind::new(faces.len());
    for [a, b] in seams.points.iter().map(SeamPoint::faces) {
        classes.join(a, b);
    }
    let leaders = classes.into_leaders();
    let mut groups: BTreeMap<usize, (Vec<usize>, Vec<SeamPoint>)> = BTreeMap::new();
    let mut ranks = Vec::new();
    for (index, &leader) in leaders.iter().enumerate() {
        let members = &mut groups.entry(leader).or_default().0;
        ranks.push(members.len());
        members.push(index);
    }
    for seam in seams.points {
        let places = seam.places.map(|(face, place)| (ranks[face], place));
        groups.entry(leaders[seam.places[0].0]).or_default().1.push(SeamPoint { places, ..seam });
    }
    let piece = |(members, seams): (Vec<usize>, Vec<SeamPoint>)| {
        let shell = Shell::new(members.iter().map(|&index| faces[index].clone()).collect(), seams);
        Workpiece { is_held: vec![false; shell.point_count()], shell, members, locked: Vec::new() }
    };
    (groups.into_values().map(piece).collect(), seams.open)
}

/// Edges of the `others` stay where they lie on the ordered surfaces.
pub fn workpieces(orders: &[Order], others: &[Surface]) -> Vec<Workpiece> {
    let Some((_, options)) = orders.first() else { return Vec::new() };
    let faces: Vec<Surface> = orders.iter().map(|order| order.0.clone()).collect();
    let others: Vec<Surface> =
        others.iter().filter(|other| !faces.iter().any(|face| face.is(other))).cloned().collect();
    let (mut pieces, open) = shells(&faces, options);
    for piece in &mut pieces {
        for (&index, start) in piece.members.iter().zip(&piece.shell.starts) {
            piece.locked.extend(orders[index].1.locked.iter().map(|point| start + point));
        }
        if let [face] = &piece.shell.faces[..] {
            let locked = [orders[piece.members[0]].1.locked.clone(), points_of_trim(face), points_under(face, &others)];
            piece.is_held = face.basis().held_points(options.hold as usize, &locked.concat());
        } else {
            piece.hold_outline(&open, options);
            piece.hold_faces(&others);
        }
    }
    pieces
}

fn is_conic(face: &Surface) -> bool {
    face.tensor().is_some_and(|net| net.weights.is_some() && net.degree().contains(&2))
}

impl Workpiece {
    /// `open` are places of the whole model's edges that meet nothing.
    fn hold_outline(&mut self, open: &[ShellPlace], options: &FairOptions) {
        let size = self.shell.bounds().diagonal();
        for &(face, place) in open {
            let Some(site) = self.members.binary_search(&face).ok().and_then(|face| self.shell.site((face, place)))
            else {
                continue;
            };
            let is_mirror =
                |axis: usize| site.position[axis].abs() < ON_PLANE * size && site.normal()[axis].abs() < SQUARE;
            let order = (options.hold as usize).max(usize::from((0..3).any(is_mirror)));
            for point in site.points_shaping(order) {
                self.is_held[point] = true;
            }
        }
        // A seam cannot lose its kink while the outer edge keeps one at its end.
        let wished = self.shell.seams.iter().filter(|seam| seam.is_to_smooth).flat_map(|seam| seam.places);
        for site in wished.filter_map(|place| self.shell.site(place)) {
            let on_seam: Vec<usize> = site.points_shaping(0).collect();
            for point in site.points_shaping(1).filter(|point| !on_seam.contains(point)) {
                self.is_held[point] = false;
            }
        }
    }

    /// Holds the faces that are exact shapes, the locked points, and those under the `others`.
    fn hold_faces(&mut self, others: &[Surface]) {
        let stays = |face: &Surface| (is_conic(face) && !is_fine(face)) || Fairness::of(face).number < PERFECT;
        let exact: Vec<bool> = self.shell.faces.par_iter().map(stays).collect();
        for &point in &self.locked {
            self.is_held[point] = true;
        }
        for ((start, face), is_exact) in self.shell.numbered().zip(exact) {
            if is_exact {
                self.is_held[start..][..face.points().len()].fill(true);
            }
            for point in points_under(face, others) {
                self.is_held[start + point] = true;
            }
        }
        self.hold_tied_points();
    }

    fn hold_tied_points(&mut self) {
        let leaders = self.shell.leaders();
        for (point, &leader) in leaders.iter().enumerate() {
            self.is_held[leader] |= self.is_held[point];
        }
        self.is_held = leaders.into_iter().map(|leader| self.is_held[leader]).collect();
    }

    /// The faces that differ in a `moved` shell, with the edges that they share carried along.
    pub fn changes(&self, moved: Shell) -> Vec<(usize, Surface)> {
        let old = &self.shell.faces;
        let faces = if old.len() > 1 { resewn(old, moved.faces) } else { moved.faces };
        let numbered = self.members.iter().copied().zip(faces).zip(old);
        numbered.filter(|((_, new), old)| !new.is(old)).map(|numbered| numbered.0).collect()
    }

    /// With these points held too.
    pub fn holding(&self, points: impl IntoIterator<Item = usize>) -> Self {
        let mut piece = self.clone();
        for point in points {
            piece.is_held[point] = true;
        }
        piece.hold_tied_points();
        piece
    }

    /// For smoothing a shell. A cone or a torus with a fine net may lose a dent, but must keep its shape.
    pub fn holding_conics(&self) -> Self {
        let conics = self.shell.numbered().filter(|own| self.members.len() > 1 && is_conic(own.1));
        self.holding(conics.flat_map(|(start, face)| start..start + face.points().len()))
    }
}

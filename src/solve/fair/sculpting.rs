//! Changes under the pointer that keep a shell's seams: the smoothing brush, and pulling.

use super::local::{Gauge, pull_shares, sewn_shares, softened};
use super::options::FairOptions;
use super::shell::Shell;
use super::workpiece::{Order, Workpiece, shells, workpieces};
use crate::geometry::analysis::Location;
use crate::geometry::surface::Surface;

/// The share of a smoothing step that one dab makes, so that a stroke builds up gently.
const DAB: f64 = 0.3;
/// A dab on more points would not fit in a frame.
const MAX_DAB_POINTS: usize = 120;

/// One shell under the smoothing brush.
pub struct Smoother {
    /// As it was when the stroke began.
    piece: Workpiece,
    gauge: Gauge,
    now: Shell,
}

impl Smoother {
    /// For the shell that one of the orders is a face of.
    pub fn new(orders: &[Order], others: &[Surface], order: usize) -> Option<Self> {
        let piece = workpieces(orders, others).into_iter().find(|piece| piece.members.contains(&order))?;
        Some(Self { gauge: Gauge::new(&piece.shell, &piece.is_held), now: piece.shell.clone(), piece })
    }

    /// Its faces as they are now, each with its place among the orders.
    pub fn faces(&self) -> impl Iterator<Item = (usize, &Surface)> {
        self.piece.members.iter().copied().zip(&self.now.faces)
    }

    /// Smooths a little within `radius` of a place. Returns the faces that have changed.
    pub fn dab(&mut self, order: usize, location: Location, radius: f64) -> Vec<(usize, Surface)> {
        let Ok(face) = self.piece.members.binary_search(&order) else { return Vec::new() };
        let shares = self.gauge.shares_at(&self.now, face, location);
        let Some((first, _)) = shares.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)) else { return Vec::new() };
        let points = self.gauge.disc(first, location.position, radius, MAX_DAB_POINTS);
        let Some(shifts) = softened(&self.gauge, &self.now, &points, DAB) else { return Vec::new() };
        let moved = self.now.with_leaders_shifted(&shifts);
        let before = std::mem::replace(&mut self.now, moved);
        let changed = self.faces().zip(&before.faces).filter(|((_, new), old)| !new.is(old));
        changed.map(|((order, face), _)| (order, face.clone())).collect()
    }

    /// Returns the faces that the stroke has changed, sewn again.
    pub fn finish_stroke(&mut self) -> Vec<(usize, Surface)> {
        let changes = self.piece.changes(self.now.clone());
        for (order, face) in &changes {
            if let Ok(index) = self.piece.members.binary_search(order) {
                self.now.faces[index] = face.clone();
            }
        }
        self.piece.shell = self.now.clone();
        changes
    }
}

/// For each face, the share of a pull on the first that each of its control points takes. Each face comes with its locked
/// points. `None` if the free points cannot carry the place along.
pub fn pull(faces: &[(Surface, Vec<usize>)], location: Location) -> Option<Vec<Vec<f64>>> {
    let surfaces: Vec<Surface> = faces.iter().map(|face| face.0.clone()).collect();
    let piece = shells(&surfaces, &FairOptions::default()).0.into_iter().find(|piece| piece.members[0] == 0)?;
    let mut locked = Vec::new();
    for (&index, start) in piece.members.iter().zip(&piece.shell.starts) {
        locked.extend(faces[index].1.iter().map(|point| start + point));
    }
    let piece = piece.holding(locked);
    let gauge = Gauge::new(&piece.shell, &piece.is_held);
    let mut all: Vec<Vec<f64>> = surfaces.iter().map(|face| vec![0.0; face.points().len()]).collect();
    for (point, share) in pull_shares(&gauge, &piece.shell, 0, location)? {
        let face = piece.shell.face_of(point);
        all[piece.members[face]][point - piece.shell.starts[face]] = share;
    }
    Some(all)
}

/// The shares of a drag of control points, face by face, with whatever else must follow to keep the seams. Each face comes
/// with its locked points. `None` if the free points cannot do that.
pub fn drag_across_seams(faces: &[(Surface, Vec<usize>)], shares: &[Vec<f64>]) -> Option<Vec<Vec<f64>>> {
    let surfaces: Vec<Surface> = faces.iter().map(|face| face.0.clone()).collect();
    let mut all = shares.to_vec();
    for piece in shells(&surfaces, &FairOptions::default()).0.into_iter().filter(|piece| piece.members.len() > 1) {
        let mut is_held = vec![false; piece.shell.point_count()];
        for (&index, start) in piece.members.iter().zip(&piece.shell.starts) {
            faces[index].1.iter().for_each(|point| is_held[start + point] = true);
        }
        let given: Vec<f64> = piece.members.iter().flat_map(|&index| &shares[index]).copied().collect();
        let sewn = sewn_shares(&Gauge::new(&piece.shell, &is_held), &piece.shell, &given)?;
        for (&index, range) in piece.members.iter().zip(piece.shell.starts.windows(2)) {
            all[index] = sewn[range[0]..range[1]].to_vec();
        }
    }
    Some(all)
}

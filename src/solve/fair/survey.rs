//! Looks for dents without mending them, so that each can be shown, and mended or kept by itself.

use super::local::{Dent, Gauge, Search};
use super::shell::Shell;
use super::whole::searched_faces;
use super::workpiece::{Order, Workpiece, workpieces};
use crate::geometry::analysis::Fairness;
use crate::geometry::surface::Surface;
use crate::solve::optimise::{Monitor, SolveFault};
use std::sync::Arc;

/// A dent, with the shell that it is in.
#[derive(Clone)]
pub struct FoundDent {
    pub dent: Dent,
    piece: Arc<Workpiece>,
}

#[derive(Clone, Default)]
pub struct Survey {
    /// The certain ones first, and then the deepest.
    pub dents: Vec<FoundDent>,
    /// That of the least fair shell, as fairing gives it.
    pub fairness: f64,
}

impl Survey {
    pub fn of(orders: &[Order], others: &[Surface], monitor: &Monitor) -> Result<Self, SolveFault> {
        let mut survey = Self::default();
        for piece in workpieces(orders, others) {
            survey.fairness = survey.fairness.max(Fairness::of_faces(&piece.shell.faces).number);
            survey.dents.extend(dents_of(piece, monitor)?);
        }
        survey.dents.sort_by(|a, b| a.dent.worst_first(&b.dent));
        Ok(survey)
    }
}

/// The dents alone, which spares a model of plain faces the search for its seams.
pub fn dents(orders: &[Order], monitor: &Monitor) -> Result<Vec<FoundDent>, SolveFault> {
    let faces = Shell::new(orders.iter().map(|order| order.0.clone()).collect(), Vec::new());
    let mut found = Vec::new();
    if searched_faces(&faces).contains(&true) {
        for piece in workpieces(orders, &[]) {
            found.extend(dents_of(piece, monitor)?);
        }
    }
    found.sort_by(|a, b| a.dent.worst_first(&b.dent));
    Ok(found)
}

fn dents_of(piece: Workpiece, monitor: &Monitor) -> Result<Vec<FoundDent>, SolveFault> {
    let searched = searched_faces(&piece.shell);
    if !searched.contains(&true) {
        return Ok(Vec::new());
    }
    let gauge = Gauge::new(&piece.shell, &piece.is_held);
    let dents = Search::new(&gauge, searched, &piece.locked).look(&piece.shell, monitor)?;
    let piece = Arc::new(piece);
    Ok(dents.into_iter().map(|dent| FoundDent { dent, piece: piece.clone() }).collect())
}

impl FoundDent {
    /// The place among the orders of the face that it is deepest on.
    pub fn order(&self) -> usize {
        self.piece.members[self.dent.face]
    }

    /// The control points that make it: each with its face's place among the orders.
    pub fn points(&self) -> Vec<(usize, usize)> {
        let shell = &self.piece.shell;
        let within = |point: usize| {
            let face = shell.face_of(point);
            (self.piece.members[face], point - shell.starts[face])
        };
        self.dent.points().into_iter().map(within).collect()
    }

    /// The faces that change when it is mended, each with its place among the orders.
    pub fn mended_faces(&self) -> Vec<(usize, Surface)> {
        self.piece.changes(self.piece.shell.with_leaders_shifted(&self.dent.shifts))
    }
}

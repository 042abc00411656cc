//! The parts in a report.

use crate::geometry::math::{describe_point, significant};
use crate::geometry::surface::Surface;
use crate::model::document::Document;
use crate::solve::solid::PartMeasures;
use rayon::prelude::*;
use serde::Serialize;

#[derive(Serialize)]
pub struct PartReport {
    name: String,
    faces: usize,
    closed: bool,
    open_edges: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    volume: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    centroid: Option<[f64; 3]>,
}

impl PartReport {
    fn new((name, surfaces): &(String, Vec<Surface>)) -> Self {
        let PartMeasures { open_edges, solid } = PartMeasures::of(surfaces);
        Self {
            name: name.clone(),
            faces: surfaces.len(),
            closed: solid.is_some(),
            open_edges: open_edges.len(),
            volume: solid.map(|(volume, _)| volume),
            centroid: solid.map(|(_, centroid)| centroid.to_array()),
        }
    }

    /// One for each visible part, and for each visible surface that belongs to none.
    pub fn all_of(document: &Document) -> Vec<Self> {
        let parts = document.visible_parts();
        // Starting the other threads would cost one small surface more than it saves.
        if parts.len() > 1 { parts.par_iter().map(Self::new).collect() } else { parts.iter().map(Self::new).collect() }
    }

    /// A line, unless it is one open surface.
    pub fn to_text(&self, unit: &str) -> Option<String> {
        let Self { name, faces, open_edges, .. } = self;
        match self.volume.zip(self.centroid) {
            Some((volume, centroid)) => Some(format!(
                "part {name:?}: closed, volume {} {unit}³, centroid {}\n",
                significant(volume, 9),
                describe_point(centroid.into())
            )),
            None => (*faces > 1).then(|| format!("part {name:?}: {faces} faces, open edges: {open_edges}\n")),
        }
    }
}

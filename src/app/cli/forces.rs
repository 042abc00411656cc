//! The part of a report that gives a membrane's forces, in kN.

use crate::geometry::math::{describe_point, significant};
use crate::model::document::Document;
use glam::DVec3;
use serde::Serialize;
use std::fmt::Write;

#[derive(Serialize)]
pub struct Forces {
    cables: Vec<CableReport>,
    anchors: Vec<AnchorReport>,
    edges: Vec<EdgeReport>,
}

#[derive(Serialize)]
struct CableReport {
    name: String,
    force: f64,
    greatest_force: f64,
    length: f64,
    sag: f64,
}

#[derive(Serialize)]
struct AnchorReport {
    point: [f64; 3],
    force: [f64; 3],
}

#[derive(Serialize)]
struct EdgeReport {
    name: String,
    length: f64,
    force: [f64; 3],
    greatest_load: f64,
}

impl Forces {
    pub fn of(document: &Document) -> Option<Self> {
        let loads = Some(document.loads()).filter(|loads| !loads.is_empty())?;
        let mut forces = Self { cables: Vec::new(), anchors: Vec::new(), edges: Vec::new() };
        for anchor in loads.anchors() {
            forces.anchors.push(AnchorReport { point: anchor.point.into(), force: anchor.force.into() });
        }
        for cable in loads.cables {
            let (force, greatest_force) = (cable.force, cable.greatest_force);
            forces.cables.push(CableReport {
                name: cable.name,
                force,
                greatest_force,
                length: cable.length,
                sag: cable.sag,
            });
        }
        for edge in loads.edges {
            forces.edges.push(EdgeReport {
                name: edge.name,
                length: edge.length,
                force: edge.force.into(),
                greatest_load: edge.greatest,
            });
        }
        Some(forces)
    }

    pub fn to_text(&self, unit: &str) -> String {
        let pull = |force: [f64; 3]| {
            format!("{} kN, as {}", significant(DVec3::from(force).length(), 5), describe_point(force.into()))
        };
        let mut text = String::from("prestress forces, with no wind or snow:\n");
        for CableReport { name, force, length, sag, .. } in &self.cables {
            let [force, length] = [significant(*force, 5), significant(*length, 7)];
            let _ = writeln!(text, "  cable {name:?}: {force} kN, {length} {unit} long, sag {:.2}%", 100.0 * sag);
        }
        for anchor in &self.anchors {
            let _ = writeln!(text, "  anchor at {}: {}", describe_point(anchor.point.into()), pull(anchor.force));
        }
        for edge in &self.edges {
            let _ = writeln!(
                text,
                "  rigid edge {:?}: {}; up to {} kN/m",
                edge.name,
                pull(edge.force),
                significant(edge.greatest_load, 3)
            );
        }
        text
    }
}

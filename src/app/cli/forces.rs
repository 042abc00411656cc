//! The part of a report that gives a membrane's forces, in kN.

use crate::geometry::math::{describe_point, significant};
use crate::model::document::{Document, ForceUnit, Object};
use crate::solve::film::{Anchor, Cushion, EdgeLoad};
use crate::solve::loads::CaseResult;
use glam::DVec3;
use serde::Serialize;
use std::fmt::Write;

#[derive(Clone, Serialize)]
pub struct Forces {
    cables: Vec<CableReport>,
    anchors: Vec<AnchorReport>,
    edges: Vec<EdgeReport>,
    members: Vec<MemberReport>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stress_ratio: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    ring_stress: Option<f64>,
    #[serde(flatten)]
    cushion: Option<Cushion>,
    #[serde(skip)]
    title: String,
    #[serde(skip)]
    unit: ForceUnit,
}

#[derive(Clone, Serialize)]
struct CableReport {
    name: String,
    anchors: [String; 2],
    force: f64,
    greatest_force: f64,
    length: f64,
    cutting_length: f64,
    sag: f64,
}

#[derive(Clone, Serialize)]
struct AnchorReport {
    name: String,
    point: [f64; 3],
    force: [f64; 3],
}

#[derive(Clone, Serialize)]
struct EdgeReport {
    name: String,
    length: f64,
    force: [f64; 3],
    greatest_load: f64,
    /// Points along it, each with the load there.
    loads: Vec<[[f64; 3]; 2]>,
}

#[derive(Clone, Serialize)]
struct MemberReport {
    name: String,
    kind: &'static str,
    prestress: f64,
    force: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    base_moment: Option<f64>,
}

impl From<&Anchor> for AnchorReport {
    fn from(anchor: &Anchor) -> Self {
        Self { name: anchor.name.clone(), point: anchor.point.into(), force: anchor.force.into() }
    }
}

impl From<&EdgeLoad> for EdgeReport {
    fn from(edge: &EdgeLoad) -> Self {
        let loads = edge.profile.iter().map(|pair| pair.map(Into::into)).collect();
        Self {
            name: edge.name.clone(),
            length: edge.length,
            force: edge.force.into(),
            greatest_load: edge.greatest,
            loads,
        }
    }
}

impl Forces {
    pub fn of(document: &Document, warnings: &mut Vec<String>) -> Option<Self> {
        let loads = Some(document.loads()).filter(|loads| !loads.is_empty())?;
        let (carried, remarks) =
            document.member_prestress(&loads).unwrap_or_else(|fault| (Vec::new(), vec![fault.to_string()]));
        warnings.extend(remarks.into_iter().filter(|remark| !warnings.contains(remark)).collect::<Vec<_>>());
        let films = document
            .visible()
            .filter_map(Object::film)
            .filter(|film| film.options.finds_ratio || film.options.stress_ratio.is_some());
        let mut forces = Self {
            cables: Vec::new(),
            anchors: loads.anchors().iter().map(Into::into).collect(),
            edges: loads.edges.iter().map(Into::into).collect(),
            members: Vec::new(),
            stress_ratio: films.map(|film| film.fabric().ratio).reduce(f64::max),
            ring_stress: loads.found.map(|found| found.ring_stress).filter(|&stress| stress > 0.0),
            cushion: loads.cushion,
            title: "prestress forces, with no wind or snow".into(),
            unit: document.aids.force_unit,
        };
        for cable in loads.cables {
            let (force, greatest_force, cutting_length) = (cable.force, cable.greatest_force, cable.cutting_length());
            forces.cables.push(CableReport {
                name: cable.name,
                anchors: cable.anchors,
                force,
                greatest_force,
                length: cable.length,
                cutting_length,
                sag: cable.sag,
            });
        }
        for (member, carried) in document.members().into_iter().zip(carried) {
            let kind = member.support.kind.name();
            forces.members.push(MemberReport {
                name: member.name,
                kind,
                prestress: carried.force,
                force: carried.force,
                base_moment: carried.moment,
            });
        }
        Some(forces)
    }

    /// The same things under a load. Lengths and sags stay those of the found form.
    pub fn under(&self, name: &str, result: &CaseResult) -> Self {
        let mut forces = Self {
            anchors: result.anchors.iter().map(Into::into).collect(),
            edges: result.edges.iter().map(Into::into).collect(),
            title: format!("forces under {name:?}"),
            ..self.clone()
        };
        for (cable, &[force, greatest_force]) in forces.cables.iter_mut().zip(&result.cables) {
            (cable.force, cable.greatest_force) = (force, greatest_force);
        }
        for (member, carried) in forces.members.iter_mut().zip(&result.members) {
            (member.force, member.base_moment) = (carried.force, carried.moment);
        }
        forces
    }

    pub fn to_text(&self, unit: &str) -> String {
        let forces = self.unit;
        let pull = |force: [f64; 3]| {
            format!(
                "{}, as {}",
                forces.describe(DVec3::from(force).length(), 0, 5),
                describe_point(forces.factor(0) * DVec3::from(force))
            )
        };
        let mut text = String::new();
        if let Some(ratio) = self.stress_ratio {
            let ring = self.ring_stress.map_or(String::new(), |stress| {
                format!(", which gives {} under a ring", forces.describe(stress, -1, 3))
            });
            let _ = writeln!(text, "stress ratio {ratio}{ring}");
        }
        if let Some(Cushion { pressure, rise, volume }) = self.cushion {
            let [pressure, rise, volume] = [pressure, rise, volume].map(|value| significant(value, 5));
            let _ = writeln!(text, "cushion: {pressure} Pa, rise {rise} {unit}, volume {volume} {unit}³");
        }
        let _ = writeln!(text, "{}:", self.title);
        for CableReport { name, anchors: [from, to], force, length, sag, .. } in &self.cables {
            let between = if from.is_empty() { "a ring".into() } else { format!("{from} to {to}") };
            let [force, length] = [forces.describe(*force, 0, 5), significant(*length, 7)];
            let _ =
                writeln!(text, "  cable {name:?}: {force}, {length} {unit} long, sag {:.2}%, {between}", 100.0 * sag);
        }
        for anchor in &self.anchors {
            let _ = writeln!(
                text,
                "  anchor at {}: {}, named {}",
                describe_point(anchor.point.into()),
                pull(anchor.force),
                anchor.name
            );
        }
        for edge in &self.edges {
            let _ = writeln!(
                text,
                "  rigid edge {:?}: {}; up to {}",
                edge.name,
                pull(edge.force),
                forces.describe(edge.greatest_load, -1, 3)
            );
        }
        for MemberReport { name, kind, force, base_moment, .. } in &self.members {
            let moment =
                base_moment.map_or(String::new(), |moment| format!(", base moment {}", forces.describe(moment, 1, 4)));
            let _ = writeln!(text, "  {kind} {name:?}: {}{moment}", forces.describe(*force, 0, 5));
        }
        text
    }
}

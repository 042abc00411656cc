//! All that a report is made from.

use crate::geometry::math::{describe_point, polygon};
use crate::model::document::Document;
use crate::model::recipes::{Loaded, with_forces};
use crate::solve::film::Loads;
use crate::solve::loads::{Member, MemberForce, Warp};
use crate::solve::optimise::{Monitor, SolveFault};
use crate::solve::pattern::{Pattern, cut};
use glam::DVec3;

/// Two warps are the same within this cosine: 25°.
const SAME_WARP: f64 = 0.9;

pub struct Job {
    pub document: Document,
    pub loads: Loads,
    pub members: Vec<(Member, MemberForce)>,
    pub pattern: Option<Pattern>,
    pub loaded: Option<Loaded>,
    pub warnings: Vec<String>,
    /// What the report lacks, or has found wanting.
    pub shortfalls: Vec<String>,
}

impl Job {
    /// Solves, cuts and loads the visible membranes.
    pub fn of(document: &Document, monitor: &Monitor) -> Result<Self, SolveFault> {
        let mut warnings = Vec::new();
        let document = with_forces(document, &mut warnings, &monitor.for_part())?;
        let loads = document.structure()?.loads;
        monitor.report(0.2);
        let (forces, idle) = document.member_prestress(&loads)?;
        warnings.extend(document.clashes().into_iter().map(|clash| clash.0));
        warnings.extend(document.idle_take_off());
        let mut shortfalls = Vec::new();
        let pattern = match cut(&document.blanks().1, &document.pattern_options(), &monitor.for_part()) {
            Ok(pattern) => Some(pattern),
            Err(fault) if fault.is_unattainable() => {
                shortfalls.push(format!("there are no quantities of cloth: {fault}"));
                None
            }
            Err(fault) => return Err(fault),
        };
        warnings.extend(pattern.iter().flat_map(|pattern| pattern.warnings.clone()));
        shortfalls.extend(pattern.iter().flat_map(|pattern| pattern.shortfalls.clone()));
        monitor.report(0.5);
        let loaded = Loaded::of(&document, monitor)?;
        warnings.extend(loaded.as_ref().map_or(idle, |loaded| loaded.analysis.warnings.clone()));
        shortfalls.extend(loaded.iter().flat_map(Loaded::failures));
        warnings
            .extend(pattern.as_ref().zip(loaded.as_ref()).and_then(|(pattern, loaded)| crossed_warp(pattern, loaded)));
        Ok(Self {
            members: document.members().into_iter().zip(forces).collect(),
            document,
            loads,
            pattern,
            loaded,
            warnings,
            shortfalls,
        })
    }
}

/// A warning if most of the cloth is cut with another warp than it was loaded with.
fn crossed_warp(pattern: &Pattern, Loaded { structure, weather, .. }: &Loaded) -> Option<String> {
    let way = match weather.warp {
        Some(Warp::Along(way)) => DVec3::from(way),
        None if structure.bays.iter().all(|bay| structure.ring_centres(bay).is_empty()) => structure.usual_warp,
        _ => return None,
    };
    let mut crossed = Vec::new();
    for panel in pattern.panels() {
        let normal: DVec3 =
            panel.triangles.iter().map(|triangle| polygon::area_vector(&triangle.map(|node| panel.space[node]))).sum();
        crossed
            .extend((way.reject_from(normal).normalize_or_zero().dot(panel.warp()).abs() < SAME_WARP).then_some(panel));
    }
    let middle = crossed.get(crossed.len() / 2).filter(|_| 2 * crossed.len() >= pattern.panels().len())?;
    let [loaded, cut] = [way, middle.warp()].map(|own| describe_point((100.0 * own.normalize()).round() / 100.0));
    Some(format!(
        "the loads were found with the warp along {loaded}, but the panels have it along {cut}; give the seams or the materials the other's direction"
    ))
}

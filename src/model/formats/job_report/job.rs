//! All that a report is made from.

use crate::model::document::Document;
use crate::model::recipes::{Loaded, with_forces};
use crate::solve::film::Loads;
use crate::solve::loads::{Member, MemberForce};
use crate::solve::optimise::{Monitor, SolveFault};
use crate::solve::pattern::{Pattern, cut};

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

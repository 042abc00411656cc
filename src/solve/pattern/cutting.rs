//! From blanks to a finished pattern.

use super::allowance::cut_outlines;
use super::congruence::find_equal_panels;
use super::fitting::fitting_panels;
use super::nesting::nest;
use super::panel::{Panel, PanelEdge};
use super::preparing::{Blank, upside_down};
use super::seam::{LaidSeam, Seam};
use super::settings::PatternOptions;
use super::sheet::{LEAST_CELLS, Sheet};
use crate::geometry::analysis::{area, samples};
use crate::geometry::math::{Bounds, describe_point, polygon, significant};
use crate::geometry::surface::Surface;
use crate::solve::optimise::{Monitor, SolveFault};
use glam::DVec3;
use rayon::prelude::*;

/// The squares of the meshes that seams are planned on, for the whole model.
const CELLS: f64 = 1200.0;
/// Edges of two surfaces within this share of the model's size are sewn together. Two films may part by 2e-4.
const REACH: f64 = 3e-4;
/// A higher limit is most likely a percentage that lacks its sign.
const DOUBTFUL_STRAIN_LIMIT: f64 = 0.05;
/// A fine cage loses less of its area to smoothing.
const DOUBTFUL_SHRINKING: f64 = 0.02;

/// Flat panels, laid on a roll that runs along x from the origin.
#[derive(Clone)]
pub struct Pattern {
    pub(crate) options: PatternOptions,
    pub(crate) panels: Vec<Panel>,
    pub(crate) seams: Vec<LaidSeam>,
    pub(crate) length: f64,
    pub(crate) shortfalls: Vec<String>,
    pub(crate) warnings: Vec<String>,
}

impl Pattern {
    /// In the order of their surfaces.
    pub fn panels(&self) -> &[Panel] {
        &self.panels
    }

    /// How much of the roll is used.
    pub fn roll_length(&self) -> f64 {
        self.length
    }

    /// The share of that which is left over.
    pub fn waste(&self) -> f64 {
        let used: f64 = self.panels.iter().flat_map(|panel| &panel.cut).map(|own| polygon::signed_area(own)).sum();
        (1.0 - used / (self.length * self.options.roll_width)).max(0.0)
    }

    /// Which panels are too wide or too strained, and what would cure that.
    pub fn shortfalls(&self) -> &[String] {
        &self.shortfalls
    }

    /// How many different shapes its panels have.
    pub fn shape_count(&self) -> usize {
        self.panels.iter().enumerate().filter(|(index, panel)| panel.same_as == *index).count()
    }

    /// Of all seams, on their sewing lines.
    pub fn seam_length(&self) -> f64 {
        self.sewn_pairs()
            .iter()
            .map(|&[[panel, edge], _]| self.panels[panel].length_of(&self.panels[panel].edges[edge]))
            .sum()
    }

    /// The two sides of each seam, each as a panel and its edge.
    pub(crate) fn sewn_pairs(&self) -> Vec<[[usize; 2]; 2]> {
        let mut pairs = Vec::new();
        for (number, panel) in self.panels.iter().enumerate() {
            for (index, edge) in panel.edges.iter().enumerate() {
                pairs.extend(edge.mate.filter(|&mate| mate > [number, index]).map(|mate| [[number, index], mate]));
            }
        }
        pairs
    }

    /// With this allowance along seams, and none along edges.
    pub(crate) fn with_tabs(&self, allowance: f64) -> Self {
        let options = PatternOptions { allowance, edge_allowance: Some(0.0), hems: Vec::new(), ..self.options.clone() };
        let mut pattern = Self { options, ..self.clone() };
        for panel in &mut pattern.panels {
            panel.cut = cut_outlines(panel, &pattern.options);
        }
        pattern
    }
}

pub fn cut(blanks: &[Blank], options: &PatternOptions, monitor: &Monitor) -> Result<Pattern, SolveFault> {
    cut_showing(blanks, options, None, monitor)
}

/// Also shows the first try, whose panels may be too wide or too strained, while it works on the rest.
pub fn cut_showing(
    blanks: &[Blank],
    options: &PatternOptions,
    show: Option<&dyn Fn(Pattern)>,
    monitor: &Monitor,
) -> Result<Pattern, SolveFault> {
    options.check()?;
    let areas: Vec<f64> = blanks
        .iter()
        .map(|blank| samples(&blank.surface, LEAST_CELLS).iter().map(|sample| sample.area).sum())
        .collect();
    let total: f64 = areas.iter().sum();
    if total == 0.0 {
        return Err(SolveFault::Unsuitable("there is no surface to cut; span the curves first, with solve".into()));
    }
    let sides = upside_down(blanks);
    let sheets_of = |(number, blank)| {
        let cells = (CELLS * areas[number] / total) as usize;
        Sheet::all_of(number, blank, if sides[number] { -1.0 } else { 1.0 }, cells, options)
    };
    let mut sheets: Vec<Sheet> =
        blanks.par_iter().enumerate().filter(|own| areas[own.0] > 0.0).flat_map(sheets_of).collect();
    let reach =
        REACH * Bounds::of(sheets.iter().flat_map(|sheet| &sheet.cloth.vertices).map(|vertex| vertex.point)).diagonal();
    let first_try = |panels: &[Panel]| {
        let Some(show) = show.filter(|_| !panels.is_empty()) else { return };
        let mut panels = panels.to_vec();
        label(&mut panels, blanks);
        let length = nest(&mut panels, options.roll_width);
        show(Pattern {
            options: options.clone(),
            panels,
            seams: Vec::new(),
            length,
            shortfalls: Vec::new(),
            warnings: Vec::new(),
        });
    };
    let (mut panels, counts) = fitting_panels(&mut sheets, options, reach, &first_try, monitor)?;
    label(&mut panels, blanks);
    let mut shortfalls = shortfalls_of(&panels, options);
    let mut warnings = Vec::new();
    if options.strain_limit > DOUBTFUL_STRAIN_LIMIT {
        let [percent, bare] = [100.0, 1.0].map(|factor| significant(factor * options.strain_limit, 3));
        warnings.push(format!("the strain limit is {percent}%, which is more than any cloth takes; a bare number is a share, so write {bare}% if that was meant"));
    }
    for hem in &options.hems {
        let is_free_on_it = |edge: &PanelEdge| {
            edge.mate.is_none() && edge.on.as_ref().is_some_and(|(name, is_cable)| hem.applies_to(name, *is_cable))
        };
        if !blanks.iter().flat_map(|blank| &blank.edges).any(|edge| hem.applies_to(&edge.name, edge.is_cable)) {
            warnings.push(format!(
                "no cable or rigid edge of a membrane is called {:?}, so its {} changes nothing",
                hem.edge,
                hem.finish.name()
            ));
        } else if !panels.iter().flat_map(|panel| &panel.edges).any(is_free_on_it) {
            warnings.push(format!(
                "{:?} is a seam between two bays, so its {} changes nothing; only a keder parts them",
                hem.edge,
                hem.finish.name()
            ));
        }
    }
    for panel in panels.iter().filter(|panel| panel.cut.len() > panel.loops().count()) {
        warnings.push(format!("{:?} has a slot in which the allowances meet; slit it along the middle", panel.name));
    }
    for blank in blanks {
        let Some(lost) = area_lost_to_smoothing(&blank.surface).filter(|&lost| lost > DOUBTFUL_SHRINKING) else {
            continue;
        };
        warnings.push(format!(
            "{:?} is a mesh that was smoothed, and has {:.0}% less area than its flat facets; the panels are those of the smooth surface",
            blank.name,
            100.0 * lost
        ));
    }
    for (sheet, count) in sheets.iter().zip(counts) {
        let name = &sheet.blank.name;
        if count < sheet.pieces.len() {
            let lost = sheet.pieces.len() - count;
            shortfalls.push(format!(
                "{name:?}: pieces that cannot lie flat without overlap were left out: {lost}; add seams"
            ));
        }
        let is_laid = |seam: &&Seam| sheet.seams.iter().any(|laid| laid.seam == **seam);
        for seam in sheet.given.iter().flatten().filter(|seam| !is_laid(seam)) {
            warnings.push(format!(
                "{name:?}: the seam through {} runs into itself, and was left out",
                describe_point(seam.point)
            ));
        }
    }
    if panels.is_empty() {
        return Err(SolveFault::Unattainable(shortfalls.join("; ")));
    }
    let length = nest(&mut panels, options.roll_width);
    let seams = sheets.into_iter().flat_map(|sheet| sheet.seams).collect();
    Ok(Pattern { options: options.clone(), panels, seams, length, shortfalls, warnings })
}

fn label(panels: &mut [Panel], blanks: &[Blank]) {
    find_equal_panels(panels);
    panels.par_iter_mut().enumerate().for_each(|(index, panel)| {
        panel.name = format!("{} P{}", blanks[panel.blank].name, index + 1).trim().into();
        panel.label_place = panel.roomiest_node();
    });
}

/// The share by which a mesh surface is smaller than the facets of its cage. `None` for other kinds.
fn area_lost_to_smoothing(surface: &Surface) -> Option<f64> {
    let mut facets = 0.0;
    for face in surface.mesh_net()?.cage.faces() {
        let corners: Vec<DVec3> = face.iter().map(|&vertex| surface.points()[vertex]).collect();
        facets += polygon::area_vector(&corners).length();
    }
    Some(1.0 - area(surface) / facets)
}

fn shortfalls_of(panels: &[Panel], options: &PatternOptions) -> Vec<String> {
    let mut shortfalls = Vec::new();
    let mut check = |value: &dyn Fn(&Panel) -> f64, limit: f64, describe: &dyn Fn(f64) -> String| {
        let over: Vec<&Panel> = panels.iter().filter(|panel| value(panel) > limit).collect();
        if let Some(worst) = over.iter().max_by(|a, b| value(a).total_cmp(&value(b))) {
            let others = if over.len() > 1 { format!(" ({} panels in all)", over.len()) } else { String::new() };
            shortfalls.push(format!("{:?} {}{others}", worst.name, describe(value(worst))));
        }
    };
    check(&Panel::cut_width, options.roll_width, &|width| {
        let [width, roll] = [width, options.roll_width].map(|length| significant(length, 4));
        format!("is {width} wide, which is more than the roll's {roll}; add seams, or choose a wider roll")
    });
    check(&|panel| panel.max_strain, options.strain_limit, &|strain| {
        format!("is strained by {}%, which is over the limit; add seams, or raise it", significant(100.0 * strain, 3))
    });
    check(&|panel| f64::from(panel.overlaps_itself()), 0.0, &|_| {
        "overlaps itself when flat; add a seam across it".into()
    });
    shortfalls
}

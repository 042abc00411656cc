//! From blanks to a finished pattern.

use super::allowance::cut_outlines;
use super::cloth::Cloth;
use super::geodesic::TrueSurface;
use super::nesting::nest;
use super::outline::{Outline, outline_of, split_at};
use super::panel::Panel;
use super::piece::Piece;
use super::planning::{Limits, is_radial, pieces_of, plan};
use super::preparing::{Blank, between_creases, cloth_of, upside_down};
use super::seam::{Seam, cut_along};
use super::settings::PatternOptions;
use super::sewing::{compensate, find_mates};
use super::track::{nearest_on, point_along};
use crate::analysis::samples;
use crate::math::hull::narrowest_axis;
use crate::math::polygon::{self, Plane};
use crate::math::{Bounds, describe_point, significant};
use crate::optimise::{Monitor, SolveError};
use crate::surface::Surface;
use glam::{DVec2, DVec3};
use rayon::prelude::*;

/// The squares of the meshes that seams are planned on: for the whole model, and at least for one surface.
const CELLS: f64 = 1200.0;
const LEAST_CELLS: usize = 250;
/// Edges of two surfaces within this share of the model's size are sewn together. Two films may part by 2e-4.
const REACH: f64 = 3e-4;
const MAX_ATTEMPTS: usize = 7;
/// Panels whose mean load is under this could be fewer.
const WASTEFUL_LOAD: f64 = 0.9;
/// One attempt corrects an estimate of strain by at least and at most these factors.
const CORRECTIONS: [f64; 2] = [0.4, 5.0];
/// A limit that was missed is tightened by as much, and then by this share; or by the second, where a panel overlaps itself.
const TIGHTENING: f64 = 0.98;
const TIGHTENING_FOR_OVERLAP: f64 = 0.6;

/// A seam as it runs on the surface.
#[derive(Clone)]
pub struct LaidSeam {
    pub blank: usize,
    pub seam: Seam,
    pub points: Vec<DVec3>,
}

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
        let options = PatternOptions { allowance, edge_allowance: Some(0.0), ..self.options.clone() };
        let mut pattern = Self { options, ..self.clone() };
        for panel in &mut pattern.panels {
            panel.cut = cut_outlines(panel, &pattern.options);
        }
        pattern
    }
}

/// A blank, or a part of one between creases.
struct Sheet<'a> {
    number: usize,
    blank: &'a Blank,
    surface: TrueSurface,
    cloth: Cloth,
    limits: Limits,
    eased: Vec<usize>,
    /// The user's, if they are not to be planned.
    given: Option<Vec<Seam>>,
    seams: Vec<LaidSeam>,
    /// Empty while they are due to be planned.
    pieces: Vec<(Piece, Option<Outline>)>,
}

impl<'a> Sheet<'a> {
    fn all_of(number: usize, blank: &'a Blank, side: f64, cells: usize, options: &PatternOptions) -> Vec<Self> {
        let surfaces = between_creases(&blank.surface);
        let cells = (cells / surfaces.len()).max(LEAST_CELLS);
        let width = (options.roll_width - 2.0 * options.allowance) / options.shrinking().y;
        let limits = Limits { width, strain: options.strain_limit, warp: options.warp.map(DVec3::from) };
        let new = |surface: &Surface| Self {
            number,
            blank,
            surface: TrueSurface::new(surface, side),
            cloth: cloth_of(surface, side, cells),
            limits,
            eased: Vec::new(),
            given: blank.seams.as_ref().map(|_| Vec::new()),
            seams: Vec::new(),
            pieces: Vec::new(),
        };
        let mut sheets: Vec<Self> =
            surfaces.iter().map(new).filter(|sheet| !sheet.cloth.triangles.is_empty()).collect();
        for &seam in blank.seams.iter().flatten() {
            let distance = |sheet: &Self| sheet.surface.foot(seam.point).point.distance(seam.point);
            if let Some(sheet) = sheets.iter_mut().min_by(|a, b| distance(a).total_cmp(&distance(b))) {
                sheet.given.get_or_insert_default().push(seam);
            }
        }
        for &point in &blank.eased {
            let mut distances = Vec::new();
            for (index, sheet) in sheets.iter().enumerate() {
                let tracks = sheet.cloth.tracks.iter().enumerate();
                distances.extend(tracks.map(|(track, own)| (nearest_on(&own.points, point).0, index, track)));
            }
            if let Some((_, index, track)) = distances.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)) {
                sheets[index].eased.push(track);
            }
        }
        sheets
    }

    fn cut_into_pieces(&mut self, options: &PatternOptions, monitor: &Monitor) -> Result<(), SolveError> {
        let mut planned = Vec::new();
        if self.given.is_none() || self.limits.warp.is_some() {
            for whole in pieces_of(&self.cloth, self.limits.warp) {
                // The warp of a cone runs down each panel.
                if is_radial(&whole, options.strain_limit) {
                    self.limits.warp = None;
                }
                if self.given.is_none() {
                    planned.extend(plan(&whole, self.limits, options.panels, monitor)?);
                }
            }
        }
        let mut cloth = self.cloth.clone();
        let seams = self.given.clone().unwrap_or(planned).into_iter();
        let laid: Vec<(Seam, usize)> = seams.filter_map(|seam| Some((seam, cut_along(&mut cloth, seam)?))).collect();
        let tracks = self.surface.true_tracks(&cloth.tracks);
        let laid_seam =
            |(seam, track): (Seam, usize)| LaidSeam { blank: self.number, seam, points: tracks[track].points.clone() };
        self.seams = laid.into_iter().map(laid_seam).collect();
        for piece in pieces_of(&cloth, self.limits.warp) {
            let outline = if piece.flat.is_empty() { None } else { outline_of(&piece, &tracks, &self.eased) };
            self.pieces.push((piece, outline));
        }
        // In the order in which the seams were laid across the surface.
        self.pieces.sort_by_cached_key(|(piece, _)| {
            let seams = piece.cloth.borders.values().filter(|border| tracks[border.track].is_seam());
            seams.map(|border| 2 * border.track + usize::from(border.range[0] < border.range[1])).min()
        });
        Ok(())
    }

    /// Learns from its finished panels. Returns whether it is to be planned again: because some exceed a limit or, the first
    /// time, because all stay well under.
    fn revise(&mut self, panels: &[Panel], options: &PatternOptions, is_first: bool) -> bool {
        let excess = panels.iter().map(width_of).fold(0.0, f64::max) - options.roll_width;
        let is_overstrained = panels.iter().any(|panel| panel.max_strain > options.strain_limit);
        let overlaps = panels.len() < self.pieces.len() || panels.iter().any(overlaps_itself);
        let load = |panel: &Panel| {
            (width_of(panel) / options.roll_width).max((panel.max_strain / options.strain_limit).sqrt())
        };
        let is_for_strain = self
            .pieces
            .iter()
            .any(|(piece, _)| piece.strain / self.limits.strain > (piece.width / self.limits.width).powi(2));
        let is_wasteful = is_first
            && is_for_strain
            && panels.iter().map(load).sum::<f64>() < WASTEFUL_LOAD * (panels.len() as f64 - 1.0);
        if self.given.is_some()
            || options.panels.is_some()
            || !(overlaps || excess > 0.0 || is_overstrained || is_wasteful)
        {
            return false;
        }
        if std::env::var_os("PD").is_some() {
            eprintln!(
                "REVISE {} overl {overlaps} excess {excess} over {is_overstrained} {:.2?}",
                panels.len(),
                self.pieces
                    .iter()
                    .zip(panels)
                    .map(|(a, b)| (100.0 * a.0.strain, 100.0 * b.max_strain))
                    .collect::<Vec<_>>()
            );
        } // DEBUG
        let widest = self.pieces.iter().map(|own| own.0.width).fold(0.0, f64::max).min(self.limits.width);
        if overlaps {
            self.limits.width = TIGHTENING_FOR_OVERLAP * widest;
        } else if excess > 0.0 {
            self.limits.width = (TIGHTENING * (widest - excess)).max(TIGHTENING_FOR_OVERLAP * self.limits.width);
        }
        for ((piece, _), panel) in self.pieces.iter().zip(panels).filter(|_| !overlaps) {
            let ratio = (panel.max_strain / piece.strain.max(f64::MIN_POSITIVE) / TIGHTENING.powi(3))
                .clamp(CORRECTIONS[0], CORRECTIONS[1]);
            for vertex in &piece.cloth.vertices {
                let correction = &mut self.cloth.vertices[vertex.origin].correction;
                // Later corrections only rise, so that the attempts come to an end.
                *correction =
                    if is_first && *correction == 1.0 { ratio } else { correction.max(ratio * vertex.correction) };
            }
        }
        if is_overstrained && !is_first {
            self.limits.strain *= TIGHTENING.powi(4);
        }
        self.pieces.clear();
        true
    }
}

fn width_of(panel: &Panel) -> f64 {
    let [low, high] = panel.cut_box();
    high.y - low.y
}

/// Also if it is sewn to itself, with no room for the two allowances.
fn overlaps_itself(panel: &Panel) -> bool {
    let outlines = panel.sewn_outlines();
    let lifted: Vec<Vec<DVec3>> =
        outlines.iter().map(|own| own.iter().map(|point| point.extend(0.0)).collect()).collect();
    let has_lost_outline = panel.cut.first().is_none_or(|cut| {
        let length = |own: &[DVec2]| polygon::sides(own).map(|[from, to]| from.distance(to)).sum::<f64>();
        length(cut) < 0.8 * length(&outlines[0])
    });
    has_lost_outline || polygon::crossings(&lifted, Plane::across(DVec3::Z)).next().is_some()
}

/// The panels of all sheets, and how many each has.
fn finished_panels(
    sheets: &[Sheet],
    options: &PatternOptions,
    reach: f64,
) -> Result<(Vec<Panel>, Vec<usize>), SolveError> {
    let outlines = sheets.iter().flat_map(|sheet| &sheet.pieces).filter_map(|(_, outline)| outline.as_ref());
    let junctions: Vec<DVec3> = outlines.flatten().flatten().map(|run| run.ends()[0]).collect();
    let panels_of = |sheet: &Sheet| -> Vec<Panel> {
        let panel = |(piece, outline): &(Piece, Option<Outline>)| {
            let mut outline = outline.clone()?;
            split_at(&mut outline, &junctions, reach);
            let mut panel = Panel::new(piece, &outline, &sheet.surface)?;
            panel.blank = sheet.number;
            Some(panel)
        };
        sheet.pieces.par_iter().filter_map(panel).collect()
    };
    let of_sheets: Vec<Vec<Panel>> = sheets.par_iter().map(panels_of).collect();
    let counts: Vec<usize> = of_sheets.iter().map(Vec::len).collect();
    let mut panels: Vec<Panel> = of_sheets.into_iter().flatten().collect();
    find_mates(&mut panels, reach);
    compensate(&mut panels, options.shrinking()).ok_or_else(|| {
        SolveError::NoFilm("the two sides of a seam cannot be made equally long; move or add a seam".into())
    })?;
    panels.par_iter_mut().for_each(|panel| {
        panel.cut = cut_outlines(panel, options);
        if options.warp.is_none() && options.compensation[0] == options.compensation[1] {
            let axis = narrowest_axis(&panel.cut.concat());
            panel.place(axis.with_y(-axis.y), DVec2::ZERO);
        }
    });
    Ok((panels, counts))
}

pub fn cut(blanks: &[Blank], options: &PatternOptions, monitor: &Monitor) -> Result<Pattern, SolveError> {
    options.check()?;
    let areas: Vec<f64> =
        blanks.iter().map(|blank| samples(&blank.surface, LEAST_CELLS).iter().map(|own| own.area).sum()).collect();
    let total: f64 = areas.iter().sum();
    if total == 0.0 {
        return Err(SolveError::Unsuitable("there is no surface to cut; span the curves first, with solve".into()));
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
    let mut attempt = 0;
    let (mut panels, counts) = loop {
        attempt += 1;
        monitor.report(1.0 - 0.8_f64.powi(attempt));
        let outcomes: Vec<_> = sheets
            .par_iter_mut()
            .filter(|sheet| sheet.pieces.is_empty())
            .map(|sheet| {
                sheet.cut_into_pieces(options, monitor).map_err(|error| match error {
                    SolveError::NoFilm(reason) => SolveError::NoFilm(format!("{:?}: {reason}", sheet.blank.name)),
                    other => other,
                })
            })
            .collect();
        outcomes.into_iter().collect::<Result<(), _>>()?;
        monitor.check()?;
        let (panels, counts) = finished_panels(&sheets, options, reach)?;
        let mut rest = &panels[..];
        let mut is_done = true;
        for (sheet, &count) in sheets.iter_mut().zip(&counts).filter(|_| (attempt as usize) < MAX_ATTEMPTS) {
            is_done &= !sheet.revise(rest.split_off(..count).unwrap_or_default(), options, attempt == 1);
        }
        if is_done {
            break (panels, counts);
        }
    };

    panels.par_iter_mut().enumerate().for_each(|(index, panel)| {
        panel.name = format!("{} P{}", blanks[panel.blank].name, index + 1).trim().into();
        panel.label_place = panel.roomiest_node();
    });
    let mut shortfalls = shortfalls_of(&panels, options);
    let mut warnings = Vec::new();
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
        return Err(SolveError::NoFilm(shortfalls.join("; ")));
    }
    let length = nest(&mut panels, options.roll_width);
    let seams = sheets.into_iter().flat_map(|sheet| sheet.seams).collect();
    Ok(Pattern { options: options.clone(), panels, seams, length, shortfalls, warnings })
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
    check(&width_of, options.roll_width, &|width| {
        format!("is {} wide, which is more than the roll; add seams, or choose a wider roll", significant(width, 4))
    });
    check(&|panel| panel.max_strain, options.strain_limit, &|strain| {
        format!("is strained by {}%, which is over the limit; add seams, or raise it", significant(100.0 * strain, 3))
    });
    check(&|panel| f64::from(overlaps_itself(panel)), 0.0, &|_| {
        "overlaps itself when flat; add a seam across it".into()
    });
    shortfalls
}

impl LaidSeam {
    pub fn distance_to(&self, point: DVec3) -> f64 {
        nearest_on(&self.points, point).0
    }

    /// The share of it that is nearest to a point, and its heading there.
    pub fn place_of(&self, point: DVec3) -> (f64, DVec3) {
        let (_, segment, share) = nearest_on(&self.points, point);
        ((segment as f64 + share) / (self.points.len() - 1) as f64, self.points[segment + 1] - self.points[segment])
    }

    pub fn point_at(&self, share: f64) -> DVec3 {
        point_along(&self.points, share)
    }
}

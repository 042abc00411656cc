//! One smooth surface on its way into pieces. Its plan rests on estimates, so it is revised by what the finished panels show.

use super::cloth::Cloth;
use super::geodesic::TrueSurface;
use super::outline::{Outline, outline_of};
use super::panel::Panel;
use super::piece::Piece;
use super::planning::{Limits, is_radial, pieces_of, plan};
use super::preparing::{Blank, between_creases, cloth_of};
use super::seam::{LaidSeam, Seam, cut_along};
use super::settings::PatternOptions;
use super::track::nearest_on;
use crate::optimise::{Monitor, SolveError};
use crate::surface::Surface;
use glam::DVec3;

/// The mesh of one surface has at least so many squares.
pub const LEAST_CELLS: usize = 250;
/// So many times all seams are laid anew. After that, the panels that do not fit are divided.
const REPLANNINGS: usize = 2;
/// A greater load is a local matter, such as a reflex corner, which moving all seams does not cure.
const MILD_LOAD: f64 = 1.3;
/// Panels whose mean load is under this could be fewer.
const WASTEFUL_LOAD: f64 = 0.9;
/// One attempt corrects an estimate of strain by at least and at most these factors.
const CORRECTIONS: [f64; 2] = [0.4, 3.0];
/// A limit that was missed is tightened by as much, and then by this share.
const TIGHTENING: f64 = 0.98;
/// Straightening moves a seam by at most this share of the pieces' mean width, so that it never crosses the next.
const MOST_STRAIGHTENING: f64 = 0.1;

/// A blank, or a part of one between creases.
pub struct Sheet<'a> {
    pub number: usize,
    pub blank: &'a Blank,
    pub surface: TrueSurface,
    pub cloth: Cloth,
    limits: Limits,
    eased: Vec<usize>,
    /// The user's, if they are not to be planned.
    pub given: Option<Vec<Seam>>,
    pub seams: Vec<LaidSeam>,
    pub pieces: Vec<(Piece, Option<Outline>)>,
}

impl<'a> Sheet<'a> {
    pub fn all_of(number: usize, blank: &'a Blank, side: f64, cells: usize, options: &PatternOptions) -> Vec<Self> {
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

    pub fn cut_into_pieces(&mut self, options: &PatternOptions, monitor: &Monitor) -> Result<(), SolveError> {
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
        self.cut_along(self.given.clone().unwrap_or(planned));
        Ok(())
    }

    fn cut_along(&mut self, seams: Vec<Seam>) {
        let mut cloth = self.cloth.clone();
        let laid: Vec<(Seam, usize)> =
            seams.into_iter().filter_map(|seam| Some((seam, cut_along(&mut cloth, seam)?))).collect();
        let pieces = pieces_of(&cloth, self.limits.warp);
        let width = pieces.iter().map(Piece::mean_width).sum::<f64>() / pieces.len() as f64;
        let tracks = self.surface.true_tracks(&cloth.tracks, MOST_STRAIGHTENING * width);
        let laid_seam =
            |(seam, track): (Seam, usize)| LaidSeam { blank: self.number, seam, points: tracks[track].points.clone() };
        self.seams = laid.into_iter().map(laid_seam).collect();
        self.pieces.clear();
        for piece in pieces {
            let outline = if piece.flat.is_empty() { None } else { outline_of(&piece, &tracks, &self.eased) };
            self.pieces.push((piece, outline));
        }
        // In the order in which the seams were laid across the surface.
        self.pieces.sort_by_cached_key(|(piece, _)| {
            let seams = piece.cloth.borders.values().filter(|border| tracks[border.track].is_seam());
            seams.map(|border| 2 * border.track + usize::from(border.range[0] < border.range[1])).min()
        });
    }

    /// Cuts it again if some of its finished panels exceed a limit or, the first time, if all stay well under. Returns
    /// whether it did.
    pub fn revise(
        &mut self,
        panels: &[Panel],
        options: &PatternOptions,
        revision: usize,
        monitor: &Monitor,
    ) -> Result<bool, SolveError> {
        if self.given.is_some() || options.panels.is_some() || self.pieces.len() >= PatternOptions::MAX_PANELS {
            return Ok(false);
        }
        // A piece that has no sound panel has no finite load.
        let mut loads = vec![f64::INFINITY; self.pieces.len()];
        for panel in panels.iter().filter(|panel| !panel.overlaps_itself()) {
            loads[panel.piece] =
                (panel.cut_width() / options.roll_width).max((panel.max_strain / options.strain_limit).sqrt());
        }
        let worst = loads.iter().copied().fold(0.0, f64::max);
        let is_for_strain =
            |(piece, _): &(Piece, _)| piece.strain / self.limits.strain > (piece.width / self.limits.width).powi(2);
        let is_wasteful = revision == 0
            && self.pieces.iter().any(is_for_strain)
            && loads.iter().sum::<f64>() < WASTEFUL_LOAD * (loads.len() as f64 - 1.0);
        if worst <= 1.0 && !is_wasteful {
            return Ok(false);
        }
        if revision < REPLANNINGS && worst < MILD_LOAD {
            self.correct_estimates(panels, options, revision == 0);
            return self.cut_into_pieces(options, monitor).map(|()| true);
        }
        let mut seams: Vec<Seam> = self.seams.iter().map(|laid| laid.seam).collect();
        for ((piece, _), load) in self.pieces.iter().zip(loads).filter(|own| own.1 > 1.0) {
            seams.extend(plan(piece, self.limits, Some(if load.is_finite() && load > 2.0 { 3 } else { 2 }), monitor)?);
        }
        let is_divided = seams.len() > self.seams.len();
        if is_divided {
            self.cut_along(seams);
        }
        Ok(is_divided)
    }

    fn correct_estimates(&mut self, panels: &[Panel], options: &PatternOptions, is_first: bool) {
        let excess = panels.iter().map(Panel::cut_width).fold(0.0, f64::max) - options.roll_width;
        if excess > 0.0 {
            let widest = self.pieces.iter().map(|own| own.0.width).fold(0.0, f64::max).min(self.limits.width);
            self.limits.width = (TIGHTENING * (widest - excess)).max(self.limits.width / MILD_LOAD);
        }
        for panel in panels {
            let piece = &self.pieces[panel.piece].0;
            let ratio = panel.max_strain / piece.strain.max(f64::MIN_POSITIVE) / TIGHTENING.powi(3);
            let ratio = ratio.clamp(CORRECTIONS[0], CORRECTIONS[1]);
            for vertex in &piece.cloth.vertices {
                let correction = &mut self.cloth.vertices[vertex.origin].correction;
                *correction =
                    if is_first && *correction == 1.0 { ratio } else { correction.max(ratio * vertex.correction) };
            }
        }
        if !is_first && panels.iter().any(|panel| panel.max_strain > options.strain_limit) {
            self.limits.strain *= TIGHTENING.powi(4);
        }
    }
}

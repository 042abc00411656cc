//! One smooth surface on its way into pieces. Its plan rests on estimates, so it is revised by what the finished panels show.

use super::butts::{LONGEST_PLATE, blocks_of, butts};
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
use crate::geometry::analysis::{Sample, samples};
use crate::geometry::math::Bounds;
use crate::geometry::surface::Surface;
use crate::solve::optimise::{Monitor, SolveFault};
use glam::{DVec2, DVec3, dvec2};
use rayon::prelude::*;

/// The mesh of one surface has at least so many squares.
pub const LEAST_CELLS: usize = 250;
/// So many times all seams are laid anew. After that, the panels that do not fit are divided.
const REPLANNINGS: usize = 2;
/// A greater load is a local matter, such as a reflex corner, which moving all seams does not cure.
const MILD_LOAD: f64 = 1.3;
/// All seams are moved only if mild misfits outnumber the others by this factor.
const MILD_MAJORITY: usize = 3;
/// It is a local matter too if at most this share of the panels do not fit: at first, and once the estimates are corrected.
const LOCAL_SHARES: [f64; REPLANNINGS] = [0.05, 0.25];
/// A load counts for no more than this, so that one scrap without a panel does not outweigh all progress.
const MOST_LOAD: f64 = 10.0;
/// Panels whose mean load is under this could be fewer.
const WASTEFUL_LOAD: f64 = 0.9;
/// One attempt corrects an estimate of strain by at least and at most these factors.
const CORRECTIONS: [f64; 2] = [0.4, 3.0];
/// A limit that was missed is tightened by as much, and then by this share.
const TIGHTENING: f64 = 0.98;
/// Straightening moves a seam by at most this share of the width of the pieces beside it, so that it never crosses the next.
const MOST_STRAIGHTENING: f64 = 0.2;

/// If more than this share of the plates are long and far too wide, all are planned anew in blocks.
const MOST_BENT: f64 = 0.15;
/// A plate that is halved along its length may bend more, and need butts next. So one division may gain nothing, unless
/// more plates than this do not fit: then the surface is at fault, and each further round takes seconds.
const MOST_STUBBORN: usize = 8;

/// A saddle's K is under this share of its curvature squared, on this share of its area.
const SADDLE: f64 = 0.02;
const MOSTLY: f64 = 0.9;
/// A twisted plank is a saddle too, but its area is under this share of its length squared.
const PLANK: f64 = 0.12;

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
    /// The best seams that have been divided further, with their sum of area times excess load.
    undivided: Option<(Vec<Seam>, f64)>,
    /// Whether a division since then has gained nothing.
    had_setback: bool,
    is_final: bool,
    /// Whether a regular layout has laid its seams, which are then never planned anew.
    pub is_regular: bool,
    /// The centres of its fans.
    pub rings: Vec<DVec3>,
}

impl<'a> Sheet<'a> {
    pub fn all_of(number: usize, blank: &'a Blank, side: f64, cells: usize, options: &PatternOptions) -> Vec<Self> {
        let surfaces = between_creases(&blank.surface);
        let cells = (cells / surfaces.len()).max(LEAST_CELLS);
        let width = (options.roll_width - 2.0 * options.allowance) / options.shrinking().y;
        let limits =
            Limits { width, length: f64::INFINITY, strain: options.strain_limit, warp: options.warp.map(DVec3::from) };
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
            undivided: None,
            had_setback: false,
            is_regular: false,
            rings: Vec::new(),
            is_final: blank.seams.is_some() || options.panels.is_some(),
        };
        let mut sheets: Vec<Self> =
            surfaces.iter().map(new).filter(|sheet| !sheet.cloth.triangles.is_empty()).collect();
        for &seam in blank.seams.iter().flatten() {
            let distance = |sheet: &Self| sheet.surface.projection(seam.point).point.distance(seam.point);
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

    /// Whether it is a film, or is broad and shaped like a saddle all over as a film is.
    pub fn is_fabric(&self) -> bool {
        let samples = samples(&self.blank.surface, LEAST_CELLS);
        let is_saddle = |sample: &&Sample| sample.curvature.gaussian < -SADDLE * sample.curvature.magnitude().powi(2);
        let [all, saddle] = [
            samples.iter().map(|own| own.area).sum::<f64>(),
            samples.iter().filter(is_saddle).map(|own| own.area).sum(),
        ];
        let has_pole = self.cloth.tracks.iter().any(|track| track.pole().is_some());
        let is_plank = all < PLANK * self.blank.surface.bounds().diagonal().powi(2);
        !has_pole && (self.blank.is_film || (saddle > MOSTLY * all && !is_plank))
    }

    /// Whether it is cut as the plates of a hull are, and not as a membrane.
    pub fn is_plating(&self) -> bool {
        !self.is_regular && !self.blank.is_film
    }

    pub fn is_to_be_planned(&self) -> bool {
        !self.is_final
    }

    /// Within its allowances, and before compensation.
    pub fn widest_panel(&self) -> f64 {
        self.limits.width
    }

    /// A guess on the low side, which takes no flattening.
    pub fn least_strips(&self) -> f64 {
        let area: f64 = self.cloth.triangles.iter().map(|&triangle| self.cloth.area_of(triangle)).sum();
        let breadth = area / Bounds::of(self.cloth.vertices.iter().map(|vertex| vertex.point)).diagonal();
        breadth / self.limits.width.min(self.limits.width_for_strain(&self.cloth, area))
    }

    /// The pieces that some seams would give, each with its estimated load.
    pub fn rough_pieces(&self, seams: &[Seam], is_radial: bool) -> Vec<(Piece, f64)> {
        let mut cloth = self.cloth.clone();
        seams.iter().for_each(|&seam| _ = cut_along(&mut cloth, seam));
        let pieces = pieces_of(&cloth, self.limits.warp.filter(|_| !is_radial));
        let loads: Vec<f64> = pieces.iter().map(|piece| self.limits.load(piece)).collect();
        pieces.into_iter().zip(loads).collect()
    }

    pub fn cut_regularly(&mut self, seams: Vec<Seam>, rings: Vec<DVec3>) {
        self.limits.warp = self.limits.warp.filter(|_| rings.is_empty());
        self.rings = rings;
        self.is_regular = true;
        self.cut_along(seams);
    }

    /// Of each piece, by width and by strain. One that has no sound panel has no finite load.
    pub fn loads_of(&self, panels: &[Panel], options: &PatternOptions) -> Vec<DVec2> {
        let mut both = vec![DVec2::INFINITY; self.pieces.len()];
        for panel in panels.iter().filter(|panel| !panel.overlaps_itself()) {
            both[panel.piece] =
                dvec2(panel.cut_width() / options.roll_width, (panel.max_strain / options.strain_limit).sqrt());
        }
        both
    }

    pub fn cut_into_pieces(&mut self, options: &PatternOptions, monitor: &Monitor) -> Result<(), SolveFault> {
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
        let mut reaches = vec![f64::INFINITY; cloth.tracks.len()];
        for piece in &pieces {
            let reach = MOST_STRAIGHTENING * piece.mean_width();
            for border in piece.cloth.borders.values() {
                reaches[border.track] = reaches[border.track].min(reach);
            }
        }
        let tracks = self.surface.true_tracks(&cloth.tracks, &reaches);
        let laid_seam =
            |(seam, track): (Seam, usize)| LaidSeam { blank: self.number, seam, points: tracks[track].points.clone() };
        self.seams = laid.into_iter().map(laid_seam).collect();
        let outlined = |mut piece: Piece| {
            piece.follow(&tracks);
            let outline = if piece.flat.is_empty() { None } else { outline_of(&piece, &tracks, &self.eased) };
            (piece, outline)
        };
        self.pieces = pieces.into_par_iter().map(outlined).collect();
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
    ) -> Result<bool, SolveFault> {
        if self.is_final || self.pieces.len() >= PatternOptions::MAX_PANELS {
            return Ok(false);
        }
        let both = self.loads_of(panels, options);
        let loads: Vec<f64> = both.iter().map(|own| own.max_element()).collect();
        let worst = loads.iter().copied().fold(0.0, f64::max);
        let is_wasteful = revision == 0
            && !self.is_regular
            && self.pieces.iter().any(|(piece, _)| self.limits.is_set_by_strain(piece))
            && loads.iter().sum::<f64>() < WASTEFUL_LOAD * (loads.len() as f64 - 1.0);
        if worst <= 1.0 && !is_wasteful {
            return Ok(false);
        }
        if revision == 0 && self.is_plating() && Self::are_many_bent(panels, &loads, options) {
            self.limits.length = LONGEST_PLATE * self.limits.width;
            return self.cut_into_pieces(options, monitor).map(|()| true);
        }
        let mild = loads.iter().filter(|&&load| load > 1.0 && load < MILD_LOAD).count();
        let severe = loads.iter().filter(|&&load| load >= MILD_LOAD).count();
        let is_widespread = |share: &f64| mild as f64 > share * loads.len() as f64 && mild > MILD_MAJORITY * severe;
        if !self.is_regular && (LOCAL_SHARES.get(revision).is_some_and(is_widespread) || (is_wasteful && severe == 0)) {
            let mild: Vec<&Panel> = panels.iter().filter(|panel| loads[panel.piece] < MILD_LOAD).collect();
            self.correct_estimates(&mild, options, revision == 0);
            return self.cut_into_pieces(options, monitor).map(|()| true);
        }
        self.divide(panels, &both, options, monitor)
    }

    fn are_many_bent(panels: &[Panel], loads: &[f64], options: &PatternOptions) -> bool {
        let is_bent = |panel: &&Panel| loads[panel.piece] >= MILD_LOAD && blocks_of(panel, options) > 1;
        panels.iter().filter(is_bent).count() as f64 > MOST_BENT * panels.len() as f64
    }

    /// Divides each piece whose load is over 1. Divisions that gain nothing are taken back for good.
    fn divide(
        &mut self,
        panels: &[Panel],
        loads: &[DVec2],
        options: &PatternOptions,
        monitor: &Monitor,
    ) -> Result<bool, SolveFault> {
        let misfits = || (0..loads.len()).filter(|&index| loads[index].max_element() > 1.0);
        let excess_of = |index: usize| self.pieces[index].0.area * (loads[index].max_element().min(MOST_LOAD) - 1.0);
        let excess: f64 = misfits().map(excess_of).sum();
        let before: Vec<Seam> = self.seams.iter().map(|laid| laid.seam).collect();
        match self.undivided.take().filter(|best| excess >= best.1) {
            None => (self.undivided, self.had_setback) = (Some((before.clone(), excess)), false),
            Some(best) if self.is_plating() && !self.had_setback && misfits().count() <= MOST_STUBBORN => {
                (self.undivided, self.had_setback) = (Some(best), true)
            }
            Some((seams, _)) => {
                self.is_final = true;
                self.cut_along(seams);
                return Ok(true);
            }
        }
        let mut seams = before.clone();
        for index in misfits() {
            let (piece, load) = (&self.pieces[index].0, loads[index]);
            let plate = panels.iter().find(|panel| panel.piece == index).filter(|_| self.is_plating());
            if let Some(butts) = plate.and_then(|plate| butts(piece, plate, options)) {
                seams.extend(butts);
                continue;
            }
            let mut limits = self.limits;
            if load.is_finite() {
                // With these, the estimates agree with the finished panel.
                limits.width = piece.width / load.x;
                limits.strain = (piece.strain + f64::EPSILON) / (load.y * load.y + f64::EPSILON);
            }
            let count = if load.is_finite() && load.max_element() > 2.0 { 3 } else { 2 };
            seams.extend(plan(piece, limits, Some(count), monitor)?);
        }
        self.is_final = seams.len() == before.len();
        if !self.is_final {
            self.cut_along(seams);
        }
        Ok(!self.is_final)
    }

    fn correct_estimates(&mut self, panels: &[&Panel], options: &PatternOptions, is_first: bool) {
        let excess = panels.iter().map(|panel| panel.cut_width()).fold(0.0, f64::max) - options.roll_width;
        if excess > 0.0 {
            let widest = self.pieces.iter().map(|piece| piece.0.width).fold(0.0, f64::max).min(self.limits.width);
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

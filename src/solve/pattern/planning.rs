//! Lays seams so as to give the fewest panels that fit.
//!
//! A *family* has a seam for each share from 0 to 1: parallel across a sail, or radial from a ring. A piece's *load* is its
//! width over the widest that would do, for the roll and for the strain. The seams are moved until all strips have the same
//! load (equidistribution), and the sum of the loads says how many strips there must be.

use super::cloth::{Cloth, HalfEdge};
use super::flatten::far_apart;
use super::piece::Piece;
use super::seam::{Seam, cut_along};
use super::settings::PatternOptions;
use super::starts::{across_middle, between_holes, end_rings, parallel_seams, past_window, radial_seam, seams_across};
use super::track::{nearest_on, place_among};
use crate::geometry::math::Rule;
use crate::geometry::math::hull::{box_of, narrowest_axis, size_of};
use crate::solve::optimise::{Monitor, SolveFault};
use glam::{DVec2, DVec3};
use rayon::prelude::*;

const MAX_ROUNDS: usize = 7;
/// If so many rounds have not made the strips fit, each further one adds a strip.
const PATIENT_ROUNDS: usize = 3;
/// Equidistribution is not exact, so strips are planned to this load.
pub const PLANNED_LOAD: f64 = 0.985;
/// A round's estimate of the number of strips is seldom too high by this factor, nor the first guess by its square.
const FAR_BEHIND: f64 = 1.25;
/// That of a piece that overlaps itself or cannot lie flat: it has to be halved.
const HALVING_LOAD: f64 = 1.9;
/// A piece that still does not fit is planned by itself, and so on to this depth.
const MAX_DEPTH: usize = 4;
/// More strips than this for the strain's sake are a mistake in the limit.
const MAX_PANELS_FOR_STRAIN: f64 = 200.0;
/// A piece with less than this share of the mean area is a scrap, and counts as a panel and a half.
const SCRAP: f64 = 0.08;

#[derive(Clone, Copy)]
pub struct Limits {
    pub width: f64,
    /// The longest strip. It is infinite until strips have come out bent.
    pub length: f64,
    pub strain: f64,
    pub warp: Option<DVec3>,
}

impl Limits {
    pub fn load(&self, piece: &Piece) -> f64 {
        if piece.flat.is_empty() {
            return HALVING_LOAD;
        }
        let load = (piece.width / self.width).max((piece.strain / self.strain).sqrt());
        if piece.overlaps_itself { load.max(HALVING_LOAD) } else { load }
    }

    /// That of a strip with the cloth's mean curvature, which is strained by K w² / 12.
    pub fn width_for_strain(&self, cloth: &Cloth, area: f64) -> f64 {
        let gaussian = cloth.triangles.iter().map(|&triangle| cloth.curvature_of(triangle)).sum::<f64>() / area;
        (12.0 * self.strain / gaussian).sqrt()
    }

    /// Whether a piece's load comes from its strain, and not from its width.
    pub fn is_set_by_strain(&self, piece: &Piece) -> bool {
        piece.strain / self.strain > (piece.width / self.width).powi(2)
    }
}

#[derive(Default)]
struct Layout {
    seams: Vec<Seam>,
    pieces: Vec<Piece>,
}

impl Layout {
    /// How many panels it will come to, and then how long their outlines are.
    fn cost(&self, limits: Limits) -> (f64, f64) {
        let mean_area = self.pieces.iter().map(|piece| piece.area).sum::<f64>() / self.pieces.len() as f64;
        let count =
            |piece: &Piece| limits.load(piece).ceil().max(if piece.area < SCRAP * mean_area { 1.5 } else { 1.0 });
        (self.pieces.iter().map(count).sum(), self.pieces.iter().map(|piece| piece.area / piece.mean_width()).sum())
    }
}

#[derive(Clone, Copy)]
enum Family {
    /// Along this direction of the flat piece.
    Parallel(DVec2),
    /// Square to this loop.
    Radial(usize),
}

pub fn pieces_of(cloth: &Cloth, warp: Option<DVec3>) -> Vec<Piece> {
    cloth.parts().into_par_iter().map(|part| Piece::new(part, warp)).collect()
}

/// Whether it is a cone or a tube: it has a ring, and cannot lie flat around it. With further holes, both ends are rings.
pub fn is_radial(piece: &Piece, strain_limit: f64) -> bool {
    let is_smooth = |edges: &Vec<HalfEdge>| {
        let track = |edge: &HalfEdge| piece.cloth.borders.get(edge).map(|border| border.track);
        edges.iter().all(|edge| track(edge) == track(&edges[0]))
    };
    if piece.loops.len() < 2 || piece.strain <= strain_limit {
        return false;
    }
    let ends = end_rings(piece).map(|ring| is_smooth(&piece.loops[ring]));
    if piece.loops.len() == 2 { ends.contains(&true) } else { ends == [true; 2] }
}

/// The seams for a piece, in the order of cutting. With a `count`, it gets so many strips, whether or not they fit.
pub fn plan(piece: &Piece, limits: Limits, count: Option<usize>, monitor: &Monitor) -> Result<Vec<Seam>, SolveFault> {
    Ok(Planner { limits, monitor }.lay(piece, count, 0)?.map_or(Vec::new(), |layout| layout.seams))
}

struct Planner<'a> {
    limits: Limits,
    monitor: &'a Monitor,
}

impl Planner<'_> {
    /// `None` if the piece stays whole.
    fn lay(&self, piece: &Piece, count: Option<usize>, depth: usize) -> Result<Option<Layout>, SolveFault> {
        self.monitor.check()?;
        if depth > MAX_DEPTH || (count.is_none() && self.limits.load(piece) <= 1.0) {
            return Ok(None);
        }
        if !piece.cloth.is_disc(piece.loops.len()) {
            return self.part(piece, across_middle(&piece.cloth), count.map(|count| count.div_ceil(2)), depth);
        }
        if count.is_none()
            && depth == 0
            && let Some(layout) = self.part(piece, self.butts(piece), None, depth)?
        {
            return Ok(Some(layout));
        }
        let outcomes = self.balance_each(piece, count);
        let refusal = outcomes.iter().find_map(|outcome| outcome.as_ref().err().cloned());
        let layouts = outcomes.into_iter().flatten().filter(|layout| !layout.seams.is_empty());
        let mut best = self.cheapest(layouts);
        if count.is_none() {
            best = best.map(|layout| self.finish(layout, None, depth)).transpose()?;
            let has_pole = piece.cloth.borders.values().any(|border| piece.cloth.tracks[border.track].pole().is_some());
            if piece.loops.len() > 2 && piece.strain > self.limits.strain && !has_pole {
                best = self.cheapest(self.part(piece, between_holes(piece), None, depth)?.into_iter().chain(best));
            }
        }
        refusal.filter(|_| best.is_none()).map_or(Ok(best), Err)
    }

    fn cheapest(&self, layouts: impl Iterator<Item = Layout>) -> Option<Layout> {
        let costed = layouts.map(|layout| (layout.cost(self.limits), layout));
        costed.min_by(|(a, _), (b, _)| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1))).map(|(_, layout)| layout)
    }

    /// Those that divide a piece into blocks, in which no strip is too long.
    fn butts(&self, piece: &Piece) -> Vec<Seam> {
        let blocks = (size_of(piece.flat.iter().copied()).x / self.limits.length).ceil() as usize;
        seams_across(piece, blocks.min(PatternOptions::MAX_PANELS))
    }

    /// Cuts along some seams, and plans the parts. `None` if no seam can be cut.
    fn part(
        &self,
        piece: &Piece,
        seams: impl IntoIterator<Item = Seam>,
        count: Option<usize>,
        depth: usize,
    ) -> Result<Option<Layout>, SolveFault> {
        let mut cloth = piece.cloth.clone();
        let seams: Vec<Seam> = seams.into_iter().filter(|&seam| cut_along(&mut cloth, seam).is_some()).collect();
        if seams.is_empty() {
            return Ok(None);
        }
        self.finish(Layout { seams, pieces: pieces_of(&cloth, self.limits.warp) }, count, depth).map(Some)
    }

    /// Plans each piece that does not fit yet.
    fn finish(&self, mut layout: Layout, count: Option<usize>, depth: usize) -> Result<Layout, SolveFault> {
        let pieces = std::mem::take(&mut layout.pieces);
        let plans: Vec<_> = pieces.par_iter().map(|piece| self.lay(piece, count, depth + 1)).collect();
        for (piece, plan) in pieces.into_iter().zip(plans) {
            let further = plan?.unwrap_or(Layout { seams: Vec::new(), pieces: vec![piece] });
            layout.seams.extend(further.seams);
            layout.pieces.extend(further.pieces);
            if layout.pieces.len() > PatternOptions::MAX_PANELS {
                let is_for_strain = |piece: &&Piece| self.limits.is_set_by_strain(piece);
                let strained = layout.pieces.iter().filter(is_for_strain).count();
                return Err(too_many(layout.pieces.len() as f64, 2 * strained > layout.pieces.len()));
            }
        }
        Ok(layout)
    }

    fn families(&self, piece: &Piece) -> Vec<Family> {
        let mut families = Vec::new();
        if is_radial(piece, self.limits.strain) || (piece.loops.len() == 2 && piece.strain > self.limits.strain) {
            families.extend(end_rings(piece).map(Family::Radial));
        }
        if piece.flat.is_empty() || is_radial(piece, self.limits.strain) {
            return families;
        }
        if self.limits.warp.is_some() {
            return vec![Family::Parallel(DVec2::X)];
        }
        let rim = piece.rim();
        let [from, to] = far_apart(rim.len(), |a, b| rim[a].distance(rim[b])).map(|end| rim[end]);
        let mut axes = vec![narrowest_axis(&rim)];
        axes.extend((to - from).try_normalize().filter(|diagonal| diagonal.perp_dot(axes[0]).abs() > 0.2));
        families.extend(axes.into_iter().flat_map(|axis| [axis, axis.perp()]).map(Family::Parallel));
        families
    }

    /// For each family. The likeliest goes first, and the others are given up once they are far behind it.
    fn balance_each(&self, piece: &Piece, count: Option<usize>) -> Vec<Result<Layout, SolveFault>> {
        let families = self.families(piece);
        let guess = |family: &Family| self.first_count(piece, *family).unwrap_or(usize::MAX);
        let likeliest = (0..families.len()).min_by_key(|&index| guess(&families[index])).filter(|_| count.is_none());
        let first = likeliest.map(|index| (index, self.balance(piece, families[index], None, f64::INFINITY)));
        let hopeless = match &first {
            Some((_, Ok(layout))) if !layout.seams.is_empty() => FAR_BEHIND * (layout.cost(self.limits).0 + 1.0),
            _ => f64::INFINITY,
        };
        let others = families.into_par_iter().enumerate().filter(|(index, _)| Some(*index) != likeliest);
        let mut outcomes: Vec<_> = others.map(|(_, family)| self.balance(piece, family, count, hopeless)).collect();
        if let Some((index, outcome)) = first {
            outcomes.insert(index, outcome);
        }
        outcomes
    }

    /// It stops early if it would take a `hopeless` number of strips.
    fn balance(
        &self,
        piece: &Piece,
        family: Family,
        count: Option<usize>,
        hopeless: f64,
    ) -> Result<Layout, SolveFault> {
        let first = count.map_or_else(|| self.first_count(piece, family), Ok)?;
        if first as f64 > FAR_BEHIND * hopeless {
            return Ok(Layout::default());
        }
        let mut stops = Rule::trapezoid(first).nodes;
        let mut best: Option<Layout> = None;
        for round in 0..MAX_ROUNDS {
            self.monitor.check()?;
            let (layout, loads) = self.strips(piece, family, &stops);
            let fits = loads.iter().all(|&load| load <= 1.0);
            let needed = (loads.iter().sum::<f64>() / PLANNED_LOAD).ceil();
            if count.is_some() && round == PATIENT_ROUNDS {
                return Ok(layout);
            } else if count.is_none() && needed > PatternOptions::MAX_PANELS as f64 {
                return Err(too_many(needed, layout.pieces.iter().any(|piece| piece.strain > self.limits.strain)));
            }
            best = self.cheapest(best.into_iter().chain([layout]));
            if needed > hopeless {
                break;
            }
            let best_fits = best.iter().flat_map(|own| &own.pieces).all(|own| self.limits.load(own) <= 1.0);
            let is_patient = round < PATIENT_ROUNDS;
            if count.is_none() && ((fits && needed as usize >= loads.len()) || (best_fits && !is_patient)) {
                break;
            }
            let least = if is_patient { 1 } else { loads.len() + 1 };
            stops = equidistributed(&stops, &loads, count.unwrap_or((needed as usize).max(least)));
        }
        Ok(best.unwrap_or_default())
    }

    /// From the breadth of the whole and its mean curvature.
    fn first_count(&self, piece: &Piece, family: Family) -> Result<usize, SolveFault> {
        let breadth = match family {
            Family::Parallel(axis) => {
                let [low, high] = box_of(piece.flat.iter().map(|place| place.rotate(axis.with_y(-axis.y))));
                high.y - low.y
            }
            Family::Radial(_) => (0..piece.loops.len()).map(|ring| piece.length_of_loop(ring)).fold(0.0, f64::max),
        };
        let for_strain = breadth / self.limits.width_for_strain(&piece.cloth, piece.area);
        // Unrolled, a short tube lies across the roll in one piece.
        let may_turn = matches!(family, Family::Radial(_)) && piece.mean_width() < self.limits.width;
        let for_roll = if may_turn { 1.0 } else { breadth / self.limits.width };
        if for_strain > MAX_PANELS_FOR_STRAIN || for_roll > PatternOptions::MAX_PANELS as f64 {
            return Err(too_many(for_strain.max(for_roll), for_strain > for_roll));
        }
        Ok(for_strain.max(for_roll).ceil().max(1.0) as usize)
    }

    /// With the greatest load in each strip.
    fn strips(&self, piece: &Piece, family: Family, stops: &[f64]) -> (Layout, Vec<f64>) {
        let count = stops.len() - 1;
        let mut cloth = piece.cloth.clone();
        let mut layout = Layout::default();
        // For each new track, the strip on its left.
        let mut strips = Vec::new();
        for (strip, &stop) in stops[..count].iter().enumerate().skip(usize::from(matches!(family, Family::Parallel(_))))
        {
            let earlier = cloth.tracks.len();
            let seams = match family {
                Family::Parallel(axis) => parallel_seams(piece, axis, stop),
                Family::Radial(ring) => Vec::from_iter(radial_seam(piece, ring, stop)),
            };
            for seam in seams {
                // The geodesic from one stretch of the line may have run on through the next.
                let reach = 0.3 * piece.width / count as f64;
                let is_done =
                    cloth.tracks[earlier..].iter().any(|track| nearest_on(&track.points, seam.point).0 < reach);
                if !is_done && cut_along(&mut cloth, seam).is_some() {
                    layout.seams.push(seam);
                    strips.push(strip);
                }
            }
            if let Family::Radial(_) = family {
                for _ in 2..piece.loops.len() {
                    let onward = cloth.tracks[earlier..].last().and_then(|track| past_window(piece, track));
                    let Some(seam) = onward.filter(|&seam| cut_along(&mut cloth, seam).is_some()) else { break };
                    layout.seams.push(seam);
                    strips.push(strip);
                }
            }
        }
        layout.pieces = pieces_of(&cloth, self.limits.warp);
        let mut loads = vec![0.0_f64; count];
        for own in &layout.pieces {
            let mut lengths = vec![0.0; count];
            for edge in own.loops.iter().flatten() {
                let Some(border) = own.cloth.borders.get(edge) else { continue };
                if let Some(new) = border.track.checked_sub(piece.cloth.tracks.len()) {
                    let is_on_right = border.range[1] < border.range[0];
                    lengths[(strips[new] + count - usize::from(is_on_right)) % count] += own.cloth.length_of(*edge);
                }
            }
            let strip = (0..count).max_by(|&a, &b| lengths[a].total_cmp(&lengths[b])).unwrap_or(0);
            loads[strip] = loads[strip].max(self.limits.load(own));
        }
        (layout, loads)
    }
}

fn too_many(count: f64, is_for_strain: bool) -> SolveFault {
    let cure = if is_for_strain {
        "to stay under the strain limit; raise the limit, or set the number of panels"
    } else {
        "to fit the roll; choose a wider roll, in the document's units"
    };
    SolveFault::Unattainable(format!("it would take {count:.0} panels or more {cure}"))
}

pub fn equidistributed(stops: &[f64], loads: &[f64], count: usize) -> Vec<f64> {
    let mut totals = vec![0.0];
    for load in loads {
        totals.push(totals[totals.len() - 1] + load.max(SCRAP));
    }
    let stop = |share: f64| {
        let (strip, share) = place_among(&totals, share * totals[loads.len()]);
        stops[strip] + share * (stops[strip + 1] - stops[strip])
    };
    Rule::trapezoid(count).nodes.into_iter().map(stop).collect()
}

//! Fairs a model: first the dents of each shell, or the places pointed at, and then whole faces where that is due.

use super::faired::Faired;
use super::holding::{MAX_POINTS, is_fine, points_under};
use super::limit::{farthest_place, share_within_cap};
use super::local::{Dent, Gauge, Grain, Search, mended};
use super::lone;
use super::options::{FairMethod, FairOptions};
use super::resewing::resewn;
use super::shell::Shell;
use super::smoothing::Smoothing;
use super::workpiece::{Order, Workpiece, workpieces};
use crate::geometry::analysis::Fairness;
use crate::geometry::math::{describe_length, describe_point};
use crate::geometry::surface::Surface;
use crate::solve::optimise::{Monitor, SolveFault};
use glam::DVec3;

/// A dent may hide a smaller one beside it, so the search is repeated after mending, at most so many times in all.
const MAX_LOOKS: usize = 4;

/// A result for each order. The faces of a shell share its fairness numbers, and its first has its warnings. Edges of the
/// `others` stay where they lie on these surfaces.
pub fn fair_model(orders: &[Order], others: &[Surface], monitor: &Monitor) -> Result<Vec<Faired>, SolveFault> {
    let Some((_, options)) = orders.first() else { return Ok(Vec::new()) };
    options.check()?;
    options.check_regions(|| orders.iter().flat_map(|order| anchor_positions(&order.0)).flatten().collect())?;
    let mut results = if options.spot.is_some() || options.method == FairMethod::GaussianSamples {
        published(orders, others, monitor)?
    } else {
        let mut numbered = Vec::new();
        for piece in workpieces(orders, others) {
            numbered.extend(piece.members.iter().copied().zip(fair_piece(&piece, orders, monitor)?));
        }
        numbered.sort_by_key(|own| own.0);
        numbered.into_iter().map(|own| own.1).collect()
    };
    for ((given, _), faired) in orders.iter().zip(&mut results).filter(|own| own.1.max_deviation > 0.0) {
        let shifts: Vec<DVec3> =
            faired.surface.points().iter().zip(given.points()).map(|(new, old)| new - old).collect();
        faired.moved_most_at = farthest_place(given, &shifts);
    }
    Ok(results)
}

fn anchor_positions(surface: &Surface) -> impl Iterator<Item = Option<DVec3>> {
    surface.anchors().into_iter().map(|anchor| anchor.map(|(patch, at)| surface.patches()[patch].position(at)))
}

/// The control points of a surface that the designer has not pointed at.
fn not_pointed_at((surface, options): &Order) -> Vec<usize> {
    let is_meant = |point: usize, place: Option<DVec3>| place.is_some_and(|place| options.points_at(point, place));
    let leaders = &surface.basis().leaders;
    let meant: Vec<bool> = anchor_positions(surface).enumerate().map(|(point, place)| is_meant(point, place)).collect();
    (0..meant.len()).filter(|&point| !meant[leaders[point]]).collect()
}

/// The published method treats each surface by itself.
fn published(orders: &[Order], others: &[Surface], monitor: &Monitor) -> Result<Vec<Faired>, SolveFault> {
    let everything: Vec<Surface> = orders.iter().map(|order| &order.0).chain(others).cloned().collect();
    let mut results = Vec::new();
    for order @ (surface, options) in orders {
        let mut options = options.clone();
        options.locked.extend(points_under(surface, &everything));
        let unmeant = if options.is_pointed() { not_pointed_at(order) } else { Vec::new() };
        if unmeant.len() == surface.points().len() {
            results.push(Faired::unchanged(surface, Fairness::of(surface).number));
            continue;
        }
        options.locked.extend(unmeant);
        results.push(lone::smoothed(surface, &options, monitor)?);
    }
    Ok(results)
}

/// A shell as fairing changes it.
struct Progress {
    shell: Shell,
    dents: Vec<Dent>,
    warnings: Vec<String>,
}

fn fair_piece(piece: &Workpiece, orders: &[Order], monitor: &Monitor) -> Result<Vec<Faired>, SolveFault> {
    let options = &orders[piece.members[0]].1;
    let given = &piece.shell;
    if let [only] = &given.faces[..] {
        lone::check_size(only)?;
    }
    let mut progress = Progress { shell: given.clone(), dents: Vec::new(), warnings: Vec::new() };
    if options.is_pointed() {
        progress.mend_where_pointed(piece, orders, monitor)?;
    } else {
        progress.mend_all(piece, options, monitor)?;
    }

    let Progress { shell, mut dents, mut warnings } = progress;
    dents.sort_by(Dent::worst_first);
    let deviations = given.largest_moves(&shell.shifts_since(given));
    let fairness_before = Fairness::of_faces(&given.faces).number;
    let has_moved = deviations.iter().any(|&deviation| deviation > 0.0);
    let fairness_after = if has_moved { Fairness::of_faces(&shell.faces).number } else { fairness_before };
    let faces = if has_moved && given.faces.len() > 1 { resewn(&given.faces, shell.faces) } else { shell.faces };
    let mut results = Vec::new();
    for (index, (face, max_deviation)) in faces.iter().zip(deviations).enumerate() {
        results.push(Faired {
            max_deviation,
            fairness_after,
            dents: dents.iter().filter(|dent| dent.face == index).cloned().collect(),
            warnings: std::mem::take(&mut warnings),
            ..Faired::unchanged(face, fairness_before)
        });
    }
    Ok(results)
}

/// The faces that are searched for dents.
pub fn searched_faces(shell: &Shell) -> Vec<bool> {
    let is_curved = |face: &Surface| face.tensor().is_none_or(|net| !net.degree().contains(&1));
    shell.faces.iter().map(|face| face.points().len() <= MAX_POINTS && is_curved(face) && is_fine(face)).collect()
}

impl Progress {
    fn mend_all(&mut self, piece: &Workpiece, options: &FairOptions, monitor: &Monitor) -> Result<(), SolveFault> {
        let searched = searched_faces(&piece.shell);
        let mut grains = vec![Grain::default(); searched.len()];
        let gauge = Gauge::new(&piece.shell, &piece.is_held);
        if searched.contains(&true) {
            let mut search = Search::new(&gauge, searched, &piece.locked);
            self.remove_dents(piece, &gauge, &mut search, options, monitor)?;
            grains = Grain::of_faces(&gauge, grains.len(), &search.roughness);
        } else if searched.len() == 1 && !options.smooths_shape() {
            self.warnings.push(format!("{}, so it was left as it is", lone::TOO_COARSE));
        }
        let smoothing = Smoothing::new(options, &grains, gauge.size);
        if smoothing.is_due(&self.shell) {
            let (shell, warnings) = smoothing.after_mending(piece, &gauge, &self.shell, monitor)?;
            self.shell = shell;
            // With its dents gone, a surface that is no fairer for smoothing is no cause for a warning.
            if self.dents.iter().all(|dent| !dent.removed) || self.shell.seams.iter().any(|seam| seam.is_to_smooth) {
                self.warnings.extend(warnings);
            }
        }
        Ok(())
    }

    fn remove_dents(
        &mut self,
        piece: &Workpiece,
        gauge: &Gauge,
        search: &mut Search,
        options: &FairOptions,
        monitor: &Monitor,
    ) -> Result<(), SolveFault> {
        for look in 1..=MAX_LOOKS {
            let found = search.look(&self.shell, monitor)?;
            monitor.report(0.2 * look as f64 / MAX_LOOKS as f64);
            let mut is_done = look == MAX_LOOKS || found.iter().all(|dent| !dent.is_certain);
            let (certain, doubtful): (Vec<Dent>, Vec<Dent>) = found.into_iter().partition(|dent| dent.is_certain);
            for mut dent in certain {
                dent.removed = self.shift(piece, gauge, &dent.shifts, options);
                // What is left of it would only be found again.
                is_done |= !dent.removed;
                search.forget_around(&dent);
                self.dents.push(dent);
            }
            if is_done {
                self.dents.extend(doubtful);
                break;
            }
        }
        Ok(())
    }

    /// Makes as much of the shifts as the strength and the cap allow. Returns whether that is all.
    fn shift(&mut self, piece: &Workpiece, gauge: &Gauge, shifts: &[(usize, DVec3)], options: &FairOptions) -> bool {
        let scaled = |share: f64| {
            self.shell
                .with_leaders_shifted(&shifts.iter().map(|&(point, shift)| (point, share * shift)).collect::<Vec<_>>())
        };
        let largest_move =
            |moved: &Shell, from: &Shell| from.largest_moves(&moved.shifts_since(from)).into_iter().fold(0.0, f64::max);
        let mut share = (1.0 + options.strength).min(1.0);
        if let Some(cap) = options.max_deviation {
            let allowed = share_within_cap(piece.shell.bounds(), largest_move(&scaled(share), &self.shell), Some(cap));
            share *= allowed;
            // Beside an earlier move, even that may be too much.
            let is_past = largest_move(&scaled(share), &piece.shell) > cap;
            if is_past {
                share = 0.0;
            }
            if let Some((_, place, moved)) = gauge.peak(&self.shell, shifts).filter(|_| allowed < 1.0 || is_past) {
                self.warnings.push(format!(
                    "the place at {} needs a move of {}, which is more than the cap, so it is only partly mended",
                    describe_point(place),
                    describe_length(moved.length())
                ));
            }
        }
        self.shell = scaled(share);
        share == 1.0
    }

    fn mend_where_pointed(&mut self, piece: &Workpiece, orders: &[Order], monitor: &Monitor) -> Result<(), SolveFault> {
        let options = &orders[piece.members[0]].1;
        let mut unmeant = Vec::new();
        for (&index, start) in piece.members.iter().zip(&piece.shell.starts) {
            unmeant.extend(not_pointed_at(&orders[index]).into_iter().map(|point| start + point));
        }
        if unmeant.len() == piece.is_held.len() {
            return Ok(());
        }
        let piece = &piece.holding(unmeant);
        let gauge = Gauge::new(&piece.shell, &piece.is_held);
        let free: Vec<usize> = (0..gauge.is_free.len()).filter(|&point| gauge.is_free[point]).collect();
        if free.is_empty() {
            self.warnings.push(
                "the points there are all locked, on an outer edge, or on a plane or a conic, so none moved".into(),
            );
        } else if options.method != FairMethod::Variation {
            (self.shell, self.warnings) =
                Smoothing::new(options, &[], gauge.size).after_mending(piece, &gauge, &piece.shell, monitor)?;
        } else {
            for place in gauge.apart(&free) {
                self.rebuild(piece, &gauge, &place, options, monitor)?;
            }
        }
        Ok(())
    }

    fn rebuild(
        &mut self,
        piece: &Workpiece,
        gauge: &Gauge,
        points: &[usize],
        options: &FairOptions,
        monitor: &Monitor,
    ) -> Result<(), SolveFault> {
        let place = describe_point(gauge.positions[points[points.len() / 2]]);
        let Some(mended) = mended(gauge, &self.shell, points, monitor)? else {
            self.warnings.push(format!(
                "the place around {place} cannot be rebuilt without a fold or an open seam, so it was left as it is; try a smaller one, or one that reaches further over the seam"
            ));
            return Ok(());
        };
        if mended.has_held_seam {
            self.warnings.push(format!(
                "the seam near {place} could not move without opening, so it stayed; take in more of the face beyond it"
            ));
        }
        let dent = Dent::if_mended_by(gauge, &self.shell, &mended);
        let removed = self.shift(piece, gauge, &mended.shifts, options);
        self.dents.extend(dent.map(|dent| Dent { removed, ..dent }));
        Ok(())
    }
}

//! Keeps a face up with a frame that moves a little at a time, on the same knots, so that its contours move smoothly.
//!
//! The frame's move is spread over the sheet by a smooth fit, and a Gauss–Newton step or two bring it back to rest.

use super::collocation::{Face, bring_to_rest};
use super::fit::{Fit, FitSite};
use super::quality::{self, Quality};
use super::trimming::trimmed;
use crate::geometry::analysis::find_fold;
use crate::geometry::math::parallel;
use crate::geometry::surface::Surface;
use crate::solve::boundary::Path;
use crate::solve::film::goal::Goal;
use crate::solve::optimise::{Monitor, SolveFault};

/// The knots no longer suit the frame when the error or the ripple is so many times what it was on them at first,
const WORSENING: f64 = 2.0;
/// unless the ripple is still under this.
const TOLERABLE_RIPPLE: f64 = 0.02;

/// How a draft face is tied to its frame.
#[derive(Clone, Debug)]
pub struct FaceTies {
    pub(super) face: Face,
    /// Whether the sheet's normals point down, so that the face is its transpose.
    pub(super) is_turned_over: bool,
}

pub struct FaceFollower {
    ties: FaceTies,
    spread: Fit,
    /// How many points of the rim the fit was made for.
    site_count: usize,
    /// The error and the ripple after the first step.
    first: Option<Quality>,
}

impl FaceFollower {
    pub fn new(ties: FaceTies) -> Option<Self> {
        let (spread, site_count) = spread_over(&ties.face)?;
        Some(Self { ties, spread, site_count, first: None })
    }

    /// The face on the moved `paths`, in unit space. `None` if they need a new one.
    pub fn follow(&mut self, paths: &[Path], goal: Goal, monitor: &Monitor) -> Result<Option<Surface>, SolveFault> {
        let face = &mut self.ties.face;
        let Some(rim) = face.rim.carried_to(paths) else { return Ok(None) };
        if rim.points().count() != self.site_count {
            let Some(remade) = spread_over(face) else { return Ok(None) };
            (self.spread, self.site_count) = remade;
        }
        let moves = self.spread.solve(rim.points().zip(face.rim.points()).map(|(new, old)| new.point - old.point));
        for (point, shift) in face.sheet.points.iter_mut().zip(moves) {
            *point += shift;
        }
        for bend in &mut face.bends {
            let pairs = face.rim.points().zip(rim.points());
            let nearest =
                pairs.min_by(|a, b| a.0.point.distance_squared(bend.0).total_cmp(&b.0.point.distance_squared(bend.0)));
            bend.0 += nearest.map_or(glam::DVec3::ZERO, |(old, new)| new.point - old.point);
        }
        face.rim = rim;
        face.pressure = 2.0 * goal.mean_curvature * if self.ties.is_turned_over { -1.0 } else { 1.0 };

        let Some(rest) = bring_to_rest(face, goal.tolerance, monitor)? else { return Ok(None) };
        let (quality, surface) = parallel::join(
            parallel::threads(),
            |_| quality::measure(face, &rest.findings),
            |_| trimmed(face, goal.tolerance).filter(|surface| find_fold(surface).is_none()),
        );
        let Some(quality) = quality else { return Ok(None) };
        let first = self.first.get_or_insert(quality);
        if quality.error > goal.tolerance.max(WORSENING * first.error)
            || quality.ripple > TOLERABLE_RIPPLE.max(WORSENING * first.ripple)
        {
            return Ok(None);
        }
        Ok(surface.map(|surface| if self.ties.is_turned_over { surface.transposed() } else { surface }))
    }
}

fn spread_over(face: &Face) -> Option<(Fit, usize)> {
    let site = |at| {
        let size_in_chart = face.sheet.widths(face.sheet.cell_at(at)).max_element();
        FitSite { at, size_in_chart, size: size_in_chart * face.sheet.jet(at).du.length(), is_on_frame: true }
    };
    let sites: Vec<FitSite> = face.rim.points().map(|point| site(point.projection)).collect();
    Some((Fit::new(&face.sheet, &sites)?, sites.len()))
}

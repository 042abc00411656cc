//! A frame's curves as checked loops in unit space.

use super::loops::find_loops;
use super::path::Path;
use crate::geometry::math::describe_point;
use crate::geometry::math::polygon::{self, Plane};
use crate::geometry::surface::Curve;
use crate::solve::optimise::{FrameFault, SolveFault, UnitSpace};
use glam::DVec3;

const MAX_FRAME_POINTS: usize = 20_000;
const MAX_LOOPS: usize = 40;
/// The frame's size is taken from polylines within this share of each curve's size.
const SIZING_CHORD: f64 = 1e-3;
/// In unit space: a shorter loop is a point, and nearer parts of a frame touch.
const LEAST_LOOP_LENGTH: f64 = 1e-6;
const TOUCHING: f64 = 1e-8;
/// Any direction shows a true crossing. This one is skew, so that it runs along no side that people draw.
const SKEW_VIEW: DVec3 = DVec3::new(0.31, 0.47, 0.83);

pub struct FramePaths {
    pub paths: Vec<Path>,
    pub space: UnitSpace,
    pub warnings: Vec<String>,
}

impl FramePaths {
    /// `tolerance` may widen the gaps that are closed.
    pub fn new(curves: &[Curve], tolerance: Option<f64>) -> Result<Self, SolveFault> {
        let point_count: usize = curves.iter().map(|curve| curve.points().len()).sum();
        if point_count > MAX_FRAME_POINTS {
            return Err(SolveFault::Unsuitable(format!(
                "the frame has {point_count} control points; the limit is {MAX_FRAME_POINTS}"
            )));
        }
        let found = find_loops(curves, tolerance)?;
        if found.loops.len() > MAX_LOOPS {
            return Err(SolveFault::Unsuitable(format!(
                "the frame has {} loops; the limit is {MAX_LOOPS}",
                found.loops.len()
            )));
        }
        let mut samples = Vec::new();
        for curve in found.loops.iter().flatten() {
            samples.extend(curve.polyline(SIZING_CHORD * curve.bounds().diagonal()));
        }
        let space = UnitSpace::around(&samples)?;
        let paths = entered(&space, &found.loops);
        check_for_crossing(&paths, &space)?;
        Ok(Self { paths, space, warnings: found.warnings })
    }
}

/// The loops of a frame that is being dragged, in the space that it had at first, and with no checks.
pub fn paths_in(space: &UnitSpace, curves: &[Curve]) -> Option<Vec<Path>> {
    Some(entered(space, &find_loops(curves, None).ok()?.loops))
}

fn entered(space: &UnitSpace, loops: &[Vec<Curve>]) -> Vec<Path> {
    let mut paths = Vec::new();
    for (index, curves) in loops.iter().enumerate() {
        let curves = curves.iter().map(|curve| curve.mapped(|point| space.enter(point))).collect();
        paths.push(Path::new(curves, (index, false)));
    }
    paths
}

fn check_for_crossing(paths: &[Path], space: &UnitSpace) -> Result<(), SolveFault> {
    if paths.iter().any(|path| path.length < LEAST_LOOP_LENGTH || path.outline().count() < 3) {
        return Err(SolveFault::Unsuitable("a loop of the frame encloses nothing".into()));
    }
    let outlines: Vec<Vec<DVec3>> = paths.iter().map(|path| path.outline().map(|(_, point)| point).collect()).collect();
    let mut crossings = polygon::crossings(&outlines, Plane::across(SKEW_VIEW.normalize()));
    let Some([point, _]) = crossings.find(|[a, b]| a.distance(*b) < TOUCHING) else { return Ok(()) };
    let point = space.leave(point);
    Err(SolveFault::BrokenFrame {
        message: format!("the frame crosses or touches itself at {}", describe_point(point)),
        places: vec![point],
        fault: FrameFault::Crossing,
    })
}

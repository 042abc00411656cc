//! Finds the overlays that take time: contour labels, sections, combs, joints and deviations.

use crate::app::editor::viewport::{Distribution, Palette, faded};
use crate::app::render::{Batch, Colour, Layer, Mark};
use crate::geometry::analysis::combs::{Comb, boundary_combs, curve_comb, isocurve_combs};
use crate::geometry::analysis::{Deviation, Joint, inner_joints, outer_joints};
use crate::geometry::math::{Bounds, significant};
use crate::geometry::mesh::{Field, LevelCurve, level_curves};
use crate::geometry::surface::{Curve, Surface};
use crate::model::document::ObjectId;
use crate::solve::optimise::Monitor;
use glam::DVec3;
use std::collections::HashMap;
use std::sync::Arc;

/// The cells that all surfaces are traced on together. Labels only need a place on their line.
const LABEL_CELLS: usize = 6000;
const SECTION_CELLS: usize = 20_000;
const LEAST_CELLS: usize = 300;
const MAX_LABELS: usize = 60;
/// A contour smaller than this share of the model would be covered by its label.
const LEAST_LABELLED_SIZE: f64 = 0.22;
/// A comb's teeth are this share of the model long, where the curvature is at this percentile.
const TOOTH_LENGTH: f64 = 0.06;
const TOOTH_PERCENTILE: f64 = 90.0;
/// At a cusp a tooth would be endless; it is cut at this many usual lengths.
const LONGEST_TOOTH: f64 = 5.0;
/// Curvature under this, per usual length of a tooth, is the rounding of a straight line, and is not magnified.
const LEAST_BEND: f64 = 1e-3;
/// What shows at a joint: a gap of this share of the model's size, a kink of these degrees,
/// and a jump in curvature of this over the model's size.
const LEAST_GAP: f64 = 1e-6;
const LEAST_KINK: f64 = 0.01;
const LEAST_JUMP: f64 = 0.01;
/// In points: the dots along a seam must not hide the seam.
const JOINT_DOT_WIDTH: f32 = 2.8;

/// What is wanted, and of what. Empty while no overlay is on.
#[derive(Clone, Default, PartialEq)]
pub struct Overlays {
    pub surfaces: Vec<Surface>,
    pub curves: Vec<Curve>,
    /// Each object's surface, and the one that it is measured against.
    pub deviations: Vec<(ObjectId, [Surface; 2])>,
    /// The contours' quantity and levels.
    pub labels: Option<(Field, Vec<f64>)>,
    /// The coordinate and the number of planes.
    pub sections: Option<(Field, usize)>,
    /// The scales of the combs.
    pub boundary_combs: Option<f64>,
    pub isocurve_combs: Option<f64>,
    pub joints: bool,
}

#[derive(Default)]
pub struct Findings {
    pub marks: Batch,
    pub labels: Vec<(DVec3, String)>,
    /// The worst along inner seams, and between surfaces.
    pub joints: [Option<Joint>; 2],
    deviations: HashMap<ObjectId, (Surface, Arc<Deviation>)>,
    /// Over all surfaces.
    pub deviation: Distribution,
}

impl Findings {
    /// `None` unless it was measured on this very surface.
    pub fn deviation_of(&self, id: ObjectId, surface: &Surface) -> Option<Arc<Deviation>> {
        let (measured, deviation) = self.deviations.get(&id)?;
        measured.is(surface).then(|| deviation.clone())
    }
}

impl Overlays {
    pub fn find(&self, monitor: &Monitor) -> Findings {
        let boxes = self.surfaces.iter().map(Surface::bounds).chain(self.curves.iter().map(Curve::bounds));
        let size = boxes.fold(Bounds::EMPTY, Bounds::union).diagonal();
        let mut findings = Findings::default();
        let mut marks = Vec::new();
        if let Some((field, levels)) = &self.labels {
            findings.labels = labels(self.trace(*field, levels, LABEL_CELLS), size);
        }
        if let Some((field, count)) = self.sections {
            for curve in self.trace(field, &field.round_levels(&self.surfaces, count), SECTION_CELLS) {
                marks.extend(Mark::polyline(Layer::Model, &curve.points, Palette::SECTION, 1.8));
            }
        }
        if let Some(scale) = self.boundary_combs {
            let combs = self.surfaces.iter().flat_map(boundary_combs).chain(self.curves.iter().map(curve_comb));
            mark_combs(&mut marks, combs.collect(), TOOTH_LENGTH * scale * size);
        }
        if let Some(scale) = self.isocurve_combs {
            mark_combs(
                &mut marks,
                self.surfaces.iter().flat_map(isocurve_combs).collect(),
                TOOTH_LENGTH * scale * size,
            );
        }
        if self.joints {
            findings.joints = mark_joints(&mut marks, &self.surfaces, size);
        }
        let mut values = Vec::new();
        for (id, [surface, earlier]) in &self.deviations {
            if let Some(deviation) = Deviation::of(surface, earlier, || monitor.check().is_ok()) {
                values.extend(deviation.values.iter().map(|&value| (value, 1.0)));
                findings.deviations.insert(*id, (surface.clone(), Arc::new(deviation)));
            }
        }
        Findings { marks: marks.into(), deviation: Distribution::weighted(values), ..findings }
    }

    fn trace(&self, field: Field, levels: &[f64], total_cells: usize) -> Vec<LevelCurve> {
        let cells = (total_cells / self.surfaces.len().max(1)).max(LEAST_CELLS);
        self.surfaces.iter().flat_map(|surface| level_curves(surface, field, levels, cells)).collect()
    }
}

/// One for each of the longest contours.
fn labels(mut contours: Vec<LevelCurve>, size: f64) -> Vec<(DVec3, String)> {
    contours.retain(|curve| Bounds::of(curve.points.iter().copied()).diagonal() > LEAST_LABELLED_SIZE * size);
    contours.sort_by_key(|curve| std::cmp::Reverse(curve.points.len()));
    let mut labels = Vec::new();
    for (index, curve) in contours.iter().take(MAX_LABELS).enumerate() {
        // From two to six eighths along, so that the labels of neighbouring lines do not collide.
        let eighths = 2 + index % 5;
        labels.push((curve.points[curve.points.len() * eighths / 8], significant(curve.level, 3)));
    }
    labels
}

fn mark_combs(marks: &mut Vec<Mark>, combs: Vec<Comb>, tooth_length: f64) {
    let bends = Distribution::weighted(combs.iter().flatten().map(|[_, bend]| (bend.length(), 1.0)).collect());
    let scale = tooth_length / bends.percentile(TOOTH_PERCENTILE).max(LEAST_BEND / tooth_length);
    for comb in &combs {
        let mut tips = Vec::new();
        for &[root, bend] in comb {
            let tip = root - (scale * bend).clamp_length_max(LONGEST_TOOTH * tooth_length);
            marks.push(Mark::line(Layer::Overlay, [root, tip], faded(Palette::COMB, 0.55), 1.0));
            tips.push(tip);
        }
        marks.extend(Mark::polyline(Layer::Overlay, &tips, Palette::COMB, 1.5));
    }
}

/// Marks every joint between surfaces, and the flawed ones within them. Returns the worst within and between.
fn mark_joints(marks: &mut Vec<Mark>, surfaces: &[Surface], size: f64) -> [Option<Joint>; 2] {
    let [gap, kink, jump, smooth] = Palette::JOINTS;
    let colour = |joint: &Joint| -> Colour {
        match joint {
            _ if joint.gap > LEAST_GAP * size => gap,
            _ if joint.kink_degrees > LEAST_KINK => kink,
            _ if joint.jump > LEAST_JUMP / size => jump,
            _ => smooth,
        }
    };
    let inner: Vec<Joint> = surfaces.iter().flat_map(inner_joints).collect();
    let outer = outer_joints(surfaces);
    for joint in inner.iter().filter(|joint| colour(joint) != smooth).chain(&outer) {
        marks.push(Mark::round(Layer::Model, joint.position, colour(joint), colour(joint), JOINT_DOT_WIDTH));
    }
    [Joint::worst(&inner), Joint::worst(&outer)]
}

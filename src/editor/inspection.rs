//! Overlays that take time to find: contour labels, sections, combs, joints and deviations.

use super::display::Toggle;
use super::measurements::{Distribution, Surfaces};
use super::palette::{Palette, faded};
use super::{Editor, Severity};
use crate::analysis::combs::{Comb, boundary_combs, curve_comb, isocurve_combs};
use crate::analysis::{Curvature, Deviation, Joint, curvature_at, inner_joints, outer_joints};
use crate::document::{Object, traced};
use crate::jobs::{Wake, Worker};
use crate::math::{Bounds, significant};
use crate::render::{Batch, Colour, Layer, Mark, Shading};
use crate::solve::Monitor;
use crate::surface::{Curve, Surface};
use crate::tessellate::{Field, level_curves, multiples};
use glam::DVec3;
use std::sync::Arc;

/// A joint is marked as a kink from this angle, in degrees.
const LEAST_KINK: f64 = 0.01;
const MAX_LABELS: usize = 60;

/// What is wanted, and of what. Empty while no overlay is on.
#[derive(Clone, Default, PartialEq)]
struct Request {
    surfaces: Vec<Surface>,
    curves: Vec<Curve>,
    /// Each surface with the one that it is measured against.
    pairs: Vec<[Surface; 2]>,
    labels: Option<(Field, Vec<f64>)>,
    sections: Option<(Field, usize)>,
    /// On boundaries, and on isocurves.
    combs: [Option<f64>; 2],
    joints: bool,
}

#[derive(Default)]
pub struct Findings {
    pub marks: Batch,
    pub labels: Vec<(DVec3, String)>,
    /// The worst along inner seams, and between surfaces.
    pub joints: [Option<Joint>; 2],
    pub deviations: Vec<(Surface, Arc<Deviation>)>,
    pub deviation: Distribution,
}

pub struct Inspection {
    worker: Worker<(), Findings>,
    extractor: Worker<u64, Vec<Object>>,
    asked: Request,
    findings: Findings,
}

impl Inspection {
    pub fn new(wake: &Wake) -> Self {
        Self {
            worker: Worker::new(wake.clone()),
            extractor: Worker::new(wake.clone()),
            asked: Request::default(),
            findings: Findings::default(),
        }
    }

    pub fn is_busy(&self) -> bool {
        self.worker.running().is_some() || self.extractor.running().is_some()
    }
}

fn comb_marks(combs: &[Comb], reach: f64, marks: &mut Vec<Mark>) {
    let bends = Distribution::weighted(combs.iter().flatten().map(|[_, bend]| (bend.length(), 1.0)).collect());
    let scale = reach / bends.percentile(90.0).max(1e-3 / reach);
    for comb in combs {
        let tips: Vec<DVec3> =
            comb.iter().map(|&[root, bend]| root - (scale * bend).clamp_length_max(5.0 * reach)).collect();
        marks.extend(
            comb.iter()
                .zip(&tips)
                .map(|(&[root, _], &tip)| Mark::line(Layer::Overlay, [root, tip], faded(Palette::COMB, 0.55), 1.0)),
        );
        marks.extend(Mark::polyline(Layer::Overlay, &tips, Palette::COMB, 1.5));
    }
}

/// By the first of gap, kink and curvature jump that shows.
fn joint_colour(joint: &Joint, size: f64) -> Colour {
    Palette::JOINTS[[joint.gap > 1e-6 * size, joint.kink_degrees > LEAST_KINK, joint.jump > 0.01 / size]
        .iter()
        .position(|&shows| shows)
        .unwrap_or(3)]
}

impl Request {
    fn find(&self, monitor: &Monitor) -> Findings {
        let (mut findings, mut marks, surfaces) = (Findings::default(), Vec::new(), &self.surfaces);
        let size = surfaces
            .iter()
            .map(Surface::bounds)
            .chain(self.curves.iter().map(Curve::bounds))
            .fold(Bounds::EMPTY, Bounds::union)
            .diagonal();
        let trace = |field: Field, levels: &[f64], detail: usize| -> Vec<_> {
            surfaces
                .iter()
                .flat_map(|surface| level_curves(surface, field, levels, (detail / surfaces.len()).max(300)))
                .collect()
        };
        if let Some((field, levels)) = &self.labels {
            let mut curves = trace(*field, levels, 6000);
            curves.retain(|curve| Bounds::of(curve.points.iter().copied()).diagonal() > 0.22 * size);
            curves.sort_by_key(|curve| std::cmp::Reverse(curve.points.len()));
            let label = |(index, curve): (usize, &crate::tessellate::LevelCurve)| {
                (curve.points[curve.points.len() * (2 + index % 5) / 8], significant(curve.level, 3))
            };
            findings.labels = curves.iter().take(MAX_LABELS).enumerate().map(label).collect();
        }
        if let Some((field, count)) = self.sections {
            trace(field, &field.round_levels(surfaces, count), 20_000)
                .iter()
                .for_each(|curve| marks.extend(Mark::polyline(Layer::Model, &curve.points, Palette::SECTION, 1.8)));
        }
        if let Some(scale) = self.combs[0] {
            comb_marks(
                &surfaces.iter().flat_map(boundary_combs).chain(self.curves.iter().map(curve_comb)).collect::<Vec<_>>(),
                0.06 * scale * size,
                &mut marks,
            );
        }
        if let Some(scale) = self.combs[1] {
            comb_marks(&surfaces.iter().flat_map(isocurve_combs).collect::<Vec<_>>(), 0.06 * scale * size, &mut marks);
        }
        if self.joints {
            let (inner, outer) = (surfaces.iter().flat_map(inner_joints).collect::<Vec<_>>(), outer_joints(surfaces));
            findings.joints = [Joint::worst(&inner), Joint::worst(&outer)];
            let shown = inner.iter().filter(|joint| joint_colour(joint, size) != Palette::JOINTS[3]).chain(&outer);
            marks.extend(shown.map(|joint| {
                Mark::round(Layer::Model, joint.position, joint_colour(joint, size), joint_colour(joint, size), 5.0)
            }));
        }
        let measured = self.pairs.iter().filter_map(|[surface, from]| {
            Some((surface.clone(), Arc::new(Deviation::of(surface, from, || monitor.check().is_ok())?)))
        });
        findings.deviations = measured.collect();
        findings.deviation = Distribution::weighted(
            findings.deviations.iter().flat_map(|(_, own)| &own.values).map(|&value| (value, 1.0)).collect(),
        );
        Findings { marks: marks.into(), ..findings }
    }
}

impl Editor {
    pub fn findings(&self) -> &Findings {
        &self.inspection.findings
    }

    /// The contours' quantity and levels.
    fn contour_levels(&self) -> (Field, Vec<f64>) {
        let (contours, statistics) = (self.contours(), &self.measurements.statistics);
        let (field, values) = if contours.of == Shading::Mean {
            (Field::Mean, &statistics.mean)
        } else {
            (Field::Gaussian, &statistics.gaussian)
        };
        (field, multiples(contours.spacing, [values.percentile(1.0), values.percentile(99.0)]))
    }

    fn sections(&self) -> (Field, usize) {
        ([Field::X, Field::Y, Field::Z][self.display.section_axis % 3], self.display.section_count.max(1) as usize)
    }

    fn request(&self, shown: &Surfaces<Surface>) -> Request {
        let display = &self.display;
        let earlier = |(surface, object): (&Option<Surface>, &Object)| {
            let (surface, own) = (surface.clone()?, object.surface()?);
            Some([surface, if self.fairing.is_active() { own.clone() } else { object.earlier.0.clone()? }])
        };
        let mut request = Request {
            pairs: shown
                .iter()
                .zip(&self.document().objects)
                .filter(|_| display.shading == Shading::Deviation)
                .filter_map(earlier)
                .collect(),
            labels: (display.has(Toggle::Contours) && display.has(Toggle::Labels) && !self.is_dragging())
                .then(|| self.contour_levels()),
            sections: display.has(Toggle::Sections).then(|| self.sections()),
            combs: [Toggle::BoundaryCombs, Toggle::IsocurveCombs]
                .map(|toggle| display.has(toggle).then_some(display.comb_scale)),
            joints: display.has(Toggle::Joints),
            ..Request::default()
        };
        if request != Request::default() {
            request.surfaces = shown.iter().flatten().cloned().collect();
            request.curves = self
                .document()
                .visible()
                .filter_map(|(_, object)| object.curve().filter(|_| request.combs[0].is_some()).cloned())
                .collect();
        }
        request
    }

    pub(super) fn tick_inspection(&mut self, shown: &Surfaces<Surface>) {
        if let Some(((), findings)) = self.inspection.worker.finished() {
            self.inspection.findings = findings.unwrap_or_default();
        }
        match self.inspection.extractor.finished() {
            Some((epoch, Ok(objects))) if epoch == self.epoch && !objects.is_empty() => {
                let count = objects.len();
                self.add_objects("Extract Curves", objects);
                self.selection = super::Selection::default();
                self.tell(Severity::Info, format!("Added {count} curves"));
            }
            Some((epoch, Ok(_))) if epoch == self.epoch => {
                self.tell(Severity::Info, "There are no such curves on these surfaces")
            }
            Some((_, Ok(_))) => {
                self.tell(Severity::Info, "The curves were not extracted, because the document changed meanwhile")
            }
            Some((_, Err(panic))) => self.tell(Severity::Error, panic),
            None => {}
        }
        let request = self.request(shown);
        if request != self.inspection.asked && self.inspection.worker.running().is_none() {
            self.inspection.asked = request.clone();
            self.inspection.worker.start((), move |monitor| request.find(monitor));
        }
    }

    pub(super) fn extract(&mut self, sections: bool) {
        let (surfaces, planes, contours) = (self.document().visible_surfaces(), self.sections(), self.contour_levels());
        if self.inspection.extractor.running().is_none() {
            self.inspection.extractor.start(self.epoch, move |_| {
                let (field, levels) =
                    if sections { (planes.0, planes.0.round_levels(&surfaces, planes.1)) } else { contours };
                traced(&surfaces, field, &levels)
            });
        }
    }

    /// The point under the pointer, and its curvature unless that is undefined.
    pub fn probe(&self) -> Option<(DVec3, Option<Curvature>)> {
        let (index, location) =
            self.surface_at(self.pointer.filter(|_| self.display.has(Toggle::Probe) && self.gesture.is_none())?)?;
        let patch = &self.shown_surface(index)?.patches()[location.patch];
        Some((patch.position(location.at), curvature_at(patch, location.at)))
    }
}

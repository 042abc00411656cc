//! A drawing's curves cut into nearly straight strokes, and the places where those touch or cross.

use crate::geometry::math::{Bounds, Rule, parallel};
use crate::geometry::patch::project_onto_curve;
use crate::geometry::surface::Curve;
use crate::solve::optimise::SolveFault;
use glam::DVec3;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// A stroke of a curved span turns by about so many radians. It is then short enough for Newton's method from its chord.
pub const TURN_PER_STROKE: f64 = 0.15;
/// A span's turning is measured along so many chords.
const CHORDS_PER_SPAN: usize = 8;
const NEWTON_STEPS: usize = 6;
/// At a smaller sine of their angle, two strokes run along each other and do not cross.
const LEAST_CROSSING_SINE: f64 = 1e-3;
/// These keep the search within a few seconds. A drawing of 100,000 tidy strokes has some 400,000 near pairs.
const MAX_STROKES: usize = 500_000;
const MAX_NEAR_PAIRS: usize = 5_000_000;
/// Searching around fewer does not pay for a thread.
const STROKES_TO_A_PIECE: usize = 500;

pub struct Stroke {
    /// Which curve it is part of, and that curve's size.
    pub source: usize,
    pub source_size: f64,
    pub range: [f64; 2],
    pub ends: [DVec3; 2],
    /// How far it may stray from its chord.
    sagitta: f64,
    /// Whether its points are linear in its parameter.
    is_linear: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub stroke: usize,
    pub t: f64,
    pub point: DVec3,
}

/// Two places that are, or may be meant to be, one.
pub type Contact = [Place; 2];

pub struct Strokes<'a> {
    pub curves: &'a [Curve],
    /// In the order of the curves, and along each.
    pub all: Vec<Stroke>,
    /// Nearer points are one.
    pub resolution: f64,
    /// For each curve, if any is.
    pub is_preferred: &'a [bool],
    tree: RTree<GeomWithData<Rectangle<[f64; 3]>, usize>>,
}

impl Stroke {
    pub fn length(&self) -> f64 {
        self.ends[0].distance(self.ends[1])
    }

    fn envelope(&self, margin: f64) -> AABB<[f64; 3]> {
        let Bounds { min, max } = Bounds::of(self.ends);
        let margin = margin + self.sagitta;
        AABB::from_corners((min - margin).to_array(), (max + margin).to_array())
    }
}

fn too_crowded(what: &str, limit: usize) -> SolveFault {
    SolveFault::Unsuitable(format!("the drawing has over {limit} {what}; choose the layers or the curves of the frame"))
}

/// How many strokes a span needs. A curved one gets at least two, so that strokes with the same ends are the same.
fn stroke_count(curve: &Curve, interval: [f64; 2]) -> usize {
    if curve.knots().degree() == 1 {
        return 1;
    }
    let nodes = Rule::trapezoid(CHORDS_PER_SPAN).nodes_in(interval);
    let points: Vec<DVec3> = nodes.iter().map(|&t| curve.position(t)).collect();
    let mut turning = 0.0;
    for run in points.windows(3) {
        let [before, after] = [run[1] - run[0], run[2] - run[1]];
        turning += before.cross(after).length().atan2(before.dot(after));
    }
    ((turning / TURN_PER_STROKE).ceil() as usize).max(2)
}

impl<'a> Strokes<'a> {
    pub fn new(curves: &'a [Curve], resolution: f64) -> Result<Self, SolveFault> {
        let mut all = Vec::new();
        for (source, curve) in curves.iter().enumerate() {
            let source_size = curve.bounds().diagonal();
            let is_linear = curve.knots().degree() == 1 && curve.weights().is_none();
            for span in curve.knots().spans() {
                let interval = curve.knots().interval(span);
                let count = stroke_count(curve, interval);
                let mut nodes = Rule::trapezoid(count).nodes_in(interval);
                nodes[count] = interval[1];
                for pair in nodes.windows(2) {
                    let range = [pair[0], pair[1]];
                    let ends = if is_linear {
                        [span - 1, span].map(|index| curve.points()[index])
                    } else {
                        range.map(|t| curve.position(t))
                    };
                    let length = ends[0].distance(ends[1]);
                    let sagitta = if is_linear { 0.0 } else { TURN_PER_STROKE * length };
                    if length > resolution {
                        all.push(Stroke { source, source_size, range, ends, sagitta, is_linear });
                    }
                }
                if all.len() > MAX_STROKES {
                    return Err(too_crowded("segments", MAX_STROKES));
                }
            }
        }
        let boxed =
            |(index, stroke): (usize, &Stroke)| GeomWithData::new(Rectangle::from_aabb(stroke.envelope(0.0)), index);
        let tree = RTree::bulk_load(all.iter().enumerate().map(boxed).collect());
        Ok(Self { curves, all, resolution, is_preferred: &[], tree })
    }

    pub fn end(&self, stroke: usize, side: usize) -> Place {
        Place { stroke, t: self.all[stroke].range[side], point: self.all[stroke].ends[side] }
    }

    pub fn is_end(&self, place: Place) -> bool {
        self.all[place.stroke].range.contains(&place.t)
    }

    /// Where each stroke comes within its `reach` of another: an end of either beside the other, or a crossing.
    /// A stroke with no reach is found only by others.
    pub fn contacts(&self, reach: impl Fn(usize) -> Option<f64> + Sync) -> Result<Vec<Contact>, SolveFault> {
        let pairs = AtomicUsize::new(0);
        let contacts =
            parallel::gather(self.all.len(), STROKES_TO_A_PIECE, |own| self.contacts_of(own, &reach, &pairs));
        if pairs.into_inner() > MAX_NEAR_PAIRS {
            return Err(too_crowded("pairs of segments that lie on or beside each other", MAX_NEAR_PAIRS));
        }
        Ok(contacts)
    }

    /// Counts the near pairs, and gives up once there are too many.
    fn contacts_of(
        &self,
        strokes: Range<usize>,
        reach: impl Fn(usize) -> Option<f64>,
        all_pairs: &AtomicUsize,
    ) -> Vec<Contact> {
        let mut contacts = Vec::new();
        for own in strokes {
            let Some(own_reach) = reach(own) else { continue };
            let mut pairs = 0;
            for found in self.tree.locate_in_envelope_intersecting(self.all[own].envelope(own_reach)) {
                let other = found.data;
                // The one with the longer reach looks at the pair.
                if (reach(other), other) >= (Some(own_reach), own) {
                    continue;
                }
                pairs += 1;
                let is_near = |contact: &Contact| contact[0].point.distance(contact[1].point) <= own_reach;
                for [first, second] in [[own, other], [other, own]] {
                    let ends = [0, 1].map(|side| self.end(first, side));
                    contacts.extend(ends.map(|end| [end, self.nearest(second, end.point)]).into_iter().filter(is_near));
                }
                contacts.extend(self.crossing([own, other]).filter(is_near));
            }
            if all_pairs.fetch_add(pairs, Relaxed) + pairs > MAX_NEAR_PAIRS {
                return Vec::new();
            }
        }
        contacts
    }

    /// The place at a share of a stroke's range, kept within it, and the derivative by that share.
    fn at(&self, index: usize, share: f64) -> (Place, DVec3) {
        let stroke = &self.all[index];
        let [start, end] = stroke.range;
        let chord = stroke.ends[1] - stroke.ends[0];
        if share.is_nan() || share <= 0.0 || share >= 1.0 {
            return (self.end(index, usize::from(share >= 1.0)), chord);
        }
        let t = start + share * (end - start);
        if stroke.is_linear {
            return (Place { stroke: index, t, point: stroke.ends[0] + share * chord }, chord);
        }
        let [point, derivative, _] = self.curves[stroke.source].derivatives(t);
        (Place { stroke: index, t, point }, (end - start) * derivative)
    }

    fn nearest(&self, stroke: usize, target: DVec3) -> Place {
        let point_at = |share: f64| {
            let (place, tangent) = self.at(stroke, share);
            [place.point, tangent]
        };
        // On a straight stroke the first step is exact.
        let precision = if self.all[stroke].is_linear { f64::INFINITY } else { self.resolution };
        self.at(stroke, project_onto_curve(point_at, [0.0, 1.0], target, 0.0, precision)).0
    }

    /// The nearest approach of two strokes, if it lies inside both and they are not parallel there.
    fn crossing(&self, strokes: [usize; 2]) -> Option<Contact> {
        let are_linear = strokes.iter().all(|&stroke| self.all[stroke].is_linear);
        let mut shares = [0.5; 2];
        for _ in 0..if are_linear { 1 } else { NEWTON_STEPS } {
            let [(first, along_first), (second, along_second)] =
                [0, 1].map(|side| self.at(strokes[side], shares[side]));
            let normal = along_first.cross(along_second);
            if normal.length() <= LEAST_CROSSING_SINE * along_first.length() * along_second.length() {
                return None;
            }
            let apart = second.point - first.point;
            for (share, other) in shares.iter_mut().zip([along_second, along_first]) {
                *share = (*share + apart.cross(other).dot(normal) / normal.length_squared()).clamp(0.0, 1.0);
            }
        }
        let contact = [0, 1].map(|side| self.at(strokes[side], shares[side]).0);
        contact.iter().all(|&place| !self.is_end(place)).then_some(contact)
    }
}

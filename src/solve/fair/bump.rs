//! A round bump on a net whose patches are so long and narrow that moving their own points would raise a ridge.

use crate::geometry::spline::KnotVector;
use crate::geometry::surface::Surface;
use glam::DVec2;

/// A patch that is so many times as long as wide makes a ridge.
const RIDGE_RATIO: f64 = 3.0;
/// As a share of the face's size. A short drag makes a spike of a narrower bump.
const RADIUS: f64 = 0.06;
/// With fewer spans to its radius, the bump would be drawn out along them. With more, fairing takes it for the shape.
const SPANS_TO_A_RADIUS: f64 = 1.5;
/// A finer net would be of no use beside a pole, where the patches are needles.
const MAX_HALVINGS: usize = 6;
/// So many rows of points along a face's side shape its seam and the slope across it.
const SEAM_ROWS: usize = 2;

pub struct Bump {
    /// The same shape as before, with more knots.
    pub face: Surface,
    /// The share of the bump's height that each of its points moves by.
    pub shares: Vec<f64>,
    /// Whether the face's seams stay as they are.
    pub is_clear: bool,
}

impl Bump {
    /// Its top is at a `place` of the chart. `None` unless a change there would be a ridge.
    pub fn at(surface: &Surface, place: DVec2) -> Option<Self> {
        let net = surface.editable_tensor().ok().filter(|net| net.knots.iter().all(KnotVector::is_clamped))?;
        let lengths = span_lengths(surface, place);
        let long = usize::from(lengths[1] > lengths[0]);
        let is_narrow = net.counts()[1 - long] > 2 * (net.degree()[1 - long] + 1);
        if !is_narrow || lengths[long] < RIDGE_RATIO * lengths[1 - long] || net.degree()[long] < 2 {
            return None;
        }
        let radius = RADIUS * surface.bounds().diagonal();
        let kept = (radius / SPANS_TO_A_RADIUS).max(lengths[1 - long]) / lengths[long];
        let added = halving_knots(&net.knots[long], place[long], kept);
        let added = [0, 1].map(|axis| if axis == long { &added[..] } else { &[] });
        let face = net.refined(surface.points(), added, [0, 0]).with_trim_of(surface);

        let net = face.tensor()?;
        let lengths = span_lengths(&face, place);
        let reaches = [0, 1].map(|axis| {
            let distances = distances_along(&face, &net.knots[axis], place, axis);
            let room = distances[SEAM_ROWS - 1].min(distances[distances.len() - SEAM_ROWS]);
            let least = 0.5 * (net.degree()[axis] + 1) as f64 * lengths[axis];
            Vec::from_iter(distances.iter().map(|distance| distance / radius.min(room).max(least)))
        });
        let mut is_clear = face.loops().is_none_or(|trim| trim.is_whole());
        let mut shares = Vec::new();
        for point in 0..face.points().len() {
            let at = net.place(point);
            // The triweight kernel (1 − r²)³ ends with no slope and no curvature.
            let share = (1.0 - reaches[0][at[0]].powi(2) - reaches[1][at[1]].powi(2)).max(0.0).powi(3);
            is_clear &=
                share == 0.0 || (0..2).all(|axis| SEAM_ROWS <= at[axis] && at[axis] + SEAM_ROWS < net.counts()[axis]);
            shares.push(share);
        }
        let (patch, at) = face.locate(place);
        let height: f64 = face.shares_at(patch, at).into_iter().map(|(point, value)| value * shares[point]).sum();
        let shares = shares.iter().map(|share| share / height).collect();
        (height > 0.0).then_some(Self { face, shares, is_clear })
    }
}

/// Of the patch at a place, along u and along v.
fn span_lengths(surface: &Surface, place: DVec2) -> [f64; 2] {
    let (patch, at) = surface.locate(place);
    let jet = surface.patches()[patch].jet(at);
    [jet.du.length(), jet.dv.length()]
}

/// The knots that halve the spans around a share of the domain, until they are no wider than `kept` times the one there.
fn halving_knots(knots: &KnotVector, share: f64, kept: f64) -> Vec<f64> {
    let [start, end] = knots.domain();
    let centre = start + share * (end - start);
    let [low, high] = knots.interval(knots.span_at(centre));
    let widest = kept * (high - low);
    let reach = (SPANS_TO_A_RADIUS + 0.5 * knots.degree() as f64) * widest;
    let (mut breaks, mut added) = (knots.breaks(), Vec::new());
    for _ in 0..MAX_HALVINGS {
        let first = added.len();
        for span in breaks.windows(2) {
            if span[1] - span[0] > widest && span[0] - reach < centre && centre < span[1] + reach {
                added.push(span[0].midpoint(span[1]));
            }
        }
        breaks.extend(&added[first..]);
        breaks.sort_by(f64::total_cmp);
    }
    added.sort_by(f64::total_cmp);
    added
}

/// How far each row of points lies from a place, along the surface in one direction of its chart.
fn distances_along(surface: &Surface, knots: &KnotVector, place: DVec2, axis: usize) -> Vec<f64> {
    let rows = knots.normalised().greville();
    let first_beyond = rows.partition_point(|&row| row < place[axis]);
    let mut distances = vec![0.0; rows.len()];
    for way in [Vec::from_iter((0..first_beyond).rev()), Vec::from_iter(first_beyond..rows.len())] {
        let (mut last, mut gone) = (surface.position_at(place), 0.0);
        for row in way {
            let mut there = place;
            there[axis] = rows[row];
            let point = surface.position_at(there);
            gone += point.distance(last);
            (last, distances[row]) = (point, gone);
        }
    }
    distances
}

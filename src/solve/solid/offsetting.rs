//! The offset of a flat curve within its plane. Corners stay sharp.

use super::flat::plane_of;
use crate::geometry::math::Rule;
use crate::geometry::surface::Curve;
use crate::solve::optimise::SolveFault;
use crate::solve::skin::crossing_points;
use glam::DVec3;

/// As shares of the curve's size.
const PRECISION: f64 = 1e-7;
const FLAT: f64 = 1e-5;
/// A mitre that is longer than so many distances is cut off straight.
const LONGEST_MITRE: f64 = 8.0;
/// An offset that comes nearer than this share of its distance has run into the curve.
const LEAST_CLEARANCE: f64 = 0.99;

/// Makes two offsets meet at a corner: cut back to their crossing, or else carried on along their tangents. Returns what joins them.
fn meet(before: &mut Curve, after: &mut Curve, corner: DVec3, distance: f64, reach: f64) -> Vec<Curve> {
    let (end, start) = (before.ends()[1], after.ends()[0]);
    let [arriving, leaving] = [before.heading(before.knots().domain()[1]), after.heading(after.knots().domain()[0])];
    let mut middle = end.midpoint(start);
    if end.distance(start) > reach && (start - end).dot(arriving) < 0.0 {
        let crossing = crossing_points([before, after], reach)
            .into_iter()
            .min_by(|a, b| a.distance(corner).total_cmp(&b.distance(corner)));
        let Some(crossing) = crossing else { return vec![Curve::line([end, start], [0.0, 1.0])] };
        let ranges = [
            [before.knots().domain()[0], before.closest_parameter(crossing)],
            [after.closest_parameter(crossing), after.knots().domain()[1]],
        ];
        if ranges.iter().all(|range| range[0] < range[1]) {
            (*before, *after, middle) = (before.trimmed(ranges[0]), after.trimmed(ranges[1]), crossing);
        }
    } else if end.distance(start) > reach {
        let length = (start - end).dot(arriving) / (1.0 + arriving.dot(leaving));
        if length.is_nan() || length > LONGEST_MITRE * distance.abs() {
            let corners = [end, end + distance.abs() * arriving, start - distance.abs() * leaving, start];
            return corners.windows(2).map(|pair| Curve::line([pair[0], pair[1]], [0.0, 1.0])).collect();
        }
        middle = end + length * arriving;
        if before.points().len() > 2 || after.points().len() > 2 {
            return vec![Curve::line([end, middle], [0.0, 1.0]), Curve::line([middle, start], [0.0, 1.0])];
        }
    }
    (*before, *after) = (before.with_ends([before.ends()[0], middle]), after.with_ends([middle, after.ends()[1]]));
    Vec::new()
}

/// A positive distance goes away from the area that the curve bends round. A straight line is offset level.
pub fn offset_curve(curve: &Curve, distance: f64) -> Result<Curve, SolveFault> {
    let size = curve.bounds().diagonal();
    let points: Vec<DVec3> = curve.even_parameters(8).into_iter().map(|t| curve.position(t)).collect();
    let chord = (points[points.len() - 1] - points[0]).normalize_or_zero();
    let is_straight =
        chord != DVec3::ZERO && points.iter().all(|point| (point - points[0]).cross(chord).length() <= FLAT * size);
    let normal = match plane_of(&points, FLAT * size) {
        Some((_, normal)) => normal,
        _ if is_straight => DVec3::Z.reject_from(chord).try_normalize().unwrap_or(DVec3::Y),
        _ => {
            return Err(SolveFault::Unsuitable(
                "only a curve that has a length and lies in a plane can be offset".into(),
            ));
        }
    };
    let mut pieces = curve.smooth_pieces();
    pieces.retain(|piece| piece.bounds().diagonal() > PRECISION * size);
    let offset = |piece: &Curve| {
        piece.displaced(|t| vec![distance * piece.heading(t).cross(normal)], PRECISION * size).0.remove(0)
    };
    let mut offsets: Vec<Curve> = pieces.iter().map(offset).collect();
    let too_far = |place: DVec3| {
        SolveFault::at(place, "the offset runs into itself", "choose a smaller distance, or the other side")
    };
    for (piece, offset) in pieces.iter().zip(&offsets) {
        if let Some(t) =
            piece.even_parameters(16).into_iter().find(|&t| offset.derivatives(t)[1].dot(piece.heading(t)) <= 0.0)
        {
            return Err(too_far(piece.position(t)));
        }
    }
    let is_closed = curve.ends()[0].distance(curve.ends()[1]) <= FLAT * size;
    let mut joints = vec![Vec::new(); offsets.len()];
    if is_closed && offsets.len() == 1 && offsets[0].ends()[0].distance(offsets[0].ends()[1]) > FLAT * size {
        // Its one corner needs two pieces to meet in.
        let [start, end] = offsets[0].knots().domain();
        let halves = |curve: &Curve| {
            [[start, start.midpoint(end)], [start.midpoint(end), end]].map(|range| curve.trimmed(range)).to_vec()
        };
        (pieces, offsets, joints) = (halves(&pieces[0]), halves(&offsets[0]), vec![Vec::new(); 2]);
    }
    for index in 0..offsets.len() - usize::from(!is_closed) {
        let next = (index + 1) % offsets.len();
        if let Ok([before, after]) = offsets.get_disjoint_mut([index, next]) {
            joints[index] = meet(before, after, pieces[index].ends()[1], distance, FLAT * size);
        }
    }
    let parts: Vec<Curve> =
        offsets.into_iter().zip(joints).flat_map(|(offset, joint)| [offset].into_iter().chain(joint)).collect();
    for part in &parts {
        for point in Rule::trapezoid(16).nodes_in(part.knots().domain()).into_iter().map(|t| part.position(t)) {
            if curve.position(curve.closest_parameter(point)).distance(point) < LEAST_CLEARANCE * distance.abs() {
                return Err(too_far(point));
            }
        }
    }
    Curve::joined(&parts).pop().ok_or_else(|| too_far(points[0]))
}

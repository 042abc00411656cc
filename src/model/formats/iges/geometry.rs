//! The entities that are one curve or one surface, in their own coordinates.

use super::records::{Entity, Parameters};
use crate::geometry::spline::KnotVector;
use crate::geometry::surface::{Curve, Surface};
use crate::model::formats::Fault;
use crate::model::formats::import::{by_rows, curve_within, surface_within, telling_weights};
use glam::{DMat2, DMat3, DVec2, DVec3, dvec2};
use std::f64::consts::TAU;

/// `None` for an entity of another type. What is left of `values` are its properties.
pub fn curve(entity: &Entity, values: &mut Parameters) -> Result<Option<Curve>, Fault> {
    Ok(Some(match (entity.kind, entity.form) {
        (100, _) => {
            let [z, x, y, x1, y1, x2, y2] = values.array()?;
            let radius = (x1 - x).hypot(y1 - y);
            let (start, sweep) = arc_angles([dvec2(x1 - x, y1 - y), dvec2(x2 - x, y2 - y)]);
            Curve::arc(DVec3::new(x, y, z), [radius * DVec3::X, radius * DVec3::Y], start, sweep)?
        }
        (104, _) => {
            let [a, b, c, d, e, f, z, x1, y1, x2, y2] = values.array()?;
            let form = DMat3::from_cols_array(&[2.0 * a, b, d, b, 2.0 * c, e, d, e, 2.0 * f]);
            conic_arc(form, [dvec2(x1, y1), dvec2(x2, y2)])?.with_coordinate(2, z)
        }
        (106, 11 | 12 | 63) => {
            let [layout, count] = values.wholes()?;
            let mut points = if layout == 1 {
                let [z] = values.array()?;
                values.numbers(2 * count)?.chunks_exact(2).map(|pair| DVec2::from_slice(pair).extend(z)).collect()
            } else {
                values.points(count)?
            };
            points.extend(points.first().copied().filter(|first| entity.form == 63 && Some(first) != points.last()));
            Curve::polygon(points)?
        }
        (110, 0) => Curve::polygon(values.points(2)?)?,
        (112, _) => piecewise_cubic(values)?,
        (126, _) => {
            let [last, degree, ..] = values.wholes::<6>()?;
            let knots = KnotVector::new(degree, values.numbers(last + degree + 2)?.to_vec())?;
            let weights = telling_weights(values.numbers(last + 1)?.to_vec());
            let curve = Curve::new(knots, values.points(last + 1)?, weights)?;
            let range = values.array().unwrap_or_default();
            // The plane's normal is of no use, and many writers leave it out.
            let _ = values.array::<3>();
            curve_within(curve, range)
        }
        _ => return Ok(None),
    }))
}

/// The start, from 0 to a full turn, and the sweep, counter-clockwise between two radii; all the way if they are one.
pub fn arc_angles(radii: [DVec2; 2]) -> (f64, f64) {
    /// Less is rounding in the file.
    const LEAST_ANGLE: f64 = 1e-7;
    let [start, end] = radii.map(DVec2::to_angle);
    let sweep = (end - start).rem_euclid(TAU);
    (if start < -LEAST_ANGLE { start + TAU } else { start }, if sweep > LEAST_ANGLE { sweep } else { TAU })
}

/// The part of the conic (x, y, 1) · `form` (x, y, 1) = 0 between two of its points.
fn conic_arc(form: DMat3, ends: [DVec2; 2]) -> Result<Curve, Fault> {
    /// A parabola's quadratic part is singular, but for rounding.
    const SINGULAR: f64 = 1e-12;
    let quadratic = DMat2::from_mat3(form);
    let [a, b, _, c] = quadratic.to_cols_array();
    if quadratic.determinant() <= SINGULAR * (a + c).powi(2) {
        // The end tangents meet at the pole of the chord. Putting the curve into the form gives the weight there.
        let [from, to] = ends.map(|end| end.extend(1.0));
        let pole = (form * from).cross(form * to);
        let middle = pole / pole.z;
        let weight = (-0.5 * from.dot(form * to) / middle.dot(form * middle)).sqrt();
        let points = [from, middle, to].map(|point| point.with_z(0.0));
        return Ok(Curve::new(KnotVector::uniform(2, 3), points.into(), Some(vec![1.0, weight, 1.0]))?);
    }
    let centre = -(quadratic.inverse() * form.z_axis.truncate());
    let level = -centre.extend(1.0).dot(form * centre.extend(1.0));
    let first = if b == 0.0 { DVec2::X } else { DVec2::from_angle(0.5 * (2.0 * b).atan2(a - c)) };
    let axes = [first, first.perp()].map(|axis| axis * (level / axis.dot(quadratic * axis)).sqrt());
    let (start, sweep) =
        arc_angles(ends.map(|end| DVec2::from(axes.map(|axis| axis.dot(end - centre) / axis.length_squared()))));
    Ok(Curve::arc(centre.extend(0.0), axes.map(|axis| axis.extend(0.0)), start, sweep)?)
}

fn piecewise_cubic(values: &mut Parameters) -> Result<Curve, Fault> {
    let [.., count] = values.wholes::<4>()?;
    let (breaks, mut points) = (values.numbers(count + 1)?, Vec::new());
    for pair in breaks.windows(2) {
        let terms: [f64; 12] = values.array()?;
        let terms = [0, 1, 2, 3].map(|power| DVec3::new(terms[power], terms[4 + power], terms[8 + power]));
        points.pop();
        points.extend(bezier_points(terms, pair[1] - pair[0]));
    }
    let _ = values.array::<12>();
    Ok(Curve::new(cubic_knots(breaks)?, points, None)?)
}

/// Those of cubic Bézier pieces between the breaks.
fn cubic_knots(breaks: &[f64]) -> Result<KnotVector, Fault> {
    let ends = [breaks[0], breaks[breaks.len() - 1]];
    let knots = [ends[0]].into_iter().chain(breaks.iter().flat_map(|&knot| [knot; 3])).chain([ends[1]]);
    Ok(KnotVector::new(3, knots.collect())?)
}

/// The Bézier points of a + b t + c t² + d t³, for t from 0 to `length`.
fn bezier_points(terms: [DVec3; 4], length: f64) -> [DVec3; 4] {
    let [a, b, c, d] = [0, 1, 2, 3].map(|power| terms[power] * length.powi(power as i32));
    [a, a + b / 3.0, a + (2.0 * b + c) / 3.0, a + b + c + d]
}

/// Entity 114. Each patch has 16 terms for each coordinate, with the power of u rising fastest. Each row of patches, and
/// the whole, ends in patches that mean nothing.
pub fn piecewise_bicubic(values: &mut Parameters) -> Result<Surface, Fault> {
    const TERMS: usize = 48;
    let [_, _, rows, columns] = values.wholes()?;
    let (us, vs) = (values.numbers(rows + 1)?, values.numbers(columns + 1)?);
    let mut patches = Vec::new();
    for row in 0..rows {
        for _ in 0..columns {
            patches.push(values.numbers(TERMS)?);
        }
        if row + 1 < rows {
            values.numbers(TERMS)?;
        }
    }
    let _ = values.numbers(TERMS * (columns + 2));
    let knots = [cubic_knots(us)?, cubic_knots(vs)?];
    let width = 3 * columns + 1;
    let mut points = vec![DVec3::ZERO; (3 * rows + 1) * width];
    for (index, terms) in patches.into_iter().enumerate() {
        let (row, column) = (index / columns, index % columns);
        let term = |u: usize, v: usize| DVec3::from([0, 16, 32].map(|first| terms[first + 4 * v + u]));
        let along_u = [0, 1, 2, 3].map(|v| bezier_points([0, 1, 2, 3].map(|u| term(u, v)), us[row + 1] - us[row]));
        for i in 0..4 {
            let line = bezier_points(along_u.map(|own| own[i]), vs[column + 1] - vs[column]);
            points[(3 * row + i) * width + 3 * column..][..4].copy_from_slice(&line);
        }
    }
    Ok(Surface::nurbs(knots, points, None)?)
}

/// Entity 128.
pub fn surface(values: &mut Parameters) -> Result<Surface, Fault> {
    let [last_u, last_v, p, q, ..] = values.wholes::<9>()?;
    let mut knots = |last: usize, degree: usize| {
        Ok::<_, Fault>(KnotVector::new(degree, values.numbers(last + degree + 2)?.to_vec())?)
    };
    let (knots, count) = ([knots(last_u, p)?, knots(last_v, q)?], (last_u + 1) * (last_v + 1));
    let weights = telling_weights(by_rows(values.numbers(count)?, last_u + 1));
    let surface = Surface::nurbs(knots, by_rows(&values.points(count)?, last_u + 1), weights)?;
    let [u0, u1, v0, v1] = values.array().unwrap_or_default();
    Ok(surface_within(surface, [[u0, u1], [v0, v1]]))
}

//! The entities that are one curve or one surface, in their own coordinates.

use super::records::{Entity, Parameters};
use crate::basis::KnotVector;
use crate::formats::Fault;
use crate::formats::import::{by_rows, curve_within, surface_within, telling_weights};
use crate::surface::{Curve, Surface};
use glam::{DVec2, DVec3, dvec2};
use std::f64::consts::TAU;

/// `None` for an entity of another type. What is left of `values` are its properties.
pub fn curve(entity: &Entity, values: &mut Parameters) -> Result<Option<Curve>, Fault> {
    Ok(Some(match (entity.kind, entity.form) {
        (100, _) => {
            let [z, x, y, x1, y1, x2, y2] = values.array()?;
            ellipse_arc(DVec3::new(x, y, z), DVec2::splat((x1 - x).hypot(y1 - y)), [dvec2(x1, y1), dvec2(x2, y2)])?
        }
        (104, _) => {
            let [a, b, c, d, e, f, z, x1, y1, x2, y2] = values.array()?;
            if b != 0.0 || a * c <= 0.0 {
                return Ok(None);
            }
            let centre = -0.5 * dvec2(d / a, e / c);
            let level = a * centre.x * centre.x + c * centre.y * centre.y - f;
            ellipse_arc(
                centre.extend(z),
                dvec2((level / a).sqrt(), (level / c).sqrt()),
                [dvec2(x1, y1), dvec2(x2, y2)],
            )?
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

/// Counter-clockwise between the ends; all the way round if they are one point.
fn ellipse_arc(centre: DVec3, radii: DVec2, ends: [DVec2; 2]) -> Result<Curve, Fault> {
    let [start, end] = ends.map(|end| ((end - centre.truncate()) / radii.max(DVec2::splat(1e-300))).to_angle());
    let sweep = Some((end - start).rem_euclid(TAU)).filter(|sweep| *sweep > 1e-9).unwrap_or(TAU);
    Ok(Curve::arc(centre, [radii.x * DVec3::X, radii.y * DVec3::Y], start, sweep)?)
}

fn piecewise_cubic(values: &mut Parameters) -> Result<Curve, Fault> {
    let [.., count] = values.wholes::<4>()?;
    let (breaks, mut points) = (values.numbers(count + 1)?, Vec::new());
    for pair in breaks.windows(2) {
        let terms: [f64; 12] = values.array()?;
        let [a, b, c, d] = [0, 1, 2, 3].map(|power| {
            DVec3::new(terms[power], terms[4 + power], terms[8 + power]) * (pair[1] - pair[0]).powi(power as i32)
        });
        points.pop();
        points.extend([a, a + b / 3.0, a + (2.0 * b + c) / 3.0, a + b + c + d]);
    }
    let _ = values.array::<12>();
    let knots = [breaks[0]].into_iter().chain(breaks.iter().flat_map(|&knot| [knot; 3])).chain([breaks[count]]);
    Ok(Curve::new(KnotVector::new(3, knots.collect())?, points, None)?)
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

//! A curve swept along a straight offset, as one exact NURBS.

use crate::geometry::math::{Bounds, describe_point, round_step};
use crate::geometry::spline::KnotVector;
use crate::geometry::surface::{Curve, Surface};
use crate::model::document::{Construction, Effort, Made, Operation, Parameter, ParameterKind, Takes, Value};
use crate::solve::optimise::{Monitor, SolveFault};
use glam::DVec3;

pub static EXTRUDE: Operation = Operation {
    name: "extrude",
    label: "Extrude Curves",
    result: "Extrusion",
    help: "Sweep each curve straight along an offset",
    takes: Takes::EachCurve,
    tools: None,
    suggest,
    parameters: &[Parameter {
        name: "by",
        label: "Extrude by",
        help: "The offset from each curve to the far edge of its surface",
        kind: ParameterKind::Offset,
    }],
    make,
};

/// Half the curve's size, along the axis in which it is thinnest.
fn suggest(construction: &Construction) -> Vec<(&'static str, Value)> {
    let bounds = construction.curves().iter().map(Curve::bounds).fold(Bounds::EMPTY, Bounds::union);
    // Of axes that are equally thin, the last wins, which is the vertical.
    let extent = bounds.max - bounds.min;
    let thinnest = (0..3).rev().min_by(|&a, &b| extent[a].total_cmp(&extent[b])).unwrap_or(2);
    let length = if bounds.diagonal() > 0.0 { round_step(0.5 * bounds.diagonal()) } else { 1.0 };
    vec![("by", Value::Offset(length * DVec3::AXES[thinnest]))]
}

fn make(construction: &Construction, _: Effort, _: &Monitor) -> Result<Made, SolveFault> {
    let curves = construction.curves();
    let ([curve], [_]) = (&curves[..], &construction.inputs[..]) else {
        return Err(SolveFault::Unsuitable("an extrusion needs one curve, and no other input".into()));
    };
    let offset = construction.value("by").offset();
    // A recipe sees no names, so a place tells the user which curve is meant.
    let subject = format!("the curve that starts at {}", describe_point(curve.ends()[0]));
    let refusal = |reason: &str| SolveFault::Unsuitable(format!("{subject} {reason}"));

    // The curve keeps its own knots and weights, which `ruled_surface` would change.
    let points = curve.points().iter().flat_map(|&point| [point, point + offset]).collect();
    let weights = curve.weights().map(|weights| weights.iter().flat_map(|&weight| [weight; 2]).collect());
    let surface = Surface::nurbs([curve.knots().clone(), KnotVector::uniform(1, 2)], points, weights)
        .map_err(|error| refusal(&format!("would give an extrusion beyond a limit: {error}")))?;

    let resolution = surface.bounds().resolution();
    if curve.bounds().diagonal() <= curve.bounds().resolution() {
        return Err(refusal("is a single point, so it sweeps no area"));
    }
    if curve.bounds().diagonal() <= resolution {
        return Err(refusal("is a mere point beside so long an offset, so it sweeps no area"));
    }
    if offset.length() <= resolution {
        return Err(refusal("sweeps no area, because the offset is too short to tell its two edges apart"));
    }
    let (direction, spans) = (offset.normalize(), span_points(curve));
    let is_along = |points: &[DVec3]| width_across(points, direction) <= resolution;
    if spans.iter().all(|points| is_along(points)) {
        return Err(refusal("is a line along the offset, so it sweeps no area. Choose an offset across it"));
    }
    let mut made = Made::from(surface);
    let has_length = |points: &[DVec3]| Bounds::of(points.iter().copied()).diagonal() > resolution;
    if spans.iter().any(|points| is_along(points) && has_length(points)) {
        made.warnings.push(format!("a part of {subject} runs along the offset, and sweeps no area"));
    }
    Ok(made)
}

/// The control points that shape each span.
fn span_points(curve: &Curve) -> Vec<&[DVec3]> {
    let degree = curve.knots().degree();
    curve.knots().spans().into_iter().map(|span| &curve.points()[span - degree..=span]).collect()
}

/// How far the points stray from the line through the first of them in this unit direction.
fn width_across(points: &[DVec3], direction: DVec3) -> f64 {
    points.iter().map(|&point| (point - points[0]).cross(direction).length()).fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::document::{Document, Geometry, Input, Object, Units, Value};
    use crate::model::formats::{self, Assumptions};
    use std::f64::consts::{FRAC_1_SQRT_2, TAU};

    fn circle(radius: f64) -> Curve {
        let knots = KnotVector::new(2, [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4].map(f64::from).to_vec()).unwrap();
        let square = [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1], [1, 0]];
        let points = square.map(|[x, y]| radius * DVec3::new(f64::from(x), f64::from(y), 0.0)).to_vec();
        let weights = (0..9).map(|index| [1.0, FRAC_1_SQRT_2][index % 2]).collect();
        Curve::new(knots, points, Some(weights)).unwrap()
    }

    fn polyline(points: &[[f64; 3]]) -> Curve {
        Curve::new(KnotVector::uniform(1, points.len()), points.iter().copied().map(DVec3::from).collect(), None)
            .unwrap()
    }

    fn drawing(curves: &[Curve]) -> Document {
        let objects = curves.iter().map(|curve| Object::new("Curve", Geometry::Curve(curve.clone()))).collect();
        Document::new(Units::Metres, objects)
    }

    fn extrude(document: &mut Document, by: &str) -> Result<Vec<String>, String> {
        crate::apply(document, "extrude", &[("by", by)], &Monitor::default()).map_err(|error| error.to_string())
    }

    fn extruded(curves: &[Curve], by: &str) -> Document {
        let mut document = drawing(curves);
        assert_eq!(extrude(&mut document, by), Ok(Vec::new()));
        document
    }

    fn assert_area(object: &Object, wanted: f64) {
        let area = crate::area(object.surface().unwrap());
        assert!((area - wanted).abs() <= 1e-8 * wanted, "the area is {area}, not {wanted}");
    }

    fn assert_refused(curve: Curve, by: &str, reason: &str) {
        let mut document = drawing(&[curve]);
        let before = document.clone();
        let error = extrude(&mut document, by).unwrap_err();
        assert!(error.contains(reason), "{error}");
        assert!(document == before);
    }

    #[test]
    fn a_circle_gives_a_closed_cylinder() {
        let document = extruded(&[circle(2.0)], "0,0,3");
        let cylinder = &document.objects[1];
        assert!(document.objects[0].hidden && cylinder.name.starts_with("Extrusion"));
        assert_area(cylinder, TAU * 2.0 * 3.0);
        assert_eq!(cylinder.surface().unwrap().tensor().unwrap().closed, [true, false]);
    }

    #[test]
    fn each_curve_gives_a_surface_of_its_own() {
        let line = polyline(&[[0.0, 0.0, 0.0], [2.0, 0.0, 0.0]]);
        let corner = polyline(&[[0.0, 5.0, 0.0], [1.0, 5.0, 0.0], [1.0, 7.0, 0.0]]);
        let document = extruded(&[line, corner], "-3,0,4");
        assert_eq!(document.objects.len(), 4);
        assert_area(&document.objects[2], 2.0 * 4.0);
        assert_area(&document.objects[3], 4.0 + 2.0 * 5.0);
    }

    #[test]
    fn an_unclamped_rational_loop_is_swept_exactly() {
        let knots = KnotVector::new(2, (0..9).map(f64::from).collect()).unwrap();
        let corners = [DVec3::X, DVec3::new(0.0, 2.0, 0.5), DVec3::NEG_X, DVec3::NEG_Y];
        let points = (0..6).map(|index| corners[index % 4]).collect();
        let curve = Curve::new(knots, points, Some(vec![1.0, 3.0, 0.5, 2.0, 1.0, 3.0])).unwrap();
        let document = extruded(std::slice::from_ref(&curve), "0.5,0,2");
        let surface = document.objects[1].surface().unwrap();
        assert_eq!(surface.tensor().unwrap().closed, [true, false]);
        assert_eq!(surface.patches().len(), 4);
        for (patch, start) in surface.patches().iter().zip([2.0, 3.0, 4.0, 5.0]) {
            for [u, v] in [[0.0, 0.0], [0.3, 0.6], [0.8, 1.0]] {
                let wanted = curve.position(start + u) + v * DVec3::new(0.5, 0.0, 2.0);
                assert!(patch.position(glam::dvec2(u, v)).distance(wanted) < 1e-12);
            }
        }
    }

    #[test]
    fn it_follows_its_curve_and_keeps_its_shape_if_that_gives_no_area() {
        let mut document = extruded(&[circle(2.0)], "0,0,3");
        document.objects[0].set_geometry(Geometry::Curve(circle(5.0)));
        crate::evaluate(&mut document, &Monitor::default()).unwrap();
        assert_area(&document.objects[1], TAU * 5.0 * 3.0);

        document.objects[0].set_geometry(Geometry::Curve(polyline(&[[0.0; 3], [0.0, 0.0, 1.0]])));
        assert!(crate::evaluate(&mut document, &Monitor::default()).is_err());
        assert_area(&document.objects[1], TAU * 5.0 * 3.0);
    }

    #[test]
    fn it_is_read_back_equal_and_still_follows_its_curve() {
        let document = extruded(&[circle(2.0)], "0,0,-3");
        let bytes = formats::write(&document, "soapfilm", None, &mut Vec::new()).unwrap();
        let mut opened = formats::read(&bytes, Assumptions::default()).unwrap();
        assert!(opened.warnings.is_empty(), "{:?}", opened.warnings);
        assert!(opened.document == document);

        opened.document.objects[0].set_geometry(Geometry::Curve(circle(1.0)));
        crate::evaluate(&mut opened.document, &Monitor::default()).unwrap();
        assert_area(&opened.document.objects[1], TAU * 3.0);
    }

    #[test]
    fn a_curve_that_sweeps_no_area_is_refused() {
        assert_refused(polyline(&[[1.0, 1.0, 1.0], [1.1, 1.2, 1.3]]), "-1,-2,-3", "a line along the offset");
        assert_refused(polyline(&[[1.0, 2.0, 3.0]; 2]), "0,0,1", "a single point");
        assert_refused(circle(1.0), "0,0,1e12", "so long an offset");
        assert_refused(circle(1.0), "0,0,1e-300", "too short");
    }

    #[test]
    fn a_segment_along_the_offset_gets_a_warning() {
        let mut document = drawing(&[polyline(&[[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [2.0, 0.0, 1.0]])]);
        let warnings = extrude(&mut document, "0,0,3").unwrap();
        assert!(warnings.len() == 1 && warnings[0].contains("runs along the offset"), "{warnings:?}");
        assert_area(&document.objects[1], 2.0 * 3.0);
    }

    #[test]
    fn a_result_beyond_the_limit_of_coordinates_is_refused() {
        let far_out = polyline(&[[0.0, 0.0, 9e14], [1e14, 0.0, 9e14]]);
        assert_refused(far_out, "0,0,2e14", "coordinates must lie within");
        assert_refused(circle(1.0), "0,0,1e308", "coordinates must lie within");
    }

    #[test]
    fn inputs_other_than_one_curve_are_refused() {
        let id = drawing(&[circle(1.0)]).objects[0].id;
        for inputs in [Vec::new(), vec![Input::new(id, None)]] {
            let construction = Construction::new(&EXTRUDE, vec![Value::Offset(DVec3::Z)], inputs);
            let error = make(&construction, Effort::Full, &Monitor::default()).unwrap_err();
            assert!(error.to_string().contains("needs one curve"), "{error}");
        }
    }
}

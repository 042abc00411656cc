//! Trimmed and sewn faces on their way out: as meshes, as traced curves, and as STEP and IGES.

use super::*;
use crate::geometry::analysis::area;
use crate::geometry::math::polygon::sides;
use crate::geometry::mesh::{Field, Sewing, Tessellation, level_curves};
use crate::geometry::spline::KnotVector;
use crate::geometry::surface::{Trim, TrimEdge};
use crate::model::document::{Part, traced};
use glam::{DVec2, dvec2, dvec3};
use std::collections::HashMap;
use std::f64::consts::{FRAC_1_SQRT_2, PI};
use std::sync::Arc;

/// The control points of the unit circle, or of its first quarters, with their weights and knots.
fn arc(quarters: usize) -> (Vec<DVec2>, Vec<f64>, KnotVector) {
    let square = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)];
    let points = square[..=2 * quarters].iter().map(|&(x, y)| dvec2(x.into(), y.into())).collect();
    let weights = (0..=2 * quarters).map(|k| if k % 2 == 0 { 1.0 } else { FRAC_1_SQRT_2 }).collect();
    let knots = (0..2 * quarters + 4).map(|k| (k.max(1) - 1).min(2 * quarters) / 2).map(|k| k as f64 / quarters as f64);
    (points, weights, KnotVector::new(2, knots.collect()).unwrap())
}

fn circle(centre: DVec3, radius: f64) -> Curve {
    let (points, weights, knots) = arc(4);
    Curve::new(knots, points.iter().map(|point| centre + radius * point.extend(0.0)).collect(), Some(weights)).unwrap()
}

fn segment(from: DVec3, to: DVec3, [start, end]: [f64; 2]) -> Curve {
    Curve::new(KnotVector::new(1, vec![start, start, end, end]).unwrap(), vec![from, to], None).unwrap()
}

fn chart_edge(ends: [(f64, f64); 2], range: [f64; 2], space: Option<Curve>, is_forward: bool) -> TrimEdge {
    let [from, to] = ends.map(|(u, v)| dvec3(u, v, 0.0));
    TrimEdge { pcurve: segment(from, to, range), space: space.map(Arc::new), is_forward }
}

/// A profile in the plane y = 0, turned about z. Its normal points outward where the profile rises.
fn revolved(profile: &Curve) -> Surface {
    let (around, turn_weights, knots) = arc(4);
    let mut points = Vec::new();
    let mut weights = Vec::new();
    for (direction, weight) in around.iter().zip(turn_weights) {
        for (index, point) in profile.points().iter().enumerate() {
            points.push((point.x * direction).extend(point.z));
            weights.push(weight * profile.weight(index));
        }
    }
    Surface::nurbs([knots, profile.knots().clone()], points, Some(weights)).unwrap()
}

/// The same, with a seam, and with a circle or a pole at each end.
fn revolved_face(profile: &Curve) -> Surface {
    let [bottom, top] = profile.ends().map(|end| (end.x > 0.0).then(|| circle(end.with_x(0.0), end.x)));
    let edges = vec![
        chart_edge([(0.0, 0.0), (1.0, 0.0)], [0.0, 1.0], bottom, true),
        chart_edge([(1.0, 0.0), (1.0, 1.0)], [0.0, 1.0], Some(profile.clone()), true),
        chart_edge([(0.0, 1.0), (1.0, 1.0)], [0.0, 1.0], top, false),
        chart_edge([(0.0, 0.0), (0.0, 1.0)], [0.0, 1.0], Some(profile.clone()), false),
    ];
    revolved(profile).with_trim(Some(Trim::new(vec![edges], 1e-7)))
}

fn wall(from: (f64, f64), to: (f64, f64)) -> Surface {
    revolved_face(&segment(dvec3(from.0, 0.0, from.1), dvec3(to.0, 0.0, to.1), [0.0, 1.0]))
}

/// An arc of a meridian that starts at its lowest point.
fn meridian(distance: f64, radius: f64, quarters: usize) -> Curve {
    let (points, weights, knots) = arc(quarters);
    let points = points.iter().map(|point| dvec3(distance + radius * point.y, 0.0, -radius * point.x));
    Curve::new(knots, points.collect(), Some(weights)).unwrap()
}

/// A level face within the first circle and outside the others, facing up. Each circle is used in `pieces`.
fn disc(circles: &[Curve], pieces: &[[f64; 2]]) -> Surface {
    let height = circles[0].points()[0].z;
    let corners = [(-8.0, -8.0), (-8.0, 8.0), (8.0, -8.0), (8.0, 8.0)].map(|(x, y)| dvec3(x, y, height));
    let plane = Surface::nurbs([KnotVector::uniform(1, 2), KnotVector::uniform(1, 2)], corners.into(), None).unwrap();
    let mut loops = Vec::new();
    for (index, circle) in circles.iter().enumerate() {
        let flat = circle.mapped(|point| (point.with_z(-8.0) + 8.0) / 16.0);
        let piece = |&range| TrimEdge {
            pcurve: flat.trimmed(range),
            space: Some(Arc::new(circle.clone())),
            is_forward: index == 0,
        };
        let mut edges: Vec<TrimEdge> = pieces.iter().map(piece).collect();
        if index > 0 {
            edges.reverse();
        }
        loops.push(edges);
    }
    plane.with_trim(Some(Trim::new(loops, 1e-7)))
}

/// One unit high. Its top uses each circle in two parts, and the walls use them whole.
fn tube(outer: f64, inner: f64) -> Vec<Surface> {
    let rims = |height: f64| [outer, inner].map(|radius| circle(height * DVec3::Z, radius));
    vec![
        wall((outer, 0.0), (outer, 1.0)),
        wall((inner, 1.0), (inner, 0.0)),
        disc(&rims(1.0), &[[0.0, 0.3], [0.3, 1.0]]),
        disc(&rims(0.0), &[[0.0, 1.0]]).transposed(),
    ]
}

fn cone() -> Vec<Surface> {
    vec![wall((3.0, 0.0), (0.0, 4.0)), disc(&[circle(DVec3::ZERO, 3.0)], &[[0.0, 1.0]]).transposed()]
}

fn ball(radius: f64) -> Surface {
    revolved_face(&meridian(0.0, radius, 2))
}

/// Each with its name and its volume.
fn solids() -> Vec<(&'static str, Vec<Surface>, f64)> {
    vec![
        ("tube", tube(5.0, 2.0), 21.0 * PI),
        ("cone", cone(), 12.0 * PI),
        ("torus", vec![revolved_face(&meridian(5.0, 1.0, 4))], 10.0 * PI * PI),
        ("hollow ball", vec![ball(3.0), ball(1.0).transposed()], 104.0 / 3.0 * PI),
    ]
}

pub fn parts(bodies: &[Vec<Surface>]) -> Document {
    let mut objects = Vec::new();
    for faces in bodies {
        let part = Part::new("body");
        for (index, face) in faces.iter().enumerate() {
            let object = Object::new(format!("face {index}"), Geometry::Surface(face.clone()));
            objects.push(Object { part: Some(part.clone()), ..object });
        }
    }
    Document::new(Units::Millimetres, objects)
}

fn part(faces: &[Surface]) -> Document {
    parts(&[faces.to_vec()])
}

fn triangles(meshes: &[Tessellation]) -> Vec<[DVec3; 3]> {
    let corners = |mesh: &Tessellation| -> Vec<[DVec3; 3]> {
        mesh.triangles.iter().map(|triangle| triangle.vertices.map(|vertex| mesh.vertices[vertex].position)).collect()
    };
    meshes.iter().flat_map(corners).collect()
}

fn mesh_area(triangles: &[[DVec3; 3]]) -> f64 {
    triangles.iter().map(|&[a, b, c]| 0.5 * (b - a).cross(c - a).length()).sum()
}

/// For each side, how many triangles run along it, and how many run the other way.
fn side_counts(triangles: &[[DVec3; 3]]) -> Vec<[usize; 2]> {
    let mut counts = HashMap::new();
    for side in triangles.iter().flat_map(|triangle| sides(triangle)) {
        *counts.entry(side.map(|end| (end + 0.0).to_array().map(f64::to_bits))).or_insert(0) += 1;
    }
    counts.iter().map(|(&[a, b], &count)| [count, counts.get(&[b, a]).copied().unwrap_or(0)]).collect()
}

#[track_caller]
fn assert_encloses(faces: &[Surface], tolerance: f64, volume: f64, name: &str) {
    let triangles = triangles(&Tessellation::sewn(faces, tolerance, usize::MAX).unwrap());
    assert!(side_counts(&triangles).iter().all(|&counts| counts == [1, 1]), "{name} is not watertight at {tolerance}");
    let enclosed: f64 = triangles.iter().map(|[a, b, c]| a.dot(b.cross(*c)) / 6.0).sum();
    let slack = tolerance * faces.iter().map(area).sum::<f64>();
    assert!(enclosed > 0.0 && (enclosed - volume).abs() <= slack, "{name} encloses {enclosed}, not {volume}");
}

pub fn text(faces: &[Surface], extension: &str) -> String {
    String::from_utf8(written(&part(faces), extension)).unwrap()
}

fn is_sealed(edge: &crate::geometry::mesh::SewnEdge) -> bool {
    let [forwards, backwards] = edge.passes(|_| true);
    forwards == backwards
}

#[test]
fn sewn_solids_are_watertight_at_any_tolerance() {
    for (name, faces, volume) in solids() {
        for tolerance in [100.0, 0.3, 0.02, 1e-3] {
            assert_encloses(&faces, tolerance, volume, name);
        }
    }
}

#[test]
fn a_wall_thinner_than_the_tolerance_does_not_fold() {
    let faces = tube(5.0, 4.99);
    assert_encloses(&faces, 0.2, PI * (25.0 - 4.99 * 4.99), "thin tube");
    let meshes = Tessellation::sewn(&faces, 0.2, usize::MAX).unwrap();
    assert!(triangles(&meshes[2..3]).iter().all(|&[a, b, c]| (b - a).cross(c - a).z > 0.0));
    // This hole lies between the rim and its first chords.
    let plate =
        disc(&[circle(DVec3::ZERO, 5.0), circle(4.97 * DVec2::from_angle(0.4).extend(0.0), 0.02)], &[[0.0, 1.0]]);
    let mesh = triangles(&[Tessellation::within(&plate, 0.5, usize::MAX).unwrap()]);
    assert!(mesh.iter().all(|&[a, b, c]| (b - a).cross(c - a).z > 0.0));
}

#[test]
fn loops_that_cross_leave_no_crack() {
    let hole = circle(dvec3(4.0, 0.0, 0.0), 1.001);
    let top = disc(&[circle(DVec3::ZERO, 5.0), hole], &[[0.0, 1.0]]);
    let mesh = triangles(&Tessellation::sewn(&[top.transposed(), top], 1e-3, usize::MAX).unwrap());
    assert!(side_counts(&mesh).iter().all(|[along, against]| along == against));
    assert_near(mesh_area(&mesh), 2.0 * 24.0 * PI, 1e-3, "area");
}

/// A sphere of radius 3 with a round hole in its chart.
fn pierced_ball() -> Surface {
    let whole = ball(3.0);
    let plane = circle(dvec3(0.3, 0.55, 0.0), 0.2);
    let hole = TrimEdge { space: whole.lifted(&plane).map(Arc::new), pcurve: plane, is_forward: false };
    whole.with_trim(Some(Trim::new(vec![vec![hole], whole.edges()[0].clone()], 1e-6)))
}

#[test]
fn a_trimmed_mesh_keeps_its_tolerance_and_its_limit() {
    let face = pierced_ball();
    for tolerance in [0.05, 2e-3] {
        let mesh = triangles(&[Tessellation::within(&face, tolerance, usize::MAX).unwrap()]);
        let mut deepest: f64 = 0.0;
        for [a, b, c] in &mesh {
            for (i, j) in (0..=6).flat_map(|i| (0..=6 - i).map(move |j| (f64::from(i), f64::from(j)))) {
                deepest = deepest.max(3.0 - ((i * a + j * b + (6.0 - i - j) * c) / 6.0).length());
            }
        }
        assert!(0.2 * tolerance < deepest && deepest <= tolerance, "{deepest} at {tolerance}");
        assert_near(mesh_area(&mesh), area(&face), tolerance, "area");
        assert!(Tessellation::within(&face, tolerance, mesh.len() - 1).is_none());
    }
    for face in [face, tube(5.0, 2.0).remove(2)] {
        assert!(Tessellation::within(&face, 1e-300, 100_000).is_none());
    }
}

#[test]
fn sections_stop_at_the_trim_and_reach_it() {
    let ring = tube(5.0, 2.0).remove(2);
    let lines = level_curves(&ring, Field::X, &[1.0], 100);
    assert_eq!(lines.len(), 2);
    for line in &lines {
        let mut ends = [line.points[0], line.points[line.points.len() - 1]].map(|end| end.y.abs());
        ends.sort_by(f64::total_cmp);
        assert_near(ends[0], 3_f64.sqrt(), 1e-7, "inner end");
        assert_near(ends[1], 24_f64.sqrt(), 1e-7, "outer end");
    }
    // One parallel passes the hole by, and is closed across the seam. The other is cut by it.
    let face = pierced_ball();
    let lines = level_curves(&face, Field::Z, &[-2.5, 0.4], 2000);
    assert_eq!(lines.iter().map(|line| line.points.first() == line.points.last()).collect::<Vec<_>>(), [false, true]);
    assert!(lines.iter().flat_map(|line| &line.points).all(|point| (point.length() - 3.0).abs() < 1e-12));
    assert_eq!(traced(&vec![ring; 3000], Field::X, &[1.0]).len(), 6000);
}

#[test]
fn dxf_outlines_are_the_edges_of_the_trim() {
    let back = read(written(&holding(&tube(5.0, 2.0)[2]), "dxf")).unwrap().document;
    assert_eq!(back.objects.len(), 2);
    for (object, radius) in back.objects.iter().zip([5.0, 2.0]) {
        assert!(object.control_points().iter().all(|point| (point.truncate().length() - radius).abs() < 1e-12));
    }
}

#[test]
fn an_edge_is_cut_wherever_a_use_of_it_ends() {
    let faces = tube(5.0, 2.0);
    let sewing = Sewing::of(&faces);
    assert_eq!((sewing.vertices.len(), sewing.edges.len()), (6, 8));
    assert!(sewing.edges.iter().all(|edge| edge.uses.len() == 2 && is_sealed(edge)));
    assert_eq!(Sewing::of(&faces[..3]).edges.iter().filter(|edge| !is_sealed(edge)).count(), 2);
}

#[test]
fn unchanged_shapes_go_out_as_what_they_are() {
    let turn = glam::DQuat::from_scaled_axis(dvec3(0.3, -0.8, 0.5));
    let moved: Vec<Surface> = tube(5.0, 2.0).iter().map(|face| face.mapped(|point| turn * point + 70.0)).collect();
    let step = text(&moved, "step");
    let counts =
        ["=PLANE(", "=CYLINDRICAL_SURFACE(", "=CIRCLE(", "=LINE(", "RATIONAL", "MANIFOLD_SOLID_BREP", "=PRODUCT("];
    assert_eq!(counts.map(|word| step.matches(word).count()), [2, 2, 6, 2, 0, 1, 1]);
    let bore = step.lines().filter(|line| line.contains("CYLINDRICAL")).nth(1).unwrap();
    assert!(bore.ends_with(",2.0);"), "{bore}");
    let senses: Vec<bool> =
        step.lines().filter(|line| line.contains("ADVANCED_FACE")).map(|line| line.ends_with(".T.);")).collect();
    assert_eq!(senses, [true, false, true, true]);

    for ((_, faces, _), word) in solids()[1..].iter().zip(["CONICAL", "TOROIDAL", "SPHERICAL"]) {
        let step = text(faces, "step");
        assert!(step.contains(word) && !step.contains("B_SPLINE_SURFACE"), "{word}");
    }
    let oval: Vec<Surface> = moved.iter().map(|face| face.mapped(|point| point.with_x(1.000_01 * point.x))).collect();
    let step = text(&oval, "step");
    assert_eq!(
        ["=PLANE(", "CYLINDRICAL", "=CIRCLE(", "SOLID_BREP"].map(|word| step.matches(word).count()),
        [2, 0, 0, 1]
    );
}

#[test]
fn only_a_closed_shell_is_a_solid() {
    let open = &tube(5.0, 2.0)[..3];
    let step = text(open, "step");
    assert_eq!(["OPEN_SHELL", "CLOSED_SHELL", "BREP"].map(|word| step.matches(word).count()), [1, 0, 0]);
    let entities =
        |faces: &[Surface], kind: &str| text(faces, "iges").lines().filter(|line| line.starts_with(kind)).count();
    assert_eq!([entities(open, "144,"), entities(open, "186,")], [3, 0]);
    assert_eq!([entities(&cone(), "144,"), entities(&cone(), "186,")], [0, 1]);
    assert_eq!(text(&solids()[3].1, "step").matches("BREP_WITH_VOIDS").count(), 1);
}

#[test]
fn solids_come_back_from_step_and_iges() {
    let mut cases = solids();
    let inside_out = cone().iter().map(Surface::transposed).collect();
    let sheared = |faces: Vec<Surface>| {
        faces.iter().map(|face| face.mapped(|point| point.with_x(point.x + 0.3 * point.y))).collect()
    };
    cases.push(("inside-out cone", inside_out, 12.0 * PI));
    cases.push(("sheared cone", sheared(cone()), 12.0 * PI));
    cases.push(("sheared tube", sheared(tube(5.0, 2.0)), 21.0 * PI));
    for (name, faces, volume) in cases {
        for extension in ["step", "iges"] {
            let what = format!("{name} in {extension}");
            let bytes = written(&part(&faces), extension);
            let foreseen = formats::expected_bytes(&part(&faces), extension).unwrap();
            assert!(foreseen < 3 * bytes.len() && bytes.len() < 3 * foreseen, "{what}: {foreseen} of {}", bytes.len());
            let opened = read(&bytes).unwrap();
            assert_eq!(opened.warnings, [""; 0], "{what}");
            let back = opened.document.visible_surfaces();
            assert_eq!(back.len(), faces.len(), "{what}");
            for (index, object) in opened.document.objects.iter().enumerate() {
                assert_eq!(object.name, format!("face {index}"), "{what}");
                // A body of one face needs no part.
                assert_eq!(object.part.as_ref().map(|part| &*part.name), (faces.len() > 1).then_some("body"), "{what}");
                assert_near(area(&back[index]), area(&faces[index]), 1e-6, &what);
            }
            assert_encloses(&back, 0.01, volume, &what);
        }
    }
}

#[test]
fn an_open_shell_comes_back_sewn() {
    let mut faces = tube(5.0, 2.0);
    faces[3] = pierced_ball().mapped(|point| point + 20.0);
    for extension in ["step", "iges"] {
        let bytes = written(&part(&faces), extension);
        let back = read(&bytes).unwrap().document.visible_surfaces();
        assert_eq!(back.len(), 4, "{extension}");
        assert_near(back.iter().map(area).sum(), faces.iter().map(area).sum(), 1e-6, extension);
        let open_edges = Sewing::of(&back).edges.iter().filter(|edge| !is_sealed(edge)).count();
        assert_eq!(open_edges, 3, "{extension}");
    }
}

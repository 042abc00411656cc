//! Walls at the places where an offset is hard: corners of many faces, knife edges, gaps and singular points.

use super::*;
use crate::geometry::analysis::{area, volume_and_centroid};
use crate::geometry::spline::KnotVector;
use crate::solve::intersect::Accuracy;
use crate::solve::optimise::Monitor;
use crate::solve::solid::{PartMeasures, bodies, each_thickened, flat_faces, joined, turned_over};
use glam::dvec3;

fn bezier<const N: usize>(rows: &[[DVec3; N]]) -> Surface {
    let knots = [KnotVector::uniform(rows.len() - 1, rows.len()), KnotVector::uniform(N - 1, N)];
    Surface::nurbs(knots, rows.concat(), None).unwrap()
}

/// A profile in x and z, drawn out along y.
fn extruded<const N: usize>(profile: [(f64, f64); N], span: f64) -> Surface {
    bezier(&[0.0, span].map(|y| profile.map(|(x, z)| dvec3(x, y, z))))
}

fn one_body(surfaces: &[Surface], reach: Option<f64>) -> Vec<Surface> {
    let mut bodies = joined(surfaces, reach).unwrap();
    assert_eq!(bodies.len(), 1);
    bodies.remove(0)
}

fn polyhedron(polygons: &[Vec<DVec3>]) -> Vec<Surface> {
    let face = |corners: &Vec<DVec3>| {
        flat_faces(&[vec![Curve::polygon([&corners[..], &corners[..1]].concat()).unwrap()]]).unwrap()
    };
    one_body(&polygons.iter().flat_map(face).collect::<Vec<_>>(), None)
}

/// A pyramid that reaches so far from the centre of its base along each axis.
fn pyramid(DVec3 { x, y, z }: DVec3, centre: DVec3) -> Vec<Surface> {
    let base = [(x, y), (-x, y), (-x, -y), (x, -y)].map(|(x, y)| centre + dvec3(x, y, 0.0));
    let sides = (0..4).map(|k| vec![base[k], base[(k + 1) % 4], centre + z * DVec3::Z]);
    polyhedron(&sides.chain([base.to_vec()]).collect::<Vec<_>>())
}

#[track_caller]
fn thickened(body: &[Surface], distances: [f64; 2]) -> (Vec<Surface>, String) {
    let solid = each_thickened(&[body], distances, Accuracy::Full, &Monitor::default()).unwrap().remove(0);
    (solid.faces, solid.warning.unwrap_or_default())
}

/// The volume of a wall, which must be closed, and its warning.
#[track_caller]
fn wall(body: &[Surface], distances: [f64; 2]) -> (f64, String) {
    let (faces, warning) = thickened(body, distances);
    (PartMeasures::of(&faces).solid.expect("it is open").0, warning)
}

fn area_of_all(faces: &[Surface]) -> f64 {
    faces.iter().map(area).sum()
}

#[test]
fn the_apex_of_an_oblong_pyramid_becomes_a_ridge() {
    // The offset is a hipped roof, whose two pairs of slopes would meet at different heights.
    let roof = |d: f64| {
        let [a, b] = [1.25_f64, 2.0].map(|square| 1.0 + d + d * square.sqrt());
        let top = a.min(b);
        8.0 * (a * b * top - 0.5 * (a + b) * top * top + top.powi(3) / 3.0)
    };
    for [inner, outer] in [[0.0, 0.1], [-0.1, 0.0]] {
        let (volume, warning) = wall(&pyramid(dvec3(2.0, 1.0, 1.0), DVec3::ZERO), [inner, outer]);
        assert_near(volume, roof(outer) - roof(inner), 1e-6, "the wall");
        assert_eq!(warning, "");
    }
}

/// A wing with a chord of 1 and two sharp edges, whose caps are ruled between its chord and its profile. Its section is
/// z = ±0.15 x (1 − x). The chords of the caps of a wing and of its mirror image run opposite ways.
fn capped_wing(span: f64) -> Vec<Surface> {
    let mut surfaces = Vec::new();
    for side in [-1.0, 1.0] {
        let mut profile = [(0.0, 0.0), (0.5, 0.075 * side), (1.0, 0.0)];
        if side * span < 0.0 {
            profile.reverse();
        }
        for y in [0.0, span] {
            surfaces.push(bezier(&[profile.map(|(x, _)| dvec3(x, y, 0.0)), profile.map(|(x, z)| dvec3(x, y, z))]));
        }
        surfaces.push(extruded(profile, span));
    }
    surfaces
}

#[test]
fn two_wings_that_touch_at_their_roots_are_two_solids() {
    let wings = joined(&[capped_wing(2.0), capped_wing(-2.0)].concat(), None).unwrap();
    assert_eq!(wings.len(), 2);
    for wing in wings {
        assert_near(volume_and_centroid(&wing).0, 0.1, 1e-9, "a wing");
    }
}

#[test]
fn a_wing_with_ruled_caps_is_hollowed() {
    let thickness = 0.004;
    // The hollow's section lies between the offsets of the two parabolas.
    let offset = |x: f64| {
        let normal = glam::dvec2(0.15 * (2.0 * x - 1.0), 1.0).normalize();
        glam::dvec2(x, 0.15 * x * (1.0 - x)) - thickness * normal
    };
    let points: Vec<_> = Rule::trapezoid(4000).nodes.iter().map(|&x| offset(x)).collect();
    let section: f64 = points.windows(2).map(|pair| (pair[1].x - pair[0].x) * (pair[0].y + pair[1].y).max(0.0)).sum();
    let (volume, _) = wall(&one_body(&capped_wing(2.0), None), [-thickness, 0.0]);
    assert_near(volume, 0.1 - section * (2.0 - 2.0 * thickness), 1e-3, "the wall");
}

#[test]
fn a_wing_of_one_surface_is_thickened_at_its_creased_seam() {
    let wing = one_body(&[extruded([(0.0, 0.0), (2.0, 0.3), (2.0, -0.3), (0.0, 0.0)], 1.0)], None);
    for distances in [[0.0, 0.002], [-0.002, 0.0]] {
        assert_near(wall(&wing, distances).0, 0.002 * area_of_all(&wing), 0.01, "the wall");
    }
}

#[test]
fn the_walls_in_a_cusp_meet_behind_it_though_its_faces_cross_at_the_edge() {
    let upper = extruded([(0.0, 0.0), (0.3, -0.0003), (0.6, 0.1), (1.0, 0.2)], 1.0);
    let lower = extruded([(0.0, 0.0), (0.3, 0.0003), (0.6, -0.1), (1.0, -0.2)], 1.0);
    let cusp = one_body(&[upper, lower], None);
    let volumes =
        [[0.0, 0.002], [-0.002, 0.0]].map(|distances| wall(&cusp, distances).0 / (0.002 * area_of_all(&cusp)));
    // The cusp is narrower than two walls over its first 8%, where it is about a third as wide on average.
    assert!((0.93..0.97).contains(&volumes[0].min(volumes[1])), "{volumes:?}");
    assert_near(volumes[0].max(volumes[1]), 1.0, 0.01, "outside");
}

/// A lens that is sewn at its tail, and has a gap at its nose.
fn gaping_lens(gap: f64) -> [Surface; 2] {
    [extruded([(0.0, gap), (0.5, 0.5), (1.0, 0.0)], 1.0), extruded([(0.0, 0.0), (0.5, -0.5), (1.0, 0.0)], 1.0)]
}

#[test]
fn a_slit_in_a_crease_is_sewn_shut_if_its_walls_overlap() {
    let lens = one_body(&gaping_lens(5e-4), None);
    let walls = [[0.0, 0.04], [-0.04, 0.0]].map(|distances| wall(&lens, distances));
    assert_eq!(walls.iter().filter(|wall| wall.1.contains("sewn shut")).count(), 1, "{walls:?}");
}

#[test]
fn a_sewn_gap_does_not_spoil_the_volume_of_a_thin_wall() {
    let [tight, gaping] = [0.0, 2e-4].map(|gap| one_body(&gaping_lens(gap), Some(1e-3)));
    for distances in [[0.0, 0.001], [-0.001, 0.0]] {
        assert_near(wall(&gaping, distances).0, wall(&tight, distances).0, 1e-3, "the wall");
    }
}

#[test]
fn a_rim_stays_on_its_wall_where_the_normal_spins() {
    // This is (u², v, u v), up to just short of its pinch point at the origin.
    let rows = [(1e-4, 1e-2), (1e-2, 0.505), (1.0, 1.0)].map(|(x, u)| [-0.7, 1.0].map(|v| dvec3(x, v, u * v)));
    for face in thickened(&one_body(&[bezier(&rows)], None), [-5e-5, 5e-5]).0 {
        for edge in face.edges().iter().flatten() {
            for t in Rule::trapezoid(1000).nodes_in(edge.pcurve.knots().domain()) {
                let point = face.position_at(edge.pcurve.position(t).truncate());
                let gap = point.distance(edge.space.as_ref().unwrap().position(t));
                assert!(gap < 5e-7, "{gap} at {point}");
            }
        }
    }
}

#[test]
fn only_a_shell_within_a_body_is_its_void() {
    let outer = pyramid(DVec3::ONE, DVec3::ZERO);
    for (centre, count) in [(dvec3(0.0, 0.0, 0.3), 1), (dvec3(0.7, 0.7, 0.7), 2)] {
        let small = pyramid(DVec3::splat(0.1), centre);
        assert_eq!(bodies([outer.clone(), turned_over(&small)].concat()).len(), count, "{centre}");
    }
}

#[test]
fn a_wall_closes_the_gaps_of_its_surface() {
    let gaping = one_body(&gaping_lens(2e-4), Some(1e-3));
    let widest = |faces: &[Surface]| faces.iter().map(Surface::edge_tolerance).fold(0.0, f64::max);
    assert!(widest(&gaping) >= 2e-4);
    let gap = widest(&thickened(&gaping, [0.0, 0.001]).0);
    assert!(gap < 1e-5, "{gap}");
}

#[test]
fn a_face_whose_sides_meet_in_one_line_takes_a_wall_on_either_side() {
    // The two sides at the first point run along x, and the twist there leaves the plane.
    let face = bezier(&[
        [dvec3(0.0, 0.0, 0.0), dvec3(-0.5, 0.0, 0.0), dvec3(-1.0, 0.5, 0.0)],
        [dvec3(0.5, 0.0, 0.0), dvec3(0.0, 0.5, 0.2), dvec3(-0.5, 1.0, 0.0)],
        [dvec3(1.0, 0.5, 0.0), dvec3(0.5, 1.0, 0.0), dvec3(0.0, 1.5, 0.0)],
    ]);
    let body = one_body(&[face], None);
    for distances in [[0.0, 0.01], [-0.01, 0.0]] {
        assert_near(wall(&body, distances).0, 0.01 * area_of_all(&body), 0.01, "the wall");
    }
}

#[test]
fn a_flat_cap_with_poles_is_exported_as_a_plane() {
    let wing = one_body(&capped_wing(2.0), None);
    let text = super::trimmed_exports::text(&wing, "step");
    assert_eq!(text.matches("=PLANE(").count(), 4);
    assert_near(volume_and_centroid(&read(text).unwrap().document.visible_surfaces()).0, 0.1, 1e-9, "the wing");
}

#[test]
fn exported_edges_end_at_their_vertices_across_gaps() {
    let gaping = one_body(&gaping_lens(2e-4), Some(1e-3));
    let faces = read(super::trimmed_exports::text(&gaping, "step")).unwrap().document.visible_surfaces();
    let sewing = crate::geometry::mesh::Sewing::of(&faces);
    for edge in &sewing.edges {
        for (t, vertex) in edge.range.into_iter().zip(edge.vertices) {
            assert!(edge.curve.position(t).distance(sewing.vertices[vertex]) < 1e-12);
        }
    }
}

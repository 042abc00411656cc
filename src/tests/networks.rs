//! From untidy drawings to frames.

use super::frames::{lines, random_corners, ring};
use super::*;
use crate::geometry::analysis::area;
use crate::geometry::math::polygon;
use crate::solve::boundary::{Fate, Network};
use crate::solve::film::{FilmNet, SolveOptions};
use crate::solve::optimise::FrameFault;
use crate::solve::optimise::SolveFault;
use crate::span;
use glam::dvec3;

const HYPAR: [DVec3; 4] = [dvec3(0.0, 0.0, 2.0), dvec3(6.0, 0.0, 4.0), dvec3(6.0, 4.0, 2.0), dvec3(0.0, 4.0, 4.0)];

fn line(from: DVec3, to: DVec3) -> Curve {
    Curve::polygon(vec![from, to]).unwrap()
}

fn closed(corners: &[DVec3]) -> Curve {
    Curve::polygon([corners, &corners[..1]].concat()).unwrap()
}

fn rectangle(from: [f64; 2], to: [f64; 2], z: f64) -> [DVec3; 4] {
    [dvec3(from[0], from[1], z), dvec3(to[0], from[1], z), dvec3(to[0], to[1], z), dvec3(from[0], to[1], z)]
}

fn network(curves: &[Curve]) -> Network {
    Network::of(curves, None, false).unwrap()
}

/// Of each film, rising.
fn areas(network: &Network) -> Vec<f64> {
    let options = SolveOptions { net: Some(FilmNet::Face), ..SolveOptions::default() };
    let mut areas = Vec::new();
    for frame in &network.frames {
        let curves: Vec<Curve> = frame.pieces.iter().map(|&piece| network.pieces[piece].curve.clone()).collect();
        areas.push(area(&span(&curves, &options).unwrap().surface));
    }
    areas.sort_by(f64::total_cmp);
    areas
}

#[track_caller]
fn assert_areas(network: &Network, wanted: &[f64], relative: f64, what: &str) {
    let found = areas(network);
    assert_eq!(found.len(), wanted.len(), "{what}: {found:?}");
    for (found, wanted) in found.iter().zip(wanted) {
        assert_near(*found, *wanted, relative, what);
    }
}

fn loop_counts(curves: &[Curve]) -> Vec<usize> {
    let mut counts: Vec<usize> = network(curves).frames.iter().map(|frame| frame.outlines.len()).collect();
    counts.sort_unstable();
    counts
}

/// Splits, overlaps, doubles, overshoots, reverses and shuffles the curves, and adds lines that lead nowhere.
fn untidied(curves: &[Curve], random: &mut fastrand::Rng) -> Vec<Curve> {
    let mut all = Vec::new();
    for curve in curves {
        let [start, end] = curve.knots().domain();
        let at = |share: f64| start + share * (end - start);
        let [from, to] = curve.ends();
        let cut = 0.2 + 0.5 * random.f64();
        match random.usize(..5) {
            0 => all.extend([[start, at(cut)], [at(cut), end]].map(|range| curve.trimmed(range))),
            1 => all.extend([[start, at(cut + 0.2)], [at(cut), end]].map(|range| curve.trimmed(range))),
            2 => all.extend([curve.clone(), curve.clone()]),
            3 if curve.points().len() == 2 => {
                let past = 0.02 * random.f64() * (to - from).normalize();
                all.push(line(from - past, to + past));
            }
            _ => all.push(curve.clone()),
        }
        let foot = curve.position(at([0.0, cut][random.usize(..2)]));
        match random.usize(..4) {
            0 => all.push(line(foot, foot.with_z(-2.0))),
            1 => all.push(line(random_point(random) + 3.0 * DVec3::Z, random_point(random) + 6.0 * DVec3::Z)),
            _ => {}
        }
    }
    random.shuffle(&mut all);
    all.into_iter().map(|curve| if random.bool() { curve.reversed() } else { curve }).collect()
}

#[test]
fn an_untidy_drawing_gives_the_films_of_the_tidy_one() {
    let ridged = [lines(&HYPAR), vec![line(HYPAR[0].midpoint(HYPAR[1]), HYPAR[2].midpoint(HYPAR[3]))]].concat();
    let mut drawings = vec![ridged, curves("frame-two-rings"), curves("frame-plate-with-holes")];
    drawings.extend((0..4).map(|seed| lines(&random_corners(seed))));
    for (number, tidy) in drawings.iter().enumerate() {
        let wanted = areas(&network(tidy));
        let length = |network: &Network| -> f64 {
            let used = network.pieces.iter().filter(|piece| piece.fate == Fate::Used);
            used.map(|piece| piece.curve.polyline(1e-7).windows(2).map(|pair| pair[0].distance(pair[1])).sum::<f64>())
                .sum()
        };
        for seed in 0..40 {
            let untidy = network(&untidied(tidy, &mut fastrand::Rng::with_seed(seed)));
            let what = format!("drawing {number}, seed {seed}");
            assert!(untidy.faults.is_empty() && untidy.frames.len() == wanted.len(), "{what}: {:?}", untidy.faults);
            assert_near(length(&untidy), length(&network(tidy)), 1e-6, &what);
            if seed < 3 {
                assert_areas(&untidy, &wanted, 3e-6, &what);
            }
        }
    }
}

#[test]
fn near_misses_are_closed_and_closed_loops_stay() {
    let random = &mut fastrand::Rng::with_seed(2);
    let wanted = areas(&network(&lines(&HYPAR)));
    for seed in 0..30 {
        let mut shaken = untidied(&lines(&HYPAR), random);
        for curve in &mut shaken {
            *curve = curve.with_ends(curve.ends().map(|end| end + 1e-4 * random_point(random)));
        }
        assert_areas(&network(&shaken), &wanted, 2e-4, &format!("seed {seed}"));
    }
    let short_ridge = [closed(&HYPAR), line(HYPAR[1], HYPAR[3] + dvec3(0.003, -0.002, 0.0))];
    assert_areas(&network(&short_ridge), &[14.0, 14.0], 1e-12, "a short ridge");
}

#[test]
fn neighbours_share_the_very_same_curve() {
    let other = HYPAR.map(|corner| corner.with_x(12.0 - corner.x));
    let bays = network(&[closed(&HYPAR), closed(&other)]);
    let [first, second] = &bays.frames[..] else { panic!("{} frames", bays.frames.len()) };
    let shared: Vec<_> = first.pieces.iter().filter(|piece| second.pieces.contains(piece)).collect();
    assert_eq!(shared.len(), 1);
    assert!(bays.pieces[*shared[0]].curve.ends().iter().all(|end| HYPAR[1..3].contains(end)));
    assert_areas(&bays, &[25.386424; 2], 1e-6, "bays");
}

#[test]
fn crossing_lines_and_arcs_give_every_cell() {
    let mut grid = Vec::new();
    for step in [0.0, 1.0, 3.0, 6.0] {
        grid.extend([
            line(dvec3(step, -1.0, 0.0), dvec3(step, 7.0, 0.0)),
            line(dvec3(-1.0, step, 0.0), dvec3(7.0, step, 0.0)),
        ]);
    }
    let wanted = [1.0, 2.0, 2.0, 3.0, 3.0, 4.0, 6.0, 6.0, 9.0];
    assert_areas(&network(&grid), &wanted, 1e-9, "grid");
    let upright: Vec<Curve> =
        grid.iter().map(|curve| curve.mapped(|point| dvec3(point.x + 4e5, 7.0, point.y))).collect();
    assert_areas(&network(&upright), &wanted, 1e-8, "upright grid");
    let lens = 2.0 * (0.5_f64).acos() - 0.75_f64.sqrt();
    let crescent = std::f64::consts::PI - lens;
    assert_areas(
        &network(&[ring(DVec3::ZERO, 1.0), ring(DVec3::X, 1.0)]),
        &[lens, crescent, crescent],
        1e-6,
        "circles",
    );
}

#[test]
fn a_box_gets_walls_and_a_roof_but_no_floor() {
    let [floor, roof] = [rectangle([0.0, 0.0], [4.0, 3.0], 0.0), rectangle([0.0, 0.0], [4.0, 3.0], 2.0)];
    let mut frame = vec![closed(&floor), closed(&roof)];
    frame.extend(floor.iter().zip(roof).map(|(&foot, top)| line(foot, top)));
    let found = network(&frame);
    assert_areas(&found, &[6.0, 6.0, 8.0, 8.0, 12.0], 1e-9, "box");
    assert!(found.frames.iter().all(|frame| frame.outlines[0].iter().any(|point| point.z > 0.0)));
}

#[test]
fn loops_are_read_as_holes_tubes_and_islands() {
    let stack = |radii: &[f64]| -> Vec<Curve> {
        (0..radii.len()).map(|level| ring(0.6 * level as f64 * DVec3::Z, radii[level])).collect()
    };
    for radii in [[1.0, 1.0, 1.0], [2.0, 1.0, 2.0], [1.0, 2.0, 1.0], [3.0, 2.0, 1.0]] {
        let found = network(&stack(&radii));
        assert_eq!(
            found.frames.iter().map(|frame| frame.pieces.clone()).collect::<Vec<_>>(),
            [[0, 1], [1, 2]],
            "{radii:?}"
        );
    }
    assert_eq!(Network::of(&stack(&[1.0; 3]), None, true).unwrap().frames.len(), 3);
    assert_eq!(loop_counts(&[3.0, 2.0, 1.0].map(|radius| ring(DVec3::ZERO, radius))), [1, 2]);
    assert_eq!(loop_counts(&curves("frame-two-rings-too-far")), [2]);
    let tent = |x: f64| [closed(&rectangle([x, 0.0], [x + 8.0, 8.0], 0.0)), ring(dvec3(x + 4.0, 4.0, 1.0), 1.0)];
    assert_eq!(loop_counts(&[tent(0.0), tent(9.0), tent(17.0)].concat()), [2, 2, 2]);
    let overlapping_sails = [closed(&HYPAR), closed(&HYPAR.map(|corner| corner + dvec3(5.0, 0.5, 2.5)))];
    assert_eq!(loop_counts(&overlapping_sails), [1, 1]);

    let mut ribbed = tent(0.0).to_vec();
    let top = |corner: DVec3| dvec3(4.0, 4.0, 1.0) + (corner - dvec3(4.0, 4.0, 0.0)).normalize();
    ribbed.extend(rectangle([0.0; 2], [8.0; 2], 0.0).map(|corner| line(corner, top(corner))));
    assert_eq!(loop_counts(&ribbed), [1; 4], "the ring stays open");
}

#[test]
fn an_almost_closed_loop_is_a_gap_and_keeps_its_hole() {
    let gap_in = |error: &SolveFault| match error {
        SolveFault::BrokenFrame { fault: FrameFault::Gap { width }, places, .. } if places.contains(&HYPAR[0]) => {
            *width
        }
        other => panic!("{other:?}"),
    };
    let open = Curve::polygon([&HYPAR[..], &[HYPAR[0].lerp(HYPAR[3], 0.05)]].concat()).unwrap();
    let width = 0.05 * HYPAR[0].distance(HYPAR[3]);
    let mut drawing = vec![open, ring(dvec3(3.0, 2.0, 3.2), 0.5), line(HYPAR[1], HYPAR[1].with_z(0.0))];
    assert_near(gap_in(&Network::of(&drawing, None, false).err().unwrap()), width, 1e-12, "alone");
    drawing.push(closed(&HYPAR.map(|corner| corner + 8.0 * DVec3::X)));
    let found = network(&drawing);
    assert_near(gap_in(&found.faults[0]), width, 1e-12, "beside another");
    assert_areas(&found, &[25.386424], 1e-6, "the other");
    assert_eq!(Network::of(&drawing, Some(0.3), false).unwrap().frames.len(), 2);
}

#[test]
fn ridges_that_pass_over_each_other_are_refused_with_the_place() {
    let braced = [closed(&HYPAR), line(HYPAR[0], HYPAR[2]), line(HYPAR[1], HYPAR[3])];
    let Err(SolveFault::BrokenFrame { fault: FrameFault::Crossing, places, .. }) = Network::of(&braced, None, false)
    else {
        panic!("the drawing was not refused");
    };
    assert!(polygon::contains(&HYPAR.map(DVec3::truncate), places[0].truncate()));
}

#[cfg(feature = "gui")]
#[test]
fn the_window_spans_all_cells_or_the_clicked_one_and_marks_the_rest() {
    use super::user::User;
    use eframe::egui::{Key, Modifiers};

    let [left, right] = [HYPAR[0].midpoint(HYPAR[1]), HYPAR[2].midpoint(HYPAR[3])];
    let far_rings =
        curves("frame-two-rings-too-far").iter().map(|curve| curve.mapped(|point| point + 9.0 * DVec3::X)).collect();
    let drawn =
        [vec![closed(&HYPAR), line(left.lerp(right, -0.2), right), line(HYPAR[1], HYPAR[1].with_z(0.0))], far_rings];
    let objects = drawn.concat().into_iter().map(|curve| Object::new("line", Geometry::Curve(curve))).collect();
    let drawing = Document::new(Units::Metres, objects);
    let mut user = User::new();
    user.harness.state_mut().editor.load(drawing.clone());
    user.wait();
    let films = |user: &User| user.editor().document().visible_surfaces();

    user.click("Span");
    user.picture("drawing");
    assert_eq!(films(&user).len(), 2);
    let notice = user.editor().state.notice.clone().unwrap();
    assert!(notice.text.contains("lead nowhere") && notice.text.contains("too far apart"), "{}", notice.text);
    assert_eq!(notice.curves.len(), 4, "the overshoot, the post and the rings");
    user.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(user.editor().document(), &drawing);

    user.key(Modifiers::NONE, Key::Escape);
    user.click("Membranes");
    user.click("Cell");
    for (count, x) in [(1, 1.5), (1, 1.5), (2, 4.5)] {
        user.click_point(dvec3(x, 2.0, 3.0));
        assert_eq!(films(&user).len(), count);
        assert_near(films(&user)[0].bounds().centre().x, x, 1e-6, "the clicked cell");
    }
    let saved = read(written(user.editor().document(), "soapfilm")).unwrap();
    assert_eq!((&saved.document, saved.warnings.len()), (user.editor().document(), 0));
}

#[test]
fn lines_across_an_opening_leave_it_open() {
    let cross = |radius: f64, z: f64| {
        [DVec3::X, DVec3::Y].map(|arm| line(z * DVec3::Z - radius * arm, z * DVec3::Z + radius * arm))
    };
    let base = closed(&rectangle([-6.0, -5.0], [6.0, 5.0], 0.0));
    assert_eq!(loop_counts(&[&[base.clone(), ring(DVec3::Z, 1.0)][..], &cross(1.2, 1.0)].concat()), [2]);
    assert_eq!(
        loop_counts(&[&[ring(DVec3::ZERO, 2.0), ring(DVec3::Z, 2.0)][..], &cross(2.2, 0.0), &cross(2.2, 1.0)].concat()),
        [2]
    );
    let openings = [[-1.0, 0.0], [0.0, 1.0]].map(|[from, to]| closed(&rectangle([from, 0.0], [to, 1.0], 0.0)));
    assert_eq!(loop_counts(&[&[base][..], &openings].concat()), [2]);
}

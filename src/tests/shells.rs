//! Fairing across seams and beside knuckles, and matching.

use super::*;
use crate::fair;
use crate::geometry::analysis::{Continuity, Joint, Projector, curvature_at, outer_joints, samples};
use crate::solve::fair::{FairOptions, Faired, fair_model, matched};
use crate::solve::optimise::Monitor;

/// In a grid, at these knots of each axis.
pub fn cut_up(surface: &Surface, knots: [&[usize]; 2]) -> Vec<Surface> {
    let net = surface.tensor().unwrap();
    let [us, vs] = [0, 1].map(|axis| {
        let breaks = net.knots[axis].breaks();
        [&[0], knots[axis], &[breaks.len() - 1]].concat().into_iter().map(|knot| breaks[knot]).collect::<Vec<_>>()
    });
    us.windows(2)
        .flat_map(|u| vs.windows(2).map(|v| net.trimmed(surface.points(), [[u[0], u[1]], [v[0], v[1]]])))
        .collect()
}

fn six_patches(name: &str) -> Vec<Surface> {
    cut_up(&surface(name), [&[6, 11], &[6]])
}

pub fn faired(faces: &[Surface], options: &FairOptions) -> Vec<Faired> {
    fair_model(&faces.iter().map(|face| (face.clone(), options.clone())).collect::<Vec<_>>(), &[], &Monitor::default())
        .unwrap()
}

pub fn surfaces_of(results: &[Faired]) -> Vec<Surface> {
    results.iter().map(|result| result.surface.clone()).collect()
}

/// The RMS errors in K and in position.
pub fn errors(truth: &Surface, faces: &[Surface]) -> [f64; 2] {
    let projector = Projector::new(truth);
    let mut sums = DVec3::ZERO;
    for face in faces {
        for sample in samples(face, 600) {
            let position = face.patches()[sample.patch].position(sample.at);
            let found = projector.closest(position);
            let gaussian = curvature_at(&truth.patches()[found.patch], found.at).unwrap().gaussian;
            sums += sample.area
                * DVec3::new(
                    (sample.curvature.gaussian - gaussian).powi(2),
                    position.distance_squared(found.position),
                    1.0,
                );
        }
    }
    [sums.x, sums.y].map(|sum| (sum / sums.z).sqrt())
}

pub fn worst_joint(faces: &[Surface]) -> Joint {
    let mut joints = outer_joints(faces);
    joints.retain(|joint| joint.gap < 0.01);
    Joint::worst(&joints).unwrap()
}

#[test]
fn a_hood_of_six_patches_is_faired_as_one() {
    let truth = surface("fair-hood-true");
    let mut figures = Vec::new();
    for name in ["fair-hood-dented", "fair-hood-noisy"] {
        let alike = six_patches(name);
        let mut unlike = alike.clone();
        for (index, face) in unlike.iter_mut().enumerate() {
            let net = face.tensor().unwrap();
            let added = [0, 1].map(|axis| {
                let breaks = net.knots[axis].breaks();
                let span = (index + axis) % 4;
                vec![breaks[span] + (0.3 + 0.07 * index as f64) * (breaks[span + 1] - breaks[span])]
            });
            let refined = net.refined(face.points(), [&added[0], &added[1]], [0, 0]);
            *face = if index % 3 == 1 { refined.transposed() } else { refined };
        }
        for faces in [alike, unlike] {
            let mended = surfaces_of(&faired(&faces, &FairOptions::default()));
            figures.push((errors(&truth, &mended)[0] / errors(&truth, &faces)[0], worst_joint(&mended)));
        }
    }
    println!("{figures:?}");
    assert!(
        figures.iter().all(|(left, joint)| *left < 0.15 && joint.kink_degrees < 0.02 && joint.gap < 1e-4),
        "{figures:?}"
    );
}

#[test]
fn a_chine_is_kept_on_any_noise() {
    let truth = surface("fair-chine-true");
    let on_boundary = truth.basis().boundary_points(0);
    let shares: Vec<f64> = (0..10)
        .map(|seed| {
            let random = &mut fastrand::Rng::with_seed(seed);
            let mut noise = || 0.003 * ((0..12).map(|_| random.f64()).sum::<f64>() - 6.0) * DVec3::Y;
            let points = truth
                .points()
                .iter()
                .zip(&on_boundary)
                .map(|(&point, &is_held)| if is_held { point } else { point + noise() });
            let noisy = truth.with_points(points.collect());
            let mended = fair(&noisy, &FairOptions::default()).unwrap().surface;
            errors(&truth, &[mended])[1] / errors(&truth, &[noisy])[1]
        })
        .collect();
    println!("{shares:?}");
    assert!(shares.iter().all(|&share| share < 0.7), "{shares:?}");
}

/// Two halves of the hood, of which the second has one row of points lifted.
fn halves_with_row_lifted(row: usize, lift: f64) -> Vec<Surface> {
    let mut halves = cut_up(&surface("fair-hood-true"), [&[8], &[]]);
    let net = halves[1].tensor().unwrap().clone();
    let is_lifted =
        |point: usize| net.place(point)[0] == row && (2..net.counts()[1] - 2).contains(&net.place(point)[1]);
    let points = halves[1]
        .points()
        .iter()
        .enumerate()
        .map(|(index, point)| point + f64::from(is_lifted(index)) * lift * DVec3::Z);
    halves[1] = halves[1].with_points(points.collect());
    halves
}

#[test]
fn a_kinked_seam_stays_unless_it_is_to_be_made_smooth() {
    let halves = halves_with_row_lifted(1, 0.7);
    let before = worst_joint(&halves).kink_degrees;
    assert!(before > 1.0);
    assert!(worst_joint(&surfaces_of(&faired(&halves, &FairOptions::default()))).kink_degrees > 0.5 * before);
    let smoothed = faired(&halves, &FairOptions { smooth_under: Some(5.0), ..FairOptions::default() });
    assert!(worst_joint(&surfaces_of(&smoothed)).kink_degrees < 0.01);
}

#[test]
fn an_edge_is_matched_in_position_tangent_and_curvature() {
    let halves = halves_with_row_lifted(0, 2.0);
    let left = |continuity| matched(&halves[1], &[], &halves[..1], continuity, &Monitor::default()).unwrap().1;
    let [position, tangent, curvature] = [Continuity::Position, Continuity::Tangent, Continuity::Curvature].map(left);
    assert!(
        position.gap < 1e-4 && tangent.gap < 1e-4 && curvature.gap < 1e-4,
        "{position:?} {tangent:?} {curvature:?}"
    );
    assert!(tangent.kink_degrees < 0.002 && curvature.jump < 1e-6, "{tangent:?} {curvature:?}");
}

#[test]
fn no_file_of_another_program_gets_worse() {
    for file in ["iges", "step"].into_iter().flat_map(super::corpus::files) {
        let faces = formats::open(&file).unwrap().document.visible_surfaces();
        let (results, name) = (faired(&faces, &FairOptions::default()), file.display());
        assert!(results.iter().all(|result| result.fairness_after <= result.fairness_before), "{name}");
        if results.iter().all(|result| result.max_deviation == 0.0) {
            continue;
        }
        let size = crate::geometry::math::Bounds::of(faces.iter().flat_map(|face| face.points().to_vec())).diagonal();
        let [mut before, mut after] = [outer_joints(&faces), outer_joints(&surfaces_of(&results))];
        // The others are edges that merely pass near a surface.
        for joints in [&mut before, &mut after] {
            joints.retain(|joint| joint.gap < 1e-4 * size);
        }
        assert_eq!(before.len(), after.len(), "{name}");
        for (old, new) in before.iter().zip(&after) {
            assert!(new.gap <= old.gap + 1e-7 * size, "{name}: {old:?} {new:?}");
            assert!(old.kink_degrees > 1.0 || new.kink_degrees <= old.kink_degrees + 0.01, "{name}: {old:?} {new:?}");
        }
    }
}

/// A bicubic net over a rectangle, with its points on a height field.
fn patch_on(height: &dyn Fn(f64, f64) -> f64, [from, to]: [f64; 2], counts: [usize; 2]) -> Surface {
    let knots = counts.map(|count| crate::geometry::spline::KnotVector::uniform(3, count));
    let mut points = Vec::new();
    for x in knots[0].greville().into_iter().map(|share| from + share * (to - from)) {
        points.extend(
            knots[1].greville().into_iter().map(|share| DVec3::new(x, 800.0 * share, height(x, 800.0 * share))),
        );
    }
    Surface::nurbs(knots, points, None).unwrap()
}

#[test]
fn a_kink_that_reaches_the_outer_edge_is_made_smooth() {
    let height =
        |x: f64, y: f64| -2e-4 * (y - 400.0).powi(2) - 1e-4 * (x - 500.0).powi(2) + 0.02 * (x - 500.0).max(0.0);
    let halves = [[0.0, 500.0], [500.0, 1000.0]].map(|range| patch_on(&height, range, [10, 12]));
    let results = faired(&halves, &FairOptions { smooth_under: Some(2.0), ..FairOptions::default() });
    assert!(worst_joint(&halves).kink_degrees > 0.5 && worst_joint(&surfaces_of(&results)).kink_degrees < 0.01);
    assert!(results.iter().all(|result| result.max_deviation < 1.0 && result.warnings.is_empty()), "{results:?}");
}

#[test]
fn a_coarse_net_gets_knots_to_meet_a_wavy_neighbour() {
    let wavy = patch_on(&|_, y| 5.0 * (y / 60.0).sin(), [0.0, 500.0], [8, 20]);
    let plain = patch_on(&|_, _| 0.0, [505.0, 1000.0], [6, 6]);
    let (moved, left) = matched(&plain, &[], &[wavy], Continuity::Curvature, &Monitor::default()).unwrap();
    assert!(left.gap < 0.01 && moved.points().iter().all(|point| point.z.abs() < 20.0), "{left:?}");
}

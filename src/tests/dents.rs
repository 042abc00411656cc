//! Dents in hulls: finding them, mending them, and leaving the shape alone.

use super::shells::{cut_up, faired, surfaces_of, worst_joint};
use super::*;
use crate::geometry::analysis::{Fairness, Projector, curvature_at};
use crate::geometry::spline::KnotVector;
use crate::solve::fair::{FairOptions, Faired, Region, Site, Spot};
use crate::solve::optimise::Monitor;
use crate::{fair, find_dents};
use glam::{DVec2, dvec2, dvec3};

/// The hull's control points from the keel to the deck.
pub const ACROSS: usize = 24;

/// One side of a hull 20 m long, on uneven knots. Its bilge turns within three spans.
pub fn hull() -> Surface {
    let knots = [(24, 0.25), (ACROSS, -0.3)]
        .map(|(count, skew): (usize, f64)| KnotVector::uniform(3, count).mapped(|t| t + skew * t * (1.0 - t)));
    let mut points = Vec::new();
    for u in knots[0].greville() {
        for v in knots[1].greville() {
            let (sine, cosine) = (std::f64::consts::FRAC_PI_2 * v).sin_cos();
            let radius = (sine.powi(10) + cosine.powi(10)).powf(-0.1);
            let beam = 4.0 * (1.0 - 0.7 * (2.0 * u - 1.0).powi(4));
            points.push(dvec3(20.0 * u, 0.2 + beam * radius * sine, -4.0 * radius * cosine));
        }
    }
    Surface::nurbs(knots, points, None).unwrap()
}

fn anchor_positions(surface: &Surface) -> Vec<DVec3> {
    surface.anchors().into_iter().flatten().map(|(patch, at)| surface.patches()[patch].position(at)).collect()
}

/// With the points whose places lie within the radius of that of one point pushed along its normal, by a raised cosine.
pub fn dented(surface: &Surface, point: usize, radius: f64, push: f64) -> Surface {
    let (patch, at) = surface.anchors()[point].unwrap();
    let normal = curvature_at(&surface.patches()[patch], at).unwrap().normal;
    let places = anchor_positions(surface);
    let share = |place: &DVec3| {
        let reach = place.distance(places[point]) / radius;
        if reach < 1.0 { (std::f64::consts::FRAC_PI_2 * reach).cos().powi(2) } else { 0.0 }
    };
    surface.with_points(
        surface.points().iter().zip(&places).map(|(old, place)| old + push * share(place) * normal).collect(),
    )
}

/// The greatest distance of the faces from the truth.
pub fn distance(truth: &Surface, faces: &[Surface]) -> f64 {
    let projector = Projector::new(truth);
    faces.iter().map(|face| projector.deviation_of(face)).fold(0.0, f64::max)
}

/// The same for one face with the truth's own net, which is far quicker.
fn normal_distance(truth: &Surface, face: &Surface) -> f64 {
    let mut greatest: f64 = 0.0;
    for (patch, other) in face.patches().iter().enumerate() {
        truth.for_nodes(patch, [Rule::gauss(3); 2], |at, _, jet| {
            greatest =
                greatest.max((other.position(at) - jet.position).dot(jet.area_vector().normalize_or_zero()).abs());
        });
    }
    greatest
}

fn pointing_at(centre: DVec3, radius: f64) -> FairOptions {
    FairOptions { regions: vec![Region::new(centre, radius)], ..FairOptions::default() }
}

#[test]
fn the_gradient_of_a_normal_curvature_is_that_of_its_differences() {
    let (wave, place) = (surface("rational-wave-5x5"), (1, dvec2(0.3, 0.6)));
    let site = Site::new(&wave, place).unwrap();
    let curvature = |site: &Site| site.normal_curvature(site.net_direction(1));
    for influence in &site.influences {
        let gradient = site.normal_curvature_gradient(influence, site.net_direction(1));
        for axis in DVec3::AXES {
            let [ahead, behind] = [1e-6, -1e-6].map(|step| {
                let mut points = wave.points().to_vec();
                points[influence.point] += step * axis;
                curvature(&Site::new(&wave.with_points(points), place).unwrap())
            });
            let difference = (ahead - behind) / 2e-6;
            assert!(
                (difference - gradient.dot(axis)).abs() < 1e-6 * (1.0 + gradient.length()),
                "{difference} {gradient}"
            );
        }
    }
}

#[test]
fn a_bilge_is_no_dent() {
    let result = fair(&hull(), &FairOptions::default()).unwrap();
    assert!(result.max_deviation == 0.0 && result.dents.is_empty(), "{:?}", result.dents);
}

#[test]
fn dents_of_any_width_are_found_where_they_are_and_removed() {
    let (truth, random) = (hull(), &mut fastrand::Rng::with_seed(1));
    for radius in [0.2, 0.5, 0.9, 1.2] {
        let point = ACROSS * random.usize(6..18) + random.choice([6, 7, 18]).unwrap();
        let damaged = dented(&truth, point, radius, if random.bool() { 0.08 } else { -0.08 });
        let depth = normal_distance(&truth, &damaged);
        let result = fair(&damaged, &FairOptions::default()).unwrap();
        let left = normal_distance(&truth, &result.surface) / depth;
        let dent = &result.dents[0];
        assert!(left < 0.1 && dent.removed, "radius {radius} at {point}: {left} {:?}", result.dents);
        assert!(dent.point.distance(anchor_positions(&truth)[point]) < 0.5, "radius {radius}: {dent:?}");
        assert_near(dent.depth, depth, 0.15, "the depth");
    }
}

#[test]
fn only_the_points_of_a_region_move() {
    let (truth, point) = (hull(), ACROSS * 10 + 6);
    let damaged = dented(&dented(&truth, ACROSS * 18 + 19, 0.2, 0.05), point, 1.1, 0.05);
    let places = anchor_positions(&damaged);
    let result = fair(&damaged, &pointing_at(places[point], 1.3)).unwrap();
    for (index, (new, old)) in result.surface.points().iter().zip(damaged.points()).enumerate() {
        assert!(new == old || places[index].distance(places[point]) <= 1.3, "point {index} moved");
    }
    assert!(result.surface.points()[point].distance(truth.points()[point]) < 0.005 && result.dents[0].removed);
    let nowhere = fair(&damaged, &pointing_at(dvec3(20.0, 30.0, 0.0), 1.0)).unwrap_err();
    assert!(nowhere.to_string().contains("the nearest is"), "{nowhere}");
}

/// The hull in two faces, of which the second has more knots along their seam.
pub fn halves(whole: &Surface) -> Vec<Surface> {
    let mut halves = cut_up(whole, [&[10], &[]]);
    let net = halves[1].tensor().unwrap();
    let added: Vec<f64> =
        net.knots[1].breaks().windows(2).step_by(2).map(|span| 0.4 * span[0] + 0.6 * span[1]).collect();
    halves[1] = net.refined(halves[1].points(), [&[], &added], [0, 0]).transposed();
    halves
}

#[test]
fn a_dent_across_a_seam_goes_and_the_seam_stays_closed() {
    let (truth, point) = (hull(), ACROSS * 11 + 6);
    let damaged = halves(&dented(&truth, point, 1.1, 0.1));
    for options in [FairOptions::default(), pointing_at(anchor_positions(&truth)[point], 1.8)] {
        let mended = surfaces_of(&faired(&damaged, &options));
        let (left, joint) = (distance(&truth, &mended) / distance(&truth, &damaged), worst_joint(&mended));
        assert!(left < 0.1 && joint.gap < 1e-5 && joint.kink_degrees < 0.01, "{options:?}: {left} {joint:?}");
    }
}

#[test]
fn a_dent_in_a_trimmed_face_is_found_and_one_in_its_hole_is_not() {
    let holed = super::cad::hood_with_hole("fair-hood-true");
    let anchors = holed.anchors();
    let cut_away =
        (0..anchors.len()).filter(|&point| anchors[point].is_some_and(|(patch, at)| !holed.holds(patch, at)));
    let cut_away: Vec<usize> = cut_away.collect();
    let damaged = dented(&dented(&holed, 16 * 3 + 3, 1.0, 3.0), cut_away[cut_away.len() / 2], 1.0, 3.0);
    let found = find_dents(&[damaged], &Monitor::default()).unwrap();
    assert!(found[0].is_certain && found[0].point.distance(holed.points()[16 * 3 + 3]) < 20.0, "{found:?}");
    assert!(found.iter().all(|dent| Projector::new(&holed).distance(dent.point) < 3.0), "{found:?}");
}

#[test]
fn a_groove_across_a_narrow_strip_is_only_doubted() {
    let knots = [14, 6].map(|count| KnotVector::uniform(3, count));
    let point = |index: usize| {
        let is_groove = (5..8).contains(&(index / 6)) && (2..4).contains(&(index % 6));
        dvec3((index / 6) as f64, (index % 6) as f64, if is_groove { -0.2 } else { 0.0 })
    };
    let result =
        fair(&Surface::nurbs(knots, (0..84).map(point).collect(), None).unwrap(), &FairOptions::default()).unwrap();
    assert!(
        result.max_deviation == 0.0 && result.dents.len() == 1 && !result.dents[0].is_certain,
        "{:?}",
        result.dents
    );
}

#[test]
fn a_dent_deeper_than_the_cap_is_partly_mended_and_named() {
    let damaged = dented(&hull(), ACROSS * 10 + 6, 1.0, 0.1);
    let result = fair(&damaged, &FairOptions { max_deviation: Some(0.02), ..FairOptions::default() }).unwrap();
    assert!(result.max_deviation <= 0.02 && normal_distance(&damaged, &result.surface) <= 0.02);
    assert!(!result.dents[0].removed && result.warnings[0].contains("more than the cap"), "{:?}", result.warnings);
}

#[test]
fn the_shape_is_smoothed_when_asked_and_a_large_move_is_named() {
    let mut last = Fairness::of(&hull()).number;
    for strength in [0.3, 0.6] {
        let result = fair(&hull(), &FairOptions { strength, ..FairOptions::default() }).unwrap();
        assert!(result.fairness_after < 0.95 * last, "{strength}: {} after {last}", result.fairness_after);
        last = result.fairness_after;
        let named = Faired::notable_moves(std::slice::from_ref(&result), "m");
        let moved_there = Projector::new(&result.surface).distance(named[0].0);
        assert_near(moved_there, result.max_deviation, 0.1, &named[0].1);
    }
    let capped = fair(&hull(), &FairOptions { max_deviation: Some(0.006), ..FairOptions::default() }).unwrap();
    assert!(capped.max_deviation <= 0.006 && capped.fairness_after < capped.fairness_before);
    assert!(Faired::notable_moves(&[capped], "m").is_empty());
}

#[test]
fn a_degenerate_corner_does_not_swamp_the_fairness_number() {
    let plain = surface("fair-hood-true");
    // Both edges leave the corner along one line.
    let mut points = plain.points().to_vec();
    points[0] = points[1].midpoint(points[16]) + 1e-3 * DVec3::Z;
    let pinched = plain.with_points(points);
    let corner = curvature_at(&pinched.patches()[0], DVec2::splat(1e-4)).unwrap().mean.abs();
    assert!(corner > 1e3 * curvature_at(&plain.patches()[0], DVec2::ONE).unwrap().mean.abs(), "{corner}");
    assert!(Fairness::of(&pinched).number < 10.0, "{}", Fairness::of(&pinched).number);
    assert_eq!(fair(&pinched, &FairOptions::default()).unwrap().fairness_before, Fairness::of(&pinched).number);
}

#[test]
fn a_smoothed_spot_leaves_no_hull_less_fair() {
    let (hull, random) = (hull(), &mut fastrand::Rng::with_seed(2));
    let mut changed = 0;
    for given in [dented(&hull, ACROSS * 10 + 6, 0.2, 0.05), hull] {
        let mut places = vec![given.anchors()[ACROSS * 10 + 6].unwrap()];
        places.extend((0..6).map(|_| given.locate(dvec2(random.f64(), random.f64()) * 0.6 + 0.2)));
        for place in places {
            let options = FairOptions { spot: Some(Spot { place, gaussian: None }), ..FairOptions::default() };
            let Ok(result) = fair(&given, &options) else { continue };
            assert!(Fairness::of(&result.surface).number <= Fairness::of(&given).number, "{place:?}");
            changed += usize::from(result.max_deviation > 0.0);
        }
    }
    assert!(changed > 0);
}

fn real_model(name: &str) -> Option<Vec<Surface>> {
    Some(formats::open(shared(name)?).unwrap().document.visible_surfaces())
}

#[test]
fn no_undamaged_model_of_another_program_moves() {
    let models =
        ["models/series_60.iges", "models/npl_hull.iges", "models/vela_enave.iges"].into_iter().filter_map(shared);
    for file in ["iges", "step"].into_iter().flat_map(super::corpus::files).chain(models) {
        let results = faired(&formats::open(&file).unwrap().document.visible_surfaces(), &FairOptions::default());
        assert!(results.iter().all(|result| result.max_deviation == 0.0), "{}", file.display());
    }
}

/// The RMS change of H over the patches that differ, in standard deviations of the true H there.
fn prominence(truth: &Surface, damaged: &Surface) -> f64 {
    let mut pairs = Vec::new();
    for (old, new) in truth.patches().iter().zip(damaged.patches()).filter(|(old, new)| old.hull().ne(new.hull())) {
        for at in [0.25, 0.75].into_iter().flat_map(|u| [0.25, 0.75].map(|v| dvec2(u, v))) {
            pairs.extend(curvature_at(old, at).zip(curvature_at(new, at)).map(|(old, new)| dvec2(old.mean, new.mean)));
        }
    }
    let mean = pairs.iter().map(|pair| pair.x).sum::<f64>() / pairs.len() as f64;
    let squares: DVec2 = pairs.iter().map(|pair| dvec2(pair.y - pair.x, pair.x - mean).powf(2.0)).sum();
    (squares.x / squares.y).sqrt()
}

/// For each of 20 dents in a model's largest face, the share that is left by default, and when it is pointed at. A dent
/// that is to stand out is as shallow as it can be for that, and any other has a tenth of its radius as its depth.
fn left_of_dents(name: &str, stands_out: bool) -> Option<Vec<[f64; 2]>> {
    let truth = &real_model(name)?.into_iter().max_by_key(|face| face.points().len())?.untrimmed();
    let (net, places, random) = (truth.tensor()?, anchor_positions(truth), &mut fastrand::Rng::with_seed(1));
    let mut all = Vec::new();
    for _ in 0..2000 {
        if all.len() == 20 {
            break;
        }
        let [i, j] = net.counts().map(|count| random.usize(2..count - 2));
        let point = net.index(0, i, j);
        let steps = [net.index(0, i + 1, j), net.index(0, i, j + 1)].map(|next| places[next].distance(places[point]));
        let radius = (0.5 + 2.0 * random.f64()) * (steps[0] * steps[1]).sqrt();
        let slight = dented(truth, point, radius, 0.01 * radius);
        let slope = if stands_out { 0.01 * (3.0 / prominence(truth, &slight)).max(1.0) } else { 0.1 };
        let mut near_edge = truth.basis().boundary_points(1).into_iter().enumerate().filter(|own| own.1);
        if slope > 0.15 || near_edge.any(|(point, _)| slight.points()[point] != truth.points()[point]) {
            continue;
        }
        let damaged = dented(truth, point, radius, slope * radius);
        let left = |options| normal_distance(truth, &fair(&damaged, &options).unwrap().surface);
        let depth = normal_distance(truth, &damaged);
        all.push(
            [FairOptions::default(), pointing_at(places[point], 1.2 * radius)].map(|options| left(options) / depth),
        );
    }
    Some(all)
}

/// The table in `docs/methods.md`: how many dents go by default and when pointed at, and the most that is left then.
#[test]
fn dents_come_out_of_real_models() {
    let mut faults = Vec::new();
    for (name, stands_out, wanted, most_left) in [
        ("models/npl_hull.iges", true, [12, 12], 0.05),
        ("models/series_60.iges", true, [11, 20], 0.1),
        ("corpus/iges/geo_example_ugs.igs", true, [17, 20], 0.24),
        ("models/vela_enave.iges", false, [5, 20], 0.16),
        ("corpus/iges/hull_rhino.igs", false, [0, 2], 2.1),
    ] {
        let Some(left) = left_of_dents(name, stands_out) else { continue };
        let gone = [0, 1].map(|way| left.iter().filter(|own| own[way] <= 0.25).count());
        let worst = [0, 1].map(|way| left.iter().map(|own| own[way]).fold(0.0, f64::max));
        if gone[0] < wanted[0] || gone[1] < wanted[1] || worst[0] > 1.0 || worst[1] > most_left {
            faults.push((name, left.len(), gone, worst));
        }
    }
    assert!(faults.is_empty(), "{faults:?}");
}

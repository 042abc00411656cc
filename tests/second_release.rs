//! A program written against the second release, 4edb192. It must compile and pass as it stands.

use soapfilm::{
    Anchor, Assumptions, Cable, CableLoad, Continuity, Curvature, Curve, DVec3, Document, EdgeLoad, EdgeVerdict,
    Evaluator, FairMethod, FairOptions, Filled, FilmNet, Fitted, FrameFault, Geometry, KnotVector, Loads, Mesh,
    Monitor, NurbsNet, Object, Panel, Pattern, PatternOptions, SolveError, SolveOptions, Surface, SurfacePoint, Units,
    area, cut_patterns, fair_shells, fair_spot, fill_holes, fit_face, match_edges, open, open_assuming, open_points,
    save_pattern, save_within, solve_monitored, span_drawing, span_monitored,
};
use std::error::Error;

type Outcome = Result<(), Box<dyn Error>>;

const CORNERS: [[f64; 3]; 5] = [[0.0, 0.0, 2.0], [6.0, 0.0, 4.0], [6.0, 6.0, 2.0], [0.0, 6.0, 4.0], [0.0, 0.0, 2.0]];

fn polyline(corners: &[[f64; 3]]) -> Result<Curve, Box<dyn Error>> {
    let last = corners.len() - 1;
    let knots = [0].into_iter().chain(0..=last).chain([last]).map(|knot| knot as f64).collect();
    Ok(Curve::new(KnotVector::new(1, knots)?, corners.iter().copied().map(DVec3::from).collect(), None)?)
}

fn hood() -> Result<Surface, Box<dyn Error>> {
    let document = open(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases/fair-hood-true.soapfilm"))?.document;
    Ok(document.objects[0].surface().ok_or("no surface")?.clone())
}

#[test]
fn it_hangs_a_sail_and_cuts_its_patterns() -> Outcome {
    let edges = Object::new("edge", Geometry::Curve(polyline(&CORNERS)?)).with_cable(Cable::Sag(0.1));
    let (mut options, monitor) = (SolveOptions::default(), Monitor::default());
    (options.net, options.prestress, options.stress_ratio, options.warp) = (Some(FilmNet::Face), Some(2.0), None, None);
    let sail = span_drawing(&Document::new(Units::Metres, vec![edges]), &options, &monitor)?;
    let loads: Loads = sail.loads();
    let CableLoad { name, curve, force, greatest_force, length, sag, pulls, .. } = &loads.cables[0];
    assert!(name.starts_with("edge") && curve.points().len() > 2 && greatest_force >= force && *length > 6.0);
    assert!((sag - 0.1).abs() < 1e-3 && (pulls[0].length() / force - 1.0).abs() < 1e-3);
    let (anchors, edges): (Vec<Anchor>, &[EdgeLoad]) = (loads.anchors(), &loads.edges);
    assert!(edges.is_empty() && anchors.iter().all(|anchor| CORNERS.contains(&anchor.point.to_array())));
    assert!(anchors.iter().map(|anchor| anchor.force).sum::<DVec3>().length() < 1e-3 * force);

    let mut cutting = PatternOptions::new(2.0);
    (cutting.allowance, cutting.edge_allowance, cutting.compensation) = (0.02, Some(0.05), [0.005, 0.01]);
    (cutting.strain_limit, cutting.warp, cutting.panels) = (0.005, None, None);
    let pattern: Pattern = cut_patterns(&sail, &cutting, &monitor)?;
    assert!(
        pattern.shortfalls().is_empty() && pattern.roll_length() * cutting.roll_width > 25.0 && pattern.waste() < 1.0
    );
    let panel: &Panel = &pattern.panels()[0];
    assert!(!panel.name().is_empty() && panel.max_strain() <= 0.005);
    assert_eq!(panel.sewn_outlines().len(), panel.cut_outlines().len());

    let folder = tempfile::tempdir()?;
    save_pattern(&pattern, sail.units, folder.path().join("panels.dxf"), None)?;
    let mesh = folder.path().join("sail.obj");
    save_within(&sail, &mesh, Some(0.05))?;
    let (points, units) = open_points(&mesh)?;
    assert!(points.len() > 10 && units == Units::Metres);
    Ok(())
}

#[test]
fn it_reads_a_survey_and_says_why_a_frame_fails() -> Outcome {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("survey.csv");
    std::fs::write(&path, "0,0,2\n6,0,4\n6,6,2\n0,6,4\n")?;
    let mut assumed = Assumptions::default();
    (assumed.units, assumed.read_as, assumed.layers) = (Some(Units::Feet), None, Vec::new());
    (assumed.spline, assumed.columns) = (false, Some([0, 1, 2]));
    assert_eq!(open_assuming(&path, &assumed)?.document.units, Units::Feet);

    let monitor = Monitor::default();
    let broken = span_monitored(&[polyline(&CORNERS[..4])?], &SolveOptions::default(), &monitor);
    assert!(matches!(broken, Err(SolveError::BrokenFrame { fault: FrameFault::Gap { .. }, .. })));
    monitor.cancel();
    assert!(matches!(solve_monitored(&hood()?, &SolveOptions::default(), &monitor), Err(SolveError::Cancelled)));
    assert!(monitor.progress() < 1.0);
    Ok(())
}

#[test]
fn it_reads_and_fairs_a_surface() -> Outcome {
    let (hood, monitor) = (hood()?, Monitor::default());
    let evaluator = Evaluator::new(&hood);
    let SurfacePoint { position, normal, curvature, is_inside, .. } = evaluator.at(0.5, 0.5).ok_or("no NURBS")?;
    let curvature: Curvature = curvature.ok_or("no curvature")?;
    let [first, second] = curvature.principal();
    assert!(is_inside && normal.is_some_and(|normal| normal.distance(curvature.normal) < 1e-9));
    assert!((first * second - curvature.gaussian).abs() < 1e-9 && curvature.magnitude() >= curvature.mean.abs());
    assert!(evaluator.closest(position).position.distance(position) < 1e-6 && evaluator.edges().len() >= 4);
    let NurbsNet { knots, weights, trim, .. } = evaluator.net().ok_or("no NURBS")?;
    assert!(knots[0].count() * knots[1].count() == hood.points().len() && weights.is_none() && trim.is_empty());
    let Mesh { vertices, triangles, .. } = evaluator.mesh(0.01).ok_or("no mesh")?;
    assert!(triangles.iter().flatten().all(|&vertex| vertex < vertices.len()));

    let mut options = FairOptions::default();
    options.smooth_under = Some(1.0);
    let faired = fair_shells(std::slice::from_ref(&hood), &options, &monitor)?;
    assert!((area(&faired[0].surface) / area(&hood) - 1.0).abs() < 1e-4);
    let spot = fair_spot(&hood, position, Some(1.2 * curvature.gaussian), &FairOptions::default(), &monitor)?;
    assert!(spot.max_deviation > 0.0);
    Ok(())
}

#[test]
fn it_fits_fills_and_matches() -> Outcome {
    let monitor = Monitor::default();
    let place = |index: i32| (f64::from(index % 20), f64::from(index / 20));
    let scan: Vec<DVec3> = (0..400).map(place).map(|(x, y)| DVec3::new(x, y, 0.01 * x * y)).collect();
    let fitted = fit_face(&scan, None, &monitor)?;
    assert_eq!(fitted.strays(), 0);
    let Fitted { surface, deviations, rms_deviation, max_deviation, warning, .. } = fitted;
    assert!(
        deviations.len() == scan.len() && rms_deviation <= max_deviation && max_deviation < 1e-3 && warning.is_none()
    );

    let Filled { edges, contradictions, .. } = fill_holes(&[surface], Continuity::Position, &monitor)?.remove(0);
    let EdgeVerdict { point, continuity, gap, kink_degrees, jump, excess, .. } = edges[0].clone();
    assert!(contradictions.is_empty() && continuity == Continuity::Position && excess <= 1.0);
    assert!(point.is_finite() && [gap, kink_degrees, jump].iter().all(|figure| *figure >= 0.0));

    let square = |left: f64, right: f64| {
        let line = KnotVector::new(1, vec![0.0, 0.0, 1.0, 1.0])?;
        let corners = [[left, 0.0, 0.0], [left, 1.0, 0.0], [right, 0.0, 0.0], [right, 1.0, 0.0]];
        Surface::nurbs([line.clone(), line], corners.map(DVec3::from).to_vec(), None)
    };
    let matched = match_edges(&square(0.005, 1.0)?, &[square(-1.0, 0.0)?], Continuity::Position, &monitor)?;
    assert!((area(&matched) - 1.0).abs() < 1e-4);
    Ok(())
}

/// The other names, which only have to be there.
const _: [Cable; 2] = [Cable::Force(1.0), Cable::Length(1.0)];
const _: [Continuity; 2] = [Continuity::Tangent, Continuity::Curvature];
const _: [FrameFault; 2] = [FrameFault::Branch, FrameFault::Crossing];
const _: (FilmNet, FairMethod) = (FilmNet::Cage, FairMethod::GaussianSamples);
const _: fn(String) -> SolveError = SolveError::NoFilm;
const _: fn(std::sync::Arc<[DVec3]>) -> Geometry = Geometry::Points;
const _: fn(&EdgeLoad) -> [f64; 4] = |edge| [edge.point.x, edge.force.x, edge.length, edge.greatest];
const _: fn(EdgeLoad) -> String = |edge| edge.name;

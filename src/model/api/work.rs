//! What the subcommands do, for a program. Each takes a [`Monitor`], through which another thread can watch and cancel it.

use super::error::SolveError;
use crate::geometry::analysis::{Continuity, Projector};
use crate::geometry::surface::{Curve, Surface};
use crate::model::document::{Document, Spanning, Units};
use crate::model::formats::{Assumptions, FileError, open_scan};
use crate::model::recipes;
use crate::solve::fair::{Dent, FairOptions, Faired, FairedCurve, Spot, dents, fair_lines, fair_model, matched};
use crate::solve::film::{FilmNet, SolveOptions};
use crate::solve::intersect::Accuracy;
use crate::solve::optimise::Monitor;
use crate::solve::pattern::{Pattern, PatternOptions, cut};
use crate::solve::skin::{FillOptions, Filled, FitOptions, Fitted, divided, fill, fit, holes};
use crate::solve::solid::{self, Hydrostatics};
use glam::DVec3;
use std::path::Path;

/// The drawing with a film on each cell of its curves, before its other objects. The curves are hidden. A film that
/// misses its tolerance is an error, and the default net is a face.
///
/// ```
/// use soapfilm::{Cable, Curve, DVec3, Document, Geometry, KnotVector, Monitor, Object, PatternOptions, Units};
///
/// let corners = [[0.0, 0.0, 2.0], [6.0, 0.0, 4.0], [6.0, 6.0, 2.0], [0.0, 6.0, 4.0], [0.0, 0.0, 2.0]];
/// let knots = KnotVector::new(1, vec![0.0, 0.0, 1.0, 2.0, 3.0, 4.0, 4.0])?;
/// let edges = Object::new("edge", Geometry::Curve(Curve::new(knots, corners.map(DVec3::from).to_vec(), None)?));
/// let drawing = Document::new(Units::Metres, vec![edges.with_cable(Cable::Sag(0.1))]);
///
/// let monitor = Monitor::default();
/// let sail = soapfilm::span_drawing(&drawing, &Default::default(), &monitor)?;
/// assert_eq!(sail.loads().anchors().len(), 4);
///
/// let pattern = soapfilm::cut_patterns(&sail, &PatternOptions::new(2.0), &monitor)?;
/// assert!(pattern.panels().iter().all(|panel| panel.max_strain() < 0.005));
///
/// monitor.cancel();
/// assert!(soapfilm::cut_patterns(&sail, &PatternOptions::new(2.0), &monitor).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn span_drawing(drawing: &Document, options: &SolveOptions, monitor: &Monitor) -> Result<Document, SolveError> {
    options.check()?;
    let spanning = Spanning::of_document(drawing, options.tolerance, false)?;
    if let Some(fault) = spanning.network.faults.first() {
        return Err(fault.clone().into());
    }
    let mut document = drawing.clone();
    let options = SolveOptions { cage_by_name: options.net == Some(FilmNet::Cage), ..options.clone() };
    spanning.add_films_on_copies(&mut document, &options);
    for film in recipes::evaluate(&mut document, Some(FilmNet::Face), monitor)? {
        if let Some(shortfall) = film.result?.shortfall() {
            return Err(SolveError::NoFilm(shortfall.clone()));
        }
    }
    Ok(document)
}

/// Cuts the visible surfaces into flat panels, along the seams that the document has saved or else along the best.
/// [`span_drawing`] has an example.
pub fn cut_patterns(document: &Document, options: &PatternOptions, monitor: &Monitor) -> Result<Pattern, SolveError> {
    let mut warnings = Vec::new();
    let mut pattern = cut(&recipes::with_faces(document, &mut warnings, monitor)?.blanks().1, options, monitor)?;
    pattern.warnings.append(&mut warnings);
    Ok(pattern)
}

/// Takes out dents and noise by moving the inner control points along their normals.
pub fn fair(surface: &Surface, options: &FairOptions) -> Result<Faired, SolveError> {
    Ok(fair_shells(std::slice::from_ref(surface), options, &Monitor::default())?.remove(0))
}

/// Fairs surfaces that meet as one, with their seams. There is a result for each.
pub fn fair_shells(surfaces: &[Surface], options: &FairOptions, monitor: &Monitor) -> Result<Vec<Faired>, SolveError> {
    Ok(fair_model(
        &surfaces.iter().map(|surface| (surface.clone(), options.clone())).collect::<Vec<_>>(),
        &[],
        monitor,
    )?)
}

/// The dents in surfaces, across their seams too: the certain ones first, and then the deepest.
///
/// ```
/// use soapfilm::{FairOptions, Monitor, Region};
///
/// let hood = soapfilm::open("tests/cases/fair-hood-dented.soapfilm")?.document.objects.remove(0);
/// let hood = hood.surface().ok_or("no surface")?.clone();
/// let monitor = Monitor::default();
/// let dents = soapfilm::find_dents(std::slice::from_ref(&hood), &monitor)?;
/// assert_eq!(dents.len(), 2);
///
/// let mut options = FairOptions::default();
/// options.regions = vec![Region::new(dents[0].point, dents[0].radius)];
/// let mended = soapfilm::fair(&hood, &options)?.surface;
/// assert_eq!(soapfilm::find_dents(&[mended], &monitor)?.len(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn find_dents(surfaces: &[Surface], monitor: &Monitor) -> Result<Vec<Dent>, SolveError> {
    let orders: Vec<_> = surfaces.iter().map(|surface| (surface.clone(), FairOptions::default())).collect();
    Ok(dents(&orders, monitor)?.into_iter().map(|found| found.dent).collect())
}

/// Takes the dents and the noise out of curves. With a `max_deviation` or a `strength` above zero, it evens out their
/// curvature too. Of the other options, `hold` and `regions` count. There is a result for each.
pub fn fair_curves(curves: &[Curve], options: &FairOptions, monitor: &Monitor) -> Result<Vec<FairedCurve>, SolveError> {
    Ok(fair_lines(&curves.iter().map(|curve| (curve.clone(), options.clone())).collect::<Vec<_>>(), monitor)?)
}

/// Changes K only around the point of the surface that is nearest to `near`: to the `gaussian` curvature, or else to the
/// mean of that around it.
///
/// ```
/// use soapfilm::{Evaluator, Monitor};
///
/// let hood = soapfilm::open("tests/cases/fair-hood-true.soapfilm")?.document.objects.remove(0);
/// let hood = hood.surface().ok_or("no surface")?;
/// let middle = Evaluator::new(hood).at(0.5, 0.5).ok_or("no NURBS")?;
/// let wanted = 1.2 * middle.curvature.ok_or("no curvature")?.gaussian;
///
/// let faired = soapfilm::fair_spot(hood, middle.position, Some(wanted), &Default::default(), &Monitor::default())?;
/// let found = Evaluator::new(&faired.surface).at(0.5, 0.5).and_then(|point| point.curvature).ok_or("no curvature")?;
/// assert!((found.gaussian / wanted - 1.0).abs() < 0.01);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn fair_spot(
    surface: &Surface,
    near: DVec3,
    gaussian: Option<f64>,
    options: &FairOptions,
    monitor: &Monitor,
) -> Result<Faired, SolveError> {
    if !near.is_finite() || gaussian.is_some_and(|gaussian| !gaussian.is_finite()) {
        return Err(SolveError::Unsuitable("the spot and its curvature must be finite".into()));
    }
    let found = Projector::new(surface).closest(near);
    let options = FairOptions { spot: Some(Spot { place: (found.patch, found.at), gaussian }), ..options.clone() };
    Ok(fair_model(&[(surface.clone(), options)], &[], monitor)?.remove(0))
}

/// Moves a surface as little as it takes for its edges to meet the `neighbours` that they are near, adding knots if need be.
pub fn match_edges(
    surface: &Surface,
    neighbours: &[Surface],
    continuity: Continuity,
    monitor: &Monitor,
) -> Result<Surface, SolveError> {
    Ok(matched(surface, &[], neighbours, continuity, monitor)?.0)
}

/// A face for each loop of open edges, but for the outline of a shell that has several loops, or is flat. A hole
/// that a knuckle runs across gets a face on each side of that.
pub fn fill_holes(surfaces: &[Surface], continuity: Continuity, monitor: &Monitor) -> Result<Vec<Filled>, SolveError> {
    let mut fills = Vec::new();
    for hole in holes(surfaces).0.into_iter().filter(|hole| !hole.is_outer) {
        let wanted = vec![continuity; hole.edges.len()];
        match divided(&hole, surfaces, &wanted) {
            None => fills.push(fill(&hole, surfaces, &wanted, &FillOptions::default(), monitor)?),
            Some(pieces) => {
                for piece in pieces {
                    fills.push(fill(&piece.hole, &piece.surfaces, &piece.wanted, &FillOptions::default(), monitor)?);
                }
            }
        }
    }
    Ok(fills)
}

/// One fair face through points in any order: within the `tolerance`, or else as near as their noise calls for.
///
/// ```
/// use soapfilm::{Continuity, DVec3, Monitor};
///
/// let place = |index: i32| (f64::from(index % 20), f64::from(index / 20));
/// let mut scan: Vec<DVec3> = (0..400).map(place).map(|(x, y)| DVec3::new(x, y, 0.01 * x * y)).collect();
/// scan[210].z += 2.0;
///
/// let fitted = soapfilm::fit_face(&scan, None, &Monitor::default())?;
/// assert!(fitted.strays() == 1 && fitted.max_deviation < 1e-3);
///
/// // Its outline is a loop of open edges.
/// let lids = soapfilm::fill_holes(&[fitted.surface], Continuity::Position, &Monitor::default())?;
/// assert_eq!(lids.len(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn fit_face(points: &[DVec3], tolerance: Option<f64>, monitor: &Monitor) -> Result<Fitted, SolveError> {
    Ok(fit(points, FitOptions { tolerance, keeps_holes: false }, monitor)?)
}

/// Reads what `soapfilm fit` reads: rows of points, a mesh's vertices, or sections. A file that states no unit is in metres.
pub fn open_points(path: impl AsRef<Path>) -> Result<(Vec<DVec3>, Units), FileError> {
    let document = open_scan(path.as_ref(), &Assumptions::default())?.document;
    Ok((document.visible().flat_map(|object| object.geometry().data_points()).collect(), document.units))
}

/// How a hull floats with its waterline at the height `level`. Its deck may be open, and a half hull counts with its
/// mirror image.
pub fn hydrostatics(hull: &[Surface], level: f64, monitor: &Monitor) -> Result<Hydrostatics, SolveError> {
    if !level.is_finite() {
        return Err(SolveError::Unsuitable("the waterline must be finite".into()));
    }
    Ok(solid::hydrostatics(hull, level, Accuracy::Full, monitor)?)
}

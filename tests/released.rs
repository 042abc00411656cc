//! A program written against the first release, 9cb66a4. It must compile and pass as it stands.

use soapfilm::{
    Curve, DVec3, Document, FairMethod, FairOptions, Faired, FileError, Geometry, GeometryError, Hold, KnotVector,
    Method, Object, Opened, Scheme, Solution, SolveError, SolveOptions, Surface, Units, area, fair, open,
    run_command_line, save, solve, span,
};
use std::error::Error;

const CORNERS: [[f64; 3]; 4] = [[0.0, 0.0, 0.0], [0.0, 1.0, 1.0], [1.0, 0.0, 1.0], [1.0, 1.0, 0.0]];
/// Schwarz's surface on four edges of a regular tetrahedron.
const AREA: f64 = 1.279261571;

fn bilinear() -> Result<Surface, GeometryError> {
    let line = KnotVector::new(1, vec![0.0, 0.0, 1.0, 1.0])?;
    assert_eq!((line.degree(), line.knots().len(), line.count(), line.domain()), (1, 4, 2, [0.0, 1.0]));
    Surface::nurbs([line.clone(), line], CORNERS.map(DVec3::from).to_vec(), None)
}

#[test]
fn it_solves_spans_and_fairs() -> Result<(), Box<dyn Error>> {
    let mut options = SolveOptions::default();
    (options.method, options.tolerance, options.mean_curvature) = (Method::Minimal, Some(1e-4), 0.0);
    (options.keep_net, options.keep_pieces) = (false, false);
    let Solution { surface, shortfall, iterations, error_estimate, warnings, .. } = solve(&bilinear()?, &options)?;
    assert!(shortfall.is_none() && iterations > 0 && error_estimate < Some(1e-4) && warnings.is_empty());
    assert!((area(&surface) - AREA).abs() < 1e-6);

    let knots = KnotVector::new(1, vec![0.0, 0.0, 1.0, 2.0, 3.0, 4.0, 4.0])?;
    let frame = Curve::new(knots, [0, 1, 3, 2, 0].map(|corner| DVec3::from(CORNERS[corner])).to_vec(), None)?;
    assert!(frame.weights().is_none() && frame.points().len() == frame.knots().count());
    assert_eq!(frame.position(0.5), frame.derivatives(0.5)[0]);
    assert!((area(&span(&[frame], &options)?.surface) - AREA).abs() < 1e-6);
    assert!(matches!(span(&[], &options), Err(SolveError::Unsuitable(_))));

    let mut options = FairOptions::default();
    (options.method, options.hold) = (FairMethod::Variation, Hold::Tangent);
    (options.max_deviation, options.strength) = (Some(1e-3), 0.0);
    let Faired { surface: faired, max_deviation, fairness_before, fairness_after, .. } = fair(&surface, &options)?;
    assert!(max_deviation <= 1e-3 && fairness_after <= fairness_before);
    assert_eq!(faired.points().len(), surface.points().len());
    Ok(())
}

#[test]
fn it_saves_and_opens() -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("patch.soapfilm");
    let object = Object::new("patch", Geometry::Surface(bilinear()?));
    let warnings: Vec<String> = save(&Document::new(Units::Metres, vec![object]), &path)?;
    let Opened { document, warnings: more, .. } = open(&path)?;
    assert!(warnings.is_empty() && more.is_empty());
    assert_eq!((document.units.symbol(), document.units.millimetres()), ("m", 1000.0));
    let object = &document.objects[0];
    assert!(object.name == "patch" && object.curve().is_none() && object.surface() == Some(&bilinear()?));
    assert!(matches!(object.geometry(), Geometry::Surface(_)));
    let missing: Option<FileError> = open(folder.path().join("missing")).err();
    assert!(missing.is_some_and(|error| error.to_string().contains("missing")));
    Ok(())
}

/// The other names, which only have to be there.
const _: fn() -> std::process::ExitCode = run_command_line;
const _: [Method; 5] = [Method::Dirichlet, Method::Bending, Method::QuasiHarmonic, Method::Coons, Method::Piecewise];
const _: [FairMethod; 2] = [FairMethod::Gaussian, FairMethod::Bending];
const _: [Hold; 2] = [Hold::Position, Hold::Curvature];
const _: [Scheme; 2] = [Scheme::Smooth, Scheme::RationalBicubic];

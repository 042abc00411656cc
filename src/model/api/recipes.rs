//! Derived shapes, for a program.

use super::error::SolveError;
use crate::model::document::{Document, Takes, Tools};
use crate::model::recipes::{self, Evaluated, operation_named};
use crate::solve::film::FilmNet;
use crate::solve::optimise::Monitor;

/// Makes anew every derived shape whose inputs have changed, as the window and the command line do. Returns warnings.
/// If a shape cannot be made, it stays as it was, the others are still made, and the error says why.
///
/// ```
/// use soapfilm::{Curve, DVec3, Geometry, Monitor};
///
/// let mut document = soapfilm::open("tests/shapes/chain.soapfilm")?.document;
/// let film_area = |document: &soapfilm::Document| document.objects[0].surface().map(soapfilm::area);
/// let before = film_area(&document);
///
/// let object = document.objects.iter_mut().find(|object| object.name == "Outline").ok_or("no outline")?;
/// let old = object.curve().ok_or("no curve")?;
/// let wider: Vec<DVec3> = old.points().iter().map(|point| point * DVec3::new(1.1, 1.0, 1.0)).collect();
/// object.set_geometry(Geometry::Curve(Curve::new(old.knots().clone(), wider, None)?));
///
/// soapfilm::evaluate(&mut document, &Monitor::default())?;
/// assert!(film_area(&document) > before);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn evaluate(document: &mut Document, monitor: &Monitor) -> Result<Vec<String>, SolveError> {
    let evaluated = recipes::evaluate(document, Some(FilmNet::Face), monitor)?;
    let warnings = evaluated.iter().flat_map(Evaluated::remarks).collect();
    for object in evaluated {
        object.result?;
    }
    Ok(warnings)
}

/// Adds what the subcommand of this name, such as `"loft"`, makes of the visible objects, and hides those. Each setting is
/// a flag without its dashes and a value, such as `("tolerance", "0.001")` or `("closed", "true")`. `"rail"` and
/// `"with"` each name objects of the document itself. Returns warnings.
/// After an error, the document is as it was.
pub fn apply(
    document: &mut Document,
    operation: &str,
    settings: &[(&str, &str)],
    monitor: &Monitor,
) -> Result<Vec<String>, SolveError> {
    let name = operation;
    let operation = operation_named(name).filter(|operation| operation.takes != Takes::Edges);
    let operation =
        operation.ok_or_else(|| SolveError::Unsuitable(format!("{name:?} is no operation on whole objects")))?;
    let is_known = |key: &str| {
        operation.parameters.iter().any(|known| known.name == key) || operation.tools.map(Tools::flag) == Some(key)
    };
    if let Some((key, _)) = settings.iter().find(|(key, _)| !is_known(key)) {
        return Err(SolveError::Unsuitable(format!("{name} has no setting {key:?}")));
    }
    let mut values = Vec::new();
    for parameter in operation.parameters {
        let texts: Vec<&str> =
            settings.iter().filter(|(key, _)| *key == parameter.name).map(|(_, text)| *text).collect();
        let value = match texts[..] {
            [] => parameter.default_value().ok_or("it must be stated".into()),
            _ => parameter.parse(&texts.join(";"), None),
        };
        values.push(value.map_err(|reason| SolveError::Unsuitable(format!("{}: {reason}", parameter.name)))?);
    }
    let mut changed = document.clone();
    let named = settings.iter().filter(|(key, _)| ["rail", "with"].contains(key));
    let mut tools: Vec<_> =
        named.map(|(_, name)| recipes::objects_named(document, name, operation)).collect::<Result<_, _>>()?;
    if operation.tools == Some(Tools::Cutters) && tools.len() > 1 {
        tools = vec![tools.concat()];
    }
    recipes::replace_inputs(&mut changed, operation, &values, tools)?;
    let warnings = evaluate(&mut changed, monitor)?;
    *document = changed;
    Ok(warnings)
}

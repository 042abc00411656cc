//! The JSON of NURBS-Python (geomdl).

use super::Fault;
use super::bodies::FoundFaces;
use super::import::{Import, MAX_DEPTH, telling_weights};
use super::json::Node;
use crate::geometry::brep::FacePlan;
use crate::geometry::spline::KnotVector;
use crate::geometry::surface::{Curve, Ends, Surface};
use crate::model::document::Geometry;
use glam::{DAffine3, DVec3};
use serde_json::Value;

pub fn read(value: &Value, import: &mut Import) -> Result<(), Fault> {
    let root = Node::root(value);
    let shape = root.get("shape")?;
    let (kind, data) = (shape.get("type")?, shape.get("data")?);
    let name = |node: &Node| node.value.get("name").and_then(Value::as_str).unwrap_or_default().to_string();
    match kind.text()? {
        "curve" => data.one_or_more(|node| import.add_curves(&name(node), [curve(node)?], DAffine3::IDENTITY)),
        "surface" => data.one_or_more(|node| {
            let ((points, weights), name) = (control_points(node)?, name(node));
            let knots = [knots(node, "degree_u", "knotvector_u")?, knots(node, "degree_v", "knotvector_v")?];
            if [node.get("size_u")?.whole()?, node.get("size_v")?.whole()?] != knots.each_ref().map(KnotVector::count) {
                return Err(node.fault("size_u and size_v do not fit the knots and degrees"));
            }
            let surface = Surface::nurbs(knots, points, weights).map_err(|error| node.fault(error))?;
            let Some(trims) = node.optional("trims") else {
                return import.add(&name, Geometry::Surface(surface), DAffine3::IDENTITY);
            };
            // A trim takes away what it encloses, unless it is reversed.
            let is_hole = |trim: &Node| trim.value.get("reversed").is_none_or(|flag| *flag == 0 || *flag == false);
            let loops = trims.get("data")?.one_or_more(|trim| Ok((flat_curves(trim, 0)?, is_hole(trim))))?;
            let plan = FacePlan::in_parameters(surface, &loops).map_err(Fault::from);
            FoundFaces::add_single(&name, node.to_string(), plan, import)
        }),
        _ => Err(kind.fault("only curves and surfaces can be read")),
    }
    .map(drop)
}

fn knots(node: &Node, degree: &str, knots: &str) -> Result<KnotVector, Fault> {
    let list = node.get(knots)?;
    KnotVector::new(node.get(degree)?.whole()?, list.numbers()?).map_err(|error| list.fault(error))
}

fn point(node: &Node) -> Result<DVec3, Fault> {
    match node.numbers()?[..] {
        [x, y] => Ok(DVec3::new(x, y, 0.0)),
        [x, y, z] => Ok(DVec3::new(x, y, z)),
        _ => Err(node.fault("expected a point of two or three coordinates")),
    }
}

fn control_points(node: &Node) -> Result<(Vec<DVec3>, Option<Vec<f64>>), Fault> {
    let net = node.get("control_points")?;
    // The points may stand by themselves, and in one list or in a list of rows.
    let list = if net.value.is_array() { node.get("control_points")? } else { net.get("points")? };
    let has_rows = list.value[0][0].is_array();
    let points = if has_rows { list.list(|row| row.list(point))?.concat() } else { list.list(point)? };
    let weights = |list: Node| {
        if list.value[0].is_array() { Ok(list.list(|row| row.numbers())?.concat()) } else { list.numbers() }
    };
    let given = net.value.is_object().then(|| net.optional("weights")).flatten();
    Ok((points, given.map(weights).transpose()?.and_then(telling_weights)))
}

fn curve(node: &Node) -> Result<Curve, Fault> {
    let (points, weights) = control_points(node)?;
    Curve::new(knots(node, "degree", "knotvector")?, points, weights).map_err(|error| node.fault(error))
}

fn flat_curves(node: &Node, depth: usize) -> Result<Vec<Curve>, Fault> {
    match (node.optional("data"), node.optional("points")) {
        (Some(parts), _) if depth < MAX_DEPTH => Ok(parts.one_or_more(|part| flat_curves(part, depth + 1))?.concat()),
        (_, Some(points)) => {
            Ok(vec![Curve::through(&points.list(point)?, Ends::Open([None; 2])).map_err(|error| node.fault(error))?])
        }
        _ => Ok(vec![curve(node)?]),
    }
}

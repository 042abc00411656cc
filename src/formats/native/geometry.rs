//! The keys that hold each kind of curve and surface.

use crate::basis::KnotVector;
use crate::document::Geometry;
use crate::formats::Fault;
use crate::formats::json::Node;
use crate::solve::fill_unknown;
use crate::surface::{Curve, Net, Surface};
use glam::DVec3;
use serde_json::{Value, json};

/// `other_keys` are those that the caller reads from the same object.
pub fn read(node: &Node, other_keys: &[&str], warnings: &mut Vec<String>) -> Result<Geometry, Fault> {
    let kind = node.get("kind")?;
    let spline_keys: &[&str] = &["degree", "knots", "weights"];
    let (geometry, keys) = match kind.text()? {
        "nurbs" => (Geometry::Surface(read_nurbs(node)?), spline_keys),
        "curve" => (Geometry::Curve(read_curve(node)?), spline_keys),
        other => return Err(kind.fault(format!("{other:?} is none of nurbs and curve"))),
    };
    node.warn_of_other_keys(&[&["kind", "points"], keys, other_keys], warnings);
    Ok(geometry)
}

fn read_knots(node: &Node, degree: usize, count: usize) -> Result<KnotVector, Fault> {
    let knots = node.numbers()?;
    if count <= degree {
        return Err(node.fault(format!("degree {degree} needs at least {} points, but there are {count}", degree + 1)));
    }
    if knots.len() != count + degree + 1 {
        let needed = count + degree + 1;
        return Err(node.fault(format!("{count} points of degree {degree} need {needed} knots, but there are {}", knots.len())));
    }
    KnotVector::new(degree, knots).map_err(|error| node.fault(error))
}

fn read_curve(node: &Node) -> Result<Curve, Fault> {
    let points = node.get("points")?.list(|item| item.point())?;
    let knots = read_knots(&node.get("knots")?, node.get("degree")?.whole()?, points.len())?;
    let weights = node.optional("weights").map(|weights| weights.numbers()).transpose()?;
    Curve::new(knots, points, weights).map_err(|error| node.fault(error))
}

/// Reads rows whose lengths `length_of` gives. Only inner entries may be null.
fn read_rows<T>(
    node: &Node,
    rows: usize,
    length_of: impl Fn(usize) -> usize,
    read: impl Fn(&Node) -> Result<T, Fault>,
) -> Result<Vec<Option<T>>, Fault> {
    let mut index = 0;
    let values = node.list(|row| {
        let (entries, length) = (row.list(|item| item.nullable(&read))?, length_of(index));
        if index < rows && entries.len() != length {
            return Err(row.fault(format!("the row has {} entries, but needs {length}", entries.len())));
        }
        let outer = |j: usize| index == 0 || index + 1 == rows || j == 0 || j + 1 == length;
        if let Some(j) = (0..entries.len()).find(|&j| entries[j].is_none() && outer(j)) {
            return Err(Fault(format!("{row}[{j}]: only an interior entry may be null, and this one is on the boundary")));
        }
        index += 1;
        Ok(entries)
    })?;
    if values.len() != rows {
        return Err(node.fault(format!("there are {} rows, but {rows} are needed", values.len())));
    }
    Ok(values.into_iter().flatten().collect())
}

fn read_nurbs(node: &Node) -> Result<Surface, Fault> {
    let degree: [usize; 2] = node.get("degree")?.array("two degrees [p, q]", |item| item.whole())?;
    let grid = node.get("points")?;
    let length = |value: &Value| value.as_array().map_or(0, Vec::len);
    let counts = [length(grid.value), length(&grid.value[0])];
    let points = read_rows(&grid, counts[0], |_| counts[1], |item| item.point())?;
    let mut axis = 0;
    let knots: [KnotVector; 2] = node.get("knots")?.array("two knot vectors [u, v]", |item| {
        axis += 1;
        read_knots(item, degree[axis - 1], counts[axis - 1])
    })?;
    let weights = node.optional("weights").map(|rows| read_rows(&rows, counts[0], |_| counts[1], |item| item.number())).transpose()?;
    let weights = weights.map(|weights| blend_weights(&weights, counts));
    complete(node, &points, |points| Surface::nurbs(knots, points, weights))
}

/// A Coons blend of the logarithms: always positive, and w[i][0]·w[0][j]/w[0][0] where that fits.
fn blend_weights(weights: &[Option<f64>], [rows, columns]: [usize; 2]) -> Vec<f64> {
    // A weight that is not positive is reported at its own place, later.
    let log = |i: usize, j: usize| weights[i * columns + j].filter(|&weight| weight > 0.0).map_or(0.0, f64::ln);
    let blend = |i: usize, j: usize| {
        let (u, v) = (i as f64 / (rows - 1) as f64, j as f64 / (columns - 1) as f64);
        let along_u = |j| (1.0 - u) * log(0, j) + u * log(rows - 1, j);
        (along_u(j) + (1.0 - v) * (log(i, 0) - along_u(0)) + v * (log(i, columns - 1) - along_u(columns - 1))).exp()
    };
    weights.iter().enumerate().map(|(index, weight)| weight.unwrap_or_else(|| blend(index / columns, index % columns))).collect()
}

/// Builds a surface and places its unknown points.
fn complete(
    node: &Node,
    points: &[Option<DVec3>],
    build: impl FnOnce(Vec<DVec3>) -> Result<Surface, crate::basis::GeometryError>,
) -> Result<Surface, Fault> {
    let stand_in = points.iter().flatten().next().copied().unwrap_or_default();
    let surface = build(points.iter().map(|point| point.unwrap_or(stand_in)).collect()).map_err(|error| node.fault(error))?;
    let known: Vec<bool> = points.iter().map(Option::is_some).collect();
    if known.contains(&false) { fill_unknown(&surface, &known).map_err(|error| node.fault(error)) } else { Ok(surface) }
}

/// Adds the geometry's keys to `object`.
pub fn write(geometry: &Geometry, object: &mut Value) {
    let list = |points: &[DVec3]| points.iter().map(|point| json!(point.to_array())).collect::<Value>();
    match geometry {
        Geometry::Curve(curve) => {
            object["degree"] = json!(curve.knots().degree());
            object["knots"] = json!(curve.knots().knots());
            object["points"] = list(curve.points());
            if let Some(weights) = curve.weights() {
                object["weights"] = json!(weights);
            }
        }
        Geometry::Surface(surface) => match surface.net() {
            Net::Tensor(net) => {
                let columns = net.counts()[1];
                object["degree"] = json!(net.degree());
                object["knots"] = json!(net.knots.each_ref().map(KnotVector::knots));
                object["points"] = surface.points().chunks(columns).map(list).collect();
                if let Some(weights) = &net.weights {
                    object["weights"] = weights.chunks(columns).collect();
                }
            }
        },
    }
}

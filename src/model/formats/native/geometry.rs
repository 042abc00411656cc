//! The keys that hold each kind of curve and surface.

use crate::geometry::spline::KnotVector;
use crate::geometry::surface::{Cage, Curve, MeshNet, Net, Scheme, Surface, blend_weights};
use crate::model::document::Geometry;
use crate::model::formats::Fault;
use crate::model::formats::json::Node;
use crate::solve::classic::fill_unknown;
use glam::DVec3;
use serde::Deserialize;
use serde_json::{Value, json};

/// `other_keys` are those that the caller reads from the same object.
pub fn read(node: &Node, other_keys: &[&str], warnings: &mut Vec<String>) -> Result<Geometry, Fault> {
    let kind = node.get("kind")?;
    let spline_keys: &[&str] = &["degree", "knots", "weights"];
    let (geometry, keys) = match kind.text()? {
        "nurbs" => (Geometry::Surface(read_nurbs(node)?), spline_keys),
        "curve" => (Geometry::Curve(read_curve(node)?), spline_keys),
        "triangle" => (Geometry::Surface(read_triangle(node)?), &["degree"][..]),
        "mesh" => {
            (Geometry::Surface(read_mesh(node)?), &["faces", "scheme", "corners", "corner_angles", "creases"][..])
        }
        "points" => (read_points(node)?, &[][..]),
        other => return Err(kind.fault(format!("{other:?} is none of nurbs, triangle, mesh, curve and points"))),
    };
    node.warn_of_other_keys(&[&["kind", "points"], keys, other_keys], warnings);
    Ok(geometry)
}

fn read_points(node: &Node) -> Result<Geometry, Fault> {
    let points = node.get("points")?.list(|item| item.point())?;
    if points.is_empty() {
        return Err(node.fault("expected at least one point"));
    }
    Geometry::of_points(points).map_err(|error| node.fault(error))
}

fn read_knots(node: &Node, degree: usize, count: usize) -> Result<KnotVector, Fault> {
    let knots = node.numbers()?;
    if count <= degree {
        return Err(node.fault(format!("degree {degree} needs at least {} points, but there are {count}", degree + 1)));
    }
    if knots.len() != count + degree + 1 {
        let needed = count + degree + 1;
        return Err(
            node.fault(format!("{count} points of degree {degree} need {needed} knots, but there are {}", knots.len()))
        );
    }
    KnotVector::new(degree, knots).map_err(|error| node.fault(error))
}

pub fn read_curve(node: &Node) -> Result<Curve, Fault> {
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
            return Err(Fault(format!(
                "{row}[{j}]: only an interior entry may be null, and this one is on the boundary"
            )));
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
    let weights = node
        .optional("weights")
        .map(|rows| read_rows(&rows, counts[0], |_| counts[1], |item| item.number()))
        .transpose()?;
    let weights = weights.map(|weights| blend_weights(&weights, counts));
    complete(node, &points, |points| Surface::nurbs(knots, points, weights))
}

fn read_triangle(node: &Node) -> Result<Surface, Fault> {
    let degree = node.get("degree")?.whole()?;
    let points =
        read_rows(&node.get("points")?, degree + 1, |row| (degree + 1).saturating_sub(row), |item| item.point())?;
    complete(node, &points, |points| Surface::triangle(degree, points))
}

fn read_mesh(node: &Node) -> Result<Surface, Fault> {
    let indices = |list: &Node| list.list(|item| item.whole());
    let points = node.get("points")?.list(|item| item.nullable(|item| item.point()))?;
    let corners = node.optional("corners").map(|list| indices(&list)).transpose()?;
    let cage = Cage::new(points.len(), &node.get("faces")?.list(indices)?, corners.as_deref())
        .map_err(|error| node.fault(error))?;
    if let Some(index) = (0..points.len()).find(|&index| points[index].is_none() && cage.is_on_boundary(index)) {
        return Err(Fault(format!(
            "{node}.points[{index}]: only an interior entry may be null, and this one is on the boundary"
        )));
    }
    let scheme = node
        .optional("scheme")
        .map(|name| Scheme::deserialize(name.value).map_err(|error| name.fault(error)))
        .transpose()?;
    let read_angle = |item: &Node| match item.array("[corner, degrees]", |part| part.whole())? {
        [corner, angle @ (1..=179 | 181..=359)]
            if corner < points.len() && cage.is_corner(corner) && cage.valence(corner) > 1 =>
        {
            Ok((corner, angle as u16))
        }
        _ => Err(item.fault("expected a corner of several faces, and an angle from 1 to 359 other than 180")),
    };
    let angles = node.optional("corner_angles").map(|list| list.list(read_angle)).transpose()?;
    let creases = node.optional("creases").map(|list| list.list(|pair| pair.array("two points", |item| item.whole())));
    let creases: Vec<[usize; 2]> = creases.transpose()?.unwrap_or_default();
    let surface = complete(node, &points, |points| {
        let mut net = MeshNet::new(cage, scheme.unwrap_or_default(), &points)?;
        net.openings.extend(angles.unwrap_or_default());
        net.checked_surface(points)?.with_creases(creases.iter().copied())
    })?;
    if surface.mesh_net().is_some_and(|net| net.creases.len() != creases.len()) {
        return Err(node.fault(
            "each crease must be an inner edge, be named once, and lead on to another crease or to the boundary",
        ));
    }
    Ok(surface)
}

/// Builds a surface and places its unknown points.
fn complete(
    node: &Node,
    points: &[Option<DVec3>],
    build: impl FnOnce(Vec<DVec3>) -> Result<Surface, crate::geometry::spline::GeometryError>,
) -> Result<Surface, Fault> {
    let stand_in = points.iter().flatten().next().copied().unwrap_or_default();
    let surface =
        build(points.iter().map(|point| point.unwrap_or(stand_in)).collect()).map_err(|error| node.fault(error))?;
    let known: Vec<bool> = points.iter().map(Option::is_some).collect();
    if known.contains(&false) { fill_unknown(&surface, &known).map_err(|error| node.fault(error)) } else { Ok(surface) }
}

/// Adds the geometry's keys to `object`.
pub fn write(geometry: &Geometry, object: &mut Value) {
    let list = |points: &[DVec3]| points.iter().map(|point| json!(point.to_array())).collect::<Value>();
    match geometry {
        Geometry::Points(points) => object["points"] = list(points),
        Geometry::Curve(curve) => {
            // The reader refuses a control point that has no part in the curve.
            let (knots, kept) = curve.knots().without_empty_functions();
            object["degree"] = json!(knots.degree());
            object["knots"] = json!(knots.knots());
            object["points"] = kept.iter().map(|&index| json!(curve.points()[index].to_array())).collect();
            if let Some(weights) = curve.weights() {
                object["weights"] = kept.iter().map(|&index| weights[index]).collect();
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
            Net::Triangle(net) => {
                object["degree"] = json!(net.degree);
                object["points"] = (0..=net.degree)
                    .map(|i| list(&surface.points()[net.index(i, 0)..=net.index(i, net.degree - i)]))
                    .collect();
            }
            Net::Mesh(net) => {
                object["scheme"] = json!(net.scheme);
                object["points"] = list(surface.points());
                object["faces"] = net.cage.faces().collect();
                object["corners"] = json!(net.cage.corners());
                if !net.creases.is_empty() {
                    object["creases"] = json!(net.creases);
                }
                if !net.openings.is_empty() {
                    object["corner_angles"] = net.openings.iter().map(|pair| json!(pair)).collect();
                }
            }
        },
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::document::{Document, Object, Units};
    use crate::model::formats;

    #[test]
    fn a_curve_whose_tiny_span_was_rounded_away_opens_again() {
        let knots = KnotVector::new(2, vec![0.0, 0.0, 0.0, 1e-17, 1.0, 1.0, 1.0]).unwrap();
        let points = vec![DVec3::ZERO, 1e-17 * DVec3::X, DVec3::X, DVec3::ONE];
        let curve = Curve::new(knots, points, Some(vec![1.0, 1.0, 0.5, 2.0])).unwrap().on_domain([6.0, 7.0]);
        assert_eq!(curve.knots().knots()[..4], [6.0; 4]);
        let document = Document::new(Units::Metres, vec![Object::new("edge", Geometry::Curve(curve.clone()))]);
        let bytes = formats::write(&document, "soapfilm", None, &mut Vec::new()).unwrap();
        let opened = formats::read(&bytes, Default::default()).unwrap().document;
        for t in [6.0, 6.3, 7.0] {
            assert!(opened.objects[0].curve().unwrap().position(t).distance(curve.position(t)) < 1e-14);
        }
    }
}

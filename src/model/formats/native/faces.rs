//! What version 2 adds: trims, the edges that faces share, and parts.

use super::geometry;
use crate::geometry::surface::{Curve, EdgeKey, Surface, Trim, TrimEdge};
use crate::model::document::{Geometry, Object, ObjectId, Part};
use crate::model::formats::Fault;
use crate::model::formats::json::Node;
use serde_json::{Value, json};
use std::collections::HashMap;
use std::sync::Arc;

/// A curve of the chart may stray this far from the unit square, as its control points do. Any further is no trim.
const FARTHEST_FROM_CHART: f64 = 1e6;
/// The ends of two edges must agree in the chart to this.
const CLOSED: f64 = 1e-6;

/// The document's lists of edges and of parts, which objects refer to by number.
#[derive(Default)]
pub struct Tables {
    edges: Vec<Arc<Curve>>,
    parts: Vec<Part>,
    edge_numbers: HashMap<EdgeKey, usize>,
    part_numbers: HashMap<ObjectId, usize>,
}

fn read_curve(node: &Node, other_keys: &[&str], warnings: &mut Vec<String>) -> Result<Curve, Fault> {
    node.warn_of_other_keys(&[&["degree", "knots", "points", "weights"], other_keys], warnings);
    let curve = geometry::read_curve(node)?;
    if curve.knots().is_clamped() { Ok(curve) } else { Err(node.fault("the knots of an edge must be clamped")) }
}

fn entry<'t, T>(table: &'t [T], number: &Node) -> Result<&'t T, Fault> {
    table.get(number.whole()?).ok_or_else(|| number.fault(format!("there are only {}", table.len())))
}

fn written(curve: &Curve) -> Value {
    let mut value = json!({});
    geometry::write(&Geometry::Curve(curve.clone()), &mut value);
    value
}

impl Tables {
    pub fn read(root: &Node, warnings: &mut Vec<String>) -> Result<Self, Fault> {
        let mut tables = Self::default();
        if let Some(edges) = root.optional("edges") {
            tables.edges = edges.list(|edge| read_curve(edge, &[], warnings).map(Arc::new))?;
        }
        if let Some(parts) = root.optional("parts") {
            tables.parts = parts.list(|part| Ok(Part::new(part.get("name")?.text()?)))?;
        }
        Ok(tables)
    }

    /// Gives the object its `part` and its `trim`.
    pub fn complete(&self, node: &Node, object: &mut Object, warnings: &mut Vec<String>) -> Result<(), Fault> {
        if let Some(number) = node.optional("part") {
            object.part = Some(entry(&self.parts, &number)?.clone());
        }
        let Some(trim) = node.optional("trim") else { return Ok(()) };
        let surface = object.surface().filter(|surface| surface.tensor().is_some());
        let surface = surface.ok_or_else(|| trim.fault("only a nurbs can be trimmed"))?;
        trim.warn_of_other_keys(&[&["tolerance", "loops"]], warnings);
        let loops = trim.get("loops")?.list(|edges| self.read_loop(edges, warnings))?;
        let tolerance = trim.get("tolerance")?.number()?;
        if loops.is_empty() || tolerance < 0.0 {
            return Err(trim.fault("a trim needs a loop, and a tolerance of zero or more"));
        }
        object.geometry = Geometry::Surface(surface.with_trim(Some(Trim::new(loops, tolerance))));
        Ok(())
    }

    fn read_loop(&self, node: &Node, warnings: &mut Vec<String>) -> Result<Vec<TrimEdge>, Fault> {
        let edges = node.list(|edge| {
            let plane = read_curve(edge, &["edge", "reversed"], warnings)?;
            if plane.points().iter().any(|point| point.z != 0.0 || point.abs().max_element() > FARTHEST_FROM_CHART) {
                return Err(edge.fault("its points must be [u, v, 0], with u and v from about 0 to 1"));
            }
            let space = edge.optional("edge").map(|number| entry(&self.edges, &number).cloned()).transpose()?;
            let [from, to] = plane.knots().domain();
            if space.as_ref().map(|curve| curve.knots().domain()).is_some_and(|[start, end]| from < start || to > end) {
                return Err(edge.fault("its knots reach beyond those of its edge"));
            }
            let is_reversed = edge.optional("reversed").map(|flag| flag.flag()).transpose()?;
            Ok(TrimEdge { pcurve: plane, space, is_forward: is_reversed != Some(true) })
        })?;
        let meets_next =
            |index: usize| edges[index].ends()[1].distance(edges[(index + 1) % edges.len()].ends()[0]) <= CLOSED;
        if edges.is_empty() || !(0..edges.len()).all(meets_next) {
            return Err(node.fault("the loop is not closed: each edge must start where the one before ends"));
        }
        Ok(edges)
    }

    /// Adds the object's `part` and `trim` to its `value`.
    pub fn write_object(&mut self, object: &Object, value: &mut Value) {
        if let Some(part) = &object.part {
            let number = *self.part_numbers.entry(part.id).or_insert(self.parts.len());
            if number == self.parts.len() {
                self.parts.push(part.clone());
            }
            value["part"] = json!(number);
        }
        if let Some(trim) = object.surface().and_then(Surface::loops) {
            let loops: Value = trim
                .loops
                .iter()
                .map(|edges| edges.iter().map(|edge| self.write_edge(edge)).collect::<Value>())
                .collect();
            value["trim"] = json!({"tolerance": trim.tolerance});
            value["trim"]["loops"] = loops;
        }
    }

    fn write_edge(&mut self, edge: &TrimEdge) -> Value {
        let mut value = written(&edge.pcurve);
        if let Some(key) = edge.key() {
            let number = *self.edge_numbers.entry(key.clone()).or_insert(self.edges.len());
            if number == self.edges.len() {
                self.edges.push(key.0);
            }
            value["edge"] = json!(number);
        }
        if !edge.is_forward {
            value["reversed"] = json!(true);
        }
        value
    }

    pub fn write(&self, root: &mut Value) {
        root["parts"] = self.parts.iter().map(|part| json!({"name": &*part.name})).collect();
        root["edges"] = self.edges.iter().map(|curve| written(curve)).collect();
    }
}

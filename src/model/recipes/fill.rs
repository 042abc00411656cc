//! One face that closes a hole, and follows the edges around it.

use crate::geometry::analysis::Continuity;
use crate::geometry::math::Rule;
use crate::geometry::math::{Bounds, describe_point};
use crate::geometry::surface::{Curve, Surface};
use crate::model::document::{
    Construction, Document, EdgeInput, Effort, Geometry, Input, Made, Object, ObjectId, Operation, Parameter,
    ParameterKind, Part, Recipe, RecipeState, Takes, Value,
};
use crate::solve::optimise::{Monitor, SolveFault};
use crate::solve::skin::{FillOptions, Hole, OpenEdge, Piece, divided, edges_of, fill, holes};
use glam::DVec3;

/// A saved fill is out of date if an edge has left its saved middle by more than this share of the hole's size.
const MOVED: f64 = 1e-6;

pub static FILL: Operation = Operation {
    name: "fill",
    label: "Fill",
    result: "Fill",
    help: "Close a hole with one face that follows its neighbours",
    takes: Takes::Edges,
    tools: None,
    suggest: |_| Vec::new(),
    parameters: &[
        Parameter {
            name: "tolerance",
            label: "Widest gap",
            help: "The widest gap to a neighbour",
            kind: ParameterKind::OptionalLength("automatic"),
        },
        Parameter {
            name: "max-kink",
            label: "Sharpest kink",
            help: "The sharpest kink to a neighbour",
            kind: ParameterKind::OptionalNumber("°", "automatic"),
        },
        Parameter {
            name: "max-jump",
            label: "Greatest jump",
            help: "The greatest jump in mean curvature, as a percentage of the neighbours' curvature",
            kind: ParameterKind::OptionalNumber("%", "no limit"),
        },
    ],
    make,
};

/// A surface beside a hole.
struct Neighbour {
    input: Input,
    surface: Surface,
    /// The curves of its frame, if it is a film.
    frame: Vec<Curve>,
}

impl Neighbour {
    fn of(object: &Object) -> Option<Self> {
        let frame = object.film().map_or(&[][..], |film| film.frame.curves());
        let frame = frame.iter().map(|part| part.curve.clone()).collect();
        Some(Self { input: Input::new(object.id, None), surface: object.surface()?.clone(), frame })
    }

    /// In the order of their numbers. A film's edges go by the curves of its frame, since its net may start anywhere.
    fn edges(&self, face: usize) -> Vec<OpenEdge> {
        let mut edges = edges_of(face, &self.surface);
        let place_on_frame = |edge: &OpenEdge| {
            let mut nearest = (f64::INFINITY, 0, 0.0);
            for (index, curve) in self.frame.iter().enumerate() {
                let t = curve.closest_parameter(edge.middle());
                let distance = curve.position(t).distance(edge.middle());
                if distance < nearest.0 {
                    nearest = (distance, index, t - curve.knots().domain()[0]);
                }
            }
            // The bits of numbers that are not negative sort as the numbers do.
            (nearest.1, nearest.2.to_bits())
        };
        edges.sort_by_cached_key(place_on_frame);
        edges
    }
}

fn surfaces_of(neighbours: &[Neighbour]) -> Vec<Surface> {
    neighbours.iter().map(|neighbour| neighbour.surface.clone()).collect()
}

/// Names each edge of a hole among these neighbours.
fn inputs_for(hole: &Hole, neighbours: &[Neighbour], wanted: &[Continuity]) -> Vec<Input> {
    let mut inputs = Vec::new();
    for (edge, &continuity) in hole.edges.iter().zip(wanted) {
        let all = neighbours[edge.face].edges(edge.face);
        let number = all.iter().position(|other| other.number == edge.number).unwrap_or(0);
        let named = EdgeInput { number, out_of: all.len(), range: edge.range, point: edge.middle(), continuity };
        inputs.push(neighbours[edge.face].input.with_edge(named));
    }
    inputs
}

/// Adds a pending fill for a hole among the visible surfaces, through these `guides`, or two if a knuckle runs across it.
/// They join their first neighbour's part. A lone CAD face becomes a part with them, so that they are exported sewn.
pub fn add_fill(
    document: &mut Document,
    hole: &Hole,
    continuity: Continuity,
    values: &[Value],
    guides: &[ObjectId],
) -> Vec<ObjectId> {
    let neighbours: Vec<Neighbour> = document.visible().filter_map(Neighbour::of).collect();
    let wanted = vec![continuity; hole.edges.len()];
    let mut inputs = inputs_for(hole, &neighbours, &wanted);
    inputs.extend(guides.iter().map(|&id| Input::new(id, None)));
    let mut part = None;
    if let Some(neighbour) = document.objects.iter_mut().find(|object| object.id == inputs[0].id) {
        if neighbour.is_trimmed() && neighbour.recipe.is_none() {
            neighbour.part.get_or_insert_with(|| Part::new(&neighbour.name));
        }
        part = neighbour.part.clone();
    }
    let is_divided = guides.is_empty() && divided(hole, &surfaces_of(&neighbours), &wanted).is_some();
    let mut added = Vec::new();
    for piece in if is_divided { vec![Some(0), Some(1)] } else { vec![None] } {
        let mut construction = Construction::new(&FILL, values.to_vec(), inputs.clone());
        construction.piece = piece;
        let face =
            Object::derived(&document.unused_name(FILL.result), Recipe::Construction(construction), hole.centre());
        added.push(face.id);
        document.objects.push(Object { part: part.clone(), ..face });
    }
    added
}

/// The recipe of a fill as version 2 of the document holds it: the middle of each edge, and how smoothly that is met.
/// `None` if the `others` have no such hole.
pub fn attach_fill<'a>(
    face: &Object,
    middles: &[(DVec3, Continuity)],
    others: impl Iterator<Item = &'a Object>,
) -> Option<Construction> {
    let around = face.bounds();
    let is_near =
        |other: Bounds| (other.min - around.max).max(around.min - other.max).max_element() < around.diagonal();
    let neighbours: Vec<Neighbour> = others.filter(|other| is_near(other.bounds())).filter_map(Neighbour::of).collect();
    let hole = hole_near(&neighbours, middles)?;
    let values = FILL.parameters.iter().filter_map(Parameter::default_value).collect();
    let mut construction =
        Construction::new(&FILL, values, inputs_for(&hole, &neighbours, &nearest_wishes(&hole, middles)));
    let reach = MOVED * Bounds::of(hole.outline()).diagonal();
    if middles.iter().all(|(middle, _)| hole.distance(*middle) <= reach) {
        construction.state = RecipeState::Solved { error_estimate: None, shortfall: None };
    }
    Some(construction)
}

/// The hole that passes nearest to these points, if it misses them by less than half its size on average.
fn hole_near(neighbours: &[Neighbour], middles: &[(DVec3, Continuity)]) -> Option<Hole> {
    let size = Bounds::of(middles.iter().map(|middle| middle.0)).diagonal();
    let mut nearest: Option<(f64, Hole)> = None;
    for hole in holes(&surfaces_of(neighbours)).0 {
        let distance = middles.iter().map(|middle| hole.distance(middle.0)).sum::<f64>() / middles.len() as f64;
        let is_near = distance < 0.5 * size.max(Bounds::of(hole.outline()).diagonal());
        if is_near && nearest.as_ref().is_none_or(|(least, _)| distance < *least) {
            nearest = Some((distance, hole));
        }
    }
    nearest.map(|(_, hole)| hole)
}

fn nearest_wishes(hole: &Hole, middles: &[(DVec3, Continuity)]) -> Vec<Continuity> {
    let nearest = |point: DVec3| middles.iter().min_by(|a, b| a.0.distance(point).total_cmp(&b.0.distance(point)));
    hole.edges.iter().map(|edge| nearest(edge.middle()).map_or(Continuity::default(), |middle| middle.1)).collect()
}

/// The hole that the named edges make now. `None` if they have lost their numbers, or do not close.
fn hole_by_numbers(neighbours: &[Neighbour], named: &[(usize, EdgeInput)]) -> Option<(Hole, Vec<Continuity>)> {
    let mut edges = Vec::new();
    for &(face, edge) in named {
        let all = neighbours[face].edges(face);
        edges.push(all.get(edge.number).filter(|_| all.len() == edge.out_of)?.within(edge.range));
    }
    let hole = Hole::of_edges(edges.clone(), &surfaces_of(neighbours))?;
    let wish = |edge: &OpenEdge| edges.iter().position(|other| other.is(edge)).map(|index| named[index].1.continuity);
    let wanted = hole.edges.iter().map(wish).collect::<Option<_>>()?;
    Some((hole, wanted))
}

fn make(construction: &Construction, effort: Effort, monitor: &Monitor) -> Result<Made, SolveFault> {
    let mut neighbours: Vec<Neighbour> = Vec::new();
    let mut named = Vec::new();
    for input in &construction.inputs {
        let (Some(Geometry::Surface(surface)), Some(edge)) = (input.geometry(), input.edge) else { continue };
        let face = neighbours.iter().position(|known| known.input.id == input.id).unwrap_or(neighbours.len());
        if face == neighbours.len() {
            neighbours.push(Neighbour {
                input: input.clone(),
                surface: surface.clone(),
                frame: input.frame().to_vec(),
            });
        }
        named.push((face, edge));
    }
    let found_again = || {
        let middles: Vec<_> = named.iter().map(|(_, edge)| (edge.point, edge.continuity)).collect();
        let hole = hole_near(&neighbours, &middles)?;
        let wanted = nearest_wishes(&hole, &middles);
        Some((hole, wanted))
    };
    let Some((hole, wanted)) = hole_by_numbers(&neighbours, &named).or_else(found_again) else {
        return Err(SolveFault::Unattainable("its neighbours no longer close around it".into()));
    };
    let guides: Vec<Input> = construction.inputs.iter().filter(|input| input.edge.is_none()).cloned().collect();
    let options = FillOptions {
        gap: construction.value("tolerance").number(),
        kink_degrees: construction.value("max-kink").number(),
        jump: construction.value("max-jump").number().map(|percent| percent / 100.0),
        guides: guides.iter().filter_map(Input::geometry).flat_map(guide_points).collect(),
        is_draft: effort == Effort::Draft,
    };
    let surfaces = surfaces_of(&neighbours);
    let filled = match construction.piece {
        None => fill(&hole, &surfaces, &wanted, &options, monitor)?,
        Some(piece) => {
            let pieces = divided(&hole, &surfaces, &vec![Continuity::Tangent; wanted.len()]);
            let piece = pieces.and_then(|pieces| pieces.into_iter().nth(piece));
            let Piece { hole: half, surfaces, .. } = piece.ok_or_else(|| {
                SolveFault::Unattainable("no knuckle runs across its hole any more; fill that anew".into())
            })?;
            let wish = |edge: &OpenEdge| {
                hole.edges.iter().position(|other| other.is(edge)).map_or(Continuity::Position, |index| wanted[index])
            };
            fill(&half, &surfaces, &half.edges.iter().map(wish).collect::<Vec<_>>(), &options, monitor)?
        }
    };
    let (place, count) = (format!("the hole around {}", describe_point(hole.centre())), filled.edges.len());
    let failing = filled.edges.iter().filter(|edge| edge.excess > 1.0).count();
    let tangent = filled.edges.iter().filter(|edge| edge.excess <= 1.0 && edge.reached < Some(edge.continuity)).count();
    let mut made = Made::from(filled.surface);
    made.shortfall = (failing > 0)
        .then(|| format!("{place} misses its continuity at {failing} of its {count} edges; the report says by how much, and a lower continuity or wider limits may pass"))
        .or(filled.shortfall);
    (made.warnings, made.edges) = (filled.contradictions, filled.edges);
    made.warnings
        .extend((tangent > 0).then(|| format!("{tangent} of its {count} edges are tangent, but jump in curvature")));
    made.inputs = Some([inputs_for(&hole, &neighbours, &wanted), guides].concat());
    Ok(made)
}

fn guide_points(shape: &Geometry) -> Vec<DVec3> {
    /// So many points of a curve, and at most of loose points, are passed through.
    const POINTS: usize = 100;
    match shape {
        Geometry::Curve(curve) => {
            Rule::midpoints(POINTS).nodes_in(curve.knots().domain()).into_iter().map(|t| curve.position(t)).collect()
        }
        Geometry::Points(points) => points.iter().copied().step_by(points.len().div_ceil(POINTS).max(1)).collect(),
        Geometry::Surface(_) => Vec::new(),
    }
}

/// Those of the curves and points that lie over the hole, and that it can so be filled through.
pub fn guides_over<'a>(hole: &Hole, objects: impl Iterator<Item = &'a Object>) -> Vec<ObjectId> {
    let lies_over = |object: &&Object| object.surface().is_none() && hole.surrounds(&guide_points(object.geometry()));
    objects.filter(lies_over).map(|object| object.id).collect()
}

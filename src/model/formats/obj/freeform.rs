//! OBJ's free-form statements.

use super::values::{self, numbers, vertex};
use crate::geometry::brep::FacePlan;
use crate::geometry::spline::{KnotVector, MAX_DEGREE};
use crate::geometry::surface::{Curve, Surface};
use crate::model::document::Geometry;
use crate::model::formats::Fault;
use crate::model::formats::bodies::FoundFaces;
use crate::model::formats::import::{Import, by_rows, curve_within, surface_within, telling_weights};
use crate::model::formats::words::{self, excerpt};
use glam::{DAffine3, DVec3, DVec4};
use std::iter::repeat_n;

#[derive(Clone, Default)]
struct SplineType {
    basis: String,
    is_rational: bool,
    degree: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Curve,
    /// A curve in a surface's parameter plane.
    Flat,
    Surface,
}

/// A curve or surface up to its `end`.
struct Element {
    kind: Kind,
    name: String,
    line: usize,
    style: SplineType,
    ranges: [[f64; 2]; 2],
    points: Vec<DVec4>,
    parameters: [Vec<f64>; 2],
    /// Each loop, and whether it is a hole.
    trims: Vec<(Vec<Curve>, bool)>,
}

#[derive(Default)]
pub struct Freeform {
    style: SplineType,
    flat_vertices: Vec<DVec4>,
    flat_curves: Vec<Option<Curve>>,
    open: Option<Element>,
}

impl Freeform {
    /// Whether the statement is a free-form one.
    pub fn statement(
        &mut self,
        keyword: &str,
        words: &[&str],
        (name, line): (&str, usize),
        vertices: &[DVec4],
        import: &mut Import,
    ) -> Result<bool, Fault> {
        match (keyword, &mut self.open) {
            ("vp", _) => {
                let values = numbers(words)?;
                let value = |index: usize, default: f64| values.get(index).copied().unwrap_or(default);
                self.flat_vertices.push(DVec4::new(value(0, 0.0), value(1, 0.0), 0.0, value(2, 1.0)));
            }
            ("cstype", _) => {
                (self.style.is_rational, self.style.basis) =
                    (words.first() == Some(&"rat"), words.last().copied().unwrap_or_default().into())
            }
            ("deg", _) => {
                self.style.degree = numbers(words)?.into_iter().take(2).map(words::whole).collect::<Result<_, _>>()?
            }
            ("curv" | "curv2" | "surf", _) => {
                self.end(import)?;
                let (kind, skipped, source) = match keyword {
                    "curv" => (Kind::Curve, 2, vertices),
                    "curv2" => (Kind::Flat, 0, &self.flat_vertices[..]),
                    _ => (Kind::Surface, 4, vertices),
                };
                let (ranges, indices) =
                    words.split_at_checked(skipped).ok_or_else(|| Fault("the parameter range is missing".into()))?;
                let (ranges, points) =
                    (numbers(ranges)?, indices.iter().map(|word| vertex(source, word)).collect::<Result<_, _>>()?);
                let ranges = [[0, 1], [2, 3]].map(|pair| pair.map(|index| ranges.get(index).copied().unwrap_or(0.0)));
                self.open = Some(Element {
                    kind,
                    name: name.into(),
                    line,
                    style: self.style.clone(),
                    ranges,
                    points,
                    parameters: Default::default(),
                    trims: Vec::new(),
                });
            }
            ("parm", Some(element)) => match words.split_first() {
                Some((&axis @ ("u" | "v"), values)) => element.parameters[usize::from(axis == "v")] = numbers(values)?,
                _ => return Err(Fault("parm needs u or v".into())),
            },
            ("trim" | "hole", Some(element)) => {
                let mut pieces = Vec::new();
                for piece in words.chunks_exact(3) {
                    let (range, found) =
                        (numbers(&piece[..2])?, self.flat_curves.get(values::index(piece[2], self.flat_curves.len())?));
                    let curve = found.ok_or_else(|| Fault(format!("there is no curv2 {}", excerpt(piece[2]))))?;
                    import.spend(100 + curve.as_ref().map_or(0, |curve| curve.points().len()))?;
                    if let Some(curve) = curve {
                        let part = curve_within(curve.clone(), [range[0], range[1]]);
                        pieces.push(if range[0] > range[1] { part.reversed() } else { part });
                    }
                }
                element.trims.push((pieces, keyword == "hole"));
            }
            ("parm" | "trim" | "hole", None) => {
                return Err(Fault(format!("{keyword} stands outside any curve or surface")));
            }
            ("end", _) => self.end(import)?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Completes the open element, if there is one. A file may leave out its last `end`.
    pub fn end(&mut self, import: &mut Import) -> Result<(), Fault> {
        let Some(element) = self.open.take() else { return Ok(()) };
        let is_known = matches!(element.style.basis.as_str(), "bspline" | "bezier");
        if !is_known {
            import.tally(format!(
                "curves and surfaces of cstype {} cannot be read and were left out",
                excerpt(&element.style.basis)
            ));
        }
        let mut add = || {
            match element.kind {
                Kind::Flat => self.flat_curves.push(is_known.then(|| element.curve()).transpose()?),
                _ if !is_known => {}
                Kind::Curve => import.add_curves(&element.name, [element.curve()?], DAffine3::IDENTITY)?,
                Kind::Surface if element.trims.is_empty() => {
                    import.add(&element.name, Geometry::Surface(element.surface()?), DAffine3::IDENTITY)?
                }
                Kind::Surface => {
                    let plan = FacePlan::in_parameters(element.surface()?, &element.trims).map_err(Fault::from);
                    FoundFaces::add_single(&element.name, format!("line {}", element.line), plan, import)?
                }
            }
            Ok(())
        };
        add().map_err(|fault: Fault| fault.at_innermost("line", element.line))
    }
}

impl Element {
    fn knots(&self, axis: usize) -> Result<KnotVector, Fault> {
        let (degree, values) = (
            self.style.degree.get(axis).copied().ok_or_else(|| Fault("no deg statement gives its degree".into()))?,
            &self.parameters[axis],
        );
        let (Some(&first), Some(&last)) = (values.first(), values.last()) else {
            return Err(Fault(format!("it lacks its parm {} statement", ["u", "v"][axis])));
        };
        let pieces = || {
            [first]
                .into_iter()
                .chain(values.iter().flat_map(|&knot| repeat_n(knot, degree.min(MAX_DEGREE))))
                .chain([last])
                .collect()
        };
        Ok(KnotVector::new(degree, if self.style.basis == "bezier" { pieces() } else { values.clone() })?)
    }

    fn points_and_weights(&self, points: &[DVec4]) -> (Vec<DVec3>, Option<Vec<f64>>) {
        let (points, weights) = points.iter().map(|point| (point.truncate(), point.w)).unzip();
        (points, telling_weights(weights).filter(|_| self.style.is_rational))
    }

    fn curve(&self) -> Result<Curve, Fault> {
        let (points, weights) = self.points_and_weights(&self.points);
        Ok(curve_within(Curve::new(self.knots(0)?, points, weights)?, self.ranges[0]))
    }

    fn surface(&self) -> Result<Surface, Fault> {
        let knots = [self.knots(0)?, self.knots(1)?];
        let (points, weights) = self.points_and_weights(&by_rows(&self.points, knots[0].count()));
        Ok(surface_within(Surface::nurbs(knots, points, weights)?, self.ranges))
    }
}

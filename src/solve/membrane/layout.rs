//! What a membrane is made of: cells, and the cables and rigid edges around them.

use crate::geometry::math::{Bounds, significant};
use crate::geometry::surface::Curve;
use crate::solve::film::{Method, SolveOptions};
use crate::solve::optimise::SolveFault;
use glam::DVec3;
use serde::{Deserialize, Serialize};
use std::collections::HashMap;

/// A flat cable with this sag is a semicircle.
const GREATEST_SAG: f64 = 0.5;
/// Cables of two cells are one if they lie within this share of their size of each other.
const SAME_CABLE: f64 = 1e-6;
/// A spline that turns by more radians at a knot has an anchor there. Less is the rounding of a smooth joint.
const LEAST_CORNER: f64 = 0.02;
/// Curvatures that differ by less, over the length of a span, are those of one arc.
const SAME_BEND: f64 = 1e-5;

/// What fixes a cable's shape.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Cable {
    /// In kN.
    Force(f64),
    /// Its greatest distance from its chord, over the chord's length.
    Sag(f64),
    /// In the document's units.
    Length(f64),
}

impl Cable {
    /// The middle of the 5% to 12% that are usual.
    pub(crate) const USUAL_SAG: f64 = 0.08;
    pub(crate) const USUAL: Self = Self::Sag(Self::USUAL_SAG);

    /// Why no cable could have it, whatever its ends.
    pub(crate) fn fault(self) -> Option<&'static str> {
        match self {
            Self::Sag(sag) if !(sag > 0.0 && sag < GREATEST_SAG) => {
                Some("a cable's sag must lie above 0 and under 0.5, or 50%")
            }
            Self::Force(value) | Self::Length(value) if !(value > 0.0 && value.is_finite()) => {
                Some("a cable's force or length must be above zero")
            }
            _ => None,
        }
    }

    /// In another unit of length.
    pub(crate) fn scaled(self, factor: f64) -> Self {
        if let Self::Length(length) = self { Self::Length(factor * length) } else { self }
    }
}

/// An edge of a cell. If it is a cable, its curve is only a first guess.
#[derive(Clone, Debug, PartialEq)]
pub struct Member {
    pub name: String,
    pub curve: Curve,
    pub cable: Option<Cable>,
}

/// Cells that hang together.
#[derive(Clone, Debug, PartialEq)]
pub struct Membrane {
    pub members: Vec<Member>,
    /// The members of each cell. A ridge or a valley is in two.
    pub cells: Vec<Vec<usize>>,
    /// For each cell, whether it is the lower layer of a cushion.
    pub is_lower: Vec<bool>,
    pub options: SolveOptions,
    /// The unit of length, in metres.
    pub unit: f64,
}

/// The sides of a polyline, straight or arcs; or else the stretches between a curve's corners. They are clamped.
pub fn segments(curve: &Curve) -> Vec<Curve> {
    if curve.knots().degree() > 1 || curve.points().len() == 2 {
        return curve.unbroken_pieces().iter().flat_map(between_anchors).collect();
    }
    let sides = curve.points().windows(2).filter(|side| side[0] != side[1]);
    sides.filter_map(|side| Curve::polygon(side.to_vec()).ok()).collect()
}

/// A span as a line or an arc: the curvature vectors at its ends. `None` if it is neither.
fn as_arc(curve: &Curve, span: usize) -> Option<[DVec3; 2]> {
    let piece = curve.trimmed(curve.knots().interval(span));
    let [start, end] = piece.knots().domain();
    let bend = |t: f64| {
        let [_, velocity, acceleration] = piece.derivatives(t);
        acceleration.reject_from(velocity) / velocity.length_squared()
    };
    let bends = [start, start.midpoint(end), end].map(bend);
    let is_even = |own: &DVec3| (own.length() - bends[1].length()).abs() * piece.bounds().diagonal() < SAME_BEND;
    bends.iter().all(is_even).then_some([bends[0], bends[2]])
}

/// Cuts a clamped curve at its corners and, if it is all lines and arcs, wherever one of those ends.
fn between_anchors(curve: &Curve) -> Vec<Curve> {
    let (knots, points) = (curve.knots(), curve.points());
    let spans = knots.spans();
    let has_joint = spans.windows(2).any(|pair| pair[1] - pair[0] >= knots.degree());
    let arcs: Option<Vec<[DVec3; 2]>> =
        if has_joint && knots.degree() == 2 { spans.iter().map(|&span| as_arc(curve, span)).collect() } else { None };
    let mut cuts = vec![knots.domain()[0]];
    for (index, pair) in spans.windows(2).enumerate().filter(|(_, pair)| pair[1] - pair[0] >= knots.degree()) {
        // At such a knot the curve passes through the last point of the span before.
        let [before, at, after] = [pair[0] - 1, pair[0], pair[0] + 1].map(|point| points[point]);
        let is_corner = (at - before).angle_between(after - at) > LEAST_CORNER;
        let ends_arc = arcs.as_ref().is_some_and(|arcs| {
            let ([_, old], [new, _]) = (arcs[index], arcs[index + 1]);
            let length = before.distance(after);
            old.distance(new) * length > SAME_BEND || old.length() * length < SAME_BEND
        });
        if is_corner || ends_arc {
            cuts.push(knots.interval(pair[1])[0]);
        }
    }
    if cuts.len() == 1 {
        return vec![curve.clone()];
    }
    cuts.push(knots.domain()[1]);
    cuts.windows(2).map(|range| curve.trimmed([range[0], range[1]])).collect()
}

/// Those of a clamped curve, to the last bit.
pub fn ends_of(curve: &Curve) -> [DVec3; 2] {
    [curve.points()[0], curve.points()[curve.points().len() - 1]]
}

impl Member {
    pub(super) fn is_closed(&self) -> bool {
        let [start, end] = ends_of(&self.curve);
        start.distance(end) <= SAME_CABLE * self.curve.bounds().diagonal()
    }

    fn is_same_cable(&self, other: &Self) -> bool {
        let [own, others] = [self, other].map(|member| member.curve.bounds());
        let is_near = |a: DVec3, b: DVec3| a.distance(b) <= SAME_CABLE * own.diagonal();
        let ([start, end], [from, to]) = (ends_of(&self.curve), ends_of(&other.curve));
        let has_same_ends = (is_near(start, from) && is_near(end, to)) || (is_near(start, to) && is_near(end, from));
        self.cable.is_some() && other.cable.is_some() && has_same_ends && is_near(own.centre(), others.centre())
    }

    /// `stress` is the fabric's, in kN to the unit of length. Only an edge cable is pulled from one side alone.
    fn why_impossible(&self, stress: Option<f64>) -> Option<String> {
        let [start, end] = ends_of(&self.curve);
        let (name, chord) = (&self.name, start.distance(end));
        let reason = match self.cable? {
            Cable::Length(length) if length <= chord => {
                format!(
                    "is {} long, which is no more than its chord of {}; lengthen it",
                    significant(length, 6),
                    significant(chord, 6)
                )
            }
            Cable::Force(force) if 2.0 * force <= stress? * chord => format!(
                "has too low a force for its span: {} kN, where it needs well over {}; raise it, or lower the prestress",
                significant(force, 4),
                significant(0.5 * stress? * chord, 4)
            ),
            cable => cable.fault()?.into(),
        };
        Some(format!("cable {name:?} {reason}"))
    }
}

impl Membrane {
    /// Each side of a polyline becomes a member of its own, and members that have one name are numbered.
    pub fn new(frames: Vec<Vec<Member>>, options: SolveOptions, unit: f64) -> Self {
        let mut members: Vec<Member> = Vec::new();
        let mut cells = Vec::new();
        for frame in frames {
            let earlier = members.len();
            let mut cell = Vec::new();
            for whole in frame {
                for curve in segments(&whole.curve) {
                    let member = Member { name: whole.name.clone(), curve, cable: whole.cable };
                    let shared = member
                        .cable
                        .and_then(|_| members[..earlier].iter().position(|other| other.is_same_cable(&member)));
                    cell.push(shared.unwrap_or(members.len()));
                    members.extend(shared.is_none().then_some(member));
                }
            }
            cells.push(cell);
        }
        let mut counts: HashMap<String, [usize; 2]> = HashMap::new();
        for member in &members {
            counts.entry(member.name.clone()).or_default()[0] += 1;
        }
        for member in &mut members {
            if let Some([count, number]) = counts.get_mut(&member.name)
                && *count > 1
            {
                *number += 1;
                member.name = format!("{} {number}", member.name);
            }
        }
        Self { members, is_lower: vec![false; cells.len()], cells, options, unit }
    }

    /// Whether the two differ in names at most.
    pub fn has_shape_of(&self, other: &Self) -> bool {
        let is_same = |(own, other): (&Member, &Member)| own.curve == other.curve && own.cable == other.cable;
        (&self.cells, &self.is_lower, &self.options, self.unit)
            == (&other.cells, &other.is_lower, &other.options, other.unit)
            && self.members.iter().zip(&other.members).all(is_same)
    }

    /// Those of one cell's film.
    pub(super) fn options_of(&self, cell: usize) -> SolveOptions {
        let sign = if self.is_lower[cell] { -1.0 } else { 1.0 };
        SolveOptions { mean_curvature: sign * self.options.mean_curvature, ..self.options.clone() }
    }

    pub(super) fn bounds(&self) -> Bounds {
        self.members.iter().map(|member| member.curve.bounds()).fold(Bounds::EMPTY, Bounds::union)
    }

    /// In kN to the unit of length.
    pub(super) fn stress(&self) -> f64 {
        self.options.fabric().prestress * self.unit
    }

    pub(super) fn is_inner(&self, member: usize) -> bool {
        self.cells.iter().filter(|cell| cell.contains(&member)).count() > 1
    }

    pub(super) fn check(&self) -> Result<(), SolveFault> {
        self.options.check()?;
        if self.options.method != Method::Minimal || self.options.keep_net {
            let reason = "cables and fabric stress need the minimal method, with the net not kept";
            return Err(SolveFault::Unsuitable(reason.into()));
        }
        // Unequal stress pulls less than the prestress in one direction.
        let ratio = self.options.fabric().ratio;
        let least_stress = self.stress() * ratio.min(1.0 / ratio).sqrt();
        for (index, member) in self.members.iter().enumerate() {
            if let Some(reason) = member.why_impossible((!self.is_inner(index)).then_some(least_stress)) {
                return Err(SolveFault::Unattainable(reason));
            }
        }
        Ok(())
    }
}

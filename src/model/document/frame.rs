//! The coarse boundary that a designer edits and that a film is derived from.

use super::{Geometry, ObjectId};
use crate::geometry::math::Bounds;
use crate::geometry::spline::GeometryError;
use crate::geometry::surface::{Curve, Surface, check_points};
use crate::solve::membrane::Cable;
use glam::DVec3;

#[derive(Clone, Debug, PartialEq)]
pub enum FilmFrame {
    /// The boundary of a surface, whose net is the solver's first.
    Surface(Surface),
    /// Curves that form closed loops, for which the solver picks a net.
    Curves(Vec<FrameCurve>),
}

/// One curve of a frame: the film's own, or a reference to a curve object that other films may share.
#[derive(Clone, Debug)]
pub struct FrameCurve {
    /// The object that is followed. `None` if the curve is the film's own.
    pub follows: Option<ObjectId>,
    /// That object's shape as last seen, which `Document::follow_inputs` keeps current. It lets a
    /// worker solve the film without the document, and the film outlive the object.
    pub curve: Curve,
    /// What makes each of its segments a cable. Like the name, it is the followed object's.
    pub cable: Option<Cable>,
    /// For the schedule of forces. It may be empty.
    pub name: String,
}

impl FrameCurve {
    pub fn rigid(curve: Curve) -> Self {
        Self { follows: None, curve, cable: None, name: String::new() }
    }
}

/// Ids differ between two readings of one file, and names change no shape.
impl PartialEq for FrameCurve {
    fn eq(&self, other: &Self) -> bool {
        self.curve == other.curve && self.cable == other.cable
    }
}

impl FilmFrame {
    pub fn of_own_curves(curves: Vec<Curve>) -> Self {
        Self::Curves(curves.into_iter().map(FrameCurve::rigid).collect())
    }

    /// Empty for a surface.
    pub fn curves(&self) -> &[FrameCurve] {
        match self {
            Self::Surface(_) => &[],
            Self::Curves(curves) => curves,
        }
    }

    /// The same boundary as curves.
    pub fn as_curves(&self) -> Vec<FrameCurve> {
        match self {
            Self::Surface(surface) => surface.sides().into_iter().map(FrameCurve::rigid).collect(),
            Self::Curves(curves) => curves.clone(),
        }
    }

    pub fn has_cables(&self) -> bool {
        self.curves().iter().any(|part| part.cable.is_some())
    }

    /// The parts that are edited through the film itself.
    pub fn own_parts(&self) -> Vec<Geometry> {
        if let Self::Surface(surface) = self {
            return vec![Geometry::Surface(surface.clone())];
        }
        let own = self.curves().iter().filter(|part| part.follows.is_none());
        own.map(|part| Geometry::Curve(part.curve.clone())).collect()
    }

    /// Replaces [`Self::own_parts`] with others of their kind.
    pub fn set_own_parts(&mut self, parts: Vec<Geometry>) {
        match self {
            Self::Surface(own) => {
                if let Some(Geometry::Surface(surface)) = parts.into_iter().next() {
                    *own = surface;
                }
            }
            Self::Curves(curves) => {
                for (own, part) in curves.iter_mut().filter(|curve| curve.follows.is_none()).zip(parts) {
                    if let Geometry::Curve(curve) = part {
                        own.curve = curve;
                    }
                }
            }
        }
    }

    pub fn bounds(&self) -> Bounds {
        match self {
            Self::Surface(surface) => surface.bounds(),
            Self::Curves(curves) => Bounds::of(curves.iter().flat_map(|part| part.curve.points()).copied()),
        }
    }

    /// Fails if a point lands beyond the limit of coordinates.
    pub fn transform(&mut self, map: impl Fn(DVec3) -> DVec3) -> Result<(), GeometryError> {
        match self {
            Self::Surface(surface) => {
                *surface = surface.mapped(map);
                check_points(surface.points())
            }
            Self::Curves(curves) => {
                for part in curves {
                    part.curve = part.curve.mapped(&map);
                    check_points(part.curve.points())?;
                }
                Ok(())
            }
        }
    }
}

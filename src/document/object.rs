use super::{Film, FilmState, Frame};
use crate::basis::GeometryError;
use crate::math::Bounds;
use crate::solve::{Solution, SolveOptions};
use crate::surface::{Curve, Surface, TriangleNet, check_points};
use glam::DVec3;
use std::collections::{BTreeSet, HashMap};

const CROWD: usize = 100;

/// An object's shape.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Geometry {
    /// A surface of any kind.
    Surface(Surface),
    /// A curve.
    Curve(Curve),
}

impl Geometry {
    /// Fails if a point lands beyond the limit of coordinates.
    pub(crate) fn checked_map(&self, map: impl Fn(DVec3) -> DVec3) -> Result<Self, GeometryError> {
        let mapped = match self {
            Self::Surface(surface) => Self::Surface(surface.mapped(map)),
            Self::Curve(curve) => Self::Curve(curve.mapped(map)),
        };
        check_points(mapped.points())?;
        Ok(mapped)
    }

    pub(crate) fn points(&self) -> &[DVec3] {
        match self {
            Self::Surface(surface) => surface.points(),
            Self::Curve(curve) => curve.points(),
        }
    }
}

/// A named curve or surface.
#[derive(Clone, Debug, PartialEq)]
pub struct Object {
    /// Any text; it need not be unique.
    pub name: String,
    pub(crate) geometry: Geometry,
    pub(crate) film: Option<Film>,
    pub(crate) hidden: bool,
    /// The handles that neither a drag nor a solver may move.
    pub(crate) locked: BTreeSet<usize>,
    pub(crate) earlier: Earlier,
}

/// The surface before the last solve or fairing. It is not saved, and no part of the object's value.
#[derive(Clone, Debug)]
pub struct Earlier(pub Option<Surface>);

impl PartialEq for Earlier {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// The points by which an object is edited: a film's frame, or else its own control points.
#[derive(Default)]
pub struct Handles {
    pub points: Vec<DVec3>,
    /// Which of the points can be picked. A film's inner points are the solver's.
    pub active: Vec<bool>,
    pub on_boundary: Vec<bool>,
    /// For each point, the first of those that move as one with it.
    pub leaders: Vec<usize>,
    /// Whether so many are active that they are drawn smaller.
    pub is_crowded: bool,
}

impl Object {
    /// A visible object.
    pub fn new(name: impl Into<String>, geometry: Geometry) -> Self {
        Self { name: name.into(), geometry, film: None, hidden: false, locked: BTreeSet::new(), earlier: Earlier(None) }
    }

    /// The shape as it is shown.
    pub fn geometry(&self) -> &Geometry {
        &self.geometry
    }

    /// The shape, if it is a surface.
    pub fn surface(&self) -> Option<&Surface> {
        match &self.geometry {
            Geometry::Surface(surface) => Some(surface),
            Geometry::Curve(_) => None,
        }
    }

    /// The shape, if it is a curve.
    pub fn curve(&self) -> Option<&Curve> {
        match &self.geometry {
            Geometry::Curve(curve) => Some(curve),
            Geometry::Surface(_) => None,
        }
    }

    pub(crate) fn kind(&self) -> &'static str {
        self.surface().map_or("curve", Surface::kind)
    }

    pub(crate) fn control_points(&self) -> &[DVec3] {
        self.geometry.points()
    }

    pub(crate) fn bounds(&self) -> Bounds {
        let frame = self.film.iter().flat_map(|_| self.handles().into_active());
        Bounds::of(self.control_points().iter().copied().chain(frame))
    }

    /// A film that has yet to be solved. Until then it shows as a speck at its frame's first point.
    pub(crate) fn spanning(name: &str, curves: Vec<Curve>, options: SolveOptions) -> Self {
        let speck =
            TriangleNet { degree: 1 }.surface(vec![curves.first().map_or(DVec3::ZERO, |curve| curve.points()[0]); 3]);
        Self { film: Some(Film::new(Frame::Curves(curves), options)), ..Self::new(name, Geometry::Surface(speck)) }
    }

    /// The film with this object's locks, ready to solve.
    pub(crate) fn locked_film(&self, film: &Film) -> Film {
        let mut film = film.clone();
        if matches!(&film.frame, Frame::Surface(_)) && self.frame().as_ref() == Some(&film.frame) {
            film.options.locked = self.locked.iter().copied().collect();
        }
        film
    }

    /// The locked points of the surface as shown. A refined film's locks count its frame's points instead.
    pub(crate) fn locked_control_points(&self) -> impl Iterator<Item = usize> + '_ {
        let applies = matches!((self.frame(), self.surface()), (Some(Frame::Surface(frame)), Some(shown)) if frame.net() == shown.net());
        self.locked.iter().copied().filter(move |_| applies)
    }

    /// Makes this an ordinary surface, with the net of the one shown.
    pub(crate) fn bake(&mut self, surface: Surface) {
        self.locked = self.locked_control_points().collect();
        (self.geometry, self.film) = (Geometry::Surface(surface), None);
    }

    pub(crate) fn remember_shape(&mut self) {
        self.earlier = Earlier(self.surface().cloned());
    }

    /// What the handles belong to, in their order: the frame, or else the shape itself.
    pub(crate) fn source(&self) -> Vec<Geometry> {
        match self.film.as_ref().map(|film| &film.frame) {
            Some(Frame::Surface(surface)) => vec![Geometry::Surface(surface.clone())],
            Some(Frame::Curves(curves)) => curves.iter().cloned().map(Geometry::Curve).collect(),
            None => vec![self.geometry.clone()],
        }
    }

    /// Replaces the parts of [`Self::source`] with others of their kind.
    pub(crate) fn set_source(&mut self, parts: Vec<Geometry>) {
        if self.source().iter().map(|part| part.points().len()).ne(parts.iter().map(|part| part.points().len())) {
            self.locked.clear();
        }
        let Some(film) = &mut self.film else {
            return self.geometry = parts.into_iter().next().unwrap_or(self.geometry.clone());
        };
        film.state = FilmState::Pending;
        for (index, part) in parts.into_iter().enumerate() {
            match (&mut film.frame, part) {
                (Frame::Curves(curves), Geometry::Curve(curve)) => curves[index] = curve,
                (frame, Geometry::Surface(surface)) => *frame = Frame::Surface(surface),
                _ => {}
            }
        }
    }

    /// The same object in another unit of length. A film stays solved.
    pub(crate) fn scaled(&self, factor: f64) -> Result<Self, GeometryError> {
        let scale = |part: &Geometry| part.checked_map(|point| factor * point);
        let mut object = Self { earlier: Earlier(None), ..self.clone() };
        object.set_source(self.source().iter().map(scale).collect::<Result<_, _>>()?);
        object.geometry = scale(&self.geometry)?;
        if let Some((film, old)) = object.film.as_mut().zip(self.film.as_ref()) {
            film.options.tolerance = old.options.tolerance.map(|tolerance| factor * tolerance);
            film.options.mean_curvature /= factor;
            film.state = old.state.clone();
            if let FilmState::Solved { error_estimate: Some(error), .. } = &mut film.state {
                *error *= factor;
            }
        }
        Ok(object)
    }

    /// Makes this the solved `film`.
    pub(crate) fn take_solution(&mut self, film: &Film, solution: &Solution) {
        if self.frame().as_ref() != Some(&film.frame) {
            // The locks counted another net's points.
            self.locked.clear();
        }
        self.geometry = Geometry::Surface(solution.surface.clone());
        self.film = Some(Film { state: FilmState::of(solution), ..film.clone() });
    }

    /// The surface whose boundary a solver is to span: the frame, if there is one.
    pub(crate) fn frame(&self) -> Option<Frame> {
        self.film.as_ref().map(|film| film.frame.clone()).or_else(|| self.surface().cloned().map(Frame::Surface))
    }

    pub(crate) fn handles(&self) -> Handles {
        match (self.frame(), &self.geometry) {
            (Some(Frame::Surface(surface)), _) => {
                let on_boundary = surface.basis().boundary_points(0);
                let active: Vec<bool> = (0..on_boundary.len())
                    .map(|point| on_boundary[point] || self.film.is_none() || self.locked.contains(&point))
                    .collect();
                Handles {
                    is_crowded: active.iter().filter(|&&active| active).count() > CROWD,
                    points: surface.points().to_vec(),
                    active,
                    on_boundary,
                    leaders: surface.basis().leaders.clone(),
                }
            }
            (Some(Frame::Curves(curves)), _) => {
                Handles::of_curve_points(curves.iter().flat_map(Curve::points).copied().collect())
            }
            (None, _) => Handles::of_curve_points(self.control_points().to_vec()),
        }
    }

    pub(crate) fn handle_points(&self) -> Vec<DVec3> {
        self.source().iter().flat_map(Geometry::points).copied().collect()
    }

    /// The pairs of handles that the control polygon joins.
    pub(crate) fn handle_edges(&self) -> Vec<[usize; 2]> {
        match self.frame() {
            Some(Frame::Surface(surface)) => surface.net_edges(),
            Some(Frame::Curves(curves)) => {
                let ranges = curves
                    .iter()
                    .scan(0, |next, curve| Some(std::mem::replace(next, *next + curve.points().len()) + 1..*next));
                ranges.flatten().map(|index| [index - 1, index]).collect()
            }
            None => (1..self.control_points().len()).map(|index| [index - 1, index]).collect(),
        }
    }

    /// Moves all handles. A film's surface is left for the solver to catch up.
    pub(crate) fn set_handles(&mut self, points: Vec<DVec3>) {
        match (&mut self.film, &mut self.geometry) {
            (Some(film), _) => {
                match &mut film.frame {
                    Frame::Surface(surface) => *surface = surface.reshaped(points),
                    Frame::Curves(curves) => {
                        let mut rest = points.into_iter();
                        curves.iter_mut().for_each(|curve| {
                            *curve = curve.with_points(rest.by_ref().take(curve.points().len()).collect())
                        });
                    }
                }
                film.state = FilmState::Pending;
            }
            (None, Geometry::Surface(surface)) => *surface = surface.reshaped(points),
            (None, Geometry::Curve(curve)) => *curve = curve.with_points(points),
        }
    }
}

impl Handles {
    /// Points of curves that coincide move as one, so that closed curves stay closed.
    fn of_curve_points(points: Vec<DVec3>) -> Self {
        let mut first_at = HashMap::new();
        let leader = |(index, point): (usize, &DVec3)| {
            *first_at.entry(point.to_array().map(|value| (value + 0.0).to_bits())).or_insert(index)
        };
        let leaders = points.iter().enumerate().map(leader).collect();
        Self {
            is_crowded: points.len() > CROWD,
            active: vec![true; points.len()],
            on_boundary: vec![true; points.len()],
            leaders,
            points,
        }
    }

    /// The handles that are shown: active, and one for each tied group.
    pub fn shown(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.points.len()).filter(|&index| self.active[index] && self.leaders[index] == index)
    }

    fn into_active(self) -> impl Iterator<Item = DVec3> {
        self.points.into_iter().zip(self.active).filter_map(|(point, active)| active.then_some(point))
    }
}

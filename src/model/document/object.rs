//! An object is a named shape. If it has a recipe, its shape is derived from other objects or from a frame.
//!
//! What the user edits is the object's *source*: the shape itself, or the parts of the frame that
//! the film owns. A curve that a film only follows is edited as the object that it is.

use super::{Construction, Film, FilmFrame, Geometry, Handles, Marks, ObjectId, Part, Recipe, RecipeState};
use crate::geometry::math::Bounds;
use crate::geometry::spline::GeometryError;
use crate::geometry::surface::{Curve, Surface, TriangleNet};
use crate::solve::film::{Fabric, Solution, SolveOptions};
use crate::solve::membrane::Cable;
use glam::DVec3;
use std::collections::BTreeSet;
use std::sync::Arc;

/// A named curve or surface.
#[derive(Clone, Debug)]
pub struct Object {
    /// Any text; it need not be unique.
    pub name: String,
    pub(crate) id: ObjectId,
    pub(crate) geometry: Geometry,
    pub(crate) recipe: Option<Recipe>,
    /// The part that it is a face of. The faces of one part that have equal edges are sewn along them.
    pub(crate) part: Option<Part>,
    /// The layer of the drawing that it came from.
    pub(crate) layer: Option<Arc<str>>,
    pub(crate) marks: Marks,
    pub(crate) hidden: bool,
    /// Whether Soapfilm itself hid this curve, when it spanned the drawing. It is not saved.
    pub(crate) is_spent: bool,
    /// The handles that neither a drag nor a solver may move.
    pub(crate) locked: BTreeSet<usize>,
    /// The surface before the last solve or fairing.
    pub(crate) earlier: Option<Surface>,
}

/// Compares what is saved, so an object equals itself as read back from a file.
impl PartialEq for Object {
    fn eq(&self, other: &Self) -> bool {
        let Self { name, id: _, geometry, recipe, part, layer, marks, hidden, is_spent: _, locked, earlier: _ } = self;
        // Ids differ between two readings of one file.
        let is_member = |recipe: &Option<Recipe>| matches!(recipe, Some(Recipe::Member(_)));
        let recipe = if is_member(recipe) && is_member(&other.recipe) { &other.recipe } else { recipe };
        (name, geometry, recipe, part, layer, marks, hidden, locked)
            == (
                &other.name,
                &other.geometry,
                &other.recipe,
                &other.part,
                &other.layer,
                &other.marks,
                &other.hidden,
                &other.locked,
            )
    }
}

impl Object {
    /// A visible object.
    pub fn new(name: impl Into<String>, geometry: Geometry) -> Self {
        let id = ObjectId::fresh();
        Self {
            name: name.into(),
            id,
            geometry,
            recipe: None,
            part: None,
            layer: None,
            marks: Marks::default(),
            hidden: false,
            is_spent: false,
            locked: BTreeSet::new(),
            earlier: None,
        }
    }

    /// The same curve as a cable, in the films that are spanned on it. Each side of a polyline is one.
    #[must_use]
    pub fn with_cable(mut self, cable: Cable) -> Self {
        self.marks.cable = self.curve().map(|_| cable);
        self
    }

    /// Gives it another shape, and drops its own recipe. What was made from it follows at the next [`evaluate`](crate::evaluate).
    pub fn set_geometry(&mut self, geometry: Geometry) {
        (self.geometry, self.recipe) = (geometry, None);
        self.marks.cable = self.curve().and(self.marks.cable);
        self.marks.support = self.curve().and(self.marks.support);
        self.locked.clear();
    }

    pub(crate) fn film(&self) -> Option<&Film> {
        if let Some(Recipe::Film(film)) = &self.recipe { Some(film) } else { None }
    }

    pub(crate) fn film_mut(&mut self) -> Option<&mut Film> {
        if let Some(Recipe::Film(film)) = &mut self.recipe { Some(film) } else { None }
    }

    pub(crate) fn construction(&self) -> Option<&Construction> {
        if let Some(Recipe::Construction(construction)) = &self.recipe { Some(construction) } else { None }
    }

    pub(crate) fn construction_mut(&mut self) -> Option<&mut Construction> {
        if let Some(Recipe::Construction(construction)) = &mut self.recipe { Some(construction) } else { None }
    }

    /// The object whose construction has made it, if that is another.
    pub(crate) fn leader(&self) -> Option<ObjectId> {
        if let Some(Recipe::Member(leader)) = self.recipe { Some(leader) } else { None }
    }

    /// Whether a construction has made it, its own or its leader's.
    pub(crate) fn is_constructed(&self) -> bool {
        self.construction().is_some() || self.leader().is_some()
    }

    /// Whether its recipe has never given it a shape.
    pub(crate) fn is_speck(&self) -> bool {
        self.recipe.is_some()
            && self.surface().is_some_and(|surface| matches!(surface.points(), [a, b, c] if a == b && b == c))
    }

    /// Whether it is a visible film whose cage only stands in for a face.
    pub(crate) fn is_stand_in(&self) -> bool {
        !self.hidden && self.film().zip(self.surface()).is_some_and(|(film, surface)| film.is_stand_in(surface))
    }

    /// Whether its shape lags behind its recipe.
    pub(crate) fn is_pending(&self) -> bool {
        self.recipe.as_ref().is_some_and(|recipe| *recipe.state() == RecipeState::Pending)
    }

    /// The shape as it is shown.
    pub fn geometry(&self) -> &Geometry {
        &self.geometry
    }

    /// The shape, if it is a surface.
    pub fn surface(&self) -> Option<&Surface> {
        match &self.geometry {
            Geometry::Surface(surface) => Some(surface),
            _ => None,
        }
    }

    /// The shape, if it is a curve.
    pub fn curve(&self) -> Option<&Curve> {
        match &self.geometry {
            Geometry::Curve(curve) => Some(curve),
            _ => None,
        }
    }

    /// Empty unless it is scanned points.
    pub(crate) fn scan(&self) -> &[DVec3] {
        if let Geometry::Points(points) = &self.geometry { points } else { &[] }
    }

    pub(crate) fn layer(&self) -> Option<&str> {
        self.layer.as_deref()
    }

    pub(crate) fn kind(&self) -> &'static str {
        self.surface().map_or(if self.curve().is_some() { "curve" } else { "points" }, Surface::kind)
    }

    pub(crate) fn control_points(&self) -> &[DVec3] {
        self.geometry.points()
    }

    /// The box around the control points and a film's frame.
    pub(crate) fn bounds(&self) -> Bounds {
        let shape = Bounds::of(self.control_points().iter().chain(self.scan()).copied());
        match self.film().map(|film| &film.frame) {
            None => shape,
            Some(FilmFrame::Surface(_)) => shape.union(Bounds::of(self.handles().shown_positions())),
            Some(curves) => shape.union(curves.bounds()),
        }
    }

    /// A film that has yet to be solved.
    pub(crate) fn spanning(name: &str, frame: FilmFrame, options: SolveOptions) -> Self {
        let place = frame.curves().first().map_or(DVec3::ZERO, |part| part.curve.points()[0]);
        Self::derived(name, Film::new(frame, options).into(), place)
    }

    /// Until its recipe has been carried out, it shows as a speck at this place.
    pub(crate) fn derived(name: &str, recipe: Recipe, place: DVec3) -> Self {
        let speck = TriangleNet { degree: 1 }.surface(vec![place; 3]);
        Self { recipe: Some(recipe), ..Self::new(name, Geometry::Surface(speck)) }
    }

    /// What a solver is to span: the film's frame, or else a trimmed face's edges, or a surface's own boundary.
    pub(crate) fn frame(&self) -> Option<FilmFrame> {
        if let Some(film) = self.film() {
            return Some(film.frame.clone());
        }
        let surface = self.surface()?;
        Some(match surface.trim() {
            Some(_) => FilmFrame::of_own_curves(surface.boundary_curves()),
            None => FilmFrame::Surface(surface.untrimmed()),
        })
    }

    /// Makes this a film on its frame, yet to be solved.
    pub(crate) fn become_film(&mut self, options: SolveOptions) {
        let Some(frame) = self.frame() else { return };
        self.remember_shape();
        self.leave_face_behind();
        // Its membrane tells by the old options that these are new.
        let cell = self.film().and_then(|film| film.cell.clone());
        let is_lower = self.film().is_some_and(|film| film.is_lower);
        self.recipe = Some(Film::new(frame, options).in_cell(cell).in_layer(is_lower).into());
    }

    /// A film belongs to no part, and a trimmed face's locks count the points of a net that its film will not have.
    fn leave_face_behind(&mut self) {
        self.part = None;
        if self.is_trimmed() {
            self.locked.clear();
        }
    }

    /// Whether it is an ordinary surface of which a trim cuts something away.
    pub(crate) fn is_trimmed(&self) -> bool {
        self.film().is_none() && self.surface().is_some_and(|surface| surface.trim().is_some())
    }

    pub(crate) fn fabric(&self) -> Option<Fabric> {
        self.film().map(Film::fabric)
    }

    /// Whether it is a curve that a film could be spanned on.
    pub(crate) fn is_drawn_edge(&self) -> bool {
        self.curve().is_some() && self.marks.support.is_none() && !self.marks.is_surroundings
    }

    pub(crate) fn part_id(&self) -> Option<ObjectId> {
        self.part.as_ref().map(|part| part.id)
    }

    /// The surface whose points the handles are. `None` if they are those of curves.
    pub(crate) fn source_surface(&self) -> Option<&Surface> {
        match self.film().map(|film| &film.frame) {
            None => self.surface(),
            Some(FilmFrame::Surface(frame)) => Some(frame),
            Some(FilmFrame::Curves(_)) => None,
        }
    }

    /// The curve objects that this film follows.
    pub(crate) fn followed_curves(&self) -> impl Iterator<Item = ObjectId> + '_ {
        self.film().into_iter().flat_map(|film| film.frame.curves()).filter_map(|part| part.follows)
    }

    /// Takes on the shapes of the followed curves. One that `find` does not know becomes the film's own.
    pub(super) fn follow_curves<'a>(&mut self, find: impl Fn(ObjectId) -> Option<&'a Object>) {
        let Some(Recipe::Film(film)) = &mut self.recipe else { return };
        let FilmFrame::Curves(parts) = &mut film.frame else { return };
        let mut has_moved = false;
        let mut own_points = 0;
        for part in parts {
            let count = part.curve.points().len();
            let Some(id) = part.follows else {
                own_points += count;
                continue;
            };
            if let Some((found, curve)) = find(id).and_then(|found| Some((found, found.curve()?))) {
                part.follows = Some(found.id);
                part.name.clone_from(&found.name);
                if part.curve != *curve || part.cable != found.marks.cable {
                    part.cable = found.marks.cable;
                    part.curve = curve.clone();
                    has_moved = true;
                }
            } else {
                // Its points become handles of the film, ahead of those of the later curves.
                part.follows = None;
                self.locked =
                    self.locked.iter().map(|&point| if point < own_points { point } else { point + count }).collect();
                own_points += count;
            }
        }
        if has_moved {
            self.outdate_film();
        }
    }

    /// Leaves a film's surface for the solver to catch up.
    pub(crate) fn outdate_film(&mut self) {
        if let Some(film) = self.film_mut().filter(|film| !film.is_pending()) {
            film.state = RecipeState::Pending;
            self.remember_shape();
        }
    }

    /// The film with this object's locks, ready to solve.
    pub(crate) fn locked_film(&self, film: &Film) -> Film {
        let mut film = film.clone();
        if let (FilmFrame::Surface(frame), Some(source)) = (&film.frame, self.source_surface())
            && frame.untrimmed() == source.untrimmed()
        {
            film.options.locked = self.locked.iter().copied().collect();
        }
        film
    }

    /// The locked points of the surface as shown. A refined film's locks count its frame's points instead.
    pub(crate) fn locked_control_points(&self) -> impl Iterator<Item = usize> + '_ {
        let applies =
            self.source_surface().zip(self.surface()).is_some_and(|(source, shown)| source.net() == shown.net());
        self.locked.iter().copied().filter(move |_| applies)
    }

    /// Makes this the solved `film`.
    pub(crate) fn take_solution(&mut self, film: &Film, solution: &Solution) {
        let mut film = film.clone();
        match self.frame() {
            // The same shapes, but a followed curve may have been deleted during the solve.
            Some(own) if own == film.frame => film.frame = own,
            // The locks counted another net's points.
            _ => self.locked.clear(),
        }
        self.leave_face_behind();
        film.mark_solved(solution);
        self.geometry = Geometry::Surface(solution.surface.clone());
        self.recipe = Some(film.into());
    }

    /// Makes this an ordinary surface, with the net of the one shown.
    pub(crate) fn bake(&mut self, surface: Surface) {
        self.locked = self.locked_control_points().collect();
        self.geometry = Geometry::Surface(surface);
        self.recipe = None;
    }

    pub(crate) fn remember_shape(&mut self) {
        self.earlier = self.surface().cloned();
    }

    /// The same object in another unit of length. A film stays solved.
    pub(crate) fn scaled(&self, factor: f64) -> Result<Self, GeometryError> {
        let geometry = self.geometry.checked_map(|point| factor * point)?;
        let mut object = Self { geometry, earlier: None, ..self.clone() };
        object.marks.scale(factor);
        if let Some(construction) = object.construction_mut() {
            construction.scale(factor);
        }
        if let Some(film) = object.film_mut() {
            film.frame.transform(|point| factor * point)?;
            film.options.scale(factor);
            film.cell = None;
            film.loads = film.loads.as_ref().map(|loads| loads.scaled(factor).into());
            if let FilmFrame::Curves(parts) = &mut film.frame {
                for part in parts {
                    part.cable = part.cable.map(|cable| cable.scaled(factor));
                }
            }
            if let RecipeState::Solved { error_estimate: Some(error), .. } = &mut film.state {
                *error *= factor;
            }
        }
        Ok(object)
    }

    /// What the handles belong to, in their order.
    pub(crate) fn source(&self) -> Vec<Geometry> {
        match self.film() {
            Some(film) => film.frame.own_parts(),
            None => vec![self.geometry.clone()],
        }
    }

    /// Replaces the parts of [`Self::source`] with others of their kind.
    pub(crate) fn set_source(&mut self, mut parts: Vec<Geometry>) {
        let count = |part: &Geometry| part.points().len();
        if self.source().iter().map(count).ne(parts.iter().map(count)) {
            self.locked.clear();
        }
        self.outdate_film();
        if let Some(film) = self.film_mut() {
            film.frame.set_own_parts(parts);
        } else if let Some(part) = parts.pop() {
            self.geometry = part;
        }
    }

    pub(crate) fn handles(&self) -> Handles {
        match self.source_surface() {
            Some(surface) => {
                Handles::of_surface(surface, |point| self.film().is_none() || self.locked.contains(&point))
            }
            None => Handles::of_curve_points(self.handle_points()),
        }
    }

    pub(crate) fn handle_points(&self) -> Vec<DVec3> {
        self.source().iter().flat_map(Geometry::points).copied().collect()
    }

    /// The pairs of handles that the control polygon joins.
    pub(crate) fn handle_edges(&self) -> Vec<[usize; 2]> {
        if let Some(surface) = self.source_surface() {
            return surface.net_edges();
        }
        let mut edges = Vec::new();
        let mut first = 0;
        for part in self.source() {
            let end = first + part.points().len();
            edges.extend((first + 1..end).map(|point| [point - 1, point]));
            first = end;
        }
        edges
    }

    /// Moves all handles.
    pub(crate) fn set_handles(&mut self, mut points: &[DVec3]) {
        let mut parts = self.source();
        for part in &mut parts {
            let (own, rest) = points.split_at(part.points().len());
            match part {
                Geometry::Surface(surface) => *surface = surface.reshaped(own.to_vec()),
                Geometry::Curve(curve) => *curve = curve.with_points(own.to_vec()),
                Geometry::Points(_) => {}
            }
            points = rest;
        }
        self.set_source(parts);
    }
}

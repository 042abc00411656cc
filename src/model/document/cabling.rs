//! Makes edges of films cables, and rigid again.

use super::Recipe;
use super::spanning::{as_objects, lies_on, replace_curves};
use super::{Document, Film, FilmFrame, FrameCurve, Object, ObjectId};
use crate::geometry::math::polygon;
use crate::geometry::surface::Curve;
use crate::solve::boundary::find_loops;
use crate::solve::film::CableLoad;
use crate::solve::membrane::{Cable, ends_of, segments};
use glam::DVec3;
use std::collections::{HashMap, HashSet};

/// Points within this share of an edge's size are on it.
const ON_EDGE: f64 = 1e-6;

/// An edge of a film that is a cable, or can become one.
#[derive(Clone)]
pub struct FilmEdge {
    /// One of the [`segments`] of a frame's curve.
    pub drawn: Curve,
    pub cable: Option<Cable>,
    /// Once it hangs.
    pub load: Option<CableLoad>,
}

impl FilmEdge {
    pub fn shown(&self) -> &Curve {
        self.load.as_ref().map_or(&self.drawn, |load| &load.curve)
    }
}

fn is_same_edge(first: &Curve, second: &Curve) -> bool {
    let reach = ON_EDGE * first.bounds().diagonal();
    let meets = |end: &DVec3| ends_of(second).iter().any(|other| other.distance(*end) <= reach);
    ends_of(first).iter().all(meets) && first.bounds().centre().distance(second.bounds().centre()) <= reach
}

/// The curves of the frame's largest loop.
fn outer_loop(frame: &[FrameCurve]) -> Vec<Curve> {
    let curves: Vec<Curve> = frame.iter().map(|part| part.curve.clone()).collect();
    let area = |own: &Vec<Curve>| {
        polygon::area_vector(&own.iter().flat_map(Curve::points).copied().collect::<Vec<_>>()).length()
    };
    let loops = find_loops(&curves, None).map(|found| found.loops).unwrap_or_default();
    loops.into_iter().max_by(|a, b| area(a).total_cmp(&area(b))).unwrap_or_default().iter().flat_map(segments).collect()
}

impl Object {
    /// Changes the film's own edges for which `change` has something new. A curve is split where its segments then differ.
    fn recable(&mut self, change: impl Fn(&Curve, Option<Cable>) -> Option<Cable>) {
        let Some(Recipe::Film(film)) = &mut self.recipe else { return };
        let mut parts = Vec::new();
        let mut has_changed = false;
        for part in film.frame.as_curves() {
            let pieces = segments(&part.curve);
            if part.follows.is_some() || pieces.iter().all(|piece| change(piece, part.cable) == part.cable) {
                parts.push(part);
                continue;
            }
            has_changed = true;
            for curve in pieces {
                parts.push(FrameCurve { cable: change(&curve, part.cable), curve, ..part.clone() });
            }
        }
        if has_changed {
            if parts.len() != film.frame.curves().len() {
                self.locked.clear();
            }
            film.frame = FilmFrame::Curves(parts);
            self.outdate_film();
        }
    }
}

impl Document {
    /// Those of the visible films. A cable between two of them comes once.
    pub(crate) fn film_edges(&self) -> Vec<FilmEdge> {
        let mut edges: Vec<FilmEdge> = Vec::new();
        for film in self.visible().filter_map(|object| object.film()) {
            let mut hung: Vec<&CableLoad> = film.loads.iter().flat_map(|loads| &loads.cables).rev().collect();
            for part in film.frame.as_curves() {
                for drawn in segments(&part.curve) {
                    // The loads are in the frame's order, but lag behind it until the next solve.
                    let load = part.cable.and_then(|_| hung.pop()).cloned();

                    let is_known = load.is_some() && edges.iter().any(|other| other.load == load);
                    if !is_known {
                        edges.push(FilmEdge { drawn, cable: part.cable, load });
                    }
                }
            }
        }
        edges
    }

    /// Sets what one `edge` is, in every film that has it. It is one of the [`segments`] of a frame's curve.
    pub(crate) fn set_cable(&mut self, edge: &Curve, cable: Option<Cable>) {
        self.recable(&|piece, old| if is_same_edge(edge, piece) { cable } else { old });
    }

    /// Gives each edge of a film that runs along one of the `curves` what `change` makes of it. Returns whether there is one.
    pub(crate) fn cable_along(&mut self, curves: &[Curve], change: impl Fn(Option<Cable>) -> Cable) -> bool {
        let is_meant = |piece: &Curve| curves.iter().any(|whole| lies_on(piece, whole));
        self.recable(&|piece, old| if is_meant(piece) { Some(change(old)) } else { old });
        let mut parts = self.objects.iter().flat_map(|object| object.film()).flat_map(|film| film.frame.as_curves());
        parts.any(|part| segments(&part.curve).iter().any(is_meant))
    }

    fn recable(&mut self, change: &dyn Fn(&Curve, Option<Cable>) -> Option<Cable>) {
        let followed: HashSet<ObjectId> = self.objects.iter().flat_map(Object::followed_curves).collect();
        let mut replacements = HashMap::new();
        for object in &mut self.objects {
            object.recable(change);
            let pieces = object.curve().filter(|_| followed.contains(&object.id)).map(segments).unwrap_or_default();
            if pieces.iter().any(|piece| change(piece, object.marks.cable) != object.marks.cable) {
                let mut objects = as_objects(object, pieces.iter().cloned());
                for (new, piece) in objects.iter_mut().zip(&pieces) {
                    new.marks.cable = change(piece, object.marks.cable);
                }
                replacements.insert(object.id, objects);
            }
        }
        replace_curves(self, &replacements);
    }

    /// Makes a cable of each straight, rigid edge that is neither around a hole nor between two films. Returns how many.
    pub(crate) fn cable_outer_edges(&mut self, cable: Cable) -> usize {
        let films: Vec<&Film> = self.objects.iter().filter_map(Object::film).filter(|film| !film.is_lower).collect();
        let frames: Vec<Vec<FrameCurve>> = films.iter().map(|film| film.frame.as_curves()).collect();
        let all: Vec<Curve> = frames.iter().flatten().flat_map(|part| segments(&part.curve)).collect();
        let mut edges = Vec::new();
        for (frame, film) in frames.iter().zip(films) {
            let outer = outer_loop(frame);
            for edge in frame.iter().filter(|part| part.cable.is_none()).flat_map(|part| segments(&part.curve)) {
                let count = |among: &[Curve]| among.iter().filter(|other| is_same_edge(&edge, other)).count();
                if edge.is_straight() && count(&outer) == 1 && (film.options.separate || count(&all) == 1) {
                    edges.push(edge);
                }
            }
        }
        self.recable(&|piece, old| if edges.iter().any(|edge| is_same_edge(edge, piece)) { Some(cable) } else { old });
        edges.len()
    }
}

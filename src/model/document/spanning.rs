//! Turns the curves of a drawing into films, and says what was made of them.

use super::CornerNames;
use super::{Document, FilmFrame, FrameCurve, Geometry, Input, Object, ObjectId};
use crate::geometry::math::describe_point;
use crate::geometry::surface::Curve;
use crate::solve::boundary::{CellFrame, Fate, Network, Piece};
use crate::solve::film::SolveOptions;
use crate::solve::membrane::has_cone;
use crate::solve::optimise::SolveFault;
use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};
use std::collections::{BTreeMap, HashMap, HashSet};

/// A message names so many layers at most.
const MAX_NAMED_LAYERS: usize = 8;
/// As a share of a piece's size.
const ON_CURVE: f64 = 5e-3;

/// Some curve objects, read as a network.
pub struct Spanning {
    pub network: Network,
    sources: Vec<Object>,
    /// Whether each frame has its own copy of a side that it has in common with another.
    is_apart: bool,
}

impl Spanning {
    /// Objects that are no curves are passed over. With `is_separate`, there are no holes and no tubes.
    pub fn of<'a>(
        objects: impl Iterator<Item = &'a Object>,
        tolerance: Option<f64>,
        is_separate: bool,
    ) -> Result<Self, SolveFault> {
        let sources: Vec<Object> = objects.filter(|object| object.is_drawn_edge()).cloned().collect();
        let curves: Vec<_> = sources.iter().filter_map(Object::curve).cloned().collect();
        let is_cable: Vec<bool> = sources.iter().map(|source| source.marks.cable.is_some()).collect();
        let network = Network::preferring(&curves, &is_cable, tolerance, is_separate)?;
        let apart = is_separate.then(|| network.taken_apart(&curves, &sails_among(&sources), tolerance)).flatten();
        Ok(Self { is_apart: apart.is_some(), network: apart.unwrap_or(network), sources })
    }

    /// Of the visible curves, or of all if none is.
    pub fn of_document(document: &Document, tolerance: Option<f64>, is_separate: bool) -> Result<Self, SolveFault> {
        let is_all_hidden = document.visible().all(|object| !object.is_drawn_edge());
        Self::of(document.objects.iter().filter(|object| is_all_hidden || !object.hidden), tolerance, is_separate)
    }

    pub fn left_out(&self) -> impl Iterator<Item = &Piece> {
        self.network.pieces.iter().filter(|piece| piece.fate == Fate::LeadsNowhere)
    }

    /// What was closed, counted once, and left out.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.network.warnings.clone();
        for (fate, what) in [
            (Fate::Double, "curves that lie on others count once"),
            (Fate::LeadsNowhere, "curves and ends that lead nowhere were left out"),
        ] {
            let mut layers: BTreeMap<&str, (usize, &Piece)> = BTreeMap::new();
            for piece in self.network.pieces.iter().filter(|piece| piece.fate == fate) {
                let source = &self.sources[piece.source];
                layers.entry(source.layer().unwrap_or(&source.name)).or_insert((0, piece)).0 += 1;
            }
            let mut named = Vec::new();
            for (layer, (count, first)) in layers.iter().take(MAX_NAMED_LAYERS) {
                named.push(format!("{count} on {layer:?}, as from {}", describe_point(first.curve.ends()[0])));
            }
            named.extend((layers.len() > MAX_NAMED_LAYERS).then(|| "and others".into()));
            warnings.extend((!named.is_empty()).then(|| format!("{what}: {}", named.join("; "))));
        }
        warnings
    }

    /// How the loops were read, if there are several. `other_way` names what gives each loop its own film.
    pub fn reading(&self, other_way: &str) -> Option<String> {
        let frames = &self.network.frames;
        let tubes = frames.iter().filter(|frame| frame.is_tube).count();
        let holes: usize = frames.iter().filter(|frame| !frame.is_tube).map(|frame| frame.outlines.len() - 1).sum();
        let counted = |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        let mut parts = Vec::new();
        parts.extend((holes > 0).then(|| format!("loops inside others were read as {}", counted(holes, "hole"))));
        parts
            .extend((tubes > 0).then(|| format!("loops that face each other were read as {}", counted(tubes, "tube"))));
        if parts.is_empty() {
            return (frames.len() > 1)
                .then(|| format!("the curves were read as {} cells, each with its own film", frames.len()));
        }
        Some(format!("{}; {other_way} gives each loop its own film", parts.join(", and ")))
    }

    /// Puts first a film, yet to be solved, for each frame. They own copies of the curves, which stay, hidden.
    pub fn add_films_on_copies(&self, document: &mut Document, options: &SolveOptions) {
        for object in &mut document.objects {
            object.is_spent = object.is_drawn_edge() && (object.is_spent || !object.hidden);
            object.hidden |= object.is_drawn_edge();
        }
        let own_frame = |frame: &CellFrame| {
            let mut parts = Vec::new();
            for piece in frame.pieces.iter().map(|&piece| &self.network.pieces[piece]) {
                let source = &self.sources[piece.source];
                parts.push(FrameCurve {
                    cable: source.marks.cable,
                    name: source.name.clone(),
                    ..FrameCurve::rigid(piece.curve.clone())
                });
            }
            FilmFrame::Curves(parts)
        };
        let options = SolveOptions { separate: self.is_apart, ..options.clone() };
        let count = insert_films(document, self.network.frames.iter().map(own_frame).collect(), &options).len();
        for film in &mut document.objects[..count] {
            film.marks.corner_names =
                CornerNames::of(self.sources.iter().flat_map(|source| source.marks.corner_names.all()).cloned());
        }
    }

    /// Puts first a film, yet to be solved, for each of these frames that has none. They follow the curves, which are split
    /// and joined up as the frames need. Returns the films, and how many curves were split.
    pub fn add_films(&self, document: &mut Document, frames: &[CellFrame]) -> (Vec<ObjectId>, usize) {
        let pieces = &self.network.pieces;
        let needed: HashSet<usize> =
            frames.iter().flat_map(|frame| &frame.pieces).map(|&piece| pieces[piece].source).collect();
        let followed: HashSet<ObjectId> = document.objects.iter().flat_map(Object::followed_curves).collect();
        let mut replacements: HashMap<ObjectId, Vec<Object>> = HashMap::new();
        let mut parts = Vec::new();
        for of_source in pieces.chunk_by(|a, b| a.source == b.source) {
            let source = &self.sources[of_source[0].source];
            let objects = match of_source {
                // Other films are not to move with a gap that is closed.
                [_] if followed.contains(&source.id) => vec![source.clone()],
                _ => as_objects(source, of_source.iter().map(|piece| piece.curve.clone())),
            };
            parts.extend(objects.iter().filter_map(following));
            if needed.contains(&of_source[0].source) {
                replacements.insert(source.id, objects);
            }
        }
        replace_curves(document, &replacements);

        let sorted = |mut ids: Vec<ObjectId>| {
            ids.sort_unstable();
            ids
        };
        let spanned: HashSet<Vec<ObjectId>> =
            document.objects.iter().map(|object| sorted(object.followed_curves().collect())).collect();
        let mut new = Vec::new();
        for frame in frames {
            let curves: Vec<FrameCurve> = frame.pieces.iter().map(|&piece| parts[piece].clone()).collect();
            if !spanned.contains(&sorted(curves.iter().filter_map(|part| part.follows).collect())) {
                new.push(FilmFrame::Curves(curves));
            }
        }
        let split = replacements.values().filter(|objects| objects.len() > 1).count();
        let films = insert_films(document, new, &SolveOptions { separate: self.is_apart, ..SolveOptions::default() });
        for film in document.objects[..films.len()].iter_mut().filter_map(Object::film_mut) {
            film.options.finds_ratio = has_cone(&film.curves());
        }
        (films, split)
    }
}

impl Document {
    /// How many of the hidden objects were put away because derived shapes have taken their place. A saved document
    /// does not say so, but its films still run along them.
    pub(crate) fn spent_curves(&self) -> usize {
        let frames = self.visible().filter_map(Object::film).flat_map(|film| film.frame.curves());
        let copies = frames
            .filter(|part| part.follows.is_none())
            .map(|part| GeomWithData::new(part.curve.ends()[0].to_array(), &part.curve));
        let copies = RTree::bulk_load(copies.collect());
        let has_copy = |whole: &Curve| {
            let (bounds, reach) = (whole.bounds(), ON_CURVE * whole.bounds().diagonal());
            let around = AABB::from_corners((bounds.min - reach).to_array(), (bounds.max + reach).to_array());
            copies.locate_in_envelope(around).any(|copy| lies_on(copy.data, whole))
        };
        let constructions =
            self.objects.iter().filter_map(Object::construction).filter(|made| !made.operation.takes.joins_inputs());
        let used: HashSet<ObjectId> = constructions.flat_map(|made| &made.inputs).map(|input| input.id).collect();
        let is_spent = |object: &&Object| {
            object.is_spent
                || used.contains(&object.id)
                || object.leader().is_some_and(|leader| used.contains(&leader))
                || object.curve().is_some_and(has_copy)
        };
        self.objects.iter().filter(|object| object.hidden).filter(is_spent).count()
    }
}

/// Which curves belong to one sail: each closed curve alone, and the others by their layer.
fn sails_among(sources: &[Object]) -> Vec<Vec<usize>> {
    let mut sets: Vec<Vec<usize>> = Vec::new();
    let mut by_layer = HashMap::new();
    for (index, source) in sources.iter().enumerate() {
        let is_closed = source
            .curve()
            .is_some_and(|curve| curve.ends()[0].distance(curve.ends()[1]) <= curve.bounds().resolution());
        let set = if is_closed { sets.len() } else { *by_layer.entry(source.layer()).or_insert(sets.len()) };
        sets.resize(sets.len().max(set + 1), Vec::new());
        sets[set].push(index);
    }
    sets
}

/// Whether a piece runs along a curve, as far as a gap that was closed lets it.
pub(super) fn lies_on(piece: &Curve, whole: &Curve) -> bool {
    let (bounds, [start, end]) = (whole.bounds(), piece.knots().domain());
    let reach = ON_CURVE * piece.bounds().diagonal();
    [start, start.midpoint(end), end].map(|t| piece.position(t)).into_iter().all(|point| {
        point.clamp(bounds.min, bounds.max).distance(point) <= reach
            && whole.position(whole.closest_parameter(point)).distance(point) <= reach
    })
}

pub(super) fn following(object: &Object) -> Option<FrameCurve> {
    Some(FrameCurve {
        follows: Some(object.id),
        curve: object.curve()?.clone(),
        cable: object.marks.cable,
        name: object.name.clone(),
    })
}

/// The first piece keeps the source's id.
pub(super) fn as_objects(source: &Object, pieces: impl Iterator<Item = Curve>) -> Vec<Object> {
    let mut objects = Vec::new();
    for piece in pieces {
        let id = if objects.is_empty() { source.id } else { ObjectId::fresh() };
        let mut object = Object { id, ..source.clone() };
        object.set_source(vec![Geometry::Curve(piece)]);
        object.marks.corner_names = CornerNames::of(source.marks.corner_names.all().iter().cloned());
        objects.push(object);
    }
    objects
}

/// A film that followed a curve follows all its pieces.
pub(super) fn replace_curves(document: &mut Document, replacements: &HashMap<ObjectId, Vec<Object>>) {
    for mut object in std::mem::take(&mut document.objects) {
        let is_split = |input: &Input| replacements.get(&input.id).is_some_and(|pieces| pieces.len() > 1);
        // A construction would shrink to the first piece, so it keeps its shape and stops following.
        if object.construction().is_some_and(|construction| construction.inputs.iter().any(is_split)) {
            object.recipe = None;
        }
        let old_frame = object.film().map(|film| film.frame.clone());
        if let Some(FilmFrame::Curves(parts)) = object.film_mut().map(|film| &mut film.frame) {
            for part in std::mem::take(parts) {
                match part.follows.and_then(|id| replacements.get(&id)) {
                    Some(pieces) => parts.extend(pieces.iter().filter_map(following)),
                    None => parts.push(part),
                }
            }
        }
        if object.film().map(|film| &film.frame) != old_frame.as_ref() {
            object.outdate_film();
        }
        match replacements.get(&object.id) {
            Some(pieces) => document.objects.extend_from_slice(pieces),
            None => document.objects.push(object),
        }
    }
}

fn insert_films(document: &mut Document, frames: Vec<FilmFrame>, options: &SolveOptions) -> Vec<ObjectId> {
    let named = frames.into_iter().zip(document.unused_names("Film"));
    let films: Vec<Object> = named.map(|(frame, name)| Object::spanning(&name, frame, options.clone())).collect();
    let ids = films.iter().map(|film| film.id).collect();
    document.objects.splice(..0, films);
    ids
}

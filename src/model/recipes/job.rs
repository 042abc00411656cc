//! One piece of an evaluation. It holds all that it needs, so it can run on any thread while the document changes.

use crate::geometry::surface::Surface;
use crate::model::document::{
    Document, Effort, Film, Geometry, LastDraft, Made, Object, ObjectId, Recipe, RecipeState, SolvedFilm,
};
use crate::solve::film::FilmNet;
use crate::solve::optimise::{Monitor, SolveFault};
use std::collections::HashSet;
use std::sync::Arc;

#[derive(Clone)]
pub struct Job {
    /// The objects that it makes, each with its recipe as that stood at the start.
    pub targets: Vec<(ObjectId, Recipe)>,
    /// The films among them, with their objects' locks.
    films: Vec<Film>,
}

/// What a job has made for one object.
#[derive(Clone)]
#[expect(clippy::large_enum_variant, reason = "there is one for each object that is made")]
pub enum Outcome {
    Film(SolvedFilm),
    Construction(Arc<Made>),
}

impl Outcome {
    pub fn warnings(&self) -> Vec<String> {
        match self {
            Self::Film(film) => film.solution.warnings.iter().chain(&film.fold_warning).cloned().collect(),
            Self::Construction(made) => made.warnings.clone(),
        }
    }

    pub fn shortfall(&self) -> Option<&String> {
        match self {
            Self::Film(film) => film.solution.shortfall.as_ref(),
            Self::Construction(made) => made.shortfall.as_ref(),
        }
    }

    pub fn surfaces(&self) -> Vec<&Surface> {
        match self {
            Self::Film(film) => vec![&film.solution.surface],
            Self::Construction(made) => {
                let shapes = made.shapes.iter().map(|shape| &shape.geometry);
                shapes
                    .filter_map(|shape| if let Geometry::Surface(surface) = shape { Some(surface) } else { None })
                    .collect()
            }
        }
    }
}

/// The objects whose shapes are about to change. A full result that follows one would be out of date as soon as it was made.
pub struct Unsettled(HashSet<ObjectId>);

impl Unsettled {
    pub fn of(document: &Document) -> Self {
        let mut ids: HashSet<ObjectId> =
            document.objects.iter().filter(|object| object.is_pending()).map(|object| object.id).collect();
        let members =
            document.objects.iter().filter(|object| object.leader().is_some_and(|leader| ids.contains(&leader)));
        ids.extend(members.map(|object| object.id).collect::<Vec<_>>());
        Self(ids)
    }

    pub fn hold_up(&self, object: &Object) -> bool {
        object.recipe.iter().flat_map(Recipe::inputs).any(|input| self.0.contains(&input))
    }
}

impl Job {
    /// The job for an object with a recipe, and for those `among` that can only be made together with it.
    pub fn new<'a>(object: &Object, among: impl IntoIterator<Item = &'a Object>) -> Self {
        let mut job = Self { targets: Vec::new(), films: Vec::new() };
        job.add(object);
        if let Some(film) = object.film().filter(|film| film.is_membrane()) {
            for other in among {
                if other.id != object.id && other.film().is_some_and(|other| other.hangs_with(film)) {
                    job.add(other);
                }
            }
        }
        job
    }

    /// Jobs that make each of these objects once.
    pub fn all_for(objects: &[&Object]) -> Vec<Self> {
        let mut jobs = Vec::new();
        let mut taken = HashSet::new();
        for object in objects {
            if !taken.contains(&object.id) {
                let job = Self::new(object, objects.iter().copied());
                taken.extend(job.ids());
                jobs.push(job);
            }
        }
        jobs
    }

    fn add(&mut self, object: &Object) {
        self.targets.extend(object.recipe.clone().map(|recipe| (object.id, recipe)));
        self.films.extend(object.film().map(|film| object.locked_film(film)));
    }

    pub fn ids(&self) -> impl Iterator<Item = ObjectId> + '_ {
        self.targets.iter().map(|(id, _)| *id)
    }

    /// There is an outcome for each target. A film gets this `net` if it has the choice.
    pub fn run(&self, net: Option<FilmNet>, monitor: &Monitor) -> Result<Vec<Outcome>, SolveFault> {
        if let Recipe::Construction(construction) = &self.targets[0].1 {
            let made = (construction.operation.make)(construction, Effort::Full, monitor)?;
            return Ok(vec![Outcome::Construction(Arc::new(made))]);
        }
        Ok(Film::solve_together(&self.films, net, monitor)?.into_iter().map(Outcome::Film).collect())
    }

    /// As [`Self::run`], but quick and coarse. A film starts from the `last` draft of the same drag.
    pub fn draft(&self, last: &mut LastDraft, monitor: &Monitor) -> Result<Vec<Outcome>, SolveFault> {
        if let Recipe::Construction(construction) = &self.targets[0].1 {
            let made = (construction.operation.make)(construction, Effort::Draft, monitor)?;
            return Ok(vec![Outcome::Construction(Arc::new(made))]);
        }
        let drafts = Film::draft_together(&self.films, last, monitor)?;
        Ok(drafts.into_iter().map(|solution| Outcome::Film(SolvedFilm { solution, fold_warning: None })).collect())
    }

    /// Puts the full results, which were made for this `net`, into the document. What follows them becomes pending.
    pub fn store(&self, document: &mut Document, outcomes: &[Outcome], net: Option<FilmNet>) {
        if let [Outcome::Construction(made)] = outcomes {
            return self.change_construction(document, made, Document::take_made);
        }
        self.change_targets(document, |object, index| {
            if let (Recipe::Film(film), Outcome::Film(solved)) = (&self.targets[index].1, &outcomes[index]) {
                let mut film = film.clone();
                film.has_tried_face = net == Some(FilmNet::Face);
                object.take_solution(&film, &solved.solution);
            }
        });
    }

    /// Shows drafts. Their objects stay pending.
    pub fn store_drafts(&self, document: &mut Document, drafts: &[Outcome]) {
        if let [Outcome::Construction(made)] = drafts {
            return self.change_construction(document, made, |document, id, made| document.show_made(id, made));
        }
        self.change_targets(document, |object, index| {
            let Outcome::Film(draft) = &drafts[index] else { return };
            object.show_derived(Geometry::Surface(draft.solution.surface.clone()));
            if let Some(film) = object.film_mut() {
                film.loads.clone_from(&draft.solution.loads);
            }
        });
    }

    fn change_construction(
        &self,
        document: &mut Document,
        made: &Arc<Made>,
        change: impl Fn(&mut Document, ObjectId, &Arc<Made>),
    ) {
        let id = self.targets[0].0;
        if document.object(id).is_some_and(Object::is_pending) {
            change(document, id, made);
        }
        // Films may follow its curves.
        if matches!(made.shapes[0].geometry, Geometry::Curve(_)) {
            document.follow_inputs()
        } else {
            document.follow_results()
        }
    }

    /// The objects keep their last shapes.
    pub fn store_failure(&self, document: &mut Document, reason: &str) {
        self.change_targets(document, |object, _| {
            if let Some(recipe) = &mut object.recipe {
                recipe.set_state(RecipeState::Failed(reason.into()));
            }
        });
    }

    fn change_targets(&self, document: &mut Document, mut change: impl FnMut(&mut Object, usize)) {
        for object in document.objects.iter_mut().filter(|object| object.is_pending()) {
            if let Some(index) = self.ids().position(|id| id == object.id) {
                change(object, index);
            }
        }
        document.follow_results();
    }
}

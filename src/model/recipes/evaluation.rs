//! Brings a whole document up to date, and waits until that is done.

use super::job::{Job, Outcome, Unsettled};
use crate::model::document::{Document, Object, ObjectId, Recipe};
use crate::solve::film::FilmNet;
use crate::solve::optimise::{Monitor, SolveFault};
use rayon::prelude::*;
use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering};

/// What became of one pending object.
pub struct Evaluated {
    pub id: ObjectId,
    pub name: String,
    pub result: Result<Outcome, SolveFault>,
}

impl Evaluated {
    /// Its warnings, and then its shortfall or why it failed. Each names the object.
    pub fn remarks(&self) -> Vec<String> {
        let remarks = match &self.result {
            Ok(outcome) => outcome.warnings().into_iter().chain(outcome.shortfall().cloned()).collect(),
            Err(error) => vec![format!("it keeps its last shape: {error}")],
        };
        remarks.iter().map(|remark| format!("{:?}: {remark}", self.name)).collect()
    }
}

/// Makes every pending object, each after its inputs. One that fails keeps its last shape, and the rest go on. A film gets
/// this `net` if it has the choice. The only error is that it was cancelled, which leaves the rest pending.
pub fn evaluate(
    document: &mut Document,
    net: Option<FilmNet>,
    monitor: &Monitor,
) -> Result<Vec<Evaluated>, SolveFault> {
    document.follow_inputs();
    let mut evaluated = Vec::new();
    loop {
        let unsettled = Unsettled::of(document);
        let is_due = |object: &&Object| object.is_pending() && !unsettled.hold_up(object);
        let due: Vec<&Object> = document.objects.iter().filter(is_due).collect();
        let mut names: HashMap<ObjectId, String> = due.iter().map(|object| (object.id, object.name.clone())).collect();
        let jobs = Job::all_for(&due);
        if jobs.is_empty() {
            return Ok(evaluated);
        }
        for (job, outcomes) in jobs.iter().zip(run_all(&jobs, net, monitor)) {
            match &outcomes {
                Ok(outcomes) => job.store(document, outcomes, net),
                Err(SolveFault::Cancelled) => return Err(SolveFault::Cancelled),
                Err(error) => job.store_failure(document, &error.to_string()),
            }
            for (index, id) in job.ids().enumerate() {
                let result = outcomes.as_ref().map(|outcomes| outcomes[index].clone()).map_err(Clone::clone);
                evaluated.push(Evaluated { id, name: names.remove(&id).unwrap_or_default(), result });
            }
        }
    }
}

/// As [`evaluate`] with faces, as the window has them. Returns what the user should be told.
pub fn catch_up(document: &mut Document, monitor: &Monitor) -> Result<Vec<String>, SolveFault> {
    Ok(evaluate(document, Some(FilmNet::Face), monitor)?.iter().flat_map(Evaluated::remarks).collect())
}

/// Makes pending each visible film whose cage only stands in for a face.
pub fn outdate_stand_ins(document: &mut Document) {
    for object in document.objects.iter_mut().filter(|object| object.is_stand_in()) {
        object.outdate_film();
    }
}

/// The document as CAD exports and patterns take it: up to date, and with a face for each cage that stands in for one.
/// So it makes no difference whether a film was saved on the way.
pub fn with_faces(document: &Document, warnings: &mut Vec<String>, monitor: &Monitor) -> Result<Document, SolveFault> {
    let mut document = document.clone();
    document.follow_inputs();
    outdate_stand_ins(&mut document);
    warnings.extend(catch_up(&mut document, monitor)?);
    Ok(document)
}

fn run_all(jobs: &[Job], net: Option<FilmNet>, monitor: &Monitor) -> Vec<Result<Vec<Outcome>, SolveFault>> {
    if let [job] = jobs {
        return vec![run_with_estimates(job, net, monitor)];
    }
    let done = AtomicUsize::new(0);
    let run = |job: &Job| {
        let outcomes = run_with_estimates(job, net, &monitor.for_part());
        monitor.report((done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / jobs.len() as f64);
        outcomes
    };
    jobs.par_iter().map(run).collect()
}

fn run_with_estimates(job: &Job, net: Option<FilmNet>, monitor: &Monitor) -> Result<Vec<Outcome>, SolveFault> {
    let mut outcomes = job.run(net, monitor)?;
    for ((_, recipe), outcome) in job.targets.iter().zip(&mut outcomes) {
        if let (Recipe::Film(film), Outcome::Film(solved)) = (recipe, outcome)
            && solved.solution.error_estimate.is_none()
        {
            solved.solution.error_estimate = film.estimate_error(&solved.solution.surface, monitor);
        }
    }
    Ok(outcomes)
}

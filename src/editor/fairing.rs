//! Fairing with a live preview. The document changes only when the preview is accepted.

use super::commands::Panel;
use super::{Editor, Pick, Severity, Tool};
use crate::jobs::{Wake, Worker};
use crate::solve::SolveError;
use crate::solve::fair::{FairOptions, Faired, Spot, fair_monitored, points_under};
use crate::surface::Surface;
use glam::DVec2;

/// Each object with its surface and how to fair it.
type Request = Vec<(usize, Surface, FairOptions)>;

pub struct Fairing {
    pub options: FairOptions,
    /// The object whose K is set at one spot.
    pub spot: Option<(usize, Spot)>,
    pub shows_before: bool,
    is_active: bool,
    worker: Worker<Request, Result<Vec<Faired>, SolveError>>,
    /// The last request that was answered.
    answered: Request,
    pub outcome: Result<Vec<Faired>, String>,
}

impl Fairing {
    pub fn new(wake: &Wake) -> Self {
        let worker = Worker::new(wake.clone());
        Self {
            options: FairOptions::default(),
            spot: None,
            shows_before: false,
            is_active: false,
            worker,
            answered: Vec::new(),
            outcome: Ok(Vec::new()),
        }
    }

    pub fn is_active(&self) -> bool {
        self.is_active
    }

    pub fn progress(&self) -> Option<f32> {
        self.worker.progress()
    }

    pub fn is_ready(&self) -> bool {
        self.progress().is_none() && self.outcome.as_ref().is_ok_and(|results| !results.is_empty())
    }

    pub fn discard(&mut self) {
        self.worker.abandon();
        (self.is_active, self.shows_before, self.spot, self.answered, self.outcome) =
            (false, false, None, Vec::new(), Ok(Vec::new()));
    }

    /// The previewed surface for an object that still has the surface that was faired.
    fn preview(&self, index: usize, surface: &Surface) -> Option<&Surface> {
        let place = self
            .answered
            .binary_search_by_key(&index, |entry| entry.0)
            .ok()
            .filter(|&place| self.answered[place].1.is(surface) && !self.shows_before)?;
        Some(&self.outcome.as_ref().ok()?.get(place)?.surface)
    }
}

impl Editor {
    /// An object's surface as it is drawn.
    pub fn shown_surface(&self, index: usize) -> Option<&Surface> {
        let surface = self.document().objects.get(index).filter(|object| !object.hidden)?.surface()?;
        Some(self.fairing.preview(index, surface).unwrap_or(surface))
    }

    pub(super) fn preview_fairing(&mut self) {
        self.cancel_gesture();
        (self.fairing.is_active, self.display.panel) = (true, Panel::Fair);
    }

    pub(super) fn pick_spot(&mut self, screen: DVec2) {
        if let Some((index, location)) = self.surface_at(screen) {
            self.fairing.spot = Some((index, Spot { place: (location.patch, location.at), gaussian: None }));
            self.preview_fairing();
        }
    }

    /// The spot, else the selected points, else the selected objects, else everything.
    fn fairing_request(&self) -> Request {
        let spot = self.fairing.spot;
        let is_meant = |index: usize| {
            spot.map_or(self.selection.is_empty() || self.selection.touches(index), |(own, _)| own == index)
        };
        let of_object =
            |(index, object): (usize, &crate::document::Object)| {
                let (surface, mut locked) = (object.surface()?, object.locked_control_points().collect::<Vec<_>>());
                if spot.is_none() && object.film.is_none() && self.selection.points_of(index).next().is_some() {
                    let leaders = &surface.basis().leaders;
                    locked.extend((0..leaders.len()).filter(|&point| {
                        !self.selection.contains(Pick::Point { object: index, point: leaders[point] })
                    }));
                }
                Some((
                    index,
                    surface.clone(),
                    FairOptions { locked, spot: spot.map(|(_, spot)| spot), ..self.fairing.options.clone() },
                ))
            };
        self.document()
            .visible()
            .filter(|(index, _)| self.fairing.is_active && is_meant(*index))
            .filter_map(of_object)
            .collect()
    }

    pub(super) fn tick_fairing(&mut self) {
        match self.fairing.worker.finished() {
            Some((request, outcome))
                if self.fairing.is_active && !matches!(outcome, Ok(Err(SolveError::Cancelled))) =>
            {
                self.fairing.answered = request;
                self.fairing.outcome = outcome
                    .map_err(|panic| panic.to_string())
                    .and_then(|result| result.map_err(|error| error.to_string()));
            }
            _ => {}
        }
        let request = self.fairing_request();
        if request != self.fairing.answered && self.fairing.worker.running().is_none() {
            let all = self.document().visible_surfaces();
            self.fairing.worker.start(request.clone(), move |monitor| {
                let fair = |(_, surface, mut options): (usize, Surface, FairOptions)| {
                    options.locked.extend(points_under(&surface, &all));
                    fair_monitored(&surface, &options, monitor)
                };
                request.into_iter().map(fair).collect()
            });
        }
    }

    pub(super) fn accept_fairing(&mut self) {
        let indices: Vec<usize> = self.fairing.answered.iter().map(|entry| entry.0).collect();
        let (true, Ok(results)) = (self.fairing_request() == self.fairing.answered, self.fairing.outcome.clone())
        else {
            return;
        };
        let (document, mut baked) = (self.edit("Fair"), Vec::new());
        for (index, faired) in indices.into_iter().zip(results) {
            let object = &mut document.objects[index];
            baked.extend(object.film.as_ref().map(|_| index));
            object.remember_shape();
            object.bake(faired.surface);
        }
        self.tool = Tool::Select;
        if !baked.is_empty() {
            self.selection = baked.into_iter().map(Pick::Object).collect();
            self.tell(Severity::Info, "A faired film no longer follows its frame");
        }
    }
}

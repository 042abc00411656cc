//! Keeps the shadows, and the figures of the shade, up with the model and the sun.
//!
//! The shadows of one time are never given up for newer ones, so that they go on moving while a slider is dragged.

use super::standing::Standing;
use crate::app::editor::state::EditorState;
use crate::app::editor::viewport::sky::Horizon;
use crate::app::editor::viewport::{Display, Panel, structure};
use crate::app::jobs::{Wake, Worker};
use crate::app::render::Sunlight;
use crate::geometry::math::parallel;
use crate::geometry::surface::Surface;
use crate::solve::loads::Member;
use crate::solve::optimise::{Monitor, SolveFault};
use crate::solve::sun::{Area, Day, HoursMap, ShadowMap, Sun, Triangles, casters_of};
use glam::DVec3;
use std::sync::Arc;

/// Every graphics adapter takes a texture of this size.
const MAP_SIDE: usize = 2048;
/// The map of hours lies this share of its radius over the highest area, so that no paving hides it.
const MAP_LIFT: f64 = 2e-3;

#[derive(Clone, PartialEq)]
pub struct Site {
    surfaces: Vec<Surface>,
    tolerance: f64,
    members: Vec<Member>,
    pub areas: Vec<Area>,
    pub horizon: Horizon,
    pub sun: Sun,
}

pub struct Moment {
    pub site: Site,
    /// Those of each surface.
    casters: Vec<Triangles>,
    pub sunlight: Sunlight,
    /// Of each area. There are none at night.
    pub shares: Vec<f64>,
}

pub struct DayOfShade {
    pub day: Day,
    /// Of each area, in each step of the day.
    pub shares: Vec<Vec<f64>>,
    pub map: HoursMap,
}

/// The day that a moment is part of.
#[derive(Clone)]
struct DayOrder(Arc<Moment>);

impl PartialEq for DayOrder {
    fn eq(&self, other: &Self) -> bool {
        let (a, b) = (&self.0.site, &other.0.site);
        (&a.surfaces, &a.areas, a.horizon, a.sun.at(0.0)) == (&b.surfaces, &b.areas, b.horizon, b.sun.at(0.0))
    }
}

pub struct Sunshine {
    worker: Worker<(), Moment>,
    asked: Option<Site>,
    moment: Option<Arc<Moment>>,
    standing: Standing<DayOrder, DayOfShade>,
    /// The epoch of a slider's drag, while that lasts.
    slid_in: Option<u64>,
}

impl Moment {
    /// It takes over the triangles of the `last` one's surfaces that have not changed.
    fn of(site: Site, last: Option<Arc<Self>>) -> Self {
        let last = last.filter(|last| last.site.tolerance == site.tolerance);
        let numbered: Vec<(usize, &Surface)> = site.surfaces.iter().enumerate().collect();
        let casters = parallel::each(&numbered, 1, |&(index, surface)| match &last {
            Some(last) if last.site.surfaces.get(index) == Some(surface) => last.casters[index].clone(),
            _ => casters_of(surface, site.tolerance),
        });
        let masts = Arc::new(structure::members(&site.members).iter().map(|facet| facet.corners).collect());
        let direction = site.sun.direction();
        let map = ShadowMap::facing(direction.unwrap_or(DVec3::Z), &[&casters[..], &[masts]].concat(), MAP_SIDE);
        let shares = site.areas.iter().flat_map(|area| area.shares(direction.as_slice(), &casters)).collect();
        let sunlight =
            Sunlight { direction: direction.unwrap_or_default(), map: map.into(), tolerance: site.tolerance };
        Self { site, casters, sunlight, shares }
    }

    fn day(&self, monitor: &Monitor) -> Result<DayOfShade, SolveFault> {
        let (Site { areas, horizon, sun, .. }, mut shares) = (&self.site, Vec::new());
        let day = Day::of(sun);
        let level = areas.iter().map(|area| area.level).reduce(f64::max).unwrap_or(horizon.centre.z);
        let map = day.map(horizon.plan(), level + MAP_LIFT * horizon.radius, &self.casters, monitor)?;
        for area in areas {
            monitor.check()?;
            shares.push(area.shares(&day.suns, &self.casters));
        }
        Ok(DayOfShade { day, shares, map })
    }
}

impl Sunshine {
    pub fn new(wake: &Wake) -> Self {
        Self {
            worker: Worker::new(wake.clone()),
            asked: None,
            moment: None,
            standing: Standing::new(wake),
            slid_in: None,
        }
    }

    pub fn is_busy(&self) -> bool {
        self.worker.running().is_some()
    }

    pub fn progress(&self) -> Option<f32> {
        self.standing.progress()
    }

    pub fn cancel(&mut self) {
        self.standing.cancel("the day's shade was cancelled; change a setting to find it again");
    }

    /// It may lag a little behind the document.
    pub fn moment(&self) -> Option<&Moment> {
        self.moment.as_deref()
    }

    pub fn day(&self) -> Option<&Result<DayOfShade, String>> {
        self.standing.current().map(|(_, outcome)| outcome)
    }

    /// All changes while `is_sliding` are one undo step.
    pub fn set(&mut self, state: &mut EditorState, sun: Sun, is_sliding: bool) {
        if sun != state.document().aids.sun.unwrap_or_default() {
            if self.slid_in == Some(state.epoch()) {
                state.continue_with(|document| document.aids.sun = Some(sun));
            } else {
                state.edit("Sun", |document| document.aids.sun = Some(sun));
            }
            self.slid_in = Some(state.epoch());
        }
        self.slid_in.take_if(|_| !is_sliding);
    }

    pub fn tick(&mut self, state: &mut EditorState, display: &Display) {
        if let Some(((), moment)) = state.collect(&mut self.worker, "Casting shadows") {
            self.moment = moment.map(Arc::new);
        }
        let document = state.document();
        let wanted = (display.shows_sun() && document.has_visible_surface()).then(|| Site {
            surfaces: document.visible_surfaces(),
            tolerance: document.shadow_tolerance(),
            members: document.members(),
            areas: document.shade_areas(),
            horizon: Horizon::around(document),
            sun: document.aids.sun.unwrap_or_default(),
        });
        if wanted.is_none() {
            self.worker.abandon();
            (self.asked, self.moment) = (None, None);
        }
        if let Some(site) = wanted.filter(|site| !self.is_busy() && Some(site) != self.asked.as_ref()) {
            self.asked = Some(site.clone());
            let last = self.moment.clone();
            self.worker.start((), move |_| Moment::of(site, last));
        }
        let is_at_rest = display.panel == Panel::Sun && !state.is_dragging() && !state.has_pending_recipe();
        let order = self.moment.clone().filter(|_| is_at_rest).map(DayOrder);
        self.standing.tick(order, |order, monitor| order.0.day(monitor));
    }
}

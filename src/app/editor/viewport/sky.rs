//! The sunlit ground, the compass and the sun's path around the model, and the map of shaded hours.

use super::{Palette, faded};
use crate::app::render::{Colour, Facet, Layer, Mark};
use crate::model::document::Document;
use crate::solve::sun::{Day, HoursMap, Sun};
use glam::{DVec2, DVec3};
use std::f64::consts::TAU;

const GROUND: Colour = [226, 222, 210, 255];
const SUN: Colour = [255, 190, 40, 255];
const COMPASS: Colour = [90, 96, 110, 200];
/// As a share of the model's diagonal. The compass then lies just outside its plan.
const RADIUS: f64 = 0.62;
/// In radii of the compass: where the ground begins to fade, and where it is gone.
const GROUND_RADII: [f64; 2] = [1.25, 2.2];
const SEGMENTS: u32 = 72;

/// The circle on the ground that the sky stands on.
#[derive(Clone, Copy, PartialEq)]
pub struct Horizon {
    pub centre: DVec3,
    pub radius: f64,
}

impl Horizon {
    pub fn around(document: &Document) -> Self {
        let bounds = document.bounds();
        Self { centre: bounds.centre().with_z(document.ground()), radius: RADIUS * bounds.diagonal() }
    }

    fn point(self, segment: u32, radii: f64) -> DVec3 {
        let way = DVec2::from_angle(TAU * f64::from(segment) / f64::from(SEGMENTS));
        self.centre + (radii * self.radius * way).extend(0.0)
    }

    pub fn ring(self) -> Vec<DVec3> {
        (0..=SEGMENTS).map(|segment| self.point(segment, 1.0)).collect()
    }

    /// The square around it.
    pub fn plan(self) -> [DVec2; 2] {
        [-self.radius, self.radius].map(|reach| self.centre.truncate() + reach)
    }

    pub fn ground(self) -> Vec<Facet> {
        let (mut facets, gone) = (Vec::new(), faded(GROUND, 0.0));
        for segment in 0..SEGMENTS {
            let [[a, b], [c, d]] = GROUND_RADII.map(|radii| [segment, segment + 1].map(|end| self.point(end, radii)));
            facets.push(Facet { corners: [self.centre, a, b], colours: [GROUND; 3] });
            facets.push(Facet { corners: [a, c, d], colours: [GROUND, gone, gone] });
            facets.push(Facet { corners: [a, d, b], colours: [GROUND, gone, GROUND] });
        }
        facets
    }

    pub fn marks(self, sun: &Sun) -> Vec<Mark> {
        let in_sky = |direction: &DVec3| self.centre + self.radius * direction;
        let path: Vec<DVec3> = Day::of(sun).suns.iter().map(in_sky).collect();
        let mut marks: Vec<Mark> = Mark::polyline(Layer::Model, &self.ring(), COMPASS, 1.2).collect();
        marks.extend(Mark::polyline(Layer::Model, &path, faded(SUN, 0.8), 1.5));
        if let Some(place) = sun.direction().as_ref().map(in_sky) {
            marks.push(Mark::fading_line(Layer::Model, [place, self.centre], [SUN, faded(SUN, 0.0)], 1.2));
            marks.push(Mark::round(Layer::Overlay, place, SUN, Palette::HANDLE, 20.0));
        }
        marks
    }

    /// The points of the compass.
    pub fn labels(self, sun: &Sun) -> [(DVec3, &'static str); 4] {
        [(0.0, "North"), (90.0, "E"), (180.0, "S"), (270.0, "W")]
            .map(|(azimuth, name)| (self.centre + self.radius * sun.bearing(azimuth), name))
    }

    /// The part of the map within the compass.
    pub fn hours(self, map: &HoursMap, daylight: f64) -> Vec<Facet> {
        const SIDE: usize = HoursMap::SIDE;
        let colour = |node: usize| {
            let [r, g, b] = shade_colour(map.hours[node] / daylight.max(Day::STEP));
            [r, g, b, u8::MAX]
        };
        // The cells across the rim are drawn in to it, so that it is round.
        let place = |node: usize| {
            let point = map.node(node);
            (self.centre.truncate() + (point - self.centre).truncate().clamp_length_max(self.radius)).extend(point.z)
        };
        let mut facets = Vec::new();
        for node in (0..SIDE * (SIDE - 1)).filter(|node| node % SIDE != SIDE - 1) {
            for nodes in [[node, node + 1, node + SIDE + 1], [node, node + SIDE + 1, node + SIDE]] {
                if nodes.iter().any(|&own| (map.node(own) - self.centre).truncate().length() < self.radius) {
                    facets.push(Facet { corners: nodes.map(place), colours: nodes.map(colour) });
                }
            }
        }
        facets
    }
}

/// From yellow, for a place that is never shaded, to dark blue for one that always is.
pub fn shade_colour(share: f64) -> [u8; 3] {
    colorous::YELLOW_GREEN_BLUE.eval_continuous(share.clamp(0.0, 1.0)).into_array()
}

//! Where faces meet, and how smoothly.

use super::site::PatchPlace;
use crate::geometry::analysis::{Curvature, Projector, curvature_at};
use crate::geometry::math::{Bounds, Rule};
use crate::geometry::surface::Surface;
use glam::DVec3;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// A face, and a place on it.
pub type ShellPlace = (usize, PatchPlace);

/// Edges within this share of the model's size meet, and within no more than the second share of either face's.
pub const REACH: f64 = 3e-4;
const REACH_IN_FACES: f64 = 0.02;
/// Points to a patch's side: enough to tie a quintic.
const POINTS: usize = 6;
/// A seam that mostly kinks by more is a knuckle.
const SMOOTH_DEGREES: f64 = 1.0;
/// At a smooth seam, H that mostly jumps by more than this share of the curvature is meant to, as at a fillet.
const FLOWING_JUMP: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Smoothness {
    Knuckle,
    Tangent,
    /// The curvature runs on across it.
    Flowing,
}

/// The user's word on the seam nearest to a point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SeamMark {
    pub point: DVec3,
    pub is_smooth: bool,
}

#[derive(Clone)]
pub struct SeamPoint {
    /// On a face's edge, and on its neighbour.
    pub places: [ShellPlace; 2],
    /// The direction in which its two sides may slide past each other.
    pub sliding: Option<DVec3>,
    pub position: DVec3,
    pub kink_degrees: f64,
    /// Whether the two normals point opposite ways.
    pub is_opposed: bool,
    pub jump: f64,
    /// That of its whole seam.
    pub smoothness: Smoothness,
    /// Whether its kink is to be taken out.
    pub is_to_smooth: bool,
}

impl SeamPoint {
    pub fn faces(&self) -> [usize; 2] {
        self.places.map(|place| place.0)
    }

    pub fn new(places: [ShellPlace; 2], position: DVec3, faces: &[Surface]) -> Self {
        let [own, other] = places.map(|(face, (patch, at))| curvature_at(&faces[face].patches()[patch], at));
        let compare = |(own, other): (Curvature, Curvature)| {
            let cosine = own.normal.dot(other.normal);
            let jump = (own.mean - cosine.signum() * other.mean).abs()
                / own.magnitude().max(other.magnitude()).max(f64::MIN_POSITIVE);
            (own.normal.cross(other.normal).length().atan2(cosine.abs()).to_degrees(), cosine < 0.0, jump)
        };
        let (kink_degrees, is_opposed, jump) = own.zip(other).map_or((0.0, false, 0.0), compare);
        Self {
            places,
            sliding: None,
            position,
            kink_degrees,
            is_opposed,
            jump,
            smoothness: Smoothness::Knuckle,
            is_to_smooth: false,
        }
    }
}

#[derive(Default)]
pub struct Seams {
    pub points: Vec<SeamPoint>,
    /// The places of edges that meet nothing.
    pub open: Vec<ShellPlace>,
}

impl Seams {
    /// `reach` is a share of the model's size.
    pub fn of(faces: &[Surface], reach: f64) -> Self {
        let boxes: Vec<Bounds> = faces.iter().map(Surface::bounds).collect();
        let widest = reach * boxes.iter().copied().fold(Bounds::EMPTY, Bounds::union).diagonal();
        let projectors: Vec<Projector> = faces.par_iter().map(Projector::new).collect();
        let meet = |(face, (patch, at)): ShellPlace| {
            let position = faces[face].patches()[patch].position(at);
            let mut nearest = (f64::INFINITY, None);
            for (other, bounds) in boxes.iter().enumerate().filter(|own| own.0 != face) {
                let near = widest.min(reach.max(REACH_IN_FACES) * bounds.diagonal().min(boxes[face].diagonal()));
                if position.clamp(bounds.min, bounds.max).distance(position) < near {
                    let found = projectors[other].closest(position);
                    if found.position.distance(position) < near.min(nearest.0) {
                        nearest = (found.position.distance(position), Some((other, (found.patch, found.at))));
                    }
                }
            }
            let own = (face, (patch, at));
            nearest.1.map(|other| SeamPoint::new([own, other], position, faces)).ok_or(own)
        };
        let places_of = |(index, face): (usize, &Surface)| {
            face.boundary_places(&Rule::gauss(POINTS).nodes).into_iter().map(move |place| (index, place))
        };
        let places: Vec<ShellPlace> = faces.iter().enumerate().flat_map(places_of).collect();
        let mut seams = Self::default();
        for outcome in places.into_par_iter().map(meet).collect::<Vec<_>>() {
            match outcome {
                Ok(point) => seams.points.push(point),
                Err(place) => seams.open.push(place),
            }
        }
        seams
    }

    /// The indices of the points of each seam, which is all that two faces share.
    pub fn by_pair(&self) -> BTreeMap<[usize; 2], Vec<usize>> {
        let mut pairs: BTreeMap<[usize; 2], Vec<usize>> = BTreeMap::new();
        for (index, [a, b]) in self.points.iter().map(SeamPoint::faces).enumerate() {
            pairs.entry([a.min(b), a.max(b)]).or_default().push(index);
        }
        pairs
    }

    /// Seams that kink by less than `smooth_under` degrees are to be made smooth, unless they are marked otherwise.
    pub fn classify(&mut self, marks: &[SeamMark], smooth_under: Option<f64>) {
        let nearest = |mark: &SeamMark| {
            let distance = |index: usize| self.points[index].position.distance(mark.point);
            Some(((0..self.points.len()).min_by(|&a, &b| distance(a).total_cmp(&distance(b)))?, mark.is_smooth))
        };
        let marked: Vec<(usize, bool)> = marks.iter().filter_map(nearest).collect();
        for members in self.by_pair().into_values() {
            let mostly = |value: fn(&SeamPoint) -> f64| {
                let mut values: Vec<f64> = members.iter().map(|&index| value(&self.points[index])).collect();
                *values.select_nth_unstable_by(members.len() * 4 / 5, f64::total_cmp).1
            };
            let kink = mostly(|point| point.kink_degrees);
            let mark = marked.iter().rfind(|(index, _)| members.contains(index)).map(|mark| mark.1);
            let is_to_smooth = mark.unwrap_or(smooth_under.is_some_and(|limit| kink < limit));
            let smoothness = match mark.unwrap_or(is_to_smooth || kink < SMOOTH_DEGREES) {
                false => Smoothness::Knuckle,
                true if mostly(|point| point.jump) < FLOWING_JUMP => Smoothness::Flowing,
                true => Smoothness::Tangent,
            };
            for index in members {
                (self.points[index].smoothness, self.points[index].is_to_smooth) = (smoothness, is_to_smooth);
            }
        }
    }
}

//! A fan of seams round each cone, up to the valley between it and the next.
//!
//! Seams run from the ring to each corner. The sector between two corners is divided evenly by ∫ ρ dθ, where ρ is the
//! distance of its edge from the axis, and congruent sectors get the same number of panels.

use super::layout::{Load, MOST_PANELS, RegularLayout, points_along};
use crate::geometry::math::polygon::{self, Plane};
use crate::solve::pattern::cloth::{Cloth, HalfEdge};
use crate::solve::pattern::seam::{Seam, cut_along};
use crate::solve::pattern::sheet::Sheet;
use crate::solve::pattern::track::place_among;
use glam::{DVec2, DVec3};
use std::f64::consts::{PI, TAU};

/// Round a cone's ring, the fabric leaves along the axis by at least this sine on average. Round a mere hole it does not.
const LEAST_STEEPNESS: f64 = 0.08;
/// An outline whose normal rises by more than this is a roof, and its cones stand upright.
const LEAST_RISE: f64 = 0.5;
/// A valley goes to a corner that lies within this share of the distance between its rings, if no other is nearly as near.
const VALLEY_SNAP: f64 = 0.3;
const CLEARLY_NEARER: f64 = 0.8;
/// In radians. No panel is wider, and one that strain alone limits is about half as wide.
const WIDEST_ANGLE: f64 = 0.8;
/// A sector that is narrower than this share of a usual panel loses a corner.
const NARROWEST_SECTOR: f64 = 0.4;
/// Two corners are alike if they turn by the same angle within so many radians.
const ALIKE_TURN: f64 = 0.02;
/// Sectors are congruent if their figures agree within this share.
const CONGRUENT: f64 = 2e-3;
/// Estimates of strain run high on narrow tips, and panels are never made fewer, so rough loads count by this share.
const ROUGH_TRUST: f64 = 0.9;

/// Between two corners, in the fan's order.
struct Sector {
    range: [f64; 2],
    /// The first sector that is congruent to it.
    kind: usize,
}

struct Fan {
    centre: DVec3,
    ring: Vec<DVec3>,
    /// Along its edge, from the first corner all the way round: the angle, ∫ ρ dθ up to there, and the point.
    angles: Vec<f64>,
    sums: Vec<f64>,
    edge: Vec<DVec3>,
    sectors: Vec<Sector>,
}

pub struct Fans {
    sheet: usize,
    plane: Plane,
    valleys: Vec<Seam>,
    fans: Vec<Fan>,
    /// For each kind of sector, its figures and its number of panels.
    kinds: Vec<([f64; 6], usize)>,
}

/// The loops of a cloth, the widest first.
fn loops_of(cloth: &Cloth) -> Vec<(Vec<HalfEdge>, Vec<DVec3>)> {
    let with_points = |edges: Vec<HalfEdge>| {
        let points: Vec<DVec3> = points_along(cloth, &edges).into_iter().map(|own| own.0).collect();
        (edges, points)
    };
    let mut loops: Vec<_> = cloth.loops().into_iter().map(with_points).collect();
    loops.sort_by(|a, b| polygon::area_vector(&b.1).length().total_cmp(&polygon::area_vector(&a.1).length()));
    loops
}

fn is_cone(cloth: &Cloth, ring: &[HalfEdge], axis: DVec3) -> bool {
    let step =
        |&[from, to]: &HalfEdge| (cloth.vertices[from].normal, cloth.vertices[to].point - cloth.vertices[from].point);
    let flux: f64 = ring.iter().map(step).map(|(normal, along)| normal.cross(along).dot(axis)).sum();
    flux.abs() > LEAST_STEEPNESS * ring.iter().map(|&edge| cloth.length_of(edge)).sum::<f64>()
}

/// The seam between two neighbouring rings that keeps furthest from all rings.
fn valley(cloth: &Cloth, axis: DVec3) -> Option<Seam> {
    let loops = loops_of(cloth);
    let centres: Vec<DVec3> = loops[1..].iter().map(|ring| polygon::wire_centroid([&ring.1[..]]).0).collect();
    let mut best = (0.0, DVec3::ZERO, DVec3::ZERO, 0.0);
    for (index, first) in centres.iter().enumerate() {
        for second in &centres[index + 1..] {
            let (middle, (normal, distance)) =
                (first.midpoint(*second), (second - first).reject_from_normalized(axis).normalize_and_length());
            let clearance =
                centres.iter().map(|centre| (centre - middle).dot(normal).abs()).fold(f64::INFINITY, f64::min);
            if clearance > (1.0 + CONGRUENT) * best.0 {
                best = (clearance, middle, normal, distance);
            }
        }
    }
    let (_, middle, normal, distance) = best;
    let along = axis.cross(normal).try_normalize()?;
    let outline = points_along(cloth, &loops[0].0);
    let mut crossings = Vec::new();
    for [(from, _), (to, _)] in polygon::sides(&outline) {
        let [below, above] = [from, to].map(|point| (point - middle).dot(normal));
        crossings.extend(((below > 0.0) != (above > 0.0)).then(|| from.lerp(to, below / (below - above))));
    }
    let end = |sign: f64| {
        let ahead = |point: &DVec3| sign * (point - middle).dot(along);
        let crossing = crossings
            .iter()
            .copied()
            .filter(|point| ahead(point) > 0.0)
            .min_by(|a, b| ahead(a).total_cmp(&ahead(b)))?;
        let mut corners: Vec<DVec3> = outline.iter().filter(|own| own.1).map(|own| own.0).collect();
        corners.sort_by(|a, b| a.distance(crossing).total_cmp(&b.distance(crossing)));
        let reach = corners
            .get(1)
            .map_or(f64::INFINITY, |second| CLEARLY_NEARER * second.distance(crossing))
            .min(VALLEY_SNAP * distance);
        Some(corners.first().copied().filter(|corner| corner.distance(crossing) < reach).unwrap_or(crossing))
    };
    let [from, to] = [end(-1.0)?, end(1.0)?];
    let normal = axis.cross(to - from).try_normalize()?;
    let aside = |point: DVec3| (point - from.midpoint(to)).reject_from_normalized(axis).length();
    let near = cloth.vertices.iter().map(|vertex| vertex.point).min_by(|a, b| aside(*a).total_cmp(&aside(*b)))?;
    Some(Seam { point: near - (near - from).dot(normal) * normal, direction: to - from, plane: Some(normal) })
}

impl Fan {
    /// `None` unless each ray from the axis meets its edge once.
    fn new(cloth: &Cloth, plane: Plane, width: f64) -> Option<Self> {
        let [(edges, outline), (_, ring)] = <[_; 2]>::try_from(loops_of(cloth)).ok()?;
        let (centre, _) = polygon::wire_centroid([&ring[..]]);
        let mut points = points_along(cloth, &edges);
        if polygon::area_vector(&outline).dot(plane.normal()) < 0.0 {
            points.reverse();
        }
        let first = points.iter().position(|own| own.1);
        points.rotate_left(first.unwrap_or(0));
        points.push(points[0]);
        let seen = |point: DVec3| plane.project(point - centre);
        let mut fan = Self {
            centre,
            ring,
            angles: vec![seen(points[0].0).to_angle()],
            sums: vec![0.0],
            edge: Vec::new(),
            sectors: Vec::new(),
        };
        // Each corner's sum, and by how much the edge turns there.
        let mut corners: Vec<(f64, f64)> = Vec::new();
        for (index, pair) in points.windows(2).enumerate() {
            let [from, to] = [pair[0].0, pair[1].0].map(seen);
            let (angle, sum) = (from.angle_to(to), fan.sums[index]);
            if angle < -1e-3 {
                return None;
            }
            let before = points[(index + points.len() - 2) % (points.len() - 1)].0;
            corners.extend(pair[0].1.then(|| (sum, (pair[0].0 - before).angle_between(pair[1].0 - pair[0].0))));
            fan.angles.push(fan.angles[index] + angle);
            fan.sums.push(sum + angle.max(0.0) * from.length().midpoint(to.length()));
        }
        fan.edge = points.iter().map(|own| own.0).collect();
        if (fan.angles[fan.angles.len() - 1] - fan.angles[0] - TAU).abs() > 1e-6 {
            return None;
        }
        fan.divide(corners, plane, width);
        Some(fan)
    }

    fn total(&self) -> f64 {
        self.sums[self.sums.len() - 1]
    }

    fn divide(&mut self, mut corners: Vec<(f64, f64)>, plane: Plane, width: f64) {
        let total = self.total();
        let narrowest = NARROWEST_SECTOR * width.min(0.5 * WIDEST_ANGLE * total / TAU);
        // Of two corners that crowd each other, the blunter gives way, or both if they are alike.
        let crowded = |corners: &[(f64, f64)]| -> Vec<[(f64, f64); 2]> {
            polygon::sides(corners).filter(|[a, b]| a != b && (b.0 - a.0).rem_euclid(total) < narrowest).collect()
        };
        let pairs = crowded(&corners);
        let gives_way = |own: (f64, f64), [a, b]: [(f64, f64); 2]| own == a && a.1 < b.1 + ALIKE_TURN;
        corners.retain(|&own| !pairs.iter().any(|&[a, b]| gives_way(own, [a, b]) || gives_way(own, [b, a])));
        let mut stops: Vec<f64> = corners.iter().map(|corner| corner.0).collect();
        if stops.is_empty() {
            // The principal axis of the edge is a mirror line, if there is any.
            let doubled: DVec2 = self
                .edge
                .windows(2)
                .map(|pair| (pair[0].distance(pair[1]), plane.project(pair[0].midpoint(pair[1]) - self.centre)))
                .map(|(length, at)| length * at.rotate(at))
                .sum();
            let is_round = doubled.length() < CONGRUENT * total * (total / TAU).powi(2);
            let angle = if is_round { plane.project(DVec3::X).to_angle() } else { 0.5 * doubled.to_angle() };
            stops = [angle, angle + PI].map(|angle| self.sum_at(angle)).into();
            stops.sort_by(f64::total_cmp);
        }
        for (index, &start) in stops.iter().enumerate() {
            self.sectors
                .push(Sector { range: [start, stops.get(index + 1).copied().unwrap_or(stops[0] + total)], kind: 0 });
        }
    }

    fn sum_at(&self, angle: f64) -> f64 {
        let (before, share) = place_among(&self.angles, self.angles[0] + (angle - self.angles[0]).rem_euclid(TAU));
        self.sums[before] + share * (self.sums[before + 1] - self.sums[before])
    }

    fn point_at(&self, sum: f64) -> DVec3 {
        let (before, share) = place_among(&self.sums, sum.rem_euclid(self.total()));
        self.edge[before].lerp(self.edge[before + 1], share)
    }

    /// Lengths that congruent sectors have in common.
    fn figures_of(&self, [start, end]: [f64; 2]) -> [f64; 6] {
        let [from, middle, to] = [start, start.midpoint(end), end].map(|sum| self.point_at(sum));
        let [a, b, c] = [from, middle, to].map(|point| point.distance(self.centre));
        [end - start, a.min(c), b, a.max(c), from.distance(to), polygon::area_vector(&self.ring).length().sqrt()]
    }
}

impl Fans {
    /// `None` unless every hole of the sheet is the ring of a cone.
    pub fn of(number: usize, sheet: &Sheet) -> Option<Self> {
        let loops = loops_of(&sheet.cloth);
        let normal = polygon::area_vector(&loops.first()?.1).try_normalize()?;
        let axis = if normal.z.abs() > LEAST_RISE { DVec3::Z } else { normal };
        if loops.len() < 2 || !loops[1..].iter().all(|ring| is_cone(&sheet.cloth, &ring.0, axis)) {
            return None;
        }
        let mut all = Self {
            sheet: number,
            plane: Plane::across(axis),
            valleys: Vec::new(),
            fans: Vec::new(),
            kinds: Vec::new(),
        };
        let mut pending = vec![sheet.cloth.clone()];
        while let Some(mut cloth) = pending.pop() {
            if cloth.loops().len() <= 2 {
                all.fans.push(Fan::new(&cloth, all.plane, sheet.widest_panel())?);
                continue;
            }
            let seam = valley(&cloth, axis).filter(|_| all.valleys.len() < loops.len())?;
            cut_along(&mut cloth, seam)?;
            all.valleys.push(seam);
            pending.extend(cloth.parts());
        }
        for fan in &mut all.fans {
            for index in 0..fan.sectors.len() {
                let range = fan.sectors[index].range;
                let figures = fan.figures_of(range);
                let is_alike = |kind: &([f64; 6], usize)| {
                    kind.0.iter().zip(figures).all(|(a, b)| (a - b).abs() < CONGRUENT * figures[3])
                };
                fan.sectors[index].kind = all.kinds.iter().position(is_alike).unwrap_or_else(|| {
                    let width = sheet.widest_panel().min(WIDEST_ANGLE * fan.total() / TAU);
                    all.kinds
                        .push((figures, (ROUGH_TRUST * (range[1] - range[0]) / width).ceil().clamp(1.0, 1e6) as usize));
                    all.kinds.len() - 1
                });
            }
        }
        Some(all)
    }
}

impl RegularLayout for Fans {
    fn sheets(&self) -> Vec<usize> {
        vec![self.sheet]
    }

    fn seams(&self, _: usize, _: &Sheet) -> Vec<Seam> {
        let (mut seams, axis) = (self.valleys.clone(), self.plane.normal());
        for fan in &self.fans {
            for Sector { range: [start, end], kind } in &fan.sectors {
                let count = self.kinds[*kind].1;
                for step in 0..count {
                    let target = fan.point_at(start + (end - start) * step as f64 / count as f64);
                    let outward = (target - fan.centre).reject_from_normalized(axis).normalize_or_zero();
                    let bearing = |point: &&DVec3| {
                        (*point - fan.centre).reject_from_normalized(axis).normalize_or_zero().dot(outward)
                    };
                    let Some(&top) = fan.ring.iter().max_by(|a, b| bearing(a).total_cmp(&bearing(b))) else { continue };
                    // It starts a little way down, where it is plain which side of the ring is meant.
                    let (near, normal) = (top.lerp(target, 0.2), axis.cross(outward));
                    seams.push(Seam {
                        point: near - (near - target).dot(normal) * normal,
                        direction: target - top,
                        plane: Some(normal),
                    });
                }
            }
        }
        seams
    }

    fn revise(&mut self, loads: &[Load], is_rough: bool) -> bool {
        let mut greatest = vec![0.0_f64; self.kinds.len()];
        for load in loads {
            let seen = |fan: &Fan| self.plane.project(load.place - fan.centre);
            let is_in = |fan: &&Fan| {
                polygon::contains(
                    &fan.edge.iter().map(|&point| self.plane.project(point)).collect::<Vec<_>>(),
                    self.plane.project(load.place),
                )
            };
            let nearest = || self.fans.iter().min_by(|a, b| seen(a).length().total_cmp(&seen(b).length()));
            let Some(fan) = self.fans.iter().find(is_in).or_else(nearest) else { continue };
            let sum = fan.sum_at(seen(fan).to_angle());
            for Sector { range: [start, end], kind } in &fan.sectors {
                if (sum - start).rem_euclid(fan.total()) < end - start {
                    greatest[*kind] = greatest[*kind].max(if is_rough { ROUGH_TRUST * load.value } else { load.value });
                }
            }
        }
        for ((_, count), &load) in self.kinds.iter_mut().zip(&greatest).filter(|own| *own.1 > 1.0) {
            *count = ((*count as f64 * load).round() as usize).max(*count + 1);
        }
        greatest.iter().any(|&load| load > 1.0)
    }

    fn is_too_fine(&self) -> bool {
        self.fans
            .iter()
            .any(|fan| fan.sectors.iter().map(|sector| self.kinds[sector.kind].1).sum::<usize>() > MOST_PANELS)
    }

    fn rings(&self) -> Vec<DVec3> {
        self.fans.iter().map(|fan| fan.centre).collect()
    }
}

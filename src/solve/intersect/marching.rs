//! Follows one branch of the intersection of a face with a blade.
//!
//! A step goes along the tangent t = n_blade × n_face. Newton's method then finds the point of the face that lies on the
//! blade, in the plane across t. So the side of the blade's normal lies to the left of every branch.

use super::blade::Blade;
use crate::geometry::brep::Chart;
use crate::geometry::patch::Parametrised;
use crate::geometry::surface::Curve;
use glam::{DMat2, DVec2, DVec3, dvec2};

const MAX_NEWTON_STEPS: usize = 24;
/// Across a knot at which the face's speed jumps, whole steps may go to and fro for ever. So after this many, one that has
/// not halved the miss is cut to half its length.
const UNDAMPED_STEPS: usize = 6;
/// Newton's method stops at this share of the tolerance.
const PRECISION: f64 = 1e-3;
/// No step goes further in the chart, so that none skips a part of the face.
const LONGEST_CHART_STEP: f64 = 0.25;
/// In radians: how far the tangent may turn in a step, and how far the chord may lie from the mean of its two tangents.
const MAX_TURN: f64 = 0.3;
const MAX_WIGGLE: f64 = 0.04;
/// As a share of a step's chord, how far the branch can lie from it.
const MAX_SAG: f64 = 0.25 * MAX_TURN;
const BISECTIONS: usize = 12;
const GROWTH: f64 = 1.6;
/// Surfaces that meet at a smaller sine merely touch.
pub const LEAST_SINE: f64 = 5e-4;
/// A node is tried for if it lies within so many steps, and within this slope of the tangent.
const LOOK_AHEAD: f64 = 1.3;
const CONE: f64 = 0.25;
/// The branch must be on course for the node at this share of the way. At a pole, that gives the angle of its arrival.
const NEARLY: f64 = 0.999;
const MAX_STEPS: usize = 20_000;

/// A point of a branch.
#[derive(Clone, Copy)]
pub struct Station {
    /// In the charts of the face and of the blade.
    pub at: DVec2,
    pub on_blade: DVec2,
    pub position: DVec3,
    /// Above the blade. It is zero but at a node, whose edge may lie a little off the face.
    pub height: f64,
    pub tangent: DVec3,
    /// Of the angle between the two surfaces.
    pub sine: f64,
}

/// A node as one face and one blade see it. One on a seam is two.
#[derive(Clone, Copy)]
pub struct Goal<'a> {
    /// Its place among the face's nodes.
    pub node: usize,
    pub station: Station,
    /// How far a branch may miss it.
    pub slack: f64,
    /// The side of the chart that it stands for, if it is a pole.
    pub pole: Option<&'a Curve>,
}

/// The stations run along the tangent. A closed loop has no nodes, and repeats its first station.
pub struct Branch {
    pub stations: Vec<Station>,
    pub nodes: Option<[usize; 2]>,
}

pub struct March<'a> {
    pub chart: &'a Chart,
    pub blade: &'a Blade,
    pub tolerance: f64,
    pub longest_step: f64,
}

impl March<'_> {
    pub fn station(&self, at: DVec2, on_blade: DVec2) -> Station {
        let jet = self.chart.jet(at);
        let reading = self.blade.read_near(jet.position, on_blade);
        let tangent = reading.normal.cross(self.chart.normal(at, &jet));
        Station {
            at,
            on_blade: reading.at,
            position: jet.position,
            height: reading.height,
            tangent: tangent.normalize_or_zero(),
            sine: tangent.length(),
        }
    }

    /// The point at this `height` above the blade, in the plane through the `anchor` that lies across a unit direction.
    pub fn settle(
        &self,
        mut at: DVec2,
        mut on_blade: DVec2,
        [anchor, across]: [DVec3; 2],
        height: f64,
    ) -> Option<Station> {
        let mut last = (at, f64::INFINITY);
        for count in 0..MAX_NEWTON_STEPS {
            let jet = self.chart.jet(at);
            let reading = self.blade.read_near(jet.position, on_blade);
            on_blade = reading.at;
            let misses = dvec2(reading.height - height, (jet.position - anchor).dot(across));
            if misses.length() <= (PRECISION * self.tolerance).max(4.0 * f64::EPSILON * anchor.length()) {
                let tangent = reading.normal.cross(self.chart.normal(at, &jet));
                return Some(Station {
                    at,
                    on_blade,
                    position: jet.position,
                    height,
                    tangent: tangent.normalize_or_zero(),
                    sine: tangent.length(),
                });
            }
            if count >= UNDAMPED_STEPS && misses.length() > 0.5 * last.1 {
                (at, last.1) = (at.midpoint(last.0), f64::INFINITY);
                continue;
            }
            last = (at, misses.length());
            let column = |tangent: DVec3| dvec2(reading.normal.dot(tangent), across.dot(tangent));
            let step = DMat2::from_cols(column(jet.du), column(jet.dv)).inverse() * misses;
            if !step.is_finite() {
                return None;
            }
            at = self.chart.confined(at - step.clamp_length_max(LONGEST_CHART_STEP));
        }
        None
    }

    /// The point of the branch over a share of the chord between two stations. Where the face's speed varies much, the
    /// same share of the chart is a poor start for Newton's method, so that stretch is halved until it is a good one.
    pub fn between(&self, from: &Station, to: &Station, share: f64) -> Option<Station> {
        let (anchor, chord) = (from.position.lerp(to.position, share), to.position - from.position);
        let across = chord.try_normalize()?;
        let on_blade = if share < 0.5 { from.on_blade } else { to.on_blade };
        let height = from.height + share * (to.height - from.height);
        let direct = self.settle(from.at.lerp(to.at, share), on_blade, [anchor, across], height);
        if direct.is_some_and(|found| found.position.distance(anchor) <= MAX_SAG * chord.length()) {
            return direct;
        }
        let [mut behind, mut ahead] = [from.at, to.at];
        for _ in 0..BISECTIONS {
            let middle = behind.midpoint(ahead);
            if (self.chart.position(middle) - anchor).dot(across) < 0.0 {
                behind = middle;
            } else {
                ahead = middle;
            }
        }
        let careful = self.settle(behind.midpoint(ahead), on_blade, [anchor, across], height);
        let distance = |found: &Station| found.position.distance(anchor);
        direct.into_iter().chain(careful).min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// A step of this signed length, unless the branch does more within it than a gentle arc.
    pub fn step(&self, from: &Station, length: f64) -> Option<Station> {
        let next = self.settle(from.at, from.on_blade, [from.position + length * from.tangent, from.tangent], 0.0)?;
        let chord = (next.position - from.position) / length;
        let is_gentle = next.tangent.dot(from.tangent) >= MAX_TURN.cos()
            && chord.reject_from(from.tangent + next.tangent).length()
                <= MAX_WIGGLE + from.height.abs() / (from.sine * length.abs());
        (is_gentle && next.at.distance(from.at) <= LONGEST_CHART_STEP).then_some(next)
    }

    /// The goal as the last station, if the branch leads there from this one.
    fn arrival(&self, from: &Station, goal: &Goal, way: f64) -> Option<Station> {
        let chord = goal.station.position - from.position;
        let length = chord.length();
        let mut near = *from;
        if length > 2.0 * goal.slack {
            for share in [0.5, NEARLY] {
                let aim = from.position + share * chord;
                // Beside a pole, the angle round it changes little on the way in.
                let start = if goal.pole.is_some() { near.at } else { from.at.lerp(goal.station.at, share) };
                near = self.settle(start, near.on_blade, [aim, chord / length], share * goal.station.height)?;
                let sag = 0.6 * MAX_TURN * share * (1.0 - share) * length;
                let is_on_course =
                    share > 0.5 || way * near.tangent.dot(chord) > (2.0 * MAX_WIGGLE).cos() * length - goal.slack;
                if near.position.distance(aim) > sag + goal.slack || !is_on_course {
                    return None;
                }
            }
        }
        let on_pole = |side: &Curve| side.position(side.closest_parameter(near.at.extend(0.0))).truncate();
        Some(Station { at: goal.pole.map_or(goal.station.at, on_pole), ..goal.station })
    }

    /// The nearest goal that lies ahead within this distance, and how far ahead.
    fn goal_ahead<'a, 'b>(
        &self,
        from: &Station,
        way: f64,
        reach: f64,
        goals: &'a [Goal<'b>],
    ) -> Option<(&'a Goal<'b>, f64)> {
        let jet = self.chart.jet(from.at);
        let mut nearest: Option<(&Goal, f64)> = None;
        for goal in goals {
            let offset = goal.station.position - from.position;
            let ahead = way * offset.dot(from.tangent);
            let is_in_cone = offset.reject_from_normalized(from.tangent).length() <= CONE * ahead + goal.slack;
            // This tells the two sides of a seam apart, and those of a thin wing.
            let in_chart = goal.station.at - from.at;
            let is_on_this_sheet = goal.pole.is_some()
                || (in_chart.length() < 2.0 * LONGEST_CHART_STEP
                    && (in_chart.x * jet.du + in_chart.y * jet.dv).length() <= 3.0 * offset.length() + goal.slack);
            if ahead > 0.0
                && ahead <= reach + goal.slack
                && is_in_cone
                && is_on_this_sheet
                && nearest.is_none_or(|best| ahead < best.1)
            {
                nearest = Some((goal, ahead));
            }
        }
        nearest
    }

    /// The stations after the seed, forwards or backwards, and the node at their end. The error is where it got stuck.
    fn run(&self, seed: &Station, way: f64, goals: &[Goal]) -> Result<(Vec<Station>, Option<usize>), DVec3> {
        let home = [Goal { node: usize::MAX, station: *seed, slack: self.tolerance, pole: None }];
        let (mut stations, mut here) = (Vec::new(), *seed);
        let mut length = 0.25 * self.longest_step;
        for _ in 0..MAX_STEPS {
            let reach = LOOK_AHEAD * length;
            let back_home = self.goal_ahead(&here, way, reach, &home).filter(|_| stations.len() > 2);
            let ahead = self.goal_ahead(&here, way, reach, goals).into_iter().chain(back_home);
            if let Some((goal, distance)) = ahead.min_by(|a, b| a.1.total_cmp(&b.1)) {
                if let Some(last) = self.arrival(&here, goal, way) {
                    stations.push(last);
                    return Ok((stations, Some(goal.node).filter(|&node| node != usize::MAX)));
                }
                length = length.min(0.5 * distance);
            }
            match self.step(&here, way * length) {
                Some(next) if next.sine >= LEAST_SINE => {
                    here = next;
                    stations.push(next);
                    let (patch, _) = self.chart.surface.locate(next.at);
                    length = (GROWTH * length)
                        .min(self.longest_step)
                        .min(self.chart.surface.patches()[patch].bounds.diagonal());
                }
                _ if length > 0.25 * self.tolerance => length *= 0.5,
                _ => break,
            }
        }
        Err(here.position)
    }

    pub fn branch(&self, seed: &Station, goals: &[Goal]) -> Result<Branch, DVec3> {
        let (ahead, end) = self.run(seed, 1.0, goals)?;
        let Some(end) = end else { return Ok(Branch { stations: [&[*seed], &ahead[..]].concat(), nodes: None }) };
        let (mut stations, start) = self.run(seed, -1.0, goals)?;
        stations.reverse();
        stations.push(*seed);
        stations.extend(ahead);
        Ok(Branch { stations, nodes: Some([start.ok_or(seed.position)?, end]) })
    }

    /// Whether a station lies on a branch that is known already.
    pub fn is_on(&self, station: &Station, branch: &Branch) -> bool {
        branch.stations.windows(2).any(|pair| {
            let chord = pair[1].position - pair[0].position;
            let share = ((station.position - pair[0].position).dot(chord) / chord.length_squared()).clamp(0.0, 1.0);
            let slack = 10.0 * self.tolerance + 2.0 * (pair[0].height.abs() + pair[1].height.abs()) / station.sine;
            let is_near = |point: DVec3, sag: f64| point.distance(station.position) <= sag + slack;
            is_near(pair[0].position + share * chord, MAX_SAG * chord.length())
                && self.between(&pair[0], &pair[1], share).is_some_and(|found| is_near(found.position, 0.0))
        })
    }
}

//! A piece's outline on the true surface, in runs that each have one neighbour or none.

use super::piece::Piece;
use super::track::{Track, lengths_along, nearest_on};
use crate::geometry::math::{Bounds, polygon};
use glam::{DVec2, DVec3, dvec2};

/// A shorter run than this share of a piece's width is a point, as at a pole.
const SHORTEST_RUN: f64 = 1e-4;
/// Near a pole, a distance in space is at least this share of the same in the flat piece.
const LEAST_AGREEMENT: f64 = 0.97;
/// A junction is a run's own end, seen across a gap, if it lies within so many times the gap of that.
const SAME_CORNER: f64 = 4.0;

#[derive(Clone, Default)]
pub struct Run {
    pub points: Vec<DVec3>,
    /// Where each lies in the flat piece.
    pub flat: Vec<DVec2>,
    pub is_eased: bool,
}

pub type Outline = Vec<Vec<Run>>;

/// The outer loop comes first. Runs along the `eased` tracks are not to be compensated.
pub fn outline_of(piece: &Piece, tracks: &[Track], eased: &[usize]) -> Option<Outline> {
    let mut loops = Vec::new();
    for edges in &piece.loops {
        let bordering = |edge: &[usize; 2]| Some((*edge, *piece.cloth.borders.get(edge)?));
        let mut borders: Vec<_> = edges.iter().map(bordering).collect::<Option<_>>()?;
        let first = polygon::sides(&borders).position(|[before, after]| before.1.track != after.1.track);
        borders.rotate_left(first.map_or(0, |before| before + 1));
        let mut runs = Vec::new();
        let mut tips = Vec::new();
        for stretch in borders.chunk_by(|a, b| a.1.track == b.1.track) {
            let ([_, end], last) = stretch[stretch.len() - 1];
            let track = &tracks[last.track];
            let mut run = Run { is_eased: eased.contains(&last.track), ..Run::default() };
            for &([from, to], border) in stretch {
                for (share, point) in track.along(border.range) {
                    run.points.push(point);
                    run.flat.push(piece.flat[from].lerp(piece.flat[to], share));
                }
            }
            run.points.push(track.at(last.range[1]));
            run.flat.push(piece.flat[end]);
            if let Some(pole) = track.pole() {
                let edges = stretch.iter().map(|own| own.0);
                tips.push((runs.len(), flat_pole(piece, pole, edges)));
            }
            runs.extend((lengths_along(&run.points).pop()? > SHORTEST_RUN * piece.width).then_some(run));
        }
        let count = runs.len();
        for (next, tip) in tips.into_iter().filter(|_| count > 0) {
            runs[next % count].start_at(tip);
            let arriving = &mut runs[(next + count - 1) % count];
            arriving.reverse();
            arriving.start_at(tip);
            arriving.reverse();
        }
        loops.extend((!runs.is_empty()).then_some(runs));
    }
    let area =
        |runs: &Vec<Run>| polygon::signed_area(&runs.iter().flat_map(|run| run.flat.clone()).collect::<Vec<_>>());
    loops.sort_by(|a, b| area(b).total_cmp(&area(a)));
    Some(loops).filter(|loops| !loops.is_empty())
}

/// Where a pole lies in the flat piece, from some edges of the hole that it was opened into.
fn flat_pole(piece: &Piece, pole: DVec3, edges: impl Iterator<Item = [usize; 2]>) -> DVec2 {
    let mut sum = DVec3::ZERO;
    for edge in edges {
        let ([from, to], [start, end]) =
            (edge.map(|edge| piece.flat[edge]), edge.map(|edge| piece.cloth.vertices[edge].point));
        // The triangle of the edge and the pole, unfolded to the edge's right.
        let (along, length) = (end - start).normalize_and_length();
        let offset = dvec2(along.dot(pole - start), -along.cross(pole - start).length());
        sum += length * (from + offset.rotate((to - from).normalize_or_zero())).extend(1.0);
    }
    sum.truncate() / sum.z.max(f64::MIN_POSITIVE)
}

/// Splits the runs where others end on them, within `reach`. It makes no run shorter than `shortest`.
pub fn split_at(outline: &mut Outline, junctions: &[DVec3], reach: f64, shortest: f64) {
    for runs in outline {
        for whole in std::mem::take(runs) {
            let on_it = whole.junctions_on(junctions, reach);
            let mut pending = vec![whole];
            while let Some(mut run) = pending.pop() {
                match on_it.iter().find_map(|&junction| run.place_to_split(junction, reach, shortest)) {
                    Some(place) => {
                        let rest = run.split_off(place);
                        pending.extend([rest, run]);
                    }
                    None => runs.push(run),
                }
            }
        }
    }
}

impl Run {
    pub fn ends(&self) -> [DVec3; 2] {
        [self.points[0], self.points[self.points.len() - 1]]
    }

    fn reverse(&mut self) {
        self.points.reverse();
        self.flat.reverse();
    }

    /// For a run from a pole. Its track's first step was drawn out to reach that, so the points within it are out of place.
    fn start_at(&mut self, tip: DVec2) {
        self.flat[0] = tip;
        let is_in_place = |index: usize| {
            self.points[index].distance(self.points[0]) > LEAST_AGREEMENT * self.flat[index].distance(tip)
        };
        let first = (1..self.points.len()).find(|&index| is_in_place(index)).unwrap_or(1);
        self.points.drain(1..first);
        self.flat.drain(1..first);
    }

    /// The nearest come first, so that both sides of a seam are split at the same ones.
    fn junctions_on(&self, junctions: &[DVec3], reach: f64) -> Vec<DVec3> {
        let bounds = Bounds::of(self.points.iter().copied());
        let mut near = Vec::new();
        for &junction in junctions {
            if junction.clamp(bounds.min, bounds.max).distance(junction) < reach {
                near.push((nearest_on(&self.points, junction).0, junction));
            }
        }
        near.retain(|own| own.0 < reach);
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        near.into_iter().map(|own| own.1).collect()
    }

    fn place_to_split(&self, junction: DVec3, reach: f64, shortest: f64) -> Option<(usize, f64)> {
        let from_end = self.ends().iter().map(|end| end.distance(junction)).fold(f64::INFINITY, f64::min);
        if from_end < shortest {
            return None;
        }
        let (distance, segment, share) = nearest_on(&self.points, junction);
        (distance < reach && from_end >= (SAME_CORNER * distance).min(2.0 * reach)).then_some((segment, share))
    }

    fn split_off(&mut self, (segment, share): (usize, f64)) -> Self {
        let point = self.points[segment].lerp(self.points[segment + 1], share);
        let flat = self.flat[segment].lerp(self.flat[segment + 1], share);
        let rest = Self {
            points: [vec![point], self.points.split_off(segment + 1)].concat(),
            flat: [vec![flat], self.flat.split_off(segment + 1)].concat(),
            is_eased: self.is_eased,
        };
        self.points.push(point);
        self.flat.push(flat);
        rest
    }
}

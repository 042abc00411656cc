//! Turns the pieces of a face's edges into closed loops in the chart, with the face on their left.
//!
//! A loop that is closed in space may jump in the chart: across a seam, or along a pole. It is broken there into runs that
//! start and end on the chart's border. From the end of each run the border is followed counter-clockwise to the start of
//! the next, as in Weiler and Atherton's clipping, and what is walked becomes seam and pole edges.

use super::chart::Chart;
use crate::geometry::math::polygon;
use crate::geometry::patch::Side;
use crate::geometry::spline::{GeometryError, KnotVector, require};
use crate::geometry::surface::{Curve, TrimEdge};
use glam::DVec2;
use std::sync::Arc;

/// A shorter stretch of the border is not walked.
const LEAST_STRETCH: f64 = 1e-6;
/// Loops that enclose less of the chart enclose nothing: they are slits or holes in the whole surface.
const LEAST_AREA: f64 = 1e-12;
/// Edges that miss each other by more than so many tolerances are joined by a new edge, not moved together.
const WIDEST_CLOSED_GAP: f64 = 100.0;
/// Edges that lie off the surface may also miss each other by so many times that distance.
const MISS_PER_GAP: f64 = 2.0;

/// One of the file's loops, in its own order.
#[derive(Clone)]
pub struct PlaneLoop {
    pub edges: Vec<TrimEdge>,
    pub is_hole: bool,
}

/// How a loop lies on its surface.
#[derive(Clone, Copy, PartialEq)]
enum Course {
    /// It encloses this signed area of the unwrapped chart.
    Enclosing(f64),
    /// It goes round the surface along an axis, forwards or backwards, at about this place on the other axis.
    Circling { axis: usize, is_forward: bool, level: f64 },
    /// It passes a pole of a closed surface, where it may turn by any angle.
    ThroughPole,
    /// It runs along the seam both ways, so the face lies on both sides of that. Files get such loops backwards, and
    /// list their edges in any order that connects in space.
    Seamed,
}

/// With `is_oriented`, the loops' directions are trusted where geometry cannot tell the two sides apart.
pub fn chain(chart: &Chart, mut loops: Vec<PlaneLoop>, is_oriented: bool) -> Result<Vec<Vec<TrimEdge>>, GeometryError> {
    let courses: Vec<Course> = loops.iter().map(|cycle| course(chart, &cycle.edges)).collect();
    let has_rim = Side::ALL.into_iter().any(|side| chart.is_rim(side));
    let has_only_holes = loops.iter().all(|cycle| cycle.is_hole);
    let is_seamed = courses.contains(&Course::Seamed);
    if is_oriented && !has_rim && !is_seamed {
        return close(chart, &loops, has_only_holes);
    }
    orient(chart, &mut loops, &courses, has_only_holes);
    let first = close(chart, &loops, has_only_holes);
    let is_settled = first.is_ok() && has_rim && !is_seamed;
    if is_settled || courses.iter().all(|course| matches!(course, Course::Enclosing(_))) {
        return first;
    }
    // The other side of the loops that geometry could not orient. If both sides are faces, the smaller is the likelier.
    // The wrong side of a seamed loop covers the whole surface and more.
    for (own, course) in loops.iter_mut().zip(&courses) {
        if !matches!(course, Course::Enclosing(_)) {
            reverse(&mut own.edges);
        }
    }
    match (first, close(chart, &loops, has_only_holes)) {
        (Ok(first), Ok(second)) => Ok(if enclosed_area(&first) <= enclosed_area(&second) { first } else { second }),
        (first, second) => second.or(first),
    }
}

pub fn reverse(edges: &mut [TrimEdge]) {
    edges.reverse();
    for edge in edges {
        edge.is_forward = !edge.is_forward;
    }
}

fn enclosed_area(loops: &[Vec<TrimEdge>]) -> f64 {
    loops.iter().map(|edges| polygon::signed_area(&edges.iter().flat_map(TrimEdge::outline).collect::<Vec<_>>())).sum()
}

fn pole_at(chart: &Chart, at: DVec2) -> Option<Side> {
    Side::ALL.into_iter().find(|&side| chart.poles[side as usize].is_some() && side.coordinates(at).1 <= 0.0)
}

fn course(chart: &Chart, edges: &[TrimEdge]) -> Course {
    let on_seam: Vec<&TrimEdge> = edges.iter().filter(|edge| seam_axis(chart, edge).is_some()).collect();
    let is_way_back = |a: &TrimEdge, b: &TrimEdge| a.is_forward && !b.is_forward && a.space == b.space;
    if on_seam.iter().any(|a| on_seam.iter().any(|b| is_way_back(a, b))) {
        return Course::Seamed;
    }
    if chart.is_closed.contains(&true) && edges.iter().any(|edge| pole_at(chart, edge.ends()[1]).is_some()) {
        return Course::ThroughPole;
    }
    let mut points: Vec<DVec2> = Vec::new();
    for edge in edges {
        let own = edge.outline();
        let shift = points.last().map_or(DVec2::ZERO, |&last| chart.unwrapped(own[0], last) - own[0]);
        points.extend(own.into_iter().map(|point| point + shift));
    }
    let turns = chart.unwrapped(points[0], points[points.len() - 1]) - points[0];
    let Some(axis) = (0..2).find(|&axis| turns[axis].abs() > 0.5) else {
        return Course::Enclosing(polygon::signed_area(&points));
    };
    // The mean height over one turn, by the trapezoid rule.
    let swept: f64 =
        points.windows(2).map(|pair| (pair[1] - pair[0])[axis] * pair[0].midpoint(pair[1])[1 - axis]).sum();
    Course::Circling { axis, is_forward: turns[axis] > 0.0, level: swept / turns[axis] }
}

/// The largest enclosing loop is the outer one, unless another kind bounds the face. Two circling loops face each other.
fn orient(chart: &Chart, loops: &mut [PlaneLoop], courses: &[Course], has_only_holes: bool) {
    let mut outer = None;
    let mut largest = 0.0;
    let mut levels = Vec::new();
    for (index, course) in courses.iter().enumerate() {
        match *course {
            Course::Enclosing(area) if area.abs() > largest => {
                largest = area.abs();
                outer = Some(index);
            }
            Course::Circling { level, .. } => levels.push(level),
            _ => {}
        }
    }
    if has_only_holes || courses.iter().any(|course| !matches!(course, Course::Enclosing(_))) {
        outer = None;
    }
    for (index, (own, course)) in loops.iter_mut().zip(courses).enumerate() {
        let is_backwards = match (*course, &levels[..]) {
            (Course::Enclosing(area), _) => (area > 0.0) != (outer == Some(index)),
            (Course::Circling { axis, is_forward, level }, &[first, second]) if !chart.is_closed[1 - axis] => {
                // Counter-clockwise is forwards along the bottom of the chart, and backwards along its left side.
                let is_lower = level < first.midpoint(second);
                is_forward != (is_lower == (axis == 0))
            }
            _ => false,
        };
        if is_backwards {
            reverse(&mut own.edges);
        }
    }
}

/// Fails if the face would have to reach a rim of the surface that the file does not list, unless it `may_reach_rim`.
fn close(chart: &Chart, loops: &[PlaneLoop], may_reach_rim: bool) -> Result<Vec<Vec<TrimEdge>>, GeometryError> {
    let mut closed = Vec::new();
    let mut runs: Vec<Vec<TrimEdge>> = Vec::new();
    for cycle in loops {
        let mut pieces = split_at_jumps(chart, cycle.edges.iter().map(|edge| beside_seam(chart, edge)).collect())?;
        // What follows the last jump leads on into what precedes the first.
        let tail = pieces.pop().unwrap_or_default();
        match pieces.first_mut() {
            Some(head) => drop(head.splice(..0, tail)),
            None => closed.push(tail),
        }
        runs.extend(pieces);
    }
    let border = Border { chart, may_reach_rim };
    if runs.is_empty() && enclosed_area(&closed) <= LEAST_AREA {
        closed.insert(0, border.walk(0.0, 4.0)?);
    }
    while !runs.is_empty() {
        let mut edges = runs.remove(0);
        let home = Border::place(edges[0].ends()[0]);
        loop {
            let end = Border::place(edges[edges.len() - 1].ends()[1]);
            let ahead = |place: f64| (place - end + LEAST_STRETCH).rem_euclid(4.0) - LEAST_STRETCH;
            let nearest = runs
                .iter()
                .map(|run| ahead(Border::place(run[0].ends()[0])))
                .enumerate()
                .min_by(|a, b| a.1.total_cmp(&b.1));
            let next = nearest.filter(|&(_, distance)| distance < ahead(home));
            edges.extend(border.walk(end, next.map_or(ahead(home), |(_, distance)| distance))?);
            let Some((index, _)) = next else { break };
            edges.extend(runs.remove(index));
        }
        closed.push(edges);
    }
    for edges in &mut closed {
        for index in 0..edges.len() {
            let start = edges[(index + 1) % edges.len()].ends()[0];
            move_end(&mut edges[index], 1, start);
        }
    }
    Ok(closed)
}

/// The closed axis whose seam an edge runs along, if it does.
fn seam_axis(chart: &Chart, edge: &TrimEdge) -> Option<usize> {
    let keeps = |axis: usize, side: f64| edge.pcurve.points().iter().all(|point| point[axis] == side);
    (0..2).find(|&axis| chart.is_closed[axis] && (keeps(axis, 0.0) || keeps(axis, 1.0)))
}

/// An edge that runs along a seam belongs to the side of the chart that has the face on its left.
fn beside_seam(chart: &Chart, edge: &TrimEdge) -> TrimEdge {
    let Some(axis) = seam_axis(chart, edge) else { return edge.clone() };
    let [start, end] = edge.ends();
    let side = f64::from((end - start).perp()[axis] < 0.0);
    TrimEdge { pcurve: edge.pcurve.with_coordinate(axis, side), ..edge.clone() }
}

/// Moves the loop's entry (`end` 0) or exit (1) of an edge.
fn move_end(edge: &mut TrimEdge, end: usize, to: DVec2) {
    if edge.ends()[end] != to {
        let mut points = edge.pcurve.points().to_vec();
        let index = if (end == 0) == edge.is_forward { 0 } else { points.len() - 1 };
        points[index] = to.extend(0.0);
        edge.pcurve = edge.pcurve.with_points(points);
    }
}

/// Makes consecutive edges meet, and starts a new list after each jump. The last list may be empty.
fn split_at_jumps(chart: &Chart, mut edges: Vec<TrimEdge>) -> Result<Vec<Vec<TrimEdge>>, GeometryError> {
    enum Joint {
        Met,
        Jump,
        Bridge(TrimEdge),
    }
    let given = edges.clone();
    let gap_of = |index: usize| chart.surface.gap_to(&given[index].pcurve, given[index].space.as_deref());
    let mut joints = Vec::new();
    for index in 0..edges.len() {
        let next = (index + 1) % edges.len();
        let [mut end, mut start] =
            [edges[index].ends()[1], edges[next].ends()[0]].map(|at| at.clamp(DVec2::ZERO, DVec2::ONE));
        let is_at_pole = pole_at(chart, end).is_some()
            && pole_at(chart, end) == pole_at(chart, start)
            && end.distance(start) > LEAST_STRETCH;
        let miss = chart.position(end).distance(chart.position(start));
        let is_apart =
            miss > WIDEST_CLOSED_GAP * chart.tolerance && miss > MISS_PER_GAP * gap_of(index).max(gap_of(next));
        let wraps = [0, 1].map(|axis| chart.is_closed[axis] && (end[axis] - start[axis]).abs() > 0.5);
        joints.push(if is_at_pole && chart.is_closed.contains(&true) {
            Joint::Jump
        } else if is_at_pole || (is_apart && !wraps.contains(&true)) {
            let plane = Curve::polygon(vec![end.extend(0.0), start.extend(0.0)])?;
            let space = if is_at_pole { None } else { chart.surface.lifted(&plane).map(Arc::new) };
            Joint::Bridge(TrimEdge { pcurve: plane, space, is_forward: true })
        } else {
            for axis in 0..2 {
                // An edge on a side of the chart stays there.
                let on_side = [end[axis], start[axis]].into_iter().find(|&value| value == 0.0 || value == 1.0);
                let middle = on_side.unwrap_or(end[axis].midpoint(start[axis]));
                [end[axis], start[axis]] =
                    if wraps[axis] { [end[axis].round(), start[axis].round()] } else { [middle; 2] };
            }
            if end == start { Joint::Met } else { Joint::Jump }
        });
        move_end(&mut edges[index], 1, end);
        move_end(&mut edges[next], 0, start);
    }
    let mut lists = Vec::new();
    let mut list = Vec::new();
    for (edge, joint) in edges.into_iter().zip(joints) {
        list.push(edge);
        match joint {
            Joint::Met => {}
            Joint::Bridge(bridge) => list.push(bridge),
            Joint::Jump => lists.push(std::mem::take(&mut list)),
        }
    }
    lists.push(list);
    Ok(lists)
}

/// The chart's border. A place on it counts the sides passed, counter-clockwise from the origin: from 0 to 4.
struct Border<'a> {
    chart: &'a Chart,
    may_reach_rim: bool,
}

impl Border<'_> {
    fn place(at: DVec2) -> f64 {
        let nearest = Side::ALL.into_iter().min_by(|a, b| a.coordinates(at).1.total_cmp(&b.coordinates(at).1));
        nearest.map_or(0.0, |side| side as usize as f64 + side.coordinates(at).0.clamp(0.0, 1.0))
    }

    /// The edges along a stretch of the border.
    fn walk(&self, from: f64, length: f64) -> Result<Vec<TrimEdge>, GeometryError> {
        let mut edges = Vec::new();
        for passed in from.floor() as usize..(from + length).ceil() as usize {
            let side = Side::ALL[passed % 4];
            let [start, end] =
                [from, from + length].map(|place| side.point((place - passed as f64).clamp(0.0, 1.0), 0.0));
            if start.distance(end) <= LEAST_STRETCH {
                continue;
            }
            require!(self.may_reach_rim || !self.chart.is_rim(side), "its edges do not enclose a part of the surface");
            let axis = side.axis();
            let is_forward = start[axis] < end[axis];
            let [low, high] = if is_forward { [start, end] } else { [end, start] };
            let knots = KnotVector::new(1, vec![low[axis], low[axis], high[axis], high[axis]])?;
            // Both sides of a seam take one curve.
            let across = if self.chart.is_closed[1 - axis] { 0.0 } else { start[1 - axis] };
            let space = if self.chart.poles[side as usize].is_some() {
                None
            } else {
                self.chart.surface.iso_curve(axis, across)
            };
            let plane = Curve::new(knots, vec![low.extend(0.0), high.extend(0.0)], None)?;
            edges.push(TrimEdge { pcurve: plane, space: space.map(Arc::new), is_forward });
        }
        Ok(edges)
    }
}

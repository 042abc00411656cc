//! Where the seams of a plan start, and in which direction.

use super::cloth::{Cloth, HalfEdge};
use super::flatten::far_apart;
use super::piece::Piece;
use super::seam::Seam;
use super::track::{Track, TrackKind, lengths_along, place_among};
use crate::geometry::math::hull::box_of;
use crate::geometry::math::{Bounds, UnionFind, polygon};
use glam::{DVec2, DVec3};

/// One from the middle of each stretch in which a straight line crosses the flat piece.
pub fn parallel_seams(piece: &Piece, axis: DVec2, share: f64) -> Vec<Seam> {
    let turned: Vec<DVec2> = piece.flat.iter().map(|place| place.rotate(axis.with_y(-axis.y))).collect();
    let [low, high] = box_of(turned.iter().copied());
    let level = low.y + share * (high.y - low.y);
    let cloth = &piece.cloth;
    let mut stretches = UnionFind::new(cloth.triangles.len());
    let mut steps = Vec::new();
    for (index, triangle) in cloth.triangles.iter().enumerate() {
        let crossing = |is_rising: bool| {
            let is_above = |vertex: usize| turned[vertex].y > level;
            let [from, to] = polygon::sides(triangle).find(|edge| edge.map(is_above) == [!is_rising, is_rising])?;
            let share = (level - turned[from].y) / (turned[to].y - turned[from].y);
            Some((
                [to, from],
                turned[from].lerp(turned[to], share).x,
                cloth.vertices[from].lerp(cloth.vertices[to], share).point,
            ))
        };
        if let (Some((_, start_x, start)), Some((onward, end_x, end))) = (crossing(false), crossing(true)) {
            stretches.join(index, cloth.owners.get(&onward).copied().unwrap_or(index));
            steps.push((index, [start_x, end_x], [start, end]));
        }
    }
    let leaders = stretches.into_leaders();
    steps.sort_by(|a, b| leaders[a.0].cmp(&leaders[b.0]).then(a.1[0].total_cmp(&b.1[0])));
    let mut seams = Vec::new();
    for stretch in steps.chunk_by(|a, b| leaders[a.0] == leaders[b.0]) {
        let [start, end] = [stretch[0].1[0], stretch[stretch.len() - 1].1[1]];
        let middle = stretch.partition_point(|step| step.1[1] < start.midpoint(end)).min(stretch.len() - 1);
        // One triangle may be a sliver, so the heading is taken over its neighbours too.
        let direction = stretch[(middle + 2).min(stretch.len() - 1)].2[1] - stretch[middle.saturating_sub(2)].2[0];
        seams.push((end - start, Seam::geodesic(stretch[middle].2[0].midpoint(stretch[middle].2[1]), direction)));
    }
    seams.sort_by(|a, b| b.0.total_cmp(&a.0));
    seams.into_iter().map(|(_, seam)| seam).collect()
}

/// Those that cut a flat piece into so many equal lengths.
pub fn seams_across(piece: &Piece, lengths: usize) -> Vec<Seam> {
    (1..lengths).flat_map(|stop| parallel_seams(piece, DVec2::Y, stop as f64 / lengths as f64)).collect()
}

/// The shares run against the loop, so that they rise to the seam's left.
pub fn radial_seam(piece: &Piece, ring: usize, share: f64) -> Option<Seam> {
    let (cloth, edges) = (&piece.cloth, &piece.loops[ring]);
    let points: Vec<DVec3> = edges.iter().chain(&edges[..1]).map(|edge| cloth.vertices[edge[0]].point).collect();
    let lengths = lengths_along(&points);
    // The first starts in the middle of an edge, and so never in a corner.
    let along = ((1.0 - share) * lengths[edges.len()] + 0.5 * lengths[1]) % lengths[edges.len()];
    let (index, share) = place_among(&lengths, along);
    let start = cloth.vertices[edges[index][0]].lerp(cloth.vertices[edges[index][1]], share);
    let border = cloth.borders.get(&edges[index])?;
    let tangent = cloth.tracks[border.track].tangent(border.at(share)) * (border.range[1] - border.range[0]).signum();
    // The track of a pole is a point, from which seams run straight out.
    let outward = start.point - cloth.tracks[border.track].at(0.0);
    let direction = tangent.try_normalize().map_or(outward, |tangent| start.normal.cross(tangent));
    Some(Seam::geodesic(start.point.lerp(cloth.vertices[cloth.apex(edges[index])?].point, 1e-3), direction))
}

/// Of a cone or a tube with two loops or more: the longest, and the one that is nearest to its axis.
pub fn end_rings(piece: &Piece) -> [usize; 2] {
    let all = 0..piece.loops.len();
    let points = |index: usize| piece.loops[index].iter().map(|edge| piece.cloth.vertices[edge[0]].point);
    let longest = all.clone().max_by(|&a, &b| piece.length_of_loop(a).total_cmp(&piece.length_of_loop(b))).unwrap_or(0);
    let (centre, axis) =
        (Bounds::of(points(longest)).centre(), polygon::area_vector(&points(longest).collect::<Vec<_>>()));
    let off_axis = |index: usize| (Bounds::of(points(index)).centre() - centre).cross(axis).length();
    let other = all.filter(|&index| index != longest).min_by(|&a, &b| off_axis(a).total_cmp(&off_axis(b)));
    [longest, other.unwrap_or(longest)]
}

/// How a radial seam goes on, if its `track` has ended at a hole in the side of the cone or tube.
pub fn past_window(piece: &Piece, track: &Track) -> Option<Seam> {
    let (cloth, TrackKind::Seam { ends: Some([_, (reached, _)]) }) = (&piece.cloth, &track.kind) else { return None };
    let is_reached = |edge: &HalfEdge| cloth.borders.get(edge).is_some_and(|border| border.track == *reached);
    let window = piece.loops.iter().position(|edges| edges.iter().any(is_reached));
    let edges = &piece.loops[window.filter(|window| !end_rings(piece).contains(window))?];

    let [before, end] = *track.points.last_chunk()?;
    let distance = |edge: &&HalfEdge| cloth.vertices[edge[0]].point.distance(end);
    let nearest = edges.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
    let left = cloth.vertices[nearest[0]].normal.cross(end - before);
    let mut crossings = Vec::new();
    for &edge in edges {
        let [from, to] = edge.map(|vertex| cloth.vertices[vertex]);
        let [first, second] = [from, to].map(|vertex| (vertex.point - end).dot(left));
        crossings.extend((first > 0.0 && second <= 0.0).then(|| (from.lerp(to, first / (first - second)), edge)));
    }
    let (start, edge) =
        crossings.into_iter().max_by(|a, b| a.0.point.distance(end).total_cmp(&b.0.point.distance(end)))?;
    let point = start.point.lerp(cloth.vertices[cloth.apex(edge)?].point, 1e-3);
    Some(Seam::geodesic(point, left.cross(start.normal)))
}

/// Halfway between an outermost hole and its nearest neighbour, and square to the line between them.
pub fn between_holes(piece: &Piece) -> Option<Seam> {
    let bounds = |edges: &Vec<HalfEdge>| Bounds::of(edges.iter().map(|edge| piece.cloth.vertices[edge[0]].point));
    let mut holes: Vec<Bounds> = piece.loops.iter().map(bounds).collect();
    holes.sort_by(|a, b| a.diagonal().total_cmp(&b.diagonal()));
    holes.pop();
    let first = holes[far_apart(holes.len(), |a, b| holes[a].centre().distance(holes[b].centre()))[0]].centre();
    let others = holes.iter().map(|hole| hole.centre()).filter(|&centre| centre != first);
    let second = others.min_by(|a, b| a.distance(first).total_cmp(&b.distance(first)))?;
    section(&piece.cloth, first.midpoint(second), second - first)
}

pub fn across_middle(cloth: &Cloth) -> Option<Seam> {
    let bounds = Bounds::of(cloth.vertices.iter().map(|vertex| vertex.point));
    section(cloth, bounds.centre(), DVec3::AXES[(bounds.max - bounds.min).max_position()])
}

/// The seam that starts along a plane, at the point of that plane's section that is nearest to `centre`.
fn section(cloth: &Cloth, centre: DVec3, normal: DVec3) -> Option<Seam> {
    let mut crossings = Vec::new();
    for edge in cloth.triangles.iter().flat_map(|triangle| polygon::sides(triangle)) {
        let [from, to] = edge.map(|vertex| cloth.vertices[vertex]);
        let [below, above] = [from, to].map(|vertex| (vertex.point - centre).dot(normal));
        crossings.extend((below <= 0.0 && above > 0.0).then(|| from.lerp(to, below / (below - above))));
    }
    let start = crossings.into_iter().min_by(|a, b| a.point.distance(centre).total_cmp(&b.point.distance(centre)))?;
    Some(Seam::geodesic(start.point, start.normal.cross(normal)))
}

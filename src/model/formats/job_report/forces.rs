//! The report's tables of prestress: anchors, cables, supports, and the load along each rigid edge.

use super::job::Job;
use crate::geometry::math::round_up;
use crate::model::document::ForceUnit;
use crate::model::formats::paper::{BODY, LETTERS, Measures, Paper, ROW, Table};
use crate::solve::film::{Anchor, EdgeLoad};
use crate::solve::loads::{Member, MemberForce, SupportKind};
use crate::solve::pattern::Ink;
use glam::{DVec3, dvec2};
use std::f64::consts::PI;

/// The distances between more anchors than this are too many to tape.
const MAX_TAPED: usize = 12;
/// More rigid edges than this are the facets of one, and get no diagrams.
const MAX_DIAGRAMS: usize = 16;
/// A ring is a circle if its radius is even within this share.
const ROUNDNESS: f64 = 1e-3;
const DIAGRAM_HEIGHT: f64 = 22.0;

fn components(force: DVec3, unit: ForceUnit) -> [String; 4] {
    [force.length(), force.x, force.y, force.z].map(|value| unit.figure(value, 0))
}

pub fn pulls(anchors: &[Anchor], edges: &[EdgeLoad], unit: ForceUnit) -> Table {
    let mut table = Table::new(&["On", &format!("Pull, {}", unit.symbol(0)), "X", "Y", "Z"], 1);
    let all = anchors
        .iter()
        .map(|anchor| (&anchor.name, anchor.force))
        .chain(edges.iter().map(|edge| (&edge.name, edge.force)));
    table.rows.extend(all.map(|(name, force)| [name.clone()].into_iter().chain(components(force, unit)).collect()));
    table
}

/// Each member's force, and what it pulls on its footing with. A post passes on the pull of its anchor.
pub fn footings<'a>(members: impl Iterator<Item = (&'a Member, &'a MemberForce)>, unit: ForceUnit) -> Table {
    let [force, moment] =
        [("Force", 0), ("Base moment", 1)].map(|(name, power)| format!("{name}, {}", unit.symbol(power)));
    let mut table = Table::new(&["Member", "Kind", &force, "On its footing: X", "Y", "Z", &moment], 2);
    for (member, carried) in members {
        let mut row = vec![member.name.clone(), member.support.kind.name().into(), unit.figure(carried.force, 0)];
        row.extend((member.footing(carried.force)[1] + carried.shear).to_array().map(|value| unit.figure(value, 0)));
        row.push(carried.moment.map_or(String::new(), |moment| unit.figure(moment, 1)));
        table.rows.push(row);
    }
    table
}

fn anchors(paper: &mut Paper, anchors: &[Anchor], unit: ForceUnit, measures: Measures) {
    paper.heading("Reactions: what the membrane pulls on each fixing point with");
    let mut table = pulls(anchors, &[], unit);
    table.headings.extend(["Above level, °", "At x", "y", "z"].map(String::from));
    for (row, anchor) in table.rows.iter_mut().zip(anchors) {
        row.push(format!("{:.1}", anchor.force.z.atan2(anchor.force.truncate().length()).to_degrees()));
        row.extend(anchor.point.to_array().map(|value| measures.figure(value)));
    }
    paper.table(&table, BODY[0].x);
    if anchors.len() <= MAX_TAPED {
        paper.heading("Distances between fixing points, to check on site");
        let mut table = Table::new(&["From"], 1);
        table.headings.extend(anchors[1..].iter().map(|anchor| anchor.name.clone()));
        for (index, from) in anchors[..anchors.len() - 1].iter().enumerate() {
            let cell = |other: usize| {
                if other > index { measures.figure(from.point.distance(anchors[other].point)) } else { String::new() }
            };
            table.rows.push([from.name.clone()].into_iter().chain((1..anchors.len()).map(cell)).collect());
        }
        paper.table(&table, BODY[0].x);
    }
}

/// `None` unless the edge is a whole circle.
fn ring_centre(edge: &EdgeLoad) -> Option<DVec3> {
    let [a, b, c] = [0, 1, 2].map(|third| edge.profile.get(third * edge.profile.len() / 3).map(|own| own[0]));
    let (u, v) = (b? - a?, c? - a?);
    let centre =
        a? + (u.length_squared() * v - v.length_squared() * u).cross(u.cross(v)) / (2.0 * u.cross(v).length_squared());
    edge.profile
        .iter()
        .all(|own| (2.0 * PI * own[0].distance(centre) / edge.length - 1.0).abs() < ROUNDNESS)
        .then_some(centre)
}

fn rigid_edge(paper: &mut Paper, edge: &EdgeLoad, unit: ForceUnit, measures: Measures) {
    let Some(first) = edge.profile.first() else { return };
    // The points are even in the edge's parameter, and lie half a step from its ends.
    let mut stations = vec![0.0];
    edge.profile
        .windows(2)
        .for_each(|pair| stations.push(stations[stations.len() - 1] + pair[0][0].distance(pair[1][0])));
    let margin = 0.5 * (edge.length - stations[stations.len() - 1]);
    paper.make_room(DIAGRAM_HEIGHT + 10.0 * ROW);
    let start = first[0].to_array().map(|value| measures.figure(value)).join(", ");
    paper.paragraph(&format!("{}: the load in {} along it, from the end beside ({start})", edge.name, unit.symbol(-1)));
    let most = round_up(unit.factor(-1) * edge.greatest.max(f64::MIN_POSITIVE)) / unit.factor(-1);
    let [low, high] = [dvec2(BODY[0].x + 14.0, paper.cursor - DIAGRAM_HEIGHT), dvec2(BODY[1].x - 60.0, paper.cursor)];
    let place = |station: f64, load: f64| low + (high - low) * dvec2((margin + station) / edge.length, load / most);
    paper.page().add_line(Ink::Label, vec![low.with_y(high.y), low, high.with_y(low.y)]);
    for (&station, [_, load]) in stations.iter().zip(&edge.profile) {
        paper.page().add_line(Ink::Grid, vec![place(station, 0.0), place(station, load.length())]);
    }
    paper.page().add_line(
        Ink::Cut,
        stations.iter().zip(&edge.profile).map(|(&station, own)| place(station, own[1].length())).collect(),
    );
    for (value, y) in [(0.0, low.y), (most, high.y - 1.0)] {
        paper.write(&unit.figure(value, -1), dvec2(low.x - 1.5, y), LETTERS, -1.0, 14.0);
    }
    paper.write(&measures.length(edge.length), dvec2(high.x + 2.0, low.y), LETTERS, 1.0, 40.0);
    paper.cursor = low.y - 0.5 * ROW;
    let mut table = Table::new(&["At"], 1);
    table.headings.extend(stations.iter().step_by(2).map(|station| measures.figure(margin + station)));
    for (row, name) in ["Load", "X", "Y", "Z"].into_iter().enumerate() {
        let cell = |[_, load]: &[DVec3; 2]| unit.figure([load.length(), load.x, load.y, load.z][row], -1);
        table.rows.push([name.into()].into_iter().chain(edge.profile.iter().step_by(2).map(cell)).collect());
    }
    paper.table(&table, BODY[0].x);
}

pub fn prestress(paper: &mut Paper, job: &Job, measures: Measures) {
    let (loads, unit) = (&job.loads, job.document.aids.force_unit);
    let force = format!("Force, {}", unit.symbol(0));
    paper.add_page("Forces of prestress", None);
    paper.paragraph("These are the forces of prestress alone, with no wind and no snow.");
    if !loads.anchors().is_empty() {
        anchors(paper, &loads.anchors(), unit, measures);
    }
    if !loads.cables.is_empty() {
        paper.heading("Cables");
        let stiffness = job.document.weather.as_ref().map(|weather| weather.rope.stiffness);
        let mut table = Table::new(&["Cable", "From", "To", &force, "Sag, %", "Corner to corner", "Cutting length"], 3);
        table.headings.extend(stiffness.map(|_| "Unstressed".into()));
        for cable in &loads.cables {
            let mut row = vec![
                cable.name.clone(),
                cable.anchors[0].clone(),
                cable.anchors[1].clone(),
                unit.figure(cable.greatest_force, 0),
            ];
            row.extend([
                format!("{:.1}", 100.0 * cable.sag),
                measures.figure(cable.length),
                measures.figure(cable.cutting_length()),
            ]);
            row.extend(
                stiffness.map(|stiffness| measures.figure(cable.cutting_length() / (1.0 + cable.force / stiffness))),
            );
            table.rows.push(row);
        }
        paper.table(&table, BODY[0].x);
        paper.paragraph("Order each cable at its cutting length, measured under the force that is given. That runs from plate to plate, so it includes the end fittings.");
    }
    if !job.members.is_empty() {
        paper.heading("Masts, guys and posts: tension is positive");
        let mut table = footings(job.members.iter().map(|(member, carried)| (member, carried)), unit);
        table.headings.extend([
            format!("EA, {}", unit.symbol(0)),
            "Length".into(),
            "Foot at x".into(),
            "y".into(),
            "z".into(),
        ]);
        for (row, (member, _)) in table.rows.iter_mut().zip(&job.members) {
            let is_post = member.support.kind == SupportKind::Post;
            row.push(if is_post {
                "rigid".into()
            } else {
                format!("{:.0}", unit.factor(0) * member.support.stiffness)
            });
            row.push(measures.figure(member.ends[0].distance(member.ends[1])));
            row.extend(member.footing(0.0)[0].to_array().map(|value| measures.figure(value)));
        }
        paper.table(&table, BODY[0].x);
    }
    if !loads.edges.is_empty() {
        paper.heading("Rigid edges and rings");
        let mut table = pulls(&[], &loads.edges, unit);
        table.headings.extend([
            "Length".into(),
            format!("Greatest load, {}", unit.symbol(-1)),
            "Middle or centre at x".into(),
            "y".into(),
            "z".into(),
            "Diameter".into(),
        ]);
        for (row, edge) in table.rows.iter_mut().zip(&loads.edges) {
            row.extend([measures.figure(edge.length), unit.figure(edge.greatest, -1)]);
            let centre = ring_centre(edge);
            row.extend(centre.unwrap_or(edge.point).to_array().map(|value| measures.figure(value)));
            row.extend(centre.map(|_| measures.figure(edge.length / PI)));
        }
        paper.table(&table, BODY[0].x);
        loads
            .edges
            .iter()
            .filter(|_| loads.edges.len() <= MAX_DIAGRAMS)
            .for_each(|edge| rigid_edge(paper, edge, unit, measures));
    }
}

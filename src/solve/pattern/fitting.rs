//! Cuts sheets into finished panels, and again wherever those turn out too wide or too strained.

use super::allowance::cut_outlines;
use super::details::{Corner, NamedEdge};
use super::joining::{DEVELOPABLE, join_tangent_panels};
use super::outline::{Outline, split_at};
use super::panel::Panel;
use super::piece::Piece;
use super::preparing::Blank;
use super::regular::{RegularLayout, regular_layouts};
use super::settings::{Finish, PatternOptions};
use super::sewing::{KnownFits, compensate, find_mates};
use super::sheet::Sheet;
use super::track::{nearest_on, point_along};
use crate::geometry::math::Bounds;
use crate::geometry::math::hull::narrowest_axis;
use crate::solve::optimise::{Monitor, SolveFault};
use glam::{DVec2, DVec3};
use rayon::prelude::*;
use std::collections::HashMap;

const MAX_REVISIONS: usize = 7;
/// A regular layout is revised so often. What does not fit after that is divided by itself.
const REGULAR_REVISIONS: usize = 4;
/// In reaches. Two sides of a seam may differ by so much, and are then made equal. That bends a panel by the difference
/// over its width, which cloth of a few panels hardly shows, and a long plate does.
const SHORTEST_CLOTH_EDGE: f64 = 2.0;
const SHORTEST_PLATE_EDGE: f64 = 0.01;

/// The panels that were made before, by where each run of their outlines begins and passes. A revision leaves most alone.
type KnownPanels = HashMap<Vec<[u64; 3]>, Option<Panel>>;

/// The panels of all sheets, not yet sewn, and how many each has.
fn flat_panels(sheets: &[Sheet], known: &mut [KnownPanels], reach: f64) -> (Vec<Panel>, Vec<usize>) {
    let outlines = sheets.iter().flat_map(|sheet| &sheet.pieces).filter_map(|(_, outline)| outline.as_ref());
    let mut junctions: Vec<DVec3> = outlines.flatten().flatten().map(|run| run.ends()[0]).collect();
    junctions.extend(sheets.iter().flat_map(|sheet| &sheet.blank.corners).map(|corner| corner.point));
    let panels_of = |(sheet, known): (&Sheet, &mut KnownPanels)| -> Vec<Panel> {
        let shortest = reach * if sheet.is_plating() { SHORTEST_PLATE_EDGE } else { SHORTEST_CLOTH_EDGE };
        let panel = |(index, (piece, outline)): (usize, &(Piece, Option<Outline>))| {
            let mut outline = outline.clone()?;
            let bounds = Bounds::of(outline.iter().flatten().flat_map(|run| run.points.iter().copied()));
            let is_near = |point: &DVec3| point.clamp(bounds.min, bounds.max).distance(*point) < reach;
            split_at(&mut outline, &Vec::from_iter(junctions.iter().copied().filter(is_near)), reach, shortest);
            let marks = outline
                .iter()
                .flatten()
                .flat_map(|run| [run.points[0], run.points[run.points.len() / 2], run.flat[0].extend(0.0)]);
            let key: Vec<[u64; 3]> = marks.map(|point| point.to_array().map(f64::to_bits)).collect();
            let panel = known.get(&key).cloned().unwrap_or_else(|| {
                let mut panel = Panel::new(piece, &outline, &sheet.surface)?;
                add_details(&mut panel, sheet.blank, reach);
                Some(panel)
            });
            Some((key, panel.map(|panel| Panel { blank: sheet.number, piece: index, ..panel })))
        };
        let made: Vec<_> = sheet.pieces.par_iter().enumerate().filter_map(panel).collect();
        let mut panels: Vec<Panel> = made.iter().filter_map(|(_, panel)| panel.clone()).collect();
        *known = made.into_iter().collect();
        if sheet.is_regular {
            sort_as_sewn(&mut panels, &sheet.rings);
        }
        panels
    };
    let of_sheets: Vec<Vec<Panel>> = sheets.par_iter().zip(known).map(panels_of).collect();
    let counts = of_sheets.iter().map(Vec::len).collect();
    (of_sheets.into_iter().flatten().collect(), counts)
}

/// Round each of the `rings` in turn; or, without any, from one side to the other.
fn sort_as_sewn(panels: &mut Vec<Panel>, rings: &[DVec3]) {
    let centres: Vec<DVec3> =
        panels.iter().map(|panel| panel.space.iter().sum::<DVec3>() / panel.space.len() as f64).collect();
    let furthest = |from: DVec3| {
        centres.iter().copied().max_by(|a, b| a.distance(from).total_cmp(&b.distance(from))).unwrap_or(from)
    };
    let first = furthest(centres.iter().sum::<DVec3>() / centres.len() as f64);
    let across = furthest(first) - first;
    let key = |(panel, centre): (Panel, &DVec3)| {
        let gap =
            |ring: usize| panel.space.iter().map(|point| point.distance(rings[ring])).fold(f64::INFINITY, f64::min);
        let key = match (0..rings.len()).min_by(|&a, &b| gap(a).total_cmp(&gap(b))) {
            Some(ring) => (ring, -(centre - rings[ring]).truncate().to_angle()),
            None => (0, centre.dot(across)),
        };
        (key, panel)
    };
    let mut keyed: Vec<((usize, f64), Panel)> = panels.drain(..).zip(&centres).map(key).collect();
    keyed.sort_by(|(a, _), (b, _)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    panels.extend(keyed.into_iter().map(|(_, panel)| panel));
}

/// Tells a panel which of its blank's named edges and corners it lies on.
fn add_details(panel: &mut Panel, blank: &Blank, reach: f64) {
    for edge in &mut panel.edges {
        let distance = |named: &NamedEdge| {
            [0.25, 0.75]
                .map(|share| nearest_on(&named.points, point_along(&edge.points, share)).0)
                .into_iter()
                .fold(0.0, f64::max)
        };
        let nearest = blank.edges.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        edge.on =
            nearest.filter(|named| distance(named) < 3.0 * reach).map(|named| (named.name.clone(), named.is_cable));
    }
    let is_reached = |corner: &&Corner| {
        panel.edges.iter().any(|edge| edge.distance_to(corner.point) < corner.cutback.max(2.0 * reach))
    };
    panel.corners = blank.corners.iter().filter(is_reached).cloned().collect();
}

/// Pairs and compensates the panels, and gives them their allowances.
fn sewn(
    mut panels: Vec<Panel>,
    options: &PatternOptions,
    reach: f64,
    known: &mut KnownFits,
) -> Result<Vec<Panel>, SolveFault> {
    find_mates(&mut panels, reach);
    compensate(&mut panels, options.shrinking(), known).ok_or_else(|| {
        SolveFault::Unattainable("the two sides of a seam cannot be made equally long; move or add a seam".into())
    })?;
    panels.par_iter_mut().for_each(|panel| {
        // Two bays that slide into the rails of one arch are not sewn to each other.
        for edge in &mut panel.edges {
            let hem = edge.on.as_ref().and_then(|(name, is_cable)| options.hem_of(name, *is_cable));
            edge.mate.take_if(|_| hem.is_some_and(|hem| hem.finish == Finish::Keder));
        }
        panel.cut = cut_outlines(panel, options);
        if options.lets_panels_turn() {
            let axis = narrowest_axis(&panel.cut.concat());
            panel.place(axis.with_y(-axis.y), DVec2::ZERO);
        }
    });
    Ok(panels)
}

fn cut_by(layout: &dyn RegularLayout, sheets: &mut [Sheet]) {
    for number in layout.sheets() {
        let seams = layout.seams(number, &sheets[number]);
        sheets[number].cut_regularly(seams, layout.rings());
    }
}

/// Cuts the sheets, and again until their panels fit. Returns the panels, and how many each sheet has given.
pub fn fitting_panels(
    sheets: &mut [Sheet],
    options: &PatternOptions,
    reach: f64,
    first_try: &dyn Fn(&[Panel]),
    monitor: &Monitor,
) -> Result<(Vec<Panel>, Vec<usize>), SolveFault> {
    let named = |sheet: &Sheet, error| match error {
        SolveFault::Unattainable(reason) => SolveFault::Unattainable(format!("{:?}: {reason}", sheet.blank.name)),
        other => other,
    };
    let mut layouts = regular_layouts(sheets, options, reach, monitor)?;
    layouts.iter().for_each(|layout| cut_by(&**layout, sheets));
    let cut_sheet = |sheet: &mut Sheet| sheet.cut_into_pieces(options, monitor).map_err(|error| named(sheet, error));
    sheets
        .par_iter_mut()
        .filter(|sheet| !sheet.is_regular)
        .map(cut_sheet)
        .collect::<Vec<_>>()
        .into_iter()
        .collect::<Result<(), _>>()?;
    let last = MAX_REVISIONS + if layouts.is_empty() { 0 } else { REGULAR_REVISIONS };
    let mut revision = 0;
    let mut fits = KnownFits::new();
    let mut known = vec![KnownPanels::new(); sheets.len()];
    loop {
        monitor.check()?;
        let (flat, counts) = flat_panels(sheets, &mut known, reach);
        let panels = sewn(flat.clone(), options, reach, &mut fits)?;
        if revision == 0 {
            first_try(&panels);
        }

        monitor.report(1.0 - 0.6_f64.powi(revision as i32 + 1));
        let mut rest = &panels[..];
        let of_sheets: Vec<&[Panel]> =
            counts.iter().map(|&count| rest.split_off(..count).unwrap_or_default()).collect();
        let mut is_revised = vec![false; sheets.len()];
        for layout in layouts.iter_mut().filter(|_| revision < REGULAR_REVISIONS) {
            let loads_of = |number: usize| {
                let loads = sheets[number].loads_of(of_sheets[number], options);
                sheets[number].pieces.iter().zip(loads).map(move |(piece, load)| (number, &piece.0, load.max_element()))
            };
            if layout.revise_by(&mut layout.sheets().into_iter().flat_map(loads_of)) && !layout.is_too_fine() {
                cut_by(&**layout, sheets);
                layout.sheets().into_iter().for_each(|number| is_revised[number] = true);
            }
        }
        let revise = |((sheet, own), is_revised): ((&mut Sheet, &[Panel]), bool)| {
            if is_revised || revision >= last {
                return Ok(is_revised);
            }
            sheet.revise(own, options, revision, monitor).map_err(|error| named(sheet, error))
        };
        let outcomes: Vec<_> = sheets.par_iter_mut().zip(of_sheets).zip(is_revised).map(revise).collect();
        let is_revised = outcomes.into_iter().collect::<Result<Vec<bool>, _>>()?;
        if !is_revised.contains(&true) {
            return Ok((
                joined(flat, sheets, options, reach)
                    .map_or(Ok(panels), |fewer| sewn(fewer, options, reach, &mut fits))?,
                counts,
            ));
        }
        revision += 1;
    }
}

/// The `flat` panels with those joined that unfold as one. `None` if there are none. Seams that were asked for stay.
fn joined(mut flat: Vec<Panel>, sheets: &[Sheet], options: &PatternOptions, reach: f64) -> Option<Vec<Panel>> {
    let count = flat.len();
    if options.panels.is_some() || flat.iter().filter(|panel| panel.max_strain < DEVELOPABLE).count() < 2 {
        return None;
    }
    let is_free = |sheet: &&Sheet| !sheet.blank.is_film && sheet.blank.seams.is_none();
    let groups: HashMap<usize, usize> =
        sheets.iter().filter(is_free).map(|sheet| (sheet.number, sheet.blank.group)).collect();
    let may_join = |[first, second]: [usize; 2]| {
        first != second && groups.get(&first).is_some_and(|group| groups.get(&second) == Some(group))
    };
    join_tangent_panels(&mut flat, options, reach, may_join);
    flat.iter_mut().flat_map(|panel| &mut panel.edges).for_each(|edge| edge.mate = None);
    (flat.len() < count).then_some(flat)
}

//! One untrimmed face through sections, and through any curves across them.
//!
//! 1. `strand` measures each curve by arc length, and `sorting` tells the sections from the rest.
//! 2. `ordering` puts the sections in a row, and `network` gives each `family` of curves one parameter.
//!    `spacing` may then choose smoother splines across them.
//! 3. `gordon` fits them with `spline`s, and blends those into the surface.
//! 4. `ends` sets the tangents at the first and the last section, and `pulling` takes in the curves that are left.
//!
//! A `blend` is a loft between the edges of two shells.

mod blend;
mod ends;
mod family;
mod gordon;
mod network;
mod ordering;
mod pulling;
mod result;
mod sorting;
mod spacing;
mod spline;
mod strand;

pub use blend::blend;
pub use result::Lofted;
pub use sorting::crossing_points;
pub use strand::spline_through;

use crate::geometry::analysis::{Projector, find_fold};
use crate::geometry::math::{Bounds, Rule, describe_length, describe_point, significant};
use crate::geometry::surface::{Curve, Surface, check_points};
use crate::solve::optimise::{Monitor, SolveFault};
use glam::DVec3;
use gordon::Net;
use network::Network;
use result::facing_outward;
use std::cell::OnceCell;
use strand::{Strand, smoothed_polyline};

/// As a share of the curves' size.
const DEFAULT_TOLERANCE: f64 = 2e-5;
/// A draft's tolerance is at least this share.
const DRAFT_TOLERANCE: f64 = 3e-4;
/// Every curve is compared with every other.
const MAX_CURVES: usize = 600;
const MAX_CONTROL_POINTS: usize = 200_000;
/// A tangent end may kink by so many degrees.
const MAX_KINK: f64 = 0.1;
/// Where two curves miss each other, each may be missed by this share of the gap. It is a half at the crossing itself.
const SHARE_OF_GAP: f64 = 0.75;

/// Curves are often drawn a little past their last crossing. More than this share of one is shape that the loft lacks.
const MAX_OVERHANG: f64 = 0.05;

#[derive(Clone, Default)]
pub struct LoftOptions {
    pub tolerance: Option<f64>,
    /// Whether the last section leads on to the first.
    pub is_closed: bool,
    /// An end that lies where this coordinate is zero leaves that plane squarely.
    pub mirror_axis: Option<usize>,
    /// An end that lies on one of these leaves it tangentially.
    pub tangent_to: Option<Vec<Surface>>,
    /// A draft is coarser, and is not checked.
    pub is_draft: bool,
}

/// A curve whose points all coincide is a tip, in which the loft ends.
pub fn loft(curves: &[Curve], options: &LoftOptions, monitor: &Monitor) -> Result<Lofted, SolveFault> {
    let control_points: usize = curves.iter().map(|curve| curve.points().len()).sum();
    if !(2..=MAX_CURVES).contains(&curves.len()) || control_points > MAX_CONTROL_POINTS {
        return Err(SolveFault::Unsuitable(format!(
            "a loft takes from 2 to {MAX_CURVES} curves with up to {MAX_CONTROL_POINTS} points, but there are {} with {control_points}",
            curves.len()
        )));
    }
    let mut warnings = Vec::new();
    let smoothed: Vec<Option<Curve>> = curves.iter().map(smoothed_polyline).collect();
    let count = smoothed.iter().flatten().count();
    warnings.extend(
        (count > 0).then(|| {
            format!("polylines were read as smooth curves through their corners, but for sharp ones: {count}")
        }),
    );
    let curves: Vec<Curve> =
        smoothed.into_iter().zip(curves).map(|(smoothed, curve)| smoothed.unwrap_or_else(|| curve.clone())).collect();
    let size = curves.iter().map(Curve::bounds).fold(Bounds::EMPTY, Bounds::union).diagonal();
    let wanted = options.tolerance.unwrap_or(DEFAULT_TOLERANCE * size);
    let tolerance = if options.is_draft { wanted.max(DRAFT_TOLERANCE * size) } else { wanted };

    let sorted = sorting::sort(&curves, size);
    let near_miss = sorted.widest.filter(|crossing| crossing.gap() > tolerance);
    warnings.extend(near_miss.map(|crossing| {
        let (gap, place) = (describe_length(crossing.gap()), describe_point(crossing.points[0]));
        format!("curves that miss each other were met halfway; the widest gap is {gap}, at {place}")
    }));
    let allowed = tolerance + SHARE_OF_GAP * near_miss.map_or(0.0, |crossing| crossing.gap());
    let mut network = Network::new(sorted, size, options.is_closed)?;
    warnings.append(&mut network.warnings);
    monitor.check()?;
    monitor.report(0.3);

    let holds_ends = options.mirror_axis.is_some() || options.tangent_to.is_some();
    if !holds_ends {
        spacing::choose(&mut network);
    }
    let no_surface = || SolveFault::Unattainable("no surface was found through these curves".into());
    let mut net = Net::through(&network, tolerance, holds_ends).ok_or_else(no_surface)?;
    let mut shortfalls = Vec::from_iter(hold_ends(&mut net, &network, options, size)?);
    check_points(&net.rows.concat()).map_err(|_| no_surface())?;
    let mut surface = net.surface();
    if options.is_draft {
        return Ok(Lofted { surface: facing_outward(surface), deviation: tolerance, warnings, shortfall: None });
    }

    let (sections, rails) = (&network.sections.strands, &network.rails);
    if !network.others.is_empty() {
        let all: Vec<&Strand> = sections.iter().chain(&rails.strands).chain(&network.others).collect();
        surface = pulling::pulled_onto(surface, &all, allowed, monitor)?;
    }
    monitor.report(0.7);
    let (deviation, place) = worst_miss(&surface, &network, allowed);
    if network.overhang > 0.0 {
        let text = format!(
            "a curve runs on past the first or the last section by {:.0}% of its length, and that part is left out",
            100.0 * network.overhang
        );
        if network.overhang > MAX_OVERHANG {
            shortfalls.push(text + "; add a section through its end, or shorten it")
        } else {
            warnings.push(text)
        }
    }
    if deviation > allowed {
        shortfalls.push(format!(
            "the loft passes {} from a curve, at {}; mend the curves there, or allow a larger tolerance",
            describe_length(deviation),
            describe_point(place)
        ));
    }
    if crate::geometry::analysis::area(&surface) <= tolerance * tolerance {
        return Err(SolveFault::Unsuitable("the curves lie on one line, so a loft through them has no area".into()));
    }
    shortfalls.extend(find_fold(&surface).map(|place| {
        format!(
            "the loft folds over at {}; add a section there, or take out one that crowds its neighbour",
            describe_point(place)
        )
    }));
    Ok(Lofted {
        surface: facing_outward(surface),
        deviation,
        warnings,
        shortfall: (!shortfalls.is_empty()).then(|| shortfalls.join("; ")),
    })
}

/// The greatest distance of a curve from the surface, and where that is. A section or a rail is first measured against its
/// own line of the surface, which is quick and cannot go astray.
fn worst_miss(
    surface: &Surface,
    Network { sections, rails, rail_places, others, .. }: &Network,
    allowed: f64,
) -> (f64, DVec3) {
    let mut curves: Vec<(Vec<DVec3>, Option<Curve>)> =
        others.iter().map(|strand| (strand.nodes().to_vec(), None)).collect();
    for (section, station) in sections.strands.iter().zip(&rails.tracks) {
        curves.push((section.nodes().to_vec(), surface.iso_curve(0, station.parameter)));
    }
    for (index, (rail, &place)) in rails.strands.iter().zip(rail_places).enumerate() {
        let used = [0, rails.tracks.len() - 1].map(|track| rails.tracks[track].shares[index]);
        let shares = Rule::trapezoid(rail.nodes().len()).nodes_in(used);
        curves.push((shares.into_iter().map(|share| rail.point(share)).collect(), surface.iso_curve(1, place)));
    }
    let (projector, mut worst) = (OnceCell::new(), (0.0, DVec3::ZERO));
    for (points, line) in curves {
        let line = line.as_ref().map(Strand::new);
        for point in points {
            let mut miss = line.as_ref().map_or(f64::INFINITY, |line| line.point(line.nearest(point)).distance(point));
            if miss > allowed {
                miss = miss.min(projector.get_or_init(|| Projector::new(surface)).distance(point));
            }
            worst = if miss > worst.0 { (miss, point) } else { worst };
        }
    }
    worst
}

/// Returns how an end misses what was asked of it.
fn hold_ends(net: &mut Net, network: &Network, options: &LoftOptions, size: f64) -> Result<Option<String>, SolveFault> {
    let stations: Vec<f64> = network.rails.tracks.iter().map(|track| track.parameter).collect();
    if network.rails.is_periodic && (options.mirror_axis.is_some() || options.tangent_to.is_some()) {
        return Err(SolveFault::Unsuitable("a closed loft has no ends to hold".into()));
    }
    if let Some(axis) = options.mirror_axis
        && ends::square_to(net, &stations, axis, size) == 0
    {
        let name = ["x", "y", "z"][axis];
        return Err(SolveFault::Unsuitable(format!(
            "neither end section lies in the plane {name} = 0; along its sides, a loft is as square as its sections are"
        )));
    }
    let Some(neighbours) = &options.tangent_to else { return Ok(None) };
    match ends::tangent_to(net, &stations, neighbours, size).into_iter().reduce(f64::max) {
        None => Err(SolveFault::Unsuitable("neither end section lies on a surface that it could be tangent to".into())),
        Some(kink) => Ok((kink > MAX_KINK).then(|| {
            format!("an end still kinks by {}°; a smaller tolerance gives it more points", significant(kink, 2))
        })),
    }
}

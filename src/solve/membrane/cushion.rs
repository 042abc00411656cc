//! The layers of a cushion. Under the pressure p, a layer has the mean curvature H = p / 2σ.
//!
//! A cap of rise d on a circle of radius a has H = 2d / (a² + d²). Any other frame acts like a circle whose radius
//! changes slowly with the rise, so each solve gives that radius, and the radius gives the next H.

use super::layout::Membrane;
use super::search::{Search, loads_of};
use crate::geometry::analysis::{Projector, integrate, samples};
use crate::geometry::math::{describe_length, polygon};
use crate::geometry::surface::{Curve, Surface};
use crate::solve::film::{Cushion, FilmNet, Inflation, Solution, SolveOptions, span_monitored};
use crate::solve::optimise::{Monitor, Refusal, SolveFault};
use glam::DVec3;

const PASCALS_IN_A_KILONEWTON: f64 = 1000.0;
const RISE_SAMPLES: usize = 200;
/// The search for the highest point halves its step so often, from a tenth of the size.
const HALVINGS: usize = 14;
/// After a burst, H falls back by this share of the way to the last one that held.
const RETREAT: f64 = 0.5;

pub struct Pressure {
    mean_curvature: f64,
    wanted_rise: Option<f64>,
    /// The last solve that held: its H, its rise, and the square of its circle's radius.
    held: Option<[f64; 3]>,
}

/// The greatest distance of a layer from the film without pressure.
fn rise_of(layer: &Surface, slack: &Surface) -> f64 {
    let (on_layer, on_slack) = (Projector::new(layer), Projector::new(slack));
    let mut best = (0.0, layer.bounds().centre());
    let mut candidates: Vec<DVec3> =
        samples(layer, RISE_SAMPLES).iter().map(|sample| layer.patches()[sample.patch].position(sample.at)).collect();
    let mut step = 0.1 * layer.bounds().diagonal();
    for _ in 0..=HALVINGS {
        for point in candidates {
            let distance = on_slack.distance(point);
            if distance > best.0 {
                best = (distance, point);
            }
        }
        step *= 0.5;
        let moves = DVec3::AXES.into_iter().flat_map(|axis| [step * axis, -step * axis]);
        candidates = moves.map(|shift| on_layer.closest(best.1 + shift).position).collect();
    }
    best.0
}

/// Between two films on one frame, by the divergence theorem.
fn volume_between(layer: &Surface, slack: &Surface) -> f64 {
    let origin = slack.bounds().centre();
    let [own, other] = [layer, slack].map(|film| {
        let [x, y, z, flux] = integrate([film], |jet| {
            jet.area_vector().extend((jet.position - origin).dot(jet.area_vector())).to_array()
        });
        (DVec3::new(x, y, z), flux / 3.0)
    });
    (own.1 - own.0.dot(other.0).signum() * other.1).abs()
}

impl Pressure {
    pub fn of(membrane: &Membrane) -> Option<Self> {
        let (mean_curvature, wanted_rise) = match membrane.options.inflation? {
            Inflation::Pressure(pascals) => (pascals / Self::pascals_per_curvature(membrane), None),
            Inflation::Rise(rise) => {
                let area = |cell: &Vec<usize>| {
                    let points = cell.iter().flat_map(|&member| membrane.members[member].curve.points());
                    let centre = points.clone().sum::<DVec3>() / points.count() as f64;
                    let fan = |&member: &usize| {
                        let sides = membrane.members[member].curve.points().windows(2);
                        sides.map(|side| polygon::area_vector(&[centre, side[0], side[1]]).length()).sum::<f64>()
                    };
                    cell.iter().map(fan).sum::<f64>()
                };
                // No frame holds less than the circle of its area does.
                let radius_squared = membrane.cells.iter().map(area).fold(0.0, f64::max) / std::f64::consts::PI;
                (2.0 * rise / (radius_squared + rise * rise), Some(rise))
            }
        };
        Some(Self { mean_curvature, wanted_rise, held: None })
    }

    fn pascals_per_curvature(membrane: &Membrane) -> f64 {
        2.0 * PASCALS_IN_A_KILONEWTON * membrane.options.fabric().prestress / membrane.unit
    }
}

impl Search for Pressure {
    fn apply(&self, plain: &mut Membrane) {
        (plain.options.inflation, plain.options.mean_curvature) = (None, self.mean_curvature);
    }

    fn correct(
        &mut self,
        plain: &Membrane,
        films: &mut [Solution],
        precision: f64,
        monitor: &Monitor,
    ) -> Result<Option<String>, SolveFault> {
        let pressure = self.mean_curvature * Self::pascals_per_curvature(plain);
        let slack_options = SolveOptions { mean_curvature: 0.0, ..plain.options.on_net(Some(FilmNet::Face)) };
        let mut greatest = 0.0_f64;
        for ((film, cell), &is_lower) in films.iter_mut().zip(&plain.cells).zip(&plain.is_lower) {
            let rigid = cell.iter().map(|&member| &plain.members[member]).filter(|member| member.cable.is_none());
            let mut frame: Vec<Curve> = rigid.map(|member| member.curve.clone()).collect();
            frame.extend(loads_of(film).cables.iter().map(|cable| cable.curve.clone()));
            let slack = span_monitored(&frame, &slack_options, monitor)?.surface;
            let (rise, volume) = (rise_of(&film.surface, &slack), volume_between(&film.surface, &slack));
            loads_of(film).cushion = Some(Cushion { pressure, rise, volume });
            greatest = if is_lower { greatest } else { greatest.max(rise) };
        }
        let Some(wanted) = self.wanted_rise.filter(|wanted| (wanted - greatest).abs() > precision) else {
            return Ok(None);
        };
        let mut radius_squared = 2.0 * greatest / self.mean_curvature - greatest * greatest;
        let last = self.held.replace([self.mean_curvature, greatest, radius_squared]);
        // The secant follows the radius as it changes, unless the last rise is too near to tell its slope.
        if let Some([_, rise, before]) =
            last.filter(|last| (last[1] - greatest).abs() > 2.0 * (wanted - greatest).abs())
        {
            radius_squared += (radius_squared - before) * (wanted - greatest) / (greatest - rise);
        }
        if wanted > greatest && wanted * greatest >= radius_squared {
            return Err(self.explain(Refusal::Bursts.into()));
        }
        self.mean_curvature = 2.0 * wanted / (radius_squared + wanted * wanted);
        Ok(Some(format!("the rise is {}, and not {}", describe_length(greatest), describe_length(wanted))))
    }

    fn retreat(&mut self, fault: &SolveFault) -> bool {
        let is_burst = self.wanted_rise.is_some() && *fault == SolveFault::Refused(Refusal::Bursts);
        if is_burst {
            self.mean_curvature += RETREAT * (self.held.map_or(0.0, |held| held[0]) - self.mean_curvature);
        }
        is_burst
    }

    fn explain(&self, fault: SolveFault) -> SolveFault {
        let advice = match (self.wanted_rise, self.held) {
            (None, _) => "lower the pressure, or raise the prestress".into(),
            (_, Some([_, rise, _])) => format!("the greatest rise that was found to hold is {}", describe_length(rise)),
            _ => "lower the rise".into(),
        };
        match fault {
            SolveFault::Refused(Refusal::Bursts) => SolveFault::Unattainable(format!("the cushion bursts; {advice}")),
            other => other,
        }
    }

    fn gains_from_drafts(&self) -> bool {
        false
    }

    fn hint(&self) -> Vec<f64> {
        vec![self.mean_curvature]
    }

    fn start_from(&mut self, hint: Vec<f64>) {
        self.mean_curvature = hint[0];
    }
}

//! Finding and mending dents, and the smoothing brush, on a hull of many faces.

use super::support::{Outcome, median_of, milliseconds, percentile, verdict};
use crate::app::editor::{Command, Editor, Tool};
use crate::geometry::spline::KnotVector;
use crate::geometry::surface::Surface;
use crate::model::document::{Document, Geometry, Object, Units};
use crate::solve::fair::{FairOptions, fair_model};
use crate::solve::optimise::Monitor;
use glam::{DVec2, DVec3};

/// The control points of the whole hull, and the faces that it is cut into, along it and around it.
const POINTS: [usize; 2] = [123, 63];
const FACES: [usize; 2] = [10, 5];
const DENTS: usize = 10;
const DABS: usize = 100;

/// One side of a hull 100 m long with a tight bilge, in 50 faces of 15 × 15 points. It wavers by a few millimetres, as a
/// hull through measured offsets does.
pub fn faces(dents: usize) -> Outcome<Vec<Surface>> {
    let knots = POINTS.map(|count| KnotVector::uniform(3, count));
    let mut points = Vec::new();
    for u in knots[0].greville() {
        for v in knots[1].greville() {
            let (sine, cosine) = (std::f64::consts::FRAC_PI_2 * v).sin_cos();
            let radius = (sine.powi(6) + cosine.powi(6)).powf(-1.0 / 6.0) + 5e-4 * (70.0 * u).sin() * (31.0 * v).sin();
            let beam = 8.0 * (1.0 - 0.7 * (2.0 * u - 1.0).powi(4));
            points.push(DVec3::new(100.0 * u, 0.1 + beam * radius * sine, -8.0 * radius * cosine));
        }
    }
    for dent in 0..dents {
        points[(9 + 11 * dent) * POINTS[1] + 7 + 5 * dent] += DVec3::new(0.0, 0.04, -0.04);
    }
    let whole = Surface::nurbs(knots, points, None)?;
    let net = whole.tensor().ok_or("no net")?;
    let mut faces = Vec::new();
    for index in 0..FACES[0] * FACES[1] {
        let cell = [index / FACES[1], index % FACES[1]];
        let range = |axis: usize| {
            let breaks = net.knots[axis].breaks();
            [cell[axis], cell[axis] + 1].map(|cut| breaks[cut * (breaks.len() - 1) / FACES[axis]])
        };
        faces.push(net.trimmed(whole.points(), [range(0), range(1)]));
    }
    Ok(faces)
}

pub fn dents() -> Outcome {
    let orders = |faces: Vec<Surface>| faces.into_iter().map(|face| (face, FairOptions::default())).collect::<Vec<_>>();
    let (dented, clean) = (orders(faces(DENTS)?), orders(faces(0)?));
    let results = fair_model(&dented, &[], &Monitor::default())?;
    let removed = results.iter().flat_map(|result| &result.dents).filter(|dent| dent.removed).count();
    let [time, plain] = [&dented, &clean].map(|own| median_of(5, || fair_model(own, &[], &Monitor::default())));
    println!(
        "Finding and mending {removed} of {DENTS} dents on a hull of 50 faces: {time:.0} ms; undamaged {plain:.0} ms"
    );
    println!("  target 2 s: {}", verdict(time <= 2e3 && removed == DENTS));

    let objects = dented.into_iter().map(|own| Object::new("plate", Geometry::Surface(own.0)));
    let mut editor = Editor::showing(Document::new(Units::Metres, objects.collect()));
    editor.viewport.frame_model(&editor.state);
    editor.run(Command::Use(Tool::Smooth));
    editor.settle();
    let on_screen = |x: f64| editor.viewport.view.project(DVec3::new(x, 7.0, -6.0)).ok_or("the hull is out of sight");
    let (from, to): (DVec2, DVec2) = (on_screen(25.0)?, on_screen(75.0)?);
    let press = milliseconds(|| editor.press(from));
    let mut times = Vec::new();
    for step in 1..=DABS {
        // To and fro, far enough each time for a new dab.
        let share = 1.0 - (1.0 - (step % 40) as f64 / 20.0).abs();
        let before = editor.document().clone();
        let time = milliseconds(|| editor.pointer_moved(Some(from.lerp(to, share))));
        times.extend((*editor.document() != before).then_some(time));
    }
    if 2 * times.len() < DABS {
        return Err(format!("only {} of {DABS} dabs smoothed anything", times.len()).into());
    }
    let [median, slow] = [50, 95].map(|percent| percentile(times.clone(), percent));
    println!(
        "A dab of the smoothing brush: median {median:.1} ms, 95th percentile {slow:.1} ms; the first press {press:.0} ms"
    );
    println!("  target 16.7 ms: {}", verdict(slow <= 1e3 / 60.0));
    Ok(())
}

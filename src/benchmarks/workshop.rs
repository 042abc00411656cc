//! The patterns of tents, and the plates of hulls.

use super::hulls::faces;
use super::support::{Outcome, in_project, percentile, verdict};
use crate::app::editor::{Editor, Panel};
use crate::geometry::analysis::area;
use crate::geometry::surface::Curve;
use crate::model::api::{cut_patterns, span_drawing};
use crate::model::document::{Document, Geometry, Object, Units};
use crate::model::formats::open;
use crate::solve::film::SolveOptions;
use crate::solve::optimise::Monitor;
use crate::solve::pattern::PatternOptions;
use glam::{DVec3, dvec3};
use std::time::{Duration, Instant};

const RUNS: usize = 5;

/// What was cut, and the median seconds of processor time and of the clock.
fn cutting(document: &Document, options: &PatternOptions) -> Outcome<(String, [f64; 2])> {
    let (mut count, mut times) = (String::new(), [Vec::new(), Vec::new()]);
    for _ in 0..RUNS {
        let (processor, clock) = (cpu_time::ProcessTime::now(), Instant::now());
        let pattern = cut_patterns(document, options, &Monitor::default())?;
        let misfits = if pattern.shortfalls().is_empty() { "" } else { " (not all fit)" };
        count = format!("{}{misfits}", pattern.panels().len());
        times[0].push(processor.elapsed().as_secs_f64());
        times[1].push(clock.elapsed().as_secs_f64());
    }
    Ok((count, times.map(|own| percentile(own, 50))))
}

/// The seconds from opening the page until it shows panels.
fn first_try(document: &Document) -> Outcome<f64> {
    let mut editor = Editor::showing(document.clone());
    editor.settle();
    editor.viewport.display.panel = Panel::Pattern;
    let started = Instant::now();
    while editor.tasks.patterning.shown().is_none() {
        if let Some(Err(reason)) = editor.tasks.patterning.outcome() {
            return Err(reason.clone().into());
        }
        editor.tick();
        std::thread::sleep(Duration::from_millis(2));
    }
    let seconds = started.elapsed().as_secs_f64();
    editor.settle();
    Ok(seconds)
}

/// The two-mast tent's rings, twice, over a base that is twice as deep.
fn four_masts(two: &Document) -> Document {
    let mut objects = Vec::new();
    let mut add = |curve: Option<&Curve>, map: &dyn Fn(DVec3) -> DVec3| {
        objects.extend(curve.map(|curve| Object::new("edge", Geometry::Curve(curve.mapped(map)))));
    };
    add(two.objects[0].curve(), &|point| point * dvec3(1.0, 1.75, 1.0));
    for ring in &two.objects[1..] {
        for side in [-3.0, 3.0] {
            add(ring.curve(), &|point| point + dvec3(0.0, side, -0.3));
        }
    }
    Document::new(Units::Metres, objects)
}

pub fn tents() -> Outcome {
    let two = open(in_project("assets/samples/two-mast-tent.soapfilm"))?.document;
    let mut tents = vec![("four masts", four_masts(&two), false), ("two masts", two, false)];
    match open(in_project("../shared/faults/two-cones.dxf")) {
        Ok(opened) => tents.push(("two cones", opened.document, true)),
        Err(error) => println!("left out: {error}"),
    }
    for (name, drawing, finds_ratio) in tents {
        let tent =
            span_drawing(&drawing, &SolveOptions { finds_ratio, ..SolveOptions::default() }, &Monitor::default())?;
        let (count, [processor, clock]) = cutting(&tent, &tent.pattern_options())?;
        let rough = percentile((0..RUNS).map(|_| first_try(&tent)).collect::<Result<_, _>>()?, 50);
        println!(
            "Patterns for {name}: {count} panels in {processor:.2} s of processor time, {clock:.2} s by the clock; a first try after {rough:.2} s"
        );
        println!("  target 1.5 s: {}; and 0.3 s: {}", verdict(processor <= 1.5), verdict(rough <= 0.3));
    }
    Ok(())
}

pub fn plates() -> Outcome {
    /// The stock's width, as a share of the root of the hull's area.
    const WIDTH: f64 = 0.02;
    let plates = faces(0)?.into_iter().map(|face| Object::new("plate", Geometry::Surface(face)));
    let mut hulls = vec![("a hull of 50 faces", Document::new(Units::Metres, plates.collect()))];
    for name in
        ["models/series_60.iges", "models/npl_hull.iges", "models/vela_enave.iges", "corpus/iges/hull_rhino.igs"]
    {
        match open(in_project("../shared").join(name)) {
            Ok(opened) => hulls.push((name, opened.document)),
            Err(error) => println!("left out: {error}"),
        }
    }
    for (name, hull) in hulls {
        let size = hull.visible_surfaces().iter().map(area).sum::<f64>().sqrt();
        let (count, [processor, clock]) = cutting(&hull, &PatternOptions::new(WIDTH * size))?;
        println!(
            "Plates for {name}: {count} in {clock:.2} s, and {processor:.2} s of processor time; target 3 s: {}",
            verdict(clock <= 3.0)
        );
    }
    Ok(())
}

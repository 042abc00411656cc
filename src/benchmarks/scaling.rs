//! How the work grows with the model.

use super::support::{Outcome, median_of, milliseconds, percentile, verdict, wave};
use crate::app::editor::{Command, Editor};
use crate::geometry::surface::Surface;
use crate::model::document::{Document, Geometry, Object, Units};
use crate::model::formats::{self, Assumptions};
use crate::solve::fair::FairOptions;
use crate::solve::film::SolveOptions;
use crate::solve::optimise::Monitor;
use crate::{fair, solve_monitored};
use glam::DVec3;
use std::time::Duration;

fn holding(surface: Surface) -> Document {
    Document::new(Units::Metres, vec![Object::new("wave", Geometry::Surface(surface))])
}

/// A clean wave with one point in about 400 pushed out.
fn dented_wave(count: usize) -> Outcome<Surface> {
    let clean = wave(count, 0.0)?;
    let held = clean.basis().boundary_points(0);
    let dent = |index: usize| f64::from(index % 397 == 48 && !held[index]) * 1e-3 * DVec3::Z;
    Ok(clean.with_points(clean.points().iter().enumerate().map(|(index, &point)| point + dent(index)).collect()))
}

pub fn fairing() -> Outcome {
    for (damage, nets) in
        [("noise", [wave(40, 5e-4)?, wave(126, 5e-4)?]), ("dents", [dented_wave(40)?, dented_wave(126)?])]
    {
        let time = |net: &Surface| milliseconds(|| fair(net, &FairOptions::default()));
        let (small, large) = (0..7).map(|_| (time(&nets[0]), time(&nets[1]))).unzip();
        let [small, large] = [small, large].map(|times| percentile(times, 50));
        println!(
            "Fairing {damage}: 40 × 40 {small:.0} ms; 126 × 126 {large:.0} ms\n  {:.1}×, targets 20× and 250 ms: {}",
            large / small,
            verdict(large <= 20.0 * small && small <= 250.0)
        );
    }
    Ok(())
}

pub fn cancelling() -> Outcome {
    let (net, options) = (wave(317, 0.0)?, SolveOptions { keep_net: true, ..SolveOptions::default() });
    let (mut editor, mut window, mut thread) = (Editor::showing(holding(net.clone())), Vec::new(), Vec::new());
    editor.settle();
    for wait in (1..=8).map(|step| Duration::from_millis(250 * step)) {
        editor.tasks.recipes.solve(&mut editor.state, &options);
        editor.tick();
        std::thread::sleep(wait);
        window.push(milliseconds(|| {
            editor.run(Command::Cancel);
            editor.settle();
        }));
        let monitor = Monitor::default();
        std::thread::scope(|scope| {
            let solver = scope.spawn(|| solve_monitored(&net, &options, &monitor).is_ok());
            std::thread::sleep(wait);
            monitor.cancel();
            thread.push(milliseconds(|| solver.join()));
        });
    }
    let (window, thread) = (percentile(window, 100), percentile(thread, 100));
    println!(
        "Cancel at 100,489 points: the editor is free after at most {window:.0} ms, and the old thread ends after at most {thread:.0} ms\n  target 100 ms: {}",
        verdict(window <= 100.0)
    );
    Ok(())
}

/// A file in each format that can be read, which grows with the square of `count`.
fn files(count: usize) -> Outcome<Vec<(&'static str, Vec<u8>)>> {
    let surface = wave(count, 0.0)?;
    let rows = |separator: &str| {
        surface
            .points()
            .iter()
            .map(|point| point.to_array().map(|value| value.to_string()).join(separator) + "\n")
            .collect::<Vec<_>>()
    };
    let (polyline, knots) = (
        crate::geometry::surface::Curve::polygon(surface.points().to_vec())?,
        crate::geometry::spline::KnotVector::uniform(3, count),
    );
    let net = serde_json::json!({"points": surface.points().iter().map(|point| point.to_array()).collect::<Vec<_>>()});
    let data = serde_json::json!({"degree_u": 3, "degree_v": 3, "knotvector_u": knots.knots(), "knotvector_v": knots.knots(), "size_u": count, "size_v": count, "control_points": net});
    let mut files = vec![
        ("csv", rows(",").concat().into_bytes()),
        (
            "bpt",
            format!(
                "{}\n{}",
                count * count / 16,
                rows(" ").chunks_exact(16).map(|patch| format!("3 3\n{}", patch.concat())).collect::<String>()
            )
            .into(),
        ),
        ("json", serde_json::json!({"shape": {"type": "surface", "data": [data]}}).to_string().into()),
        (
            "dxf",
            formats::write(
                &Document::new(Units::Metres, vec![Object::new("line", Geometry::Curve(polyline))]),
                "dxf",
                None,
                &mut Vec::new(),
            )?,
        ),
    ];
    let quads = (0..count * (count - 1))
        .filter(|index| (index + 1) % count > 0)
        .map(|index| format!("f {} {} {} {}\n", index + 1, index + count + 1, index + count + 2, index + 2));
    files.push(("obj", rows(" ").iter().map(|row| format!("v {row}")).chain(quads).collect::<String>().into()));
    for extension in ["soapfilm", "step", "iges"] {
        files.push((extension, formats::write(&holding(surface.clone()), extension, None, &mut Vec::new())?));
    }
    Ok(files)
}

pub fn readers() -> Outcome {
    for ((name, small), (_, large)) in files(100)?.into_iter().zip(files(317)?) {
        formats::read(&small, Assumptions::default())?;
        let [first, second] =
            [&small, &large].map(|bytes| median_of(3, || formats::read(bytes, Assumptions::default())));
        println!(
            "Reading {name}: {:.1} MB in {first:.0} ms; {:.1} MB in {second:.0} ms; {:.1}×",
            small.len() as f64 / 1e6,
            large.len() as f64 / 1e6,
            second / first
        );
    }
    Ok(())
}

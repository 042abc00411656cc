//! Splitting a hull of many faces beside Open CASCADE, and a trim that follows a drag.

use super::hulls::faces;
use super::support::{Outcome, in_project, median_of, milliseconds, percentile, verdict, wave};
use crate::app::editor::{Editor, Recipes};
use crate::model::document::{Document, Geometry, Object, Units, Value};
use crate::model::formats;
use crate::solve::intersect::{Accuracy, Cutter, split};
use crate::solve::optimise::Monitor;
use crate::solve::solid::joined;
use glam::{DVec3, dvec3};
use std::path::Path;
use std::process::Command;

const RUNS: usize = 9;
const STEPS: usize = 200;
/// In milliseconds.
const FRAME: f64 = 1e3 / 60.0;

pub fn beside_open_cascade(folder: &Path) -> Outcome {
    let hull = joined(&faces(0)?, None)?.concat();
    let (path, objects) =
        (folder.join("hull.step"), hull.iter().map(|face| Object::new("plate", Geometry::Surface(face.clone()))));
    let mut document = Document::new(Units::Metres, objects.collect());
    crate::apply(&mut document, "join", &[], &Monitor::default())?;
    formats::save(&document, &path)?;
    for (origin, normal) in [(dvec3(0.0, 0.0, -3.1), DVec3::Z), (dvec3(47.0, 0.0, -4.0), dvec3(0.08, 0.3, 1.0))] {
        let work = || split(&hull, &Cutter::plane(origin, normal), Accuracy::Full, &Monitor::default());
        let (count, time) = (work()?.iter().map(|piece| piece.faces.len()).sum::<usize>(), median_of(RUNS, work));
        let mut peer = Command::new("python3");
        peer.arg("-B").arg(in_project("scripts/time_split.py")).arg(&path);
        let output = peer
            .args([1e3 * origin, normal].iter().flat_map(DVec3::to_array).map(|number| number.to_string()))
            .output()?;
        let printed = String::from_utf8_lossy(&output.stdout);
        let (peer_count, peer_time) =
            printed.trim().split_once(' ').ok_or_else(|| String::from_utf8_lossy(&output.stderr).to_string())?;
        let peer_time: f64 = peer_time.parse()?;
        println!("Splitting 50 faces into {count}: {time:.1} ms; Open CASCADE into {peer_count}: {peer_time:.1} ms");
        println!("  {:.1}×, target no slower: {}", peer_time / time, verdict(time <= peer_time));
    }
    drag()
}

fn drag() -> Outcome {
    let mut document = Document::new(Units::Metres, vec![Object::new("wave", Geometry::Surface(wave(19, 0.0)?))]);
    crate::apply(&mut document, "trim", &[("plane", "0,0,0,1,0.3,0.4"), ("remove", "1,1,0")], &Monitor::default())?;
    let id = document.objects[1].id;
    let mut editor = Editor::showing(document);
    editor.settle();
    Recipes::change(&mut editor.state, id, "Plane", |_| {});
    editor.state.begin_drag();
    let mut times = Vec::new();
    for step in 0..STEPS {
        let plane = Value::Placed((step as f64 / STEPS as f64 - 0.5) * DVec3::X, dvec3(1.0, 0.3, 0.4));
        times.push(milliseconds(|| {
            Recipes::change_further(&mut editor.state, id, |made| made.set_value("plane", plane.clone()));
            editor.tasks.recipes.tick(&mut editor.state);
            while editor.tasks.recipes.is_busy() {
                std::thread::yield_now();
                editor.tasks.recipes.tick(&mut editor.state);
            }
        }));
    }
    let slowest = percentile(times.clone(), 95);
    println!(
        "A trim of a 19 × 19 face follows its plane in {:.1} ms; 95th percentile {slowest:.1} ms",
        percentile(times, 50)
    );
    println!("  target a 60 Hz frame: {}", verdict(slowest <= FRAME));
    Ok(())
}

//! Steps of a drag, through the editor as the window drives it.

use super::support::{Outcome, in_project, median_of, milliseconds, percentile, verdict, wave};
use crate::app::editor::{Editor, Pick, Selection, Toggle};
use crate::app::ui::Bench;
use crate::geometry::surface::{Scheme, Surface};
use crate::model::document::{Document, Film, FilmFrame, Geometry, Object, Spanning, Units};
use crate::solve;
use crate::solve::film::SolveOptions;
use glam::{DVec2, DVec3};

const STEPS: usize = 200;

/// Where the pointer is at each step, from where it began: a loop of about three points a step.
fn path() -> impl Iterator<Item = DVec2> {
    (3..STEPS + 3).map(|step| 0.05 * step as f64).map(|turn| 60.0 * DVec2::new(0.5 * (1.0 - turn.cos()), -turn.sin()))
}

/// The time from each pointer event to a new film with its patches extracted. On a fine net
/// the drag must be soft, or the corner would cross its neighbours.
fn step_times(document: Document, is_soft: bool) -> Outcome<Vec<f64>> {
    let film = document.objects[0].id;
    let mut editor = Editor::showing(document);
    editor.viewport.display.set(Toggle::Soft, is_soft);
    editor.settle();
    editor.viewport.frame_model(&editor.state);
    let handle = editor.document().objects.iter().find_map(|object| object.handle_points().first().copied());
    let start = handle.and_then(|handle| editor.viewport.view.project(handle)).ok_or("the handle is out of sight")?;
    editor.press(start);
    let mut step = |offset: DVec2| {
        let (before, started) = (editor.shown_surface(film).cloned().ok_or("no surface")?, std::time::Instant::now());
        editor.pointer_moved(Some(start + offset));
        while editor.shown_surface(film).is_some_and(|shown| shown.is(&before)) {
            editor.tick();
            std::thread::sleep(std::time::Duration::from_micros(50));
            if started.elapsed().as_secs() > 5 {
                return Err("the film did not follow".into());
            }
        }
        Ok(1e3 * started.elapsed().as_secs_f64())
    };
    path().map(&mut step).collect()
}

pub fn films() -> Outcome {
    let (net, options) = (wave(19, 0.0)?, SolveOptions { keep_net: true, ..SolveOptions::default() });
    let cold = median_of(9, || solve(&net, &options));
    let object = Object {
        recipe: Some(Film::new(FilmFrame::Surface(net.clone()), options).into()),
        ..Object::new("wave", Geometry::Surface(net))
    };
    let step = percentile(step_times(Document::new(Units::Metres, vec![object]), true)?, 50);
    println!(
        "Drag step on a 19 × 19 net: {step:.1} ms; its cold solve {cold:.1} ms\n  {:.2} of it, target a third: {}",
        step / cold,
        verdict(3.0 * step <= cold)
    );
    follow_drag("the six-sided film", "tests/cases/frame-hexagon-saddle.soapfilm")?;
    follow_drag("the two-mast film", "assets/samples/two-mast-tent.soapfilm")
}

/// Spans a file's curves as the window does, and drags their first point.
pub fn follow_drag(name: &str, file: &str) -> Outcome {
    let mut document = crate::model::formats::open(in_project(file))?.document;
    let drawing = Spanning::of_document(&document, None, false)?;
    drawing.add_films(&mut document, &drawing.network.frames);
    let times = step_times(document, false)?;
    let [median, slow] = [50, 95].map(|percent| percentile(times.clone(), percent));
    println!(
        "Drag step on {name}: median {median:.1} ms, 95th percentile {slow:.1} ms\n  target 16.7 ms: {}",
        verdict(slow <= 1e3 / 60.0)
    );
    Ok(())
}

/// A torus of quads.
fn cage(around: usize, across: usize) -> Outcome<Surface> {
    let turn = |index: usize, count: usize| DVec2::from_angle(std::f64::consts::TAU * index as f64 / count as f64);
    let point = |index: usize| -> DVec3 {
        ((3.0 + turn(index % across, across).x) * turn(index / across, around)).extend(turn(index % across, across).y)
    };
    let face = |index: usize| {
        [(0, 0), (1, 0), (1, 1), (0, 1)]
            .map(|(i, j)| (index / across + i) % around * across + (index + j) % across)
            .to_vec()
    };
    Ok(Surface::mesh(
        (0..around * across).map(point).collect(),
        &(0..around * across).map(face).collect::<Vec<_>>(),
        Scheme::Smooth,
        None,
    )?)
}

pub fn cages() -> Outcome {
    let frame_time = |surface: Surface| -> Outcome<[f64; 3]> {
        let mut bench = Bench::new()?;
        let editor = &mut bench.app.editor;
        editor.load(Document::new(Units::Metres, vec![Object::new("cage", Geometry::Surface(surface.clone()))]));
        let cage = editor.document().objects[0].id;
        editor.state.selection = Selection::from_iter([Pick::Point { object: cage, point: 2 }]);
        editor.settle();
        bench.frame(None, None);
        let start = bench.app.editor.viewport.view.project(surface.points()[2]).ok_or("the handle is out of sight")?;
        [None, None, Some(true)].into_iter().for_each(|pressed| bench.frame(Some(start), pressed));
        let times: Vec<[f64; 3]> = path()
            .take(40)
            .map(|offset| {
                // A software adapter's threads take the core in the middle of a frame, which is not this thread's work.
                let own = cpu_time::ThreadTime::now();
                let elapsed = milliseconds(|| bench.frame(Some(start + 0.2 * offset), None));
                [1e3 * own.elapsed().as_secs_f64(), elapsed, milliseconds(|| bench.finish_drawing())]
            })
            .collect();
        if bench.app.editor.shown_surface(cage) == Some(&surface) {
            return Err("the point was not dragged".into());
        }
        Ok([0, 1, 2].map(|clock| percentile(times.iter().map(|frame| frame[clock]).collect(), 50)))
    };
    let [small, small_elapsed, small_drawing] = frame_time(cage(25, 20)?)?;
    let [large, large_elapsed, large_drawing] = frame_time(cage(100, 50)?)?;
    println!(
        "Interface thread's processor time for a frame, dragging a cage: 500 faces {small:.2} ms; 5,000 faces {large:.2} ms\n  {:.1}×, target 2×: {}",
        large / small,
        verdict(large <= 2.0 * small)
    );
    println!("  by the wall clock {small_elapsed:.1} and {large_elapsed:.1} ms");
    println!("  the adapter then drew for {small_drawing:.0} and {large_drawing:.0} ms");
    Ok(())
}

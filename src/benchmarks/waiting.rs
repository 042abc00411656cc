//! Where the window might make its user wait: the start, a model of many faces, a chain of recipes, and a long history.

use super::support::{Outcome, milliseconds, percentile, verdict, wave};
use crate::app::editor::{Command, Editor, Pick, Selection, Viewpoint};
use crate::app::ui::Bench;
use crate::geometry::spline::KnotVector;
use crate::geometry::surface::Surface;
use crate::model::api::apply;
use crate::model::document::{Document, Geometry, Object, Part, Units};
use crate::model::formats::save;
use crate::solve::optimise::Monitor;
use glam::{DVec2, DVec3};
use std::path::Path;
use std::time::Instant;

const FRAME_MILLISECONDS: f64 = 1000.0 / 60.0;
/// Tiles to a side, for about 2,000 and 20,000 faces.
const SIDES: [usize; 2] = [45, 142];

pub fn first_frame() -> Outcome {
    let started = Instant::now();
    let mut bench = Bench::new()?;
    let ready = 1e3 * started.elapsed().as_secs_f64();
    let frame = milliseconds(|| {
        bench.frame(None, None);
        bench.finish_drawing();
    });
    println!("The start: {ready:.0} ms for the adapter and the shaders, and {frame:.0} ms for the first frame");
    Ok(())
}

/// A wave in square tiles, with a part for each row.
fn tiles(side: usize) -> Outcome<Document> {
    let knots = KnotVector::uniform(3, 4);
    let mut objects = Vec::new();
    for row in 0..side {
        let part = Part::new("row");
        for column in 0..side {
            let point = |index: usize| {
                let [x, y] =
                    [3 * row + index / 4, 3 * column + index % 4].map(|step| step as f64 / (1.5 * side as f64) - 1.0);
                // With all their digits, they would pass the limit of a file's size.
                (1e6 * DVec3::new(x, y, 0.3 * (2.0 * x).sin() * y + 0.25 * x * x)).round() / 1e6
            };
            let tile = Surface::nurbs([knots.clone(), knots.clone()], (0..16).map(point).collect(), None)?;
            objects.push(Object { part: Some(part.clone()), ..Object::new("tile", Geometry::Surface(tile)) });
        }
    }
    Ok(Document::new(Units::Metres, objects))
}

/// The interface thread's processor time for a frame, with what is done `before` it.
fn frame(bench: &mut Bench, pointer: Option<DVec2>, pressed: Option<bool>, before: impl FnOnce(&mut Editor)) -> f64 {
    let own = cpu_time::ThreadTime::now();
    before(&mut bench.app.editor);
    bench.frame(pointer, pressed);
    let time = 1e3 * own.elapsed().as_secs_f64();
    bench.finish_drawing();
    time
}

/// The seconds until the work that is `begun` has ended, and the longest frame meanwhile.
fn until_done(bench: &mut Bench, begun: impl FnOnce(&mut Editor)) -> [f64; 2] {
    let started = Instant::now();
    let mut longest = frame(bench, None, None, begun);
    while bench.app.editor.tasks.are_busy() {
        std::thread::sleep(std::time::Duration::from_millis(FRAME_MILLISECONDS as u64));
        longest = longest.max(frame(bench, None, None, |_| {}));
    }
    [started.elapsed().as_secs_f64(), longest]
}

pub fn many_faces(folder: &Path) -> Outcome {
    const FRAMES: u32 = 9;
    for side in SIDES {
        let (path, mut bench) = (folder.join("tiles.step"), Bench::new()?);
        save(&tiles(side)?, &path)?;
        frame(&mut bench, None, None, |_| {});
        let [opening, while_opening] = until_done(&mut bench, |editor| editor.open(path, false));
        let count = bench.app.editor.document().objects.len();
        if count != side * side {
            return Err(format!(
                "it was not opened: {:?}",
                bench.app.editor.state.notice.as_ref().map(|own| &own.text)
            )
            .into());
        }
        let turn = |step| {
            frame(&mut bench, None, None, |editor| editor.viewport.view.camera.look(0.05 * f64::from(step), 0.9))
        };
        let orbit = percentile((0..FRAMES).map(turn).collect(), 50);
        let middle = bench.app.editor.viewport.view.project(DVec3::ZERO).ok_or("the model is out of sight")?;
        let point = |step| frame(&mut bench, Some(middle + 5.0 * f64::from(step)), None, |_| {});
        let hover = percentile((0..FRAMES).map(point).collect(), 50);
        let click =
            [None, Some(true), Some(false), None].map(|pressed| frame(&mut bench, Some(middle), pressed, |_| {}));
        let click = click.into_iter().fold(0.0, f64::max);
        if bench.app.editor.state.selection.is_empty() {
            return Err("the click picked nothing".into());
        }
        let [saving, while_saving] = until_done(&mut bench, |editor| editor.save(&folder.join("tiles.soapfilm")));
        let splitting = frame(&mut bench, None, None, |editor| editor.viewport.look(Viewpoint::Four));
        println!(
            "{count} faces: opened in {opening:.1} s, and saved in {saving:.1} s. The interface thread's time for a frame:"
        );
        for (doing, time) in [
            ("the longest while opening", while_opening),
            ("orbiting", orbit),
            ("pointing", hover),
            ("the longest of a click", click),
            ("the longest while saving", while_saving),
            ("going to four views", splitting),
        ] {
            println!("  {doing} {time:.1} ms; target 16.7 ms: {}", verdict(time <= FRAME_MILLISECONDS));
        }
    }
    Ok(())
}

fn nudge(editor: &mut Editor, object: usize, point: usize) {
    editor.state.selection =
        Selection::from_iter([Pick::Point { object: editor.document().objects[object].id, point }]);
    editor.shift_selection("Move", 1e-4 * DVec3::Z);
}

pub fn chains() -> Outcome {
    let time = |links: u32| -> Outcome<[f64; 2]> {
        let head = Object::new("wave", Geometry::Surface(wave(19, 0.0)?));
        let (id, mut document) = (head.id, Document::new(Units::Metres, vec![head]));
        // Each trim cuts one side of a polygon, and leaves a sliver of the last one's.
        for link in 0..links {
            let way = DVec2::from_angle(std::f64::consts::TAU * f64::from(link) / 20.0 + 0.05);
            let [at, beyond] = [0.9 * way, 0.92 * way];
            let plane = format!("{},{},0,{},{},0", at.x, at.y, way.x, way.y);
            let height = 0.3 * (2.0 * beyond.x).sin() * beyond.y + 0.25 * beyond.x * beyond.x;
            let pick = format!("{},{},{height}", beyond.x, beyond.y);
            apply(&mut document, "trim", &[("plane", &plane), ("remove", &pick)], &Monitor::default())?;
        }
        let mut editor = Editor::showing(document);
        editor.settle();
        let (mut times, mut longest_tick) = (Vec::new(), 0.0_f64);
        for _ in 0..5 {
            let (before, started) = (editor.document().visible_surfaces(), Instant::now());
            editor.state.edit_objects("Move", &[id], |head| {
                let raised = head.surface().map(|surface| surface.mapped(|point| point + 1e-3 * DVec3::Z));
                head.geometry = raised.map_or(head.geometry.clone(), Geometry::Surface);
            });
            while editor.document().has_pending_recipe() {
                longest_tick = longest_tick.max(milliseconds(|| editor.tick()));
                std::thread::sleep(std::time::Duration::from_micros(200));
            }
            times.push(1e3 * started.elapsed().as_secs_f64());
            if editor.document().visible_surfaces() == before {
                return Err("the chain did not follow".into());
            }
            editor.settle();
        }
        Ok([percentile(times, 50), longest_tick])
    };
    let [[short, _], [long, tick]] = [time(2)?, time(20)?];
    println!("An edit at the head of 20 trims: {long:.0} ms; of 2: {short:.0} ms; {:.1}×", long / short);
    println!("  the longest tick {tick:.1} ms; target 16.7 ms: {}", verdict(tick <= FRAME_MILLISECONDS));
    Ok(())
}

fn resident_megabytes() -> Outcome<f64> {
    let status = std::fs::read_to_string("/proc/self/status")?;
    let kilobytes = status.split("VmRSS:").nth(1).and_then(|rest| rest.split_whitespace().next());
    Ok(kilobytes.ok_or("the system tells no memory")?.parse::<f64>()? / 1024.0)
}

pub fn undo_memory() -> Outcome {
    const EDITS: usize = 1000;
    let one = Document::new(Units::Metres, vec![Object::new("wave", Geometry::Surface(wave(40, 0.0)?))]);
    let mut editors = Vec::new();
    for (document, point) in [(one, 820), (tiles(SIDES[0])?, 5), (tiles(SIDES[1])?, 5)] {
        let (count, mut editor) = (document.objects.len(), Editor::showing(document));
        editor.settle();
        let before = resident_megabytes()?;
        let mut times = Vec::new();
        for _ in 0..EDITS {
            times.push(milliseconds(|| nudge(&mut editor, count / 2, point)));
            // The window draws each state, which makes its patches.
            editor.document().objects[count / 2].surface().ok_or("no surface")?.patches();
        }
        let grown = resident_megabytes()? - before;
        let undo = milliseconds(|| editor.run(Command::Undo));
        println!(
            "{EDITS} edits among {count} faces: {grown:.0} MB more; an edit takes {:.1} ms, and an undo {undo:.1} ms",
            percentile(times, 50)
        );
        // Memory that is freed would hide the next one's growth.
        editors.push(editor);
    }
    Ok(())
}

//! What is drawn, against what the kernel computes along the same rays.

use super::parts::{hat, perforated_plate};
use super::*;
use crate::app::editor::{Editor, Palette, Toggle, picking};
use crate::app::render::{Gpu, Renderer, Shading, Target, View, ramp};
use crate::geometry::analysis::{Curvature, curvature_at, hit};
use crate::geometry::math::Bounds;
use glam::{DVec2, dvec2, dvec3};

const SIZE: u32 = 300;

struct Picture {
    editor: Editor,
    image: image::RgbaImage,
}

impl Picture {
    fn new(gpu: &Gpu, surface: &Surface, zoom: f64, set_up: impl Fn(&mut Editor)) -> Self {
        Self::of(gpu, holding(surface), |editor| {
            picking::zoom_at(&editor.state, &mut editor.viewport.view, dvec2(140.0, 150.0), zoom);
            editor.settle();
            set_up(editor);
        })
    }

    fn of(gpu: &Gpu, document: Document, set_up: impl Fn(&mut Editor)) -> Self {
        let mut editor = Editor::showing(document);
        [Toggle::Relief, Toggle::Isolines, Toggle::Grid, Toggle::Handles]
            .into_iter()
            .for_each(|toggle| editor.viewport.display.set(toggle, false));
        editor.viewport.view = View::new(editor.viewport.view.camera, DVec2::splat(SIZE.into()));
        editor.viewport.frame_model(&editor.state);
        set_up(&mut editor);
        let target = Target::new(gpu, [SIZE; 2]);
        Renderer::new(gpu).draw(
            0,
            &editor.scene(&editor.viewport.view, &Palette::LIGHT),
            &editor.viewport.view,
            &target,
        );
        Self { image: target.read(gpu).unwrap(), editor }
    }

    /// The curvature under a point of the screen, away from outlines and silhouettes.
    fn exact(&self, at: DVec2) -> Option<Curvature> {
        let (surface, view) =
            (self.editor.shown_surface(self.editor.document().objects[0].id)?, &self.editor.viewport.view);
        let facing = |at: DVec2| {
            hit(surface, view.ray(at))
                .and_then(|found| Some((found.position, curvature_at(&surface.patches()[found.patch], found.at)?)))
        };
        let (position, curvature) = facing(at).filter(|(_, own)| own.normal.dot(view.ray(at).direction).abs() > 0.4)?;
        let is_inside = |offset: DVec2| {
            facing(at + 3.5 * offset)
                .is_some_and(|(other, _)| other.distance(position) < 10.0 * view.world_per_point(position))
        };
        [DVec2::X, DVec2::Y, -DVec2::X, -DVec2::Y].into_iter().all(is_inside).then_some(curvature)
    }

    /// Every few pixels: its centre, its colour, and the curvature there.
    fn samples(&self, stride: usize) -> Vec<(DVec2, [u8; 4], Curvature)> {
        let pixels = self
            .image
            .enumerate_pixels()
            .step_by(stride)
            .map(|(x, y, pixel)| (dvec2(x.into(), y.into()) + 0.5, pixel.0));
        let samples: Vec<_> = pixels.filter_map(|(at, colour)| Some((at, colour, self.exact(at)?))).collect();
        assert!(samples.len() > 100);
        samples
    }

    /// The least and the most of a quantity within 1.5 pixels.
    fn range_near(&self, at: DVec2, quantity: impl Fn(DVec2, Curvature) -> f64) -> Option<[f64; 2]> {
        let around = (0..8).map(|step| at + 1.5 * DVec2::from_angle(f64::from(step) * std::f64::consts::FRAC_PI_4));
        around
            .map(|at| Some(quantity(at, self.exact(at)?)))
            .try_fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| {
                Some([low.min(value?), high.max(value?)])
            })
    }
}

#[test]
fn colour_maps_show_the_kernels_curvature_even_far_from_the_origin() {
    let gpu = Gpu::headless().unwrap();
    for given in [
        surface("arch-4x5"),
        surface("rational-tunnel").mapped(|point| point + 4e5),
        surface("triangle-cubic"),
        surface("mesh-torus"),
    ] {
        for (shading, quantity) in
            [(Shading::Mean, (|own| own.mean) as fn(Curvature) -> f64), (Shading::Gaussian, |own| own.gaussian)]
        {
            let picture = Picture::new(&gpu, &given, 1.0, |editor| editor.viewport.display.shading = shading);
            for (at, colour, _) in picture.samples(41) {
                let distance = |step: &i32| {
                    ramp(f64::from(*step) / 200.0)
                        .iter()
                        .zip(colour)
                        .map(|(&a, b)| u32::from(a.abs_diff(b)).pow(2))
                        .sum::<u32>()
                };
                let shown = f64::from((-200..=200).min_by_key(distance).unwrap()) / 200.0;
                let Some([low, high]) = picture
                    .range_near(at, |_, own| (quantity(own) / picture.editor.ranges().range(shading)).clamp(-1.0, 1.0))
                else {
                    continue;
                };
                assert!(
                    low - 0.025 <= shown && shown <= high + 0.025,
                    "{} {shading:?} at {at}: {shown} against {low} to {high}",
                    given.kind()
                );
            }
        }
    }
}

#[test]
fn zebra_stripes_lie_on_their_exact_lines_at_any_zoom() {
    let gpu = Gpu::headless().unwrap();
    for (zoom, stripes) in [(1.0, 14), (100.0, 40)] {
        let picture = Picture::new(&gpu, &surface("fair-hood-dented"), zoom, |editor| {
            (editor.viewport.display.shading, editor.viewport.display.stripes) = (Shading::Zebra, stripes)
        });
        let view = picture.editor.viewport.view;
        // Whole values are the stripes' edges.
        let place = |at: DVec2, own: Curvature| {
            2.0 * view.ray(at).direction.reflect(own.normal).dot(view.camera.axes()[1]).asin() * f64::from(stripes)
                / std::f64::consts::PI
                + 0.5
        };
        let mut seen = [0; 2];
        for (at, colour, _) in picture.samples(41) {
            if let Some([low, _]) = picture.range_near(at, place).filter(|[low, high]| low.floor() == high.floor()) {
                let is_white = low.floor().rem_euclid(2.0) == 0.0;
                assert!(if is_white { colour[1] > 200 } else { colour[1] < 60 }, "zoom {zoom} at {at}: {colour:?}");
                seen[usize::from(is_white)] += 1;
            }
        }
        assert!(seen.iter().all(|&count| count > 30), "{seen:?}");
    }
}

#[test]
fn contours_lie_on_their_exact_lines_at_any_zoom() {
    let gpu = Gpu::headless().unwrap();
    for (zoom, spacing) in [(1.0, 0.1), (100.0, 0.002)] {
        let picture = Picture::new(&gpu, &surface("arch-4x5"), zoom, |editor| {
            editor.viewport.display.set(Toggle::Contours, true);
            editor.viewport.display.lock_range(Shading::Mean, Some(1e9));
            (editor.viewport.display.shading, editor.viewport.display.contour_spacing) = (Shading::Mean, Some(spacing));
        });
        let mut inked = 0;
        for (at, colour, own) in picture.samples(13) {
            let Some([low, high]) =
                picture.range_near(at, |_, own| own.gaussian / spacing).filter(|[low, high]| high - low < 0.3)
            else {
                continue;
            };
            let (is_ink, level) = (colour[1] < 160, own.gaussian / spacing);
            assert!(!is_ink || low.floor() != high.floor(), "zoom {zoom}: stray ink at {at}");
            assert!(is_ink || (level - level.round()).abs() > 0.05 * (high - low), "zoom {zoom}: no ink at {at}");
            inked += usize::from(is_ink);
        }
        assert!(inked > 10, "zoom {zoom}: {inked}");
    }
}

#[test]
fn a_partly_updated_upload_draws_like_a_fresh_one() {
    let (gpu, hood) = (Gpu::headless().unwrap(), surface("fair-hood-true"));
    let Picture { editor, image: plain } =
        Picture::new(&gpu, &hood, 1.0, |editor| editor.viewport.display.shading = Shading::Mean);
    let (mut scene, mut renderer, target) =
        (editor.scene(&editor.viewport.view, &Palette::LIGHT), Renderer::new(&gpu), Target::new(&gpu, [SIZE; 2]));
    renderer.draw(0, &scene, &editor.viewport.view, &target);
    scene.surfaces[0].surface = hood.with_points(surface("fair-hood-dented").points().to_vec());
    let [updated, fresh] = [renderer, Renderer::new(&gpu)].map(|mut renderer| {
        renderer.draw(0, &scene, &editor.viewport.view, &target);
        target.read(&gpu).unwrap()
    });
    assert!(updated != plain && updated.iter().zip(fresh.iter()).filter(|(a, b)| a.abs_diff(**b) > 8).count() < 40);
}

/// The plate has 1 or 400 holes. Its face reaches up to a pixel past the edge, where it is all outline.
#[test]
fn a_trimmed_edge_lies_on_its_exact_line_at_any_zoom() {
    let gpu = Gpu::headless().unwrap();
    for (across, zoom) in [(1, 1.0), (1, 100.0), (20, 8.0), (20, 100.0)] {
        let pitch = 4.0 / f64::from(across);
        let first_hole = if across % 2 == 0 { 0.5 } else { 0.0 };
        let on_edge = (pitch * (DVec2::splat(first_hole) + 0.25 * DVec2::from_angle(0.7))).extend(0.0);
        let picture = Picture::of(&gpu, holding(&perforated_plate(across)), |editor| {
            editor.viewport.view.camera.target = if zoom > 1.0 { on_edge } else { DVec3::ZERO };
            editor.viewport.view.zoom(zoom, editor.viewport.view.camera.target);
            editor.viewport.view.camera.look(0.55, 1.0);
        });
        let view = picture.editor.viewport.view;
        // Positive on the face.
        let depth = |at: DVec2| {
            let point = view.ray(at).hit_plane(DVec3::ZERO, DVec3::Z).unwrap().truncate();
            let in_cell = ((point + 2.0) / pitch).fract_gl() - 0.5;
            (pitch * (in_cell.length() - 0.25)).min(2.0 - point.abs().max_element())
        };
        let mut seen = [0; 4];
        for (x, y, pixel) in picture.image.enumerate_pixels() {
            let at = dvec2(x.into(), y.into()) + 0.5;
            let slope = dvec2(depth(at + 0.01 * DVec2::X), depth(at + 0.01 * DVec2::Y)) - depth(at);
            let pixels = 0.01 * depth(at) / slope.length();
            let [_, green, _, alpha] = pixel.0;
            // Past the surface's own sides there is only a skirt to fade out on, which is narrower at a slant.
            let is_on_plate = view.ray(at).hit_plane(DVec3::ZERO, DVec3::Z).unwrap().abs().max_element() < 2.0;
            let (kind, is_right) = match pixels {
                ..-1.05 => (0, alpha == 0),
                -0.7..-0.3 if is_on_plate => (1, (40..215).contains(&alpha)),
                0.0..0.15 => (2, alpha == 255 && green < 60),
                1.3.. => (3, alpha == 255 && green > 120),
                _ => continue,
            };
            // The plate's own corners are no smooth edge to measure from.
            let near_corner = [-2.0, 2.0].into_iter().flat_map(|x| [dvec3(x, -2.0, 0.0), dvec3(x, 2.0, 0.0)]);
            if near_corner.filter_map(|corner| view.project(corner)).all(|corner| corner.distance(at) > 6.0) {
                assert!(is_right, "{across} across, zoom {zoom}, {pixels} pixels inside at {at}: {pixel:?}");
                seen[kind] += 1;
            }
        }
        assert!(seen.iter().all(|&count| count > 20), "{across} across, zoom {zoom}: {seen:?}");
    }
}

#[test]
fn sewn_faces_show_no_crack_and_a_seam_no_outline() {
    let gpu = Gpu::headless().unwrap();
    // The crown's seam runs up from here, and faces the eye.
    let foot = DVec3::X;
    for zoom in [1.0, 7.0, 100.0] {
        let picture = Picture::of(&gpu, hat(), |editor| {
            editor.viewport.view.camera.target = foot;
            editor.viewport.view.camera.look(1.4, 0.6);
            editor.viewport.view.zoom(zoom, foot);
        });
        let view = picture.editor.viewport.view;
        for (x, y, pixel) in picture.image.enumerate_pixels() {
            let on_ground = view.ray(dvec2(x.into(), y.into())).hit_plane(DVec3::ZERO, DVec3::Z).unwrap();
            assert!(pixel[3] == 255 || on_ground.abs().max_element() > 1.8, "zoom {zoom}: a crack at {x}, {y}");
        }
        let darkest_near = |point: DVec3| {
            let [x, y] = view.project(point).unwrap().as_uvec2().to_array();
            (0..9).map(|k| picture.image.get_pixel(x + k % 3 - 1, y + k / 3 - 1)[1]).min().unwrap()
        };
        assert!(darkest_near(foot) < 70, "zoom {zoom}: the shared edge has no outline");
        assert!(darkest_near(foot + 0.5 / zoom * DVec3::Z) > 90, "zoom {zoom}: the seam has an outline");
    }
}

#[test]
fn an_upload_follows_a_changed_trim_and_the_loss_of_other_surfaces() {
    let gpu = Gpu::headless().unwrap();
    let Picture { editor, image: mut last } = Picture::of(&gpu, hat(), |_| {});
    let view = editor.viewport.view;
    let mut scene = editor.scene(&view, &Palette::LIGHT);
    let target = Target::new(&gpu, [SIZE; 2]);
    let mut renderer = Renderer::new(&gpu);
    renderer.draw(0, &scene, &view, &target);
    let brim = scene.surfaces[0].surface.clone();
    for step in 0..3 {
        match step {
            0 => scene.surfaces[0].surface = brim.with_trim_of(&perforated_plate(3)),
            1 => drop(scene.surfaces.remove(1)),
            _ => scene.surfaces[0].surface = brim.untrimmed(),
        }
        let [updated, fresh] = [&mut renderer, &mut Renderer::new(&gpu)].map(|renderer| {
            renderer.draw(0, &scene, &view, &target);
            target.read(&gpu).unwrap()
        });
        assert!(updated == fresh && updated != last, "step {step}");
        last = updated;
    }
}

#[test]
fn a_crowd_of_small_faces_is_framed_and_drawn_as_if_they_came_in_lots() {
    const SIDE: u32 = 24;
    let tile = |index: u32| {
        let corner = dvec3(f64::from(index % SIDE), f64::from(index / SIDE), 0.0);
        perforated_plate(1 + index % 2).mapped(|point| corner + 0.3 * point)
    };
    // This one reaches far past the others, whose centres would not frame it.
    let large = perforated_plate(1).mapped(|point| 12.0 * point - DVec3::Z);
    let surfaces = (0..SIDE * SIDE).map(tile).chain([large]);
    let objects = surfaces.map(|surface| Object::new("face", Geometry::Surface(surface))).collect();
    let gpu = Gpu::headless().unwrap();
    let Picture { editor, image } = Picture::of(&gpu, Document::new(Units::Metres, objects), |_| {});
    let view = editor.viewport.view;
    let corners = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(|at| (24.0 * DVec2::from(at)).extend(-1.0));
    let taken = Bounds::of(corners.map(|corner| (view.project(corner).unwrap() / view.size).extend(0.0)));
    assert!(taken.min.min_element() >= 0.0 && taken.max.max_element() <= 1.0, "{taken:?}");
    assert!((taken.max - taken.min).max_element() > 0.6, "{taken:?}");

    let target = Target::new(&gpu, [SIZE; 2]);
    let mut renderer = Renderer::new(&gpu);
    // Each lot is too small to be shared among the cores.
    for quarters in 1..=4 {
        let mut scene = editor.scene(&view, &Palette::LIGHT);
        scene.surfaces.truncate(scene.surfaces.len() * quarters / 4);
        renderer.draw(0, &scene, &view, &target);
    }
    assert!(target.read(&gpu).unwrap() == image);
}

#[test]
fn every_pane_follows_a_change_that_another_has_uploaded() {
    let gpu = Gpu::headless().unwrap();
    let Picture { editor, .. } = Picture::of(&gpu, hat(), |_| {});
    let mut views = [editor.viewport.view; 2];
    views[1].camera.look(2.0, 0.4);
    let (mut scene, target) = (editor.scene(&views[0], &Palette::LIGHT), Target::new(&gpu, [SIZE; 2]));
    let (mut renderer, mut seen) = (Renderer::new(&gpu), Vec::new());
    for step in 0..4 {
        match step {
            0 => {}
            1 => scene.surfaces[2].surface = scene.surfaces[2].surface.mapped(|point| point + 0.3 * DVec3::Z),
            2 => scene.surfaces[1].colour = [200, 30, 30, 255],
            _ => drop(scene.surfaces.remove(0)),
        }
        for (pane, view) in views.iter().enumerate() {
            let [updated, fresh] = [&mut renderer, &mut Renderer::new(&gpu)].map(|renderer| {
                renderer.draw(pane, &scene, view, &target);
                target.read(&gpu).unwrap()
            });
            assert!(updated == fresh && !seen.contains(&updated), "step {step}, pane {pane}");
            seen.push(updated);
        }
    }
}

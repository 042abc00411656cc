//! Puts together what is drawn, from the document, the tasks' results and the active tool.

use super::state::{EditorState, Pick, scope};
use super::tasks::{Fairing, Findings, Fitting, Loading, Measurements, Patterning, SolidFigures, Sunshine};
use super::tools::{Tool, Tools, handles, values};
use super::viewport::{Palette, Panel, Toggle, Viewport, faded, forces, grid, looks, marks, structure};
use crate::app::render::{Colour, Layer, Mark, Scene, Shading, Style, SurfaceItem, View};
use crate::model::document::{Object, ObjectId, ParameterKind};
use crate::solve::loads::SupportKind;
use glam::DVec3;
use std::collections::HashSet;

/// More rings than this would hide the model. Those of the least fair surfaces are shown.
const MAX_SPOTS: usize = 24;
/// Of the found form's cables, beside the deflected ones.
const UNLOADED_OPACITY: f64 = 0.3;
const AREA_COLOUR: Colour = [190, 80, 40, 255];

/// Everything that a picture shows.
pub struct SceneSources<'a> {
    pub state: &'a EditorState,
    pub viewport: &'a Viewport,
    pub tools: &'a Tools,
    pub fairing: &'a Fairing,
    pub patterning: &'a Patterning,
    pub loading: &'a Loading,
    pub fitting: &'a Fitting,
    pub findings: &'a Findings,
    pub measurements: &'a Measurements,
    pub solids: &'a SolidFigures,
    pub sunshine: &'a Sunshine,
}

impl SceneSources<'_> {
    pub fn scene(&self, view: &View, style: Style, palette: &Palette) -> Scene {
        let display = &self.viewport.display;
        // The sunlit ground is light in either theme.
        let palette =
            if self.sunshine.moment().is_some() && style.shading == Shading::Shaded && !display.shows_shade_hours() {
                &Palette::LIGHT
            } else {
                palette
            };
        let mut surfaces = Vec::with_capacity(self.state.document().objects.len());
        let mut model = Vec::new();
        let deflected = self.loading.result().map(|result| &result.shape).filter(|_| self.tools.chosen() != Tool::Zone);
        let (left_out, has_mesh) = (self.left_out(), self.state.has_mesh());
        for object in self.state.document().visible().filter(|object| !left_out.contains(&object.id)) {
            let is_loaded =
                (object.film().is_some() || object.marks.support.is_some()) && !object.marks.is_surroundings;
            if deflected.is_some() && is_loaded {
                continue;
            }
            // The fabric would hide the map of its own shade.
            if let Some(film) = object.film().filter(|_| display.shows_shade_hours()) {
                for edge in film.rigid_edges() {
                    marks::curve(&mut model, &edge, Layer::Model, palette.curve, view);
                }
                continue;
            }
            // A picked panel is to stand out from its surface.
            let highlight = self.highlight(object, palette).filter(|_| self.patterning.shown().is_none());
            // A mast is drawn as a tube.
            if highlight.is_none() && object.marks.support.is_some_and(|support| support.kind != SupportKind::Guy) {
                continue;
            }
            if let Some(surface) = self.fairing.shown_surface(object) {
                let has_fabric = object.fabric().is_some_and(|fabric| Some(fabric) == style.fabric);
                surfaces.push(SurfaceItem {
                    surface: surface.clone(),
                    colour: faded(looks::albedo(object), f64::from(has_fabric)),
                    finish: looks::finish(object),
                    outline: highlight.unwrap_or(palette.outline),
                    is_highlighted: highlight.is_some(),
                    deviation: self.findings.deviation_of(object.id, surface),
                });
                if has_mesh || object.film().is_some() {
                    marks::structure_of(&mut model, surface, object.film().is_some(), display, palette);
                }
            }
            marks::curves_of(
                &mut model,
                object,
                self.fairing.shown_curve(object),
                highlight.unwrap_or(looks::line_colour(object, palette)),
                view,
            );
        }
        let (document, mut facets) = (self.state.document(), Vec::new());
        let mut members = document.members();
        if let Some(shape) = deflected {
            facets = structure::deflected(shape, self.loading.map);
            model.extend(structure::deflected_lines(shape, palette));
            members.iter_mut().zip(&shape.members).for_each(|(member, ends)| member.ends = *ends);
        }
        facets.extend(structure::members(&members));
        let cables = faded(palette.curve, if deflected.is_some() { UNLOADED_OPACITY } else { 1.0 });
        model.extend(forces::marks(
            &self.state.loads(),
            &self.loading.pulls(self.state),
            cables,
            display,
            view,
            palette,
        ));
        if self.tools.chosen() == Tool::Zone {
            model.extend(
                self.loading.case(document).iter().flat_map(|case| &case.zones).map(|zone| structure::zone(zone, view)),
            );
        }
        model.extend(self.patterning.marks(self.state));
        model.extend(self.solid_marks(view, palette));
        model.extend(self.fairing.places().into_iter().take(MAX_SPOTS).map(marks::ring));
        if display.has(Toggle::Spots) {
            model.extend(self.worst_spots());
        }
        let bounds = self.state.bounds();
        let grid = if display.has(Toggle::Grid) && !display.shows_shade_hours() {
            grid::marks(view, bounds, palette)
        } else {
            Vec::new()
        };
        let drag = self.tools.transform().filter(|_| self.state.is_dragging());
        let [still, moving] = handles::marks(self.state, self.viewport, self.tools.hover(), drag, palette);
        let marks = vec![
            grid.into(),
            model.into(),
            self.findings.marks.clone(),
            self.fitting.marks(
                self.state,
                display.shading != Shading::Shaded || display.has(Toggle::Contours) || display.has(Toggle::ClientView),
            ),
            still,
            moving,
            self.passing_marks(view, palette).into(),
        ];
        let mut scene = Scene { style, bounds, surfaces, facets, marks, ground: Vec::new(), sunlight: None };
        if display.shading == Shading::Shaded && deflected.is_none() {
            self.add_sun(&mut scene);
        }
        scene
    }

    /// A client is not shown the curves that surfaces were made from.
    fn left_out(&self) -> HashSet<ObjectId> {
        if !self.viewport.display.has(Toggle::ClientView) {
            return HashSet::new();
        }
        let results = self.state.document().objects.iter().filter(|object| object.surface().is_some());
        let inputs = self.state.objects(results.flat_map(|object| &object.recipe).flat_map(|recipe| recipe.inputs()));
        let is_aid = |object: &&Object| {
            object.surface().is_none() && (object.marks.cable.is_some() || !self.state.is_frame_curve(object))
        };
        inputs.filter(is_aid).map(|object| object.id).collect()
    }

    fn add_sun(&self, scene: &mut Scene) {
        let (display, Some(moment)) = (&self.viewport.display, self.sunshine.moment()) else { return };
        let (horizon, mut marks) = (moment.site.horizon, Vec::new());
        if !display.shows_shade_hours() {
            (scene.ground, scene.sunlight) = (horizon.ground(), Some(moment.sunlight.clone()));
        } else if let Some(Ok(shade)) = self.sunshine.day() {
            scene.facets.extend(horizon.hours(&shade.map, shade.day.daylight()));
        }
        if display.panel == Panel::Sun && !display.has(Toggle::ClientView) {
            marks = horizon.marks(&moment.site.sun);
        }
        // The map of hours would hide an outline that lies under it.
        let layer = if display.shows_shade_hours() { Layer::Overlay } else { Layer::Model };
        for area in &moment.site.areas {
            let outline: Vec<DVec3> = area.outline.iter().map(|point| point.extend(area.level)).collect();
            marks.extend(Mark::polyline(layer, &outline, AREA_COLOUR, 2.2));
        }
        // Between the grid and the model's lines, so that a guy in front of an outline is drawn over it.
        scene.marks.insert(1, marks.into());
    }

    /// Open edges, the clipping plane, the waterline, and the plane or the axis of the selected construction.
    fn solid_marks(&self, view: &View, palette: &Palette) -> Vec<Mark> {
        let mut all = Vec::new();
        if self.viewport.display.has(Toggle::ClientView) {
            return all;
        }
        for edge in self.solids.parts.iter().skip(1).flatten().flat_map(|part| &part.open_edges) {
            marks::curve(&mut all, edge, Layer::Overlay, Palette::TROUBLE, view);
        }
        let bounds = self.state.bounds();
        if let Some(cut) = view.camera.cut {
            all.extend(marks::plane(cut.point(), cut.normal(), bounds, Palette::TROUBLE));
        }
        if let Some(level) = self.state.document().aids.waterline {
            all.extend(marks::plane(level * DVec3::Z, DVec3::Z, bounds, Palette::AXES[2]));
        }
        if let Some(Ok(afloat)) = &self.solids.afloat {
            all.push(Mark::round(Layer::Overlay, afloat.centre_of_buoyancy, Palette::AXES[2], palette.rim, 9.0));
        }
        let Some((_, made)) = scope::active_recipe(self.state).filter(|_| !self.state.selection.is_empty()) else {
            return all;
        };
        for (parameter, value) in made.operation.parameters.iter().zip(&made.values) {
            match (parameter.kind, value.placed()) {
                (ParameterKind::Axis, Some((point, way))) => {
                    let middle = point + (bounds.centre() - point).project_onto(way);
                    all.push(Mark::line(
                        Layer::Overlay,
                        [-0.6, 0.6].map(|share| middle + share * bounds.diagonal() * way),
                        Palette::SELECTED,
                        1.5,
                    ));
                }
                (_, Some((point, normal))) => all.extend(marks::plane(point, normal, bounds, Palette::SELECTED)),
                _ => {}
            }
        }
        all
    }

    fn worst_spots(&self) -> Vec<Mark> {
        let summaries = self.state.document().visible().filter_map(|object| self.measurements.summary(object.id));
        let mut spotted: Vec<_> =
            summaries.map(|summarie| &summarie.fairness).filter(|own| !own.spots.is_empty()).collect();
        spotted.sort_by(|a, b| b.number.total_cmp(&a.number));
        spotted.iter().flat_map(|own| &own.spots).take(MAX_SPOTS).copied().map(marks::ring).collect()
    }

    fn highlight(&self, object: &Object, palette: &Palette) -> Option<Colour> {
        let whole = Pick::Object(object.id);
        if self.state.selection.contains(whole) {
            return Some(palette.selected_line);
        }
        (self.tools.hover() == Some(whole)).then_some(Palette::HANDLE)
    }

    /// The places and curves that a message speaks of, the tool's own marks, and the spot that is being faired.
    fn passing_marks(&self, view: &View, palette: &Palette) -> Vec<Mark> {
        let mut all: Vec<Mark> =
            self.state.notice.iter().flat_map(|notice| &notice.places).copied().map(marks::ring).collect();
        for curve in self.state.notice.iter().flat_map(|notice| &notice.curves) {
            marks::curve(&mut all, curve, Layer::Overlay, Palette::TROUBLE, view);
        }
        all.extend(self.tools.marks(self.state, self.viewport, view, palette));
        if self.tools.has_knobs() {
            all.extend(values::knobs(self.state, self.viewport).iter().flat_map(|knob| knob.marks(view, palette)));
        }
        if let Some((id, spot)) = self.fairing.spot
            && let Some(surface) = self.state.object(id).and_then(|object| self.fairing.shown_surface(object))
            && let Some(patch) = surface.patches().get(spot.place.0)
        {
            all.push(marks::ring(patch.position(spot.place.1)));
        }
        all
    }
}

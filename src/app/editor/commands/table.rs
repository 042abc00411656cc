//! The one table of commands, which feeds the menus, the shortcuts, the palette and the help sheet.

use super::{Command, Edit, Request, Selector};
use crate::app::editor::tasks::CaseKind;
use crate::app::editor::templates::{SAMPLES, TEMPLATES};
use crate::app::editor::tools::{Element, Mode, Shape, Tool};
use crate::app::editor::viewport::{Panel, Toggle, Viewpoint, Workspace};
use crate::app::render::Shading;
use crate::geometry::analysis::Continuity;
use crate::geometry::surface::{CageEdit, Scheme};
use crate::model::document::NetEdit;
use crate::model::document::Takes;
use crate::model::recipes::OPERATIONS;
use crate::solve::loads::SupportKind;
use std::sync::LazyLock;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Menu {
    File,
    New,
    Edit,
    Select,
    Draw,
    Membrane,
    Surface,
    Solid,
    Mesh,
    Shading,
    Inspect,
    View,
    Samples,
    Help,
    /// In no menu.
    Toolbar,
}

#[derive(Clone, Copy)]
pub struct Entry {
    pub command: Command,
    pub menu: Menu,
    /// Entries of one menu with the same section stand together.
    pub section: u8,
    pub label: &'static str,
    /// Such as `Ctrl+Shift+S`; alternatives are separated by spaces. Ctrl is Command on a Mac.
    pub keys: &'static str,
    pub help: &'static str,
}

const fn entry(
    menu: Menu,
    section: u8,
    command: Command,
    label: &'static str,
    keys: &'static str,
    help: &'static str,
) -> Entry {
    Entry { command, menu, section, label, keys, help }
}

pub static COMMANDS: LazyLock<Vec<Entry>> = LazyLock::new(|| {
    let templates = TEMPLATES.iter().enumerate().map(|(index, own)| {
        entry(Menu::New, own.section, Command::Ask(Request::Template(index)), own.name, "", own.help)
    });
    let samples = SAMPLES.iter().enumerate().map(|(index, own)| {
        entry(Menu::Samples, own.section, Command::Ask(Request::Sample(index)), own.name, "", "Open this sample")
    });
    let operations = OPERATIONS.iter().filter(|operation| operation.takes != Takes::Edges);
    let operations = operations.map(|operation| {
        let (menu, section) = match operation.name {
            "offset" | "split" | "project" | "intersect" => (Menu::Draw, 1),
            "extrude" | "revolve" | "sweep" | "face" => (Menu::Solid, 0),
            "trim" => (Menu::Solid, 1),
            "mirror" | "join" | "flip" | "thicken" => (Menu::Solid, 3),
            "sections" => (Menu::Solid, 5),
            _ => (Menu::Surface, 5),
        };
        entry(menu, section, Command::Make(operation.name), operation.label, "", operation.help)
    });
    let mut all: Vec<Entry> = FIXED.iter().copied().chain(operations).chain(templates).chain(samples).collect();
    for menu in [Menu::Draw, Menu::Solid] {
        let mut entries: Vec<Entry> = all.extract_if(.., |entry| entry.menu == menu).collect();
        entries.sort_by_key(|entry| entry.section);
        all.append(&mut entries);
    }
    all
});

impl Command {
    pub fn entry(self) -> Option<&'static Entry> {
        COMMANDS.iter().find(|entry| entry.command == self)
    }

    /// What its undo step is called.
    pub fn label(self) -> &'static str {
        match self {
            Self::Restructure(NetEdit::Weight(_)) => "Weight",
            Self::Restructure(NetEdit::Rebuild(..)) => "Rebuild",
            _ => self.entry().map_or("Edit", |entry| entry.label),
        }
    }
}

#[rustfmt::skip]
const FIXED: &[Entry] = {
    use {Command::{AcceptFairing, Ask, BakeCage, Cancel, Change, Compare, ExtractContours, ExtractEdges, ExtractSections, FrameModel, FrameSelection, Gizmo, Grab}, Request::*, Shading::*};
    use Command::{Look, Mirror, Nudge, PreviewFairing, Redo, Restructure, Select, Shade, Show, Solve, Span, Undo, Use};
    &[
        entry(Menu::File, 0, Ask(New), "New", "Ctrl+N", "Start an empty document"),
        entry(Menu::File, 0, Ask(Open), "Open…", "Ctrl+O", "Open a document, or a STEP, IGES, OBJ, DXF or point file"),
        entry(Menu::File, 0, Ask(OpenTyped), "Open by Path…", "", "Type the path of a file to open"),
        entry(Menu::File, 1, Ask(Save), "Save", "Ctrl+S", "Save the document"),
        entry(Menu::File, 1, Ask(SaveAs), "Save As…", "Ctrl+Shift+S", "Save the document under another name"),
        entry(Menu::File, 1, Ask(SaveTyped), "Save by Path…", "", "Type the path to save the document to"),
        entry(Menu::File, 2, Ask(Import), "Import…", "Ctrl+I", "Add a file's shapes to this document, in this document's units"),
        entry(Menu::File, 2, Ask(ImportTyped), "Import by Path…", "", "Type the path of a file to add"),
        entry(Menu::File, 2, Ask(Request::ImportScan), "Import Scan…", "", "Add scanned points or a mesh's vertices, from CSV, XYZ, PLY, STL or OBJ, to fit a face to"),
        entry(Menu::File, 2, Ask(Export), "Export…", "Ctrl+E", "Write STEP, IGES, a mesh, DXF curves, a schedule of forces or a picture"),
        entry(Menu::File, 2, Ask(Request::ExportPattern), "Export Patterns…", "", "Write the flat panels as DXF for a cutter, SVG or PDF"),
        entry(Menu::File, 2, Ask(Request::ExportReport), "Export Report…", "", "Write a membrane's job as one PDF: plan, elevations, forces, quantities and load cases"),
        entry(Menu::File, 2, Ask(Request::ExportLoads), "Export Loads…", "", "Write the forces of all load cases as CSV, or the shown case's deflected shape as a mesh"),
        entry(Menu::File, 2, Ask(Request::ExportLines), "Export Lines…", "", "Write a hull's lines plan as PDF or DXF, or its table of offsets"),
        entry(Menu::File, 2, Ask(Request::ExportCages), "Export Cages…", "", "Write the control cages of mesh surfaces as OBJ, with their creases"),
        entry(Menu::File, 2, Ask(Request::ExportPicture), "Export Picture…", "", "Write the view as a PNG image of any size, with no handles, for a client"),
        entry(Menu::File, 3, Ask(Quit), "Quit", "Ctrl+Q", "Close the modeller"),
        entry(Menu::New, 9, Ask(Request::TapeSurvey), "Sail from a Tape Survey…", "", "Type the sides, diagonals and heights that were measured on site"),
        entry(Menu::New, 9, Ask(Request::Gallery), "Gallery…", "Ctrl+Shift+N", "The templates, the samples and recent files, as pictures"),
        entry(Menu::Edit, 0, Undo, "Undo", "Ctrl+Z", "Take back the last change"),
        entry(Menu::Edit, 0, Redo, "Redo", "Ctrl+Shift+Z Ctrl+Y", "Make the change again"),
        entry(Menu::Edit, 0, Cancel, "Cancel", "Escape", "Stop a drag, a tool, a preview or a solve, or else select nothing"),
        entry(Menu::Edit, 1, Grab(Mode::Move), "Move", "G", "Move the selection with the pointer; X, Y or Z constrains it, and a typed length finishes it"),
        entry(Menu::Edit, 1, Grab(Mode::Rotate), "Rotate", "R", "Turn the selection with the pointer, or by typed degrees"),
        entry(Menu::Edit, 1, Grab(Mode::Scale), "Scale", "S", "Scale the selection with the pointer, or by a typed factor"),
        entry(Menu::Edit, 2, Change(Edit::Duplicate), "Duplicate", "Ctrl+D", "Copy the selected objects in place"),
        entry(Menu::Edit, 2, Change(Edit::Delete), "Delete", "Delete Backspace", "Delete the selected objects, curve points or mesh faces"),
        entry(Menu::Edit, 2, Change(Edit::Hide), "Hide", "H", "Hide the selected objects"),
        entry(Menu::Edit, 2, Change(Edit::ShowAll), "Show All", "Alt+H", "Show every hidden object"),
        entry(Menu::Edit, 2, Command::Isolate, "Isolate", "Slash", "Hide all but the selection; the second time, bring the rest back"),
        entry(Menu::Edit, 3, Change(Edit::Lock(true)), "Lock Points", "K", "Neither a drag nor a solver moves a locked point"),
        entry(Menu::Edit, 3, Change(Edit::Lock(false)), "Unlock Points", "Shift+K", "Free the selected points, or all points of the selected objects"),
        entry(Menu::Edit, 4, Mirror(None), "No Symmetry", "", "Move only what is selected"),
        entry(Menu::Edit, 4, Mirror(Some(0)), "Symmetry in X", "", "Move each point's mirror image across the object's middle too"),
        entry(Menu::Edit, 4, Mirror(Some(1)), "Symmetry in Y", "", "Move each point's mirror image across the object's middle too"),
        entry(Menu::Edit, 4, Mirror(Some(2)), "Symmetry in Z", "", "Move each point's mirror image across the object's middle too"),
        entry(Menu::Select, 0, Select(Selector::All), "Select All", "Ctrl+A", "All points of the objects with selected points, or else all objects"),
        entry(Menu::Select, 0, Select(Selector::Points), "Select Points", "", "All points of the selected objects"),
        entry(Menu::Select, 0, Select(Selector::Part), "Select Part", "", "All faces of the parts that the selection is on; a double click on a face does the same"),
        entry(Menu::Select, 0, Select(Selector::Grow), "Grow Selection", "Ctrl+G", "Add the neighbours of the selected points"),
        entry(Menu::Select, 1, Select(Selector::Row(0)), "Select Row in U", "U", "The whole row through each selected point"),
        entry(Menu::Select, 1, Select(Selector::Row(1)), "Select Row in V", "V", "The whole row across, through each selected point"),
        entry(Menu::Select, 1, Select(Selector::Side), "Select Side", "Shift+L", "The side of the boundary, from corner to corner"),
        entry(Menu::Select, 1, Select(Selector::Loop), "Select Loop", "L", "The whole boundary loop or ring; a double click does the same"),
        entry(Menu::Select, 2, Use(Tool::Select), "Select Tool", "Q", "Click, Shift-click or drag a box; drag a point to move it"),
        entry(Menu::Select, 2, Use(Tool::Brush), "Brush Tool", "B", "Paint over points to select them, for fairing or moving; Shift rubs out"),
        entry(Menu::Select, 2, Use(Tool::Pull), "Pull Tool", "W", "Drag a point of the surface itself"),
        entry(Menu::Draw, 0, Use(Tool::Draw(Shape::Polyline)), "Polyline", "", "Click or type corners; click the first again to close it"),
        entry(Menu::Draw, 0, Use(Tool::Draw(Shape::Spline)), "Spline", "", "A smooth curve through clicked or typed points"),
        entry(Menu::Draw, 0, Use(Tool::Draw(Shape::Arc)), "Arc", "", "Its start, a point on it, and its end"),
        entry(Menu::Draw, 0, Use(Tool::Draw(Shape::Circle)), "Circle", "", "Its centre, and then a point on it or a typed radius"),
        entry(Menu::Draw, 0, Use(Tool::Draw(Shape::Rectangle)), "Rectangle", "", "Two opposite corners"),
        entry(Menu::Draw, 0, Use(Tool::Draw(Shape::Ellipse)), "Ellipse", "", "Its centre, the end of one axis, and how far the other reaches"),
        entry(Menu::Draw, 2, Use(Tool::Draw(Shape::Plane)), "Draw on a Plane", "", "Click or type three points of the plane to draw on"),
        entry(Menu::Draw, 2, Command::DrawOnGrid, "Draw on the Grid", "", "Leave that plane again"),
        entry(Menu::Draw, 2, Show(Toggle::DrawOnSurfaces), "Draw on Surfaces", "", "Clicks land on the surface under the pointer, and the curve lies on it"),
        entry(Menu::Draw, 2, Ask(Request::AddPicture), "Add Picture…", "", "Lay a PNG or JPEG picture in the grid of this view, to trace it"),
        entry(Menu::Draw, 2, Use(Tool::Draw(Shape::PictureScale)), "Scale Picture", "", "Click two points of the picture and type their distance; the first becomes the origin"),
        entry(Menu::Draw, 2, Command::RemovePicture, "Remove Picture", "", "Take away the picture of this view"),
        entry(Menu::Draw, 3, Span, "Span", "Ctrl+B", "Span a film on each cell of the selected curves, or of all that have none yet"),
        entry(Menu::Draw, 3, Command::SpanSeparately, "Span Separately", "", "Give each loop its own film, with no holes and no tubes"),
        entry(Menu::Draw, 3, Use(Tool::Cell), "Span a Cell", "", "Click inside a cell of the drawing to span just that one"),
        entry(Menu::Membrane, 0, Use(Tool::Cable), "Cable Tool", "J", "Click an edge of a film to make it a cable, and drag it to set its sag; Shift-click makes it rigid"),
        entry(Menu::Membrane, 0, Command::CableOuterEdges, "Cables All Round", "", "Make every straight outer edge a cable with 8% sag"),
        entry(Menu::Membrane, 1, Command::AddSupports { are_posts: false }, "Masts All Round", "", "Stand a pinned mast with two guys under each anchor that has no support"),
        entry(Menu::Membrane, 1, Command::AddSupports { are_posts: true }, "Posts All Round", "", "Stand a fixed post under each anchor that has no support"),
        entry(Menu::Membrane, 1, Command::MakeMember(SupportKind::Strut), "Make Strut", "", "Make the selected lines masts or struts, pinned at both ends"),
        entry(Menu::Membrane, 1, Command::MakeMember(SupportKind::Guy), "Make Guy", "", "Make the selected lines guys, which can only pull"),
        entry(Menu::Membrane, 1, Command::MakeMember(SupportKind::Post), "Make Post", "", "Make the selected lines rigid posts, fixed at their feet"),
        entry(Menu::Membrane, 1, Command::Surroundings, "Surroundings", "", "The selected objects are only there to be seen: they are not spanned, solved or cut"),
        entry(Menu::Membrane, 2, Command::AddCase(CaseKind::Wind), "Add Wind Case", "", "A pressure on the fabric, upward or downward"),
        entry(Menu::Membrane, 2, Command::AddCase(CaseKind::Snow), "Add Snow Case", "", "A weight on each square metre of the plan"),
        entry(Menu::Membrane, 2, Command::AddCase(CaseKind::Combination), "Add Combination", "", "Several cases at once, each with a factor"),
        entry(Menu::Membrane, 2, Command::DeleteCase, "Delete Load Case", "", "Delete the case that the Loads panel shows"),
        entry(Menu::Membrane, 2, Use(Tool::Zone), "Paint Wind Zones", "", "Paint where the shown case's wind has another coefficient; Shift rubs out"),
        entry(Menu::Membrane, 3, Use(Tool::Seam), "Seam Tool", "", "Draw, move and delete the seams of the cutting pattern"),
        entry(Menu::Membrane, 3, Command::AutomaticSeams, "Automatic Seams", "", "Lay the seams afresh, for the fewest panels that fit"),
        entry(Menu::Surface, 0, Solve, "Solve", "Ctrl+Enter", "Replace the surface with a soap film on the same boundary"),
        entry(Menu::Surface, 0, Compare, "Compare Methods", "", "Run every method that applies on this boundary"),
        entry(Menu::Surface, 0, Change(Edit::Bake), "Bake", "", "Turn a film, a fill or any other derived shape into an ordinary surface, whose every point can be edited"),
        entry(Menu::Surface, 0, BakeCage, "Bake as Cage", "", "Turn a film that is a trimmed face into a smooth mesh, whose cage can be edited"),
        entry(Menu::Surface, 1, PreviewFairing, "Preview Fairing", "Ctrl+F", "Show the surfaces, or the curves, with their dents and noise taken out"),
        entry(Menu::Surface, 1, AcceptFairing, "Accept Fairing", "Ctrl+Shift+F", "Keep the previewed shape"),
        entry(Menu::Surface, 1, Use(Tool::Smooth), "Smoothing Brush", "Shift+B", "Rub over a surface to smooth it, a little with each stroke"),
        entry(Menu::Surface, 1, Use(Tool::Spot), "Pick a Spot", "", "Click a spot, and then type or smooth its Gaussian curvature"),
        entry(Menu::Surface, 1, Use(Tool::Knuckle), "Mark Seams", "", "Click a seam between faces, to have fairing make it smooth or keep it a knuckle"),
        entry(Menu::Surface, 4, Use(Tool::Fill), "Fill a Hole", "", "Click inside a hole, to close it with one face that follows its neighbours"),
        entry(Menu::Surface, 4, Command::Match(Continuity::Position), "Match Position", "", "Move the selected surface's edges onto the surfaces beside it"),
        entry(Menu::Surface, 4, Command::Match(Continuity::Tangent), "Match Tangent", "", "The same, without a kink"),
        entry(Menu::Surface, 4, Command::Match(Continuity::Curvature), "Match Curvature", "", "The same, without a jump in curvature"),
        entry(Menu::Surface, 2, Restructure(NetEdit::AddPoint), "Add Frame Point", "Insert", "Add a control point beside the selected one; the shape stays"),
        entry(Menu::Surface, 2, Restructure(NetEdit::RemovePoint), "Remove Frame Point", "", "Remove the selected control point of a curve or frame"),
        entry(Menu::Surface, 2, Restructure(NetEdit::InsertKnot(0)), "Insert Knot in U", "", "Add a row of points at the selected one; the shape stays"),
        entry(Menu::Surface, 2, Restructure(NetEdit::InsertKnot(1)), "Insert Knot in V", "", "Add a row of points across; the shape stays"),
        entry(Menu::Surface, 2, Restructure(NetEdit::RemoveKnot(0)), "Remove Knot in U", "", "Remove the row nearest to the selected point, changing the shape least"),
        entry(Menu::Surface, 2, Restructure(NetEdit::RemoveKnot(1)), "Remove Knot in V", "", "Remove the nearest row across, changing the shape least"),
        entry(Menu::Surface, 2, Restructure(NetEdit::Raise), "Raise Degree", "", "More points and more freedom; the shape stays"),
        entry(Menu::Surface, 2, Ask(Rebuild), "Rebuild…", "", "Fit a net of another size, and see how far it deviates"),
        entry(Menu::Surface, 3, Change(Edit::Untrim), "Untrim", "", "Give the selected faces back all that their trims cut away"),
        entry(Menu::Surface, 3, ExtractEdges, "Extract Edges", "", "Add the edges of the selected surfaces, or of all, as curves; an edge that faces share comes once"),
        entry(Menu::Solid, 2, Command::TrimByPlane, "Trim by Plane", "", "Split the selected parts, or all, by a plane, and drop some of the pieces"),
        entry(Menu::Solid, 4, Show(Toggle::OpenEdges), "Show Open Edges", "", "Mark the edges that keep a part from being a solid"),
        entry(Menu::Solid, 5, Command::Float, "Hydrostatics", "", "Float the visible surfaces at a waterline, and see what they displace"),
        entry(Menu::Mesh, 0, Restructure(NetEdit::Cage(CageEdit::Subdivide)), "Subdivide", "", "Split every face of the cage in four"),
        entry(Menu::Mesh, 0, Restructure(NetEdit::Cage(CageEdit::Extrude)), "Extrude", "E", "Lift the selected faces, or extend the selected boundary edges"),
        entry(Menu::Mesh, 0, Restructure(NetEdit::Cage(CageEdit::InsertLoop)), "Insert Edge Loop", "Ctrl+R", "Cut a loop across the edge between two selected points"),
        entry(Menu::Mesh, 0, Restructure(NetEdit::Cage(CageEdit::DeleteFaces)), "Delete Faces", "", "Delete the faces whose points are all selected"),
        entry(Menu::Mesh, 0, Restructure(NetEdit::Cage(CageEdit::Inset)), "Inset", "", "Lay a ring of faces inside the rim of the selected faces"),
        entry(Menu::Mesh, 0, Restructure(NetEdit::Cage(CageEdit::Bridge)), "Bridge", "", "Join two selected faces, or two runs of boundary edges, with a band of faces"),
        entry(Menu::Mesh, 0, Restructure(NetEdit::Cage(CageEdit::Weld)), "Weld", "", "Make the selected points one, or two runs of boundary points one run"),
        entry(Menu::Mesh, 2, Restructure(NetEdit::Cage(CageEdit::Crease(true))), "Crease", "", "Make the selected edges sharp; a crease must close, or end on the boundary or on another"),
        entry(Menu::Mesh, 2, Restructure(NetEdit::Cage(CageEdit::Crease(false))), "Remove Crease", "", "Make the selected edges smooth again"),
        entry(Menu::Mesh, 2, Restructure(NetEdit::Cage(CageEdit::Facets)), "Flat Facets", "", "Make every edge sharp, for a mesh that is not meant to be smoothed"),
        entry(Menu::Mesh, 3, Command::PickBy(Element::Point), "Pick Points", "", "A click selects a point, or the whole surface"),
        entry(Menu::Mesh, 3, Command::PickBy(Element::Edge), "Pick Edges", "", "A click selects both ends of an edge of a cage"),
        entry(Menu::Mesh, 3, Command::PickBy(Element::Face), "Pick Faces", "", "A click selects the points of a face of a cage"),
        entry(Menu::Mesh, 1, Restructure(NetEdit::Cage(CageEdit::Use(Scheme::Smooth))), "Use the Smooth Scheme", "", "Tangent-continuous everywhere, at any valence"),
        entry(Menu::Mesh, 1, Restructure(NetEdit::Cage(CageEdit::Use(Scheme::RationalBicubic))), "Use Rational Bicubic Patches", "", "The published scheme: up to valence 8, with slight kinks at irregular vertices"),
        entry(Menu::Shading, 0, Shade(Shaded), "Shaded", "Alt+1", "A lit, plain surface"),
        entry(Menu::Shading, 0, Shade(Mean), "Mean Curvature", "Alt+2", "H: zero, so white, all over a true soap film"),
        entry(Menu::Shading, 0, Shade(Gaussian), "Gaussian Curvature", "Alt+3", "K: blue on saddles, red on domes, white where the surface could be unrolled"),
        entry(Menu::Shading, 0, Shade(Zebra), "Zebra", "Alt+4", "Reflected stripes: they break at a kink and wobble over a dent"),
        entry(Menu::Shading, 0, Shade(Environment), "Environment", "Alt+5", "A mirror finish under studio lights"),
        entry(Menu::Shading, 0, Shade(Isophotes), "Isophotes", "Alt+6", "Bands of equal slope; unlike zebra stripes they stay put as you orbit"),
        entry(Menu::Shading, 0, Shade(Radius), "Minimum Radius", "Alt+7", "Red where the surface bends tighter than the limit"),
        entry(Menu::Shading, 0, Shade(Draft), "Draft Angle", "Alt+8", "How far the surface leans from the pull direction; the black line parts the mould"),
        entry(Menu::Shading, 0, Shade(Directions), "Principal Directions", "Alt+9", "Red strokes along the greatest curvature, blue along the least"),
        entry(Menu::Shading, 0, Shade(Deviation), "Deviation", "Alt+0", "The distance from the surface before the last solve or fairing"),
        entry(Menu::Shading, 1, Shade(Shading::Slope), "Slope", "", "Red where the surface is flatter than the limit, so that rain would pond"),
        entry(Menu::Shading, 1, Shade(Shading::Stress), "Fabric Stress", "", "The prestress along the warp; it varies only with a stress ratio"),
        entry(Menu::Inspect, 0, Show(Toggle::Contours), "Contours", "C", "Lines of equal curvature. On a fair surface they are smooth and evenly spread"),
        entry(Menu::Inspect, 0, Show(Toggle::Labels), "Contour Labels", "", "Write each contour's value on it"),
        entry(Menu::Inspect, 0, Show(Toggle::Sections), "Sections", "", "Curves where evenly spaced planes cut the surfaces"),
        entry(Menu::Inspect, 0, Show(Toggle::Probe), "Probe", "O", "Show the position and curvature under the pointer"),
        entry(Menu::Inspect, 0, Show(Toggle::BoundaryCombs), "Boundary Combs", "", "Teeth as long as the curvature, on boundaries and curves"),
        entry(Menu::Inspect, 0, Show(Toggle::IsocurveCombs), "Isocurve Combs", "", "The same along a few isoparametric curves"),
        entry(Menu::Inspect, 0, Show(Toggle::Joints), "Continuity", "", "Gap, kink and curvature jump along seams and between neighbouring surfaces"),
        entry(Menu::Inspect, 0, Show(Toggle::Spots), "Worst Spots", "", "Mark where the curvature changes fastest"),
        entry(Menu::Inspect, 0, Show(Toggle::Patches), "Patches", "", "Colour the patches alternately and mark irregular vertices"),
        entry(Menu::Inspect, 0, Use(Tool::Measure), "Measure", "M", "Click two points, for their distance and the difference in height"),
        entry(Menu::Inspect, 2, Command::Panel(Panel::Inspect), "Inspect Panel", "", "The settings of shadings, contours, combs and the clipping plane"),
        entry(Menu::Inspect, 1, ExtractContours, "Extract Contours", "", "Add the contours to the document as curves"),
        entry(Menu::Inspect, 1, ExtractSections, "Extract Sections", "", "Add the sections to the document as curves"),
        entry(Menu::View, 0, FrameModel, "Frame Model", "F Home", "Make the model fill the view"),
        entry(Menu::View, 0, FrameSelection, "Frame Selection", "Shift+F Period", "Make the selection fill the view"),
        entry(Menu::View, 1, Look(Viewpoint::Along(2, 1.0)), "Top", "7", "Look down, without perspective"),
        entry(Menu::View, 1, Look(Viewpoint::Along(1, -1.0)), "Front", "1", "Look along +Y, without perspective"),
        entry(Menu::View, 1, Look(Viewpoint::Along(0, 1.0)), "Right", "3", "Look along −X, without perspective"),
        entry(Menu::View, 1, Look(Viewpoint::Oblique), "Perspective", "0", "The usual view from above a corner"),
        entry(Menu::View, 1, Look(Viewpoint::Parallel), "Orthographic", "5", "Switch perspective off or on"),
        entry(Menu::View, 1, Look(Viewpoint::Four), "Four Views", "4", "Top, front, right and perspective side by side"),
        entry(Menu::View, 2, Show(Toggle::Isolines), "Isoparametric Lines", "I", "The surface's own grid lines. Contours take their place"),
        entry(Menu::View, 2, Show(Toggle::Relief), "Light on Colour Maps", "", "Shade colour maps a little, to show the form"),
        entry(Menu::View, 2, Show(Toggle::Handles), "Handles", "P", "The control points that you can drag"),
        entry(Menu::View, 2, Show(Toggle::SolvedNet), "Solved Net", "N", "The control points that the solver placed"),
        entry(Menu::View, 2, Show(Toggle::HideForces), "Hide Force Arrows", "", "Leave out what a membrane pulls on its anchors and edges with"),
        entry(Menu::View, 2, Show(Toggle::Grid), "Grid", "", "The ground grid and the axes"),
        entry(Menu::View, 4, Command::Clip, "Clipping Plane", "", "Cut the view open with a plane, to see a section and what is inside; the model stays whole"),
        entry(Menu::View, 4, Show(Toggle::Shadows), "Sun Shadows", "", "Cast the shadows of the Sun page on every page"),
        entry(Menu::View, 4, Show(Toggle::ClientView), "Client View", "", "Leave out handles, the grid, forces and construction curves"),
        entry(Menu::View, 3, Ask(Theme(Some(true))), "Dark Theme", "", "Light on dark"),
        entry(Menu::View, 3, Ask(Theme(Some(false))), "Light Theme", "", "Dark on light"),
        entry(Menu::View, 3, Ask(Theme(None)), "System Theme", "", "Follow the desktop"),
        entry(Menu::Help, 0, Ask(Palette), "Find a Command…", "Ctrl+K F3", "Search every command by name"),
        entry(Menu::Help, 0, Ask(Help), "Keys and Mouse", "F1", "Every shortcut on one sheet"),
        entry(Menu::Toolbar, 0, Gizmo(Mode::Move), "Move Gizmo", "Shift+G", "Arrows and squares move the selection along axes and in planes"),
        entry(Menu::Toolbar, 0, Gizmo(Mode::Rotate), "Rotate Gizmo", "Shift+R", "Rings turn the selection"),
        entry(Menu::Toolbar, 0, Gizmo(Mode::Scale), "Scale Gizmo", "Shift+S", "Blocks stretch the selection; the outer ring scales it evenly"),
        entry(Menu::Toolbar, 0, Show(Toggle::SurfaceAxes), "Surface Axes", "T", "Align the gizmo with the surface's u, v and normal"),
        entry(Menu::Toolbar, 0, Show(Toggle::SnapToGrid), "Snap to Grid", "", "Dragged and drawn points land on the grid; Ctrl does so for one drag"),
        entry(Menu::Toolbar, 0, Show(Toggle::SnapToPoints), "Snap to Points", "", "Dragged points land on other points, and drawn ones anywhere on a curve or an edge"),
        entry(Menu::Toolbar, 0, Show(Toggle::Soft), "Soft Selection", "", "Points near the selection follow it, fading with distance"),
        entry(Menu::Toolbar, 0, Command::Enter(Workspace::Surfaces), "Surfaces Workspace", "Ctrl+1", "Hulls, shells and panels: draw, build, edit, inspect and fair"),
        entry(Menu::Toolbar, 0, Command::Enter(Workspace::Membranes), "Membranes Workspace", "Ctrl+2", "Sails, tents and cushions: form, supports, loads, patterns and shade"),
        entry(Menu::Toolbar, 0, Command::Panel(Panel::Model), "Shape Panel", "", "The selection's form: its figures, its recipe, its colour and its material"),
        entry(Menu::Toolbar, 0, Command::Panel(Panel::Build), "Build Panel", "", "From curves and scans to surfaces and solids"),
        entry(Menu::Toolbar, 0, Command::Panel(Panel::Supports), "Supports Panel", "", "Masts, guys and posts, and the surroundings"),
        entry(Menu::Toolbar, 0, Command::Panel(Panel::Sun), "Sun Panel", "", "Shadows at a place, a date and an hour, and how much of a patio is in the shade"),
        entry(Menu::Toolbar, 0, Command::Panel(Panel::Fair), "Fair Panel", "", "Take out dents and noise"),
        entry(Menu::Toolbar, 0, Command::Panel(Panel::Forces), "Forces Panel", "", "Prestress, cables and anchor forces"),
        entry(Menu::Toolbar, 0, Command::Panel(Panel::Loads), "Loads Panel", "", "Wind and snow: deflections, stresses and forces"),
        entry(Menu::Toolbar, 0, Command::Panel(Panel::Pattern), "Pattern Panel", "", "Cut the surfaces into flat panels"),
        entry(Menu::Toolbar, 0, Command::Panel(Panel::Compare), "Compare Panel", "", "Every method on one boundary"),
        entry(Menu::Toolbar, 1, Nudge(0, -1.0), "Nudge Left", "ArrowLeft", "Move the selection a tenth of a grid cell"),
        entry(Menu::Toolbar, 1, Nudge(0, 1.0), "Nudge Right", "ArrowRight", "Move the selection a tenth of a grid cell"),
        entry(Menu::Toolbar, 1, Nudge(1, 1.0), "Nudge Up", "ArrowUp", "Move the selection a tenth of a grid cell"),
        entry(Menu::Toolbar, 1, Nudge(1, -1.0), "Nudge Down", "ArrowDown", "Move the selection a tenth of a grid cell"),
        entry(Menu::Toolbar, 1, Nudge(2, 1.0), "Nudge Nearer", "PageDown", "Move the selection a tenth of a grid cell"),
        entry(Menu::Toolbar, 1, Nudge(2, -1.0), "Nudge Away", "PageUp", "Move the selection a tenth of a grid cell"),
    ]
};

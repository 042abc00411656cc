//! The New menu: frames and surfaces from a few typed dimensions.

use super::hull::hull;
use crate::app::editor::viewport::Workspace;
use crate::geometry::spline::{GeometryError, KnotVector, require};
use crate::geometry::surface::{CageEdit, Curve, Scheme, Surface, TriangleNet};
use crate::model::document::Marks;
use crate::model::document::{Document, Film, FilmFrame, FrameCurve, Geometry, Object, Spanning, Units};
use crate::solve::film::{Inflation, SolveOptions};
use crate::solve::membrane::Cable;
use glam::{DVec2, DVec3, dvec3};
use std::f64::consts::TAU;

#[derive(Clone, Copy, PartialEq)]
pub enum Dimension {
    /// A length above zero, with its default in metres.
    Size(f64),
    /// Any length.
    Height(f64),
    /// Of edge cables, in percent. Zero makes the edges rigid.
    Sag,
    /// The default, the least and the most.
    Count(usize, usize, usize),
}
use Dimension::{Count, Height, Sag, Size};

/// In half spans: an arc of 200°. Towards 240° the control points of a single cubic go to infinity.
const MAX_VAULT_RISE: f64 = 1.2;
/// Cables across the whole span sag by this share of the edges' sag, lest ridges and valleys level the roof out.
const INNER_SAG_SHARE: f64 = 0.75;

type Built = Result<Vec<Object>, GeometryError>;

pub struct Template {
    pub section: u8,
    pub name: &'static str,
    pub help: &'static str,
    pub dimensions: &'static [(&'static str, Dimension)],
    build: fn(&[f64]) -> Built,
}

#[rustfmt::skip]
pub const TEMPLATES: &[Template] = &[
    Template { section: 0, name: "Hypar Sail…", help: "Four cables or straight edges, with a height for each corner", build: hypar, dimensions: &[
        ("Length", Size(6.0)), ("Width", Size(4.0)), ("Front left", Height(2.0)), ("Front right", Height(3.5)), ("Back right", Height(2.0)), ("Back left", Height(3.5)), ("Sag", Sag)] },
    Template { section: 0, name: "N-Sided Sail…", help: "Corners that are high and low in turn", build: sail, dimensions: &[
        ("Sides", Count(6, 3, 24)), ("Radius", Size(4.0)), ("Low corners", Height(2.0)), ("High corners", Height(3.5)), ("Sag", Sag)] },
    Template { section: 0, name: "Conic Tent…", help: "Cables between anchors, or a round base, and a ring at the mast's head", build: tent, dimensions: &[
        ("Base radius", Size(5.0)), ("Ring radius", Size(1.0)), ("Height", Height(2.0)), ("Anchors", Count(6, 3, 24)), ("Sag", Sag)] },
    Template { section: 0, name: "Ridge and Valley…", help: "Bays of fabric between high and low cables", build: ridge_and_valley, dimensions: &[
        ("Bays", Count(4, 2, 24)), ("Bay width", Size(4.0)), ("Span", Size(10.0)), ("Valleys", Height(2.5)), ("Ridges", Height(5.0)), ("Sag", Sag)] },
    Template { section: 0, name: "Barrel Vault…", help: "Two arches joined by straight edges", build: vault, dimensions: &[
        ("Length", Size(5.0)), ("Span", Size(6.0)), ("Rise", Size(2.5))] },
    Template { section: 0, name: "Catenoid…", help: "Two equal rings; past 1.3255 radii apart there is no film", build: catenoid, dimensions: &[
        ("Radius", Size(3.0)), ("Height", Size(3.5))] },
    Template { section: 0, name: "Cushion…", help: "A flat rectangle, blown up to a rise", build: cushion, dimensions: &[
        ("Length", Size(6.0)), ("Width", Size(4.0)), ("Rise", Size(0.8)), ("Layers", Count(1, 1, 2))] },
    Template { section: 1, name: "Hull…", help: "Half stations that are lofted, mirrored and closed with a transom", build: hull, dimensions: &[
        ("Length", Size(4.0)), ("Beam", Size(1.5)), ("Depth", Size(0.55)), ("Draught", Size(0.18))] },
    Template { section: 1, name: "NURBS Surface…", help: "A flat net, whose every point is yours to move", build: nurbs, dimensions: &[
        ("Length", Size(6.0)), ("Width", Size(4.0)), ("Points along", Count(5, 2, 200)), ("Points across", Count(4, 2, 200)), ("Degree", Count(3, 1, 9))] },
    Template { section: 1, name: "Triangular Patch…", help: "A three-sided Bézier patch", build: triangle, dimensions: &[
        ("Side", Size(6.0)), ("Degree", Count(3, 1, 16))] },
    Template { section: 1, name: "Open Mesh…", help: "A spline surface on a fan of quads, with any number of sides", build: fan, dimensions: &[
        ("Sides", Count(5, 3, 24)), ("Radius", Size(3.0))] },
    Template { section: 1, name: "Closed Mesh…", help: "A spline surface on a box", build: cube, dimensions: &[
        ("Length", Size(4.0)), ("Width", Size(3.0)), ("Height", Size(3.0))] },
    Template { section: 2, name: "House…", help: "A block beside a sail, which casts shadows but is neither loaded nor cut", build: house, dimensions: &[
        ("Length", Size(8.0)), ("Width", Size(5.0)), ("Height", Size(3.0)), ("Middle X", Height(0.0)), ("Middle Y", Height(5.0))] },
];

/// The number of the House among them.
pub const HOUSE: usize = TEMPLATES.len() - 1;

fn plain(surface: Surface) -> Vec<Object> {
    vec![Object::new("", Geometry::Surface(surface))]
}

fn spanned(parts: Vec<FrameCurve>) -> Vec<Object> {
    vec![Object::spanning("", FilmFrame::Curves(parts), SolveOptions::default())]
}

fn cable(percent: f64) -> Option<Cable> {
    (percent > 0.0).then_some(Cable::Sag(percent / 100.0))
}

fn edges(curve: Curve, sag: f64) -> FrameCurve {
    FrameCurve { cable: cable(sag), ..FrameCurve::rigid(curve) }
}

fn closed(corners: impl IntoIterator<Item = DVec3>) -> Result<Curve, GeometryError> {
    let mut points: Vec<DVec3> = corners.into_iter().collect();
    points.push(points[0]);
    Curve::polygon(points)
}

fn rectangle(length: f64, width: f64, heights: &[f64]) -> Result<Curve, GeometryError> {
    closed(
        [(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)]
            .into_iter()
            .zip(heights)
            .map(|((x, y), &z)| dvec3(x * length, y * width, z)),
    )
}

fn ring(radius: f64, height: f64) -> Result<Curve, GeometryError> {
    Curve::arc(height * DVec3::Z, [radius * DVec3::X, radius * DVec3::Y], 0.0, TAU)
}

fn around(share: f64, radius: f64, height: f64) -> DVec3 {
    (radius * DVec2::from_angle(TAU * share)).extend(height)
}

fn hypar(values: &[f64]) -> Built {
    Ok(spanned(vec![edges(rectangle(values[0], values[1], &values[2..6])?, values[6])]))
}

fn sail(values: &[f64]) -> Built {
    let corner = |index: usize| around(index as f64 / values[0], values[1], values[2 + index % 2]);
    Ok(spanned(vec![edges(closed((0..values[0] as usize).map(corner))?, values[4])]))
}

fn tent(values: &[f64]) -> Built {
    require!(values[1] < values[0], "the ring must be smaller than the base");
    let anchors = (0..values[3] as usize).map(|index| around(index as f64 / values[3], values[0], 0.0));
    let base = if values[4] > 0.0 { closed(anchors)? } else { ring(values[0], 0.0)? };
    let parts = vec![
        edges(base, values[4]),
        FrameCurve { name: "ring".into(), ..FrameCurve::rigid(ring(values[1], values[2])?) },
    ];
    Ok(vec![Object::spanning(
        "",
        FilmFrame::Curves(parts),
        SolveOptions { finds_ratio: true, ..SolveOptions::default() },
    )])
}

fn catenoid(values: &[f64]) -> Built {
    Ok(spanned(vec![FrameCurve::rigid(ring(values[0], 0.0)?), FrameCurve::rigid(ring(values[0], values[1])?)]))
}

/// The films follow shared curves, so that an anchor moves them all.
fn ridge_and_valley(values: &[f64]) -> Built {
    let bays = values[0] as usize;
    require!(values[3] < values[4], "the ridges must be higher than the valleys");
    let anchor = |line: usize, side: f64| {
        dvec3((line as f64 - 0.5 * values[0]) * values[1], side * values[2], values[3 + line % 2])
    };
    let mut document = Document::default();
    let mut add = |name: String, ends: [DVec3; 2], sag: f64| {
        let curve = Geometry::Curve(Curve::polygon(ends.into())?);
        document
            .objects
            .push(Object { marks: Marks { cable: cable(sag), ..Marks::default() }, ..Object::new(name, curve) });
        Ok::<_, GeometryError>(())
    };
    for line in 0..=bays {
        let is_inner = line % bays != 0;
        let name = if is_inner { ["valley", "ridge"][line % 2] } else { "end" };
        add(format!("{name} {}", line + 1), [anchor(line, -0.5), anchor(line, 0.5)], INNER_SAG_SHARE * values[5])?;
    }
    for bay in 0..bays {
        for (name, side) in [("front", -0.5), ("back", 0.5)] {
            add(format!("{name} {}", bay + 1), [anchor(bay, side), anchor(bay + 1, side)], values[5])?;
        }
    }
    let drawing = Spanning::of_document(&document, None, false).ok();
    require!(drawing.is_some(), "the bays are too narrow for their span");
    if let Some(drawing) = drawing {
        drawing.add_films(&mut document, &drawing.network.frames);
    }
    Ok(document.objects)
}

/// Each arch is one rational cubic, an exact circular arc with no joint in it.
fn vault(values: &[f64]) -> Built {
    let half = 0.5 * values[1];
    let rise = values[2];
    require!(rise <= MAX_VAULT_RISE * half, "the rise can be at most 0.6 of the span");
    let (sin, cos) = (2.0 * (rise / half).atan()).sin_cos();
    let weight = (1.0 + 2.0 * cos) / 3.0;
    let reach = 2.0 * half / (1.0 + 2.0 * cos);
    let arch = [(-half, 0.0), (reach * cos - half, reach * sin), (half - reach * cos, reach * sin), (half, 0.0)];
    let points = [-0.5, 0.5].into_iter().flat_map(|x| arch.map(|(y, z)| dvec3(x * values[0], y, z))).collect();
    let surface = Surface::nurbs(
        [KnotVector::uniform(1, 2), KnotVector::uniform(3, 4)],
        points,
        Some([1.0, weight, weight, 1.0].repeat(2)),
    )?;
    let recipe = Some(Film::new(FilmFrame::Surface(surface.clone()), SolveOptions::default()).into());
    Ok(vec![Object { recipe, ..Object::new("", Geometry::Surface(surface)) }])
}

fn cushion(values: &[f64]) -> Built {
    let frame = FilmFrame::of_own_curves(vec![rectangle(values[0], values[1], &[0.0; 4])?]);
    let upper = Object::spanning(
        "Cushion",
        frame,
        SolveOptions { inflation: Some(Inflation::Rise(values[2])), ..SolveOptions::default() },
    );
    let mut document = Document::new(Units::default(), vec![upper]);
    if values[3] > 1.0 {
        document.add_lower_layer(document.objects[0].id);
    }
    Ok(document.objects)
}

/// A film on a surveyed `outline`, which keeps the names of its corners. The sag is in percent.
pub fn taped_sail(outline: &Object, sag: f64) -> Vec<Object> {
    let mut objects = spanned(Vec::from_iter(outline.curve().map(|curve| edges(curve.clone(), sag))));
    objects[0].name = "Sail".into();
    objects[0].marks.corner_names = outline.marks.corner_names.clone();
    objects
}

fn nurbs(values: &[f64]) -> Built {
    let knots =
        [values[2], values[3]].map(|count| KnotVector::uniform(values[4].min(count - 1.0) as usize, count as usize));
    let [us, vs] = knots.each_ref().map(KnotVector::greville);
    Ok(plain(Surface::nurbs(
        knots,
        us.iter()
            .flat_map(|u| vs.iter().map(move |v| dvec3((u - 0.5) * values[0], (v - 0.5) * values[1], 0.0)))
            .collect(),
        None,
    )?))
}

fn triangle(values: &[f64]) -> Built {
    let corners = [7.0, 3.0, 11.0].map(|twelfth| around(twelfth / 12.0, values[0] / 3_f64.sqrt(), 0.0));
    crate::geometry::surface::check_points(&corners)?;
    Ok(plain(TriangleNet { degree: 1 }.elevated(&corners, values[1] as usize)))
}

fn fan(values: &[f64]) -> Built {
    let sides = values[0] as usize;
    let corner = |index: usize| around(index as f64 / values[0], values[1], 0.0);
    let points = (0..sides)
        .flat_map(|index| [corner(index), corner(index).midpoint(corner(index + 1))])
        .chain([DVec3::ZERO])
        .collect();
    let faces: Vec<Vec<usize>> = (0..sides)
        .map(|index| vec![2 * index, 2 * index + 1, 2 * sides, (2 * index + 2 * sides - 1) % (2 * sides)])
        .collect();
    Ok(plain(Surface::mesh(points, &faces, Scheme::Smooth, None)?))
}

fn cube(values: &[f64]) -> Built {
    let points = (0..8)
        .map(|bits| {
            dvec3(f64::from(bits & 1) - 0.5, f64::from(bits >> 1 & 1) - 0.5, f64::from(bits >> 2))
                * DVec3::from_slice(values)
        })
        .collect();
    let faces = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [1, 3, 7, 5], [3, 2, 6, 7], [2, 0, 4, 6]].map(Vec::from);
    Ok(plain(Surface::mesh(points, &faces, Scheme::Smooth, None)?))
}

fn house(values: &[f64]) -> Built {
    let middle = dvec3(values[3], values[4], 0.0);
    let mut objects = cube(&values[..3])?;
    for object in &mut objects {
        if let Some(smooth) = object.surface() {
            let (block, _) = smooth.mapped(|point| point + middle).with_cage_edited(CageEdit::Facets, &[])?;
            object.set_geometry(Geometry::Surface(block));
        }
        object.marks.is_surroundings = true;
    }
    Ok(objects)
}

impl Template {
    pub fn workspace(&self) -> Workspace {
        if self.section == 1 { Workspace::Surfaces } else { Workspace::Membranes }
    }

    /// Lengths are rounded to a hundredth of the unit.
    pub fn default_dimensions(&self, units: Units) -> Vec<f64> {
        let value = |(_, dimension): &(&str, Dimension)| match *dimension {
            Size(metres) | Height(metres) => (100.0 * 1000.0 * metres / units.millimetres()).round() / 100.0,
            Sag => 100.0 * Cable::USUAL_SAG,
            Count(count, ..) => count as f64,
        };
        self.dimensions.iter().map(value).collect()
    }

    pub fn title(&self) -> &'static str {
        self.name.trim_end_matches('…')
    }

    /// Takes a value for each of the dimensions.
    pub fn objects(&self, values: &[f64]) -> Built {
        let mut objects = (self.build)(values)?;
        if let [only] = &mut objects[..] {
            only.name = self.title().into();
        }
        Ok(objects)
    }
}

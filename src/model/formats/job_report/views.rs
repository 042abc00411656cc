//! The report's picture, its plan and its elevations.

use super::job::Job;
use crate::geometry::analysis::area;
use crate::geometry::math::hull::box_of;
use crate::geometry::math::{polygon, significant};
use crate::geometry::mesh::Tessellation;
use crate::model::document::Object;
use crate::model::formats::paper::{BODY, LETTERS, Measures, Paper, Placing, Table};
use crate::solve::loads::SupportKind;
use crate::solve::pattern::Ink;
use glam::{DVec2, DVec3, dvec2, dvec3};

const CELLS: usize = 1600;
const EYE: DVec3 = dvec3(0.42, -0.78, 0.46);
const LIGHT: DVec3 = dvec3(-0.35, -0.45, 0.82);
const FABRIC: DVec3 = dvec3(215.0, 232.0, 245.0);
const SURROUNDINGS: DVec3 = dvec3(225.0, 222.0, 215.0);
/// As a share of the model's size.
const CHORD: f64 = 5e-4;

/// A parallel view.
#[derive(Clone, Copy)]
pub struct Viewpoint {
    eye: DVec3,
    right: DVec3,
}

impl Viewpoint {
    pub const PLAN: Self = Self { eye: DVec3::Z, right: DVec3::X };

    pub fn oblique() -> Self {
        Self { eye: EYE.normalize(), right: DVec3::Z.cross(EYE).normalize() }
    }

    pub fn seen(self, point: DVec3) -> DVec2 {
        dvec2(point.dot(self.right), point.dot(self.eye.cross(self.right)))
    }

    /// Paints triangles from back to front.
    pub fn paint(self, paper: &mut Paper, placing: Placing, mut facets: Vec<([DVec3; 3], [u8; 3])>) {
        let depth = |corners: &[DVec3; 3]| corners.iter().sum::<DVec3>().dot(self.eye);
        facets.sort_by(|a, b| depth(&a.0).total_cmp(&depth(&b.0)));
        paper.page().fills.extend(
            facets
                .into_iter()
                .map(|(corners, colour)| (corners.map(|corner| placing.point(self.seen(corner))), colour)),
        );
    }
}

/// The model as triangles and lines.
struct Model {
    facets: Vec<([DVec3; 3], DVec3)>,
    lines: Vec<(Ink, Vec<DVec3>)>,
    /// The points of all but the surroundings.
    own: Vec<DVec3>,
}

impl Model {
    fn of(job: &Job) -> Self {
        let mut model = Self { facets: Vec::new(), lines: Vec::new(), own: Vec::new() };
        let chord = CHORD * job.document.bounds().diagonal();
        for seam in job.pattern.iter().flat_map(|pattern| &pattern.seams) {
            model.lines.push((Ink::Sew, seam.points.clone()));
        }
        for film in job.document.visible().filter_map(Object::film) {
            model.lines.extend(film.rigid_edges().iter().map(|edge| (Ink::Label, edge.polyline(chord))));
        }
        model.lines.extend(job.loads.cables.iter().map(|cable| (Ink::Cut, cable.curve.polyline(chord))));
        model.lines.extend(job.loads.links.iter().map(|link| (Ink::Mark, link.to_vec())));
        for (member, _) in &job.members {
            model.lines.push((
                if member.support.kind == SupportKind::Guy { Ink::Mark } else { Ink::Label },
                member.ends.into(),
            ));
        }
        model.own = model.lines.iter().flat_map(|line| line.1.clone()).collect();
        let count = job.document.visible().filter(|object| object.surface().is_some()).count();
        for object in job.document.visible() {
            let is_own = !object.marks.is_surroundings;
            model.lines.extend(object.curve().filter(|_| !is_own).map(|curve| (Ink::Roll, curve.polyline(chord))));
            let Some(mesh) = object.surface().map(|surface| Tessellation::even(surface, CELLS / count.isqrt())) else {
                continue;
            };
            model.own.extend(mesh.vertices.iter().filter(|_| is_own).map(|vertex| vertex.position));
            let corners =
                mesh.triangles.iter().map(|triangle| triangle.vertices.map(|vertex| mesh.vertices[vertex].position));
            model.facets.extend(corners.map(|corners| (corners, if is_own { FABRIC } else { SURROUNDINGS })));
        }
        model
    }

    fn extent(&self, view: Viewpoint) -> [DVec2; 2] {
        let all = self.facets.iter().flat_map(|facet| &facet.0).chain(self.lines.iter().flat_map(|line| &line.1));
        box_of(all.map(|&point| view.seen(point)))
    }

    /// Of the structure itself.
    fn own_extent(&self, view: Viewpoint) -> [DVec2; 2] {
        box_of(self.own.iter().map(|&point| view.seen(point)))
    }

    fn draw(&self, paper: &mut Paper, view: Viewpoint, placing: Placing, has_seams: bool) {
        let lit = |&(corners, colour): &([DVec3; 3], DVec3)| {
            let normal = polygon::area_vector(&corners).normalize_or_zero();
            let light = 0.72 + 0.28 * normal.dot(view.eye).signum() * normal.dot(LIGHT);
            (corners, (light * colour).to_array().map(|channel| channel as u8))
        };
        view.paint(paper, placing, self.facets.iter().map(lit).collect());
        for (ink, points) in self.lines.iter().filter(|line| has_seams || line.0 != Ink::Sew) {
            paper.page().add_line(*ink, points.iter().map(|&point| placing.point(view.seen(point))).collect());
        }
    }
}

/// Each anchor's name with what is to be said of it, clear of the fabric and of each other.
fn name_anchors(paper: &mut Paper, job: &Job, view: Viewpoint, placing: Placing, note: impl Fn(DVec3) -> String) {
    let mut labels: Vec<(DVec2, DVec2, Vec<String>, String)> = Vec::new();
    for anchor in job.loads.anchors() {
        let (at, outward) =
            (placing.point(view.seen(anchor.point)), -view.seen(anchor.force).normalize_or(DVec2::NEG_Y));
        match labels.iter_mut().find(|label| label.0.distance(at) < 0.1) {
            Some(label) => label.2.push(anchor.name),
            None => labels.push((at, outward, vec![anchor.name], note(anchor.point))),
        }
    }
    let mut taken: Vec<DVec2> = Vec::new();
    for (at, outward, names, note) in labels {
        // A name at the side stands above the lines of the dimensions.
        let rise = if outward.x.abs() > outward.y.abs() { LETTERS } else { 3.5 * outward.y.signum() };
        let mut place = at + dvec2(3.0 * outward.x, rise);
        while taken.iter().any(|other| (other.y - place.y).abs() < 1.6 * LETTERS && (other.x - place.x).abs() < 24.0) {
            place.y += LETTERS;
        }
        taken.push(place);
        paper.page().add_line(
            Ink::Label,
            (0..=8).map(|step| at + 0.6 * DVec2::from_angle(f64::from(step) * std::f64::consts::FRAC_PI_4)).collect(),
        );
        paper.write(&format!("{}{note}", names.join(", ")), place, 1.2 * LETTERS, outward.x.signum(), 50.0);
    }
}

pub fn overview(paper: &mut Paper, job: &Job, measures: Measures) {
    const PICTURE: [DVec2; 2] = [dvec2(26.0, 36.0), dvec2(176.0, 188.0)];
    let (model, view, forces) = (Model::of(job), Viewpoint::oblique(), job.document.aids.force_unit);
    paper.add_page("Overview", None);
    let placing = Placing::filling(model.extent(view), PICTURE);
    model.draw(paper, view, placing, false);
    name_anchors(paper, job, view, placing, |_| String::new());

    let films: Vec<&Object> = job.document.visible().filter(|object| object.film().is_some()).collect();
    let mut table = Table::new(&["", ""], 1);
    let mut add = |name: &str, value: String| table.rows.push(vec![name.into(), value]);
    add("Surface", measures.area(films.iter().filter_map(|film| film.surface()).map(area).sum()));
    let distinct = |value: &dyn Fn(&crate::model::document::Film) -> Option<String>| {
        let mut all: Vec<String> = films.iter().filter_map(|object| value(object.film()?)).collect();
        all.sort();
        all.dedup();
        (!all.is_empty()).then(|| all.join(", "))
    };
    for (name, value) in [
        ("Prestress", distinct(&|film| Some(forces.describe(film.fabric().prestress, -1, 3)))),
        ("Stress ratio", distinct(&|film| (film.fabric().ratio != 1.0).then(|| significant(film.fabric().ratio, 3)))),
        (
            "Stress under a ring",
            job.loads
                .found
                .filter(|found| found.ring_stress > 0.0)
                .map(|found| forces.describe(found.ring_stress, -1, 3)),
        ),
        ("Pressure", job.loads.cushion.map(|cushion| format!("{} Pa", significant(cushion.pressure, 4)))),
        ("Rise", job.loads.cushion.map(|cushion| measures.length(cushion.rise))),
        (
            "Volume",
            job.loads.cushion.map(|cushion| {
                format!("{} m³", significant(cushion.volume * job.document.metres_per_unit().powi(3), 4))
            }),
        ),
        (
            "Take-off",
            distinct(&|film| film.options.take_off.map(|length| measures.length(length)))
                .filter(|_| !job.loads.links.is_empty()),
        ),
        ("Corner plate", distinct(&|film| film.options.corner_plate.map(|length| measures.length(length)))),
    ] {
        value.into_iter().for_each(|value| add(name, value));
    }
    let anchors = job.loads.anchors();
    if let Some(most) = anchors.iter().max_by(|a, b| a.force.length().total_cmp(&b.force.length())) {
        add("Anchors", anchors.len().to_string());
        add("Greatest pull, by prestress", forces.describe(most.force.length(), 0, 3));
        add("Cable in all", measures.run(job.loads.cables.iter().map(|cable| cable.cutting_length()).sum()));
    }
    if let Some(pattern) = &job.pattern {
        add("Panels", format!("{}, of {} shapes", pattern.panels().len(), pattern.shape_count()));
        add(
            &format!("Cloth, {} wide", measures.length(pattern.options.roll_width)),
            measures.run(pattern.roll_length()),
        );
        add("Seams", measures.run(pattern.seam_length()));
    }
    add("Load cases", job.loaded.as_ref().map_or("none".into(), |loaded| loaded.weather.cases.len().to_string()));
    if let Some(loaded) = &job.loaded {
        let pulls = loaded.analysis.cases.iter().flatten().flat_map(|result| &result.anchors);
        if let Some(most) = pulls.map(|anchor| anchor.force.length()).reduce(f64::max) {
            add("Greatest pull, under load", forces.describe(most, 0, 3));
        }
        if let Some((item, share)) = loaded.uses().into_iter().max_by(|a, b| a.1.total_cmp(&b.1)) {
            add(&format!("Greatest use: {item}"), format!("{:.0}%", (100.0 * share).ceil()));
        }
    }
    add("Remarks, on the last page", (job.warnings.len() + job.shortfalls.len()).to_string());
    paper.table(&table, PICTURE[1].x + 16.0);
}

pub fn plan(paper: &mut Paper, job: &Job, measures: Measures) {
    let (model, view) = (Model::of(job), Viewpoint::PLAN);
    let (placing, ratio) =
        Placing::to_scale(model.extent(view), [dvec2(34.0, 44.0), dvec2(258.0, 180.0)], measures.own);
    paper.add_page("Plan", Some(ratio));
    paper.paragraph("Red: cables. Green: guys and take-offs. Dashed: seams. A figure along a cable is the true distance between its fixing points. X runs to the right.");
    model.draw(paper, view, placing, true);
    name_anchors(paper, job, view, placing, |point| format!("  z {}", measures.figure(point.z)));
    for cable in job.loads.cables.iter().filter(|cable| !cable.is_ring()) {
        let ends = job.loads.fixings_of(cable);
        let [from, to] = ends.map(|end| placing.point(view.seen(end)));
        let [start, end] = cable.curve.knots().domain();
        let hollow = placing.point(view.seen(cable.curve.position(start.midpoint(end))));
        let heading = (to - from).normalize_or(DVec2::X);
        let outward = -(hollow - from).dot(heading.perp()).signum() * heading.perp();
        paper.page().add_line(Ink::Grid, vec![from, to]);
        paper.label(&measures.figure(ends[0].distance(ends[1])), from.midpoint(to) + LETTERS * outward, heading);
    }
    for edge in &job.loads.edges {
        paper.write(&edge.name, placing.point(view.seen(edge.point)) + dvec2(1.0, LETTERS), LETTERS, 1.0, 30.0);
    }
    for (member, _) in &job.members {
        let foot = placing.point(view.seen(member.footing(0.0)[0]));
        paper.write(&member.name, foot - LETTERS * DVec2::Y, 0.8 * LETTERS, 0.0, 30.0);
    }
    dimension_box(paper, model.own_extent(view), placing, 10.0);
}

fn dimension_box(paper: &mut Paper, [low, high]: [DVec2; 2], placing: Placing, offset: f64) {
    let [near, far] = [low, high].map(|corner| placing.point(corner));
    paper.dimension([near, far.with_y(near.y)], offset, high.x - low.x);
    // It stands clear of the names of anchors.
    paper.dimension([far.with_y(near.y), far], offset + 16.0, high.y - low.y);
}

pub fn elevations(paper: &mut Paper, job: &Job, measures: Measures) {
    let model = Model::of(job);
    let views = [
        ("From the front, along +Y", Viewpoint { eye: DVec3::NEG_Y, right: DVec3::X }, 122.0),
        ("From the right, along −X", Viewpoint { eye: DVec3::X, right: DVec3::Y }, 38.0),
    ];
    let field = |bottom: f64| [dvec2(40.0, bottom), dvec2(252.0, bottom + 62.0)];
    let ratio = views
        .iter()
        .map(|(_, view, bottom)| Placing::to_scale(model.extent(*view), field(*bottom), measures.own).1)
        .fold(0.0, f64::max);
    paper.add_page("Elevations", Some(ratio));
    for (title, view, bottom) in views {
        let ([low, high], [near, far], scale) = (model.extent(view), field(bottom), measures.own.millimetres() / ratio);
        let placing = Placing { scale, shift: near.midpoint(far) - scale * low.midpoint(high) };
        paper.write(title, dvec2(BODY[0].x, far.y + 10.0), 1.2 * LETTERS, 1.0, 100.0);
        model.draw(paper, view, placing, false);
        name_anchors(paper, job, view, placing, |point| format!("  z {}", measures.figure(point.z)));
        dimension_box(paper, model.own_extent(view), placing, 7.0);
    }
}

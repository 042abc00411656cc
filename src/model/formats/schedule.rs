//! The schedule of a membrane's forces, as CSV, and its cables as curves for the other exports.

use super::{Fault, FileError, write_atomically};
use crate::geometry::surface::Curve;
use crate::model::document::{Document, ForceUnit, Geometry, Object, ObjectId};
use crate::model::recipes::{Loaded, with_forces};
use crate::solve::film::{EdgeLoad, Loads};
use crate::solve::loads::{Member, MemberForce, envelope};
use crate::solve::optimise::Monitor;
use glam::DVec3;
use std::collections::HashSet;
use std::path::Path;

/// A spreadsheet takes a cell that begins so for a formula.
const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

/// With the cables as they hang, in place of the curves that they were drawn as.
pub fn with_hanging_cables(document: &Document) -> Document {
    let mut shown = document.clone();
    let followed: HashSet<ObjectId> = document.visible().flat_map(Object::followed_curves).collect();
    shown.objects.retain(|object| object.marks.cable.is_none() || !followed.contains(&object.id));
    let loads = document.loads();
    for cable in loads.cables {
        shown.objects.push(Object::new(cable.name, Geometry::Curve(cable.curve)));
    }
    for link in loads.links {
        shown.objects.push(Object::new("Take-off", Geometry::Curve(Curve::line(link, [0.0, 1.0]))));
    }
    shown
}

/// One line of the schedule. Forces are in kN.
#[derive(Default)]
struct Row {
    item: &'static str,
    name: String,
    point: Option<DVec3>,
    force: Option<f64>,
    vector: Option<DVec3>,
    length: Option<f64>,
    sag: Option<f64>,
    load: Option<f64>,
    anchors: [String; 2],
    cutting_length: Option<f64>,
    load_vector: Option<DVec3>,
    moment: Option<f64>,
    case: String,
    used: Option<f64>,
}

impl Row {
    fn new(item: &'static str, name: &str, case: &str) -> Self {
        Self { item, name: name.into(), case: case.into(), ..Self::default() }
    }

    fn pull(self, point: DVec3, vector: DVec3) -> Self {
        Self { point: Some(point), force: Some(vector.length()), vector: Some(vector), ..self }
    }

    fn cells(&self, unit: ForceUnit) -> Vec<String> {
        let text = |text: &String| if text.starts_with(FORMULA_STARTS) { format!("'{text}") } else { text.clone() };
        let number = |number: Option<f64>, factor: f64| {
            number.map_or(String::new(), |number| format!("{:.4}", (factor * number * 1e4).round() / 1e4 + 0.0))
        };
        let three =
            |vector: Option<DVec3>, factor: f64| [0, 1, 2].map(|axis| number(vector.map(|own| own[axis]), factor));
        let mut cells = vec![self.item.into(), text(&self.name)];
        cells.extend(three(self.point, 1.0));
        cells.push(number(self.force, unit.factor(0)));
        cells.extend(three(self.vector, unit.factor(0)));
        cells.extend([number(self.length, 1.0), number(self.sag, 100.0), number(self.load, unit.factor(-1))]);
        cells.extend(self.anchors.iter().map(text));
        cells.push(number(self.cutting_length, 1.0));
        cells.extend(three(self.load_vector, unit.factor(-1)));
        cells.extend([number(self.moment, unit.factor(1)), text(&self.case), number(self.used, 100.0)]);
        cells
    }
}

fn edge_row(edge: &EdgeLoad, case: &str) -> Row {
    Row {
        length: Some(edge.length),
        load: Some(edge.greatest),
        ..Row::new("edge", &edge.name, case).pull(edge.point, edge.force)
    }
}

fn member_row(member: &Member, carried: &MemberForce, case: &str) -> Row {
    let length = Some(member.ends[0].distance(member.ends[1]));
    Row {
        force: Some(carried.force),
        moment: carried.moment,
        length,
        ..Row::new(member.support.kind.name(), &member.name, case)
    }
}

fn prestress_rows(document: &Document, loads: &Loads, warnings: &mut Vec<String>) -> Vec<Row> {
    let mut rows: Vec<Row> = loads
        .anchors()
        .iter()
        .map(|anchor| Row::new("anchor", &anchor.name, "").pull(anchor.point, anchor.force))
        .collect();
    for cable in &loads.cables {
        rows.push(Row {
            force: Some(cable.greatest_force),
            length: Some(cable.length),
            sag: Some(cable.sag),
            anchors: cable.anchors.clone(),
            cutting_length: Some(cable.cutting_length()),
            ..Row::new("cable", &cable.name, "")
        });
    }
    rows.extend(loads.edges.iter().map(|edge| edge_row(edge, "")));
    match document.member_prestress(loads) {
        Ok((forces, _)) => {
            rows.extend(document.members().iter().zip(&forces).map(|(member, carried)| member_row(member, carried, "")))
        }
        Err(fault) => warnings.push(format!("the supports were left out: {fault}")),
    }
    for edge in &loads.edges {
        for &[point, load] in &edge.profile {
            rows.push(Row { point: Some(point), load_vector: Some(load), ..Row::new("edge point", &edge.name, "") });
        }
    }
    rows
}

fn case_rows(Loaded { structure, weather, analysis }: &Loaded) -> Vec<Row> {
    let mut rows = Vec::new();
    for (case, result) in weather.cases.iter().zip(&analysis.cases) {
        let case = &case.name;
        let result = match result {
            Ok(result) => result,
            Err(reason) => {
                rows.push(Row::new("no result", reason, case));
                continue;
            }
        };
        rows.push(Row { length: Some(result.max_deflection), ..Row::new("fabric", "greatest deflection", case) });
        for (index, name) in ["peak warp stress", "peak weft stress"].into_iter().enumerate() {
            let used = weather
                .cloth
                .strength
                .map(|strength| weather.cloth_safety * result.peak_stress[index] / strength[index]);
            rows.push(Row { load: Some(result.peak_stress[index]), used, ..Row::new("fabric", name, case) });
        }
        for anchor in &result.anchors {
            let used = weather.use_of(anchor.force.length(), weather.anchor_strength);
            rows.push(Row { used, ..Row::new("anchor", &anchor.name, case).pull(anchor.point, anchor.force) });
        }
        for (cable, &[_, force]) in structure.loads.cables.iter().zip(&result.cables) {
            let used = weather.use_of(force, weather.rope.strength);
            rows.push(Row {
                force: Some(force),
                anchors: cable.anchors.clone(),
                used,
                ..Row::new("cable", &cable.name, case)
            });
        }
        rows.extend(result.edges.iter().map(|edge| edge_row(edge, case)));
        for (member, carried) in structure.members.iter().zip(&result.members) {
            rows.push(Row {
                used: weather.use_of(carried.force, member.support.strength),
                ..member_row(member, carried, case)
            });
        }
    }
    for demand in envelope(structure, weather, analysis) {
        rows.push(Row { force: Some(demand.range[0]), ..Row::new(demand.kind, &demand.name, "envelope, least") });
        rows.push(Row {
            force: Some(demand.range[1]),
            used: demand.used,
            ..Row::new(demand.kind, &demand.name, "envelope, greatest")
        });
    }
    rows
}

/// Solves the document's load cases first, if it has any.
pub fn write(document: &Document, warnings: &mut Vec<String>) -> Result<Vec<u8>, Fault> {
    let monitor = Monitor::default();
    if document.weather.as_ref().is_none_or(|weather| weather.cases.is_empty()) {
        return table(document, None, warnings);
    }
    let document = with_forces(document, warnings, &monitor).map_err(|fault| Fault(fault.to_string()))?;
    let loaded = Loaded::of(&document, &monitor).map_err(|fault| Fault(fault.to_string()))?;
    warnings.extend(loaded.iter().flat_map(Loaded::remarks));
    table(&document, loaded.as_ref(), warnings)
}

/// With load cases that are solved already. Returns warnings.
pub fn save_schedule(document: &Document, loaded: &Loaded, path: &Path) -> Result<Vec<String>, FileError> {
    let mut warnings = Vec::new();
    write_atomically(
        path,
        &table(document, Some(loaded), &mut warnings).map_err(|fault| FileError::new(path, fault))?,
    )?;
    Ok(warnings)
}

fn table(document: &Document, loaded: Option<&Loaded>, warnings: &mut Vec<String>) -> Result<Vec<u8>, Fault> {
    let loads = document.loads();
    if loads.is_empty() {
        return Err(Fault(
            "a CSV export is a schedule of forces, and no solved film has cables or a stated prestress".into(),
        ));
    }
    let (unit, forces) = (document.units.symbol(), document.aids.force_unit);
    let [force, load, moment] = [0, -1, 1].map(|power| forces.symbol(power));
    let header = format!(
        "item,name,x ({unit}),y ({unit}),z ({unit}),force ({force}),Fx ({force}),Fy ({force}),Fz ({force}),length ({unit}),sag (%),\
         greatest load ({load}),from,to,cutting length ({unit}),qx ({load}),qy ({load}),qz ({load}),moment ({moment}),case,use (%)"
    );
    let rows = prestress_rows(document, &loads, warnings).into_iter().chain(loaded.into_iter().flat_map(case_rows));
    // Without the byte-order mark, Excel reads the names in the machine's own code page.
    let mut writer = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(Vec::from("\u{feff}"));
    for row in [header.split(',').map(String::from).collect()].into_iter().chain(rows.map(|row| row.cells(forces))) {
        writer.write_record(row).map_err(|error| Fault(error.to_string()))?;
    }
    writer.into_inner().map_err(|error| Fault(error.to_string()))
}

//! The report's load cases, and what it is and is not.

use super::forces::{footings, pulls};
use super::job::Job;
use super::views::Viewpoint;
use crate::geometry::math::hull::box_of;
use crate::geometry::math::{describe_point, significant};
use crate::model::document::ForceUnit;
use crate::model::formats::paper::{BODY, LETTERS, Measures, Paper, Placing, Table};
use crate::model::recipes::Loaded;
use crate::solve::loads::{CLOTHS, CaseResult, LoadCase, LoadMap, ROPES, Warp, Weather, envelope};
use crate::solve::pattern::Ink;
use glam::{DVec2, DVec3, dvec2};

const MAP_HEIGHT: f64 = 62.0;
const RAMP_STEPS: usize = 24;

fn percent(share: Option<f64>) -> String {
    share.map_or("–".into(), |share| {
        format!("{}{:.0}", if share > 1.0 { "OVER  " } else { "" }, (100.0 * share).ceil())
    })
}

fn materials(weather: &Weather, usual_warp: DVec3, unit: ForceUnit) -> String {
    let (cloth, rope) = (&weather.cloth, &weather.rope);
    let typical =
        |name: Option<&str>| name.map_or(String::new(), |name| format!(" ({name}: round figures, of no product)"));
    let per_length = |value: f64| unit.describe(value, -1, 4);
    let warp = match weather.warp {
        Some(Warp::Along(way)) => format!("along ({})", way.map(|value| significant(value, 3)).join(", ")),
        Some(Warp::Radial) => "radial".into(),
        None => format!("radial on cones, and else along {}", describe_point(usual_warp)),
    };
    format!(
        "Cloth{}: stiffness {} in warp, {} in weft and {} in shear; Poisson's ratio {}; {} kg/m²; strength {}, with a safety factor of {}. The warp runs {warp}. \
         Cables{}: EA {}; {} kg/m; strength {}. The safety factor of cables, members and anchors is {}.",
        typical(CLOTHS.iter().find(|own| own.1 == *cloth).map(|own| own.0)),
        per_length(cloth.warp),
        per_length(cloth.weft),
        per_length(cloth.shear),
        cloth.poisson,
        cloth.weight,
        cloth.strength.map_or("not given".into(), |[warp, weft]| format!(
            "{} and {}",
            per_length(warp),
            per_length(weft)
        )),
        weather.cloth_safety,
        typical(ROPES.iter().find(|own| own.1 == *rope).map(|own| own.0)),
        unit.describe(rope.stiffness, 0, 4),
        rope.weight,
        rope.strength.map_or("not given".into(), |strength| unit.describe(strength, 0, 4)),
        weather.steel_safety
    )
}

fn loads_of(case: &LoadCase, unit: ForceUnit) -> String {
    let mut words: Vec<String> = case.parts.iter().map(|(name, factor)| format!("{factor} × {name}")).collect();
    let wind = if case.uplift > 0.0 { "uplift" } else { "wind down" };
    words.extend((case.uplift != 0.0).then(|| format!("{wind} {}", unit.describe(case.uplift.abs(), -2, 3))));
    words.extend((case.snow != 0.0).then(|| format!("snow {}", unit.describe(case.snow, -2, 3))));
    words.extend(case.self_weight.then(|| "self-weight".into()));
    let mut text = if words.is_empty() { "no load".into() } else { words.join(" + ") };
    for (film, coefficient) in &case.coefficients {
        text += &format!("; wind × {coefficient} on {film}");
    }
    let mut zones: Vec<f64> = case.zones.iter().map(|zone| zone.coefficient).collect();
    zones.sort_by(f64::total_cmp);
    zones.dedup();
    zones.iter().for_each(|coefficient| text += &format!("; wind × {coefficient} in a painted zone"));
    text
}

/// The deflected form from above, in the colours of each map.
fn maps(paper: &mut Paper, result: &CaseResult, unit: ForceUnit, measures: Measures) {
    let (shape, view) = (&result.shape, Viewpoint::PLAN);
    let shown = &LoadMap::ALL[..LoadMap::ALL.len() - usize::from(result.ponds.is_empty())];
    let (width, top) = ((BODY[1].x - BODY[0].x) / shown.len() as f64, paper.cursor);
    let extent = box_of(shape.triangles.iter().flatten().map(|&node| view.seen(shape.points[node])));
    for (index, map) in shown.iter().enumerate() {
        let [low, high] = [
            dvec2(BODY[0].x + index as f64 * width, top - MAP_HEIGHT),
            dvec2(BODY[0].x + (index + 1) as f64 * width - 6.0, top - 6.0),
        ];
        let placing = Placing::filling(extent, [low + 9.0 * DVec2::Y, high]);
        let (values, range) = (map.values(shape), map.range(shape));
        let facet = |triangle: &[usize; 3]| {
            (
                triangle.map(|node| shape.points[node]),
                LoadMap::colour(triangle.iter().map(|&node| values[node]).sum::<f64>() / (3.0 * range)),
            )
        };
        view.paint(paper, placing, shape.coarse.iter().map(facet).collect());
        shape.lines.iter().for_each(|line| {
            paper.page().add_line(Ink::Label, line.iter().map(|&point| placing.point(view.seen(point))).collect())
        });
        for step in 0..RAMP_STEPS {
            let [from, to] = [step, step + 1].map(|step| low.x + (high.x - low.x) * step as f64 / RAMP_STEPS as f64);
            let [a, b, c, d] = [(from, 4.0), (to, 4.0), (to, 6.5), (from, 6.5)].map(|(x, y)| dvec2(x, low.y + y));
            paper.page().fills.extend(
                [[a, b, c], [a, c, d]]
                    .map(|corners| (corners, LoadMap::colour((step as f64 + 0.5) / RAMP_STEPS as f64))),
            );
        }
        let (least, most) = match map {
            LoadMap::Warp | LoadMap::Weft => ("0", unit.describe(range, -1, 3)),
            LoadMap::Wrinkles => ("taut", "wrinkled".into()),
            _ => ("0", measures.length(range)),
        };
        paper.write(map.title(), dvec2(low.x, top - 2.5), LETTERS, 1.0, width);
        paper.write(least, low + 1.5 * DVec2::Y, LETTERS, 1.0, width);
        paper.write(&most, dvec2(high.x, low.y + 1.5), LETTERS, -1.0, width);
    }
    paper.cursor = top - MAP_HEIGHT - 4.0;
}

pub fn load_cases(
    paper: &mut Paper,
    Loaded { structure, weather, analysis }: &Loaded,
    unit: ForceUnit,
    measures: Measures,
) {
    paper.add_page("Wind and snow", None);
    paper.paragraph(&materials(weather, structure.usual_warp, unit));
    paper.heading(&format!("The cloth in each case, with stresses in {}", unit.symbol(-1)));
    let mut table = Table::new(
        &[
            "Case",
            "Loads",
            "Deflection",
            "Mean warp",
            "Mean weft",
            "Peak warp",
            "Peak weft",
            "Use, %",
            "Wrinkled, %",
            "Exact to, %",
        ],
        2,
    );
    for (case, result) in weather.cases.iter().zip(&analysis.cases) {
        let mut row = vec![case.name.clone(), loads_of(case, unit)];
        match result {
            Err(_) => row.push("NO RESULT".into()),
            Ok(result) => {
                row.push(measures.figure(result.max_deflection));
                row.extend(result.mean_stress.iter().chain(&result.peak_stress).map(|&stress| unit.figure(stress, -1)));
                row.extend([
                    percent(weather.use_of_cloth(result.peak_stress)),
                    format!("{:.0}", 100.0 * result.wrinkled),
                    format!("{:.1}", (1e3 * result.error_estimate).ceil() / 10.0),
                ]);
            }
        }
        table.rows.push(row);
    }
    paper.table(&table, BODY[0].x);
    if let Some(result) = analysis.cases.iter().flatten().next() {
        paper.paragraph(&format!(
            "Peaks are averaged over {}, since the stress in a corner has no limit. Use is the force times its safety factor, over its strength. \
             \"Exact to\" is how much the deflection, the mean stresses and the forces changed in the last refinement of the mesh.",
            measures.length(result.averaged_over)
        ));
    }

    paper.heading(&format!("Forces in {}, and their envelope: tension is positive", unit.symbol(0)));
    let mut table = Table::new(&["Item", "Kind", "Prestress"], 2);
    table.headings.extend(
        weather.cases.iter().map(|case| case.name.clone()).chain(["Least", "Greatest", "Use, %"].map(String::from)),
    );
    for demand in envelope(structure, weather, analysis) {
        let forces = [Some(demand.prestress)].into_iter().chain(demand.forces).chain(demand.range.map(Some));
        let forces = forces.map(|force| force.map_or("–".into(), |force| unit.figure(force, 0)));
        table
            .rows
            .push([demand.name, demand.kind.into()].into_iter().chain(forces).chain([percent(demand.used)]).collect());
    }
    paper.table(&table, BODY[0].x);

    for (case, result) in weather.cases.iter().zip(&analysis.cases) {
        let Ok(result) = result else { continue };
        paper.add_page(&format!("Load case: {}", case.name), None);
        let total = result.total_load.to_array().map(|value| unit.figure(value, 0)).join(", ");
        paper.paragraph(&format!(
            "{}: {}. The loads add up to ({total}) {}.",
            case.name,
            loads_of(case, unit),
            unit.symbol(0)
        ));
        maps(paper, result, unit, measures);
        let mut table = pulls(&result.anchors, &result.edges, unit);
        table.headings.extend((!result.edges.is_empty()).then(|| format!("Greatest load, {}", unit.symbol(-1))));
        for (row, edge) in table.rows[result.anchors.len()..].iter_mut().zip(&result.edges) {
            row.push(unit.figure(edge.greatest, -1));
        }
        paper.table(&table, BODY[0].x);
        paper.table(&footings(structure.members.iter().zip(&result.members), unit), BODY[0].x);
    }
}

pub fn limits(paper: &mut Paper, job: &Job) {
    paper.add_page("Remarks and limits", None);
    if !job.warnings.is_empty() || !job.shortfalls.is_empty() {
        paper.heading("Remarks");
        job.shortfalls.iter().chain(&job.warnings).for_each(|remark| paper.paragraph(&format!("• {remark}")));
    }
    paper.heading("What this report is not");
    if job.loaded.is_none() {
        paper.paragraph("This job has no load case. Its forces are those of prestress alone. Wind and snow can triple them, so they must not be used to size anything.");
    }
    paper.paragraph(
        "No building code is claimed. The pressures, their coefficients and combinations, the materials, the safety factors and the design itself \
         are the responsibility of an engineer. Buckling of masts, fittings, seams, foundations, gusts, flutter, creep and the weight of ponded water are not checked.",
    );
    if job.loaded.is_some() {
        paper.heading("The model");
        paper.paragraph(
            "The found form and its prestress are the reference. Deflections are large. The cloth is linear and orthotropic, and wrinkles where it would be \
             compressed (a tension field). Cables are bonded to the cloth, and neither they nor guys can push. Masts are pinned; posts, rings and rigid edges do not move. \
             Wind follows the deflected surface, snow lies on the plan of the found form, and a cushion keeps its pressure. Each combination is solved as a whole.",
        );
        paper.heading("What was verified");
        paper.paragraph(
            "The program's tests compare it with Hencky's circular membrane, with a loaded elastic cable, and with seven cases from a separate solver, \
             which it meets within 0.5%. The reactions balance the load to a millionth. This job itself was checked only by refining its mesh.",
        );
    }
}

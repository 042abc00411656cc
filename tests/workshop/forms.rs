//! Cones, cushions, corners and tape surveys, against their closed forms.

use super::*;
use std::f64::consts::{PI, TAU};

const EXACT: f64 = 1e-5;

#[test]
fn a_round_cone_is_a_stretched_catenoid_just_over_its_least_ratio() {
    let [ring, base, height] = [0.4_f64, 6.0, 4.0];
    let job = Job::new(&(circle("Base", [0.0; 3], base) + &circle("Ring", [0.0, 0.0, height], ring)));
    assert_says(&job.refusal("solve in.dxf -o tent.step"), "auto");
    let report = job.report("solve in.dxf -o tent.step --stress-ratio auto --tolerance 2e-5");
    let (ratio, least) = (number(&report["stress_ratio"]), (height / (ring * (base / ring).acosh())).powi(2));
    assert!(least < ratio && ratio < 1.5 * least, "{ratio}");

    let (mut waist, mut high) = (0.0, ring);
    for _ in 0..60 {
        let middle = waist + 0.5 * (high - waist);
        let is_low = middle * ((base / middle).acosh() - (ring / middle).acosh()) < height / ratio.sqrt();
        if is_low { waist = middle } else { high = middle }
    }
    // With the radius c cosh t, the area is 2π c² ∫ cosh t √(sinh² t + ratio) dt.
    let integral = |radius: f64| {
        let sinh = (radius / waist).acosh().sinh();
        0.5 * (sinh * (sinh * sinh + ratio).sqrt() + ratio * (sinh / ratio.sqrt()).asinh())
    };
    assert_near(&report["area"], TAU * waist * waist * (integral(base) - integral(ring)), EXACT);
    // The mast's force is the same at every level.
    assert_near(&named(&report, "edges", "Ring")["force"][2], -TAU * waist * ratio.sqrt(), 1e-3);
    let sine = (waist / ring * ratio.sqrt()) / (1.0 + (ratio - 1.0) * (waist / ring).powi(2)).sqrt();
    assert_near(&report["ring_stress"], waist * ratio.sqrt() / ring / sine, 1e-2);
}

#[test]
fn a_tent_whose_net_folds_at_one_ratio_takes_the_next() {
    let [bay, end, waist] = [6.588_377_837_255_821_5, 3.657_861_022_688_825_5, 3.980_901_686_737_284_6];
    let corners =
        [[-bay, -end], [0.0, -waist], [bay, -end], [bay, end], [0.0, waist], [-bay, end]].map(|[x, y]| [x, y, 3.0]);
    let rings =
        [-0.5, 0.5].map(|side| circle("Ring", [side * bay, 0.0, 4.809_087_448_942_627], 0.255_366_629_060_247_65));
    let report = Job::new(&(lines("Edge", &corners) + &rings.concat()))
        .report("solve in.dxf -o tent.step --stress-ratio auto --sag 8%");
    assert!(report["converged"] == true && number(&report["stress_ratio"]) < 6.0, "{}", report["stress_ratio"]);
}

#[test]
fn a_round_cushion_is_a_cap_of_a_sphere_by_pressure_or_by_rise() {
    let job = Job::new(&circle("Rim", [0.0; 3], 3.0));
    // R = 2σ / p is 5 m, so the cap rises by 1 m.
    for (flags, layers) in [("--pressure 600", 1.0), ("--rise 1", 1.0), ("--rise 1 --two-layers", 2.0)] {
        let report = job
            .report(&format!("solve in.dxf -o cushion.soapfilm --net face --prestress 1.5 --tolerance 1e-5 {flags}"));
        assert_near(&report["pressure"], 600.0, EXACT);
        assert_near(&report["rise"], 1.0, EXACT);
        assert_near(&report["volume"], layers * PI * (5.0 - 1.0 / 3.0), EXACT);
        assert_near(&report["area"], layers * TAU * 5.0, EXACT);
    }
    assert_says(&job.refusal("solve in.dxf -o cushion.step --pressure 2000"), "pressure");
}

#[test]
fn a_closed_cable_carries_the_stress_times_its_radius() {
    let job = Job::new(&(square(8.0) + &circle("Eye", [0.0; 3], 1.0)));
    let report = job.report("solve in.dxf -o eye.step --cable-layer Eye --prestress 2");
    assert_near(&report["cables"][0]["force"], 2.0, 1e-3);
    assert_near(&report["area"], 64.0 - PI, EXACT);
}

#[test]
fn a_take_off_leaves_a_smaller_square_and_a_plate_shortens_each_cable() {
    let report = Job::new(&square(6.0)).report("solve in.dxf -o sail.step --sag 10% --take-off 0.3 --corner-plate 0.1");
    let chord = 6.0 - 0.3 * 2_f64.sqrt();
    let (radius, angle) = (chord * (0.25 + 0.01) / 0.2, 4.0 * 0.2_f64.atan());
    assert_near(&report["area"], chord * chord - 2.0 * radius * radius * (angle - angle.sin()), EXACT);
    for cable in rows(&report, "cables") {
        assert_near(&cable["force"], radius, EXACT);
        assert_near(&cable["cutting_length"], radius * angle - 0.2, EXACT);
    }
    assert!(rows(&report, "anchors").iter().all(|anchor| vector(&anchor["point"]).abs() == DVec3::new(3.0, 3.0, 0.0)));
}

const CORNERS: [(&str, Point); 5] = [
    ("Wall", [0.0, 0.0, 2.5]),
    ("Oak", [6.0, 0.0, 3.6]),
    ("P1", [7.5, -4.0, 2.2]),
    ("P2", [3.0, -7.0, 3.9]),
    ("Eave", [-1.0, -4.5, 3.0]),
];

/// Every side and diagonal, with this error in the one from Oak to P2.
fn taped(error: f64) -> Job {
    let mut text = String::from("from;to;length (m)\n");
    for step in 1..=2 {
        for (index, (name, point)) in CORNERS.into_iter().enumerate() {
            let (other, end) = CORNERS[(index + step) % 5];
            text += &format!(
                "{name};{other};{:.7}\n",
                DVec3::from(point).distance(end.into()) + if (name, other) == ("Oak", "P2") { error } else { 0.0 }
            );
        }
    }
    text.extend(CORNERS.map(|(name, point)| format!("{name};height;{}\n", point[2])));
    let job = Job::new("");
    job.write("tape.csv", &text);
    job
}

#[test]
fn a_tape_survey_gives_its_corners_and_names_a_misreading() {
    for error in [0.0, 0.36] {
        let report = taped(error).report("solve tape.csv -o sail.step --sag 8%");
        for (name, point) in CORNERS {
            assert!(vector(&named(&report, "anchors", name)["point"]).distance(point.into()) < EXACT, "{name}");
        }
        assert_eq!(report["warnings"].to_string().contains("Oak–P2"), error != 0.0);
        assert_eq!(report["cables"][0]["anchors"], serde_json::json!(["Wall", "Oak"]));
    }
    let mirrored = taped(0.0).report("solve tape.csv -o sail.step --sag 8% --anticlockwise");
    assert_near(&named(&mirrored, "anchors", "P2")["point"][1], 7.0, EXACT);

    let job = Job::with("assets/samples/tape.csv");
    job.write(
        "numbered.csv",
        &job.read("tape.csv").lines().zip(0..).map(|(line, number)| format!("{number},{line}\n")).collect::<String>(),
    );
    assert_eq!(job.report("analyze numbered.csv")["objects"][0]["control_points"], 5);
    job.write("typo.csv", &job.read("tape.csv").replace("6.20", "6.2O"));
    assert_says(&job.refusal("solve typo.csv -o sail.step"), "line 2");
    job.write("misread.csv", &job.read("tape.csv").replace("7.62", "7.26"));
    let refusal = job.refusal("solve misread.csv -o sail.step");
    assert_says(&refusal, "too few to tell");
    assert_says(&refusal, "B–D (7.260 m, where 7.620 m would fit)");
}

#[test]
fn sails_above_each_other_are_two_and_a_clash_is_named() {
    let lower = lines("Lower", &[[0.0, 0.0, 2.0], [8.0, 0.0, 3.0], [8.0, 6.0, 2.0], [0.0, 6.0, 3.0]]);
    for (height, clashes) in [(4.0, false), (1.5, true)] {
        let job =
            Job::new(&(lower.clone() + &lines("Upper", &[[4.0, 3.0, height], [12.0, -1.0, 5.0], [12.0, 8.0, 5.5]])));
        let report = job.report("solve in.dxf -o sails.step --sag 6%");
        assert_eq!(
            (rows(&report, "cables").len(), report["warnings"].to_string().contains("pass through each other")),
            (7, clashes)
        );
    }
}

#[test]
fn a_house_is_neither_solved_nor_cut() {
    let job = Job::new(
        &(square(4.0) + &lines("House", &[[5.0, 0.0, 0.0], [9.0, 0.0, 0.0], [9.0, 3.0, 0.0], [5.0, 3.0, 0.0]])),
    );
    job.report("solve in.dxf -o both.soapfilm --surroundings House");
    let report = job.report("pattern both.soapfilm -o panels.dxf --roll-width 5");
    assert_eq!(rows(&report, "panels").len(), 1);
    assert_near(&report["panels"][0]["area"], 16.0, EXACT);
}

#[test]
fn pounds_are_shown_and_kilonewtons_reported() {
    let job = sail();
    let force =
        number(&job.report("solve in.dxf -o forces.csv --sag 8% --force-unit lbf")["cables"][0]["greatest_force"]);
    let schedule = job.read("forces.csv");
    assert_says(&schedule, "lbf");
    assert_says(&schedule, &format!(",{}.", (force * 224.808_943).floor()));
}

//! Wind and snow, against closed forms and a separate solver.

use super::*;
use serde_json::json;

const MATERIALS: &str = "--fabric 800,600,0.3,30 --cable-stiffness 5000";
const AWNING: &str = "masts-wall-awning.soapfilm";

#[track_caller]
fn assert_balanced(report: &Value) {
    let pulls: DVec3 =
        [rows(report, "anchors"), rows(report, "edges")].concat().iter().map(|row| vector(&row["force"])).sum();
    let load = vector(&report["total_load"]);
    assert!(pulls.distance(load) <= 1e-6 * load.length(), "{pulls} against {load}");
}

#[test]
fn the_reference_cases_are_met_and_balance() {
    const SHARE: f64 = 0.005;
    let cases: Vec<Value> = serde_json::from_str(include_str!("../cases/loads.json")).unwrap();
    assert_eq!(cases.len(), 7);
    for case in cases {
        let name = format!("{}.soapfilm", case["case"].as_str().unwrap());
        let report = Job::with(&format!("tests/cases/{name}"))
            .report(&format!("load {name} -o out.csv {}", case["flags"].as_str().unwrap()));
        assert_near(&report["max_deflection"], number(&case["max_deflection"]), SHARE);
        let stresses = ["mean_warp_stress", "mean_weft_stress"];
        let larger = number(&case[stresses[0]]).max(number(&case[stresses[1]]));
        assert!(
            stresses.iter().all(|key| (number(&report[key]) - number(&case[key])).abs() <= SHARE * larger),
            "{case}"
        );
        for (cable, force) in case["cables"].as_object().unwrap() {
            assert_near(&named(&report, "cables", cable)["force"], number(force), SHARE);
        }
        for (member, forces) in case["members"].as_object().unwrap() {
            assert_near(&named(&report, "members", member)["force"], number(&forces["loaded"]), SHARE);
            assert_near(&named(&report, "members", member)["prestress"], number(&forces["prestress"]), SHARE);
        }
        for pull in rows(&case, "pulls") {
            let anchor = rows(&report, "anchors")
                .iter()
                .find(|own| vector(&own["point"]).distance(vector(&pull["point"])) < 1e-3);
            assert!(
                vector(&anchor.unwrap()["force"]).distance(vector(&pull["force"]))
                    <= SHARE * vector(&pull["force"]).length()
            );
        }
        assert_balanced(&report);
    }
}

/// For ν = 0.3, the middle rises by 0.6534 a (p a / E t)^⅓.
#[test]
fn a_round_membrane_without_prestress_is_henckys() {
    let job = Job::new(&circle("Rim", [0.0; 3], 1.0));
    job.report("solve in.dxf -o disc.soapfilm --prestress 0.0005");
    let report = job.report("load disc.soapfilm -o out.csv --fabric 1000,1000,0.3,384.615 --uplift 0.1");
    assert_near(&report["max_deflection"], 0.6534 * 1e-4_f64.cbrt(), 0.005);
    assert_balanced(&report);
}

/// Its horizontal force solves H³ − H₀ H² = w² L² EA / 24, and it sags by w L² / 8 H.
#[test]
fn a_cable_under_its_weight_is_an_elastic_parabola() {
    let (span, start, stiffness, weight) = (10.0_f64, 10.0, 5000.0, 20.0 * 9.80665e-3);
    let points = [[0.0, 0.0, 0.0], [span, 0.0, 0.0], [span, span, 0.0], [0.0, span, 0.0], [0.0, 0.0, 0.0]];
    let outline = json!({"kind": "curve", "name": "edge", "degree": 1, "knots": [0, 0, 1, 2, 3, 4, 4], "points": points, "cable": {"force": start}});
    let job = Job::new("");
    job.write(
        "in.soapfilm",
        &json!({"format": "soapfilm", "version": 2, "units": "m", "objects": [outline]}).to_string(),
    );
    job.report("solve in.soapfilm -o gauze.soapfilm --prestress 0.001");
    let report = job
        .report("load gauze.soapfilm -o out.csv --fabric 0.01,0.01,0,0.005 --cable-stiffness 5000 --self-weight 0,20");
    let mut force: f64 = start;
    for _ in 0..100 {
        force = (start * force * force + (weight * span).powi(2) * stiffness / 24.0).cbrt();
    }
    assert_near(&report["cables"][0]["force"], force, 0.005);
    assert_near(&report["max_deflection"], weight * span * span / (8.0 * force), 0.005);
}

#[test]
fn no_load_moves_nothing_on_sails_cones_cushions_and_masts() {
    let cone = square(10.0) + &circle("Ring", [0.0, 0.0, 3.0], 0.5);
    for (frame, flags) in [
        (cone, "--stress-ratio auto --sag 8%"),
        (square(5.0), "--rise 0.6 --two-layers"),
        (square(5.0), "--sag 8% --take-off 0.2"),
    ] {
        let job = Job::new(&frame);
        let solved = job.report(&format!("solve in.dxf -o form.soapfilm {flags}"));
        let loaded = job.report(&format!("load form.soapfilm -o out.csv {MATERIALS} --uplift 0"));
        assert_eq!(loaded["max_deflection"], 0.0);
        for (found, kept) in rows(&solved, "cables").iter().zip(rows(&loaded, "cables")) {
            assert_near(&kept["force"], number(&found["force"]), 0.01);
        }
        // What holds the air in is the cloth, so the frame carries the snow alone.
        let snowed = job.report(&format!("load form.soapfilm -o out.csv {MATERIALS} --snow 0.2"));
        assert!(number(&snowed["max_deflection"]) > 0.01, "{flags}");
        assert_balanced(&snowed);
    }
}

#[test]
fn results_depend_on_neither_unit_nor_place_nor_cores() {
    let corners = [[0.0, 0.0, 0.0], [5.0, 0.3, 1.5], [5.4, 4.0, 0.0], [0.0, 4.0, 1.2]];
    let figures = |scale: f64, offset: f64, unit: &str, cores: &str| {
        let job = Job::new(&lines("Edge", &corners.map(|corner| corner.map(|value| scale * value + offset))));
        job.report(&format!("solve in.dxf -o form.soapfilm --sag 8% --read-as {unit}"));
        let line = format!("load form.soapfilm -o out.csv --json {MATERIALS} --uplift 0.6");
        let mut load = Command::new(env!("CARGO_BIN_EXE_soapfilm"));
        let output = load.args(line.split(' ')).current_dir(&job.0).env("RAYON_NUM_THREADS", cores).output().unwrap();
        let report: Value = serde_json::from_slice(&output.stdout).unwrap();
        [
            number(&report["max_deflection"]) / scale,
            number(&report["mean_warp_stress"]),
            number(&report["cables"][0]["force"]),
        ]
    };
    let plain = figures(1.0, 0.0, "m", "2");
    assert_eq!(figures(1.0, 0.0, "m", "1"), plain);
    for other in [figures(1000.0, 0.0, "mm", "2"), figures(1.0 / 0.3048, 0.0, "ft", "2"), figures(1.0, 4e5, "m", "2")] {
        assert!(other.iter().zip(plain).all(|(a, b)| (a / b - 1.0).abs() < 1e-4), "{other:?} against {plain:?}");
    }
}

#[test]
fn a_combination_is_solved_as_a_whole_and_coefficients_multiply_the_wind() {
    let job = sail();
    job.report("solve in.dxf -o form.soapfilm --sag 8%");
    let deflection = |flags: &str| {
        number(&job.report(&format!("load form.soapfilm -o out.csv {MATERIALS} {flags}"))["max_deflection"])
    };
    let whole = deflection("--uplift 0.6");
    for flags in ["--uplift 0.3 --coefficient Film=2", "--uplift=-0.2 --zone 0,0,0,100,-3"] {
        assert!((deflection(flags) / whole - 1.0).abs() < 1e-6, "{flags}");
    }
    job.report(&format!(
        "load form.soapfilm -o wind.soapfilm {MATERIALS} --uplift 0.4 --case Wind --cable-strength 40"
    ));
    let report = job.report("load wind.soapfilm -o out.csv --combine Wind=1.5 --case Gale");
    assert_near(&report["max_deflection"], whole, 1e-6);
    let demand = &report["envelope"][0];
    assert_eq!(demand["greatest"], report["cables"][0]["greatest_force"]);
    assert_near(&demand["use"], number(&demand["greatest"]) * 2.0 / 40.0, 1e-9);
    assert_says(&job.read("out.csv"), "Gale");
}

#[test]
fn a_flat_roof_ponds_under_snow() {
    let report = Job::new(&square(6.0)).report(&format!("load in.dxf -o out.obj {MATERIALS} --snow 0.5"));
    assert_near(&report["ponds"][0]["depth"], number(&report["max_deflection"]), 0.01);
    assert_near(&report["total_load"][2], -18.0, 1e-6);
}

/// The awning, after a change to its list of objects.
fn awning(change: impl Fn(&mut Vec<Value>)) -> Job {
    let job = Job::with(&format!("tests/cases/{AWNING}"));
    let mut document: Value = serde_json::from_str(&job.read(AWNING)).unwrap();
    change(document["objects"].as_array_mut().unwrap());
    job.write(AWNING, &document.to_string());
    job
}

#[test]
fn supports_that_cannot_stand_are_named_and_a_post_gives_its_moment() {
    let line = format!("load {AWNING} -o out.csv {MATERIALS} --uplift 0.3");
    let drop =
        |objects: &mut Vec<Value>, end: &str| objects.retain(|own| !own["name"].as_str().unwrap().ends_with(end));
    assert_says(&awning(|objects| drop(objects, "guy 2")).refusal(&line), "the mast \"mast 2\" cannot hold");
    assert_says(&awning(|objects| drop(objects, "left guy 2")).refusal(&line), "mechanism");
    let inward = |objects: &mut Vec<Value>| {
        objects.iter_mut().find(|own| own["name"] == "left guy 2").unwrap()["points"][0] = json!([6.0, 8.5, 0.0])
    };
    assert_says(&awning(inward).refusal(&line), "would have to push");

    let post = awning(|objects| {
        drop(objects, "guy 2");
        let mast = objects.iter_mut().find(|own| own["name"] == "mast 2").unwrap().as_object_mut().unwrap();
        mast.remove("strut");
        mast.insert("post".into(), json!({}));
        mast["points"][0] = json!([3.5, 6.0, 0.0]);
    });
    let report = post.report(&line);
    let pull = vector(&named(&report, "anchors", "A3")["force"]);
    assert_near(&named(&report, "members", "mast 2")["base_moment"], 3.8 * pull.truncate().length(), 1e-9);
}

#[test]
fn a_case_without_equilibrium_says_how_far_it_came_and_writes_nothing() {
    let job = Job::new(&circle("Rim", [0.0; 3], 3.0));
    let output = job.run("load in.dxf -o out.csv --fabric 2,2,0.3,1 --uplift 60 --json");
    assert_says(&String::from_utf8_lossy(&output.stderr), "% of its load");
    assert!(output.status.code() == Some(3) && output.stdout.is_empty() && !job.0.path().join("out.csv").exists());
    assert_says(&job.refusal("load in.dxf -o out.csv --fabric 800,600,0.3,30 --uplift 500"), "1000 Pa");
}

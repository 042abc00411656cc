//! Seams as a fabricator lays them.

use super::*;

const CUT: &str = "pattern film.soapfilm -o panels.dxf --roll-width 2.5 --allowance 0.04";

#[test]
fn a_square_cone_has_four_equal_sides_that_are_numbered_in_turn() {
    let job = Job::new(&(square(10.0) + &circle("Ring", [0.0, 0.0, 3.0], 0.5)));
    job.report("solve in.dxf -o film.soapfilm --stress-ratio auto");
    let report = job.report(CUT);
    let count = rows(&report, "panels").len();
    assert_eq!((4 * report["shapes"].as_u64().unwrap() as usize, rows(&report, "seams").len()), (count, count));
    for seam in rows(&report, "seams") {
        let [first, second] = [0, 1].map(|side| {
            rows(&report, "panels").iter().position(|panel| panel["name"] == seam["panels"][side]).unwrap()
        });
        assert!([1, count - 1].contains(&first.abs_diff(second)), "{seam}");
    }
}

#[test]
fn two_equal_bays_get_equal_panels_whose_seams_meet_at_the_ridge() {
    let corners =
        [[-4.0, 0.0, 0.0], [0.0, 0.0, 2.0], [4.0, 0.0, 0.0], [4.0, 9.0, 0.0], [0.0, 9.0, 2.0], [-4.0, 9.0, 0.0]];
    let job = Job::new(&(lines("Edge", &corners) + &line("Edge", corners[1], corners[4])));
    job.report("solve in.dxf -o film.soapfilm --cable-layer Edge --sag 6%");
    let report = job.report(CUT);
    let half = rows(&report, "panels").len() / 2;
    assert!(half > 1 && report["shapes"] == half, "{}", report["shapes"]);
    let bay = |name: &Value| name.as_str().unwrap().starts_with("Film 2");
    assert_eq!(
        rows(&report, "seams").iter().filter(|seam| bay(&seam["panels"][0]) != bay(&seam["panels"][1])).count(),
        half
    );
}

#[test]
fn a_bend_a_keyhole_and_a_steep_cone_each_unfold_as_one_piece() {
    for (name, area) in [("bend", 339_269.9), ("keyhole", 865_000.0), ("cone-apex", 457_422.8)] {
        let job = Job::with(&format!("tests/cases/pattern-{name}.step"));
        let report = job.report(&format!("pattern pattern-{name}.step -o panels.dxf --roll-width 1500 --allowance 15"));
        assert_eq!(rows(&report, "panels").len(), 1, "{name}");
        assert_near(&report["panels"][0]["flat_area"], area, 2e-3);
    }
}

#[test]
fn a_hem_widens_its_own_edge_alone() {
    let job = Job::new(&lines("Edge", &[[0.0, 0.0, 0.0], [4.0, 0.0, 0.0], [4.0, 2.0, 0.0], [0.0, 2.0, 0.0]]));
    job.report("solve in.dxf -o film.soapfilm --prestress 1");
    let report = job.report(&format!("{CUT} --hem rigid,keder,0.03"));
    assert_near(&report["panels"][0]["width"], 2.06, 1e-6);
    assert_says(&job.warnings(&format!("{CUT} --hem Ridge,pocket,0.1")), "changes nothing");
}

#[test]
fn the_drawing_of_a_membrane_has_its_surface_and_seams_and_reads_back_as_its_frame() {
    let job = sail();
    let solved = job.report("solve in.dxf -o sail.dxf --prestress 1");
    assert!(["MEMBRANE_SURFACE", "MEMBRANE_SEAMS"].iter().all(|layer| job.read("sail.dxf").contains(layer)));
    assert!(rows(&job.report("analyze sail.dxf"), "objects").iter().all(|object| object["kind"] == "curve"));
    let report = job.report("report in.dxf -o job.pdf --roll-width 2");
    assert!(job.read("job.pdf").starts_with("%PDF") && number(&report["roll_length"]) > 0.5 * number(&solved["area"]));
}

#[test]
fn a_keder_parts_two_bays_and_any_other_finish_of_their_seam_is_named() {
    let corners =
        [[-2.0, 0.0, 0.0], [0.0, 0.0, 1.0], [2.0, 0.0, 0.0], [2.0, 2.0, 0.0], [0.0, 2.0, 1.0], [-2.0, 2.0, 0.0]];
    let job = Job::new(&(lines("Edge", &corners) + &line("Ridge", corners[1], corners[4])));
    let warnings = job.warnings("solve in.dxf -o film.soapfilm --prestress 1 --take-off 0.1");
    assert_says(&warnings, "the take-off changes nothing");
    assert_eq!(rows(&job.report(CUT), "seams").len(), 1);
    assert_eq!(rows(&job.report(&format!("{CUT} --hem Ridge,keder,0.03")), "seams").len(), 0);
    assert_says(&job.warnings(&format!("{CUT} --hem Ridge,pocket,0.1")), "only a keder parts them");
}

#[test]
fn a_report_names_a_crossed_warp_and_overloaded_cloth() {
    let job = sail();
    job.report("load in.dxf -o wind.soapfilm --fabric 800,600,0.3,30 --uplift 0.5 --warp 0,1,0 --fabric-strength 5,5");
    for (warp, is_crossed) in [("1,0,0", true), ("0,1,0", false)] {
        let warnings = job.warnings(&format!("report wind.soapfilm -o job.pdf --roll-width 2 --warp {warp}"));
        assert_eq!(warnings.contains("the panels have it along"), is_crossed, "{warnings}");
        assert_says(&warnings, "the cloth is overloaded");
    }
}

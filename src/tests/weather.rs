//! Tents, cushions, tape surveys, masts and load cases in the window.

use super::user::User;
use super::*;
use crate::model::document::RecipeState;
use eframe::egui::{Key, Modifiers};
use glam::dvec3;

fn with_new(template: &str, values: &[(&str, &str)]) -> User {
    let mut user = User::new();
    user.key(Modifiers::COMMAND, Key::N);
    user.command(template);
    for (field, text) in values {
        user.fill(field, text);
    }
    user.click("Create");
    user
}

#[test]
fn the_commonest_tent_finds_its_ratio() {
    let user = with_new(
        "Conic Tent",
        &[("Base radius value", "7.07"), ("Ring radius value", "0.5"), ("Height value", "3"), ("Anchors value", "4")],
    );
    let found = user.editor().document().loads().found.unwrap();
    assert!(found.ratio > 3.0 && found.ring_stress > 1.5, "{found:?}");
}

#[test]
fn a_film_that_fails_stays_and_takes_other_settings() {
    let mut user = with_new("Catenoid", &[("Height value", "5")]);
    let film = |user: &User| user.editor().document().objects[0].film().unwrap().clone();
    assert!(matches!(film(&user).state, RecipeState::Failed(reason) if reason.contains("too far apart")));
    assert!(formats::write(user.editor().document(), "step", None, &mut Vec::new()).is_err());
    user.click("Forces");
    user.fill("Stress ratio value", "auto");
    assert!(film(&user).is_solved());
}

#[test]
fn both_layers_of_a_cushion_follow_its_pressure() {
    let mut user = with_new("Cushion", &[]);
    let cushion = |user: &User| user.editor().document().loads().cushion.unwrap();
    let one = cushion(&user);
    assert_near(one.rise, 0.8, 1e-3, "the rise");
    user.click("Two layers");
    assert_near(cushion(&user).volume, 2.0 * one.volume, 1e-3, "two layers");
    user.click_point(dvec3(0.5, -0.4, 0.76));
    user.fill("Pressure value", "300");
    let mut layers =
        user.editor().document().objects.iter().filter_map(|object| object.film()?.loads.as_ref()?.cushion);
    assert!(layers.clone().count() == 2 && layers.all(|layer| layer.pressure == 300.0));
}

#[test]
fn a_sail_is_typed_in_from_the_tape_and_keeps_its_names() {
    let heights = [("Height 1", "2,4"), ("Height 2", "3.6"), ("Height 3", "2.3"), ("Height 4", "3400 mm")];
    let sides = [("Side 1", "6.2"), ("Side 2", "4.85"), ("Side 3", "5.6"), ("Side 4", "5.1")];
    let mut user = with_new(
        "Sail from a Tape",
        &[&heights[..], &sides, &[("Diagonal 1-3", "7.45"), ("Diagonal 2-4", "7.62")]].concat(),
    );
    user.click("Forces");
    user.fill("Name of anchor B", "Oak");
    user.fill("Take-off value", "250 mm");
    let loads = user.editor().document().loads();
    assert_eq!(loads.cables[0].anchors, ["A", "Oak"]);
    assert_near(loads.anchors()[0].point.distance(loads.anchors()[1].point), 6.2, 1e-4, "a side");
    assert_near(loads.links[0][0].distance(loads.links[0][1]), 0.25, 1e-5, "a take-off");
}

#[test]
fn a_load_case_follows_edits_and_paint_undoes_and_is_saved_with_its_masts() {
    let mut user = with_new("Hypar Sail", &[]);
    user.command("Masts All Round");
    user.command("Add Wind Case");
    let deflection = |user: &User| user.editor().tasks.loading.result().unwrap().max_deflection;
    let plain = deflection(&user);

    let corner = dvec3(3.0, -2.0, 3.5);
    user.drag(corner, corner + 0.3 * DVec3::Z);
    assert!(
        deflection(&user) != plain
            && user.editor().tasks.loading.result().unwrap().members.iter().all(|own| own.force != 0.0)
    );
    user.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(deflection(&user), plain);

    user.command("Paint Wind Zones");
    user.drag(dvec3(-1.0, 0.0, 2.75), dvec3(1.0, 0.0, 2.75));
    assert!(deflection(&user) > 1.02 * plain);
    user.key(Modifiers::NONE, Key::Escape);
    user.click("+ Combination");
    user.click("Wind");
    user.fill("Case name", "Gale");
    let document = user.editor().document().clone();
    assert_eq!(document.weather.as_ref().unwrap().cases[1].parts, [("Gale".to_string(), 1.5)]);
    let reopened = read(written(&document, "soapfilm")).unwrap();
    assert!(
        reopened.warnings.is_empty()
            && reopened.document.weather == document.weather
            && reopened.document.members() == document.members()
    );

    user.command("Export Loads");
    assert!(std::fs::read_to_string(user.enter_path("loads.csv")).unwrap().contains("envelope"));
    user.click("Delete");
    assert!(user.editor().document().weather.as_ref().unwrap().cases.is_empty());
}

#[test]
fn hiding_a_sail_changes_no_name_of_another() {
    let mut user = with_new("Ridge and Valley", &[("Bays value", "2")]);
    let names = |user: &User| {
        user.editor().document().loads().anchors().into_iter().map(|own| (own.name, own.point)).collect::<Vec<_>>()
    };
    let all = names(&user);
    let first = user.editor().document().objects.iter().find(|object| object.film().is_some()).unwrap().id;
    crate::app::editor::edits::set_hidden(&mut user.harness.state_mut().editor.state, &[first], true);
    let rest = names(&user);
    assert!(rest.len() == 4 && rest.iter().all(|own| all.contains(own)), "{rest:?} of {all:?}");
}

/// A taped sail with take-offs, hems, a guyed mast, a post, two load cases, a colour and a site.
#[test]
fn the_version_3_fixture_of_a_membrane_opens_whole() {
    let Opened { document, warnings, .. } = formats::open(path("tests/fixtures/version-3-membrane.soapfilm")).unwrap();
    assert!(warnings.is_empty() && !document.has_pending_recipe());
    let loads = document.loads();
    assert!(loads.links.len() == 4 && loads.cables[0].anchors == ["A", "B"] && document.members().len() == 4);
    assert!(document.pattern_options().hems.len() == 1 && document.weather.as_ref().unwrap().cases.len() == 2);
    assert!(
        document.aids.sun.unwrap().date.ordinal() == 355
            && document.objects[0].marks.look.colour == Some([226, 204, 160])
    );
    let loaded = crate::model::recipes::Loaded::of(&document, &crate::Monitor::default()).unwrap().unwrap();
    assert!(loaded.remarks().is_empty() && loaded.analysis.prestress[3].moment.is_some());
}

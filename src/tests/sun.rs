//! The sun's position against a separate program, and shade against closed forms.

use super::*;
use crate::Monitor;
use crate::solve::sun::{Area, Date, Day, HoursMap, Sun, Triangles, casters_of, parse_time};
use glam::{DVec2, dvec2, dvec3};
use std::f64::consts::PI;
use std::sync::Arc;

fn square(half: f64) -> Area {
    let outline = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(|corner| half * DVec2::from(corner));
    Area { name: "Patio".into(), outline: outline.into(), level: 0.0 }
}

fn roof(half: f64, height: f64) -> Triangles {
    let corners: Vec<DVec3> = square(half).outline.iter().map(|corner| corner.extend(height)).collect();
    Arc::new(vec![[corners[0], corners[1], corners[2]], [corners[0], corners[2], corners[3]]])
}

#[test]
fn the_sun_is_within_a_fiftieth_of_a_degree_of_the_reference() {
    let table = std::fs::read_to_string(path("tests/cases/sun.csv")).unwrap();
    let rows: Vec<Vec<&str>> =
        table.lines().filter(|line| !line.starts_with('#')).map(|line| line.split(',').collect()).collect();
    assert_eq!(rows.len(), 60);
    for row in rows {
        let [latitude, longitude, utc_offset, azimuth, elevation] =
            [0, 1, 2, 5, 6].map(|column| row[column].parse::<f64>().unwrap());
        let sun = Sun {
            latitude,
            longitude,
            utc_offset,
            north: 0.0,
            date: row[3].parse().unwrap(),
            time: parse_time(row[4]).unwrap(),
        };
        let [azimuth, elevation] = [azimuth, elevation].map(f64::to_radians);
        let wanted = dvec3(azimuth.sin() * elevation.cos(), azimuth.cos() * elevation.cos(), elevation.sin());
        let miss = sun.direction().unwrap().angle_between(wanted).to_degrees();
        assert!(miss < 0.02 && sun.doubt().is_none(), "{row:?}: {miss}°");
    }
}

#[test]
fn north_turns_the_sun_and_a_wrong_sign_is_doubted() {
    let (plain, turned) =
        (Sun::default().direction().unwrap(), Sun { north: 90.0, ..Sun::default() }.direction().unwrap());
    assert!(turned.distance(dvec3(plain.y, -plain.x, plain.z)) < 1e-12);
    assert!(Sun { longitude: 74.0, utc_offset: -4.0, ..Sun::default() }.doubt().is_some());
}

#[test]
fn dates_and_times_are_read_as_people_write_them() {
    for ordinal in 1..=366 {
        let date = "2028-01-01".parse::<Date>().unwrap().with_ordinal(ordinal);
        assert_eq!(date.to_string().parse(), Ok(date));
    }
    assert!(
        ["2027-02-29", "2027-13-01", "2100-01-01", "21-06-2027", ""].iter().all(|text| text.parse::<Date>().is_err())
    );
    let read = |text: &str| parse_time(text).ok();
    assert_eq!(["14:30", "2:30 PM", "14,5", "noon", "12 am"].map(read), [14.5, 14.5, 14.5, 12.0, 0.0].map(Some));
    assert_eq!(["25", "12:60", "13 pm", "-1", "nan"].map(read), [None; 5]);
}

#[test]
fn the_shaded_share_is_within_half_a_percent_of_closed_forms() {
    let mut random = fastrand::Rng::with_seed(2);
    let ball = surface("sphere");
    let (centre, radius) = (ball.bounds().centre(), (crate::area(&ball) / (4.0 * PI)).sqrt());
    let ball = casters_of(&ball.mapped(|point| (point - centre) / radius + 1.5 * DVec3::Z), 2e-3);
    for _ in 0..20 {
        let slant = 3.0 * dvec2(random.f64() - 0.5, random.f64() - 0.5);
        let sun = slant.extend(1.0).normalize();
        // A level roof's shadow is its own shape, shifted.
        let overlap = (4.0 - 2.5 * slant.abs()).max(DVec2::ZERO).element_product() / 16.0;
        assert!((square(2.0).shares(&[sun], &[roof(2.0, 2.5)])[0] - overlap).abs() < 5e-3, "{slant}");
        // A ball's is an ellipse.
        let share = square(5.0).shares(&[sun], std::slice::from_ref(&ball))[0];
        assert_near(100.0 * share, PI / sun.z, 5e-3, "the ellipse");
    }
}

#[test]
fn what_lies_in_or_under_an_area_does_not_shade_it() {
    assert_eq!(square(1.0).shares(&[DVec3::Z], &[roof(3.0, 0.0), roof(3.0, -1.0)]), [0.0]);
}

#[test]
fn a_roof_on_the_equator_shades_its_middle_for_six_hours_at_the_equinox() {
    // The sun passes overhead at 15° an hour, and the roof covers 45° to each side.
    let day = Day::of(&Sun {
        latitude: 0.0,
        longitude: 0.0,
        utc_offset: 0.0,
        date: "2027-03-20".parse().unwrap(),
        ..Sun::default()
    });
    let map = day.map([DVec2::splat(-0.01), DVec2::splat(0.01)], 0.0, &[roof(3.0, 3.0)], &Monitor::default()).unwrap();
    assert!((day.daylight() - 12.0).abs() <= Day::STEP + 1e-9);
    assert!((map.hours[HoursMap::SIDE.pow(2) / 2] - 6.0).abs() <= Day::STEP + 1e-9);
}

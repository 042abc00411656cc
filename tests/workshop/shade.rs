//! `soapfilm shade`.

use super::{Job, circle, lines};

/// A level roof 4 m square and 3 m high, over a round patio.
fn roof() -> Job {
    let corners = [[-2.0, -2.0, 3.0], [2.0, -2.0, 3.0], [2.0, 2.0, 3.0], [-2.0, 2.0, 3.0]];
    let job = Job::new(&(lines("Edge", &corners) + &circle("Patio", [0.0; 3], 1.0)));
    job.report("solve in.dxf --surroundings Patio -o roof.soapfilm");
    job
}

#[test]
fn a_patio_is_shaded_under_a_high_sun_and_not_under_a_low_one() {
    let job = roof();
    let at = |time: &str| {
        job.report(&format!("shade roof.soapfilm --place 0,0 --utc-offset 0 --date 2027-03-20 --time {time}"))
    };
    let noon = &at("12:07")["shade"];
    assert!(noon["elevation"].as_f64().unwrap() > 89.0 && noon["areas"].as_array().unwrap().len() == 1, "{noon}");
    assert_eq!(noon["areas"][0]["shaded_share"], 1.0);
    assert_eq!(at("16:00")["shade"]["areas"][0]["shaded_share"], 0.0);
    let night = at("22:00");
    assert!(night["shade"]["areas"][0]["shaded_share"].is_null() && night["warnings"].to_string().contains("is down"));
}

#[test]
fn a_missing_or_doubtful_place_is_told() {
    let job = roof();
    assert!(job.refusal("shade roof.soapfilm").contains("give --place"));
    assert!(job.refusal("shade roof.soapfilm --place 151,-33 --utc-offset 10").contains("latitude is 151"));
    assert!(job.warnings("shade roof.soapfilm --place 40.7,74 --utc-offset -4").contains("west is negative"));
}

//! The sun's place in the sky, by Meeus's short series: its mean longitude, the equation of centre, and the sidereal time.

use super::{Date, PLACES};
use glam::{DQuat, DVec3, dvec3};
use serde::{Deserialize, Serialize};

/// Under this elevation, in degrees, even the sun's upper rim has set, and there is no refraction to speak of.
const LOWEST_REFRACTED: f64 = -0.8334;

/// A place, how the model lies there, and a time. Angles are in degrees.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sun {
    /// North is positive.
    pub latitude: f64,
    /// East is positive.
    pub longitude: f64,
    /// The hours by which the clocks there are ahead of UTC, summer time included.
    pub utc_offset: f64,
    /// How far true north lies clockwise from the model's +Y, as seen from above.
    pub north: f64,
    pub date: Date,
    /// By the clocks there, in hours since midnight.
    pub time: f64,
}

/// Noon at midsummer in Lisbon.
impl Default for Sun {
    fn default() -> Self {
        Self { latitude: 38.72, longitude: -9.14, utc_offset: 1.0, north: 0.0, date: Date::MIDSUMMER, time: 12.0 }
    }
}

impl Sun {
    pub fn fault(&self) -> Option<String> {
        let limits = [
            ("latitude", self.latitude, -90.0, 90.0),
            ("longitude", self.longitude, -180.0, 180.0),
            ("offset from UTC", self.utc_offset, -12.0, 14.0),
            ("angle of north", self.north, -360.0, 360.0),
            ("time", self.time, 0.0, 24.0),
        ];
        let (name, value, least, most) = limits.into_iter().find(|own| !(own.2..=own.3).contains(&own.1))?;
        Some(format!("the {name} is {value}, but it must lie between {least} and {most}"))
    }

    /// A warning if the clocks are so far from the sun that a sign is likely to be wrong.
    pub fn doubt(&self) -> Option<String> {
        /// In hours. Only the far west of China comes near it.
        const FARTHEST_CLOCK: f64 = 3.2;
        let ahead = (self.utc_offset - self.longitude / 15.0 + 12.0).rem_euclid(24.0) - 12.0;
        (ahead.abs() > FARTHEST_CLOCK).then(|| {
            format!(
                "with this longitude and this offset from UTC, the clocks are {:.0} hours off the sun; west is negative in both",
                ahead.abs()
            )
        })
    }

    pub fn place_name(&self) -> Option<&'static str> {
        PLACES.iter().find(|(_, place)| place[..2] == [self.latitude, self.longitude]).map(|(name, _)| *name)
    }

    pub fn describe_place(&self) -> String {
        let [side, half] = [if self.latitude < 0.0 { "S" } else { "N" }, if self.longitude < 0.0 { "W" } else { "E" }];
        let coordinates = format!("{:.2}° {side}, {:.2}° {half}", self.latitude.abs(), self.longitude.abs());
        self.place_name().map_or(coordinates, String::from)
    }

    pub fn at(self, time: f64) -> Self {
        Self { time, ..self }
    }

    /// The azimuth, clockwise from north, and the elevation as the air makes it appear.
    pub fn angles(&self) -> [f64; 2] {
        let days = self.date.days_since_2000() + (self.time - self.utc_offset - 12.0) / 24.0;
        let centuries = days / 36525.0;
        let anomaly = (357.52911 + 35999.05029 * centuries).to_radians();
        let equation_of_centre = (1.914602 - 0.004817 * centuries) * anomaly.sin()
            + 0.019993 * (2.0 * anomaly).sin()
            + 0.000289 * (3.0 * anomaly).sin();
        let aberration = -0.00569;
        let ecliptic_longitude = 280.46646 + 36000.76983 * centuries + equation_of_centre + aberration;
        let obliquity = 23.439291 - 0.0130042 * centuries;
        let sidereal_angle = 280.46061837 + 360.98564736629 * days + self.longitude;

        // From the ecliptic to the equator, to the local meridian, and to the horizon.
        let rotation = DQuat::from_rotation_y(self.latitude.to_radians())
            * DQuat::from_rotation_z(-sidereal_angle.to_radians())
            * DQuat::from_rotation_x(obliquity.to_radians())
            * DQuat::from_rotation_z(ecliptic_longitude.to_radians());
        let [up, east, north] = (rotation * DVec3::X).to_array();
        let mut elevation = up.atan2(east.hypot(north)).to_degrees();
        if elevation > LOWEST_REFRACTED {
            // This is Sæmundsson's formula, which gives minutes of arc.
            elevation += 1.02 / (elevation + 10.3 / (elevation + 5.11)).to_radians().tan() / 60.0;
        }
        [east.atan2(north).to_degrees().rem_euclid(360.0), elevation]
    }

    /// The level unit vector of the model that points to this azimuth.
    pub fn bearing(&self, azimuth: f64) -> DVec3 {
        let (sin, cos) = (azimuth + self.north).to_radians().sin_cos();
        dvec3(sin, cos, 0.0)
    }

    /// The unit vector of the model that points to the sun, while that is up.
    pub fn direction(&self) -> Option<DVec3> {
        let [azimuth, elevation] = self.angles();
        let (sin, cos) = elevation.to_radians().sin_cos();
        (elevation > 0.0).then(|| cos * self.bearing(azimuth) + sin * DVec3::Z)
    }
}

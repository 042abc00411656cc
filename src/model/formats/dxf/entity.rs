//! A DXF file is a list of entities, each a list of groups: a numeric code and a value.

use crate::geometry::spline::GeometryError;
use crate::model::formats::{Fault, words};
use glam::{DAffine3, DVec3};

/// Why an entity gives no shape.
pub enum Flaw {
    /// Its numbers describe none. The rest of the drawing is still good.
    Degenerate(String),
    /// The file is damaged, or passes a limit.
    Fatal(Fault),
}

impl From<GeometryError> for Flaw {
    fn from(error: GeometryError) -> Self {
        Self::Degenerate(error.0)
    }
}

impl From<Fault> for Flaw {
    fn from(fault: Fault) -> Self {
        Self::Fatal(fault)
    }
}

/// A group of code 0 and the groups that follow it.
pub struct Entity<'a> {
    pub kind: &'a str,
    pub line: usize,
    pub groups: Vec<(i16, &'a str)>,
}

impl<'a> Entity<'a> {
    /// The groups before a marker. Those of a subclass that follows may use the same codes.
    pub fn before(&self, marker: (i16, &str)) -> Self {
        Self { groups: self.groups.iter().copied().take_while(|group| *group != marker).collect(), ..*self }
    }

    /// The groups after a marker, or all if it is missing.
    pub fn after(&self, marker: (i16, &str)) -> Self {
        let start = self.groups.iter().position(|group| *group == marker).map_or(0, |index| index + 1);
        Self { groups: self.groups[start..].to_vec(), ..*self }
    }

    /// The run of groups with these `codes` that follows the group which counts them.
    pub fn list_after(&self, count_code: i16, codes: &[i16]) -> Self {
        let rest = self.groups.iter().copied().skip_while(|group| group.0 != count_code).skip(1);
        Self { groups: rest.take_while(|group| codes.contains(&group.0)).collect(), ..*self }
    }

    pub fn text(&self, code: i16) -> Option<&'a str> {
        self.groups.iter().find(|group| group.0 == code).map(|group| group.1)
    }

    pub fn number(&self, code: i16, default: f64) -> Result<f64, Fault> {
        self.text(code).map_or(Ok(default), words::number)
    }

    pub fn numbers(&self, code: i16) -> Result<Vec<f64>, Fault> {
        self.groups.iter().filter(|group| group.0 == code).map(|group| words::number(group.1)).collect()
    }

    pub fn has_flag(&self, bits: usize) -> Result<bool, Fault> {
        Ok(words::whole(self.number(70, 0.0)?)? & bits != 0)
    }

    /// Every point whose x has this code.
    pub fn points(&self, code: i16) -> Result<Vec<DVec3>, Fault> {
        let mut points = Vec::new();
        for &(own, value) in &self.groups {
            points.extend((own == code).then_some(DVec3::ZERO));
            if let Some((axis, point)) =
                [code, code + 10, code + 20].iter().position(|&wanted| wanted == own).zip(points.last_mut())
            {
                point[axis] = words::number(value)?;
            }
        }
        Ok(points)
    }

    pub fn point(&self, code: i16) -> Result<DVec3, Fault> {
        Ok(self.points(code)?.first().copied().unwrap_or_default())
    }

    /// The plane that a flat entity's coordinates lie in, by the arbitrary axis algorithm.
    pub fn plane(&self) -> Result<DAffine3, Fault> {
        let z = self.point(210)?.try_normalize().unwrap_or(DVec3::Z);
        let x = if z.x.abs().max(z.y.abs()) < 1.0 / 64.0 { DVec3::Y } else { DVec3::Z }.cross(z).normalize();
        Ok(DAffine3::from_cols(x, z.cross(x), z, DVec3::ZERO))
    }
}

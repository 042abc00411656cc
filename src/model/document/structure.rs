//! What a document hands to the analysis of loads, and the masts and guys that it holds.

use super::{Document, Geometry, Object};
use crate::geometry::surface::Curve;
use crate::solve::film::{Anchor, Loads};
use crate::solve::loads::{Bay, Border, Hold, Member, MemberForce, Structure, SupportKind, guyed_mast, prestress_of};
use glam::DVec3;

use crate::solve::optimise::SolveFault;

/// An anchor that stands lower than this share of the model's size is on the ground, and needs no mast.
const LEAST_HEIGHT: f64 = 0.02;

impl Document {
    pub(crate) fn metres_per_unit(&self) -> f64 {
        self.units.millimetres() / 1000.0
    }

    /// The visible struts, guys and posts.
    pub(crate) fn members(&self) -> Vec<Member> {
        let member = |object: &Object| {
            let ends = object.curve().map(Curve::ends).filter(|ends| ends[0] != ends[1])?;
            Some(Member { name: object.name.clone(), ends, support: object.marks.support? })
        };
        self.visible().filter_map(member).collect()
    }

    /// Of each of [`Self::members`], with warnings.
    pub(crate) fn member_prestress(&self, loads: &Loads) -> Result<(Vec<MemberForce>, Vec<String>), SolveFault> {
        prestress_of(&self.members(), loads, self.metres_per_unit())
    }

    /// Gives each film that has no forces yet the usual prestress, which makes it pending.
    pub(crate) fn state_prestress(&mut self) {
        for object in self.objects.iter_mut().filter(|object| !object.hidden) {
            if let Some(film) = object.film_mut().filter(|film| !film.is_membrane()) {
                film.options.prestress = Some(film.options.fabric().prestress);
                object.outdate_film();
            }
        }
    }

    /// The visible membranes, which must be solved.
    pub(crate) fn structure(&self) -> Result<Structure, SolveFault> {
        let (loads, unit) = (self.loads(), self.metres_per_unit());
        let (mut bays, mut borders) = (Vec::new(), Vec::<Border>::new());
        for object in self.visible().filter(|object| !object.marks.is_surroundings) {
            let Some((film, surface)) = object.film().zip(object.surface()) else { continue };
            let unsolved =
                || SolveFault::Unattainable(format!("{:?} has no found form to load; solve it first", object.name));
            let own = film.loads.as_ref().filter(|_| film.is_solved()).ok_or_else(unsolved)?;
            let mut rim = Vec::new();
            for cable in &own.cables {
                let hold = Hold::Cable(
                    loads
                        .cables
                        .iter()
                        .position(|other| other.curve.points() == cable.curve.points())
                        .ok_or_else(unsolved)?,
                );
                let known = borders.iter().position(|border| border.hold == hold);
                rim.push(known.unwrap_or(borders.len()));
                borders.extend(known.is_none().then(|| Border { curve: cable.curve.clone(), hold }));
            }
            for (curve, edge) in film.rigid_edges().into_iter().zip(&own.edges) {
                rim.push(borders.len());
                borders.push(Border {
                    curve,
                    hold: Hold::Rigid(loads.edges.iter().position(|other| other.is_on(edge)).ok_or_else(unsolved)?),
                });
            }
            let fabric = film.fabric();
            let stated = 2.0 * fabric.prestress * film.options.mean_curvature / unit;
            if stated != 0.0 && fabric.ratio != 1.0 {
                return Err(SolveFault::Unsuitable(format!(
                    "{:?} has both a mean curvature and a stress ratio, which no air pressure holds; take one away",
                    object.name
                )));
            }
            let pressure = own.cushion.map_or(stated, |cushion| cushion.pressure / 1000.0)
                * if film.is_lower { -1.0 } else { 1.0 };
            bays.push(Bay {
                name: object.name.clone(),
                surface: surface.clone(),
                fabric,
                pressure,
                is_lower: film.is_lower,
                rim,
            });
        }
        if bays.is_empty() {
            return Err(SolveFault::Unsuitable("there is no film to load; span a frame first".into()));
        }
        let usual_warp = self.pattern_options().warp.map_or(DVec3::X, DVec3::from);
        Ok(Structure { bays, borders, loads, members: self.members(), unit, usual_warp })
    }

    /// The height of the ground: that of the supports' feet, or else zero, unless the model lies far from that.
    pub(crate) fn ground(&self) -> f64 {
        let bounds = self.bounds();
        let feet = self.members().into_iter().flat_map(|member| member.ends).map(|end| end.z).reduce(f64::min);
        feet.unwrap_or(if (0.0..bounds.diagonal()).contains(&bounds.min.z) { 0.0 } else { bounds.min.z })
    }

    /// Whether an anchor stands above the ground, and has no support yet.
    pub(crate) fn lacks_support(&self, anchor: &Anchor) -> bool {
        let reach = LEAST_HEIGHT * self.bounds().diagonal();
        anchor.point.z - self.ground() > reach
            && self.members().iter().flat_map(|member| member.ends).all(|end| end.distance(anchor.point) > reach)
    }

    /// Stands a fixed post under an anchor, or else a pinned mast with two guys.
    pub(crate) fn add_support(&mut self, anchor: &Anchor, is_post: bool) {
        let ground = self.ground();
        let [mast, left, right] = guyed_mast(anchor, ground);
        let members = match is_post {
            true => vec![("Post", SupportKind::Post, anchor.point.with_z(ground))],
            false => vec![
                ("Mast", SupportKind::Strut, mast),
                ("Left guy", SupportKind::Guy, left),
                ("Right guy", SupportKind::Guy, right),
            ],
        };
        for (noun, kind, foot) in members {
            let line = Geometry::Curve(Curve::line([foot, anchor.point], [0.0, 1.0]));
            let mut object = Object::new(self.unused_name(&format!("{noun} {}", anchor.name)), line);
            object.marks.support = Some(kind.into());
            object.layer = Some("Supports".into());
            self.objects.push(object);
        }
    }
}

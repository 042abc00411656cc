//! Turns the faces that a reader has found into objects. A face that cannot be built is named, and the rest come in.

use super::Fault;
use super::import::Import;
use super::solids::enclosed_volume;
use super::voids::gather_solids;
use crate::geometry::brep::{FacePlan, build_faces, orient_shells, share_edges};
use crate::geometry::surface::{Surface, Trim};
use crate::model::document::{Geometry, Part};
use glam::DAffine3;

/// Building a face costs about as much as visiting this many entities.
const COST_OF_A_FACE: usize = 10;

/// The faces of one body, or all those that belong to none.
#[derive(Default)]
pub struct FoundFaces {
    plans: Vec<FacePlan>,
    /// For each plan: what it is called, and its place in the file.
    labels: Vec<(Label, String)>,
    /// Whether the file leaves unsaid which edges are shared.
    pub needs_sewing: bool,
}

#[derive(Clone)]
struct Label {
    name: String,
    is_hidden: bool,
}

/// Built faces with their labels, shell by shell.
pub struct Body(Vec<Vec<(Label, Surface)>>);

impl FoundFaces {
    pub fn push(
        &mut self,
        name: &str,
        place: String,
        plan: Result<FacePlan, Fault>,
        import: &mut Import,
    ) -> Result<(), Fault> {
        import.spend(COST_OF_A_FACE)?;
        match plan {
            Ok(plan) => {
                self.plans.push(plan);
                self.labels.push((Label { name: name.into(), is_hidden: import.is_hiding }, place));
            }
            Err(fault) => import.skip_face(name, &place, fault),
        }
        Ok(())
    }

    pub fn build(mut self, import: &mut Import) -> Body {
        if let [only] = &self.plans[..]
            && let Some(surface) = only.whole_spline()
        {
            return Body(vec![vec![(self.labels.remove(0).0, surface)]]);
        }
        if self.needs_sewing {
            share_edges(&mut self.plans);
        }
        let mut faces = Vec::new();
        let mut notes = Vec::new();
        for ((built, plan), (label, place)) in build_faces(&self.plans).into_iter().zip(&self.plans).zip(self.labels) {
            match built {
                Ok(face) => {
                    faces.push(face);
                    notes.push((label, plan.carrier.may_be_cropped()));
                }
                Err(error) => import.skip_face(&label.name, &place, error.into()),
            }
        }
        let mut joined = orient_shells(&mut faces);
        if self.needs_sewing {
            gather_solids(&mut faces, &mut joined);
        }
        let mut shells = Vec::new();
        for members in joined {
            let mut shell: Vec<(Label, Surface)> =
                members.iter().map(|&face| (notes[face].0.clone(), faces[face].clone())).collect();
            // A whole spline with no neighbour is a plain surface. An analytic one keeps its loops, to go out as it
            // came, and so does one that the file makes a solid of.
            if let [(_, alone)] = &mut shell[..]
                && alone.loops().is_some_and(Trim::is_whole)
                && !notes[members[0]].1
                && (self.needs_sewing || enclosed_volume(std::slice::from_ref(alone)) == 0.0)
            {
                *alone = alone.untrimmed();
            }
            shells.push(shell);
        }
        Body(shells)
    }

    /// Adds one face that has no neighbours.
    pub fn add_single(
        name: &str,
        place: String,
        plan: Result<FacePlan, Fault>,
        import: &mut Import,
    ) -> Result<(), Fault> {
        let mut found = Self { needs_sewing: true, ..Self::default() };
        found.push(name, place, plan, import)?;
        found.build(import).add_as_shells(DAffine3::IDENTITY, import)
    }
}

impl Body {
    /// As one part, unless it is a single face.
    pub fn add_as_part(&self, name: &str, placement: DAffine3, import: &mut Import) -> Result<(), Fault> {
        add_part(&self.0.concat(), name, placement, import)
    }

    /// Each shell as a part of its own, named after its first face.
    pub fn add_as_shells(&self, placement: DAffine3, import: &mut Import) -> Result<(), Fault> {
        self.0.iter().try_for_each(|shell| add_part(shell, &shell[0].0.name, placement, import))
    }
}

fn add_part(faces: &[(Label, Surface)], name: &str, placement: DAffine3, import: &mut Import) -> Result<(), Fault> {
    let part = (faces.len() > 1).then(|| Part::new(&import.part_name(name)));
    for (label, face) in faces {
        // A mirror turns a face inside out.
        let face = if placement.matrix3.determinant() < 0.0 { face.transposed() } else { face.clone() };
        let was_hiding = import.hide_if(label.is_hidden);
        import.add_to_part(&label.name, Geometry::Surface(face), placement, part.clone())?;
        import.is_hiding = was_hiding;
    }
    Ok(())
}

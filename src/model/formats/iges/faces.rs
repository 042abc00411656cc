//! IGES's three kinds of face: trimmed (144), bounded (143), and those of solid models (510).

use super::records::{Entity, Parameters};
use super::surfaces::BaseSurface;
use super::walker::Walker;
use crate::geometry::brep::{Carrier, EdgeUse, FacePlan, LoopPlan};
use crate::geometry::math::Bounds;
use crate::geometry::surface::Curve;
use crate::model::formats::Fault;
use glam::DAffine3;
use std::collections::HashMap;

/// A loop's two forms are compared on so many curves, at these shares of each, which avoid the likely places of corners.
const COMPARED_CURVES: usize = 8;
const COMPARED_SHARES: [f64; 4] = [0.13, 0.37, 0.62, 0.88];
/// Within the first share of the loop's size they agree. Beyond the second, the writer has other parameters for the surface.
const AGREEMENT: f64 = 2e-3;
const OTHER_PARAMETERS: f64 = 0.1;

/// The edges of one solid model that have been read, by their list and their number in it.
pub type KnownEdges = HashMap<[usize; 2], Vec<EdgeUse>>;

/// A loop as the file gives it: in space, in the surface's parameters, or both.
#[derive(Default)]
struct GivenLoop {
    space: LoopPlan,
    planes: Vec<Curve>,
    /// Whether the curves in the parameters count, should the two disagree.
    prefers_planes: bool,
}

impl Walker<'_> {
    /// A face, or a surface that stands for one. What is left of `values` are its properties.
    pub fn face(
        &mut self,
        entity: &Entity,
        values: &mut Parameters,
        placement: DAffine3,
        edges: &mut KnownEdges,
        depth: usize,
    ) -> Result<FacePlan, Fault> {
        let (base, pointers, has_outer) = match entity.kind {
            143 => {
                let [_, base] = values.wholes()?;
                (self.surface(base, placement, depth)?, values.counted()?, true)
            }
            144 => {
                let [base, _, holes, outer] = values.wholes()?;
                let pointers = [outer].into_iter().filter(|&outer| outer > 0).chain(values.list(holes)?).collect();
                (self.surface(base, placement, depth)?, pointers, outer > 0)
            }
            510 => {
                let [base, count, _] = values.wholes()?;
                (self.surface(base, placement, depth)?, values.list(count)?, true)
            }
            _ => {
                let base = self.own_surface(entity, values, placement, depth)?;
                let outline = if entity.kind == 108 { values.list(1)? } else { Vec::new() };
                (base, outline.into_iter().filter(|&pointer| pointer > 0).collect(), true)
            }
        };

        let mut loops = Vec::new();
        let mut is_oriented = true;
        if (pointers.is_empty() || !has_outer)
            && let Some(outline) = own_outline(&base)?
        {
            loops.push(outline);
        }
        for (index, pointer) in pointers.into_iter().enumerate() {
            let is_hole = index > 0 || !has_outer;
            let GivenLoop { mut space, planes, prefers_planes } = self.given_loop(pointer, placement, edges, depth)?;
            let planes: Vec<Curve> = planes
                .iter()
                .map(|plane| plane.mapped(|point| base.to_carrier.transform_point2(point.truncate()).extend(0.0)))
                .collect();
            space.is_hole = is_hole;
            if space.edges.is_empty() || (prefers_planes && self.disagree(&space, &planes, &base)?) {
                self.import.spend(100 * planes.len())?;
                space = LoopPlan::lifted(&planes, is_hole, |at| base.carrier.point(at))?;
            } else if entity.kind == 144 && !planes.is_empty() {
                space.orient_by(&planes);
            } else if entity.kind == 144 || entity.kind == 108 {
                is_oriented = false;
            } else if base.is_mirrored() {
                space.reverse();
            }
            loops.push(space);
        }
        for hole in self.holes.get(&entity.pointer).cloned().unwrap_or_default() {
            let (plane, own) = self.enter(hole, depth)?;
            let [curve] = plane.parameters().skipping(4).wholes().map_err(|fault| plane.blame(fault))?;
            // The placement has the parent's matrix in it, which is not the hole's.
            let outer = placement * self.enter(entity.pointer, depth)?.1.inverse();
            loops.push(LoopPlan {
                is_hole: true,
                ..LoopPlan::of_curves(&self.curves(&[curve], outer * own, depth + 1)?)
            });
        }
        Ok(FacePlan {
            is_oriented,
            is_turned: base.is_mirrored(),
            tolerance: self.tolerance,
            carrier: base.carrier,
            loops,
        })
    }

    /// Whether a loop's curves in the parameters are sound, and lie elsewhere than those in space.
    fn disagree(&mut self, space: &LoopPlan, planes: &[Curve], base: &BaseSurface) -> Result<bool, Fault> {
        let size = space.edges.iter().map(|edge| edge.curve.bounds()).fold(Bounds::EMPTY, Bounds::union).diagonal();
        let mut gap: f64 = 0.0;
        let mut is_in_range = matches!(base.carrier, Carrier::Spline(_));
        for plane in planes.iter().step_by(planes.len().div_ceil(COMPARED_CURVES).max(1)) {
            self.import.spend(space.edges.len())?;
            for share in COMPARED_SHARES {
                let [start, end] = plane.knots().domain();
                let at = plane.position(start + share * (end - start)).truncate();
                is_in_range &= base.range.is_some_and(|[low, high]| at.clamp(low, high) == at);
                let point = base.carrier.point(at);
                let distance =
                    |edge: &EdgeUse| edge.curve.position(edge.curve.closest_parameter(point)).distance(point);
                gap = gap.max(space.edges.iter().map(distance).fold(f64::INFINITY, f64::min));
            }
        }
        Ok(gap > (AGREEMENT * size).max(self.tolerance) && (is_in_range || gap < OTHER_PARAMETERS * size))
    }

    fn given_loop(
        &mut self,
        pointer: usize,
        outer: DAffine3,
        edges: &mut KnownEdges,
        depth: usize,
    ) -> Result<GivenLoop, Fault> {
        let (entity, own) = self.enter(pointer, depth)?;
        let placement = outer * own;
        let values = &mut entity.parameters();
        let mut given = GivenLoop::default();
        let mut read = || {
            match entity.kind {
                142 => {
                    let [_, _, plane, space, preference] = values.wholes()?;
                    given.prefers_planes = preference == 1;
                    if plane > 0 {
                        given.planes = self.curves(&[plane], DAffine3::IDENTITY, depth + 1)?;
                    }
                    if space > 0 {
                        given.space = LoopPlan::of_curves(&self.curves(&[space], placement, depth + 1)?);
                    }
                }
                141 => {
                    for _ in 0..values.wholes::<4>()?[3] {
                        let [curve, sense] = values.wholes()?;
                        self.used.extend(values.counted()?);
                        let mut own = LoopPlan::of_curves(&self.curves(&[curve], placement, depth + 1)?);
                        if sense == 2 {
                            own.reverse();
                        }
                        given.space.edges.extend(own.edges);
                    }
                }
                508 => {
                    for _ in 0..values.wholes::<1>()?[0] {
                        let [is_vertex, list, number, agrees, plane_count] = values.wholes()?;
                        self.used.extend(values.list(2 * plane_count)?.into_iter().skip(1).step_by(2));
                        if is_vertex == 0 {
                            let mut own = LoopPlan {
                                edges: self.edge([list, number], placement, edges, depth + 1)?,
                                is_hole: false,
                            };
                            if agrees == 0 {
                                own.reverse();
                            }
                            given.space.edges.extend(own.edges);
                        }
                    }
                }
                _ => given.space = LoopPlan::of_curves(&self.curves(&[pointer], outer, depth + 1)?),
            }
            Ok(())
        };
        read().map_err(|fault| entity.blame(fault))?;
        Ok(given)
    }

    fn edge(
        &mut self,
        key: [usize; 2],
        placement: DAffine3,
        edges: &mut KnownEdges,
        depth: usize,
    ) -> Result<Vec<EdgeUse>, Fault> {
        let [list, number] = key;
        let (list, _) = self.enter(list, depth)?;
        if let Some(known) = edges.get(&key) {
            return Ok(known.clone());
        }
        // After the count, each edge has its curve and two vertices of two numbers each.
        let [curve] = list.parameters().skipping((5 * number).saturating_sub(4)).wholes()?;
        let pieces = LoopPlan::of_curves(&self.curves(&[curve], placement, depth)?).edges;
        edges.insert(key, pieces.clone());
        Ok(pieces)
    }
}

/// The sides of a surface's own range, so that it is bounded and can be sewn to its neighbours.
fn own_outline(base: &BaseSurface) -> Result<Option<LoopPlan>, Fault> {
    Ok(match (&base.carrier, base.range) {
        (Carrier::Spline(surface), _) => Some(LoopPlan::around(surface)),
        (carrier, Some(corners)) => Some(LoopPlan::rectangle(corners, carrier)?),
        (_, None) => None,
    })
}

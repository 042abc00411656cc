//! Writes a surface without loops as shells of its sheets, finding by distance the vertices and edges that they share.

use super::instances::{Id, Writer, flag, list};
use crate::geometry::math::UnionFind;
use crate::geometry::patch::Side;
use crate::geometry::surface::{Curve, Surface};
use crate::model::formats::solids::volume;
use crate::model::formats::words::real;
use glam::{DVec2, DVec3};
use rstar::RTree;
use rstar::primitives::GeomWithData;

struct SheetEdge {
    curve: Curve,
    vertices: [usize; 2],
    /// Each sheet that it bounds, with the parameters there of the curve's start and end.
    uses: Vec<(usize, [DVec2; 2])>,
}

struct Shell {
    sheets: Vec<Surface>,
    vertices: Vec<DVec3>,
    edges: Vec<SheetEdge>,
    /// For each sheet, its edges counter-clockwise, and whether each runs that way.
    loops: Vec<Vec<(usize, bool)>>,
}

struct Places {
    tree: RTree<GeomWithData<[f64; 3], usize>>,
    reach: f64,
}

impl Places {
    fn near(&self, point: DVec3) -> impl Iterator<Item = usize> {
        self.tree.locate_within_distance(point.to_array(), self.reach * self.reach).map(|found| found.data)
    }

    fn add(&mut self, point: DVec3) {
        self.tree.insert(GeomWithData::new(point.to_array(), self.tree.size()));
    }
}

impl Shell {
    fn of(surface: &Surface) -> Self {
        let (sheets, reach) = (surface.sheets(), 10.0 * surface.bounds().resolution());
        let outlines: Vec<Vec<(Side, Curve)>> = sheets
            .iter()
            .map(|sheet| Side::ALL.into_iter().filter_map(|side| Some((side, sheet.outer_curve(side)?))).collect())
            .collect();
        let [mut corners, mut middles] = [(); 2].map(|()| Places { tree: RTree::new(), reach });
        let mut shell = Self { sheets, vertices: Vec::new(), edges: Vec::new(), loops: Vec::new() };
        for point in outlines.iter().flatten().flat_map(|(_, curve)| curve.ends()) {
            if corners.near(point).next().is_none() {
                corners.add(point);
                shell.vertices.push(point);
            }
        }
        for (sheet, outline) in outlines.iter().enumerate() {
            let domains = [0, 1].map(|axis| outline[axis].1.knots().domain());
            let mut cycle = Vec::new();
            for (side, curve) in outline.iter().filter(|(_, curve)| curve.bounds().diagonal() > reach) {
                let (knots, axis, is_forward) =
                    (curve.knots(), side.axis(), matches!(side, Side::Bottom | Side::Right));
                let breaks = knots.spans().into_iter().map(|span| knots.interval(span)[0]).chain([knots.domain()[1]]);
                // Another sheet's corner may land on this side.
                let stops: Vec<(f64, usize)> =
                    breaks.filter_map(|t| Some((t, corners.near(curve.position(t)).min()?))).collect();
                let fixed = domains[1 - axis][usize::from(matches!(side, Side::Right | Side::Top))];
                let parameters = |t: f64| if axis == 0 { DVec2::new(t, fixed) } else { DVec2::new(fixed, t) };
                let first = cycle.len();
                for pair in stops.windows(2) {
                    let (range, vertices) = ([pair[0].0, pair[1].0], [pair[0].1, pair[1].1]);
                    let piece = if stops.len() == 2 { curve.clone() } else { curve.trimmed(range) };
                    let (edge, agrees) = shell.edge(piece, vertices, &mut middles);
                    shell.edges[edge]
                        .uses
                        .push((sheet, if agrees { range } else { [range[1], range[0]] }.map(parameters)));
                    cycle.push((edge, agrees == is_forward));
                }
                if !is_forward {
                    cycle[first..].reverse();
                }
            }
            shell.loops.push(cycle);
        }
        shell
    }

    /// The edge along this curve, and whether it runs the same way.
    fn edge(&mut self, curve: Curve, vertices: [usize; 2], middles: &mut Places) -> (usize, bool) {
        let at = |curve: &Curve, share: f64| {
            curve.position(curve.knots().domain()[0] * (1.0 - share) + curve.knots().domain()[1] * share)
        };
        let agreement = |index: usize| {
            let edge = Some(&self.edges[index]).filter(|edge| edge.uses.len() == 1)?;
            [(true, 0.25), (false, 0.75)]
                .into_iter()
                .find(|&(_, share)| at(&edge.curve, share).distance(at(&curve, 0.25)) <= middles.reach)
                .map(|(agrees, _)| (index, agrees))
        };
        let found = middles.near(at(&curve, 0.5)).find_map(agreement);
        found.unwrap_or_else(|| {
            middles.add(at(&curve, 0.5));
            self.edges.push(SheetEdge { curve, vertices, uses: Vec::new() });
            (self.edges.len() - 1, true)
        })
    }

    /// The sheets of each connected part, and whether the part is closed.
    fn parts(&self) -> Vec<(Vec<usize>, bool)> {
        let mut classes = UnionFind::new(self.sheets.len());
        self.edges.iter().flat_map(|edge| edge.uses.windows(2)).for_each(|pair| classes.join(pair[0].0, pair[1].0));
        let mut members = vec![Vec::new(); self.sheets.len()];
        classes
            .into_leaders()
            .into_iter()
            .enumerate()
            .filter(|&(sheet, _)| !self.loops[sheet].is_empty())
            .for_each(|(sheet, leader)| members[leader].push(sheet));
        let is_closed = |sheets: &[usize]| {
            sheets.iter().flat_map(|&sheet| &self.loops[sheet]).all(|&(edge, _)| self.edges[edge].uses.len() == 2)
        };
        members
            .into_iter()
            .filter(|sheets| !sheets.is_empty())
            .map(|sheets| (sheets.clone(), is_closed(&sheets)))
            .collect()
    }
}

impl Writer {
    /// Edges carry their curves in the parameter planes too, so that no reader has to project them. Each shell comes
    /// with whether it bounds a solid, as that of a closed cage does. Such a one faces outward.
    pub fn shells(&mut self, surface: &Surface, name: &str, plane: &str) -> Vec<(Id, bool)> {
        let shell = Shell::of(surface);
        let surfaces: Vec<Id> = shell.sheets.iter().filter_map(|sheet| self.surface(sheet)).collect();
        let vertices: Vec<Id> = shell.vertices.iter().map(|&vertex| self.vertex(vertex)).collect();
        let mut edges = Vec::new();
        for edge in &shell.edges {
            let (curve, range) = (self.curve(&edge.curve, "''"), list(edge.curve.knots().domain().map(real)));
            let flat = list(edge.uses.iter().map(|(sheet, ends)| {
                let points = list(ends.map(|end| self.point(&end.to_array())));
                let line = self.spline(
                    "CURVE",
                    "''",
                    format!("1,{points},.UNSPECIFIED.,.F.,.F."),
                    format!("(2,2),{range}"),
                    None,
                );
                self.parameter_curve(&line, &surfaces[*sheet], plane)
            }));
            let kind = if matches!(edge.uses[..], [(a, _), (b, _)] if a == b) { "SEAM_CURVE" } else { "SURFACE_CURVE" };
            let geometry = self.add(format!("{kind}('',{curve},{flat},.CURVE_3D.)"));
            edges.push(self.add(format!(
                "EDGE_CURVE('',{},{},{geometry},.T.)",
                vertices[edge.vertices[0]], vertices[edge.vertices[1]]
            )));
        }
        let mut part = |(sheets, is_closed): (Vec<usize>, bool)| {
            let volume = if is_closed && surface.mesh_net().is_some() { volume(&shell.sheets, &sheets) } else { 0.0 };
            let sense = flag(volume >= 0.0);
            let faces = list(sheets.into_iter().map(|sheet| {
                let oriented = list(shell.loops[sheet].iter().map(|&(edge, forward)| {
                    self.add(format!("ORIENTED_EDGE('',*,*,{},{})", edges[edge], flag(forward)))
                }));
                let cycle = self.add(format!("EDGE_LOOP('',{oriented})"));
                let bound = self.add(format!("FACE_OUTER_BOUND('',{cycle},{sense})"));
                self.add(format!("ADVANCED_FACE({name},({bound}),{},{sense})", surfaces[sheet]))
            }));
            (self.add(format!("{}_SHELL('',{faces})", if is_closed { "CLOSED" } else { "OPEN" })), volume != 0.0)
        };
        shell.parts().into_iter().map(&mut part).collect()
    }
}

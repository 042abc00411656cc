//! Makes a sound cage of polygons as modelling programs write them.

use crate::geometry::math::{Bounds, UnionFind, describe_point};
use glam::DVec3;
use std::collections::{BTreeMap, HashMap, HashSet};

/// Faces that share their vertices, agree in winding, and meet at most in pairs.
pub struct Repaired {
    pub points: Vec<DVec3>,
    pub faces: Vec<Vec<usize>>,
    /// What was changed, and where.
    pub notes: Vec<String>,
}

/// For each edge, the faces that have it, with its place in each.
type EdgeUses = BTreeMap<[usize; 2], Vec<(usize, usize)>>;

fn edge_uses(faces: &[Vec<usize>]) -> EdgeUses {
    let mut uses = EdgeUses::new();
    for (index, face) in faces.iter().enumerate() {
        for place in 0..face.len() {
            let (from, to) = (face[place], face[(place + 1) % face.len()]);
            uses.entry([from.min(to), from.max(to)]).or_default().push((index, place));
        }
    }
    uses
}

/// Every index in `faces` must name one of `points`. Unused points are left out.
pub fn repair(points: &[DVec3], faces: Vec<Vec<usize>>) -> Repaired {
    let mut mesh = Repair { points, faces, notes: Vec::new() };
    mesh.weld();
    mesh.drop_unusable_faces();
    mesh.orient();
    mesh.separate_sheets()
}

struct Repair<'a> {
    points: &'a [DVec3],
    faces: Vec<Vec<usize>>,
    notes: Vec<String>,
}

impl Repair<'_> {
    /// `places` has a vertex for each case of what the note tells.
    fn note(&mut self, what: &str, places: &[usize]) {
        if let Some(&first) = places.first() {
            self.notes.push(format!(
                "{what}: {}, the first at vertex {} {}",
                places.len(),
                first + 1,
                describe_point(self.points[first])
            ));
        }
    }

    /// Only vertices on open edges: closed shells that touch stay apart.
    fn weld(&mut self) {
        let open: Vec<usize> =
            edge_uses(&self.faces).into_iter().filter(|(_, uses)| uses.len() == 1).flat_map(|(ends, _)| ends).collect();
        let bounds = Bounds::of(open.iter().map(|&vertex| self.points[vertex]));
        let (cell, mut first_in, mut merged) =
            ((100.0 * bounds.resolution()).max(1e-300), HashMap::new(), BTreeMap::new());
        for vertex in open {
            let first =
                *first_in.entry(((self.points[vertex] - bounds.min) / cell).round().as_i64vec3()).or_insert(vertex);
            if first != vertex {
                merged.insert(vertex, first);
            }
        }
        self.faces.iter_mut().flatten().for_each(|vertex| *vertex = merged.get(vertex).copied().unwrap_or(*vertex));
        self.note("coincident vertices were welded", &merged.into_keys().collect::<Vec<_>>());
    }

    fn drop_unusable_faces(&mut self) {
        let (mut seen, mut collapsed, mut repeated, mut keyholed) =
            (HashSet::new(), Vec::new(), Vec::new(), Vec::new());
        self.faces.retain_mut(|face| {
            face.dedup();
            if face.len() > 1 && face.first() == face.last() {
                face.pop();
            }
            let mut sorted = face.clone();
            sorted.sort_unstable();
            let fault = match sorted.windows(2).any(|pair| pair[0] == pair[1]) {
                _ if face.len() < 3 => &mut collapsed,
                true => &mut keyholed,
                false if !seen.insert(sorted) => &mut repeated,
                false => return true,
            };
            fault.extend(face.first());
            false
        });
        self.note("faces of fewer than three vertices were left out", &collapsed);
        self.note("faces that pass through a vertex twice were left out", &keyholed);
        self.note("repeated faces were left out", &repeated);
    }

    /// Each sheet takes the winding of most of its faces.
    fn orient(&mut self) {
        let mut neighbours = vec![Vec::new(); self.faces.len()];
        for uses in edge_uses(&self.faces).values() {
            if let [(a, place_a), (b, place_b)] = uses[..] {
                let clash = self.faces[a][place_a] == self.faces[b][place_b];
                neighbours[a].push((b, clash));
                neighbours[b].push((a, clash));
            }
        }
        let (mut flips, mut turned) = (vec![None; self.faces.len()], Vec::new());
        for seed in 0..self.faces.len() {
            if flips[seed].is_some() {
                continue;
            }
            flips[seed] = Some(false);
            let (mut sheet, mut done) = (vec![(seed, false)], 0);
            while let Some(&(face, flip)) = sheet.get(done) {
                for &(other, clash) in &neighbours[face] {
                    if flips[other].is_none() {
                        flips[other] = Some(flip != clash);
                        sheet.push((other, flip != clash));
                    }
                }
                done += 1;
            }
            let usual = 2 * sheet.iter().filter(|(_, flip)| *flip).count() > sheet.len();
            for (face, _) in sheet.into_iter().filter(|(_, flip)| *flip != usual) {
                self.faces[face][1..].reverse();
                turned.push(self.faces[face][0]);
            }
        }
        self.note("faces were turned over to agree with their neighbours", &turned);
    }

    /// Gives a vertex one copy for each fan of faces that sound edges join around it.
    fn separate_sheets(mut self) -> Repaired {
        let uses = edge_uses(&self.faces);
        let is_sound = |uses: &[(usize, usize)]| matches!(*uses, [(a, place_a), (b, place_b)] if self.faces[a][place_a] != self.faces[b][place_b]);
        let cut = |count: fn(usize) -> bool| {
            uses.iter()
                .filter(|(_, uses)| count(uses.len()) && !is_sound(uses))
                .map(|(ends, _)| ends[0])
                .collect::<Vec<_>>()
        };
        let (crowded, twisted) = (cut(|count| count > 2), cut(|count| count == 2));
        let joints: Vec<[(usize, usize); 2]> =
            uses.values().filter(|uses| is_sound(uses)).map(|uses| [uses[0], uses[1]]).collect();
        let mut detached = vec![false; self.faces.len()];
        let (sources, faces) = loop {
            let (sources, faces) =
                self.glue(joints.iter().filter(|joint| joint.iter().all(|(face, _)| !detached[*face])));
            // A cut of one edge closes again at both ends, unless a face beside it is set free.
            let clashes = edge_uses(&faces).into_values().filter(|uses| uses.len() > 1 && !is_sound(uses));
            let freed: Vec<usize> = clashes.flat_map(|uses| uses.into_iter().skip(1).map(|(face, _)| face)).collect();
            if freed.is_empty() {
                break (sources, faces);
            }
            freed.into_iter().for_each(|face| detached[face] = true);
        };
        self.note("edges of more than two faces were cut open", &crowded);
        self.note("the mesh is one-sided, like a Möbius band, so edges were cut open", &twisted);
        if crowded.is_empty() && twisted.is_empty() {
            let pinched: Vec<usize> =
                sources.windows(2).filter(|pair| pair[0] == pair[1]).map(|pair| pair[0]).collect();
            self.note("sheets that touched only at a vertex were separated", &pinched);
        }
        Repaired { points: sources.iter().map(|&vertex| self.points[vertex]).collect(), faces, notes: self.notes }
    }

    /// The old vertex of each new one, in their old order, and the faces on the new ones.
    fn glue<'j>(&self, joints: impl Iterator<Item = &'j [(usize, usize); 2]>) -> (Vec<usize>, Vec<Vec<usize>>) {
        let starts: Vec<usize> =
            self.faces.iter().scan(0, |next, face| Some(std::mem::replace(next, *next + face.len()))).collect();
        let vertices: Vec<usize> = self.faces.concat();
        let corner =
            |(face, place): (usize, usize), step: usize| starts[face] + (place + step) % self.faces[face].len();
        let mut classes = UnionFind::new(vertices.len());
        for &[a, b] in joints {
            classes.join(corner(a, 0), corner(b, 1));
            classes.join(corner(a, 1), corner(b, 0));
        }
        let keys: Vec<(usize, usize)> = vertices.into_iter().zip(classes.into_leaders()).collect();
        let mut copies = keys.clone();
        copies.sort_unstable();
        copies.dedup();
        let renumbered = |(face, &start): (&Vec<usize>, &usize)| {
            keys[start..start + face.len()].iter().map(|key| copies.partition_point(|copy| copy < key)).collect()
        };
        (copies.iter().map(|copy| copy.0).collect(), self.faces.iter().zip(&starts).map(renumbered).collect())
    }
}

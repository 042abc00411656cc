//! Masts, guys and posts, and the prestress that a membrane's pull puts in them.
//!
//! At each anchor that pinned members hold, the pull and their forces N along their directions d balance: F + Σ N d = 0.
//! Where more members meet than that needs, they share as their stiffness says: Σ N² L / EA is least.

use crate::geometry::math::{UnionFind, describe_point, significant};
use crate::solve::film::{Anchor, EdgeLoad, Loads};
use crate::solve::optimise::SolveFault;
use glam::{DQuat, DVec3};
use nalgebra::{DMatrix, DVector};

/// An end within this share of a member's length of an anchor meets it. A ring's centre may be further off.
const REACH: f64 = 2e-3;
const RING_REACH: f64 = 0.02;
/// Members may leave this share of a pull unbalanced. The anchor then swings into line by about as many radians.
const UNBALANCED: f64 = 0.01;
/// Directions that differ by less than this are one.
const LEAST_SINGULAR_VALUE: f64 = 1e-3;
/// A new mast's foot lies so many heights towards the fabric, and its guys' feet so many away, at this angle to each side.
const RAKE: f64 = 0.15;
const GUY_REACH: f64 = 0.65;
const GUY_SPREAD: f64 = 0.6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SupportKind {
    /// A bar that is pinned at both ends.
    Strut,
    /// The same, but it cannot push.
    Guy,
    /// It is rigid, and fixed at its foot.
    Post,
}

impl SupportKind {
    pub const ALL: [Self; 3] = [Self::Strut, Self::Guy, Self::Post];

    pub fn name(self) -> &'static str {
        ["strut", "guy", "post"][self as usize]
    }

    /// EA in kN, of a steel tube of about 90 mm and of a strand of 10 mm.
    pub fn usual_stiffness(self) -> f64 {
        if self == Self::Guy { 8000.0 } else { 200_000.0 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Support {
    pub kind: SupportKind,
    /// EA
    pub stiffness: f64,
    pub strength: Option<f64>,
}

impl From<SupportKind> for Support {
    fn from(kind: SupportKind) -> Self {
        Self { kind, stiffness: kind.usual_stiffness(), strength: None }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Member {
    pub name: String,
    pub ends: [DVec3; 2],
    pub support: Support,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct MemberForce {
    /// Along it, positive in tension.
    pub force: f64,
    /// The bending moment at a post's foot, in kN·m.
    pub moment: Option<f64>,
    /// The part of the pull that one which does not move takes across itself.
    pub shear: DVec3,
}

impl Member {
    fn length(&self) -> f64 {
        self.ends[0].distance(self.ends[1])
    }

    /// Its lower end, and what a `force` along it pulls on that with.
    pub fn footing(&self, force: f64) -> [DVec3; 2] {
        let [foot, head] = if self.ends[0].z < self.ends[1].z { self.ends } else { [self.ends[1], self.ends[0]] };
        [foot, force * (head - foot).normalize()]
    }

    /// The anchor at each end.
    pub(super) fn anchors_among(&self, anchors: &[Anchor]) -> [Option<usize>; 2] {
        self.ends.map(|end| anchors.iter().position(|anchor| anchor.point.distance(end) <= REACH * self.length()))
    }

    /// The force in one that does not move: a post under an anchor, or a post or a strut under the middle of a ring.
    pub(super) fn carrying(&self, anchors: &[Anchor], edges: &[EdgeLoad], unit: f64) -> Option<MemberForce> {
        let at_anchors = self.anchors_among(anchors);
        for (end, anchor) in at_anchors.into_iter().enumerate() {
            let (top, foot) = (self.ends[end], self.ends[1 - end]);
            let is_around = |edge: &&EdgeLoad| {
                let centre = edge.profile.iter().map(|own| own[0]).sum::<DVec3>() / edge.profile.len() as f64;
                centre.distance(top) <= RING_REACH * self.length() && edge.point.distance(top) > 0.1 * edge.length
            };
            let force = match (self.support.kind, anchor) {
                (SupportKind::Post, Some(anchor)) => Some(anchors[anchor].force),
                (SupportKind::Guy, _) | (_, Some(_)) => None,
                _ => edges.iter().find(is_around).map(|ring| ring.force),
            };
            if let Some(force) = force {
                let moment =
                    (self.support.kind == SupportKind::Post).then(|| unit * (top - foot).cross(force).length());
                return Some(MemberForce {
                    force: force.dot((top - foot).normalize()),
                    moment,
                    shear: force.reject_from(top - foot),
                });
            }
        }
        None
    }
}

/// Whether each anchor moves under load: pinned members meet there, and neither a post nor a rigid edge does.
pub(super) fn moving_anchors(members: &[Member], loads: &Loads) -> Vec<bool> {
    let anchors = loads.anchors();
    let is_on = |edge: &EdgeLoad, point: DVec3| {
        // The outermost points of a profile lie half a step from the ends.
        let step = edge.length / edge.profile.len() as f64;
        edge.profile.iter().any(|own| own[0].distance(point) <= 0.75 * step)
    };
    let mut is_moving = vec![false; anchors.len()];
    for is_post in [false, true] {
        for member in members.iter().filter(|member| (member.support.kind == SupportKind::Post) == is_post) {
            for anchor in member.anchors_among(&anchors).into_iter().flatten() {
                is_moving[anchor] = !is_post && !loads.edges.iter().any(|edge| is_on(edge, anchors[anchor].point));
            }
        }
    }
    is_moving
}

/// Some moving anchors, and the pinned members that hold them.
struct Truss<'a> {
    anchors: Vec<&'a Anchor>,
    /// Each with its number, and with the place here of the anchor at each end.
    members: Vec<(usize, &'a Member, [Option<usize>; 2])>,
}

impl Truss<'_> {
    /// The forces with the `slack` guys left out, and what stays unbalanced at each anchor.
    fn balance(&self, slack: &[usize]) -> (Vec<f64>, Vec<DVec3>) {
        let scale = |member: &Member| (member.support.stiffness / member.length()).sqrt();
        let stiffest = self.members.iter().map(|own| scale(own.1)).fold(0.0, f64::max);
        let softest = self.members.iter().map(|own| scale(own.1)).fold(stiffest, f64::min);
        let mut matrix = DMatrix::zeros(3 * self.anchors.len(), self.members.len());
        for (column, (_, member, held)) in self.members.iter().enumerate().filter(|own| !slack.contains(&own.0)) {
            for (end, row) in held.iter().enumerate().filter_map(|(end, row)| Some((end, (*row)?))) {
                let direction = (member.ends[1 - end] - member.ends[end]).normalize();
                (0..3).for_each(|axis| matrix[(3 * row + axis, column)] = scale(member) * direction[axis]);
            }
        }
        let pulls =
            DVector::from_iterator(matrix.nrows(), self.anchors.iter().flat_map(|anchor| anchor.force.to_array()));
        let solved = matrix.clone().svd(true, true).solve(&-&pulls, LEAST_SINGULAR_VALUE * softest);
        let solved = solved.unwrap_or_else(|_| DVector::zeros(self.members.len()));
        let left = matrix * &solved + pulls;
        let forces = self.members.iter().zip(solved.iter()).map(|(own, value)| scale(own.1) * value).collect();
        (forces, left.as_slice().chunks(3).map(DVec3::from_slice).collect())
    }

    fn forces(&self) -> Result<Vec<f64>, SolveFault> {
        let mut slack: Vec<usize> = Vec::new();
        loop {
            let (forces, left) = self.balance(&slack);
            if let Some(place) =
                (0..left.len()).find(|&place| left[place].length() > UNBALANCED * self.anchors[place].force.length())
            {
                return Err(self.refusal(place, left[place], slack.last().copied()));
            }
            let guys = (0..forces.len()).filter(|&index| self.members[index].1.support.kind == SupportKind::Guy);
            match guys
                .filter(|&index| forces[index] < 0.0 && !slack.contains(&index))
                .min_by(|&a, &b| forces[a].total_cmp(&forces[b]))
            {
                Some(pushing) => slack.push(pushing),
                None => return Ok(forces),
            }
        }
    }

    fn refusal(&self, place: usize, left: DVec3, pushing: Option<usize>) -> SolveFault {
        let (anchor, size) = (self.anchors[place], significant(left.length(), 3));
        let here: Vec<&Member> =
            self.members.iter().filter(|own| own.2.contains(&Some(place))).map(|own| own.1).collect();
        let away = describe_point((-100.0 * left.normalize()).round() / 100.0);
        let message = match (pushing, &here[..]) {
            (Some(guy), _) => format!(
                "the guy {:?} would have to push; move its foot further towards {away}, or make it a strut",
                self.members[guy].1.name
            ),
            (None, [mast]) if mast.support.kind == SupportKind::Strut => format!(
                "the mast {:?} cannot hold anchor {:?}, which pulls across it with {size} kN; add two guys towards {away}, or make it a fixed post",
                mast.name, anchor.name
            ),
            _ => format!(
                "the supports of anchor {:?} are a mechanism, and nothing holds {size} kN of its pull; add a guy towards {away}",
                anchor.name
            ),
        };
        SolveFault::UnattainableAt { message, place: anchor.point }
    }
}

/// The force in each member under the prestress, and warnings.
pub fn prestress_of(
    members: &[Member],
    loads: &Loads,
    unit: f64,
) -> Result<(Vec<MemberForce>, Vec<String>), SolveFault> {
    let (anchors, is_moving) = (loads.anchors(), moving_anchors(members, loads));
    let held: Vec<[Option<usize>; 2]> = members
        .iter()
        .map(|member| member.anchors_among(&anchors).map(|end| end.filter(|&end| is_moving[end])))
        .collect();
    let mut forces = vec![MemberForce::default(); members.len()];
    let mut warnings = Vec::new();
    let mut linked = UnionFind::new(anchors.len());
    for (index, member) in members.iter().enumerate() {
        match (held[index], member.carrying(&anchors, &loads.edges, unit)) {
            ([Some(first), Some(second)], _) => linked.join(first, second),
            ([None, None], Some(force)) => forces[index] = force,
            ([None, None], None) => warnings.push(format!(
                "the {} {:?} carries nothing, since it meets no anchor that it alone could hold",
                member.support.kind.name(),
                member.name
            )),
            _ => {}
        }
    }
    for group in linked.into_groups().into_iter().filter(|group| is_moving[group[0]]) {
        let place = |anchor: Option<usize>| group.iter().position(|&own| Some(own) == anchor);
        let all = members.iter().enumerate().map(|(index, member)| (index, member, held[index].map(place)));
        let truss = Truss {
            anchors: group.iter().map(|&anchor| &anchors[anchor]).collect(),
            members: all.filter(|own| own.2 != [None; 2]).collect(),
        };
        for (own, force) in truss.members.iter().zip(truss.forces()?) {
            forces[own.0].force = force;
        }
    }
    Ok((forces, warnings))
}

/// The feet of a mast and its two guys for an anchor, on the ground at this height.
pub fn guyed_mast(anchor: &Anchor, ground: f64) -> [DVec3; 3] {
    let (height, below) = (anchor.point.z - ground, anchor.point.with_z(ground));
    let inward = anchor.force.with_z(0.0).normalize_or(DVec3::X);
    // A pull that falls steeply needs a steeper mast, or the guys would have to push.
    let rake =
        if anchor.force.z < 0.0 { RAKE.min(0.5 * anchor.force.truncate().length() / -anchor.force.z) } else { RAKE };
    let guy = |angle: f64| below - GUY_REACH * height * (DQuat::from_rotation_z(angle) * inward);
    [below + rake * height * inward, guy(-GUY_SPREAD), guy(GUY_SPREAD)]
}

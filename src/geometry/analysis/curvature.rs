use crate::geometry::patch::{BezierPatch, Jet, Side};
use glam::{DVec2, DVec3, dvec2};

/// The normal and the curvatures at a point of a surface.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Curvature {
    /// Of unit length.
    pub normal: DVec3,
    /// K, the product of the principal curvatures.
    pub gaussian: f64,
    /// H, their mean.
    pub mean: f64,
}

impl Curvature {
    /// `None` where the tangents vanish or are parallel.
    #[inline(always)]
    pub(crate) fn of(jet: &Jet) -> Option<Self> {
        let (e, f, g) = (jet.du.length_squared(), jet.du.dot(jet.dv), jet.dv.length_squared());
        let area_vector = jet.area_vector();
        let determinant = area_vector.length_squared();
        if determinant <= 1e-16 * e * g || determinant <= 1e-22 * (e + g) * (e + g) || determinant < 1e-200 {
            return None;
        }
        let normal = area_vector / determinant.sqrt();
        let (l, m, n) = (jet.duu.dot(normal), jet.duv.dot(normal), jet.dvv.dot(normal));
        Some(Self {
            normal,
            gaussian: (l * n - m * m) / determinant,
            mean: (e * n - 2.0 * f * m + g * l) / (2.0 * determinant),
        })
    }

    /// The least and the greatest normal curvature.
    pub fn principal(&self) -> [f64; 2] {
        let spread = (self.mean * self.mean - self.gaussian).max(0.0).sqrt();
        [self.mean - spread, self.mean + spread]
    }

    /// The root mean square of the principal curvatures: zero only where the surface is flat.
    pub fn magnitude(&self) -> f64 {
        (2.0 * self.mean * self.mean - self.gaussian).max(0.0).sqrt()
    }
}

/// The curvature at a point. Where the parametrisation degenerates it is the limit from within
/// the patch, as at a sphere's pole, and `None` if there is no limit, as at a cone's tip.
pub fn curvature_at(patch: &BezierPatch, at: DVec2) -> Option<Curvature> {
    if let Some(curvature) = regular(patch, at) {
        return Some(curvature);
    }
    let size = patch.bounds.diagonal();
    let [mean, gaussian] = limit(patch, at, |c| [c.mean * size, c.gaussian * size * size])?;
    Some(Curvature { normal: normal_at(patch, at)?, gaussian: gaussian / (size * size), mean: mean / size })
}

/// The unit normal at a point, or its limit as in [`curvature_at`].
pub fn normal_at(patch: &BezierPatch, at: DVec2) -> Option<DVec3> {
    match regular(patch, at) {
        Some(curvature) => Some(curvature.normal),
        None => DVec3::from(limit(patch, at, |curvature| curvature.normal.to_array())?).try_normalize(),
    }
}

fn on_collapsed_side(patch: &BezierPatch, at: DVec2) -> Option<Side> {
    patch.collapsed.filter(|side| side.coordinates(at).1 < 1e-7)
}

fn regular(patch: &BezierPatch, at: DVec2) -> Option<Curvature> {
    let jet = patch.jet(at);
    let vanishes = jet.du.length() + jet.dv.length() < 1e-9 * patch.bounds.diagonal();
    if vanishes || on_collapsed_side(patch, at).is_some() { None } else { Curvature::of(&jet) }
}

/// Extrapolates a quantity of size about 1 along three paths. It must settle, and alike on all.
fn limit<const N: usize>(patch: &BezierPatch, at: DVec2, quantity: impl Fn(Curvature) -> [f64; N]) -> Option<[f64; N]> {
    let paths = match on_collapsed_side(patch, at) {
        Some(side) => [0.5, 0.1, 0.9].map(|along| (side.point(along, 0.0), side.point(along, 1.0))),
        None => [dvec2(0.45, 0.55), dvec2(0.85, 0.25), dvec2(0.2, 0.75)].map(|target| (at, target)),
    };
    let mut agreed: Option<[f64; N]> = None;
    for (start, target) in paths {
        let near = |step: f64| Curvature::of(&patch.jet(start.lerp(target, step))).map(&quantity);
        let (a, b, c) = (near(5e-4)?, near(1e-3)?, near(2e-3)?);
        let quadratic: [f64; N] = std::array::from_fn(|k| (8.0 * a[k] - 6.0 * b[k] + c[k]) / 3.0);
        let reference = *agreed.get_or_insert(quadratic);
        let close = |x: f64, y: f64| (x - y).abs() <= 1e-3 * x.abs().max(0.1);
        if !(0..N).all(|k| close(quadratic[k], 2.0 * a[k] - b[k]) && close(quadratic[k], reference[k])) {
            return None;
        }
    }
    agreed
}

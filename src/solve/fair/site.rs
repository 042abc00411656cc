//! The curvature at one place, and how it answers to moves of the control points.
//!
//! A move φ d, with φ a basis function, changes the shape operator S by (d·n) ∇²φ − (E S + S E) / 2, where ∇²φ is the
//! covariant Hessian and E = ∇φ dᵀ + d ∇φᵀ is the stretch of the surface. H is half the trace of S, and K its determinant.

use crate::geometry::patch::Shapes;
use crate::geometry::surface::Surface;
use crate::solve::optimise::{Monitor, SolveFault, TangentFrame};
use glam::{DMat2, DVec2, DVec3, dvec2};

/// Where the area element is under this share of the tangents' squares, the curvature is mostly rounding.
const LEAST_AREA_SHARE: f64 = 1e-7;
/// A basis function that is smaller, with all its derivatives, does not reach the site.
const LEAST_INFLUENCE: f64 = 1e-9;

/// A place on a surface: a patch, and a point of its unit square.
pub type PatchPlace = (usize, DVec2);

/// The place that each control point stands for. Of tied points, only the first has one, and none lies outside a trim.
pub fn anchor_places(surface: &Surface) -> Vec<Option<PatchPlace>> {
    let leaders = &surface.basis().leaders;
    surface
        .anchors()
        .into_iter()
        .enumerate()
        .map(|(point, place)| place.filter(|&(patch, at)| leaders[point] == point && surface.holds(patch, at)))
        .collect()
}

pub fn sites_on(
    surface: &Surface,
    places: &[Option<PatchPlace>],
    monitor: &Monitor,
) -> Result<Vec<Option<Site>>, SolveFault> {
    let mut sites = Vec::with_capacity(places.len());
    for place in places {
        monitor.check()?;
        sites.push(place.and_then(|place| Site::new(surface, place)));
    }
    Ok(sites)
}

pub struct Site {
    pub position: DVec3,
    /// Two tangents and the normal.
    axes: [DVec3; 3],
    /// The shape operator in those tangents.
    shape: DMat2,
    /// The direction of the patch's second parameter. Its first runs along the first tangent.
    second_direction: DVec2,
    pub influences: Vec<Influence>,
}

/// One control point's basis function at a site.
pub struct Influence {
    pub point: usize,
    pub value: f64,
    pub gradient: DVec2,
    /// The covariant second derivative.
    hessian: DMat2,
}

/// A number made of the shape operator.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quantity {
    Mean,
    Gaussian,
    /// An entry, by column and row.
    Entry(usize, usize),
}

impl Site {
    /// `None` where the surface has no normal.
    pub fn new(surface: &Surface, (index, at): PatchPlace) -> Option<Self> {
        let patch = &surface.basis().patches[index];
        let shapes = Shapes::at_point(surface.basis(), patch, at);
        let origin = surface.points()[patch.stencil[0]];
        let local: Vec<DVec3> = patch.stencil.iter().map(|&point| surface.points()[point] - origin).collect();
        let [x, du, dv, duu, duv, dvv] = shapes.apply(0, &local);
        let frame = TangentFrame::new(&[x, du, dv])
            .filter(|frame| frame.area > LEAST_AREA_SHARE * (du.length_squared() + dv.length_squared()))?;
        let to_frame = DMat2::from_cols_array(&[frame.along, frame.skew, 0.0, frame.across]);
        let form = |[a, b, c]: [f64; 3]| to_frame * DMat2::from_cols_array(&[a, b, b, c]) * to_frame.transpose();
        // Along the tangents these are the Christoffel symbols, and along the normal the second fundamental form.
        let [first, second, shape] = frame.axes.map(|axis| form([duu, duv, dvv].map(|second| second.dot(axis))));
        let [r, ru, rv, ruu, ruv, rvv] = shapes.at(0);
        let influence = |i: usize| {
            let gradient = to_frame * dvec2(ru[i], rv[i]);
            let hessian = form([ruu[i], ruv[i], rvv[i]]) - first * gradient.x - second * gradient.y;
            Influence { point: patch.stencil[i], value: r[i], gradient, hessian }
        };
        let matters = |&i: &usize| [r, ru, rv, ruu, ruv, rvv].iter().any(|row| row[i].abs() > LEAST_INFLUENCE);
        Some(Self {
            position: origin + x,
            axes: frame.axes,
            shape,
            second_direction: dvec2(dv.dot(frame.axes[0]), dv.dot(frame.axes[1])).normalize(),
            influences: (0..shapes.size).filter(matters).map(influence).collect(),
        })
    }

    pub fn normal(&self) -> DVec3 {
        self.axes[2]
    }

    pub fn tangents(&self) -> [DVec3; 2] {
        [self.axes[0], self.axes[1]]
    }

    /// With its normal turned over.
    pub fn flipped(self) -> Self {
        Self { axes: [self.axes[0], self.axes[1], -self.axes[2]], shape: -self.shape, ..self }
    }

    /// The control points that shape its position (`order` 0), its tangents too, or also its curvature.
    pub fn points_shaping(&self, order: usize) -> impl Iterator<Item = usize> + '_ {
        let steepest = self.influences.iter().map(|influence| influence.gradient.length()).fold(0.0, f64::max);
        let shapes = move |influence: &&Influence| match order {
            0 => influence.value > LEAST_INFLUENCE,
            1 => influence.value > LEAST_INFLUENCE || influence.gradient.length() > LEAST_INFLUENCE * steepest,
            _ => true,
        };
        self.influences.iter().filter(shapes).map(|influence| influence.point)
    }

    /// κ₁² + κ₂²
    pub fn squared_curvature(&self) -> f64 {
        self.shape.to_cols_array().iter().map(|entry| entry * entry).sum()
    }

    pub fn tangential(&self, vector: DVec3) -> DVec2 {
        dvec2(vector.dot(self.axes[0]), vector.dot(self.axes[1]))
    }

    /// The direction in which one of the patch's parameters runs.
    pub fn net_direction(&self, axis: usize) -> DVec2 {
        if axis == 0 { DVec2::X } else { self.second_direction }
    }

    /// e · S e, for a unit direction e.
    pub fn normal_curvature(&self, direction: DVec2) -> f64 {
        direction.dot(self.shape * direction)
    }

    /// Its gradient by one control point, as the direction moves with the surface: (e · ∇²φ e) n − 2 κ (∇φ · e) e.
    pub fn normal_curvature_gradient(&self, influence: &Influence, direction: DVec2) -> DVec3 {
        let slide = 2.0 * self.normal_curvature(direction) * influence.gradient.dot(direction) * direction;
        direction.dot(influence.hessian * direction) * self.axes[2] - slide.x * self.axes[0] - slide.y * self.axes[1]
    }

    pub fn value(&self, quantity: Quantity) -> f64 {
        match quantity {
            Quantity::Mean => 0.5 * (self.shape.x_axis.x + self.shape.y_axis.y),
            Quantity::Gaussian => self.shape.determinant(),
            Quantity::Entry(column, row) => self.shape.col(column)[row],
        }
    }

    /// Each control point that shapes the site, with the [`Self::slope`] along its direction.
    pub fn slopes<'a>(
        &'a self,
        quantity: Quantity,
        directions: &'a [DVec3],
    ) -> impl Iterator<Item = (usize, f64)> + 'a {
        self.influences.iter().map(move |own| (own.point, self.slope(quantity, own, directions[own.point])))
    }

    /// The quantity's derivative as one control point moves along `direction`.
    pub fn slope(&self, quantity: Quantity, influence: &Influence, direction: DVec3) -> f64 {
        let slide = self.tangential(direction);
        let gradient = influence.gradient;
        let shape = self.shape;
        let stretch =
            DMat2::from_cols(gradient * slide.x + slide * gradient.x, gradient * slide.y + slide * gradient.y);
        let change = influence.hessian * direction.dot(self.axes[2]) - (stretch * shape + shape * stretch) * 0.5;
        match quantity {
            Quantity::Mean => 0.5 * (change.x_axis.x + change.y_axis.y),
            Quantity::Gaussian => {
                shape.y_axis.y * change.x_axis.x + shape.x_axis.x * change.y_axis.y
                    - 2.0 * shape.x_axis.y * change.x_axis.y
            }
            Quantity::Entry(column, row) => change.col(column)[row],
        }
    }
}

//! Where the eye is, and the maps between the world and the screen.

use crate::geometry::math::{Bounds, Ray};
use glam::{DMat3, DMat4, DVec2, DVec3, dvec2, dvec3, dvec4};
use std::f64::consts::FRAC_PI_2;

/// The views of one scene that share its uploads.
pub const MAX_PANES: usize = 4;
/// The tangent of half the vertical field of view.
const HALF_HEIGHT: f64 = 0.27;
/// The near plane, as a share of the distance to the target.
const NEAR: f64 = 0.002;

/// A clipping plane across one of the world's axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cut {
    pub axis: usize,
    pub level: f64,
    /// Whether it takes away what lies under the level, and not what lies over it.
    pub is_flipped: bool,
}

impl Cut {
    /// It points to the side that is taken away.
    pub fn normal(self) -> DVec3 {
        if self.is_flipped { -DVec3::AXES[self.axis] } else { DVec3::AXES[self.axis] }
    }

    pub fn point(self) -> DVec3 {
        self.level * DVec3::AXES[self.axis]
    }

    /// How far a point lies on that side.
    pub fn beyond(self, point: DVec3) -> f64 {
        (point - self.point()).dot(self.normal())
    }
}

/// A turntable camera with Z up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    pub target: DVec3,
    pub distance: f64,
    yaw: f64,
    pitch: f64,
    axes: [DVec3; 3],
    pub parallel: bool,
    pub cut: Option<Cut>,
}

impl Default for Camera {
    fn default() -> Self {
        let mut camera = Self {
            target: DVec3::ZERO,
            distance: 20.0,
            yaw: 0.0,
            pitch: 0.0,
            axes: DVec3::AXES,
            parallel: false,
            cut: None,
        };
        camera.look_obliquely();
        camera
    }
}

impl Camera {
    /// Right, up, and back towards the eye.
    pub fn axes(&self) -> [DVec3; 3] {
        self.axes
    }

    /// A yaw of zero looks from −Y, and a pitch of a right angle from above.
    pub fn look(&mut self, yaw: f64, pitch: f64) {
        (self.yaw, self.pitch) = (yaw, pitch.clamp(-FRAC_PI_2, FRAC_PI_2));
        // Rounding makes the standard views look exactly along an axis.
        let exact = |value: f64| if value.abs() < 1e-15 { 0.0 } else { value };
        let [sin_yaw, cos_yaw, sin_pitch, cos_pitch] =
            [self.yaw.sin(), self.yaw.cos(), self.pitch.sin(), self.pitch.cos()].map(exact);
        let (right, back) = (dvec3(cos_yaw, sin_yaw, 0.0), dvec3(sin_yaw * cos_pitch, -cos_yaw * cos_pitch, sin_pitch));
        self.axes = [right, back.cross(right), back];
    }

    pub fn look_obliquely(&mut self) {
        self.look(0.55, 0.5);
    }

    pub fn local_from_world(&self, point: DVec3) -> DVec3 {
        (point - self.target) / self.distance
    }

    pub fn cuts_away(&self, point: DVec3) -> bool {
        self.cut.is_some_and(|cut| cut.beyond(point) > 0.0)
    }

    /// Turns by a pointer's move, in points.
    pub fn orbit(&mut self, delta: DVec2) {
        self.look(self.yaw - 0.008 * delta.x, self.pitch + 0.008 * delta.y);
    }
}

/// A camera and the viewport that it fills: the one mapping for both drawing and picking.
/// Screen positions are in points from the viewport's top left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    pub camera: Camera,
    pub size: DVec2,
}

impl View {
    pub fn new(camera: Camera, size: DVec2) -> Self {
        Self { camera, size: size.max(DVec2::ONE) }
    }

    /// How far in front of the eye a point is, as a share of the target's distance.
    fn depth(&self, point: DVec3) -> f64 {
        if self.camera.parallel { 1.0 } else { 1.0 - self.camera.local_from_world(point).dot(self.camera.axes()[2]) }
    }

    /// The length that one point on the screen stands for, at the depth of `point`.
    pub fn world_per_point(&self, point: DVec3) -> f64 {
        2.0 * HALF_HEIGHT * self.camera.distance * self.depth(point).max(NEAR) / self.size.y
    }

    /// `None` behind the eye.
    pub fn project(&self, point: DVec3) -> Option<DVec2> {
        let ([right, up, _], offset) = (self.camera.axes(), point - self.camera.target);
        (self.depth(point) > NEAR)
            .then(|| 0.5 * self.size + dvec2(offset.dot(right), -offset.dot(up)) / self.world_per_point(point))
    }

    /// The point under a screen position, at the target's depth.
    pub fn unproject(&self, screen: DVec2) -> DVec3 {
        let [right, up, _] = self.camera.axes();
        let offset = (screen - 0.5 * self.size) * self.world_per_point(self.camera.target);
        self.camera.target + offset.x * right - offset.y * up
    }

    pub fn ray(&self, screen: DVec2) -> Ray {
        let (through, back) = (self.unproject(screen), self.camera.axes()[2]);
        let eye = if self.camera.parallel {
            through + 1e3 * self.camera.distance * back
        } else {
            self.camera.target + self.camera.distance * back
        };
        Ray { origin: eye, direction: (through - eye).normalize() }
    }

    /// Whether any of a ball may be on the screen.
    pub fn may_see(&self, centre: DVec3, radius: f64) -> bool {
        let ([right, up, back], offset) = (self.camera.axes(), centre - self.camera.target);
        let half = 0.5 * self.size * self.world_per_point(centre - radius * back);
        offset.dot(right).abs() <= half.x + radius && offset.dot(up).abs() <= half.y + radius
    }

    /// Depth is reversed, which spreads an f32's precision evenly.
    pub fn clip_from_local(&self, scene: Bounds) -> DMat4 {
        let [right, up, back] = self.camera.axes();
        let view_from_local = DMat4::from_mat3(DMat3::from_cols(right, up, back).transpose());
        let (x, y) =
            (dvec4(self.size.y / (self.size.x * HALF_HEIGHT), 0.0, 0.0, 0.0), dvec4(0.0, 1.0 / HALF_HEIGHT, 0.0, 0.0));
        let clip_from_view = if self.camera.parallel {
            let reach = 10.0
                + self.camera.local_from_world(scene.centre()).length()
                + 2.0 * scene.diagonal() / self.camera.distance;
            DMat4::from_cols(x, y, dvec4(0.0, 0.0, 0.5 / reach, 0.0), dvec4(0.0, 0.0, 0.5, 1.0))
        } else {
            DMat4::from_cols(x, y, dvec4(0.0, 0.0, 0.0, -1.0), dvec4(0.0, 0.0, NEAR, 1.0))
        };
        clip_from_view * view_from_local
    }

    /// Slides the model along with a pointer's move.
    pub fn pan(&mut self, delta: DVec2) {
        self.camera.target = self.unproject(0.5 * self.size - delta);
    }

    /// Magnifies by `factor` while `anchor` stays where it is on the screen.
    pub fn zoom(&mut self, factor: f64, anchor: DVec3) {
        let camera = &mut self.camera;
        let distance = (camera.distance / factor).clamp(1e-12_f64.max(1e-11 * camera.target.length()), 1e17);
        camera.target = anchor + (camera.target - anchor) * (distance / camera.distance);
        camera.distance = distance;
    }

    /// Centres the points and makes them fill most of the viewport.
    pub fn frame(&mut self, points: &[DVec3]) {
        let bounds = Bounds::of(points.iter().copied());
        self.camera.target = bounds.centre();
        if bounds.diagonal() <= bounds.resolution() {
            return;
        }
        let [right, up, back] = self.camera.axes();
        let slopes = 0.8 * HALF_HEIGHT * dvec2(self.size.x / self.size.y, 1.0);
        for _ in 0..3 {
            let needed = |&point: &DVec3| {
                let offset = point - self.camera.target;
                let nearness = if self.camera.parallel { 0.0 } else { offset.dot(back) };
                nearness + (dvec2(offset.dot(right), offset.dot(up)).abs() / slopes).max_element()
            };
            self.camera.distance = points.iter().map(needed).fold(0.7 * bounds.diagonal(), f64::max);
            let on_screen = Bounds::of(points.iter().filter_map(|&point| Some(self.project(point)?.extend(0.0))));
            self.camera.target = self.unproject(on_screen.centre().truncate());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn views() -> impl Iterator<Item = View> {
        let camera = |parallel| Camera { target: dvec3(4e5, -3.0, 2.0), parallel, ..Camera::default() };
        [false, true]
            .into_iter()
            .flat_map(move |parallel| [dvec2(800.0, 500.0), DVec2::ZERO].map(|size| View::new(camera(parallel), size)))
    }

    #[test]
    fn picking_and_drawing_agree_even_in_an_empty_viewport() {
        for view in views() {
            let point = view.camera.target + dvec3(1.0, -2.0, 0.5);
            let screen = view.project(point).unwrap();
            let ray = view.ray(screen);
            assert!((point - ray.origin).cross(ray.direction).length() < 1e-6);
            let clip = view.clip_from_local(Bounds::EMPTY).project_point3(view.camera.local_from_world(point));
            assert!((dvec2(clip.x + 1.0, 1.0 - clip.y) * 0.5 * view.size).distance(screen) < 1e-6);
            assert!((0.0..1.0).contains(&clip.z));
        }
    }

    #[test]
    fn zoom_keeps_its_anchor_under_the_cursor() {
        for mut view in views() {
            let anchor = view.camera.target + dvec3(1.0, -2.0, 0.5);
            let before = view.project(anchor).unwrap();
            view.zoom(3.0, anchor);
            assert!(view.project(anchor).unwrap().distance(before) < 1e-6);
        }
    }
}

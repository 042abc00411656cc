//! The toolbar's pictures, as strokes on a grid of 16 by 16 with y downward, so that they are sharp at any scale.

use eframe::egui::{self, Color32, Rect, Shape, Stroke, epaint::CubicBezierShape, vec2};

pub const SIZE: f32 = 18.0;

#[derive(Clone, Copy)]
pub enum Part {
    /// Through these x and y in turn.
    Line(&'static [i8]),
    /// A convex polygon, likewise.
    Fill(&'static [i8]),
    /// A cubic Bézier curve.
    Bend([i8; 8]),
    /// The centre and the radius.
    Ring(i8, i8, i8),
    Dot(i8, i8),
    /// A disc in a colour of its own.
    Patch(i8, i8, i8, [u8; 3]),
}
use Part::{Bend, Dot, Fill, Line, Patch, Ring};

pub type Icon = &'static [Part];

const RED: [u8; 3] = [222, 96, 77];
const BLUE: [u8; 3] = [67, 147, 205];

#[rustfmt::skip]
mod table {
    use super::*;
    pub const ARROW: Icon = &[Fill(&[4, 1, 13, 10, 4, 13]), Line(&[8, 10, 10, 15])];
    pub const BRUSH: Icon = &[Ring(8, 8, 7), Dot(5, 7), Dot(10, 6), Dot(8, 11)];
    pub const PULL: Icon = &[Bend([1, 14, 6, 14, 5, 9, 8, 9]), Bend([8, 9, 11, 9, 10, 14, 15, 14]), Line(&[8, 9, 8, 1]), Line(&[5, 4, 8, 1, 11, 4])];
    pub const MEASURE: Icon = &[Line(&[1, 11, 11, 1, 15, 5, 5, 15, 1, 11]), Line(&[4, 8, 6, 10]), Line(&[6, 6, 8, 8]), Line(&[8, 4, 10, 6])];
    pub const MOVE: Icon = &[Line(&[8, 1, 8, 15]), Line(&[1, 8, 15, 8]), Line(&[6, 3, 8, 1, 10, 3]), Line(&[6, 13, 8, 15, 10, 13]), Line(&[3, 6, 1, 8, 3, 10]), Line(&[13, 6, 15, 8, 13, 10])];
    pub const ROTATE: Icon = &[Bend([14, 6, 11, -1, 2, 1, 2, 8]), Bend([2, 8, 2, 15, 11, 16, 14, 11]), Line(&[14, 1, 14, 6, 9, 6])];
    pub const SCALE: Icon = &[Fill(&[1, 9, 7, 9, 7, 15, 1, 15]), Line(&[8, 8, 14, 2]), Line(&[9, 2, 14, 2, 14, 7])];
    pub const SURFACE_AXES: Icon = &[Bend([1, 14, 4, 9, 11, 9, 15, 15]), Line(&[8, 10, 10, 1]), Line(&[8, 10, 15, 9]), Dot(8, 10)];
    pub const GRID: Icon = &[Line(&[5, 1, 5, 15]), Line(&[11, 1, 11, 15]), Line(&[1, 5, 15, 5]), Line(&[1, 11, 15, 11]), Dot(11, 5)];
    pub const MAGNET: Icon = &[Line(&[3, 2, 3, 8]), Line(&[13, 2, 13, 8]), Bend([3, 8, 3, 16, 13, 16, 13, 8]), Dot(8, 4)];
    pub const SOFT: Icon = &[Bend([0, 14, 5, 14, 5, 3, 8, 3]), Bend([8, 3, 11, 3, 11, 14, 16, 14]), Dot(8, 3)];
    pub const POLYLINE: Icon = &[Line(&[2, 13, 6, 3, 10, 11, 14, 4]), Dot(2, 13), Dot(6, 3), Dot(10, 11), Dot(14, 4)];
    pub const SPLINE: Icon = &[Bend([2, 13, 5, -6, 11, 22, 14, 3]), Dot(2, 13), Dot(14, 3)];
    pub const ARC: Icon = &[Bend([2, 13, 2, 0, 14, 0, 14, 13]), Dot(2, 13), Dot(14, 13)];
    pub const CIRCLE: Icon = &[Ring(8, 8, 7), Dot(8, 8)];
    pub const RECTANGLE: Icon = &[Line(&[2, 4, 14, 4, 14, 13, 2, 13, 2, 4]), Dot(2, 4), Dot(14, 13)];
    pub const LOFT: Icon = &[Bend([1, 4, 2, 12, 4, 14, 6, 14]), Bend([6, 3, 7, 11, 9, 13, 11, 13]), Bend([11, 2, 12, 9, 13, 11, 15, 11]), Line(&[1, 4, 11, 2]), Line(&[6, 14, 11, 13, 15, 11])];
    pub const MIRROR: Icon = &[Fill(&[6, 3, 6, 13, 0, 13]), Line(&[10, 3, 10, 13, 16, 13, 10, 3]), Line(&[8, 0, 8, 16])];
    pub const TRIM: Icon = &[Fill(&[1, 3, 9, 3, 4, 13, 1, 13]), Line(&[12, 3, 15, 3, 15, 13, 7, 13]), Line(&[12, 0, 4, 16])];
    pub const THICKEN: Icon = &[Bend([1, 11, 4, 0, 12, 0, 15, 11]), Bend([4, 13, 6, 5, 10, 5, 12, 13]), Line(&[1, 11, 4, 13]), Line(&[15, 11, 12, 13])];
    pub const TAPE: Icon = &[Ring(6, 8, 5), Dot(6, 8), Line(&[6, 13, 15, 13, 15, 10])];
    pub const MAST: Icon = &[Fill(&[7, 1, 9, 1, 9, 15, 7, 15]), Line(&[1, 15, 8, 2, 15, 15])];
    pub const POST: Icon = &[Fill(&[6, 1, 10, 1, 10, 14, 6, 14]), Line(&[3, 15, 13, 15])];
    pub const SLOPE: Icon = &[Line(&[1, 14, 15, 14, 1, 6, 1, 14]), Patch(11, 5, 3, BLUE)];
    pub const SPAN: Icon = &[Fill(&[1, 5, 10, 2, 15, 11, 5, 14])];
    pub const CELL: Icon = &[Line(&[1, 3, 15, 3, 15, 13, 1, 13, 1, 3]), Fill(&[8, 3, 15, 3, 15, 13, 8, 13])];
    pub const CABLE: Icon = &[Bend([2, 3, 5, 13, 11, 13, 14, 3]), Line(&[2, 3, 2, 15]), Line(&[14, 3, 14, 15]), Dot(2, 3), Dot(14, 3)];
    pub const SHADED: Icon = &[Patch(8, 8, 7, [135, 170, 200]), Patch(6, 6, 3, [215, 232, 245])];
    pub const MEAN: Icon = &[Patch(8, 8, 7, [235, 232, 228]), Patch(10, 9, 3, RED), Ring(8, 8, 7)];
    pub const GAUSSIAN: Icon = &[Patch(8, 8, 7, BLUE), Patch(8, 8, 4, [235, 232, 228]), Patch(8, 8, 2, RED)];
    pub const ZEBRA: Icon = &[Fill(&[1, 1, 4, 1, 1, 11]), Fill(&[7, 1, 10, 1, 5, 15, 2, 15]), Fill(&[13, 1, 15, 1, 15, 4, 11, 15, 8, 15])];
    pub const CONTOURS: Icon = &[Ring(8, 8, 7), Ring(9, 7, 4), Ring(10, 7, 1)];
}
pub use table::*;

pub fn paint(painter: &egui::Painter, rect: Rect, icon: Icon, colour: Color32) {
    let scale = rect.width() / 16.0;
    let at = |x: i8, y: i8| rect.min + scale * vec2(x.into(), y.into());
    let points = |numbers: &[i8]| numbers.chunks(2).map(|pair| at(pair[0], pair[1])).collect();
    let stroke = Stroke::new(1.4, colour);
    for &part in icon {
        painter.add(match part {
            Line(numbers) => Shape::line(points(numbers), stroke),
            Fill(numbers) => Shape::convex_polygon(points(numbers), colour, Stroke::NONE),
            Bend(numbers) => {
                let points = std::array::from_fn(|index| at(numbers[2 * index], numbers[2 * index + 1]));
                CubicBezierShape::from_points_stroke(points, false, Color32::TRANSPARENT, stroke).into()
            }
            Ring(x, y, radius) => Shape::circle_stroke(at(x, y), scale * f32::from(radius), stroke),
            Dot(x, y) => Shape::circle_filled(at(x, y), 1.8 * scale, colour),
            Patch(x, y, radius, [r, g, b]) => {
                Shape::circle_filled(at(x, y), scale * f32::from(radius), Color32::from_rgb(r, g, b))
            }
        });
    }
}

//! At full size, in millimetres, with a group for each ink.

use crate::model::document::Units;
use crate::solve::pattern::{Drawing, Ink, Pattern, Text};
use glam::{DVec2, dvec2};
use std::fmt::Write;

/// As shares of the roll's width.
const MARGIN: f64 = 0.02;
const LINE_WIDTH: f64 = 0.002;
/// In millimetres. Laser drivers cut a line of up to a thousandth of an inch, and engrave a wider one.
const HAIRLINE: f64 = 0.025;

pub fn write(pattern: &Pattern, units: Units) -> String {
    let scale = units.millimetres();
    let roll = pattern.options.roll_width;
    let top = pattern.panels.iter().map(|panel| panel.cut_box()[1].y).fold(roll, f64::max);
    let DVec2 { x: width, y: height } = scale * (dvec2(pattern.length, top) + 2.0 * MARGIN * roll);
    // In SVG, y runs down the page.
    let on_page = |point: DVec2| scale * (dvec2(point.x, top - point.y) + MARGIN * roll);
    let mut text = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.3}mm\" height=\"{height:.3}mm\" viewBox=\"0 0 {width:.3} {height:.3}\">\n"
    );
    let drawing = Drawing::of_roll(pattern);
    for ink in Ink::OF_PATTERNS {
        let [r, g, b] = ink.colour();
        let colour = format!("#{r:02x}{g:02x}{b:02x}");
        let look = match ink {
            Ink::Label => format!("fill=\"{colour}\" font-family=\"sans-serif\" text-anchor=\"middle\""),
            Ink::Cut => format!("fill=\"none\" stroke=\"{colour}\" stroke-width=\"{HAIRLINE}\""),
            _ => format!("fill=\"none\" stroke=\"{colour}\" stroke-width=\"{:.3}\"", LINE_WIDTH * roll * scale),
        };
        let _ = writeln!(text, "<g id=\"{}\" {look}>", ink.layer());
        for stroke in drawing.strokes.iter().filter(|stroke| stroke.ink == ink) {
            let points = stroke.points.iter().map(|&point| on_page(point));
            let points: Vec<String> = points.map(|point| format!("{:.3},{:.3}", point.x, point.y)).collect();
            let _ = writeln!(
                text,
                "<{} points=\"{}\"/>",
                if stroke.is_closed { "polygon" } else { "polyline" },
                points.join(" ")
            );
        }
        for label in drawing.texts.iter().filter(|_| ink == Ink::Label) {
            let DVec2 { x, y } = on_page(label.centre - 0.5 * label.height * label.heading.perp());
            let (angle, size) = (-label.heading.to_angle().to_degrees(), scale * label.height / Text::CAPITAL_HEIGHT);
            let words = label
                .text
                .replace('&', "&amp;")
                .replace('<', "&lt;")
                .replace('>', "&gt;")
                .replace(['\u{fffe}', '\u{ffff}'], " ");
            let _ = writeln!(
                text,
                "<text transform=\"translate({x:.3} {y:.3}) rotate({angle:.2})\" font-size=\"{size:.3}\">{words}</text>"
            );
        }
        text += "</g>\n";
    }
    text + "</svg>\n"
}

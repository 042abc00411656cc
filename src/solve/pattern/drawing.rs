//! What is drawn of a panel, for every writer and for the window alike.

use super::allowance::cut_back;
use super::cutting::Pattern;
use super::panel::{Panel, PanelEdge};
use super::track::{lengths_along, place_among};
use crate::geometry::math::polygon;
use glam::{DVec2, dvec2};

/// As shares of the roll's width: the distance between matching marks, their length, and the tallest letters.
const MARK_SPACING: f64 = 0.5;
/// To a seam. Only a roll that is far too narrow would give more.
const MAX_MARKS: f64 = 200.0;
const MARK_LENGTH: f64 = 0.012;
const LETTER_HEIGHT: f64 = 0.04;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ink {
    Cut,
    Sew,
    Mark,
    Warp,
    Label,
    Roll,
    Station,
    Buttock,
    Waterline,
    Outline,
    Grid,
}

impl Ink {
    pub const OF_PATTERNS: [Self; 6] = [Self::Cut, Self::Sew, Self::Mark, Self::Warp, Self::Label, Self::Roll];
    pub const OF_LINES: [Self; 6] =
        [Self::Station, Self::Buttock, Self::Waterline, Self::Outline, Self::Grid, Self::Label];

    /// The layer, the colour, and the nearest of AutoCAD's colour numbers.
    fn style(self) -> (&'static str, [u8; 3], u8) {
        match self {
            Self::Cut => ("CUT", [200, 30, 30], 1),
            Self::Sew => ("SEW", [30, 70, 190], 5),
            Self::Mark => ("MARKS", [0, 130, 60], 3),
            Self::Warp => ("WARP", [150, 40, 150], 6),
            Self::Label => ("LABELS", [20, 20, 20], 7),
            Self::Roll => ("ROLL", [130, 130, 130], 8),
            Self::Station => ("STATIONS", [200, 30, 30], 1),
            Self::Buttock => ("BUTTOCKS", [0, 130, 60], 3),
            Self::Waterline => ("WATERLINES", [30, 70, 190], 5),
            Self::Outline => ("OUTLINE", [20, 20, 20], 7),
            Self::Grid => ("GRID", [200, 200, 200], 9),
        }
    }

    pub fn layer(self) -> &'static str {
        self.style().0
    }

    pub fn colour(self) -> [u8; 3] {
        self.style().1
    }

    pub fn colour_number(self) -> u8 {
        self.style().2
    }
}

pub struct Stroke {
    pub ink: Ink,
    pub points: Vec<DVec2>,
    pub is_closed: bool,
}

/// One line, centred on a point.
pub struct Text {
    pub text: String,
    pub centre: DVec2,
    /// Of a capital letter.
    pub height: f64,
    /// A unit vector that never points left.
    pub heading: DVec2,
    /// On a page, −1 makes the line end at its point, and 1 makes it start there.
    pub align: f64,
}

impl Text {
    /// A letter is about so many heights wide.
    pub const LETTER_WIDTH: f64 = 0.8;
    /// As a share of a font's size.
    pub const CAPITAL_HEIGHT: f64 = 0.72;

    /// No longer than `room`, and with control characters as spaces.
    pub fn new(text: &str, centre: DVec2, height: f64, heading: DVec2, room: f64) -> Self {
        let text = text.replace(char::is_control, " ");
        let height = height.min(room / Self::LETTER_WIDTH / text.chars().count().max(1) as f64);
        Self { text, centre, height, align: 0.0, heading: if heading.x < 0.0 { -heading } else { heading } }
    }
}

#[derive(Default)]
pub struct Drawing {
    /// On a page, these are painted first, in their order.
    pub fills: Vec<([DVec2; 3], [u8; 3])>,
    pub strokes: Vec<Stroke>,
    pub texts: Vec<Text>,
}

impl Drawing {
    pub fn add_line(&mut self, ink: Ink, points: Vec<DVec2>) {
        self.strokes.push(Stroke { ink, points, is_closed: false });
    }

    /// All panels, and the roll's edges.
    pub fn of_roll(pattern: &Pattern) -> Self {
        let mut drawing = Self::default();
        for y in [0.0, pattern.options.roll_width] {
            drawing.add_line(Ink::Roll, vec![dvec2(0.0, y), dvec2(pattern.length, y)]);
        }
        for own in pattern.panels.iter().map(|panel| Self::of_panel(pattern, panel)) {
            drawing.strokes.extend(own.strokes);
            drawing.texts.extend(own.texts);
        }
        drawing
    }

    pub fn of_panel(pattern: &Pattern, panel: &Panel) -> Self {
        let mut drawing = Self::default();
        for (ink, outlines) in [(Ink::Cut, panel.cut.clone()), (Ink::Sew, cut_back(panel, panel.sewn_outlines(), 0.0))]
        {
            drawing.strokes.extend(outlines.into_iter().map(|points| Stroke { ink, points, is_closed: true }));
        }
        let (node, room) = panel.label_place;
        let centre = panel.flat[node];
        let height = (LETTER_HEIGHT * pattern.options.roll_width).min(0.2 * room);
        drawing.texts.push(Text::new(&panel.name, centre + 1.5 * height * DVec2::Y, height, DVec2::X, 1.8 * room));
        drawing.texts.push(Text::new("TOP SIDE", centre - 1.3 * height * DVec2::Y, 0.7 * height, DVec2::X, 1.8 * room));
        let tip = centre + 4.0 * height * DVec2::X;
        let barbs = [1.0, -1.0].map(|side| tip + height * dvec2(-0.8, 0.3 * side));
        drawing.add_line(Ink::Warp, vec![2.0 * centre - tip, tip, barbs[0], tip, barbs[1]]);
        for corner in &panel.corners {
            let place = panel.flat_place_of(corner.point + (corner.cutback + 4.0 * height) * corner.inward);
            if polygon::contains(&panel.cut[0], place) {
                drawing.texts.push(Text::new(&corner.name, place, 0.8 * height, DVec2::X, 4.0 * height));
            }
        }
        for edge in &panel.edges {
            drawing.mark_seam(pattern, panel, edge, 0.6 * height);
            if let (None, Some((name, _))) = (edge.mate, &edge.on) {
                let (middle, heading) = panel.point_on(edge, 0.5);
                let words =
                    edge.hem(&pattern.options).map_or(name.clone(), |hem| format!("{name}: {}", hem.finish.name()));
                drawing.texts.push(Text::new(
                    &words,
                    middle + height * heading.perp(),
                    0.6 * height,
                    heading,
                    0.6 * panel.length_of(edge),
                ));
            }
        }
        drawing
    }

    /// The marks lie at the same shares of both sides, and reach outward over the allowance.
    fn mark_seam(&mut self, pattern: &Pattern, panel: &Panel, edge: &PanelEdge, height: f64) {
        let Some([other, across]) = edge.mate else { return };
        let neighbour = &pattern.panels[other];
        let seam_length = panel.length_of(edge).midpoint(neighbour.length_of(&neighbour.edges[across]));
        let count = (seam_length / (MARK_SPACING * pattern.options.roll_width)).round().clamp(2.0, MAX_MARKS);
        let length = (MARK_LENGTH * pattern.options.roll_width).min(2.0 * height);
        let point_at = panel.course_of(edge);
        for step in 1..count as usize {
            let (point, heading) = point_at(step as f64 / count);
            self.add_line(
                Ink::Mark,
                vec![point + length * heading.perp(), point - pattern.options.allowance * heading.perp()],
            );
        }
        let (middle, heading) = point_at(0.5);
        let centre = middle + (length + height) * heading.perp();
        self.texts.push(Text::new(&format!("to {}", neighbour.name), centre, height, heading, 0.6 * seam_length));
    }
}

impl Panel {
    /// The point at a share of an edge's length, and the heading there. The panel lies on the left.
    pub(crate) fn point_on(&self, edge: &PanelEdge, share: f64) -> (DVec2, DVec2) {
        self.course_of(edge)(share)
    }

    /// The same for many shares.
    fn course_of(&self, edge: &PanelEdge) -> impl Fn(f64) -> (DVec2, DVec2) {
        let line = self.line(edge);
        let lengths = lengths_along(&line.iter().map(|point| point.extend(0.0)).collect::<Vec<_>>());
        move |share| {
            let (before, share) = place_among(&lengths, share * lengths[lengths.len() - 1]);
            (line[before].lerp(line[before + 1], share), (line[before + 1] - line[before]).normalize_or(DVec2::X))
        }
    }

    /// The vertex that is furthest from the outline, with a liking for the middle; and that distance.
    pub(super) fn roomiest_node(&self) -> (usize, f64) {
        const LIKING: f64 = 0.05;
        let sides: Vec<[DVec2; 2]> =
            self.edges.iter().flat_map(PanelEdge::sides).map(|side| side.map(|node| self.flat[node])).collect();
        let middle = self.flat.iter().sum::<DVec2>() / self.flat.len() as f64;
        let mut best = (f64::NEG_INFINITY, 0, 0.0);
        for (node, &place) in self.flat.iter().enumerate().skip(sides.len()) {
            let room =
                sides.iter().map(|&side| polygon::distance_to_segment(place, side)).fold(f64::INFINITY, f64::min);
            if room - LIKING * place.distance(middle) > best.0 {
                best = (room - LIKING * place.distance(middle), node, room);
            }
        }
        let [low, high] = self.cut_box();
        (best.1, if best.2 > 0.0 { best.2 } else { 0.25 * (high.y - low.y) })
    }
}

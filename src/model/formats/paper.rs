//! Pages of A4 with a title block, in millimetres, and the text, tables and dimensions that go on them.

use crate::geometry::math::significant;
use crate::model::document::Units;
use crate::solve::pattern::{Drawing, Ink, Text};
use glam::{DVec2, dvec2};

/// Landscape.
pub const PAGE: DVec2 = dvec2(297.0, 210.0);
/// The corners of the part of a page that is written on.
pub const BODY: [DVec2; 2] = [dvec2(16.0, 28.0), dvec2(281.0, 196.0)];
pub const LETTERS: f64 = 2.2;
pub const ROW: f64 = 4.2;
const MARGIN: f64 = 10.0;
const BLOCK_HEIGHT: f64 = 13.0;
/// Smaller letters cannot be read, and are left out.
const LEAST_LETTERS: f64 = 0.6;
/// The font's letters are about so many heights wide, which is less than a text allows for.
const LETTER_WIDTH: f64 = 0.68;
/// The scales of a draughtsman's rule, times a power of ten.
const SCALES: [f64; 7] = [1.0, 1.25, 2.0, 2.5, 5.0, 7.5, 10.0];

/// From a drawing's units to the page.
#[derive(Clone, Copy)]
pub struct Placing {
    pub scale: f64,
    pub shift: DVec2,
}

impl Placing {
    pub fn filling([low, high]: [DVec2; 2], field: [DVec2; 2]) -> Self {
        let scale = ((field[1] - field[0]) / (high - low)).min_element();
        Self { scale, shift: field[0].midpoint(field[1]) - scale * low.midpoint(high) }
    }

    /// At the largest true scale 1 : N that fits, and that N.
    pub fn to_scale([low, high]: [DVec2; 2], field: [DVec2; 2], units: Units) -> (Self, f64) {
        let least = units.millimetres() / Self::filling([low, high], field).scale;
        let power = 10_f64.powf(least.log10().floor());
        let ratio = power * SCALES.into_iter().find(|scale| scale * power >= least).unwrap_or(10.0);
        let scale = units.millimetres() / ratio;
        (Self { scale, shift: field[0].midpoint(field[1]) - scale * low.midpoint(high) }, ratio)
    }

    pub fn point(self, point: DVec2) -> DVec2 {
        self.scale * point + self.shift
    }

    pub fn add(self, page: &mut Drawing, drawing: Drawing) {
        for mut stroke in drawing.strokes {
            stroke.points = stroke.points.into_iter().map(|point| self.point(point)).collect();
            page.strokes.push(stroke);
        }
        let placed = |text: Text| Text { centre: self.point(text.centre), height: self.scale * text.height, ..text };
        page.texts.extend(drawing.texts.into_iter().map(placed).filter(|text| text.height > LEAST_LETTERS));
    }
}

/// The unit that a model is in, and the one that its figures are printed in.
#[derive(Clone, Copy)]
pub struct Measures {
    pub own: Units,
    pub printed: Units,
}

impl Measures {
    pub fn factor(self) -> f64 {
        self.own.millimetres() / self.printed.millimetres()
    }

    /// To a millimetre or better, with no unit.
    pub fn figure(self, length: f64) -> String {
        let decimals = self.printed.millimetres().log10().ceil() as usize;
        let scale = 10_f64.powi(decimals as i32);
        format!("{:.decimals$}", (scale * self.factor() * length).round() / scale + 0.0)
    }

    pub fn length(self, length: f64) -> String {
        format!("{} {}", self.figure(length), self.printed.symbol())
    }

    /// Cloth is bought by the metre or the foot, whatever it is cut in.
    fn large(self) -> Self {
        Self {
            printed: if matches!(self.printed, Units::Inches | Units::Feet) { Units::Feet } else { Units::Metres },
            ..self
        }
    }

    pub fn run(self, length: f64) -> String {
        format!("{:.2} {}", self.large().factor() * length, self.large().printed.symbol())
    }

    pub fn area(self, area: f64) -> String {
        format!("{} {}²", significant(self.large().factor().powi(2) * area, 4), self.large().printed.symbol())
    }
}

/// Its first columns are words, which stand on the left; the others are figures.
pub struct Table {
    pub headings: Vec<String>,
    pub words: usize,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(headings: &[&str], words: usize) -> Self {
        Self { headings: headings.iter().map(ToString::to_string).collect(), words, rows: Vec::new() }
    }
}

pub struct Paper {
    job: String,
    measures: Measures,
    /// Each with its title and its scale.
    pages: Vec<(Drawing, String, Option<f64>)>,
    /// The height on the last page under which it is free.
    pub cursor: f64,
}

impl Paper {
    pub fn new(job: &str, measures: Measures) -> Self {
        // The window offers such names, and the papers of one job are to have one title.
        let job = ["-panels", "-report"].iter().find_map(|end| job.strip_suffix(end)).unwrap_or(job);
        Self { job: job.into(), measures, pages: Vec::new(), cursor: 0.0 }
    }

    pub fn add_page(&mut self, title: &str, scale: Option<f64>) {
        self.pages.push((Drawing::default(), title.into(), scale));
        self.cursor = BODY[1].y;
    }

    pub fn page(&mut self) -> &mut Drawing {
        let last = self.pages.len() - 1;
        &mut self.pages[last].0
    }

    /// Goes on to a new page, unless so much height is left.
    pub fn make_room(&mut self, height: f64) {
        if self.cursor - height < BODY[0].y - ROW {
            let title = self.pages.last().map(|page| page.1.clone()).unwrap_or_default();
            self.add_page(&title, None);
        }
    }

    pub fn label(&mut self, text: &str, centre: DVec2, heading: DVec2) {
        self.page().texts.push(Text::new(text, centre, LETTERS, heading, BODY[1].x - BODY[0].x));
    }

    /// `align` is 1 to start at the point, and −1 to end there. A text that is too long for its `room` is made smaller.
    pub fn write(&mut self, text: &str, at: DVec2, height: f64, align: f64, room: f64) {
        self.page()
            .texts
            .push(Text { align, ..Text::new(text, at, height, DVec2::X, room * Text::LETTER_WIDTH / LETTER_WIDTH) });
    }

    /// It keeps a few lines with it.
    pub fn heading(&mut self, text: &str) {
        self.make_room(7.0 * ROW);
        self.cursor -= ROW;
        self.write(text, dvec2(BODY[0].x, self.cursor), 1.4 * LETTERS, 1.0, BODY[1].x - BODY[0].x);
        self.cursor -= 0.7 * ROW;
    }

    pub fn paragraph(&mut self, text: &str) {
        let (width, mut lines) = (BODY[1].x - BODY[0].x, vec![String::new()]);
        for word in text.split_whitespace() {
            let last = lines.len() - 1;
            if (lines[last].chars().count() + word.chars().count()) as f64 * LETTER_WIDTH * LETTERS > width {
                lines.push(String::new());
            }
            lines.last_mut().into_iter().for_each(|line| *line += &format!("{word} "));
        }
        for line in lines {
            self.make_room(ROW);
            self.write(line.trim_end(), dvec2(BODY[0].x, self.cursor - 0.5 * ROW), LETTERS, 1.0, width);
            self.cursor -= ROW;
        }
        self.cursor -= 0.4 * ROW;
    }

    /// From the `left` on. Its headings are repeated on each page.
    pub fn table(&mut self, table: &Table, left: f64) {
        const PADDING: f64 = 5.0;
        let letters = |column: usize| {
            table
                .rows
                .iter()
                .chain([&table.headings])
                .filter_map(|row| row.get(column))
                .map(|cell| cell.chars().count())
                .max()
        };
        let mut widths: Vec<f64> = (0..table.headings.len())
            .map(|column| letters(column).unwrap_or(0) as f64 * LETTER_WIDTH * LETTERS + PADDING)
            .collect();
        let squeeze = ((BODY[1].x - left) / widths.iter().sum::<f64>()).min(1.0);
        widths.iter_mut().for_each(|width| *width *= squeeze);
        let right = left + widths.iter().sum::<f64>();
        let write_row = |paper: &mut Self, row: &[String], ink: Ink| {
            let mut x = left;
            for (column, (cell, width)) in row.iter().zip(&widths).enumerate() {
                let (at, align) = if column < table.words { (x + 1.0, 1.0) } else { (x + width - 1.0, -1.0) };
                paper.write(cell, dvec2(at, paper.cursor - 0.5 * ROW), LETTERS, align, width - 2.0);
                x += width;
            }
            paper.cursor -= ROW;
            let y = paper.cursor;
            paper.page().add_line(ink, vec![dvec2(left, y), dvec2(right, y)]);
        };
        let mut headed = 0;
        for row in &table.rows {
            self.make_room(if headed == self.pages.len() { ROW } else { 2.0 * ROW });
            if headed != self.pages.len() && table.headings.iter().any(|heading| !heading.is_empty()) {
                write_row(self, &table.headings, Ink::Label);
            }
            headed = self.pages.len();
            write_row(self, row, Ink::Grid);
        }
        self.cursor -= 0.7 * ROW;
    }

    /// Between two points of the page, so far to the right of the way from the first to the second.
    pub fn dimension(&mut self, [from, to]: [DVec2; 2], offset: f64, length: f64) {
        let heading = (to - from).normalize_or(DVec2::X);
        let out = -heading.perp();
        let slash = 0.8 * (heading + out);
        self.page().add_line(Ink::Roll, vec![from + offset * out, to + offset * out]);
        for end in [from, to] {
            self.page().add_line(Ink::Roll, vec![end + offset.min(1.5) * out, end + (offset + 1.5) * out]);
            self.page().add_line(Ink::Label, vec![end + offset * out - slash, end + offset * out + slash]);
        }
        self.label(&self.measures.figure(length), from.midpoint(to) + (offset + LETTERS) * out, heading);
    }

    /// The pages with their frames and title blocks.
    pub fn finish(mut self) -> Vec<Drawing> {
        let all = std::mem::take(&mut self.pages);
        let count = all.len();
        for (index, page) in all.into_iter().enumerate() {
            let scale = page.2.map_or("Not to scale".into(), |ratio| format!("1 : {} on A4", significant(ratio, 4)));
            let cells = [
                ("Job", self.job.clone(), 82.0),
                ("Sheet", page.1.clone(), 95.0),
                ("Scale", scale, 40.0),
                ("Lengths in", self.measures.printed.symbol().into(), 26.0),
                ("Page", format!("{} of {count}", index + 1), 34.0),
            ];
            self.pages.push(page);
            let [low, high] = [DVec2::splat(MARGIN), PAGE - MARGIN];
            let top = MARGIN + BLOCK_HEIGHT;
            self.page().add_line(Ink::Label, vec![low, high.with_y(low.y), high, low.with_y(high.y), low]);
            self.page().add_line(Ink::Label, vec![low.with_y(top), high.with_y(top)]);
            let mut x = MARGIN;
            for (name, value, width) in cells {
                self.page().add_line(Ink::Label, vec![dvec2(x, MARGIN), dvec2(x, top)]);
                self.write(name, dvec2(x + 2.0, top - 2.8), 0.75 * LETTERS, 1.0, width);
                self.write(&value, dvec2(x + 2.0, MARGIN + 4.5), 1.4 * LETTERS, 1.0, width - 4.0);
                x += width;
            }
        }
        self.pages.into_iter().map(|page| page.0).collect()
    }
}

//! Pages of lines and text, as PDF.

use super::booklet::PAGE;
use crate::pattern::{Drawing, Ink, Text};
use encoding_rs::WINDOWS_1252;
use pdf_writer::{Content, Name, Pdf, Rect, Ref, Str, TextStr};

const POINTS_PER_MILLIMETRE: f32 = 72.0 / 25.4;
/// In millimetres.
const LINE_WIDTH: f32 = 0.2;
const FONT: Name = Name(b"F1");
/// The mean width of Helvetica's letters, as a share of its size. It centres a line nearly enough.
const MEAN_ADVANCE: f64 = 0.5;

/// The pages are in millimetres.
pub fn write(pages: &[Drawing]) -> Vec<u8> {
    let [catalog, tree, font] = [1, 2, 3].map(Ref::new);
    let ids = |index: usize| [4, 5].map(|first| Ref::new(first + 2 * index as i32));
    let mut pdf = Pdf::new();
    pdf.catalog(catalog).pages(tree);
    pdf.pages(tree).kids((0..pages.len()).map(|index| ids(index)[0])).count(pages.len() as i32);
    pdf.type1_font(font).base_font(Name(b"Helvetica")).encoding_predefined(Name(b"WinAnsiEncoding"));
    let size = POINTS_PER_MILLIMETRE * PAGE.as_vec2();
    for (index, drawing) in pages.iter().enumerate() {
        let [page, stream] = ids(index);
        pdf.page(page)
            .media_box(Rect::new(0.0, 0.0, size.x, size.y))
            .parent(tree)
            .contents(stream)
            .resources()
            .fonts()
            .pair(FONT, font);
        pdf.stream(stream, &content_of(drawing).finish());
    }
    pdf.finish()
}

fn content_of(drawing: &Drawing) -> Content {
    let mut content = Content::new();
    content.transform([POINTS_PER_MILLIMETRE, 0.0, 0.0, POINTS_PER_MILLIMETRE, 0.0, 0.0]).set_line_width(LINE_WIDTH);
    for stroke in &drawing.strokes {
        let [r, g, b] = stroke.ink.colour().map(|channel| f32::from(channel) / 255.0);
        let dashes: &[f32] = if stroke.ink == Ink::Sew { &[1.5, 0.6] } else { &[] };
        content.set_stroke_rgb(r, g, b).set_dash_pattern(dashes.iter().copied(), 0.0);
        for (index, point) in stroke.points.iter().map(|point| point.as_vec2()).enumerate() {
            if index == 0 {
                content.move_to(point.x, point.y)
            } else {
                content.line_to(point.x, point.y)
            };
        }
        if stroke.is_closed {
            content.close_and_stroke()
        } else {
            content.stroke()
        };
    }
    for label in &drawing.texts {
        let size = label.height / Text::CAPITAL_HEIGHT;
        let letters: Vec<u8> = label.text.chars().map(in_font).collect();
        let length = MEAN_ADVANCE * size * letters.len() as f64;
        let start = (label.centre - 0.5 * (length * label.heading + label.height * label.heading.perp())).as_vec2();
        let heading = label.heading.as_vec2();
        // The built-in font is Latin, so the true text goes with it, for searching and copying.
        content.begin_marked_content_with_properties(Name(b"Span")).properties().actual_text(TextStr(&label.text));
        content.begin_text().set_font(FONT, size as f32);
        content.set_text_matrix([heading.x, heading.y, -heading.y, heading.x, start.x, start.y]);
        content.show(Str(&letters)).end_text().end_marked_content();
    }
    content
}

fn in_font(letter: char) -> u8 {
    match *WINDOWS_1252.encode(letter.encode_utf8(&mut [0; 4])).0 {
        [byte] => byte,
        _ => b'?',
    }
}

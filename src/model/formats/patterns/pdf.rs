//! Pages of lines and text, as PDF.

use super::font::Font;
use crate::model::formats::paper::PAGE;
use crate::solve::pattern::{Drawing, Ink, Text};
use miniz_oxide::deflate::{CompressionLevel, compress_to_vec_zlib};
use pdf_writer::types::LineJoinStyle;
use pdf_writer::{Content, Filter, Name, Pdf, Rect, Ref, Str, TextStr};

const POINTS_PER_MILLIMETRE: f32 = 72.0 / 25.4;
/// In millimetres.
const LINE_WIDTH: f32 = 0.2;
const FONT: Name = Name(b"F1");

/// The pages are in millimetres.
pub fn write(pages: &[Drawing], letters: &Font) -> Vec<u8> {
    let [catalog, tree, font, font_parts @ ..] = [1, 2, 3, 4, 5, 6, 7].map(Ref::new);
    let ids = |index: usize| [8, 9].map(|first| Ref::new(first + 2 * index as i32));
    let mut pdf = Pdf::new();
    pdf.catalog(catalog).pages(tree);
    pdf.pages(tree).kids((0..pages.len()).map(|index| ids(index)[0])).count(pages.len() as i32);
    letters.embed(&mut pdf, font, font_parts);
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
        let content = content_of(drawing, letters).finish();
        if drawing.fills.is_empty() {
            pdf.stream(stream, &content);
        } else {
            // Shaded pages take megabytes.
            pdf.stream(stream, &compress_to_vec_zlib(&content, CompressionLevel::DefaultLevel as u8))
                .filter(Filter::FlateDecode);
        }
    }
    pdf.finish()
}

fn content_of(drawing: &Drawing, font: &Font) -> Content {
    let mut content = Content::new();
    content.transform([POINTS_PER_MILLIMETRE, 0.0, 0.0, POINTS_PER_MILLIMETRE, 0.0, 0.0]).set_line_width(LINE_WIDTH);
    for (corners, colour) in &drawing.fills {
        // The outline in the same colour hides the hairlines that a viewer leaves between triangles.
        let ([a, b, c], [red, green, blue]) = (
            corners.map(|corner| (100.0 * corner).round().as_vec2() / 100.0),
            colour.map(|channel| (f32::from(channel) / 2.55).round() / 100.0),
        );
        content.set_line_join(LineJoinStyle::RoundJoin).set_fill_rgb(red, green, blue).set_stroke_rgb(red, green, blue);
        content.move_to(a.x, a.y).line_to(b.x, b.y).line_to(c.x, c.y).close_fill_nonzero_and_stroke();
    }
    content.set_fill_gray(0.0);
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
        let (letters, width) = font.spell(&label.text);
        let length = size * width;
        let start = (label.centre
            - 0.5 * ((1.0 - label.align) * length * label.heading + label.height * label.heading.perp()))
        .as_vec2();
        let heading = label.heading.as_vec2();
        // The font lacks some scripts, so the true text goes with it, for searching and copying.
        content.begin_marked_content_with_properties(Name(b"Span")).properties().actual_text(TextStr(&label.text));
        content.begin_text().set_font(FONT, size as f32);
        content.set_text_matrix([heading.x, heading.y, -heading.y, heading.x, start.x, start.y]);
        content.show(Str(&letters)).end_text().end_marked_content();
    }
    content
}

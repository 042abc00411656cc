//! The font that a PDF carries with it: the window's own, which has Latin, Greek and Cyrillic letters.

use crate::model::formats::Fault;
use epaint_default_fonts::UBUNTU_LIGHT;
use pdf_writer::types::{CidFontType, FontFlags, SystemInfo, UnicodeCmap};
use pdf_writer::{Name, Pdf, Rect, Ref, Str};
use skrifa::instance::{LocationRef, Size};
use skrifa::metrics::Metrics;
use skrifa::{FontRef, GlyphId, MetadataProvider};
use std::collections::BTreeMap;

const NAME: Name = Name(b"Ubuntu-Light");
/// PDF measures letters in thousandths of their size.
const EM: f32 = 1000.0;
/// The width of an upright stroke. Only a reader that replaces the font needs it.
const STEM: f32 = 60.0;
const IDENTITY: SystemInfo = SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };

pub struct Font {
    /// For each letter that is used, its glyph and its width. Glyph 0 is the box that stands for a missing one.
    letters: BTreeMap<char, (u16, f32)>,
    metrics: Metrics,
}

impl Font {
    pub fn for_letters(letters: impl Iterator<Item = char>) -> Result<Self, Fault> {
        let font = FontRef::new(UBUNTU_LIGHT).map_err(|error| Fault(format!("the font cannot be read: {error}")))?;
        let (glyphs, widths) = (font.charmap(), font.glyph_metrics(Size::new(EM), LocationRef::default()));
        let look_up = |letter: char| {
            let glyph = glyphs.map(letter).unwrap_or(GlyphId::NOTDEF);
            (letter, (glyph.to_u32() as u16, widths.advance_width(glyph).unwrap_or_default()))
        };
        Ok(Self {
            letters: letters.map(look_up).collect(),
            metrics: font.metrics(Size::new(EM), LocationRef::default()),
        })
    }

    pub fn missing_letters(&self) -> String {
        self.letters.iter().filter(|(letter, own)| own.0 == 0 && !letter.is_control()).map(|letter| letter.0).collect()
    }

    /// The text's glyphs, as PDF wants them, and its width over its size.
    pub fn spell(&self, text: &str) -> (Vec<u8>, f64) {
        let glyphs = || text.chars().filter_map(|letter| self.letters.get(&letter));
        (
            glyphs().flat_map(|glyph| glyph.0.to_be_bytes()).collect(),
            f64::from(glyphs().map(|glyph| glyph.1).sum::<f32>() / EM),
        )
    }

    pub fn embed(&self, pdf: &mut Pdf, id: Ref, [glyphs, descriptor, file, unicode]: [Ref; 4]) {
        pdf.type0_font(id)
            .base_font(NAME)
            .encoding_predefined(Name(b"Identity-H"))
            .descendant_font(glyphs)
            .to_unicode(unicode);
        let mut map = UnicodeCmap::<u16>::new(Name(b"Letters"), IDENTITY);
        {
            let mut font = pdf.cid_font(glyphs);
            font.subtype(CidFontType::Type2).base_font(NAME).system_info(IDENTITY).font_descriptor(descriptor);
            font.cid_to_gid_map_predefined(Name(b"Identity"));
            let mut widths = font.widths();
            for (&letter, &(glyph, width)) in &self.letters {
                widths.consecutive(glyph, [width]);
                if glyph != 0 {
                    map.pair(glyph, letter);
                }
            }
        }
        let Metrics { ascent, descent, cap_height, bounds, .. } = self.metrics;
        let bounds = bounds.unwrap_or_default();
        pdf.font_descriptor(descriptor)
            .name(NAME)
            .flags(FontFlags::SYMBOLIC)
            .bbox(Rect::new(bounds.x_min, bounds.y_min, bounds.x_max, bounds.y_max))
            .italic_angle(0.0)
            .ascent(ascent)
            .descent(descent)
            .cap_height(cap_height.unwrap_or(ascent))
            .stem_v(STEM)
            .font_file2(file);
        pdf.stream(file, UBUNTU_LIGHT).pair(Name(b"Length1"), UBUNTU_LIGHT.len() as i32);
        pdf.cmap(unicode, &map.finish());
    }
}

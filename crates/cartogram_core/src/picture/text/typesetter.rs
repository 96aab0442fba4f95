//! Shapes and wraps text with parley.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use glam::{Vec2, vec2};
use parley::{
    FontContext, FontFamily, FontFamilyName, FontWeight, Layout, LayoutContext, OverflowWrap,
    PositionedLayoutItem, StyleProperty,
};
use rustc_hash::FxHashMap;

use super::font_files::FontStacks;
use super::{Atlas, Glyph, Language};
use crate::base::Result;
use crate::show::Style;

/// Running numbers make new lines without end, so a cache starts again at this many entries.
const MOST_CACHED: usize = 8192;
/// Text is shaped at this size and scaled, so that no advance is rounded.
const SHAPING_SIZE: f32 = 1000.0;

/// The part that a font plays.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Face {
    /// Ordinary text.
    Regular,
    /// The date, and emphasis.
    Bold,
    /// The title.
    Title,
}

impl Face {
    /// The weight that it asks of a variable font, or of a family.
    pub(super) fn weight(self) -> u16 {
        if self == Self::Regular { 400 } else { 600 }
    }
}

/// A shaped line, in ems.
#[derive(Debug)]
pub(crate) struct ShapedLine {
    pub text: String,
    pub face: Face,
    pub width: f32,
    pub glyphs: Vec<PlacedGlyph>,
}

#[derive(Debug)]
pub(crate) struct PlacedGlyph {
    pub glyph: Glyph,
    /// From the start of the baseline.
    pub offset: Vec2,
}

impl PartialEq for ShapedLine {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text && self.width == other.width
    }
}

/// A set of fonts, and what has been set in them.
pub struct Typesetter {
    shaper: Mutex<Shaper>,
    atlas: Mutex<Atlas>,
    stacks: FontStacks,
}

struct Shaper {
    fonts: FontContext,
    layouts: LayoutContext<()>,
    /// One cache for each face.
    lines: [FxHashMap<String, Arc<ShapedLine>>; 3],
    /// By the text, its face, and the bits of the width.
    paragraphs: FxHashMap<(String, Face, u32), Vec<String>>,
}

impl Typesetter {
    /// `characters` are those that the picture is known to need.
    pub fn new(style: &Style, language: &Language, characters: &BTreeSet<char>) -> Result<Self> {
        let (stacks, collection) = FontStacks::new(style, language, characters)?;
        let shaper = Shaper {
            fonts: FontContext { collection, source_cache: Default::default() },
            layouts: LayoutContext::new(),
            lines: Default::default(),
            paragraphs: Default::default(),
        };
        Ok(Self { shaper: shaper.into(), atlas: Mutex::default(), stacks })
    }

    fn shaper(&self) -> MutexGuard<'_, Shaper> {
        self.shaper.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn line(&self, text: &str, face: Face) -> Arc<ShapedLine> {
        let mut shaper = self.shaper();
        if let Some(line) = shaper.lines[face as usize].get(text) {
            return line.clone();
        }
        let shown = text.replace(char::is_control, " ");
        let layout = shaper.lay_out(&shown, &self.stacks, face, None);
        let width = layout.full_width() / SHAPING_SIZE;
        let line = Arc::new(ShapedLine { text: shown, face, width, glyphs: glyphs_of(&layout) });
        remember(&mut shaper.lines[face as usize], text.to_owned(), line.clone());
        line
    }

    /// Breaks text into lines of at most so many ems. A word that is too long is broken anywhere.
    pub(crate) fn wrap(&self, text: &str, face: Face, ems: f32) -> Vec<String> {
        let mut shaper = self.shaper();
        let key = (text.to_owned(), face, ems.to_bits());
        if let Some(lines) = shaper.paragraphs.get(&key) {
            return lines.clone();
        }
        let mut lines = Vec::new();
        for paragraph in text.lines() {
            let shown = paragraph.replace(char::is_control, " ");
            let layout = shaper.lay_out(&shown, &self.stacks, face, Some(ems.max(0.0)));
            let text_of = |line: parley::Line<()>| {
                shown.get(line.text_range()).unwrap_or_default().trim_end().to_owned()
            };
            lines.extend(layout.lines().map(text_of));
        }
        remember(&mut shaper.paragraphs, key, lines.clone());
        lines
    }

    /// The glyphs that have been drawn.
    pub fn atlas(&self) -> MutexGuard<'_, Atlas> {
        self.atlas.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The files that a face is set in, in the order in which they are tried.
    pub fn files(&self, face: Face) -> impl Iterator<Item = &[u8]> {
        self.stacks.files(face)
    }

    /// The files of the system's fonts that it has had to take.
    pub(crate) fn system_fonts(&self) -> impl Iterator<Item = &[u8]> {
        self.stacks.of_the_system.iter().map(|file| file.data())
    }

    /// The family and the weight that a face is known by elsewhere.
    pub(crate) fn family(&self, face: Face) -> Option<(String, f32)> {
        self.stacks.public_name(face)
    }

    /// The characters that no font has.
    pub fn missing(&self, characters: &BTreeSet<char>) -> Vec<char> {
        self.stacks.missing(characters)
    }
}

impl Shaper {
    /// In lines of at most so many `ems`, or in one line.
    fn lay_out(
        &mut self,
        text: &str,
        stacks: &FontStacks,
        face: Face,
        ems: Option<f32>,
    ) -> Layout<()> {
        let families = stacks.families(face).map(|name| FontFamilyName::Named(name.into()));
        let mut builder = self.layouts.ranged_builder(&mut self.fonts, text, 1.0, false);
        builder.push_default(StyleProperty::FontFamily(FontFamily::List(Cow::Owned(
            families.collect(),
        ))));
        builder.push_default(StyleProperty::FontWeight(FontWeight::new(face.weight().into())));
        builder.push_default(StyleProperty::FontSize(SHAPING_SIZE));
        builder.push_default(StyleProperty::OverflowWrap(OverflowWrap::Anywhere));
        let mut layout = builder.build(text);
        layout.break_all_lines(ems.map(|ems| ems * SHAPING_SIZE));
        layout
    }
}

fn glyphs_of(layout: &Layout<()>) -> Vec<PlacedGlyph> {
    let mut glyphs = Vec::new();
    for item in layout.lines().flat_map(|line| line.items()) {
        let PositionedLayoutItem::GlyphRun(run) = item else { continue };
        let variation: Arc<[i16]> = run.run().normalized_coords().into();
        for glyph in run.positioned_glyphs() {
            let offset = vec2(glyph.x, run.baseline() - glyph.y) / SHAPING_SIZE;
            let font = run.run().font().clone();
            let glyph = Glyph { font, variation: variation.clone(), id: glyph.id };
            glyphs.push(PlacedGlyph { glyph, offset });
        }
    }
    glyphs
}

fn remember<K: std::hash::Hash + Eq, V>(cache: &mut FxHashMap<K, V>, key: K, value: V) {
    if cache.len() >= MOST_CACHED {
        cache.clear();
    }
    cache.insert(key, value);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wrapped_lines_fit_and_lose_nothing() {
        let style = Style::default();
        let fonts =
            Typesetter::new(&style, &Language::of(&style).unwrap(), &BTreeSet::new()).unwrap();
        let text = "Each region’s area shows its value: Donaudampfschifffahrtsgesellschaft";
        for ems in [3.0, 7.5, 12.0, 100.0] {
            let lines = fonts.wrap(text, Face::Regular, ems);
            // Kerning across a break may differ by a hair.
            assert!(
                lines.iter().all(|line| fonts.line(line, Face::Regular).width < ems + 0.1),
                "{lines:?}"
            );
            assert_eq!(lines.concat().replace(' ', ""), text.replace(' ', ""));
        }
        assert_eq!(fonts.wrap("one two\n\nthree", Face::Bold, 2.5), ["one", "two", "", "three"]);
        assert!(fonts.wrap("", Face::Bold, 5.0).is_empty());
    }
}

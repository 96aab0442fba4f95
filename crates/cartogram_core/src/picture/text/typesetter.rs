//! Shapes and wraps text with parley, in the style's fonts and then the bundled ones.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use glam::{Vec2, vec2};
use parley::fontique::{Blob, Collection, CollectionOptions, FontInfoOverride};
use parley::{
    FontContext, FontData, FontFamily, FontFamilyName, Layout, LayoutContext, OverflowWrap,
    PositionedLayoutItem, StyleProperty,
};
use rustc_hash::FxHashMap;
use skrifa::string::StringId;
use skrifa::{FontRef, MetadataProvider};

use super::Atlas;
use crate::base::Result;
use crate::input::Source;
use crate::show::Style;

/// Running numbers make new lines without end, so a cache starts again at this many entries.
const MOST_CACHED: usize = 8192;
/// Text is shaped at this size and scaled, so that no advance is rounded.
const SHAPING_SIZE: f32 = 1000.0;

const SANS: &[u8] = include_bytes!("../../../assets/fonts/SourceSans3-Regular.ttf");
const SANS_BOLD: &[u8] = include_bytes!("../../../assets/fonts/SourceSans3-Semibold.ttf");
const SERIF_BOLD: &[u8] = include_bytes!("../../../assets/fonts/SourceSerif4-Semibold.ttf");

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
    pub font: FontData,
    pub id: u32,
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
    files: FontFiles,
    /// For each face, the indices of the files to try in turn.
    stacks: [Vec<usize>; 3],
}

struct Shaper {
    fonts: FontContext,
    layouts: LayoutContext<()>,
    /// One cache for each face.
    lines: [FxHashMap<String, Arc<ShapedLine>>; 3],
    /// By the text, its face, and the bits of the width.
    paragraphs: FxHashMap<(String, Face, u32), Vec<String>>,
}

/// Each is known to parley by its index, as the name of a family.
#[derive(Default)]
struct FontFiles(Vec<Blob<u8>>);

impl FontFiles {
    fn add(&mut self, bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> usize {
        self.0.push(Blob::new(Arc::new(bytes)));
        self.0.len() - 1
    }

    fn add_source(&mut self, source: &Source) -> Result<usize> {
        let bytes = source.bytes()?;
        let has_outlines = FontRef::from_index(&bytes, 0)
            .is_ok_and(|font| font.outline_glyphs().format().is_some());
        if !has_outlines {
            return Err(source
                .refusal("this is not a font with outlines", "Use a .ttf, .otf or .ttc file."));
        }
        Ok(self.add(bytes))
    }

    fn add_optional(&mut self, source: Option<&Source>) -> Result<Option<usize>> {
        source.map(|source| self.add_source(source)).transpose()
    }

    fn context(&self) -> FontContext {
        // The system's fonts are left out, so that a picture is the same on every machine.
        let mut collection =
            Collection::new(CollectionOptions { shared: false, system_fonts: false });
        for (index, file) in self.0.iter().enumerate() {
            let family = index.to_string();
            let renamed = FontInfoOverride { family_name: Some(&family), ..Default::default() };
            collection.register_fonts(file.clone(), Some(renamed));
        }
        FontContext { collection, source_cache: Default::default() }
    }
}

impl Typesetter {
    pub(crate) fn new(style: &Style) -> Result<Self> {
        let mut files = FontFiles::default();
        let regular = files.add_optional(style.font.as_ref())?;
        let fallbacks: Vec<usize> = style
            .fallback_fonts
            .iter()
            .map(|font| files.add_source(font))
            .collect::<Result<_>>()?;
        let bold = files.add_optional(style.bold_font.as_ref())?.or(regular);
        let title = files.add_optional(style.title_font.as_ref())?.or(bold);
        // DejaVu has the most scripts, and comes last.
        let dejavu = files.add(dejavu::sans::regular());
        let dejavu_bold = files.add(dejavu::sans::bold());
        let stack = |own: Option<usize>, bundled: usize, last: &[usize]| {
            [own.as_slice(), &[bundled], &fallbacks, last].concat()
        };
        let stacks = [
            stack(regular, files.add(SANS), &[dejavu]),
            stack(bold, files.add(SANS_BOLD), &[dejavu_bold, dejavu]),
            stack(title, files.add(SERIF_BOLD), &[dejavu_bold, dejavu]),
        ];
        let shaper = Shaper {
            fonts: files.context(),
            layouts: LayoutContext::new(),
            lines: Default::default(),
            paragraphs: Default::default(),
        };
        Ok(Self { shaper: shaper.into(), atlas: Mutex::default(), files, stacks })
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
        let layout = shaper.lay_out(&shown, &self.stacks[face as usize], None);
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
            let layout = shaper.lay_out(&shown, &self.stacks[face as usize], Some(ems.max(0.0)));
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
        self.stacks[face as usize].iter().map(|&file| self.files.0[file].data())
    }

    fn fonts(&self, face: Face) -> impl Iterator<Item = FontRef<'_>> {
        self.files(face).filter_map(|bytes| FontRef::from_index(bytes, 0).ok())
    }

    /// The family and the weight that a face is known by elsewhere.
    pub(crate) fn family(&self, face: Face) -> Option<(String, f32)> {
        let font = self.fonts(face).next()?;
        let ids = [StringId::TYPOGRAPHIC_FAMILY_NAME, StringId::FAMILY_NAME];
        let name = ids.into_iter().find_map(|id| font.localized_strings(id).english_or_first())?;
        Some((name.to_string(), font.attributes().weight.value()))
    }

    /// The characters that no font has.
    pub(crate) fn missing(&self, characters: impl Iterator<Item = char>) -> Vec<char> {
        let maps: Vec<_> = self.fonts(Face::Regular).map(|font| font.charmap()).collect();
        let distinct: BTreeSet<char> = characters.filter(|&c| has_ink(c)).collect();
        distinct.into_iter().filter(|&c| maps.iter().all(|map| map.map(c).is_none())).collect()
    }
}

impl Shaper {
    /// In lines of at most so many `ems`, or in one line.
    fn lay_out(&mut self, text: &str, stack: &[usize], ems: Option<f32>) -> Layout<()> {
        let families = stack.iter().map(|file| FontFamilyName::Named(file.to_string().into()));
        let mut builder = self.layouts.ranged_builder(&mut self.fonts, text, 1.0, false);
        builder.push_default(StyleProperty::FontFamily(FontFamily::List(Cow::Owned(
            families.collect(),
        ))));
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
        for glyph in run.positioned_glyphs() {
            let offset = vec2(glyph.x, run.baseline() - glyph.y) / SHAPING_SIZE;
            glyphs.push(PlacedGlyph { font: run.run().font().clone(), id: glyph.id, offset });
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

fn has_ink(c: char) -> bool {
    let is_joiner_or_selector = matches!(c, '\u{200b}'..='\u{200f}' | '\u{fe00}'..='\u{fe0f}');
    !c.is_control() && !c.is_whitespace() && !is_joiner_or_selector
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wrapped_lines_fit_and_lose_nothing() {
        let fonts = Typesetter::new(&Style::default()).unwrap();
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

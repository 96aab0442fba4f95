//! Shapes lines of text with parley, in the style's fonts and then the bundled ones.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use glam::{Vec2, vec2};
use parley::fontique::{Blob, Collection, CollectionOptions, FontInfoOverride};
use parley::{
    FontContext, FontData, FontFamily, FontFamilyName, LayoutContext, PositionedLayoutItem,
    StyleProperty,
};
use rustc_hash::FxHashMap;
use skrifa::MetadataProvider;
use skrifa::string::StringId;

use super::atlas::Atlas;
use crate::error::Result;
use crate::model::{Source, Style};

/// Running numbers make new lines without end, so the cache starts again at this many.
const MOST_LINES: usize = 8192;

const BUNDLED: [&[u8]; 3] = [
    include_bytes!("../../assets/fonts/SourceSans3-Regular.ttf"),
    include_bytes!("../../assets/fonts/SourceSans3-Semibold.ttf"),
    include_bytes!("../../assets/fonts/SourceSerif4-Semibold.ttf"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Face {
    Regular,
    Bold,
    Title,
}

/// A shaped line, in ems.
#[derive(Debug)]
pub(crate) struct Line {
    pub text: String,
    pub face: Face,
    pub width: f32,
    /// Each glyph's font, number and place.
    pub glyphs: Vec<(FontData, u32, Vec2)>,
}

impl PartialEq for Line {
    fn eq(&self, other: &Self) -> bool {
        (&self.text, self.width) == (&other.text, other.width)
    }
}

struct Shaper {
    fonts: FontContext,
    layouts: LayoutContext<()>,
    lines: [FxHashMap<String, Arc<Line>>; 3],
}

/// A set of fonts, and what has been set in them.
pub struct Typesetter {
    shaper: Mutex<Shaper>,
    atlas: Mutex<Atlas>,
    files: Vec<Blob<u8>>,
    /// For each face, the files to try in turn.
    stacks: [Vec<usize>; 3],
}

impl Typesetter {
    pub(super) fn new(style: &Style) -> Result<Self> {
        let bundled = BUNDLED.into_iter().chain([dejavu::sans::regular(), dejavu::sans::bold()]);
        let mut files: Vec<Blob<u8>> = bundled.map(|bytes| Blob::new(Arc::new(bytes))).collect();
        let mut add = |source: &Source| {
            let bytes = source.bytes()?;
            if !skrifa::FontRef::from_index(&bytes, 0)
                .is_ok_and(|font| font.outline_glyphs().format().is_some())
            {
                return Err(source.refusal(
                    "this is not a font with outlines",
                    "Use a .ttf, .otf or .ttc file.",
                ));
            }
            files.push(Blob::new(Arc::new(bytes)));
            Ok(files.len() - 1)
        };
        let [regular, bold, title] = [&style.font, &style.bold_font, &style.title_font]
            .map(|font| font.as_ref().map(&mut add).transpose());
        let (regular, spare) =
            (regular?, style.fallback_fonts.iter().map(add).collect::<Result<Vec<_>>>()?);
        let bold = bold?.or(regular);
        let stack = |own: Option<usize>, usual: usize, wide: usize| {
            own.into_iter().chain([usual]).chain(spare.iter().copied()).chain([wide, 3]).collect()
        };
        let stacks = [stack(regular, 0, 3), stack(bold, 1, 4), stack(title?.or(bold), 2, 4)];
        // The system's fonts are left out, so that a picture is the same on every machine.
        let mut collection =
            Collection::new(CollectionOptions { shared: false, system_fonts: false });
        for (index, file) in files.iter().enumerate() {
            let family = index.to_string();
            collection.register_fonts(
                file.clone(),
                Some(FontInfoOverride { family_name: Some(&family), ..Default::default() }),
            );
        }
        let fonts = FontContext { collection, source_cache: Default::default() };
        let shaper = Shaper { fonts, layouts: LayoutContext::new(), lines: Default::default() };
        Ok(Self { shaper: shaper.into(), atlas: Mutex::default(), files, stacks })
    }

    pub(super) fn line(&self, text: &str, face: Face) -> Arc<Line> {
        const EM: f32 = 1000.0;
        let Shaper { fonts, layouts, lines } =
            &mut *self.shaper.lock().unwrap_or_else(PoisonError::into_inner);
        let lines = &mut lines[face as usize];
        if let Some(line) = lines.get(text) {
            return line.clone();
        }
        let shown = text.replace(char::is_control, " ");
        let stack = self.stacks[face as usize]
            .iter()
            .map(|file| FontFamilyName::Named(file.to_string().into()));
        let mut builder = layouts.ranged_builder(fonts, &shown, 1.0, false);
        builder
            .push_default(StyleProperty::FontFamily(FontFamily::List(Cow::Owned(stack.collect()))));
        builder.push_default(StyleProperty::FontSize(EM));
        let (mut layout, mut glyphs) = (builder.build(&shown), Vec::new());
        layout.break_all_lines(None);
        for item in layout.lines().flat_map(|line| line.items()) {
            if let PositionedLayoutItem::GlyphRun(run) = item {
                let place = |x: f32, y: f32| vec2(x, run.baseline() - y) / EM;
                glyphs
                    .extend(run.positioned_glyphs().map(|glyph| {
                        (run.run().font().clone(), glyph.id, place(glyph.x, glyph.y))
                    }));
            }
        }
        if lines.len() >= MOST_LINES {
            lines.clear();
        }
        let line = Arc::new(Line { width: layout.full_width() / EM, text: shown, face, glyphs });
        lines.insert(text.to_owned(), line.clone());
        line
    }

    /// Breaks text into lines of at most so many ems: at spaces, or anywhere in a word that is too long.
    pub(super) fn wrap(&self, text: &str, face: Face, ems: f32) -> Vec<String> {
        let width = |text: &str| self.line(text, face).width;
        let mut lines = Vec::new();
        for paragraph in text.lines() {
            let (mut line, mut used) = (String::new(), 0.0);
            for word in paragraph.split_inclusive(' ') {
                let is_long = width(word.trim_end()) > ems;
                for part in word.split_inclusive(|_| is_long) {
                    if used > 0.0 && used + width(part.trim_end()) > ems {
                        lines.push(std::mem::take(&mut line).trim_end().to_owned());
                        used = 0.0;
                    }
                    line.push_str(part);
                    used += width(part);
                }
            }
            lines.push(line.trim_end().to_owned());
        }
        lines
    }

    /// The glyphs that have been drawn.
    pub fn atlas(&self) -> MutexGuard<'_, Atlas> {
        self.atlas.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The files that ordinary text is set in, in the order in which they are tried.
    pub fn files(&self) -> impl Iterator<Item = &[u8]> {
        self.stacks[0].iter().map(|&file| self.files[file].data())
    }

    fn fonts(&self, face: Face) -> impl Iterator<Item = skrifa::FontRef<'_>> {
        self.stacks[face as usize]
            .iter()
            .filter_map(|&file| skrifa::FontRef::from_index(self.files[file].data(), 0).ok())
    }

    /// The family and the weight that a face is known by elsewhere.
    pub(crate) fn family(&self, face: Face) -> Option<(String, f32)> {
        let font = self.fonts(face).next()?;
        let ids = [StringId::TYPOGRAPHIC_FAMILY_NAME, StringId::FAMILY_NAME];
        let name = ids.into_iter().find_map(|id| font.localized_strings(id).english_or_first())?;
        Some((name.to_string(), font.attributes().weight.value()))
    }

    /// The characters that no font has.
    pub(super) fn missing(&self, characters: impl Iterator<Item = char>) -> Vec<char> {
        let maps: Vec<_> = self.fonts(Face::Regular).map(|font| font.charmap()).collect();
        let is_seen = |c: &char| {
            !c.is_control()
                && !c.is_whitespace()
                && !matches!(c, '\u{200b}'..='\u{200f}' | '\u{fe00}'..='\u{fe0f}')
        };
        let distinct: BTreeSet<char> = characters.filter(is_seen).collect();
        distinct.into_iter().filter(|&c| maps.iter().all(|map| map.map(c).is_none())).collect()
    }
}

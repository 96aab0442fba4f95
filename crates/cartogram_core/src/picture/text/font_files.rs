//! The fonts that a picture is set in, and the order in which each face tries them.

use std::collections::BTreeSet;
use std::sync::Arc;

use parley::fontique::{Blob, Collection, CollectionOptions, FontInfoOverride};
use skrifa::string::StringId;
use skrifa::{FontRef, MetadataProvider, Tag};

use super::system_fonts::{self, SystemFamily};
use super::{Face, Language};
use crate::base::Result;
use crate::input::Source;
use crate::show::Style;

const SANS: &[u8] = include_bytes!("../../../assets/fonts/SourceSans3-Regular.ttf");
const SANS_BOLD: &[u8] = include_bytes!("../../../assets/fonts/SourceSans3-Semibold.ttf");
const SERIF_BOLD: &[u8] = include_bytes!("../../../assets/fonts/SourceSerif4-Semibold.ttf");

/// One font of a file.
#[derive(Clone)]
struct FontFile {
    bytes: Blob<u8>,
    index: u32,
    /// The name that parley knows it by.
    family: String,
}

pub(super) struct FontStacks {
    /// For each face, the fonts to try in turn.
    stacks: [Vec<FontFile>; 3],
    /// The regular font of each family that was taken from the system.
    pub of_the_system: Vec<Blob<u8>>,
}

impl FontStacks {
    /// The style's fonts, then the bundled ones, and then the system's for any `characters` that those
    /// lack. So a picture in the bundled scripts is the same on every machine.
    pub fn new(
        style: &Style,
        language: &Language,
        characters: &BTreeSet<char>,
    ) -> Result<(Self, Collection)> {
        let options = CollectionOptions { shared: false, system_fonts: false };
        let mut fonts = Registry { collection: Collection::new(options), count: 0 };
        let regular = fonts.add_optional(style.font.as_ref())?;
        let fallbacks: Vec<FontFile> = style
            .fallback_fonts
            .iter()
            .map(|font| fonts.add_source(font))
            .collect::<Result<_>>()?;
        let bold = fonts.add_optional(style.bold_font.as_ref())?.or(regular.clone());
        let title = fonts.add_optional(style.title_font.as_ref())?.or(bold.clone());
        // DejaVu has the most scripts, and comes last.
        let dejavu = [fonts.add(dejavu::sans::bold()), fonts.add(dejavu::sans::regular())];
        let stack = |own: Option<FontFile>, bundled: FontFile, last: &[FontFile]| {
            [own.as_slice(), &[bundled], &fallbacks, last].concat()
        };
        let mut stacks = Self {
            stacks: [
                stack(regular, fonts.add(SANS), &dejavu[1..]),
                stack(bold, fonts.add(SANS_BOLD), &dejavu),
                stack(title, fonts.add(SERIF_BOLD), &dejavu),
            ],
            of_the_system: Vec::new(),
        };
        let weights = [Face::Regular, Face::Bold].map(Face::weight);
        for family in system_fonts::covering(stacks.missing(characters), language, weights) {
            let files = fonts.add_family(family);
            stacks.of_the_system.extend(files.first().map(|file| file.bytes.clone()));
            for stack in &mut stacks.stacks {
                stack.extend(files.first().cloned());
            }
        }
        Ok((stacks, fonts.collection))
    }

    /// The families that a face is set in, by the names that parley knows.
    pub fn families(&self, face: Face) -> impl Iterator<Item = &str> {
        self.stacks[face as usize].iter().map(|file| file.family.as_str())
    }

    pub fn files(&self, face: Face) -> impl Iterator<Item = &[u8]> {
        self.stacks[face as usize].iter().map(|file| file.bytes.data())
    }

    fn fonts(&self, face: Face) -> impl Iterator<Item = FontRef<'_>> {
        let files = self.stacks[face as usize].iter();
        files.filter_map(|file| FontRef::from_index(file.bytes.data(), file.index).ok())
    }

    /// The family and the weight that a face is known by elsewhere.
    pub fn public_name(&self, face: Face) -> Option<(String, f32)> {
        let font = self.fonts(face).next()?;
        let ids = [StringId::TYPOGRAPHIC_FAMILY_NAME, StringId::FAMILY_NAME];
        let name = ids.into_iter().find_map(|id| font.localized_strings(id).english_or_first())?;
        let is_variable = font.axes().get_by_tag(Tag::new(b"wght")).is_some();
        let weight =
            if is_variable { face.weight().into() } else { font.attributes().weight.value() };
        Some((name.to_string(), weight))
    }

    /// The characters that no font has.
    pub fn missing(&self, characters: &BTreeSet<char>) -> Vec<char> {
        let maps: Vec<_> = self.fonts(Face::Regular).map(|font| font.charmap()).collect();
        let is_missing = |&c: &char| has_ink(c) && maps.iter().all(|map| map.map(c).is_none());
        characters.iter().copied().filter(is_missing).collect()
    }
}

/// Makes fonts known to parley.
struct Registry {
    collection: Collection,
    count: usize,
}

impl Registry {
    /// Under a number, so that no file can take another's place by having its name.
    fn add(&mut self, bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> FontFile {
        self.count += 1;
        let file = FontFile {
            bytes: Blob::new(Arc::new(bytes)),
            index: 0,
            family: self.count.to_string(),
        };
        let renamed = FontInfoOverride { family_name: Some(&file.family), ..Default::default() };
        self.collection.register_fonts(file.bytes.clone(), Some(renamed));
        file
    }

    fn add_source(&mut self, source: &Source) -> Result<FontFile> {
        let bytes = source.bytes()?;
        let has_outlines = FontRef::from_index(&bytes, 0)
            .is_ok_and(|font| font.outline_glyphs().format().is_some());
        if !has_outlines {
            return Err(source
                .refusal("this is not a font with outlines", "Use a .ttf, .otf or .ttc file."));
        }
        Ok(self.add(bytes))
    }

    fn add_optional(&mut self, source: Option<&Source>) -> Result<Option<FontFile>> {
        source.map(|source| self.add_source(source)).transpose()
    }

    /// Under its own name, which picks it from the others in its files. Parley then chooses by weight.
    fn add_family(&mut self, family: SystemFamily) -> Vec<FontFile> {
        let mut files = Vec::new();
        for font in family {
            let bytes = Blob::new(Arc::new(font.bytes));
            let registered = self.collection.register_fonts(bytes.clone(), None);
            let own = registered
                .iter()
                .find(|(_, fonts)| fonts.iter().any(|one| one.index() == font.index));
            let name = own.and_then(|(id, _)| self.collection.family_name(*id));
            files.extend(name.map(|name| FontFile {
                bytes,
                index: font.index,
                family: name.to_owned(),
            }));
        }
        files
    }
}

fn has_ink(c: char) -> bool {
    let is_joiner_or_selector = matches!(c, '\u{200b}'..='\u{200f}' | '\u{fe00}'..='\u{fe0f}');
    !c.is_control() && !c.is_whitespace() && !is_joiner_or_selector
}

//! The colours and the fonts of all that a kiosk draws over a show, or without one.

use std::collections::BTreeSet;
use std::sync::Arc;

use cartogram_core::internal::picture::{Language, ThemeColors, Typesetter};
use cartogram_core::{Result, Style};

/// A menu has words in other languages and of other shows, so the show's own fonts would not do.
pub(super) struct Signage {
    style: Style,
    characters: BTreeSet<char>,
    pub colors: ThemeColors,
    pub language: Language,
    pub fonts: Arc<Typesetter>,
}

impl Signage {
    fn new(style: &Style, mut characters: BTreeSet<char>) -> Result<Self> {
        let language = Language::of(style)?;
        characters.extend(language.words().flat_map(str::chars));
        let fonts = Arc::new(Typesetter::new(style, &language, &characters)?);
        Ok(Self {
            style: style.clone(),
            characters,
            colors: ThemeColors::of(style),
            language,
            fonts,
        })
    }

    /// Makes what is `known` fit a style and some texts. A style that is broken gets the usual look.
    pub fn fit<'a, 'b>(
        known: &'a mut Option<Self>,
        style: &Style,
        texts: impl Iterator<Item = &'b str>,
    ) -> Option<&'a Self> {
        let mut characters: BTreeSet<char> = texts.flat_map(str::chars).collect();
        if let Some(signage) = known.as_mut().filter(|signage| signage.style == *style) {
            characters.retain(|one| !signage.characters.contains(one));
            let fonts_will_do =
                characters.is_empty() || signage.fonts.missing(&characters).is_empty();
            signage.characters.append(&mut characters);
            if fonts_will_do {
                return known.as_ref();
            }
            characters.clone_from(&signage.characters);
        }
        let usual = |_| Self::new(&Style::default(), characters.clone());
        let signage = Self::new(style, characters.clone()).or_else(usual).ok()?;
        Some(known.insert(Self { style: style.clone(), ..signage }))
    }
}

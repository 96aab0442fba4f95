//! A show's own words in other languages.

use std::collections::BTreeMap;

use super::{Show, Style};
use crate::base::{Diagnostic, DiagnosticKind, counted};

impl Style {
    /// Its own language, and then each that it has translations for.
    #[doc(hidden)]
    pub fn languages(&self) -> Vec<&str> {
        let others = self.translations.keys().filter(|code| **code != self.language);
        [&self.language].into_iter().chain(others).map(String::as_str).collect()
    }

    /// The same in one of those. Its [`words`](Self::words) are in its own language, and go.
    #[doc(hidden)]
    #[must_use]
    pub fn in_language(&self, code: &str) -> Self {
        let mut style = self.clone();
        if code != self.language {
            code.clone_into(&mut style.language);
            style.words.clear();
        }
        style
    }

    /// One of the show's texts in its present language.
    #[doc(hidden)]
    pub fn translated(&self, text: &str) -> String {
        self.present_translations().remove(text).unwrap_or_else(|| text.to_owned())
    }

    /// The translations into its language as its country writes it, or else into the language itself.
    pub(crate) fn present_translations(&self) -> BTreeMap<String, String> {
        let without_the_country = self.language.split(['-', '_']).next().unwrap_or_default();
        let table_of = |wanted: &str| {
            self.translations.iter().find(|(code, _)| code.eq_ignore_ascii_case(wanted))
        };
        let found = table_of(&self.language).or_else(|| table_of(without_the_country));
        let mut table = found.map(|(_, table)| table.clone()).unwrap_or_default();
        table.retain(|_, translation| !translation.is_empty());
        table
    }
}

impl Show {
    /// Its headings, captions and notes, each once.
    #[doc(hidden)]
    pub fn own_texts(&self) -> Vec<&str> {
        let mut all: Vec<&String> = self.style.title.iter().chain(&self.style.subtitle).collect();
        all.extend(self.statistics.iter().flat_map(|offer| &offer.title));
        for scene in &self.story {
            all.push(&scene.caption);
            all.extend(scene.notes.iter().map(|note| &note.text));
        }
        let mut texts = Vec::new();
        for text in all {
            if !text.is_empty() && !texts.contains(&text.as_str()) {
                texts.push(text);
            }
        }
        texts
    }

    /// If one of its texts has been changed since it had these, that text's translations follow it.
    #[doc(hidden)]
    pub fn keep_translations(&mut self, before: &[String]) {
        let now: Vec<String> = self.own_texts().into_iter().map(str::to_owned).collect();
        let gone: Vec<&String> = before.iter().filter(|text| !now.contains(text)).collect();
        let new: Vec<&String> = now.iter().filter(|text| !before.contains(text)).collect();
        let ([gone], [new]) = (&gone[..], &new[..]) else { return };
        for table in self.style.translations.values_mut() {
            if let Some(translation) = table.remove(*gone) {
                table.entry((*new).clone()).or_insert(translation);
            }
        }
    }

    /// A note for each language that lacks one of those, as it does once the original has been changed.
    pub(super) fn missing_translations(&self) -> Vec<Diagnostic> {
        let mut notes = Vec::new();
        for (code, table) in &self.style.translations {
            let mut missing = self.own_texts();
            missing.retain(|text| table.get(*text).is_none_or(String::is_empty));
            if !missing.is_empty() {
                // Captions are long, so one is enough to name.
                let named = match missing.len() - 1 {
                    0 => format!("{:?}", missing[0]),
                    more => format!("{:?} and {}", missing[0], counted(more, "other text")),
                };
                let message = format!("there is no translation into {code:?} of {named}");
                notes.push(Diagnostic::new(DiagnosticKind::Advice, message));
            }
        }
        notes
    }
}

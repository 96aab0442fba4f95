//! What the menus offer while a show is on, and what choosing an entry means.

use cartogram_core::Show;
use cartogram_core::internal::picture::Language;

use super::choices::VisitorChoices;
use super::controls::Menu;
use super::menu::MenuEntries;
use super::notices::INVITATION;
use super::playlist::{Playlist, Skip};

impl Playlist {
    /// Those that have more than one entry.
    pub fn menus(&self, choices: &VisitorChoices) -> Vec<Menu> {
        let all = [Menu::Shows, Menu::Statistics, Menu::Languages].into_iter();
        all.filter(|&menu| self.place_in(menu, choices).count > 1).collect()
    }

    fn place_in(&self, menu: Menu, choices: &VisitorChoices) -> MenuPlace {
        let Some(current) = &self.current else { return MenuPlace { chosen: 0, count: 0 } };
        let (chosen, count) = match menu {
            Menu::Shows => {
                let playable = self.playable();
                (playable.iter().position(|&entry| entry == current.entry), playable.len())
            }
            Menu::Statistics => {
                let is_chosen = |offer| choices.statistic.as_ref() == Some(offer);
                (current.statistics.iter().position(is_chosen), current.statistics.len())
            }
            Menu::Languages => {
                let codes = current.version.style.languages();
                let chosen = choices.language_of(&current.version);
                (codes.iter().position(|code| *code == chosen), codes.len())
            }
        };
        MenuPlace { chosen: chosen.unwrap_or(0), count }
    }

    /// `language` is that of the show on the screen.
    pub fn entries_of(
        &self,
        menu: Menu,
        choices: &VisitorChoices,
        language: &Language,
    ) -> MenuEntries {
        let mut names = Vec::new();
        match (menu, &self.current) {
            (_, None) => {}
            (Menu::Shows, _) => {
                names.extend(
                    self.playable().into_iter().map(|one| self.entries[one].title(choices)),
                );
            }
            (Menu::Statistics, Some(current)) => {
                for offer in &current.statistics {
                    let title =
                        offer.title.as_deref().map(|title| language.translated(title).to_owned());
                    names.push(title.unwrap_or_else(|| language.statistic_name(&offer.name)));
                }
            }
            (Menu::Languages, Some(current)) => {
                for code in current.version.style.languages() {
                    let known = language_of(&current.version, code);
                    names.push(known.map_or_else(|| code.to_owned(), |known| known.own_name()));
                }
            }
        }
        MenuEntries { menu, names, chosen: self.place_in(menu, choices).chosen }
    }

    pub fn choose(&mut self, menu: Menu, index: usize, choices: &mut VisitorChoices) {
        let Some(current) = &self.current else { return };
        match menu {
            Menu::Shows => {
                let other = self.playable().get(index).copied().filter(|&one| one != current.entry);
                self.skip = other.map(Skip::To);
            }
            // The first is the show's own.
            Menu::Statistics => {
                choices.statistic = current.statistics.get(index).filter(|_| index > 0).cloned()
            }
            Menu::Languages => {
                choices.language =
                    current.version.style.languages().get(index).map(|&code| code.into());
            }
        }
    }

    /// The index of the entry after the chosen one, or else of the first.
    pub fn next_entry(&self, menu: Menu, choices: &VisitorChoices) -> usize {
        let MenuPlace { chosen, count } = self.place_in(menu, choices);
        (chosen + 1) % count.max(1)
    }

    /// It takes turns through the show's languages, so that each visitor finds theirs.
    pub fn invitation(&self, seconds: f64) -> Option<String> {
        /// Two ripples of its sign.
        const EACH_LANGUAGE: f64 = 4.8;
        let show = &self.current.as_ref()?.version;
        let codes = show.style.languages();
        let code = codes[(seconds / EACH_LANGUAGE) as usize % codes.len()];
        Some(language_of(show, code)?.word(INVITATION).to_owned())
    }
}

/// Which of how many entries is chosen.
struct MenuPlace {
    chosen: usize,
    count: usize,
}

fn language_of(show: &Show, code: &str) -> Option<Language> {
    Language::of(&show.style.in_language(code)).ok()
}

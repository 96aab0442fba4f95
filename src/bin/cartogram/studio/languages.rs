//! The panel in which a show's own words are translated.

use bevy_egui::egui::{self, Ui};

use super::Studio;
use super::style::LANGUAGES;
use super::widgets::choice;

pub fn panel(ui: &mut Ui, studio: &mut Studio) {
    let show = &mut studio.document.show;
    let mut texts: Vec<String> = show.own_texts().into_iter().map(str::to_owned).collect();
    let style = &mut show.style;
    texts.extend(style.source.iter().chain([&style.unit]).filter(|text| !text.is_empty()).cloned());
    texts.extend(style.card_text.iter().chain(&studio.panels.statistics).cloned());
    let mut removed = None;
    for (code, table) in &mut style.translations {
        let name =
            LANGUAGES.iter().find(|(own, _)| own == code).map_or(code.as_str(), |(_, name)| name);
        egui::CollapsingHeader::new(name).id_salt(code).default_open(true).show(ui, |ui| {
            for text in &texts {
                ui.small(text);
                let mut translation = table.get(text).cloned().unwrap_or_default();
                let field =
                    egui::TextEdit::singleline(&mut translation).desired_width(f32::INFINITY);
                if ui.add(field.hint_text("Translation")).changed() {
                    table.insert(text.clone(), translation);
                    table.retain(|_, translation| !translation.is_empty());
                }
            }
            if ui.button(format!("Remove {name}")).clicked() {
                removed = Some(code.clone());
            }
        });
    }
    style.translations.retain(|code, _| Some(code) != removed.as_ref());
    let mut added = "";
    let offers = LANGUAGES.into_iter().filter(|(code, _)| !style.languages().contains(code));
    if choice(ui, "Add", &mut added, "Another language", offers) {
        style.translations.entry(added.to_owned()).or_default();
    }
}

//! The import panel's controls, apart from the columns' roles.

use bevy_egui::egui::Ui;
use cartogram_core::internal::files::TablePreview;
use cartogram_core::{
    Combine, DateOrder, Decimal, Every, Reading, Setting, Show, Side, Source, bundled,
};

use crate::studio::widgets::{choice, column, section};

/// More answers to one question than this are chosen from the menus instead.
pub const MOST_ANSWERS: usize = 12;

/// Takes one of the candidates that a diagnostic offers for its setting. Those for no setting are maps.
pub fn answer(show: &mut Show, setting: Option<Setting>, answer: &str) {
    let reading = &mut show.reading;
    let text = Some(answer.to_owned());
    let pair = answer.split_once('=').map(|(name, text)| (name.to_owned(), text.to_owned()));
    match setting {
        Some(Setting::Key) => reading.key = text,
        Some(Setting::MapKey) => reading.map_key = text,
        Some(Setting::MapLayer) => reading.map_layer = text,
        Some(Setting::Value) => reading.value = text,
        Some(Setting::TimeColumn) => reading.time_column = text,
        Some(Setting::From) => reading.from = text,
        Some(Setting::To) => reading.to = text,
        Some(Setting::Sheet) => reading.sheet = text,
        Some(Setting::Encoding) => reading.encoding = text,
        Some(Setting::Aliases) => reading.aliases.extend(pair),
        Some(Setting::Filters) => reading.filters.extend(pair),
        Some(Setting::Decimal) => {
            reading.decimal = Some(if answer == "comma" { Decimal::Comma } else { Decimal::Point })
        }
        Some(Setting::Dates) => {
            reading.dates = Some(if answer == "day-first" {
                DateOrder::DayFirst
            } else {
                DateOrder::MonthFirst
            })
        }
        None if answer.starts_with("bundled:") => show.map = Some(Source::new(answer)),
        _ => {}
    }
}

pub fn map(ui: &mut Ui, show: &mut Show) {
    if !show.map.as_ref().is_some_and(Source::is_file) {
        let source = |name: &str| Some(Source::new(format!("bundled:{name}")));
        let all = bundled::list().into_iter().map(|map| (source(map.name), map.name));
        choice(ui, "Map", &mut show.map, "", [(None, "The one that fits")].into_iter().chain(all));
    }
    let only = &mut show.reading.only;
    let mut has_only_data = only.iter().any(|name| name == "data");
    if ui.checkbox(&mut has_only_data, "Only the regions that have rows").changed() {
        only.retain(|name| name != "data");
        only.extend(has_only_data.then(|| "data".to_owned()));
    }
}

pub fn dates(ui: &mut Ui, preview: &TablePreview, reading: &mut Reading) {
    if preview.steps.len() < 2 && reading.every.is_none() {
        return;
    }
    section(ui, "Dates", true, |ui| {
        column(ui, "From", &mut reading.from, "The first", &preview.steps);
        column(ui, "To", &mut reading.to, "The last", &preview.steps);
        let periods = [
            (None, "Each date"),
            (Some(Every::Week), "Weeks"),
            (Some(Every::Month), "Months"),
            (Some(Every::Year), "Years"),
        ];
        if choice(ui, "Steps", &mut reading.every, "", periods) {
            reading.from = None;
            reading.to = None;
        }
        ui.checkbox(&mut reading.changes, "These are running totals: show the changes");
    });
}

pub fn filters(
    ui: &mut Ui,
    preview: &TablePreview,
    reading: &mut Reading,
    filtered: &mut Option<String>,
) {
    section(ui, "Rows", true, |ui| {
        reading.filters.retain(|(heading, text)| keeps(ui, format!("{heading}={text}")));
        let headings: Vec<String> =
            preview.columns.iter().map(|column| column.heading.clone()).collect();
        column(ui, "Only where", filtered, "Choose a column", &headings);
        if let Some(chosen) =
            preview.columns.iter().find(|column| Some(&column.heading) == filtered.as_ref())
        {
            let mut text = None;
            column(ui, "is", &mut text, "Choose a text", &chosen.texts);
            reading.filters.extend(text.map(|text| (chosen.heading.clone(), text)));
        }
        let ways = [
            (None, "Ask"),
            (Some(Combine::Sum), "Add them up"),
            (Some(Combine::Mean), "Take their mean"),
            (Some(Combine::Last), "Take the last"),
        ];
        choice(ui, "Repeats", &mut reading.combine, "As the show says", ways);
    });
}

pub fn insets(ui: &mut Ui, preview: &TablePreview, reading: &mut Reading) {
    section(ui, "Insets", true, |ui| {
        let sides = [
            (Side::Left, "Left"),
            (Side::Right, "Right"),
            (Side::Top, "Top"),
            (Side::Bottom, "Bottom"),
        ];
        reading.insets.retain_mut(|(region, side)| {
            let row = |ui: &mut Ui| {
                choice(ui, region, side, "In its place", sides);
                !ui.button("Remove").clicked()
            };
            ui.horizontal(row).inner
        });
        let regions = preview.outcome.iter().flat_map(|dataset| dataset.regions());
        let mut names: Vec<&str> = regions.map(|region| region.name()).collect();
        names.sort_unstable();
        let far = (Some("far"), "Whatever lies far off");
        let mut added = None;
        choice(
            ui,
            "Set in",
            &mut added,
            "Choose a region",
            [far].into_iter().chain(names.iter().map(|&name| (Some(name), name))),
        );
        if let Some(name) =
            added.filter(|name| reading.insets.iter().all(|(known, _)| known != name))
        {
            reading.insets.push((name.to_owned(), Side::Bottom));
        }
    });
}

pub fn unknown_keys(ui: &mut Ui, preview: &TablePreview, reading: &mut Reading) {
    if preview.unknown_keys.is_empty() && reading.aliases.is_empty() {
        return;
    }
    section(ui, "Keys that are not on the map", true, |ui| {
        reading.aliases.retain(|(key, region)| keeps(ui, format!("{key} is {region}")));
        for (key, guess) in &preview.unknown_keys {
            let mut region = None;
            ui.horizontal(|ui| {
                column(ui, key, &mut region, "Pair it with", &preview.free_regions);
                if guess.as_ref().is_some_and(|guess| ui.button(format!("It is {guess}")).clicked())
                {
                    region.clone_from(guess);
                }
            });
            reading.aliases.extend(region.map(|region| (key.clone(), region)));
        }
    });
}

/// A choice that was made, with a button that takes it back. Returns whether it stands.
fn keeps(ui: &mut Ui, text: String) -> bool {
    let row = |ui: &mut Ui| {
        ui.label(text);
        !ui.button("Remove").clicked()
    };
    ui.horizontal(row).inner
}

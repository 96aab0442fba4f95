//! The panels of the style.

use bevy_egui::egui::{self, Ui};
use cartogram_core::{Beside, Coloring, Grid, Labels, Rgba, Source, Theme};

use super::widgets::{choice, column, row};
use super::{Browser, Desk, Purpose};

const LANGUAGES: [(&str, &str); 13] = [
    ("en", "English (US)"),
    ("en-GB", "English (UK)"),
    ("de", "German"),
    ("es", "Spanish"),
    ("fr", "French"),
    ("it", "Italian"),
    ("nl", "Dutch"),
    ("pl", "Polish"),
    ("pt", "Portuguese"),
    ("ru", "Russian"),
    ("ja", "Japanese"),
    ("ko", "Korean"),
    ("zh", "Chinese"),
];

pub fn picture(ui: &mut Ui, desk: &mut Desk) {
    let (show, (statistics, columns, _)) = (&mut desk.document.show, &desk.panels.choices);
    let style = &mut show.style;
    choice(ui, "Theme", &mut style.theme, "", [(Theme::Light, "Light"), (Theme::Dark, "Dark")]);
    let kinds = [
        (Coloring::Auto, "Automatic"),
        (Coloring::Neighbors, "Neighbours differ"),
        (Coloring::Growth, "Growth"),
        (Coloring::Error, "Area error"),
        (Coloring::Distortion, "Shape distortion"),
    ];
    let ratios = statistics.iter().flat_map(|over| {
        statistics
            .iter()
            .filter(move |under| *under != over)
            .map(move |under| format!("{over}/{under}"))
    });
    let own = columns
        .iter()
        .cloned()
        .chain(ratios.take(56))
        .map(|name| (Coloring::Column(name.clone()), name));
    let written = style.color.to_string();
    choice(
        ui,
        "Colour",
        &mut style.color,
        &written,
        kinds.into_iter().map(|(kind, name)| (kind, name.to_owned())).chain(own),
    );
    choice(
        ui,
        "Labels",
        &mut style.labels,
        "",
        [
            (Labels::None, "None"),
            (Labels::Names, "Names"),
            (Labels::Values, "Names and values"),
            (Labels::Shares, "Names and shares"),
        ],
    );
    choice(
        ui,
        "Lines",
        &mut style.grid,
        "",
        [(Grid::None, "None"), (Grid::Squares, "Squares"), (Grid::Graticule, "Graticule")],
    );
    column(ui, "Groups", &mut style.groups, "None", columns);
    let others =
        statistics.iter().map(|name| (Some(Beside::Statistic(name.clone())), name.as_str()));
    choice(
        ui,
        "Beside it",
        &mut show.beside,
        "",
        [(None, "Nothing"), (Some(Beside::Map), "The plain map")].into_iter().chain(others),
    );
    row(ui, "Show", |ui| {
        (
            ui.checkbox(&mut show.style.legend, "Legend"),
            ui.checkbox(&mut show.style.timeline, "Timeline"),
        )
    });
}

pub fn words(ui: &mut Ui, desk: &mut Desk) {
    let (style, columns) = (&mut desk.document.show.style, &desk.panels.choices.1);
    for (name, setting) in [
        ("Title", &mut style.title),
        ("Subtitle", &mut style.subtitle),
        ("Source", &mut style.source),
    ] {
        let mut text = setting.clone().unwrap_or_default();
        if row(ui, name, |ui| ui.add(egui::TextEdit::singleline(&mut text).hint_text("Automatic")))
            .changed()
        {
            *setting = Some(text).filter(|text| !text.is_empty());
        }
    }
    row(ui, "Unit", |ui| {
        ui.add(egui::TextEdit::singleline(&mut style.unit).hint_text("people, or ${}"))
    });
    let factors = [(1.0, "Ones"), (1e3, "Thousands"), (1e6, "Millions"), (1e9, "Billions")];
    let (factor, language) = (style.factor.to_string(), style.language.clone());
    choice(ui, "Values are in", &mut style.factor, &factor, factors);
    choice(
        ui,
        "Language",
        &mut style.language,
        &language,
        LANGUAGES.map(|(code, name)| (code.to_owned(), name)),
    );
    column(ui, "Names", &mut style.names, "Automatic", columns);
    column(ui, "Short names", &mut style.abbreviations, "Automatic", columns);
}

/// A colour of the user's own, or the theme's.
fn own_color(ui: &mut Ui, name: &str, setting: &mut Option<Rgba>, usual: Rgba) {
    let mut bytes = setting.unwrap_or(usual).bytes();
    row(ui, name, |ui| {
        if ui.color_edit_button_srgba_unmultiplied(&mut bytes).changed() {
            *setting = Some(bytes.into());
        }
        setting.take_if(|_| ui.small_button("Reset").clicked());
    });
}

/// Returns whether the file is to be removed.
fn file(ui: &mut Ui, file: &Source) -> bool {
    let is_removed = ui.small_button("×").clicked();
    ui.add(
        egui::Label::new(file.path().file_name().unwrap_or_default().to_string_lossy()).truncate(),
    );
    is_removed
}

pub fn house(ui: &mut Ui, desk: &mut Desk) {
    let (Some(colors), style) =
        (desk.shown.look().map(|look| &look.colors), &mut desk.document.show.style)
    else {
        return;
    };
    own_color(ui, "Background", &mut style.background, colors.paper);
    own_color(ui, "Text", &mut style.text, colors.text);
    own_color(ui, "Timeline", &mut style.accent, colors.accent);
    own_color(ui, "Borders", &mut style.border, colors.border);
    own_color(ui, "Coast", &mut style.coast, colors.coast);
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().interact_size.x = 22.0;
        for (index, mut bytes) in colors.palette.iter().map(|color| color.bytes()).enumerate() {
            if ui.color_edit_button_srgba_unmultiplied(&mut bytes).changed() {
                style.palette.clone_from(&colors.palette);
                style.palette[index] = bytes.into();
            }
        }
        if !style.palette.is_empty() && ui.small_button("Reset").clicked() {
            style.palette.clear();
        }
    });
    let mut width = style.border_width.unwrap_or(1.0);
    if row(ui, "Border width", |ui| {
        ui.add(egui::Slider::new(&mut width, 0.0..=4.0).clamping(egui::SliderClamping::Edits))
    })
    .changed()
    {
        style.border_width = Some(width);
    }
    row(ui, "Coast width", |ui| {
        ui.add(
            egui::Slider::new(&mut style.coast_width, 0.0..=4.0)
                .clamping(egui::SliderClamping::Edits),
        )
    });
    let mut wanted = None;
    for (name, setting, purpose) in [
        ("Font", &mut style.font, Purpose::Font),
        ("Title font", &mut style.title_font, Purpose::TitleFont),
        ("Logo", &mut style.logo, Purpose::Logo),
    ] {
        row(ui, name, |ui| match setting {
            Some(_) => _ = setting.take_if(|source| file(ui, source)),
            None => wanted = ui.button("Choose").clicked().then_some(purpose).or(wanted),
        });
    }
    wanted = row(ui, "Spare fonts", |ui| ui.button("Add"))
        .clicked()
        .then_some(Purpose::FallbackFont)
        .or(wanted);
    style.fallback_fonts.retain(|font| !ui.horizontal(|ui| file(ui, font)).inner);
    wanted = row(ui, "Layers", |ui| ui.button("Add points or lines"))
        .clicked()
        .then_some(Purpose::Layer)
        .or(wanted);
    style.layers.retain(|layer| !ui.horizontal(|ui| file(ui, &layer.file)).inner);
    if let Some(purpose) = wanted {
        desk.panels.browser = Some(Browser::new(purpose, desk.document));
    }
}

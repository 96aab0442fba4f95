//! The panels of the style.

use bevy_egui::egui::{self, Ui};
use cartogram_core::internal::picture::ThemeColors;
use cartogram_core::{Beside, Coloring, Grid, Labels, Rgba, Style, Theme};

use super::Studio;
use super::dialog::FilePurpose;
use super::widgets::{choice, column, file_name, file_row, optional_text, row};

/// Every ratio among eight statistics. A table with more would fill the list with thousands.
const MOST_RATIOS: usize = 56;

pub const LANGUAGES: [(&str, &str); 13] = [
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

pub fn picture(ui: &mut Ui, studio: &mut Studio) {
    let show = &mut studio.document.show;
    let statistics = &studio.panels.statistics;
    let columns = &studio.panels.columns;
    let style = &mut show.style;
    choice(ui, "Theme", &mut style.theme, "", [(Theme::Light, "Light"), (Theme::Dark, "Dark")]);
    let written = style.color.to_string();
    choice(ui, "Colour", &mut style.color, &written, colorings(statistics, columns));
    let labels = [
        (Labels::None, "None"),
        (Labels::Names, "Names"),
        (Labels::Values, "Names and values"),
        (Labels::Shares, "Names and shares"),
    ];
    choice(ui, "Labels", &mut style.labels, "", labels);
    let grids = [
        (Grid::None, "None"),
        (Grid::Squares, "Squares"),
        (Grid::Graticule, "Graticule"),
        (Grid::Cells, "Cells"),
    ];
    choice(ui, "Lines", &mut style.grid, "", grids);
    column(ui, "Groups", &mut style.groups, "None", columns);
    let mut second_maps = vec![(None, "Nothing"), (Some(Beside::Map), "The plain map")];
    second_maps.extend(
        statistics.iter().map(|name| (Some(Beside::Statistic(name.clone())), name.as_str())),
    );
    choice(ui, "Beside it", &mut show.beside, "", second_maps);
    let rows = style.ranking.unwrap_or(0).to_string();
    let rankings = [
        (None, "Automatic"),
        (Some(0), "None"),
        (Some(5), "5"),
        (Some(10), "10"),
        (Some(20), "20"),
    ];
    choice(ui, "Ranking", &mut style.ranking, &rows, rankings);
    row(ui, "Show", |ui| {
        ui.checkbox(&mut style.legend, "Legend");
        ui.checkbox(&mut style.timeline, "Timeline");
    });
}

fn colorings(statistics: &[String], columns: &[String]) -> Vec<(Coloring, String)> {
    let kinds = [
        (Coloring::Auto, "Automatic"),
        (Coloring::Neighbors, "Neighbours differ"),
        (Coloring::Growth, "Growth"),
        (Coloring::Error, "Area error"),
        (Coloring::Distortion, "Shape distortion"),
    ];
    let pairs =
        statistics.iter().flat_map(|over| statistics.iter().map(move |under| (over, under)));
    let ratios =
        pairs.filter(|(over, under)| over != under).map(|(over, under)| format!("{over}/{under}"));
    let mut all = kinds.map(|(kind, name)| (kind, name.to_owned())).to_vec();
    for name in columns.iter().cloned().chain(ratios.take(MOST_RATIOS)) {
        all.push((Coloring::Column(name.clone()), name));
    }
    all
}

pub fn words(ui: &mut Ui, studio: &mut Studio) {
    let style = &mut studio.document.show.style;
    let columns = &studio.panels.columns;
    for (name, setting) in [
        ("Title", &mut style.title),
        ("Subtitle", &mut style.subtitle),
        ("Source", &mut style.source),
    ] {
        optional_text(ui, name, setting);
    }
    row(ui, "Unit", |ui| {
        ui.add(egui::TextEdit::singleline(&mut style.unit).hint_text("people, or ${}"))
    });
    let factors = [(1.0, "Ones"), (1e3, "Thousands"), (1e6, "Millions"), (1e9, "Billions")];
    let factor = style.factor.to_string();
    let language = style.language.clone();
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

pub fn house(ui: &mut Ui, studio: &mut Studio) {
    let Some(resolved) = studio.shown.resolved_style() else { return };
    let style = &mut studio.document.show.style;
    colors(ui, style, &resolved.colors);
    line_widths(ui, style);
    if let Some(purpose) = files(ui, style) {
        studio.pick_a_file(purpose);
    }
}

fn colors(ui: &mut Ui, style: &mut Style, shown: &ThemeColors) {
    own_color(ui, "Background", &mut style.background, shown.paper);
    own_color(ui, "Text", &mut style.text, shown.text);
    own_color(ui, "Timeline", &mut style.accent, shown.accent);
    own_color(ui, "Borders", &mut style.border, shown.border);
    own_color(ui, "Coast", &mut style.coast, shown.coast);
    ui.horizontal_wrapped(|ui| palette(ui, &mut style.palette, &shown.palette));
}

fn palette(ui: &mut Ui, own: &mut Vec<Rgba>, shown: &[Rgba]) {
    ui.spacing_mut().interact_size.x = 22.0;
    for (index, mut bytes) in shown.iter().map(|color| color.bytes()).enumerate() {
        if ui.color_edit_button_srgba_unmultiplied(&mut bytes).changed() {
            *own = shown.to_vec();
            own[index] = bytes.into();
        }
    }
    if !own.is_empty() && ui.small_button("Reset").clicked() {
        own.clear();
    }
}

fn line_widths(ui: &mut Ui, style: &mut Style) {
    let mut border = style.border_width.unwrap_or(1.0);
    if line_width(ui, "Border width", &mut border) {
        style.border_width = Some(border);
    }
    line_width(ui, "Coast width", &mut style.coast_width);
}

/// Returns whether it was changed.
fn line_width(ui: &mut Ui, name: &str, width: &mut f32) -> bool {
    let slider = egui::Slider::new(width, 0.0..=4.0).clamping(egui::SliderClamping::Edits);
    row(ui, name, |ui| ui.add(slider)).changed()
}

/// Returns what a new file is wanted for, if one is.
fn files(ui: &mut Ui, style: &mut Style) -> Option<FilePurpose> {
    let mut wanted = None;
    for (name, setting, purpose) in [
        ("Font", &mut style.font, FilePurpose::Font),
        ("Title font", &mut style.title_font, FilePurpose::TitleFont),
        ("Logo", &mut style.logo, FilePurpose::Logo),
    ] {
        if file_row(ui, name, setting) {
            wanted = Some(purpose);
        }
    }
    if row(ui, "Spare fonts", |ui| ui.button("Add")).clicked() {
        wanted = Some(FilePurpose::FallbackFont);
    }
    style.fallback_fonts.retain(|font| !ui.horizontal(|ui| file_name(ui, font)).inner);
    if row(ui, "Layers", |ui| ui.button("Add points or lines")).clicked() {
        wanted = Some(FilePurpose::Layer);
    }
    style.layers.retain(|layer| !ui.horizontal(|ui| file_name(ui, &layer.file)).inner);
    wanted
}

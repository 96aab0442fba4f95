//! The studio's style, and the few widgets that its panels share.

use std::sync::{Arc, Weak};

use bevy_egui::egui::{self, Color32, Ui};
use cartogram_core::internal::picture::{Face, ResolvedStyle, Typesetter};
use cartogram_core::{Rgba, Source};

/// The width of a field beside its name.
pub const FIELD: f32 = 176.0;

pub fn color(color: Rgba) -> Color32 {
    let [red, green, blue, alpha] = color.bytes();
    Color32::from_rgba_unmultiplied(red, green, blue, alpha)
}

/// Gives egui the picture's theme and fonts. `known` are the fonts that it has.
pub fn match_the_picture(
    context: &egui::Context,
    resolved: &ResolvedStyle,
    known: &mut Weak<Typesetter>,
) {
    context.set_theme(if resolved.colors.is_dark() {
        egui::Theme::Dark
    } else {
        egui::Theme::Light
    });
    if known.as_ptr() != Arc::as_ptr(&resolved.fonts) {
        *known = Arc::downgrade(&resolved.fonts);
        context.set_fonts(font_definitions(&resolved.fonts));
        context.all_styles_mut(restyle);
    }
}

/// The picture's fonts, and then egui's own for its icons.
fn font_definitions(fonts: &Typesetter) -> egui::FontDefinitions {
    let mut definitions = egui::FontDefinitions::default();
    for (index, file) in fonts.files(Face::Regular).enumerate() {
        definitions
            .font_data
            .insert(index.to_string(), egui::FontData::from_owned(file.to_vec()).into());
        definitions
            .families
            .entry(egui::FontFamily::Proportional)
            .or_default()
            .insert(index, index.to_string());
    }
    definitions
}

fn restyle(style: &mut egui::Style) {
    for (kind, size) in [
        (egui::TextStyle::Body, 14.0),
        (egui::TextStyle::Button, 14.0),
        (egui::TextStyle::Small, 11.5),
    ] {
        style.text_styles.insert(kind, egui::FontId::proportional(size));
    }
    // Each kind of field ends at the same edge: a slider has its number beside it, and text has a frame.
    style.spacing.slider_width = FIELD - 56.0;
    style.spacing.combo_width = FIELD;
    style.spacing.text_edit_width = FIELD - 8.0;
    style.spacing.button_padding = egui::vec2(7.0, 2.0);
    style.spacing.item_spacing.y = 4.0;
    style.spacing.indent = 14.0;
    style.visuals.override_text_color =
        Some(Color32::from_gray(if style.visuals.dark_mode { 222 } else { 28 }));
    style.visuals.slider_trailing_fill = true;
    style.visuals.indent_has_left_vline = false;
    style.interaction.selectable_labels = false;
}

pub fn section(ui: &mut Ui, name: &str, is_open: bool, contents: impl FnOnce(&mut Ui)) {
    ui.separator();
    egui::CollapsingHeader::new(egui::RichText::new(name).strong())
        .default_open(is_open)
        .show_unindented(ui, contents);
}

/// A named field.
pub fn row<R>(ui: &mut Ui, name: &str, field: impl FnOnce(&mut Ui) -> R) -> R {
    let contents = |ui: &mut Ui| {
        field_name(ui, name);
        ui.push_id(name, field).inner
    };
    ui.horizontal(contents).inner
}

fn field_name(ui: &mut Ui, name: &str) {
    const SIZE: egui::Vec2 = egui::vec2(90.0, 20.0);
    ui.allocate_ui_with_layout(SIZE, egui::Layout::left_to_right(egui::Align::Center), |ui| {
        ui.set_min_width(SIZE.x);
        ui.add(egui::Label::new(name).truncate());
    });
}

/// One of some named values. `unlisted` stands for any other.
pub fn choice<T: PartialEq + Clone>(
    ui: &mut Ui,
    name: &str,
    value: &mut T,
    unlisted: &str,
    choices: impl IntoIterator<Item = (T, impl AsRef<str>)>,
) -> bool {
    let choices: Vec<_> = choices.into_iter().collect();
    let before = value.clone();
    let chosen = choices
        .iter()
        .find(|(other, _)| other == value)
        .map_or(unlisted, |(_, name)| name.as_ref());
    let list = |ui: &mut Ui| {
        for (other, name) in &choices {
            ui.selectable_value(value, other.clone(), name.as_ref());
        }
    };
    row(ui, name, |ui| {
        egui::ComboBox::from_id_salt(name)
            .width(FIELD)
            .truncate()
            .selected_text(chosen)
            .show_ui(ui, list)
    });
    *value != before
}

/// A text that is automatic while it is empty.
pub fn optional_text(ui: &mut Ui, name: &str, setting: &mut Option<String>) {
    let mut text = setting.clone().unwrap_or_default();
    if row(ui, name, |ui| ui.add(egui::TextEdit::singleline(&mut text).hint_text("Automatic")))
        .changed()
    {
        *setting = Some(text).filter(|text| !text.is_empty());
    }
}

/// Returns whether the file is to be removed.
pub fn file_name(ui: &mut Ui, file: &Source) -> bool {
    let is_removed = ui.small_button("×").clicked();
    let name = file.path().file_name().unwrap_or_default().to_string_lossy();
    ui.add(egui::Label::new(name).truncate());
    is_removed
}

/// A file that can be removed, or else a button. Returns whether one is to be chosen.
pub fn file_row(ui: &mut Ui, name: &str, setting: &mut Option<Source>) -> bool {
    if setting.is_none() {
        return row(ui, name, |ui| ui.button("Choose")).clicked();
    }
    setting.take_if(|file| row(ui, name, |ui| file_name(ui, file)));
    false
}

/// One of some columns, or none.
pub fn column(ui: &mut Ui, name: &str, value: &mut Option<String>, none: &str, columns: &[String]) {
    let named = columns.iter().map(|column| (Some(column.clone()), column.as_str()));
    choice(
        ui,
        name,
        value,
        &value.clone().unwrap_or_default(),
        [(None, none)].into_iter().chain(named),
    );
}

pub fn slider(ui: &mut Ui, name: &str, value: &mut f64, range: std::ops::RangeInclusive<f64>) {
    // On a linear slider, the low end of a wide range would get only a few pixels.
    let is_wide = range.end() / range.start() >= 50.0 && *range.start() > 0.0;
    row(ui, name, |ui| {
        ui.add(
            egui::Slider::new(value, range)
                .logarithmic(is_wide)
                .clamping(egui::SliderClamping::Edits),
        )
    });
}

/// A small plot that stays put.
pub fn plot(name: &'static str) -> egui_plot::Plot<'static> {
    egui_plot::Plot::new(name)
        .height(130.0)
        .allow_drag(false)
        .allow_zoom(false)
        .allow_scroll(false)
        .allow_boxed_zoom(false)
        .allow_axis_zoom_drag(false)
        .show_background(false)
        .show_x(false)
        .show_y(false)
}

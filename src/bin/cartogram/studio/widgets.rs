//! The studio's look, and the few widgets that its panels share.

use std::sync::Arc;

use bevy_egui::egui::{self, Color32, Ui};
use cartogram_core::Rgba;
use cartogram_core::internal::Look;

/// The width of a field beside its name.
pub const FIELD: f32 = 176.0;

pub fn color(color: Rgba) -> Color32 {
    let [red, green, blue, alpha] = color.bytes();
    Color32::from_rgba_unmultiplied(red, green, blue, alpha)
}

/// Gives egui the picture's theme and fonts. `known` is the address of the fonts that it has.
pub fn dress(context: &egui::Context, look: &Look, known: &mut usize) {
    context.set_theme(if look.colors.is_dark() { egui::Theme::Dark } else { egui::Theme::Light });
    if std::mem::replace(known, Arc::as_ptr(&look.fonts).addr()) == *known {
        return;
    }
    let mut fonts = egui::FontDefinitions::default();
    for (index, file) in look.fonts.files().enumerate() {
        fonts.font_data.insert(index.to_string(), egui::FontData::from_owned(file.to_vec()).into());
        fonts
            .families
            .entry(egui::FontFamily::Proportional)
            .or_default()
            .insert(index, index.to_string());
    }
    context.set_fonts(fonts);
    context.all_styles_mut(|style| {
        for (kind, size) in [
            (egui::TextStyle::Body, 14.0),
            (egui::TextStyle::Button, 14.0),
            (egui::TextStyle::Small, 11.5),
        ] {
            style.text_styles.insert(kind, egui::FontId::proportional(size));
        }
        (style.spacing.slider_width, style.spacing.combo_width, style.spacing.text_edit_width) =
            (FIELD - 56.0, FIELD, FIELD - 8.0);
        (style.spacing.button_padding, style.spacing.item_spacing.y, style.spacing.indent) =
            (egui::vec2(7.0, 2.0), 4.0, 14.0);
        style.visuals.override_text_color =
            Some(egui::Color32::from_gray(if style.visuals.dark_mode { 222 } else { 28 }));
        (
            style.visuals.slider_trailing_fill,
            style.visuals.indent_has_left_vline,
            style.interaction.selectable_labels,
        ) = (true, false, false);
    });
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
        ui.allocate_ui_with_layout(
            egui::vec2(90.0, 20.0),
            egui::Layout::left_to_right(egui::Align::Center),
            |ui| {
                ui.set_min_width(90.0);
                ui.label(name);
            },
        );
        ui.push_id(name, field).inner
    };
    ui.horizontal(contents).inner
}

/// One of some named values. `unlisted` stands for any other.
pub fn choice<T: PartialEq + Clone>(
    ui: &mut Ui,
    name: &str,
    value: &mut T,
    unlisted: &str,
    choices: impl IntoIterator<Item = (T, impl AsRef<str>)>,
) -> bool {
    let (choices, before): (Vec<_>, T) = (choices.into_iter().collect(), value.clone());
    let chosen = choices
        .iter()
        .find(|(other, _)| other == value)
        .map_or(unlisted, |(_, name)| name.as_ref());
    let list = |ui: &mut Ui| {
        choices
            .iter()
            .for_each(|(other, name)| _ = ui.selectable_value(value, other.clone(), name.as_ref()))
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
}

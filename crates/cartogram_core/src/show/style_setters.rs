//! Builds a [`Style`] in one expression.

use super::{Coloring, Grid, LabelEdit, Labels, Layer, Rgba, Style, Theme};
use crate::input::Source;

setters!(Style {
    with_title(title: impl Into<String>) = Some(title.into());
    with_subtitle(subtitle: impl Into<String>) = Some(subtitle.into());
    with_source(source: impl Into<String>) = Some(source.into());
    with_theme(theme: Theme) = theme;
    with_language(language: impl Into<String>) = language.into();
    with_unit(unit: impl Into<String>) = unit.into();
    with_factor(factor: f64) = factor;
    with_labels(labels: Labels) = labels;
    with_names(names: impl Into<String>) = Some(names.into());
    with_abbreviations(abbreviations: impl Into<String>) = Some(abbreviations.into());
    with_color(color: Coloring) = color;
    with_palette(palette: impl IntoIterator<Item: Into<Rgba>>) = palette.into_iter().map(Into::into).collect();
    with_background(background: impl Into<Rgba>) = Some(background.into());
    with_text(text: impl Into<Rgba>) = Some(text.into());
    with_accent(accent: impl Into<Rgba>) = Some(accent.into());
    with_border(border: impl Into<Rgba>) = Some(border.into());
    with_coast(coast: impl Into<Rgba>) = Some(coast.into());
    with_border_width(border_width: f32) = Some(border_width);
    with_coast_width(coast_width: f32) = coast_width;
    with_groups(groups: impl Into<String>) = Some(groups.into());
    with_group_labels(group_labels: bool) = group_labels;
    with_group_border(group_border: impl Into<Rgba>) = Some(group_border.into());
    with_group_border_width(group_border_width: f32) = Some(group_border_width);
    with_grid(grid: Grid) = grid;
    with_places(places: u32) = places;
    with_texture(texture: impl Into<Source>) = Some(texture.into());
    with_legend(legend: bool) = legend;
    with_timeline(timeline: bool) = timeline;
    with_ranking(ranking: u32) = Some(ranking);
    with_font(font: impl Into<Source>) = Some(font.into());
    with_bold_font(bold_font: impl Into<Source>) = Some(bold_font.into());
    with_title_font(title_font: impl Into<Source>) = Some(title_font.into());
    with_fallback_fonts(fallback_fonts: impl IntoIterator<Item: Into<Source>>) = fallback_fonts.into_iter().map(Into::into).collect();
    with_logo(logo: impl Into<Source>) = Some(logo.into());
});

setters!(LabelEdit {
    with_text(text: impl Into<String>) = Some(text.into());
    with_offset(offset: [f32; 2]) = Some(offset);
    with_hide(hide: bool) = hide;
});

setters!(Layer {
    with_color(color: impl Into<Rgba>) = Some(color.into());
    with_width(width: f32) = width;
    with_label(label: impl Into<String>) = Some(label.into());
});

impl Style {
    /// Adds to [`words`](Self::words) what is written in place of some English.
    #[must_use]
    pub fn with_word(mut self, english: impl Into<String>, word: impl Into<String>) -> Self {
        self.words.insert(english.into(), word.into());
        self
    }

    /// Adds to [`label`](Self::label) a change for the region with this name or key.
    #[must_use]
    pub fn with_label(mut self, region: impl Into<String>, edit: LabelEdit) -> Self {
        self.label.insert(region.into(), edit);
        self
    }

    /// Adds to the [`layers`](Self::layers).
    #[must_use]
    pub fn with_layer(mut self, layer: Layer) -> Self {
        self.layers.push(layer);
        self
    }
}

//! A list to choose from, over its button.

use bevy::math::vec2;
use cartogram_core::internal::picture::{Box2, Face, Marks, TextStyle, Typesetter};

use super::controls::{Control, Controls, Menu};
use super::signage::Signage;

/// In the units of the text, which grow with large text.
const ROW: f32 = 8.5;
const TEXT: f32 = 3.1;
const PADDING: f32 = 3.0;
const WIDEST: f32 = 80.0;
const ROUNDING: f32 = 1.0;

/// What a menu offers.
pub(super) struct MenuEntries {
    pub menu: Menu,
    pub names: Vec<String>,
    pub chosen: usize,
}

impl MenuEntries {
    fn width(&self, fonts: &Typesetter, style: TextStyle) -> f32 {
        self.names.iter().map(|name| style.width_of(fonts, name)).fold(0.0, f32::max)
    }

    /// Draws it at the lower right of some room, in several columns if need be. Returns its box.
    pub fn draw(
        &self,
        marks: &mut Marks,
        controls: &mut Controls,
        signage: &Signage,
        room: Box2,
        unit: f32,
    ) -> Box2 {
        let Signage { fonts, colors, .. } = signage;
        let padding = PADDING * unit;
        let row = ROW * unit;
        let columns = self.names.len().div_ceil(((room.height() / row) as usize).max(1));
        let rows = self.names.len().div_ceil(columns.max(1));
        let widest = self.width(fonts, TextStyle::new(Face::Bold, TEXT * unit, colors.text));
        let width = (widest.min(WIDEST * unit) + 2.0 * padding).min(room.width() / columns as f32);
        let size = vec2(columns as f32 * width, rows as f32 * row);
        let panel = Box2::new(room.max.x - size.x, room.min.y, room.max.x, room.min.y + size.y);
        marks.rounded(panel, ROUNDING * unit, colors.text);
        for (index, name) in self.names.iter().enumerate() {
            let place =
                vec2((index / rows) as f32 * width, size.y - (index % rows + 1) as f32 * row);
            let entry = Box2 { min: panel.min + place, max: panel.min + place + vec2(width, row) };
            let is_chosen = index == self.chosen;
            if is_chosen {
                marks.rounded(
                    entry.grown(-0.6 * unit),
                    ROUNDING * unit / 2.0,
                    colors.solid_paper(),
                );
            }
            let style = if is_chosen {
                TextStyle::new(Face::Bold, TEXT * unit, colors.text)
            } else {
                TextStyle::new(Face::Regular, TEXT * unit, colors.solid_paper())
            };
            let start = vec2(entry.min.x + padding, entry.centre().y);
            marks.level_text(fonts, name, start, style.fitted(fonts, name, width - 2.0 * padding));
            controls.add(Control::Entry(self.menu, index), entry);
        }
        panel
    }
}

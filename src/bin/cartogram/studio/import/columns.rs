//! A table's first rows, with each column's role as a menu.

use bevy_egui::egui::{self, Ui};
use cartogram_core::Reading;
use cartogram_core::internal::files::{PreviewColumn, Role, TablePreview};

/// A table with more columns shows its first ones. The others are dates of the same statistic, as a rule.
const MOST_COLUMNS: usize = 200;
const COLUMN_WIDTH: f32 = 130.0;

pub fn table(ui: &mut Ui, preview: &TablePreview, reading: &mut Reading) {
    let columns = &preview.columns[..preview.columns.len().min(MOST_COLUMNS)];
    let rows = columns.first().map_or(0, |first| first.first_cells.len());
    let grid = |ui: &mut Ui| {
        for column in columns {
            ui.add(egui::Label::new(egui::RichText::new(&column.heading).strong()).truncate());
        }
        ui.end_row();
        for (index, column) in columns.iter().enumerate() {
            let menu = egui::ComboBox::from_id_salt(index)
                .width(COLUMN_WIDTH)
                .selected_text(role_name(column));
            menu.show_ui(ui, |ui| role_menu(ui, column, preview, reading));
        }
        ui.end_row();
        for row in 0..rows {
            for column in columns {
                ui.add(egui::Label::new(&column.first_cells[row]).truncate());
            }
            ui.end_row();
        }
    };
    let cells = egui::Grid::new("first rows")
        .striped(true)
        .min_col_width(COLUMN_WIDTH)
        .max_col_width(COLUMN_WIDTH);
    egui::ScrollArea::horizontal().show(ui, |ui| cells.show(ui, grid));
}

fn role_name(column: &PreviewColumn) -> String {
    match column.role {
        _ if column.is_the_value => "The value".to_owned(),
        _ if column.is_the_time => "The date".to_owned(),
        Role::Key => "The region".to_owned(),
        other => format!("Other {}", other.description()),
    }
}

fn role_menu(ui: &mut Ui, column: &PreviewColumn, preview: &TablePreview, reading: &mut Reading) {
    let heading = &column.heading;
    let keys =
        preview.columns.iter().filter(|other| other.role == Role::Key && other.heading != *heading);
    let with_this: Vec<&str> =
        keys.map(|key| key.heading.as_str()).chain([heading.as_str()]).collect();
    if ui.button("Make it the region").clicked() {
        release(column, reading);
        reading.key = Some(heading.clone());
    }
    if with_this.len() > 1 && ui.button("Add it to the region").clicked() {
        release(column, reading);
        reading.key = Some(with_this.join("+"));
    }
    if ui.button("Make it the date").clicked() {
        release(column, reading);
        reading.time_column = Some(heading.clone());
    }
    if ui.button("Make it the value").clicked() {
        release(column, reading);
        reading.value = Some(column.statistic.clone());
    }
    if ui.button("Find its role").clicked() {
        release(column, reading);
    }
}

/// Takes back whichever role the user has given to a column.
fn release(column: &PreviewColumn, reading: &mut Reading) {
    for setting in [&mut reading.key, &mut reading.time_column, &mut reading.value] {
        setting.take_if(|named| {
            *named == column.statistic || named.split('+').any(|part| part == column.heading)
        });
    }
}

//! A frame's numbers as a table.

use std::io::{self, Write};

use crate::solver::Frame;

impl Frame {
    /// Writes the key, name, value, area and error of each region that exists, as CSV. Text that a spreadsheet would
    /// take for a formula starts with an apostrophe.
    pub fn write_csv(&self, out: impl Write) -> io::Result<()> {
        let areas = self.areas();
        let errors = self.errors();
        let mut table = csv::Writer::from_writer(out);
        table.write_record(["key", "name", "date", "value", "area", "error"])?;
        let regions = self.dataset().regions().iter().enumerate();
        for (index, region) in regions.filter(|(index, _)| self.series.exists(self.time, *index)) {
            table.write_record([
                text_cell(region.key()),
                text_cell(region.name()),
                text_cell(self.series.label(self.time)),
                number_cell(self.series.value(self.time, index)),
                number_cell(Some(areas[index])),
                number_cell(errors[index]),
            ])?;
        }
        table.flush()
    }
}

fn text_cell(text: &str) -> String {
    let is_like_a_formula = text.starts_with(['=', '+', '-', '@', '\t', '\r']);
    if is_like_a_formula { format!("'{text}") } else { text.to_owned() }
}

fn number_cell(number: Option<f64>) -> String {
    number.map_or(String::new(), |number| number.to_string())
}

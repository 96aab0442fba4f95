//! A frame's numbers as a table.

use std::io::{self, Write};

use crate::frames::Frame;

impl Frame {
    /// Writes each region's key, name, value, area and error as CSV. Text that a spreadsheet would
    /// take for a formula starts with an apostrophe.
    pub fn write_csv(&self, out: impl Write) -> io::Result<()> {
        let text = |text: &str| {
            if text.starts_with(['=', '+', '-', '@', '\t', '\r']) {
                format!("'{text}")
            } else {
                text.to_owned()
            }
        };
        let number =
            |number: Option<f64>| number.map_or(String::new(), |number| number.to_string());
        let (mut table, areas, errors) =
            (csv::Writer::from_writer(out), self.areas(), self.errors());
        table.write_record(["key", "name", "date", "value", "area", "error"])?;
        for (index, region) in self.dataset().regions().iter().enumerate() {
            let names = [region.key(), region.name(), self.series.label(self.time)].map(text);
            table.write_record(
                names.into_iter().chain(
                    [self.series.value(self.time, index), Some(areas[index]), errors[index]]
                        .map(number),
                ),
            )?;
        }
        table.flush()
    }
}

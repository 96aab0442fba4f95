//! `cartogram check`: what was read, joined and left over.

use std::io::Write;
use std::process::ExitCode;

use cartogram_core::{Dataset, Result};

use crate::args::Inputs;

pub fn run(inputs: &Inputs) -> Result<ExitCode> {
    let (map, table) = inputs.read()?;
    let dataset = Dataset::new(map, table.as_ref(), &inputs.reading())?;
    let notes = dataset.warnings().iter().map(|warning| format!("note: {warning}"));
    // A reader that has closed the pipe wants no more.
    _ = dataset
        .summary()
        .iter()
        .cloned()
        .chain(notes)
        .try_for_each(|line| writeln!(std::io::stdout(), "{line}"));
    Ok(ExitCode::SUCCESS)
}

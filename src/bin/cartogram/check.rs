//! `cartogram check` and `cartogram save`: what was read, joined and left over, and a show file of it.

use std::io::Write;
use std::process::ExitCode;

use cartogram_core::Result;
use cartogram_core::internal::{Output, Plot};

use crate::args::{Inputs, Kind, SaveArguments};

pub fn run(inputs: &Inputs) -> Result<ExitCode> {
    let show = inputs.show()?;
    let dataset = show.dataset()?;
    Plot::new(&show, &dataset)?;
    let notes = dataset
        .warnings()
        .iter()
        .cloned()
        .chain(show.notes(&dataset))
        .map(|note| format!("note: {note}"));
    // A reader that has closed the pipe wants no more.
    _ = dataset
        .summary()
        .iter()
        .cloned()
        .chain(notes)
        .try_for_each(|line| writeln!(std::io::stdout(), "{line}"));
    Ok(ExitCode::SUCCESS)
}

pub fn save(SaveArguments { flags, output }: &SaveArguments) -> Result<ExitCode> {
    if Kind::of(output) != Kind::Show {
        return Err(Output::unknown_format(output, ".toml"));
    }
    let show = flags.show()?;
    flags.inputs.refuse_as_output(&show, output)?;
    Plot::new(&show, &show.dataset()?)?;
    show.save(output).map(|()| ExitCode::SUCCESS)
}

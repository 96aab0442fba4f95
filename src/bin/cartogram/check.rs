//! `cartogram check` and `cartogram save`: what was read, joined and left over, and a show file of it.

use std::process::ExitCode;

use cartogram_core::internal::files::Output;
use cartogram_core::internal::story::Storyboard;
use cartogram_core::{Dataset, Result, Show};

use crate::args::{InputFlags, InputKind, SaveArguments, what_is_drawn};
use crate::progress::{self, with_flags};

pub fn run(inputs: &InputFlags) -> Result<ExitCode> {
    let show = inputs.show()?;
    let dataset = show.dataset()?;
    Storyboard::new(&show, &dataset)?;
    progress::print(&what_was_read(&show, &dataset)).map(|()| ExitCode::SUCCESS)
}

/// The dataset's summary, and then every note.
pub fn what_was_read(show: &Show, dataset: &Dataset) -> Vec<String> {
    let mut lines = dataset.summary().to_vec();
    lines.push(what_is_drawn(dataset));
    for note in dataset.diagnostics().iter().chain(&show.diagnostics(dataset)) {
        lines.push(format!("note: {}", with_flags(note)));
    }
    lines
}

pub fn save(SaveArguments { flags, output }: &SaveArguments) -> Result<ExitCode> {
    if InputKind::of(output) != InputKind::Show {
        return Err(Output::unknown_format(output, ".toml"));
    }
    let show = flags.show()?;
    flags.inputs.refuse_as_output(&show, output)?;
    let dataset = show.dataset()?;
    Storyboard::new(&show, &dataset)?;
    flags.inputs.tell_of(&dataset);
    show.save_like(output, flags.inputs.show_file()).map(|()| ExitCode::SUCCESS)
}

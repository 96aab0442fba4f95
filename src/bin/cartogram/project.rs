//! `cartogram project`: the undeformed equal-area map.

use std::process::ExitCode;

use cartogram_core::Result;
use cartogram_core::internal::files::Output;

use crate::args::{ProjectArguments, extension};
use crate::progress;

pub fn run(ProjectArguments { inputs, time, output: path }: &ProjectArguments) -> Result<ExitCode> {
    if !["geojson", "json"].contains(&extension(path).as_str()) {
        return Err(Output::unknown_format(path, ".geojson"));
    }
    let mut show = inputs.show()?;
    show.reading.to = time.clone().or(show.reading.to);
    inputs.refuse_as_output(&show, path)?;
    let output = Output::file(path)?;
    let (map, table) = show.read()?;
    let map = map.projected(table.as_ref(), &show.reading)?;
    progress::say(format_args!("drawn: the plain map of {}", map.description()));
    progress::warn_of(map.diagnostics());
    output.write(&output.path(), |file| map.write_geojson(file))?;
    output.finish().map(|()| ExitCode::SUCCESS)
}

//! `cartogram project`: the undeformed equal-area map.

use std::process::ExitCode;

use cartogram_core::Result;
use cartogram_core::internal::Output;

use crate::args::{ProjectArguments, extension};

pub fn run(ProjectArguments { inputs, output: path }: &ProjectArguments) -> Result<ExitCode> {
    if !["geojson", "json"].contains(&extension(path).as_str()) {
        return Err(Output::unknown_format(path, ".geojson"));
    }
    let show = inputs.show()?;
    inputs.refuse_as_output(&show, path)?;
    let output = Output::file(path)?;
    // The table is read only to report it if it is broken: it does not change the plane.
    let map = show.read()?.0.projected(&show.reading)?;
    output.write(&output.path(), |file| map.write_geojson(file))?;
    output.finish().map(|()| ExitCode::SUCCESS)
}

//! `cartogram project`: the undeformed equal-area map.

use std::process::ExitCode;

use cartogram_core::{Map, Result};

use crate::args::ProjectArguments;
use crate::inputs::extension;
use crate::outputs;

pub fn run(ProjectArguments { inputs, output: path }: &ProjectArguments) -> Result<ExitCode> {
    if !["geojson", "json"].contains(&extension(path).as_str()) {
        return Err(outputs::unknown_format(path, ".geojson"));
    }
    let output = outputs::open_file(path, inputs)?;
    // The table is read only to report it if it is broken: it does not change the plane.
    let (map, _): (Map, _) = inputs.read()?;
    let map = map.projected(&inputs.reading())?;
    outputs::write(&output, &output.path(), |file| map.write_geojson(file))?;
    output.finish()?;
    Ok(ExitCode::SUCCESS)
}

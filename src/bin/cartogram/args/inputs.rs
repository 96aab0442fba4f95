//! The files, and which numbers to take from them.

use std::path::{Path, PathBuf};

use cartogram_core::internal::files::{Output, holds_a_map, looks_like_a_map};
use cartogram_core::{
    Cells, Combine, Dataset, DateOrder, Decimal, Error, Every, Gaps, Negatives, Projection, Result,
    Show, Side, Source, Within, demo,
};
use clap::Args;

use super::{one_of, pair, set};

#[derive(Args, Clone)]
#[command(next_help_heading = "Reading")]
pub struct InputFlags {
    /// A map and a table, either alone, or a show file [default: the demo]
    #[arg(value_name = "MAP TABLE | SHOW.toml", help_heading = None)]
    pub files: Vec<PathBuf>,
    /// The table's column that names the regions, or several as A+B [default: the one that matches most]
    #[arg(long, value_name = "COLUMN")]
    key: Option<String>,
    /// The map's property that names the regions, or several as A+B
    #[arg(long, value_name = "PROPERTY")]
    map_key: Option<String>,
    /// Join one key of the table to a region of the map by hand. May be repeated
    #[arg(long, value_name = "TABLE KEY=MAP KEY", value_parser = pair("=", "TABLE KEY=MAP KEY"))]
    alias: Vec<(String, String)>,
    /// The column of numbers
    #[arg(long, value_name = "COLUMN")]
    value: Option<String>,
    /// The column of dates in a long table, or several as year+week
    #[arg(long, value_name = "COLUMN")]
    time_column: Option<String>,
    /// Read only the rows that have this text in this column, or with != those that do not. May be repeated
    #[arg(long = "where", value_name = "COLUMN=TEXT", value_parser = pair("=", "COLUMN=TEXT"))]
    filters: Vec<(String, String)>,
    /// The first step
    #[arg(long, value_name = "T")]
    from: Option<String>,
    /// The last step
    #[arg(long, value_name = "T")]
    to: Option<String>,
    /// The map is already projected, although its coordinates could be degrees
    #[arg(long, help_heading = "Map")]
    planar: bool,
    /// The map's y grows downwards, as on a screen
    #[arg(long, help_heading = "Map")]
    y_down: bool,
    /// Play every step for equally long, whatever time it spans
    #[arg(long)]
    even_steps: bool,
    /// The values are running totals: show the change at each step
    #[arg(long)]
    changes: bool,
    /// Gather the steps of each period into one: by their sum, or as --combine says
    #[arg(long, value_name = "PERIOD", value_parser = one_of(&[("week", Every::Week), ("month", Every::Month), ("year", Every::Year)]))]
    every: Option<Every>,
    /// Average each value over this many steps
    #[arg(long, value_name = "STEPS")]
    smooth: Option<usize>,
    /// What a missing value inside a series becomes [default: interpolate]
    #[arg(long, value_name = "POLICY", value_parser = one_of(&[
        ("interpolate", Gaps::Interpolate), ("hold", Gaps::Hold), ("zero", Gaps::Zero), ("no-data", Gaps::NoData)]))]
    gaps: Option<Gaps>,
    /// What a negative value becomes [default: zero]
    #[arg(long, value_name = "POLICY", value_parser = one_of(&[
        ("zero", Negatives::Zero), ("missing", Negatives::Missing), ("refuse", Negatives::Refuse)]))]
    negatives: Option<Negatives>,
    /// What several rows for one region and date become [default: an error]
    #[arg(long, value_name = "HOW", value_parser = one_of(&[("sum", Combine::Sum), ("mean", Combine::Mean),
        ("min", Combine::Min), ("max", Combine::Max), ("first", Combine::First), ("last", Combine::Last)]))]
    combine: Option<Combine>,
    /// The decimal mark, where the numbers do not tell
    #[arg(long, value_name = "MARK", value_parser = one_of(&[("point", Decimal::Point), ("comma", Decimal::Comma)]))]
    decimal: Option<Decimal>,
    /// The order of dates such as 4/6/2020, where they do not tell
    #[arg(long, value_name = "ORDER", value_parser = one_of(&[("day-first", DateOrder::DayFirst), ("month-first", DateOrder::MonthFirst)]))]
    dates: Option<DateOrder>,
    /// The sheet of a workbook, or the table in an archive [default: the largest]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// The table's encoding, such as windows-1250 [default: the likeliest]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// The object of a topology, the layer of a GeoPackage, or the map in an archive [default: the largest]
    #[arg(long, value_name = "NAME", help_heading = "Map")]
    map_layer: Option<String>,
    /// The map's property with the first day on which a shape exists, or '' for none [default: a usual name, such as start]
    #[arg(long, value_name = "PROPERTY")]
    valid_from: Option<String>,
    /// The one with the last day
    #[arg(long, value_name = "PROPERTY")]
    valid_to: Option<String>,
    /// Leave out the rows of former states, such as the USSR, instead of drawing them on their successors
    #[arg(long)]
    no_former_states: bool,
    /// Where in a region its value lies: even, parts (between its islands), people (by the bundled towns), or a
    /// GeoTIFF or a table of points. A file may be repeated for other dates [default: even, or parts in pictures of a bundled map]
    #[arg(long, value_name = "WHERE")]
    within: Vec<PathBuf>,
    /// The column that weighs those points
    #[arg(long, value_name = "COLUMN")]
    within_value: Option<String>,
    /// How far that density is smoothed [default: a hundredth of the root of the land's area]
    #[arg(long, value_name = "KM")]
    within_scale: Option<f64>,
    /// What a GeoTIFF's cells hold. A density is for each km² [default: by its name and its total]
    #[arg(long, value_parser = one_of(&[("counts", Cells::Counts), ("density", Cells::Density)]))]
    cells: Option<Cells>,
    /// The equal-area plane for a map in degrees [default: one that suits its extent]
    #[arg(long, value_name = "NAME", help_heading = "Map", value_parser = one_of(&[("equal-earth", Projection::EqualEarth), ("mollweide", Projection::Mollweide),
        ("albers", Projection::Albers), ("azimuthal", Projection::Azimuthal), ("cylindrical", Projection::Cylindrical)]))]
    projection: Option<Projection>,
    /// Keep only this region, those with PROPERTY=TEXT, or with `data` those that have rows. May be repeated
    #[arg(long, value_name = "REGION", help_heading = "Map")]
    only: Vec<String>,
    /// Leave out this region, or those with PROPERTY=TEXT. May be repeated
    #[arg(long, value_name = "REGION", help_heading = "Map")]
    exclude: Vec<String>,
    /// Set a region, or with `far` every distant part, to the left, right, top or bottom. May be repeated
    #[arg(long, value_name = "REGION=SIDE", help_heading = "Map", value_parser = inset)]
    inset: Vec<(String, Side)>,
}

fn inset(text: &str) -> Result<(String, Side)> {
    let (region, side) = text
        .rsplit_once('=')
        .ok_or_else(|| Error::input("it names no side", "Write it like Alaska=left."))?;
    Ok((region.to_owned(), side.parse()?))
}

const MAP_ENDINGS: [&str; 7] = ["geojson", "topojson", "json", "shp", "gpkg", "kml", "kmz"];

/// What a file is, by its name.
#[derive(Clone, Copy, PartialEq)]
pub enum InputKind {
    Show,
    Table,
    Font,
    Picture,
    Map,
}

pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

impl InputKind {
    pub fn of(path: &Path) -> Self {
        match extension(path).as_str() {
            "toml" => Self::Show,
            "gz" => Self::of(&path.with_extension("")),
            "zip" if !holds_a_map(path) => Self::Table,
            "csv" | "tsv" | "txt" | "tab" | "xlsx" | "xlsm" | "xls" | "ods" => Self::Table,
            "ttf" | "otf" | "ttc" => Self::Font,
            "png" => Self::Picture,
            _ => Self::Map,
        }
    }
}

impl InputFlags {
    /// The show that the files make, before any flag has changed it.
    pub fn named(&self) -> Result<Show> {
        let mut show = self.of_the_files()?;
        show.timing.captions_wait |= self.show_file().is_none();
        Ok(show)
    }

    /// The show file, if that is what was named.
    pub fn show_file(&self) -> Option<&Path> {
        let first = self.files.first().map(PathBuf::as_path);
        first.filter(|file| InputKind::of(file) == InputKind::Show)
    }

    fn of_the_files(&self) -> Result<Show> {
        let kinds: Vec<InputKind> = self.files.iter().map(|file| InputKind::of(file)).collect();
        let file = |index: usize| Some(Source::new(&self.files[index]));
        match kinds[..] {
            [] if self.density().any(|file| file.is_file()) => Ok(Show::new(None, None)),
            [] => Ok(self.demo()),
            [InputKind::Show] => Show::open(&self.files[0]),
            [InputKind::Table] => Ok(Show::new(None, file(0))),
            [_] => one_file_of_either_kind(&self.files[0]),
            [InputKind::Table, InputKind::Map] => Err(Error::input(
                "this looks like a table",
                "Name the map first, and then the table.",
            )
            .in_file(self.files[0].display())),
            [_, _] if !kinds.contains(&InputKind::Show) => Ok(Show::new(file(0), file(1))),
            _ => Err(Error::input(
                format!("{} files cannot make one show", kinds.len()),
                "Name a map and a table, or one show file.",
            )),
        }
    }

    /// The demo's story would be untrue of other numbers.
    fn demo(&self) -> Show {
        let mut changed = demo::show();
        let mut show = demo::show();
        self.change(&mut changed);
        // A density leaves the story as true as it was.
        changed.reading.density.clear();
        if show.reading != changed.reading {
            show = show.without_its_story();
            show.style.title =
                show.style.title.filter(|_| show.reading.value == changed.reading.value);
        }
        show
    }

    /// The files that `--within` names.
    fn density(&self) -> impl Iterator<Item = Source> {
        let files = self.within.iter().filter(|word| without_a_density(word).is_none());
        files.map(|word| {
            Source::new(if word == "people" { Path::new("bundled:towns") } else { word })
        })
    }

    pub fn change(&self, show: &mut Show) {
        let reading = &mut show.reading;
        if !self.within.is_empty() {
            reading.density = self.density().collect();
            show.solver.within = self.within.iter().rev().find_map(|word| without_a_density(word));
        }
        set(&mut reading.density_value, &self.within_value);
        set(&mut reading.density_scale, &self.within_scale);
        set(&mut reading.cells, &self.cells);
        set(&mut reading.key, &self.key);
        set(&mut reading.map_key, &self.map_key);
        reading.aliases.retain(|(key, _)| self.alias.iter().all(|(given, _)| given != key));
        reading.aliases.extend(self.alias.iter().cloned());
        set(&mut reading.every, &self.every);
        set(&mut reading.value, &self.value);
        set(&mut reading.time_column, &self.time_column);
        set(&mut reading.from, &self.from);
        set(&mut reading.to, &self.to);
        set(&mut reading.smooth, &self.smooth);
        set(&mut reading.gaps, &self.gaps);
        set(&mut reading.negatives, &self.negatives);
        reading.filters.retain(|(column, _)| self.filters.iter().all(|(given, _)| given != column));
        reading.filters.extend(self.filters.iter().cloned());
        set(&mut reading.combine, &self.combine);
        set(&mut reading.decimal, &self.decimal);
        set(&mut reading.dates, &self.dates);
        set(&mut reading.sheet, &self.sheet);
        set(&mut reading.encoding, &self.encoding);
        set(&mut reading.map_layer, &self.map_layer);
        set(&mut reading.valid_from, &self.valid_from);
        set(&mut reading.valid_to, &self.valid_to);
        reading.no_former_states |= self.no_former_states;
        set(&mut reading.projection, &self.projection);
        reading.only.extend(self.only.iter().cloned());
        reading.exclude.extend(self.exclude.iter().cloned());
        reading.insets.extend(self.inset.iter().cloned());
        reading.planar |= self.planar;
        reading.y_down |= self.y_down;
        reading.even_steps |= self.even_steps;
        reading.changes |= self.changes;
    }

    /// The show that the files and the flags of reading make.
    pub fn show(&self) -> Result<Show> {
        let mut show = self.named()?;
        self.change(&mut show);
        Ok(show)
    }

    /// Fails if writing to `path` would overwrite the show file, or a file that it uses.
    pub fn refuse_as_output(&self, show: &Show, path: &Path) -> Result<()> {
        Output::refuse_inputs(path, &self.files).and_then(|()| show.refuse_as_output(path))
    }

    /// Says what is drawn and, unless this is the demo, what was left out or substituted.
    pub fn tell_of(&self, dataset: &Dataset) {
        crate::progress::say(what_is_drawn(dataset));
        if !self.files.is_empty() || self.density().any(|file| file.is_file()) {
            crate::progress::warn_of(dataset.diagnostics());
        }
    }
}

fn without_a_density(word: &Path) -> Option<Within> {
    [("even", Within::Even), ("parts", Within::Parts)]
        .into_iter()
        .find(|(name, _)| word == *name)
        .map(|(_, within)| within)
}

/// A file whose name does not say that it is a table, such as a pipe, is known by its contents.
fn one_file_of_either_kind(path: &Path) -> Result<Show> {
    let file = Source::new(path);
    if !file.is_file() || MAP_ENDINGS.contains(&extension(path).as_str()) {
        return Ok(Show::new(Some(file), None));
    }
    // A pipe can be read only once.
    let file = file.loaded()?;
    Ok(if looks_like_a_map(&file)? {
        Show::new(Some(file), None)
    } else {
        Show::new(None, Some(file))
    })
}

/// The one line that every command prints of its dataset.
pub fn what_is_drawn(dataset: &Dataset) -> String {
    format!("drawn: {}", dataset.summary_parts().drawn)
}

/// The time that `--time` names, or the last step.
pub fn time_of(dataset: &Dataset, label: Option<&str>) -> Result<f64> {
    match label {
        Some(label) => Ok(dataset.series().step_named(label)? as f64),
        None => Ok(dataset.series().end()),
    }
}

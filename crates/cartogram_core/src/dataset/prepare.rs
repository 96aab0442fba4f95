//! From a map as it was read to one that is chosen, projected and repaired, with its join.

use rustc_hash::FxHashSet;

use super::borders::{FormerStates, date_features, keep_features_at};
use super::density::{DensityFiles, gives_the_values, keep_covered_features};
use super::join::Join;
use super::own_values::{OwnValues, table_of_a_dated_map};
use super::reshape::MatchedTable;
use super::selectors::{features_named, keep_named_features, wants_only_data};
use super::{Inputs, layout};
use crate::base::slicing::{finish, pause};
use crate::base::{Diagnostic, DiagnosticKind, Result, Setting, counted, some_of};
use crate::geo::{self, InsetSides, PlaneLayout};
use crate::input::{
    Column, FAR, Feature, Map, Reading, Side, Table, TableDate, last_moment_of, same_name,
};

/// The column or the property that gives a region's side.
const INSET: &str = "inset";

/// A map on its plane, and a table that is joined to it.
pub(super) struct Prepared {
    pub map: Map,
    pub plane_layout: PlaneLayout,
    pub table: Table,
    pub join: Join,
    pub former_states: FormerStates,
    pub density: Option<DensityFiles>,
}

pub(super) async fn prepare(inputs: Inputs, reading: &Reading) -> Result<Prepared> {
    let (mut map, matched) = select_and_match(inputs, reading).await?;
    let Some(matched) = matched else { return without_a_table(map, reading).await };
    pause().await;
    let mut join = matched.join(&map, reading)?;
    pause().await;
    let table = matched.table;
    let numbers: Vec<usize> = map.features.iter().map(|feature| feature.number).collect();
    let plane_layout = lay_out(&mut map, Some((&table, &join)), reading).await?;
    join.keep_remaining_features(&numbers, &map);
    let density = DensityFiles::read(&map, &plane_layout, reading, false)?;
    let mut former_states = FormerStates::find(&map, &table, &join, reading);
    former_states.add_to(&mut map, &mut join);
    Ok(Prepared { map, plane_layout, table, join, former_states, density })
}

/// The values are the map's own properties, or come from the files of density.
async fn without_a_table(mut map: Map, reading: &Reading) -> Result<Prepared> {
    let own = OwnValues::take_from(&mut map, reading)?;
    let wants_sums = gives_the_values(reading);
    if wants_sums {
        let sides = sides_in_the_map(&map);
        let is_bundled = map.is_bundled();
        keep_covered_features(&mut map, reading, |feature| {
            needs_a_value(feature, is_bundled, &sides, reading)
        })?;
    }
    let plane_layout = lay_out(&mut map, None, reading).await?;
    let mut density = DensityFiles::read(&map, &plane_layout, reading, wants_sums)?;
    let own = match &mut density {
        Some(files) if wants_sums => OwnValues::from_density(files, &map)?,
        _ => own,
    };
    let (table, join) = own.joined_to(&map, reading)?;
    Ok(Prepared { map, plane_layout, table, join, former_states: FormerStates::default(), density })
}

impl Map {
    /// The map on the equal-area plane that a [`Dataset`](crate::Dataset) would use. The table
    /// matters only for its insets, and for which regions are kept. A map with dates keeps the shapes
    /// of `Reading::to`, or else of the table's last step, or else its latest.
    pub fn projected(mut self, table: Option<&Table>, reading: &Reading) -> Result<Self> {
        date_features(&mut self, reading)?;
        let needs_the_table = self.is_bundled()
            || wants_only_data(reading)
            || self.dating.is_some()
            || table.is_some_and(|table| inset_column(table).is_some());
        let inputs = Inputs::new(self, table.filter(|_| needs_the_table), reading)?;
        let (mut map, matched) = finish(select_and_match(inputs, reading))?;
        let mut moment =
            reading.to.as_ref().and_then(|date| last_moment_of(date, TableDate::parse(date)));
        match matched {
            Some(matched) => {
                let join = matched.join(&map, reading)?;
                if map.dating.is_some() && table.is_some() && moment.is_none() {
                    let observations = layout::read(&matched.table, &join, reading)?;
                    moment = observations.calendar().moment(observations.labels.len() - 1);
                }
                finish(lay_out(&mut map, Some((&matched.table, &join)), reading))?
            }
            None => {
                if table.is_none() {
                    OwnValues::take_from(&mut map, reading)?;
                }
                finish(lay_out(&mut map, None, reading))?
            }
        };
        keep_features_at(&mut map, moment)?;
        Ok(map)
    }
}

/// Keeps the features that were asked for, and matches the table's keys with theirs.
pub(super) async fn select_and_match(
    inputs: Inputs,
    reading: &Reading,
) -> Result<(Map, Option<MatchedTable>)> {
    let Inputs { mut map, table, matched } = inputs;
    let all = map.features.len();
    keep_named_features(&mut map, reading)?;
    let table = match table {
        None if !gives_the_values(reading) => table_of_a_dated_map(&mut map, reading)?,
        table => table,
    };
    let matched = match (matched, table) {
        (Some(matched), _) if map.features.len() == all => Some(matched),
        (_, Some(table)) => Some(MatchedTable::new(&table, &map, reading).await?),
        (_, None) => None,
    };
    Ok((map, matched))
}

/// Drops the features that the table does not need, and puts the rest on their plane.
pub(super) async fn lay_out(
    map: &mut Map,
    joined: Option<(&Table, &Join)>,
    reading: &Reading,
) -> Result<PlaneLayout> {
    let mut sides = sides_in_the_map(map);
    if let Some((table, join)) = joined {
        add_sides_in_the_table(&mut sides, map, table, join)?;
        drop_features_without_rows(map, table, join, &sides, reading);
    }
    add_sides_asked_for(&mut sides, map, reading)?;
    sides.of_feature.retain(|_, side| *side != Side::Center);
    sides.of_far = sides.of_far.filter(|side| *side != Side::Center);

    let plane_layout = geo::lay_out(map, reading, &sides).await?;
    pause().await;
    if map.is_bundled() {
        // Nobody can mend what they did not bring.
        map.notes.retain(|note| note.file() != Some(&map.name));
        map.tidied.clear();
    }
    if sides.of_feature.is_empty() && reading.insets.is_empty() {
        suggest_insets(map);
    } else if sides.of_far.is_some() && plane_layout.insets.is_empty() {
        let message = message![
            "nothing lies far enough from the rest to go into an inset. Name the region: ",
            Setting::Insets.set_to("REGION=left"),
        ];
        map.note(Diagnostic::new(DiagnosticKind::Advice, message));
    }
    Ok(plane_layout)
}

fn sides_in_the_map(map: &Map) -> InsetSides {
    let mut sides = InsetSides::default();
    let Some(property) = map.property_names().into_iter().find(|name| same_name(name, INSET))
    else {
        return sides;
    };
    for feature in &map.features {
        if let Some(side) = feature.text(property).and_then(|text| text.parse().ok()) {
            sides.of_feature.insert(feature.number, side);
        }
    }
    sides
}

fn inset_column(table: &Table) -> Option<&Column> {
    table.column_named(INSET).filter(|column| column.distinct.iter().any(|cell| !cell.is_empty()))
}

fn add_sides_in_the_table(
    sides: &mut InsetSides,
    map: &Map,
    table: &Table,
    join: &Join,
) -> Result<()> {
    let Some(column) = inset_column(table) else { return Ok(()) };
    for row in (0..table.row_count()).filter(|&row| !column.cell(row).is_empty()) {
        let Some(region) = join.region_of_row(row) else { continue };
        let side: Side = column.cell(row).parse().map_err(|error| table.at_row(row, error))?;
        for &index in &join.regions[region].features {
            sides.of_feature.insert(map.features[index].number, side);
        }
    }
    Ok(())
}

fn add_sides_asked_for(sides: &mut InsetSides, map: &Map, reading: &Reading) -> Result<()> {
    for (name, side) in &reading.insets {
        if name == FAR {
            sides.of_far = Some(*side);
            continue;
        }
        for number in features_named(map, name, Setting::Insets)? {
            sides.of_feature.insert(number, *side);
        }
    }
    Ok(())
}

/// All do if only the data is wanted. Otherwise only a bundled map's insets do: nobody who
/// leaves Guam out of a table wants an empty inset for it.
fn needs_a_value(
    feature: &Feature,
    is_bundled: bool,
    sides: &InsetSides,
    reading: &Reading,
) -> bool {
    wants_only_data(reading) || (is_bundled && sides.of_feature.contains_key(&feature.number))
}

fn drop_features_without_rows(
    map: &mut Map,
    table: &Table,
    join: &Join,
    sides: &InsetSides,
    reading: &Reading,
) {
    let mut indices = FormerStates::find(map, table, join, reading).successors_on(map);
    indices.extend(
        join.matched_regions().into_iter().flat_map(|region| &join.regions[region].features),
    );
    let with_rows: FxHashSet<usize> =
        indices.iter().map(|&index| map.features[index].number).collect();
    let is_bundled = map.is_bundled();
    map.features.retain(|feature| {
        !needs_a_value(feature, is_bundled, sides, reading) || with_rows.contains(&feature.number)
    });
}

fn suggest_insets(map: &mut Map) {
    let is_far = geo::far_parts(map);
    let mut first_part = 0;
    let mut names = Vec::new();
    for feature in &map.features {
        if is_far[first_part..][..feature.polygons.len()].contains(&true) {
            names.push(feature.called());
        }
        first_part += feature.polygons.len();
    }
    // The versions of one region are named once.
    names.dedup();
    if names.is_empty() {
        return;
    }
    let features = counted(names.len(), "feature");
    let message = message![
        format!("all or part of {features} lies far from the rest: {}. ", some_of(&names)),
        "An inset would leave the main map larger: ",
        Setting::Insets.set_to("far=bottom"),
    ];
    map.note(Diagnostic::new(DiagnosticKind::Advice, message));
}

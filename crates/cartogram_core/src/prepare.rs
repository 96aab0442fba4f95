//! From a map as it was read to one that is chosen, projected and repaired, with its join.

use rustc_hash::FxHashSet;

use crate::error::{Error, Result, counted, some_of, suggestion};
use crate::model::{Feature, Map, Reading, Side, Table, same_name};
use crate::project::{Chart, Sides, far_parts, lay_out};
use crate::series::{Join, loosened, reshaped};

/// What `only` calls the regions that the table has rows for, and `insets` the parts that lie far from the rest.
const WITH_DATA: &str = "data";
const FAR: &str = "far";

/// Returns the chart, and the table in the shape that the join expects.
pub(crate) fn prepare(
    map: &mut Map,
    table: Option<&Table>,
    reading: &Reading,
) -> Result<(Chart, Option<Table>)> {
    choose(map, reading)?;
    let table = table.map(|table| reshaped(table, map, reading)).transpose()?;
    let (is_bundled, wants_data) =
        (map.name.starts_with("bundled:"), reading.only.iter().any(|name| name == WITH_DATA));
    let inset = table
        .as_ref()
        .and_then(|table| table.column("inset", "").ok().map(|column| &table.columns[column]));
    let inset = inset.filter(|column| column.distinct.iter().any(|cell| !cell.is_empty()));
    let mut sides = Sides::default();
    if let Some(property) = map.property_names().into_iter().find(|name| same_name(name, "inset")) {
        sides.of_feature.extend(map.features.iter().filter_map(|feature| {
            Some((feature.number, feature.text(property)?.parse::<Side>().ok()?))
        }));
    }
    if let Some(table) = table.as_ref().filter(|_| is_bundled || wants_data || inset.is_some()) {
        let (join, mut with_data) = (Join::find(map, table, reading)?, FxHashSet::default());
        for (row, &code) in table.columns[join.column].codes.iter().enumerate() {
            let Some(region) = join.region_of_cell[code as usize] else { continue };
            let numbers = join.regions[region].1.iter().map(|&index| map.features[index].number);
            with_data.extend(numbers.clone());
            if let Some(cell) = inset.map(|column| column.cell(row)).filter(|cell| !cell.is_empty())
            {
                let side: Side = cell.parse().map_err(|error| table.at_row(row, error))?;
                sides.of_feature.extend(numbers.map(|number| (number, side)));
            }
        }
        // Nobody who leaves Guam out of a table wants an empty inset for it.
        map.features.retain(|feature| {
            with_data.contains(&feature.number)
                || !(wants_data || is_bundled && sides.of_feature.contains_key(&feature.number))
        });
    }
    for (name, side) in &reading.insets {
        match &**name {
            FAR => sides.of_far = Some(*side),
            _ => sides
                .of_feature
                .extend(named(map, name, "--inset")?.into_iter().map(|number| (number, *side))),
        }
    }
    sides.of_feature.retain(|_, side| *side != Side::Center);
    sides.of_far = sides.of_far.filter(|side| *side != Side::Center);
    let chart = lay_out(map, reading, &sides)?;
    if is_bundled {
        // Nobody can mend what they did not bring.
        map.notes.retain(|note| !note.starts_with(&map.name));
        map.tidied.clear();
    }
    if sides.of_feature.is_empty() && reading.insets.is_empty() {
        suggest_insets(map);
    }
    Ok((chart, table))
}

fn choose(map: &mut Map, reading: &Reading) -> Result<()> {
    let all = |names: &[String], flag: &str| -> Result<FxHashSet<usize>> {
        let found = names
            .iter()
            .filter(|name| *name != WITH_DATA || flag != "--only")
            .map(|name| named(map, name, flag));
        Ok(found.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    };
    let (kept, dropped) = (all(&reading.only, "--only")?, all(&reading.exclude, "--exclude")?);
    map.features.retain(|feature| {
        (kept.is_empty() || kept.contains(&feature.number)) && !dropped.contains(&feature.number)
    });
    match map.features.is_empty() {
        true => {
            Err(Error::input("no region is left", "Change --only or --exclude.").in_file(&map.name))
        }
        false => Ok(()),
    }
}

/// The numbers of the features that have this text in the property before an `=`, or else in the
/// property that it picks the fewest by.
fn named(map: &Map, selector: &str, flag: &str) -> Result<Vec<usize>> {
    let all = map.property_names();
    let given = selector
        .split_once('=')
        .and_then(|(name, text)| Some((*all.iter().find(|other| same_name(other, name))?, text)));
    let (properties, text) =
        given.map_or((all.clone(), selector), |(property, text)| (vec![property], text));
    let wanted = loosened(text);
    let with = |property: &&str| -> Vec<usize> {
        map.features
            .iter()
            .filter(|feature| feature.keys(property).any(|key| loosened(&key) == wanted))
            .map(|feature| feature.number)
            .collect()
    };
    properties.iter().map(with).filter(|found| !found.is_empty()).min_by_key(Vec::len).ok_or_else(
        || {
            let mut seen = FxHashSet::default();
            let known = map.features.iter().filter_map(|feature| {
                given.map_or_else(|| Some(feature.called()), |(property, _)| feature.text(property))
            });
            let known: Vec<String> = known.filter(|name| seen.insert(name.clone())).collect();
            Error::input(
                format!("{flag} names {selector:?}, which no region is"),
                suggestion(text, known.iter().map(String::as_str)),
            )
            .in_file(&map.name)
        },
    )
}

fn suggest_insets(map: &mut Map) {
    let mut is_far = far_parts(map).into_iter();
    let has_far_part = |feature: &&Feature| {
        is_far.by_ref().take(feature.polygons.len()).filter(|is_far| *is_far).count() > 0
    };
    let far: Vec<String> = map.features.iter().filter(has_far_part).map(Feature::called).collect();
    if !far.is_empty() {
        let advice = "An inset would leave the main map larger: --inset far=bottom";
        map.notes.push(format!(
            "{}: all or part of {} lies far from the rest: {}. {advice}",
            map.name,
            counted(far.len(), "feature"),
            some_of(&far)
        ));
    }
}

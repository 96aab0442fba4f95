//! Finds the properties that say when each of a map's features exists, and reads them.

use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::base::geometry::{DVec2, Polygon, point_inside, polygon_area, ring_area};
use crate::base::{Error, Place, Result, Setting, some_of};
use crate::dataset::hints::Hint;
use crate::dataset::steps::read_dates;
use crate::geo::SortedPoints;
use crate::input::{
    CellValue, Dating, Feature, Lifetime, Map, Reading, TableDate, folded, moments_of, same_name,
};

/// The usual names of a first date, and of a last one, without capitals or punctuation.
#[rustfmt::skip]
const FIRST_NAMES: &[&str] = &[
    "validfrom", "validsince", "startdate", "start", "begin", "begindate", "fromdate", "datefrom",
    "gwsdate", "startn", "startyear", "fromyear", "yearfrom", "from", "since", "datedebut", "gueltigvon",
];
#[rustfmt::skip]
const LAST_NAMES: &[&str] = &[
    "validto", "validuntil", "enddate", "end", "todate", "dateto", "gwedate", "endn", "endyear",
    "toyear", "yearto", "to", "until", "datefin", "gueltigbis",
];
/// What a map writes for the end of something that still exists.
const NO_END: [&str; 6] = ["present", "now", "today", "current", "ongoing", "infinity"];
/// With one date for each feature, the map is a series of whole maps if this share of its features
/// lies on one of another date. With fewer, that date is a fact about the region, such as its founding.
const STACKED_IN_SNAPSHOTS: f64 = 0.5;
/// Each date then has a whole map, unless most have less than this share of the largest one's land.
/// In that case they list only what has changed.
const LAND_OF_A_SNAPSHOT: f64 = 0.5;

/// The moments of each feature's date, where it has one.
type FeatureDates = Vec<Option<Range<f64>>>;

/// Gives the features their lifetimes, if the map has dates.
pub(in crate::dataset) fn date_features(map: &mut Map, reading: &Reading) -> Result<()> {
    map.dating = None;
    let asked = [&reading.valid_from, &reading.valid_to];
    let found = if asked.iter().any(|name| name.as_deref() == Some("")) {
        None
    } else if asked.iter().any(|name| name.is_some()) {
        Some(as_asked(map, reading)?)
    } else if map.is_bundled() {
        None
    } else {
        under_the_usual_names(map, reading)?
    };
    let lifetimes = found.map(|(dating, lifetimes)| {
        map.dating = Some(dating);
        lifetimes
    });
    for (index, feature) in map.features.iter_mut().enumerate() {
        feature.lifetime = lifetimes.as_ref().map_or(Lifetime::ALWAYS, |all| all[index]);
    }
    Ok(())
}

fn as_asked(map: &Map, reading: &Reading) -> Result<(Dating, Vec<Lifetime>)> {
    let first = property_for(map, reading.valid_from.as_deref(), FIRST_NAMES, Setting::ValidFrom)?;
    let last = property_for(map, reading.valid_to.as_deref(), LAST_NAMES, Setting::ValidTo)?;
    let firsts = match first {
        Some(property) => dates_in(map, property, reading)?,
        None => vec![None; map.features.len()],
    };
    let lifetimes = match last {
        Some(property) => between(map, &firsts, &dates_in(map, property, reading)?)?,
        None => from_first_dates(map, &firsts),
    };
    let properties = first.into_iter().chain(last).map(str::to_owned).collect();
    Ok((Dating { properties, is_certain: true }, lifetimes))
}

/// The property that the user asked for, or else one with a `usual` name.
fn property_for<'a>(
    map: &'a Map,
    asked: Option<&str>,
    usual: &[&str],
    setting: Setting,
) -> Result<Option<&'a str>> {
    let names = map.property_names();
    let Some(asked) = asked else { return Ok(usually_named(&names, usual)) };
    let found = names.iter().copied().find(|name| same_name(name, asked));
    found.map(Some).ok_or_else(|| {
        let remedy = message!["Give ", setting, format!(" one of {}.", some_of(&names))];
        let error = Error::input(format!("no feature has the property {asked:?}"), remedy);
        error.in_file(&map.name).offering(&names)
    })
}

fn usually_named<'a>(names: &[&'a str], usual: &[&str]) -> Option<&'a str> {
    usual.iter().find_map(|usual| names.iter().copied().find(|name| folded(name) == *usual))
}

fn under_the_usual_names(map: &Map, reading: &Reading) -> Result<Option<(Dating, Vec<Lifetime>)>> {
    let names = map.property_names();
    let first = usually_named(&names, FIRST_NAMES);
    if let Some((first, last)) = first.zip(usually_named(&names, LAST_NAMES)) {
        return by_a_pair(map, [first, last], reading);
    }
    let of_time = names.iter().copied().filter(|name| Hint::of(name) == Hint::Time);
    for property in first.into_iter().chain(of_time) {
        if stacked_share(map, &[property]) > STACKED_IN_SNAPSHOTS {
            let lifetimes = from_first_dates(map, &dates_in(map, property, reading)?);
            let dating = Dating { properties: vec![property.to_owned()], is_certain: true };
            return Ok(Some((dating, lifetimes)));
        }
    }
    Ok(None)
}

/// Where no shapes lie on each other, anything that is not a good pair of dates is taken for something else.
fn by_a_pair(
    map: &Map,
    pair @ [first, last]: [&str; 2],
    reading: &Reading,
) -> Result<Option<(Dating, Vec<Lifetime>)>> {
    let is_certain = stacked_share(map, &pair) > 0.0;
    let read = || between(map, &dates_in(map, first, reading)?, &dates_in(map, last, reading)?);
    let mut firsts = map.features.iter().filter_map(|feature| date_text(feature, first));
    let lifetimes = match read() {
        Ok(lifetimes) if is_certain || firsts.all(|text| TableDate::parse(&text).is_some()) => {
            lifetimes
        }
        Err(error) if is_certain => return Err(error),
        _ => return Ok(None),
    };
    let are_alike = lifetimes.iter().all(|lifetime| *lifetime == lifetimes[0]);
    let dating = Dating { properties: pair.map(str::to_owned).into(), is_certain };
    Ok((!are_alike).then_some((dating, lifetimes)))
}

/// The share of the features whose middle lies on a feature that has other texts in some properties.
fn stacked_share(map: &Map, properties: &[&str]) -> f64 {
    let texts_of = |feature: &Feature| properties.iter().map(|name| feature.text(name)).collect();
    let texts: Vec<Vec<Option<String>>> = map.features.iter().map(texts_of).collect();
    if texts.iter().all(|own| *own == texts[0]) {
        return 0.0;
    }
    let middles: Vec<DVec2> = map.features.par_iter().map(middle_of).collect();
    let middles = SortedPoints::new(&middles);
    let covered_by = |(feature, own): (&Feature, &Vec<Option<String>>)| {
        let claims = feature.polygons.iter().flat_map(|polygon| middles.claimed_by(polygon, 0.0));
        let others = claims.map(|claim| claim.point as usize);
        others.filter(|&other| texts[other] != *own).collect::<Vec<usize>>()
    };
    let mut stacked: Vec<usize> =
        map.features.par_iter().zip(&texts).flat_map_iter(covered_by).collect();
    stacked.sort_unstable();
    stacked.dedup();
    stacked.len() as f64 / map.features.len() as f64
}

fn middle_of(feature: &Feature) -> DVec2 {
    let size = |polygon: &&Polygon| ring_area(&polygon[0]).abs();
    let largest = feature.polygons.iter().max_by(|a, b| size(a).total_cmp(&size(b)));
    largest.map_or(DVec2::NAN, point_inside)
}

/// `None` if the feature gives no date.
fn date_text(feature: &Feature, property: &str) -> Option<String> {
    let text = feature.text(property)?.trim().to_owned();
    let is_open =
        CellValue::parse(&text) == CellValue::Missing || NO_END.contains(&&*folded(&text));
    (!is_open).then_some(text)
}

fn dates_in(map: &Map, property: &str, reading: &Reading) -> Result<FeatureDates> {
    let texts: Vec<Option<String>> =
        map.features.iter().map(|feature| date_text(feature, property)).collect();
    let mut spelled: Vec<&str> = texts.iter().flatten().map(String::as_str).collect();
    spelled.sort_unstable();
    spelled.dedup();
    spelled.retain(|text| TableDate::parse(text).is_some());
    let dates = read_dates(&spelled, reading.dates).map_err(|error| error.in_file(&map.name))?;
    let date_of: FxHashMap<&str, TableDate> =
        spelled.iter().copied().zip(dates.unwrap_or_default()).collect();

    let moments = |(feature, text): (&Feature, &Option<String>)| {
        let Some(text) = text else { return Ok(None) };
        let date = date_of.get(text.as_str()).copied().or_else(|| TableDate::parse(text));
        moments_of(text, date).map(Some).ok_or_else(|| {
            let cause = format!("{text:?} in the property {property:?} is not a date");
            refusal(map, feature, cause, "Write dates as 1863 or 1863-06-20")
        })
    };
    map.features.iter().zip(&texts).map(moments).collect()
}

fn refusal(map: &Map, feature: &Feature, cause: String, remedy: &str) -> Error {
    let or_else = message![remedy, ", or name other properties with ", Setting::ValidFrom];
    let error = Error::input(cause, message![or_else, " and ", Setting::ValidTo, "."]);
    error.in_file(&map.name).at(Place::Feature(feature.number))
}

/// Both ends are included. If no feature is without an end, the latest ones go on.
fn between(map: &Map, firsts: &FeatureDates, lasts: &FeatureDates) -> Result<Vec<Lifetime>> {
    let end_of = |last: &Option<Range<f64>>| last.as_ref().map_or(f64::INFINITY, |last| last.end);
    let latest = lasts.iter().map(end_of).fold(f64::NEG_INFINITY, f64::max);
    let mut lifetimes = Vec::new();
    for ((feature, first), last) in map.features.iter().zip(firsts).zip(lasts) {
        let lifetime = Lifetime {
            first: first.as_ref().map_or(f64::NEG_INFINITY, |first| first.start),
            end: if end_of(last) == latest { f64::INFINITY } else { end_of(last) },
            yields_from: last.as_ref().map_or(f64::INFINITY, |last| last.start),
        };
        if end_of(last) <= lifetime.first {
            let cause = format!("{:?} ends before it starts", feature.called());
            return Err(refusal(map, feature, cause, "Correct its dates"));
        }
        lifetimes.push(lifetime);
    }
    Ok(lifetimes)
}

/// A feature of a whole map lasts until the next map. Any other lasts until later ones cover it.
fn from_first_dates(map: &Map, dates: &FeatureDates) -> Vec<Lifetime> {
    let first_of =
        |date: &Option<Range<f64>>| date.as_ref().map_or(f64::NEG_INFINITY, |date| date.start);
    let size = |feature: &Feature| feature.polygons.iter().map(|one| polygon_area(one).abs()).sum();
    let mut features: Vec<(f64, f64)> =
        dates.iter().map(first_of).zip(map.features.iter().map(size)).collect();
    features.sort_by(|a, b| a.0.total_cmp(&b.0));
    let by_date = || features.chunk_by(|a, b| a.0 == b.0);
    let firsts: Vec<f64> = by_date().map(|same| same[0].0).collect();
    let mut lands: Vec<f64> =
        by_date().map(|same| same.iter().map(|(_, area)| area).sum()).collect();
    lands.sort_by(f64::total_cmp);
    let are_whole_maps = lands[lands.len() / 2] >= LAND_OF_A_SNAPSHOT * lands[lands.len() - 1]
        && features.len() > firsts.len();

    let lifetime = |first: f64| {
        let next = firsts.get(firsts.partition_point(|&other| other <= first));
        let end = next.filter(|_| are_whole_maps && first.is_finite());
        Lifetime { first, end: end.copied().unwrap_or(f64::INFINITY), yields_from: first }
    };
    dates.iter().map(first_of).map(lifetime).collect()
}

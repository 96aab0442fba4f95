//! How rows meet regions, and what is said of those that do not.

use cartogram_core::{Dataset, Reading, Show, Source, Status};
use serde_json::{Value, json};

use crate::maps::{self, rectangle};
use crate::reading::{assert_refused, contents, features, read_with};

pub fn three_squares() -> Source {
    Source::from_bytes("map.geojson", maps::geojson(features()).into_bytes())
}

/// A row of squares with these properties.
pub fn squares(properties: Value) -> Vec<Value> {
    let square = |(own, left): (&Value, u32)| {
        let ring = rectangle(1e3 * f64::from(left), 0.0, 1e3 * f64::from(left + 1), 1e3);
        json!({"type": "Feature", "properties": own, "geometry": {"type": "Polygon", "coordinates": [ring]}})
    };
    properties.as_array().unwrap().iter().zip(0..).map(square).collect()
}

pub fn said(dataset: &Dataset) -> String {
    [dataset.summary(), &crate::reading::notes(dataset)].concat().join("\n")
}

pub fn alone(table: &str) -> cartogram_core::Result<Dataset> {
    Show::new(None, Some(Source::from_bytes("t.csv", table.as_bytes()))).dataset()
}

#[test]
fn case_accents_spaces_and_leading_zeros_are_forgiven() {
    for keys in [
        ["THURINGEN", "Ohio ", "Sao  Paulo"],
        ["Thu\u{308}ringen", "ｏｈｉｏ.", "são-paulo"],
        ["1", "2.0", "003"],
    ] {
        let table = format!("key,n\n{},10\n{},20\n{},40\n", keys[0], keys[1], keys[2]);
        let dataset =
            read_with(table, |reading| reading.map_key = (keys[0] == "1").then(|| "code".into()));
        assert_eq!(contents(&dataset.unwrap())[0].1, [10.0, 20.0, 40.0], "{keys:?}");
    }
    // These two provinces are spelled alike in Latin letters.
    let dataset = maps::dataset(
        squares(json!([{"name": "山西"}, {"name": "河北"}])),
        "name,n\n陕西,1\n河北,2\n",
    );
    assert_eq!(contents(&dataset)[0].1, [-1.0, 2.0]);
}

#[test]
fn a_near_match_is_only_suggested() {
    let dataset = read_with("name,n\nThueringen,10\nOhio,30\n", |_| {}).unwrap();
    assert_eq!(contents(&dataset)[0].1, [-1.0, 30.0, -1.0]);
    assert!(
        said(&dataset).contains("If it means \"Thüringen\"")
            && said(&dataset).contains("25.00% of the total"),
        "{}",
        said(&dataset)
    );
}

#[test]
fn another_property_stands_in_where_one_fails() {
    let map = squares(
        json!([{"iso": "AAA", "adm": "AAA"}, {"iso": "BBB", "adm": "BBB"}, {"iso": "CCC", "adm": "CCX"},
        {"iso": "-99", "adm": "FRA"}, {"iso": "-99", "adm": "SOL"}]),
    );
    let dataset = maps::dataset(map, "code,n\nAAA,1\nBBB,2\nCCC,3\nFRA,4\n-99,5\n");
    assert_eq!(contents(&dataset)[0].1, [1.0, 2.0, 3.0, 4.0, -1.0]);
    assert!(said(&dataset).contains("FRA by adm"), "{}", said(&dataset));
}

#[test]
fn aggregates_are_left_out_and_do_not_count() {
    let map = squares(json!([{"id": "DE11"}, {"id": "DE12"}, {"id": "FR10"}]));
    let dataset = maps::dataset(
        map,
        "geo,n\nDE,30\nDE1,30\nDE11,10\nDE111,4\nDE12,20\nFR10,60\nIT11,10\nHigh income,100\n",
    );
    assert_eq!(dataset.series().total(0.0), 90.0);
    assert!(
        ["3 aggregates", "1 subdivision", "1 key not on the map, with 10.00%"]
            .iter()
            .all(|words| said(&dataset).contains(words)),
        "{}",
        said(&dataset)
    );
}

#[test]
fn a_zero_a_blank_and_a_negative_are_told_apart() {
    let dataset = read_with("name,n\nThüringen,0\nOhio,\nSão Paulo,−3\n", |_| {}).unwrap();
    assert_eq!(
        [0, 1, 2].map(|region| dataset.series().status(0, region)),
        [Status::Zero, Status::NoData, Status::Negative]
    );
}

#[test]
fn regions_can_be_kept_and_left_out() {
    let names = |change: fn(&mut Reading)| {
        read_with("name,n\nOhio,1\nThüringen,2\n", change).map(|dataset| {
            dataset.regions().iter().map(|region| region.name().to_owned()).collect::<Vec<_>>()
        })
    };
    assert_eq!(
        names(|reading| reading.exclude = vec!["ohio".into()]).unwrap(),
        ["Thüringen", "São Paulo"]
    );
    assert_eq!(names(|reading| reading.only = vec!["code=2".into()]).unwrap(), ["Ohio"]);
    assert_eq!(names(|reading| reading.only = vec!["data".into()]).unwrap(), ["Thüringen", "Ohio"]);
    assert_refused(
        names(|reading| reading.exclude = vec!["Ohioo".into()]),
        &["--exclude", "Did you mean \"Ohio\""],
    );
}

#[test]
fn a_table_alone_finds_its_map() {
    for (keys, map, first) in [
        (["SG", "HK", "MT", "NA"], "world", "Singapore"),
        (["FRA", "NOR", "USA", "XKX"], "world", "France"),
        (["702", "250", "4", "840"], "world", "Singapore"),
        (["Viet Nam", "Cote d'Ivoire", "Russian Federation", "Türkiye"], "world", "Vietnam"),
        (["OH", "TX", "CA", "AK"], "us-states", "Ohio"),
        (["Georgia", "Texas", "Ohio", "Iowa"], "us-states", "Georgia"),
        (["6037", "36061", "01001", "48201"], "us-counties", "Los Angeles"),
    ] {
        let dataset = alone(&format!(
            "key,n\n{}",
            keys.iter().zip(1..).map(|(key, n)| format!("{key},{n}000.5\n")).collect::<String>()
        ))
        .unwrap();
        assert!(said(&dataset).contains(&format!("drawn on bundled:{map}")), "{}", said(&dataset));
        assert_eq!(
            (
                dataset.series().total(0.0),
                dataset.series().value(0.0, dataset.region_named(first).unwrap())
            ),
            (10_002.0, Some(1000.5)),
            "{keys:?}"
        );
    }
    assert_refused(alone("key,n\nCA,1.5\nDE,2.5\n"), &["bundled:world", "bundled:us-states"]);
    assert_refused(alone("key,n\nMordor,1.5\n"), &["no bundled map", "Name a map"]);
}

#[test]
fn a_mostly_empty_map_gets_advice_until_it_is_taken() {
    let table = Source::from_bytes("t.csv", &b"state,n\nOhio,18\nIndiana,11\nMichigan,16\n"[..]);
    let mut show = Show::new(None, Some(table));
    let is_advised = |show: &Show| said(&show.dataset().unwrap()).contains("that have no row");
    assert!(is_advised(&show));
    show.reading = Reading::default().with_only_data();
    assert!(!is_advised(&show));
}

#[test]
fn counts_that_happen_to_be_codes_do_not_take_the_join_from_the_names() {
    // The first are FIPS codes of states, and the second ISO codes of countries.
    for count in [|row: usize| 1 + row * 7 % 55, |row: usize| 4 + 4 * row] {
        let row = |row: usize| {
            format!(
                "{},{},{}\n",
                ["Ohio", "Iowa", "Indiana", "Texas"][row / 10],
                2000 + row % 10,
                count(row)
            )
        };
        let table = format!("state,year,deaths\n{}", (0..40).map(row).collect::<String>());
        let source = cartogram_core::Source::from_bytes("deaths.csv", table.into_bytes());
        let dataset = cartogram_core::Show::new(None, Some(source)).dataset().unwrap();
        assert_eq!(
            dataset.series().value(1.0, dataset.region_named("Iowa").unwrap()),
            Some(count(11) as f64)
        );
    }
}

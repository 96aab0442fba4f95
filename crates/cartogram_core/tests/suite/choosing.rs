//! Which key, dates and values are chosen, where a table offers several.

use cartogram_core::{Combine, Dataset, Map, Reading, Result, Setting, Table};
use serde_json::{Value, json};

use crate::joining::{alone, said, squares};
use crate::maps;
use crate::reading::{assert_refused, contents, read_with};

/// Each region that has a value at the last step, by its key, in order.
pub fn drawn(dataset: &Dataset) -> String {
    let series = dataset.series();
    let regions = dataset.regions().iter().enumerate();
    let mut all: Vec<String> = regions
        .filter_map(|(index, region)| {
            Some(format!("{}={}", region.key(), series.value(series.end(), index)?))
        })
        .collect();
    all.sort();
    all.join(" ")
}

/// The candidates of the note that asks about a setting.
fn question(dataset: &Dataset, setting: Setting) -> Option<String> {
    let note = dataset.diagnostics().iter().find(|note| note.setting() == Some(setting))?;
    Some(note.candidates().join(" "))
}

fn on(
    features: Vec<Value>,
    table: Option<&str>,
    change: impl FnOnce(&mut Reading),
) -> Result<Dataset> {
    let mut reading = Reading::default();
    change(&mut reading);
    let table = table.map(|text| Table::from_bytes("t.csv", text.as_bytes()).unwrap());
    Dataset::new(
        Map::from_bytes("m", maps::geojson(features).as_bytes())?,
        table.as_ref(),
        &reading,
    )
}

fn parishes() -> Vec<Value> {
    squares(json!([{"name": "Mill", "shire": "East"}, {"name": "Ford", "shire": "East"},
        {"name": "Mill", "shire": "West"}, {"name": "Holt", "shire": "West"}]))
}

#[test]
fn a_key_is_found_in_several_columns_and_within_a_cell() {
    let by_code = "44001=13 44003=47 44005=29";
    let by_name = "Bristol, Rhode Island=13 Kent, Rhode Island=47 Newport, Rhode Island=29";
    for (table, wanted) in [
        ("fips,n\n44001,13\n44003,47\n44005,29", by_code),
        ("STATE,COUNTY,n\n44,1,13\n44,3,47\n44,5,29", by_code),
        ("n,county,state\n13,001,44\n47,003,44\n29,005,44", by_code),
        ("place,n\ngeoId/44001,13\ngeoId/44003,47\ngeoId/44005,29", by_code),
        (
            "county,state,fips,n\nBristol,Rhode Island,44001,13\nKent,Rhode Island,44003,47\nNewport,Rhode Island,44005,29",
            by_code,
        ),
        ("county,st,n\nBristol,RI,13\nKent,RI,47\nNewport,RI,29", by_name),
        (
            "area,n\n\"Bristol County, RI\",13\n\"Kent County, RI\",47\n\"Newport County, RI\",29",
            by_name,
        ),
    ] {
        assert_eq!(drawn(&alone(table).unwrap()), wanted, "{table}");
    }
    // Put together without their zeros, these codes would be each other's.
    assert_eq!(drawn(&alone("state,county,n\n10,1,5\n10,3,7").unwrap()), "10001=5 10003=7");
    assert_eq!(drawn(&alone("state,county,n\n1.0,1.0,5\n1.0,3.0,7").unwrap()), "01001=5 01003=7");
    let one_is_wrong =
        alone("county,state,n\nKent,Delaware,1\nKent,Texas,2\nKent,Maryland,3\nKent,Ohio,4")
            .unwrap();
    assert_eq!(drawn(&one_is_wrong), "Kent, Delaware=1 Kent, Maryland=3 Kent, Texas=2");
    let cities = alone("county,state,n\nFairfax County,Virginia,9\nFairfax city,Virginia,2\nFalls Church city,Virginia,1").unwrap();
    assert_eq!(cities.series().total(0.0), 12.0);
}

#[test]
fn namesakes_are_told_apart_or_reported() {
    let table = "shire,parish,n\nEast,Mill,1\nEast,Ford,2\nWest,Holt,4";
    let wanted = "Ford, East=2 Holt, West=4 Mill, East=1";
    assert_eq!(drawn(&on(parishes(), Some(table), |_| {}).unwrap()), wanted);
    assert_eq!(
        drawn(&on(parishes(), Some(table), |r| r.key = Some("parish".into())).unwrap()),
        wanted
    );
    let asked = on(parishes(), Some(table), |reading| {
        reading.key = Some("parish+shire".into());
        reading.map_key = Some("name+shire".into());
    });
    assert_eq!(drawn(&asked.unwrap()), wanted);
    let by_shire = on(parishes(), Some(table), |reading| {
        reading.key = Some("shire".into());
        reading.combine = Some(Combine::Sum);
    });
    assert_eq!(drawn(&by_shire.unwrap()), "East=3 West=4");

    let merged = on(parishes(), Some("parish,n\nMill,1\nFord,2"), |_| {}).unwrap();
    assert!(said(&merged).contains("--map-key name+shire"), "{}", said(&merged));
    let counties = alone("county,n\nKent,5\nNew Castle,500\nKalamazoo,400").unwrap();
    assert_eq!(drawn(&counties), "Kalamazoo=400 New Castle=500");
    assert!(said(&counties).contains("several regions are called \"Kent\""));
}

#[test]
fn publishers_spellings_and_aliases_join() {
    assert_eq!(drawn(&alone("geo,n\nEL,10\nUK,60\nIT,55").unwrap()), "GB=60 GR=10 IT=55");
    assert_eq!(drawn(&alone("country,n\nKorea,5\nJapan,12").unwrap()), "Japan=12 South Korea=5");
    let table = "name,n\nBuckeye State,7\nThueringen,1\nSão Paulo,2\n";
    assert_eq!(
        question(&read_with(table, |_| {}).unwrap(), Setting::Aliases).unwrap(),
        "Thueringen=Thüringen"
    );
    let with = |pairs: &[(&str, &str)]| {
        read_with(table, |r| r.aliases = pairs.iter().map(|&(a, b)| (a.into(), b.into())).collect())
    };
    let paired =
        with(&[("buckeye state", "02"), ("Thueringen", "Thüringen"), ("Gondor", "Ohio")]).unwrap();
    assert_eq!(drawn(&paired), "Ohio=7 São Paulo=2 Thüringen=1");
    assert!(said(&paired).contains("no effect for \"Gondor\""));
    assert_refused(with(&[("Buckeye State", "Ohioo")]), &["--alias", "Did you mean \"Ohio\""]);
}

#[test]
fn a_word_for_the_kind_of_region_is_forgiven_unless_it_names_another() {
    assert_eq!(
        drawn(&read_with("name,n\nFreistaat Thüringen,1\nState of Ohio,2", |_| {}).unwrap()),
        "Ohio=2 Thüringen=1"
    );
    assert_eq!(
        drawn(&read_with("name,n\nOhio County,1\nOhio,2\nThüringen,3", |_| {}).unwrap()),
        "Ohio=2 Thüringen=3"
    );
}

#[test]
fn two_columns_that_both_name_regions_are_a_question() {
    let journeys = alone("from,to,n\nPeru,Chile,5\nBolivia,Spain,7\nCuba,Mexico,9").unwrap();
    assert_eq!(question(&journeys, Setting::Key).unwrap(), "from to");
    let exports = alone("reporter,partner,n\nPeru,Chile,5\nPeru,Spain,7\nPeru,Mexico,9").unwrap();
    assert_eq!(
        (question(&exports, Setting::Key), drawn(&exports).as_str()),
        (None, "Chile=5 Mexico=9 Spain=7")
    );
}

#[test]
fn a_map_that_most_of_the_total_misses_is_not_chosen() {
    assert_refused(
        alone("name,n\nPeru,1\nChile,1\nCuba,1\nGondor,90\nRohan,80\nMordor,70"),
        &["bundled:world", "99%", "Gondor", "--alias"],
    );
    let planning = alone("fips,n\n09110,10\n44001,90\n44003,80").unwrap();
    assert!(said(&planning).contains("Connecticut"));
}

#[test]
fn numbers_that_are_no_amounts_are_passed_over() {
    for table in [
        "name,rank,cows\nOhio,1,70\nThüringen,2,50",
        "name,lat,lon,cows\nOhio,40.1,-82.5,70\nThüringen,50.9,11.0,50",
        "OBJECTID,name,Item Code,cows\n7,Ohio,866,70\n9,Thüringen,867,50",
        "name,k,cows\nOhio,007,70\nThüringen,120,50",
        "name,census year,cows\nOhio,2020,70\nThüringen,2011,50",
        "name,rank_2019,rank_2020,rank_2021,_2020_,_2021_\nOhio,1,1,1,6,70\nThüringen,2,2,2,5,50",
        "name,Year Code,Year,Flag,Value\nOhio,2020,2020,1,6\nOhio,2021,2021,2,70\nThüringen,2021,2021,1,50",
    ] {
        let dataset = read_with(table, |_| {}).unwrap();
        assert_eq!(
            (drawn(&dataset).as_str(), question(&dataset, Setting::Value)),
            ("Ohio=70 Thüringen=50", None),
            "{table}"
        );
    }
    let unread =
        read_with("name,people,seats\nOhio,12 500 hab.,3\nThüringen,800 hab.,2", |_| {}).unwrap();
    assert!(said(&unread).contains("passed over column \"people\""));
    let coded = read_with("ID,B01_1E,B01_2E\nArea,Men,Women\nOhio,5,6", |r| {
        r.value = Some("B01_2E".into())
    });
    assert_eq!(drawn(&coded.unwrap()), "Ohio=6");
    // Here only their order gives the ranks away, so the choice is told.
    let unnamed = alone("state,lugar,vacas\nOhio,2,70\nIowa,1,90\nUtah,4,20\nTexas,3,50").unwrap();
    assert_eq!(
        (unnamed.series().name(), question(&unnamed, Setting::Value).unwrap().as_str()),
        ("vacas", "vacas lugar")
    );
    assert!(
        said(&read_with("name,rank\nOhio,1\nThüringen,2", |_| {}).unwrap())
            .contains("ranks and not amounts")
    );
}

#[test]
fn dates_are_found_in_several_columns_and_in_any_heading() {
    for (table, labels) in [
        ("name,Jahr,KW,n\nOhio,2021,1,2\nOhio,2020,53,1", ["2020-W53", "2021-W01"]),
        (
            "name,year,period,n\nOhio,2021,Q1,2\nOhio,2020,Q4,1\nOhio,2020,Annual,9",
            ["2020-Q4", "2021-Q1"],
        ),
        ("name,year,epi_week,n\nOhio,2021,10,2\nOhio,2021,9,1", ["2021-W09", "2021-W10"]),
        ("name,month,n\nOhio,Mrz,2\nOhio,Feb,1", ["Feb", "Mrz"]),
        ("name,year_week,n\nOhio,2021-13,2\nOhio,2021-09,1", ["2021-09", "2021-13"]),
        ("name,t,n\nOhio,202101,2\nOhio,202012,1", ["202012", "202101"]),
        ("name,1995-2000,1990-1995\nOhio,2,1", ["1990-1995", "1995-2000"]),
        ("name,2020年,2019年\nOhio,2,1", ["2019年", "2020年"]),
        ("name,Jan,Feb,Total\nOhio,1,2,3", ["Jan", "Feb"]),
        ("name,year,Q3,Q4\nOhio,2020,,1\nOhio,2021,2,", ["2020-Q4", "2021-Q3"]),
        (",2020,2021\n,S2,S1\nOhio,1,2", ["2020 S2", "2021 S1"]),
        ("name,year,n\nOhio,2020,1\n,2021,2\nThüringen,2020,5\n,2021,6", ["2020", "2021"]),
    ] {
        let steps = contents(&read_with(table, |_| {}).unwrap());
        let found: Vec<(&str, f64)> =
            steps.iter().map(|(label, values)| (label.as_str(), values[1])).collect();
        assert_eq!(found, [(labels[0], 1.0), (labels[1], 2.0)], "{table}");
    }
    let asked = read_with("name,y,month,n\nOhio,2020,12,1\nOhio,2021,1,2", |r| {
        r.time_column = Some("y+month".into())
    });
    assert_eq!(asked.unwrap().series().step_named("2021-01"), Ok(1));
    let fiscal = read_with("name,2010-11,2011-12,2012-13\nOhio,1,2,3", |_| {}).unwrap();
    assert_eq!(
        (fiscal.series().clock_at(1.0), fiscal.series().step_named("2011-12")),
        (1.0, Ok(1))
    );
}

#[test]
fn blanks_that_are_no_repeats_stay_blank() {
    let shares = read_with("name,n\nOhio,70\n,58\nThüringen,50\n,42", |_| {}).unwrap();
    assert_eq!(drawn(&shares), "Ohio=70 Thüringen=50");
    let insets =
        alone("state,Inset,note,n\nMaine,R,a,1\nOhio,,b,2\nTexas,B,c,3\nIowa,,d,4").unwrap();
    assert!(insets.summary()[1].ends_with("2 insets"), "{}", said(&insets));
}

#[test]
fn a_map_alone_may_repeat_its_shapes_or_its_values() {
    let of_year = |year: u32, n: u32| {
        squares(
            json!([{"name": "A", "year": year, "n": n}, {"name": "B", "year": year, "n": 2 * n}]),
        )
    };
    let series = on([of_year(2011, 5), of_year(2010, 1)].concat(), None, |_| {}).unwrap();
    assert_eq!(
        contents(&series),
        [("2010".into(), vec![1.0, 2.0]), ("2011".into(), vec![5.0, 10.0])]
    );

    let islands = |second: u32| {
        squares(json!([{"name": "A", "n": 7}, {"name": "B", "n": 3}, {"name": "A", "n": second}]))
    };
    assert_eq!(drawn(&on(islands(7), None, |_| {}).unwrap()), "A=7 B=3");
    assert_eq!(
        on(islands(2), None, |r| r.map_key = Some("name".into())).unwrap().series().total(0.0),
        12.0
    );
}

#[test]
fn one_line_says_what_was_drawn() {
    let dataset =
        read_with("name,year,n\u{1b}[1m\nOhio,2000,5\nOhio,2001,6\nGondor,2001,2", |_| {}).unwrap();
    assert_eq!(
        dataset.summary_parts().drawn,
        r#""n\u{1b}[1m" by "name" on map.geojson, from 2000 to 2001; 25.00% of the total is left out"#
    );
    assert!(!said(&dataset).contains('\u{1b}'));
}

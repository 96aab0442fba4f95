//! Files as their publishers ship them, and small inputs with known results. They are reference data.

use std::process::Command;

use cartogram_core::{Dataset, Reading, Show, Source};

use crate::reference::reference;
use crate::workshop::finish;

fn read(map: Option<&str>, table: Option<&str>, change: impl FnOnce(&mut Reading)) -> Dataset {
    let file = |name: &str| Source::new(reference(&format!("data/published/{name}")));
    let mut show = Show::new(map.map(file), table.map(file));
    change(&mut show.reading);
    show.dataset().unwrap()
}

fn last_value(dataset: &Dataset, region: &str) -> Option<f64> {
    dataset.series().value(dataset.series().end(), dataset.region_named(region).unwrap())
}

#[test]
#[ignore = "needs the reference data"]
fn every_small_case_comes_out_right() {
    let outcome = finish(
        Command::new("python3")
            .arg(reference("tools/cases.py"))
            .arg(env!("CARGO_BIN_EXE_cartogram")),
    );
    assert_eq!(outcome.status, 0, "{}{}", outcome.printed, outcome.said);
}

#[test]
#[ignore = "needs the reference data"]
fn the_census_adds_up_to_its_own_total_by_county_and_by_state() {
    let with = |map: Option<&str>, change: fn(&mut Reading)| {
        let table = Source::new(reference("data/published/co-est2019-alldata.csv"));
        let mut show = Show::new(map.map(Source::new), Some(table));
        show.reading.value = Some("POPESTIMATE2019".into());
        change(&mut show.reading);
        let dataset = show.dataset().unwrap();
        (dataset.regions().len(), dataset.series().total(0.0), dataset.summary_parts().left_out)
    };
    assert_eq!(
        with(None, |r| r.filters = vec![("SUMLEV".into(), "50".into())]),
        (3142, 328_239_523.0, 0.0)
    );
    assert_eq!(with(None, |_| {}), (3142, 328_239_523.0, 0.0));
    assert_eq!(
        with(Some("bundled:us-states"), |r| r.combine = Some(cartogram_core::Combine::Sum)),
        (51, 328_239_523.0, 0.0)
    );
}

#[test]
#[ignore = "needs the reference data"]
fn downloads_need_no_flags() {
    for (table, steps, region, value, unknown_keys) in [
        ("nst-est2019-01.xlsx", 10, "Alabama", 4_903_185.0, 0),
        // The key that is left is for what the government does overseas.
        ("qgdpstate0420.xlsx", 8, "Maine", 68_441.0, 1),
        ("china-gdp.csv", 25, "Xinjiang", 10_881.96, 0),
        ("FAOSTAT_data.csv", 12, "United States", 449_647.0, 0),
    ] {
        let dataset = read(None, Some(table), |_| {});
        let found = (
            dataset.series().steps(),
            last_value(&dataset, region),
            dataset.summary_parts().unknown_keys,
        );
        assert_eq!(found, (steps, Some(value), unknown_keys), "{table}");
    }
    // Belgium and Luxembourg are one until 1999, the sixth year.
    let bananas = read(None, Some("FAOSTAT_data.csv"), |_| {});
    let union = bananas.region_named("Belgium-Luxembourg").unwrap();
    assert_eq!(bananas.series().value(5.0, union), Some(985_141.0));
    let poland = read(Some("wojewodztwa.gpkg"), Some("wybory_woj_proc.xlsx"), |_| {});
    assert_eq!((poland.regions().len(), last_value(&poland, "lubuskie")), (16, Some(773_526.0)));
    // It is UTF-16 with no byte order mark. The bundled world has no Tuvalu.
    let outlook =
        read(None, Some("WEO_Data.xls"), |reading| reading.encoding = Some("utf-16le".into()));
    assert!(
        last_value(&outlook, "South Korea").is_some() && outlook.summary_parts().unknown_keys == 1
    );
}

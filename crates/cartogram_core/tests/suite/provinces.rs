//! The bundled states and provinces.

use cartogram_core::{Reading, bundled};

use crate::choosing::drawn;
use crate::joining::{alone, said};
use crate::reading::assert_refused;

#[test]
fn a_table_of_provinces_needs_no_map() {
    for (map, keys, first) in [
        ("brazil", ["BA", "SP", "RJ", "MG"], "Bahia"),
        ("brazil", ["11 Rondônia", "35 São Paulo", "15 Pará", "41 Paraná"], "Rondônia"),
        ("india", ["Orissa", "Tamil Nadu", "Jammu & Kashmir", "NCT of Delhi"], "Odisha"),
        ("india", ["IN-TG", "IN-KA", "IN-OD", "IN-UT"], "Telangana"),
        ("china", ["陕西省", "山西", "北京市", "内蒙古自治区"], "Shaanxi"),
        ("japan", ["東京都", "京都府", "北海道", "沖縄"], "Tokyo"),
        ("germany", ["Bavaria", "Thüringen", "Saxony", "Berlin"], "Bayern"),
        ("switzerland", ["Tessin", "Genève", "Zurich", "St. Gallen"], "Ticino"),
        ("france", ["Ain", "Nord", "Paris", "Vendée"], "Ain"),
        ("france-regions", ["Brittany", "Île-de-France", "Occitanie", "Corse"], "Bretagne"),
        ("italy-regions", ["Lombardia", "Sicily", "Lazio", "Puglia"], "Lombardia"),
    ] {
        let rows = keys.iter().zip(1..).map(|(key, n)| format!("{key},{n}\n"));
        let dataset = alone(&rows.fold("key,n\n".to_owned(), |table, row| table + &row)).unwrap();
        assert!(said(&dataset).contains(&format!("drawn on bundled:{map},")), "{}", said(&dataset));
        let series = dataset.series();
        assert_eq!(
            (series.total(0.0), series.value(0.0, dataset.region_named(first).unwrap())),
            (10.0, Some(1.0)),
            "{keys:?}"
        );
    }
}

#[test]
fn codes_that_fit_several_maps_are_settled_by_the_heading_or_asked_about() {
    let rows = "\nBA,1\nMA,2\nPA,3\nSE,4";
    assert!(said(&alone(&format!("uf,n{rows}")).unwrap()).contains("drawn on bundled:brazil"));
    assert!(!said(&alone(&format!("country,n{rows}")).unwrap()).contains("brazil"));
    let in_doubt = said(&alone(&format!("k,n{rows}")).unwrap());
    assert!(
        in_doubt.contains("drawn on bundled:world")
            && in_doubt.contains("also fit \"bundled:brazil\""),
        "{in_doubt}"
    );
    assert_refused(alone("k,n\nAmazonas,5"), &["bundled:brazil", "bundled:peru"]);
    // Germany numbers its states from 1 to 16, and so do dozens of other countries.
    let numbered = alone("Land,n\n1,5.5\n2,6.5\n3,7.5\n7,8.5\n14,9.5");
    assert_refused(numbered, &["no bundled map"]);
    assert_eq!(drawn(&alone("code,n\nBR-SP,2\nBR-AC,1").unwrap()), "BR-AC=1 BR-SP=2");
}

#[test]
fn every_map_opens_with_all_the_regions_that_it_lists() {
    let all = bundled::list();
    assert!(all.len() > 200);
    for listed in &all[bundled::MAPS.len()..] {
        let map = bundled::map(listed.name).unwrap().projected(None, &Reading::default()).unwrap();
        let count = listed.description.split(' ').next().unwrap();
        assert!(
            map.description().ends_with(&format!(", {count} features")),
            "{}, not {count}",
            map.description()
        );
    }
    assert_refused(bundled::map("BR"), &["Did you mean \"brazil\""]);
}

#[test]
fn words_that_are_provinces_somewhere_do_not_take_the_join_from_codes() {
    let table = "fips,side,n\n39,North,5\n48,South,6\n49,West,7\n19,North,8\n23,East,9";
    assert_eq!(drawn(&alone(table).unwrap()), "19=8 23=9 39=5 48=6 49=7");
    assert_eq!(
        drawn(&alone("id,name,n\n4,Bayern,5\n5,Hessen,6\n6,Berlin,7").unwrap()),
        "Bayern=5 Berlin=7 Hessen=6"
    );
    assert_eq!(
        drawn(&alone("id,name,n\n4,Ohio,5\n5,Iowa,6\n6,Utah,7").unwrap()),
        "Iowa=6 Ohio=5 Utah=7"
    );
}

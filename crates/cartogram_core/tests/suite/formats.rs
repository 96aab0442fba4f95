//! GeoPackage and KML, the corners of other formats' standards, and formats that are only named.

use cartogram_core::{Dataset, Map, Reading, Table};

use crate::maps::{self, rectangle};
use crate::reading::assert_refused;
use crate::{fixtures, repairing};

/// Each region's name, value and plain area.
fn regions(map: &[u8]) -> Vec<(String, f64, f64)> {
    let mut reading = Reading::default();
    reading.planar = true;
    let dataset = Dataset::new(Map::from_bytes("m", map).unwrap(), None, &reading).unwrap();
    let frame = repairing::plain(&dataset);
    let all = dataset.regions().iter().zip(frame.areas()).enumerate();
    all.map(|(index, (region, area))| {
        (region.name().to_owned(), dataset.series().value(0.0, index).unwrap(), area.round())
    })
    .collect()
}

fn ring_and_square() -> [(String, f64, f64); 2] {
    [("Ring".to_owned(), 30.0, 15.0), ("Köln & co".to_owned(), 12.0, 4.0)]
}

pub fn kml() -> String {
    let ring = |side: &str, points: &str| {
        format!(
            "<{side}BoundaryIs><LinearRing><coordinates>{points}</coordinates></LinearRing></{side}BoundaryIs>"
        )
    };
    format!(
        r#"<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document><Folder>
        <Placemark><name>Ring</name><ExtendedData><Data name="n"><value>30</value></Data></ExtendedData><Polygon>{}{}</Polygon></Placemark>
        <Placemark><name>A pin</name><Point><coordinates>1,1</coordinates></Point></Placemark>
        <Placemark><name>Köln &amp; co</name><ExtendedData><SchemaData><SimpleData name="n">12</SimpleData></SchemaData></ExtendedData>
        <MultiGeometry><Polygon>{}</Polygon></MultiGeometry></Placemark></Folder></Document></kml>"#,
        ring("inner", "1,1 2,1 2,2 1,2 1,1"),
        ring("outer", "0,0,9 4,0,9\n4,4,9 0,4,9 0,0,9"),
        ring("outer", "4, 0 6, 0 6, 2 4, 2 4, 0"),
    )
}

/// A layer of two polygons and a smaller one, and then whatever `more` SQL makes.
#[cfg(feature = "geopackage")]
pub fn geopackage(more: &str) -> Vec<u8> {
    let blob = |rings: &[Vec<maps::Point>]| {
        // The flags say that a box of four numbers follows the system's code.
        let mut blob = [
            &b"GP\0\x03"[..],
            &[0; 36],
            &[1],
            &3u32.to_le_bytes(),
            &(rings.len() as u32).to_le_bytes(),
        ]
        .concat();
        for ring in rings {
            blob.extend((ring.len() as u32).to_le_bytes());
            blob.extend(ring.iter().flatten().flat_map(|number| number.to_le_bytes()));
        }
        blob
    };
    let mut database = rusqlite::Connection::open_in_memory().unwrap();
    database.execute_batch(
        "PRAGMA page_size = 1024;
        CREATE TABLE gpkg_spatial_ref_sys (srs_id, organization, organization_coordsys_id, definition);
        CREATE TABLE gpkg_geometry_columns (table_name, column_name, geometry_type_name, srs_id);
        INSERT INTO gpkg_spatial_ref_sys VALUES (7, 'EPSG', 3035, 'undefined');
        INSERT INTO gpkg_geometry_columns VALUES ('the \"areas\"', 'shape', 'POLYGON', 7), ('outline', 'shape', 'POLYGON', 7);
        CREATE TABLE [the \"areas\"] (fid INTEGER PRIMARY KEY, shape, name, n);
        CREATE VIEW outline AS SELECT * FROM [the \"areas\"] LIMIT 1;",
    ).unwrap();
    let insert = "INSERT INTO [the \"areas\"] (shape, name, n) VALUES (?, ?, ?)";
    database
        .execute(
            insert,
            (blob(&[rectangle(0.0, 0.0, 4.0, 4.0), rectangle(1.0, 1.0, 2.0, 2.0)]), "Ring", 30),
        )
        .unwrap();
    database.execute(insert, (blob(&[rectangle(4.0, 0.0, 6.0, 2.0)]), "Köln & co", 12.0)).unwrap();
    database.execute_batch(more).unwrap();
    database.serialize(rusqlite::MAIN_DB).unwrap().to_vec()
}

#[test]
fn kml_is_read_plain_or_zipped() {
    assert_eq!(regions(kml().as_bytes()), ring_and_square());
    assert_eq!(regions(&fixtures::zip(&[("doc.kml", kml().as_bytes())])), ring_and_square());
    let nested =
        format!("<kml>{}{}</kml>", "<Placemark>".repeat(50_000), "</Placemark>".repeat(50_000));
    assert_refused(Map::from_bytes("m", nested.as_bytes()), &["no polygons"]);
}

#[cfg(feature = "geopackage")]
#[test]
fn a_geopackage_gives_its_largest_layer_and_its_system() {
    assert_eq!(regions(&geopackage("")), ring_and_square());
    let dataset = |layer: Option<&str>| {
        let mut reading = Reading::default();
        reading.map_layer = layer.map(str::to_owned);
        Dataset::new(Map::from_bytes("m", &geopackage("")).unwrap(), None, &reading)
    };
    assert!(dataset(None).unwrap().summary()[1].contains("EPSG:3035"));
    assert_eq!(dataset(Some("outline")).unwrap().regions().len(), 1);
    assert_refused(dataset(Some("outlines")), &["Did you mean \"outline\""]);
    let endless = "DROP VIEW outline; CREATE VIEW outline AS WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n FROM r) SELECT * FROM r";
    assert_refused(Map::from_bytes("m", &geopackage(endless)), &["GeoPackage"]);
}

#[test]
fn geojson_may_be_a_sequence_and_have_empty_geometries() {
    let square = maps::feature("3", serde_json::json!([[rectangle(0.0, 0.0, 2.0, 2.0)]]));
    for empty in [r#""Point", "coordinates": []"#, r#""MultiPolygon", "coordinates": [[]]"#] {
        let nothing = format!(
            r#"{{"type": "Feature", "properties": {{}}, "geometry": {{"type": {empty}}}}}"#
        );
        for text in [
            format!("\x1e{square}\n\x1e{nothing}\n"),
            format!(r#"{{"type": "FeatureCollection", "features": [{nothing}, {square}]}}"#),
        ] {
            assert_eq!(
                regions(text.as_bytes()).iter().map(|region| region.2).collect::<Vec<_>>(),
                [4.0]
            );
        }
    }
}

#[test]
fn a_shapefile_follows_its_index_and_its_code_page() {
    let square = |side: f64| vec![rectangle(0.0, 0.0, side, side).into_iter().rev().collect()];
    let one = fixtures::shp(&[square(2.0)]);
    let with_language = |name: &[u8], language: u8| {
        let mut dbf = fixtures::dbf(&[(name, 5)]);
        dbf[29] = language;
        dbf
    };
    for (name, language, code_page, wanted) in [
        (&b"K\x94ln"[..], 0, "850", "Köln"),
        (b"K\x94ln", 2, "", "Köln"),
        (b"Gy\xf5r", 0xc8, "", "Győr"),
        ("Köln".as_bytes(), 3, "", "Köln"),
        (&"Köln am Rhö".as_bytes()[..12], 0, "", "Köln am Rh\u{fffd}"),
    ] {
        let files = [
            ("a.shp", &one[..]),
            ("a.dbf", &with_language(name, language)),
            ("a.cpg", code_page.as_bytes()),
        ];
        assert_eq!(regions(&fixtures::zip(&files))[0].0, wanted);
    }

    // The shape was edited, so its new record follows the old one.
    let folder = tempfile::tempdir().unwrap();
    let index = [&[0; 100][..], &(one.len() as u32 / 2).to_be_bytes(), &[0; 4]].concat();
    for (name, bytes) in [
        ("a.shp", fixtures::shp(&[square(2.0), square(3.0)])),
        ("a.DBF", fixtures::dbf(&[(b"A", 5)])),
        ("a.shx", index),
    ] {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    let mut text = Vec::new();
    Map::read(folder.path().join("a.shp")).unwrap().write_geojson(&mut text).unwrap();
    assert!(String::from_utf8(text).unwrap().contains("[3.0,3.0]"));
}

#[test]
fn another_format_is_named_with_the_way_to_convert_it() {
    for (bytes, words) in [
        (&b"fgb\x03fgb\0"[..], ["FlatGeobuf", "ogr2ogr"]),
        (
            br#"<?xml version="1.0"?><a xmlns:gml="http://www.opengis.net/gml"/>"#,
            ["GML", "ogr2ogr"],
        ),
        (br#"{"geometryType": "esriGeometryPolygon", "features": []}"#, ["Esri JSON", "ogr2ogr"]),
        (b"<svg></svg>", ["SVG", "mapshaper"]),
        (&fixtures::zip(&[("a.gdb/a1.gdbtable", b"")]), ["geodatabase", "ogr2ogr"]),
    ] {
        assert_refused(Map::from_bytes("m", bytes), &words);
    }
    assert_refused(Table::from_bytes("t", b"PAR1\x15\x04"), &["Parquet", "table.csv"]);
    assert_refused(Table::from_bytes("t", b"<stata_dta><header>"), &["Stata", "CSV"]);
}

#[cfg(feature = "spreadsheets")]
#[test]
fn a_workbook_is_read_as_it_looks() {
    use crate::reading::{contents, read_with};
    let data: &[&[&str]] = &[&["name", "year", "n"], &["Ohio", "2020", "1"], &["", "2021", "2"]];
    let old: &[&[&str]] = &[&["name", "1990", "1991", "1992"], &["Ohio", "7", "8", "9"]];
    let mend = |xml: String| {
        let merged = xml.replace(
            "</sheetData>",
            r#"</sheetData><mergeCells><mergeCell ref="A2:A3"/></mergeCells>"#,
        );
        merged
            .replace(r#"name="old""#, r#"name="old" state="hidden""#)
            .replace(r#"<c t="inlineStr"><is><t></t></is></c>"#, "<c/>")
    };
    let book = fixtures::xlsx_with(&[("old", old), ("data", data)], mend);
    assert_eq!(
        contents(&read_with(&book, |_| {}).unwrap()),
        [("2020".into(), vec![-1.0, 1.0, -1.0]), ("2021".into(), vec![-1.0, 2.0, -1.0])]
    );
    assert_eq!(read_with(&book, |r| r.sheet = Some("old".into())).unwrap().series().steps(), 3);
}

//! Damaged files never panic or hang. `CARTOGRAM_FUZZ` multiplies the number of rounds.

use cartogram_core::{Dataset, Map, Reading, Settings, Show, Side, Solver, Style, Svg, Table};
use serde_json::json;

use crate::{coordinates, fixtures, formats, maps, reading, repairing};

const SCRAPS: [&str; 24] = [
    "0", "9", "-", ".", ",", ";", "\n", "\"", " ", "e9", "é", "\u{0}", "/", ":", "Q", "%", "[",
    "]", "180", "90", "1e308", "2020", "\t", "年",
];

pub fn rounds(usual: usize) -> usize {
    usual * std::env::var("CARTOGRAM_FUZZ").map_or(1, |times| times.parse().unwrap())
}

fn damaged(random: &mut fastrand::Rng, file: &[u8]) -> Vec<u8> {
    let mut file = file.to_vec();
    for _ in 0..random.usize(1..4) {
        let at = random.usize(..=file.len());
        let end = (at + random.usize(..4)).min(file.len());
        let new: Vec<u8> = match random.u8(..8) {
            0 => vec![0xff; end - at],
            1 => (at..end).map(|_| random.u8(..)).collect(),
            2 => file[at..(at + 30).min(file.len())].to_vec(),
            3 => vec![b'0' + random.u8(..10); end - at],
            _ => random.choice(SCRAPS).unwrap().into(),
        };
        file.splice(at..end, new);
    }
    file
}

/// Whatever is accepted must solve without a fold, and draw. Only some are tried, since that takes far longer than reading.
fn try_out(dataset: cartogram_core::Result<Dataset>, accepted: &mut usize) {
    let Ok(dataset) = dataset else { return };
    *accepted += 1;
    if accepted.is_multiple_of(25) {
        let frame = Solver::still(&dataset, &Settings::default(), 0.0).unwrap();
        assert!(frame.is_unfolded());
        Svg::new(&frame, &Style::default(), [640, 360])
            .unwrap()
            .write(&frame, std::io::sink())
            .unwrap();
    }
}

#[test]
fn damaged_tables() {
    let map = Map::from_bytes("m", maps::geojson(reading::features()).as_bytes()).unwrap();
    let mut random = fastrand::Rng::with_seed(9);
    let mut accepted = 0;
    let tables = [
        "name,date,n\nOhio,2000-01-31,1\nOhio,2/1/2001 3:05 PM,0\n\"São Paulo\",2000-01-31,-3\nSão Paulo,5 Mar 2001,\"$4,000.5\"\n",
        "Title;;\n;1990;2000Q1\nThüringen;1.234,5;7 e\nOhio;:;5\nWorld;9;9\n",
        "unit,geo\\time\t2000\t1990\nN,01\t4\t1.5\nN,02\t50\t20\n",
        ",2020,,2021,\nname,Q1,Q2,Q1,Q2\n01 Thüringen,1.2M,5K,(D),7\n02 Ohio,1,2,3,4\n",
        "name,year,week,sex,UNIT_MULT,n\nOhio,2020,53,T,3,9\n,2020,53,f,3,4\n,2021,1,m,0,5\nThüringen,2021,1,T,6,1\n,2021,2,T,6,1\n",
        "year,month,Ohio,Thüringen,Inset\n2020,1,5,6,L\n2020,2,7,8,C\n",
    ];
    for round in 0..rounds(6000) {
        let table =
            Table::from_bytes("t", &damaged(&mut random, tables[round % tables.len()].as_bytes()));
        try_out(
            table.and_then(|table| Dataset::new(map.clone(), Some(&table), &Reading::default())),
            &mut accepted,
        );
    }
    assert!(accepted > 1000);
}

#[test]
fn damaged_maps() {
    let mut random = fastrand::Rng::with_seed(4);
    let mut accepted = 0;
    let [shp, dbf] = repairing::shapefile();
    let topology = json!({"type": "Topology", "transform": {"scale": [1, 1], "translate": [170, 60]},
        "arcs": [[[0, 0], [14, 0], [0, 4]], [[0, 0], [0, 4], [14, 0]], [[1, 1], [1, 0], [0, 1], [-1, 0], [0, -1]]],
        "objects": {"a": {"type": "GeometryCollection", "geometries": [
            {"type": "Polygon", "properties": {"n": 5}, "arcs": [[0, -2], [2]]}, {"type": "Polygon", "properties": {"n": 7}, "arcs": [[2]]}]}}});
    let polar = maps::feature(
        "3",
        json!([
            [[[-180, -70], [-60, -75], [60, -72], [179, -70]]],
            [maps::rectangle(179.0, 10.0, -179.0, 12.0)]
        ]),
    );
    let texts = [
        maps::geojson(reading::features()),
        topology.to_string(),
        polar.to_string(),
        formats::kml(),
        coordinates::in_system(coordinates::NATIONAL_GRID, 4e5, 2e5),
    ];
    for round in 0..rounds(5000) {
        let bytes = match round % 7 {
            5 => fixtures::zip(&[("a.shp", &damaged(&mut random, &shp)), ("a.dbf", &dbf)]),
            6 => fixtures::zip(&[("a.shp", &shp), ("a.dbf", &damaged(&mut random, &dbf))]),
            text => damaged(&mut random, texts[text].as_bytes()),
        };
        let mut reading = Reading::default();
        reading.insets.extend(random.bool().then(|| ("far".to_owned(), Side::Top)));
        try_out(
            Map::from_bytes("m", &bytes).and_then(|map| Dataset::new(map, None, &reading)),
            &mut accepted,
        );
    }
    assert!(accepted > 500);
}

#[cfg(feature = "geopackage")]
#[test]
fn damaged_geopackages() {
    let file = formats::geopackage("");
    let mut random = fastrand::Rng::with_seed(5);
    let filled: Vec<usize> = (0..file.len()).filter(|&at| file[at] != 0).collect();
    let mut accepted = 0;
    for _ in 0..rounds(1500) {
        let mut bytes = file.clone();
        bytes[filled[random.usize(..filled.len())]] = random.u8(..);
        try_out(
            Map::from_bytes("m", &bytes)
                .and_then(|map| Dataset::new(map, None, &Reading::default())),
            &mut accepted,
        );
    }
    assert!(accepted > 100);
}

#[test]
fn damaged_shows() {
    let text = cartogram_core::demo::show().to_toml().unwrap();
    let mut random = fastrand::Rng::with_seed(2);
    let read = (0..rounds(2000)).filter_map(|_| {
        Show::from_toml("s", &String::from_utf8_lossy(&damaged(&mut random, text.as_bytes()))).ok()
    });
    assert!(
        read.inspect(|show| assert_eq!(
            Show::from_toml("s", &show.to_toml().unwrap()).as_ref(),
            Ok(show)
        ))
        .count()
            > 100
    );
}

//! Input past the stated limits is refused, with little memory and little processor time.

use std::fmt::Write;

use crate::workshop::{Workshop, finish};

/// A gigabyte of data and a minute of the processor. Past either, the system kills it.
const CAPS: &str = "ulimit -d 1000000; ulimit -t 60";

fn repeated(count: usize, each: impl Fn(usize) -> String) -> String {
    (0..count).map(each).collect()
}

#[test]
fn input_past_a_limit_is_refused_within_a_cap() {
    let shop = Workshop::new();
    std::fs::File::create(shop.path("huge.csv")).unwrap().set_len(3 << 30).unwrap();
    shop.write(
        "deep.geojson",
        &format!("{{\"type\": \"Polygon\", \"coordinates\": {}", "[".repeat(1_000_000)),
    );
    let point = r#"{"type":"Feature","properties":{},"geometry":{"type":"Polygon","coordinates":[[[0,0],[1,0],[0,1]]]}}"#;
    shop.write(
        "many.geojson",
        &format!(
            r#"{{"type":"FeatureCollection","features":[{}]}}"#,
            vec![point; 200_001].join(",")
        ),
    );
    // One arc of 10,000 points, which a ring follows 100,000 times.
    let arc = repeated(10_000, |at| format!(",[{at},{}]", at % 2));
    let ring = vec!["0"; 100_000].join(",");
    shop.write("echo.topojson", &format!(r#"{{"type":"Topology","arcs":[[[0,5]{arc}]],"objects":{{"a":{{"type":"Polygon","arcs":[[{ring}]]}}}}}}"#));
    shop.write(
        "wide.csv",
        &format!("name{}\nr0{}\n", repeated(20_001, |at| format!(",c{at}")), ",1".repeat(20_001)),
    );
    shop.write("long.csv", &format!("name,n\n{}", "a,1\n".repeat(20_000_001)));
    let mut dates = "name,step,n\n".to_owned();
    (0..100_001).for_each(|step| writeln!(dates, "r0,{step},1\nr1,{step},2").unwrap());
    shop.write("dates.csv", &dates);
    shop.write("years.csv", &crate::maps::csv(&vec![vec![1.0; 6]; 20]));
    let bomb = "import zipfile\nwith zipfile.ZipFile('bomb.zip', 'w', zipfile.ZIP_DEFLATED, compresslevel=1) as z, z.open('a.geojson', 'w') as f:\n    for _ in range(1100): f.write(b' ' * 2**20)";
    assert_eq!(
        finish(std::process::Command::new("python3").args(["-c", bomb]).current_dir(shop.path("")))
            .status,
        0
    );
    for (line, words) in [
        ("check map.geojson huge.csv", &["huge.csv", "limit of 1073741824 bytes"][..]),
        ("check bomb.zip table.csv", &["bomb.zip", "limit of 1073741824 bytes"]),
        ("check deep.geojson table.csv", &["deep.geojson"]),
        ("check many.geojson table.csv", &["many.geojson", "limit of 200000 features"]),
        ("check echo.topojson table.csv", &["echo.topojson", "limit of 20000000 vertices"]),
        ("check map.geojson wide.csv", &["wide.csv", "limit of 20000 columns"]),
        ("check map.geojson long.csv", &["long.csv", "limit of 20000000 rows"]),
        ("check map.geojson dates.csv --time-column step", &["dates.csv", "limit of 100000 dates"]),
        ("solve map.geojson table.csv -o a.svg --method paper --grid 65536", &["4096"]),
        ("record map.geojson table.csv -o a.png --size 100000x100000", &["8192"]),
        (
            "record map.geojson years.csv -o a.mp4 --fps 240 --seconds-per-step 3600",
            &["frames", "--seconds-per-step"],
        ),
    ] {
        shop.refuse(&mut shop.limited(CAPS, line), 2, words);
    }
}

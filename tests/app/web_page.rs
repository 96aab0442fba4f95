//! The interactive page. `tests/web/page.py` uses it in headless Chromium.

use std::process::Command;

use serde_json::json;

use crate::maps;
use crate::reference::reference;
use crate::workshop::{COLORS, MAP, Workshop, colored, finish, steps};

const HOSTILE: &str = "</script><b>";

/// No border or label covers a fill, and no ranking repeats one.
const SHOW: &str = r#"
version = 3
map = "map.geojson"
table = "table.csv"
style = { title = "<b></script><b>", labels = "none", border_width = 0, ranking = 0, legend = false }
timing = { seconds_per_step = 4 }
story = [{ caption = "First <i>words</i> & {{data}}" }, { date = "2002", seconds = 1, caption = "Last words" }]
"#;

fn in_the_browser(shop: &Workshop, check: &str, arguments: &str) {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/web/page.py");
    let mut python = Command::new("python3");
    python.args([script, check]).arg(shop.path("")).args(arguments.split_whitespace());
    let outcome = finish(&mut python);
    println!("{}", outcome.printed);
    assert_eq!(outcome.status, 0, "{}", outcome.said);
}

/// A page whose first region has a hostile name, and the truth about it.
fn recorded() -> Workshop {
    let shop = Workshop::new();
    let whole = |values: &Vec<f64>| values.iter().map(|value| (1e4 * value).round()).collect();
    let values: Vec<Vec<f64>> = steps().iter().map(whole).collect();
    shop.write("map.geojson", &maps::geojson(MAP.features()).replace("r0", HOSTILE));
    shop.write("table.csv", &colored(&values).replace("r0", HOSTILE));
    shop.write("show.toml", SHOW);
    shop.succeed("record show.toml -o page.html");
    let counts: Vec<Vec<u64>> =
        values.iter().map(|step| step.iter().map(|&value| value as u64).collect()).collect();
    shop.write("truth.json", &json!({ "colors": COLORS, "steps": counts }).to_string());
    shop
}

fn gzipped_megabytes(shop: &Workshop, name: &str) -> f64 {
    let megabytes =
        Command::new("gzip").arg("-c").arg(shop.path(name)).output().unwrap().stdout.len() as f64
            / 1e6;
    println!("{name}: {megabytes:.2} MB gzipped");
    assert!(megabytes > 0.1);
    megabytes
}

#[test]
fn a_reader_plays_scrubs_points_and_uses_the_keys_on_a_desktop_and_a_phone() {
    in_the_browser(&recorded(), "use", "");
}

#[test]
fn it_does_without_motion_without_scripts_and_in_a_frame() {
    in_the_browser(&recorded(), "do-without", "");
}

#[test]
fn the_demo_is_small_and_true_and_looks_like_its_stills() {
    let shop = Workshop::new();
    shop.succeed("record -o demo.html");
    assert!(gzipped_megabytes(&shop, "demo.html") <= 2.0);
    in_the_browser(&shop, "areas", "demo.html");
    shop.succeed("record -o date.html --time 2000");
    let mut pairs = "date.html date.png".to_owned();
    shop.succeed("record -o date.png --time 2000 --size 1280x720 --renderer cpu");
    // A highlight, a close-up, and another statistic.
    for scene in [3, 4, 6] {
        shop.succeed(&format!(
            "record -o {scene}.png --scene {scene} --size 1280x720 --renderer cpu"
        ));
        pairs += &format!(" demo.html#scene={scene} {scene}.png");
    }
    in_the_browser(&shop, "compare", &pairs);
}

#[test]
fn two_maps_hatching_layers_notes_and_a_logo_look_as_in_the_still() {
    let shop = Workshop::new();
    shop.write(
        "states.csv",
        "state,2000,2001,2002\nOhio,9,12,30\nIndiana,7,6,5\nMichigan,,,\nKentucky,3,,8\n",
    );
    shop.write("towns.csv", "name,lon,lat\nColumbus,-83,40\n");
    shop.succeed("record map.geojson table.csv -o logo.png --size 64x32");
    let show = r#"
        version = 3
        map = "bundled:us-states"
        table = "states.csv"
        beside = "map"
        reading = { only = ["Ohio", "Indiana", "Michigan", "Kentucky"] }
        solver = { area = "proportional" }
        style = { theme = "dark", grid = "graticule", logo = "logo.png", layers = [{ file = "towns.csv" }] }
        story = [{ date = "2001" }, { date = "2002", notes = [{ text = "It has tripled", region = "Ohio" }] }]
    "#;
    shop.write("show.toml", show);
    shop.succeed("record show.toml -o page.html --size 1000x720");
    for scene in [1, 2] {
        shop.succeed(&format!(
            "record show.toml -o {scene}.png --scene {scene} --size 1000x720 --renderer cpu"
        ));
    }
    in_the_browser(&shop, "compare", "page.html#date=2001 1.png page.html#scene=2 2.png");
}

#[test]
#[ignore = "needs the reference data"]
fn a_century_of_the_worlds_emissions_is_true_in_four_megabytes() {
    let shop = Workshop::new();
    let table = reference("data/series/world-co2/annual-co2-emissions-per-country.csv");
    let outcome = finish(shop.command("record --from 1900 --to 2022 -o co2.html").arg(table));
    assert_eq!(outcome.status, 0, "{}", outcome.said);
    assert!(gzipped_megabytes(&shop, "co2.html") <= 4.0);
    in_the_browser(&shop, "areas", "co2.html");
}

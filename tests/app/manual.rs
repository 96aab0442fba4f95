//! Runs the commands and opens the show files that the manual and `--help` give. Doc tests build its Rust.

use std::path::Path;

use cartogram_core::Show;

use crate::desktop::Desktop;
use crate::maps;
use crate::pixels::colorful;
use crate::rasters::Raster;
use crate::workshop::{Workshop, finish};

fn pages() -> Vec<(std::path::PathBuf, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let docs = root.join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let all = docs
        .filter(|path| path.extension().is_some_and(|ending| ending == "md"))
        .chain([root.join("README.md")]);
    all.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

fn blocks(language: &str) -> Vec<String> {
    let of_page = |(_, page): (_, String)| -> Vec<String> {
        page.split("```")
            .skip(1)
            .step_by(2)
            .filter_map(|block| Some(block.strip_prefix(language)?.strip_prefix('\n')?.to_owned()))
            .collect()
    };
    pages().into_iter().flat_map(of_page).collect()
}

/// The files that the manual speaks of.
fn readers_folder() -> Workshop {
    let shop = Workshop::new();
    shop.succeed("project bundled:us-states --only Ohio --only Indiana --only Michigan --only Kentucky -o states.geojson");
    let mut cases = "state,year,cases,deaths\n".to_owned();
    for (at, state) in ["Ohio", "Indiana", "Michigan", "Kentucky"].into_iter().enumerate() {
        (0..3).for_each(|year| {
            cases +=
                &format!("{state},{},{},{}\n", 2020 + year, 900 + 170 * at * year, 9 + at + year)
        });
    }
    shop.write("outcomes.csv", &cases);
    shop.write(
        "cases.csv",
        &cases.lines().map(|line| line.rsplit_once(',').unwrap().0).collect::<Vec<_>>().join("\n"),
    );
    for name in ["gdp.csv", "population.csv"].iter() {
        shop.write(name, "country,2020,2021\nBrazil,14,16\nArgentina,4,5\nChile,2,3\nPeru,2,2\n");
    }
    write_borders_and_densities(&shop);
    for show in ["show", "first", "second"] {
        shop.succeed(&format!("save states.geojson cases.csv -o {show}.toml"));
    }
    shop.write(
        "story.toml",
        &(shop.read("show.toml") + "[[story]]\ncaption = 'A'\n[[story]]\ndate = '2022'"),
    );
    let music = "-v error -f lavfi -i sine=duration=1".split(' ');
    finish(std::process::Command::new("ffmpeg").args(music).arg(shop.path("music.mp3")));
    std::fs::create_dir(shop.path("assets")).unwrap();
    shop
}

fn write_borders_and_densities(shop: &Workshop) {
    shop.write("history.geojson", &maps::geojson(maps::three_strips()));
    shop.write("censuses.csv", maps::CENSUSES);
    let owners = "Ohio,2020,9,East\nOhio,2021,9,East\nIndiana,2020,5,West\nIndiana,2021,6,East\n";
    shop.write("owners.csv", &format!("state,year,value,owner\n{owners}"));
    shop.write("cities.csv", "name,lon,lat,people\nColumbus,-83,40,900\nDetroit,-83.1,42.4,640\n");
    shop.succeed("record states.geojson cases.csv -o relief.png --size 400x200");
    let raster = Raster { corner: [-82.0, 6.0], cell: 1.0, size: [48, 62], epsg: 4326 };
    for name in ["people-2000.tif", "people-2020.tif"] {
        std::fs::write(shop.path(name), raster.geotiff(|[longitude, _]| 90.0 + longitude)).unwrap();
    }
}

#[test]
fn the_commands_run() {
    let shop = readers_folder();
    let helps = ["--help", "record --help", "solve --help", "kiosk --help"]
        .map(|line| shop.succeed(line).printed);
    let examples = helps.map(|help| help.split_once("Examples:").unwrap().1.to_owned());
    let texts: Vec<String> =
        blocks("sh").into_iter().chain(examples).map(|text| text.replace("\\\n", "")).collect();
    let lines = texts
        .iter()
        .flat_map(|text| text.lines())
        .filter_map(|line| line.trim().strip_prefix("cartogram "));
    // What follows two spaces is a comment.
    let lines: std::collections::BTreeSet<&str> =
        lines.filter_map(|line| line.split("  ").next()).collect();
    assert!(lines.len() > 15);
    for line in lines {
        match line.split(' ').next().unwrap() {
            "" | "play" | "kiosk" => {
                _ = Desktop::run(&shop, &mut shop.limited(":", line))
                    .see(line, |pixels| colorful(pixels) > 10_000)
            }
            command => {
                let quickly = if command == "record" { "--size 160x90 --fps 1" } else { "" };
                let outcome = finish(
                    shop.limited(":", &format!("{line} {quickly}"))
                        .env("XDG_CACHE_HOME", shop.path("cache")),
                );
                assert_eq!(outcome.status, 0, "{line}: {}", outcome.said);
            }
        }
    }
}

#[test]
fn the_show_files_open_and_record() {
    let shop = readers_folder();
    let shows = blocks("toml");
    let shows: Vec<_> = shows.iter().filter(|block| block.starts_with("version = ")).collect();
    assert!(!shows.is_empty());
    for show in shows {
        Show::from_toml("the manual", show).unwrap();
        shop.write("manual.toml", show);
        shop.succeed("record manual.toml -o film.gif --size 160x90 --fps 1");
    }
}

#[test]
fn every_link_leads_to_a_file() {
    for (path, page) in pages() {
        let targets = page.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.contains("://")) {
            assert!(path.with_file_name(target).exists(), "{target} in {path:?}");
        }
    }
}

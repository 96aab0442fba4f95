//! Checks on real maps and series, by a scorer that shares no code with this project.
//!
//! They need the reference data, which cannot be redistributed. `docs/benchmarks.md` describes it.
//! Run them with `CARTOGRAM_REFERENCE=FOLDER scripts/test`.

use std::collections::HashMap;
use std::path::PathBuf;
use std::process::Command;

use cartogram_core::{
    Dataset, Map, Reading, Settings, Show, Solver, Source, Strategy, Table, Timeline, TotalArea,
};

use crate::maps;
use crate::workshop::{Workshop, finish};

const HARD: [&str; 4] = ["eu-regions", "singapore", "us-counties", "world"];

/// The sets that the weights were not fitted on.
const UNSEEN: [&str; 3] = ["eu-regions", "us-counties", "world"];
const COVID: [&str; 2] = ["us-covid/us-states-49.geojson", "us-covid/weekly-new-cases.csv"];
const GDP: [&str; 2] = ["germany-gdp/germany_equal_area.geojson", "germany-gdp/gdp-long.csv"];
const POPULATION: [&str; 2] =
    ["us-population/us-states-51.geojson", "us-population/historical_state_population_by_year.csv"];

pub fn reference(path: &str) -> PathBuf {
    let folder = std::env::var_os("CARTOGRAM_REFERENCE")
        .expect("set CARTOGRAM_REFERENCE to the reference data's folder");
    PathBuf::from(folder).join(path).canonicalize().unwrap()
}

fn dataset([map, table]: [&str; 2], folder: &str) -> Dataset {
    let [map, table] = [map, table].map(|name| reference(&format!("data/{folder}/{name}")));
    Dataset::new(Map::read(map).unwrap(), Some(&Table::read(table).unwrap()), &Reading::default())
        .unwrap()
}

type Scores = HashMap<String, HashMap<String, f64>>;

fn scores(tsv: &str) -> Scores {
    let mut rows = tsv.lines().map(|line| line.split('\t').collect::<Vec<_>>());
    let headings = rows.next().unwrap();
    let number = |cell: &str| cell.parse().unwrap_or(if cell == "True" { 1.0 } else { f64::NAN });
    rows.map(|row| {
        (
            row[0].to_owned(),
            headings
                .iter()
                .zip(&row)
                .map(|(name, cell)| (name.to_string(), number(cell)))
                .collect(),
        )
    })
    .collect()
}

/// Scores a method on all 16 sets, and checks that none is folded, torn or overlapped.
fn scoreboard(method: &str) -> Scores {
    let mut command = Command::new("python3");
    command
        .arg("-B")
        .arg(reference("tools/scoreboard.py"))
        .args(["--ours", env!("CARGO_BIN_EXE_cartogram")]);
    let outcome = finish(command.args(["--runs", "1", "--", "--method", method]));
    println!("{}{}", outcome.printed, outcome.said);
    let ours = scores(&outcome.printed);
    assert_eq!(ours.len(), 16);
    for (set, row) in &ours {
        assert!(
            row["invalid"] == 0.0
                && row["topology"] == 0.0
                && row["overlap"] < 1e-9
                && row["true_base"] == 1.0,
            "{set}"
        );
        assert_eq!(row["exit"], if row["max_error"] <= 0.01 { 0.0 } else { 3.0 }, "{set}");
    }
    ours
}

#[test]
#[ignore = "needs the reference data"]
fn the_shape_method_beats_the_peer() {
    let ours = scoreboard("shape");
    let peer =
        scores(&std::fs::read_to_string(reference("data/static/cartogram-cpp.tsv")).unwrap());
    let ratio = |set: &str, measure: &str| ours[set][measure] / peer[set][measure];
    let ordinary: Vec<&str> =
        ours.keys().map(String::as_str).filter(|set| !HARD.contains(set)).collect();
    let mean = |sets: &[&str], measure: &str| {
        (sets.iter().map(|set| ratio(set, measure).ln()).sum::<f64>() / sets.len() as f64).exp()
    };
    for (name, sets) in
        [("the three unseen sets", &UNSEEN[..]), ("the twelve ordinary sets", &ordinary)]
    {
        let [shape, position] = ["mean_shape", "position"].map(|measure| mean(sets, measure));
        println!("On {name}, over the peer's: shape {shape:.2}, position {position:.2}");
    }
    assert!(ours.values().all(|row| row["over_1pct"] == 0.0));
    assert!(mean(&ordinary, "mean_shape") <= 0.63 && mean(&ordinary, "position") <= 0.8);
    assert!(HARD.iter().all(|set| ratio(set, "mean_shape") <= 0.9));
}

#[test]
#[ignore = "needs the reference data"]
fn the_papers_method_is_the_published_one() {
    let ours = scoreboard("paper");
    // The published field's distortion, when it moves border vertices directly.
    for (set, shape) in
        [("germany", 0.42), ("netherlands", 0.38), ("france", 0.33), ("us-electors", 0.42)]
    {
        assert!(
            ours[set]["max_error"] <= 0.01 && (ours[set]["mean_shape"] - shape).abs() <= 0.02,
            "{set}"
        );
    }
}

#[test]
#[ignore = "needs the reference data"]
fn our_measures_agree_with_the_scorers() {
    let shop = Workshop::new();
    for set in ["germany", "japan", "us-electors"] {
        let [map, table] = ["map.geojson", "values.csv"]
            .map(|name| reference(&format!("data/static/{set}/{name}")));
        finish(shop.command("project -o base.geojson").arg(&map));
        finish(
            shop.command(
                "solve -o out.geojson --report report.json --method paper --max-iterations 20",
            )
            .args([&map, &table]),
        );
        let files = [
            reference("tools/score.py"),
            shop.path("base.geojson"),
            shop.path("out.geojson"),
            table,
        ];
        let theirs: serde_json::Value =
            serde_json::from_str(&finish(Command::new("python3").arg("-B").args(files)).printed)
                .unwrap();
        // The scorer prints four digits, and searches for the best shift on simplified outlines.
        for (measure, within) in [
            ("mean_error", 1e-4),
            ("max_error", 1e-4),
            ("topology", 0.0),
            ("position", 1e-5),
            ("mean_shape", 5e-3),
            ("max_shape", 0.02),
        ] {
            let apart = shop.json("report.json")["frames"][0][measure].as_f64().unwrap()
                - theirs[measure].as_f64().unwrap();
            assert!(apart.abs() <= within, "{set}: {measure} differs by {apart}");
        }
    }
}

#[test]
#[ignore = "needs the reference data"]
fn the_ordinary_sets_reach_a_millionth_and_one_answer_from_any_start() {
    let sets =
        std::fs::read_dir(reference("data/static")).unwrap().map(|entry| entry.unwrap().path());
    for set in sets.filter(|set| set.is_dir() && !HARD.iter().any(|hard| set.ends_with(hard))) {
        let dataset = dataset(
            ["map.geojson", "values.csv"],
            &format!("static/{}", set.file_name().unwrap().display()),
        );
        let mut exact = Settings::default();
        exact.tolerance = 1e-6;
        assert!(Solver::still(&dataset, &exact, 0.0).unwrap().max_error() < 1e-6, "{set:?}");

        // The other start is a cartogram of unrelated values.
        let mut solver = Solver::new(&dataset, &Settings::default()).unwrap();
        let plain = solver.plain();
        let cold = solver.frame(0.0).unwrap();
        let mut random = fastrand::Rng::with_seed(1);
        let unrelated: Vec<f64> =
            plain.areas().iter().map(|area| area * 4f64.powf(random.f64())).collect();
        let values: Vec<f64> = (0..unrelated.len())
            .map(|region| dataset.series().value(0.0, region).unwrap_or(f64::NAN))
            .collect();
        let mut follower = cartogram_core::Follower::new(&mut solver, &plain);
        let mut last = plain.clone();
        for values in [unrelated, values] {
            while let Some(stride) = follower.stride(&mut solver, &values).unwrap() {
                last = stride.sample(1.0);
            }
        }
        let apart = maps::distance(&plain, &cold, &last);
        println!("{set:?}: two starts end {apart:.1e} of the width apart");
        assert!(apart < 2e-3, "{set:?}");
    }
}

/// By `distortion.py`, which asks the scorer.
fn distortions(files: &[PathBuf], flags: &str) -> HashMap<String, f64> {
    let shop = Workshop::new();
    finish(shop.command("project -o base.geojson").args(files));
    let solved = finish(shop.command(&format!("solve -o out.geojson {flags}")).args(files));
    assert_eq!(solved.status, 0, "{}", solved.said);
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/app/distortion.py");
    let paths = [reference("tools"), shop.path("base.geojson"), shop.path("out.geojson")];
    let scored = finish(Command::new("python3").args(["-B", script]).args(paths));
    let figures: HashMap<String, f64> = serde_json::from_str(&scored.printed).expect(&scored.said);
    assert!(figures["overlap"] < 1e-9);
    figures
}

#[test]
#[ignore = "needs the reference data"]
fn seams_keep_the_shapes_of_empty_giants() {
    for flags in ["--seams auto", "--seams auto --within parts --sea narrow"] {
        let world = distortions(&[], &format!("--time 2020 {flags}"));
        let [mean, russia, canada] = ["mean", "Russia", "Canada"].map(|name| world[name]);
        println!("{flags}: mean {mean:.3}, Russia {russia:.2}, Canada {canada:.2}");
        assert!(mean <= 0.2 && russia <= 0.3 && canada <= 0.4);
    }
    for set in ["australia", "brazil", "russia"] {
        let files = ["map.geojson", "values.csv"]
            .map(|name| reference(&format!("data/static/{set}/{name}")));
        let [without, with] = ["", "--seams auto"].map(|flags| distortions(&files, flags)["mean"]);
        println!("{set}: {without:.3} without seams, {with:.3} with");
        assert!(with <= 0.9 * without, "{set}");
    }
}

fn timeline(solver: &mut Solver) -> Timeline {
    let timeline = Timeline::new(solver);
    while timeline.solve_next(solver).unwrap() {}
    timeline
}

#[test]
#[ignore = "needs the reference data"]
fn every_instant_of_the_real_series_is_true() {
    for files in [GDP, POPULATION, COVID] {
        let dataset = dataset(files, "series");
        let timeline = timeline(&mut Solver::new(&dataset, &Settings::default()).unwrap());
        let instants = (0..=dataset.series().end() as u32 * 170)
            .map(|tick| timeline.sample(f64::from(tick) / 170.0).unwrap());
        let worst = instants
            .inspect(|frame| assert!(frame.is_unfolded()))
            .map(|frame| frame.max_error())
            .fold(0.0, f64::max);
        println!("{}: the worst error is {worst:.4}", files[1]);
        assert!(worst < 0.01);
    }
}

#[test]
#[ignore = "needs the reference data"]
fn real_series_move_without_a_jump() {
    let file = |name: &str| reference(&format!("data/series/{name}"));
    // The war years and those after have most of the countries that vanish and come back.
    let co2 =
        ("--from 1938 --to 1956", vec![file("world-co2/annual-co2-emissions-per-country.csv")]);
    let as_a_picture =
        ("--from 1938 --to 1956 --seams auto --within parts --sea narrow", co2.1.clone());
    let covid = ("--to 2020-09-06", COVID.map(file).to_vec());
    for (flags, files) in [co2, as_a_picture, covid, ("", Vec::new())] {
        let shop = Workshop::new();
        assert_eq!(
            finish(shop.command(&format!("solve -o frames/ {flags}")).args(&files)).status,
            0
        );
        let judged = finish(
            Command::new("python3")
                .arg("-B")
                .arg(reference("tools/smoothness.py"))
                .arg(shop.path("frames")),
        );
        assert_eq!(judged.printed.trim(), "0 jumps", "{files:?}: {}", judged.said);
    }
}

/// Several countries are slivers in these years, and some come back.
#[test]
#[ignore = "needs the reference data"]
fn a_world_with_slivers_keeps_its_place_and_its_areas_while_it_plays() {
    assert_co2_plays_truly("1941", "1945");
    assert_co2_plays_truly("1943", "1947");
}

/// For a range of four steps.
fn assert_co2_plays_truly(from: &str, to: &str) {
    let table = reference("data/series/world-co2/annual-co2-emissions-per-country.csv");
    let mut show = Show::new(None, Some(Source::new(table)));
    show.reading.from = Some(from.into());
    show.reading.to = Some(to.into());
    let mut solver = Solver::new(&show.dataset().unwrap(), &Settings::default()).unwrap();
    let timeline = Timeline::new(&solver);
    while timeline.solve_next(&mut solver).unwrap() {}
    let plain = solver.plain();
    for time in [0.0, 1.0, 2.0, 3.0] {
        let played = timeline.sample(time).unwrap();
        assert!(played.max_error() < 0.01, "step {time} is off by {}", played.max_error());
        let apart = maps::distance(&plain, &played, &solver.frame(time).unwrap());
        println!("step {time}: {apart:.1e} of the width from a cold solve");
        assert!(apart < 0.1);
    }
    for quarter in 0..16 {
        let time = f64::from(quarter) / 4.0;
        let [before, after] = [time, time + 0.25].map(|time| timeline.sample(time).unwrap());
        let moved = maps::distance(&plain, &before, &after);
        assert!(moved < 0.1, "{time} steps after {from}, it moves {moved} of the width");
    }
}

#[test]
#[ignore = "needs the reference data"]
fn a_world_table_over_six_orders_of_magnitude_is_met() {
    let table = reference("faults/six-orders-slow/mag6.csv");
    let outcome = finish(Workshop::new().command("solve -o out.csv bundled:world").arg(table));
    assert_eq!(outcome.status, 0, "{}", outcome.said);
}

#[test]
#[ignore = "needs the reference data"]
fn hairlines_end_in_a_miss_that_names_them() {
    let outcome = finish(
        Workshop::new()
            .command("solve -o out.csv")
            .arg(reference("faults/hairline-slow/hair1.geojson")),
    );
    assert!(outcome.status == 3 && outcome.said.contains("is a hairline"), "{}", outcome.said);
}

#[test]
#[ignore = "needs the reference data"]
fn playing_through_the_omicron_wave_leaves_no_drift() {
    let dataset = dataset(COVID, "series");
    // The frame before the date is never a cold start, and so shows all that playing leaves.
    let date = dataset.series().step_named("2022-05-15").unwrap() * 10;
    let mut solver = Solver::new(&dataset, &Settings::default()).unwrap();
    let played = |strategy| {
        let mut settings = Settings::default();
        let mut kept = Vec::new();
        settings.strategy = Some(strategy);
        let stopped = Solver::new(&dataset, &settings).unwrap().for_each_frame(|number, frame| {
            kept.extend((number + 1 >= date).then_some(frame));
            if number < date { Ok(()) } else { Err(cartogram_core::Error::input("far enough", "")) }
        });
        assert!(stopped.is_err() && kept.len() == 2);
        kept
    };
    let plain = solver.plain();
    for frame in played(Strategy::Anchored) {
        let same_mesh = maps::distance(&plain, &frame, &solver.frame(frame.time()).unwrap());
        let own_mesh = maps::hausdorff(
            &plain,
            &frame,
            &Solver::still(&dataset, &Settings::default(), frame.time()).unwrap(),
        );
        println!(
            "anchored: {same_mesh:.1e} of the width on the same mesh, {own_mesh:.1e} on its own"
        );
        assert!(same_mesh < 1e-3 && own_mesh < 0.02);
    }
    let cumulative = played(Strategy::Cumulative).remove(1);
    let drift = maps::hausdorff(&plain, &cumulative, &solver.frame(cumulative.time()).unwrap());
    println!("cumulative: {drift:.1e} of the width");
    assert!(drift > 0.02 && cumulative.is_unfolded());
}

#[test]
#[ignore = "needs the reference data"]
fn one_percent_more_in_any_region_moves_nothing_far() {
    let dataset = dataset(COVID, "series");
    let time = dataset.series().step_named("2022-05-15").unwrap() as f64;
    let values: Vec<f64> =
        (0..49).map(|region| dataset.series().value(time, region).unwrap()).collect();
    let mut solver = Solver::new(&dataset, &Settings::default()).unwrap();
    let plain = solver.plain();
    let before = solver.frame(time).unwrap();
    let moved = |region: usize| {
        let mut values = values.clone();
        let mut follower = cartogram_core::Follower::new(&mut solver, &before);
        let mut after = before.clone();
        values[region] *= 1.01;
        while let Some(stride) = follower.stride(&mut solver, &values).unwrap() {
            after = stride.sample(1.0);
        }
        maps::distance(&plain, &before, &after)
    };
    let most = (0..49).map(moved).fold(0.0, f64::max);
    println!("at most {most:.1e} of the width");
    assert!(most > 0.0 && most < 3e-3);
}

#[test]
#[ignore = "needs the reference data"]
fn a_euro_has_one_area_across_germany_gdp() {
    let dataset = dataset(GDP, "series");
    let mut settings = Settings::default();
    let mut per_unit = Vec::new();
    settings.area = TotalArea::Proportional;
    let each =
        |_, frame: cartogram_core::Frame| {
            per_unit.extend((0..16).map(|r| {
                maps::area(&frame.rings(r)) / frame.series().value(frame.time(), r).unwrap()
            }));
            Ok(())
        };
    Solver::new(&dataset, &settings).unwrap().for_each_frame(each).unwrap();
    assert!(
        per_unit.iter().copied().fold(0.0, f64::max)
            < 1.01 * per_unit.iter().copied().fold(f64::MAX, f64::min)
    );
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "needs the reference data"]
fn the_real_series_play_and_record() {
    let shop = Workshop::new();
    std::os::unix::fs::symlink(reference("data/series"), shop.path("series")).unwrap();
    for ([map, table], range, last, frames) in
        [(GDP, "", "2025", 31), (COVID, "--from 2021-05-02 --to 2022-05-15", "2022-05-15", 109)]
    {
        let arguments =
            format!("series/{map} series/{table} {range} --seconds-per-step 0.2 --intro 0");
        let said = shop
            .succeed(&format!("record {arguments} -o film.mp4 --size 480x270 --fps 10 --hold 0"))
            .said;
        assert_eq!(crate::pixels::probe(&shop.path("film.mp4")), format!("480,270,10/1,{frames}"));
        assert!(
            !said.contains("missed")
                && (range.is_empty() || said.contains("are zero") && said.contains("negative")),
            "{said}"
        );
        let mut desktop = crate::desktop::Desktop::play(&shop, &format!("{arguments} --hold 3600"));
        desktop.wait_for(last);
        desktop.see("the map", |pixels| crate::pixels::colorful(pixels) > 15_000);
        desktop.quit();
    }
}

/// Each expected value was looked up in the file.
#[test]
#[ignore = "needs the reference data"]
fn downloads_open_unedited() {
    let shop = Workshop::new();
    let command = |line: &str| {
        let mut command = shop.command(line);
        command.current_dir(reference("data/series"));
        command
    };
    let world = "world-population/ne_110m_admin_0_countries.geojson world-population/API_SP.POP.TOTL_DS2_en_csv_v2_38144.csv";
    let gapminder = "world-formats/naturalearth_lowres.shp world-formats/gapminder.csv --value pop";
    shop.refuse(
        &mut command(&format!("check {gapminder} --key iso_alpha")),
        2,
        &["KOR", "--combine"],
    );
    for (line, region, value) in [
        (world, "France", "68516699"),
        (world.split(' ').nth(1).unwrap(), "France", "68516699"),
        ("germany-gdp/germany_equal_area.geojson germany-gdp/82111-0010_de.csv", "Bremen", "43011"),
        (
            "eurostat-nuts/NUTS_RG_60M_2013_4326_LEVL_2.geojson eurostat-nuts/nama_10r_2gdp.tsv --where unit=MIO_EUR",
            "DE11",
            "184808",
        ),
        (&format!("{} {} --time 1950", POPULATION[0], POPULATION[1]), "Ohio", "7980000"),
        (
            "us-covid/us-states-49.geojson us-covid/us-states.csv --value cases --time 2021-01-01",
            "Ohio",
            "700380",
        ),
        (&format!("{gapminder} --combine sum"), "Japan", "127467972"),
    ] {
        let outcome = finish(command(&format!("solve {line} -o")).arg(shop.path("out.csv")));
        assert_eq!(outcome.status, 0, "{line}: {}", outcome.said);
        let table = shop.read("out.csv");
        let row =
            table.lines().find(|row| row.split(',').take(2).any(|cell| cell == region)).unwrap();
        assert_eq!(row.split(',').nth(3).unwrap().trim_end_matches(".0"), value, "{line}");
    }
}

#[test]
#[ignore = "needs the reference data"]
fn the_papers_experiments_run_and_are_plotted() {
    let shop = Workshop::new();
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/paper.py");
    let flags = ["-B", script, "--grid", "64", "--cartogram", env!("CARGO_BIN_EXE_cartogram")];
    let outcome =
        finish(Command::new("python3").args(flags).arg(reference("data")).arg(shop.path("plots")));
    assert_eq!((outcome.status, outcome.printed.lines().count()), (0, 16), "{}", outcome.said);
    for name in
        ["quality", "iterations", "time", "fit", "background", "new-cases", "total-cases", "area"]
    {
        assert!(
            crate::pixels::colorful(&crate::pixels::decode(
                &shop.path(format!("plots/{name}.png"))
            )) > 1000,
            "{name}"
        );
    }
}

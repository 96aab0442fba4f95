//! The plugin with no renderer, on a clock that the tests step.

use std::time::Duration;

use bevy::asset::io::Reader;
use bevy::asset::{AssetLoader, LoadContext, LoadedUntypedAsset};
use bevy::prelude::*;
use bevy_cartogram::prelude::*;
use bevy_cartogram::{CartogramBaked, CartogramSlices, ShowAsset, TableAsset};
use cartogram_core::{Backend, Table};

use crate::maps;
use crate::stage::Stage;
use crate::workshop::{MAP, Workshop, eventually, steps};

#[test]
fn play_pause_seek_speed_and_loop_move_the_shown_time() {
    let mut stage = Stage::solved();
    assert_eq!(
        (stage.time_after(5), stage.get::<CartogramStatus>().backend()),
        (0.0, Some(Backend::Cpu))
    );
    stage.play(|playback| (playback.playing, playback.timing.seconds_per_step) = (true, Some(2.0)));
    assert!((stage.time_after(10) - 0.1).abs() < 1e-9);
    stage.play(|playback| playback.speed = 4.0);
    assert!((stage.time_after(10) - 0.5).abs() < 1e-9);
    stage.play(|playback| (playback.playing, playback.time) = (false, 1.0));
    assert!(stage.time_after(1) == 1.0 && stage.time_after(5) == 1.0 && stage.shows(&steps()[1]));
    stage.play(|playback| playback.playing = true);
    assert!(stage.time_after(40) == 2.0 && !stage.get::<Playback>().playing);
    stage.play(|playback| {
        playback.playing = true;
        playback.looping = true;
        playback.speed = 1.0;
        playback.timing.hold = 0.19;
    });
    assert_eq!((stage.time_after(10), stage.time_after(1)), (2.0, 0.0));
}

#[test]
fn a_loop_opens_on_the_plain_map_and_never_shows_a_false_frame() {
    let mut stage = Stage::new("table.csv", Playback::looping());
    stage.until("a frame", |stage| stage.get::<ShownFrame>().frame().is_some());
    let mut last = stage.frame().time();
    assert_eq!(last, -1.0);
    stage.until("the last step", |stage| {
        let time = stage.frame().time();
        assert!((0.0..0.02).contains(&(time - last)) && stage.frame().max_error() < 0.01);
        last = time;
        time == 2.0
    });
}

#[test]
fn each_region_is_a_child_that_follows_its_place() {
    let mut stage = Stage::solved();
    let places = |stage: &mut Stage| -> Vec<(String, Vec3)> {
        let mut regions =
            stage.app.world_mut().query::<(&CartogramRegion, &Name, &Transform, &ChildOf)>();
        let own =
            regions.iter(stage.app.world()).filter(|(.., parent)| parent.parent() == stage.entity);
        own.inspect(|(region, name, ..)| assert_eq!(name.as_str(), format!("r{}", region.index())))
            .map(|(_, name, at, _)| (name.to_string(), at.translation))
            .collect()
    };
    let before = places(&mut stage);
    stage.play(|playback| playback.time = 2.0);
    stage.app.update();
    assert!(
        before.len() == 6
            && before.iter().zip(places(&mut stage)).all(|(a, b)| a.0 == b.0 && a.1 != b.1)
    );
    stage.app.world_mut().despawn(stage.entity);
    assert!(places(&mut stage).is_empty());
}

#[test]
fn a_failure_arrives_as_a_message() {
    let mut on_gpu = CartogramSettings::default();
    on_gpu.backend = Backend::Gpu;
    for (table, settings, words) in [
        ("lost.csv", default(), "lost.csv"),
        ("empty.csv", default(), "empty.csv: the table is empty"),
        ("strangers.csv", default(), "no keys match"),
        ("table.csv", on_gpu, "there is no renderer"),
    ] {
        let mut stage = Stage::new(table, settings);
        stage.until("the failure", |stage| stage.get::<CartogramStatus>().error().is_some());
        let message = stage
            .app
            .world_mut()
            .resource_mut::<Messages<CartogramFailed>>()
            .drain()
            .next()
            .unwrap();
        assert!(
            message.entity == stage.entity && message.error.to_string().contains(words),
            "{}",
            message.error
        );
    }
}

#[test]
fn a_changed_table_is_solved_again_and_a_broken_one_leaves_the_last_picture() {
    let mut stage = Stage::solved();
    let replace = |stage: &mut Stage, text: &str| {
        let mut tables = stage.app.world_mut().resource_mut::<Assets<TableAsset>>();
        let id = tables.ids().next().unwrap();
        tables.insert(id, Table::from_bytes("new.csv", text.as_bytes()).unwrap().into()).unwrap();
    };
    replace(&mut stage, &maps::csv(&[MAP.values(1.5)]));
    stage.until("the new table", |stage| stage.shows(&MAP.values(1.5)));
    replace(&mut stage, "name,n\nAtlantis,4\n");
    stage.until("the failure", |stage| stage.get::<CartogramStatus>().error().is_some());
    assert!(stage.shows(&MAP.values(1.5)));
}

/// Paused on the first of three years of cows.
fn farms() -> Stage {
    let mut stage = Stage::solved();
    let mut table = "name,year,cows,pigs\n".to_owned();
    for (year, values) in (2000..).zip(steps()) {
        for (region, cows) in values.iter().enumerate() {
            table += &format!("r{region},{year},{cows},{}\n", cows * (region + 1) as f64);
        }
    }
    stage.shop.write("farms.csv", &table);
    choose(&mut stage, "cows");
    assert_eq!(time_at_rest_on(&mut stage, "cows"), 0.0);
    stage
}

/// Shows a column of the farms' table.
fn choose(stage: &mut Stage, column: &str) {
    let mut reading = cartogram_core::Reading::default();
    reading.value = Some(column.into());
    let server = stage.app.world().resource::<AssetServer>();
    let cartogram = Cartogram::new(server.load("map.geojson"), server.load("farms.csv"));
    stage.insert(cartogram.with_reading(reading));
}

fn time_at_rest_on(stage: &mut Stage, statistic: &str) -> f64 {
    stage.until(statistic, |stage| {
        stage.get::<CartogramStatus>().has_caught_up() && stage.frame().series().name() == statistic
    });
    stage.frame().time()
}

#[test]
fn a_paused_show_keeps_a_seek_that_comes_in_a_change_of_statistic() {
    let mut stage = farms();
    // Before its frame is on the screen.
    stage.play(|playback| playback.seek(2.0));
    choose(&mut stage, "pigs");
    stage.until("the morph", |stage| stage.frame().is_between_statistics());
    assert_eq!(time_at_rest_on(&mut stage, "pigs"), 2.0);

    // While the next solver starts.
    choose(&mut stage, "cows");
    stage.app.update();
    stage.play(|playback| playback.seek(1.0));
    assert_eq!(time_at_rest_on(&mut stage, "cows"), 1.0);

    // During the morph.
    choose(&mut stage, "pigs");
    stage.until("the morph", |stage| stage.frame().is_between_statistics());
    stage.play(|playback| playback.seek(0.0));
    assert_eq!(time_at_rest_on(&mut stage, "pigs"), 0.0);
}

#[test]
fn a_reading_chooses_the_encoding_and_the_layer_of_assets() {
    let mut stage = Stage::solved();
    // The header is "Люди" in KOI8-R. The topology's larger object has three regions, and the other two.
    std::fs::write(stage.shop.path("koi8.csv"), b"name,\xec\xc0\xc4\xc9\na,10\nb,30\n").unwrap();
    let square = |left: i32| {
        serde_json::json!([
            [left, 0],
            [left + 1000, 0],
            [left + 1000, 1000],
            [left, 1000],
            [left, 0]
        ])
    };
    let region = |name: &str, arc: usize| serde_json::json!({"type": "Polygon", "properties": {"name": name}, "arcs": [[arc]]});
    let object = |regions: Vec<serde_json::Value>| serde_json::json!({"type": "GeometryCollection", "geometries": regions});
    let topology = serde_json::json!({
        "type": "Topology",
        "arcs": [square(0), square(1000), square(2000)],
        "objects": {
            "large": object(vec![region("a", 0), region("b", 1), region("c", 2)]),
            "small": object(vec![region("a", 0), region("b", 1)]),
        },
    });
    stage.shop.write("layers.topojson", &topology.to_string());
    let mut reading = cartogram_core::Reading::default();
    reading.encoding = Some("koi8-r".into());
    reading.map_layer = Some("small".into());
    let server = stage.app.world().resource::<AssetServer>();
    let cartogram = Cartogram::new(server.load("layers.topojson"), server.load("koi8.csv"));
    stage.insert(cartogram.with_reading(reading));
    stage.until("the new files", |stage| {
        stage.frame().dataset().regions().len() != steps()[0].len()
    });
    assert_eq!(
        (stage.frame().dataset().regions().len(), stage.frame().series().name()),
        (2, "Люди")
    );
}

#[test]
fn a_show_file_is_an_asset_that_reloads_with_its_table() {
    let mut stage = Stage::solved();
    let show = |title: &str| {
        format!("version = 1\nmap = 'map.geojson'\ntable = 'other.csv'\n[style]\ntitle = '{title}'")
    };
    stage.shop.write("other.csv", &maps::csv(&[MAP.values(1.0)]));
    stage.shop.write("show.toml", &show("First"));
    let handle: Handle<ShowAsset> = stage.app.world().resource::<AssetServer>().load("show.toml");
    stage.insert(CartogramShow::from(handle));
    stage.until("the show", |stage| stage.shows(&MAP.values(1.0)));
    stage.shop.write("other.csv", &maps::csv(&[MAP.values(1.5)]));
    stage.until("its new table", |stage| stage.shows(&MAP.values(1.5)));
    stage.shop.write("show.toml", &show("Second"));
    stage.until("its new title", |stage| {
        stage.get::<CartogramStyle>().title.as_deref() == Some("Second")
    });
    stage.shop.write("show.toml", &show("Third").replace("title", "titel"));
    stage.until("the failure", |stage| {
        stage
            .get::<CartogramStatus>()
            .error()
            .is_some_and(|error| error.to_string().contains("titel"))
    });
    assert!(stage.shows(&MAP.values(1.5)));
}

#[test]
fn a_place_rides_the_deformation_and_points_map_both_ways() {
    let mut stage = Stage::solved();
    let ring = &stage.frame().undeformed().rings(4)[0];
    let middle =
        |axis: usize| ring.iter().map(|point| point[axis]).sum::<f64>() / ring.len() as f64;
    let place = [middle(0), middle(1)];
    let pin = stage
        .app
        .world_mut()
        .spawn((CartogramPlace::new(place[0], place[1]), ChildOf(stage.entity)))
        .id();
    let seen = [0.0, 2.0].map(|time| {
        stage.play(|playback| playback.time = time);
        stage.app.update();
        let at = stage.app.world().get::<Transform>(pin).unwrap().translation.xy();
        let shown = stage.get::<ShownFrame>();
        let back = shown.to_place(at).unwrap();
        assert_eq!(shown.region_at(at), Some(4));
        // A local point is an `f32`.
        assert!((back[0] - place[0]).hypot(back[1] - place[1]) < 1e-5 * place[0].hypot(place[1]));
        at
    });
    assert!(seen[0].distance(seen[1]) > 5.0);
}

#[test]
fn polygons_and_centres_are_in_the_entitys_own_space() {
    let stage = Stage::solved();
    let shown = stage.get::<ShownFrame>();
    let mut areas = Vec::new();
    for region in 0..6 {
        let polygons = shown.polygons(region);
        let ring: Vec<[f64; 2]> =
            polygons[0][0].iter().map(|point| point.as_dvec2().into()).collect();
        let centre = shown.center(region).unwrap();
        assert!(maps::holds(std::slice::from_ref(&ring), centre.as_dvec2().into()));
        assert_eq!(shown.region_at(centre), Some(region));
        areas.push(maps::area(&[ring]));
    }
    crate::workshop::assert_proportional(&areas, &steps()[0], 0.01);
    assert!(shown.polygons(6).is_empty() && shown.center(6).is_none());
}

#[test]
fn in_slices_nothing_is_solved_between_frames_and_the_series_still_plays() {
    let mut stage = Stage::new("table.csv", Playback::once());
    stage.app.insert_resource(CartogramSlices::new(Duration::ZERO));
    stage.until("a frame", |stage| stage.get::<ShownFrame>().frame().is_some());
    // A thread would solve all of so small a series in this time.
    std::thread::sleep(Duration::from_millis(500));
    stage.app.update();
    assert_eq!(stage.get::<CartogramStatus>().progress(), 0.0);
    stage.app.insert_resource(CartogramSlices::default());
    stage.until("the last step", |stage| stage.shows(&steps()[2]));
    stage.insert(LiveValues::new(steps()[1].clone()));
    stage.until("the live values", |stage| stage.shows(&steps()[1]));
}

#[test]
fn baked_frames_play_from_an_asset_and_those_of_another_show_do_not() {
    let mut stage = Stage::solved();
    stage.shop.write("show.toml", "version = 2\nmap = 'map.geojson'\ntable = 'table.csv'");
    stage.shop.succeed("bake show.toml --cache cache");
    let names = stage.shop.list("cache");
    let baked = names.iter().find(|name| name.ends_with(".baked")).unwrap();
    std::fs::rename(stage.shop.path("cache").join(baked), stage.shop.path("show.baked")).unwrap();
    stage.shop.write("damaged.baked", "cartogram");
    let server = stage.app.world().resource::<AssetServer>().clone();
    stage.app.insert_resource(CartogramSlices::default());

    stage.insert((
        CartogramShow::from(server.load("show.toml")),
        CartogramBaked::new(server.load("show.baked")),
    ));
    stage.until("the baked frames", |stage| stage.get::<CartogramStatus>().was_baked());
    let status = stage.get::<CartogramStatus>();
    assert_eq!((status.progress(), status.warnings()), (1.0, &[][..]));

    let is_solved_despite = |words: &'static str| {
        move |stage: &Stage| {
            let status = stage.get::<CartogramStatus>();
            !status.was_baked()
                && status.warnings().concat().contains(words)
                && stage.shows(&steps()[0])
        }
    };
    stage
        .insert(CartogramSettings::from(cartogram_core::Settings::default().with_tolerance(0.005)));
    stage.until("a solve", is_solved_despite("other data or settings"));
    stage.insert(CartogramBaked::new(server.load("damaged.baked")));
    stage.until("another solve", is_solved_despite("damaged.baked"));
}

#[derive(Asset, TypePath)]
struct Prices;

#[derive(TypePath)]
struct PricesLoader;

impl AssetLoader for PricesLoader {
    type Asset = Prices;
    type Settings = ();
    type Error = std::io::Error;

    async fn load(
        &self,
        _: &mut dyn Reader,
        (): &(),
        _: &mut LoadContext<'_>,
    ) -> std::io::Result<Prices> {
        Ok(Prices)
    }

    fn extensions(&self) -> &[&str] {
        &["csv", "xlsx"]
    }
}

#[test]
fn a_hosts_own_loader_keeps_its_files_whichever_is_added_first() {
    let shop = Workshop::new();
    shop.write("prices.xlsx", "");
    shop.write("prices.csv", "");
    shop.write("table.tsv", &shop.read("table.csv"));
    for host_is_first in [true, false] {
        let mut app = App::new();
        app.add_plugins((
            MinimalPlugins,
            AssetPlugin { file_path: shop.path("").display().to_string(), ..default() },
        ));
        let host =
            |app: &mut App| _ = app.init_asset::<Prices>().register_asset_loader(PricesLoader);
        if host_is_first {
            app.add_plugins((host, CartogramPlugin));
        } else {
            app.add_plugins((CartogramPlugin, host));
        }
        let server = app.world().resource::<AssetServer>().clone();
        let untyped = ["prices.csv", "prices.xlsx", "table.tsv"]
            .map(|path| server.load_builder().load_untyped(path));
        let table: Handle<TableAsset> = server.load("table.csv");
        let are_prices = untyped.map(|handle| {
            eventually("the file", || {
                app.update();
                let loaded = app.world().resource::<Assets<LoadedUntypedAsset>>().get(&handle)?;
                Some(loaded.handle.clone().try_typed::<Prices>().is_ok())
            })
        });
        assert_eq!(are_prices, [true, true, false]);
        eventually("our table", || {
            app.update();
            server.is_loaded(&table).then_some(())
        });
    }
}

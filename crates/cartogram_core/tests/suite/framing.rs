//! How the land fills a page: the sea, specks, insets and the camera.

use cartogram_core::internal::picture::{Box2, Emphasis, View};
use cartogram_core::{Dataset, Frame, Reading, Settings, Side, Solver, TotalArea, demo};
use glam::{DVec2, Vec2};
use serde_json::{Value, json};

use crate::maps::{self, Partition, feature, rectangle};
use crate::motion::centroid;
use crate::pictures::{Still, WORLD, for_pictures, still};
use crate::stills::has_a_crossing;

const WIDE: [f32; 2] = [1920.0, 1080.0];

fn land_in_pixels(still: &Still) -> f64 {
    (0..still.posed.fills.len()).map(|region| maps::area(&still.rings(region))).sum()
}

fn is_on_the_page(still: &Still, region: usize, size: [f32; 2]) -> bool {
    let page = Box2 { min: Vec2::ZERO, max: size.into() };
    page.contains(still.pixel(centroid(&still.posed.frame, region)))
}

#[test]
fn the_world_fills_the_frame_and_keeps_clear_of_the_text() {
    // A portrait shows the map across its width, and a ranking in the rest.
    for (size, least) in [(WIDE, 0.22), ([1280.0, 720.0], 0.22), ([1080.0, 1920.0], 0.08)] {
        let mut still = Still::new(&WORLD, size, |style| *style = demo::show().style);
        let land = land_in_pixels(&still);
        assert!(land > least * f64::from(size[0] * size[1]), "{land} pixels of {size:?}");
        let texts = still.around_the_map().texts;
        for region in 0..still.posed.fills.len() {
            let rings = still.rings(region);
            assert!(maps::area(&rings) < 2e-4 * land || is_on_the_page(&still, region, size));
            let visible =
                rings.iter().filter(|ring| maps::area(std::slice::from_ref(ring)) > 1e-4 * land);
            for point in visible.flatten().map(|&point| DVec2::from(point).as_vec2()) {
                assert!(
                    !texts.iter().any(|text| text.bounds().contains(point)),
                    "{point} of {size:?}"
                );
            }
        }
    }
}

#[test]
fn far_lands_draw_together_without_touching() {
    for seed in 0..4 {
        let mut random = fastrand::Rng::with_seed(seed);
        let island = |number: usize| {
            let [left, bottom] = [6e4 * number as f64, 2e4 * random.f64()];
            feature(
                &format!("r{number}"),
                json!([[rectangle(left, bottom, left + 1e4, bottom + 1e4)]]),
            )
        };
        let values = Partition::new(3, 1, seed).values(0.5);
        let dataset =
            maps::dataset((0..3).map(island).collect(), &maps::csv(std::slice::from_ref(&values)));
        let [plain, narrow] = [Settings::default(), for_pictures()]
            .map(|settings| Solver::still(&dataset, &settings, 0.0).unwrap());
        let width = |frame: &Frame| frame.bounds()[1][0] - frame.bounds()[0][0];
        assert!(width(&narrow) < 0.7 * width(&plain), "seed {seed}");
        assert!(maps::error(&narrow, &values) < 0.01 && !has_a_crossing(&narrow));
        assert!(narrow.distortion().topology == 0.0 && narrow.distortion().max_shape < 0.15);
    }
}

/// A mainland that has a speck far to its right, and an island that is a region of its own far above it.
fn with_far_land(speck: f64, island_value: f64) -> Frame {
    let mainland =
        json!([[rectangle(0.0, 0.0, 1e5, 6e4)], [rectangle(4e5, 0.0, 4e5 + speck, speck)]]);
    let features =
        vec![feature("r0", mainland), feature("r1", json!([[rectangle(0.0, 2e5, 4e3, 2.04e5)]]))];
    still(&maps::dataset(features, &maps::csv(&[vec![1.0, island_value]])), 0.0)
}

#[test]
fn a_far_speck_does_not_widen_the_view_and_a_far_region_does() {
    let specks = Still::new(&with_far_land(2e3, 1e-6), WIDE, |_| {});
    assert!(land_in_pixels(&specks) > 0.4 * 1920.0 * 1080.0);
    let with_a_region = Still::new(&with_far_land(2e3, 2e-3), WIDE, |_| {});
    assert!(is_on_the_page(&with_a_region, 1, WIDE));
}

/// Four provinces in a row, and a fifth at the end of a chain of islets that belong to the first.
fn with_a_chain(reach: f64) -> Vec<Value> {
    let square = |left: f64, side: f64| vec![rectangle(left, 0.0, left + side, side)];
    let mut first = vec![square(0.0, 1e5)];
    first.extend((1..4).map(|step| square(-reach * f64::from(step) / 4.0, 1e3)));
    let mut features = vec![feature("Kyushu", json!(first))];
    for (name, left) in [("Shikoku", 1e5), ("Honshu", 2e5), ("Hokkaido", 3e5)] {
        features.push(feature(name, json!([square(left, 1e5)])));
    }
    features.push(feature("Okinawa", json!([square(-reach - 1e4, 1e4)])));
    features
}

fn with_far_inset(features: Vec<Value>) -> Dataset {
    let mut reading = Reading::default();
    reading.insets = vec![("far".into(), Side::Bottom)];
    maps::read(features, "name,n\nKyushu,9\nShikoku,9\nHonshu,9\nHokkaido,9\nOkinawa,1\n", &reading)
        .unwrap()
}

#[test]
fn a_remote_region_gets_an_inset_with_a_frame_and_a_name() {
    let frame = still(&with_far_inset(with_a_chain(1.2e5)), 0.0);
    let okinawa = frame.dataset().region_named("Okinawa").unwrap();
    let middle = centroid(&frame, okinawa);
    assert!(middle[0] > 1e5 && middle[1] < 0.0);

    let still = Still::new(&frame, WIDE, |_| {});
    assert_eq!(still.labels().matches("Okinawa").count(), 1);
    let line = still.on_the_map.shapes[0].paths.concat();
    let [min, max] = [Vec2::min, Vec2::max].map(|pick| line.iter().copied().reduce(pick).unwrap());
    let is_framed = |region: usize| {
        let local = |point| still.posed.resolved.geometry.to_local(point);
        frame
            .rings(region)
            .concat()
            .into_iter()
            .all(|point| Box2 { min, max }.contains(local(point)))
    };
    assert_eq!((0..5).filter(|&region| is_framed(region)).collect::<Vec<_>>(), [okinawa]);
}

#[test]
fn an_inset_for_far_parts_says_so_if_there_are_none() {
    let said = with_far_inset(with_a_chain(2e4)).warnings().concat();
    assert!(said.contains("nothing lies far enough"), "{said}");
}

#[test]
fn the_camera_follows_a_tiny_total_and_the_legend_stays_true() {
    let dataset = Partition::new(3, 2, 0).dataset(&[vec![100.0; 6], vec![1e6; 6]]);
    let mut settings = Settings::default();
    settings.area = TotalArea::Proportional;
    let mut solver = Solver::new(&dataset, &settings).unwrap();
    let mut still = Still::new(&solver.frame(1.0).unwrap(), WIDE, |_| {});
    let largest = land_in_pixels(&still);
    still.posed.show(&solver.frame(0.0).unwrap(), Emphasis::default());
    still.view = View::whole(&still.posed, still.page.panes[0]);
    let land = land_in_pixels(&still);
    assert!((0.2..0.35).contains(&(land / largest)));

    // The square and its value are drawn last.
    let marks = still.around_the_map();
    let value: f64 = marks.texts.last().unwrap().words().parse().unwrap();
    let square = marks.shapes.last().unwrap().paths[0].iter().map(|point| point.as_dvec2().into());
    let ratio = maps::area(&[square.collect()]).abs() / land / (value / 600.0);
    assert!((ratio - 1.0).abs() < 0.03 && value.fract() == 0.0, "{value}: {ratio}");
}

#[test]
fn land_that_grows_to_one_side_stays_in_the_middle_at_one_scale() {
    let dataset = Partition::new(3, 1, 0).dataset(&[vec![20.0, 1.0, 1.0], vec![1.0, 1.0, 20.0]]);
    let mut solver = Solver::new(&dataset, &Settings::default()).unwrap();
    let [first, last] =
        [0.0, 1.0].map(|time| Still::new(&solver.frame(time).unwrap(), WIDE, |_| {}));
    let middle = |still: &Still| {
        let [min, max] = still.posed.frame.bounds().map(|corner| still.pixel(corner));
        min.midpoint(max)
    };
    assert!(middle(&first).distance(middle(&last)) < 5.0);
    assert!((first.view.scale / last.view.scale - 1.0).abs() < 0.02);
}

#[test]
fn a_zoomed_map_runs_to_the_edge_of_the_page() {
    let still = Still::new(&WORLD, WIDE, |_| {});
    let close = View::of(
        &still.posed,
        still.page.panes[0],
        &[WORLD.dataset().region_named("Nigeria").unwrap()],
    );
    let clip = close.viewport(still.page.unit).clip;
    assert!(close.scale > 2.0 * still.view.scale);
    assert!(
        close.to_page(clip.min).length() < 0.1
            && close.to_page(clip.max).distance(WIDE.into()) < 0.1
    );
}

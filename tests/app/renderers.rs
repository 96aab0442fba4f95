//! The two renderers of `record`, drafts, and stills of one date.

use serde_json::json;

use crate::maps;
use crate::pixels::{Pixel, decode, probe};
use crate::workshop::{Workshop, assert_proportional, finish};

/// The mean difference of a channel, and the share of pixels in which one differs by over a quarter of its range.
fn difference(a: &[Pixel], b: &[Pixel]) -> (f64, f64) {
    assert!(a.len() == b.len() && !a.is_empty());
    let apart = || a.iter().zip(b).map(|(a, b)| [0, 1, 2, 3].map(|at| a[at].abs_diff(b[at])));
    let sum: f64 = apart().flatten().map(f64::from).sum();
    let far = apart().filter(|channels| channels.iter().any(|apart| *apart > 64)).count();
    (sum / (3 * a.len()) as f64, far as f64 / a.len() as f64)
}

/// `docs/films.md` states this tolerance.
#[test]
fn the_renderers_agree_on_the_demo_and_each_repeats_itself() {
    let shop = Workshop::new();
    shop.write("towns.csv", "name,lon,lat\nLagos,3.4,6.5\nDelhi,77.2,28.6\n");
    for flags in [
        "--time 1950",
        "--theme dark --labels values --lines graticule --layer towns.csv --beside map",
    ] {
        let still = |renderer: &str| {
            shop.succeed(&format!(
                "record -o still.png --size 1280x720 {flags} --renderer {renderer}"
            ));
            decode(&shop.path("still.png"))
        };
        let [cpu, gpu] = ["cpu", "gpu"].map(still);
        let (mean, far) = difference(&cpu, &gpu);
        println!(
            "{flags}: a channel differs by {mean:.2} on average, and {:.3}% of pixels by much",
            100.0 * far
        );
        assert!(mean < 2.0 && far < 0.005, "{flags}: {mean}, {far}");
        assert!(cpu == still("cpu") && gpu == still("gpu"), "{flags}");
    }
}

#[test]
fn the_renderers_agree_while_borders_change() {
    let shop = Workshop::new();
    shop.write("dated.geojson", &maps::geojson(maps::three_strips()));
    shop.write("censuses.csv", maps::CENSUSES);
    let [cpu, gpu] = ["cpu", "gpu"].map(|renderer| {
        shop.succeed(&format!(
            "record dated.geojson censuses.csv -o {renderer}/ --size 640x360 --fps 4 --even-steps \
             --seconds-per-step 1 --intro 0 --hold 0 --renderer {renderer}"
        ));
        decode(&shop.path(format!("{renderer}/frame-%05d.png")))
    });
    assert_eq!(cpu.len(), 9 * 640 * 360);
    for (frame, (cpu, gpu)) in cpu.chunks(640 * 360).zip(gpu.chunks(640 * 360)).enumerate() {
        let (mean, far) = difference(cpu, gpu);
        assert!(mean < 2.0 && far < 0.005, "frame {frame}: {mean}, {far}");
    }
}

#[test]
fn a_texture_is_stretched_with_its_land_by_both_renderers() {
    let shop = Workshop::new();
    let square =
        |name, left| maps::feature(name, json!([[maps::rectangle(left, 0.0, left + 10.0, 10.0)]]));
    shop.write("pair.geojson", &maps::geojson(vec![square("West", -10.0), square("East", 0.0)]));
    shop.write("pair.csv", "name,value\nWest,3\nEast,1\n");
    let halves = "color=0xff0000:720x720,format=rgb24[west];color=0x0000ff:720x720,format=rgb24[east];[west][east]hstack";
    let mut ffmpeg = std::process::Command::new("ffmpeg");
    ffmpeg.args(["-filter_complex", halves, "-frames:v", "1"]).arg(shop.path("globe.png"));
    assert_eq!(finish(&mut ffmpeg).status, 0);
    for renderer in ["cpu", "gpu"] {
        shop.succeed(&format!(
            "record pair.geojson pair.csv -o still.png --labels none --texture globe.png --renderer {renderer}"
        ));
        let pixels = decode(&shop.path("still.png"));
        let count = |[red, blue]: [usize; 2]| {
            pixels.iter().filter(|pixel| pixel[red] > pixel[blue].saturating_add(100)).count()
                as f64
        };
        assert_proportional(&[[0, 2], [2, 0]].map(count), &[3.0, 1.0], 0.03);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn recording_needs_no_graphics_driver() {
    use crate::{pixels::fills, workshop::steps};
    let shop = Workshop::new();
    let line =
        "record map.geojson table.csv -o still.png --size 1200x900 --time 2001 --labels none";
    let outcome = finish(&mut shop.without_a_driver(line));
    assert_eq!((outcome.status, outcome.said.lines().count()), (0, 1), "{}", outcome.said);
    assert_proportional(&fills(&decode(&shop.path("still.png"))), &steps()[1], 0.02);
}

#[test]
fn a_draft_is_small_and_as_long_as_the_film() {
    let shop = Workshop::new();
    shop.succeed("record map.geojson table.csv -o draft.mp4 --size 1080x1920 --seconds-per-step 1 --intro 0 --hold 0 --draft");
    assert_eq!(probe(&shop.path("draft.mp4")), "360,640,10/1,21");
}

#[test]
fn a_still_solves_its_date_alone_as_an_svg_does() {
    let shop = Workshop::new();
    let work = |command: &str| {
        shop.succeed(&format!("{command} map.geojson table.csv --time 2001 --report report.json"));
        shop.json("report.json")["frames"][0]["mean_shape"].as_f64().unwrap()
    };
    let [of_the_png, of_the_svg] = ["record -o still.png", "solve -o still.svg"].map(work);
    // They are solved on different threads, and on Windows the last digits then differ.
    assert!((of_the_png - of_the_svg).abs() < 1e-12, "{of_the_png} and {of_the_svg}");
}

#[test]
fn a_world_film_is_at_rest_on_its_last_date() {
    let shop = Workshop::new();
    shop.succeed("record -o frames/ --from 2080 --size 640x360 --fps 5 --seconds-per-step 0.4 --intro 0 --hold 2 --labels values");
    let pixels = decode(&shop.path("frames/frame-%05d.png"));
    let frames: Vec<_> = pixels.chunks(640 * 360).rev().collect();
    // A label that was turning has up to 0.4 s to finish.
    assert!(frames[..9].iter().all(|frame| *frame == frames[0]));
    assert!(frames[11] != frames[10]);
}

#[test]
fn both_renderers_draw_every_one_of_many_points() {
    let shop = Workshop::new();
    let point =
        |at: u32| format!("{},{}\n", f64::from(at % 200) * 1.5 - 150.0, f64::from(at / 200) - 50.0);
    shop.write("points.csv", &format!("lon,lat\n{}", (0..20_000).map(point).collect::<String>()));
    let still = |flags: &str| {
        shop.succeed(&format!("record -o still.png --size 1280x720 --labels none {flags}"));
        decode(&shop.path("still.png"))
    };
    let bare = still("--renderer cpu");
    let [cpu, gpu] = ["cpu", "gpu"].map(|renderer| {
        difference(&bare, &still(&format!("--layer points.csv --renderer {renderer}"))).1
    });
    assert!(
        cpu > 0.05 && (gpu / cpu - 1.0).abs() < 0.2,
        "they cover {cpu} and {gpu} of the picture"
    );
}

//! Drives the studio's real window with keys and the pointer.

use cartogram_core::{Show, Theme};

use crate::desktop::{Desktop, WIDTH};
use crate::pixels::{Pixel, decode, fills, middle};
use crate::workshop::{COLORS, MAP, Workshop, colored, steps};

fn land(pixels: &[Pixel]) -> f64 {
    fills(pixels).iter().sum()
}

/// Whether the red box of an error is over the picture.
fn has_error(pixels: &[Pixel]) -> bool {
    pixels.iter().filter(|pixel| crate::pixels::is(pixel, 0xa82a24)).count() > 2000
}

#[test]
fn the_keys_and_the_pointer_play_scrub_zoom_and_point() {
    let shop = Workshop::new();
    let mut desktop = Desktop::play(
        &shop,
        "map.geojson table.csv --labels none --time 2000 --seconds-per-step 2 --hold 1",
    );
    desktop.wait_for("2000");
    for (key, date) in [("Right", "2001"), ("End", "2002"), ("Left", "2001"), ("Home", "2000")] {
        desktop.xdotool(&format!("key {key}"));
        desktop.wait_for(date);
    }
    let fitted = desktop.see_values(&steps()[0]);
    let ([x, y], before) = (middle(&fitted, WIDTH, COLORS[4]), fills(&fitted));
    desktop.xdotool(&format!("mousemove {x} {y}"));
    desktop.see("the outline and the numbers", |pixels| {
        fills(pixels)[4] < 0.97 * before[4] && fills(pixels)[0] > 0.9 * before[0]
    });
    desktop.xdotool("click --repeat 2 5");
    desktop.see("zooming out", |pixels| land(pixels) < 0.75 * land(&fitted));
    desktop.xdotool("mousemove 5 5 key f");
    desktop.see("fitting", |pixels| land(pixels) > 0.98 * land(&fitted));
    desktop.xdotool(
        "mousemove 300 300 sleep 0.5 mousedown 1 sleep 0.5 mousemove 690 300 sleep 0.5 mouseup 1",
    );
    desktop.see("panning", |pixels| land(pixels) < 0.75 * land(&fitted));
    desktop.click([330, 579]);
    desktop.wait_for("2001");
    desktop.xdotool("key space");
    desktop.wait_for("2002");
    desktop.wait_for("2000");
    desktop.quit();
}

#[test]
fn a_changed_setting_is_saved_exported_and_there_when_the_show_is_opened_again() {
    let shop = Workshop::new();
    let is_dark = |pixels: &[Pixel]| pixels[0][1] < 60;
    let mut desktop = Desktop::play(&shop, "map.geojson table.csv --labels none --time 2001");
    desktop.wait_for("2001");
    assert!(!is_dark(&desktop.see_values(&steps()[1])));
    // The list of "Total area", and its second line.
    desktop.click([890, 185]);
    desktop.click([890, 242]);
    desktop.click([5, 5]);
    desktop.xdotool("key d");
    desktop.see("the dark theme", is_dark);
    let name = |desktop: &mut Desktop, key: &str, name: &str| {
        let before = land(&desktop.screen());
        desktop.xdotool(&format!("key ctrl+{key}"));
        desktop.see("the dialog", |pixels| land(pixels) < 0.1 * before);
        desktop.xdotool(&format!("sleep 1 type {name}"));
        desktop.xdotool("sleep 1 key Return");
        desktop.until(name, |_| shop.path(name).exists().then_some(()));
        desktop.see("the map", |pixels| land(pixels) > 0.5 * before);
    };
    name(&mut desktop, "s", "mine.toml");
    name(&mut desktop, "e", "mine.png");
    desktop.quit();
    let still = decode(&shop.path("mine.png"));
    assert!(is_dark(&still) && !fills(&still).contains(&0.0));
    let show = Show::open(shop.path("mine.toml")).unwrap();
    assert_eq!(
        (show.style.theme, show.solver.area),
        (Theme::Dark, cartogram_core::TotalArea::Proportional)
    );
    assert!(shop.read("mine.toml").contains("table = \"table.csv\""));

    let mut desktop = Desktop::play(&shop, "mine.toml --time 2002");
    assert!(is_dark(&desktop.see_values(&steps()[2])));
}

#[test]
fn a_changed_file_reloads_and_a_broken_one_shows_an_error_over_the_last_good_map() {
    let shop = Workshop::new();
    let mut desktop = Desktop::play(&shop, "map.geojson table.csv --labels none --time 2000");
    desktop.see_values(&steps()[0]);
    shop.write("table.csv", "name,year,n\nAtlantis,2000,4\n");
    desktop.see("the error", has_error);
    desktop.see_values(&steps()[0]);
    shop.write("table.csv", &colored(&[MAP.values(0.8)]));
    desktop.see("the error to go", |pixels| !has_error(pixels));
    desktop.see_values(&MAP.values(0.8));

    shop.write("other.csv", &colored(&steps()[1..2]));
    desktop.wait_for("cartogram");
    desktop.xdotool("key ctrl+o");
    desktop.see("the dialog", |pixels| land(pixels) == 0.0);
    desktop.xdotool("sleep 1 type other.csv");
    desktop.xdotool("sleep 1 key Return");
    desktop.see_values(&steps()[1]);
}

//! Drives the studio's real window with keys and the pointer. The panels have tests of their own,
//! in `src/bin/cartogram/studio/tests`.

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
fn the_keys_and_the_pointer_play_step_zoom_and_point() {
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
    let [x, y] = middle(&fitted, WIDTH, COLORS[4]);
    let before = fills(&fitted);
    desktop.xdotool(&format!("mousemove {x} {y}"));
    desktop.see("the outline and the numbers", |pixels| {
        fills(pixels)[4] < 0.97 * before[4] && fills(pixels)[0] > 0.9 * before[0]
    });
    desktop.xdotool("click --repeat 2 5");
    desktop.see("zooming out", |pixels| land(pixels) < 0.75 * land(&fitted));
    desktop.xdotool("mousemove 5 5 key f");
    desktop.see("fitting", |pixels| land(pixels) > 0.98 * land(&fitted));
    desktop.xdotool(&format!("mousemove {x} {y}"));
    desktop.see("the outline", |pixels| fills(pixels)[4] < 0.97 * before[4]);
    desktop.xdotool(&format!("mousedown 1 mousemove 1 {y} mouseup 1"));
    desktop.see("panning", |pixels| land(pixels) < 0.75 * land(&fitted));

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

    desktop.xdotool("key d");
    desktop.see("the dark theme", is_dark);
    let write = |desktop: &mut Desktop, key: &str, name: &str| {
        let before = land(&desktop.screen());
        desktop.xdotool(&format!("key ctrl+{key}"));
        desktop.see("the dialog", |pixels| land(pixels) < 0.1 * before);
        accept_the_name(desktop, &shop, name);
        desktop.see("the map", |pixels| land(pixels) > 0.5 * before);
    };
    write(&mut desktop, "s", "show.toml");
    write(&mut desktop, "e", "cartogram.png");
    desktop.quit();
    let still = decode(&shop.path("cartogram.png"));
    assert!(is_dark(&still) && !fills(&still).contains(&0.0));
    let show = Show::open(shop.path("show.toml")).unwrap();
    assert_eq!(show.style.theme, Theme::Dark);
    assert!(shop.read("show.toml").contains("table = \"table.csv\""));

    let mut desktop = Desktop::play(&shop, "show.toml --time 2002");
    assert!(is_dark(&desktop.see_values(&steps()[2])));
}

/// Presses Enter until a file or a folder is there. A dialog ignores the key until its field has the focus.
fn accept_the_name(desktop: &mut Desktop, shop: &Workshop, name: &str) {
    desktop.until(name, |desktop| {
        desktop.xdotool("key Return");
        shop.path(name).exists().then_some(())
    });
}

/// The pixels of the scene's panel, which change once a key has arrived there.
fn panel(pixels: &[Pixel]) -> Vec<Pixel> {
    pixels.chunks(WIDTH).take(300).flat_map(|row| row[WIDTH - 300..].to_vec()).collect()
}

#[test]
fn a_story_of_three_scenes_becomes_an_exhibit_that_runs_from_another_folder() {
    let shop = Workshop::new();
    let line = "map.geojson table.csv --labels none --time 2000 --intro 0.5 --seconds-per-step 0.5";
    let mut desktop = Desktop::play(&shop, line);
    let captions = ["Once", "Then", "Now"];
    for (step, caption) in captions.into_iter().enumerate() {
        desktop.wait_for(&(2000 + step).to_string());
        let before = panel(&desktop.see_values(&steps()[step]));
        desktop.xdotool("key a");
        desktop.see("the scene's panel", |pixels| panel(pixels) != before);
        desktop.xdotool(&format!("type {caption}"));
        desktop.xdotool("key Return");
        // The key moves the caret instead until the field has let go of the keyboard.
        let next = (2000 + step + 1).min(2002).to_string();
        desktop.until("the next date", |desktop| {
            let has_arrived = desktop.title().contains(&next);
            if !has_arrived {
                desktop.xdotool(if step == 0 { "key Home Right" } else { "key End" });
            }
            has_arrived.then_some(())
        });
    }
    let map = land(&desktop.screen());
    desktop.xdotool("key ctrl+shift+e");
    desktop.see("the exhibit's window", |pixels| land(pixels) < 0.1 * map);
    accept_the_name(&mut desktop, &shop, "exhibit");
    desktop.see("the map", |pixels| land(pixels) > 0.5 * map);

    // The story is not saved, so it asks.
    desktop.xdotool("key ctrl+q");
    desktop.see("the question", |pixels| land(pixels) < 0.1 * map);
    crate::workshop::eventually("the show file", || {
        desktop.xdotool("key Return sleep 0.2");
        shop.path("show.toml").exists().then_some(())
    });
    assert!(desktop.status().success());
    assert_eq!(Show::open(shop.path("show.toml")).unwrap().story.len(), 3);

    let elsewhere = Workshop::new();
    std::fs::rename(shop.path("exhibit"), elsewhere.path("the hall")).unwrap();
    drop(shop);
    let story = Show::open(elsewhere.path("the hall/show.toml")).unwrap().story;
    let told: Vec<_> =
        story.iter().map(|scene| (scene.date.as_deref().unwrap(), &*scene.caption)).collect();
    assert_eq!(told, ["2000", "2001", "2002"].into_iter().zip(captions).collect::<Vec<_>>());
    let baked = elsewhere.list("the hall/baked");
    let mut desktop = Desktop::run(
        &elsewhere,
        &mut std::process::Command::new(elsewhere.path("the hall/start.sh")),
    );
    for values in steps() {
        desktop.see_values(&values);
    }
    desktop.wait_for("cartogram");
    desktop.quit();
    let is_baked = |name: &String| name.ends_with(".baked");
    assert_eq!(
        elsewhere.list("the hall/baked").into_iter().filter(is_baked).collect::<Vec<_>>(),
        baked
    );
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
}

#[test]
fn the_window_opens_on_wayland_with_no_x11() {
    let shop = Workshop::new();
    // Weston shows its desktop in a window of X11, where the test can see it and press its keys.
    let mut weston = std::process::Command::new("weston");
    weston
        .args("--backend=x11-backend.so --use-pixman --shell=kiosk-shell.so --no-config".split(' '))
        .args(["--socket=desk", "--width=1000", "--height=600"])
        .env("XDG_RUNTIME_DIR", shop.path(""));
    let mut desktop = Desktop::run(&shop, &mut weston);
    desktop.until("the compositor", |_| shop.path("desk").exists().then_some(()));
    let on_wayland = |display: &str| {
        let mut play = shop.command("play map.geojson table.csv --labels none --time 2000");
        play.env("XDG_RUNTIME_DIR", shop.path("")).env("WAYLAND_DISPLAY", display);
        play
    };
    let mut player = on_wayland("desk").stderr(std::process::Stdio::null()).spawn().unwrap();
    desktop.see_values(&steps()[0]);
    // Keys go to the window under the pointer. If Weston is given the focus, it may drop them all.
    desktop.xdotool("key End");
    desktop.see_values(&steps()[2]);
    desktop.xdotool("key ctrl+q");
    assert!(crate::workshop::eventually("it to quit", || player.try_wait().unwrap()).success());
    shop.refuse(&mut on_wayland("gone"), 2, &["there is no display", "Wayland"]);
}

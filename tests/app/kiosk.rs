//! `cartogram kiosk` on a real display, with files that change under it.

use cartogram_core::Show;

use crate::desktop::Desktop;
use crate::pixels::{colorful, fills, is};
use crate::workshop::{MAP, Workshop, assert_proportional, colored, finish};

const LINE: &str =
    "kiosk map.geojson table.csv --cache kept --heartbeat alive --intro 0 --labels none";

fn start(shop: &Workshop) -> Desktop<'_> {
    Desktop::run(shop, &mut shop.command(LINE))
}

fn logs(desktop: &mut Desktop, shop: &Workshop, words: &str) {
    desktop.until(words, |_| shop.read("log").contains(words).then_some(()));
}

#[test]
fn new_data_is_taken_up_and_broken_data_is_not_even_after_a_power_cut() {
    let shop = Workshop::new();
    let [first, second] = [0.3, 0.8].map(|spread| MAP.values(spread));
    shop.write("table.csv", &colored(&[first.clone(), first.clone()]));
    let mut desktop = start(&shop);
    desktop.see_values(&first);
    desktop.wait_for("cartogram");
    assert!(desktop.xdotool("search --name ^cartogram getwindowgeometry").contains("1000x600"));
    desktop.xdotool("key Escape q F4 Return Tab");
    let beat =
        desktop.until("a heartbeat", |_| Some(shop.read("alive")).filter(|beat| !beat.is_empty()));
    desktop.until("another", |_| (shop.read("alive") != beat).then_some(()));

    let whole = colored(&[second.clone(), second.clone()]);
    shop.write("table.csv", &whole);
    desktop.see_values(&second);
    shop.write("table.csv", &whole[..whole.len() / 3]);
    logs(&mut desktop, &shop, "half written");
    shop.write("table.csv", "name,n\nAtlantis,4\n");
    logs(&mut desktop, &shop, "no keys match");
    shop.write("map.geojson", "{\"type\": \"FeatureColl");
    logs(&mut desktop, &shop, "map.geojson, line 1");
    desktop.see_values(&second);

    // Dropping it kills it.
    drop(desktop);
    let mut desktop = start(&shop);
    desktop.see_values(&second);
    logs(&mut desktop, &shop, "The last good data plays on");
    desktop.wait_for("cartogram");
    desktop.quit();
}

#[test]
fn with_nothing_good_to_play_it_says_why_and_waits_calmly_until_it_is_told_to_stop() {
    let shop = Workshop::new();
    let good = shop.read("table.csv");
    shop.write("table.csv", "name,n\nAtlantis,4\n");
    let mut desktop = start(&shop);
    logs(&mut desktop, &shop, "no keys match");
    logs(&mut desktop, &shop, "no show can be played");
    desktop.see("the calm screen", |pixels| is(&pixels[0], 0xfbfaf7) && colorful(pixels) > 200);
    shop.write("table.csv", &good);
    desktop.see("the map", |pixels| !fills(pixels).contains(&0.0));
    assert_eq!(desktop.terminate().code(), Some(0));
    assert_eq!(shop.read("log").matches("no show can be played").count(), 1);
}

/// Each show keeps its own files, although they have the same names.
#[test]
fn an_exhibit_holds_all_that_its_shows_need() {
    let shop = Workshop::new();
    for (folder, spread) in [("one", 0.3), ("two", 0.8)] {
        std::fs::create_dir(shop.path(folder)).unwrap();
        let table = colored(&[MAP.values(spread)]).replace("Color", "Color,photo");
        let table = table.lines().map(|row| match row.starts_with('r') {
            true => format!("{row},../pictures/a.png\n"),
            false => format!("{row}\n"),
        });
        shop.write(&format!("{folder}/table.csv"), &table.collect::<String>());
        let show = "# Mine\nversion = 3\nmap = '../map.geojson'\ntable = 'table.csv'\n\
                    style = { title = '人口', card_picture = 'photo' }";
        shop.write(&format!("{folder}/show.toml"), show);
    }
    let line = "exhibit one/show.toml two/show.toml -o out/ --idle 20 --bind 1=language";
    shop.refuse(&mut shop.command(line), 2, &["a.png"]);
    std::fs::create_dir(shop.path("pictures")).unwrap();
    shop.succeed("record map.geojson table.csv -o pictures/a.png --size 64x64");
    shop.succeed(line);
    shop.refuse(&mut shop.command(line), 2, &["something is there already"]);

    std::fs::rename(shop.path("out"), shop.path("moved")).unwrap();
    for folder in ["one", "two", "pictures"] {
        std::fs::remove_dir_all(shop.path(folder)).unwrap();
    }
    assert_eq!(shop.succeed("bake moved").said.matches("was baked already").count(), 2);
    assert!(
        shop.path("moved/pictures/a.png").exists()
            && shop.read("moved/kiosk.toml").contains("1=language")
    );
    for (name, spread) in [("show", 0.3), ("show-2", 0.8)] {
        assert!(shop.read(&format!("moved/{name}.toml")).starts_with("# Mine"));
        let show = Show::open(shop.path(format!("moved/{name}.toml"))).unwrap();
        assert!(show.style.fallback_fonts[0].path().starts_with(shop.path("moved/fonts")));
        assert_proportional(
            &show.dataset().unwrap().series().values_at(0.0),
            &MAP.values(spread),
            1e-9,
        );
    }
}

#[test]
fn the_launcher_starts_a_kiosk_again_after_a_crash_but_not_after_a_wrong_setting() {
    use std::os::unix::fs::PermissionsExt;
    let shop = Workshop::new();
    shop.succeed("exhibit map.geojson table.csv -o out");
    let crashes_once = "#!/bin/sh\n[ $1 = kiosk ] || exit 0\necho $* >>runs\n[ -e crashed ] && exit 2\n: >crashed\nkill -KILL $$";
    shop.write("out/cartogram", crashes_once);
    std::fs::set_permissions(shop.path("out/cartogram"), std::fs::Permissions::from_mode(0o644))
        .unwrap();
    let launcher = || {
        let mut command = std::process::Command::new("sh");
        command.arg(shop.path("out/start.sh")).env("XDG_CONFIG_HOME", shop.path("config"));
        command
    };
    assert_eq!(finish(launcher().arg("--windowed")).status, 2);
    assert_eq!(shop.read("out/runs"), "kiosk . --windowed\n".repeat(2));
    assert_eq!(finish(launcher().arg("--at-login")).status, 0);
    let start = format!("Exec=sh \"{}\"", shop.path("out/start.sh").display());
    assert!(shop.read("config/autostart/cartogram.desktop").contains(&start));
}

#[test]
fn baking_twice_solves_once() {
    let shop = Workshop::new();
    let line = "bake map.geojson table.csv --cache kept";
    assert!(shop.succeed(line).said.contains("is baked"));
    assert!(shop.succeed(line).said.contains("was baked already"));
    assert!(shop.succeed(&format!("{line} --area proportional")).said.contains("is baked"));
    assert_eq!(shop.list("kept").len(), 2);
}

//! `cartogram kiosk` on a real display, with files that change under it.

use crate::desktop::Desktop;
use crate::workshop::{MAP, Workshop, colored};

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
fn with_nothing_good_to_play_it_says_why_and_exits() {
    let shop = Workshop::new();
    shop.write("table.csv", "name,n\nAtlantis,4\n");
    assert_eq!(start(&shop).status().code(), Some(2));
    assert!(shop.read("log").contains("no keys match"));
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

//! What labels say, and which regions get one.

use cartogram_core::internal::picture::{Emphasis, Marks};
use cartogram_core::{Frame, LabelEdit, Show, Source, Style, demo};
use serde_json::json;

use crate::maps::{self, Partition, feature, rectangle};
use crate::pictures::{Still, WORLD, assert_apart, resolved, still};
use crate::reading::assert_refused;

const SMALL: [f32; 2] = [1280.0, 720.0];

fn leaders(marks: &Marks) -> usize {
    marks.shapes.iter().filter(|shape| shape.stroke.is_some()).map(|shape| shape.paths.len()).sum()
}

/// Regions in a row with these names, each a third of the one before.
fn named(names: &[&str]) -> Frame {
    let mut features = Partition::new(names.len(), 1, 0).features();
    let mut table = "name,n\n".to_owned();
    for ((feature, name), power) in features.iter_mut().zip(names).zip(0..) {
        feature["properties"]["name"] = json!(name);
        table += &format!("{name},{}\n", 3f64.powi(-power));
    }
    still(&maps::dataset(features, &table), 0.0)
}

#[test]
fn the_thirty_largest_countries_are_named_in_words() {
    let series = WORLD.series();
    for (size, own) in [
        (SMALL, demo::show().style),
        (SMALL, Style::default()),
        ([1920.0, 1080.0], Style::default()),
    ] {
        let still = Still::new(&WORLD, size, |style| *style = own);
        let labels = still.labels();
        for region in 0..WORLD.dataset().regions().len() {
            let name = still.posed.resolved.name(region);
            let is_large = series.rank(WORLD.time(), region).is_some_and(|rank| rank <= 30);
            assert!(!is_large || labels.contains(&format!(" {name} ")), "{name} at {size:?}");
        }
        assert!(labels.contains(" Chile "), "{size:?}");
        let is_cryptic = |word: &&str| {
            word.ends_with('.')
                || (word.starts_with(char::is_alphabetic)
                    && *word != "DR"
                    && !word.contains(char::is_lowercase))
        };
        assert_eq!(labels.split(' ').find(is_cryptic), None);
        assert_apart(&still.on_the_map);
    }
}

#[test]
fn a_name_without_a_leader_lies_on_its_own_region() {
    let still = Still::new(&WORLD, SMALL, |_| {});
    let ends: Vec<_> =
        still.on_the_map.shapes.iter().flat_map(|shape| shape.paths.concat()).collect();
    let mut checked = 0;
    for text in &still.on_the_map.texts {
        let Ok(region) = WORLD.dataset().region_named(text.words()) else { continue };
        let bounds = text.bounds();
        let has_a_leader = ends
            .iter()
            .any(|end| end.distance(end.clamp(bounds.min, bounds.max)) < bounds.size().y);
        let is_named_so = still.posed.resolved.name(region) == text.words();
        if is_named_so && !has_a_leader {
            assert_eq!(
                still.posed.region_at(text.bounds().centre()),
                Some(region),
                "{}",
                text.words()
            );
            checked += 1;
        }
    }
    assert!(checked > 25);
}

#[test]
fn a_highlighted_speck_is_named_beside_its_place() {
    let mut still = Still::new(&WORLD, SMALL, |_| {});
    assert!(!still.labels().contains("Luxembourg"));
    let mut emphasis = Emphasis::default();
    emphasis.highlight.to = vec![WORLD.dataset().region_named("Luxembourg").unwrap()];
    emphasis.highlight.along = 1.0;
    still.posed.show(&WORLD, emphasis);
    still.on_the_map = still.posed.marks(still.view.viewport(still.page.unit), f32::INFINITY).0;
    assert!(still.labels().contains(" Luxembourg "));
}

#[test]
fn a_long_region_and_a_ring_are_named() {
    let hole = rectangle(2e2, 2e2, 9.8e3, 9.8e3);
    let features = vec![
        feature("Brandenburg", json!([[rectangle(0.0, 0.0, 1e4, 1e4), hole]])),
        feature("Berlin", json!([[hole]])),
        feature("Chile", json!([[rectangle(-2e2, 0.0, 0.0, 1e4)]])),
    ];
    let frame =
        still(&maps::dataset(features, "name,n\nBrandenburg,7.84\nBerlin,92.16\nChile,2\n"), 0.0);
    let still = Still::new(&frame, SMALL, |_| {});
    assert!(["Brandenburg", "Berlin", "Chile"].iter().all(|name| still.labels().contains(name)));
    assert_eq!(leaders(&still.on_the_map), 2);
}

#[test]
fn a_code_is_never_a_label_unless_it_is_asked_for() {
    let labels = |names: &[&str]| Still::new(&named(names), SMALL, |_| {}).labels();
    assert_eq!(labels(&["UKI3", "UKI4", "DE21"]), " ");
    assert_eq!(labels(&["ZAF", "TZA", "BGD"]), " South Africa Tanzania Bangladesh ");
    assert_eq!(labels(&["MS", "MO", "DC"]), " MS MO DC ");
    assert_eq!(labels(&["Burgenland (AT)", "Wien"]), " Burgenland Wien ");
    let wards = ["Aoba Ward", "Izumi Ward", "Naka Ward", "Nishi Ward", "Sakae Ward"];
    assert!(labels(&wards).starts_with(" Aoba Izumi Naka "));

    let codes = named(&["UKI3", "UKI4"]);
    assert!(
        resolved(&codes, |_| {}).unwrap().diagnostics[0].to_string().contains("codes and no names")
    );
    assert_eq!(
        Still::new(&codes, SMALL, |style| style.names = Some("name".into())).labels(),
        " UKI3 UKI4 "
    );
}

#[test]
fn a_small_state_has_its_postal_code() {
    let table = "state,n\nTexas,900\nCalifornia,900\nLouisiana,300\nMississippi,1\nMissouri,1\n";
    let mut show = Show::new(
        Some(Source::new("bundled:us-states")),
        Some(Source::from_bytes("t.csv", table.as_bytes())),
    );
    show.reading.only = vec!["Texas".into(), "Louisiana".into(), "Mississippi".into()];
    let labels = Still::new(&still(&show.dataset().unwrap(), 0.0), SMALL, |_| {}).labels();
    assert!(labels.contains(" MS ") || labels.contains(" Mississippi "), "{labels}");
    assert!(!labels.contains('.'));
}

#[test]
fn a_show_renames_moves_and_hides_a_label() {
    let frame = named(&["Ash", "Birch", "Cedar"]);
    let text = "version = 2\n[style.label]\nAsh = { text = \"Oak\" }\nBirch = { hide = true }\nCedar = { offset = [0, 300] }";
    let edits = Show::from_toml("show.toml", text).unwrap().style.label;
    let before = Still::new(&frame, [1920.0, 1080.0], |_| {});
    let after = Still::new(&frame, [1920.0, 1080.0], |style| style.label = edits);
    let place = |still: &Still| {
        let cedar = still.on_the_map.texts.iter().find(|text| text.words() == "Cedar");
        still.view.to_page(cedar.unwrap().bounds().centre())
    };
    assert_eq!(after.labels(), " Oak Cedar ");
    assert!((place(&after) - place(&before)).distance([0.0, 300.0].into()) < 5.0);
    assert_eq!(leaders(&after.on_the_map), 1);
    let misspelt = |style: &mut Style| _ = style.label.insert("Cedr".into(), LabelEdit::default());
    assert_refused(resolved(&frame, misspelt), &["Did you mean \"Cedar\""]);
}

#[test]
fn bundled_countries_are_named_in_the_language() {
    for (language, names) in
        [("de", ["Indien", "Ägypten"]), ("fr", ["Chine", "Brésil"]), ("ru", ["Индия", "Китай"])]
    {
        let labels = Still::new(&WORLD, SMALL, |style| style.language = language.into()).labels();
        assert!(names.iter().all(|name| labels.contains(name)), "{labels}");
    }
}

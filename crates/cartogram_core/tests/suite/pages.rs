//! What stands around the map: the ranking, estimates, the legend and the key. And the fills that they explain.

use cartogram_core::internal::picture::{Emphasis, Marks, ThemeColors};
use cartogram_core::{Coloring, Rgba, Solver, Style, Theme};
use serde_json::json;

use crate::maps::{self, Partition};
use crate::pictures::{Still, WORLD, assert_apart, drawn, resolved, still, three};
use crate::seams::{under_a_giant, with_seams};

const WIDE: [f32; 2] = [1920.0, 1080.0];
const TALL: [f32; 2] = [1080.0, 1920.0];

fn height_of(marks: &Marks, words: &str) -> Option<f32> {
    marks.texts.iter().find(|text| text.words() == words).map(|text| text.bounds().centre().y)
}

#[test]
fn a_ranking_lists_the_largest_and_fills_a_portrait_unasked() {
    let listed = |size: [f32; 2], rows: Option<u32>| {
        let marks = Still::new(&WORLD, size, |style| style.ranking = rows).around_the_map();
        assert_apart(&marks);
        ["China", "India", "United States", "Indonesia", "Egypt"]
            .map(|name| height_of(&marks, name))
    };
    let [china, india, states, indonesia, _] = listed(WIDE, Some(3));
    assert!(china > india && india > states && states.is_some() && indonesia.is_none());
    assert!(listed(TALL, None).iter().all(Option::is_some));
    assert!(listed(TALL, Some(0)).iter().chain(&listed(WIDE, None)).all(Option::is_none));
}

#[test]
fn bars_change_places_smoothly() {
    let mut features = Partition::new(2, 1, 0).features();
    features[0]["properties"]["name"] = json!("Ash");
    features[1]["properties"]["name"] = json!("Birch");
    let dataset = maps::dataset(features, "name,2000,2001\nAsh,3,2\nBirch,2,3\n");
    let mut solver = Solver::new(&dataset, &Default::default()).unwrap();
    let mut still = Still::new(&solver.frame(0.0).unwrap(), WIDE, |style| style.ranking = Some(2));
    let [top, bottom] =
        ["Ash", "Birch"].map(|name| height_of(&still.around_the_map(), name).unwrap());
    still.posed.show(&solver.frame(1.0).unwrap(), Emphasis::default());
    let mut before = top;
    for _ in 0..30 {
        still.posed.marks(still.view.viewport(still.page.unit), 1.0 / 30.0);
        let now = height_of(&still.around_the_map(), "Ash").unwrap();
        assert!((0.0..0.3 * (top - bottom)).contains(&(before - now)));
        before = now;
    }
    assert!((before - bottom).abs() < 1.0);
}

#[test]
fn a_number_between_two_dates_is_marked_as_an_estimate() {
    let said =
        |time: f64| drawn(&three("name,2000,2010\nr0,10,21\nr1,10,10\nr2,10,10\n", time), |_| {}).1;
    assert!(said(0.5).contains("Total: ≈ 36|Estimated between dates"), "{}", said(0.5));
    assert!(said(1.0).contains("Total: 41") && !said(1.0).contains("Estimated"));
}

#[test]
fn a_legend_for_whole_things_has_no_fractions() {
    let legend =
        |table: &str| drawn(&three(table, 0.0), |_| {}).1.rsplit('|').next().unwrap().to_owned();
    assert!(legend("name,seats\nr0,200\nr1,100\nr2,400\n").parse::<u32>().is_ok());
    // One seat would not fit, so there is no square.
    assert_eq!(legend("name,seats\nr0,2\nr1,1\nr2,4\n"), "Total: 7");
    assert!(legend("name,tonnes\nr0,2.5\nr1,1\nr2,4\n").starts_with("0."));
}

#[test]
fn a_key_lists_only_what_is_on_the_map() {
    let table = "name,year,n,kind\nr0,2000,1,Farms\nr1,2000,1,Farms\nr2,2000,,Farms\nr0,2001,1,Farms\nr1,2001,1,Mills\nr2,2001,1,Mills\n";
    let [first, last] = [0.0, 1.0].map(|time| {
        drawn(&three(table, time), |style| style.color = Coloring::Column("kind".into())).1
    });
    assert!(first.contains("Farms") && first.contains("No data") && !first.contains("Mills"));
    assert!(last.contains("Farms") && last.contains("Mills") && !last.contains("No data"));
}

#[test]
fn the_pages_own_words_and_the_grouping_follow_the_language() {
    let frame = three("name,2000,2001\nr0,12345678,1\nr1,,1\nr2,1,1\n", 0.5);
    let english = drawn(&frame, |_| {}).1;
    for language in ["de", "es", "fr", "pl", "pt", "ru", "tr"] {
        let said = drawn(&frame, |style| style.language = language.into()).1;
        for words in ["Each region", "Estimated", "No data"] {
            assert!(english.contains(words) && !said.contains(words), "{said}");
        }
    }
    for (language, written) in
        [("en", "12,345,678"), ("en-IN", "1,23,45,678"), ("de", "12.345.678")]
    {
        let style = resolved(&frame, |style| style.language = language.into()).unwrap();
        assert_eq!(style.language.exact(12_345_678.0), written);
    }
}

#[test]
fn no_fill_is_blue_and_a_pale_fill_has_darker_borders() {
    for theme in [Theme::Light, Theme::Dark] {
        let mut style = Style::default();
        style.theme = theme;
        for [red, green, blue, _] in ThemeColors::of(&style).palette.into_iter().map(Rgba::bytes) {
            assert!(blue <= green || green <= red, "{red} {green} {blue}");
        }
    }
    let svg = |palette: &str| {
        let frame = three("name,n\nr0,1\nr1,2\nr2,3\n", 0.0);
        let mut style = Style::default();
        style.palette = vec![palette.parse().unwrap()];
        let mut text = Vec::new();
        cartogram_core::Svg::new(&frame, &style, [800, 450])
            .unwrap()
            .write(&frame, &mut text)
            .unwrap();
        String::from_utf8(text)
            .unwrap()
            .split_once(r#"id="borders""#)
            .unwrap()
            .1
            .split("</g>")
            .next()
            .unwrap()
            .to_owned()
    };
    assert!(svg("#c04040").contains("#fbfaf7") && !svg("#fdf8f0").contains("#fbfaf7"));
}

#[test]
fn a_region_has_one_colour_whatever_the_date_the_mesh_and_the_seams() {
    let (dataset, _) = under_a_giant(0, &[0.02, 0.3]);
    let frames = [
        still(&dataset, 0.0),
        Solver::still(&dataset, &Default::default(), 1.0).unwrap(),
        Solver::still(&dataset, &with_seams(), 0.0).unwrap(),
    ];
    let [first, others @ ..] = frames.map(|frame| drawn(&frame, |_| {}).0);
    assert!(others.iter().all(|fills| *fills == first));
}

#[test]
fn a_crowded_map_is_coloured_by_its_larger_units_and_names_its_largest() {
    let map = Partition { detail: 1, ..Partition::new(24, 12, 0) };
    let state = |region: usize| region % 24 / 6;
    let mut features = map.features();
    for (region, feature) in features.iter_mut().enumerate() {
        feature["properties"]["state"] = json!(format!("S{}", state(region)));
        feature["properties"]["soil"] = json!(format!("T{}", region % 5));
    }
    let values = map.values(0.5);
    let largest = (0..values.len()).max_by(|&a, &b| values[a].total_cmp(&values[b])).unwrap();
    let still = Still::new(
        &still(&maps::dataset(features, &maps::csv(&[values])), 0.0),
        [640.0, 360.0],
        |_| {},
    );
    let fills = &still.posed.fills;
    assert!(
        (0..fills.len())
            .all(|a| (0..a).all(|b| (fills[a].color == fills[b].color) == (state(a) == state(b))))
    );
    assert!(still.labels().contains(&format!(" r{largest} ")));
}

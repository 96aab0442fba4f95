//! Show files and stories.

use cartogram_core::internal::story::Storyboard;
use cartogram_core::{Sea, Seams, Show, Source, Theme, TotalArea, Within, demo};

use crate::maps::{self, Partition};
use crate::reading::assert_refused;

pub const TABLE: &str = "name,year,men,women\nr0,2000,1,4\nr1,2000,2,3\nr2,2000,3,1\nr0,2001,3,4\nr1,2001,2,1\nr2,2001,1,2\nr0,2002,5,4\nr1,2002,1,1\nr2,2002,1,2\n";

pub const STORED: [&str; 3] = [
    include_str!("../stored/version-1.toml"),
    include_str!("../stored/version-2.toml"),
    include_str!("../stored/version-3.toml"),
];

/// A show of three regions, with these lines in its file.
pub fn small(rest: &str) -> Show {
    let mut show = Show::from_toml("show.toml", &format!("version = 1\n{rest}")).unwrap();
    show.map = Some(Source::from_bytes(
        "map.geojson",
        maps::geojson(Partition::new(3, 1, 0).features()).into_bytes(),
    ));
    show.table = Some(Source::from_bytes("table.csv", TABLE.as_bytes()));
    show.reading.value = Some("men".into());
    show
}

pub fn storyboard(show: &Show) -> cartogram_core::Result<Storyboard> {
    Storyboard::new(show, &show.dataset()?)
}

/// Each file has every key that its version added. They must open in every later release.
#[test]
fn a_show_of_any_version_opens_whole() {
    fn assert_holds(new: &toml::Value, old: &toml::Value) {
        match old.as_table() {
            Some(table) => table.iter().for_each(|(key, value)| assert_holds(&new[key], value)),
            None => assert_eq!(new, old),
        }
    }
    for text in STORED {
        let saved = Show::from_toml("old", text).unwrap().to_toml().unwrap();
        let mut stored = text.parse::<toml::Table>().unwrap();
        stored.remove("version");
        assert_holds(&saved.parse::<toml::Table>().unwrap().into(), &stored.into());
    }
}

#[test]
fn a_kiosks_settings_of_any_version_open_whole() {
    use cartogram_core::internal::files::KioskSettings;
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored");
    assert_eq!(KioskSettings::file_at(&folder.join("version-1.toml")), None);
    let file = KioskSettings::file_at(&folder.join("kiosk-version-1.toml")).unwrap();
    let read = KioskSettings::open(&file).unwrap();
    assert_eq!(read.shows, ["first.toml", "second.toml"].map(|name| folder.join(name)));
    assert_eq!((read.monitor.unwrap().get(), read.touch, read.large_text), (2, false, true));
    assert_eq!((read.idle, read.bind), (Some(20.0), vec!["Enter=restart".to_owned()]));
    assert_eq!(
        [read.heartbeat, read.cache],
        ["alive", "baked"].map(|name| Some(folder.join(name)))
    );
}

#[test]
fn a_show_of_version_1_keeps_its_contiguous_map_when_it_is_saved_again() {
    let saved = Show::from_toml("old", "version = 1").unwrap().to_toml().unwrap();
    let old = Show::from_toml("saved", &saved).unwrap().solver;
    assert_eq!(
        (old.seams, old.within, old.sea),
        (Some(Seams::None), Some(Within::Even), Some(Sea::Plain))
    );
    let new = Show::from_toml("new", "version = 2").unwrap().solver;
    assert_eq!((new.seams, new.within, new.sea), (None, None, None));
}

#[test]
fn a_saved_show_finds_its_files_after_its_folder_has_moved() {
    let root = tempfile::tempdir().unwrap();
    let path = |name: &str| root.path().join(name);
    for folder in ["a/data", "a/shows"].iter() {
        std::fs::create_dir_all(path(folder)).unwrap();
    }
    std::fs::write(path("a/data/t.csv"), "state,n\nOhio,1\nTexas,2\n").unwrap();
    let mut show =
        Show::new(Some(Source::new("bundled:us-states")), Some(Source::new(path("a/data/t.csv"))));
    show.style.theme = Theme::Dark;
    show.solver.area = TotalArea::Range(0.1, 0.4);
    show.save(path("a/shows/s.toml")).unwrap();
    assert_refused(show.save(path("a/data/t.csv")), &["one of the inputs"]);
    std::fs::rename(path("a"), path("b")).unwrap();
    let opened = Show::open(path("b/shows/s.toml")).unwrap();
    assert_eq!(
        (&opened.style, &opened.solver, opened.dataset().unwrap().series().total(0.0)),
        (&show.style, &show.solver, 3.0)
    );
}

#[test]
fn a_mistake_in_a_show_is_named_with_its_line() {
    for (text, words) in [
        (
            "version = 1\n[style]\ntitel = \"a\"",
            &["line 3", "\"titel\"", "Did you mean \"title\"?"][..],
        ),
        ("version = 1\n[style]\ntheme = \"drak\"", &["line 3", "Did you mean \"dark\"?"]),
        ("version = 1\n[style]\nbackground = \"bleu\"", &["line 3", "not a colour"]),
        ("version = 1\n[timing]\nintro = -1.0", &["intro cannot be -1"]),
        ("version = 7\nnew_key = 1", &["version 7", "Update"]),
        ("map = \"a\"", &["version = 3"]),
    ] {
        assert_refused(Show::from_toml("s.toml", text), words);
    }
    assert_refused(
        storyboard(&small("[[story]]\n[[story]]\nhighlight = [\"r22\"]")),
        &["scene 2", "Did you mean \"r2\"?"],
    );
}

#[test]
fn a_story_holds_plays_switches_and_loops() {
    let show = small(
        "loop = true\n[timing]\nseconds_per_step = 1.0\nintro = 1.0\nhold = 0.0\n\
         [[story]]\ndate = \"2001\"\nhold = 2.0\ncaption = \"Look\"\nhighlight = [\"r1\"]\n[[story]]\nstatistic = \"women\"\n[[story]]\ndate = \"2002\"",
    );
    let storyboard = storyboard(&show).unwrap();
    let at = |seconds: f64| {
        let moment = storyboard.moment(seconds, &show.timing);
        (
            storyboard.dataset(moment.at.track).series().name(),
            (storyboard.time_in(0, moment.at) * 1e6).round() / 1e6,
            moment.caption.text,
            moment.highlight.to,
        )
    };
    assert_eq!(at(0.0), ("men", -1.0, String::new(), vec![]));
    assert_eq!(
        [at(1.5), at(3.5)],
        [("men", 0.5, "Look".into(), vec![1]), ("men", 1.0, "Look".into(), vec![1])]
    );
    assert_eq!([at(6.5), at(9.0)], [("women", 1.5, String::new(), vec![]), at(0.0)]);
    assert_eq!(storyboard.frames(&show.timing, 10.0).count(), 90);
}

#[test]
fn the_demos_captions_are_true() {
    let people = demo::dataset();
    let value = |dataset: &cartogram_core::Dataset, year: &str, name: &str| {
        let time = dataset.series().step_named(year).unwrap() as f64;
        dataset.region_named(name).map_or(dataset.series().total(time), |region| {
            dataset.series().value(time, region).unwrap()
        })
    };
    let children = people.statistic("Under 15").unwrap();
    let all = |year: &str| value(&people, year, "everyone");
    assert!(
        (all("1950") / 1e8).round() == 25.0
            && value(&people, "1950", "China") > all("1950") / 5.0
            && all("2025") > 3.0 * all("1950")
    );
    assert!(
        value(&people, "2025", "India") > value(&people, "2025", "China")
            && (all("2085") / 1e8).round() == 103.0
            && all("2085") > all("2090").max(all("2075"))
    );
    assert!(
        (1.7..2.0)
            .contains(&(value(&children, "2100", "Nigeria") / value(&children, "2100", "China")))
    );
}

#[test]
fn growth_that_constant_area_hides_is_pointed_out() {
    let notes = |steps: &[Vec<f64>]| {
        Show::default().notes(&Partition::new(2, 1, 0).dataset(steps)).concat()
    };
    assert!(
        notes(&[vec![10.0, 20.0], vec![17.3, 34.0]]).contains("71% while the shares hardly do")
            && notes(&[vec![10.0, 20.0], vec![40.0, 11.0]]).is_empty()
    );
}

//! Captions that wait, notes, translations, and rates.

use cartogram_core::internal::picture::{Box2, Emphasis, Page, PosedMap, View};
use cartogram_core::internal::slicing::finish;
use cartogram_core::internal::solving::{Backends, BakedSources, ShowSolver};
use cartogram_core::internal::story::{FrameRate, Storyboard};
use cartogram_core::{Show, Timing, demo};
use glam::Vec2;

use crate::reading::assert_refused;
use crate::shows::{small, storyboard};

const STORY: &str = "[timing]\nseconds_per_step = 2\nintro = 1\nhold = 0\n[[story]]\ndate = '2002'\ncaption = 'Today'";

fn of_version(version: u32, rest: &str) -> Show {
    let read = Show::from_toml("show.toml", &format!("version = {version}\n{rest}")).unwrap();
    let mut show = small("");
    show.timing = read.timing;
    show.story = read.story;
    show
}

/// The story's length, and the time in the series at which its caption is first seen.
fn length_and_first_sight(show: &Show) -> (f64, f64) {
    let storyboard = storyboard(show).unwrap();
    let mut moments =
        storyboard.frames(&show.timing, 100.0).map(|at| storyboard.moment(at, &show.timing));
    let first = moments.find(|moment| moment.caption.opacity > 0.0).unwrap();
    (storyboard.seconds(&show.timing), (first.at.time * 10.0).round() / 10.0)
}

#[test]
fn a_caption_waits_for_its_date_in_a_new_show_and_an_old_show_keeps_its_timing() {
    assert_eq!(length_and_first_sight(&of_version(3, STORY)), (7.5, 2.0));
    assert_eq!(
        length_and_first_sight(&of_version(3, &format!("{STORY}\nwait = false"))),
        (5.0, 0.0)
    );
    assert_eq!(
        length_and_first_sight(&of_version(1, &format!("{STORY}\nwait = true"))),
        (7.5, 2.0)
    );
    for version in [1, 2] {
        let old = of_version(version, STORY);
        assert_eq!(length_and_first_sight(&old), (5.0, 0.0));
        for original in [None, Some(&*format!("version = {version}\n{STORY}"))] {
            let saved = Show::from_toml("saved", &old.to_toml_like(original).unwrap()).unwrap();
            assert_eq!(saved.timing, old.timing);
        }
    }
    assert!(!Timing::default().captions_wait);
}

#[test]
fn a_baked_show_has_its_first_picture_without_a_solve() {
    let show = small("");
    let storyboard = storyboard(&show).unwrap();
    let cache = tempfile::tempdir().unwrap();
    let open = || {
        let baked = BakedSources::in_folder(cache.path());
        finish(ShowSolver::new(Backends::cpu(), &storyboard, &show.solver, baked)).unwrap()
    };
    // This leaves out the morph from the plain map, as the first release did.
    crate::baking::baked_solver(&show, storyboard.dataset(0), cache.path());
    assert!(open().timelines[0].sample(-0.5).is_none());
    open().bake_all(|_| Ok(())).unwrap();
    let solver = open();
    assert!([-1.0, -0.5, 0.0, 2.0].iter().all(|&time| solver.timelines[0].sample(time).is_some()));
    assert!(!solver.timelines[0].seek(-1.0));
}

#[test]
fn a_note_that_points_at_nothing_is_refused() {
    let with =
        |note: &str| storyboard(&small(&format!("[[story]]\nnotes = [{{ text = 'a', {note} }}]")));
    assert!(with("region = 'r1'").is_ok());
    assert_refused(with("region = 'r9'"), &["scene 1", "r9"]);
    assert_refused(with("place = [1e9, nan]"), &["scene 1", "not on the map"]);
    assert_refused(with("region = 'r1', place = [0, 0]"), &["either a region or a place"]);
    assert_refused(Show::from_toml("s", "version = 3\n[[story]]\nzoom = 0"), &["scene 1", "zoom"]);
}

#[test]
fn a_note_leads_to_its_place_and_covers_no_label() {
    let mut show = demo::show().without_its_story();
    let notes = "[[story]]\nnotes = [{ text = 'Lagos', place = [3.4, 6.5] }, { text = 'The most', region = 'China' }]";
    show.story = Show::from_toml("notes", &format!("version = 3\n{notes}")).unwrap().story;
    let dataset = show.dataset().unwrap();
    let storyboard = Storyboard::new(&show, &dataset).unwrap();
    let frame = cartogram_core::Solver::still(&dataset, &show.solver, 0.0).unwrap();
    let geometry = finish(cartogram_core::internal::picture::MapGeometry::new(&frame, &storyboard));
    let resolving = cartogram_core::internal::picture::ResolvedStyle::new(
        &show.style,
        &storyboard,
        &frame,
        geometry.into(),
        None,
    );
    let resolved = std::sync::Arc::new(finish(resolving).unwrap());
    let lagos = resolved.geometry.to_local(frame.map_point(dataset.project([3.4, 6.5])));
    for size in [Vec2::new(1920.0, 1080.0), Vec2::new(390.0, 700.0)] {
        let page = Page::new(&resolved, Box2 { min: Vec2::ZERO, max: size }, Page::unit_for(size));
        let mut posed = PosedMap::new(resolved.clone(), &frame, false);
        posed.show(&frame, Emphasis::of(&storyboard.still_of(0)));
        let viewport = View::whole(&posed, page.panes[0]).viewport(page.unit);
        let (marks, _) = posed.marks(viewport, f32::INFINITY);
        assert!(
            marks
                .shapes
                .iter()
                .flat_map(|shape| &shape.paths)
                .any(|path| path[0].distance(lagos) < 0.01)
        );
        for words in ["Lagos", "The most"] {
            let note = marks.texts.iter().find(|text| text.words() == words).unwrap().bounds();
            assert_eq!(marks.texts.iter().filter(|text| text.bounds().overlaps(note)).count(), 1);
            assert!(viewport.clip.contains(note.min) && viewport.clip.contains(note.max));
        }
    }
}

#[test]
fn a_missing_translation_is_named_and_one_follows_its_text() {
    let mut show = small(
        "[style]\ntitle = 'Men'\ntranslations.fr = { Men = 'Hommes' }\n[[story]]\ncaption = 'Look'",
    );
    let notes = show.notes(&show.dataset().unwrap()).concat();
    assert!(notes.contains(r#"no translation into "fr" of "Look""#), "{notes}");
    show.style.title = Some("All men".into());
    show.keep_translations(&["Men".into(), "Look".into()]);
    assert_eq!(show.style.in_language("fr-CA").translated("All men"), "Hommes");
    assert_eq!(show.style.translated("All men"), "All men");
}

#[test]
fn a_rate_is_whole_or_of_ntsc() {
    for (text, fraction) in [
        ("25", [25, 1]),
        ("23.976", [24000, 1001]),
        ("23.98", [24000, 1001]),
        ("30000/1001", [30000, 1001]),
        ("59.94", [60000, 1001]),
    ] {
        assert_eq!(text.parse::<FrameRate>().unwrap().fraction(), fraction);
    }
    for text in ["0", "241", "29.9", "24.975", "-30", "nan", "1/0", "fast"] {
        assert_refused(text.parse::<FrameRate>(), &["29.97"]);
    }
}

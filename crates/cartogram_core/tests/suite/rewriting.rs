//! Saving a show over a file that someone wrote by hand.

use cartogram_core::{LabelEdit, Layer, Note, Scene, Show, Source, Theme, TotalArea, demo};

use crate::shows::STORED;

const BY_HAND: &str = r#"# Our show
version = 3
table = 'a.csv'   # from the census

# How it looks
[style]
unit = "people"
title = "Old" # to be checked
label.Chile = { hide = true }

# The opening
[[story]]
caption = "One"

[[story.notes]] # a pointer
text = "Here"
region = "Peru"

# The turn
[[story]]
date = "2001"
caption = "Two"

[timing]
intro = 1 # brisk
"#;

fn read(text: &str) -> Show {
    Show::from_toml("show.toml", text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn changed(text: &str, change: impl FnOnce(&mut Show)) -> String {
    let mut show = read(text);
    change(&mut show);
    let saved = show.to_toml_like(Some(text)).unwrap();
    assert_eq!(read(&saved), show, "{saved}");
    saved
}

#[test]
fn only_what_was_changed_is_written_anew() {
    for text in [BY_HAND.to_owned(), BY_HAND.replace('\n', "\r\n")] {
        assert_eq!(changed(&text, |_| {}), text);
        let retitled = changed(&text, |show| show.style.title = Some("New".into()));
        assert_eq!(retitled, text.replace("Old", "New"));
    }
}

#[test]
fn comments_go_with_their_scenes() {
    let saved = changed(BY_HAND, |show| {
        show.story.swap(0, 1);
        show.story[0].caption = "Second".into();
        show.story.insert(1, demo::show().story[0].clone());
    });
    let order = [
        "[style]",
        "# The turn",
        "Second",
        "In 1950",
        "# The opening",
        "One",
        "# a pointer",
        "# brisk",
    ];
    assert!(order.map(|text| saved.find(text).unwrap()).is_sorted(), "{saved}");
    assert!(!changed(BY_HAND, |show| show.story.clear()).contains("story"));
}

#[test]
fn scenes_can_be_added_to_a_saved_show_of_any_version() {
    let added = "\n[[story]]\ncaption = 'Look'\n[[style.layers]]\nfile = 'a.csv'";
    assert_eq!(read(&(Show::default().to_toml().unwrap() + added)).story.len(), 1);
    let old = "version = 1\r\nstory = []\r\n[style]\r\n[[story]]\r\ncaption = 'Look'";
    assert_eq!(read(old).story.len(), 1);
    assert!(!changed("version = 1\nstory = []\n", |_| {}).contains("story"));
}

fn change_at_random(show: &mut Show, random: &mut fastrand::Rng) {
    let words = random
        .choice(["a", "it's", "\"b\"", "c\nd", "# e", "é = 1", "story = []", "x\nstory = []\ny"])
        .unwrap()
        .to_owned();
    let scene = random.usize(0..show.story.len().max(1));
    let has_scenes = !show.story.is_empty();
    match random.u8(0..14) {
        0 => show.style.title = random.bool().then_some(words),
        1 => show.style.theme = Theme::Dark,
        2 => show.solver.area = TotalArea::Proportional,
        3 => _ = show.style.label.insert(words, LabelEdit::default()),
        4 => {
            _ = show.style.translations.entry("fr".into()).or_default().insert(words.clone(), words)
        }
        5 => _ = show.style.translations.entry("it".into()).or_default(),
        6 => show.style.layers.push(Layer::new(Source::new(words))),
        7 => (show.style.label, show.style.translations, show.style.layers) = Default::default(),
        8 => show.story.insert(scene, Scene::default()),
        9 if has_scenes => _ = show.story.remove(scene),
        10 if has_scenes => show.story[scene].caption = words,
        11 if has_scenes => show.story[scene].notes.push(Note::default()),
        12 => random.shuffle(&mut show.story),
        _ => show.film.size = random.bool().then_some([640, 480]),
    }
}

#[test]
fn any_change_to_any_file_is_read_back_as_it_was_made() {
    let inline = "version = 1\nstyle = { title = 'a' }\ntiming.intro = 1\nstory = [{ caption = 'b' }, { hold = 1 }]";
    let split = "version = 2\n[[story]]\n[style.label.Peru]\nhide = true\n[[story]]\nhold = 1\n[film]\n[[story]]";
    let whole = demo::show().to_toml().unwrap();
    for seed in 0..600 {
        let mut random = fastrand::Rng::with_seed(seed);
        let files = STORED.into_iter().chain([BY_HAND, inline, split, &whole, "version = 1"]);
        let mut text = random.choice(files.collect::<Vec<_>>()).unwrap().to_owned();
        text.insert_str(0, "# Mine\n");
        for _ in 0..3 {
            text = changed(&text, |show| {
                (0..random.u8(0..6)).for_each(|_| change_at_random(show, &mut random))
            });
            assert!(text.starts_with("# Mine\n"), "seed {seed}: {text}");
        }
    }
}

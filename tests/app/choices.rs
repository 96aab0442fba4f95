//! What a kiosk offers its visitors: shows, statistics, languages, large text and cards.

use std::path::Path;

use bevy::input::ButtonState;
use bevy::input::keyboard::Key;
use bevy::input::touch::TouchPhase;
use bevy::prelude::*;
use bevy::window::WindowEvent;
use bevy_cartogram::KioskAction;
use bevy_cartogram::internal::{Control, Menu};
use bevy_cartogram::prelude::*;

use crate::exhibit::Exhibit;
use crate::hall::{Hall, SIZE};

const SHOW: &str = r#"
version = 3
map = "3.geojson"
table = "farms.csv"
timing = { seconds_per_step = 0.5, intro = 0, hold = 0 }
reading = { value = "cows" }
story = [{ caption = "Many cows", hold = 600 }, { date = "2002" }]
[style]
title = "Cattle"
unit = "head"
card_text = "about"
card_picture = "photo"
[style.translations.fr]
Cattle = "Bétail"
"Many cows" = "Beaucoup de vaches"
about = "propos"
pigs = "porcs"
"#;

/// The first show has two statistics, two languages and cards. `r5` has the most cows.
fn write_the_farms(folder: &Path) {
    let mut table = "name,year,cows,pigs,about,propos,photo\n".to_owned();
    for region in 0..6 {
        for year in 2000..2003 {
            let cows = 100 + 20 * region + year % 10;
            let pigs = 900 - 70 * region * (year % 10);
            let photo = if region == 5 { "barn.png" } else { "lost.png" };
            table += &format!(
                "r{region},{year},{cows},{pigs},Farm {region} is old,La ferme {region},{photo}\n"
            );
        }
    }
    std::fs::write(folder.join("farms.csv"), table).unwrap();
    std::fs::write(folder.join("3.toml"), SHOW).unwrap();
    image::RgbImage::new(300, 200).save(folder.join("barn.png")).unwrap();
}

fn farms(columns: &[usize]) -> Hall {
    Hall::with(columns, |folder, kiosk| {
        write_the_farms(folder);
        kiosk.idle = 3000.0;
        kiosk.keys.push((KeyCode::KeyR, KioskAction::NextRegion));
        kiosk.keys.push((KeyCode::KeyL, KioskAction::Language));
    })
}

fn page_says(words: &str) -> impl Fn(&Exhibit) -> bool {
    move |exhibit| exhibit.height_of("page", words).is_some()
}

fn choose(hall: &mut Hall, menu: Menu, entry: usize, name: &str) {
    hall.tap_on(Control::Menu(menu));
    assert!(hall.says(name), "{name}");
    hall.tap_on(Control::Entry(menu, entry));
}

fn set_idle(hall: &mut Hall, seconds: f64) {
    hall.exhibit.app.world_mut().resource_mut::<bevy_cartogram::KioskPlugin>().idle = seconds;
}

#[test]
fn a_visitor_chooses_the_language_the_text_size_and_the_statistic_until_they_leave() {
    let mut hall = farms(&[3]);
    hall.until("the caption", page_says("Many cows"));
    let usual = hall.exhibit.height_of("page", "Cattle").unwrap();
    choose(&mut hall, Menu::Languages, 1, "Français");
    hall.until("French", page_says("Beaucoup de vaches"));
    hall.tap_on(Control::Button(KioskAction::LargeText));
    hall.wait(2);
    assert!(hall.exhibit.height_of("page", "Bétail").unwrap() > 1.3 * usual);

    choose(&mut hall, Menu::Statistics, 1, "Porcs");
    hall.until("the pigs", |exhibit| {
        exhibit.showing() == Some((6, 900.0))
            && exhibit.get::<CartogramStatus>().unwrap().has_caught_up()
    });
    hall.wait(2);
    let says = |words: &str| page_says(words)(&hall.exhibit);
    assert!(says("Porcs") && !says("Bétail") && !says("vaches") && !says("head"));

    set_idle(&mut hall, 1.0);
    hall.until("the show as it was", page_says("Many cows"));
    assert_eq!(hall.exhibit.showing(), Some((6, 100.0)));
    assert_eq!(hall.exhibit.height_of("page", "Cattle"), Some(usual));
}

#[test]
fn someone_who_only_watches_keeps_their_language_and_their_place_in_the_story() {
    let mut hall = farms(&[3]);
    hall.press(KeyCode::KeyL);
    hall.until("French", page_says("Beaucoup de vaches"));
    let before = hall.playback().story_seconds().unwrap();
    set_idle(&mut hall, 0.2);
    hall.wait(30);
    assert!(
        page_says("Bétail")(&hall.exhibit) && hall.playback().story_seconds().unwrap() > before
    );
}

#[test]
fn a_visitor_chooses_a_show_by_its_title() {
    let mut hall = farms(&[3, 4, 5]);
    choose(&mut hall, Menu::Shows, 2, "Cattle");
    hall.until("another show", |exhibit| exhibit.showing().is_some_and(|(count, _)| count != 6));
    assert_eq!(hall.exhibit.showing().unwrap().0, 10);
}

fn picture_size(exhibit: &Exhibit) -> Option<Vec2> {
    let world = exhibit.app.world();
    let mut sprites = world.try_query::<(&Sprite, &Visibility)>()?;
    sprites.iter(world).find(|(_, visibility)| **visibility != Visibility::Hidden)?.0.custom_size
}

#[test]
fn cards_have_the_curators_words_and_picture_and_buttons_step_through_them() {
    let mut hall = farms(&[3]);
    hall.press(KeyCode::KeyR);
    assert!(hall.says("Farm 5 is old") && hall.says("Rank 1 / 6"));
    hall.until("the picture", |exhibit| picture_size(exhibit).is_some());
    let size = picture_size(&hall.exhibit).unwrap();
    assert!((size.x / size.y - 1.5).abs() < 1e-3 && size.y > 100.0);

    hall.tap_on(Control::Button(KioskAction::NextRegion));
    assert!(hall.says("Farm 4 is old") && picture_size(&hall.exhibit).is_none());
    for _ in 0..2 {
        hall.tap_on(Control::Button(KioskAction::PreviousRegion));
    }
    assert_eq!(**hall.exhibit.get::<Highlight>().unwrap(), [0]);
    hall.press(KeyCode::KeyL);
    hall.until("French", |exhibit| exhibit.height_of("controls", "La ferme 0").is_some());
    hall.tap_on(Control::Close);
    assert!(hall.exhibit.get::<Highlight>().unwrap().is_empty() && !hall.says("La ferme"));
}

/// Its solver gets the least of work done in each frame, as a slow one does.
#[test]
fn scrubbing_ahead_of_the_solver_shows_no_caption_and_says_that_it_is_busy() {
    let mut hall = Hall::waiting(&[3], |app, folder, kiosk| {
        write_the_farms(folder);
        kiosk.idle = 3000.0;
        app.insert_resource(bevy_cartogram::CartogramSlices::new(
            std::time::Duration::from_micros(1),
        ));
    });
    assert!(hall.says("One moment, please"));
    hall.until("the caption", page_says("Many cows"));
    let [_, end] = hall.controls().track();
    hall.touch(0, &[(TouchPhase::Started, Vec2::new(end.x, SIZE.y - end.y))]);
    assert!(!hall.exhibit.get::<ShownFrame>().unwrap().is_current());
    assert!(!page_says("Many cows")(&hall.exhibit));
    hall.until("the sign", |exhibit| exhibit.height_of("controls", "One moment, please").is_some());
    hall.until("the date", |exhibit| exhibit.get::<ShownFrame>().unwrap().is_current());
    hall.wait(2);
    assert!(!hall.says("One moment, please") && page_says("2002")(&hall.exhibit));
}

#[test]
fn the_hidden_pointer_outlines_nothing() {
    let mut hall = Hall::new(&[3]);
    let position = Vec2::new(SIZE.x / 2.0, 290.0);
    let moved = CursorMoved { window: hall.window, position, delta: None };
    hall.exhibit.app.world_mut().write_message(WindowEvent::CursorMoved(moved));
    hall.wait(2);
    assert_eq!(hall.exhibit.camera().pointed(), None);
    hall.tap(position);
    assert_eq!(hall.exhibit.get::<Highlight>().unwrap().len(), 1);
}

#[test]
fn ctrl_q_is_the_key_that_says_q() {
    let french = [(KeyCode::KeyQ, "a", false), (KeyCode::KeyA, "q", true)];
    let russian = [(KeyCode::KeyA, "ф", false), (KeyCode::KeyQ, "й", true)];
    for keyboard in [french, russian] {
        let mut hall = Hall::new(&[3]);
        hall.key(KeyCode::ControlLeft, Key::Control, ButtonState::Pressed);
        for (place, letter, quits) in keyboard {
            hall.key(place, Key::Character(letter.into()), ButtonState::Pressed);
            hall.exhibit.app.update();
            assert_eq!(hall.exhibit.app.should_exit().is_some(), quits, "{letter}");
        }
    }
}

//! Live values, in an app with no renderer.

use bevy::prelude::*;
use bevy_cartogram::prelude::*;
use cartogram_core::Settings;

use crate::maps::{self, Partition};
use crate::stage::Stage;
use crate::workshop::{MAP, eventually, steps};

impl Stage {
    fn has_caught_up(&self) -> bool {
        self.get::<CartogramStatus>().has_caught_up()
    }

    /// At rest on some live values.
    fn follow(&mut self, values: &[f64]) {
        self.insert(LiveValues::new(values.to_vec()));
        self.until("the live values", Self::has_caught_up);
    }

    fn failures(&mut self) -> Vec<String> {
        let mut messages = self.app.world_mut().resource_mut::<Messages<CartogramFailed>>();
        messages.drain().map(|failure| failure.error.to_string()).collect()
    }
}

#[test]
fn live_values_are_followed_smoothly_and_let_go() {
    let mut stage = Stage::solved();
    let mut values = steps()[0].clone();
    values[2] *= 10.0;
    stage.insert(LiveValues::new(values.clone()));
    let mut last = stage.frame().areas()[2];
    let mut smooth = |stage: &Stage| {
        let growth =
            stage.frame().areas()[2] / std::mem::replace(&mut last, stage.frame().areas()[2]);
        // Ten doublings a second are 15% in a frame.
        assert!(stage.frame().is_unfolded() && growth.ln().abs() < 0.16);
    };
    stage.until("the live values", |stage| {
        smooth(stage);
        stage.shows(&values)
    });
    stage.app.world_mut().entity_mut(stage.entity).remove::<LiveValues>();
    stage.until("the series", |stage| {
        smooth(stage);
        stage.frame().series().steps() == 3 && stage.shows(&steps()[0])
    });
}

#[test]
fn values_that_change_on_every_frame_do_not_starve_the_map() {
    let mut stage = Stage::solved();
    let mut values = steps()[0].clone();
    let mut tick = 0.0f64;
    let start = stage.frame().areas()[0];
    eventually("the map to follow", || {
        tick += 1.0;
        values[0] = steps()[0][0] * (3.0 + 0.01 * tick.sin());
        stage.insert(LiveValues::new(values.clone()));
        stage.app.update();
        (stage.frame().areas()[0] > 1.5 * start && stage.shows(&values)).then_some(())
    });
}

#[test]
fn it_has_caught_up_only_once_it_rests_on_the_latest_values() {
    let mut stage = Stage::solved();
    stage.until("the series", Stage::has_caught_up);
    let mut values = steps()[1].clone();
    values[3] = f64::NAN;
    stage.insert(LiveValues::new(values.clone()));
    stage.app.update();
    assert!(!stage.has_caught_up());
    // A game may set the same values in every frame.
    eventually("it to catch up", || {
        stage.insert(LiveValues::new(values.clone()));
        stage.app.update();
        stage.has_caught_up().then_some(())
    });
    let at_rest = stage.frame().rings(0);
    stage.time_after(20);
    assert!(
        stage.frame().max_error() < 0.01
            && stage.has_caught_up()
            && stage.frame().rings(0) == at_rest
    );
}

#[test]
fn the_real_clock_runs_while_the_game_is_paused() {
    let mut stage = Stage::solved();
    stage.app.world_mut().resource_mut::<Time<Virtual>>().pause();
    stage.play(|playback| playback.playing = true);
    assert_eq!(stage.time_after(5), 0.0);
    stage.insert(CartogramClock::Real);
    assert!(stage.time_after(5) > 0.0);
    stage.follow(&steps()[2]);
    assert!(stage.shows(&steps()[2]));
}

#[test]
fn a_new_cartogram_goes_on_from_the_sizes_on_the_screen() {
    let same_map = Cartogram::from_dataset(MAP.dataset(&[MAP.values(1.5)]));
    let other_shapes = Partition { seed: 9, ..MAP };
    for cartogram in [same_map, Cartogram::from_dataset(other_shapes.dataset(&steps()))] {
        let mut stage = Stage::solved();
        let mut values = vec![30.0, 1.0, 1.0, 5.0, 1.0, 9.0];
        stage.follow(&values);
        values.reverse();
        stage.insert((cartogram, LiveValues::new(values.clone()).with_doublings_per_second(1.0)));
        let shares = |stage: &Stage| {
            let areas = stage.frame().areas();
            areas.iter().map(|area| area / areas.iter().sum::<f64>()).collect::<Vec<_>>()
        };
        let mut last = shares(&stage);
        stage.until("the new cartogram", |stage| {
            let before = std::mem::replace(&mut last, shares(stage));
            // One doubling a second is 1.4% in a frame, and either solver may miss by 1%.
            assert!(
                before.iter().zip(&last).all(|(a, b)| (a / b).ln().abs() < 0.04),
                "{before:?} {last:?}"
            );
            stage.has_caught_up()
        });
        assert!(stage.shows(&values));
    }
}

#[test]
fn a_map_that_grows_with_its_values_gives_no_message() {
    let mut stage = Stage::solved();
    stage.follow(&steps()[0]);
    let larger = Partition { rows: 3, ..MAP };
    let values = larger.values(1.0);
    let settings = CartogramSettings::from(Settings::default().with_tolerance(0.005));
    let cartogram = Cartogram::from_dataset(larger.dataset(&[vec![1.0; 9]]));
    stage.insert((cartogram, settings, LiveValues::new(values.clone())));
    eventually("the larger map", || {
        stage.app.update();
        assert_eq!(stage.failures(), [""; 0]);
        stage.has_caught_up().then_some(())
    });
    assert!(maps::error(stage.frame(), &values) < 0.01);
}

#[test]
fn values_of_the_wrong_length_give_one_message_however_often_they_change() {
    let mut stage = Stage::solved();
    let mut messages = Vec::new();
    let mut frames_since = 0;
    eventually("the message, and many frames more", || {
        frames_since += messages.len();
        stage.insert(LiveValues::new(vec![1.0 + frames_since as f64; 4]));
        stage.app.update();
        messages.extend(stage.failures());
        (frames_since > 100).then_some(())
    });
    assert!(messages.len() == 1 && messages[0].contains("4 values for 6 regions"), "{messages:?}");
    assert!(!stage.has_caught_up());
    stage.follow(&steps()[1]);
    assert_eq!(stage.get::<CartogramStatus>().error(), None);
}

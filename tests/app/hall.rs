//! A kiosk with a window that nothing draws, and a visitor's fingers on that.

use bevy::input::ButtonState;
use bevy::input::keyboard::{Key, KeyboardInput};
use bevy::input::touch::TouchPhase;
use bevy::prelude::*;
use bevy::window::{PrimaryWindow, WindowEvent};
use bevy_cartogram::internal::{Canvas, Control, Controls};
use bevy_cartogram::prelude::*;
use bevy_cartogram::{KioskAction, KioskPlugin};

use crate::exhibit::Exhibit;
use crate::workshop::eventually;

pub const SIZE: Vec2 = Vec2::new(1280.0, 720.0);

pub struct Hall {
    pub exhibit: Exhibit,
    pub window: Entity,
    _folder: tempfile::TempDir,
}

impl Hall {
    pub fn new(columns: &[usize]) -> Self {
        Self::with(columns, |_, _| {})
    }

    /// Its first show is not on yet. `setup` may change the app, the files of the shows and the kiosk.
    pub fn waiting(
        columns: &[usize],
        setup: impl FnOnce(&mut App, &std::path::Path, &mut KioskPlugin),
    ) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut window = Entity::PLACEHOLDER;
        let exhibit = Exhibit::new(folder.path(), columns, |app, kiosk| {
            window = app.world_mut().spawn((Window::default(), PrimaryWindow)).id();
            kiosk.idle = 2.0;
            kiosk.keys.push((KeyCode::Digit1, KioskAction::Next));
            setup(app, folder.path(), kiosk);
        });
        let mut hall = Self { exhibit, window, _folder: folder };
        hall.wait(2);
        hall
    }

    /// Its first show is solved.
    pub fn with(columns: &[usize], setup: impl FnOnce(&std::path::Path, &mut KioskPlugin)) -> Self {
        let mut hall = Self::waiting(columns, |_, folder, kiosk| setup(folder, kiosk));
        hall.until("solving", |exhibit| {
            exhibit.get::<CartogramStatus>().is_some_and(|status| status.progress() == 1.0)
        });
        hall.wait(3);
        hall
    }

    pub fn until(&mut self, what: &str, holds: impl Fn(&Exhibit) -> bool) {
        eventually(what, || {
            self.exhibit.update();
            holds(&self.exhibit).then_some(())
        });
    }

    pub fn wait(&mut self, frames: usize) {
        (0..frames).for_each(|_| self.exhibit.update());
    }

    pub fn playback(&self) -> &Playback {
        self.exhibit.get().unwrap()
    }

    /// One finger's path, in pixels from the upper left corner.
    pub fn touch(&mut self, id: u64, path: &[(TouchPhase, Vec2)]) {
        for &(phase, position) in path {
            let touch = TouchInput { phase, position, window: self.window, force: None, id };
            self.exhibit.app.world_mut().write_message(WindowEvent::TouchInput(touch));
            self.wait(1);
        }
    }

    pub fn tap(&mut self, at: Vec2) {
        self.touch(0, &[(TouchPhase::Started, at), (TouchPhase::Ended, at)]);
        self.wait(1);
    }

    pub fn press(&mut self, key_code: KeyCode) {
        for state in [ButtonState::Pressed, ButtonState::Released] {
            self.key(key_code, Key::Dead(None), state);
            self.wait(1);
        }
    }

    pub fn key(&mut self, key_code: KeyCode, logical_key: Key, state: ButtonState) {
        let window = self.window;
        let input =
            KeyboardInput { key_code, logical_key, state, text: None, repeat: false, window };
        self.exhibit.app.world_mut().write_message(input);
    }

    pub fn controls(&self) -> &Controls {
        self.exhibit.app.world().resource()
    }

    #[track_caller]
    pub fn tap_on(&mut self, control: Control) {
        let at = self.controls().place_of(control).expect("the control is on the screen").centre();
        self.tap(Vec2::new(at.x, SIZE.y - at.y));
    }

    pub fn says(&self, words: &str) -> bool {
        self.exhibit.height_of("controls", words).is_some()
    }
}

impl Exhibit {
    /// How high some words are, if the canvas with this name has them.
    pub fn height_of(&self, canvas: &str, words: &str) -> Option<f32> {
        let world = self.app.world();
        let mut canvases = world.try_query::<(&Name, &Canvas)>()?;
        let own = canvases.iter(world).filter(|(name, _)| name.as_str() == canvas);
        let mut texts = own.flat_map(|(_, canvas)| &canvas.marks().texts);
        Some(texts.find(|text| text.words().contains(words))?.bounds().height())
    }
}

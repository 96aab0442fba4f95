//! A display of its own, with a real window on it.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, ExitStatus, Stdio};

use crate::pixels::{Pixel, decode, fills};
use crate::workshop::{Workshop, eventually, finish};

pub const WIDTH: usize = 1000;

struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

pub struct Desktop<'a> {
    shop: &'a Workshop,
    display: String,
    player: Running,
    _server: Running,
}

impl<'a> Desktop<'a> {
    /// Runs a program, whose standard error goes to `log` in the workshop.
    pub fn run(shop: &'a Workshop, program: &mut Command) -> Self {
        let flags = "-displayfd 1 -screen 0 1000x600x24 -nolisten tcp -noreset".split(' ');
        let server =
            Command::new("Xvfb").args(flags).stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
        let mut server = Running(server.expect("scripts/test installs Xvfb"));
        let number =
            BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let display = format!(":{number}");
        let log = std::fs::File::create(shop.path("log")).unwrap();
        let player = program
            .env("DISPLAY", &display)
            .env_remove("WAYLAND_DISPLAY")
            .env("XDG_CACHE_HOME", shop.path("cache"))
            .stderr(log)
            .spawn();
        let player = Running(player.unwrap_or_else(|cause| panic!("{program:?}: {cause}")));
        let desktop = Self { shop, display, player, _server: server };
        // It starts in the middle, where it would point at a region.
        desktop.xdotool("mousemove 2 2");
        desktop
    }

    pub fn play(shop: &'a Workshop, arguments: &str) -> Self {
        Self::run(shop, &mut shop.command(&format!("play {arguments} --size 1000x600")))
    }

    pub fn xdotool(&self, line: &str) -> String {
        finish(Command::new("xdotool").args(line.split(' ')).env("DISPLAY", &self.display)).printed
    }

    /// Waits for something, for as long as the program runs.
    #[track_caller]
    pub fn until<T>(&mut self, what: &str, mut poll: impl FnMut(&Self) -> Option<T>) -> T {
        eventually(what, || {
            assert!(
                self.player.0.try_wait().unwrap().is_none(),
                "it quit before {what}: {}",
                self.shop.read("log")
            );
            poll(self).or_else(|| {
                std::thread::sleep(std::time::Duration::from_millis(100));
                None
            })
        })
    }

    pub fn title(&self) -> String {
        self.xdotool("search --name ^cartogram getwindowname")
    }

    /// Waits for the window's title, which in the studio ends in the date, and gives it the keyboard.
    #[track_caller]
    pub fn wait_for(&mut self, date: &str) {
        self.until(date, |desktop| desktop.title().contains(date).then_some(()));
        self.xdotool("search --name ^cartogram windowfocus --sync");
    }

    /// Waits until the screen is as wanted.
    #[track_caller]
    pub fn see(&mut self, what: &str, holds: impl Fn(&[Pixel]) -> bool) -> Vec<Pixel> {
        self.until(what, |desktop| Some(desktop.screen()).filter(|pixels| holds(pixels)))
    }

    /// Waits until the regions on the screen have these values' areas. Borders cover some of each.
    #[track_caller]
    pub fn see_values(&mut self, values: &[f64]) -> Vec<Pixel> {
        self.see("the values", |pixels| {
            let fills = fills(pixels);
            let total = values.iter().sum::<f64>();
            let land: f64 = fills.iter().sum();
            land > 2e4
                && fills
                    .iter()
                    .zip(values)
                    .all(|(fill, value)| (fill / land - value / total).abs() < 0.01)
        })
    }

    pub fn screen(&self) -> Vec<Pixel> {
        let flags = "-v error -y -f x11grab -draw_mouse 0 -i".split(' ');
        let picture = self.shop.path("screen.bmp");
        finish(
            Command::new("ffmpeg")
                .args(flags)
                .args([&self.display, "-frames:v", "1"])
                .arg(&picture),
        );
        decode(&picture)
    }

    pub fn status(mut self) -> ExitStatus {
        eventually("it to quit", || self.player.0.try_wait().unwrap())
    }

    /// As a supervisor does.
    pub fn terminate(self) -> ExitStatus {
        finish(Command::new("sh").args(["-c", &format!("kill -TERM {}", self.player.0.id())]));
        self.status()
    }

    pub fn quit(self) {
        self.xdotool("key ctrl+q");
        assert!(self.status().success());
    }
}

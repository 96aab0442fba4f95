//! Drives the real window under Xvfb.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use crate::films::{decode, fills};
use crate::workshop::{Workshop, eventually, finish};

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
    pub fn play(shop: &'a Workshop, arguments: &str) -> Self {
        let flags = "-displayfd 1 -screen 0 800x600x24 -nolisten tcp -noreset".split(' ');
        let mut server = Running(
            Command::new("Xvfb")
                .args(flags)
                .stdout(Stdio::piped())
                .spawn()
                .expect("scripts/test installs Xvfb"),
        );
        let number =
            BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let display = format!(":{number}");
        let player = Running(
            shop.command(&format!("play {arguments} --size 800x600"))
                .env("DISPLAY", &display)
                .spawn()
                .unwrap(),
        );
        Self { shop, display, player, _server: server }
    }

    pub fn xdotool(&self, line: &str) -> String {
        finish(Command::new("xdotool").args(line.split(' ')).env("DISPLAY", &self.display)).printed
    }

    /// The window's title ends in the date that it shows.
    #[track_caller]
    pub fn wait_for(&mut self, date: &str) {
        eventually(date, || {
            assert!(self.player.0.try_wait().unwrap().is_none(), "the player has quit");
            self.xdotool("search --name ^cartogram getwindowname").contains(date).then_some(())
        });
        self.xdotool("search --name ^cartogram windowfocus --sync");
    }

    /// How many pixels show regions.
    pub fn land(&self) -> f64 {
        let (flags, picture) =
            ("-v error -y -f x11grab -draw_mouse 0 -i".split(' '), self.shop.path("screen.png"));
        finish(
            Command::new("ffmpeg")
                .args(flags)
                .args([&self.display, "-frames:v", "1"])
                .arg(&picture),
        );
        fills(&decode(&picture)).into_values().sum()
    }

    pub fn quit(mut self) {
        self.xdotool("key Escape");
        assert!(eventually("it to quit", || self.player.0.try_wait().unwrap()).success());
    }
}

#[test]
fn the_keys_and_the_pointer_steer_the_player() {
    let shop = Workshop::new();
    let mut desktop =
        Desktop::play(&shop, "map.geojson table.csv --time 2000 --seconds-per-step 0.3 --hold 1");
    desktop.wait_for("2000");
    let fitted = eventually("the map", || Some(desktop.land()).filter(|land| *land > 1e5));
    for (action, date) in
        [("key Right", "2001"), ("key End", "2002"), ("key Left", "2001"), ("key Home", "2000")]
    {
        desktop.xdotool(action);
        desktop.wait_for(date);
    }
    desktop.xdotool("mousemove 400 300 sleep 0.3 click --repeat 2 5");
    eventually("zooming out", || (desktop.land() < 0.75 * fitted).then_some(()));
    desktop.xdotool("key f");
    eventually("fitting", || (desktop.land() > 0.95 * fitted).then_some(()));
    desktop.xdotool("mousedown 1 sleep 0.5 mousemove 790 300 sleep 0.5 mouseup 1");
    eventually("panning", || (desktop.land() < 0.75 * fitted).then_some(()));
    desktop.xdotool("mousemove 420 584 sleep 0.5 mousedown 1 sleep 0.5 mouseup 1");
    desktop.wait_for("2001");
    desktop.xdotool("key space");
    desktop.wait_for("2002");
    desktop.wait_for("2000");
    desktop.quit();
}

//! A scratch folder with a small map and table, in which to run the command.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use crate::maps::{self, Partition};

pub const MAP: Partition =
    Partition { columns: 3, rows: 2, detail: 4, roughness: 1.0, sea: 0.0, seed: 0 };

/// The values of 2000, 2001 and 2002.
pub fn steps() -> Vec<Vec<f64>> {
    (0..3).map(|seed| Partition { seed, ..MAP }.values(0.5)).collect()
}

/// Each region's fill, which nothing else in a picture has.
pub const COLORS: [u32; 6] = [0xe6194b, 0x3cb44b, 0xffe119, 0x4363d8, 0xf58231, 0x911eb4];

/// A long table that gives the regions their [`COLORS`].
pub fn colored(steps: &[Vec<f64>]) -> String {
    let color = |line: &str| match line
        .strip_prefix('r')
        .and_then(|rest| rest[..1].parse::<usize>().ok())
    {
        Some(region) => format!("{line},#{:06x}\n", COLORS[region]),
        None => format!("{line},Color\n"),
    };
    maps::csv(steps).lines().map(color).collect()
}

pub struct Workshop(tempfile::TempDir);

pub struct Outcome {
    pub status: i32,
    /// Standard error, but for the lines of progress, which depend on the machine's speed.
    pub said: String,
    #[cfg_attr(not(unix), expect(dead_code, reason = "its test needs a shell"))]
    pub progress: Vec<String>,
    pub printed: String,
}

impl Workshop {
    pub fn new() -> Self {
        let shop = Self(tempfile::tempdir().unwrap());
        shop.write("map.geojson", &maps::geojson(MAP.features()));
        shop.write("table.csv", &colored(&steps()));
        shop
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&std::fs::read(self.path(name)).unwrap()).unwrap()
    }

    /// Every name in a folder, hidden ones too.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// The command, with no display. Its arguments have no spaces.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_cartogram"));
        command
            .args(line.split_whitespace())
            .current_dir(self.0.path())
            .env_remove("DISPLAY")
            .env_remove("WAYLAND_DISPLAY");
        command
    }

    /// The same on a machine with no graphics driver: the loaders of Vulkan and of EGL find none.
    #[cfg(target_os = "linux")]
    pub fn without_a_driver(&self, line: &str) -> Command {
        let mut command = self.command(line);
        for drivers in ["VK_DRIVER_FILES", "VK_ICD_FILENAMES", "__EGL_VENDOR_LIBRARY_FILENAMES"] {
            command.env(drivers, self.path("no-driver.json"));
        }
        command
    }

    /// The same, after some commands of the shell, which set its limits.
    #[cfg(unix)]
    pub fn limited(&self, limits: &str, line: &str) -> Command {
        let mut command = Command::new("sh");
        command.args([
            "-c",
            &format!("{limits}; exec \"$0\" {line}"),
            env!("CARGO_BIN_EXE_cartogram"),
        ]);
        command.current_dir(self.0.path()).env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
        command
    }

    #[track_caller]
    pub fn succeed(&self, line: &str) -> Outcome {
        let outcome = finish(&mut self.command(line));
        assert_eq!(outcome.status, 0, "{line}: {}", outcome.said);
        outcome
    }

    /// Checks the status, the words of the one message, and that nothing was written.
    #[track_caller]
    pub fn refuse(&self, command: &mut Command, status: i32, words: &[&str]) {
        let before = self.list("");
        let outcome = finish(command);
        assert_eq!(
            (outcome.status, outcome.said.matches("error:").count()),
            (status, 1),
            "{}",
            outcome.said
        );
        for word in words.iter() {
            assert!(outcome.said.contains(word), "{word:?} is not in: {}", outcome.said);
        }
        assert_eq!(self.list(""), before);
    }
}

pub fn finish(command: &mut Command) -> Outcome {
    let output = command.output().unwrap_or_else(|cause| {
        panic!("{command:?}: {cause}. scripts/test installs what is needed")
    });
    let [said, printed] =
        [output.stderr, output.stdout].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert!(!said.contains("panicked"), "{said}");
    let is_progress = |line: &&str| {
        ["solving: ", "recording: ", "baking: "].iter().any(|start| line.starts_with(start))
    };
    let progress = said.lines().filter(is_progress).map(str::to_owned).collect();
    let said = said.split_inclusive('\n').filter(|line| !is_progress(line)).collect();
    Outcome { status: output.status.code().unwrap(), said, progress, printed }
}

/// Each feature's area in a GeoJSON file that the command wrote.
pub fn areas(collection: &Value) -> Vec<f64> {
    let area = |feature: &Value| {
        let coordinates = feature["geometry"]["coordinates"].clone();
        if feature["geometry"]["type"] == "Polygon" {
            maps::area(&serde_json::from_value::<Vec<_>>(coordinates).unwrap())
        } else {
            maps::area(&serde_json::from_value::<Vec<Vec<_>>>(coordinates).unwrap().concat())
        }
    };
    collection["features"].as_array().unwrap().iter().map(area).collect()
}

#[track_caller]
pub fn assert_proportional(areas: &[f64], values: &[f64], tolerance: f64) {
    let scale = areas.iter().sum::<f64>() / values.iter().sum::<f64>();
    let error =
        |(area, value): (&f64, &f64)| (area - value * scale).abs() / area.max(value * scale);
    assert!(
        areas.len() == values.len()
            && areas.iter().zip(values).map(error).all(|error| error < tolerance),
        "{areas:?} for {values:?}"
    );
}

/// Polls until something is there. The limit only turns a hang into a failure.
#[track_caller]
pub fn eventually<T>(what: &str, mut poll: impl FnMut() -> Option<T>) -> T {
    let started = std::time::Instant::now();
    loop {
        if let Some(found) = poll() {
            return found;
        }
        assert!(started.elapsed().as_secs() < 240, "gave up waiting for {what}");
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
}

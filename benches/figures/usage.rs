//! The time and the memory that one run of the command takes.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::{in_units, megabytes};

pub fn cartogram(folder: &Path, line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_cartogram"));
    command.args(line.split_whitespace()).current_dir(folder).stderr(Stdio::null());
    command
}

/// What one run of a process took.
pub struct Usage {
    pub seconds: f64,
    megabytes: f64,
    status: Option<i32>,
}

impl Usage {
    pub fn of(command: &mut Command) -> Self {
        let started = Instant::now();
        let mut process = command.spawn().unwrap();
        let mut most: f64 = 0.0;
        while process.try_wait().unwrap().is_none() {
            most = most.max(megabytes(process.id(), "VmHWM"));
            std::thread::sleep(Duration::from_millis(10));
        }
        Self {
            seconds: started.elapsed().as_secs_f64(),
            megabytes: most,
            status: process.wait().unwrap().code(),
        }
    }

    pub fn in_words(&self, unit: Option<f64>) -> String {
        let outcome = match self.status {
            Some(0) => "",
            Some(3) => ", and a region missed the tolerance",
            other => panic!("the command ended with {other:?}"),
        };
        format!(
            "{:.2} s{}, {:.0} MB{outcome}",
            self.seconds,
            in_units(self.seconds, unit),
            self.megabytes
        )
    }
}

//! What goes to standard error: warnings, and a bar for long work.

use std::fmt::Display;
use std::io::Write;
use std::time::Instant;

use cartogram_core::{Diagnostic, Spelling};
use indicatif::{HumanDuration, ProgressBar, ProgressFinish, ProgressStyle};

/// Unlike `eprintln`, this does not panic when nobody is listening.
pub fn say(line: impl Display) {
    _ = writeln!(std::io::stderr(), "{line}");
}

pub fn warn(warning: impl Display) {
    say(format_args!("warning: {warning}"));
}

/// A diagnostic for a user of the command, who knows flags and not fields.
pub fn with_flags(diagnostic: &Diagnostic) -> String {
    diagnostic.render(Spelling::Flags)
}

pub fn warn_of(diagnostics: &[Diagnostic]) {
    for diagnostic in diagnostics {
        warn(with_flags(diagnostic));
    }
}

/// A bar on a terminal, and otherwise a line every ten seconds.
pub struct Bar {
    bar: ProgressBar,
    said: Instant,
}

impl Bar {
    pub fn new(doing: &'static str, frames: usize) -> Self {
        let style = ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len} frames, {eta} left");
        let bar = ProgressBar::new(frames as u64)
            .with_message(doing)
            .with_finish(ProgressFinish::AndClear);
        Self {
            bar: bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar())),
            said: Instant::now(),
        }
    }

    pub fn reach(&mut self, frames: usize) {
        self.bar.set_position(frames as u64);
        if self.bar.is_hidden() && frames > 0 && self.said.elapsed().as_secs() >= 10 {
            self.said = Instant::now();
            let doing = self.bar.message();
            let all = self.bar.length().unwrap_or(0);
            let left = HumanDuration(self.bar.eta());
            say(format_args!("{doing}: {frames}/{all} frames, {left} left"));
        }
    }

    pub fn warn(&self, warning: impl Display) {
        self.bar.suspend(|| warn(warning));
    }
}

/// For one long solve, whose length is not known. Shown only on a terminal.
pub fn spinner(doing: &'static str) -> ProgressBar {
    let style = ProgressStyle::with_template("{spinner} {msg} {elapsed}");
    let spinner =
        ProgressBar::new_spinner().with_message(doing).with_finish(ProgressFinish::AndClear);
    let spinner = spinner.with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
    if !spinner.is_hidden() {
        spinner.enable_steady_tick(std::time::Duration::from_millis(100));
    }
    spinner
}

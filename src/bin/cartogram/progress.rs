//! What the command prints: results, warnings, and a bar for long work.

use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use cartogram_core::internal::solving::SolveGauge;
use cartogram_core::{Diagnostic, Error, Result, Spelling};
use indicatif::{HumanDuration, ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::time_left::TimeLeft;

/// Work that is done within this time shows no progress.
const QUIET_START: Duration = Duration::from_secs(1);
/// How often a terminal's bar is redrawn, and how often a log gets a line.
const BETWEEN_REDRAWS: Duration = Duration::from_millis(100);
const BETWEEN_LINES: Duration = Duration::from_secs(10);

/// Unlike `eprintln`, this does not panic when nobody is listening.
pub fn say(line: impl Display) {
    _ = writeln!(std::io::stderr(), "{line}");
}

/// Writes to standard output. A reader that has closed the pipe wants no more, and that is no failure.
pub fn print(lines: &[String]) -> Result<()> {
    match writeln!(std::io::stdout(), "{}", lines.join("\n")) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => Err(Error::system(
            format!("cannot write to standard output: {cause}"),
            "Check where it leads.",
        )),
        _ => Ok(()),
    }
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

/// Shows how work is going until it is dropped: as a bar on a terminal, and otherwise in lines.
pub struct Bar {
    bar: ProgressBar,
    /// Dropping the sender ends the thread.
    ticker: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Bar {
    /// The `gauge` is shown until the first frame is done.
    pub fn new(doing: &'static str, gauge: SolveGauge) -> Self {
        let style = ProgressStyle::with_template("{msg} {wide_bar}");
        let bar = ProgressBar::with_draw_target(None, ProgressDrawTarget::hidden())
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        let mut ticker = Ticker {
            doing,
            bar: bar.clone(),
            gauge,
            started: Instant::now(),
            time_left: TimeLeft::default(),
        };
        let (stop, stopped) = channel();
        let tick_until_stopped = move || {
            let mut pause = QUIET_START;
            while stopped.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                pause = ticker.tick();
            }
        };
        // The work goes on unseen if no thread can be had.
        let thread = std::thread::Builder::new().spawn(tick_until_stopped).ok();
        Self { bar, ticker: thread.map(|thread| (stop, thread)) }
    }

    pub fn reach(&self, frames: usize, of: usize) {
        self.bar.set_length(of as u64);
        self.bar.set_position(frames as u64);
    }

    pub fn warn(&self, warning: impl Display) {
        self.bar.suspend(|| warn(warning));
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.ticker.take() {
            drop(stop);
            _ = thread.join();
        }
        self.bar.finish_and_clear();
    }
}

/// A bar's thread, which goes on while a single solve keeps the other busy.
struct Ticker {
    doing: &'static str,
    bar: ProgressBar,
    gauge: SolveGauge,
    started: Instant,
    time_left: TimeLeft,
}

impl Ticker {
    /// Returns the pause before the next tick.
    fn tick(&mut self) -> Duration {
        let state = self.state();
        let line = format!("{}: {state}", self.doing);
        if self.bar.is_hidden() {
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        // It stays hidden unless standard error is a terminal.
        if self.bar.is_hidden() {
            say(line);
            return BETWEEN_LINES;
        }
        self.bar.set_message(line);
        BETWEEN_REDRAWS
    }

    fn state(&mut self) -> String {
        let elapsed = self.started.elapsed().as_secs_f64();
        let done = self.bar.position();
        let Some(all) = self.bar.length().filter(|_| done > 0) else {
            return match self.gauge.steps() {
                0 => format!("{elapsed:.0} s so far"),
                steps => format!(
                    "{elapsed:.0} s so far, step {steps}, largest error {:.1}%",
                    100.0 * self.gauge.error()
                ),
            };
        };
        match self.time_left.estimate(elapsed, done as f64 / all as f64) {
            Some(left) => format!(
                "{done}/{all} frames, {} left",
                HumanDuration(Duration::from_secs_f64(left))
            ),
            None => format!("{done}/{all} frames"),
        }
    }
}

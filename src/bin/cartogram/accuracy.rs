//! Keeps the score of the frames that a command made: which regions missed, and the report.

use std::collections::BTreeMap;

use cartogram_core::internal::files::Output;
use cartogram_core::internal::solving::Obstacle;
use cartogram_core::{Frame, Method, Report, Result, Settings, Show};

use indicatif::HumanFloatCount;

use crate::args::Flags;
use crate::progress;

/// How many of the worst regions are named.
const NAMED: usize = 10;
/// For how many of them a cause is given.
const CAUSES: usize = 2;

/// A region's worst frame.
struct Miss {
    error: f64,
    description: String,
    /// Why it is hard, if that shows.
    cause: Option<String>,
}

pub struct Accuracy {
    tolerance: f64,
    settings: Settings,
    /// By region.
    misses: BTreeMap<usize, Miss>,
    report: Option<(Report, Output)>,
}

impl Accuracy {
    pub fn new(flags: &Flags, show: &Show) -> Result<Self> {
        let mut report = None;
        if let Some(path) = &flags.solving.report {
            flags.inputs.refuse_as_output(show, path)?;
            report = Some((Report::new(&show.solver), Output::file(path)?));
        }
        Ok(Self {
            tolerance: show.solver.tolerance,
            settings: show.solver.clone(),
            misses: BTreeMap::new(),
            report,
        })
    }

    /// The same for blends between frames, which are held to no finer tolerance than a screen shows.
    pub fn of_blends(self) -> Self {
        Self { tolerance: self.tolerance.max(Settings::FINEST_BLEND), ..self }
    }

    pub fn add(&mut self, frame: &Frame) {
        if let Some((report, _)) = &mut self.report {
            report.add(frame);
        }
        self.watch(frame);
    }

    /// Looks for misses, and leaves the frame out of the report.
    pub fn watch(&mut self, frame: &Frame) {
        for (region, error) in frame.errors().into_iter().enumerate() {
            let known = self.misses.get(&region).map_or(self.tolerance, |miss| miss.error);
            if let Some(error) = error.filter(|&error| error > known) {
                let name = frame.dataset().regions()[region].name();
                let step = frame.series().label(frame.time());
                let when = if step.is_empty() { String::new() } else { format!(" at {step}") };
                let description = format!("{name:?} by {error:.3e}{when}");
                let cause = Obstacle::of(frame, region)
                    .map(|obstacle| format!("{name:?} {}", in_words(obstacle)));
                self.misses.insert(region, Miss { error, description, cause });
            }
        }
    }

    /// Writes the report and names the worst misses. Returns whether every region met the tolerance.
    pub fn finish(self, adapter: Option<String>) -> Result<bool> {
        if let Some((mut report, output)) = self.report {
            report.set_adapter(adapter);
            output.write(&output.path(), |file| report.write(file))?;
            output.finish()?;
        }
        let mut misses: Vec<_> = self.misses.into_values().collect();
        misses.sort_by(|a, b| b.error.total_cmp(&a.error));
        if !misses.is_empty() {
            let worst: Vec<&str> =
                misses.iter().take(NAMED).map(|miss| miss.description.as_str()).collect();
            let count = misses.len();
            let tolerance = self.tolerance;
            let worst = worst.join(", ");
            let advice = advice(&misses, &self.settings);
            progress::warn(format_args!(
                "{count} of the regions missed the tolerance of {tolerance}. The worst: {worst}. {advice}"
            ));
        }
        Ok(misses.is_empty())
    }
}

/// The cause of some misses, which come worst first, and what may help.
fn advice(misses: &[Miss], settings: &Settings) -> String {
    let causes: Vec<&str> =
        misses.iter().take(NAMED).filter_map(|miss| miss.cause.as_deref()).take(CAUSES).collect();
    if settings.method == Method::Paper {
        "--method shape gets closer.".into()
    } else if settings.max_iterations < Settings::default().max_iterations {
        format!("Each solve was limited to {} steps.", settings.max_iterations)
    } else if !causes.is_empty() {
        format!(
            "The cause: {}. Check such regions' values and outlines, or leave them out.",
            causes.join(", and ")
        )
    } else if settings.max_iterations == Settings::default().max_iterations {
        "A higher --max-iterations may get closer.".into()
    } else {
        "The solver could get no closer.".into()
    }
}

fn in_words(obstacle: Obstacle) -> String {
    match obstacle {
        Obstacle::Hairline(times) => {
            format!("is a hairline, {} times as long as it is wide", roughly(times))
        }
        Obstacle::Growth(times) => format!("must grow to {} times its area", roughly(times)),
        Obstacle::Shrinkage(times) => format!("must shrink to one part in {}", roughly(times)),
    }
}

/// A number of at least 100, to two digits.
fn roughly(number: f64) -> HumanFloatCount {
    let unit = 10f64.powf(number.log10().floor() - 1.0);
    HumanFloatCount((number / unit).round() * unit)
}

//! Keeps the score of the frames that a command made: which regions missed, and the report.

use cartogram_core::internal::Output;
use cartogram_core::{Frame, Report, Result, Settings, Show};

use crate::args::Flags;
use crate::progress;

/// How many of the worst regions are named.
const NAMED: usize = 10;

pub struct Verdict {
    tolerance: f64,
    /// The worst error of each region that missed, and how to name it.
    misses: std::collections::BTreeMap<usize, (f64, String)>,
    report: Option<(Report, Output)>,
}

impl Verdict {
    pub fn new(flags: &Flags, show: &Show) -> Result<Self> {
        let settings = &show.solver;
        let output = flags
            .solving
            .report
            .as_ref()
            .map(|path| flags.inputs.refuse_as_output(show, path).and_then(|()| Output::file(path)))
            .transpose()?;
        let report = output.map(|output| (Report::new(settings), output));
        Ok(Self { tolerance: settings.tolerance, misses: Default::default(), report })
    }

    /// The same for blends between frames, which are held to no finer tolerance than a screen shows.
    pub fn of_blends(self) -> Self {
        Self { tolerance: self.tolerance.max(Settings::FINEST_BLEND), ..self }
    }

    pub fn add(&mut self, frame: &Frame) {
        self.report.iter_mut().for_each(|(report, _)| report.add(frame));
        self.watch(frame);
    }

    /// Looks for misses, and leaves the frame out of the report.
    pub fn watch(&mut self, frame: &Frame) {
        for (region, error) in frame.errors().into_iter().enumerate() {
            let known = self.misses.get(&region).map_or(self.tolerance, |(worst, _)| *worst);
            if let Some(error) = error.filter(|&error| error > known) {
                let (name, step) =
                    (frame.dataset().regions()[region].name(), frame.series().label(frame.time()));
                let when = if step.is_empty() { String::new() } else { format!(" at {step}") };
                self.misses.insert(region, (error, format!("{name:?} by {error:.3e}{when}")));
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
        misses.sort_by(|a, b| b.0.total_cmp(&a.0));
        if !misses.is_empty() {
            let worst: Vec<&str> =
                misses.iter().take(NAMED).map(|(_, text)| text.as_str()).collect();
            let (count, tolerance, worst) = (misses.len(), self.tolerance, worst.join(", "));
            progress::warn(format_args!(
                "{count} of the regions missed the tolerance of {tolerance}. The worst: {worst}. \
                 --method shape and a higher --max-iterations get closest."
            ));
        }
        Ok(misses.is_empty())
    }
}

//! The measures, timings and substituted values of every frame, as JSON.

use std::io::{self, Write};

use serde::Serialize;

use crate::dataset::{Region, Status};
use crate::mesh::Distortion;
use crate::solver::{Frame, Settings, Work};

/// The version of the report's layout.
const VERSION: u32 = 1;

/// What `--report` writes.
#[derive(Debug, Serialize)]
pub struct Report {
    version: u32,
    method: String,
    strategy: String,
    tolerance: f64,
    backend: &'static str,
    adapter: Option<String>,
    nodes: usize,
    frames: Vec<FrameReport>,
}

#[derive(Debug, Serialize)]
struct FrameReport {
    frame: usize,
    time: f64,
    step: String,
    total: f64,
    area: f64,
    mean_error: f64,
    max_error: f64,
    #[serde(flatten)]
    distortion: Distortion,
    #[serde(flatten)]
    work: Work,
    substitutions: Vec<Substitution>,
}

#[derive(Debug, Serialize)]
struct Substitution {
    region: String,
    status: Status,
    /// The value that the region's area stands for.
    shown_as: f64,
}

impl Report {
    /// A report with no frames yet.
    pub fn new(settings: &Settings) -> Self {
        Self {
            version: VERSION,
            method: format!("{:?}", settings.method).to_lowercase(),
            strategy: format!("{:?}", settings.strategy()).to_lowercase(),
            tolerance: settings.tolerance,
            backend: "cpu",
            adapter: None,
            nodes: 0,
            frames: Vec::new(),
        }
    }

    /// Names the GPU adapter that ran the transform, or with `None` the CPU.
    pub fn set_adapter(&mut self, adapter: Option<String>) {
        self.backend = if adapter.is_some() { "gpu" } else { "cpu" };
        self.adapter = adapter;
    }

    /// Measures the next frame.
    pub fn add(&mut self, frame: &Frame) {
        let series = frame.series();
        let time = frame.time();
        let substitution = |(index, region): (usize, &Region)| Substitution {
            region: if region.key().is_empty() { region.name() } else { region.key() }.to_owned(),
            status: series.status_at(time, index),
            shown_as: series.weight(time, index),
        };
        let all = frame.dataset().regions().iter().enumerate().map(substitution);
        self.nodes = frame.nodes.len();
        self.frames.push(FrameReport {
            frame: self.frames.len(),
            time,
            step: series.label(time).to_owned(),
            total: series.total(time),
            area: frame.areas().iter().sum(),
            mean_error: frame.mean_error(),
            max_error: frame.max_error(),
            distortion: frame.distortion(),
            work: frame.work(),
            substitutions: all
                .filter(|one| !matches!(one.status, Status::Measured | Status::Absent))
                .collect(),
        });
    }

    /// Writes the report as JSON.
    pub fn write(&self, out: impl Write) -> io::Result<()> {
        let mut out = io::BufWriter::new(out);
        serde_json::to_writer_pretty(&mut out, self)?;
        writeln!(out)?;
        out.flush()
    }
}

//! The flags of `kiosk`, `exhibit` and `bake`.

use std::num::NonZeroU8;
use std::path::PathBuf;

use bevy_cartogram::KioskShow;
use cartogram_core::internal::files::{ExhibitShow, KioskSettings};
use cartogram_core::{Result, Show};
use clap::Args;

use super::{Flags, InputKind, binding, seconds, set};

#[derive(Args)]
pub struct KioskArguments {
    /// Stay in a window, to try it out
    #[arg(long)]
    pub windowed: bool,
    #[command(flatten)]
    pub kiosk: KioskFlags,
    #[command(flatten)]
    pub baking: BakeArguments,
}

#[derive(Args)]
pub struct ExhibitArguments {
    /// A new folder
    #[arg(short, long, value_name = "FOLDER")]
    pub output: PathBuf,
    #[command(flatten)]
    pub kiosk: KioskFlags,
    #[command(flatten)]
    pub flags: Flags,
}

#[derive(Args)]
pub struct BakeArguments {
    /// Where baked frames and the last good data are kept [default: cartogram, in the user's cache folder]
    #[arg(long, value_name = "FOLDER")]
    pub cache: Option<PathBuf>,
    #[command(flatten)]
    pub flags: Flags,
}

/// Those that an exhibit keeps in its file of settings.
#[derive(Args)]
pub struct KioskFlags {
    /// The monitor to fill, counted from 1 on the left [default: the primary one]
    #[arg(long, value_name = "N")]
    monitor: Option<NonZeroU8>,
    /// The screen cannot be touched, so show no controls
    #[arg(long)]
    no_touch: bool,
    /// Start with large text
    #[arg(long)]
    large_text: bool,
    /// Seconds after the last touch at which the show starts again [default: 45]
    #[arg(long, value_name = "S", value_parser = seconds(*KioskSettings::IDLE.start()))]
    idle: Option<f64>,
    /// Bind a key to play, back, forward, restart, next, previous, next-region, previous-region, statistic,
    /// language or large-text. May be repeated. Then no other key does anything
    #[arg(long, value_name = "KEY=ACTION", value_parser = checked_binding)]
    bind: Vec<String>,
    /// Rewrite this file every second while frames advance
    #[arg(long, value_name = "FILE")]
    heartbeat: Option<PathBuf>,
}

fn checked_binding(text: &str) -> Result<String, &'static str> {
    binding(text).map(|_| text.to_owned())
}

impl KioskFlags {
    pub fn change(&self, settings: &mut KioskSettings) {
        set(&mut settings.monitor, &self.monitor);
        set(&mut settings.idle, &self.idle);
        set(&mut settings.heartbeat, &self.heartbeat);
        settings.touch &= !self.no_touch;
        settings.large_text |= self.large_text;
        if !self.bind.is_empty() {
            settings.bind.clone_from(&self.bind);
        }
    }
}

impl Flags {
    /// Those of the exhibit that is named, or else the usual ones. They list no show if the command
    /// line names a map and a table.
    pub fn kiosk_settings(&self) -> Result<KioskSettings> {
        let files = &self.inputs.files;
        if let [only] = &files[..]
            && let Some(file) = KioskSettings::file_at(only)
        {
            return KioskSettings::open(&file);
        }
        let mut settings = KioskSettings::default();
        if files.iter().all(|file| InputKind::of(file) == InputKind::Show) {
            settings.shows.clone_from(files);
        }
        Ok(settings)
    }

    /// The shows as they are now.
    pub fn shows(&self, settings: &KioskSettings) -> Result<Vec<ExhibitShow>> {
        if settings.shows.is_empty() {
            return Ok(vec![ExhibitShow { show: self.show()?, file: None }]);
        }
        let mut shows = Vec::new();
        for file in &settings.shows {
            let mut show = Show::open(file)?;
            self.change(&mut show);
            shows.push(ExhibitShow { show, file: Some(file.clone()) });
        }
        Ok(shows)
    }

    /// The shows as a kiosk reads them, again and again.
    pub fn kiosk_shows(&self, settings: &KioskSettings) -> Result<Vec<KioskShow>> {
        if settings.shows.is_empty() {
            return Ok(vec![self.show()?.into()]);
        }
        let with_the_flags = |file: &PathBuf| {
            let flags = self.clone();
            KioskShow::file(file).with(move |show| flags.change(show))
        };
        Ok(settings.shows.iter().map(with_the_flags).collect())
    }
}

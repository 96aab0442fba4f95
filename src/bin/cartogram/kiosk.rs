//! `cartogram kiosk`, `cartogram bake` and `cartogram exhibit`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use bevy::prelude::*;
use bevy_cartogram::KioskPlugin;
use cartogram_core::internal::files::{ExhibitPlan, ExhibitShow, KioskSettings, Output};
use cartogram_core::internal::slicing::finish;
use cartogram_core::internal::solving::{Backends, BakedSources, ShowSolver};
use cartogram_core::internal::story::Storyboard;
use cartogram_core::{Dataset, Error, Result, Show};

use crate::args::{BakeArguments, ExhibitArguments, KioskArguments, binding};
use crate::{progress, signals, window};

impl BakeArguments {
    fn cache(&self, settings: &KioskSettings) -> Option<PathBuf> {
        let named = self.cache.clone().or(settings.cache.clone());
        named.or_else(|| Some(dirs::cache_dir()?.join("cartogram")))
    }

    /// Fails if the heartbeat cannot be written, or would overwrite one of the inputs.
    fn check_heartbeat(&self, settings: &KioskSettings) -> Result<()> {
        let Some(heartbeat) = &settings.heartbeat else { return Ok(()) };
        let mut inputs = self.flags.inputs.files.clone();
        for file in &settings.shows {
            inputs.push(file.clone());
            inputs.extend(Show::open(file).map(|show| show.paths()).unwrap_or_default());
        }
        Output::refuse_inputs(heartbeat, &inputs)?;
        Output::file(heartbeat).map(drop)
    }
}

pub fn run(arguments: &KioskArguments) -> Result<ExitCode> {
    signals::expect_to_be_stopped();
    let flags = &arguments.baking.flags;
    if flags.solving.report.is_some() {
        progress::warn("--report has no effect on a kiosk, which never ends");
    }
    let kiosk = plugin(arguments)?;
    let mut app = window::app(flags.picture.size, "bevy_cartogram=info", window::Closing::AtOnce)?;
    Ok(match app.add_plugins(kiosk).run() {
        AppExit::Error(code) => code.get().into(),
        AppExit::Success => ExitCode::SUCCESS,
    })
}

fn plugin(
    KioskArguments { windowed, kiosk: flags, baking }: &KioskArguments,
) -> Result<KioskPlugin> {
    let mut settings = baking.flags.kiosk_settings()?;
    flags.change(&mut settings);
    let mut kiosk = KioskPlugin::new(baking.flags.kiosk_shows(&settings)?);
    baking.check_heartbeat(&settings)?;
    kiosk.cache = baking.cache(&settings);
    kiosk.touch = settings.touch;
    kiosk.large_text = settings.large_text;
    kiosk.idle = settings.idle.unwrap_or(kiosk.idle);
    kiosk.heartbeat = settings.heartbeat;
    if *windowed {
        kiosk.monitor = None;
    } else if let Some(number) = settings.monitor {
        kiosk.monitor = Some(MonitorSelection::Index(usize::from(number.get()) - 1));
    }
    if !settings.bind.is_empty() {
        let read = |text: &String| {
            let refusal = |remedy| {
                Error::input(format!("cannot bind {text:?}"), format!("In bind, {remedy}."))
            };
            binding(text).map_err(refusal)
        };
        kiosk.keys = settings.bind.iter().map(read).collect::<Result<_>>()?;
    }
    Ok(kiosk)
}

pub fn bake(arguments: &BakeArguments) -> Result<ExitCode> {
    let settings = arguments.flags.kiosk_settings()?;
    let shows = arguments.flags.shows(&settings)?;
    let no_cache =
        || Error::input("this user has no cache folder", "Name one with --cache FOLDER.");
    let cache = arguments.cache(&settings).ok_or_else(no_cache)?;
    for ExhibitShow { show, .. } in shows {
        let dataset = show.dataset()?;
        arguments.flags.inputs.tell_of(&dataset);
        bake_one(&show, &dataset, &cache)?;
        if !show.statistics.is_empty() {
            for offer in &show.offered_statistics(&dataset)[1..] {
                let other = show.of_statistic(offer);
                bake_one(&other, &other.dataset()?, &cache)?;
            }
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn bake_one(show: &Show, dataset: &Dataset, cache: &Path) -> Result<()> {
    let storyboard = Storyboard::new(show, dataset)?;
    let backends = Backends::cpu();
    let bar = progress::Bar::new("baking", backends.gauge.clone());
    let baked = BakedSources::in_folder(cache);
    let mut solver = finish(ShowSolver::new(backends, &storyboard, &show.solver, baked))?;
    solver.bake_all(|solver| {
        let [solved, all] = solver.frames_solved();
        bar.reach(solved, all);
        Ok(())
    })?;
    drop(bar);
    let done = if solver.was_baked { "was baked already" } else { "is baked" };
    progress::say(format_args!("{} {done}, in {}", dataset.summary_parts().table, cache.display()));
    Ok(())
}

pub fn exhibit(ExhibitArguments { output, kiosk, flags }: &ExhibitArguments) -> Result<ExitCode> {
    let mut settings = flags.kiosk_settings()?;
    // Another exhibit's heartbeat would lie in that one's folder.
    settings.heartbeat = settings.heartbeat.and_then(|file| Some(file.file_name()?.into()));
    kiosk.change(&mut settings);
    let shows = flags.shows(&settings)?;
    for ExhibitShow { show, .. } in &shows {
        let dataset = show.dataset()?;
        flags.inputs.tell_of(&dataset);
        progress::warn_of(&show.diagnostics(&dataset));
    }
    let bar = progress::Bar::new("baking", default());
    let plan = ExhibitPlan { shows, settings, program: std::env::current_exe().ok() };
    plan.write(output, &mut |[solved, all]| {
        bar.reach(solved, all);
        Ok(())
    })?;
    Ok(ExitCode::SUCCESS)
}

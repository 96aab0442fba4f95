//! `cartogram kiosk` and `cartogram bake`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use bevy::prelude::*;
use bevy_cartogram::{KioskPlugin, KioskShow};
use cartogram_core::internal::files::Output;
use cartogram_core::internal::slicing::finish;
use cartogram_core::internal::solving::{Backends, BakedSources, ShowSolver};
use cartogram_core::internal::story::Storyboard;
use cartogram_core::{Error, Result, Show};

use crate::args::{BakeArguments, InputKind, KioskArguments};
use crate::{progress, window};

impl BakeArguments {
    /// The show files, unless the command line names a map and a table.
    fn list(&self) -> Option<&[PathBuf]> {
        let files = &self.flags.inputs.files;
        (!files.is_empty() && files.iter().all(|file| InputKind::of(file) == InputKind::Show))
            .then_some(files)
    }

    fn cache(&self) -> Option<PathBuf> {
        self.cache.clone().or_else(|| Some(dirs::cache_dir()?.join("cartogram")))
    }

    /// The shows as they are now.
    fn shows(&self) -> Result<Vec<Show>> {
        let Some(files) = self.list() else { return Ok(vec![self.flags.show()?]) };
        let mut shows = Vec::new();
        for file in files {
            let mut show = Show::open(file)?;
            self.flags.change(&mut show);
            shows.push(show);
        }
        Ok(shows)
    }

    /// The shows as a kiosk reads them, again and again.
    fn kiosk_shows(&self) -> Result<Vec<KioskShow>> {
        let Some(files) = self.list() else { return Ok(vec![self.flags.show()?.into()]) };
        let with_the_flags = |file: &PathBuf| {
            let flags = self.flags.clone();
            KioskShow::file(file).with(move |show| flags.change(show))
        };
        Ok(files.iter().map(with_the_flags).collect())
    }

    /// Fails if the heartbeat cannot be written, or would overwrite one of the inputs.
    fn check_heartbeat(&self, heartbeat: &Path) -> Result<()> {
        let mut inputs = self.flags.inputs.files.clone();
        for file in self.list().unwrap_or_default() {
            inputs.extend(Show::open(file).map(|show| show.paths()).unwrap_or_default());
        }
        Output::refuse_inputs(heartbeat, &inputs)?;
        Output::file(heartbeat).map(drop)
    }
}

pub fn run(arguments: &KioskArguments) -> Result<ExitCode> {
    let baking = &arguments.baking;
    let mut kiosk = KioskPlugin::new(baking.kiosk_shows()?);
    if baking.flags.solving.report.is_some() {
        progress::warn("--report has no effect on a kiosk, which never ends");
    }
    if let Some(heartbeat) = &arguments.heartbeat {
        baking.check_heartbeat(heartbeat)?;
    }
    kiosk.touch = !arguments.no_touch;
    kiosk.idle = arguments.idle;
    kiosk.heartbeat.clone_from(&arguments.heartbeat);
    kiosk.cache = baking.cache();
    if arguments.windowed {
        kiosk.monitor = None;
    } else if let Some(number) = arguments.monitor {
        kiosk.monitor = Some(MonitorSelection::Index(usize::from(number) - 1));
    }
    if !arguments.bind.is_empty() {
        kiosk.keys.clone_from(&arguments.bind);
    }
    let mut app = window::app(baking.flags.picture.size, "bevy_cartogram=info")?;
    Ok(match app.add_plugins(kiosk).run() {
        AppExit::Error(code) => code.get().into(),
        AppExit::Success => ExitCode::SUCCESS,
    })
}

pub fn bake(arguments: &BakeArguments) -> Result<ExitCode> {
    let shows = arguments.shows()?;
    let no_cache =
        || Error::input("this user has no cache folder", "Name one with --cache FOLDER.");
    let cache = arguments.cache().ok_or_else(no_cache)?;
    for show in shows {
        let dataset = show.dataset()?;
        arguments.flags.inputs.tell_of(&dataset);
        let storyboard = Storyboard::new(&show, &dataset)?;
        let backends = Backends::cpu();
        let bar = progress::Bar::new("baking", backends.gauge.clone());
        let baked = BakedSources::in_folder(&cache);
        let mut solver = finish(ShowSolver::new(backends, &storyboard, &show.solver, baked))?;
        while finish(solver.step(&[]))? {
            let [solved, all] = solver.frames_solved();
            bar.reach(solved, all);
        }
        solver.bake()?;
        drop(bar);
        let done = if solver.was_baked { "was baked already" } else { "is baked" };
        progress::say(format_args!(
            "{} {done}, in {}",
            dataset.summary_parts().table,
            cache.display()
        ));
    }
    Ok(ExitCode::SUCCESS)
}

//! `cartogram kiosk` and `cartogram bake`.

use std::path::PathBuf;
use std::process::ExitCode;

use bevy::prelude::*;
use bevy_cartogram::{KioskPlugin, KioskShow};
use cartogram_core::internal::{Cpu, Output, Plot, Programme};
use cartogram_core::{Error, Result, Show};

use crate::args::{BakeArguments, Kind, KioskArguments};
use crate::{progress, window};

impl BakeArguments {
    /// The show files, unless the command line names a map and a table.
    fn list(&self) -> Option<&[PathBuf]> {
        let files = &self.flags.inputs.files;
        (!files.is_empty() && files.iter().all(|file| Kind::of(file) == Kind::Show))
            .then_some(files)
    }

    fn cache(&self) -> Option<PathBuf> {
        self.cache.clone().or_else(|| Some(dirs::cache_dir()?.join("cartogram")))
    }
}

pub fn run(arguments: &KioskArguments) -> Result<ExitCode> {
    let (baking, flags) = (&arguments.baking, &arguments.baking.flags);
    let from_file = |file: &PathBuf| {
        let flags = flags.clone();
        KioskShow::file(file).with(move |show| flags.change(show))
    };
    let shows = baking.list().map_or_else(
        || Ok(vec![flags.show()?.into()]),
        |files| Ok::<_, Error>(files.iter().map(from_file).collect()),
    )?;
    if flags.solving.report.is_some() {
        progress::warn("--report has no effect on a kiosk, which never ends");
    }
    if let Some(heartbeat) = &arguments.heartbeat {
        let used = baking
            .list()
            .into_iter()
            .flatten()
            .filter_map(|file| Show::open(file).ok())
            .flat_map(|show| show.paths());
        Output::refuse_inputs(
            heartbeat,
            &used.chain(flags.inputs.files.clone()).collect::<Vec<_>>(),
        )?;
        Output::file(heartbeat)?;
    }
    let mut kiosk = KioskPlugin::new(shows);
    (kiosk.touch, kiosk.idle, kiosk.heartbeat, kiosk.cache) =
        (!arguments.no_touch, arguments.idle, arguments.heartbeat.clone(), baking.cache());
    let chosen = arguments.monitor.map(|number| MonitorSelection::Index(usize::from(number) - 1));
    kiosk.monitor = chosen.or(kiosk.monitor).filter(|_| !arguments.windowed);
    if !arguments.bind.is_empty() {
        kiosk.keys.clone_from(&arguments.bind);
    }
    let exit =
        window::app(flags.picture.size, "error,bevy_cartogram=info,bevy_cartogram::shown=off")?
            .add_plugins(kiosk)
            .run();
    Ok(if let AppExit::Error(code) = exit { code.get().into() } else { ExitCode::SUCCESS })
}

pub fn bake(arguments: &BakeArguments) -> Result<ExitCode> {
    let open = |file: &PathBuf| {
        let mut show = Show::open(file)?;
        arguments.flags.change(&mut show);
        Ok(show)
    };
    let shows = arguments.list().map_or_else(
        || Ok(vec![arguments.flags.show()?]),
        |files| files.iter().map(open).collect::<Result<_>>(),
    )?;
    let cache = arguments.cache().ok_or_else(|| {
        Error::input("this user has no cache folder", "Name one with --cache FOLDER.")
    })?;
    for show in shows {
        let (_spinner, dataset) = (progress::spinner("baking"), show.dataset()?);
        arguments.flags.inputs.warn_of(&dataset);
        let mut programme = Programme::new(
            Box::new(Cpu),
            &Plot::new(&show, &dataset)?,
            &show.solver,
            Some(&cache),
        )?;
        while programme.solve_next(&[])? {}
        programme.bake()?;
        let done = if programme.was_baked { "was baked already" } else { "is baked" };
        progress::say(format_args!(
            "{} {done}, in {}",
            dataset.summary()[2].trim_start_matches("table: "),
            cache.display()
        ));
    }
    Ok(ExitCode::SUCCESS)
}

//! Gathers shows in one folder that can be moved to another machine, and started there.

mod files;
mod settings;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::base::slicing::finish;
use crate::base::{Output, Result};
use crate::dataset::Dataset;
use crate::input::Source;
use crate::picture::{MapGeometry, ResolvedStyle, Typesetter};
use crate::show::{BakedSources, Show, ShowSolver, Storyboard};
use crate::solver::Backends;
use files::ExhibitFiles;
pub use settings::KioskSettings;

const BAKED: &str = "baked";
const FONTS: &str = "fonts";
const SHELL_LAUNCHER: &str = include_str!("../../../assets/launchers/start.sh");
const BATCH_LAUNCHER: &str = include_str!("../../../assets/launchers/start.bat");

/// One of an exhibit's shows.
#[derive(Clone)]
pub struct ExhibitShow {
    /// The show.
    pub show: Show,
    /// The file that it came from, whose name and comments it keeps.
    pub file: Option<PathBuf>,
}

/// All that goes into an exhibit.
pub struct ExhibitPlan {
    /// In the order in which they are played.
    pub shows: Vec<ExhibitShow>,
    /// Its list of shows and its cache are set as it is written.
    pub settings: KioskSettings,
    /// The command itself, for a machine of the same kind that lacks it.
    pub program: Option<PathBuf>,
}

/// Hears how many frames of the present statistic are solved, and how many it has. An error stops the export.
pub type BakingWatch<'a> = &'a mut dyn FnMut([usize; 2]) -> Result<()>;

impl ExhibitPlan {
    /// The folder must be new or empty. It appears whole or not at all.
    pub fn write(&self, folder: &Path, watch: BakingWatch) -> Result<()> {
        let output = Output::new_folder(folder)?;
        let mut files = ExhibitFiles::new(&output);
        let mut settings = self.settings.clone();
        settings.shows.clear();
        settings.cache = Some(BAKED.into());
        for ExhibitShow { show, file } in &self.shows {
            let name = free_name(file.as_deref(), &settings.shows);
            let gathered = self.gathered(show, &mut files, &output.path().join(BAKED), watch)?;
            gathered.save_like(&output.path().join(&name), file.as_deref())?;
            settings.shows.push(name);
        }
        files.write(Path::new(KioskSettings::FILE), settings.to_toml()?.as_bytes())?;
        // A checkout may have changed their line ends.
        let batch = BATCH_LAUNCHER.replace("\r\n", "\n").replace('\n', "\r\n");
        files.write(Path::new("start.bat"), batch.as_bytes())?;
        let launcher =
            files.write(Path::new("start.sh"), SHELL_LAUNCHER.replace('\r', "").as_bytes())?;
        make_executable(&launcher).map_err(|cause| output.failure(&cause))?;
        if let Some(program) = &self.program {
            let name = format!("cartogram{}", std::env::consts::EXE_SUFFIX);
            std::fs::copy(program, output.path().join(name))
                .map_err(|cause| output.failure(&cause))?;
        }
        output.finish()
    }

    /// Bakes a show and copies its files. Returns the show that uses the copies.
    fn gathered(
        &self,
        show: &Show,
        files: &mut ExhibitFiles,
        cache: &Path,
        watch: BakingWatch,
    ) -> Result<Show> {
        let mut show = show.clone();
        // The kiosk will set this, and the baked frames are named by it.
        show.solver.for_pictures = true;
        // A kiosk plays no sound track.
        show.film.audio = None;
        show.validate()?;
        let dataset = show.dataset()?;
        let languages = in_each_language(&show, &dataset, cache, watch)?;
        for offer in &show.offered_statistics(&dataset)[1..] {
            let other = show.of_statistic(offer);
            match other.dataset() {
                Ok(dataset) => _ = baked(&other, &dataset, cache, watch)?,
                // A column that nobody has asked for may be of no use.
                Err(_) if show.statistics.is_empty() => {}
                Err(error) => return Err(error),
            }
        }
        let mut system_fonts = Vec::new();
        for resolved in &languages {
            files.copy_pictures(&resolved.cards)?;
            system_fonts.extend(self.copy_system_fonts(resolved, &languages, files)?);
        }
        for file in show.files_mut() {
            *file = files.copy(file)?;
        }
        for font in system_fonts {
            if !show.style.fallback_fonts.contains(&font) {
                show.style.fallback_fonts.push(font);
            }
        }
        Ok(show)
    }

    /// Those that a show takes from this machine in one of its languages, with its cards and its menus.
    fn copy_system_fonts(
        &self,
        resolved: &ResolvedStyle,
        languages: &[ResolvedStyle],
        files: &ExhibitFiles,
    ) -> Result<Vec<Source>> {
        let mut characters: BTreeSet<char> = resolved.characters();
        characters.extend(resolved.cards.all_texts().flat_map(str::chars));
        for other in languages {
            characters.extend(other.language.own_name().chars());
        }
        for ExhibitShow { show, .. } in &self.shows {
            let style = show.style.in_language(&resolved.style.language);
            characters.extend(style.translated(style.title.as_deref().unwrap_or_default()).chars());
            characters.extend(show.own_texts().into_iter().flat_map(str::chars));
        }
        let fonts = Typesetter::new(&resolved.style, &resolved.language, &characters)?;
        let copy = |bytes: &[u8]| {
            let name = format!("{}.ttf", &blake3::hash(bytes).to_hex()[..8]);
            files.write(&Path::new(FONTS).join(name), bytes).map(Source::new)
        };
        fonts.system_fonts().map(copy).collect()
    }
}

fn baked(
    show: &Show,
    dataset: &Dataset,
    cache: &Path,
    watch: BakingWatch,
) -> Result<(Storyboard, ShowSolver)> {
    let storyboard = Storyboard::new(show, dataset)?;
    let sources = BakedSources::in_folder(cache);
    let mut solver = finish(ShowSolver::new(Backends::cpu(), &storyboard, &show.solver, sources))?;
    solver.bake_all(|solver| watch(solver.frames_solved()))?;
    Ok((storyboard, solver))
}

/// Bakes a show, and resolves its style in each language. So a mistake shows now, and not in the gallery.
fn in_each_language(
    show: &Show,
    dataset: &Dataset,
    cache: &Path,
    watch: BakingWatch,
) -> Result<Vec<ResolvedStyle>> {
    let (storyboard, solver) = baked(show, dataset, cache, watch)?;
    let plain = solver.plain();
    let geometry = Arc::new(finish(MapGeometry::new(&plain, &storyboard)));
    let resolve = |code: &str| {
        let style = show.style.in_language(code);
        finish(ResolvedStyle::new(&style, &storyboard, &plain, geometry.clone(), None))
    };
    show.style.languages().into_iter().map(resolve).collect()
}

/// That of a show's own file, with a number if need be. Some disks do not tell capitals from small letters.
fn free_name(file: Option<&Path>, taken: &[PathBuf]) -> PathBuf {
    let stem = file.and_then(Path::file_stem).map_or("show".into(), |stem| stem.to_string_lossy());
    let is_free = |name: &String| {
        let mut all =
            taken.iter().map(|other| other.to_string_lossy()).chain([KioskSettings::FILE.into()]);
        all.all(|other| other.to_lowercase() != name.to_lowercase())
    };
    let numbered = (2..).map(|number| format!("{stem}-{number}.toml"));
    [format!("{stem}.toml")].into_iter().chain(numbered).find(is_free).unwrap_or_default().into()
}

#[cfg(unix)]
fn make_executable(path: &Path) -> std::io::Result<()> {
    std::fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(0o755))
}

#[cfg(not(unix))]
fn make_executable(_: &Path) -> std::io::Result<()> {
    Ok(())
}

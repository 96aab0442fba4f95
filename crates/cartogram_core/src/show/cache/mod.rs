//! Solved frames on the disk, so that a show is solved only once.

mod format;
mod name;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use super::Storyboard;
use crate::arrangement::{Arrangement, ArrangementPlan, Land};
use crate::base::geometry::{Bounds, DVec2};
use crate::base::slicing::finish;
use crate::base::{Error, Output, Result};
use crate::mesh::{Bisection, Coverage, Mesh};
use crate::solver::{AreaRule, Backends, Engine, Model, Settings};
use crate::timeline::{Keyframe, Solver, Timeline, is_true_between};
use name::Precision;

const ENDING: &str = "baked";
/// The files used longest ago go once a cache is larger than this. It holds eight shows that each
/// fill the usual memory budget.
const MOST_BYTES: u64 = 4 << 30;

/// What a baked file holds.
#[derive(Clone)]
pub(super) struct Baked {
    version: u32,
    plan: ArrangementPlan,
    /// The mesh that the transform runs on.
    coarse: Bisection,
    /// The mesh that frames use.
    fine: Bisection,
    reach: Bounds,
    previews: Vec<Vec<DVec2>>,
    /// For each track, each segment's keyframes.
    tracks: Vec<Vec<Vec<Keyframe>>>,
}

/// A baked file in memory.
pub struct BakedFrames {
    stored_as: Vec<u8>,
    baked: Baked,
}

impl BakedFrames {
    /// `name` stands for the file in messages. It need not be the one that the cache gave it.
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self> {
        let Some((stored_as, baked)) = format::parse(bytes) else {
            let cause = "it is not a whole file of baked frames, of a known version";
            return Err(Error::input(cause, "Bake the show again.").in_file(name));
        };
        Ok(Self { stored_as, baked })
    }

    /// The frames, and the settings that they were solved with. `None` if they are another show's. The
    /// command bakes with the defaults for pictures, which then hold wherever `settings` leave a choice.
    pub(super) fn for_show(
        &self,
        storyboard: &Storyboard,
        settings: &Settings,
    ) -> Option<(Baked, Settings)> {
        let fits = |settings: &Settings| {
            if !self.baked.has_todays_name() {
                return self.baked.solves(storyboard, settings);
            }
            self.stored_as
                .starts_with(name::stem(storyboard, settings, Precision::Rounded).as_bytes())
        };
        let candidates = [settings.clone(), settings.clone().with_for_pictures(true)];
        candidates.into_iter().find(fits).map(|settings| (self.baked.clone(), settings))
    }
}

/// A folder of baked files, as one show sees it.
pub(super) struct Cache<'a> {
    folder: &'a Path,
    storyboard: &'a Storyboard,
    settings: &'a Settings,
}

impl<'a> Cache<'a> {
    pub fn new(folder: &'a Path, storyboard: &'a Storyboard, settings: &'a Settings) -> Self {
        Self { folder, storyboard, settings }
    }

    /// Where the show's frames belong.
    pub fn file(&self) -> PathBuf {
        self.file_named(Precision::Rounded)
    }

    fn file_named(&self, precision: Precision) -> PathBuf {
        self.folder
            .join(name::stem(self.storyboard, self.settings, precision))
            .with_extension(ENDING)
    }

    /// The show's frames, from a file of any version.
    pub fn find(&self) -> Option<Baked> {
        let file = self.file();
        let Some(baked) = format::read(&file) else { return self.find_version_1() };
        mark_as_used(&file);
        Some(baked)
    }

    /// Version 1 named a file by the exact coordinates. Those of a map in degrees came from another
    /// projection code, whose last digits differ, and any map may now have its vertices welded. Such
    /// a file is known by its contents instead.
    fn find_version_1(&self) -> Option<Baked> {
        if let Some(baked) = format::read(&self.file_named(Precision::Exact)) {
            return Some(baked);
        }
        let files = files_from_the_newest(self.folder).into_iter().map(|file| file.path);
        let old = files.filter(|path| format::version_of(path) == Some(1));
        old.filter_map(|path| format::read(&path))
            .find(|baked| baked.solves(self.storyboard, self.settings))
    }
}

impl Baked {
    pub fn of(solver: &Solver, timelines: &[Timeline]) -> Self {
        let model = &timelines[0].model;
        Self {
            version: format::VERSION,
            plan: model.arrangement().plan.clone(),
            coarse: solver.engine.coarse().mesh.tree.clone(),
            fine: model.mesh().tree.clone(),
            reach: model.reach,
            previews: model.previews.to_vec(),
            tracks: timelines.iter().map(Timeline::solved).collect(),
        }
    }

    /// Whether it is under the name that its show has now, and so need not be stored again.
    pub fn has_todays_name(&self) -> bool {
        self.version > 1
    }

    /// Whether the morph from the plain map is missing, so that the first picture needs a solve.
    pub fn lacks_the_intro(&self) -> bool {
        self.tracks.first().and_then(|segments| segments.first()).is_none_or(Vec::is_empty)
    }

    pub fn store(&self, path: &Path) -> Result<()> {
        let folder = path.parent().unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder).map_err(|cause| {
            let remedy = "Choose a folder that you may write to.";
            Error::system(format!("cannot make the cache: {cause}"), remedy)
                .in_file(folder.display())
        })?;
        Output::replace(path, |file| format::write(self, path, file))?;
        prune(folder, path);
        Ok(())
    }

    /// A solver on the baked meshes, and a timeline with the baked frames for each track.
    pub async fn restore(
        self,
        backends: Backends,
        storyboard: &Storyboard,
        settings: &Settings,
    ) -> Result<(Solver, Vec<Timeline>)> {
        let model = self.model(storyboard, settings).await?;
        let coarse = Coverage::new(
            Mesh::new(self.coarse, model.mesh().placement),
            &model.coverage.arrangement,
        )
        .await;
        let engine = Engine::new(backends, settings, &model.area, Arc::new(coarse));
        let solver = Solver::of(model, engine);
        let timelines = storyboard.empty_timelines(&solver.model)?;
        for (timeline, segments) in timelines.iter().zip(self.tracks) {
            timeline.restore(segments);
        }
        Ok((solver, timelines))
    }

    async fn model(&self, storyboard: &Storyboard, settings: &Settings) -> Result<Model> {
        let dataset = storyboard.dataset(0);
        let arrangement = Arrangement::new(Land::of(dataset), self.plan.clone());
        let mesh = Mesh::new(self.fine.clone(), settings.placement(&arrangement.land));
        Ok(Model {
            dataset: dataset.clone(),
            settings: settings.clone(),
            coverage: Arc::new(Coverage::new(mesh, &arrangement).await),
            area: AreaRule::new(dataset, settings)?,
            reach: self.reach,
            previews: self.previews.as_slice().into(),
            morph: None,
        })
    }

    /// Whether it has this show's segments, and gives true areas at every instant of them.
    fn solves(&self, storyboard: &Storyboard, settings: &Settings) -> bool {
        if self.tracks.len() != storyboard.tracks.len() {
            return false;
        }
        let model = finish(self.model(storyboard, settings));
        let Ok(timelines) = model.and_then(|model| storyboard.empty_timelines(&Arc::new(model)))
        else {
            return false;
        };
        timelines
            .iter()
            .zip(&self.tracks)
            .all(|(timeline, segments)| solves_track(timeline, segments))
    }
}

fn solves_track(timeline: &Timeline, segments: &[Vec<Keyframe>]) -> bool {
    let model = &timeline.model;
    let keys: Vec<&Keyframe> = segments.iter().flatten().collect();
    let is_numbered_alike =
        |key: &&Keyframe| key.frame.is_none_or(|frame| model.time_of(frame) == key.time);
    let is_true = |keys: &Vec<Keyframe>| {
        // A keyframe is paired with itself first, since a segment may have only one.
        keys.first()
            .into_iter()
            .chain(keys)
            .zip(keys)
            .all(|(from, to)| is_true_between(model, from, to))
    };
    timeline.has_segments_like(segments)
        && keys.iter().any(|key| key.time >= 0.0)
        && keys.iter().all(is_numbered_alike)
        && segments.iter().all(is_true)
}

struct CachedFile {
    path: PathBuf,
    used: SystemTime,
    bytes: u64,
}

/// A cache that cannot be written to still serves.
fn mark_as_used(path: &Path) {
    if let Ok(file) = std::fs::File::options().append(true).open(path) {
        _ = file.set_modified(SystemTime::now());
    }
}

fn files_from_the_newest(folder: &Path) -> Vec<CachedFile> {
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
        let path = entry.path();
        if path.extension().is_some_and(|ending| ending == ENDING)
            && let Ok(metadata) = entry.metadata()
            && let Ok(used) = metadata.modified()
        {
            files.push(CachedFile { path, used, bytes: metadata.len() });
        }
    }
    files.sort_by_key(|file| std::cmp::Reverse(file.used));
    files
}

fn prune(folder: &Path, keep: &Path) {
    let mut kept = 0;
    for file in files_from_the_newest(folder) {
        kept += file.bytes;
        if kept > MOST_BYTES && file.path != keep {
            _ = std::fs::remove_file(file.path);
        }
    }
}

//! Solved frames on the disk, named by a hash of everything that they depend on.
//!
//! A file is `MAGIC`, the version, lists that each start with their length in bytes, and a BLAKE3
//! hash of all that. Numbers are little-endian. `docs/kiosk.md` gives the order of the lists.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use bytemuck::{Pod, cast_slice};

use super::Timeline;
use super::strategy::Key;
use crate::carrier::{Bisection, Carrier, Placement};
use crate::dataset::Dataset;
use crate::det::Backend;
use crate::error::{Error, Result};
use crate::export::Output;
use crate::geometry::{Bounds, DVec2};
use crate::model::Settings;
use crate::show::{Plot, Track};
use crate::solve::{AreaRule, Engine, Model, Solver, Work, frame_of};

const MAGIC: &[u8; 12] = b"cartogram\0\0\0";
const VERSION: u32 = 1;
const ENDING: &str = "baked";
/// The files used longest ago go once a cache is larger than this.
const MOST_BYTES: u64 = 4 << 30;

/// Each track's segments' keys.
type Solved = Vec<Vec<Vec<Key>>>;

pub(super) struct Baked {
    /// The mesh that the transform runs on, and the one that frames use.
    trees: [Bisection; 2],
    reach: Bounds,
    previews: Vec<Vec<DVec2>>,
    solved: Solved,
}

pub(super) fn file_for(folder: &Path, plot: &Plot, settings: &Settings) -> PathBuf {
    let mut hasher = blake3::Hasher::new();
    let mut add =
        |bytes: &[u8]| _ = hasher.update(&(bytes.len() as u64).to_le_bytes()).update(bytes);
    let dataset = plot.dataset(0);
    for region in 0..dataset.regions().len() {
        add(&[]);
        dataset.polygons(region).flatten().for_each(|ring| add(cast_slice(ring)));
    }
    for track in &plot.tracks {
        let dates: Vec<(&Dataset, f64)> = match track {
            Track::Statistic(dataset) => {
                (0..dataset.series().steps()).map(|step| (dataset, step as f64)).collect()
            }
            Track::Bridge(ends) => ends.iter().map(|end| (&end.dataset, end.time)).collect(),
        };
        for (dataset, time) in dates {
            let (series, counted) = (dataset.series(), dataset.series().counted(time));
            [
                &time.to_le_bytes(),
                series.label(time).as_bytes(),
                cast_slice(&series.weights(time)),
                cast_slice(&counted),
            ]
            .into_iter()
            .for_each(&mut add);
        }
    }
    // Listed one by one, so that a setting added later leaves earlier names as they are.
    let Settings {
        method,
        area,
        area_interval,
        tolerance,
        max_iterations,
        background_density,
        fit,
        frames_per_step,
        memory_budget,
        ..
    } = settings;
    let (strategy, grid) = (settings.strategy(), settings.grid());
    add(format!(
        "{method:?} {strategy:?} {area} {area_interval:?} {tolerance} {max_iterations} {grid}"
    )
    .as_bytes());
    add(format!("{background_density} {fit} {frames_per_step} {memory_budget}").as_bytes());
    folder.join(&hasher.finalize().to_hex()[..32]).with_extension(ENDING)
}

struct Writer(BufWriter<std::fs::File>, blake3::Hasher);

impl Writer {
    fn raw(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.1.update(bytes);
        self.0.write_all(bytes)
    }

    fn list<T: Pod>(&mut self, items: &[T]) -> io::Result<()> {
        self.raw(&(size_of_val(items) as u64).to_le_bytes())
            .and_then(|()| self.raw(cast_slice(items)))
    }

    fn count(&mut self, count: usize) -> io::Result<()> {
        self.list(&[count as u64])
    }
}

pub(super) fn write(path: &Path, solver: &Solver, timelines: &[Timeline]) -> Result<()> {
    let folder = path.parent().unwrap_or(Path::new("."));
    std::fs::create_dir_all(folder).map_err(|cause| {
        Error::system(
            format!("cannot make the cache: {cause}"),
            "Choose a folder that you may write to.",
        )
        .in_file(folder.display())
    })?;
    let model = &timelines[0].model;
    Output::replace(path, |file| {
        let mut out = Writer(BufWriter::new(file), blake3::Hasher::new());
        out.raw(MAGIC)?;
        out.raw(&VERSION.to_le_bytes())?;
        out.list(path.file_name().unwrap_or_default().as_encoded_bytes())?;
        for tree in [&solver.engine.base().mesh.tree, &model.carrier.mesh.tree] {
            out.list(&tree.nodes)?;
            out.list(&tree.parents)?;
            out.list(&tree.cells)?;
            out.count(tree.sized)?;
        }
        out.list(&[model.reach.min, model.reach.max])?;
        out.count(model.previews.len())?;
        model.previews.iter().try_for_each(|nodes| out.list(nodes))?;
        out.count(timelines.len())?;
        for segments in timelines.iter().map(Timeline::solved) {
            out.count(segments.len())?;
            for keys in segments {
                out.count(keys.len())?;
                for key in keys {
                    out.list(&[
                        key.time,
                        key.frame.map_or(f64::NAN, |frame| frame as f64),
                        f64::from(key.cut),
                    ])?;
                    out.list(&key.nodes)?;
                }
            }
        }
        out.0.write_all(out.1.finalize().as_bytes()).and_then(|()| out.0.flush())
    })?;
    prune(folder, path);
    Ok(())
}

fn prune(folder: &Path, keep: &Path) {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let baked =
        entries.filter(|entry| entry.path().extension().is_some_and(|ending| ending == ENDING));
    let facts = |entry: std::fs::DirEntry| {
        Some((entry.metadata().ok()?.modified().ok()?, entry.metadata().ok()?.len(), entry.path()))
    };
    let (mut files, mut kept): (Vec<_>, u64) = (baked.filter_map(facts).collect(), 0);
    files.sort();
    for (_, bytes, path) in files.into_iter().rev() {
        kept += bytes;
        if kept > MOST_BYTES && path != keep {
            _ = std::fs::remove_file(path);
        }
    }
}

struct Reader<'a>(&'a [u8]);

impl Reader<'_> {
    fn list<T: Pod>(&mut self) -> Option<Vec<T>> {
        let (length, rest) = self.0.split_first_chunk()?;
        let bytes;
        (bytes, self.0) = rest.split_at_checked(u64::from_le_bytes(*length).try_into().ok()?)?;
        Some(bytes.chunks_exact(size_of::<T>()).map(bytemuck::pod_read_unaligned).collect())
    }

    fn count(&mut self) -> Option<usize> {
        self.list::<u64>()?.pop()?.try_into().ok()
    }

    fn many<T>(&mut self, one: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.count()?).map(|_| one(self)).collect()
    }

    fn tree(&mut self) -> Option<Bisection> {
        Some(Bisection {
            nodes: self.list()?,
            parents: self.list()?,
            cells: self.list()?,
            sized: self.count()?,
        })
    }

    fn key(&mut self) -> Option<Key> {
        let [time, frame, cut]: [f64; 3] = self.list()?.try_into().ok()?;
        let frame = (!frame.is_nan()).then_some(frame as i64);
        Some(Key {
            time,
            frame,
            cut: cut != 0.0,
            nodes: self.list()?.into(),
            work: Work::default(),
        })
    }
}

/// `None` if the file is missing, damaged, renamed or of an unknown version.
pub(super) fn read(path: &Path) -> Option<Baked> {
    let bytes = std::fs::read(path).ok()?;
    let (body, _) =
        bytes.split_last_chunk::<32>().filter(|(body, hash)| blake3::hash(body) == **hash)?;
    let mut reader = Reader(body.strip_prefix(MAGIC)?.strip_prefix(&VERSION.to_ne_bytes())?);
    reader
        .list::<u8>()
        .filter(|name| Some(&name[..]) == path.file_name().map(|own| own.as_encoded_bytes()))?;
    let trees = [reader.tree()?, reader.tree()?];
    let [min, max] = reader.list()?.try_into().ok()?;
    let previews = reader.many(Reader::list)?;
    let solved = reader.many(|track| track.many(|segment| segment.many(Reader::key)))?;
    // A cache that cannot be written to still serves.
    _ = std::fs::File::options()
        .append(true)
        .open(path)
        .and_then(|file| file.set_modified(SystemTime::now()));
    Some(Baked { trees, reach: Bounds { min, max }, previews, solved })
}

impl Baked {
    pub fn restore(
        self,
        backend: Box<dyn Backend>,
        dataset: &Dataset,
        settings: &Settings,
    ) -> Result<(Solver, Solved)> {
        let ((fit, window), area) = (frame_of(settings), AreaRule::new(dataset, settings)?);
        let placement = Placement::fitting(dataset, fit);
        let [base, carrier] =
            self.trees.map(|tree| Arc::new(Carrier::on(dataset, placement, tree)));
        let engine = Engine::new(backend, settings, area.is_binding(), base, window);
        let (dataset, settings, previews) =
            (dataset.clone(), settings.clone(), self.previews.into());
        let model =
            Model { dataset, settings, carrier, area, reach: self.reach, previews, bridge: None };
        Ok((Solver::of(Arc::new(model), engine), self.solved))
    }
}

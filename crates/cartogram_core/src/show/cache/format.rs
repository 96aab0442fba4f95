//! The baked file. `docs/kiosk.md` describes it for other programs.
//!
//! A file is `MAGIC`, the version, lists that each start with their length in bytes, and a BLAKE3
//! hash of all that. Numbers are little-endian. The `Stored` structs are the format: they must not
//! change with the solver's own.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use bytemuck::{Pod, Zeroable};

use super::Baked;
use crate::arrangement::{ArrangementPlan, LoosePiece, SeaGive};
use crate::base::geometry::{Bounds, DVec2};
use crate::mesh::{Bisection, TreeCell};
use crate::solver::Work;
use crate::timeline::Keyframe;

const MAGIC: &[u8; 12] = b"cartogram\0\0\0";
/// Versions 1 and 2 differ only in how a file is named. Version 3 adds the arrangement at the end.
pub(super) const VERSION: u32 = 3;

/// Each is stored as its index.
const SEAS: [SeaGive; 3] = [SeaGive::Firm, SeaGive::Soft, SeaGive::Narrowing];

type StoredPoint = [f64; 2];

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct StoredCell {
    corners: [u32; 3],
    across: [u32; 3],
    parent: u32,
    child: u32,
    normal: StoredPoint,
    offset: f64,
}

/// A keyframe apart from its nodes.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct StoredKeyframe {
    time: f64,
    /// NaN if it is hidden.
    frame: f64,
    /// 1 or 0.
    is_cut: f64,
}

/// A loose piece apart from its polygons.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct StoredPiece {
    hinge: StoredPoint,
    scale: f64,
    shift: StoredPoint,
    detour: StoredPoint,
}

impl From<&TreeCell> for StoredCell {
    fn from(cell: &TreeCell) -> Self {
        let TreeCell { corners, across, parent, child, normal, offset } = *cell;
        Self { corners, across, parent, child, normal: normal.into(), offset }
    }
}

impl From<StoredCell> for TreeCell {
    fn from(cell: StoredCell) -> Self {
        let StoredCell { corners, across, parent, child, normal, offset } = cell;
        Self { corners, across, parent, child, normal: normal.into(), offset }
    }
}

/// A file holds its own name, so that one which was renamed is not taken for another show's.
fn name_of(path: &Path) -> &[u8] {
    path.file_name().unwrap_or_default().as_encoded_bytes()
}

pub(super) fn write(baked: &Baked, path: &Path, file: std::fs::File) -> io::Result<()> {
    let mut out = ListWriter { out: BufWriter::new(file), hasher: blake3::Hasher::new() };
    out.raw(MAGIC)?;
    out.raw(&VERSION.to_le_bytes())?;
    out.list(name_of(path))?;
    out.tree(&baked.coarse)?;
    out.tree(&baked.fine)?;
    out.points(&[baked.reach.min, baked.reach.max])?;
    out.each(&baked.previews, |out, nodes| out.points(nodes))?;
    out.each(&baked.tracks, |out, segments| out.track(segments))?;
    out.plan(&baked.plan)?;
    out.finish()
}

struct ListWriter {
    out: BufWriter<std::fs::File>,
    hasher: blake3::Hasher,
}

impl ListWriter {
    fn raw(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.hasher.update(bytes);
        self.out.write_all(bytes)
    }

    fn list<T: Pod>(&mut self, items: &[T]) -> io::Result<()> {
        self.raw(&(size_of_val(items) as u64).to_le_bytes())?;
        self.raw(bytemuck::cast_slice(items))
    }

    fn count(&mut self, count: usize) -> io::Result<()> {
        self.list(&[count as u64])
    }

    /// A count, and then each item.
    fn each<T>(
        &mut self,
        items: &[T],
        write: impl Fn(&mut Self, &T) -> io::Result<()>,
    ) -> io::Result<()> {
        self.count(items.len())?;
        items.iter().try_for_each(|item| write(self, item))
    }

    fn points(&mut self, points: &[DVec2]) -> io::Result<()> {
        self.list::<StoredPoint>(&points.iter().map(DVec2::to_array).collect::<Vec<_>>())
    }

    fn tree(&mut self, tree: &Bisection) -> io::Result<()> {
        self.points(&tree.nodes)?;
        self.list::<[u32; 2]>(&tree.parents)?;
        self.list(&tree.cells.iter().map(StoredCell::from).collect::<Vec<_>>())?;
        self.count(tree.sized)
    }

    fn track(&mut self, segments: &[Vec<Keyframe>]) -> io::Result<()> {
        self.each(segments, |out, keys| out.each(keys, Self::keyframe))
    }

    fn keyframe(&mut self, key: &Keyframe) -> io::Result<()> {
        let frame = key.frame.map_or(f64::NAN, |frame| frame as f64);
        self.list(&[StoredKeyframe { time: key.time, frame, is_cut: f64::from(key.is_cut) }])?;
        self.points(&key.nodes)
    }

    fn plan(&mut self, plan: &ArrangementPlan) -> io::Result<()> {
        self.list(&plan.densities)?;
        self.each(&plan.pieces, Self::piece)?;
        self.count(SEAS.iter().position(|sea| *sea == plan.sea).unwrap_or(0))
    }

    fn piece(&mut self, piece: &LoosePiece) -> io::Result<()> {
        self.list(&piece.polygons.iter().map(|&polygon| polygon as u64).collect::<Vec<_>>())?;
        self.list(&[StoredPiece {
            hinge: piece.hinge.into(),
            scale: piece.scale,
            shift: piece.shift.into(),
            detour: piece.detour.into(),
        }])
    }

    fn finish(mut self) -> io::Result<()> {
        self.out.write_all(self.hasher.finalize().as_bytes())?;
        self.out.flush()
    }
}

/// The version of a baked file, from its first bytes alone.
pub(super) fn version_of(path: &Path) -> Option<u32> {
    let mut head = [0; MAGIC.len() + size_of::<u32>()];
    io::Read::read_exact(&mut std::fs::File::open(path).ok()?, &mut head).ok()?;
    ListReader { rest: &head }.version()
}

/// `None` if the file is missing, damaged, renamed or of an unknown version.
pub(super) fn read(path: &Path) -> Option<Baked> {
    let (name, baked) = parse(&std::fs::read(path).ok()?)?;
    (name == name_of(path)).then_some(baked)
}

/// The name that a file was stored under, and all else that it holds.
pub(super) fn parse(bytes: &[u8]) -> Option<(Vec<u8>, Baked)> {
    let (body, hash) = bytes.split_last_chunk::<{ blake3::OUT_LEN }>()?;
    if blake3::hash(body) != *hash {
        return None;
    }
    let mut reader = ListReader { rest: body };
    let version = reader.version().filter(|version| (1..=VERSION).contains(version))?;
    let name = reader.list::<u8>()?;
    let coarse = reader.tree()?;
    let fine = reader.tree()?;
    let [min, max] = reader.points()?.try_into().ok()?;
    let previews = reader.each(ListReader::points)?;
    let tracks = reader.each(ListReader::track)?;
    let plan = if version < 3 { ArrangementPlan::default() } else { reader.plan()? };
    let reach = Bounds { min, max };
    Some((name, Baked { version, plan, coarse, fine, reach, previews, tracks }))
}

struct ListReader<'a> {
    rest: &'a [u8],
}

impl ListReader<'_> {
    fn version(&mut self) -> Option<u32> {
        let (version, rest) = self.rest.strip_prefix(MAGIC)?.split_first_chunk()?;
        self.rest = rest;
        Some(u32::from_le_bytes(*version))
    }

    fn list<T: Pod>(&mut self) -> Option<Vec<T>> {
        let (length, rest) = self.rest.split_first_chunk()?;
        let (bytes, rest) = rest.split_at_checked(u64::from_le_bytes(*length).try_into().ok()?)?;
        self.rest = rest;
        Some(bytes.chunks_exact(size_of::<T>()).map(bytemuck::pod_read_unaligned).collect())
    }

    fn count(&mut self) -> Option<usize> {
        self.list::<u64>()?.pop()?.try_into().ok()
    }

    fn each<T>(&mut self, read: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.count()?).map(|_| read(self)).collect()
    }

    fn points(&mut self) -> Option<Vec<DVec2>> {
        Some(self.list::<StoredPoint>()?.into_iter().map(DVec2::from).collect())
    }

    fn tree(&mut self) -> Option<Bisection> {
        Some(Bisection {
            nodes: self.points()?,
            parents: self.list::<[u32; 2]>()?,
            cells: self.list::<StoredCell>()?.into_iter().map(TreeCell::from).collect(),
            sized: self.count()?,
        })
    }

    fn track(&mut self) -> Option<Vec<Vec<Keyframe>>> {
        self.each(|segment| segment.each(Self::keyframe))
    }

    fn plan(&mut self) -> Option<ArrangementPlan> {
        Some(ArrangementPlan {
            densities: self.list()?,
            pieces: self.each(Self::piece)?,
            sea: *SEAS.get(self.count()?)?,
        })
    }

    fn piece(&mut self) -> Option<LoosePiece> {
        let polygons = self.list::<u64>()?.into_iter().map(|polygon| polygon as usize).collect();
        let StoredPiece { hinge, scale, shift, detour } =
            self.list().and_then(|mut all| all.pop())?;
        Some(LoosePiece {
            polygons,
            hinge: hinge.into(),
            scale,
            shift: shift.into(),
            detour: detour.into(),
        })
    }

    fn keyframe(&mut self) -> Option<Keyframe> {
        let stored = self.list::<StoredKeyframe>()?.pop()?;
        Some(Keyframe {
            time: stored.time,
            frame: (!stored.frame.is_nan()).then_some(stored.frame as i64),
            is_cut: stored.is_cut != 0.0,
            nodes: self.points()?.into(),
            work: Work::default(),
        })
    }
}
